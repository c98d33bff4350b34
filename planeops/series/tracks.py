"""Follow every peak of the first spectrum through a series, all at once.

The tracks are the matcher's rows, and `paths.py` gives their options. The course that they share
is first read from the two ends, and then fitted in turns with the matching.
"""

from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.series.course import (
    FAST,
    PRIOR_TRACKS,
    REGIMES,
    SLOW,
    Course,
    refitted_scale,
    step_along,
    weighted_median,
)
from planeops.series.matcher import NO_PEAK, Matched, Options, match, promising
from planeops.series.moves import Moves
from planeops.series.paths import APART, Journeys, Paths, Sighting, Surroundings, possible
from planeops.series.picks import Picks
from planeops.workers import Progress, silent

ENDS, EARLY_ENDS = 40, 4  # peaks that are tried as a track's end: of the last spectrum, and others
SCREENS = 6  # spectra between the ends, at most, by which the paths worth weighing are chosen
ROUNDS = 6  # of fitting
SCANNED = np.linspace(0, 1, 34)  # the progress that is tried; a line is three steps wide or more
LIKELY = 0.02  # probability from which a path is fitted to
OWNED = 0.9  # chance, at first, that a peak is on a track
FOLLOWING = "Following the peaks"


@dataclass(frozen=True, eq=False)
class Tracks:
    """The paths that are at all likely, by row. What a row's lack of 1 is its being lost at once."""

    paths: Paths
    probability: Floats
    peaks: Indices  # (path, spectrum, 2): the one that moves or grows, and the one that fades
    course: Course


def follow(
    starts: Indices, numbers: Floats, spectra: list[Picks], drift: Floats, progress: Progress = silent
) -> Tracks:
    """`starts` are peaks of the first spectrum, and `numbers` their residues, as `match` has them.

    `drift` is a first estimate.
    """
    final, course, moves = len(spectra) - 1, Course.even(drift), Moves.typical()
    around = tuple(Surroundings.of(picks, np.full(len(picks), OWNED)) for picks in spectra)
    screens = np.unique(np.linspace(0, final, SCREENS + 2).round().astype(int))[1:-1].tolist()
    everyone = list(range(1, final + 1))

    def matched(journeys: Journeys, between: list[int], thorough: bool = False) -> _Round:
        options, sightings = journeys.options(between)
        lost = journeys.course.lost / final + journeys.faint(starts)
        options += Options.unseen(np.log(lost), options.peaks.shape[1])
        return _Round(journeys, sightings, options, match(options, numbers, moves, thorough))

    paths = possible(starts, spectra, course, {final: ENDS})
    fast = Journeys(paths[paths.regime == FAST], around, course)
    for _ in range(ROUNDS // 2):
        found = matched(fast, [])
        moves = found.matched.moves
    chances = np.zeros((len(starts), len(spectra[final])))
    chances[fast.paths.row, fast.paths.end] = found.chances
    course = _scanned(Journeys(paths, around, course), chances[paths.row, paths.end])
    for done in range(ROUNDS + 1):
        progress(FOLLOWING, done / (ROUNDS + 1))
        if done in (0, ROUNDS // 2):
            counts = dict.fromkeys(screens, EARLY_ENDS) | {final: ENDS}
            paths = possible(starts, spectra, course, counts)
            options = Journeys(paths, around, course).options([*screens, final])[0]
            paths = paths[promising(options, moves)]
        found = matched(Journeys(paths, around, course), everyone, thorough=done == ROUNDS)
        if done < ROUNDS:
            course, moves = found.refitted(), found.matched.moves
        if done in (0, ROUNDS // 2):
            around = found.surroundings()
    kept = found.chances > 1e-3
    return Tracks(paths[kept], found.chances[kept], found.peaks()[kept], course)


def _scanned(journeys: Journeys, chances: Floats) -> Course:
    """With the progress in each spectrum that best suits the ends that the tracks may have."""
    course, paths = journeys.course, journeys.paths
    kept = chances > LIKELY
    journeys, chances, paths = replace(journeys, paths=paths[kept]), chances[kept], paths[kept]
    still = replace(journeys, paths=paths[(journeys.length < APART) & (paths.regime == FAST)])
    moved = journeys.length > APART / 2
    weights = (chances * np.array(course.regimes)[paths.regime])[moved]
    journeys = replace(journeys, paths=paths[moved])
    for k in range(1, len(journeys.spectra) - 1):
        seen = replace(still, course=course).sightings(k)[0]
        step = step_along(0 * seen.miss, seen.miss, still.width / 10 + 0 * seen.miss, seen.gain > 1)
        course, fits = course.at(k, drift=course.drift[k] + step[:2]), []
        for trial in SCANNED:
            pair = replace(journeys, course=course.at(k, progress=trial, bound=trial)).sightings(k)
            odds = np.prod([np.exp(seen.log_weight) * (1 + seen.gain) for seen in pair], axis=0)
            fits.append(np.log1p(np.bincount(journeys.paths.row, weights * odds)).sum())
        if moved.any():
            course = course.at(k, progress=SCANNED[np.argmax(fits)], bound=SCANNED[np.argmax(fits)])
    return course


@dataclass(frozen=True, eq=False)
class _Round:
    """One matching of the paths. The options that follow theirs are of being lost at once."""

    journeys: Journeys
    sightings: list[tuple[Sighting, Sighting]]  # from the second spectrum on
    options: Options
    matched: Matched

    @property
    def chances(self) -> Floats:
        return self.matched.probability[: len(self.journeys.paths)]

    def peaks(self) -> Indices:
        """As `Tracks` has them. A peak counts if it is likelier the path's than not."""
        paths = self.journeys.paths
        peaks = np.full((len(paths), len(self.sightings) + 1, 2), NO_PEAK)
        for k, pair in enumerate(self.sightings, 1):
            peaks[:, k] = np.transpose([np.where(s.gain > 1, s.peak, NO_PEAK) for s in pair])
        peaks[np.arange(len(paths)), 0, 1 * (paths.regime == SLOW)] = paths.start
        peaks[np.arange(len(paths)), paths.last, 0] = paths.end
        return peaks

    def surroundings(self) -> tuple[Surroundings, ...]:
        first, *later = spectra = [each.picks for each in self.journeys.spectra]
        ends = np.cumsum([len(picks) for picks in spectra])
        owned = np.bincount(self.options.peaks.clip(0).ravel(), self.matched.owned.ravel(), ends[-1])
        return self.journeys.spectra[0], *map(Surroundings.of, later, np.split(owned, ends)[1:-1])

    def refitted(self) -> Course:
        journeys, chances = self.journeys, self.chances
        paths, course, width = journeys.paths, journeys.course, journeys.width
        final, fast, slow = len(self.sightings), paths.regime == FAST, paths.regime == SLOW
        whole, small = chances * (paths.last == final), journeys.length < APART
        gain = weighted_median(journeys.change, whole * fast, 0.0)
        fitted, misses, excesses = course.at(final, gain=course.gain[final] + gain), [], []
        for k, (moving, fading) in enumerate(self.sightings, 1):
            weights = chances * fast * moving.gain / (1 + moving.gain)
            used, swell = weights > LIKELY, journeys.swell(k)
            if k < final and used.any():
                reach = (journeys.length * swell)[used, None] * width
                move, miss, error = journeys.move[used], moving.miss[used], moving.error[used]
                sd = np.sqrt(error**2 + (course.scatter * width) ** 2 + (course.bending * reach) ** 2)
                step = step_along(move, miss, sd, weights[used])
                excess = weighted_median(moving.excess[used], weights[used], 0.0)
                fitted = fitted.at(
                    k,
                    drift=course.drift[k] + step[:2],
                    progress=course.progress[k] + step[2],
                    gain=course.gain[k] + excess + gain * course.progress[k],
                )
                left = miss - step[:2] - step[2] * move
                misses.append([x / width for x in (left, error, reach, weights[used, None] * width)])
                excesses.append([moving.excess[used] - excess, weights[used]])
            heights = np.exp(journeys.spectra[k].picks.strength)
            grown = heights[np.where(paths.last == k, paths.end, moving.peak)]
            grown *= (moving.gain > 1) | (paths.last == k)
            left = heights[fading.peak] * (fading.gain > 1)
            shares = grown / (grown + left + 1e-9)
            bound = weighted_median(shares, chances * slow * (grown + left > 0), fitted.progress[k])
            fitted = fitted.at(k, bound=bound)
        counts = np.bincount(paths.regime, whole * ~small, len(REGIMES))
        counts += PRIOR_TRACKS * np.array(Course.regimes)
        rows = self.options.row[-1] + 1
        fitted = replace(
            fitted,
            regimes=tuple(counts / counts.sum()),
            lost=(rows - whole.sum() + PRIOR_TRACKS * Course.lost) / (rows + PRIOR_TRACKS),
        )
        if journeys.change.any():
            change, ones = journeys.change - gain, np.ones(len(paths))
            fading = refitted_scale(course.fading, change, ones / 50, ones, whole * ~small)
            fitted = replace(fitted, fading=fading)
        if not misses:
            return fitted
        miss, error, reach, weights = (np.concatenate(x).ravel() for x in zip(*misses, strict=True))
        excess, backing = np.hstack(excesses)
        scatter = refitted_scale(
            course.scatter, miss, np.hypot(error, course.bending * reach), 1 + 0 * reach, weights
        )
        bending = refitted_scale(course.bending, miss, np.hypot(error, scatter), reach, weights)
        flicker = refitted_scale(course.flicker, excess, 0 * excess + 0.05, 0 * excess + 1, backing)
        return replace(fitted, scatter=scatter, bending=bending, flicker=np.hypot(flicker, 0.05))
