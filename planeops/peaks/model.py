"""A cube as a sum of peaks, and the least-squares step that improves it.

A peak has seven parameters: its height, and a position and a decay along each axis. Each has a
Gaussian prior, which keeps a weak peak's fit in bounds. Peaks are products of three lines, so all
overlaps come from one-dimensional sums, and each peak is solved together with the few that overlap
it most.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.cube import Cube
from planeops.peaks.lines import Line

HEIGHT, POSITION, DECAY = 0, slice(1, 4), slice(4, 7)
# For each parameter and axis: the line itself (0), or its derivative by position (1) or decay (2).
FACTOR = np.vstack([np.zeros(3, int), np.eye(3, dtype=int), 2 * np.eye(3, dtype=int)])
GROUP = 4  # peaks solved together
PROTON_REACH = 9.0  # line widths beyond which a proton line is taken to be zero
BOX = 3.2  # line widths to either side of a peak

Value = TypeVar("Value")


def remembered(method: Callable[[Any], Value]) -> cached_property[Value]:
    """A cached property without Python 3.11's lock, which lets one thread compute at a time."""
    cached = cached_property(method)
    vars(cached)["lock"] = nullcontext()
    return cached


@dataclass(frozen=True, eq=False)
class Peaks:
    """A row a peak. Positions are in points."""

    value: Floats  # (peak, 7)
    prior: Floats
    prior_sd: Floats
    noise: Floats  # what the peak must stand out from, in units of the cube's noise

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, rows: NDArray[np.bool_] | Indices) -> "Peaks":
        return Peaks(*(getattr(self, f.name)[rows] for f in fields(self)))

    def __add__(self, other: "Peaks") -> "Peaks":
        names = (f.name for f in fields(self))
        return Peaks(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    @property
    def height(self) -> Floats:
        return self.value[:, HEIGHT]

    @property
    def position(self) -> Floats:
        return self.value[:, POSITION]

    @property
    def decay(self) -> Floats:
        return self.value[:, DECAY]


@dataclass(frozen=True, eq=False)
class Model:
    cube: Cube
    lines: tuple[Line, ...]
    peaks: Peaks

    @remembered
    def widths(self) -> Floats:
        return np.array([line.width for line in self.lines])

    @remembered
    def correlation(self) -> float:
        pairs = zip(self.lines, self.cube.noise_power, strict=True)
        return float(np.prod([line.correlation(power) for line, power in pairs]))

    @remembered
    def shapes(self) -> list[Values]:
        """For each axis, (peak, 3, point)."""
        position, decay = self.peaks.position, self.peaks.decay
        shapes = [line.shapes(position[:, k], decay[:, k]) for k, line in enumerate(self.lines)]
        gaps = np.abs(np.arange(self.lines[0].size) - position[:, :1]) / self.widths[0]
        shapes[0] *= np.clip((PROTON_REACH - gaps) / 3, 0, 1).astype(np.float32)[:, None]
        return shapes

    @remembered
    def residual(self) -> Values:
        order = np.argsort(self.peaks.position[:, 0])
        h, n, x = (shape[order, 0] for shape in self.shapes)
        h = h * self.peaks.height[order, None].astype(np.float32)
        reach = np.arange(h.shape[1])[:, None] + np.array([-1, 1]) * PROTON_REACH * self.widths[0]
        residual = np.empty_like(self.cube.values)
        for k, (first, last) in enumerate(np.searchsorted(self.peaks.position[order, 0], reach)):
            near = slice(first, last)
            np.subtract(self.cube.values[k], (n[near].T * h[near, k]) @ x[near], out=residual[k])
        return residual

    @remembered
    def misfit(self) -> float:
        """The sum of the residual's squares."""
        return float(np.einsum("hnx,hnx->h", self.residual, self.residual).sum(dtype=float))

    def with_peaks(self, peaks: Peaks) -> "Model":
        return replace(self, peaks=peaks)

    def improved(self) -> "Model":
        """One damped Gauss-Newton step."""
        peaks = self.peaks
        pull = self._gradient() + self._stiffness * (peaks.prior - peaks.value)
        system = self._system * (1 + 0.002 * np.eye(7 * GROUP))
        pulls = (pull[self.groups] * self._members[..., None]).reshape(len(peaks), -1, 1)
        step = np.linalg.solve(system, pulls)[:, :7, 0]
        limit = np.ones_like(step) * np.r_[0, 0.3 * self.widths, 0.3, 0.3, 0.3]
        limit[:, HEIGHT] = 0.6 * np.abs(peaks.height) + 3
        step /= np.maximum(1, np.abs(step / limit).max(axis=1))[:, None]
        # In a crowd larger than a group, each peak corrects the same misfit and all overshoot.
        for share in 1.0, 0.4, 0.1:
            value = peaks.value + share * step
            value[:, DECAY] = np.clip(value[:, DECAY], -0.8, 1.5)
            model = self.with_peaks(replace(peaks, value=value))
            if model.misfit < 1.001 * self.misfit:
                return model
        return self

    def errors(self) -> Floats:
        """(peak, 7): standard deviations, allowing for the peak's neighbours."""
        unit = np.broadcast_to(np.eye(7 * GROUP, 7), (len(self.peaks), 7 * GROUP, 7))
        variance = np.einsum("pkk->pk", np.linalg.solve(self._system, unit)[:, :7])
        return np.sqrt(np.abs(variance) * self.correlation) * self.peaks.noise[:, None]

    def significance(self) -> Floats:
        """The root of the chi-square that each peak explains and its neighbours could not."""
        keep = np.r_[0, 7 : 7 * GROUP]
        system = self._system[:, keep][:, :, keep]
        system[:, 0, 0] -= self._stiffness[:, HEIGHT]
        unit = np.broadcast_to(np.eye(len(keep), 1), (len(system), len(keep), 1))
        variance = np.abs(np.linalg.solve(system, unit)[:, 0, 0]) * self.correlation
        return np.abs(self.peaks.height) / np.sqrt(variance) / self.peaks.noise

    @remembered
    def groups(self) -> Indices:
        """(peak, GROUP): each peak, then its nearest. It stands in for any that it lacks."""
        places = self.peaks.position / self.widths
        own = np.arange(len(places))[:, None]
        near = KDTree(places).query(places, GROUP, distance_upper_bound=3.0)[1]
        near = np.where(near == own, near[:, :1], near)  # a twin may have come first
        near[:, :1] = own
        return np.where(near < len(places), near, own)

    @remembered
    def _members(self) -> NDArray[np.bool_]:
        return (self.groups != self.groups[:, :1]) | (np.arange(GROUP) == 0)

    @remembered
    def _scale(self) -> Floats:
        """The factor that each parameter's derivative takes from the height."""
        return np.where(np.arange(7) == HEIGHT, 1, self.peaks.height[:, None])

    @remembered
    def _stiffness(self) -> Floats:
        return self.correlation * (self.peaks.noise[:, None] / self.peaks.prior_sd) ** 2

    @remembered
    def _system(self) -> Floats:
        """(peak, 7 GROUP, 7 GROUP): the normal equations of each peak's group."""
        count = len(self.peaks)
        scale = (self._scale[self.groups] * self._members[..., None]).reshape(count, -1)
        system = scale[:, :, None] * scale[:, None]
        for shape, factor in zip(self.shapes, FACTOR.T, strict=True):
            lines = shape[self.groups].reshape(count, 3 * GROUP, -1)
            pick = (3 * np.arange(GROUP)[:, None] + factor).ravel()
            overlaps = (lines @ lines.transpose(0, 2, 1)).reshape(count, -1)
            system *= overlaps.take(pick[:, None] * 3 * GROUP + pick, axis=1)
        diagonal = np.einsum("pkk->pk", system)
        diagonal *= 1 + 1e-5
        diagonal += self._stiffness[self.groups].reshape(count, -1)
        return system

    def _gradient(self) -> Floats:
        """Summed over a box around each peak, which holds nearly all that bears on it."""
        boxes, lines = [], []
        for shape, centre, width in zip(
            self.shapes, self.peaks.position.T, self.widths, strict=True
        ):
            half = min(round(BOX * width), (shape.shape[2] - 1) // 2)
            box = np.rint(centre).astype(int)[:, None] + np.arange(-half, half + 1)
            box %= shape.shape[2]
            boxes.append(box)
            lines.append(np.take_along_axis(shape, box[:, None], axis=2))
        h, n, x = boxes
        _, columns, depth = self.residual.shape
        index = ((h[:, :, None] * columns + n[:, None]) * depth)[..., None] + x[:, None, None]
        sums = lines[1][:, None] @ self.residual.take(index) @ lines[2].transpose(0, 2, 1)[:, None]
        sums = (lines[0] @ sums.reshape(len(h), -1, 9)).reshape(-1, 3, 3, 3)
        return sums[:, FACTOR[:, 0], FACTOR[:, 1], FACTOR[:, 2]] * self._scale
