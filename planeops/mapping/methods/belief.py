"""Mean-field annealing with the chain treated exactly: the default mapping method.

Buchler et al. (1997, J Magn Reson 125:34) let each spin system occupy every residue in part, and
cool the occupancies under the average field of their neighbours. Averaging a link loses what
matters most about it: that a segment moves as one. Here the links along the sequence are summed
exactly, forward and backward, and only the rule that a spin system is used once is a mean field,
with each residue's own effect on it removed (belief propagation).

Spin systems that are left over may form chains of their own, as those of a tag that the sequence
lacks would. So good links alone never force a segment onto the sequence.
"""

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.mapping.model.exchanges import tempered
from planeops.mapping.model.matching import others
from planeops.mapping.model.scores import Scores

Edges = tuple[Indices, Indices, Floats]  # first state, second state, factor

# Inverse temperature, and sweeps at it.
SCHEDULE = ((0.3, 5), (0.45, 5), (0.65, 6), (1.0, 24))
DAMPING = 0.6  # share of the last field that is kept in a sweep
SETTLED = 0.01  # largest change of an occupancy in a sweep
NEGLIGIBLE = 1e-3  # a link's likelihood ratio times both its states' fits to their residues
OFF_SEQUENCE_ODDS = 1.0  # that a left-over spin system has a left-over successor


def belief(scores: Scores) -> Floats:
    """(residue, state): occupancies."""
    states = scores.states
    field = np.ones((len(scores.own) - 1, len(scores.spare)))
    held = np.zeros_like(field)
    links = _likely_links(scores)
    for beta, sweeps in SCHEDULE:
        chain, spare = _Chain(scores, links, beta), _Spare(scores, beta)
        for _ in range(sweeps):
            last = held
            occupancy, blank = chain.occupancies(field.take(states.system, axis=1))
            held = states.by_system(occupancy)
            demand = held / field / np.maximum(blank[:, None] + others(held, axis=1), 1e-30)
            rivals = spare.weights(demand.sum(axis=0)) + others(demand, axis=0)
            field = field**DAMPING * np.clip(rivals, 1e-6, 1e40) ** (DAMPING - 1)
            if np.abs(held - last).max() < SETTLED:
                break
    return tempered(scores, occupancy)


def _likely_links(scores: Scores) -> list[Edges]:
    """For each residue, the links to the next whose two states could fit there."""
    match = scores.match.tocoo()
    first, second = match.coords
    gaps, odds = scores.gaps[first], scores.reading_odds
    worth = match.data * scores.before[-1, gaps, second] / scores.before[-1, 0, second]
    worth = (worth * np.sqrt(odds[first] * odds[second])).astype(np.float32)
    fit = np.clip(scores.own[:-1] / (scores.own[-1] + 1e-300), 0, 1e9).astype(np.float32)
    fit[scores.blank[:-1] == 0] = 1e9
    found = []
    for k in range(len(fit) - 1):
        kept = np.flatnonzero(fit[k].take(first) * fit[k + 1].take(second) * worth > NEGLIGIBLE)
        found.append(
            (
                first[kept],
                second[kept],
                match.data[kept] * scores.before[k, gaps[kept], second[kept]],
            )
        )
    return found


class _Chain:
    """The forward-backward sums along the sequence, at one temperature."""

    def __init__(self, scores: Scores, links: list[Edges], beta: float) -> None:
        self.scores, self.own = scores, scores.own[:-1] ** beta
        self.links = [(first, second, factor**beta) for first, second, factor in links]
        self.entering = scores.before[:-1, 0] ** beta * scores.begins
        self.leaving = np.array([scores.breaks**beta, scores.bound, scores.ends])

    def occupancies(self, field: Floats) -> tuple[Floats, Floats]:
        """Of each state and of the blank, at each residue."""
        scores, own, count = self.scores, self.own * field, field.shape[1]
        forward, backward = np.zeros_like(own), np.ones_like(own)
        blank_forward, blank_backward = np.ones(len(own)), np.ones(len(own))
        for k, (first, second, factor) in enumerate(self.links):
            broken, bound, ended = self.leaving @ forward[k]
            state = (blank_forward[k] + broken + bound * scores.opens) * self.entering[k]
            state += np.bincount(second, forward[k].take(first) * factor, count)
            state *= own[k + 1]
            blank = (blank_forward[k] + ended) * scores.blank[k + 1]
            total = state.sum() + blank + 1e-300
            forward[k + 1], blank_forward[k + 1] = state / total, blank / total
        for k, (first, second, factor) in reversed(list(enumerate(self.links))):
            ahead, blank = backward[k + 1] * own[k + 1], blank_backward[k + 1] * scores.blank[k + 1]
            entered = self.entering[k] * ahead
            loose = entered.sum()
            state = np.array([loose, entered @ scores.opens, blank]) @ self.leaving
            state += np.bincount(first, ahead.take(second) * factor, count)
            total = state.max() + blank + loose + 1e-300
            backward[k], blank_backward[k] = state / total, (blank + loose) / total
        forward *= backward
        blanks = blank_forward * blank_backward
        totals = forward.sum(axis=1) + blanks + 1e-300
        return np.divide(forward, totals[:, None], out=forward), blanks / totals


class _Spare:
    """The weight of leaving each spin system over, alone or in a chain of such."""

    def __init__(self, scores: Scores, beta: float) -> None:
        self.allowed = scores.spare
        starting = scores.states.by_system(scores.own[-1] * scores.before[-1, 0])
        odds = (OFF_SEQUENCE_ODDS * scores.free_links * starting) ** beta
        self.first, self.second = np.nonzero(odds > 0.05)
        self.odds = odds[self.first, self.second]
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
