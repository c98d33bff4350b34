"""What all the tracks of a series share, and its fit to the tracks that are likely.

In spectrum k, an amide that starts at x and moves by m in all shows

    in fast exchange:  one peak at x + drift_k + progress_k m, about as high as at the ends;
    broadened:         one near there, lower on the way, or none;
    in slow exchange:  one at x + drift_k and one at x + drift_k + m, in the ratio 1 - bound_k
                       to bound_k.

Progress runs from 0 in the first spectrum to 1 in the last, and needs no concentrations.
"""

from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats
from planeops.densities import student_bell

REGIMES = FAST, BROADENED, SLOW = range(3)
REGIME_NAMES = "fast", "intermediate", "slow"
TAILS = 4  # degrees of freedom, of every error here
ROUNDS = 4  # of a robust fit
PRIOR_TRACKS = 3.0  # what each first value counts for


@dataclass(frozen=True, eq=False)
class Course:
    """The arrays have a row for each spectrum. The defaults are where the fit starts."""

    drift: Floats  # ppm of H and N
    progress: Floats
    bound: Floats
    gain: Floats  # log height of an unchanged amide, beyond what the spectrum's typical one shows
    regimes: tuple[float, ...] = (0.6, 0.2, 0.2)  # their shares, among the amides that move far
    scatter: float = 0.05  # line widths: of a peak about its track, beyond its own error
    bending: float = 0.03  # of a move: by which a track leaves its line halfway
    fading: float = 0.3  # log height: by which an amide's peak differs between the two ends
    flicker: float = 0.15  # and from a straight course between them
    lost: float = 0.05  # share of the tracks that end before the last spectrum

    @classmethod
    def even(cls, drift: Floats) -> "Course":
        progress = np.linspace(0, 1, len(drift))
        return cls(drift, progress, progress, np.zeros(len(drift)))

    def at(self, k: int, **values: Floats | float) -> "Course":
        """With other values for one spectrum."""
        changed = {name: getattr(self, name).copy() for name in values}
        for name, value in values.items():
            changed[name][k] = value
        return replace(self, **changed)


def step_along(moves: Floats, misses: Floats, errors: Floats, weights: Floats) -> Floats:
    """The changes of drift, in H and N, and of progress, that best take up the tracks' `misses`."""
    design = np.dstack([np.tile(np.eye(2), (len(moves), 1, 1)), moves]) / errors[..., None]
    step, scaled = np.zeros(3), misses / errors
    for _ in range(ROUNDS):
        trust = weights * student_bell(scaled - design @ step, TAILS) ** (2 / (TAILS + 2))
        normal = np.einsum("t,tai,taj->ij", trust, design, design) + np.eye(3)
        step = np.linalg.solve(normal, np.einsum("t,tai,ta->i", trust, design, scaled))
    return step


def refitted_scale(scale: float, misses: Floats, rest: Floats, reach: Floats, weights: Floats) -> float:
    """The likeliest s near `scale`, if `misses` have the variances rest^2 + (s reach)^2."""
    trials = scale * np.geomspace(1 / 4, 4, 17)
    sd = np.hypot(rest, trials[:, None] * reach)
    fit = -(np.log(sd) + (TAILS + 1) / 2 * np.log1p((misses / sd) ** 2 / TAILS)) @ weights
    return float(trials[np.argmax(fit - PRIOR_TRACKS * np.log(trials / scale) ** 2)])


def weighted_median(values: Floats, weights: Floats, otherwise: float) -> float:
    if weights.sum() < 1:
        return otherwise
    order = np.argsort(values)
    return float(values[order][np.searchsorted(weights[order].cumsum(), weights.sum() / 2)])
