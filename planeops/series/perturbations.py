"""What the tracks show: how far each amide has moved, its height, and how much is bound."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats
from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.series.binding import KdFit, fit_kd
from planeops.series.course import REGIME_NAMES, SLOW
from planeops.series.following import Followed, Track
from planeops.series.known import label
from planeops.series.paths import APART
from planeops.series.picks import COVERED
from planeops.series.profile import Measured

N_WEIGHT = 0.14  # of N against H, as is customary
CLEAR_MOVE = 5.0  # times the scatter of a position
SCALING = 0.025  # error of a spectrum's scale, which is read from some hundred uneven heights
FEWEST_POINTS, FEWEST_CURVES = 4, 2  # three numbers are fitted to each curve


@dataclass(frozen=True, eq=False)
class Curves:
    """The amides that a Kd is fitted to."""

    residues: list[int]
    values: Floats  # (amide, spectrum): see `Followed.curve`
    slow: bool  # whether they are heights in slow exchange
    protein: Floats
    ligand: Floats
    fit: KdFit


def perturbations(
    followed: Followed, tracks: Collection[Track], k: int, weight: float
) -> dict[int, Measured]:
    """From the first spectrum to spectrum k, less the shift that all amides share.

    An amide that shares either peak with another may lie anywhere under it.
    """
    scale, sequence, found = np.array([1, weight]), followed.known.sequence, {}
    numbers, ppm = np.array([t.residue for t in tracks]), np.array([t.ppm[[0, k]] for t in tracks])
    widths = np.array([followed.spectra[0].width, followed.spectra[k].width])
    for track in tracks:
        if absent := _absent(track, k):
            found[track.residue] = absent
            continue
        same = (ppm == track.ppm[[0, k]]).all(axis=2) & (numbers != track.residue)[:, None]
        errors = np.hypot(followed.course.scatter, COVERED * same.any(axis=0))[:, None] * widths
        move, sd = followed.move(track, k) * scale, np.linalg.norm(errors, axis=0) * scale
        size, chance = float(np.linalg.norm(move)), float(track.probabilities[[0, k]].min())
        along = np.linalg.norm(sd * move) / size if size else sd.mean()
        others = " and ".join(label(sequence, n) for n in numbers[same.any(axis=1)].tolist())
        remarks = _remark(track), others and f"shares a peak with {others}"
        found[track.residue] = Measured(
            size, float(along), chance, "; ".join(filter(None, remarks))
        )
    return found


def height_ratios(tracks: Iterable[Track], k: int) -> dict[int, Measured]:
    """In spectrum k over the first, and over the median of that, which takes out any dilution."""
    ratios = {track: track.heights[k] / track.heights[0] for track in tracks}
    known = [x for x in ratios.values() if np.isfinite(x)]
    usual = np.median(known) if known else np.nan
    return {
        t.residue: _absent(t, k)
        or Measured(float(x / usual), np.nan, float(t.probabilities[[0, k]].min()), _remark(t))
        for t, x in ratios.items()
    }


def binding_curves(
    followed: Followed, tracks: Iterable[Track], protein: Floats, ligand: Floats
) -> Curves:
    """Of the sure tracks in fast exchange; or in slow exchange, if most long moves are."""
    if len(set(ligand)) < FEWEST_POINTS:
        raise PlaneopsError(f"A Kd needs at least {FEWEST_POINTS} concentrations of ligand.")
    last, width = len(ligand) - 1, followed.spectra[0].width
    sure = [t for t in tracks if len(t.seen) >= FEWEST_POINTS and t.probability >= CONFIDENT]
    sure = [t for t in sure if not _absent(t, last)]
    length = {t: np.linalg.norm(followed.move(t, last) / width) for t in sure}
    slow = [t for t in sure if t.exchange == REGIME_NAMES[SLOW]]
    fast = [t for t in sure if t.exchange == REGIME_NAMES[0]]
    fast = [t for t in fast if length[t] > CLEAR_MOVE * followed.course.scatter]
    by_heights = len(slow) > len([t for t in fast if length[t] > APART])
    by_heights &= all(picks.strength.any() for picks in followed.spectra)
    if len(used := slow if by_heights else fast) < FEWEST_CURVES:
        raise PlaneopsError("No amides surely move, so there is no Kd to fit.")
    values = np.array([followed.curve(track) for track in used])
    fit = fit_kd(values, protein, ligand, SCALING if by_heights else 0.0)
    return Curves([t.residue for t in used], values, by_heights, protein, ligand, fit)


def _remark(track: Track) -> str:
    if track.by_hand:
        return "corrected by hand"
    return "" if track.exchange == REGIME_NAMES[0] else f"{track.exchange} exchange"


def _absent(track: Track, k: int) -> Measured | None:
    if 0 not in track.seen:
        return Measured(np.nan, remark="no peak in the first spectrum")
    if k in track.seen:
        return None
    last = track.seen[track.seen < k][-1]
    remark = f"lost after spectrum {last}; it may be broadened, or hidden"
    return Measured(np.nan, np.nan, float(track.probabilities[last]), remark)
