"""Heights in every plane of a series, with positions and line shapes that all planes share.

    y_k(h, n) = sum over peaks p of a_pk H_p(h) N_p(n) + baseline_k + noise_k

The peaks and their lines are those that the fitter finds in the strongest plane, and one that holds
several known amides is split among them. The heights are linear. Where lines overlap, their
positions and widths are fitted again to all planes, with the heights eliminated (Golub and Pereyra
1973, in the form of Kaufman 1975): peaks that decay differently part better than in any one plane.
The heights' covariance includes what remains unknown of those lines.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.spatial import KDTree

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.lines import DECAY, POSITION, at
from planeops.peaks.measuring import measure_lines, measure_variety, without_baseline
from planeops.peaks.model import HIGHEST, LOWEST, Model
from planeops.peaks.parameters import HEIGHT, Parameters, columns
from planeops.series.course import TAILS
from planeops.spectra.noise import spread

OVERLAPPING = 1.5  # line widths: beyond that, a line's errors hardly reach its neighbour's height
REFITTED = [columns(term).start + axis for term in (POSITION, DECAY) for axis in (0, 1)]
NUDGE = 0.02  # points, or decay: the step of a numerical derivative
MEDIAN_SQUARE = 0.455  # of a Gaussian of deviation 1
STEPS, LONGEST_STEP = 6, 0.15  # the latter in line widths, or decay
RIDGE = 1e-5  # of a line's own weight, which keeps the heights of coinciding lines finite


@dataclass(frozen=True, eq=False)
class SharedFit:
    """Heights are in the units of the model's cube."""

    model: Model  # of the strongest plane
    planes: Values  # (plane, H, N)
    peaks: Parameters
    centre: Floats  # (peak, 2): the priors of their positions, in points
    sd: Floats
    noise: Floats | None = None  # (plane,): of a fitted height, times the size of its line

    @cached_property
    def heights(self) -> Floats:
        """(peak, plane)."""
        return self._inverse @ self._projected(*self._lines)

    def covariance(self, sums: Floats) -> Floats:
        """(sum, plane, plane): of these (sum, peak) sums of heights."""
        own, through = np.einsum("sp,sp->s", sums @ self._inverse, sums), self._unknown
        through = np.tensordot(sums, through, 1)
        return through @ through.swapaxes(1, 2) + own[:, None, None] * np.diag(1 / self._weights)

    def levelled(self) -> "SharedFit":
        """Without baselines, and with each plane's noise measured on what the peaks leave.

        That is measured as heights are, with a line, since neighbouring points are correlated.
        """
        planes, noise = self.planes.copy(), []
        lines = (line.usual() for line in self.model.lines[:2])
        h, n = (line.drawn(at(np.arange(0, line.size, line.width))) for line in lines)
        h, n = (x / np.linalg.norm(x, axis=1, keepdims=True) for x in (h, n))
        for plane, drawn in zip(planes, self._drawn(), strict=True):
            left = without_baseline(plane - drawn, drawn, plane - drawn, self.model.widths)
            plane[:], under = drawn + left, np.abs(h @ drawn @ n.T)
            noise.append(spread((h @ left @ n.T)[under <= np.median(under)]))
        return replace(self, planes=planes, noise=np.array(noise, float))

    def improved(self) -> "SharedFit":
        """By Gauss-Newton steps."""
        free, limits = self._free, LONGEST_STEP * np.r_[self.model.widths[:2], 1, 1]
        for _ in range(STEPS if len(free) else 0):
            left = self._projected(*self._slopes) - self._crossed @ self.heights
            pull = (left * self.heights[free.repeat(len(REFITTED))]) @ self._weights
            pull -= np.prod(self._priors, axis=0)
            step = linalg.cho_solve((self._factor, True), pull).reshape(len(free), -1)
            step /= np.maximum(1, np.abs(step / limits).max(axis=1, keepdims=True))
            value = self.peaks.value.copy()
            value[np.ix_(free, REFITTED)] += step
            self = replace(self, peaks=replace(self.peaks, value=np.clip(value, LOWEST, HIGHEST)))
        return self

    def reshaped(self, plane: int) -> "SharedFit":
        """With the lines measured again on the model's plane, now that crowds have been parted."""
        model, value = self.model, self.peaks.value.copy()
        value[:, HEIGHT] = self.heights[:, plane]
        model.exchange(np.ones(len(model.peaks), bool), replace(self.peaks, value=value))
        measure_lines(model)
        measure_variety(model)
        return replace(self, peaks=model.peaks)

    def drift(self) -> Floats:
        """(plane, 2): by how many line widths all peaks lie off the shared positions."""
        slopes, drift = self._derivatives(np.arange(len(self.peaks)), REFITTED[:2]), []
        overlaps = _overlaps(slopes, self._lines)
        left = (self._projected(*slopes) - overlaps @ self.heights).reshape(len(self.peaks), 2, -1)
        sizes = np.prod([(line**2).sum(axis=1) for line in slopes], axis=0).reshape(-1, 2)
        for k, heights in enumerate(self.heights.T):
            drift.append(heights @ left[..., k] / (heights**2 @ sizes + 1 / LONGEST_STEP))
        return np.array(drift) / self.model.widths[:2]

    def _drawn(self) -> list[Values]:
        h, n = self._lines
        return [((h.T * heights) @ n).astype(np.float32) for heights in self.heights.T]

    def _projected(self, h: Floats, n: Floats) -> Floats:
        """(shape, plane): the sum of its product with each plane."""
        return np.transpose([((h.astype(np.float32) @ plane) * n).sum(axis=1) for plane in self.planes])

    def _lines_of(self, peaks: Parameters) -> list[Floats]:
        return [line.astype(float) for line in self.model.drawn(peaks)[:2]]

    def _derivatives(self, rows: Indices, terms: list[int]) -> list[Floats]:
        """Of H and of N, by peak and then by term. One of the two is the line itself."""
        peaks, found = self.peaks[rows], []
        for k, term in enumerate(terms):
            nudge = NUDGE * (np.arange(peaks.value.shape[1]) == term)
            up, down = (self._lines_of(replace(peaks, value=peaks.value + x)) for x in (nudge, -nudge))
            found.append([line[rows] for line in self._lines])
            found[-1][k % 2] = (up[k % 2] - down[k % 2]) / (2 * NUDGE)
        stacked = (np.stack(lines, axis=1) for lines in zip(*found, strict=True))
        return [lines.reshape(-1, lines.shape[2]) for lines in stacked]

    @cached_property
    def _lines(self) -> list[Floats]:
        return self._lines_of(self.peaks)

    @cached_property
    def _free(self) -> Indices:
        """The peaks whose lines are fitted again."""
        tree = KDTree(self.centre / self.model.widths[:2])
        return np.unique(tree.query_pairs(OVERLAPPING, output_type="ndarray"))

    @cached_property
    def _slopes(self) -> list[Floats]:
        return self._derivatives(self._free, REFITTED)

    @cached_property
    def _weights(self) -> Floats:
        return np.ones(len(self.planes)) if self.noise is None else self.noise**-2.0

    @cached_property
    def _inverse(self) -> Floats:
        overlaps = _overlaps(self._lines, self._lines)
        return np.linalg.inv(overlaps + RIDGE * np.diag(overlaps.diagonal()))

    @cached_property
    def _crossed(self) -> Floats:
        return _overlaps(self._slopes, self._lines)

    @cached_property
    def _carried(self) -> Floats:
        """(peak, free term): how much of a change of a line the heights take up."""
        return self._inverse @ self._crossed.T

    @cached_property
    def _priors(self) -> tuple[Floats, Floats]:
        """(free term,): its gap from its prior, and that prior's weight. Student's yields."""
        model, free, shapes = self.model, self._free, REFITTED[2:]
        gaps = self.peaks.value[np.ix_(free, REFITTED)]
        gaps -= np.c_[self.centre[free], np.tile(model.usual[shapes], (len(free), 1))]
        sd = np.c_[self.sd[free], np.tile(model.prior_sd[shapes], (len(free), 1))]
        return gaps.ravel(), ((TAILS + 1) / (TAILS * sd**2 + gaps**2)).ravel()

    @cached_property
    def _factor(self) -> Floats:
        """Cholesky's, of the normal equations of the free terms."""
        heights = self.heights[self._free.repeat(len(REFITTED))]
        normal = _overlaps(self._slopes, self._slopes) - self._crossed @ self._carried
        normal *= (heights * self._weights) @ heights.T
        normal[np.diag_indices_from(normal)] += self._priors[1] + RIDGE * normal.diagonal()
        return linalg.cholesky(normal, lower=True, overwrite_a=True, check_finite=False)

    @cached_property
    def _unknown(self) -> Floats:
        """(peak, plane, source): what each independent error of the lines does to the heights.

        Where the residual is above the noise, the model cannot quite draw the lines, and they are
        known that much less well.
        """
        h, n = (line[self._free] for line in self._lines)
        squares = [((plane - drawn) ** 2) for plane, drawn in zip(self.planes, self._drawn(), strict=True)]
        squares = np.mean([each / np.median(each) * MEDIAN_SQUARE for each in squares], axis=0)
        under = ((h**2 @ squares) * n**2).sum(axis=1) / (h**2).sum(axis=1) / (n**2).sum(axis=1)
        heights = (self.heights[self._free] * np.sqrt(under.clip(1))[:, None]).repeat(len(REFITTED), 0)
        changes = (self._carried[:, None] * heights.T).reshape(-1, len(heights))
        solved = linalg.solve_triangular(self._factor, changes.T, lower=True, check_finite=False)
        return solved.T.reshape(*self.heights.shape, -1)


def _overlaps(these: list[Floats], those: list[Floats]) -> Floats:
    """(this, that): the sums of the products of shapes, each a line of H times one of N."""
    return (these[0] @ those[0].T) * (these[1] @ those[1].T)
