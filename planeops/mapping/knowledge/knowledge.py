"""What the user knows, and how it enters the evidence.

>>> viewer = Knowledge(fixed=(Placement(12, (8.31, 121.4)),))
>>> len((Knowledge(weights={"CB": 0.5}) | viewer).fixed)
1
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from itertools import combinations, product
from numbers import Integral
from typing import Any

import numpy as np

from planeops.amides import NAMED, SAME_POSITION, WRITTEN, Amide, Amides, Position, at
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.by_hand import as_read_by_hand
from planeops.mapping.knowledge.certainties import Certainties, contradiction
from planeops.mapping.knowledge.equation import AMIDES, parse
from planeops.mapping.knowledge.statements import (
    Link,
    Named,
    Placement,
    ResidueType,
    SeenShift,
    amides_in,
)
from planeops.mapping.knowledge.weighting import weighted_links, with_tolerances
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence
from planeops.mapping.model.scores import States, agreement
from planeops.protein.alignment import transferred
from planeops.protein.coil import ATOMS, Conditions
from planeops.protein.expected import Expected, expect
from planeops.protein.guidance import STRUCTURES, with_related, with_structure
from planeops.protein.sequence import Sequence, index_of
from planeops.protein.shifts import ShiftList

STATEMENTS = "fixed", "forbidden", "fixed_links", "forbidden_links", "types", "shifts"
WRONG_TYPE = 1e-3  # labels scramble and peaks overlap, so a stated type is not quite certain
HEAVIEST = 3.0  # beyond this weight, one chance match outweighs every other kind of evidence

Types = dict[int, list[ResidueType]]  # by spin system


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
    amides: tuple[Named, ...] = ()  # roots that are neither noise nor side chains
    shifts: tuple[SeenShift, ...] = ()
    labelled: Collection[int] = ()  # the residues whose amides can show, if not all

    def __post_init__(self) -> None:
        object.__setattr__(self, "labelled", tuple(self.labelled))
        if not all(isinstance(number, Integral) for number in self.labelled):
            raise PlaneopsError("`labelled` takes residue numbers, such as `range(1, 77)`.")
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


def of_shifts(knowledge: Knowledge) -> Knowledge:
    """The part that `expected_with` uses."""
    structure = knowledge.secondary_structure
    return Knowledge(
        secondary_structure=structure, predicted=knowledge.predicted, related=knowledge.related
    )


def expected_with(
    sequence: Sequence, conditions: Conditions, disordered: bool, knowledge: Knowledge
) -> Expected:
    """The shifts to expect, given predictions, secondary structure and a related assignment."""
    predicted = transferred(knowledge.predicted, sequence).ppm if knowledge.predicted else None
    expected = expect(sequence, conditions, disordered=disordered, predicted=predicted)
    structure = knowledge.secondary_structure.items()
    expected = with_structure(expected, {index_of(sequence, n): kind for n, kind in structure})
    if knowledge.related:
        expected = with_related(expected, transferred(knowledge.related, sequence).array(ATOMS))
    return expected


def positions_in(knowledge: Knowledge) -> Iterator[Position]:
    """Those that must be an amide's, and have not been found yet."""
    for statement in _statements(knowledge):
        if not (isinstance(statement, SeenShift) or getattr(statement, "listed", False)):
            yield from (x for x in amides_in(statement).values() if not isinstance(x, Amide))


def amides_named(located: Knowledge) -> set[Amide]:
    return {amide for each in _statements(located) for amide in amides_in(each).values()}


def identified(knowledge: Knowledge, amides: Amides, within: Floats) -> Knowledge:
    """With ids for positions, and without the statements whose amides are not in the table."""

    def find(named: Named) -> Amide | None:
        if isinstance(named, Amide):
            return named
        row = amides.find(named, within)
        return row and Amide(row.id, *named)  # messages quote the user's own numbers

    def each_of(statements: Iterable[Any]) -> Iterator[Any]:
        for statement in statements:
            found = {key: find(named) for key, named in amides_in(statement).items()}
            if all(found.values()):
                yield replace(statement, **found)

    found: dict[str, Any] = {name: tuple(each_of(getattr(knowledge, name))) for name in STATEMENTS}
    return replace(knowledge, amides=tuple(filter(None, map(find, knowledge.amides))), **found)


def located(knowledge: Knowledge, amides: Amides) -> Knowledge:
    """As `identified`, but only the odd peak of a list may have no amide: a side chain's, say."""
    tolerances = zip("HN", NAMED, strict=True)
    reach = np.array([knowledge.tolerances.get(atom, ppm) for atom, ppm in tolerances])
    for position in positions_in(knowledge):
        if not amides.find(position, reach):
            nearest = amides.find(position, 1e6 * reach)
            hint = f"; the nearest is at {at(nearest)}" if nearest else ""
            raise PlaneopsError(
                f"No spin system lies within {reach[0]:g} ppm in H and {reach[1]:g} in N of the "
                f"amide named as {at(position)}{hint}. Give H and then N as the HSQC shows them, "
                "or widen the tolerances of H and N."
            )
    found = identified(knowledge, amides, reach)
    kept, listed = (sum(each.listed for each in these.types) for these in (found, knowledge))
    if kept < listed / 2:
        raise PlaneopsError(
            f"Only {kept} of the {listed} peaks that are listed for residue types lie on a spin "
            "system. Reference those lists like the HSQC, or widen the tolerances of H and N."
        )
    return found


def informed(evidence: Evidence, knowledge: Knowledge) -> Evidence:
    """With the user's statements, once they are `located`, and the user's scoring."""
    systems = as_read_by_hand(evidence.systems, knowledge.amides, knowledge.shifts)
    evidence = replace(evidence, systems=with_tolerances(systems, knowledge.tolerances))
    if knowledge.weights or knowledge.equation:
        equation = parse(knowledge.equation) if knowledge.equation else None
        evidence = replace(evidence, links=weighted_links(evidence, knowledge.weights, equation))
    types = _typed(evidence, knowledge.types)
    sure = _certainties(evidence, knowledge, types)
    fixed = {residue: system for residue, (system, _) in sure.system_at.items()}
    joined = tuple((first, second) for first, (second, _) in sure.after.items())
    evidence = replace(evidence, fixed=fixed, joined=joined)
    if knowledge.forbidden or types or knowledge.labelled:
        evidence = replace(evidence, bias=_bias(evidence, knowledge, types))
    if knowledge.forbidden_links:
        evidence = replace(evidence, links=_parted(evidence, knowledge.forbidden_links))
    return evidence


def _statements(knowledge: Knowledge) -> Iterator[Any]:
    return (each for name in STATEMENTS for each in getattr(knowledge, name))


def _check(option: str, given: Iterable[str], allowed: Iterable[str]) -> None:
    if unknown := sorted(set(given) - set(allowed)):
        raise PlaneopsError(f"`{option}` has {unknown[0]!r}. Choose from {', '.join(allowed)}.")


def _around(evidence: Evidence, amide: Named, within: Floats = SAME_POSITION) -> list[int]:
    """Its spin system, and then those that lie on it."""
    assert isinstance(amide, Amide)
    own = evidence.index[amide]
    gaps = (np.abs(evidence.positions - evidence.positions[own]) / within).max(axis=1)
    gaps[own] = -1
    return np.argsort(gaps, kind="stable")[: (gaps < 1).sum()].tolist()


def _certainties(evidence: Evidence, knowledge: Knowledge, types: Types) -> Certainties:
    sequence, sure = evidence.sequence, Certainties(evidence.sequence)
    twins = partial(_around, evidence, within=WRITTEN)  # which no position can tell apart
    for ban in knowledge.forbidden:
        for system in twins(ban.amide):
            sure.banned[index_of(sequence, ban.residue), system] = f"the forbidden {ban}"
    for residue in _unlabelled(sequence, knowledge):
        banned = product([residue], range(len(evidence.systems)))
        sure.banned.update(dict.fromkeys(banned, "the residues that are `labelled`"))
    for link in knowledge.forbidden_links:
        for pair in product(twins(link.first), twins(link.second)):
            sure.parted[pair] = f"the forbidden {link}"
    for system, stated in types.items():
        for each in (each for each in stated if not each.listed):
            for residue in np.flatnonzero(~each.fits(sequence)).tolist():
                sure.banned[residue, system] = f"the {each}"

    for placement in knowledge.fixed:
        residue, systems = index_of(sequence, placement.residue), twins(placement.amide)
        if len(systems) > 1:
            systems.sort(key=partial(_misfit, evidence, residue))
        if all(k in sure.residue_of for k in systems):  # only then may an overlapping one serve
            systems += _around(evidence, placement.amide)
        options = [(residue, k) for k in systems]
        sure = _first_possible(sure.placing, options, f"the fixed {placement}")
    for link in knowledge.fixed_links:
        options = list(product(twins(link.first), twins(link.second)))
        options.sort(key=partial(_mismatch, evidence, sure))
        sure = _first_possible(sure.joining, options, f"the fixed {link}")
    return sure


def _unlabelled(sequence: Sequence, knowledge: Knowledge) -> list[int]:
    labelled = {index_of(sequence, number) for number in knowledge.labelled}
    return [k for k in range(len(sequence)) if labelled and k not in labelled]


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


def _typed(evidence: Evidence, types: Iterable[ResidueType]) -> Types:
    """Of several spin systems on one root, there is no telling which has the type."""
    sequence, stated = evidence.sequence, Types()
    for each in types:
        if not each.fits(sequence).any():
            raise PlaneopsError(f"No residue of the sequence fits the {each}. Check its letters.")
        system, *others = _around(evidence, each.amide, SAME_POSITION if each.listed else WRITTEN)
        if not others:
            stated.setdefault(system, []).append(each)
    for these in stated.values():
        for one, other in combinations((each for each in these if not each.listed), 2):
            if not (one.fits(sequence) & other.fits(sequence)).any():
                raise contradiction(f"the {one}", f"the {other}")
    return stated


def _bias(evidence: Evidence, knowledge: Knowledge, types: Types) -> Floats:
    sequence = evidence.sequence
    bias = np.zeros((len(sequence), len(evidence.systems)))
    for system, stated in types.items():
        for each in stated:
            likelihood = np.where(each.fits(sequence), 1, WRONG_TYPE)
            bias[:, system] += np.log(likelihood / likelihood.mean())
    bias[_unlabelled(sequence, knowledge)] = -np.inf
    for ban in knowledge.forbidden:
        bias[index_of(sequence, ban.residue), _around(evidence, ban.amide)] = -np.inf
    for pair in evidence.fixed.items():
        bias[pair] = 0
    return bias if evidence.bias is None else bias + evidence.bias


def _parted(evidence: Evidence, bans: Iterable[Link]) -> Floats:
    links = np.zeros((len(evidence.systems),) * 2)
    for ban in bans:
        links[np.ix_(_around(evidence, ban.first), _around(evidence, ban.second))] = -np.inf
    for pair in evidence.joined:
        links[pair] = 0
    for residue, system in evidence.fixed.items():
        if residue + 1 in evidence.fixed:
            links[system, evidence.fixed[residue + 1]] = 0
    return links if evidence.links is None else links + evidence.links
