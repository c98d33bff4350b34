"""Mean-field annealing with the chain treated exactly: the default method's search.

Buchler et al. (1997, J Magn Reson 125:34) let each spin system occupy every residue in part, and
cool the occupancies under the average field of their neighbours. Averaging a link loses what
matters most about it: that a segment moves as one. Here the links along the sequence are summed
exactly, forward and backward, and only the rule that a spin system is used once is a mean field,
with each residue's own effect on it removed (belief propagation).

Spin systems that are left over may form chains of their own, as those of a tag that the sequence
lacks would. So good links alone never force a segment onto the sequence.

A mean field counts the rivalry between two stretches once for each of their residues, and so
freezes on one arrangement even when another is as good. The probabilities are `sampler.py`'s.
"""

from dataclasses import replace

import numpy as np

from planeops.arrays import Floats, Indices, Values, sums_by
from planeops.mapping.methods.trellis import Trellis
from planeops.mapping.model.best_chain import best_chain
from planeops.mapping.model.scores import BLANK, FAINTEST_STRAY_LINK, Scores

# All were chosen on the benchmark.
SCHEDULE = ((0.3, 5), (0.45, 5), (0.65, 6), (1.0, 8), (1.0, 16))  # inverse temperature, sweeps
DAMPING = 0.6  # share of the last field that is kept in a sweep
CONVERGED = 0.01  # largest change of an occupancy in a sweep
HELD = 0.3  # occupancy from which a state is part of the search's answer
PRICES = 1e-6, 1e30  # bounds on what a spin system is worth elsewhere, against overflow


Known = tuple[Indices, Indices, Floats]  # cells' residues, states and probabilities


def annealed(scores: Scores, eagerness: float = 1) -> Indices:
    """(residue,): the state, or BLANK, that the search ends on.

    `eagerness` favours every place, so that stretches are tried which would be left over.
    """
    scores = replace(scores, blank=scores.blank / eagerness)
    return best_chain(scores, belief(scores), HELD)


def belief(scores: Scores) -> Values:
    """(residue, state): occupancies."""
    field = np.ones((len(scores.own) - 1, len(scores.spare)), np.float32)
    known: Known = (np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    for beta, sweeps in SCHEDULE:
        known = _converged(Trellis.of(scores, _promise(scores, field, *known)), field, beta, sweeps)
    found = np.zeros(scores.own[:-1].shape, np.float32)
    found[known[:2]] = known[2]
    return found


def _converged(trellis: Trellis, field: Values, beta: float, sweeps: int) -> Known:
    """At one temperature. It updates `field`: (residue, system), how free the system is for it."""
    scores, count, filled = trellis.scores, field.shape[1], trellis.state != BLANK
    sums, spare = trellis.sums(beta), _Spare(scores, beta)
    residue, state = trellis.residue[filled], trellis.state[filled]
    pairs, pair = np.unique(residue * count + scores.states.system[state], return_inverse=True)
    rows, columns = np.divmod(pairs, count)
    pull = field[rows, columns].astype(float)
    held: Floats = np.zeros(len(pairs))
    weights, blank = np.ones(len(filled)), np.zeros(len(field))
    for _ in range(sweeps):
        weights[filled] = pull[pair]
        occupancy = sums.probabilities(weights)
        blank[trellis.residue[~filled]] = occupancy[~filled]
        last, held = held, sums_by(pair, occupancy[filled], len(pairs))
        demand = held / pull / np.maximum(blank[rows] + _rest(held, rows), 1e-30)
        wanted = sums_by(columns, demand, count)
        left_over = spare.weights(wanted)
        rivals = left_over[columns] + _rest(demand, columns)
        pull = pull**DAMPING * np.clip(rivals, *PRICES) ** (DAMPING - 1)
        if np.abs(held - last).max(initial=0) < CONVERGED:
            break
    field[:] = 1 / np.clip(left_over + wanted, *PRICES)
    field[rows, columns] = pull
    return residue, state, occupancy[filled]


def _promise(
    scores: Scores, field: Values, residue: Indices, state: Indices, so_far: Floats
) -> Values:
    """(residue, state): each cell's probability by its types alone, or by its links if higher."""
    promise = field.take(scores.states.system, axis=1)
    promise *= scores.own[:-1]
    promise[1:] *= scores.before[:-2]
    promise /= scores.blank[:-1, None] + promise.sum(axis=1, keepdims=True) + 1e-36
    promise[residue, state] = np.maximum(promise[residue, state], so_far)
    # What the user has decided holds however badly it fits.
    joined = np.flatnonzero(scores.ends * scores.begins == 0)
    promise[:, joined] = scores.own[:-1, joined] > 0
    return promise


def _rest(values: Floats, group: Indices) -> Floats:
    """For each entry, the sum of the others in its group; exact even beside a far larger entry."""
    total = np.bincount(group, values)[group]
    top = values > 3 * (total - values)
    return np.where(top, np.bincount(group, values * ~top)[group], total - values)


class _Spare:
    """The weight of leaving each spin system over, alone or in a chain of such."""

    def __init__(self, scores: Scores, beta: float) -> None:
        self.allowed = scores.spare
        odds = scores.stray_links
        self.first, self.second = np.nonzero(odds > FAINTEST_STRAY_LINK ** (1 / beta))
        self.odds = odds[self.first, self.second] ** beta
        self.onward, self.back = np.zeros((2, len(self.odds)))

    def weights(self, demand: Floats) -> Floats:
        """`demand` is the weight of placing each on the sequence instead."""
        first, second, count = self.first, self.second, len(demand)
        entered = 1 + np.bincount(second, self.onward, count)
        continued = 1 + np.bincount(first, self.back, count)
        for message, here, own, rival, returned in (
            (self.onward, first, entered, continued, self.back.copy()),
            (self.back, second, continued, entered, self.onward.copy()),
        ):
            free = (own * self.allowed)[here]
            without = np.maximum(rival[here] - returned, 1)
            message *= DAMPING
            message += (1 - DAMPING) * self.odds * free / (demand[here] + free * without + 1e-30)
        return entered * continued * self.allowed
