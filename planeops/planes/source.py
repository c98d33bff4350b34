"""A spectrum that planes are taken from, by ppm."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planeops.errors import PlaneopsError
from planeops.planes.plane import Plane
from planeops.spectra.axis import Axis
from planeops.spectra.experiments import Experiment
from planeops.spectra.spectrum import Spectrum

Window = float | tuple[float, float]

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
    unfold_to: tuple[float, float] | None = None  # nitrogen range, if amides are aliased


@dataclass(frozen=True, eq=False)
class Source:
    """`order` gives the stored positions of the amide's H and N, and of any third axis."""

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

    def plane(self, **at: Window) -> Plane:
        """The plane at one shift, or summed over a window: `C=56.3`, `N=(118.0, 118.4)`.

        Naming the atom, as in `CB=30.7`, settles the plane's sign; otherwise it is that of the
        strongest peak. The third axis of an HNN is `N2`, and of a proton ladder or NOESY `H2`.
        """
        if len(at) != len(self.axes) - 2:
            wanted = "one shift, such as C=56.3" if len(self.axes) == 3 else "no shift"
            raise PlaneopsError(f"A plane of the {self.experiment.title} takes {wanted}.")
        windows = {self._axis(name): window for name, window in at.items()}
        values, planes = self._sum(windows)
        columns, rows = (axis for k, axis in enumerate(self.axes) if k not in windows)
        values = values.T
        if 1 not in windows and 0 not in windows:
            values, rows = self._unfolded(values, rows)
        name, window = next(iter(at.items()), ("", 0.0))
        sign = self.calibration.sign if not at else 1 if values.max() >= -values.min() else -1
        if name in ("CA", "CB") or (windows.keys() == {2} and not self.experiment.signed):
            sign = self.sign(name, float(np.mean(window)))
        shifts = " to ".join(f"{ppm:.2f}" for ppm in np.atleast_1d(window))
        title = f"{self.experiment.title} {name}={shifts}" if at else self.experiment.title
        return Plane(values, (rows, columns), self.noise * planes**0.5, sign, title)

    def projection(self) -> Plane:
        """An H/N plane with every amide: a 2D spectrum itself, or a 3D one's largest magnitudes."""
        if len(self.axes) == 2:
            return self.plane()
        values = self.spectrum.read().transpose(self.order)
        values, rows = self._unfolded(np.abs(values, out=values).max(axis=2).T, self.axes[1])
        return Plane(
            np.abs(values),
            (rows, self.axes[0]),
            self.noise,
            1,
            f"{self.experiment.title} projection",
        )

    def trace(self, H: float, N: float) -> NDArray[np.float32]:
        """Along the third axis at an amide, in units of the noise, with CA peaks positive."""
        return self._sum({0: H, 1: N})[0] * (self.calibration.sign / self.noise)

    def covers(self, H: float, N: float) -> bool:
        low, high = self.calibration.unfold_to or self.axes[1].limits
        return H in self.axes[0] and (N in self.axes[1] or low <= N <= high)

    def value(self, **at: float) -> float:
        """The height at a position, in units of the noise."""
        return float(self._sum({self._axis(name): at[name] for name in at})[0]) / self.noise

    def sign(self, atom: str, ppm: float) -> int:
        """Of an atom's peaks, as stored."""
        glycine = atom in ("CA", "C") and is_glycine_ca(ppm)
        relative = -1 if atom == "CB" and self.experiment.signed else 1
        return self.calibration.sign * (self.calibration.glycine_sign if glycine else relative)

    def in_memory(self) -> "Source":
        return replace(self, spectrum=replace(self.spectrum, points=self.spectrum.read()))

    def _axis(self, name: str) -> int:
        third = {"13C": ("C", "CA", "CB"), "15N": ("N2",), "1H": ("H2", "HA"), None: ()}
        names = {"H": 0, "N": 1} | dict.fromkeys(third[self.experiment.nucleus], 2)
        if name not in names:
            raise PlaneopsError(
                f"The {self.experiment.title} has no {name} axis. Choose from {', '.join(names)}."
            )
        return names[name]

    def _sum(self, windows: dict[int, Window]) -> tuple[NDArray[np.float32], float]:
        """Sum over each window, reading no more than it covers; also count the planes summed."""
        region, weights = [slice(None)] * len(self.axes), {}
        for k, window in windows.items():
            try:
                first, weights[k] = self._weights(k, window)
            except PlaneopsError as error:
                raise PlaneopsError(f"{self.experiment.title}: {error}") from None
            region[self.order[k]] = slice(first, first + len(weights[k]))
        values = self.spectrum.read(*region).transpose(self.order)
        for k in sorted(weights, reverse=True):
            values = np.tensordot(values, weights[k].astype(np.float32), (k, 0))
        return values, float(np.prod([abs(w.sum()) for w in weights.values()]))

    def _weights(self, k: int, window: Window) -> tuple[int, NDArray[np.float64]]:
        axis, shifts, sign = self.axes[k], np.atleast_1d(window).astype(float), 1
        span = self.calibration.unfold_to
        if k == 1 and span and span[0] <= shifts.mean() <= span[1]:
            folds = round((shifts.mean() - np.mean(axis.limits)) / axis.width_ppm)
            shifts, sign = (
                shifts - folds * axis.width_ppm,
                self.calibration.aliased_sign ** abs(folds),
            )
        axis.index(float(shifts.mean()))
        low, high = sorted(axis.index(ppm) for ppm in np.clip(shifts, *axis.limits)[[0, -1]])
        if high - low < 1:  # interpolate
            low, high = (low + high) / 2 - 0.5, (low + high) / 2 + 0.5
        points = np.arange(max(0, round(low - 0.01)), min(axis.size - 1, round(high + 0.01)) + 1)
        covered = np.minimum(points + 0.5, high) - np.maximum(points - 0.5, low)
        return int(points[0]), sign * np.maximum(covered, 0)

    def _unfolded(
        self, values: NDArray[np.float32], axis: Axis
    ) -> tuple[NDArray[np.float32], Axis]:
        """Repeat the nitrogen window, so that aliased amides also show where they belong."""
        if not self.calibration.unfold_to:
            return values, axis
        ends = [(ppm - axis.first_ppm) / axis.step_ppm for ppm in self.calibration.unfold_to]
        points = np.arange(min(0, int(min(ends))), max(axis.size, int(max(ends)) + 1))
        signs = self.calibration.aliased_sign ** np.abs(points // axis.size)
        wider = replace(axis.shifted(float(points[0] * axis.step_ppm)), size=len(points))
        return values[points % axis.size] * signs[:, None].astype(np.float32), wider
