"""The sum over all assignments of a chain, restricted to the cells and links that could matter.

A cell is a state, or a blank, at a residue. With x the forward sums and w the cells' weights,

    x(cell) = w(cell) * (sum over linked cells at the residue before + what is loose)

and likewise backward. What is loose (a blank, a broken link, an amide that saw nothing before it)
does not depend on the pair, so it passes through three junctions a residue, not through edges.

A residue's few likely states have few likely neighbours. Only those are kept, so the cost grows
with the chain's length and not with its cube.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planeops.arrays import Floats, Indices, Values, ranges
from planeops.mapping.model.scores import BLANK, Scores

# Of a cell's promise: its probability so far. Chosen on the benchmark.
KEPT_CELL = 1e-5  # from which it is kept even without links
SEARCHED_CELL = 2e-4  # from which its links are followed
KEPT_LINK = 1e-6  # a link's likelihood ratio, times both its cells' promise
MOST_LINKS = 1500  # from one residue to the next; bounds the memory
# Residues this far apart are summed at once, each from its neighbour's last sum. News then takes
# a sweep to travel this far, which is about as far as a stretch must reach to find its place.
STRIDE = 16
JUNCTIONS = 3
BATCH = 2**16  # links that are tried at a time


@dataclass(frozen=True, eq=False)
class Trellis:
    """Cells are in the order in which they are summed; each residue's begin with its blank."""

    scores: Scores
    residue: Indices
    state: Indices
    first: Indices  # of each link, a cell
    second: Indices
    factor: Floats

    @classmethod
    def of(cls, scores: Scores, promise: Values) -> "Trellis":
        """`promise` is (residue, state)."""
        size = len(promise)
        row, first, second, factor = _links(scores, promise)
        kept = np.column_stack([np.ones(size, bool), promise > KEPT_CELL])
        kept[row, first + 1] = kept[row + 1, second + 1] = True
        order = np.argsort(np.arange(size) % STRIDE, kind="stable")
        cells, place, width = np.flatnonzero(kept[order]), np.argsort(order), kept.shape[1]
        return cls(
            scores,
            order[cells // width],
            cells % width - 1,
            np.searchsorted(cells, place[row] * width + first + 1).astype(np.int32),
            np.searchsorted(cells, place[row + 1] * width + second + 1).astype(np.int32),
            factor,
        )

    @cached_property
    def starts(self) -> Indices:
        return np.flatnonzero(self.state == BLANK)

    def sums(self, beta: float) -> "Sums":
        """At inverse temperature `beta`. The last residue leads round to the first, a blank."""
        scores, residue, state = self.scores, self.residue, self.state
        size, count, blank = len(self.starts), len(state), state == BLANK
        entering = scores.before[residue - 1, state] ** beta * scores.begins[state] * ~blank
        into = [entering, entering * scores.opens[state], blank]
        out_of = [
            np.where(blank, 1, scores.breaks[state] ** beta),
            np.where(blank, 0, scores.bound[state]),
            np.where(blank | (residue == size - 1), 1, scores.ends[state]),
        ]

        links = sparse.csr_array((self.factor**beta, (self.first, self.second)), (count, count))
        enter, leave = np.column_stack(into), np.column_stack(out_of)
        return Sums(
            scores.place(residue, state) ** beta,
            _Pass(self, 1, links.T.tocsr(), leave, enter),
            _Pass(self, -1, links, enter, leave),
            self.starts,
        )


class _Pass:
    """The sums in one direction. `gather` and `spread` are (cell, junction)."""

    def __init__(
        self, trellis: Trellis, way: int, links: sparse.csr_array, gather: Floats, spread: Floats
    ) -> None:
        residue, starts, count = trellis.residue, trellis.starts, len(trellis.state)
        onto = np.argsort(residue[starts])[(residue + way) % len(starts)]
        junction = (JUNCTIONS * onto[:, None] + np.arange(JUNCTIONS)).ravel()
        junctions = sparse.csr_array(
            (gather.ravel(), (junction, np.arange(count).repeat(JUNCTIONS))),
            (JUNCTIONS * len(starts), count),
        )
        self.messages, self.steps = np.ones(count), []
        bounds = np.r_[starts, count]
        edges = np.diff(residue[starts] % STRIDE, prepend=-1, append=-1)
        for a, b in list(pairwise(np.flatnonzero(edges).tolist()))[::way]:
            cells, sizes = slice(bounds[a], bounds[b]), np.diff(bounds[a : b + 1])
            rows = _stacked((junctions, slice(JUNCTIONS * a, JUNCTIONS * b)), (links, cells))
            self.steps.append((cells, rows, spread[cells], sizes.cumsum() - sizes, sizes))

    def sweep(self, weight: Floats) -> Floats:
        """(cell,): the sum over all that lies to one side of it, to a factor for each residue."""
        weighted = self.messages * weight
        for cells, rows, spread, starts, sizes in self.steps:
            sums, junctions = rows @ weighted, JUNCTIONS * len(sizes)
            loose = sums[:junctions].reshape(-1, JUNCTIONS).repeat(sizes, axis=0)
            message = sums[junctions:] + np.einsum("cj,cj->c", spread, loose)
            message /= np.add.reduceat(message * weight[cells], starts).repeat(sizes) + 1e-250
            self.messages[cells], weighted[cells] = message, message * weight[cells]
        return self.messages


@dataclass(frozen=True, eq=False)
class Sums:
    weight: Floats
    forward: _Pass
    backward: _Pass
    starts: Indices

    def probabilities(self, field: Floats) -> Floats:
        """(cell,): with each cell's weight multiplied by `field`."""
        weight = self.weight * field
        total = self.forward.sweep(weight) * weight * self.backward.sweep(weight)
        sizes = np.diff(self.starts, append=len(total))
        return total / (np.add.reduceat(total, self.starts).repeat(sizes) + 1e-300)


def _links(scores: Scores, promise: Values) -> tuple[Indices, Indices, Indices, Floats]:
    """Each link's first residue, its two states, and its factor."""
    onward = scores.link_ratios
    back, found = onward.T.tocsr(), [np.zeros((3, 0), np.int32)]
    searched = promise > SEARCHED_CELL
    work = (searched @ (np.diff(onward.indptr) + np.diff(back.indptr))).cumsum() // BATCH
    for batch in np.split(np.arange(len(promise) - 1), np.flatnonzero(np.diff(work[:-1])) + 1):
        r, a, b, ratio = _rows(onward, searched[batch])
        q, d, c, more = _rows(back, searched[batch + 1])
        row, first, second = batch[np.r_[r, q]], np.r_[a, c], np.r_[b, d]
        worth = np.r_[ratio, more * ~searched[batch[q], c]]
        worth *= promise[row, first] * promise[row + 1, second]
        kept = np.flatnonzero(worth > KEPT_LINK)
        for crowded in np.flatnonzero(np.bincount(row[kept]) > MOST_LINKS):
            own = kept[row[kept] == crowded]
            worth[own[np.argpartition(-worth[own], MOST_LINKS)[MOST_LINKS:]]] = 0
        kept = kept[worth[kept] > 0]
        found.append(np.array([row[kept], first[kept], second[kept]], np.int32))
    rows, first, second = np.hstack(found)
    return rows, first, second, scores.matched(rows, first, second)


def _rows(
    matrix: sparse.csr_array, wanted: NDArray[np.bool_]
) -> tuple[Indices, Indices, Indices, Floats]:
    """Of each entry in each residue's `wanted` rows: that residue, its row, column and value."""
    residue, rows = np.divmod(np.flatnonzero(wanted), wanted.shape[1])
    starts, stops = matrix.indptr[rows], matrix.indptr[rows + 1]
    entries, sizes = ranges(starts, stops), stops - starts
    return residue.repeat(sizes), rows.repeat(sizes), matrix.indices[entries], matrix.data[entries]


def _stacked(*parts: tuple[sparse.csr_array, slice]) -> sparse.csr_array:
    """Rows of several matrices, one below the other; far quicker than slicing and stacking them."""
    values, columns, sizes = [], [], [np.zeros(1, np.int32)]
    for matrix, rows in parts:
        starts = matrix.indptr[rows.start : rows.stop + 1]
        values.append(matrix.data[starts[0] : starts[-1]])
        columns.append(matrix.indices[starts[0] : starts[-1]])
        sizes.append(starts[1:] - starts[:-1])
    starts = np.concatenate(sizes).cumsum()
    entries = np.concatenate(values), np.concatenate(columns), starts
    return sparse.csr_array(entries, (len(starts) - 1, parts[0][0].shape[1]))
