"""Amides that a nitrogen window leaves out, and that show within it a window's width away."""

from dataclasses import replace

import numpy as np

from planeops.amides import BACKBONE_N
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.signs import usual_sign
from planeops.calibration.strips import ONE_STRIP, SAME_AMIDE
from planeops.peaks.table import CLEAR

INVERTED = 0.4  # share of the typical height, from which a negative peak is no wiggle
NH2_H, NH2_N = 7.9, (109.0, 115.0)  # ppm: the most, and the range; an edited HSQC inverts these
FOUND_ALIASED = 0.25  # least share of the amides beyond a window that show within it, if any do
FEW_BEYOND = 3  # amides, whose absence may be chance
MARGIN = 1.0  # ppm beyond the outermost amides, to which planes are unaliased
LIST_WIDTHS = 15.0, 1.35  # a list's window: the least in ppm, and the most over its peaks' span


def with_aliasing(picked: PickedSpectrum, hsqc: PickedSpectrum) -> PickedSpectrum:
    """Look for the amides that the nitrogen window leaves out, at their aliased places."""
    picked = picked if picked.source else _with_window(picked, hsqc)
    amides, (low, high) = hsqc.clear[:, :2], picked.window(1)
    beyond = (amides[:, 1] < low) | (amides[:, 1] > high)
    if not beyond.any():
        return picked
    peaks, reach = picked.peaks, 2 * SAME_AMIDE
    aliased = picked.covered(amides[beyond], reach) & ~picked.covered(amides[~beyond], reach)
    aliased &= peaks.significance > CLEAR
    amide, peak = picked.pairs(amides[beyond], reach)[:2]
    if picked.source and len(set(amide[aliased[peak]])) < FOUND_ALIASED * beyond.sum():
        return picked.calibrated(aliased_sign=0) if beyond.sum() > FEW_BEYOND else picked
    votes = np.sign(peaks.height) * usual_sign(picked)
    sign = -1 if votes[aliased].sum() < 0 else 1
    return picked.calibrated(aliased_sign=sign, unalias_to=_span(amides[:, 1]))


def unaliased_by_sign(picked: PickedSpectrum) -> PickedSpectrum:
    """In a spectrum of one sign, the strong amides of the other are aliased: put them back."""
    peaks, recorded = picked.peaks, picked.recorded
    if picked.residual is None or any(t.height < 0 for t in picked.experiment.transfers):
        return picked
    if picked.experiment.glycine_sign < 0:
        return picked
    (h, n, _), window, clear = peaks.ppm.T, picked.window(1), peaks.significance > CLEAR
    move = np.where(n > np.mean(window), -1, 1) * np.ptp(window)
    aliased = clear & (peaks.height < -INVERTED * np.median(peaks.height[clear]))
    aliased &= (n + move > BACKBONE_N[0]) & (n + move < BACKBONE_N[1])
    aliased &= (h > NH2_H) | (n < NH2_N[0]) | (n > NH2_N[1])
    if not aliased.any():
        return picked
    ppm = recorded.ppm + np.outer(aliased * move, (0, 1, 0))
    recorded = replace(recorded, ppm=ppm, height=np.where(aliased, -1, 1) * recorded.height)
    span = _span((n + aliased * move)[clear])
    return replace(picked, recorded=recorded).calibrated(aliased_sign=-1, unalias_to=span)


def _with_window(listed: PickedSpectrum, hsqc: PickedSpectrum) -> PickedSpectrum:
    """A list states no window. Its width is the gap that joins most of its lone amides to those
    of the HSQC that lie beyond all its peaks.
    """
    ours, theirs, n = listed.strips.amides, hsqc.clear[:, :2], listed.peaks.ppm[:, 1]
    gaps = theirs - ours[:, None]
    lone = ~(np.abs(gaps) < 3 * SAME_AMIDE).all(axis=2).any(axis=1)
    beyond = (theirs[:, 1] < n.min() - SAME_AMIDE[1]) | (theirs[:, 1] > n.max() + SAME_AMIDE[1])
    gaps = np.abs(gaps[lone][:, beyond]).reshape(-1, 2)
    widths = gaps[gaps[:, 0] < ONE_STRIP[0], 1]
    least, most = max(LIST_WIDTHS[0], np.ptp(n)), LIST_WIDTHS[1] * np.ptp(n)
    widths = widths[(widths > least - SAME_AMIDE[1]) & (widths < most)]
    if not len(widths):
        return listed
    agreeing = np.abs(widths - widths[:, None]) < 2 * SAME_AMIDE[1]
    width = float(np.median(widths[agreeing[agreeing.sum(axis=1).argmax()]]))
    middle = float(n.min() + n.max()) / 2 - listed.calibration.offset[1]
    return replace(listed, listed_window=(middle - width / 2, middle + width / 2))


def _span(nitrogens: np.ndarray) -> tuple[float, float]:
    return float(nitrogens.min()) - MARGIN, float(nitrogens.max()) + MARGIN
