"""From an amide's heights, with their covariance, to a rate of decay or a ratio.

>>> delays = np.array([0.0, 0.05, 0.1, 0.2])
>>> round(fit_rate(50 * np.exp(-12 * delays), np.eye(4), delays).rate, 1)
12.0
"""

from collections.abc import Mapping
from math import hypot, sqrt
from typing import NamedTuple

import numpy as np

from planeops.arrays import Floats
from planeops.certainty import CONFIDENT
from planeops.series.heights import Amplitudes
from planeops.series.known import Known
from planeops.series.profile import Measured
from planeops.spectra.noise import spread

SCANNED = np.sinh(np.linspace(-2.5, 5, 76))  # rates times the range of the delays
STEPS = 5  # of Gauss-Newton, from the best of those
POOR_FIT = 4.0  # times the scatter that the noise explains
MIXED = 1 / 4  # the mean of two values is off by half their difference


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


def measured_rates(
    known: Known, amides: Mapping[int, Amplitudes], delays: Floats
) -> dict[int, Measured]:
    fits = {n: fit_rate(each.heights, each.covariance, delays) for n, each in amides.items()}
    remarks = {n: "no single exponential" for n, fit in fits.items() if fit.misfit > POOR_FIT}
    return _measured(known, amides, {n: (fit.rate, fit.sd) for n, fit in fits.items()}, remarks)


def measured_ratios(
    known: Known, amides: Mapping[int, Amplitudes], top: int, bottom: int
) -> dict[int, Measured]:
    values = {n: ratio(x.heights, x.covariance, top, bottom) for n, x in amides.items()}
    return _measured(known, amides, values, {})


def _measured(
    known: Known,
    amides: Mapping[int, Amplitudes],
    values: Mapping[int, tuple[float, float]],
    remarks: Mapping[int, str],
) -> dict[int, Measured]:
    """A peak that may be another's, or is two amides', may have any amide's value. So the spread of
    all values widens its error, as far as that is likely.
    """
    found = dict.fromkeys(known.numbers.tolist(), Measured(np.nan, remark="no peak"))
    every = np.array([value for value, _ in values.values()] or [0.0])
    variety = float(spread(every - np.median(every)))
    for n, (value, sd) in values.items():
        each = amides[n]
        foreign = 1 - each.probability if each.probability < CONFIDENT else 0.0
        foreign += MIXED * bool(each.shared_with)
        remark = "; ".join(filter(None, (each.remark(known.sequence), remarks.get(n))))
        found[n] = Measured(value, hypot(sd, variety * sqrt(2 * foreign)), each.probability, remark)
    return found
