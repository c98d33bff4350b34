"""All that is kept of a fit."""

from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats
from planeops.peaks.model import HEIGHT, POSITION, Model
from planeops.peaks.residual import Residual
from planeops.peaks.table import PeakTable


@dataclass(frozen=True, eq=False)
class Fitted:
    """`peaks` are as the condensed cube has them; `heights` and `widths` as the file does."""

    peaks: PeakTable
    residual: Residual
    heights: Floats
    widths: Floats  # (peak, 3): ppm, at half height

    @classmethod
    def of(cls, model: Model) -> "Fitted":
        cube, peaks, (protons, *_) = model.cube, model.peaks, model.peaks.position.T
        steps, errors = np.abs([axis.step_ppm for axis in cube.axes]), model.errors()
        table = PeakTable(
            cube.ppm(peaks.position),
            errors[:, POSITION] * steps,
            peaks.height,
            errors[:, HEIGHT],
            model.significance(),
            peaks.decay[:, 0],
            model.widths * steps,
        )
        axes = zip(model.lines, cube.gains, peaks.decay.T, strict=True)
        tops, widths = zip(
            *(line.unfiltered(gain, decay) for line, gain, decay in axes), strict=True
        )
        unit = np.interp(protons, np.arange(len(cube.unit)), cube.unit)
        heights = peaks.height * unit * np.prod(tops, axis=0)
        # At an end of the proton window, the flank of a peak beyond it looks like a peak.
        inside = np.minimum(protons, len(cube.values) - 1 - protons) > model.widths[0]
        widths_ppm = np.column_stack(widths) * steps
        return cls(table[inside], Residual.of(model), heights[inside], widths_ppm[inside])
