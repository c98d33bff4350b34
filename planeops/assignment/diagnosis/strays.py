"""Linked amides that belong nowhere in the sequence: a tag, a shed peptide or a second state."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planeops.amides import at
from planeops.assignment.diagnosis.sequence import likely_types
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import Evidence
from planeops.mapping.model.links import CHAIN_ENDS
from planeops.mapping.model.matching import Matching
from planeops.mapping.model.scores import BLANK, score
from planeops.mapping.placement import stretch_probabilities
from planeops.protein.coil import Conditions
from planeops.protein.expected import DISORDERED_SHARES
from planeops.systems.side_chain_amides import by_position

# All were chosen on the benchmark.
SHORTEST = 3  # amides; two match by chance too often
LINKED = 0.7  # probability of a link within a stretch
LIKELY = 0.5  # probability from which a place is named


def strays(mapped: Assignment, conditions: Conditions) -> Iterator[str]:
    """A sentence for each stretch, with its likely sequence."""
    evidence, sequence = mapped.evidence, mapped.evidence.sequence
    unfolded = np.tile(DISORDERED_SHARES, (len(sequence), 1))
    for stretch in _stretches(mapped):
        systems = tuple(evidence.systems[k] for k in stretch)
        scores = score(Evidence(sequence, replace(evidence.expected, states=unfolded), systems))
        places = stretch_probabilities(scores, range(len(systems)))
        start = int(places.argmax())
        if places[start] > LIKELY:
            n = sequence.first + start
            first, last = sequence.label(n), sequence.label(n + len(systems) - 1)
            letters = sequence.letters[start : start + len(systems)]
            like = f"an unfolded copy of {first} to {last} ({letters}), as a shed peptide would"
        else:
            like = f"{_spelt(mapped, stretch, conditions)}, perhaps of a tag"
        where = ", ".join(at(system.amide) for system in systems)
        yield (
            f"{len(systems)} linked amides have no place in the sequence ({where}). "
            f"They look like {like}."
        )


def _stretches(mapped: Assignment) -> Iterator[list[int]]:
    """Spin systems, from the N end."""
    scores, evidence = mapped.scores, mapped.evidence
    astray = scores.stray * len(evidence.sequence) * evidence.stray_odds()
    astray *= 1 - mapped.held.sum(axis=0)
    # An NH2's protons show each other's carbons, and so seem linked.
    backbone = [by_position(system.H, system.N) is None for system in evidence.systems]
    free = np.flatnonzero((astray > LIKELY) & (scores.parents == BLANK) & backbone)
    if len(free) < SHORTEST:
        return
    odds = scores.free_links[np.ix_(free, free)] * (1 - CHAIN_ENDS) / len(free)
    matching = Matching.of(odds)
    chances = np.array([matching.probabilities(k) for k in range(len(free))])
    after = dict(free[np.argwhere(chances > LINKED)].tolist())
    for first in sorted(after.keys() - set(after.values())):
        stretch = [first]
        while stretch[-1] in after and after[stretch[-1]] not in stretch:
            stretch.append(after[stretch[-1]])
        if len(stretch) >= SHORTEST:
            yield stretch


def _spelt(mapped: Assignment, stretch: list[int], conditions: Conditions) -> str:
    """As if unfolded."""
    states, odds = mapped.scores.states, mapped.scores.hypothesis_odds
    best = [np.argmax(odds * (states.system == k)) for k in stretch]
    return likely_types(states.own[best], conditions, disordered=True)
