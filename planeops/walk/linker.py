"""Spin systems, scored and matched once so that every step is quick."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planeops.amides import SAME_POSITION, WRITTEN, Amide, Amides, Position, Root
from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.mapping.model.adaptation import referenced
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import Evidence, ShiftHypothesis
from planeops.mapping.model.links import Links, match_links
from planeops.mapping.model.precision import by_links
from planeops.mapping.model.scores import Scores, score
from planeops.mapping.onward import Onward
from planeops.mapping.placement import map_unlinked
from planeops.systems.amide_links import cross_peaks
from planeops.systems.roots import AMPLE

# All were chosen on the benchmark.
REAL = 0.3  # probability of being an amide at all, above which a root is shown
LISTED = 0.01  # least probability of a candidate
MOST_CANDIDATES = 8
CLEAR_LINK = 4.0  # odds of a link that shows how well shifts agree
OWN_CROSS_PEAK = 0.3  # probability from which a peak of the HNN is shown as the root's
LEAST_MIXING = 0.01  # share of a root's links that a twin lends it, from which that counts


@dataclass(frozen=True, eq=False)
class Linker:
    evidence: Evidence
    amides: Amides  # those that have a spin system
    hnn: PickedSpectrum | None
    scatter: Floats  # ppm of H and N, of an amide's peaks between spectra

    @cached_property
    def scores(self) -> Scores:
        """Scored twice: the clear links of the first time show how well shifts agree."""
        evidence = referenced(self.evidence)
        first = score(evidence)
        best = first.states.starts + first.best_hypotheses
        before, after = match_links(first).clear(CLEAR_LINK)
        return score(by_links(evidence, best[before], best[after]))

    @cached_property
    def links(self) -> Links:
        return match_links(self.scores)

    @cached_property
    def onward(self) -> tuple[Onward, ...]:
        """Toward the N terminus, and toward C."""
        return tuple(Onward(self.evidence, self.scores, self.links, way) for way in (False, True))

    @cached_property
    def unlinked(self) -> Assignment:
        return map_unlinked(self.evidence)

    @cached_property
    def real(self) -> np.ndarray:
        """The systems that are more than noise or another's echo. Minor forms are among them."""
        return (self.scores.standing > REAL) | (self.scores.parents >= 0)

    @cached_property
    def hypotheses(self) -> list[ShiftHypothesis]:
        """Each system's likeliest."""
        systems = zip(self.evidence.systems, self.scores.best_hypotheses, strict=True)
        return [system.hypotheses[best] for system, best in systems]

    @cached_property
    def nitrogens(self) -> list[tuple[float, ...]]:
        """Of each system's two neighbours, from an HNN."""
        hnn = self.hnn
        if hnn is None:
            return [()] * len(self.evidence.positions)
        weights = cross_peaks(hnn, self.evidence.positions)
        order = np.argsort(-weights * np.minimum(hnn.peaks.significance, AMPLE), axis=1)[:, :2]
        own = (k[w[k] > OWN_CROSS_PEAK] for w, k in zip(weights, order, strict=True))
        return [tuple(hnn.peaks.ppm[peaks, 2].tolist()) for peaks in own]

    @cached_property
    def roots(self) -> Amides:
        """The amides that are real."""
        return self.amides.only(self.amide(k) for k in np.flatnonzero(self.real).tolist())

    def amide(self, system: int) -> Amide:
        return self.amides[self.evidence.systems[system].id]

    def root(self, system: int) -> Root:
        return Root(*self.amide(system).position)

    def find(self, position: Position) -> Amide | None:
        """That at this very position; or else the nearest, and a real one if any is near."""
        find = self.amides.find
        return find(position, WRITTEN) or self.roots.find(position) or find(position)

    def hypothesis(self, amide: Amide) -> ShiftHypothesis:
        return self.hypotheses[self.evidence.index[amide]]

    def neighbours(self, system: int, ahead: bool, ratios: Floats | None = None) -> Floats:
        """(system,): probabilities, with roots that lie on one another counted as one."""
        chance = self.links.probabilities(system, ahead, ratios)
        # Between roots closer than peaks scatter, either may own the peaks that a link rests on.
        places, others = self.evidence.positions, np.arange(len(chance)) != system
        mixing = np.exp(-(((places - places[system]) / self.scatter) ** 2).sum(axis=1) / 2)
        mixing *= self.scores.standing * others if ratios is None else 0
        for twin in np.flatnonzero(mixing > LEAST_MIXING).tolist():
            chance += mixing[twin] * self.links.probabilities(twin, ahead) * others
        return self.pooled(chance / (1 + mixing[mixing > LEAST_MIXING].sum()))

    def pooled(self, chance: Floats, ranks: Floats | None = None) -> Floats:
        """Of roots that lie on one another, the likeliest takes all; or the highest in `ranks`."""
        chance, places = chance.copy(), self.evidence.positions
        ranks = chance if ranks is None else ranks
        for k in np.argsort(-ranks)[:MOST_CANDIDATES]:
            twins = (np.abs(places - places[k]) < SAME_POSITION / 2).all(axis=1)
            if ranks[k] > 0:
                chance[k], chance[twins & (np.arange(len(chance)) != k)] = chance[twins].sum(), 0
        return chance

    def predecessors(self) -> dict[Root, tuple[tuple[Root, float], ...]]:
        found = {}
        for system in np.flatnonzero(self.real).tolist():
            chance = self.neighbours(system, ahead=False)
            ranked = np.argsort(-chance)[:MOST_CANDIDATES].tolist()
            listed = (k for k in ranked if chance[k] > LISTED)
            found[self.root(system)] = tuple((self.root(k), float(chance[k])) for k in listed)
        return found
