"""Which way up a spectrum is. Peaks whose shift tells their atom vote on it."""

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum

ONLY_CA, ONLY_CB = (51.0, 60.0), (16.0, 40.0)  # ppm, where the other atom is next to never
ONLY_HA = 4.2  # ppm, above which few protons are of a CH2
LOUDEST_VOTE = 30.0  # significance beyond which a peak counts no more
CLEAR_VOTE = 40.0  # summed significance, from which peaks' signs overrule an experiment's name


def with_signs(picked: PickedSpectrum, given: int | None) -> PickedSpectrum:
    """`given` is the sign that the settings state."""
    peaks = picked.peaks
    votes = np.nan_to_num(np.sign(peaks.height)) * np.minimum(peaks.significance, LOUDEST_VOTE)
    if picked.experiment.shows("CA") and picked.experiment.shows("CB"):
        # Pulse programs of one name differ in this, labs name them loosely, and lists drop signs.
        ca, cb = (votes[rows].sum() for rows in _ca_and_cb(picked))
        if min(abs(ca), abs(cb)) > CLEAR_VOTE:
            picked = picked.of(picked.experiment.with_cb(opposite=ca * cb < 0))
    return picked.calibrated(sign=given or (-1 if votes @ usual_sign(picked) < 0 else 1))


def usual_sign(picked: PickedSpectrum) -> Floats:
    """The sign that each peak has by its shift, or 0 where the shift does not tell."""
    if picked.experiment.signed:
        ca, cb = _ca_and_cb(picked)
        return 1.0 * ca * picked.experiment.shows("CA") - cb
    if picked.experiment.shows("HA") and picked.experiment.relayed:
        return np.where(picked.peaks.ppm[:, 2] > ONLY_HA, 1.0, 0.0)  # some invert every CH2
    return np.full(len(picked.peaks), float(picked.experiment.nucleus != "15N"))


def _ca_and_cb(picked: PickedSpectrum) -> list[NDArray[np.bool_]]:
    shift = picked.peaks.ppm[:, 2]
    return [(shift > low) & (shift < high) for low, high in (ONLY_CA, ONLY_CB)]
