"""How large noise gets.

The median absolute deviation describes Gaussian noise only. Reconstruction of sparsely sampled
data leaves a low floor with spikes on it, and it is the spikes that pass for peaks. So the noise
here is the standard deviation of the Gaussian that has the same far tail.
"""

from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAD_TO_SD = 1.4826
BLOCKS = 800
BLOCK_POINTS = 100, 4000  # fewest, and most that are looked at
BASELINE_POINTS = 400  # of a block, which give its median to a twentieth of the noise
QUIET_SHARE = 0.3  # at least this share of a spectrum's blocks is taken to hold no peak
GAIN_POINTS = 50_000  # enough to compare two floors to a per cent


def noise_level(values: NDArray[np.float32]) -> float:
    """Judged from the extremes of the quieter blocks of consecutive points.

    >>> round(noise_level(np.random.default_rng(0).normal(0, 5, (100, 100, 100))))
    5
    """
    size = min(int(np.clip(values.size // BLOCKS, *BLOCK_POINTS)), values.size)
    blocks = values.reshape(-1)[: values.size // size * size].reshape(-1, size)
    blocks = blocks[:: max(1, len(blocks) // BLOCKS)]
    baseline = np.median(blocks[:, :: size // BASELINE_POINTS | 1], axis=1)
    extremes = np.maximum(blocks.max(axis=1) - baseline, baseline - blocks.min(axis=1))
    if not extremes.any():
        return 1.0
    gaussian_extreme = NormalDist().inv_cdf((1 + QUIET_SHARE ** (1 / size)) / 2)
    level = np.quantile(extremes[extremes > 0], QUIET_SHARE) / gaussian_extreme
    return float(max(level, 1e-6 * extremes.max()))


def spread(lines: NDArray[np.floating]) -> NDArray[Any]:
    """The standard deviation along the last axis, unmoved by a few peaks."""
    middle = lines.shape[-1] // 2
    return MAD_TO_SD * np.partition(np.abs(lines), middle, axis=-1)[..., middle]


def floor(lines: NDArray[np.floating]) -> NDArray[Any]:
    """As `spread`, but from the quietest points alone, for lines that are mostly peaks."""
    quiet = int(QUIET_SHARE * lines.shape[-1])
    gaussian = NormalDist().inv_cdf((1 + QUIET_SHARE) / 2)
    return np.partition(np.abs(lines), quiet, axis=-1)[..., quiet] / gaussian


def noise_gain(
    before: NDArray[np.floating], after: NDArray[np.floating], otherwise: float = 1.0
) -> float:
    """By how much an operation multiplied the noise. Neighbouring points' noise is correlated by
    the window function, so only a measurement tells."""
    old, new = (floor(v.ravel("K")[:: v.size // GAIN_POINTS | 1]) for v in (before, after))
    return float(new / old) if old and new else otherwise


def water_profile(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """How many times noisier than usual each proton position (the first axis) is; at least 1."""
    from scipy import ndimage  # slow to import, and planes do without it

    rows = values.reshape(len(values), -1)
    level = spread(rows[:, :: max(1, rows.shape[1] // 1500) | 1])
    if not level.any():
        return np.ones_like(level)
    # Opening keeps the broad water line and drops the narrow ridges of single amides.
    level = ndimage.grey_opening(level / np.median(level[level > 0]), 7, mode="nearest")
    return np.maximum(ndimage.uniform_filter1d(level, 5) / 1.3, 1)
