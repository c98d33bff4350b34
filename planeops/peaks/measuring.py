"""What a spectrum's peaks have in common, measured on the peaks fitted so far."""

from dataclasses import replace

import numpy as np

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.cube import Cube, noise_powers
from planeops.peaks.model import LEAST_SD, Model
from planeops.peaks.parameters import row
from planeops.peaks.points import nearest
from planeops.spectra.noise import spread

STRANGER = 3.0  # deviations of a section from the others, at one distance from their peaks
# Chosen on the benchmark:
SHAPE_PEAKS = 50  # the strongest peaks, from which line shapes are measured
BEST_SECTION = 0.003  # the least error of a section, as a share of its peak's height
# Chosen on recorded HSQCs:
WELL_SEEN = 10.0  # times its local noise: a peak whose own shape the data decide
FEWEST_SEEN = 10  # such peaks, to measure their variety on
STRETCH = 30.0, 12.0  # line widths of H and N, over which a baseline may turn
UNFITTED = 3.0  # deviations from which a point of the residual is a peak's, and not the baseline's
STIFFNESS = 0.3, 0.03  # weights that hold each of a baseline's waves: by its order squared, and all
LEVEL = 0.5  # of the noise: a lower baseline is left alone, and twice this is taken off whole


def measure_lines(model: Model) -> None:
    """On sections through strong peaks, with all others subtracted."""
    peaks, old, before = model.peaks.strongest(SHAPE_PEAKS), model.lines, model.misfit
    points, own = nearest(peaks.position, model.residual), model.drawn(peaks)
    at_point = np.array(
        [line[np.arange(len(peaks)), k] for line, k in zip(own, points, strict=True)]
    )
    # What the strong peaks have in common belongs in the envelope.
    common = np.median(peaks.value, axis=0) * row(0, 0, 1, 1, 1)
    centred, lines = replace(peaks, value=peaks.value - common), []
    for axis, line in enumerate(old):
        height = peaks.height * np.delete(at_point, axis, axis=0).prod(axis=0)
        others = points[:axis] + points[axis + 1 :]
        misfit = np.moveaxis(model.residual, axis, -1)[others] / height[:, None]
        gaps = np.arange(line.size) - points[axis][:, None]
        misfit = _without_strangers(misfit, gaps % line.size)
        sd = np.hypot(np.sqrt((misfit**2).mean(axis=1)), BEST_SECTION)
        lines.append(line.refitted(own[axis] + misfit, centred.terms(axis), sd))
    everyone = model.peaks
    model.peaks = replace(everyone, value=everyone.value - common)
    model.reshape(tuple(lines))
    if not model.misfit < before:
        model.peaks = everyone
        model.reshape(old)


def measure_variety(model: Model) -> None:
    """The usual shape of a peak, and how much shapes differ: the priors of the fit."""
    peaks = model.peaks[np.abs(model.peaks.height) > WELL_SEEN * model.peaks.noise]
    if len(peaks) < FEWEST_SEEN:
        return
    decays = np.median(peaks.decay, axis=0).tolist()
    lines = zip(model.lines, decays, strict=True)
    model.reshape(tuple(replace(line, usual_decay=decay) for line, decay in lines))
    model.prior_sd = np.maximum(LEAST_SD, spread((peaks.value - model.usual).T))


def measure_baseline(model: Model, plane: Cube) -> None:
    """From the points between the peaks. `plane` is as it was before any baseline was taken off."""
    residual = model.residual[..., 0]
    lines = model.cube.values[..., 0] - residual
    left = without_baseline(plane.values[..., 0] - lines, lines, residual, model.widths)
    # Most lines of a 2D spectrum cross a peak, so only its residual shows its noise.
    powers = noise_powers(left[..., None])
    model.cube = replace(plane, values=(lines + left)[..., None], noise_power=powers)
    model.reshape(model.lines)


def without_baseline(left: Values, lines: Values, residual: Values, widths: Floats) -> Values:
    """What the fitted `lines` have `left` of a plane. In `residual`, only peaks are high."""
    weights = 1 / (1 + lines**2) / (1 + (residual / UNFITTED) ** 2)
    left = left - _smooth(left, weights, STRETCH[1] * widths[1])
    return left - _smooth(left.T, weights.T, STRETCH[0] * widths[0]).T


def _smooth(rows: Values, weights: Values, length: float) -> Values:
    """Each row's weighted fit by cosines, the shortest of which turns in `length` points."""
    size = rows.shape[1]
    count = 1 + int(size / length)
    waves = np.cos(np.pi * np.outer(np.arange(count), np.arange(size) + 0.5) / size).astype(
        np.float32
    )
    system = (weights @ (waves[:, None] * waves).reshape(-1, size).T).reshape(-1, count, count)
    system += np.diag(STIFFNESS[0] * np.arange(count) ** 2 + STIFFNESS[1])
    smooth = np.linalg.solve(system, ((weights * rows) @ waves.T)[..., None])[..., 0] @ waves
    return smooth * np.clip(np.abs(smooth) / LEVEL - 1, 0, 1)


def _without_strangers(misfit: Floats, gaps: Indices) -> Floats:
    """Clip what only a few sections show at a given distance from their peak: other peaks."""
    aligned = np.empty_like(misfit)
    np.put_along_axis(aligned, gaps, misfit, axis=1)
    middle = np.median(aligned, axis=0)
    limit = STRANGER * spread((aligned - middle).T)
    # Nor is a level baseline part of a line: in a crowded column it is the tails of all the others.
    return np.clip(misfit, (middle - limit)[gaps], (middle + limit)[gaps]) - np.median(middle)
