"""Where the sequence repeats itself, and where it seems not to be the sample's."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, takewhile
from operator import eq

import numpy as np

from planeops.arrays import Floats
from planeops.certainty import CONFIDENT, WORTH_NAMING
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.mapping.model.scores import BLANK, in_runs
from planeops.notes import some
from planeops.project.settings_file import FILE_NAME
from planeops.protein.coil import ATOMS, Conditions
from planeops.protein.expected import expect
from planeops.protein.sequence import AMINO_ACIDS, UNKNOWN, Sequence

SHORTEST_REPEAT = 5  # residues; shorter ones recur by chance in most proteins
FEWEST_IN_REPEAT = 3  # doubtful residues, for which a repeat is worth a warning
LONGEST_GAP = 6  # steps between two sure residues, along which links are followed
LIKELY = 0.5  # probability from which a type is named


def copies(mapped: Assignment) -> dict[int, list[int]]:
    """For each doubtful residue, those of a repeat that its amide fits as well."""
    letters, found = mapped.evidence.sequence.letters, {}
    doubtful = (mapped.systems != BLANK) & (mapped.probability < CONFIDENT)
    for k in np.flatnonzero(doubtful).tolist():
        rivals = np.flatnonzero(mapped.held[:, mapped.systems[k]] > WORTH_NAMING).tolist()
        alike = (r for r in rivals if len(_repeat(letters, k, r)) >= SHORTEST_REPEAT)
        found[k] = [r for r in alike if r != k]
    return {k: rivals for k, rivals in found.items() if rivals}


def repeats(mapped: Assignment) -> Iterator[str]:
    """A sentence for each that leaves residues in doubt. A run of one type is no copy to label."""
    sequence = mapped.evidence.sequence
    pairs = (sorted((k, r)) for k, rivals in copies(mapped).items() for r in rivals)
    spans = ((_repeat(sequence.letters, a, b), b - a) for a, b in pairs)
    counts = Counter((span, apart) for span, apart in spans if apart >= SHORTEST_REPEAT)
    for (span, apart), count in counts.most_common(FEWEST_IN_REPEAT):
        if count >= FEWEST_IN_REPEAT:
            first, last = sequence.first + span[0], sequence.first + span[-1]
            yield (
                f"The sequence of residues {first} to {last} repeats from {first + apart} to "
                f"{last + apart}, and {count} amides fit either copy. If only a part of the chain "
                f'is labelled, say which, as `labelled = ["{first}-{last}"]` under [knowledge] in '
                f"{FILE_NAME}."
            )


def other_types(mapped: Assignment, conditions: Conditions, disordered: bool) -> dict[int, str]:
    """The sure residues that are not of the sequence's type, with the type that they look like."""
    odd = np.flatnonzero((mapped.other_type > CONFIDENT) & (mapped.probability >= CONFIDENT))
    if not len(odd):
        return {}
    types = likely_types(mapped.scores.states.own[mapped.chain[odd]], conditions, disordered)
    letters = mapped.evidence.sequence.letters
    return {k: aa for k, aa in zip(odd.tolist(), types, strict=True) if aa != letters[k]}


def errors(mapped: Assignment, types: dict[int, str]) -> Iterator[str]:
    """Residues of `other_types`, and places where the sequence has too many or too few."""
    sequence, systems = mapped.evidence.sequence, mapped.systems.tolist()
    labels = [sequence.label(n) for n in sequence.numbers]
    if types:
        named = (labels[k] + (f" (like {aa})" if aa != UNKNOWN else "") for k, aa in types.items())
        yield (
            f"The links are clear, but the shifts do not suit the type of {some(named, 12)}. Is "
            "the sequence this sample's there?"
        )
    hidden, after = in_runs(sequence.letters), dict(np.transpose(mapped.clear_links).tolist())
    for a, b in pairwise(np.flatnonzero(mapped.probability >= CONFIDENT).tolist()):
        system, steps = after.get(systems[a], BLANK), 1
        while system not in (BLANK, systems[b]) and steps < LONGEST_GAP:
            system, steps = after.get(system, BLANK), steps + 1
        linked = system == systems[b] and b - a <= LONGEST_GAP
        if linked and steps != b - a and not hidden[a + 1 : b].any():
            yield (
                f"Between {labels[a]} and {labels[b]} the sequence has {_residues(b - a - 1)}, but "
                f"the links show {_residues(steps - 1)}. Check the sequence there."
            )


def likely_types(shifts: Floats, conditions: Conditions, disordered: bool) -> str:
    """By the carbons of each row of shifts. X stands for a type that is unsure."""
    carbons = np.where(np.isin(ATOMS, SEQUENTIAL), shifts, np.nan)
    # Glutamine is the neighbour that changes nothing.
    between = Sequence("QQ" + "".join(f"{aa}QQ" for aa in AMINO_ACIDS))
    density = expect(between, conditions, disordered=disordered).density(carbons)[2::3] + 1e-300
    density[AMINO_ACIDS.index("P")] = 0
    chances = density / density.sum(axis=0)
    return "".join(AMINO_ACIDS[p.argmax()] if p.max() > LIKELY else UNKNOWN for p in chances.T)


def _repeat(letters: str, a: int, b: int) -> range:
    """The residues around `a` whose types recur around `b`."""

    def same(ours: str, theirs: str) -> int:
        return len(list(takewhile(bool, map(eq, ours, theirs))))

    back, on = same(letters[a::-1], letters[b::-1]), same(letters[a:], letters[b:])
    return range(a + 1 - back, a + on)


def _residues(count: int) -> str:
    return {0: "no residue", 1: "one residue"}.get(count, f"{count} residues")
