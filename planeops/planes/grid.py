"""Heights on two ppm axes, and the noise that they must stand out from.

Water and t1 ridges run along the indirect axis, so the noise of a plane varies from column to
column. The local noise is `noise` times each column's excess, which is 1 away from any ridge.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.spectra.axis import Axis
from planeops.spectra.noise import floor

Window = float | tuple[float, float]

PICTURES = (".png", ".pdf", ".svg")
DETECTABLE = 5.0  # standard deviations of the noise, which one point in three million passes
FEWEST_ROWS = 24  # a shorter column may be all peak, and tells nothing of its noise
CHANCE_EXCESS = 1.6  # the floor of 64 points of plain noise is this high in one column of twenty
RIDGE_COLUMNS = np.array([0.25, 0.5, 0.25])  # a ridge is as wide as a line, and chance is not


@dataclass(frozen=True, eq=False)
class Ridges:
    """How many times noisier than usual the columns are. Being in ppm, it fits any grid."""

    ppm: Floats
    excess: Floats

    @classmethod
    def measured(cls, columns: NDArray[np.floating], axis: Axis, noise: float) -> "Ridges":
        """`columns` has the points of one column in each row."""
        if not noise or columns.shape[1] < FEWEST_ROWS:
            return NO_RIDGES
        level = np.convolve(np.pad(floor(columns), 1, "edge"), RIDGE_COLUMNS, "valid")
        level /= max(noise, float(np.median(level)))
        # From no excess at the level that chance reaches, to all of it at twice that.
        return cls(axis.ppm, np.maximum(np.minimum(level, 2 * (level - CHANCE_EXCESS) + 1), 1))

    def at(self, axis: Axis) -> Floats:
        order = np.argsort(self.ppm)
        return np.interp(axis.ppm, self.ppm[order], self.excess[order])


NO_RIDGES = Ridges(np.zeros(1), np.ones(1))


@dataclass(frozen=True, eq=False)
class Grid:
    """`axes` are those of the rows and the columns. Wanted peaks have the given `sign`."""

    values: NDArray[np.floating]
    axes: tuple[Axis, Axis]
    noise: float
    sign: int = 1
    title: str = ""
    _: KW_ONLY
    ridges: Ridges | None = None  # measured from the values, unless given
    transposed: bool = False  # whether its file has the columns as its slower axis

    def __post_init__(self) -> None:
        if np.shape(self.values) != (sizes := tuple(axis.size for axis in self.axes)):
            raise PlaneopsError(f"Values of shape {np.shape(self.values)} do not fit axes {sizes}.")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype, copy=copy)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the rows and the columns, such as ("N", "H")."""
        return axis_names(self.axes[::-1])[::-1]

    @cached_property
    def known_ridges(self) -> Ridges:
        return self.ridges or Ridges.measured(self.values.T, self.axes[1], self.noise)

    @property
    def local_noise(self) -> Floats:
        """For each column."""
        return self.noise * self.known_ridges.at(self.axes[1])

    def levelled(self) -> Self:
        """Scaled down where the noise is high, so that it is the same everywhere."""
        excess = self.known_ridges.at(self.axes[1]).astype(np.result_type(self.values, np.float32))
        return replace(self, values=self.values / excess, ridges=NO_RIDGES)

    def on(self, axes: tuple[Axis, Axis]) -> Self:
        """Interpolated linearly onto other axes; zero beyond its own."""
        values = self.values
        for k, (old, new) in enumerate(zip(self.axes, axes, strict=True)):
            if old != new:
                at = (new.ppm - old.first_ppm) / old.step_ppm
                inside = np.abs(at - (old.size - 1) / 2) <= old.size / 2
                at = np.clip(at, 0, old.size - 1)
                low, high = np.floor(at).astype(int), np.ceil(at).astype(int)
                precision = np.result_type(values, np.float32)
                weights = np.array([1 - (at - low), at - low], precision) * inside
                below, above = np.expand_dims(weights, 2 - k)
                values = values.take(low, k) * below + values.take(high, k) * above
        return replace(self, values=values, axes=axes, ridges=self.known_ridges)

    def region(self, **limits: tuple[float, float]) -> Self:
        """The points that cover some ranges, such as `region(H=(7.5, 9), N=(115, 125))`."""
        axes, cuts = [], []
        for axis, ends in zip(self.axes, self.by_axis(limits), strict=True):
            low, high = axis.limits if ends is None else check_range(axis, ends)
            points = sorted(axis.index(ppm) for ppm in np.clip((low, high), *axis.limits))
            first, last = int(points[0] + 1e-6), int(np.ceil(points[1] - 1e-6))
            axes.append(replace(axis, size=last - first + 1, first_ppm=float(axis.ppm[first])))
            cuts.append(slice(first, last + 1))
        values = self.values[tuple(cuts)]
        return replace(self, values=values, axes=(axes[0], axes[1]), ridges=self.known_ridges)

    def shifted(self, **ppm: float) -> Self:
        """The same points, each read so much higher."""
        rows, columns = self.numbers(ppm)
        ridges = replace(self.known_ridges, ppm=self.known_ridges.ppm + columns)
        axes = self.axes[0].shifted(rows), self.axes[1].shifted(columns)
        return replace(self, axes=axes, ridges=ridges)

    def value(self, **ppm: float) -> float:
        """The height at a position, such as `value(H=8.3, N=121.4)`."""
        if sorted(ppm) != sorted(self.names):
            raise PlaneopsError(f"Give this plane's position as {' and '.join(self.names)}.")
        for axis, name in zip(self.axes, self.names, strict=True):
            axis.index(ppm[name])
        return float(self.sample(*(np.array([ppm[name]]) for name in self.names))[0])

    def sample(self, rows: Floats, columns: Floats) -> Floats:
        """The heights at many positions, given in ppm; zero outside the plane."""
        from scipy import ndimage

        points = [
            (ppm - a.first_ppm) / a.step_ppm
            for ppm, a in zip((rows, columns), self.axes, strict=True)
        ]
        return ndimage.map_coordinates(self.values, points, float, order=1, mode="grid-constant")

    def by_axis(self, given: Mapping[str, Any]) -> list[Any]:
        """What is given for the rows and for the columns; None where nothing is."""
        if unknown := given.keys() - set(self.names):
            raise PlaneopsError(
                f"This plane has no {min(unknown)} axis. Choose from {', '.join(self.names)}."
            )
        return [given.get(name) for name in self.names]

    def numbers(self, given: Mapping[str, float]) -> list[float]:
        """As `by_axis`, with zero where nothing is given."""
        numbers = [0.0 if number is None else number for number in self.by_axis(given)]
        if not all(np.isscalar(number) and np.isfinite(number) for number in numbers):
            raise PlaneopsError("Give one number of ppm for an axis here, not a range.")
        return numbers

    def __repr__(self) -> str:
        title = f" {self.title}" if self.title else ""
        return f"<{type(self).__name__}{title}: {spans(self.names, self.axes)}>"


def axis_names(axes: Iterable[Axis]) -> tuple[str, ...]:
    """An axis goes by its element, and a second of that element gets a 2.

    >>> axis_names(Axis(nucleus, 8, 9.0, -1.0, 600.0) for nucleus in ("1H", "15N", "1H", "pseudo"))
    ('H', 'N', 'H2', 'index')
    """
    bare = [
        "index" if axis.is_pseudo else axis.nucleus.lstrip("0123456789").replace("unknown", "X")
        for axis in axes
    ]
    counts = (bare[: k + 1].count(name) for k, name in enumerate(bare))
    return tuple(f"{name}{n}" if n > 1 else name for name, n in zip(bare, counts, strict=True))


def spans(names: Iterable[str], axes: Iterable[Axis]) -> str:
    return ", ".join(
        f"{name} {a.first_ppm:g} to {a.last_ppm:g}"
        if a.is_pseudo
        else f"{name} {a.first_ppm:.1f} to {a.last_ppm:.1f} ppm"
        for name, a in zip(names, axes, strict=True)
    )


def check_range(axis: Axis, ends: Window) -> tuple[float, float]:
    """Low and high, of a range that meets the axis."""
    if np.shape(ends) != (2,) or not np.isfinite(ends).all():
        raise PlaneopsError(f"{ends} is no range of the {axis.nucleus} axis. Give its two ends.")
    low, high = np.sort(ends).tolist()
    if not axis.meets(low, high):
        axis.index(low)  # says what the axis covers
    return low, high


def shared_axes(first: Grid, second: Grid) -> tuple[Axis, Axis]:
    """The range that two planes share, with the finer spacing along each axis."""
    if first.names != second.names:
        raise PlaneopsError(f"{first!r} and {second!r} show different nuclei, so do not combine.")
    axes = []
    for pair in zip(first.axes, second.axes, strict=True):
        fine, coarse = sorted(pair, key=lambda axis: abs(axis.step_ppm))
        shared = fine.ppm[(fine.ppm >= coarse.limits[0]) & (fine.ppm <= coarse.limits[1])]
        if not len(shared):
            raise PlaneopsError(f"{first!r} and {second!r} have no {fine.nucleus} range in common.")
        axes.append(replace(fine, size=len(shared), first_ppm=float(shared[0])))
    return axes[0], axes[1]
