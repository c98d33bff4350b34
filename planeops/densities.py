"""The probability densities that the statistical models share."""

from functools import cache
from math import exp, lgamma, pi, sqrt
from typing import Any


def student_t(gap: Any, sd: Any, tails: int) -> Any:
    """Student's density with `tails` degrees of freedom, at `gap` from its centre. Broadcasts.

    It equals `scipy.stats.t.pdf(gap, tails, scale=sd)`, which takes ten times as long.

    >>> round(student_t(0.0, 1.0, 4), 3)
    0.375
    """
    base = 1 + (gap / sd) ** 2 / tails
    density = _top(tails) / sd / (base if tails % 2 else base**0.5)
    for _ in range(tails // 2):  # several times quicker than a power
        density = density / base
    return density


def student_bell(scaled_gaps: Any, tails: int) -> Any:
    """Student's density in the two dimensions of the last axis, over its value at the centre.

    That value is 1 / (2 pi sd sd), whatever the degrees of freedom.
    """
    return (1 + (scaled_gaps**2).sum(axis=-1) / tails) ** (-(tails + 2) / 2)


@cache
def _top(tails: int) -> float:
    return exp(lgamma((tails + 1) / 2) - lgamma(tails / 2)) / sqrt(tails * pi)
