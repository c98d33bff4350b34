"""How well each path suits the peaks, as an option for the matcher.

`course.py` says which peaks a path should show. Its line is fitted to those that it passes, and
each of them counts

    weight = P(it is missed) + P(it hides under the nearest peak)
    gain   = P(it is found) p(that peak's position and height) / density of strays / weight

Errors are Student's, and a share of the peaks is disturbed far more, by overlap.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from planeops.arrays import Floats, Indices
from planeops.densities import student_bell, student_t
from planeops.peaks.search import SIGNIFICANT
from planeops.series.course import BROADENED, FAST, SLOW, TAILS, Course
from planeops.series.matcher import LARGEST_GAIN, NO_PEAK, Options
from planeops.series.paths import APART, LEAST_REACHED, Paths, is_new
from planeops.series.picks import COVERED, Picks

# Chosen on the benchmark, with its recorded series:
DISTURBED = 0.15  # share of the peaks that an overlap displaces and raises
DISPLACED, RAISED = 0.3, 0.7  # by so many line widths, and so much log height
FADING_OUT = 0.2  # log height, over which a peak goes from found to missed
LASTING = 0.6  # chance that a stray of one spectrum was there in the one before
NEAR = 2.0  # errors of a disturbed peak, within which one is on a track
# Halfway, in two-site exchange at about the rate of coalescence:
BROADENING = 1.5, 0.9  # log height that a line loses, and its deviation
WANDERING = 0.2  # of a move: how far its top lies from where fast exchange would have it


class Surroundings(NamedTuple):
    """A spectrum's peaks, with `Picks.strays` and `Picks.hiding`."""

    picks: Picks
    strays: Floats
    hiding: Floats


def surroundings(
    spectra: list[Picks], owned: list[Floats], course: Course
) -> tuple[Surroundings, ...]:
    """Strays last: a new peak is no surprise where the next spectrum has one too."""
    found = []
    for k, (picks, share) in enumerate(zip(spectra, owned, strict=True)):
        strays = picks.strays(share)
        if 0 < k < len(spectra) - 1:
            following, places = spectra[k + 1], picks.ppm + course.drift[k + 1] - course.drift[k]
            nearest = following.nearest(places)
            sd = np.hypot(np.hypot(picks.sd, following.sd[nearest]), course.scatter * picks.width)
            lasting = _density(following.ppm[nearest] - places, sd, picks.width)
            strays += LASTING * lasting * is_new(spectra, k, course)
        found.append(Surroundings(picks, strays, picks.hiding(share)))
    return tuple(found)


class Sighting(NamedTuple):
    """For each path, the peak nearest to one that it should show."""

    peak: Indices  # NO_PEAK if none is due
    near: NDArray[np.bool_]  # whether it may well be that one
    log_weight: Floats
    gain: Floats
    miss: Floats  # (path, 2): ppm, from where it is due
    excess: Floats  # log height, over what is due


@dataclass(frozen=True, eq=False)
class Sightings:
    """Of paths on one course, in the spectra at their ends and in those `between`."""

    paths: Paths
    spectra: tuple[Surroundings, ...]
    course: Course
    between: tuple[int, ...] = ()

    @cached_property
    def options(self) -> Options:
        """The uses are the ends, then two for each spectrum. Peaks are numbered throughout."""
        paths, course, (start, move, looseness) = self.paths, self.course, self._line
        prior = np.where(self.length > APART, np.array(course.regimes)[paths.regime], 1)
        prior *= np.where(
            paths.last == len(self.spectra) - 1, 1 - course.lost, self._lost + self.cover[1]
        )
        first = np.hypot(self.origin.sd, self._scatter[0])
        last = np.hypot(self._ends.sd, self._scatter[paths.last])
        prior *= _density(self.origin.ppm - start, first, self.width) / _density(
            0, first, self.width
        )
        # The areas, in square ppm, within which the move may lie: with its end, and without.
        miss = self._ends.ppm - start - self._reached[:, None] * move
        held, free = looseness / _density(0, last, self.width)
        area = np.minimum(self._at_end("hiding") / self._reached**2, free / 2)
        hidden = area * _hidden(miss, 0 * last, self.change, self._widths[paths.last])
        fading = np.where(paths.regime == BROADENED, BROADENING[1], course.fading)
        own = held * _density(miss, last, self._widths[paths.last]) / self._at_end("strays")
        own *= self._height_odds(self._ends.strength, self.change, fading, paths.last)
        hidden = np.maximum(hidden, own / LARGEST_GAIN)
        weight = np.log(prior * hidden)
        used, gains = [self._firsts[paths.last] + paths.end], [own / hidden]
        for k, pair in self.seen.items():
            for seen in pair:
                used.append(np.where(seen.peak == NO_PEAK, NO_PEAK, self._firsts[k] + seen.peak))
                gains.append(seen.gain)
                weight += seen.log_weight
        errors = np.hypot(self.origin.sd, self._ends.sd) / self._reached[:, None]
        return Options(paths.row, move, errors, weight, np.transpose(used), np.transpose(gains))

    @cached_property
    def seen(self) -> dict[int, tuple[Sighting, Sighting]]:
        return {k: self.at(k) for k in self.between}

    def at(self, k: int) -> tuple[Sighting, Sighting]:
        """The peak that moves or grows; and in slow exchange, the one that fades."""
        paths, course, slow = self.paths, self.course, self.paths.regime == SLOW
        part, swell = self._part(k), self.swell(k)
        bound, broad = np.clip(course.bound[k], 1e-3, 1 - 1e-3), paths.regime == BROADENED
        first, last = self._levels + course.gain[k]
        strength = np.where(slow, last + np.log(bound), first + part * (last - first))
        strength -= BROADENING[0] * swell**2 * broad
        flicker = np.hypot(course.flicker, BROADENING[1] * swell * broad)
        place = self.start + np.where(slow, 1, course.progress[k])[:, None] * self.move
        moving = self._sight(k, k < paths.last, place, self._slack(k, self.move), strength, flicker)
        remains, stays = first + np.log1p(-bound), slow & (k <= paths.last)
        fading = self._sight(k, stays, self.origin.ppm, self.origin.sd, remains, flicker)
        fading.gain[fading.peak == np.where(k == paths.last, paths.end, moving.peak)] = 0
        return moving, fading

    @cached_property
    def cover(self) -> tuple[Indices, Floats]:
        """(path, spectrum): the peaks under which it may run on after its end. And that chance."""
        paths, course = self.paths, self.course
        peaks, chance = np.full((len(paths), len(self.spectra)), NO_PEAK), np.ones(len(paths))
        for k in self.between:
            picks, after = self.spectra[k].picks, paths.last < k
            place = (self.start + course.progress[k] * self.move)[after] + course.drift[k]
            peaks[after, k] = peak = picks.nearest(place)
            sd = np.outer(course.progress[k] / self._reached[after], self._scatter[k])
            excess = picks.strength[peak] - course.gain[k] - self._levels[1, after]
            hidden = _hidden(picks.ppm[peak] - place, sd, excess, picks.width)
            chance[after] = np.minimum(chance[after], hidden)
        return peaks, chance * (paths.last < len(self.spectra) - 1)

    @property
    def covered(self) -> Floats:
        """The probability of that, against its being lost."""
        return self.cover[1] / (self.cover[1] + self._lost)

    def faint(self, starts: Indices) -> Floats:
        """The chance that these peaks of the first spectrum are too faint to show in the next."""
        first, second = (each.picks for each in self.spectra[:2])
        return _fainter(first.strength[starts], second, self.course.flicker)

    def swell(self, k: int) -> Floats:
        """From 0 at a path's ends to 1 halfway."""
        return np.sqrt(4 * self._part(k) * (1 - self._part(k)))

    @cached_property
    def origin(self) -> Picks:
        return self.spectra[0].picks[self.paths.start]

    @cached_property
    def width(self) -> Floats:
        return np.median(self._widths, axis=0)

    @property
    def start(self) -> Floats:
        return self._line[0]

    @property
    def move(self) -> Floats:
        """(path, 2): in all, if it went on to the last spectrum."""
        return self._line[1]

    @cached_property
    def length(self) -> Floats:
        """Of that, in line widths."""
        return np.linalg.norm(self.move / self.width, axis=1)

    @cached_property
    def change(self) -> Floats:
        """Of log height, from its start to its end, beyond what all amides share."""
        last, course = self.paths.last, self.course
        grown = np.log(np.maximum(course.bound[last], 1e-3)) * (self.paths.regime == SLOW)
        return self._ends.strength - course.gain[last] - grown - self.origin.strength

    @cached_property
    def _passed(self) -> list[tuple[int, Picks, Floats]]:
        """In each spectrum between: the peak nearest to its line, and how far that counts."""
        start, course, passed = self.origin.ppm, self.course, []
        move, scatter = (
            (self._ends.ppm - start) / self._reached[:, None],
            self._scatter.mean(axis=0),
        )
        for k in self.between:
            picks, place = (
                self.spectra[k].picks,
                start + course.progress[k] * move + course.drift[k],
            )
            peaks, slack = picks[picks.nearest(place)], self._slack(k, move)
            sd = NEAR * np.hypot(slack, DISPLACED * self.width)
            trust = student_bell((peaks.ppm - place) / sd, TAILS) * (k < self.paths.last)
            trust *= (scatter / np.hypot(scatter, slack)).prod(axis=1) * (self.paths.regime == FAST)
            passed.append((k, peaks, trust))
        return passed

    @cached_property
    def _levels(self) -> Floats:
        """(2, path): its log height at its start and its end. An overlap may have raised one."""
        first, last = self.origin.strength, self.origin.strength + self.change
        lower = np.minimum(first, last)
        misfit = np.zeros(len(first))
        for k, peaks, trust in self._passed:
            seen, part = peaks.strength - self.course.gain[k], self._part(k)
            misfit += trust * (np.abs(seen - first - part * self.change) - np.abs(seen - lower))
        return np.where(misfit > 0, lower, [first, last])

    @cached_property
    def _line(self) -> tuple[Floats, Floats, Floats]:
        """Its start and its move; and how loosely peaks hold that, with its end and without."""
        course, ones = self.course, np.ones(len(self.paths))
        scatter = self._scatter.mean(axis=0)
        points = [(0 * ones, self.origin.ppm, ones), (self._reached, self._ends.ppm, ones)]
        for k, peaks, trust in self._passed:
            points.append((ones * course.progress[k], peaks.ppm - course.drift[k], trust))
        along, ppm, prior = (np.array(column) for column in zip(*points, strict=True))
        trust = prior
        for _ in range(3 if self.between else 1):
            count = trust.sum(axis=0)
            middle = (trust * along).sum(axis=0) / count
            spread = (trust * (along - middle) ** 2).sum(axis=0)
            move = np.einsum("kp,kpa->pa", trust * (along - middle), ppm) / spread[:, None]
            start = np.einsum("kp,kpa->pa", trust, ppm) / count[:, None] - middle[:, None] * move
            misses = (ppm - start - along[..., None] * move) / np.hypot(self.origin.sd, scatter)
            trust = prior / (1 + (misses**2).sum(axis=2) / (TAILS + 2))
        looseness = []
        for weights in prior, prior * (np.arange(len(prior)) != 1)[:, None]:
            sums = [(weights * along**power).sum(axis=0) for power in range(3)]
            looseness.append(1 / (sums[0] * sums[2] - sums[1] ** 2 + 1e-9))
        return start, move, np.array(looseness)

    def _slack(self, k: int, move: Floats) -> Floats:
        """(path, 2): how far from its line a path may be in a spectrum, in ppm."""
        regime, length = self.paths.regime[:, None], np.linalg.norm(move / self.width, axis=1)
        off = self.course.bending * length[:, None] * self.width
        off = np.hypot(off, WANDERING * move * (regime == BROADENED)) * self.swell(k)[:, None]
        return np.where(regime == SLOW, self._ends.sd, off)

    def _sight(
        self,
        k: int,
        due: NDArray[np.bool_],
        places: Floats,
        slack: Floats,
        strength: Floats,
        flicker: Floats,
    ) -> Sighting:
        (picks, strays, _), course = self.spectra[k], self.course
        places, strength, flicker = places[due] + course.drift[k], strength[due], flicker[due]
        peak = picks.nearest(places)
        miss, excess = picks.ppm[peak] - places, picks.strength[peak] - strength
        sd = np.sqrt(picks.sd[peak] ** 2 + slack[due] ** 2 + self._scatter[k] ** 2)
        density = _density(miss, sd, picks.width)
        near = np.linalg.norm(miss / np.hypot(sd, DISPLACED * picks.width), axis=1) < NEAR
        found = (1 - course.missed) * (1 - 0.99 * _fainter(strength, picks, flicker))
        # Two amides on one peak count twice, once with each as its owner.
        hidden = _hidden(miss, sd, excess, picks.width) / 2
        weight = 1 - found + found * hidden
        own = found * density * self._height_odds(picks.strength[peak], excess, flicker, k)
        values = peak, near, np.log(weight), own / strays[peak] / weight, miss, excess
        columns = [np.zeros((len(due), *x.shape[1:]), x.dtype) for x in values]
        columns[0][:] = NO_PEAK
        for column, value in zip(columns, values, strict=True):
            column[due] = value
        return Sighting(*columns)

    def _height_odds(
        self, strength: Floats, excess: Floats, sd: Floats, k: Indices | int
    ) -> Floats:
        """Of a peak's height, as this amide's against as any amide's."""
        if not self._sizes.all():
            return np.ones(len(strength))
        variety, faintest = self._sizes[k].T
        sd = np.hypot(sd, np.exp(faintest - strength) / SIGNIFICANT)
        own = (1 - DISTURBED) * student_t(excess, sd, TAILS)
        own += DISTURBED * student_t(excess, np.hypot(sd, RAISED), TAILS)
        return own / student_t(strength, variety, TAILS)

    def _part(self, k: int) -> Floats:
        return np.clip(self.course.progress[k] / self._reached, 0, 1)

    @cached_property
    def _widths(self) -> Floats:
        return np.array([each.picks.width for each in self.spectra])

    @cached_property
    def _scatter(self) -> Floats:
        """(spectrum, 2): in ppm."""
        return self.course.scatter * self._widths

    @cached_property
    def _sizes(self) -> Floats:
        """(spectrum, 2): its peaks' variety and the faintest; zero for a list without heights."""
        spectra = (each.picks for each in self.spectra)
        return np.array([(p.variety * p.strength.any(), p.faintest) for p in spectra])

    @cached_property
    def _reached(self) -> Floats:
        """The progress at its end."""
        return self.course.progress[self.paths.last].clip(LEAST_REACHED)

    @cached_property
    def _lost(self) -> Floats:
        """The chance of being lost just after its end, which is high for a faint peak."""
        chances = np.zeros(len(self.paths))
        for k, (picks, *_) in enumerate(self.spectra[1:]):
            here = self.paths.last == k
            chances[here] = _fainter(self._ends.strength[here], picks, self.course.flicker)
        return chances + self.course.lost / (len(self.spectra) - 1)

    @cached_property
    def _ends(self) -> Picks:
        """With the drift taken off."""
        ppm, sd, height, strength = map(self._at_end, ("ppm", "sd", "height", "strength"))
        return Picks(
            ppm - self.course.drift[self.paths.last], sd, height, strength, self.width, 0.0
        )

    @cached_property
    def _firsts(self) -> Indices:
        return np.cumsum([0, *(len(each.picks) for each in self.spectra)])

    def _at_end(self, name: str) -> Floats:
        columns = [getattr(s if name in s._fields else s.picks, name) for s in self.spectra]
        return np.concatenate(columns)[self._firsts[self.paths.last] + self.paths.end]


def _density(miss: Floats | float, sd: Floats, width: Floats) -> Floats:
    """Of a peak's position."""
    usual, disturbed = (
        student_bell(miss / each, TAILS) / (2 * np.pi * each[:, 0] * each[:, 1])
        for each in (sd, np.hypot(sd, DISPLACED * width))
    )
    return usual + DISTURBED * (disturbed - usual)


def _hidden(miss: Floats, sd: Floats, excess: Floats, width: Floats) -> Floats:
    """The chance that a peak covers one that is due beside it. A higher one reaches further."""
    reach = COVERED * width * np.sqrt(1 + np.maximum(excess, 0))[:, None]
    blurred = np.hypot(reach, sd)
    overlap = np.exp(-((miss / blurred) ** 2).sum(axis=1) / 2) * (reach / blurred).prod(axis=1)
    return overlap * expit(4 * (1 + excess / RAISED))


def _fainter(strength: Floats, picks: Picks, sd: Floats | float) -> Floats:
    """The chance that a peak which is due at this strength is too faint to be found."""
    return expit((picks.faintest + FADING_OUT - strength) / np.hypot(FADING_OUT, sd / 2))
