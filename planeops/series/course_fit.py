"""Fit the course of a series to its paths, each as far as it is likely."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.series.course import FAST, REGIMES, SLOW, TAILS, Course
from planeops.series.paths import APART, is_new
from planeops.series.sightings import Sightings

LIKELY = 0.02  # probability from which a path counts
SCANNED = np.linspace(0, 1, 34)  # the progress that is tried; ten line widths in thirds of one
ROUNDS = 4  # of a robust fit
PRIOR_TRACKS = 3.0  # what each first value counts for
# The least that is believed, however neat most tracks are: those in a crowd never are.
LEAST_SCATTER, LEAST_FLICKER = 0.03, 0.06


def scanned(whole: Sightings, chances: Floats) -> Course:
    """With the progress in each spectrum that best suits the ends that the tracks may have.

    Only moves from a vacated place to a new peak count. A false one, between two peaks that stay,
    would suit a progress of 0 or 1 in every spectrum.
    """
    course, paths, spectra = whole.course, whole.paths, [each.picks for each in whole.spectra]
    backward = Course.even(-course.drift[[0, -1]])
    vacated = is_new([spectra[-1], spectra[0]], 1, backward)[paths.start] | (paths.regime == SLOW)
    vacated &= is_new(spectra, len(spectra) - 1, course)[paths.end]
    still = (chances > LIKELY) & (whole.length < APART) & (paths.regime == FAST)
    moved = (chances > LIKELY) & (whole.length > APART / 2) & vacated
    weights = (chances * np.array(course.regimes)[paths.regime])[moved]
    for k in range(1, len(whole.spectra) - 1):
        seen = replace(whole, paths=paths[still]).at(k)[0]
        errors = np.tile(course.scatter * whole.width, (len(seen.miss), 1))
        step = _step(0 * errors, seen.miss, errors, chances[still] * seen.near)
        course, fits = course.at(k, drift=course.drift[k] + step[:2]), []
        for trial in SCANNED if moved.any() else ():
            tried = course.at(k, progress=trial, bound=trial)
            pair = replace(whole, paths=paths[moved], course=tried).at(k)
            odds = np.prod([np.exp(seen.log_weight) * (1 + seen.gain) for seen in pair], axis=0)
            fits.append(np.log1p(np.bincount(paths.row[moved], weights * odds)).sum())
        if fits:
            course = course.at(k, progress=SCANNED[np.argmax(fits)], bound=SCANNED[np.argmax(fits)])
    return course


def refitted(sightings: Sightings, chances: Floats, alone: NDArray[np.bool_]) -> Course:
    """One step toward the best fit. The rows that are not `alone` may go with another."""
    paths, course, final = sightings.paths, sightings.course, len(sightings.spectra) - 1
    whole, fast = chances * (paths.last == final), chances * (paths.regime == FAST)
    gain = _median(sightings.change, whole * (paths.regime == FAST), 0.0)
    course = replace(course, gain=course.gain + gain * course.progress)
    if final > 1:
        course = _with_lines(sightings, fast, course)
    for k in sightings.between:
        course = course.at(k, bound=_bound(sightings, k, chances, course.progress[k]))
    far = whole * (sightings.length > APART)
    counts = np.bincount(paths.regime, far, len(REGIMES)) + PRIOR_TRACKS * np.array(Course.regimes)
    return replace(
        course,
        regimes=tuple(counts / counts.sum()),
        fading=_scale(course.fading, sightings.change - gain, 0, 1, far, LEAST_FLICKER),
        lost=(Course.lost + 1 - whole @ alone[paths.row] / alone.sum()) / 2,  # as `ABSENT` is
    )


def _with_lines(sightings: Sightings, chances: Floats, course: Course) -> Course:
    """With what the tracks in fast exchange show between their ends."""
    columns, due, found = [], 0.0, 0.0
    for k in sightings.between[:-1]:
        seen, picks = sightings.seen[k][0], sightings.spectra[k].picks
        weights = chances * (k < sightings.paths.last)
        used = (weights > LIKELY) & seen.near
        due, found = due + weights.sum(), found + weights[seen.near].sum()
        move, error, weights = sightings.move[used], picks.sd[seen.peak[used]], weights[used]
        reach = np.outer((sightings.length * sightings.swell(k))[used], sightings.width)
        sd = np.sqrt(error**2 + (course.bending * reach) ** 2 + (course.scatter * picks.width) ** 2)
        step, gain = (
            _step(move, seen.miss[used], sd, weights),
            _median(seen.excess[used], weights, 0),
        )
        drift, progress = course.drift[k] + step[:2], course.progress[k] + step[2]
        course = course.at(k, drift=drift, progress=progress, gain=course.gain[k] + gain)
        miss = seen.miss[used] - step[:2] - step[2] * move
        both = (np.repeat(x, 2) for x in (seen.excess[used] - gain, weights / 2))
        columns.append([*((x / picks.width).ravel() for x in (miss, error, reach)), *both])
    miss, error, reach, excess, weights = np.hstack(columns)
    rest = np.hypot(error, course.bending * reach)
    scatter = _scale(course.scatter, miss, rest, 1, weights, LEAST_SCATTER)
    return replace(
        course,
        scatter=scatter,
        bending=_scale(course.bending, miss, np.hypot(error, scatter), reach, weights, 1e-3),
        flicker=_scale(course.flicker, excess, 0, 1, weights, LEAST_FLICKER),
        missed=_share(due - found, due, Course.missed),
    )


def _bound(sightings: Sightings, k: int, chances: Floats, otherwise: float) -> float:
    """The growing peak's share of the two, in the tracks that are in slow exchange."""
    paths, (growing, fading) = sightings.paths, sightings.seen[k]
    heights, ends = np.exp(sightings.spectra[k].picks.strength), paths.last == k
    grown = heights[np.where(ends, paths.end, growing.peak)] * (growing.near | ends)
    both = grown + heights[fading.peak] * (fading.near & (fading.gain > 0))
    weights = chances * (paths.regime == SLOW) * (both > 0) * (np.ptp(heights) > 0)
    return _median(grown / (both + 1e-9), weights, otherwise, least=PRIOR_TRACKS)


def _step(moves: Floats, misses: Floats, errors: Floats, weights: Floats) -> Floats:
    """The changes of drift, in H and N, and of progress, that best take up the tracks' `misses`."""
    design = np.dstack([np.tile(np.eye(2), (len(moves), 1, 1)), moves]) / errors[..., None]
    step, scaled = np.zeros(3), misses / errors
    for _ in range(ROUNDS):
        trust = weights / (1 + ((scaled - design @ step) ** 2).sum(axis=1) / TAILS)
        normal = np.einsum("t,tai,taj->ij", trust, design, design) + np.eye(3)
        step = np.linalg.solve(normal, np.einsum("t,tai,ta->i", trust, design, scaled))
    return step


def _scale(
    scale: float,
    misses: Floats,
    rest: Floats | float,
    reach: Floats | float,
    weights: Floats,
    least: float,
) -> float:
    """The likeliest s near `scale`, if the variances of the `misses` are rest^2 + (s reach)^2."""
    trials = np.maximum(scale * np.geomspace(1 / 4, 4, 17), least)
    sd = np.hypot(rest, trials[:, None] * reach)
    fit = -(np.log(sd) + (TAILS + 1) / 2 * np.log1p((misses / sd) ** 2 / TAILS)) @ weights
    return float(trials[np.argmax(fit - PRIOR_TRACKS * np.log(trials / scale) ** 2)])


def _share(count: float, total: float, usual: float) -> float:
    return (max(count, 0) + PRIOR_TRACKS * usual) / (total + PRIOR_TRACKS)


def _median(values: Floats, weights: Floats, otherwise: float, least: float = 1.0) -> float:
    if weights.sum() < least:
        return otherwise
    order = np.argsort(values)
    return float(values[order][np.searchsorted(weights[order].cumsum(), weights.sum() / 2)])
