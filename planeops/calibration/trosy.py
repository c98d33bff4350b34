"""A TROSY peak lies half the N-H coupling from the chemical shift: upfield in H, downfield in N."""

from collections.abc import Mapping

import numpy as np

from planeops.calibration.picked import PickedSpectrum
from planeops.project.settings import Settings
from planeops.spectra.axis import FREQUENCY_RATIOS

COUPLING_HZ = 93.0  # one-bond N-H, of a backbone amide (Pervushin et al. 1997, PNAS 94:12366)
MATCH = 0.3  # share of that distance within which an offset between two spectra is taken for it
FIELDS = 450.0, 1250.0  # MHz that an offset between two lists may imply


def correction(
    spectra: Mapping[str, PickedSpectrum], settings: Settings
) -> tuple[tuple[float, float], str | None]:
    """The ppm to add to H and N of the shared scale to get chemical shifts, and that in words."""
    reference, *others = spectra.values()
    fields = [each.source.axes[0].mhz for each in spectra.values() if each.source]
    mhz = settings.field_mhz or next(iter(fields), None)
    moved = {each: _moved_by_coupling(each, reference, mhz) for each in others}
    if settings.trosy is not None:
        why = "as set" if settings.trosy else ""
    elif decoupled := next((each for each, way in moved.items() if way < 0), None):
        why, mhz = f"by its offset from {decoupled.entry.label}", -moved[decoupled]
    elif trosy := [each.entry.label for each, way in moved.items() if way > 0]:
        why = f"by the offset from {reference.entry.label}, whose scale all shifts have"
        return (0.0, 0.0), f"{', '.join(trosy)}: {why}"
    else:
        named = [each.entry.label for each in spectra.values() if each.entry.trosy]
        why = f"by the name or pulse program of {named[0]}" if named else ""
    if not why:
        return (0.0, 0.0), None
    if mhz is None:
        unknown = "lists do not tell the field, so H and N are not corrected. Set `field_mhz`."
        return (0.0, 0.0), f"{why}, but {unknown}"
    h, n = _half_coupling(mhz).tolist()
    return (h, n), (
        f"{why}; exported shifts are corrected by {h:+.3f} ppm in H and {n:+.2f} in N "
        f"({COUPLING_HZ:g} Hz at {mhz:.0f} MHz), and peak positions are not"
    )


def _half_coupling(mhz: float) -> np.ndarray:
    return COUPLING_HZ / 2 / mhz * np.array([1, -1 / FREQUENCY_RATIOS["15N"]])


def _moved_by_coupling(
    picked: PickedSpectrum, reference: PickedSpectrum, mhz: float | None
) -> float:
    """The field, if it is TROSY and the reference is not; its negative if the reverse; or 0."""
    offset = np.subtract(picked.calibration.offset, reference.calibration.offset)[:2]
    way, trosy = (1, picked) if offset[0] > 0 else (-1, reference)
    implied = COUPLING_HZ / 2 / FREQUENCY_RATIOS["15N"] / (abs(offset[1]) + 1e-9)
    implied = float(np.clip(implied, *FIELDS))
    field = trosy.source.axes[0].mhz if trosy.source else mhz or implied
    return way * field if (abs(way * offset / _half_coupling(field) - 1) < MATCH).all() else 0.0
