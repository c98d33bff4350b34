"""How far amides move from one sample to another.

After a common offset, residue i moves by m, in H and N:

    p(m | level)               = Student(m; scale of H = level, of N = ratio * level;
                                            correlation of the two; tails)
    P(level_i, level_i+1)      = a(level_i) exp(-|steps between them| / persistence) a(level_i+1)

So most residues may stay while a few go far, and those come in runs. The factors a give the levels
their `shares`. These, the offset and the ratio are fitted to the data at hand. The other numbers,
and where that fit starts, are from pairs of deposits (`data/derive_moves.py`).

>>> near, far = Moves.typical().densities(np.array([[0.01, 0.1], [0.3, 2.0]]), np.zeros(2))
>>> LEVELS[[near.argmax(), far.argmax()]].tolist()
[0.016, 0.256]
"""

from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.protein.tables import table

LEVELS = 0.001 * 2.0 ** np.arange(10)  # ppm of H: from no move at all to that of a new fold
UNRELATED = 30  # residues apart, at which levels have forgotten each other
BALANCING = 200  # rounds that give the levels their shares to a thousandth
PRIOR_AMIDES = 4.0  # what the deposits' shares count for: pairs of samples differ very widely
STILL, SELDOM = 0.004, 0.1  # ppm of H that is mere scatter; and the share that moves more
PRIOR_RATIO = 20.0  # and their ratio, which differs little


@dataclass(frozen=True, eq=False)
class Moves:
    offset: Floats  # ppm of H and N
    shares: Floats  # of the residues, at each of LEVELS
    ratio: float
    tails: float  # degrees of freedom
    persistence: float  # levels
    correlation: float  # a stronger hydrogen bond takes both H and N downfield
    moving: float = 1.0  # before any data: the share of the amides that move as between deposits

    @classmethod
    def within_a_sample(cls) -> "Moves":
        """Of two spectra of one tube, between which most amides only scatter."""
        moves = replace(cls.typical(), moving=SELDOM)
        return replace(moves, shares=moves._usual_shares)

    @classmethod
    def typical(cls) -> "Moves":
        """Of two deposits of one protein."""
        fitted = {row["name"]: float(row["value"]) for row in table("moves")}
        shares = np.array([fitted[f"share {level:g}"] for level in LEVELS])
        shape = fitted["ratio"], fitted["tails"], fitted["persistence"], fitted["correlation"]
        return cls(np.zeros(2), shares / shares.sum(), *shape)

    def densities(self, gaps: Floats, errors: Floats) -> Floats:
        """(..., level): of gaps in H and N, which are measured with these `errors`."""
        variances = self._variances(errors)
        bell = (1 + self._squares(gaps, variances) / self.tails) ** (-self.tails / 2 - 1)
        return bell / (2 * np.pi * np.sqrt(self._determinant(variances)))

    def steps(self) -> Floats:
        """(residues apart, level, next level): probabilities, out to UNRELATED."""
        apart = np.abs(np.subtract.outer(*[np.arange(len(LEVELS))] * 2))
        kernel, factors = np.exp(-apart / self.persistence), np.ones(len(LEVELS))
        for _ in range(BALANCING):
            factors = np.sqrt(factors * self.shares / (kernel @ factors))
        step = kernel * factors / (kernel @ factors)[:, None]
        powers = [np.linalg.matrix_power(step, k) for k in range(UNRELATED)]
        return np.array([*powers, np.tile(self.shares, (len(LEVELS), 1))])

    def refitted(self, gaps: Floats, errors: Floats, weights: Floats) -> "Moves":
        """One step toward the best fit. `weights` are the probabilities of (gap, level)."""
        variances = self._variances(errors)
        trust = weights * (self.tails + 2) / (self.tails + self._squares(gaps, variances))
        pull = (trust[..., None] / variances).sum(axis=1) + 1e-12
        offset = (pull * gaps).sum(axis=0) / pull.sum(axis=0)
        # Only a move that stands out from its error says anything of the ratio.
        moved = weights * (2 * errors[:, :1] < LEVELS)
        squares = (gaps - offset)[:, None] ** 2 / variances * (trust * (moved > 0))[..., None]
        h, n = squares.sum(axis=(0, 1)) + PRIOR_RATIO
        typical = Moves.typical()
        n += PRIOR_RATIO * ((typical.ratio / self.ratio) ** 2 - 1)
        shares = weights.sum(axis=0) + PRIOR_AMIDES * self._usual_shares
        ratio = self.ratio * float(np.sqrt(n / h))
        return replace(self, offset=offset, shares=shares / shares.sum(), ratio=ratio)

    def _variances(self, errors: Floats) -> Floats:
        """(..., level, axis)."""
        return np.outer(LEVELS, [1, self.ratio]) ** 2 + errors[..., None, :] ** 2

    def _squares(self, gaps: Floats, variances: Floats) -> Floats:
        h, n = np.moveaxis(gaps - self.offset, -1, 0)[..., None]
        squares = h**2 * variances[..., 1] + n**2 * variances[..., 0]
        return (squares - 2 * h * n * self._covariances) / self._determinant(variances)

    def _determinant(self, variances: Floats) -> Floats:
        return variances[..., 0] * variances[..., 1] - self._covariances**2

    @property
    def _usual_shares(self) -> Floats:
        still = LEVELS <= STILL
        return self.moving * Moves.typical().shares + (1 - self.moving) * still / still.sum()

    @property
    def _covariances(self) -> Floats:
        return self.correlation * self.ratio * LEVELS**2


def spacings(numbers: Floats) -> Indices:
    """How many residues each lies after the one before, out to UNRELATED. NaN is off the chain."""
    apart = np.abs(np.diff(numbers, prepend=np.nan))
    return np.fmin(apart, UNRELATED).astype(np.intp)
