"""Roots: the amide positions that the peaks of the 3D spectra gather at.

The HNCO comes first, since it is the most sensitive, has one peak an amide, and parts by their
carbonyls amides that the HSQC cannot. Unassigned peaks that line up start a new spin system.
"""

from collections.abc import Mapping

import numpy as np
import scipy

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import SAME_AMIDE
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.peaks.table import CLEAR, typical_height

# All were chosen on the benchmark.
# Share of the typical height. Weaker peaks, of which real spectra have hundreds, need a witness.
TRUSTED = 0.16
SCATTER = np.array([0.004, 0.04])  # of H and N between spectra, until it has been measured
MERGED = np.array([0.02, 0.2])  # ppm of H and N, within which 3D spectra may not part two amides
STRONG = 0.5  # share of the typical height, from which a peak is no other's shoulder
SHOULDER = 0.2  # of a strong peak's significance, which a weaker one must reach
SEEN, AMPLE = 5.5, 12.0  # significance from which a peak is seen, and beyond which it says no more
UNCLAIMED = 0.6  # probability that a peak is no root's, from which it may found one
AGREEING = 3.0  # errors within which two positions are one amide's
FOUNDERS = "hnco", "hncoca", "hsqc"  # which have one peak an amide; the HSQC's overlap most


def first_roots(picked_spectra: Mapping[str, PickedSpectrum]) -> Floats:
    """(root, 2): H and N."""
    if not (founder := next((picked_spectra[k] for k in FOUNDERS if k in picked_spectra), None)):
        transfers = {p: t for p in picked_spectra.values() if (t := p.experiment.transfers)}
        return _gathered(min(transfers, key=lambda p: (len(transfers[p]), transfers[p][0].offset)))
    peaks = founder.peaks
    amides, signs = _unaliased(founder, picked_spectra.get("hsqc"))
    heights = np.where(np.isfinite(peaks.height), peaks.height * signs, 1.0)
    share = heights / typical_height(peaks)
    # A small peak that barely stands out from a strong one's misfit is likely its shoulder.
    clear = np.clip(np.median(peaks.significance[share > STRONG]) * SHOULDER, SEEN, AMPLE)
    return amides[(share > TRUSTED) & (peaks.significance > np.where(share > STRONG, SEEN, clear))]


def _gathered(picked: PickedSpectrum) -> Floats:
    """From a spectrum with several peaks an amide: the strongest of each group.

    Calibration's strips are finer, and on a real HNCA list they gave wrong claims.
    """
    peaks = picked.peaks[picked.peaks.significance > CLEAR]
    peaks = peaks[~(np.abs(peaks.height) < 2 * TRUSTED * typical_height(peaks))]
    amides = peaks.ppm[np.argsort(-peaks.significance, kind="stable"), :2]
    same = (np.abs(amides[:, None] - amides) < SAME_AMIDE).all(axis=2)
    return amides[~np.tril(same, -1).any(axis=1)]


def further_roots(
    picked_spectra: Mapping[str, PickedSpectrum], unclaimed: Mapping[str, Floats]
) -> Floats:
    """Where peaks that no root claims, with the given probabilities, agree on an amide.

    They must be of two spectra, unless only one shows sequential shifts, several for each amide.
    """
    rows = []
    for k, (name, picked) in enumerate(picked_spectra.items()):
        peaks = picked.peaks
        amides = _unaliased(picked, picked_spectra.get("hsqc"))[0]
        sd = np.hypot(peaks.sd[:, :2], SCATTER)
        significance = np.minimum(peaks.significance, AMPLE)
        columns = np.column_stack([amides, sd, significance, np.full(len(sd), k)])
        rows.append(columns[unclaimed[name] > UNCLAIMED])
    table = np.vstack(rows)
    table = table[np.argsort(table[:, 2] - table[:, 4], kind="stable")]
    amides, sd, significance, spectrum = table[:, :2], table[:, 2:4], table[:, 4], table[:, 5]
    free, found = np.ones(len(table), bool), []
    transfers = (picked.experiment.transfers for picked in picked_spectra.values())
    counts = [sum(t.atom in SEQUENTIAL for t in each) for each in transfers]
    alone = sum(counts) == max(counts) > 1
    for k in range(len(table)):
        distances = np.linalg.norm((amides - amides[k]) / np.hypot(sd, sd[k]), axis=1)
        near = free & (distances < AGREEING)
        witnessed = len(set(spectrum[near])) > 1 or alone
        if free[k] and witnessed and significance[near].sum() > 2 * SEEN:
            found.append(np.average(amides[near], axis=0, weights=sd[near] ** -2))
            free &= ~near
    return np.reshape(found, (-1, 2))


def hidden_roots(hsqc: PickedSpectrum | None, amides: Floats) -> Floats:
    """The HSQC's peaks that lie on roots, but have none of their own: the 3D spectra merge them."""
    if hsqc is None:
        return np.zeros((0, 2))
    peaks = hsqc.peaks
    strong = (peaks.significance > SEEN) & ~(np.abs(peaks.height) < TRUSTED * typical_height(peaks))
    ppm = peaks.ppm[strong & hsqc.covered(amides, MERGED), :2]
    distance = np.minimum((((ppm[:, None] - amides) / MERGED) ** 2).sum(axis=2), 2)
    rows, columns = scipy.optimize.linear_sum_assignment(distance)
    return np.delete(ppm, rows[distance[rows, columns] < 2], axis=0)


def _unaliased(picked: PickedSpectrum, hsqc: PickedSpectrum | None) -> tuple[Floats, Floats]:
    """Each peak's H and N with aliasing undone, as the HSQC shows it; and the sign that it gave."""
    amides = picked.peaks.ppm[:, :2].copy()
    if hsqc is None or not picked.calibration.unalias_to:
        return amides, np.ones(len(amides))
    known = hsqc.peaks.ppm[hsqc.peaks.significance > CLEAR, :2]
    gaps, signs = picked.gaps(known)
    distance = np.linalg.norm(gaps / SAME_AMIDE, axis=2)
    nearest, peaks = distance.argmin(axis=0), np.arange(len(amides))
    matched = distance[nearest, peaks] < AGREEING
    amides[matched] = (known[nearest] + gaps[nearest, peaks])[matched]
    return amides, np.where(matched, signs[nearest, peaks], 1)
