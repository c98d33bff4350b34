"""The ways in which an amide may go through a series, and how well each suits the peaks.

A path leads from a peak of the first spectrum to one of a later, its end, in one regime of exchange.
If that is not the last spectrum, the amide is lost after it. `course.py` says which peaks the path
should show in between. For the matcher, each of those counts

    weight = P(it is missed) + P(it hides under the nearest peak)
    gain   = P(it is found) p(that peak's position and height) / density of strays / weight
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from planeops.arrays import Floats, Indices
from planeops.densities import student_bell, student_t
from planeops.peaks.search import SIGNIFICANT
from planeops.series.course import BROADENED, FAST, REGIMES, SLOW, TAILS, Course
from planeops.series.matcher import NO_PEAK, Options
from planeops.series.picks import Picks

APART = 0.7  # line widths: a shorter move looks alike in every regime
DISTURBED = 0.15  # share of the peaks that an overlap displaces and raises
DISPLACED, RAISED = 0.3, 0.7  # by so many line widths, and so much log height
MISSED, FADING_OUT = 0.01, 0.2  # chance of missing a strong peak; log height over which that ends
# Halfway, in two-site exchange at about the rate of coalescence:
BROADENING = 1.5, 0.9  # log height that a line loses, and its deviation
WANDERING = 0.2  # of a move: how far its top lies from where fast exchange would have it


@dataclass(frozen=True, eq=False)
class Paths:
    """A line a path."""

    row: Indices
    start: Indices  # a peak of the first spectrum
    last: Indices  # the spectrum of its end
    end: Indices  # a peak of that
    regime: Indices

    def __getitem__(self, lines: Indices | NDArray[np.bool_]) -> "Paths":
        return Paths(*(getattr(self, f.name)[lines] for f in fields(self)))

    def __len__(self) -> int:
        return len(self.row)


class Surroundings(NamedTuple):
    """A spectrum's peaks, with `Picks.strays` and `Picks.hiding`."""

    picks: Picks
    strays: Floats
    hiding: Floats

    @classmethod
    def of(cls, picks: Picks, owned: Floats) -> "Surroundings":
        return cls(picks, picks.strays(owned), picks.hiding(owned))


class Sighting(NamedTuple):
    """For each path, one peak that it should show."""

    peak: Indices  # the nearest, or NO_PEAK if none is due
    log_weight: Floats
    gain: Floats
    miss: Floats  # (path, 2): ppm from where it is due to that peak
    error: Floats  # of that, as far as the peaks' own errors go
    excess: Floats  # that peak's log height over what is due


@dataclass(frozen=True, eq=False)
class Journeys:
    """Paths, on one course through one series."""

    paths: Paths
    spectra: tuple[Surroundings, ...]
    course: Course

    def options(self, between: list[int]) -> tuple[Options, list[tuple[Sighting, Sighting]]]:
        """As judged by the ends and the spectra `between`; and what each of those shows.

        The uses are the ends, and then two for each spectrum. Peaks are numbered throughout.
        """
        paths, course, final = self.paths, self.course, len(self.spectra) - 1
        area, sightings = self._of_end("hiding"), [self.sightings(k) for k in between]
        moved = np.linalg.norm(self.move / self.width, axis=1) > APART
        prior = np.where(moved, np.array(course.regimes)[paths.regime], paths.regime == FAST)
        prior = prior * np.where(paths.last == final, 1 - course.lost, self._lost)
        fading = np.where(paths.regime == BROADENED, BROADENING[1], course.fading)
        likeness = self._height_odds(self._end_strength, self.change, fading, paths.last)
        gain = likeness / (area * self._of_end("strays"))
        # A path that is seen only part of the way leaves its whole move that much less certain.
        weight = np.log(prior * area / self._reached**2 + 1e-300)
        firsts = np.cumsum([0, *(len(each.picks) for each in self.spectra)])
        peaks, gains = [firsts[paths.last] + paths.end], [gain]
        for k, pair in zip(between, sightings, strict=True):
            for seen in pair:
                peaks.append(np.where(seen.peak == NO_PEAK, NO_PEAK, firsts[k] + seen.peak))
                gains.append(seen.gain)
                weight += seen.log_weight
        errors = np.hypot(self.origin.sd, self._end_sd) / self._reached[:, None]
        uses = np.column_stack(peaks), np.column_stack(gains)
        return Options(paths.row, self.move, errors, weight, *uses), sightings

    def sightings(self, k: int) -> tuple[Sighting, Sighting]:
        """The peak that moves or grows; and in slow exchange, the one that fades."""
        paths, course, slow = self.paths, self.course, self.paths.regime == SLOW
        progress, bound = course.progress[k], np.clip(course.bound[k], 1e-3, 1 - 1e-3)
        part, swell = np.clip(progress / self._reached, 0, 1), self.swell(k)
        along = np.where(slow, 1, progress)[:, None] * self.move
        rest = np.where(slow[:, None], self._end_sd, np.hypot(self.origin.sd, self._end_sd) / 2**0.5)
        broad = paths.regime == BROADENED
        off = np.hypot(course.bending * self.length[:, None] * self.width, 0) * ~slow[:, None]
        off = np.hypot(off, WANDERING * self.move * broad[:, None]) * swell[:, None]
        level = self.origin.strength + course.gain[k]
        strength = level + np.where(slow, self.change + np.log(bound), part * self.change)
        strength -= BROADENING[0] * swell**2 * broad
        flicker = np.hypot(course.flicker, BROADENING[1] * swell * broad)
        moving = self._sighting(k, k < paths.last, along, rest, off, strength, flicker)
        remains = level + np.log1p(-bound)
        stays = slow & (k <= paths.last)
        return moving, self._sighting(k, stays, 0 * along, self.origin.sd, 0 * off, remains, flicker)

    def faint(self, starts: Indices) -> Floats:
        """The chance that these peaks of the first spectrum are too faint to show in the next."""
        first, second = (each.picks for each in self.spectra[:2])
        return _fainter(first.strength[starts], second, self.course.flicker)

    def swell(self, k: int) -> Floats:
        """From 0 at a path's ends to 1 halfway."""
        part = np.clip(self.course.progress[k] / self._reached, 0, 1)
        return np.sqrt(4 * part * (1 - part))

    @cached_property
    def origin(self) -> Picks:
        return self.spectra[0].picks[self.paths.start]

    @cached_property
    def width(self) -> Floats:
        return np.median([each.picks.width for each in self.spectra], axis=0)

    @cached_property
    def move(self) -> Floats:
        """(path, 2): in all, if it went on to the last spectrum."""
        gaps = self._of_end("ppm") - self.course.drift[self.paths.last] - self.origin.ppm
        return gaps / self._reached[:, None]

    @cached_property
    def length(self) -> Floats:
        """Of that, in line widths."""
        return np.linalg.norm(self.move / self.width, axis=1)

    @cached_property
    def change(self) -> Floats:
        """Of log height, from its start to its end, beyond what all amides share."""
        last, course = self.paths.last, self.course
        grown = np.log(np.maximum(course.bound[last], 1e-3)) * (self.paths.regime == SLOW)
        return self._end_strength - course.gain[last] - grown - self.origin.strength

    def _sighting(
        self,
        k: int,
        due: NDArray[np.bool_],
        along: Floats,
        rest: Floats,
        off: Floats,
        strength: Floats,
        flicker: Floats,
    ) -> Sighting:
        (picks, strays, hiding), count = self.spectra[k], len(due)
        found = Sighting(
            np.full(count, NO_PEAK), *np.zeros((2, count)), *np.ones((2, count, 2)), np.zeros(count)
        )
        place = (self.origin.ppm + along)[due] + self.course.drift[k]
        peak, strength, flicker = picks.nearest(place), strength[due], flicker[due]
        miss, error = picks.ppm[peak] - place, np.hypot(picks.sd[peak], rest[due])
        sd = np.sqrt(error**2 + off[due] ** 2 + (self.course.scatter * self.width) ** 2)
        density = (1 - DISTURBED) * _density(miss, sd)
        density += DISTURBED * _density(miss, np.hypot(sd, DISPLACED * self.width))
        excess = picks.strength[peak] - strength
        missed = MISSED + (1 - 2 * MISSED) * _fainter(strength, picks, flicker)
        hidden = np.minimum(1, 2 * hiding[peak] * density) * expit(excess / RAISED * 2)
        own = (1 - missed) * density * self._height_odds(picks.strength[peak], excess, flicker, k)
        weight = missed + (1 - missed) * hidden
        values = peak, np.log(weight), own / strays[peak] / weight, miss, error, excess
        for column, value in zip(found, values, strict=True):
            column[due] = value
        return found

    def _height_odds(
        self, strength: Floats, excess: Floats, sd: Floats, k: Indices | int
    ) -> Floats:
        """Of a peak's height, as this amide's against as any amide's."""
        if not all(each.picks.strength.any() for each in self.spectra):
            return np.ones(len(strength))
        faintest = np.array([each.picks.faintest for each in self.spectra])[k]
        sd = np.hypot(sd, np.exp(faintest - strength) / SIGNIFICANT)
        own = (1 - DISTURBED) * student_t(excess, sd, TAILS)
        own += DISTURBED * student_t(excess, np.hypot(sd, RAISED), TAILS)
        variety = np.array([each.picks.variety for each in self.spectra])[k]
        return own / student_t(strength, variety, TAILS)

    @cached_property
    def _reached(self) -> Floats:
        """The progress at its end. Little is known of a move that has hardly begun."""
        return np.where(self.paths.regime == SLOW, 1, self.course.progress[self.paths.last].clip(0.1))

    @cached_property
    def _lost(self) -> Floats:
        """The chance of being lost just after its end, which is high for a faint peak."""
        chances = np.zeros(len(self.paths))
        for k, (picks, *_) in enumerate(self.spectra[1:]):
            here = self.paths.last == k
            chances[here] = _fainter(self._end_strength[here], picks, self.course.flicker)
        return chances + self.course.lost / (len(self.spectra) - 1)

    @cached_property
    def _end_strength(self) -> Floats:
        return self._of_end("strength")

    @cached_property
    def _end_sd(self) -> Floats:
        return self._of_end("sd")

    def _of_end(self, name: str) -> Floats:
        columns = [getattr(s if name in s._fields else s.picks, name) for s in self.spectra]
        firsts = np.cumsum([0, *map(len, columns)])
        return np.concatenate(columns)[firsts[self.paths.last] + self.paths.end]


def possible(starts: Indices, spectra: list[Picks], course: Course, counts: dict[int, int]) -> Paths:
    """From each start, to so many of the nearest peaks of each of these spectra."""
    lines = []
    for k, count in counts.items():
        places = spectra[0].ppm[starts] + course.drift[k]
        gaps = spectra[k].ppm - places[:, None]
        ends = np.argsort(((gaps / USUAL_MOVE) ** 2).sum(axis=2), axis=1)[:, :count]
        row, end = np.arange(len(starts)).repeat(ends.shape[1]), ends.ravel()
        moved = np.linalg.norm(gaps[row, end] / spectra[k].width, axis=1) > APART / 2
        for regime in REGIMES if k == len(spectra) - 1 > 1 else (FAST,):
            line = np.array([row, starts[row], 0 * row + k, end, 0 * row + regime])
            lines.append(line[:, moved | (regime == FAST)])
    return Paths(*np.hstack(lines))


USUAL_MOVE = np.array([1, 6])  # in H and in N, roughly


def _density(miss: Floats, sd: Floats) -> Floats:
    return student_bell(miss / sd, TAILS) / (2 * np.pi * sd[:, 0] * sd[:, 1])


def _fainter(strength: Floats, picks: Picks, sd: Floats | float) -> Floats:
    """The chance that a peak which is due at this strength is too faint to be found."""
    return expit((picks.faintest + FADING_OUT - strength) / np.hypot(FADING_OUT, sd / 1.7))
