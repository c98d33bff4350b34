"""How sure one assignment is, for the methods that end with a single answer.

A search that commits itself forgets the alternatives, so the margins of its own decisions are far
too confident on sparse data. Its answer is weighed in the shared model instead. A residue gets the
probability that the sum over all assignments (`belief`) gives its spin system. That sum can settle
on the wrong arrangement, so where the method's differs, their exact weights decide between them.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.special import expit

from planeops.arrays import Floats, Indices, Values
from planeops.mapping.methods.belief import belief
from planeops.mapping.model.exchanges import best_chain
from planeops.mapping.model.scores import BLANK, Scores


def confidence(scores: Scores, systems: Indices) -> Floats:
    """(residue, state): probabilities, given each residue's spin system or BLANK."""
    chosen = systems[:, None] == scores.states.system
    # With nowhere else to go, a spin system still chooses its hypothesis, or to be left over.
    occupancy = belief(replace(scores, own=np.vstack([scores.own[:-1] * chosen, scores.own[-1]])))
    held = occupancy.sum(axis=1, dtype=float)
    chain = _lawful(scores, np.where(held > 0, occupancy.argmax(axis=1), BLANK), held)
    overall = belief(scores)
    most = np.maximum((overall * chosen).sum(axis=1), _won(scores, chain, overall))
    return occupancy * ((chain != BLANK) * np.minimum(most / (held + 1e-300), 1))[:, None]


def _lawful(scores: Scores, chain: Indices, held: Floats) -> Indices:
    """Without the less likely end of any link that the user's constraints exclude."""
    rows = np.arange(len(chain) - 1)
    while len(excluded := np.flatnonzero(scores.link(rows, chain[:-1], chain[1:]) <= 0)):
        worth = np.where(chain == BLANK, np.inf, held)
        chain[excluded + (worth[excluded + 1] < worth[excluded])] = BLANK
    return chain


def _won(scores: Scores, chain: Indices, overall: Values) -> Floats:
    """(residue,): what the chain wins, by its weight, of a different likeliest chain's probability.

    Differences that adjoin or share a spin system are one dispute, and are decided together.
    """
    rival, system = best_chain(scores, overall, 0.5), np.r_[scores.states.system, BLANK]
    stake = (overall * (system[rival, None] == system[:-1])).sum(axis=1)
    stake[rival == BLANK] = 1 - overall[rival == BLANK].sum(axis=1)
    residues = np.flatnonzero(system[chain] != system[rival])
    ours, theirs = system[chain[residues], None], system[rival[residues]]
    tied = (residues[:, None] + 1 == residues) | ((ours == theirs) & (theirs != BLANK))
    count, disputes = sparse.csgraph.connected_components(tied, directed=False)
    won, weight = np.zeros(len(chain)), scores.log_weight(chain)
    for dispute in (residues[disputes == k] for k in range(count)):
        conceded = chain.copy()
        conceded[dispute] = rival[dispute]
        # An unsure rival stands for many assignments, and is not beaten by outweighing one.
        firm = (2 * stake[dispute].min() - 1).clip(0)
        won[dispute] = firm * expit(weight - scores.log_weight(conceded))
    return won
