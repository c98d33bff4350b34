"""A spectrum that planes are taken from, by ppm."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, isfinite
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Values
from planeops.errors import PlaneopsError
from planeops.planes.found import Peaks
from planeops.planes.grid import Grid, Ridges, Window, axis_names, check_range, spans
from planeops.planes.plane import Plane
from planeops.spectra.axis import Axis
from planeops.spectra.excerpt import Excerpt
from planeops.spectra.experiments import Experiment
from planeops.spectra.noise import noise_gain
from planeops.spectra.spectrum import SLAB_POINTS, Spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ATOMS = {"13C": ("CA", "CB"), "1H": ("HA",)}  # other names of a third axis
STRIP_PPM = 0.2  # about five proton line widths
RIDGE_POINTS = 512  # of a column, to measure its noise to a tenth
GRAZED = 0.01  # of a point: a window that covers less of it leaves it unread
GLYCINE_CA = 42.5, 48.5  # ppm; no other residue has its CA here


def is_glycine_ca(ppm: Any) -> Any:
    return (ppm > GLYCINE_CA[0]) & (ppm < GLYCINE_CA[1])


@dataclass(frozen=True)
class Calibration:
    """What brings one spectrum onto the scale that all share."""

    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  # ppm to add to H, N and the third axis
    sign: int = 1  # of the experiment's first transfer
    glycine_sign: int = 1  # -1: glycine's CA has the sign of a CB
    aliased_sign: int = 1  # of peaks aliased in nitrogen; 0 if those are simply cut off
    unalias_to: tuple[float, float] | None = None  # nitrogen range, if amides are aliased


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """`order` gives the stored positions of the amide's H and N, and of any third axis.

    In a spectrum of other nuclei, the detected axis and the one bonded to it take their places.
    """

    spectrum: Spectrum
    experiment: Experiment
    order: tuple[int, ...]
    noise: float
    calibration: Calibration = Calibration()

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """H, N and any third, on the shared scale."""
        offsets = zip(self.order, self.calibration.offset, strict=False)
        return tuple(self.spectrum.axes[k].shifted(offset) for k, offset in offsets)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Of the axes, such as ("H", "N", "C"). A series is counted by "index"."""
        return axis_names(self.axes)

    def plane(self, **at: Window) -> Plane:
        """The plane at one shift, or summed over a window: `C=56.3`, `N=(118.0, 118.4)`.

        Naming the atom, as in `CB=30.7`, sets the plane's sign; otherwise it is that of the
        strongest peak. The third axis of an HNN is `N2`, and of an HA experiment or a NOESY `H2`.
        """
        if len(at) != len(self.axes) - 2:
            wanted = f"one shift, such as {self._example}" if len(self.axes) == 3 else "no shift"
            raise PlaneopsError(f"A plane of the {self.experiment.title} takes {wanted}.")
        if not at:
            plane = self._plane(self._block({})[0], None, self.noise, self.experiment.title)
            return self._signed(replace(plane, linear=True), self.calibration.sign)
        ((name, window),) = at.items()
        k = self._axis(name)
        block, weights = self._block({k: window})
        values = np.tensordot(block, weights[k], (k, 0))
        plane = self._plane(values, k, self.noise, self._title(name, window))
        if (count := abs(float(weights[k].sum()))) > 1 + GRAZED:
            block *= np.sign(weights[k].sum())
            noise = self.noise * noise_gain(block, values, otherwise=count**0.5)
            ridges = self._ridges(block, k)
            tops = (self._plane(top(block, k), k, self.noise, "") for top in (np.max, np.min))
            extremes = tuple(Grid(t.values, t.axes, t.noise, ridges=ridges) for t in tops)
            plane = replace(plane, noise=noise, extremes=extremes)
        known = name in ATOMS["13C"] or (k == 2 and not self.experiment.signed)
        sign = self.sign(name, float(np.mean(window))) if known else None
        return self._signed(replace(plane, linear=True), sign)

    def __getitem__(self, index: int) -> Plane:
        """A series' plane by its number, from 0."""
        count = self._series_size()
        if not -count <= index < count:
            raise PlaneopsError(
                f"{self.experiment.title} has planes 0 to {count - 1}, not {index}."
            )
        return self.plane(**{self.names[2]: index % count})

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """All points, as a stack of planes: the third axis, N and H."""
        return np.asarray(self.spectrum.read().transpose(self.order[::-1]), dtype)

    def __iter__(self) -> Iterator[Plane]:
        return map(self.__getitem__, range(self._series_size()))

    def projection(self, along: str | None = None, **window: tuple[float, float]) -> Plane:
        """The largest magnitudes along an axis, by default the third; or within a window of one.

        `projection()` has every amide, as an HSQC does. Others are `projection("N")` and
        `projection(C=(44, 47))`. A 2D spectrum is its own projection.
        """
        if len(self.axes) == 2:
            return self.plane(**window)
        if len(names := {*window, *filter(None, [along])}) > 1:
            raise PlaneopsError(f"Project along one axis, not along {' and '.join(sorted(names))}.")
        name = names.pop() if names else self.names[2]
        k, region = self._axis(name), [slice(0, size) for size in self.spectrum.shape]
        title = self.experiment.title
        if window:
            first, weights = self._weights(k, check_range(self.axes[k], window[name]))
            region[self.order[k]] = slice(first, first + len(weights))
            title = self._title(name, window[name])
        tops = [np.abs(s, out=s).max(self.order[k], keepdims=True) for s in self._slabs(region)]
        stacked = np.concatenate(tops).max(self.order[k], keepdims=True)
        values = stacked.transpose(self.order).squeeze(k)
        plane = abs(self._plane(values, k, self.noise, ""))
        ridges = self._ridges(self._sample(region).transpose(self.order), k)
        return replace(plane, title=f"{title} projection", ridges=ridges)

    def strip(self, H: float, N: float, width: float = STRIP_PPM) -> Plane:
        """Along the third axis, `width` ppm wide around an amide. No more than that is read."""
        window = H - width / 2, H + width / 2
        (block, weights), first = self._block({0: window, 1: N}), self._weights(0, window)[0]
        columns = replace(self.axes[0].shifted(first * self.axes[0].step_ppm), size=len(block))
        values = np.tensordot(block, weights[1], (1, 0)).T
        return Plane(values, (self.axes[2], columns), self.noise, self.calibration.sign)

    def peaks(self, threshold: float | None = None) -> Peaks:
        """Fitted, of both signs; the strongest first. `threshold` is a share of the highest.

        Those of a series are each plane's own, with its `index`.
        """
        from planeops.planes import picking

        if self.axes[-1].is_pseudo:
            found = []
            for index, plane in enumerate(self):
                peaks = plane.peaks().with_aside()
                found += [replace(p, ppm={**p.ppm, self.names[2]: index}) for p in peaks]
        else:
            found = list(picking.fitted(self.spectrum, self.order, self.axes, self.names))
        stored = np.argsort(self.order).tolist()
        names, axes = [self.names[k] for k in stored], [self.axes[k] for k in stored]
        return picking.listed(found, names, axes, self.experiment.title, threshold)

    def strips(
        self,
        positions: Iterable[Any],
        labels: Sequence[str] = (),
        *,
        width: float = STRIP_PPM,
        levels: float | Sequence[float] | None = None,
    ) -> "Figure":
        """Draw a strip along the third axis at each peak, root, or pair of H and N."""
        from planeops.planes.drawing import paper, plot

        first, second = self.names[:2]
        pairs = [_pair(position, first, second) for position in positions]
        if not pairs or len(labels) not in (0, len(pairs)):
            raise PlaneopsError("Give some positions for strips, and a label for each or for none.")
        planes = []
        for (h, n), label in zip(pairs, labels or [""] * len(pairs), strict=True):
            title = f"{label}\n{second} {n:.2f}".strip()
            planes.append(replace(self.strip(h, n, width), title=title))
        figure = paper.new_figure(shown=True)
        plot.strips(figure, planes, [h for h, _ in pairs], levels)
        figure.suptitle(self.experiment.title, size=10)
        return figure

    def plot(self, *over: Any, **style: Any) -> Any:
        """Draw its projection, as `Plane.plot` does."""
        return self.projection().plot(*over, **style)

    def trace(self, H: float, N: float) -> NDArray[np.float32]:
        """Along the third axis at an amide, in units of the noise, with CA peaks positive."""
        return self._sum({0: H, 1: N}) * (self.calibration.sign / self.noise)

    def covers(self, H: float, N: float) -> bool:
        low, high = self.calibration.unalias_to or self.axes[1].limits
        return H in self.axes[0] and (N in self.axes[1] or low <= N <= high)

    def value(self, **at: float) -> float:
        """The height at a position, in units of the noise."""
        return float(self._sum({self._axis(name): at[name] for name in at})) / self.noise

    def sign(self, atom: str, ppm: float) -> int:
        """Of an atom's peaks, as stored."""
        glycine = atom in ("CA", "C") and is_glycine_ca(ppm)
        relative = -1 if atom == "CB" and self.experiment.signed else 1
        return self.calibration.sign * (self.calibration.glycine_sign if glycine else relative)

    def to_nmrglue(self, format: str = "pipe") -> tuple[dict[Any, Any], NDArray[Any]]:
        """As `Plane.to_nmrglue`: all points in their stored order, on this source's ppm scales."""
        from planeops.spectra.formats.glue import to_pair

        stored = tuple(self.axes[k] for k in np.argsort(self.order))
        return to_pair(replace(self.spectrum, axes=stored), format)

    def in_memory(self) -> "Source":
        if isinstance(self.spectrum.points, np.ndarray):
            return self
        return replace(self, spectrum=replace(self.spectrum, points=self.spectrum.read()))

    def around(self, amides: Floats, width: float = STRIP_PPM) -> "Source":
        """The same spectrum, with the strips and traces at these rows of H and N in memory."""
        if len(self.axes) == 2:
            return self.in_memory()
        (h, n, _), amides = self.axes, amides[np.isfinite(amides).all(axis=1)]
        points = (amides - (h.first_ppm, n.first_ppm)) / (h.step_ppm, n.step_ppm)
        reach, wanted = ceil(abs(width / 2 / h.step_ppm)), np.zeros((h.size, n.size), bool)
        for column, row in np.floor(points).astype(int).tolist():
            columns = slice(max(column - reach, 0), max(column + reach + 2, 0))
            wanted[columns, [row % n.size, (row + 1) % n.size]] = True
        wanted = wanted if self.order[0] < self.order[1] else wanted.T
        excerpt = Excerpt.of(self.spectrum.points, self.order[2], wanted)
        return replace(self, spectrum=replace(self.spectrum, points=excerpt))

    def __repr__(self) -> str:
        return f"<Source {self.experiment.title}: {spans(self.names, self.axes)}>"

    @property
    def _example(self) -> str:
        return f"{self.names[2]}={self.axes[2].ppm[self.axes[2].size // 2]:.4g}"

    def _series_size(self) -> int:
        if not self.axes[-1].is_pseudo:
            raise PlaneopsError(f"{self!r} is no series. Take planes by ppm, with `plane`.")
        return self.axes[-1].size

    def _axis(self, name: str) -> int:
        names = {name: k for k, name in enumerate(self.names)}
        names |= dict.fromkeys(ATOMS.get(self.experiment.nucleus or "", ()), 2)
        if name not in names:
            raise PlaneopsError(
                f"The {self.experiment.title} has no {name} axis. Choose from {', '.join(names)}."
            )
        return names[name]

    def _title(self, name: str, window: Window) -> str:
        digits = 0 if self.axes[self._axis(name)].is_pseudo else 2
        shifts = " to ".join(f"{ppm:.{digits}f}" for ppm in np.atleast_1d(window))
        return f"{self.experiment.title} {name}={shifts}"

    def _plane(self, values: Values, across: int | None, noise: float, title: str) -> Plane:
        """From values on the two axes that are left, in this source's order."""
        columns, rows = (axis for k, axis in enumerate(self.axes) if k != across)
        values = values.T
        if across not in (0, 1):
            values, rows = self._unaliased(values, rows)
        of_columns, of_rows = (stored for k, stored in enumerate(self.order) if k != across)
        return Plane(values, (rows, columns), noise, 1, title, transposed=of_columns < of_rows)

    def _signed(self, plane: Plane, sign: int | None) -> Plane:
        """Of an unknown experiment, the strongest peak gives the sign, and all peaks count."""
        unknown = not self.experiment.name
        if sign is None or unknown:
            heights = plane.levelled().values
            sign = 1 if heights.max() >= -heights.min() else -1
        return replace(plane, sign=sign, both_signs=unknown, ridges=plane.known_ridges)

    def _ridges(self, block: Values, across: int) -> Ridges:
        """Of the planes in a block."""
        k = int(across == 0)
        columns = np.moveaxis(block, k, 0).reshape(block.shape[k], -1)
        sample = columns[:, :: columns.shape[1] // RIDGE_POINTS | 1]
        return Ridges.measured(sample, self.axes[k], self.noise)

    def _slabs(self, region: list[slice]) -> Iterator[Values]:
        depth = max(1, SLAB_POINTS // int(np.prod([cut.stop - cut.start for cut in region[1:]])))
        for start in range(region[0].start, region[0].stop, depth):
            yield self.spectrum.read(slice(start, min(start + depth, region[0].stop)), *region[1:])

    def _sample(self, region: list[slice]) -> Values:
        """Enough planes of a region to measure its ridges on."""
        cuts, third = list(region), region[self.order[2]]
        step = max(1, (third.stop - third.start) * self.axes[1].size // RIDGE_POINTS)
        cuts[self.order[2]] = slice(third.start, third.stop, step)
        return self.spectrum.read(*cuts)

    def _sum(self, windows: dict[int, Window]) -> Values:
        values, weights = self._block(windows)
        for k in sorted(weights, reverse=True):
            values = np.tensordot(values, weights[k], (k, 0))
        return values

    def _block(self, windows: dict[int, Window]) -> tuple[Values, dict[int, Values]]:
        """The points that the windows cover, and the weight of each along those axes."""
        region, weights = [slice(None)] * len(self.axes), {}
        for k, window in windows.items():
            try:
                first, covered = self._weights(k, window)
            except PlaneopsError as error:
                raise PlaneopsError(f"{self.experiment.title}: {error}") from None
            region[self.order[k]] = slice(first, first + len(covered))
            weights[k] = covered.astype(np.float32)
        return self.spectrum.read(*region).transpose(self.order), weights

    def _weights(self, k: int, window: Window) -> tuple[int, Floats]:
        axis, given, sign = self.axes[k], np.atleast_1d(window).astype(float), 1
        if given.shape not in ((1,), (2,)) or not all(map(isfinite, shifts := given.tolist())):
            raise PlaneopsError(
                f"{window} is neither a shift nor a window. Give one number, or two."
            )
        if axis.is_pseudo:
            if (given % 1).any() or given.min() < 0 or given.max() >= axis.size:
                raise PlaneopsError(f"Give an index from 0 to {axis.size - 1}, not {window}.")
            return int(given.min()), np.ones(int(np.ptp(given)) + 1)
        span, (bottom, top) = self.calibration.unalias_to, axis.limits
        if k == 1 and span and span[0] <= fmean(shifts) <= span[1]:
            folds = round((fmean(shifts) - fmean(axis.limits)) / axis.width_ppm)
            shifts = [ppm - folds * axis.width_ppm for ppm in shifts]
            sign = self.calibration.aliased_sign ** abs(folds)
        if not axis.meets(*shifts):
            axis.index(fmean(shifts))  # says what the axis covers
        low, high = sorted(axis.index(min(max(shifts[end], bottom), top)) for end in (0, -1))
        if high - low < 1:  # interpolate
            low, high = (low + high) / 2 - 0.5, (low + high) / 2 + 0.5
        first, last = max(0, round(low + GRAZED)), min(axis.size - 1, round(high - GRAZED))
        points = np.arange(first, last + 1)
        covered = np.minimum(points + 0.5, high) - np.maximum(points - 0.5, low)
        return int(points[0]), sign * np.maximum(covered, 0)

    def _unaliased(
        self, values: NDArray[np.float32], axis: Axis
    ) -> tuple[NDArray[np.float32], Axis]:
        """Repeat the nitrogen window, so that aliased amides also show where they belong."""
        if not self.calibration.unalias_to:
            return values, axis
        ends = [(ppm - axis.first_ppm) / axis.step_ppm for ppm in self.calibration.unalias_to]
        points = np.arange(min(0, int(min(ends))), max(axis.size, int(max(ends)) + 1))
        signs = self.calibration.aliased_sign ** np.abs(points // axis.size)
        wider = replace(axis.shifted(float(points[0] * axis.step_ppm)), size=len(points))
        return values[points % axis.size] * signs[:, None].astype(np.float32), wider


def _pair(position: Any, first: str, second: str) -> tuple[float, float]:
    if hasattr(position, "ppm"):
        return position.ppm[first], position.ppm[second]
    h, n = (position.H, position.N) if hasattr(position, "H") else position
    return float(h), float(n)
