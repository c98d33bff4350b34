"""Why a residue got its amide: the fit of its type, its links, and the runners-up."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planeops.amides import Position, at, position_of
from planeops.arrays import Floats
from planeops.certainty import WORTH_NAMING
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.mapping.model.scores import BLANK
from planeops.protein.coil import ATOMS
from planeops.protein.sequence import index_of

MOST_NAMED = 3


@dataclass(frozen=True)
class TypeFit:
    """How the shifts that an amide shows of one residue suit that residue."""

    residue: str
    shifts: Mapping[str, tuple[float, float, float]]  # by atom: seen, expected and its spread
    likelihood_ratio: float  # to a residue of the sequence picked at random
    types: Mapping[str, float]  # the likeliest by these shifts alone, with probabilities

    def __str__(self) -> str:
        types = ", ".join(f"{aa} {p:.0%}" for aa, p in self.types.items())
        lines = [f"Fit to {self.residue}: likelihood ratio {self.likelihood_ratio:.3g} ({types})"]
        for atom, (seen, mean, spread) in self.shifts.items():
            lines.append(f"  {atom:<2} {seen:7.2f}, expected {mean:7.2f} +- {spread:.2f}")
        return "\n".join(lines)


@dataclass(frozen=True)
class Support:
    """The link to the amide of a neighbouring residue."""

    residue: str
    amide: Position
    differences: Mapping[str, float]  # ppm by atom: as the later amide sees it, less the earlier
    likelihood_ratio: float  # to two unrelated amides
    fixed: bool

    def __str__(self) -> str:
        gaps = ", ".join(f"{atom} {ppm:+.2f}" for atom, ppm in self.differences.items())
        strength = "fixed" if self.fixed else f"likelihood ratio {self.likelihood_ratio:.3g}"
        shifts = f"{gaps} ppm" if gaps else "no shift in common"
        return f"Link with {self.residue} at {at(self.amide)}: {strength} ({shifts})"


@dataclass(frozen=True)
class Explanation:
    residue: str  # such as "A12"
    amide: Position | None = None
    probability: float = 0.0
    remark: str = ""
    fits: tuple[TypeFit, ...] = ()  # of the residue itself, then of the one before
    links: tuple[Support, ...] = ()
    runners_up: tuple[tuple[Position, float], ...] = ()  # other amides for this residue
    elsewhere: tuple[tuple[str, float], ...] = ()  # other residues for this amide

    def __str__(self) -> str:
        found = "has no amide"
        if self.amide:
            found = f"is the amide at {at(self.amide)}, with probability {self.probability:.3f}"
        lines = [f"{self.residue} {found}. {self.remark}".strip(), *self.fits, *self.links]
        if self.amide and not self.links:
            lines.append("No link supports it: neither neighbour has an amide.")
        rivals = ", ".join(f"{at(amide)} ({p:.2f})" for amide, p in self.runners_up)
        lines.append(f"Other amides for {self.residue}: {rivals or 'none'}")
        if self.amide:
            places = ", ".join(f"{residue} ({p:.2f})" for residue, p in self.elsewhere)
            lines.append(f"Other residues for this amide: {places or 'none'}")
        return "\n".join(map(str, lines))


def explain(assignment: Assignment, residue_number: int) -> Explanation:
    sequence = assignment.evidence.sequence
    residue = index_of(sequence, residue_number)
    system, state = assignment.systems[residue], assignment.chain[residue]
    rivals = assignment.runners_up(residue, MOST_NAMED)
    others = tuple((_amide(assignment, k), p) for k, p in rivals)
    name, remark = sequence.label(residue_number), _remark(assignment, residue)
    explanation = Explanation(name, remark=remark, runners_up=others)
    if system == BLANK:
        return explanation
    states = assignment.scores.states
    sides = (residue, states.own[state]), (residue - 1, states.before[state])
    neighbours = (k for k in (residue - 1, residue + 1) if 0 <= k < len(sequence))
    labels = map(sequence.label, sequence.numbers)
    places = dict(zip(labels, assignment.held[:, system], strict=True))
    del places[explanation.residue]
    return replace(
        explanation,
        amide=_amide(assignment, system),
        probability=float(assignment.probability[residue]),
        fits=tuple(
            _fit(assignment, k, ppm) for k, ppm in sides if k >= 0 and np.isfinite(ppm).any()
        ),
        links=tuple(
            _support(assignment, residue, k) for k in neighbours if assignment.systems[k] != BLANK
        ),
        elsewhere=tuple(_likeliest(places).items()),
    )


def _amide(assignment: Assignment, system: int) -> Position:
    return position_of(assignment.evidence.systems[system].amide)


def _likeliest(probabilities: Mapping[str, float]) -> dict[str, float]:
    ranked = sorted(probabilities.items(), key=lambda pair: -pair[1])[:MOST_NAMED]
    return {name: float(p) for name, p in ranked if p > WORTH_NAMING}


def _remark(assignment: Assignment, residue: int) -> str:
    if residue in assignment.evidence.fixed:
        return "That follows from what was fixed."
    if assignment.systems[residue] != BLANK:
        return ""
    if assignment.evidence.sequence.letters[residue] == "P":
        return "A proline has no amide proton."
    if residue == 0:
        return "The terminal amine exchanges too fast to be seen."
    return "No spin system that is free fits both its type and its neighbours."


def _fit(assignment: Assignment, residue: int, ppm: Floats) -> TypeFit:
    sequence, expected = assignment.evidence.sequence, assignment.evidence.expected
    mean, spread = (moment[residue].tolist() for moment in expected.moments())
    density = expected.density(ppm[None])[:, 0] + 1e-300
    letters = np.array(list(sequence.letters))
    rows = zip(ATOMS, ppm.tolist(), mean, spread, strict=True)
    return TypeFit(
        sequence.label(sequence.first + residue),
        {atom: (seen, centre, sd) for atom, seen, centre, sd in rows if np.isfinite(seen)},
        float(density[residue] / density.mean()),
        _likeliest({aa: density[letters == aa].sum() / density.sum() for aa in sequence.letters}),
    )


def _support(assignment: Assignment, residue: int, neighbour: int) -> Support:
    evidence, scores = assignment.evidence, assignment.scores
    pair = sorted((residue, neighbour))
    (first, second), systems = assignment.chain[pair], tuple(assignment.systems[pair].tolist())
    gaps = dict(zip(ATOMS, scores.states.before[second] - scores.states.own[first], strict=True))
    # The last row of the scores is a residue of any type, so the sequence plays no part.
    linked, alone = scores.link(np.array(-1), np.array([first, BLANK]), second)
    return Support(
        evidence.sequence.label(evidence.sequence.first + neighbour),
        _amide(assignment, assignment.systems[neighbour]),
        {atom: float(gaps[atom]) for atom in SEQUENTIAL if np.isfinite(gaps[atom])},
        float(linked / alone) if alone else np.inf,
        systems in evidence.joined,
    )
