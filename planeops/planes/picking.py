"""Finding the peaks of a plane or a spectrum: by the fitter, or as maxima."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.planes.found import Peak, Peaks
from planeops.planes.grid import DETECTABLE, Grid
from planeops.spectra.axis import Axis
from planeops.spectra.spectrum import Spectrum

FEWEST_POINTS = 16  # of an axis, to measure a line and the noise beside it


def plane_peaks(plane: Grid, signs: tuple[int, ...], threshold: float | None, fit: bool) -> Peaks:
    if plane.axes[0].is_pseudo:
        found = [peak for sign in signs for peak in _row_maxima(plane, sign)]
    elif fit and plane.values.any():
        spectrum = Spectrum(plane.values, plane.axes)
        found = list(fitted(spectrum, (1, 0), plane.axes[::-1], plane.names[::-1]))
        found = [peak for peak in found if np.sign(peak.height) in signs]
    else:
        found = [peak for sign in signs for peak in _maxima(plane, sign, threshold)]
        threshold = None
    step = -1 if plane.transposed else 1
    return listed(found, plane.names[::step], plane.axes[::step], plane.title, threshold)


def listed(
    peaks: Iterable[Peak],
    names: Sequence[str],
    axes: Sequence[Axis],
    title: str,
    threshold: float | None,
) -> Peaks:
    """Those above a share of the highest. The axes are in the order that the file stores them."""
    peaks = list(peaks)
    least = (threshold or 0) * max((abs(peak.height) for peak in peaks), default=0)
    kept = (peak for peak in peaks if abs(peak.height) >= least)
    return Peaks(kept, dict(zip(names, axes, strict=True)), title)


def fitted(
    spectrum: Spectrum, order: tuple[int, ...], axes: Sequence[Axis], names: Sequence[str]
) -> Iterator[Peak]:
    """`axes` and `names` are in that `order`, and the axes may be shifted from the spectrum's."""
    from planeops.peaks.fitting import fit

    if min(spectrum.shape) < FEWEST_POINTS:
        raise PlaneopsError(
            f"Peaks cannot be fitted to {' x '.join(map(str, spectrum.shape))} points. Give "
            f"{FEWEST_POINTS} or more on each axis, or take a plane's maxima with `fit=False`."
        )
    result = fit(spectrum, order)
    table, maxima = result.peaks, result.maxima
    offsets = [a.first_ppm - spectrum.axes[k].first_ppm for a, k in zip(axes, order, strict=True)]
    point = np.prod([abs(axis.step_ppm) for axis in axes])

    def named(row: Floats) -> dict[str, float]:
        return dict(zip(names, row.tolist(), strict=False))

    peaks = [
        Peak.at(
            named(table.ppm[k, : len(order)] + offsets),
            float(result.heights[k]),
            sd=named(table.sd[k]),
            widths=named(result.widths[k]),
            height_sd=float(abs(result.heights[k] * table.height_sd[k] / table.height[k])),
            significance=float(table.significance[k]),
            volume=float(result.volumes[k] / point),
        )
        for k in np.flatnonzero(result.reported)
    ]
    peaks += [
        Peak.at(named(ppm[: len(order)] + offsets), height, significance=clarity, doubt=doubt)
        for ppm, height, clarity, doubt in zip(
            maxima.ppm,
            maxima.height.tolist(),
            maxima.significance.tolist(),
            maxima.doubt.tolist(),
            strict=True,
        )
    ]
    yield from (peak for peak in peaks if peak.doubt)
    yield from _doubted([peak for peak in peaks if not peak.doubt], axes, names, table.width)


def _doubted(
    peaks: list[Peak], axes: Sequence[Axis], names: Sequence[str], widths: Floats
) -> Iterator[Peak]:
    from planeops.peaks.doubts import doubts

    ppm, at_edge = np.zeros((len(peaks), 3)), np.zeros(len(peaks), bool)
    for k, (name, axis) in enumerate(zip(names, axes, strict=True)):
        ppm[:, k] = [peak.ppm[name] for peak in peaks]
        gaps = np.abs(ppm[:, k, None] - (axis.first_ppm, axis.last_ppm)).min(axis=1)
        at_edge |= (gaps < abs(axis.step_ppm)) & (k > 0)
    heights, significance = np.reshape([(p.height, p.significance or 0) for p in peaks], (-1, 2)).T
    reasons = doubts(ppm / widths, heights, significance, at_edge)
    for peak, doubt in zip(peaks, reasons, strict=True):
        yield replace(peak, doubt=doubt)


def _row_maxima(plane: Grid, sign: int) -> Iterator[Peak]:
    """Of a series of 1D spectra. Noise on a broad line's flank has no prominence, so is no peak."""
    from scipy.signal import find_peaks

    (rows, columns), least = plane.axes, DETECTABLE * plane.noise
    for index, line in zip(rows.ppm.tolist(), plane.values * sign, strict=True):
        tops, found = find_peaks(line, height=least, prominence=2 * least, width=0)
        for k, width in zip(tops, found["widths"] * abs(columns.step_ppm), strict=True):
            ppm = dict(zip(plane.names, (index, float(columns.ppm[k])), strict=True))
            known = {"widths": {plane.names[1]: float(width)}, "height_sd": plane.noise}
            significance = float(line[k] / plane.noise) if plane.noise else None
            yield Peak.at(ppm, float(sign * line[k]), significance=significance, **known)


def _maxima(plane: Grid, sign: int, threshold: float | None) -> Iterator[Peak]:
    """Each at the top of a parabola through its three points along either axis."""
    from skimage.feature import peak_local_max

    heights = plane.levelled().values * sign
    top = max((plane.levelled().values * plane.sign).max(), 0)
    least = DETECTABLE * plane.noise if threshold is None else threshold * top
    padded = np.pad(plane.values * sign, 1, mode="edge")
    clear = np.where(heights > least, plane.values * sign, 0)
    # Two equal points side by side are one peak.
    options = {"min_distance": 2, "footprint": np.ones((3, 3)), "exclude_border": False}
    for row, column in peak_local_max(clear, threshold_abs=0, **options):
        lines = padded[row : row + 3, column + 1], padded[row + 1, column : column + 3]
        ppm = {}
        for name, axis, k, line in zip(plane.names, plane.axes, (row, column), lines, strict=True):
            between = (line[2] - line[0]) / (2 * (2 * line[1] - line[0] - line[2]) or np.inf)
            ppm[name] = float(axis.first_ppm + axis.step_ppm * (k + np.clip(between, -0.5, 0.5)))
        significance = float(heights[row, column] / plane.noise) if plane.noise else None
        yield Peak.at(ppm, float(plane.values[row, column]), significance=significance)
