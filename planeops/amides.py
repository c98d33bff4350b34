"""The amide table: every NH that the spectra show, or that someone has named, with an id.

Files, calls and clicks name an amide by its H and N. `Amides.find` turns that into a row where it
enters, and from there on the id says which amide it is. Rows are added, and never renumbered.

>>> table = Amides(window=(108, 128)).adding([(8.31, 121.4), (7.95, 126.2)], SPECTRA)
>>> table.find((7.96, 106.2)).id  # aliased
1
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planeops.arrays import Floats

Position = tuple[float, float]  # H and N, in ppm

# Kinds. A root that the data do not bear out becomes NOISE.
MAIN_CHAIN, NH2, TRYPTOPHAN, ARGININE = "backbone", "Asn/Gln NH2", "Trp NH", "Arg NH"
MINOR_FORM, UNEXPLAINED, NOISE = "minor form", "unexplained", "noise"
# Origins.
SPECTRA, TABLE, HSQC, GAP_SEARCH, USER = "3D spectra", "table", "HSQC", "gap search", "user"
NO_ID = -1  # of a position that is in no table

# ppm of H and N.
WRITTEN = np.array([0.001, 0.01])  # the last digit that people write
REFITTED = 5 * WRITTEN  # more than a new fit moves a root; a tenth of a line width
SAME_POSITION = np.array([0.022, 0.22])  # amides this close are one HSQC peak; from the benchmark
SAME_ROOT = 0.7 * SAME_POSITION  # a click or a saved position, well within that peak
NAMED = np.array([0.05, 0.5])  # a line width, by which a typed position may be off
EDGE = NAMED[1]  # the top of a peak at a window's end may lie this far beyond it
WIDE = 30.0  # ppm: a nitrogen window that is meant to hold all amides
BACKBONE_N = 98.0, 137.0  # ppm, between which backbone amides lie
NH2_H, NH2_N = (5.5, 8.6), (104.0, 118.5)  # and the NH2 of Asn and Gln, by the BMRB's statistics


@dataclass(frozen=True)
class Root:
    """An amide's position in ppm, and what kind of amide it is."""

    H: float
    N: float
    kind: str = MAIN_CHAIN


@dataclass(frozen=True, order=True)
class Amide:
    """A row of the table. Two are equal if their ids are."""

    id: int
    H: float = field(compare=False)  # in the 3D spectra
    N: float = field(compare=False)
    kind: str = field(default=MAIN_CHAIN, compare=False)
    origin: str = field(default=USER, compare=False)
    hsqc: Position | None = field(default=None, compare=False)  # if its peak lies elsewhere there
    folds: int = field(default=0, compare=False)  # window widths from N to its true shift

    @property
    def position(self) -> Position:
        return self.H, self.N


@dataclass(frozen=True, eq=False)
class Amides:
    rows: Mapping[int, Amide] = field(default_factory=dict)  # by id
    window: tuple[float, float] | None = None  # of N, if amides from beyond it show within it
    trosy: Position = (0.0, 0.0)  # from a peak to the shifts that are exported for it

    def __iter__(self) -> Iterator[Amide]:
        return iter(self.rows.values())

    def __getitem__(self, id: int) -> Amide:
        return self.rows[id]

    def find(self, position: Position | Floats, within: Floats = NAMED) -> Amide | None:
        """The nearest, by its place in the 3D spectra or in the HSQC.

        A shift that was corrected for TROSY counts only if it is one of ours, to the last digit.
        """
        gaps = self._places - self.seen(position)
        distances = np.linalg.norm(gaps / within, axis=2).min(axis=1)
        if any(self.trosy):
            distances[(np.linalg.norm((gaps + self.trosy) / WRITTEN, axis=2) < 1).any(axis=1)] = 0
        return list(self)[distances.argmin()] if (distances <= 1).any() else None

    def adding(
        self, positions: Iterable[Position] | Floats, origin: str, kinds: Iterable[str] = ()
    ) -> "Amides":
        """With a row for each, at the end. They are the backbone's unless `kinds` says else."""
        kind, first = iter(kinds), max(self.rows, default=NO_ID) + 1
        return self.updated(
            Amide(k, float(h), float(n), next(kind, MAIN_CHAIN), origin)
            for k, (h, n) in enumerate(positions, first)
        )

    def updated(self, rows: Iterable[Amide]) -> "Amides":
        return replace(self, rows={**self.rows, **{row.id: row for row in rows}})

    def only(self, rows: Iterable[Amide]) -> "Amides":
        return replace(self, rows={row.id: self[row.id] for row in rows})

    @cached_property
    def backbone(self) -> "Amides":
        return self.only(row for row in self if row.kind == MAIN_CHAIN)

    @property
    def width(self) -> float:
        return self.window[1] - self.window[0] if self.window else 0.0

    @property
    def aliasing(self) -> float:
        """The window's width, if it is so narrow that backbone amides may well be aliased."""
        return self.width if self.width < WIDE else 0.0

    def seen(self, position: Position | Floats) -> Position:
        """Where the spectra show an amide that has these shifts."""
        (h, n), (low, high) = position, self.window or (-np.inf, np.inf)
        return h, n if low - EDGE < n < high + EDGE else low + (n - low) % self.width

    def root(self, amide: Amide) -> Root:
        """As users are given it: where the 3D spectra have it, and unaliased."""
        return Root(amide.H, amide.N + amide.folds * self.width, amide.kind)

    def shifts(self, amide: Amide) -> Position:
        """Where the HSQC has it, and unaliased."""
        h, n = amide.hsqc or amide.position
        return h, n + amide.folds * self.width

    @cached_property
    def _places(self) -> Floats:
        return np.reshape([(row.position, row.hsqc or row.position) for row in self], (-1, 2, 2))


def position_of(where: Position | Floats | Root | Amide) -> Position:
    h, n = (where.H, where.N) if isinstance(where, Root | Amide) else where
    return float(h), float(n)


def one_peak(first: Position | Root | Amide, second: Position | Root | Amide) -> bool:
    """Whether two amides overlap in the HSQC."""
    gap = np.subtract(position_of(first), position_of(second))
    return bool((np.abs(gap) < SAME_POSITION).all())


def at(where: Position | Floats | Root | Amide) -> str:
    return "{:.3f}/{:.2f}".format(*position_of(where))
