"""The shifts to expect of each residue, as a probability density.

A residue is in one of four `STATES`. In each, its shifts scatter around random coil plus that
state's secondary shift, following a multivariate Student distribution that `data/derive.py` fits
to deposited shifts, as it does the effects of its neighbours' types in that state.
Cysteine may also be oxidised, proline cis, and the last residue a carboxylate.

>>> expected = expect(Sequence("GAST"))
>>> carbons = np.array([[np.nan, np.nan, 62.0, 69.8, np.nan, np.nan]])
>>> "GAST"[expected.density(carbons).argmax()]
'T'
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from math import lgamma

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planeops.arrays import Floats, Indices, Values
from planeops.protein.coil import ATOMS, STANDARD, Conditions, random_coil
from planeops.protein.repeats import ends_of_copies
from planeops.protein.sequence import AMINO_ACIDS, UNKNOWN, Sequence
from planeops.protein.shifts import ShiftList
from planeops.protein.tables import table

STATES = ("unfolded", "coil", "helix", "strand")
TAILS = 5  # degrees of freedom: deposited shifts have far more outliers than a Gaussian allows
FOLDED_SHARES = np.array([0.05, 0.37, 0.31, 0.27])  # of STATES; the training set's, plus loose ends
DISORDERED_SHARES = np.array([0.90, 0.06, 0.03, 0.01])
FREE_END = 0.8  # share of deposited chains whose last residue shows the carboxylate's shifts
BATCH = 2**18  # densities that are held at a time
MEASUREMENT_SD = np.array([0.01, 0.1, 0.08, 0.08, 0.05, 0.02])  # of ATOMS, added to every scale
# Errors of structure-based predictions, about as SPARTA+ reports them (Shen and Bax 2010).
PREDICTION_SD = np.array([0.45, 2.4, 0.9, 1.1, 1.05, 0.25])
PREDICTION_SCALE = 0.8  # a Student distribution's scale over its deviation, with these TAILS


@dataclass(frozen=True, eq=False)
class Expected:
    """A mixture for each residue. The first five arrays have an entry for each component."""

    residue: NDArray[np.intp]  # index into the sequence, ascending
    state: NDArray[np.intp]
    share: Floats  # within its residue and state
    centre: Floats  # (component, atom); NaN for an atom that the residue lacks
    scale: Floats  # (component, atom, atom)
    states: Floats  # (residue, state): prior probabilities

    @property
    def weight(self) -> Floats:
        return self.share * self.states[self.residue, self.state]

    def density(self, shifts: Floats) -> Floats:
        """(residue, row): the density of each row of `shifts`, whose NaNs are left out."""
        density = np.empty((len(self.states), len(shifts)))
        self.fill_density(shifts, density)
        return density

    def fill_density(
        self, shifts: Floats, density: Floats | Values, by_state: bool = False
    ) -> None:
        """With `by_state`, `density` has a row for each residue in each of its states."""
        weight, row = self.weight, self.residue
        if by_state:
            weight, row = self.share, len(STATES) * self.residue + self.state
        mixture = sparse.csr_array((weight.astype(np.float32), (row, np.arange(len(row)))))
        for rows, each in self._densities(shifts):
            density[:, rows] = mixture @ each

    def component_density(self, shifts: Floats) -> Floats:
        density = np.empty((len(self.residue), len(shifts)))
        for rows, each in self._densities(shifts):
            density[:, rows] = each
        return density

    def _densities(self, shifts: Floats) -> Iterator[tuple[Indices, Values]]:
        """Batches of rows that have the same atoms, with (component, row): their densities."""
        seen, (scales, which) = np.isfinite(shifts), self._distinct_scales
        codes = seen @ 2 ** np.arange(len(ATOMS))
        for code in np.unique(codes):
            rows = np.flatnonzero(codes == code)
            atoms = seen[rows[0]]
            student = _student(self.centre[:, atoms], scales[:, atoms][:, :, atoms], which)
            for batch in np.array_split(rows, 1 + len(rows) * len(self.residue) // BATCH):
                yield batch, student(shifts[batch][:, atoms])

    @cached_property
    def _distinct_scales(self) -> tuple[Floats, Indices]:
        """Residues of one type share theirs. Also which of them each component has."""
        rows = np.ascontiguousarray(self.scale).reshape(len(self.scale), -1)
        keys = rows.view(f"V{rows.strides[0]}").ravel()
        _, examples, which = np.unique(keys, return_index=True, return_inverse=True)
        return self.scale[examples], which

    @staticmethod
    def following(priors: Floats | Values) -> Floats:
        """(residue, state before, state): its probability, for residues with these `priors`."""
        usual = np.array([[float(row[s]) for s in STATES] for row in table("state_transitions")])
        odds = usual / np.linalg.matrix_power(usual, 1000)[0] * priors[:, None]
        return odds / (odds.sum(axis=2, keepdims=True) + 1e-300)

    def lacking(self, atom: str) -> NDArray[np.bool_]:
        """(residue,): whether it has no such atom."""
        return np.bincount(self.residue, np.isfinite(self.centre[:, ATOMS.index(atom)])) == 0

    def moments(self) -> tuple[Floats, Floats]:
        """Mean and scale (near a standard deviation) of each residue's shifts."""
        starts = np.flatnonzero(np.diff(self.residue, prepend=-1))
        weight = self.weight[:, None]
        mean = np.add.reduceat(weight * self.centre, starts)
        spread = np.einsum("kaa->ka", self.scale) + (self.centre - mean[self.residue]) ** 2
        return mean, np.sqrt(np.add.reduceat(weight * spread, starts))

    def pooled(self, atom: str) -> "Tabulated":
        """The density of one atom's shift in a residue picked at random."""
        column = ATOMS.index(atom)
        centres, margin = self.centre[:, column], 20 * MEASUREMENT_SD[column] + 3
        if np.isnan(centres).all():
            return Tabulated(np.arange(2.0), np.zeros(2))
        grid = np.linspace(np.nanmin(centres) - margin, np.nanmax(centres) + margin, 300)
        shifts = np.where(np.arange(len(ATOMS)) == column, grid[:, None], np.nan)
        return Tabulated(grid, self.density(shifts).mean(axis=0))

    def shifted(self, offsets: Floats) -> "Expected":
        """As seen on scales that read `offsets` too high."""
        return replace(self, centre=self.centre + offsets)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A density of one shift, which is zero beyond its grid."""

    grid: Floats
    density: Floats

    def __call__(self, ppm: Floats) -> Floats:
        return np.interp(ppm, self.grid, self.density, left=0, right=0)


def expect(
    sequence: Sequence,
    conditions: Conditions = STANDARD,
    *,
    disordered: bool = False,
    predicted: Mapping[tuple[int, str], float] | None = None,
) -> Expected:
    """`predicted` shifts, by residue number and atom, replace the centres of the folded states."""
    like = ends_of_copies(sequence.letters)
    coil = _coil(sequence, conditions)[like]
    beside, parts = _neighbour_effects(sequence)[:, like], []
    for index, aa in enumerate(sequence.letters):
        if aa == UNKNOWN:
            parts += [(index, *part) for part in _any_type(conditions)]
            continue
        widen = np.array([3, 3, 2, 2, 2, 2]) if index in sequence.phosphorylated else 1
        n = sequence.first + index
        given = (
            np.array([predicted.get((n, atom), np.nan) for atom in ATOMS]) if predicted else None
        )
        for state, share, secondary, scale in _components(aa):
            centre = coil[index] + secondary + beside[state][index]
            if state == 0:
                scale = scale * np.outer(widen, widen)
            elif given is not None:
                protonated = _coil(sequence, replace(conditions, deuterated=False))
                isotope = coil[index] - protonated[like[index]]
                centre, scale = _guided(centre, scale, given + isotope)
            if like[index] == len(sequence) - 1:
                # A free end is mobile, whatever state the rest is in.
                _, _, unfolded, narrow = _components(aa)[0]
                added = np.array([table("c_terminus")[0][atom] for atom in ATOMS], float)
                end = coil[index] + (secondary if aa in "CP" else unfolded) + added
                parts.append((index, state, share * FREE_END, end, (scale + 3 * narrow) / 2))
                share *= 1 - FREE_END
            parts.append((index, state, share, centre, scale))
    columns = (np.array(column) for column in zip(*parts, strict=True))
    residue, states, shares, centres, scales = columns
    priors = propensities(sequence) * (DISORDERED_SHARES if disordered else FOLDED_SHARES)
    scales += np.diag(MEASUREMENT_SD**2)
    return Expected(residue, states, shares, centres, scales, priors / priors.sum(1, keepdims=True))


def propensities(sequence: Sequence) -> Floats:
    """(residue, state): how much a residue's type, or a proline after it, favours each state."""
    rows = {row["aa"]: [float(row.get(s, 1)) for s in STATES] for row in table("propensities")}
    following = sequence.letters[1:] + "-"
    pairs = zip(sequence.letters, following, strict=True)
    return np.array([rows.get("before P" if b == "P" else a, [1.0] * 4) for a, b in pairs])


def draw_shifts(sequence: Sequence, rng: np.random.Generator, disordered: bool) -> ShiftList:
    """Plausible shifts for a sequence, with secondary structure in random runs."""
    expected = expect(sequence, disordered=disordered)
    runs = rng.choice([1, 2, 3], len(sequence)).repeat(rng.integers(4, 10, len(sequence)))
    ppm: dict[tuple[int, str], float] = {}
    for index, number in enumerate(sequence.numbers):
        state = 0 if disordered else runs[index]
        options = np.flatnonzero((expected.residue == index) & (expected.state == state))
        k = options[expected.share[options].argmax()]
        drawn = expected.centre[k] + np.linalg.cholesky(expected.scale[k]) @ rng.normal(size=6)
        if index == 0:
            drawn[:2] = np.nan  # the terminal amine exchanges too fast to be seen
        ppm |= {(number, a): float(x) for a, x in zip(ATOMS, drawn, strict=True) if np.isfinite(x)}
    return ShiftList(sequence, ppm)


_coil = cache(random_coil)


def _neighbour_effects(sequence: Sequence) -> Floats:
    """(state, residue, atom): what the neighbours' types add to their effect on random coil."""
    effects, padded = np.zeros((len(STATES), len(sequence), len(ATOMS))), f"-{sequence.letters}-"
    letters = np.array(list(padded))
    for row in table("neighbour_shifts"):
        applies = letters[1 + int(row["offset"]) :][: len(sequence)] == row["neighbour"]
        effects[STATES.index(row["state"]), applies] += [float(row[atom]) for atom in ATOMS]
    return effects


@cache
def _components(aa: str) -> list[tuple[int, float, Floats, Floats]]:
    found = []
    for row in table("secondary_shifts"):
        if row["aa"] == aa:
            scale = [[row.get(f"{a}*{b}") or row[f"{b}*{a}"] for a in ATOMS] for b in ATOMS]
            centre = np.array([row[atom] for atom in ATOMS], float)
            state = STATES.index(row["state"])
            found.append((state, float(row["share"]), centre, np.array(scale, float)))
    return found


def _any_type(conditions: Conditions) -> list[tuple[int, float, Floats, Floats]]:
    """An unknown residue is any of the twenty, between neighbours that change nothing."""
    coil = {aa: _coil(Sequence(f"QQ{aa}QQ"), conditions)[2] for aa in AMINO_ACIDS}
    return [
        (state, share / len(AMINO_ACIDS), coil[aa] + secondary, scale)
        for aa in AMINO_ACIDS
        for state, share, secondary, scale in _components(aa)
    ]


def _guided(centre: Floats, scale: Floats, predicted: Floats) -> tuple[Floats, Floats]:
    known = np.isfinite(predicted) & np.isfinite(centre)
    predicted_scale = np.diag((PREDICTION_SCALE * PREDICTION_SD) ** 2)
    scale = np.where(known | known[:, None], predicted_scale, scale)
    return np.where(known, predicted, centre), scale


def _student(centre: Floats, scales: Floats, which: Indices) -> Callable[[Floats], Values]:
    """From points to (component, point). The quadratic form is expanded into one matrix product."""
    size, lacking = centre.shape[1], np.isnan(centre).any(axis=1)
    centre, inverse = np.nan_to_num(centre), np.linalg.inv(scales)[which]
    pull = np.einsum("kab,kb->ka", inverse, centre)
    constant = (pull * centre).sum(axis=1) + TAILS
    terms = np.column_stack([inverse.reshape(len(centre), -1), -2 * pull, constant]) / TAILS
    top = lgamma((TAILS + size) / 2) - lgamma(TAILS / 2) - size / 2 * np.log(TAILS * np.pi)
    tops = np.exp(top - np.linalg.slogdet(scales)[1] / 2)
    height = np.where(lacking, 0, tops[which]).astype(np.float32)

    def density(points: Floats) -> Values:
        squares = (points[:, :, None] * points[:, None]).reshape(len(points), size**2)
        powers = np.column_stack([squares, points, np.ones(len(points))])
        found = np.log(terms @ powers.T, dtype=np.float32)
        found *= -(TAILS + size) / 2
        return np.multiply(np.exp(found, out=found), height[:, None], out=found)

    return density
