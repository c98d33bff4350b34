"""The dissociation constant of a 1:1 complex, from curves that all rise with the bound share.

With totals P of protein and L of ligand, that share is

    p = (P + L + Kd - sqrt((P + L + Kd)^2 - 4 P L)) / (2 P)

Amide i shows y = a_i + b_i f_k in spectrum k, with Student errors of its own size. The shared f is
fitted first, without any model, and then f = a + b p. That fit allows for an error in each ligand
concentration and in the protein's, and where f scatters more than those explain, errors are scaled
up to match. Limits are where chi-square has risen by 4.

>>> ligand, protein = np.array([0, 50, 100, 200, 400, 900.0]), np.full(6, 100.0)
>>> curves = np.outer([1, 2, 3], bound_share(protein, ligand, 150))
>>> round(fit_kd(curves, protein, ligand).kd, -1)
150.0
"""

from typing import NamedTuple

import numpy as np

from planeops.arrays import Floats
from planeops.series.course import TAILS

PIPETTING, ASSAY = 0.02, 0.05  # usual relative errors: of each ligand total, and of the protein's
SEARCHED = 1e-4, 1e3, 1401  # Kd over the highest concentration: least, most, and steps of 1%
LIMIT = 4.0  # chi-square: two deviations
WIDEST = 30.0  # ratio of the limits, beyond which a value and a deviation would mislead
LEAST_ERROR = 0.01  # of a curve, in its units: line widths, or its peak's height
ROUNDS = 12


class KdFit(NamedTuple):
    kd: float  # the best, even if it is only bounded
    sd: float | None  # None if it is only bounded
    lowest: float | None  # None where the data set no limit
    highest: float | None
    misfit: float  # the scatter about the curve, over what is expected

    def in_words(self) -> str:
        if self.sd is not None:
            digits = max(0, 1 - int(np.floor(np.log10(self.sd + 1e-12))))
            return f"Kd {self.kd:.{digits}f} ± {self.sd:.{digits}f}"
        if self.lowest and self.highest:
            return f"Kd is only bounded: between {self.lowest:.3g} and {self.highest:.3g}"
        if self.lowest or self.highest:
            side = "above" if self.lowest else "below"
            return f"Kd is only bounded: {side} {self.lowest or self.highest:.3g}"
        return "The data say nothing of the Kd"


def bound_share(protein: Floats, ligand: Floats, kd: Floats | float) -> Floats:
    total = protein + ligand + kd
    return 2 * ligand / (total + np.sqrt(total**2 - 4 * protein * ligand))


def fit_kd(curves: Floats, protein: Floats, ligand: Floats, common: float = 0.0) -> KdFit:
    """`curves` is (amide, spectrum), with NaN where an amide is not seen.

    `common` is an error that all share in a spectrum, as a part of their range.
    """
    shared, errors = _shared(curves, ligand / ligand.max())
    kds = max(protein.max(), ligand.max()) * np.geomspace(*SEARCHED)
    assays = np.linspace(-3, 3, 25)[:, None, None]
    grid = protein * (1 + ASSAY * assays), ligand, kds[:, None]
    shares = bound_share(*grid)
    slopes = bound_share(grid[0], ligand * (1 + PIPETTING), grid[2]) - shares
    span = np.ptp(shares, axis=2, keepdims=True)
    weights = 1 / (errors**2 + common**2 + (slopes / span) ** 2)
    misfit = (weights * (shared - straight_lines(shared, shares / span, weights)) ** 2).sum(axis=2)
    scale = max(1.0, (misfit + assays[..., 0] ** 2).min() / max(len(ligand) - 3, 1))
    profile = (misfit / scale + assays[..., 0] ** 2).min(axis=0)
    allowed = kds[profile <= profile.min() + LIMIT]
    lowest, highest = (None if x in (kds[0], kds[-1]) else float(x) for x in allowed[[0, -1]])
    kd = float(kds[profile.argmin()])
    known = lowest and highest and highest < WIDEST * lowest
    sd = float(np.abs(allowed - kd).max() / LIMIT**0.5) if known else None
    return KdFit(kd, sd, lowest, highest, scale**0.5)


def _shared(curves: Floats, shared: Floats) -> tuple[Floats, Floats]:
    """The f that all curves follow, over a range of 1; and its errors."""
    seen, values = np.isfinite(curves), np.nan_to_num(curves)
    weights = 1.0 * seen
    for _ in range(ROUNDS):
        at_zero, at_one = (straight_lines(values, shared, weights, np.full(1, x)) for x in (0, 1))
        slopes = at_one - at_zero
        misses = (values - at_zero - slopes * shared) * seen
        free = np.maximum(seen.sum(axis=1, keepdims=True) - 2, 1)
        variance = (misses**2).sum(axis=1, keepdims=True) / free
        variance += np.median(variance) + LEAST_ERROR**2
        weights = seen * (TAILS + 1) / (TAILS * variance + misses**2)
        precision = (weights * slopes**2).sum(axis=0) + 1e-9
        shared = shared + (weights * slopes * misses).sum(axis=0) / precision
        shared = shared / (np.ptp(shared) or 1)
    return shared, precision**-0.5


def straight_lines(y: Floats, x: Floats, weights: Floats, at: Floats | None = None) -> Floats:
    """Straight lines through y against x, along the last axis; read at x, or else `at`."""

    def mean(values: Floats) -> Floats:
        return (weights * values).sum(-1, keepdims=True) / weights.sum(-1, keepdims=True)

    slopes = mean((x - mean(x)) * y) / (mean((x - mean(x)) ** 2) + 1e-12)
    return mean(y) + slopes * ((x if at is None else at) - mean(x))
