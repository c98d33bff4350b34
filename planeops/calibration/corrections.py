"""The processing errors that an indirect axis can have, and how each is undone.

A missing `FT -neg` reverses an axis about its carrier, a missing `FT -alt` rotates it by half its
width, and a conversion script may give it another experiment's carrier or spectral width.

>>> Correction(carrier=118.0, width=32.0, reversed=True).applied(np.array([128.0])).tolist()
[108.0]
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.residual import Residual
from planeops.spectra.axis import Axis
from planeops.spectra.excerpt import OnDisk
from planeops.spectra.spectrum import Points, Spectrum


@dataclass(frozen=True)
class Correction:
    """`carrier` and `width` are in ppm, as the file has them; a list's are estimates."""

    carrier: float
    width: float
    reversed: bool = False
    rotated: bool = False
    scale: float = 1.0  # the true width over the file's
    shift: float = 0.0  # the true carrier less the file's

    def __bool__(self) -> bool:
        return self != Correction(self.carrier, self.width)

    def applied(self, ppm: Floats) -> Floats:
        """The true shifts of the peaks that the file has at `ppm`."""
        return self.carrier + self.shift + self.scale * self._turned(ppm - self.carrier)

    def undone(self, ppm: Floats) -> Floats:
        """Where the file has the peaks of these true shifts."""
        return self.carrier + self._turned((ppm - self.carrier - self.shift) / self.scale)

    def on_spectrum(self, spectrum: Spectrum, k: int) -> Spectrum:
        """With stored axis `k` corrected. The file is only read in another order."""
        axis, order = self._on_axis(spectrum.axes[k])
        axes = (*spectrum.axes[:k], axis, *spectrum.axes[k + 1 :])
        return replace(spectrum, points=_Reordered(spectrum.points, k, order), axes=axes)

    def on_residual(self, residual: Residual, k: int) -> Residual:
        cube, lines = residual.cube, list(residual.lines)
        axis, order = self._on_axis(cube.axes[k])
        if self.reversed:
            lines[k] = replace(lines[k], envelope=lines[k].envelope.conj())
        axes = (*cube.axes[:k], axis, *cube.axes[k + 1 :])
        return Residual(replace(cube, values=cube.values.take(order, k), axes=axes), tuple(lines))

    def _turned(self, offsets: Floats) -> Floats:
        """Reversal and rotation are their own inverses, in either order."""
        if self.rotated:
            offsets = offsets % self.width - self.width / 2
        return -offsets if self.reversed else offsets

    def _on_axis(self, axis: Axis) -> tuple[Axis, Indices]:
        ppm = self.applied(axis.ppm)
        order = np.argsort(ppm * np.sign(axis.step_ppm))
        first, step = float(ppm[order[0]]), axis.step_ppm * self.scale
        return replace(axis, first_ppm=first, step_ppm=step), order


@dataclass(frozen=True, eq=False)
class _Reordered:
    """Points that are read in another order along one axis."""

    points: Points
    axis: int
    order: Indices

    @property
    def shape(self) -> tuple[int, ...]:
        return self.points.shape

    def __getitem__(self, key: tuple[slice, ...], /) -> NDArray[Any]:
        k, wanted = self.axis, self.order[key[self.axis]]
        span = slice(int(wanted.min()), int(wanted.max()) + 1)
        return self.points[(*key[:k], span, *key[k + 1 :])].take(wanted - span.start, k)

    def lines(self, axis: int, at: Indices) -> Values:
        assert isinstance(self.points, OnDisk)
        if axis == self.axis:
            return self.points.lines(axis, at)[:, self.order]
        column, at = self.axis - (self.axis > axis), at.copy()
        at[:, column] = self.order[at[:, column]]
        return self.points.lines(axis, at)
