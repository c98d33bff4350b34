"""Find a cube's peaks: fit the strongest, subtract them, and look again in what is left.

Wiggles and overlapped peaks are told apart by subtraction. A maximum counts only if it stands out
from all that could fake it there: the noise, the ridges through it, and the misfit of strong peaks.
Its local noise, in units of the cube's, is

    s^2 = max(1, ridge)^2 + e^2 sum_k (a_k reach_k)^2

where `ridge` is the spread of the residual along the indirect axes, e the measured error of the
line shapes, and `reach` a bound on peak k's line and wiggles there.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.cube import Cube, line_widths, noise_powers
from planeops.peaks.lines import Line
from planeops.peaks.model import BLOCK_POINTS, Model, Parameters
from planeops.spectra.noise import spread
from planeops.workers import advance

# In standard deviations of the local noise:
SIGNIFICANT = 4.5  # a million points of noise give about seven such peaks
CANDIDATE = 3.6  # a significant peak that lies between points may show no more than this
WORTH_FITTING = 0.95 * SIGNIFICANT  # its top, read between points, is that close to the fit's
LEAD = 0.5  # over the highest point that noise is expected to have: one spectrum in 100 gets there
VANISHED = 2.0  # a peak of less height stands in for no other
STRANGER = 3.0  # of a section from the others, at one distance from their peaks

# Measured on recorded spectra:
RIDGE = 0.02  # the noise ridge through a peak is at most this share of its height
# Amide proton widths vary about twofold; on the indirect axes the window hides most variation.
DECAY_SD = np.array([0.25, 0.08, 0.08])
SHAPE_ERROR = 0.008, 0.04  # least and most, as a share of a peak's height
BY_CHANCE = 0.87  # discounts the spread of one line of points, which is uncertain by a tenth

PLACES = 128  # compared with all peaks at a time, so that memory does not grow as their square

# Chosen on the benchmark:
RESHAPINGS = 2, 1, 1, 0, 0, 0  # how often the lines are measured again, in each round
FEW = 1 / 50  # of the peaks: a round that gains no more than this is the last
MOST_CANDIDATES = 2500  # in a round
SHAPE_PEAKS = 50  # the strongest peaks, from which line shapes are measured
ERROR_PEAKS, ERROR_QUANTILE, ERROR_FACTOR = 30, 0.25, 2.0  # and their error: see `_shape_error`
BEST_SECTION = 0.003  # the least error of a section, as a share of its peak's height
WIGGLE_MARGIN = 1.2  # by which a new peak must pass what a stronger new one's wiggles could reach
INTERCHANGEABLE = 0.9  # line widths within which either of two peaks could do for both
WIDE = 1.5  # times DECAY_SD: a peak that may be two
TRIM, TRIM_REACH = 0.3, 1.5  # what trims it is at most so high, and so many widths beyond its flank
HALF_GAP, HALF_HEIGHT = 0.4, 0.8  # in widths, and of its height: where its two halves start
FREE_HEIGHT, FREE_POSITION = 1e6, 2.0  # the priors' deviations, in noise and in line widths


def find_peaks(cube: Cube) -> Model:
    widths = line_widths(cube.values)
    lines = tuple(map(Line.gaussian, cube.values.shape, widths, cube.undersampled))
    model = Model(cube, lines, _free(np.zeros((0, 4)), widths))
    # Lines that were measured on noise alone would make peaks of it.
    if max(cube.values.max(), -cube.values.min()) < np.sqrt(2 * np.log(cube.values.size)) + LEAD:
        return model
    for round_, reshapings in enumerate(RESHAPINGS):
        advance((round_ + 2) / (len(RESHAPINGS) + 2))  # condensing took as long as two rounds
        found = _candidates(model, MOST_CANDIDATES if round_ else 2 * SHAPE_PEAKS)
        before = len(model.peaks)
        if not before + len(found):
            break
        model.exchange(np.zeros(before, bool), found)
        model.improve()
        if reshapings and cube.values.shape[2] == 1:
            # Most lines of a 2D spectrum cross a peak, so only its residual shows its noise.
            model.cube = replace(cube, noise_power=noise_powers(model.residual))
        for _ in range(reshapings):
            _reshape(model)
            model.improve()
        _part(model)
        _settle(model)
        # Later rounds would only find, and drop again, the same borderline maxima.
        if len(model.peaks) <= (1 + FEW) * before:
            break
    _settle(model)
    return model


def _settle(model: Model) -> None:
    """Drop the peaks that the data do not need, and fit the rest."""
    if len(model.peaks):
        noise = _local_noise(model, model.peaks.position, own=True)
        significance = model.significance() * model.peaks.noise / noise
        needless = _needless(model, significance)
        model.peaks = replace(model.peaks, noise=noise)
        model.exchange(needless, model.peaks[np.zeros(0, int)])
        model.improve()


def _part(model: Model) -> None:
    """Two close peaks may have been taken for a wide one, with its flanks trimmed by peaks of the
    other sign. No small step leads out of that, so the two are put in its place."""
    peaks, groups = model.peaks, model.groups()
    axis = (peaks.decay / DECAY_SD).argmax(axis=1)
    along = np.eye(3)[axis]
    gaps = np.abs(peaks.position[groups] - peaks.position[:, None]) / model.widths
    shares = peaks.height[groups] / peaks.height[:, None]
    trims = (shares < 0) & (shares > -TRIM) & (gaps < 0.5 + TRIM_REACH * along[:, None]).all(axis=2)
    trims &= (peaks.decay / DECAY_SD).max(axis=1, keepdims=True) > WIDE
    wide = trims.sum(axis=1) > 1  # one flank alone is trimmed where the phase is off
    if wide.any():
        leaving, heights = wide.copy(), HALF_HEIGHT * peaks.height[wide]
        leaving[groups[wide][trims[wide]]] = True
        offsets = HALF_GAP * model.widths * along[wide]
        halves = [np.c_[heights, peaks.position[wide] + side * offsets] for side in (-1, 1)]
        noise = np.tile(peaks.noise[wide], 2)
        model.exchange(leaving, replace(_free(np.vstack(halves), model.widths), noise=noise))
        model.improve()
        model.improve()


def _free(start: Floats, widths: Floats) -> Parameters:
    """From rows of height and position."""
    value = np.hstack([start, np.zeros((len(start), 3))])
    sd = np.tile(np.r_[FREE_HEIGHT, FREE_POSITION * widths, DECAY_SD], (len(value), 1))
    return Parameters(value, value.copy(), sd, np.ones(len(value)))


def _local_noise(model: Model, places: Floats, own: bool = False) -> Floats:
    """What a peak at each place must stand out from. `own`: the places are the model's peaks."""
    h, n, x = _nearest(places, model.residual)
    ridges = spread(model.residual[h, :, x])
    if model.residual.shape[2] > 1:
        ridges = np.maximum(ridges, spread(model.residual[h, n]))
    else:  # peaks yet to be found may fill most of a crowded 2D spectrum's column
        ridges = np.minimum(ridges, RIDGE * np.abs(model.cube.values[h, :, 0]).max(axis=1))
    squares, power = (model.peaks.height**2).astype(np.float32), np.zeros(len(places))
    for first in range(0, len(places), PLACES):
        reach = _reach(places[first : first + PLACES], model.peaks.position, model.widths)
        if own:
            np.fill_diagonal(reach[:, first:], 0)
        power[first : first + PLACES] = np.square(reach, out=reach) @ squares
    return np.hypot(np.maximum(1, BY_CHANCE * ridges), _shape_error(model) * np.sqrt(power))


def _candidates(model: Model, most: int) -> Parameters:
    where = extremes(model.residual, most, CANDIDATE)
    tops = model.residual[tuple(where.T)].astype(float)
    offsets, gain = _between_points(model.residual, where)
    high = np.abs(tops * gain) > WORTH_FITTING  # most are noise, and need no closer look
    where, tops, offsets, heights = where[high], tops[high], offsets[high], (tops * gain)[high]
    noise = _local_noise(model, where.astype(float))
    found = _free(np.column_stack([heights, where + offsets]), model.widths)
    keep = np.abs(tops) > CANDIDATE * noise
    found, places = replace(found, noise=noise)[keep], where[keep].astype(float)
    reach = np.tril(_reach(places, places, model.widths), -1)
    wiggles = (reach * np.abs(tops[keep]).astype(np.float32)).max(axis=1, initial=0)
    least = np.maximum(WIGGLE_MARGIN * wiggles, WORTH_FITTING * found.noise)
    return found[np.abs(found.height) > least]


def extremes(values: Values, most: int, least: float) -> Indices:
    """The local maxima of the magnitude above `least`, strongest first."""
    flat = values.reshape(-1)
    index = [
        first + np.flatnonzero(np.abs(flat[first : first + BLOCK_POINTS]) > least)
        for first in range(0, len(flat), BLOCK_POINTS)
    ]
    where = np.column_stack(np.unravel_index(np.concatenate(index), values.shape))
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
        curvature = np.maximum(2 - low - high, np.finfo(np.float32).eps)
        offsets.append(np.clip((high - low) / curvature / 2, -0.5, 0.5))
        gain *= 1 + (high - low) * offsets[-1] / 4
    return np.column_stack(offsets), gain


def _nearest(places: Floats | Indices, values: Values) -> tuple[Indices, ...]:
    h, n, x = np.rint(places).astype(int).T
    return np.clip(h, 0, len(values) - 1), n % values.shape[1], x % values.shape[2]


def _reach(places: Floats, peaks: Floats, widths: Floats) -> Values:
    """(place, peak): a bound on the peak's line and wiggles there, as a share of its height."""
    reach = np.ones((len(places), len(peaks)), np.float32)
    gaps = np.empty_like(reach)
    for here, there, width in zip(places.T, peaks.T, widths, strict=True):
        np.subtract.outer(*((2 * v / width).astype(np.float32) for v in (here, there)), out=gaps)
        reach /= np.maximum(np.abs(gaps, out=gaps), 1, out=gaps)
    return reach


def _strongest(model: Model, count: int) -> Parameters:
    return model.peaks[np.argsort(-np.abs(model.peaks.height))[:count]]


def _shape_error(model: Model) -> float:
    """The residual around the strongest peaks, beyond the noise, as a share of their height.

    The best-fitted of them tell, since the others may only have neighbours yet to be found.
    """
    if not len(model.peaks):
        return 0.0
    peaks, residual = _strongest(model, ERROR_PEAKS), model.residual
    around = (np.indices((3, 3, 3)).reshape(3, -1).T - 1) * np.maximum(1, model.widths / 2)
    power = (residual[_nearest(peaks.position + around[:, None], residual)] ** 2).mean(axis=1)
    shares = np.sqrt(np.maximum(power - 1, 0)) / np.abs(peaks.height)
    return float(np.clip(ERROR_FACTOR * np.quantile(shares, ERROR_QUANTILE), *SHAPE_ERROR))


def _reshape(model: Model) -> None:
    """Measure the lines again, on sections through strong peaks with all others subtracted."""
    peaks, old, before = _strongest(model, SHAPE_PEAKS), model.lines, model.misfit
    nearest, own = _nearest(peaks.position, model.residual), model.drawn(peaks)
    at_point = np.array(
        [line[np.arange(len(peaks)), k] for line, k in zip(own, nearest, strict=True)]
    )
    lines = []
    for axis, line in enumerate(old):
        height = peaks.height * np.delete(at_point, axis, axis=0).prod(axis=0)
        others = nearest[:axis] + nearest[axis + 1 :]
        misfit = np.moveaxis(model.residual, axis, -1)[others] / height[:, None]
        gaps = np.arange(line.size) - nearest[axis][:, None]
        misfit = _without_strangers(misfit, gaps % line.size)
        sd = np.hypot(np.sqrt((misfit**2).mean(axis=1)), BEST_SECTION)
        lines.append(
            line.refitted(own[axis] + misfit, peaks.position[:, axis], peaks.decay[:, axis], sd)
        )
    model.reshape(tuple(lines))
    if not model.misfit < before:
        model.reshape(old)


def _without_strangers(misfit: Floats, gaps: Indices) -> Floats:
    """Clip what only a few sections show at a given distance from their peak: other peaks."""
    aligned = np.empty_like(misfit)
    np.put_along_axis(aligned, gaps, misfit, axis=1)
    middle = np.median(aligned, axis=0)
    limit = STRANGER * spread((aligned - middle).T)
    # Nor is a level baseline part of a line: in a crowded column it is the tails of all the others.
    return np.clip(misfit, (middle - limit)[gaps], (middle + limit)[gaps]) - np.median(middle)


def _needless(model: Model, significance: Floats) -> NDArray[np.bool_]:
    """Of peaks that could stand in for each other, only the least significant goes at a time."""
    peaks, groups = model.peaks, model.groups()
    rank = np.argsort(np.argsort(significance, kind="stable"))
    gaps = (peaks.position[groups] - peaks.position[:, None]) / model.widths
    close = np.linalg.norm(gaps, axis=2) < INTERCHANGEABLE
    least = rank <= np.where(close, rank[groups], len(rank)).min(axis=1)
    least |= np.abs(peaks.height) < VANISHED * peaks.noise
    return (significance < SIGNIFICANT) & least
