"""Why a residue is unassigned or doubtful."""

from collections.abc import Collection

import numpy as np

from planeops.amides import at
from planeops.assignment.diagnosis.sequence import copies
from planeops.certainty import CONFIDENT
from planeops.mapping.methods.consensus import disagreements
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.scores import BLANK


def remarks(mapped: Assignment, odd: Collection[int], labelled: Collection[int]) -> dict[int, str]:
    """By residue number. `odd` are the indices of those that seem to be of another type."""
    sequence, systems = mapped.evidence.sequence, mapped.evidence.systems
    sure = np.pad(mapped.probability >= CONFIDENT, 1)
    found, places = {}, {BLANK: "none"} | {k: at(each.amide) for k, each in enumerate(systems)}
    repeated = copies(mapped)
    for k, number in enumerate(sequence.numbers):
        rivals = [f"{places[s]} ({p:.2f})" for s, p in mapped.runners_up(k)]
        if sequence.letters[k] == "P":
            found[number] = "proline has no amide"
        elif k == 0:
            found[number] = "the N-terminal amine exchanges too fast to be seen"
        elif k in odd:
            found[number] = "its shifts do not suit its type; is the sequence right here?"
        elif sure[k + 1]:
            continue
        elif number not in labelled:
            found[number] = "it is not labelled"
        elif k in repeated:
            others = " and ".join(sequence.label(sequence.first + r) for r in repeated[k])
            found[number] = f"the sequence repeats, and its amide fits {others} too"
        elif mapped.held[k].sum() < 0.5 and mapped.systems[k] != BLANK:
            found[number] = (
                f"it may be invisible; {places[mapped.systems[k]]} fits, but is a mere guess"
            )
        elif mapped.held[k].sum() < 0.5 and (sure[k] or sure[k + 2]):
            found[number] = "no amide matches its neighbours; it may be broadened, or overlapped"
        elif mapped.held[k].sum() < 0.5:
            found[number] = "no free amide fits, and no assigned neighbour says where to look"
        elif rivals:
            found[number] = f"other amides also fit: {', '.join(rivals)}"
        else:
            found[number] = "its amide is weakly linked, and may be another residue's or none"
    for k, opinions in disagreements(mapped).items():
        votes = (f"{method} {places[s]}" for method, (s, _) in opinions.items())
        found[sequence.first + k] = f"the methods disagree: {', '.join(votes)}"
    return found
