"""A cube as a sum of peaks, and the least-squares step that improves it.

The cube y, in units of its noise, is taken to be

    y(h, n, x) = sum_k a_k H_k(h) N_k(n) X_k(x) + noise

where H, N and X are each axis's `Line`, with the peak's own position, decay, coupling and phase.
The noise is Gaussian. It is s_k times the usual around peak k, and the correlation of neighbouring
points multiplies the variance of whatever is fitted by c. The terms v of a peak's shape have priors
(m, sd) that are measured on the spectrum's clear peaks, so a weak peak keeps the usual shape and a
strong one takes its own. The fit of peak k minimises

    |y - model|^2 / (c s_k^2) + sum ((v - m) / sd)^2

by damped Gauss-Newton steps, of all peaks together. The prior of a decay is Student's along H,
and along both axes of a plane. Errors come from the inverse of the normal equations of a peak and
its nearest neighbours.

Three things make that quick. Peaks are products of lines, so all overlaps are products of sums
along one axis. Only near peaks overlap, so the equations are sparse. And there is one residual,
which is changed in place, for only the peaks that have changed and only as far as that matters.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.cube import Cube
from planeops.peaks.equations import solve
from planeops.peaks.lines import BOX, DECAY, POSITION, TERMS, Line
from planeops.peaks.parameters import COUNT, HEIGHT, Parameters, columns, row
from planeops.peaks.points import BLOCK_POINTS, boxes

# For each parameter and axis: the line itself (0), or its derivative by one of its terms.
FACTOR = np.vstack([np.zeros(3, int), *((1 + k) * np.eye(3, dtype=int) for k in range(TERMS))])

# In line widths:
PROTON_REACH = 2.5, 16.0  # least and most of a proton line, where a Lorentzian is at 4% and 0.1%
OVERLAP = 3.0  # within which a neighbour counts in a peak's errors
# Two lines closer than the first make one that is a little tilted, as a single line of a recorded
# spectrum can be. From the second on, their significance counts in full.
RESOLVED = 0.35, 0.55

# The priors' deviations, until the spectrum shows more variety. Amide proton widths vary about
# twofold in recorded spectra; on the indirect axes the window hides most variation.
LEAST_SD = row(1e6, 0, np.array([0.25, 0.08, 0.08]), np.array([0.04, 0.02, 0.02]), 0.01)
DECAY_TAILS = 4  # degrees of freedom: a few lines are far sharper or broader than the rest
# Lines from about half as wide to six times, doublets that are just resolved, and 35 degrees.
LOWEST = row(-np.inf, -np.inf, -0.8, -0.5, -0.6)
HIGHEST = row(np.inf, np.inf, 5.0, 1.5, 0.6)

# Chosen on the benchmark and on recorded HSQCs:
NEGLIGIBLE = 0.15  # of the noise: a proton line's tail below this is left out
GROUP = 4  # a peak and the neighbours that count in its errors
DAMPING = 0.002  # Marquardt's
RESTRAINT = 0.05  # more damping, which keeps a step within about twenty times its limits
LOOSE = 2.0  # line widths: a prior that only keeps a step in position finite
STEP_WIDTHS, STEP_SHAPE = 0.3, 0.3  # the longest step in position, and in the other terms
STEP_HEIGHT = 0.6, 3.0  # and in height: a share of it, plus so much noise
WORTHWHILE = 0.1  # chi-square that a peak's step must gain: a third of a standard deviation
FINEST = 0.002  # of a peak's height: nor is a smaller change worth a step
HELD = 1e9  # times its prior's weight, which holds a term at its bound


class Model:
    """Its methods change it in place, so that a fit needs only one more cube of memory."""

    def __init__(self, cube: Cube, lines: tuple[Line, ...]) -> None:
        self.cube, self.residual = cube, np.empty_like(cube.values)
        self.peaks = Parameters(np.zeros((0, COUNT)), np.zeros(0))
        self.prior_sd = LEAST_SD
        self._squares = np.zeros(len(cube.values))  # of the residual, by proton position
        # An axis of one point has nothing to fit.
        self._free = np.flatnonzero(row(1, *[np.array(cube.values.shape) - 1] * TERMS))
        self.reshape(lines)

    @property
    def misfit(self) -> float:
        """The sum of the residual's squares."""
        return float(self._squares.sum())

    @property
    def usual(self) -> Floats:
        """The parameters of the usual peak, but for its height and position."""
        return row(0, 0, np.array([line.usual_decay for line in self.lines]), 0, 0)

    def new_peaks(self, heights: Floats, positions: Floats, noise: Floats) -> Parameters:
        value = np.tile(self.usual, (len(heights), 1))
        value[:, HEIGHT], value[:, columns(POSITION)] = heights, positions
        return Parameters(value, noise)

    def widths_of(self, peaks: Parameters) -> Floats:
        """(peak, axis): in points."""
        return np.column_stack([*map(Line.widths, self.lines, peaks.decay.T)])

    def in_file(self, peaks: Parameters) -> tuple[Floats, Floats, Floats]:
        """Before any filter: their heights in the file's units, widths in points, and volumes."""
        axes = zip(self.lines, self.cube.gains, map(peaks.terms, range(3)), strict=True)
        tops, widths, areas = zip(*(line.unfiltered(*x) for line, *x in axes), strict=True)
        unit = np.interp(peaks.position[:, 0], np.arange(len(self.cube.unit)), self.cube.unit)
        heights, volumes = (peaks.height * unit * np.prod(x, axis=0) for x in (tops, areas))
        return heights, np.column_stack(widths), volumes

    def inside(self, places: Floats) -> NDArray[np.bool_]:
        """At an end of the proton window, the flank of a peak beyond it looks like a peak."""
        return np.minimum(places[:, 0], len(self.residual) - 1 - places[:, 0]) > self.widths[0]

    def reshape(self, lines: tuple[Line, ...]) -> None:
        """Give all peaks other lines."""
        self.lines, self.widths = lines, np.array([line.width for line in lines])
        pairs = zip(lines, self.cube.noise_power, strict=True)
        self.correlation = float(
            np.prod([line.usual().correlation(power) for line, power in pairs])
        )
        self._shapes, self._drawn = self._shapes_of(self.peaks), self.drawn(self.peaks)
        self._subtract(self.peaks, self._drawn, afresh=True)

    def exchange(self, leaving: NDArray[np.bool_], coming: Parameters) -> None:
        """Take some peaks out, and put others in after the rest."""
        gone, drawn = self.peaks[leaving], self.drawn(coming)
        gone.value[:, HEIGHT] *= -1
        self._subtract(gone + coming, _joined(self._drawn, leaving, drawn))
        self.peaks = self.peaks[~leaving] + coming
        self._shapes = _joined(self._shapes, ~leaving, self._shapes_of(coming))
        self._drawn = _joined(self._drawn, ~leaving, drawn)

    def improve(self, steps: int) -> None:
        """By up to so many damped Gauss-Newton steps. A peak rests once its neighbours do."""
        rows = np.arange(len(self.peaks))
        for _ in range(steps if len(rows) else 0):
            pairs = self._pairs()
            step, gain = self._step(rows, pairs[np.isin(pairs, rows).all(axis=1)])
            least = np.hypot(self.peaks.noise, FINEST * self.peaks.height)[rows] ** 2
            moving = gain > WORTHWHILE * self.correlation * least
            if not moving.any():
                return
            rows = rows[moving]
            value = np.clip(self.peaks.value[rows] + step[moving], LOWEST, HIGHEST)
            self._move(rows, value, np.sqrt(gain[moving]))
            groups = self.groups()
            rows = np.flatnonzero(np.isin(groups, rows).any(axis=1))

    def errors(self) -> Parameters:
        """Standard deviations, allowing for each peak's neighbours."""
        variance, count = np.zeros_like(self.peaks.value), len(self._free)
        for groups, system in self._systems():
            diagonal = np.einsum("pkk->pk", np.linalg.inv(system))
            variance[groups[:, :1], self._free] = diagonal[:, :count]
        sd = np.sqrt(np.abs(variance) * self.correlation) * self.peaks.noise[:, None]
        return replace(self.peaks, value=sd)

    def significance(self) -> Floats:
        """The root of the chi-square that each peak explains and its neighbours could not.

        That is found from the derivatives, which overstate it for like peaks within one line: if
        either went, the other would move halfway, and so leave half as much unexplained.
        """
        variance = np.zeros(len(self.peaks))
        for groups, system in self._systems():
            keep = np.r_[0, len(self._free) : system.shape[1]]
            system = system[:, keep[:, None], keep]
            unit = np.broadcast_to(np.eye(len(keep), 1), (len(system), len(keep), 1))
            variance[groups[:, 0]] = np.abs(np.linalg.solve(system, unit)[:, 0, 0])
        linear = np.abs(self.peaks.height) / np.sqrt(variance * self.correlation) / self.peaks.noise
        groups, heights = self.groups(), self.peaks.height
        gaps = np.where(groups == groups[:, :1], np.inf, self.gaps(groups))
        shares = np.abs(heights[:, None]) / (np.abs(heights[:, None]) + np.abs(heights[groups]))
        shares *= heights[groups] * heights[:, None] > 0
        merging = 1 - np.minimum(shares, 0.5) * np.exp(-(gaps**4))
        # Never quite zero, so that of two that are not resolved the weaker ranks lower.
        return linear * (merging * np.interp(gaps, RESOLVED, (1e-3, 1))).min(axis=1)

    def gaps(self, groups: Indices) -> Floats:
        """From the first peak of each group to all of it, in the wider one's line widths."""
        positions, widths = self.peaks.position, self.widths_of(self.peaks)
        gaps = (positions[groups] - positions[:, None]) / np.maximum(
            widths[groups], widths[:, None]
        )
        return np.linalg.norm(gaps, axis=2)

    def groups(self) -> Indices:
        """(peak, GROUP): each peak, then its nearest. It stands in for any that it lacks."""
        places = self.peaks.position / self.widths
        own = np.arange(len(places))[:, None]
        near = scipy.spatial.KDTree(places).query(places, GROUP, distance_upper_bound=OVERLAP)[1]
        near = np.where(near == own, near[:, :1], near)  # a twin may have come first
        near[:, :1] = own
        return np.where(near < len(places), near, own)

    def drawn(self, peaks: Parameters) -> list[Values]:
        """For each axis, (peak, point): their lines."""
        reaches = PROTON_REACH[1], None, None
        return [self.lines[k].drawn(peaks.terms(k), reach) for k, reach in enumerate(reaches)]

    def _pairs(self) -> Indices:
        """(pair, 2): the peaks whose boxes overlap, by more than their corners."""
        tree = scipy.spatial.KDTree(self.peaks.position / self.widths)
        return tree.query_pairs(2 * BOX, p=1, output_type="ndarray")

    def _shapes_of(self, peaks: Parameters) -> list[Values]:
        return [line.shapes(peaks.terms(k)) for k, line in enumerate(self.lines)]

    def _move(self, rows: Indices, value: Floats, change: Floats) -> None:
        """`change` is how high each peak's difference is at most."""
        gone = self.peaks[rows]
        gone.value[:, HEIGHT] *= -1
        self.peaks.value[rows] = value
        moved = self.peaks[rows]
        drawn = self.drawn(moved)
        self._subtract(gone + moved, _joined(self._drawn, rows, drawn), np.tile(change, 2))
        kept = zip([*self._shapes, *self._drawn], [*self._shapes_of(moved), *drawn], strict=True)
        for old, new in kept:
            old[rows] = new

    def _subtract(
        self,
        peaks: Parameters,
        drawn: list[Values],
        change: Floats | None = None,
        afresh: bool = False,
    ) -> None:
        """From the residual, or `afresh` from the cube."""
        h, n, x = drawn
        size = np.abs(peaks.height) if change is None else change
        reach = np.clip(np.sqrt(size / NEGLIGIBLE) / 2, *PROTON_REACH)
        reach *= np.maximum(self.lines[0].widths(peaks.decay[:, 0]), self.widths[0])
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

    def _step(self, rows: Indices, pairs: Indices) -> tuple[Floats, Floats]:
        """Of these peaks together; and for each, the sum of squares of what it changes."""
        free, stiffness, limits = self._free, self._stiffness()[rows], self._limits(rows)
        pull = stiffness * (self.usual - self.peaks.value[rows])
        pull[:, : columns(POSITION).stop] = 0
        pull += self._gradient(rows)
        value = self.peaks.value[rows]
        stiffness[(value <= LOWEST) & (pull < 0) | (value >= HIGHEST) & (pull > 0)] *= HELD
        stiffness += (
            RESTRAINT * np.linalg.norm((pull * limits)[:, free], axis=1)[:, None] / limits**2
        )
        own, between = self._overlaps(rows, rows), self._overlaps(*pairs.T)
        diagonal = np.einsum("pkk->pk", own)
        diagonal += DAMPING * diagonal + stiffness[:, free]
        step = np.zeros_like(pull)
        step[:, free] = solve(own, between, np.searchsorted(rows, pairs), pull[:, free])
        gain = np.einsum("pi,pij,pj->p", step[:, free], own, step[:, free])
        return step / np.maximum(1, np.abs(step / limits).max(axis=1))[:, None], gain

    def _limits(self, rows: Indices) -> Floats:
        peaks = self.peaks[rows]
        limits = np.full(peaks.value.shape, STEP_SHAPE)
        limits[:, HEIGHT] = STEP_HEIGHT[0] * np.abs(peaks.height) + STEP_HEIGHT[1]
        limits[:, columns(POSITION)] = STEP_WIDTHS * self.widths_of(peaks)
        limits[:, columns(DECAY)] *= 1 + np.maximum(peaks.decay, 0)
        return limits

    def _scale(self) -> Floats:
        """The factor that each parameter's derivative takes from the height."""
        return np.where(np.arange(COUNT) == HEIGHT, 1, self.peaks.height[:, None])

    def _stiffness(self) -> Floats:
        """(peak, parameter): the weight of its prior. Student's yields as the gap grows."""
        variance = np.tile(self.prior_sd**2, (len(self.peaks), 1))
        variance[:, columns(POSITION)] = (LOOSE * self.widths) ** 2
        gaps = (self.peaks.value - self.usual)[:, columns(DECAY)]
        decays = variance[:, columns(DECAY)]
        yielding = (DECAY_TAILS * decays + gaps**2) / (DECAY_TAILS + 1)
        # On a cube's short indirect axes the window sets the width, and a broad line is two.
        axes = 1 if self.residual.shape[2] > 1 else 2
        decays[:, :axes] = yielding[:, :axes]
        return self.correlation * self.peaks.noise[:, None] ** 2 / variance

    def _systems(self) -> Iterator[tuple[Indices, Floats]]:
        """The groups of each size in turn, and their normal equations, for the free parameters."""
        everyone, stiffness = self.groups(), self._stiffness()[:, self._free]
        sizes, count = 1 + (everyone != everyone[:, :1]).sum(axis=1), len(self._free)
        for size in np.unique(sizes):
            groups = everyone[sizes == size, :size]
            system = self._overlaps(groups.repeat(size), np.tile(groups, size).ravel())
            system = system.reshape(-1, size, size, count, count).swapaxes(2, 3)
            system = system.reshape(-1, size * count, size * count)
            diagonal = np.einsum("pkk->pk", system)
            diagonal *= 1 + 100 * np.finfo(np.float32).eps  # more than rounding can take away
            diagonal += stiffness[groups].reshape(len(groups), -1)
            yield groups, system

    def _overlaps(self, these: Indices, those: Indices) -> Floats:
        """(pair, parameter, parameter): the sums of the products of two peaks' derivatives."""
        centres, scales = np.rint(self.peaks.position).astype(int), self._scale()[:, self._free]
        overlaps = scales[these, :, None] * scales[those, None, :]
        gaps = (centres[these] - centres[those]).T
        for shapes, gap, factor in zip(self._shapes, gaps, FACTOR[self._free].T, strict=True):
            if factor.any():
                moved = _slid(shapes, those, gap) if gap.any() else shapes[those]
                sums = (shapes[these] @ moved.transpose(0, 2, 1)).reshape(-1, (1 + TERMS) ** 2)
                overlaps *= sums.take(factor[:, None] * (1 + TERMS) + factor, axis=1)
        return overlaps

    def _gradient(self, rows: Indices) -> Floats:
        """Summed over a box around each peak, which holds nearly all that bears on it."""
        points, lines = [], []
        centres = np.rint(self.peaks.position[rows]).astype(int).T
        for line, shapes, centre in zip(self.lines, self._shapes, centres, strict=True):
            points.append(centre[:, None] + line.offsets(BOX))
            lines.append(shapes[rows])
        beyond = (points[0] < 0) | (points[0] >= len(self.residual))  # protons do not alias
        h, n, x = (each % size for each, size in zip(points, self.residual.shape, strict=True))
        around = boxes(self.residual, h, n, x)
        count, _, height, width = around.shape
        sums = (lines[0] * ~beyond[:, None]) @ around.reshape(count, -1, height * width)
        sums = sums.reshape(count, -1, width) @ lines[2].transpose(0, 2, 1)
        sums = lines[1][:, None] @ sums.reshape(count, 1 + TERMS, height, 1 + TERMS)
        return sums[:, FACTOR[:, 0], FACTOR[:, 1], FACTOR[:, 2]] * self._scale()[rows]


def _joined(
    old: list[Values], rows: Indices | NDArray[np.bool_], new: list[Values]
) -> list[Values]:
    return [np.concatenate([a[rows], b]) for a, b in zip(old, new, strict=True)]


def _slid(shapes: Values, rows: Indices, gaps: Indices) -> Values:
    """These rows, each as it lies in a box that is so many points further on."""
    size, far = shapes.shape[2], int(np.abs(gaps).max())
    padded = np.zeros((*shapes.shape[:2], size + 2 * far), shapes.dtype)
    padded[..., far : far + size] = shapes
    return sliding_window_view(padded, size, 2)[rows, :, gaps + far]
