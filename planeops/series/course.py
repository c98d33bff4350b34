"""What all the tracks of a series share.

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

REGIMES = FAST, BROADENED, SLOW = range(3)
REGIME_NAMES = "fast", "intermediate", "slow"
TAILS = 4  # degrees of freedom, of every error of a track


@dataclass(frozen=True, eq=False)
class Course:
    """The arrays have a row for each spectrum. The defaults are where the fit starts."""

    drift: Floats  # ppm of H and N
    progress: Floats
    bound: Floats
    gain: Floats  # log height of an unchanged amide, beyond what the spectrum's typical one shows
    regimes: tuple[float, ...] = (0.6, 0.2, 0.2)  # their shares, among the amides that move far
    scatter: float = 0.06  # line widths: of a peak about its track, beyond its own error
    bending: float = 0.03  # of a move: by which a track leaves its line halfway
    fading: float = 0.3  # log height: by which an amide's peak differs between the two ends
    flicker: float = 0.15  # and from a straight course between them
    missed: float = 0.03  # share of the peaks on the way that are not found, though strong enough
    lost: float = 0.05  # share of the tracks that end before the last spectrum

    @classmethod
    def even(cls, drift: Floats) -> "Course":
        progress = np.linspace(0, 1, len(drift))
        return cls(drift, progress, progress, 0 * progress)

    def at(self, k: int, **values: Floats | float) -> "Course":
        """With other values for one spectrum."""
        changed = {name: getattr(self, name).copy() for name in values}
        for name, value in values.items():
            changed[name][k] = value
        return replace(self, **changed)
