"""From known amides and the peaks of a series to one track for each residue."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planeops.amides import SAME_POSITION, WRITTEN
from planeops.arrays import Floats, Indices
from planeops.densities import student_t
from planeops.errors import PlaneopsError
from planeops.series.course import REGIME_NAMES, SLOW, TAILS, Course
from planeops.series.known import Known
from planeops.series.matcher import NO_PEAK, best_guesses
from planeops.series.picks import Picks
from planeops.series.tracks import Tracks, follow
from planeops.series.transfer import RECOGNISED, Transfer, find_offset
from planeops.workers import Progress, in_parallel

SAME_IN_A_LIST = 3 * WRITTEN  # ppm of H and N: rows of a list that are this close are one peak
UNEQUAL = 0.25  # the spread of the log of an amide's share, in a peak that two make
CLAIMED = 0.25  # chance that a peak is some track's, from which it is worth a guess at whose
COMPARED = 80  # peaks of a spectrum, by which the next is recognised and its drift is found


@dataclass(frozen=True, eq=False)
class Track:
    """One amide through a series. Arrays have a row for each spectrum, with NaN where it is unseen.

    In slow exchange a row has the higher of its two peaks.
    """

    residue: int
    ppm: Floats  # H and N, on each file's own scale
    heights: Floats  # in each file's own units
    probabilities: Floats  # that each position is this residue's
    exchange: str = "fast"  # or "intermediate" or "slow"; a short move counts as fast
    by_hand: bool = False
    _peaks: Indices = field(default_factory=lambda: np.zeros((0, 2), int), repr=False)

    @property
    def seen(self) -> Indices:
        """The spectra that show it."""
        return np.flatnonzero(np.isfinite(self.ppm[:, 0]))

    @property
    def probability(self) -> float:
        """That the last of its positions is right."""
        return float(self.probabilities[self.seen[-1]]) if len(self.seen) else 0.0

    def __repr__(self) -> str:
        shown = f"in {len(self.seen)} of {len(self.ppm)} spectra"
        return f"<Track of residue {self.residue}: {shown}, probability {self.probability:.2f}>"


@dataclass(frozen=True, eq=False)
class Followed:
    """The rows of `paths` are the known amides that have a peak, and then the other peaks."""

    known: Known
    spectra: list[Picks]
    labels: Transfer
    starts: Indices
    paths: Tracks

    @property
    def course(self) -> Course:
        return self.paths.course

    @cached_property
    def tracks(self) -> dict[int, Track]:
        """By residue, for all that are known."""
        (amides,), tracks = np.nonzero(self.labels.peak != NO_PEAK), {}
        for number in self.known.numbers.tolist():
            tracks[number] = self.track(number, np.full((len(self.spectra), 2), NO_PEAK))
        sharing = np.bincount(self.starts)[self.starts]
        for row, amide in enumerate(amides.tolist()):
            # Of two amides that start on one peak, each has its own row; else either may be ours.
            rows = self.labels.chances[amide, self.starts] / sharing
            rows[self.starts == self.starts[row]] = 0
            rows[row] = self.labels.probability[amide]
            number = int(self.known.numbers[amide])
            tracks[number] = self.of_row(number, row, rows)
        return tracks

    def of_row(self, residue: int, row: int, rows: Floats) -> Track:
        """The likeliest path of a row, for a residue that has each row's with these chances."""
        paths = self.paths
        at_once = 1 - paths.probability[paths.row == row].sum()
        own = np.flatnonzero((paths.row == row) & (self._shown[:, -1] == self._ends[row]))
        if self._ends[row] == NO_PEAK and paths.probability[own].sum() <= max(at_once, 0):
            peaks, regime = np.full((len(self.spectra), 2), NO_PEAK), 0
            peaks[0, 0] = self.starts[row]
        else:
            best = own[paths.probability[own].argmax()]
            peaks, regime = paths.peaks[best], int(paths.regime[best])
        shown = higher(peaks[None], self.spectra)[0]
        lines = np.flatnonzero(rows[paths.row])
        weights, probabilities = rows[paths.row[lines]] * paths.probability[lines], []
        for k, (picks, peak) in enumerate(zip(self.spectra, shown.tolist(), strict=True)):
            within = SAME_POSITION if picks.window else SAME_IN_A_LIST
            same = np.r_[(np.abs(picks.ppm - picks.ppm[peak]) < within).all(axis=1), False]
            agreeing = weights @ same[paths.peaks[lines, k]].any(axis=1)
            probabilities.append(agreeing if k else rows @ same[self.starts])
        chances = np.minimum(probabilities, 1)
        chances[1:] *= 1 - self._parting(peaks) / 2
        return self.track(residue, peaks, chances, regime)

    def track(
        self, residue: int, peaks: Indices, probabilities: Floats | float = 0.0, regime: int = 0
    ) -> Track:
        shown = higher(peaks[None], self.spectra)[0]
        found = [(*s.ppm[k], s.height[k]) for s, k in zip(self.spectra, shown, strict=True)]
        rows = np.where(shown[:, None] == NO_PEAK, np.nan, np.c_[found, 0 * shown + probabilities])
        return Track(
            residue, rows[:, :2], rows[:, 2], rows[:, 3], REGIME_NAMES[regime], False, peaks
        )

    def move(self, track: Track, k: int) -> Floats:
        """In ppm from the first spectrum, less the drift. In slow exchange, to the new peak."""
        grown = track._peaks[k, 0] if track.exchange == REGIME_NAMES[SLOW] else NO_PEAK
        end = track.ppm[k] if grown == NO_PEAK or track.by_hand else self.spectra[k].ppm[grown]
        return end - self.course.drift[k] - track.ppm[0]

    def curve(self, track: Track) -> Floats:
        """How far it has gone in each spectrum: in line widths along its move, or in slow
        exchange as the height of the new peak against the first spectrum's.
        """
        if track.exchange == REGIME_NAMES[SLOW]:
            peaks = track._peaks
            grown = [s.strength[k] for s, k in zip(self.spectra, peaks[:, 0], strict=True)]
            heights = np.exp(grown - self.course.gain - self.spectra[0].strength[peaks[0, 1]])
            return np.r_[0, np.where(peaks[:, 0] == NO_PEAK, np.nan, heights)[1:]]
        places = (track.ppm - self.course.drift) / self.spectra[0].width
        places -= places[track.seen[0]]
        return places @ places[track.seen[-1]] / (np.linalg.norm(places[track.seen[-1]]) + 1e-9)

    def _parting(self, peaks: Indices) -> float:
        """The chance that its first peak was two amides', as it has lost so much of its height.

        If the other has gone off unseen, in slow exchange, either of them may be the residue.
        """
        first, last, course = self.spectra[0], self.spectra[-1], self.course
        if peaks[-1, 0] == NO_PEAK or not first.strength.any():
            return 0.0
        change = last.strength[peaks[-1, 0]] - course.gain[-1] - first.strength[peaks[0].max()]
        two = first.doubled[peaks[0].max()] * course.regimes[SLOW]
        two *= student_t(change + np.log(2), np.hypot(UNEQUAL, course.fading), TAILS)
        return float(two / (two + student_t(change, course.fading, TAILS)))

    @cached_property
    def _ends(self) -> Indices:
        """(row,): its best guess in the last spectrum. A row that is likelier lost gets one only
        if that peak may well be some row's.
        """
        chances = np.zeros((len(self.starts), len(self.spectra[-1]) + 1))
        np.add.at(chances, (self.paths.row, self._shown[:, -1]), self.paths.probability)
        chances = chances[:, :-1]
        lost = 1 - chances.sum(axis=1, keepdims=True)
        ends = best_guesses(chances * ((chances > lost) | (chances.sum(axis=0) > CLAIMED)))
        sharing = (ends == NO_PEAK) & (chances > lost).any(axis=1) | (chances > 1 / 2).any(axis=1)
        return np.where(sharing, chances.argmax(axis=1), ends)

    @cached_property
    def _shown(self) -> Indices:
        return higher(self.paths.peaks, self.spectra)


def followed(
    known: Known, fits: Sequence[Callable[[], Picks]], names: list[str], progress: Progress
) -> Followed:
    """`fits` give each spectrum's peaks. The first is labelled while the others are fitted."""
    here, found = copy_context(), list[Transfer]()

    def fitted(k: int) -> Picks:
        picks = fits[k]()
        if k == 0:
            found.append(here.run(known.found_in, picks, names[0]))
        return picks

    spectra = in_parallel(fitted, range(len(fits)), "Fitting the spectra", progress)
    (labels,), drift = found, _drift(spectra, names, progress)
    named, others = labels.peak != NO_PEAK, np.setdiff1d(np.arange(len(spectra[0])), labels.peak)
    starts, numbers = (
        np.r_[labels.peak[named], others],
        np.r_[known.numbers[named], others * np.nan],
    )
    paths = follow(starts, numbers, spectra, drift, progress)
    return Followed(known, spectra, labels, starts, paths)


def higher(peaks: Indices, spectra: list[Picks]) -> Indices:
    """(path, spectrum), from (path, spectrum, 2): of two peaks the higher, or else the new one."""
    strengths = np.array([np.r_[s.strength, -np.inf][peaks[:, k]] for k, s in enumerate(spectra)])
    return np.take_along_axis(peaks, strengths.argmax(axis=2).T[..., None], 2)[..., 0]


def _drift(spectra: list[Picks], names: list[str], progress: Progress) -> Floats:
    """Each spectrum is compared with the one before, and failing that with the first."""

    def offset(pair: tuple[int, int]) -> tuple[Floats, float]:
        picks = spectra[pair[0]]
        clear = picks.ppm[~picks.suspect] if (~picks.suspect).any() else picks.ppm
        return find_offset(clear[:: 1 + len(clear) // COMPARED], spectra[pair[1]])

    pairs, drift = [(k - 1, k) for k in range(1, len(spectra))], [np.zeros(2)]
    for k, (step, lead) in enumerate(
        in_parallel(offset, pairs, "Comparing the spectra", progress), 1
    ):
        step += drift[-1]
        if lead <= RECOGNISED:
            step, lead = offset((0, k))
        if lead <= RECOGNISED:
            raise PlaneopsError(
                f"The peaks of {names[k]} are no more like those of {names[k - 1]} than by chance. "
                "Is it of another protein, or processed differently? Correct it, or leave it out."
            )
        drift.append(step)
    return np.array(drift)
