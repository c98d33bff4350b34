"""From decisions to the result, which the window shows and an export writes; and back."""

from collections.abc import Iterator
from dataclasses import replace

from planeops.amides import MAIN_CHAIN, Amide
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.manual.probabilities import held_by, stands
from planeops.assignment.result import (
    SURE,
    AssignedProtein,
    AssignedResidue,
    AssignedShift,
    Residues,
    amide_shifts,
    with_peaks,
)
from planeops.assignment.sample import Sample
from planeops.certainty import CONFIDENT
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.knowledge.statements import Link, Placement, SeenShift
from planeops.mapping.model.assignment import SAME_SHIFT, Assignment
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.mapping.placement import map_as_given
from planeops.project.decisions import Adjust, Enter, Guess, Propose, unexplained
from planeops.project.session_format import DIGITS, stored
from planeops.protein.shifts import Atom


def applied(decisions: Decisions, sample: Sample) -> AssignedProtein:
    """`sample` has the spin systems of the decisions' table. Nothing is mapped again."""
    linker, first = sample.linker, decisions.sequence.first
    held, index = held_by(decisions, linker), linker.evidence.index
    given = {n - first: (index[r.amide], r.probability) for n, r in held.items() if r.amide}
    fixed = {n - first: index[amide] for amide, n in decisions.numbers.items()}
    joined = tuple((index[a], index[b]) for a, b in decisions.links.items())
    evidence = replace(linker.evidence, fixed=fixed, joined=joined)
    mapped = map_as_given(evidence, linker.scores, given)
    # What the automatic assignment gave of no residue, it had reason to withhold.
    atoms = {atom for guess in decisions.guesses.values() for atom in guess.shifts} & {*SEQUENTIAL}
    mapped = replace(mapped, withheld=tuple(a for a in SEQUENTIAL if atoms and a not in atoms))

    numbers = decisions.sequence.numbers
    shifts = {n: dict(_shifts(decisions, held, mapped, n, bool(atoms))) for n in numbers}
    by_hand: dict[Atom, float | None] = {}
    for (n, atom), ppm, chance in _set_by_hand(decisions, held):
        by_hand[n, atom] = ppm
        if ppm is None or (decisions.sequence.aa(n), atom) == ("G", "CB") or n not in shifts:
            shifts.get(n, {}).pop(atom, None)
        elif atom in SEQUENTIAL:
            shifts[n][atom] = AssignedShift(ppm, chance)
        elif atom in shifts[n]:  # H or N, which are no surer than their amide
            shifts[n][atom] = shifts[n][atom]._replace(ppm=ppm)
    residues = {n: replace(held.get(n) or _empty(decisions, n), shifts=shifts[n]) for n in shifts}

    amides = [residue.amide for residue in held.values() if residue.amide]
    labels = {a: each for a, each in decisions.guessed_labels.items() if a not in amides}
    labels |= decisions.labels
    return AssignedProtein(
        sample,
        sample.systems(),
        decisions.amides.updated(amides),
        mapped,
        with_peaks(residues, sample.systems(), mapped, by_hand),
        {a: e for a, e in labels.items() if e.kind != MAIN_CHAIN and a not in decisions.named},
        warnings=sample.dataset.warnings,
        by_hand=by_hand,
        by_hand_labels=decisions.labels,
    )


def knowledge_of(decisions: Decisions, result: AssignedProtein) -> Knowledge:
    """A typed shift is that of the sure amides which show it."""
    roots, seen = set(decisions.table(guessed=False).backbone), []
    sure = {n: residue.amide for n, residue in result.residues.items() if residue.status == SURE}
    for amide, each in _shifts_in_force(decisions):
        if each.ppm is None or each.atom not in SEQUENTIAL:
            continue
        if isinstance(each, Enter):
            witnesses = {offset: sure.get(each.residue - offset) for offset in (0, -1)}
        else:
            witnesses = {_offset(each): amide}
        seen += [SeenShift(a, k, each.atom, each.ppm) for k, a in witnesses.items() if a]
    vouched = {*filter(decisions.is_added, decisions.named), *decisions.labels}
    return Knowledge(
        fixed=tuple(Placement(n, amide) for amide, n in sorted(decisions.numbers.items())),
        forbidden=tuple(Placement(n, a) for a, n in sorted(decisions.forbidden) if a in roots),
        fixed_links=tuple(Link(*ends) for ends in sorted(decisions.links.items())),
        forbidden_links=tuple(
            Link(*ends) for ends in sorted(decisions.rejected) if {*ends} <= roots
        ),
        amides=tuple(sorted(vouched & roots)),
        shifts=tuple(seen),
    )


def proposal(result: AssignedProtein) -> Propose:
    """As it is stored, to the same digits, so that it reads back the same."""
    guesses = (
        Guess(
            n,
            stored(result.amides.root(each.amide)) if each.amide else None,
            round(each.probability, DIGITS),
            {atom: round(shift.ppm, DIGITS) for atom, shift in each.shifts.items()},
            tuple((stored(result.amides.root(a)), round(p, DIGITS)) for a, p in each.runners_up),
            each.remark,
        )
        for n, each in result.residues.items()
    )
    minor = (
        replace(label, amide=stored(label.amide), share=round(label.share, DIGITS))
        for label in result.labels.values()
    )
    left = unexplained(stored((peak.H, peak.N)) for peak in result.unexplained)
    return Propose(tuple(guesses), (*minor, *left))


def _empty(decisions: Decisions, n: int) -> AssignedResidue:
    guess = decisions.guesses.get(n, AssignedResidue(n))
    return AssignedResidue(n, remark="you took its amide away" if guess.amide else guess.remark)


def _shifts(
    decisions: Decisions, held: Residues, mapped: Assignment, n: int, stored: bool
) -> Iterator[tuple[str, AssignedShift]]:
    """As guessed, while the residue and the next keep their amides; or else as these show them."""
    guesses = [decisions.guesses.get(k, AssignedResidue(k)) for k in (n, n + 1)]
    now = [held.get(k, AssignedResidue(k)) for k in (n, n + 1)]
    if amide := now[0].amide:
        own = guesses[0].amide if guesses[0].amide and guesses[0].amide == amide else amide
        yield from amide_shifts(decisions.amides.shifts(own), now[0].probability).items()
    chances = [each.probability for each in now if each.amide]
    kept = stored and all(a.amide == b.amide for a, b in zip(guesses, now, strict=True))
    for atom in SEQUENTIAL if chances else ():
        # Beside a doubtful amide, it matters which of the two shows a shift.
        needed = not kept or min(chances) < CONFIDENT
        found = mapped.shift(n - decisions.sequence.first, atom) if needed else None
        if found and not kept:
            yield atom, AssignedShift(*found)
        elif kept and (shift := guesses[0].shifts.get(atom)):
            chance = chances[0] if all(stands(guess, held) for guess in guesses) else min(chances)
            agrees = found and abs(found[0] - shift.ppm) < SAME_SHIFT[atom]
            yield atom, AssignedShift(shift.ppm, found[1] if found and agrees else chance)


def _set_by_hand(
    decisions: Decisions, held: Residues
) -> Iterator[tuple[Atom, float | None, float]]:
    """The latest last. A shift that was dragged is as likely as its amide."""
    for amide, each in _shifts_in_force(decisions):
        if isinstance(each, Enter):
            yield (each.residue, each.atom), each.ppm, 1.0
        else:
            for holder in (residue for residue in held.values() if residue.amide == amide):
                yield (holder.number + _offset(each), each.atom), each.ppm, holder.probability


def _shifts_in_force(decisions: Decisions) -> Iterator[tuple[Amide | None, Adjust | Enter]]:
    """Those that were typed, and the lines that were dragged and left on."""
    dragged = [line for line in decisions.lines.values() if line.used and line.ppm is not None]
    return ((a, each) for a, each in decisions.shifts if isinstance(each, Enter) or each in dragged)


def _offset(line: Adjust) -> int:
    return -1 if line.toward == "n" else 0
