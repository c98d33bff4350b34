"""What the user knows, and how it enters the evidence.

>>> viewer = Knowledge(fixed=(Placement(12, (8.31, 121.4)),))
>>> len((Knowledge(weights={"CB": 0.5}) | viewer).fixed)
1
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.by_hand import as_read_by_hand
from planeops.mapping.knowledge.certainties import Certainties, contradiction
from planeops.mapping.knowledge.equation import AMIDES, parse
from planeops.mapping.knowledge.statements import (
    Amide,
    Link,
    Placement,
    Positions,
    ResidueType,
    SeenShift,
)
from planeops.mapping.knowledge.weighting import weighted_links, with_tolerances
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence
from planeops.mapping.model.scores import States, agreement
from planeops.protein.alignment import transferred
from planeops.protein.coil import ATOMS, Conditions
from planeops.protein.expected import Expected, expect
from planeops.protein.guidance import STRUCTURES, with_related, with_structure
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList

__all__ = ["Knowledge", "Link", "Placement", "ResidueType", "expected_with", "informed"]

WRONG_TYPE = 1e-3  # labels scramble and peaks overlap, so a stated type is not quite certain
HEAVIEST = 3.0  # beyond this weight, one chance match outweighs every other kind of evidence


@dataclass(frozen=True)
class Knowledge:
    """Residues go by their numbers, and amides by their H and N in ppm."""

    fixed: tuple[Placement, ...] = ()
    forbidden: tuple[Placement, ...] = ()
    fixed_links: tuple[Link, ...] = ()
    forbidden_links: tuple[Link, ...] = ()
    types: tuple[ResidueType, ...] = ()
    secondary_structure: Mapping[int, str] = field(default_factory=dict)  # one of STRUCTURES
    predicted: ShiftList | None = None  # from a structure
    related: ShiftList | None = None  # measured on another construct or state
    tolerances: Mapping[str, float] = field(default_factory=dict)  # ppm, by atom
    weights: Mapping[str, float] = field(default_factory=dict)  # in links, by atom
    equation: str | None = None
    amides: tuple[Amide, ...] = ()  # roots that are neither noise nor side chains
    shifts: tuple[SeenShift, ...] = ()

    def __post_init__(self) -> None:
        _check("tolerances", self.tolerances, ATOMS)
        _check("weights", self.weights, (*SEQUENTIAL, AMIDES))
        _check("secondary_structure", self.secondary_structure.values(), STRUCTURES)
        if not all(0 < ppm < np.inf for ppm in self.tolerances.values()):
            raise PlaneopsError(f"The tolerances are {self.tolerances}. Give ppm above zero.")
        if not all(0 <= weight <= HEAVIEST for weight in self.weights.values()):
            raise PlaneopsError(f"The weights are {self.weights}. Give 0 to {HEAVIEST:g}.")
        if self.equation is not None:
            parse(self.equation)

    def __or__(self, other: "Knowledge") -> "Knowledge":
        """The statements of both. Where both set one option, `other` has its way."""

        def merged(ours: Any, theirs: Any) -> Any:
            if isinstance(ours, Mapping):
                return {**ours, **theirs}
            if isinstance(ours, tuple | list):
                return (*ours, *(each for each in theirs if each not in ours))
            return ours if theirs is None else theirs

        names = (each.name for each in fields(self))
        return Knowledge(**{n: merged(getattr(self, n), getattr(other, n)) for n in names})


def expected_with(
    sequence: Sequence, conditions: Conditions, disordered: bool, knowledge: Knowledge
) -> Expected:
    """The shifts to expect, given predictions, secondary structure and a related assignment."""
    predicted = transferred(knowledge.predicted, sequence).ppm if knowledge.predicted else None
    expected = expect(sequence, conditions, disordered=disordered, predicted=predicted)
    structure = knowledge.secondary_structure.items()
    expected = with_structure(expected, {_index(sequence, n): kind for n, kind in structure})
    if knowledge.related:
        expected = with_related(expected, transferred(knowledge.related, sequence))
    return expected


def informed(evidence: Evidence, knowledge: Knowledge) -> Evidence:
    """With the user's statements and scoring. Give evidence that has not had them yet."""
    systems = as_read_by_hand(evidence.systems, knowledge.amides, knowledge.shifts)
    evidence = replace(evidence, systems=with_tolerances(systems, knowledge.tolerances))
    if knowledge.weights or knowledge.equation:
        equation = parse(knowledge.equation) if knowledge.equation else None
        evidence = replace(evidence, links=weighted_links(evidence, knowledge.weights, equation))
    positions = Positions(evidence.systems, knowledge.tolerances)
    types = _locatable(knowledge.types, positions)
    sure = _certainties(evidence, knowledge, types, positions)
    evidence = replace(
        evidence,
        fixed={residue: system for residue, (system, _) in sure.system_at.items()},
        joined=tuple((first, second) for first, (second, _) in sure.after.items()),
    )
    if knowledge.forbidden or types:
        evidence = replace(evidence, bias=_bias(evidence, knowledge.forbidden, types, positions))
    if knowledge.forbidden_links:
        evidence = replace(evidence, links=_parted(evidence, knowledge.forbidden_links, positions))
    return evidence


def _check(option: str, given: Iterable[str], allowed: Iterable[str]) -> None:
    if unknown := sorted(set(given) - set(allowed)):
        raise PlaneopsError(f"`{option}` has {unknown[0]!r}. Choose from {', '.join(allowed)}.")


def _index(sequence: Sequence, number: int) -> int:
    if number not in sequence.numbers:
        raise PlaneopsError(
            f"Residue {number} is named, but the sequence runs from {sequence.first} to "
            f"{sequence.numbers[-1]}. Check that number, and the first residue's."
        )
    return number - sequence.first


def _locatable(types: Iterable[ResidueType], positions: Positions) -> list[ResidueType]:
    """Less the odd peak of a list that is a side chain's, or that of an amide too weak in 3D."""
    kept = [each for each in types if not each.listed or positions.has(each.amide)]
    found, listed = (sum(each.listed for each in these) for these in (kept, types))
    if found < listed / 2:
        raise PlaneopsError(
            f"Only {found} of the {listed} peaks that are listed for residue types lie on a spin "
            "system. Reference those lists like the HSQC, or widen the tolerances of H and N."
        )
    return kept


def _certainties(
    evidence: Evidence, knowledge: Knowledge, types: list[ResidueType], positions: Positions
) -> Certainties:
    sequence, sure = evidence.sequence, Certainties(evidence.sequence)
    for ban in knowledge.forbidden:
        for system in positions.nearest(ban.amide):
            sure.banned[_index(sequence, ban.residue), system] = f"the forbidden {ban}"
    for link in knowledge.forbidden_links:
        for pair in product(positions.nearest(link.first), positions.nearest(link.second)):
            sure.parted[pair] = f"the forbidden {link}"
    for system, stated in _typed(types, positions, sequence).items():
        for each in (each for each in stated if not each.listed):
            for residue in np.flatnonzero(~each.fits(sequence)).tolist():
                sure.banned[residue, system] = f"the {each}"

    for residue, system in evidence.fixed.items():
        sure = sure.placing(residue, system, f"residue {sequence.first + residue}'s earlier amide")
    for pair in evidence.joined:
        sure = sure.joining(*pair, "an earlier link")
    for placement in knowledge.fixed:
        residue, nearest = _index(sequence, placement.residue), positions.nearest(placement.amide)
        if len(nearest) > 1:
            nearest.sort(key=partial(_misfit, evidence, residue))
        # An overlapping neighbour serves only where another residue has the nearest already.
        crowded = all(k in sure.residue_of for k in nearest)
        options = [(residue, k) for k in nearest + positions.overlapping(placement.amide) * crowded]
        sure = _first_possible(sure.placing, options, f"the fixed {placement}")
    for link in knowledge.fixed_links:
        options = list(product(positions.nearest(link.first), positions.nearest(link.second)))
        options.sort(key=partial(_mismatch, evidence, sure))
        sure = _first_possible(sure.joining, options, f"the fixed {link}")
    return sure


def _first_possible(
    add: Callable[[int, int, str], Certainties], options: list[tuple[int, int]], why: str
) -> Certainties:
    errors = []
    for option in options:
        try:
            return add(*option, why)
        except PlaneopsError as error:
            errors.append(error)
    raise errors[0]


def _misfit(evidence: Evidence, residue: int, system: int) -> float:
    """Tells which of the spin systems on one root is the residue's."""
    states, expected = States.of((evidence.systems[system],)), evidence.expected
    own, before = expected.density(states.own), expected.density(states.before)
    fit = states.weight * own[residue] * before[max(residue - 1, 0)]
    return -fit.sum() / (states.weight @ (own.mean(axis=0) * before.mean(axis=0)) + 1e-300)


def _mismatch(evidence: Evidence, sure: Certainties, pair: tuple[int, int]) -> tuple[int, float]:
    """Tells which of the spin systems on two roots are linked: fixed neighbours, or the closest."""
    own, before = (evidence.systems[k].hypotheses[0] for k in pair)
    both = [(own.own[atom], before.before[atom]) for atom in own.own.keys() & before.before.keys()]
    fit = np.prod([agreement(np.array(a.ppm - b.ppm), np.hypot(a.sd, b.sd)) for a, b in both])
    first, second = (sure.residue_of.get(k, (np.nan,))[0] for k in pair)
    return second - first != 1, -float(fit)


def _typed(
    types: list[ResidueType], positions: Positions, sequence: Sequence
) -> dict[int, list[ResidueType]]:
    """By spin system. Of several on one root, there is no telling which has the type."""
    stated: dict[int, list[ResidueType]] = {}
    for each in types:
        if not each.fits(sequence).any():
            raise PlaneopsError(f"No residue of the sequence fits the {each}. Check its letters.")
        if (
            len(
                systems := (positions.overlapping if each.listed else positions.nearest)(each.amide)
            )
            == 1
        ):
            stated.setdefault(systems[0], []).append(each)
    for these in stated.values():
        for one, other in combinations((each for each in these if not each.listed), 2):
            if not (one.fits(sequence) & other.fits(sequence)).any():
                raise contradiction(f"the {one}", f"the {other}")
    return stated


def _bias(
    evidence: Evidence, bans: Iterable[Placement], types: list[ResidueType], positions: Positions
) -> Floats:
    sequence = evidence.sequence
    bias = np.zeros((len(sequence), len(evidence.systems)))
    for system, stated in _typed(types, positions, sequence).items():
        for each in stated:
            likelihood = np.where(each.fits(sequence), 1, WRONG_TYPE)
            bias[:, system] += np.log(likelihood / likelihood.mean())
    for ban in bans:
        bias[_index(sequence, ban.residue), positions.overlapping(ban.amide)] = -np.inf
    for pair in evidence.fixed.items():
        bias[pair] = 0
    return bias if evidence.bias is None else bias + evidence.bias


def _parted(evidence: Evidence, bans: Iterable[Link], positions: Positions) -> Floats:
    links = np.zeros((len(evidence.systems),) * 2)
    for ban in bans:
        links[np.ix_(positions.overlapping(ban.first), positions.overlapping(ban.second))] = -np.inf
    for pair in evidence.joined:
        links[pair] = 0
    for residue, system in evidence.fixed.items():
        if residue + 1 in evidence.fixed:
            links[system, evidence.fixed[residue + 1]] = 0
    return links if evidence.links is None else links + evidence.links
