"""Find a cube's peaks: fit the strongest, subtract them, and look again in what is left.

Wiggles and overlapped peaks are told apart by subtraction. A maximum counts only if it stands out
from all that could fake it there: the noise, the ridges through it, and the misfit of strong peaks.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.cube import Cube, line_widths
from planeops.peaks.lines import Line
from planeops.peaks.model import Model, Peaks
from planeops.spectra.noise import spread

SIGNIFICANT = 4.5  # standard deviations; a million points of noise give about seven such peaks
CANDIDATE = 3.6  # a significant peak that lies between points may show no more than this
ROUNDS = 6
RIDGE = 0.02  # the noise ridge through a peak is at most this share of its height
MOST_CANDIDATES = 2500  # in a round
SHAPE_PEAKS = 50  # the strongest peaks, from which line shapes are measured
# Amide proton widths vary about twofold; on the indirect axes the window hides most variation.
DECAY_SD = np.array([0.25, 0.08, 0.08])
SHAPE_ERROR = 0.008, 0.04  # least and most, as a share of a peak's height


def find_peaks(cube: Cube) -> Model:
    widths = line_widths(cube.values)
    lines = tuple(map(Line.gaussian, cube.values.shape, widths, cube.undersampled))
    model = Model(cube, lines, free_peaks(np.zeros((0, 4)), widths))
    for round_ in range(ROUNDS):
        found = _candidates(model, 2 * SHAPE_PEAKS if round_ == 0 else MOST_CANDIDATES)
        if len(found) <= len(model.peaks) // 50 and (round_ > 2 or not len(model.peaks)):
            break
        model = model.with_peaks(model.peaks + found).improved()
        for _ in range((2, 1, 1)[round_] if round_ < 3 else 0):
            model = _reshaped(model).improved()
        model = settled(model)
    return settled(model)


def settled(model: Model) -> Model:
    """Drop the peaks that the data do not need, and fit the rest."""
    if not len(model.peaks):
        return model
    noise = local_noise(model, model.peaks.position, own=True)
    significance = model.significance() * model.peaks.noise / noise
    model = model.with_peaks(replace(model.peaks, noise=noise)[~_needless(model, significance)])
    return model.improved() if len(model.peaks) else model


def free_peaks(start: Floats, widths: Floats) -> Peaks:
    """From rows of height and position."""
    value = np.hstack([start, np.zeros((len(start), 3))])
    sd = np.tile(np.r_[1e6, 2 * widths, DECAY_SD], (len(value), 1))
    return Peaks(value, value.copy(), sd, np.ones(len(value)))


def local_noise(model: Model, places: Floats, own: bool = False) -> Floats:
    """What a peak at each place must stand out from. `own`: the places are the model's peaks."""
    h, n, x = _nearest(places, model.residual)
    ridges = spread(model.residual[h, :, x])
    if model.residual.shape[2] > 1:
        ridges = np.maximum(ridges, spread(model.residual[h, n]))
    else:  # peaks yet to be found may fill most of a crowded 2D spectrum's column
        ridges = np.minimum(ridges, RIDGE * np.abs(model.cube.values[h, :, 0]).max(axis=1))
    reach = _reach(places, model.peaks.position, model.widths)
    if own:
        np.fill_diagonal(reach, 0)
    misfit = _shape_error(model) * np.sqrt(reach**2 @ model.peaks.height**2)
    # The spread of one line of points is itself uncertain by about a tenth.
    return np.hypot(np.maximum(1, 0.87 * ridges), misfit)


def _candidates(model: Model, most: int) -> Peaks:
    residual = model.residual
    where = _extremes(residual, most)
    heights = residual[tuple(where.T)].astype(float)
    noise = local_noise(model, where.astype(float))
    keep = np.abs(heights) > CANDIDATE * noise
    where, heights, noise = where[keep], heights[keep], noise[keep]
    places = where.astype(float)
    wiggles = (np.tril(_reach(places, places, model.widths), -1) * np.abs(heights)).max(
        1, initial=0
    )
    offsets, gain = _between_points(residual, where)
    places, heights = places + offsets, heights * gain
    found = replace(free_peaks(np.column_stack([heights, places]), model.widths), noise=noise)
    return found[np.abs(heights) > np.maximum(1.2 * wiggles, 0.95 * SIGNIFICANT * noise)]


def _extremes(values: Values, most: int) -> Indices:
    """The local maxima of the magnitude, strongest first."""
    flat = values.reshape(-1)
    index = np.flatnonzero((flat > CANDIDATE) | (flat < -CANDIDATE))
    where = np.column_stack(np.unravel_index(index, values.shape))
    for step in *np.eye(3, dtype=int), *-np.eye(3, dtype=int):
        here = values[tuple(where.T)]
        where = where[np.abs(here) >= np.sign(here) * values[_nearest(where + step, values)]]
    return where[np.argsort(-np.abs(values[tuple(where.T)]), kind="stable")[:most]]


def _between_points(values: Values, where: Indices) -> tuple[Floats, Floats]:
    """The tops of parabolas through each maximum and its neighbours: where, and how much higher."""
    top = values[tuple(where.T)]
    offsets, gain = [], np.ones(len(where))
    for step in np.eye(3, dtype=int):
        low, high = (values[_nearest(where + s, values)] / top for s in (-step, step))
        offsets.append(np.clip((high - low) / np.maximum(2 * (2 - low - high), 1e-6), -0.5, 0.5))
        gain *= 1 + (high - low) * offsets[-1] / 4
    return np.column_stack(offsets), gain


def _nearest(places: Floats | Indices, values: Values) -> tuple[Indices, ...]:
    h, n, x = np.rint(places).astype(int).T
    return np.clip(h, 0, len(values) - 1), n % values.shape[1], x % values.shape[2]


def _reach(places: Floats, peaks: Floats, widths: Floats) -> Values:
    """(place, peak): a bound on the peak's line and wiggles there, as a share of its height."""
    reach = np.ones((len(places), len(peaks)), np.float32)
    for here, there, width in zip(places.T, peaks.T, widths, strict=True):
        gaps = np.subtract.outer(
            *(np.float32(2 / width) * v.astype(np.float32) for v in (here, there))
        )
        reach /= np.maximum(np.abs(gaps, out=gaps), 1, out=gaps)
    return reach


def _strongest(model: Model) -> Indices:
    return np.argsort(-np.abs(model.peaks.height))[:SHAPE_PEAKS]


def _shape_error(model: Model) -> float:
    """The residual around the strongest peaks, beyond the noise, as a share of their height.

    The best-fitted of them tell, since the others may only have neighbours yet to be found.
    """
    if not len(model.peaks):
        return 0.0
    peaks, residual = model.peaks[_strongest(model)[:30]], model.residual
    around = (np.indices((3, 3, 3)).reshape(3, -1).T - 1) * np.maximum(1, model.widths / 2)
    power = np.mean([residual[_nearest(peaks.position + a, residual)] ** 2 for a in around], axis=0)
    shares = np.sqrt(np.maximum(power - 1, 0)) / np.abs(peaks.height)
    return float(np.clip(2 * np.quantile(shares, 0.25), *SHAPE_ERROR))


def _reshaped(model: Model) -> Model:
    """Measure the lines again, on sections through strong peaks with all others subtracted."""
    rows = _strongest(model)
    peaks, nearest = model.peaks[rows], _nearest(model.peaks.position[rows], model.residual)
    own = [shape[rows, 0] for shape in model.shapes]
    at_point = np.array(
        [line[np.arange(len(rows)), k] for line, k in zip(own, nearest, strict=True)]
    )
    lines = []
    for axis, line in enumerate(model.lines):
        height = peaks.height * np.delete(at_point, axis, axis=0).prod(axis=0)
        others = nearest[:axis] + nearest[axis + 1 :]
        misfit = np.moveaxis(model.residual, axis, -1)[others] / height[:, None]
        gaps = np.arange(line.size) - nearest[axis][:, None]
        misfit = _without_strangers(misfit, gaps % line.size)
        sd = np.hypot(np.sqrt((misfit**2).mean(axis=1)), 0.003)
        lines.append(
            line.refitted(own[axis] + misfit, peaks.position[:, axis], peaks.decay[:, axis], sd)
        )
    reshaped = replace(model, lines=tuple(lines))
    return reshaped if reshaped.misfit < model.misfit else model


def _without_strangers(misfit: Floats, gaps: Indices) -> Floats:
    """Clip what only a few sections show at a given distance from their peak: other peaks."""
    aligned = np.take_along_axis(misfit, np.argsort(gaps, axis=1), axis=1)
    middle = np.median(aligned, axis=0)
    limit = 3 * spread((aligned - middle).T)
    # Nor is a level baseline part of a line: in a crowded column it is the tails of all the others.
    return np.clip(misfit, (middle - limit)[gaps], (middle + limit)[gaps]) - np.median(middle)


def _needless(model: Model, significance: Floats) -> NDArray[np.bool_]:
    """Of peaks that could stand in for each other, only the least significant goes at a time."""
    peaks = model.peaks
    merit = significance + 1e-9 * np.arange(len(peaks))
    gaps = (peaks.position[model.groups] - peaks.position[:, None]) / model.widths
    close = np.linalg.norm(gaps, axis=2) < 0.9
    least = merit <= np.where(close, merit[model.groups], np.inf).min(axis=1)
    least |= np.abs(peaks.height) < 2 * peaks.noise
    return (significance < SIGNIFICANT) & least
