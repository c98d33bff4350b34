"""Simulated spectra in memory.

>>> from planeops.protein.sequence import Sequence
>>> shifts = ShiftList(Sequence("AK"), {(1, "C"): 177.0, (2, "H"): 8.2, (2, "N"): 121.0})
>>> hnco = simulate_spectra(shifts, experiments=["hnco"])["hnco"]
>>> [round(axis.ppm[i]) for axis, i in zip(hnco.axes, hnco.strongest())]
[177, 121, 8]
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from planeops.arrays import Floats, Values
from planeops.errors import PlaneopsError
from planeops.protein.shifts import ShiftList
from planeops.simulation import fourier
from planeops.simulation.recipe import (
    DEFAULT_EXPERIMENTS,
    NOISE,
    POINTS,
    TAIL_WIDTH,
    WIDTH_SPREADS,
    WIDTHS_HZ,
    Recipe,
)
from planeops.simulation.sample import Group, groups_of, peaks_of
from planeops.spectra.axis import FREQUENCY_RATIOS, Axis
from planeops.spectra.experiments import CATALOGUE, Experiment
from planeops.spectra.spectrum import Spectrum

# The least that a window covers for each atom, and its margin beyond the outermost peak, in ppm.
WINDOWS = {
    "H": (7.0, 9.0),
    "N": (108.0, 128.0),
    "C": (172.0, 180.0),
    "CA": (44.0, 66.0),
    "CB": (18.0, 70.0),
    "HA": (3.5, 5.0),
    "HB": (1.0, 4.5),
    "HX": (0.5, 4.5),
    "CX": (12.0, 52.0),
}
MARGINS = {"1H": 0.4, "15N": 2.0, "13C": 2.0}
LOWEST_AMIDE_N = 95.0  # arginine's side chain lies below, and nobody widens the window for it
HSQC_REFINEMENT = 4  # a 2D spectrum has time for more nitrogen points
ROLLS = 1.5  # of a baseline, across the proton window
N_PER_H = 6.0  # ppm of nitrogen that an amide moves for each ppm of proton


def simulate_spectra(
    shifts: ShiftList,
    *,
    experiments: Collection[str] = DEFAULT_EXPERIMENTS,
    seed: int = 0,
    **recipe: Any,
) -> dict[str, Spectrum]:
    """Spectra by experiment, with axes (third, N, H). Further keywords are fields of `Recipe`."""
    return dict(record(shifts, experiments, seed, Recipe(**recipe)))


def record(
    shifts: ShiftList, experiments: Collection[str], seed: int, recipe: Recipe
) -> Iterator[tuple[str, Spectrum]]:
    """One spectrum at a time. Each is the same whichever others are asked for."""
    if unknown := [name for name in experiments if name not in CATALOGUE]:
        raise PlaneopsError(
            f"{unknown[0]!r} is not a known experiment. Choose from {', '.join(CATALOGUE)}."
        )
    sample_rng, *rngs = np.random.default_rng(seed).spawn(1 + len(CATALOGUE))
    groups = groups_of(shifts, recipe, sample_rng)
    if not any(group.backbone for group in groups):
        raise PlaneopsError(
            f"The shifts of {shifts.sequence.name} have no residue with both H and N. "
            "Give backbone shifts, or a bare sequence."
        )
    streams = dict(zip(CATALOGUE, rngs, strict=True))
    return ((k, _spectrum(groups, CATALOGUE[k], recipe, streams[k])) for k in experiments)


def _spectrum(
    groups: list[Group], experiment: Experiment, recipe: Recipe, rng: np.random.Generator
) -> Spectrum:
    widths = WIDTHS_HZ | dict(recipe.widths_hz)
    axes = _axes(groups, experiment, recipe)
    *third, n_axis, h_axis = axes

    h, n, broadening = np.array([(g.h, g.n, g.broadening) for g in groups]).T
    h = h + rng.normal(0, recipe.jitter, len(h))
    n = n + rng.normal(0, recipe.jitter * N_PER_H, len(n))
    h_lines = _amide_lines(h_axis, h, broadening, recipe)
    n_lines = _amide_lines(n_axis, n, broadening, recipe)
    if recipe.t1_noise:
        n_lines += recipe.t1_noise * np.array([fourier.noise((n_axis.size,), rng) for _ in groups])
    if third:
        traces = np.array([_trace(g, experiment, third[0], widths, recipe) for g in groups])
        values = np.stack([(n_lines * plane[:, None]).T @ h_lines for plane in traces.T])
    else:
        values = (n_lines.T * np.array([g.strength for g in groups], np.float32)) @ h_lines

    values *= recipe.signs.get(experiment.name, 1)
    if recipe.baseline:
        values += recipe.baseline * np.cos(np.linspace(0, 2 * np.pi * ROLLS, h_axis.size))
    level = recipe.noise
    if isinstance(level, Mapping):
        level = level.get(experiment.name, NOISE)
    if level:
        values += level * fourier.noise(values.shape, rng)
    return Spectrum(values, tuple(_misreferenced(axis, experiment, recipe) for axis in axes))


def _trace(
    group: Group, experiment: Experiment, axis: Axis, widths: Mapping[str, float], recipe: Recipe
) -> Values:
    ppm, heights = np.array(list(peaks_of(group, experiment, recipe))).reshape(-1, 2).T
    lines = fourier.lines(axis, ppm, widths[axis.nucleus[-1]])
    return heights.astype(np.float32) @ _with_aliased_sign(lines, axis, ppm, recipe)


def _amide_lines(axis: Axis, ppm: Floats, broadening: Floats, recipe: Recipe) -> Values:
    element = axis.nucleus[-1]
    spread = recipe.width_spreads.get(element, WIDTH_SPREADS[element])
    widths = recipe.widths_hz.get(element, WIDTHS_HZ[element]) * broadening**spread
    core, tail = (fourier.lines(axis, ppm, k * widths, recipe.phase_error) for k in (1, TAIL_WIDTH))
    return _with_aliased_sign(core + recipe.tails * (tail - core), axis, ppm, recipe)


def _with_aliased_sign(lines: Values, axis: Axis, ppm: Floats, recipe: Recipe) -> Values:
    if axis.nucleus == "15N":
        lines[(ppm - axis.limits[0]) // axis.width_ppm % 2 == 1] *= recipe.aliased_sign
    return lines


def _axes(groups: list[Group], experiment: Experiment, recipe: Recipe) -> list[Axis]:
    points = POINTS | dict(recipe.points)

    def axis(nucleus: str, size: int, window: tuple[float, float]) -> Axis:
        low, high = sorted(window)
        step = (high - low) / size
        return Axis(nucleus, size, high - step / 2, -step, recipe.mhz * FREQUENCY_RATIOS[nucleus])

    h_window = _window("1H", ["H"], [g.h for g in groups])
    nitrogens = [group.n for group in groups if group.n > LOWEST_AMIDE_N]
    n_window = recipe.nitrogen_window or _window("15N", ["N"], nitrogens)
    h_axis = axis("1H", points["H"], h_window)
    if experiment.nucleus is None:
        return [axis("15N", points["N"] * HSQC_REFINEMENT, n_window), h_axis]
    ppm = [ppm for group in groups for ppm, _ in peaks_of(group, experiment, recipe)]
    atoms = [transfer.atom for transfer in experiment.transfers + experiment.relayed]
    window = n_window if experiment.nucleus == "15N" else _window(experiment.nucleus, atoms, ppm)
    third = axis(experiment.nucleus, points["C"], window)
    return [third, axis("15N", points["N"], n_window), h_axis]


def _window(nucleus: str, atoms: Iterable[str], ppm: list[float]) -> tuple[float, float]:
    covered = ppm + [limit for atom in atoms for limit in WINDOWS[atom]]
    return min(covered) - MARGINS[nucleus], max(covered) + MARGINS[nucleus]


def _misreferenced(axis: Axis, experiment: Experiment, recipe: Recipe) -> Axis:
    element = axis.nucleus[-1]
    offset = recipe.offsets.get(experiment.name, {}).get(element, 0.0)
    return axis.shifted(offset + (recipe.carbon_error if element == "C" else 0.0))
