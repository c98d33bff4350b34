"""How sure one assignment is, for the methods that end with a single answer.

A search that commits itself forgets the alternatives, so the margins of its own decisions are far
too confident on sparse data. Its answer is weighed in the shared model instead: the sampler starts
from it and from the default's, and a residue gets the probability of the method's spin system.
"""

from dataclasses import replace

import numpy as np

from planeops.arrays import Floats, Indices, Values
from planeops.mapping.methods.belief import annealed, belief
from planeops.mapping.methods.sampler import sampled
from planeops.mapping.model.scores import BLANK, Scores


def confidence(scores: Scores, systems: Indices) -> Values:
    """(residue, state): probabilities, given each residue's spin system or BLANK."""
    chosen = systems[:, None] == scores.states.system
    # With nowhere else to go, a spin system still chooses its hypothesis, or to be left over.
    occupancy = belief(replace(scores, own=np.vstack([scores.own[:-1] * chosen, scores.own[-1]])))
    held = occupancy.sum(axis=1, dtype=float)
    chain = _lawful(scores, np.where(held > 0, occupancy.argmax(axis=1), BLANK), held)
    return sampled(scores, [chain, annealed(scores)]) * (chosen & (chain != BLANK)[:, None])


def _lawful(scores: Scores, chain: Indices, held: Floats) -> Indices:
    """Without the less likely end of any link that the user's constraints exclude."""
    rows = np.arange(len(chain) - 1)
    while len(excluded := np.flatnonzero(scores.link(rows, chain[:-1], chain[1:]) <= 0)):
        worth = np.where(chain == BLANK, np.inf, held)
        chain[excluded + (worth[excluded + 1] < worth[excluded])] = BLANK
    return chain
