"""A cube as a sum of peaks, and the least-squares step that improves it.

The cube y, in units of its noise, is taken to be

    y(h, n, x) = sum_k a_k H(h; p_k, d_k) N(n; q_k, e_k) X(x; r_k, f_k) + noise

where H, N and X are each axis's `Line`, at a position and with a decay. The noise is Gaussian. It
is s_k times the usual around peak k, and the correlation of neighbouring points multiplies the
variance of whatever is fitted by c. A peak's seven parameters v have Gaussian priors (m, sd), which
keep a weak peak's fit in bounds. So the fit of peak k minimises

    |y - model|^2 / (c s_k^2) + sum ((v - m) / sd)^2

by Gauss-Newton steps. Errors come from the inverse of the normal equations.

Three things make that quick. Peaks are products of lines, so all overlaps are products of sums
along one axis. Each peak is solved together with only the few that overlap it most. And there is
one residual, which is changed in place, for only the peaks that have changed and only as far from
them as the change matters.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.cube import Cube
from planeops.peaks.lines import Line

HEIGHT, POSITION, DECAY = 0, slice(1, 4), slice(4, 7)
# For each parameter and axis: the line itself (0), or its derivative by position (1) or decay (2).
FACTOR = np.vstack([np.zeros(3, int), np.eye(3, dtype=int), 2 * np.eye(3, dtype=int)])
BLOCK_POINTS = 2**16  # of the residual, changed at a time: what a core's own cache holds

# In line widths, where a Lorentzian is at 4%, 0.3%, 2.4% and 2.7% of its top.
PROTON_REACH = 2.5, 9.0  # least and most, beyond which a proton line is taken to be zero
BOX = 3.2  # to either side of a peak: the points that it is fitted to
OVERLAP = 3.0  # within which peaks are solved together

# Chosen on the benchmark:
NEGLIGIBLE = 0.15  # of the noise: a proton line's tail below this is left out
GROUP = 4  # peaks solved together
DAMPING = 0.002  # Marquardt's
STEP_WIDTHS, STEP_DECAY = 0.3, 0.3  # the longest step in position and in decay
STEP_HEIGHT = 0.6, 3.0  # and in height: a share of it, plus so much noise
DECAYS = -0.8, 1.5  # least and most: lines from about half as wide to three times
SHARES = 1.0, 0.4, 0.1  # of a step, tried in turn
WORSE = 1.001  # a step may raise the misfit by this factor, since priors pull too
WORTHWHILE = 0.1  # chi-square that a peak's step must gain: a third of a standard deviation


@dataclass(frozen=True, eq=False)
class Parameters:
    """A row a peak. Positions are in points."""

    value: Floats  # (peak, 7)
    prior: Floats
    prior_sd: Floats
    noise: Floats  # what the peak must stand out from, in units of the cube's noise

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, rows: NDArray[np.bool_] | Indices) -> "Parameters":
        return Parameters(*(getattr(self, f.name)[rows] for f in fields(self)))

    def __add__(self, other: "Parameters") -> "Parameters":
        names = (f.name for f in fields(self))
        return Parameters(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    @property
    def height(self) -> Floats:
        return self.value[:, HEIGHT]

    @property
    def position(self) -> Floats:
        return self.value[:, POSITION]

    @property
    def decay(self) -> Floats:
        return self.value[:, DECAY]


class Model:
    """Its methods change it in place, so that a fit needs only one more cube of memory."""

    def __init__(self, cube: Cube, lines: tuple[Line, ...], peaks: Parameters) -> None:
        self.cube, self.peaks, self.residual = cube, peaks, np.empty_like(cube.values)
        self._squares = np.zeros(len(cube.values))  # of the residual, by proton position
        self.reshape(lines)

    @property
    def misfit(self) -> float:
        """The sum of the residual's squares."""
        return float(self._squares.sum())

    def reshape(self, lines: tuple[Line, ...]) -> None:
        """Give all peaks other lines."""
        self.lines, self.widths = lines, np.array([line.width for line in lines])
        pairs = zip(lines, self.cube.noise_power, strict=True)
        self.correlation = float(np.prod([line.correlation(power) for line, power in pairs]))
        self._shapes = self._shapes_of(self.peaks)
        self._subtract(self.peaks, afresh=True)

    def exchange(
        self, leaving: NDArray[np.bool_], coming: Parameters, change: Floats | None = None
    ) -> None:
        """Take some peaks out, and put others in after the rest.

        If they are the same ones, moved, `change` is how high each one's difference is at most.
        """
        gone = self.peaks[leaving]
        self.peaks = self.peaks[~leaving] + coming
        shapes = zip(self._shapes, self._shapes_of(coming), strict=True)
        self._shapes = [np.concatenate([old[~leaving], new]) for old, new in shapes]
        gone.value[:, HEIGHT] *= -1
        self._subtract(gone + coming, None if change is None else np.tile(change, 2))

    def improve(self) -> None:
        """One damped Gauss-Newton step."""
        if not len(self.peaks):
            return
        step, gain = self._step()
        moving = gain > WORTHWHILE * self.correlation
        start, step, before = self.peaks[moving], step[moving], self.misfit
        change = np.sqrt(gain[moving])
        # In a crowd larger than a group, each peak corrects the same misfit and all overshoot.
        for share in *SHARES, 0.0:
            value = start.value + share * step
            value[:, DECAY] = np.clip(value[:, DECAY], *DECAYS)
            self.exchange(moving, replace(start, value=value), change)
            if self.misfit <= WORSE * before:
                break
            moving = np.sort(moving)

    def errors(self) -> Floats:
        """(peak, 7): standard deviations, allowing for the peak's neighbours."""
        variance = np.zeros((len(self.peaks), 7))
        for groups, system in self._systems():
            variance[groups[:, 0]] = np.einsum("pkk->pk", np.linalg.inv(system))[:, :7]
        return np.sqrt(np.abs(variance) * self.correlation) * self.peaks.noise[:, None]

    def significance(self) -> Floats:
        """The root of the chi-square that each peak explains and its neighbours could not."""
        variance, stiffness = np.zeros(len(self.peaks)), self._stiffness()
        for groups, system in self._systems():
            keep = np.r_[0, 7 : system.shape[1]]
            system = system[:, keep[:, None], keep]
            system[:, 0, 0] -= stiffness[groups[:, 0], HEIGHT]
            unit = np.broadcast_to(np.eye(len(keep), 1), (len(system), len(keep), 1))
            variance[groups[:, 0]] = np.abs(np.linalg.solve(system, unit)[:, 0, 0])
        return np.abs(self.peaks.height) / np.sqrt(variance * self.correlation) / self.peaks.noise

    def groups(self) -> Indices:
        """(peak, GROUP): each peak, then its nearest. It stands in for any that it lacks."""
        places = self.peaks.position / self.widths
        own = np.arange(len(places))[:, None]
        near = KDTree(places).query(places, GROUP, distance_upper_bound=OVERLAP)[1]
        near = np.where(near == own, near[:, :1], near)  # a twin may have come first
        near[:, :1] = own
        return np.where(near < len(places), near, own)

    def drawn(self, peaks: Parameters) -> list[Values]:
        """For each axis, (peak, point): their lines."""
        reaches = PROTON_REACH[1], None, None
        axes = zip(self.lines, peaks.position.T, peaks.decay.T, reaches, strict=True)
        return [line.drawn(position, decay, reach) for line, position, decay, reach in axes]

    def _shapes_of(self, peaks: Parameters) -> list[Values]:
        axes = zip(self.lines, peaks.position.T, peaks.decay.T, strict=True)
        return [line.shapes(position, decay) for line, position, decay in axes]

    def _subtract(
        self, peaks: Parameters, change: Floats | None = None, afresh: bool = False
    ) -> None:
        """From the residual, or `afresh` from the cube."""
        h, n, x = self.drawn(peaks)
        size = np.abs(peaks.height) if change is None else change
        reach = self.widths[0] * np.clip(np.sqrt(size / NEGLIGIBLE) / 2, *PROTON_REACH)
        gaps = np.subtract.outer(np.arange(len(self.residual)), peaks.position[:, 0])
        within = np.abs(gaps, out=gaps) <= reach  # (proton position, peak)
        h = h.T * peaks.height.astype(np.float32) * within
        start = self.cube.values if afresh else self.residual
        depth = max(1, BLOCK_POINTS // start[0].size)
        firsts = np.arange(0, len(start), depth)
        for first, touching in zip(firsts, np.logical_or.reduceat(within, firsts), strict=True):
            rows, (near,) = slice(first, first + depth), touching.nonzero()
            if not (len(near) or afresh):
                continue
            if x.shape[1] == 1:
                lines = h[rows, near] @ (n[near] * x[near])
            else:
                pairs = h[rows, near].T[:, :, None] * n[near, None]
                lines = pairs.reshape(len(near), pairs.shape[1] * n.shape[1]).T @ x[near]
            block = self.residual[rows]
            np.subtract(start[rows], lines.reshape(block.shape), out=block)
            block = block.reshape(len(block), -1)
            self._squares[rows] = np.vecdot(block, block)

    def _step(self) -> tuple[Floats, Floats]:
        """(peak, 7), within its limits; and the sum of squares of what it changes of each peak."""
        peaks = self.peaks
        pull = self._gradient() + self._stiffness() * (peaks.prior - peaks.value)
        step, moved = np.zeros_like(pull), np.zeros(len(peaks))
        for groups, system in self._systems():
            np.einsum("pkk->pk", system)[:] *= 1 + DAMPING
            own = np.linalg.solve(system, pull[groups].reshape(len(groups), -1, 1))[:, :7, 0]
            step[groups[:, 0]] = own
            moved[groups[:, 0]] = np.einsum("pi,pij,pj->p", own, system[:, :7, :7], own)
        limit = np.tile(np.r_[0, STEP_WIDTHS * self.widths, [STEP_DECAY] * 3], (len(peaks), 1))
        limit[:, HEIGHT] = STEP_HEIGHT[0] * np.abs(peaks.height) + STEP_HEIGHT[1]
        step /= np.maximum(1, np.abs(step / limit).max(axis=1))[:, None]
        return step, moved

    def _scale(self) -> Floats:
        """The factor that each parameter's derivative takes from the height."""
        return np.where(np.arange(7) == HEIGHT, 1, self.peaks.height[:, None])

    def _stiffness(self) -> Floats:
        return self.correlation * (self.peaks.noise[:, None] / self.peaks.prior_sd) ** 2

    def _systems(self) -> Iterator[tuple[Indices, Floats]]:
        """The groups of each size in turn, and their normal equations: (group, 7 size, 7 size)."""
        everyone, scales, stiffness = self.groups(), self._scale(), self._stiffness()
        sizes = 1 + (everyone != everyone[:, :1]).sum(axis=1)
        centres = np.rint(self.peaks.position).astype(int)
        windows = []  # [peak, :, k]: its shapes, around a point k - size from its own
        for shapes in self._shapes:
            size = shapes.shape[2]
            padded = np.zeros((len(shapes), 3, 3 * size), np.float32)
            padded[..., size : 2 * size] = shapes
            windows.append(sliding_window_view(padded, size, axis=2))
        for size in np.unique(sizes):
            groups = everyone[sizes == size, :size]
            gaps = centres[groups[:, :1]] - centres[groups]
            system = np.ones((len(groups), 7 * size, 7 * size))
            for window, gap, factor in zip(windows, gaps.T, FACTOR.T, strict=True):
                at = np.minimum(np.maximum(gap.T + window.shape[3], 0), window.shape[2] - 1)
                lines = window[groups, :, at].reshape(len(groups), 3 * size, -1)
                pick = (3 * np.arange(size)[:, None] + factor).ravel()
                overlaps = (lines @ lines.transpose(0, 2, 1)).reshape(len(groups), -1)
                system *= overlaps.take(pick[:, None] * 3 * size + pick, axis=1)
            scale = scales[groups].reshape(len(groups), -1)
            system *= scale[:, :, None]
            system *= scale[:, None]
            diagonal = np.einsum("pkk->pk", system)
            diagonal *= 1 + 100 * np.finfo(np.float32).eps  # more than rounding can take away
            diagonal += stiffness[groups].reshape(len(groups), -1)
            yield groups, system

    def _gradient(self) -> Floats:
        """Summed over a box around each peak, which holds nearly all that bears on it."""
        points, lines = [], []
        centres = np.rint(self.peaks.position).astype(int).T
        for line, shapes, centre in zip(self.lines, self._shapes, centres, strict=True):
            offsets, middle = line.offsets(BOX), shapes.shape[2] // 2
            points.append(centre[:, None] + offsets)
            lines.append(shapes[..., middle + offsets[0] : middle + offsets[-1] + 1])
        beyond = (points[0] < 0) | (points[0] >= len(self.residual))  # protons do not alias
        h, n, x = (each % size for each, size in zip(points, self.residual.shape, strict=True))
        boxes = _boxes(self.residual, h, n, x)
        count, _, rows, columns = boxes.shape
        sums = (lines[0] * ~beyond[:, None]) @ boxes.reshape(count, -1, rows * columns)
        sums = sums.reshape(count, -1, columns) @ lines[2].transpose(0, 2, 1)
        sums = lines[1][:, None] @ sums.reshape(count, 3, rows, 3)
        return sums[:, FACTOR[:, 0], FACTOR[:, 1], FACTOR[:, 2]] * self._scale()


def _boxes(values: Values, h: Indices, n: Indices, x: Indices) -> Values:
    """(peak, h, n, x). Each run along the last axis is copied as one item, which is far faster."""
    length, aliased = x.shape[1], x[:, 0] > x[:, -1]
    item = f"V{length * values.itemsize}"
    runs = np.ndarray(values.size - length + 1, item, values.data, strides=values.itemsize)
    rows = (h[:, :, None] * values.shape[1] + n[:, None]) * values.shape[2]
    boxes = runs[rows + np.where(aliased, 0, x[:, 0])[:, None, None]][..., None].view(values.dtype)
    boxes[aliased] = values.take(rows[aliased, ..., None] + x[aliased, None, None])
    return boxes
