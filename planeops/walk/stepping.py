"""Takes the step that `steps` describes: reads the root's peaks, and ranks its neighbours.

The spectra alone give one reading and one ranking. Where the root has a place, the sequence says
which types to expect, and that chooses them instead.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import and_, mul

import numpy as np

from planeops.amides import Amide, Root
from planeops.arrays import Floats, Indices
from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.by_hand import SET_BY_HAND
from planeops.mapping.model.evidence import SEQUENTIAL, Shift, ShiftHypothesis
from planeops.mapping.model.links import CHAIN_ENDS, shift_ratios
from planeops.mapping.onward import DEPTH, SHARED
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.walk.linker import LISTED, MOST_CANDIDATES, Linker
from planeops.walk.steps import Candidate, Step, source_of

HIGH = 0.3  # share of the product's top, from which a root is listed; chosen on the benchmark
LEAST_RATIO = 1e-3  # of a link, that is told from nothing

Changes = Mapping[str, float | None]  # by atom: another shift, or None to leave it out


@dataclass(frozen=True)
class RootPlace:
    """What is known of where a root lies."""

    residues: Mapping[int, float] = field(default_factory=dict)  # probabilities, by number
    behind: Amide | None = None  # its neighbour on the side that the step leaves
    taken: Collection[Amide] = ()  # that are known to be other residues' than the next

    @property
    def sure(self) -> int | None:
        return next((n for n, chance in self.residues.items() if chance >= CONFIDENT), None)


NOWHERE = RootPlace()


@dataclass(frozen=True, eq=False)
class _Ranking:
    """Arrays are (system,)."""

    hypothesis: ShiftHypothesis  # of the root's peaks
    chances: Floats  # of being its neighbour
    hypotheses: Indices  # which of its own each has, if it is the neighbour


def take_step(
    linker: Linker,
    spectra: Mapping[str, Source],
    start: Amide,
    toward: str,
    changes: Changes | None = None,
    place: RootPlace = NOWHERE,
    probed: ShiftHypothesis | None = None,
    plain: bool = False,
) -> Step:
    """`probed` is the reading of a position that is no root."""
    changes, ahead, evidence = changes or {}, toward == "c", linker.evidence
    check_direction(toward)
    if unknown := changes.keys() - set(SEQUENTIAL):
        atoms = ", ".join(SEQUENTIAL)
        raise PlaneopsError(f"There is no {min(unknown)} plane. Choose from {atoms}.")
    system = None if probed else evidence.index[start]
    alone, ratios = _alone(linker, system, probed or linker.hypothesis(start), ahead, changes)
    ranking = alone
    if system is not None and place.residues:
        ranking = _placed(linker, system, place, ahead, changes)
        alone = replace(alone, chances=linker.pooled(alone.chances, ranking.chances))

    def view(k: int) -> Mapping[str, Shift]:
        return _side(evidence.systems[k].hypotheses[ranking.hypotheses[k]], not ahead)

    sought, best = _sought(ranking.hypothesis, ahead, changes), int(ranking.chances.argmax())
    # A peak that the likeliest neighbour lacks would blank it out of the product.
    shown = {*view(best), *changes} if ranking.chances[best] > 0.5 else {*sought}
    planes = _planes(spectra, {a: x for a, x in sought.items() if a in shown}, toward, changes)
    factors = [plane if plain else plane.levelled() for plane in planes.values()]
    product = reduce(mul if plain else and_, factors) if factors else None
    heights = _heights(product, np.vstack([evidence.positions, start.position]))
    scores = np.log10(np.maximum(ratios, LEAST_RATIO))

    def candidate(k: int) -> Candidate:
        figures = float(ranking.chances[k]), float(scores[k]), float(heights[k])
        by_spectra = float(alone.chances[k])
        return Candidate(linker.root(k), *figures, _ppm(view(k)), linker.amide(k), by_spectra)

    real = linker.real
    listed = _listed(ranking.chances, alone.chances, scores * real, heights[:-1] * real)
    return Step(
        Root(*start.position),
        toward,
        proposed=_ppm(_side(ranking.hypothesis, ahead)),
        shifts={atom: sought[atom].ppm for atom in planes or sought},
        planes=planes,
        product=product,
        candidates=tuple(candidate(k) for k in listed if k != system)[:MOST_CANDIDATES],
        own_height=float(heights[-1]),
        nitrogens=() if system is None else linker.nitrogens[system],
        _hypothesis=ranking.hypothesis,
        residue=place.sure,
        proposed_alone=_ppm(_side(alone.hypothesis, ahead)),
    )


def check_direction(toward: str) -> None:
    if toward not in ("n", "c"):
        raise PlaneopsError(f"'{toward}' is no direction. Walk toward 'n' or 'c'.")


def _side(hypothesis: ShiftHypothesis, own: bool) -> Mapping[str, Shift]:
    return hypothesis.own if own else hypothesis.before


def _sought(hypothesis: ShiftHypothesis, ahead: bool, changes: Changes) -> dict[str, Shift]:
    changed = {a: Shift(x, SET_BY_HAND[a]) for a, x in changes.items() if x is not None}
    shifts = {**_side(hypothesis, ahead), **changed}
    return {a: shifts[a] for a in SEQUENTIAL if a in shifts and changes.get(a, 0) is not None}


def _alone(
    linker: Linker, system: int | None, hypothesis: ShiftHypothesis, ahead: bool, changes: Changes
) -> tuple[_Ranking, Floats]:
    """With the likelihood ratios of the links."""
    scores, sought = linker.scores, _sought(hypothesis, ahead, changes)
    if system is not None and sought == _side(hypothesis, ahead):
        ratios = linker.links.ratios[system] if ahead else linker.links.ratios[:, system]
        chances = linker.neighbours(system, ahead)
        return _Ranking(hypothesis, chances, scores.best_hypotheses), ratios
    by_state = shift_ratios(linker.evidence, scores, sought, ahead) * scores.hypothesis_odds
    ratios = scores.states.by_system(by_state) * _other_evidence(linker, system, ahead)
    if system is None:
        odds = ratios * scores.standing / CHAIN_ENDS / len(ratios)
        return _Ranking(hypothesis, odds / (1 + odds.sum()), scores.best_hypotheses), ratios
    chances = linker.neighbours(system, ahead, ratios)
    return _Ranking(hypothesis, chances, scores.best_hypotheses), ratios


def _placed(
    linker: Linker, system: int, place: RootPlace, ahead: bool, changes: Changes
) -> _Ranking:
    evidence, onward, states = linker.evidence, linker.onward[ahead], linker.scores.states
    places = {n - evidence.sequence.first: chance for n, chance in place.residues.items()}
    behind = evidence.index.get(place.behind) if place.behind else None
    readings, by_state = onward.joint(system, places, behind)
    read = states.system[best := readings.argmax()]
    hypothesis = evidence.systems[read].hypotheses[best - states.starts[read]]
    if (sought := _sought(hypothesis, ahead, changes)) != _side(hypothesis, ahead):
        whose = places if ahead else {row - 1: chance for row, chance in places.items()}
        by_state = shift_ratios(evidence, linker.scores, sought, ahead, whose)
        # What lies further on would outweigh a shift that the user has set.
        depth = DEPTH if set(changes.values()) == {None} else 0
        by_state *= onward.by_types(read, places, depth)
        by_state *= _other_evidence(linker, read, ahead)[states.system]
    odds = states.by_system(by_state)
    odds[[evidence.index[amide] for amide in place.taken if amide in evidence.index]] *= SHARED
    chances = linker.pooled(odds / (1 + odds.sum()))
    return _Ranking(
        hypothesis, chances, states.best(by_state + 1e-30 * linker.scores.hypothesis_odds)
    )


def _other_evidence(linker: Linker, system: int | None, ahead: bool) -> Floats:
    """(system,): the likelihood ratios of links beyond what the carbons say, as from an HNN."""
    if system is None or (links := linker.evidence.links) is None:
        return np.ones(len(linker.evidence.systems))
    return np.exp((links if ahead else links.T)[system])


def _planes(
    spectra: Mapping[str, Source], sought: Mapping[str, Shift], toward: str, changes: Changes
) -> dict[str, Plane]:
    planes = {}
    for atom, shift in sought.items():
        source = source_of(spectra, atom, -(toward == "c"))
        if source and (atom in changes or shift.ppm in source.axes[2]):
            plane = source.plane(**{atom: shift.ppm})
            planes[atom] = replace(plane, title=plane.title.replace(" C=", " C'="))
        elif atom in changes:
            raise PlaneopsError(
                f"No spectrum shows {atom} for a step toward {toward.upper()}. Leave it out."
            )
    return planes


def _listed(chances: Floats, alone: Floats, scores: Floats, heights: Floats) -> list[int]:
    """The likely neighbours; then those by the spectra alone, other matches, and high peaks."""
    merits = np.array([heights, scores, alone, chances])
    merits *= merits > np.array([HIGH, 0, LISTED, LISTED])[:, None]
    return [k for k in np.lexsort(-merits).tolist() if merits[:, k].any()]


def _heights(plane: Plane | None, amides: Floats) -> Floats:
    if plane is None:
        return np.zeros(len(amides))
    values = plane.values * plane.sign
    heights = plane.sample(amides[:, 1], amides[:, 0]) * plane.sign
    return np.maximum(heights, 0) / max(values.max(), 1e-30)


def _ppm(shifts: Mapping[str, Shift]) -> dict[str, float]:
    return {atom: shift.ppm for atom, shift in shifts.items()}
