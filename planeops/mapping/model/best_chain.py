"""From the probabilities of states to one assignment."""

import numpy as np
import scipy

from planeops.arrays import Floats, Indices, Values
from planeops.mapping.model.scores import BLANK, Scores


def best_chain(scores: Scores, occupancy: Floats | Values, least: float) -> Indices:
    """For each residue a state, or BLANK if none has `least` probability; no system twice."""
    held = scores.states.by_system(occupancy)
    residues, systems = scipy.optimize.linear_sum_assignment(held, maximize=True)
    bounds = np.r_[scores.states.starts, occupancy.shape[1]]
    pairs = zip(residues, bounds[systems], bounds[systems + 1], strict=True)
    states = [start + occupancy[residue, start:stop].argmax() for residue, start, stop in pairs]
    chain = np.full(len(held), BLANK)
    chain[residues] = np.where(held[residues, systems] > least, states, BLANK)
    # Two residues' separate best guesses may make a link that is forbidden. The weaker one goes.
    belief = np.where(chain == BLANK, np.inf, occupancy[np.arange(len(chain)), chain])
    for k in np.flatnonzero(scores.link(np.arange(len(chain) - 1), chain[:-1], chain[1:]) == 0):
        if BLANK not in chain[k : k + 2]:
            chain[k + belief[k : k + 2].argmin()] = BLANK
    return chain
