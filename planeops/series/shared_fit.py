"""Heights in every plane of a series, with positions and line shapes that all planes share.

    y_k(h, n) = sum over lines p of a_pk H_p(h) N_p(n) + baseline_k + noise_k

H and N are the fitter's lines, each with a position and a decay of its own. The heights are linear,
and are eliminated (Golub and Pereyra 1973, in the form of Kaufman 1975). The rest is fitted to all
planes together, so peaks that decay differently part better than in any one plane. So are the
envelopes of the lines. The heights' covariance includes what remains unknown of their lines.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft, sparse
from scipy.sparse.csgraph import connected_components

from planeops.arrays import Floats, Indices, Values
from planeops.peaks.lines import DECAY, POSITION, TERMS, Line, at
from planeops.peaks.measuring import without_baseline
from planeops.peaks.model import HIGHEST, LOWEST, PROTON_REACH
from planeops.peaks.parameters import columns
from planeops.spectra.noise import spread

OVERLAPPING = 1.8  # line widths: beyond that, a line's errors hardly reach its neighbour's height
NUDGE = 0.02  # points, or decay: the step of a numerical derivative
LONGEST_STEP = 0.15  # line widths, or decay
RIDGE = 1e-6  # of a line's own weight, which keeps the heights of coinciding lines finite
UNLIKE = 0.25  # of their sum: the usual difference of two amides' heights, for a spread of a third
CLOSE = 0.7  # line widths: within which lines may stand in for each other
TAILS = 4  # degrees of freedom of the priors
LEAST_VARIETY = 0.03  # of the decays, however alike the lines that stand alone are
FEWEST_ALONE = 8  # lines, to measure that variety on
MEDIAN_SQUARE = 0.455  # of a Gaussian of deviation 1
DECAYS = LOWEST[columns(DECAY)][0], HIGHEST[columns(DECAY)][0]

Shapes = tuple[Floats, Floats]  # a line of H and one of N, in each row


@dataclass(frozen=True, eq=False)
class SharedFit:
    """`terms` and their priors are by line: its position in H and N, in points, and both decays."""

    planes: Values  # (plane, H, N)
    noise: Floats  # (plane,): of a fitted height, times the size of its line
    lines: tuple[Line, ...]
    terms: Floats
    centre: Floats
    sd: Floats

    @cached_property
    def heights(self) -> Floats:
        """(line, plane)."""
        return self._inverse @ self.projected(self.shapes)

    @cached_property
    def shapes(self) -> Shapes:
        return self._drawn(self.terms)

    @cached_property
    def slopes(self) -> Shapes:
        """The derivatives, by line and then by term."""
        (h, n), nudges = self.shapes, np.kron(np.eye(2), [NUDGE, NUDGE])
        up, down = ([self._drawn(self.terms + sign * x) for x in nudges] for sign in (1, -1))
        (h_by_position, n_by_position), (h_by_decay, n_by_decay) = (
            [(a - b) / (2 * NUDGE) for a, b in zip(*pair, strict=True)]
            for pair in zip(up, down, strict=True)
        )
        h = np.hstack([h_by_position, h, h_by_decay, h]).reshape(-1, h.shape[1])
        return h, np.hstack([n, n_by_position, n, n_by_decay]).reshape(-1, n.shape[1])

    @cached_property
    def widths(self) -> Floats:
        """Of the usual line, in points."""
        return np.array([line.width for line in self.lines])

    @cached_property
    def gaps(self) -> Floats:
        """(line, line): in line widths."""
        places = self.terms[:, :2] / self.widths
        return np.linalg.norm(places[:, None] - places, axis=2)

    @cached_property
    def clusters(self) -> list[Indices]:
        """Of lines that overlap."""
        count, labels = connected_components(self.gaps < OVERLAPPING, directed=False)
        return [np.flatnonzero(labels == k) for k in range(count)]

    @cached_property
    def priors(self) -> tuple[Floats, Floats]:
        """(line, term): its gap from its prior, and that prior's weight. Student's yields."""
        gaps = self.terms - self.centre
        return gaps, (TAILS + 1) / (TAILS * self.sd**2 + gaps**2)

    @cached_property
    def misfit(self) -> Floats:
        """(line,): the residual under it, over the noise; at least 1.

        A line that the model cannot quite draw is known that much less well.
        """
        (h, n), squares = self.shapes, (self.planes - self._model) ** 2
        squares = np.mean([each / np.median(each) * MEDIAN_SQUARE for each in squares], axis=0)
        under = ((h**2 @ squares) * n**2).sum(axis=1) / (h**2).sum(axis=1) / (n**2).sum(axis=1)
        return np.sqrt(under.clip(1))

    @cached_property
    def covariance(self) -> Floats:
        """(line, plane, plane): of its heights."""
        heights = (self.heights * self.misfit[:, None]).repeat(4, axis=0)
        through = np.stack([(self._carried * each) @ self._root.T for each in heights.T], axis=1)
        own = self._inverse.diagonal()[:, None, None] * np.diag(self.noise**2)
        return own + through @ through.swapaxes(1, 2)

    def projected(self, shapes: Shapes) -> Floats:
        """(shape, plane): the sum of its product with each plane."""
        h, n = shapes[0].astype(np.float32), shapes[1]
        return np.transpose([((h @ plane) * n).sum(axis=1) for plane in self.planes])

    def levelled(self) -> "SharedFit":
        """Without baselines, and with each plane's noise measured on what the lines leave.

        That is measured as heights are, with a line, since neighbouring points are correlated.
        """
        planes, noise = self.planes.copy(), []
        h, n = (x.usual().drawn(at(np.arange(0, x.size, x.width))) for x in self.lines)
        h, n = (x / np.linalg.norm(x, axis=1, keepdims=True) for x in (h, n))
        for plane, drawn in zip(planes, self._model, strict=True):
            left = without_baseline(plane - drawn, drawn, plane - drawn, self.widths)
            plane[:], under = drawn + left, np.abs(h @ drawn @ n.T)
            noise.append(spread((h @ left @ n.T)[under <= np.median(under)]))
        return replace(self, planes=planes, noise=np.array(noise, float))

    def improved(self) -> "SharedFit":
        """By a Gauss-Newton step of the terms; and by one of the envelopes, which are linear."""
        left = self.projected(self.slopes) - self._crossed @ self.heights
        pull = (left * self.heights.repeat(4, axis=0)) @ self.noise**-2.0
        pull -= np.prod(self.priors, axis=0).ravel()
        moved = self.moved((self._root.T @ (self._root @ pull)).reshape(-1, 4))
        return replace(moved, lines=tuple(map(moved._reshaped, range(2))))._with_variety()

    def moved(self, step: Floats) -> "SharedFit":
        terms = self.terms + step / self.overshoot(step)
        terms[:, 2:] = terms[:, 2:].clip(*DECAYS)
        return replace(self, terms=terms)

    def overshoot(self, step: Floats) -> Floats:
        """(line, 1): how many times longer its step is than is safe; at least 1."""
        return np.abs(step / LONGEST_STEP / np.r_[self.widths, 1, 1]).max(axis=1)[:, None].clip(1)

    def drift(self) -> Floats:
        """(plane, 2): by how many line widths all peaks lie off the shared positions."""
        left = self.projected(self.slopes) - self._crossed @ self.heights
        sizes = np.prod([(line**2).sum(axis=1) for line in self.slopes], axis=0)
        pulls = [(self.heights * left[k::4]).sum(axis=0) for k in range(2)]
        holds = [sizes[k::4] @ self.heights**2 + self.noise**2 / NUDGE**2 for k in range(2)]
        return np.divide(pulls, holds).T / self.widths

    def _drawn(self, terms: Floats) -> Shapes:
        own = np.zeros((2, len(terms), TERMS))
        own[..., POSITION], own[..., DECAY] = terms.T.reshape(2, 2, -1)
        h, n = self.lines[0].drawn(own[0], PROTON_REACH[1]), self.lines[1].drawn(own[1])
        return h.astype(float), n.astype(float)

    def _reshaped(self, axis: int) -> Line:
        """Each time point of the envelope is scaled as the planes there are to the model."""
        line, weights = self.lines[axis], (1 / self.noise[:, None, None]).astype(np.float32)
        model, left = (
            np.moveaxis(fft.rfft(x * weights, axis=axis + 1), axis + 1, 0)
            for x in (self._model, self.planes - self._model)
        )
        pull, power = (np.einsum("tkx,tkx->t", model.conj(), x) for x in (left, model))
        factors = 1 + pull / (power.real + (np.abs(left) ** 2).mean(axis=(1, 2)) / NUDGE)
        time = np.arange(len(line.envelope))
        mirrored = factors[np.minimum(time, line.size - time)]
        envelope = line.envelope * np.where(2 * time > line.size, mirrored.conj(), mirrored)
        return replace(line, envelope=envelope / envelope.real.sum())

    def _with_variety(self) -> "SharedFit":
        """The priors of the decays are measured on the lines that stand alone."""
        decays = self.terms[(self.gaps < 1).sum(axis=1) == 1, 2:]
        if len(decays) < FEWEST_ALONE:
            return self
        centre, sd = self.centre.copy(), self.sd.copy()
        centre[:, 2:] = np.median(decays, axis=0)
        sd[:, 2:] = np.hypot(spread((decays - centre[0, 2:]).T.copy()), LEAST_VARIETY)
        return replace(self, centre=centre, sd=sd)

    @cached_property
    def _model(self) -> Values:
        h, n = (x.astype(np.float32) for x in self.shapes)
        return np.array([(h.T * each) @ n for each in self.heights.T.astype(np.float32)])

    @cached_property
    def _inverse(self) -> Floats:
        """Of the heights' equations, with the prior that close lines are of like height."""
        products, sums = overlaps(self.shapes, self.shapes), self.projected(self.shapes)
        tops = np.abs(sums / self.noise).max(axis=1) / products.diagonal()
        ties = (self.gaps < CLOSE) / (UNLIKE * np.maximum.outer(tops, tops) + 1) ** 2
        ties = np.diag(ties.sum(axis=1) + RIDGE * products.diagonal()) - ties
        return np.linalg.inv(products + ties)

    @cached_property
    def _crossed(self) -> Floats:
        return overlaps(self.slopes, self.shapes)

    @cached_property
    def _carried(self) -> Floats:
        """(line, term): how much of a change of a line the heights take up."""
        return self._inverse @ self._crossed.T

    @cached_property
    def _root(self) -> sparse.csr_array:
        """(term, term): R, if R'R is the terms' covariance. Each cluster is taken by itself."""
        roots, order = [], []
        for cluster in self.clusters:
            rows = (4 * cluster[:, None] + np.arange(4)).ravel()
            slopes = self.slopes[0][rows], self.slopes[1][rows]
            heights = (self.heights[cluster] / self.noise).repeat(4, axis=0)
            normal = overlaps(slopes, slopes) - self._crossed[rows] @ self._carried[:, rows]
            normal *= heights @ heights.T
            normal += np.diag(self.priors[1][cluster].ravel() + RIDGE * normal.diagonal())
            roots.append(np.linalg.inv(np.linalg.cholesky(normal)))
            order.append(rows)
        return sparse.csr_array(sparse.block_diag(roots))[:, np.argsort(np.concatenate(order))]


def overlaps(these: Shapes, those: Shapes) -> Floats:
    """(this, that): the sums of their products."""
    return (these[0] @ those[0].T) * (these[1] @ those[1].T)
