"""How well the shifts that an amide shows, its own and those of the residue before, fit a place.

A helix or a strand runs along the chain, so the residue before says what to expect of this one.
With s and t the structural states of the two, at residue r:

    p(before | r)      = sum over s of P(s | r - 1) p(before | r - 1, s)
    p(own | r, before) = sum over s, t of P(s | r - 1, before) P(t | s, r) p(own | r, t)

An amide that belongs nowhere in the sequence is a stray. Most strays are of something unfolded: a
tag, which may be any residues, or a shed or unfolded copy of residues that have another amide.

Rows run over the residues, and then one more: a residue of any type.
"""

from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats, Indices, Values
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, Expected

# All were chosen on the benchmark.
# The density, by ATOMS, of a shift that fits no residue, and the chance of such a set of shifts.
ANYWHERE = np.array([0.25, 0.04, 0.04, 0.02, 0.1, 0.4])
MISFIT = 1e-4
FOREIGN = 0.1  # share of the residues off the sequence whose shifts are like none on it
UNHEEDED = 0.05  # chance that the residue before tells nothing, as when its shifts are misread
TAGS, FRAGMENTS = 0.25, 0.4  # shares of the strays; the rest look like any residue
BATCH = 2**19  # residues times hypotheses that are fitted at a time
UNFOLDED = STATES.index("unfolded")


@dataclass(frozen=True, eq=False)
class Fits:
    """The densities of sets of shifts. Most sets recur, so each is held only once."""

    density: Values  # (row, distinct set)
    column: Indices  # (kind, hypothesis): which set that is

    @classmethod
    def of(cls, expected: Expected, shifts: Floats, cb_missed: Floats) -> "Fits":
        """`shifts` is (kind, hypothesis, atom). `cb_missed` is 1 for one that has its CB."""
        missed = np.broadcast_to(cb_missed[:, None], (*shifts.shape[:2], 1))
        rows = np.nan_to_num(np.dstack([shifts, missed]), nan=-1).reshape(-1, len(ATOMS) + 1)
        keys = rows.view(f"V{rows.strides[0]}").ravel()  # sorted far faster than rows are
        _, examples, column = np.unique(keys, return_index=True, return_inverse=True)
        distinct = np.where(rows[examples] == -1, np.nan, rows[examples])
        density = fit(expected, distinct[:, :-1])
        _excuse(density, expected, distinct[:, -1])
        return cls(density, column.reshape(shifts.shape[:2]))

    def at(self, row: Indices | int, kind: Indices | int, hypothesis: Indices) -> Floats:
        return self.density[row, self.column[kind, hypothesis]].astype(float)

    def whole(self) -> Values:
        """(row, hypothesis): of the first kind."""
        return self.density.take(self.column[0], axis=1)


def fit(expected: Expected, shifts: Floats) -> Values:
    """(row, set of shifts): their density."""
    density = np.empty((len(expected.states) + 1, len(shifts)), np.float32)
    expected.fill_density(shifts, density[:-1])
    density[-1] = density[:-1].mean(axis=0)
    return _with_misfits(density, shifts)


def fit_after(
    expected: Expected,
    own: Floats,
    before: Floats,
    cb_missed: Floats,
    holders: Floats | None = None,
) -> tuple[Values, Floats]:
    """(row, hypothesis): p(own | r, before). And (2, hypothesis): how much likelier the shifts are
    of a stray than of any residue, alone and after another stray.

    `holders` is the H and N of each residue's amide, where that is known.
    """
    size, prior = len(expected.states), expected.states.astype(np.float32)
    prior = np.vstack([prior, prior.mean(axis=0)])
    follows = (1 - UNHEEDED) * expected.following(prior) + UNHEEDED * prior[:, None]
    follows = follows.transpose(0, 2, 1).astype(np.float32)
    earlier = np.r_[0, np.arange(size - 1), size]
    holders = np.full((size, 2), np.nan) if holders is None else holders
    density, stray = np.empty((size + 1, len(own)), np.float32), np.empty((2, len(own)))
    for rows in np.array_split(np.arange(len(own)), 1 + len(own) * size // BATCH):
        here, there = (_by_state(expected, shifts[rows]) for shifts in (own, before))
        belief = (there * prior[..., None])[earlier]
        seen = belief.sum(axis=1)
        density[:, rows] = (follows @ belief * here).sum(axis=1) / seen
        here, there = here[:, UNFOLDED].astype(float), there[earlier, UNFOLDED]
        other = np.abs(holders[:, :1] - own[rows, 0]) + np.abs(holders[:, 1:] - own[rows, 1]) > 0
        copies = FRAGMENTS * ((here * there)[:-1] * other).mean(axis=0)
        # After another stray, what a tag saw of the residue before is known, and says nothing.
        tags = TAGS * here[-1] * np.array([there[-1], seen[-1]])
        stray[:, rows] = 1 - TAGS - FRAGMENTS + (tags + copies) / seen[-1] / density[-1, rows]
    _excuse(density, expected, cb_missed)
    return density, stray


def _by_state(expected: Expected, shifts: Floats) -> Values:
    """(row, state, set of shifts)."""
    density = np.empty((len(expected.states) + 1, len(STATES), len(shifts)), np.float32)
    expected.fill_density(shifts, density[:-1].reshape(-1, len(shifts)), by_state=True)
    shares = expected.states / expected.states.sum(axis=0)
    density[-1] = np.einsum("rs,rsk->sk", shares.astype(np.float32), density[:-1])
    return _with_misfits(density, shifts)


def _with_misfits(density: Values, shifts: Floats) -> Values:
    anywhere = np.where(np.isnan(shifts), 1, ANYWHERE).prod(axis=1).astype(np.float32)
    density[-1] += FOREIGN * (anywhere - density[-1])
    density[:-1] += MISFIT * anywhere
    return density


def _excuse(density: Values, expected: Expected, cb_missed: Floats) -> None:
    """Allow for a missing CB: certain for glycine, and a missed peak for any other type."""
    glycine = expected.lacking("CB")
    for row in np.flatnonzero(~glycine):
        density[row] *= cb_missed
    density[-1] *= glycine.mean() + (1 - glycine.mean()) * cb_missed
