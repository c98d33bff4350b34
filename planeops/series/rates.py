"""From an amide's heights, with their covariance, to a rate of decay or a ratio.

>>> delays = np.array([0.0, 0.05, 0.1, 0.2])
>>> round(fit_rate(50 * np.exp(-12 * delays), np.eye(4), delays).rate, 1)
12.0
"""

from typing import NamedTuple

import numpy as np

from planeops.arrays import Floats

SCANNED = np.sinh(np.linspace(-2.5, 5, 76))  # rates times the range of the delays
STEPS = 5  # of Gauss-Newton, from the best of those


class Decay(NamedTuple):
    rate: float
    sd: float
    height: float  # at the shortest delay
    misfit: float  # the scatter about the exponential, over what the noise explains


def fit_rate(heights: Floats, covariance: Floats, delays: Floats) -> Decay:
    """Where the heights scatter more than their errors say, the rate's error is scaled up."""
    whiten, times = np.linalg.inv(np.linalg.cholesky(covariance)), delays - delays.min()
    heights, rates = whiten @ heights, SCANNED / times.max()
    shapes = np.exp(-np.outer(rates, times)) @ whiten.T
    sizes = shapes @ heights / (shapes**2).sum(axis=1)
    best = np.argmax(sizes * (shapes @ heights))
    rate, size = rates[best], sizes[best]
    for _ in range(STEPS):
        shape = np.exp(-rate * times)
        slopes, left = whiten @ np.c_[shape, -size * times * shape], heights - size * whiten @ shape
        inverse = np.linalg.pinv(slopes.T @ slopes, rcond=0, hermitian=True)
        step = inverse @ slopes.T @ left
        size, rate = size + step[0], np.clip(rate + step[1], *rates[[0, -1]])
    misfit = np.sqrt(left @ left / max(len(times) - 2, 1))
    return Decay(float(rate), float(np.sqrt(inverse[1, 1]) * max(misfit, 1)), size, float(misfit))


def ratio(heights: Floats, covariance: Floats, top: int, bottom: int) -> tuple[float, float]:
    """With its error, to first order."""
    value, slopes = heights[top] / heights[bottom], np.zeros(len(heights))
    slopes[top], slopes[bottom] = 1 / heights[bottom], -value / heights[bottom]
    return float(value), float(np.sqrt(slopes @ covariance @ slopes))
