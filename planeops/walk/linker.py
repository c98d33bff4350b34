"""Takes the steps that `steps` describes, from spin systems that are scored and matched once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import and_, mul

import numpy as np

from planeops.amides import SAME_POSITION, WRITTEN, Amide, Amides, Position, Root
from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.by_hand import SET_BY_HAND
from planeops.mapping.model.adaptation import referenced
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence, Shift, ShiftHypothesis
from planeops.mapping.model.links import CHAIN_ENDS, Links, match_links, shift_ratios
from planeops.mapping.model.precision import by_links
from planeops.mapping.model.scores import Scores, score
from planeops.mapping.placement import map_unlinked
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.systems.amide_links import cross_peaks
from planeops.systems.roots import AMPLE
from planeops.walk.steps import Candidate, Step, source_of

# All were chosen on the benchmark.
REAL = 0.3  # probability of being an amide at all, above which a root is shown
LISTED = 0.01  # least probability of a candidate, unless the product itself is high there
HIGH = 0.3  # share of the product's top
MOST_CANDIDATES = 8
CLEAR_LINK = 4.0  # odds of a link that shows how well shifts agree
OWN_CROSS_PEAK = 0.3  # probability from which a peak of the HNN is shown as the root's
LEAST_MIXING = 0.01  # share of a root's links that a twin lends it, from which that counts
LEAST_RATIO = 1e-3  # of a link, that is told from nothing


@dataclass(frozen=True, eq=False)
class Linker:
    """Spin systems, scored and matched once so that every step is quick."""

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
    def _nitrogens(self) -> list[tuple[float, ...]]:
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
        chance /= 1 + mixing[mixing > LEAST_MIXING].sum()
        for k in np.argsort(-chance)[:MOST_CANDIDATES]:
            twins = (np.abs(places - places[k]) < SAME_POSITION / 2).all(axis=1)
            if chance[k] > 0:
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

    def step(
        self,
        spectra: Mapping[str, Source],
        start: Amide,
        hypothesis: ShiftHypothesis | None,
        toward: str,
        changes: Mapping[str, float | None],
        plain: bool = False,
    ) -> Step:
        """`hypothesis` is for a position that is no root. `changes` replace or drop shifts."""
        if toward not in ("n", "c"):
            raise PlaneopsError(f"'{toward}' is no direction. Walk toward 'n' or 'c'.")
        if unknown := changes.keys() - set(SEQUENTIAL):
            raise PlaneopsError(
                f"There is no {min(unknown)} plane. Choose from {', '.join(SEQUENTIAL)}."
            )
        ahead, system = toward == "c", None if hypothesis else self.evidence.index[start]
        hypothesis, root = hypothesis or self.hypothesis(start), Root(*start.position)
        proposed = hypothesis.own if ahead else hypothesis.before
        changed = {a: Shift(x, SET_BY_HAND[a]) for a, x in changes.items() if x is not None}
        sought = {**proposed, **changed}
        sought = {a: sought[a] for a in SEQUENTIAL if a in sought and changes.get(a, 0) is not None}
        ratios, chance = self._ranking(system, ahead, sought, changed=sought != proposed)

        seen = [each.before if ahead else each.own for each in self.hypotheses]
        best = int(chance.argmax())
        # A peak that the likeliest neighbour lacks would blank it out of the product.
        lacking = sought.keys() - seen[best].keys() - changes.keys() if chance[best] > 0.5 else ()
        planes = {
            atom: _plane(source, atom, shift.ppm)
            for atom, shift in sought.items()
            if atom not in lacking
            and (source := source_of(spectra, atom, -ahead))
            and (atom in changes or shift.ppm in source.axes[2])
        }
        if missing := [a for a, x in changes.items() if x is not None and a not in planes]:
            raise PlaneopsError(
                f"No spectrum shows {missing[0]} for a step toward {toward.upper()}. Leave it out."
            )
        factors = [plane if plain else plane.levelled() for plane in planes.values()]
        product = reduce(mul if plain else and_, factors) if factors else None
        heights = _heights(product, np.vstack([self.evidence.positions, (root.H, root.N)]))
        shown = (chance > LISTED) | ((heights[:-1] > HIGH) & self.real)
        shown &= np.arange(len(shown)) != system
        ranked = [k for k in np.lexsort((-heights[:-1], -chance.round(4))).tolist() if shown[k]]
        scores = np.log10(np.maximum(ratios, LEAST_RATIO))

        def candidate(k: int) -> Candidate:
            figures = float(chance[k]), float(scores[k]), float(heights[k])
            return Candidate(self.root(k), *figures, _ppm(seen[k]), self.amide(k))

        candidates = tuple(map(candidate, ranked[:MOST_CANDIDATES]))
        nitrogens = () if system is None else self._nitrogens[system]
        used = {atom: sought[atom].ppm for atom in planes} if planes else _ppm(sought)
        own = float(heights[-1])
        shifts = _ppm(proposed)
        return Step(
            root, toward, shifts, used, planes, product, candidates, own, nitrogens, hypothesis
        )

    def _ranking(
        self, system: int | None, ahead: bool, sought: Mapping[str, Shift], changed: bool
    ) -> tuple[Floats, Floats]:
        """(system,) twice: likelihood ratios, and probabilities."""
        if system is not None and not changed:
            ratios = self.links.ratios[system] if ahead else self.links.ratios[:, system]
            return ratios, self.neighbours(system, ahead)
        ratios = shift_ratios(self.evidence, self.scores, sought, ahead)
        if system is None:
            odds = ratios * self.scores.standing / CHAIN_ENDS / len(ratios)
            return ratios, odds / (1 + odds.sum())
        if self.evidence.links is not None:
            ratios *= np.exp((self.evidence.links if ahead else self.evidence.links.T)[system])
        return ratios, self.neighbours(system, ahead, ratios)


def _plane(source: Source, atom: str, ppm: float) -> Plane:
    plane = source.plane(**{atom: ppm})
    return replace(plane, title=plane.title.replace(" C=", " C'="))


def _heights(plane: Plane | None, amides: Floats) -> Floats:
    if plane is None:
        return np.zeros(len(amides))
    values = plane.values * plane.sign
    heights = plane.sample(amides[:, 1], amides[:, 0]) * plane.sign
    return np.maximum(heights, 0) / max(values.max(), 1e-30)


def _ppm(shifts: Mapping[str, Shift]) -> dict[str, float]:
    return {atom: shift.ppm for atom, shift in shifts.items()}
