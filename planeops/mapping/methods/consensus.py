"""Several methods' assignments of the same evidence, set against each other.

The leading method's answer stands. Where another puts a different spin system at a residue, or
this one at a different residue, the probability falls by that method's vote: its own probability,
divided by the number of methods. A method that leaves a residue open does not object.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planeops.amides import SAME_POSITION
from planeops.arrays import Floats
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.scores import BLANK

DISPUTED = 0.5  # an objection counts as disagreement if its method finds it likelier than not


def consensus(opinions: Mapping[str, Assignment], leader: str) -> Assignment:
    """The leader's assignment, less sure where the others disagree, and with all `opinions`."""
    led = opinions[leader]
    against = sum(_objection(led, other) for other in opinions.values()) / len(opinions)
    return replace(led, occupancy=led.occupancy * np.c_[1 - against], opinions=opinions)


def disagreements(assignment: Assignment) -> dict[int, dict[str, tuple[int, float]]]:
    """For each disputed residue, each method's spin system (or BLANK) and its probability.

    Empty unless the assignment is a consensus.
    """
    opinions = assignment.opinions
    objections = [_objection(assignment, other) for other in opinions.values()]
    disputed = np.flatnonzero(np.any(np.array(objections) > DISPUTED, axis=0)).tolist()
    return {
        k: {name: (int(x.systems[k]), float(x.probability[k])) for name, x in opinions.items()}
        for k in disputed
    }


def _objection(led: Assignment, other: Assignment) -> Floats:
    """(residue,): the probability of the other's surest claim that contradicts this one."""
    amides = led.evidence.positions
    alike = (np.abs(amides[led.systems] - amides[other.systems]) < SAME_POSITION).all(axis=1)
    claims = np.zeros(len(amides) + 1)  # by spin system; the last is BLANK's
    claims[other.systems] = other.probability
    agreed = alike & (other.systems != BLANK)
    objection = np.maximum(other.probability, claims[led.systems])
    return np.where(agreed | (led.systems == BLANK), 0, objection)
