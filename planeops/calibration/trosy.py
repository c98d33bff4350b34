"""A TROSY peak lies half the N-H coupling from the chemical shift: upfield in H, downfield in N.

All spectra are moved onto the first, so shifts need correcting only if that one is TROSY.
"""

from collections.abc import Mapping

import numpy as np

from planeops.calibration.picked import PickedSpectrum
from planeops.project.settings import Settings
from planeops.spectra.axis import FREQUENCY_RATIOS

COUPLING_HZ = 93.0  # one-bond N-H, of a backbone amide (Pervushin et al. 1997, PNAS 94:12366)
MATCH = 0.3  # share of that distance within which an offset between two spectra is taken for it
HALFWAY = 0.4  # the same share, beyond which a spectrum known to be TROSY has been moved off it
USUAL_MHZ = 700.0  # for that comparison, if no file tells the field
FIELDS = 450.0, 1250.0  # MHz that an offset between two lists may imply
NONE = 0.0, 0.0


def correction(
    spectra: Mapping[str, PickedSpectrum], settings: Settings
) -> tuple[tuple[float, float], str | None]:
    """The ppm to add to H and N of the shared scale to get chemical shifts, and that in words."""
    reference, *others = spectra.values()
    fields = [each.source.axes[0].mhz for each in spectra.values() if each.source]
    mhz = settings.field_mhz or next(iter(fields), None)
    moved = {each: _moved_by_coupling(each, reference, mhz) for each in others}
    named = [each for each in others if each.entry.trosy or settings.trosy]
    shares = {each: _offset(each, reference) / _half_coupling(mhz or USUAL_MHZ) for each in named}
    apart = [each for each in others if moved[each] > 0 or np.min(shares.get(each, 0)) > HALFWAY]
    own = reference.entry.label
    if settings.trosy is False:
        return NONE, None
    if decoupled := next((each for each, way in moved.items() if way < 0), None):
        why, mhz = f"by its offset from {decoupled.entry.label}", -moved[decoupled]
    elif reference.entry.trosy:
        why = "as set" if settings.trosy else f"by the name or pulse program of {own}"
    elif apart:
        names = ", ".join(each.entry.label for each in apart)
        return NONE, f"{names}: by the offset from {own}, whose decoupled scale all shifts have"
    elif settings.trosy:
        why = "as set"
    elif alike := next((each for each in named if (abs(shares[each]) < HALFWAY).all()), None):
        why = f"by the name or pulse program of {alike.entry.label}, on whose peaks {own} lies"
    elif named:
        return NONE, (
            f"{named[0].entry.label} is, by its name or pulse program. Their offset does not tell "
            f"whether {own} is too, so H and N are not corrected. If it is, set `trosy`."
        )
    else:
        return NONE, None
    if mhz is None:
        unknown = "lists do not tell the field, so H and N are not corrected. Set `field_mhz`."
        return NONE, f"{why}, but {unknown}"
    h, n = _half_coupling(mhz).tolist()
    return (h, n), (
        f"{why}; exported shifts are corrected by {h:+.3f} ppm in H and {n:+.2f} in N "
        f"({COUPLING_HZ:g} Hz at {mhz:.0f} MHz), and peak positions are not"
    )


def _offset(picked: PickedSpectrum, reference: PickedSpectrum) -> np.ndarray:
    return np.subtract(picked.calibration.offset, reference.calibration.offset)[:2]


def _half_coupling(mhz: float) -> np.ndarray:
    return COUPLING_HZ / 2 / mhz * np.array([1, -1 / FREQUENCY_RATIOS["15N"]])


def _moved_by_coupling(
    picked: PickedSpectrum, reference: PickedSpectrum, mhz: float | None
) -> float:
    """The field, if it is TROSY and the reference is not; its negative if the reverse; or 0."""
    offset = _offset(picked, reference)
    way, trosy = (1, picked) if offset[0] > 0 else (-1, reference)
    implied = COUPLING_HZ / 2 / FREQUENCY_RATIOS["15N"] / (abs(offset[1]) + 1e-9)
    implied = float(np.clip(implied, *FIELDS))
    field = trosy.source.axes[0].mhz if trosy.source else mhz or implied
    return way * field if (abs(way * offset / _half_coupling(field) - 1) < MATCH).all() else 0.0
