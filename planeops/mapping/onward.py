"""Which spin system comes next to one whose place in the sequence is known.

`model/links.py` weighs a link by how well its shifts agree, against both amides being of any type.
Here each amide is of the type that its place says. With s a hypothesis of the root (or of one that
lies on it), t one of the neighbour, and the factors of `model/scores.py`:

    P(s)       ~ own(s) * before(s) * its link to the amide behind it
    odds(s, t) = link(s, t) * own(t) * before(t) / p(t's peaks | any type) * prior * free(t)
    beyond(t)  = (1 + sum over u of odds(t, u) * beyond(u)) / the same, for residues of any type
    P(s, t)    ~ P(s) * odds(s, t) * beyond(t) ** TRUST,  against P(s) for no neighbour

The link takes the place of `before` for the later residue of the two. `prior` and `free` are the
matching's: the odds of any link, and how little other roots want the neighbour. `beyond` tells
apart the copies of a repeat, which match equally well but lead on to other types.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planeops.amides import SAME_POSITION
from planeops.arrays import Floats, Indices, sums_by
from planeops.mapping.model.evidence import Evidence
from planeops.mapping.model.links import ANY, CHAIN_ENDS, Links, with_rest
from planeops.mapping.model.scores import Scores

# All were chosen on simulated disordered proteins, with `benchmarks/walks.py`.
DEPTH = 5  # residues beyond the neighbour that are looked at
TRUST = 0.5  # in those: it overlooks that they may fit another place as well
SHARED = 0.03  # chance that a root which another residue has is two amides
# The likelihood ratio that a link to such a root counts for, at most. Two amides with the very same
# carbons are a coincidence whether one lies under the other, or is invisible.
MOST_SHARED = 300.0
MISTAKEN = 0.2  # odds that the peaks of another root at the very same position are the ones meant

TINY = 1e-100


@dataclass(frozen=True, eq=False)
class Onward:
    """Steps in one direction. `places` are a root's possible rows, with their probabilities."""

    evidence: Evidence
    scores: Scores
    links: Links
    ahead: bool  # toward the C terminus

    def joint(
        self, system: int, places: Mapping[int, float], behind: int | None
    ) -> tuple[Floats, Floats]:
        """(state,) twice: P(s, t) summed over t and no neighbour, and over s; to one factor.

        `behind` is the root's other neighbour.
        """
        (s, t), states = self._pairs, self.scores.states
        roots = self._overlapping(system)[states.system]
        own, ours = np.flatnonzero(roots), np.flatnonzero(roots[s] * (states.system[t] != system))
        # The link of another root is as well explained by that root's having a place of its own.
        first, second = states.system[s[ours]], states.system[t[ours]]
        lent = np.where(first == system, 1, self._shared[first, second])
        readings, neighbours = np.zeros((2, len(roots)))
        for row, chance in with_rest(places):
            weights = np.zeros(len(roots))
            weights[own] = roots[own] * self._hypotheses(row, own, behind)
            weights *= chance / weights.sum()
            readings += weights
            if (there := self._next(row)) is not None:
                odds = lent * weights[s[ours]] * self._odds(row, there)[ours]
                odds *= self._beyond(there)[t[ours]] ** TRUST
                readings += sums_by(s[ours], odds, len(roots))
                neighbours += sums_by(t[ours], odds, len(roots))
        return readings, neighbours

    def by_types(self, system: int, places: Mapping[int, float], depth: int) -> Floats:
        """(state,): the odds of each as the neighbour, but for the agreement of their shifts."""
        odds, neighbours = np.zeros(len(self._anyone)), self.scores.states.system
        for row, chance in with_rest(places):
            if (there := self._next(row)) is not None:
                fit = self._fit(there) * self.scores.before[_beside(there, -1)]
                odds += chance * fit * self._beyond(there, depth) ** TRUST
        return odds * self._prior[system, neighbours]

    def _hypotheses(self, row: int, own: Indices, behind: int | None) -> Floats:
        """P(s) of these states, to a factor."""
        scores, here, earlier = self.scores, np.array(row), np.array(_beside(row, -1))
        weights = scores.own[row, own] + TINY * scores.states.weight[own]
        others = np.flatnonzero(scores.states.system == behind)
        if len(others) and self.ahead:
            theirs = scores.own[earlier, others] * scores.before[_beside(row, -2), others]
            weights *= theirs @ scores.link(earlier, others[:, None], own) + TINY
        else:
            weights *= scores.before[earlier, own].astype(float) + TINY
        if len(others) and not self.ahead:
            theirs = scores.own[_beside(row, 1), others]
            weights *= scores.link(here, own[:, None], others) @ theirs + TINY
        return weights / self._anyone[own] + 1e-300

    def _odds(self, row: int, there: int) -> Floats:
        """(pair,): of a step from one row to the next."""
        (s, t), scores = self._pairs, self.scores
        odds = self._matches * self._fit(there)[t]
        if self.ahead:
            return odds * scores.filling.at(row, scores.gaps[s], t)
        odds *= scores.filling.at(there, scores.gaps[t], s) * scores.before[_beside(there, -1), t]
        return odds / (scores.before[there, s].astype(float) + TINY)

    def _beyond(self, row: int, depth: int = DEPTH) -> Floats:
        """(state,): how much better what follows each suits this place than any."""
        (s, t), count = self._pairs, len(self._anyone)
        if not depth or row == ANY:
            return np.ones(count)
        if (there := self._next(row)) is None:
            return 1 / CHAIN_ENDS / self._anywhere
        odds = self._odds(row, there) * self._beyond(there, depth - 1)[t]
        return (1 + sums_by(s, odds, count)) / self._anywhere

    def _fit(self, row: int) -> Floats:
        """(state,): own(t), over p(t's peaks | any type)."""
        # Both are odds against a blank, whose factor is zero at a residue that the user has fixed.
        usual = 1 if row == ANY else self.evidence.seen_odds * max(self.scores.blank[row], 1e-9)
        return self.scores.own[row] / self._anyone / usual

    def _next(self, row: int) -> int | None:
        """None, if the next residue can have no amide."""
        there = _beside(row, 1 if self.ahead else -1)
        inside = 0 <= there < len(self.evidence.sequence) and self.scores.own[there].any()
        return there if inside or row == ANY else None

    def _overlapping(self, system: int) -> Floats:
        """(system,): the odds that its peaks are those that are meant by this root."""
        gaps = (self.evidence.positions - self.evidence.positions[system]) / SAME_POSITION
        odds = MISTAKEN * self.scores.standing * np.maximum(1 - (gaps**2).sum(axis=1), 0)
        odds[system] = 1
        return odds

    @cached_property
    def _shared(self) -> Floats:
        """(system, its neighbour): what is left of a link that another root explains too."""
        ratios = self.links.ratios if self.ahead else self.links.ratios.T
        return SHARED * MOST_SHARED / np.maximum(ratios, MOST_SHARED)

    @cached_property
    def _prior(self) -> Floats:
        """(system, its neighbour): prior * free."""
        matching = self.links.matching if self.ahead else self.links.matching.transposed
        free = np.array([matching.free_for(k, odds) for k, odds in enumerate(matching.odds)])
        free = np.maximum(free, self._shared)
        np.fill_diagonal(free, 0)
        return self.links.prior * free

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        """s and t, of the states whose shifts agree at all."""
        first, second = self.scores.match.tocoo().coords
        return (first, second) if self.ahead else (second, first)

    @cached_property
    def _matches(self) -> Floats:
        """(pair,): the part of the odds that is the same at every place."""
        s, t = self.scores.states.system[np.array(self._pairs)]
        return self.scores.match.tocoo().data * self._prior[s, t]

    @cached_property
    def _anyone(self) -> Floats:
        """(state,): p(its system's peaks | any type)."""
        scores, states = self.scores, self.scores.states
        peaks = states.by_system(scores.own[ANY].astype(float) * scores.before[ANY])
        return peaks[states.system] + TINY

    @cached_property
    def _anywhere(self) -> Floats:
        """(state,): what `beyond` is divided by."""
        states = self.scores.states
        odds = sums_by(self._pairs[0], self._odds(ANY, ANY), len(states.system))
        return 1 + states.by_system(odds * self.scores.hypothesis_odds)[states.system]


def _beside(row: int, offset: int) -> int:
    return ANY if row == ANY else row + offset
