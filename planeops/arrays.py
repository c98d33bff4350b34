"""Names for the types of arrays, and two operations on them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Values = NDArray[np.float32]  # a spectrum's points, or a table as large
Indices = NDArray[np.intp]


def ranges(starts: Indices, stops: Indices) -> Indices:
    """All these ranges, end to end.

    >>> ranges(np.array([2, 7]), np.array([5, 8])).tolist()
    [2, 3, 4, 7]
    """
    sizes = stops - starts
    return (stops - sizes.cumsum()).repeat(sizes) + np.arange(sizes.sum())


def sums_by(group: Indices, values: Floats, count: int) -> Floats:
    """(group,): the sum of its values."""
    return np.bincount(group, values, count).astype(float, copy=False)
