"""Probabilities of pairings, where each row may have one column and each column one row.

A pairing is weakened by a rival that needs either partner more, which belief propagation works
out. But of two rows and two columns that could pair either way it always picks one way for sure,
so such exchanges are weighed exactly.

>>> Matching.of(np.array([[3e6, 1e6], [1e6, 1e6]])).probabilities(0).round(2).tolist()
[0.75, 0.25]
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planeops.arrays import Floats

ROUNDS, CONVERGED = 80, 1e-3  # at most; and the relative change in one that ends them


@dataclass(frozen=True, eq=False)
class Matching:
    """Arrays are (row, column)."""

    odds: Floats  # of a pair, against both partners being single
    row_free: Floats  # how little the row is needed by other columns, from 0 to 1
    column_free: Floats

    @classmethod
    def of(cls, odds: Floats) -> "Matching":
        row_free = np.ones_like(odds)
        for _ in range(ROUNDS):
            column_free = 1 / (1 + others(odds * row_free, axis=0))
            last, row_free = row_free, np.sqrt(row_free / (1 + others(odds * column_free, axis=1)))
            if (np.abs(row_free - last) <= CONVERGED * last).all():
                break
        return cls(odds, row_free, column_free)

    @cached_property
    def transposed(self) -> "Matching":
        return Matching(self.odds.T, self.column_free.T, self.row_free.T)

    @cached_property
    def paired_odds(self) -> Floats:
        """Of each pair, given all rivals."""
        return self.odds * self.row_free * self.column_free

    def probabilities(self, row: int, odds: Floats | None = None) -> Floats:
        """(column,): of being a row's partner. `odds` replace the row's own."""
        odds = self.odds[row] if odds is None else odds
        odds = odds * self.free_for(row, odds)
        return odds / (1 + odds.sum())

    def free_for(self, row: int, odds: Floats) -> Floats:
        """(column,): how little other rows need each, if they may take this row's best instead."""
        free = self.column_free[row]
        best = (odds * free).argmax()
        takers = np.flatnonzero((self.odds[:, best] > 0) & (np.arange(len(self.odds)) != row))
        exchanged = free[best] * self.odds[takers, best] @ self._held[takers]
        exchanged[best] = 0
        return np.maximum(free, exchanged)

    @cached_property
    def _held(self) -> Floats:
        """Each pair's probability over its odds."""
        return self.row_free * self.column_free / (1 + self.paired_odds)


def others(values: Floats, axis: int) -> Floats:
    """For each entry, the sum of the rest along `axis`; exact even beside a far larger entry."""
    top = np.expand_dims(values.argmax(axis), axis)
    rest = values.copy()
    np.put_along_axis(rest, top, 0, axis)
    lesser = rest.sum(axis, keepdims=True)
    sums = lesser + np.take_along_axis(values, top, axis) - rest
    np.put_along_axis(sums, top, lesser, axis)
    return sums
