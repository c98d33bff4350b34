"""All that is kept of a fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.peaks.maxima import Maxima, unfitted_maxima
from planeops.peaks.model import Model
from planeops.peaks.residual import Residual
from planeops.peaks.search import SIGNIFICANT
from planeops.peaks.table import PeakTable

SIGNIFICANT_IN_3D = 5.0  # a cube has more points than a plane, for its noise to fake a peak in


@dataclass(frozen=True, eq=False)
class Fitted:
    """`peaks` are as the condensed cube has them; `heights` and `widths` as the file does."""

    peaks: PeakTable
    residual: Residual
    heights: Floats
    widths: Floats  # (peak, 3): ppm, at half height
    reported: NDArray[np.bool_]  # the peaks that count without the witness of another spectrum
    maxima: Maxima  # the clear ones that have none of those
    volumes: Floats  # the file's units of height, times ppm along each axis

    @classmethod
    def of(cls, model: Model) -> "Fitted":
        cube, peaks, errors = model.cube, model.peaks, model.errors()
        steps = np.abs([axis.step_ppm for axis in cube.axes])
        table = PeakTable(
            cube.ppm(peaks.position),
            errors.position * steps,
            peaks.height,
            errors.height,
            model.significance(),
            peaks.decay[:, 0],
            model.widths * steps,
        )
        inside, flat = model.inside(peaks.position), cube.values.shape[2] == 1
        reported = table.significance > (SIGNIFICANT if flat else SIGNIFICANT_IN_3D)
        heights, widths, volumes = model.in_file(peaks[inside])
        maxima = unfitted_maxima(model, peaks[inside & reported])
        residual = Residual.of(model)
        columns = heights, widths * steps, reported[inside]
        return cls(table[inside], residual, *columns, maxima, volumes * steps.prod())
