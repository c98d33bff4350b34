"""Find a cube's peaks: fit the strongest, subtract them, and look again in what is left.

Wiggles and overlapped peaks are told apart by subtraction. Between the rounds, the lines and a
plane's baseline are measured on what has been found. A peak is kept only if it stands out from all
that could fake it (`local_noise`), after its neighbours have changed their shapes to do without it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.peaks.cube import Cube, line_widths
from planeops.peaks.lines import COUPLING, Line
from planeops.peaks.local_noise import ShapeError, ridges, ripples, wiggles_of_higher
from planeops.peaks.measuring import SHAPE_PEAKS, measure_baseline, measure_lines, measure_variety
from planeops.peaks.model import LEAST_SD, Model
from planeops.peaks.parameters import Parameters, columns, row
from planeops.peaks.points import between_points, extremes
from planeops.workers import advance

# In standard deviations of the local noise:
SIGNIFICANT = 4.5  # a million points of noise give about seven such peaks
CANDIDATE = 3.6  # a significant peak that lies between points may show no more than this
WORTH_FITTING = 0.95 * SIGNIFICANT  # its top, read between points, is that close to the fit's
LEAD = 0.5  # over the highest point that noise is expected to have: one spectrum in 100 gets there
VANISHED = 3.0  # a peak of less height stands in for no other

# Chosen on the benchmark and on recorded HSQCs:
RESHAPINGS = 2, 1, 1, 1, 0, 0, 0  # how often the lines are measured again, in each round
STEPS = 4  # of the fit, after peaks have come or gone; half as many after the lines have changed
# At most, in a cube and in a plane. A peak that goes may have been all that held up another; and of
# several lines that share one misshapen peak, none is significant until the others have gone.
LAST_PRUNINGS = 5, 15
FEW = 1 / 50  # of the peaks: a round that gains no more than this is the last
MOST_CANDIDATES = 2500  # in a round
WIGGLE_MARGIN = 1.2  # by which a new peak must pass what a stronger new one's wiggles could reach
INTERCHANGEABLE = 1.5  # line widths within which either of two peaks could do for both
DOUBLET = 3.0  # deviations of the coupling: a peak that may be two
HALF_GAP, HALF_HEIGHT = 0.3, 0.7  # in widths, and of its height: where its two halves start
# Against the first guess at the lines, couplings and phases would take up what that gets wrong.
FIRST_SD = LEAST_SD * row(1, 1, 1, 0.01, 0.01)


def find_peaks(cube: Cube) -> Model:
    widths, flat = line_widths(cube.values), cube.values.shape[2] == 1
    model = Model(cube, tuple(map(Line.gaussian, cube.values.shape, widths, cube.undersampled)))
    # Lines that were measured on noise alone would make peaks of it.
    if max(cube.values.max(), -cube.values.min()) < np.sqrt(2 * np.log(cube.values.size)) + LEAD:
        return model
    for round_, reshapings in enumerate(RESHAPINGS):
        advance((round_ + 2) / (len(RESHAPINGS) + 2))  # condensing took as long as two rounds
        # In a plane, peaks that are not yet fitted would put a pedestal under the measured lines.
        found = _candidates(model, MOST_CANDIDATES if round_ or flat else 2 * SHAPE_PEAKS)
        before = len(model.peaks)
        if not before + len(found):
            break
        model.exchange(np.zeros(before, bool), found)
        if round_:
            model.improve(STEPS)
        else:
            model.prior_sd = FIRST_SD
            model.improve(1)
            model.prior_sd = LEAST_SD
        if reshapings:
            _measure(model, cube, reshapings)
        if round_:
            _part(model)
        _converge(model)
        # Later rounds would only find, and drop again, the same borderline maxima.
        if len(model.peaks) <= (1 + FEW) * before and round_ > 1:
            break
    for _ in range(LAST_PRUNINGS[flat]):
        if not _converge(model):
            break
    return model


def _measure(model: Model, cube: Cube, times: int) -> None:
    for _ in range(times):
        if cube.values.shape[2] == 1:
            measure_baseline(model, cube)
        measure_lines(model)
        model.improve(STEPS // 2)
    measure_variety(model)


def _noise(model: Model, places: Floats, own: bool) -> Floats:
    """`own`: the places are the model's peaks. Until a peak is fitted, it is its own ripple."""
    ridge = ridges(model, places)
    if own:
        ridge = np.maximum(ridge, ripples(model, places))
    return np.hypot(ridge, ShapeError.measured(model).at(model, places, own))


def _converge(model: Model) -> bool:
    """Drop the peaks that the data do not need, and fit the rest. Were there any?"""
    if not len(model.peaks):
        return False
    model.peaks = replace(model.peaks, noise=_noise(model, model.peaks.position, own=True))
    needless = _needless(model, model.significance())
    _drop(model, needless)
    model.improve(STEPS)
    return bool(needless.any())


def _drop(model: Model, needless: NDArray[np.bool_]) -> None:
    """One that lies within the line of another leaves its share to that."""
    peaks, groups = model.peaks, model.groups()
    gaps = np.where(needless[groups], np.inf, model.gaps(groups))
    heirs = groups[np.arange(len(groups)), gaps.argmin(axis=1)]
    gone = np.flatnonzero(needless & (gaps.min(axis=1) < 1))
    heirs, first = np.unique(heirs[gone], return_index=True)
    gone, merged = gone[first], peaks[heirs]
    gained = peaks.height[gone] * 0.5 ** (2 * gaps[gone].min(axis=1) ** 2)
    share = np.abs(gained) / (np.abs(gained) + np.abs(merged.height)) * (gained * merged.height > 0)
    merged.value[:, 1:] += share[:, None] * (peaks.value[gone] - merged.value)[:, 1:]
    merged.height[:] += gained
    model.exchange(needless | np.isin(np.arange(len(peaks)), heirs), merged)


def _part(model: Model) -> None:
    """Two close peaks may have been taken for a doublet. No small step leads out of that."""
    peaks = model.peaks
    odd = peaks.coupling / model.prior_sd[columns(COUPLING)]
    wide = odd.max(axis=1) > DOUBLET
    if wide.any():
        along = np.eye(3)[odd[wide].argmax(axis=1)]
        offsets = HALF_GAP * model.widths_of(peaks[wide]) * along
        heights, places, noise = peaks.height[wide], peaks.position[wide], peaks.noise[wide]
        low, high = (
            model.new_peaks(HALF_HEIGHT * heights, places + offset, noise)
            for offset in (-offsets, offsets)
        )
        model.exchange(wide, low + high)
        model.improve(STEPS)


def _candidates(model: Model, most: int) -> Parameters:
    where = extremes(model.residual, CANDIDATE)[:MOST_CANDIDATES]
    tops = np.abs(model.residual[tuple(where.T)])
    places, heights = between_points(model.residual, where)
    high = np.abs(heights) > WORTH_FITTING  # most are noise, and need no closer look
    found, tops = model.new_peaks(heights[high], places[high], np.ones(high.sum())), tops[high]
    found = replace(found, noise=_noise(model, found.position, own=False))
    keep = np.flatnonzero(tops > CANDIDATE * found.noise)[:most]
    found, tops = found[keep], tops[keep]
    wiggles = wiggles_of_higher(found.position, tops, model.widths)
    least = np.maximum(WIGGLE_MARGIN * wiggles, WORTH_FITTING * found.noise)
    return found[np.abs(found.height) > least]


def _needless(model: Model, significance: Floats) -> NDArray[np.bool_]:
    """Of peaks that could stand in for each other, only the least significant goes at a time."""
    peaks, groups = model.peaks, model.groups()
    rank = np.argsort(np.argsort(significance, kind="stable"))
    close = model.gaps(groups) < INTERCHANGEABLE
    least = rank <= np.where(close, rank[groups], len(rank)).min(axis=1)
    least |= np.abs(peaks.height) < VANISHED * peaks.noise
    return (significance < SIGNIFICANT) & least
