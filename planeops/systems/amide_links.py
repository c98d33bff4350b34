"""Links from the experiments that show one amide from another: the HNN and the NOESY.

Neighbours also share NOEs, since the HA and side chain of one lie near the NH of both (Masse and
Keller 2005, J Magn Reson 174:133). For two strips, with each in turn as the first:

    log ratio = sum over the first's aliphatic peaks of
                log( 1 - SHARED + SHARED * the second's density of peaks there / any strip's )
"""

from collections.abc import Iterable

import numpy as np
import scipy

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.mapping.model.scores import agreement
from planeops.systems.ownership import Ownership

# All were chosen on the benchmark.
# By atom: the amide's nucleus on its third axis; the least chance that a neighbour's peak is
# missed; and the weight of each direction, since an NOE's two peaks say the same thing.
SEEN_AS = {"N": (1, 0.1, 1.0), "H": (0, 0.3, 0.6)}
SMOOTHING = np.array([0.2, 1.5])  # ppm of H and N, for the density of the amides' shifts
SHIFT_SD = np.array([0.006, 0.05])  # ppm of H and N, between the direct and the third axis
DIAGONAL, UNDER_DIAGONAL = 0.4, 0.7  # line widths: the amide's own peak, and what that can hide
FAR = 0.01  # nearness below which a peak is hardly any root's
NOISE = 4.5  # significance up to which a peak says nothing
RARE = 0.003  # share of the amides near a peak's third shift, below which it shows no amide
SHARED = 0.6  # chance that a neighbour's strip has a peak too
SHARED_WEIGHT = 0.45  # strips that are not neighbours share NOEs too, and mostly several at once
ALIPHATIC = 6.2  # ppm, below which protons lie that are no amide's
ONE_PEAK = 0.3  # of a peak that two overlapping roots both own, from which they are not compared


def amide_links(picked_spectra: Iterable[PickedSpectrum], amides: Floats) -> Floats | None:
    """(root, next root): log likelihood ratios that two are neighbours."""
    found = [_ratios(r, amides) for r in picked_spectra if r.experiment.atoms & SEEN_AS.keys()]
    return np.sum(found, axis=0) if found else None


def cross_peaks(picked: PickedSpectrum, amides: Floats) -> Floats:
    """(root, peak): the probability that a peak is the root's view of another amide."""
    shift = amides[:, SEEN_AS[picked.experiment.transfers[0].atom][0]]
    ownership = Ownership.open(picked, amides)
    peaks = picked.peaks
    diagonal = np.abs(_gaps(picked, shift)) < DIAGONAL * peaks.width[2]
    # Overlapping roots may each have their own peak in what looks like one.
    nearness = ownership.table(ownership.nearness).toarray()
    owned = nearness / (nearness.max(axis=0) + FAR)
    return owned * ~diagonal * np.clip(peaks.significance - NOISE, 0, 1)


def _ratios(picked: PickedSpectrum, amides: Floats) -> Floats:
    column, least_missed, weight = SEEN_AS[picked.experiment.transfers[0].atom]
    shift, peaks = amides[:, column], picked.peaks
    gaps = _gaps(picked, shift)
    usual = agreement(gaps, SMOOTHING[column]).mean(axis=0)
    owned = cross_peaks(picked, amides) * (usual > RARE / SMOOTHING[column])
    count = owned.sum(axis=1, keepdims=True)
    fit = agreement(gaps, np.hypot(peaks.sd[:, 2], SHIFT_SD[column])) / usual
    neighbours = len(picked.experiment.transfers) - 1
    missed = np.maximum(least_missed, 1 - count / neighbours)
    ratios = np.log(missed + (1 - missed) * (owned @ fit.T) / np.maximum(count, 1e-9))
    ratios[np.abs(shift - shift[:, None]) < UNDER_DIAGONAL * peaks.width[2]] = 0
    ratios = weight * (ratios + ratios.T * (neighbours == 2))  # an HN(C)N shows only the next
    return ratios if column else ratios + _shared_noes(picked, amides)


def _shared_noes(picked: PickedSpectrum, amides: Floats) -> Floats:
    owned = cross_peaks(picked, amides)
    used = (picked.peaks.ppm[:, 2] < ALIPHATIC) & (owned.max(axis=0) > FAR)
    if not used.any():
        return np.zeros((len(amides),) * 2)
    owned, peaks = owned[:, used], picked.peaks[used]
    sd = np.hypot(2**0.5 * np.median(peaks.sd[:, 2]), SHIFT_SD[0])
    cells = np.rint((peaks.ppm[:, 2] - peaks.ppm[:, 2].min()) / (sd / 2)).astype(int)
    traces = np.zeros((cells.max() + 1, len(amides)))
    np.add.at(traces, cells, owned.T / np.maximum(owned.sum(axis=1), 1))
    density = scipy.ndimage.gaussian_filter1d(traces, 2, axis=0, mode="constant")[cells]
    ratios = owned @ np.log(1 - SHARED + SHARED * density / density.mean(axis=1, keepdims=True))
    # An empty strip says nothing of who its neighbours are.
    ratios *= np.minimum(owned.sum(axis=1), 1)
    return SHARED_WEIGHT * (ratios + ratios.T) / 2 * (owned @ owned.T < ONE_PEAK)


def _gaps(picked: PickedSpectrum, shift: Floats) -> Floats:
    """(root, peak): from the root's own shift to the peak's on the third axis."""
    return picked.peaks.ppm[:, 2] - picked.aliased(shift, axis=2)[:, None]
