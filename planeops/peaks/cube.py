"""A spectrum's working copy: small, sharp and in units of its noise.

Processing leaves a spectrum with many more points than it has information, and with noise that
the window function has correlated. Least squares on such data weights the window in twice, which
costs half the signal-to-noise of a 3D spectrum. The noise itself shows what the window was, so
the indirect axes are filtered to undo most of it, and every axis is resampled to the points needed.
The file is read a slab at a time, and is never in memory whole.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from planeops.arrays import Floats, Indices, Values
from planeops.errors import PlaneopsError
from planeops.peaks.points import between_points, extremes
from planeops.peaks.table import CLEAR
from planeops.spectra.axis import PSEUDO, Axis
from planeops.spectra.noise import QUIET_SHARE, noise_level, spread, water_profile
from planeops.spectra.spectrum import Spectrum
from planeops.workers import advance

NO_AXIS = Axis(PSEUDO, 1, 0.0, -1.0, 1.0)
READING = 0.2  # of the time of a fit

# Enough to measure to a few per cent:
SAMPLED_SLICES = 12  # of the slowest axis, for the noise
SAMPLED_LINES = 1500  # along an axis, for the noise's power
SAMPLED_POINTS = 50_000  # for its spread
SAMPLED_ROWS = 300  # for a slice's floor
SAMPLED_PEAKS = 40  # for the line widths
MEASURABLE = 8.0  # times a slice's spread: a peak whose width can be read
SLAB_POINTS = 2**20  # read and filtered at a time: 4 MB, which stay in the processor's cache

# Chosen on recorded HSQCs:
TAIL_POINTS = 9  # of a condensed axis: over three line widths
ROUGH_SHARE = 0.5  # of the noise, at least, that varies within so many points

# Chosen on the benchmark:
POINTS_PER_LINE = 2.6  # across the half height of a proton line
FEWEST_POINTS = 16  # that an axis is resampled to
TAPER = 0.25  # the last share of the times kept, over which smoothing fades out
KERNEL = 24  # points to either side, beyond which its kernel is under a thousandth
OVERSAMPLING = 1.1  # of the indirect axes, so that a peak between points still shows
RESIDUAL_WINDOW = 0.06  # noise power below which the window is left in place: at most 4-fold gain
RAISED = 1.0  # a median this far from zero, in deviations, is a baseline and not peaks' tails
SPIKY = 1.4  # noise tails this many times wider than a Gaussian's
LATE = 0.1  # the last share of the times, which zero-filling leaves empty
RECORDED = 0.012, 1.3  # noise power that marks a recorded time: this, plus so many times the late
NOT_ZERO_FILLED = 0.4  # late noise power


@dataclass(frozen=True, eq=False)
class Cube:
    """Axes are the amide's H, its N, and the third; a 2D spectrum's third has one point."""

    values: Values
    axes: tuple[Axis, ...]
    noise_power: tuple[Floats, ...]  # along each axis, by time point
    undersampled: tuple[bool, ...]  # may hold more time points than half its size
    gains: tuple[Floats, ...]  # by which each axis was whitened, by time point
    unit: Floats  # at each proton position: what 1 is in the file's units, but for those gains
    # The spectrum's clear maxima, in these points and units: three coordinates and a height each.
    maxima: Floats = field(default_factory=lambda: np.zeros((0, 4)))

    def ppm(self, points: Floats) -> Floats:
        return points * [a.step_ppm for a in self.axes] + [a.first_ppm for a in self.axes]

    def points(self, ppm: Floats) -> Floats:
        return (ppm - [a.first_ppm for a in self.axes]) / [a.step_ppm for a in self.axes]


@dataclass(frozen=True, eq=False)
class _Filter:
    """Multiplies an axis's time points by `gain`, and leaves it with `size` points."""

    gain: Floats
    before: int
    size: int

    def matrix(self) -> Values:
        impulses = scipy.fft.rfft(np.eye(self.before, dtype=np.float32))[:, : len(self.gain)]
        gain = (self.gain * self.size / self.before).astype("f4")
        return scipy.fft.irfft(impulses * gain, self.size)


def condense(spectrum: Spectrum, order: tuple[int, ...], protons: slice = slice(None)) -> Cube:
    """`order` gives the stored positions of the amide's H and N, and of any third axis.

    Only the points `protons` of the first are used.
    """
    direct, stored = order[0], list(spectrum.axes)
    ppm = stored[direct].ppm[protons]
    stored[direct] = replace(stored[direct], size=len(ppm), first_ppm=float(ppm[0]))
    region = [protons if k == direct else slice(None) for k in range(len(order))]
    values, whitening = _whitened(spectrum, region, direct)
    if not values.any():
        raise PlaneopsError(f"{spectrum.path}: the spectrum holds only zeros. Process it again.")
    widths = line_widths(values)
    # Smoothing can take a shoulder's maximum away, and a plane is small enough to keep.
    plane = values.transpose(order)[..., None].copy() if len(order) == 2 else None
    for k in (k for k in order if k not in whitening):
        values = _smoothed(values, k, round(values.shape[k] * POINTS_PER_LINE / widths[k]))
    values = np.ascontiguousarray(np.atleast_3d(values.transpose(order)))
    sample = _sample(values)
    baseline = float(np.median(sample))
    if abs(baseline) <= RAISED * spread(sample - baseline):
        baseline = 0
    values -= baseline
    # In a plane, the columns of a crowd of peaks would pass for water.
    water = water_profile(values) if plane is None else np.ones(len(values), np.float32)
    values /= water[:, None, None]
    values /= (noise := noise_level(values) if plane is None else _plane_noise(values))
    if plane is None:
        maxima = _maxima(values, 1.0, values.shape)
    else:
        plane = (plane - baseline) / noise
        maxima = _maxima(plane, float(spread(_sample(plane))) or 1.0, values.shape)
    sizes = list(zip(order, values.shape, strict=False))
    axes = [
        replace(stored[k], size=n, step_ppm=stored[k].step_ppm * stored[k].size / n)
        for k, n in sizes
    ]
    gains = [
        np.pad(whitening[k].gain if k in whitening else [1.0], (0, n), "edge") for k, n in sizes
    ]
    undersampled = (*(n == stored[k].size for k, n in sizes), True)
    return Cube(
        values,
        (*axes, NO_AXIS)[:3],
        noise_powers(values),
        undersampled[:3],
        (*gains, np.ones(1))[:3],
        noise * water.astype(float),
        maxima,
    )


def condensed_like(cube: Cube, plane: Values) -> Values:
    """Another plane of a series, by H and N, in the points and units of a plane's cube."""
    for k in range(2):
        plane = _smoothed(plane, k, cube.values.shape[k])
    return plane / np.float32(cube.unit[0])


def noise_powers(values: Values) -> tuple[Floats, ...]:
    """Most lines of a plane cross a peak, so only its quieter ones are taken."""
    quiet = QUIET_SHARE if values.shape[2] == 1 else 1.0
    return tuple(_noise_power(values, k, quiet) for k in range(3))


def line_widths(values: Values) -> Floats:
    """The full width at half height, in points along each axis, of the strongest peaks."""
    tops = _tops(values)
    widths = np.ones((len(tops), values.ndim))
    for row, top in zip(widths, tops, strict=True):
        for k in range(values.ndim):
            line = values[(*top[:k], slice(None), *top[k + 1 :])] / (values[tuple(top)] or 1)
            row[k] = _half_width(line[top[k] :]) + _half_width(line[top[k] :: -1])
    return np.maximum(np.median(widths, axis=0), 1.0)


def _whitened(
    spectrum: Spectrum, region: list[slice], direct: int
) -> tuple[Values, dict[int, _Filter]]:
    """With the indirect axes of a 3D spectrum filtered; and those filters, by stored position."""
    if len(region) == 2:
        return spectrum.read(*region), {}
    planes = range(spectrum.shape[0])[region[0]]
    chosen = np.linspace(planes[0], planes[-1], SAMPLED_SLICES + 2)[1:-1].astype(int).tolist()
    sample = np.concatenate([spectrum.read(slice(k, k + 1), *region[1:]) for k in chosen])
    # Spiky noise comes of a nonlinear reconstruction, whose distortions must not be amplified.
    by_proton = np.ascontiguousarray(np.moveaxis(sample, direct, 0))
    left = 1.0 if noise_level(by_proton) > SPIKY * spread(_sample(sample)) else RESIDUAL_WINDOW
    filters = {k: _whitening(sample, k, left) for k in (1, 2) if k != direct}
    matrices = {k: each.matrix() for k, each in filters.items()}
    shape = [filters[k].size if k in filters else sample.shape[k] for k in (1, 2)]
    values = np.empty((len(planes), *shape), np.float32)
    # A tiled file is read fastest in whole tiles.
    tile = getattr(spectrum.points, "tile", (1,))[0]
    depth = max(1, SLAB_POINTS // sample[0].size // tile) * tile
    for first in range(0, len(planes), depth):
        advance(READING * first / len(planes))
        part = planes[first : first + depth]
        slab = spectrum.read(slice(part.start, part.stop), *region[1:])
        if 2 in matrices:
            slab = _resample(slab, 2, matrices[2])
        if 1 in matrices:
            np.matmul(matrices[1].T, slab, out=values[first : first + depth])
        else:
            values[first : first + depth] = slab
    if direct:
        filters[0] = _whitening(values, 0, left)
        values = _resample(values, 0, filters[0].matrix())
    return values, filters


def _plane_noise(values: Values) -> float:
    """Strong lines' tails can cross all of a plane. They are smooth along H, and noise is not."""
    rough = values - scipy.ndimage.uniform_filter1d(values, TAIL_POINTS, axis=0)
    return min(noise_level(values), noise_level(rough) / ROUGH_SHARE)


def _sample(values: Values) -> Values:
    return values.ravel()[:: values.size // SAMPLED_POINTS | 1]


def _maxima(values: Values, noise: float, shape: tuple[int, ...]) -> Floats:
    """In the points of a cube of that shape."""
    places, heights = between_points(values, extremes(values, CLEAR * noise, corners=True))
    return np.column_stack([places * shape / values.shape, heights])


def _tops(values: Values) -> Indices:
    """The highest points of the strongest slices across the last axis; noise ridges excepted."""
    rows = values.reshape(-1, values.shape[-1]) if values.shape[-1] > 1 else values[..., 0]
    heights = np.maximum(rows.max(axis=0), -rows.min(axis=0)).astype(float)
    floor = spread(rows[:: len(rows) // SAMPLED_ROWS | 1].T.copy())
    clarity = heights / np.maximum(floor, np.median(floor) or heights.max() or 1)
    columns = np.flatnonzero(clarity == scipy.ndimage.maximum_filter1d(clarity, 3))
    columns = columns[np.argsort(-clarity[columns])][:SAMPLED_PEAKS]
    columns = columns[clarity[columns] >= min(MEASURABLE, clarity.max())]
    flat = np.abs(rows[:, columns]).argmax(axis=0) * rows.shape[1] + columns
    return np.column_stack(np.unravel_index(flat, values.shape))


def _half_width(flank: Values) -> float:
    k = np.argmax(flank < 0.5)
    return float(k - (0.5 - flank[k]) / (flank[k - 1] - flank[k])) if k else 0.5


def _noise_power(values: Values, axis: int, quiet: float = 1.0) -> Floats:
    """The typical line's power at each time point, the largest being 1."""
    lines = np.moveaxis(values, axis, -1)
    count = values.size // values.shape[axis]
    lines = lines[
        np.unravel_index(np.arange(0, count, count // SAMPLED_LINES | 1), lines.shape[:-1])
    ]
    if not (lines := lines[lines.any(axis=1)]).size:
        return np.ones(values.shape[axis] // 2 + 1)
    loudness = np.abs(lines).sum(axis=1)
    lines = lines[loudness <= np.quantile(loudness, quiet)]
    power = spread(np.abs(scipy.fft.rfft(lines)).T.copy()).astype(float) ** 2
    if len(power) > 3:
        power[0], power[-1] = power[1], power[-2]  # these two are real, so distributed otherwise
    power = scipy.ndimage.uniform_filter1d(power, 3, mode="nearest")
    return power / power.max() if power.any() else np.ones_like(power)


def _whitening(values: Values, axis: int, left: float) -> _Filter:
    power, size = _noise_power(values, axis), values.shape[axis]
    gain = 1 / np.sqrt(np.maximum(power, 0) + left)
    late = np.median(power[-max(3, int(LATE * len(power))) :])
    recorded = np.flatnonzero(power > RECORDED[0] + RECORDED[1] * late)
    end = recorded[-1] + 2 if len(recorded) else size
    if 2 * OVERSAMPLING * end >= size or late > NOT_ZERO_FILLED:
        return _Filter(gain, size, size)
    return _Filter(gain[:end], size, round(2 * OVERSAMPLING * end))


def _smoothed(values: Values, axis: int, size: int) -> Values:
    """With no more points along an axis than `size`."""
    before, size = values.shape[axis], max(FEWEST_POINTS, size)
    if size >= before:
        return values
    time = np.linspace(0, 1, size // 2)
    matrix = _Filter(np.sin(np.pi / 2 * np.minimum(1, (1 - time) / TAPER)), before, size).matrix()
    # A point depends only on those near it, so the product is taken in blocks along the diagonal.
    gaps = np.abs(np.arange(before)[:, None] * size / before - np.arange(size))
    matrix *= np.cos(np.pi / 2 * np.clip(2 * gaps / KERNEL - 1, 0, 1)) ** 2 * (gaps < KERNEL)
    lines = np.moveaxis(values, axis, -1)
    flat = lines.reshape(-1, before)
    smooth = np.empty((len(flat), size), np.float32)
    for first in range(0, size, 2 * KERNEL):
        block = slice(first, first + 2 * KERNEL)
        low, high = np.flatnonzero(matrix[:, block].any(axis=1))[[0, -1]]
        np.matmul(flat[:, low : high + 1], matrix[low : high + 1, block], out=smooth[:, block])
    return np.moveaxis(smooth.reshape(*lines.shape[:-1], size), -1, axis)


def _resample(values: Values, axis: int, matrix: Values) -> Values:
    """Filter along one axis. As a matrix product this needs no copy of the large input."""
    before, size = matrix.shape
    if axis == values.ndim - 1:
        return (values.reshape(-1, before) @ matrix).reshape(*values.shape[:-1], size)
    stacked = values.reshape(int(np.prod(values.shape[:axis])), before, -1)
    return (matrix.T @ stacked).reshape(*values.shape[:axis], size, *values.shape[axis + 1 :])
