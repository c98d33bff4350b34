"""A spectrum's working copy: small, sharp and in units of its noise.

Processing leaves a spectrum with many more points than it has information, and with noise that
the window function has correlated. Least squares on such data weights the window in twice, which
costs half the signal-to-noise of a 3D spectrum. The noise itself shows what the window was, so
the indirect axes are filtered to undo most of it, and every axis is resampled to the points needed.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from planeops.arrays import Values
from planeops.errors import PlaneopsError
from planeops.spectra.axis import PSEUDO, Axis
from planeops.spectra.noise import noise_level, spread, water_profile
from planeops.spectra.spectrum import Spectrum

AMIDE_PPM = 4.0, 14.0
POINTS_PER_LINE = 2.6  # across the half height of a proton line
OVERSAMPLING = 1.1  # of the indirect axes, so that a peak between points still shows
RESIDUAL_WINDOW = 0.06  # noise power below which the window is left in place: at most 4-fold gain
SPIKY = 1.4  # noise tails this many times wider than a Gaussian's
NO_AXIS = Axis(PSEUDO, 1, 0.0, -1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Cube:
    """Axes are the amide's H, its N, and the third; a 2D spectrum's third has one point."""

    values: Values
    axes: tuple[Axis, ...]
    noise_power: tuple[NDArray[np.float64], ...]  # along each axis, by time point
    undersampled: tuple[bool, ...]  # may hold more time points than half its size

    def ppm(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return points * [a.step_ppm for a in self.axes] + [a.first_ppm for a in self.axes]

    def points(self, ppm: NDArray[np.float64]) -> NDArray[np.float64]:
        return (ppm - [a.first_ppm for a in self.axes]) / [a.step_ppm for a in self.axes]


def condense(spectrum: Spectrum, order: tuple[int, ...]) -> Cube:
    """`order` gives the stored positions of the amide's H and N, and of any third axis."""
    values, stored = _amide_region(spectrum, order[0])
    axes = list(stored)
    widths = line_widths(values)
    # Spiky noise comes of a nonlinear reconstruction, whose distortions must not be amplified.
    sample = np.moveaxis(values, order[0], 0)[:, :: max(1, values.size // 2**20)]
    left = 1.0 if noise_level(sample) > SPIKY * spread(sample.ravel()) else RESIDUAL_WINDOW
    for k in sorted(range(values.ndim), key=lambda k: k == order[0]):
        if values.ndim == 3 and k != order[0]:
            gain, size = _whitening(_noise_power(values, k), axes[k].size, left)
        else:
            gain, size = _smoothing(widths[k], axes[k].size)
        values = _resample(values, k, gain, size)
        axes[k] = replace(axes[k], size=size, step_ppm=axes[k].step_ppm * axes[k].size / size)
    values = np.ascontiguousarray(np.atleast_3d(values.transpose(order)))
    values /= water_profile(values)[:, None, None]
    values /= noise_level(values)
    ordered = (*(axes[k] for k in order), NO_AXIS)[:3]
    powers = tuple(_noise_power(values, k) for k in range(3))
    return Cube(values, ordered, powers, (*(axes[k] == stored[k] for k in order), True)[:3])


def line_widths(values: Values) -> NDArray[np.float64]:
    """The full width at half height, in points along each axis, of the strongest peaks."""
    tops = _tops(values)
    widths = np.ones((len(tops), values.ndim))
    for row, top in zip(widths, tops, strict=True):
        for k in range(values.ndim):
            line = values[(*top[:k], slice(None), *top[k + 1 :])] / values[tuple(top)]
            row[k] = _half_width(line[top[k] :]) + _half_width(line[top[k] :: -1])
    return np.maximum(np.median(widths, axis=0), 1.0)


def _tops(values: Values, count: int = 40) -> NDArray[np.intp]:
    """The highest points of the strongest slices across the last axis; noise ridges excepted."""
    rows = values.reshape(-1, values.shape[-1]) if values.shape[-1] > 1 else values[..., 0]
    heights = np.maximum(rows.max(axis=0), -rows.min(axis=0))
    floor = np.median(np.abs(rows[:: max(1, len(rows) // 300) | 1]), axis=0)
    merit = heights / np.maximum(floor, np.median(floor) + 1e-30)
    columns = np.flatnonzero(merit == ndimage.maximum_filter1d(merit, 3))
    columns = columns[np.argsort(-merit[columns])][:count]
    columns = columns[merit[columns] >= min(12, merit.max())]
    flat = np.abs(rows[:, columns]).argmax(axis=0) * rows.shape[1] + columns
    return np.column_stack(np.unravel_index(flat, values.shape))


def _half_width(flank: Values) -> float:
    below = np.flatnonzero(flank < 0.5)
    if not len(below):
        return 0.5
    k = below[0]
    return float(k - (0.5 - flank[k]) / (flank[k - 1] - flank[k]))


def _amide_region(spectrum: Spectrum, proton: int) -> tuple[Values, tuple[Axis, ...]]:
    axis = spectrum.axes[proton]
    inside = np.flatnonzero((axis.ppm > AMIDE_PPM[0]) & (axis.ppm < AMIDE_PPM[1]))
    if len(inside) < 8:
        raise PlaneopsError(
            f"{spectrum.path}: the proton axis runs from {axis.first_ppm:.1f} to "
            f"{axis.last_ppm:.1f} ppm and misses the amides. Correct its referencing."
        )
    values = spectrum.read(*[slice(None)] * proton, slice(int(inside[0]), int(inside[-1]) + 1))
    largest = max(values.max(), -values.min())
    if not largest:
        raise PlaneopsError(f"{spectrum.path}: the spectrum holds only zeros. Process it again.")
    values /= largest  # keeps squares within single precision
    cut = replace(axis, size=len(inside), first_ppm=float(axis.ppm[inside[0]]))
    return values, (*spectrum.axes[:proton], cut, *spectrum.axes[proton + 1 :])


def _noise_power(values: Values, axis: int) -> NDArray[np.float64]:
    """The typical line's power at each time point, the largest being 1."""
    lines = np.moveaxis(values, axis, -1)
    stride = max(1, round((values.size / values.shape[axis] / 1500) ** (1 / (values.ndim - 1))))
    lines = lines[(slice(None, None, stride),) * (values.ndim - 1)].reshape(-1, lines.shape[-1])
    power = np.median(np.abs(fft.rfft(lines[lines.any(axis=1)].astype(float))) ** 2, axis=0)
    if len(power) > 3:
        power[0], power[-1] = power[1], power[-2]  # these two are real, so distributed otherwise
    power = ndimage.uniform_filter1d(power, 3, mode="nearest")
    return power / power.max() if power.any() else np.ones_like(power)


def _whitening(
    power: NDArray[np.float64], size: int, left: float
) -> tuple[NDArray[np.float64], int]:
    gain = 1 / np.sqrt(np.maximum(power, 0) + left)
    floor = np.median(power[-max(3, len(power) // 10) :])
    recorded = np.flatnonzero(power > 0.012 + 1.3 * floor)
    end = recorded[-1] + 2 if len(recorded) else size
    if 2 * OVERSAMPLING * end >= size or floor > 0.4:
        return gain, size
    return gain[:end], round(2 * OVERSAMPLING * end)


def _smoothing(width: float, size: int) -> tuple[NDArray[np.float64], int]:
    wanted = max(16, round(size * POINTS_PER_LINE / width))
    if wanted >= size:
        return np.ones(size // 2 + 1), size
    time = np.linspace(0, 1, wanted // 2)
    return np.sin(np.pi / 2 * np.minimum(1, (1 - time) / 0.25)), wanted


def _resample(values: Values, axis: int, gain: NDArray[np.float64], size: int) -> Values:
    """Filter along one axis. As a matrix product this needs no copy of the large input."""
    impulses = fft.rfft(np.eye(values.shape[axis], dtype=np.float32))[:, : len(gain)]
    matrix = fft.irfft(impulses * gain, size).astype(np.float32)
    if axis == values.ndim - 1:
        return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:-1], size)
    stacked = values.reshape(int(np.prod(values.shape[:axis])), len(matrix), -1)
    return (matrix.T @ stacked).reshape(*values.shape[:axis], size, *values.shape[axis + 1 :])
