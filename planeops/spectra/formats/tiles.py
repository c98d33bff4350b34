"""Points on disk, read only where they are sliced.

Every format stores a row-major grid of row-major tiles; a plain array is a grid of planes. Tiles
are mapped one layer of the slowest axis at a time and then released, because mapped pages count
towards the memory of the process.
"""

import math
import mmap
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Indices, Values
from planeops.errors import PlaneopsError

MAX_BYTES = 64 * 2**30


@dataclass(frozen=True)
class Tiles:
    files: tuple[Path, ...]  # one for the whole spectrum, or one for each layer
    offset: int  # bytes of header in each file
    shape: tuple[int, ...]
    tile: tuple[int, ...]
    dtype: str
    strides: tuple[int, ...] = (1, 1, 1)  # 2 where imaginary points lie between the real ones
    decode: Callable[[NDArray[Any]], NDArray[Any]] = np.asarray

    def __post_init__(self) -> None:
        if min(self.tile) < 1:
            raise PlaneopsError(
                f"{self.files[0]}: the header is damaged (tiles of {self.tile} points). "
                "Convert or copy the spectrum again."
            )
        layers = self._grid[0] if len(self.files) == 1 else 1
        needed = self.offset + layers * self._layer_bytes
        for file in self.files:
            size = file.stat().st_size
            if size > MAX_BYTES:
                raise PlaneopsError(
                    f"{file} is larger than the limit of {MAX_BYTES >> 30} GB. "
                    "Extract the amide region, or zero-fill less."
                )
            if size < needed:
                raise PlaneopsError(
                    f"{file} is truncated: its header describes {needed:,} bytes, but it holds "
                    f"{size:,}. Copy or process it again."
                )
            # Some converters pad by a tile or so; twice the size means that the shape is wrong.
            if size - self.offset >= 2 * (needed - self.offset):
                raise PlaneopsError(
                    f"{file} holds {size:,} bytes, but its header describes only {needed:,}. "
                    "Convert or process it again, so that the two agree."
                )

    @cached_property
    def _grid(self) -> list[int]:
        sizes = zip(self.shape, self.strides, self.tile, strict=False)
        return [-(-size * stride // tile) for size, stride, tile in sizes]

    @cached_property
    def _layer_bytes(self) -> int:
        return math.prod(self._grid[1:]) * math.prod(self.tile) * np.dtype(self.dtype).itemsize

    def __getitem__(self, key: tuple[slice, ...], /) -> NDArray[np.float32]:
        wanted = [
            range(0, size * stride, stride)[part]
            for size, stride, part in zip(self.shape, self.strides, key, strict=False)
        ]
        values = np.empty([len(points) for points in wanted], np.float32)
        if not values.size:
            return values
        cuts = [_cut(points, tile) for points, tile in zip(wanted[1:], self.tile[1:], strict=True)]
        tiles, within, trim = zip(*cuts, strict=True)
        # From (tiles..., depth, within...) to (depth, tile, within, tile, within).
        n = len(cuts)
        order = [n, *(axis for i in range(n) for axis in (i, n + 1 + i))]
        done = 0
        for layer, group in groupby(wanted[0], lambda point: point // self.tile[0]):
            depths = [point % self.tile[0] for point in group]
            block = self._map(layer)[*tiles, min(depths) : max(depths) + 1, *within]
            block = block.transpose(order)
            sizes = [block.shape[2 * i + 1] * block.shape[2 * i + 2] for i in range(n)]
            block = block.reshape(-1, *sizes)[:: wanted[0].step, *trim]
            with np.errstate(over="ignore", invalid="ignore"):
                values[done : done + len(depths)] = self.decode(block)
            done += len(depths)
        return values

    def lines(self, axis: int, at: Indices) -> Values:
        """(line, point): along an axis, at rows of points on the other two. No more is read."""
        layers, offsets = np.divmod(np.arange(self.shape[0]) * self.strides[0], self.tile[0])
        places = [offsets * self.tile[1] * self.tile[2]]
        for k, tiles, within in (1, self._grid[2], self.tile[2]), (2, 1, 1):
            tile, offsets = np.divmod(np.arange(self.shape[k]) * self.strides[k], self.tile[k])
            places.append(tile * tiles * math.prod(self.tile) + offsets * within)
        along = places.pop(axis)
        across = places[0][at[:, 0]] + places[1][at[:, 1]]
        # The first index is the one that says which layer a point is in.
        slow, fast, layers = (across, along, layers[at[:, 0]]) if axis else (along, across, layers)
        values = np.empty((len(slow), len(fast)), np.float32)
        for layer in np.unique(layers).tolist():
            held = layers == layer
            with np.errstate(over="ignore", invalid="ignore"):
                values[held] = self.decode(self._map(layer).take(slow[held, None] + fast))
        return values if axis else np.ascontiguousarray(values.T)

    def _map(self, layer: int) -> NDArray[Any]:
        if len(self.files) == 1:
            file, offset = self.files[0], self.offset + layer * self._layer_bytes
        else:
            file, offset = self.files[layer], self.offset
        try:
            with file.open("rb", buffering=0) as stream:
                within = offset % mmap.ALLOCATIONGRANULARITY
                length, start = within + self._layer_bytes, offset - within
                held = mmap.mmap(stream.fileno(), length, access=mmap.ACCESS_READ, offset=start)
            return np.ndarray((*self._grid[1:], *self.tile), self.dtype, held, within)
        except (FileNotFoundError, ValueError) as error:
            raise PlaneopsError(
                f"{file} changed while it was being read. Run again once it is fully processed."
            ) from error


def _cut(points: range, tile: int) -> tuple[slice, slice, slice]:
    """The tiles that hold `points`, the part to take of each, and the points among those parts."""
    low, high = sorted((points[0], points[-1]))
    first, last = low // tile, high // tile
    within = slice(low % tile, high % tile + 1) if first == last else slice(0, tile)
    start = points[0] - first * tile - within.start
    stop = start + len(points) * points.step
    return slice(first, last + 1), within, slice(start, stop if stop >= 0 else None, points.step)
