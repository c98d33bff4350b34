"""Looking points up in a cube, whose indirect axes wrap around and whose proton axis ends."""

from itertools import product

import numpy as np

from planeops.arrays import Floats, Indices, Values

BLOCK_POINTS = 2**16  # worked on at a time: what a core's own cache holds
# From a point to itself, to its six nearest, and to the rest around it.
AROUND = np.array(sorted(product((-1, 0, 1), repeat=3), key=np.count_nonzero))


def nearest(places: Floats | Indices, values: Values) -> tuple[Indices, ...]:
    h, n, x = np.moveaxis(np.rint(places).astype(int), -1, 0)
    return np.clip(h, 0, len(values) - 1), n % values.shape[1], x % values.shape[2]


def sections(values: Values, places: Floats, axis: int, offsets: Indices) -> Values:
    """(place, offset): along one axis. Beyond the proton axis's ends, its points are mirrored."""
    index = [each[:, None] for each in nearest(places, values)]
    along, size = index[axis] + offsets, values.shape[axis]
    index[axis] = along % size if axis else size - 1 - np.abs(size - 1 - np.abs(along))
    return values[tuple(index)]


def boxes(values: Values, h: Indices, n: Indices, x: Indices) -> Values:
    """(peak, h, n, x). Each run along the last axis is copied as one item, which is far faster."""
    length, aliased = x.shape[1], x[:, 0] > x[:, -1]
    item = f"V{length * values.itemsize}"
    runs = np.ndarray(values.size - length + 1, item, values.data, strides=values.itemsize)
    rows = (h[:, :, None] * values.shape[1] + n[:, None]) * values.shape[2]
    found = runs[rows + np.where(aliased, 0, x[:, 0])[:, None, None]][..., None].view(values.dtype)
    found[aliased] = values.take(rows[aliased, ..., None] + x[aliased, None, None])
    return found


def extremes(values: Values, least: float, corners: bool = False) -> Indices:
    """The local maxima of the magnitude above `least`, strongest first.

    Each is compared with its neighbours along the axes, and with `corners` with all around it.
    """
    flat = values.reshape(-1)
    index = [
        first + np.flatnonzero(np.abs(flat[first : first + BLOCK_POINTS]) > least)
        for first in range(0, len(flat), BLOCK_POINTS)
    ]
    where = np.column_stack(np.unravel_index(np.concatenate(index), values.shape))
    for step in AROUND[1 : None if corners else 7]:
        here = values[tuple(where.T)]
        where = where[np.abs(here) >= np.sign(here) * values[nearest(where + step, values)]]
    return where[np.argsort(-np.abs(values[tuple(where.T)]), kind="stable")]


def between_points(values: Values, where: Indices) -> tuple[Floats, Floats]:
    """The tops of parabolas through each maximum and its neighbours: where, and how high."""
    top = values[tuple(where.T)].astype(float)
    offsets, gain = [], np.ones(len(where))
    for step in np.eye(3, dtype=int):
        low, high = (values[nearest(where + s, values)] / top for s in (-step, step))
        curvature = np.maximum(2 - low - high, np.finfo(np.float32).eps)
        offsets.append(np.clip((high - low) / curvature / 2, -0.5, 0.5))
        gain *= 1 + (high - low) * offsets[-1] / 4
    return where + np.column_stack(offsets), top * gain
