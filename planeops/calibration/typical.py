"""What the peaks of a protein of this composition look like, before anything is assigned.

An amide belongs to one of many classes k: a residue of the sequence, in one secondary structure.
Given its class, its H, its N and the shifts x of its own residue and the one before are
independent Student variables, around the centres of `protein.expected`:

    p(x | what else is known of the amide) = sum over k of P(k | what else is known) p(x | k)

So a CA at 45 ppm expects a glycine's N, and a helical CA expects a helical C'. The NH2 groups of
Asn and Gln are classes too. Every density is widened a little, as no axis is referenced yet.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planeops.arrays import Floats, Values
from planeops.densities import student_t
from planeops.protein.atoms import aliphatic
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, TAILS, Expected
from planeops.protein.sequence import Sequence
from planeops.protein.tables import table
from planeops.spectra.experiments import Experiment, Transfer

# By element or atom: the range of its table, and the deviation that is added, in ppm.
GRIDS = {
    "H": (4.0, 13.0, 0.2),
    "N": (80.0, 150.0, 1.0),
    "C": (160.0, 192.0, 0.4),
    "aliphatic C": (0.0, 90.0, 0.5),
    "aliphatic H": (-2.0, 8.0, 0.08),
}
MOST_RESIDUES = 150  # that stand for the sequence
SAME_STATE = 0.75  # chance that the residue before has an amide's own secondary structure
ONE_STATE = 4.0  # odds of its own state, in a protein that is mostly helix, strand or unfolded
STRAY = 0.03  # share of the peaks that may lie anywhere in their atom's range
# Rounded BMRB means and deviations of an NH2, with the carbons that it shows as the residue before.
NH2 = {"H": (7.2, 0.5), "N": (112.3, 1.8), "C": (178.3, 1.8), "CA": (36.2, 2.6), "CB": (42.0, 12.0)}
MANY = {"CX": "C[GDE]", "HB": "HB", "HX": "H[BGDE]"}  # names that stand for several atoms


@dataclass(frozen=True, eq=False)
class Densities:
    """A density for each row, tabulated on one grid; constant beyond its ends."""

    values: Values  # (row, point)
    grid: Floats

    def points(self, ppm: Floats) -> np.ndarray:
        steps = (ppm - self.grid[0]) * (1 / (self.grid[1] - self.grid[0])) + 0.5
        return steps.clip(0, len(self.grid) - 1, steps).astype(np.intp)

    def __getitem__(self, rows: np.ndarray) -> "Densities":
        return Densities(self.values[rows], self.grid)

    def quantiles(self, shares: Iterable[float]) -> Floats:
        """Of all rows together."""
        return np.interp(list(shares), self._total / self._total[-1], self.grid)

    @cached_property
    def _total(self) -> Values:
        return np.cumsum(self.values.sum(axis=0))


@dataclass(frozen=True, eq=False)
class Stacked:
    """Several `Densities` of the same rows and grid, which are looked up at once."""

    values: Values  # (row, point, table)
    grid: Floats

    @classmethod
    def of(cls, tables: Collection[Densities]) -> "Stacked":
        return cls(np.stack([each.values for each in tables], axis=2), next(iter(tables)).grid)

    def at(self, ppm: Floats, shifts: Floats) -> Values:
        """(row, shift, table): at each row's own `ppm`, plus each of the `shifts`."""
        rows, size, tables = self.values.shape
        step, starts = float(self.grid[1] - self.grid[0]), size * np.arange(rows)[:, None]
        points = ((ppm - self.grid[0]) / step + 0.5)[:, None] + shifts / step
        cells = points.clip(0, size - 1, points).astype(np.intp)
        cells += starts
        return self.values.reshape(-1, tables).take(cells, axis=0)


class Typical:
    """Arrays of `weights` are (amide, class), and need not be normalised."""

    def __init__(self, sequence: Sequence, expected: Expected) -> None:
        amides = [k for k, aa in enumerate(sequence.letters) if k and aa != "P"] or [0]
        self._residues = np.array(amides[:: 1 + len(amides) // MOST_RESIDUES])
        self._letters, self._expected = np.array(list(sequence.letters)), expected
        nh2 = np.isin(self._letters[self._residues], ("N", "Q")).sum()
        self.prior = np.r_[expected.states[self._residues].ravel(), nh2].astype(np.float32)
        self._tables: dict[tuple[str, int, bool], Densities] = {}

    def of_each_kind(self, weights: Values) -> list[Values]:
        """As they are, and then for proteins that are mostly in one state."""
        states = np.r_[np.tile(STATES, len(self._residues)), ["any"]]
        favoured = (np.isin(states, (kind, "any")) for kind in ("unfolded", "helix", "strand"))
        shares = (each / (self.prior @ each) * self.prior.sum() for each in favoured)
        return [weights, *((weights * (1 + ONE_STATE * x)).astype(np.float32) for x in shares)]

    def table(self, transfer: Transfer) -> Densities:
        """A row for each class. Its integral is the number of such atoms: zero for glycine's CB."""
        key = transfer.atom, transfer.offset, transfer.glycine_only
        if key not in self._tables:
            self._tables[key] = self._table(*key)
        return self._tables[key]

    def spans(self, transfer: Transfer, ppm: float) -> bool:
        """Whether such an atom could have this shift at all."""
        return bool(self.table(transfer).grid[0] < ppm < self.table(transfer).grid[-1])

    def likelihood(self, transfers: Iterable[Transfer], ppm: Floats) -> Values:
        """(amide, class): of a peak at each shift, from any of `transfers`; 1 for NaN."""
        tables = self.predicted(transfers)
        found = tables.values[:, tables.points(np.nan_to_num(ppm))].T
        return np.where(np.isnan(ppm)[:, None], np.float32(1), found)

    def given_amides(self, amides: Floats, nitrogen: bool = True) -> Values:
        """Weights, from H and N. Each is first moved to where proteins have its median."""
        weights = self.prior
        for column, atom in enumerate("HN" if nitrogen else "H"):
            transfer, ppm = Transfer(atom, 0), amides[:, column]
            usual = self.predicted([transfer], self.prior[None]).quantiles([0.5])[0]
            weights = weights * self.likelihood([transfer], ppm + usual - np.median(ppm))
        return weights

    def predicted(self, transfers: Iterable[Transfer], weights: Values | None = None) -> Densities:
        """For each amide, or else each class: the density of a peak from any of `transfers`."""
        tables = [self.table(transfer) for transfer in transfers]
        values, grid = np.sum([each.values for each in tables], axis=0), tables[0].grid
        values = values if weights is None else weights @ values
        values /= values.sum(axis=1, keepdims=True) * np.float32(grid[1] - grid[0]) + 1e-30
        return Densities((1 - STRAY) * values + np.float32(STRAY / np.ptp(grid)), grid)

    def _table(self, atom: str, offset: int, glycine_only: bool) -> Densities:
        low, high, blur = GRIDS.get(atom) or GRIDS[f"aliphatic {atom[0]}"]
        grid = np.arange(low, high, blur / 2, dtype=np.float32)
        residues = np.maximum(self._residues + offset, 0)
        if atom in MANY:
            by_type = {aa: _side_chain(aa, atom, grid, blur) for aa in set(self._letters)}
            values = np.array([[by_type[aa]] * len(STATES) for aa in self._letters[residues]])
        else:
            values = self._backbone(atom, residues, grid, blur)
        if offset:
            any_state = np.einsum("rs,rsp->rp", self._expected.states[residues], values)
            values = SAME_STATE * values + (1 - SAME_STATE) * any_state[:, None]
        if glycine_only:
            values *= (self._letters[residues] == "G")[:, None, None]
        centre, sd = NH2.get(atom, (0.0, 1.0))
        shown = atom in NH2 and (offset < 0 or atom in ("H", "N")) and not glycine_only
        nh2 = student_t(grid - centre, sd, TAILS) * shown
        return Densities(np.vstack([*values, nh2], dtype=np.float32), grid.astype(float))

    def _backbone(self, atom: str, residues: np.ndarray, grid: np.ndarray, blur: float) -> Values:
        """(residue, state, point)"""
        expected, k = self._expected, ATOMS.index(atom)
        rows = np.isin(expected.residue, residues) & np.isfinite(expected.centre[:, k])
        centre, sd = expected.centre[rows, k], np.sqrt(expected.scale[rows, k, k] + blur**2)
        lines = student_t(grid - np.c_[centre].astype("f4"), np.c_[sd].astype("f4"), TAILS)
        values = np.zeros((len(self._letters), len(STATES), len(grid)), np.float32)
        components = expected.residue[rows], expected.state[rows], expected.share[rows]
        for residue, state, share, line in zip(*components, lines, strict=True):
            values[residue, state] += share * line
        return values[residues]


def peak_patterns(experiment: Experiment) -> list[tuple[Transfer, ...]]:
    """Its peaks. A list of side chains may also have been rid of the atoms that were known."""
    peaks = experiment.transfers + experiment.relayed
    further = tuple(transfer for transfer in peaks if transfer.atom in MANY)
    return [peaks, further] if further and not experiment.transfers else [peaks]


def _side_chain(aa: str, name: str, grid: np.ndarray, blur: float) -> Floats:
    atoms = aliphatic(aa, MANY[name])
    rows = (row for row in table("atom_statistics") if row["aa"] == aa and row["atom"] in atoms)
    moments = ((float(row["mean"]), float(row["sd"])) for row in rows)
    lines = (student_t(grid - mean, np.hypot(sd, blur), TAILS) for mean, sd in moments)
    return sum(lines, np.zeros(len(grid)))
