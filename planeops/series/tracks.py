"""Follow every peak of the first spectrum through a series, all at once.

The tracks are the matcher's rows, and their paths are its options. The course that they share is
first read from the two ends, and then fitted in turns with the matching.
"""

from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.series.course import FAST, SLOW, Course
from planeops.series.course_fit import refitted, scanned
from planeops.series.matcher import NO_PEAK, Matched, Options, match, promise
from planeops.series.moves import Moves
from planeops.series.paths import Paths, is_new, possible
from planeops.series.picks import Picks
from planeops.series.sightings import Sightings, surroundings
from planeops.workers import Progress, silent

SCREENS = 5  # spectra between the ends, at most, by which the paths worth weighing are chosen
ROUNDS = 3  # of fitting: to the two ends, and then to all spectra
OWNED = 0.9  # chance, at first, that a peak is on a track
TOGETHER = 0.5  # chance that two amides which start on one peak never part
UNLIKELY = 1e-3  # probability below which a path is not kept


@dataclass(frozen=True, eq=False)
class Tracks:
    """The paths that are at all likely. What a row's lack of 1 is its being lost at once."""

    row: Indices
    regime: Indices
    probability: Floats
    peaks: Indices  # (path, spectrum, 2): the one that moves or grows, and the one that fades
    course: Course

    def __getitem__(self, lines: Indices) -> "Tracks":
        return replace(self, **{name: getattr(self, name)[lines] for name in _COLUMNS})

    def __add__(self, other: "Tracks") -> "Tracks":
        row, regime, probability, peaks = (
            np.concatenate([getattr(self, n), getattr(other, n)]) for n in _COLUMNS
        )
        return Tracks(row, regime, probability, peaks, self.course)

    def likely(self) -> "Tracks":
        return self[np.flatnonzero(self.probability > UNLIKELY)]


_COLUMNS = "row", "regime", "probability", "peaks"


def follow(
    starts: Indices,
    numbers: Floats,
    spectra: list[Picks],
    drift: Floats,
    progress: Progress = silent,
) -> Tracks:
    """`starts` are peaks of the first spectrum, and `numbers` their residues, as `match` has them.

    `drift` is a first estimate.
    """
    final, course, moves = len(spectra) - 1, Course.even(drift), Moves.typical()
    _, firsts, among = np.unique(starts, return_index=True, return_inverse=True)
    leader = firsts[among]
    twin = leader != np.arange(len(starts))
    around = surroundings(spectra, [np.full(len(picks), OWNED) for picks in spectra], course)
    screens = np.unique(np.linspace(0, final, SCREENS + 2).round().astype(int))[1:].tolist()

    def matched(sightings: Sightings, thorough: bool = False) -> Matched:
        lost = np.log(np.where(twin, TOGETHER, course.lost / final + sightings.faint(starts)))
        options = sightings.options + Options.unseen(lost, sightings.options.peaks.shape[1])
        return match(options, numbers, moves, thorough)

    def worth_weighing() -> Paths:
        """In slow exchange, the spectra between say nothing of which new peak is whose."""
        paths = possible(starts, spectra, course)
        slow, score = paths.regime == SLOW, np.zeros(len(paths))
        for these, between in (slow, ()), (~slow, tuple(screens)):
            if these.any():
                screened = Sightings(paths[these], around, course, between)
                score[these] = promise(screened.options, moves)
        return paths.best(score, is_new(spectra, final, course))

    paths = possible(starts, spectra, course, lost=False)
    ends = Sightings(paths[paths.regime == FAST], around, course)
    for _ in range(ROUNDS):
        found = matched(ends)
        moves = found.moves
    chances = np.zeros((len(starts), len(spectra[final])))
    chances[ends.paths.row, ends.paths.end] = found.probability[: len(ends.paths)]
    course = scanned(Sightings(paths, around, course), chances[paths.row, paths.end])
    for done in range(ROUNDS + 2):
        progress("Following the peaks", done / (ROUNDS + 2))
        last = done == ROUNDS + 1
        # The course is fitted on the likely paths alone. All are weighed only before and after.
        paths = worth_weighing() if last or not done else paths[chances > UNLIKELY]
        sightings = Sightings(paths, around, course, tuple(range(1, final + 1)))
        found = matched(sightings, thorough=last)
        chances, moves = found.probability[: len(paths)], found.moves
        course = refitted(sightings, chances, ~twin)
        if done % 2:
            around = surroundings(spectra, _owned(sightings, found), course)
    course = replace(course, drift=course.drift + np.outer(course.progress, moves.offset))
    tracks, unseen = _tracks(sightings, chances, course), found.probability[len(paths) :]
    row, led = np.nonzero((tracks.row == leader[:, None]) & twin[:, None])
    together = replace(tracks[led], row=row, probability=unseen[row] * tracks.probability[led])
    return (tracks + together).likely()


def _owned(sightings: Sightings, found: Matched) -> list[Floats]:
    """By spectrum: the probability that each peak is on a track."""
    ends, peaks = (
        np.cumsum([len(each.picks) for each in sightings.spectra]),
        sightings.options.peaks,
    )
    owned = np.bincount(peaks.clip(0).ravel(), found.owned[: len(peaks)].ravel(), ends[-1])
    return np.split(owned, ends[:-1])


def _tracks(sightings: Sightings, chances: Floats, course: Course) -> Tracks:
    """A path that ends early makes two: of being lost, and of running on under other peaks."""
    paths, lines = sightings.paths, np.arange(len(chances))
    peaks = np.full((len(paths), len(sightings.spectra), 2), NO_PEAK)
    for k, pair in sightings.seen.items():
        peaks[:, k] = np.transpose([np.where(seen.near, seen.peak, NO_PEAK) for seen in pair])
    peaks[lines, 0, 1 * (paths.regime == SLOW)] = paths.start
    peaks[lines, paths.last, 0] = paths.end
    shown = Tracks(paths.row, paths.regime, chances * (1 - sightings.covered), peaks, course)
    onward = np.dstack([np.maximum(peaks[..., 0], sightings.cover[0]), peaks[..., 1]])
    return (shown + replace(shown, probability=chances - shown.probability, peaks=onward)).likely()
