"""A processed spectrum: real intensities on ppm axes."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planeops.errors import PlaneopsError
from planeops.spectra.axis import Axis

SLAB_POINTS = 2**22  # 16 MB


class Points(Protocol):
    """An array, or a view of files that reads only what is sliced out of it."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, key: tuple[slice, ...], /) -> NDArray[Any]: ...


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`axes` are in stored order, slowest first."""

    points: Points
    axes: tuple[Axis, ...]
    path: Path | None = None
    format: str | None = None  # of the file, such as "NMRPipe"

    @classmethod
    def of(cls, values: ArrayLike, axes: Iterable[Axis]) -> "Spectrum":
        """From a copy of someone's array, which is checked. Double precision is kept."""
        points, axes = np.asarray(values), tuple(axes)
        if points.dtype.kind not in "biuf":
            raise PlaneopsError(f"The values are {points.dtype}. Give real numbers.")
        if len(axes) not in (2, 3) or not all(isinstance(axis, Axis) for axis in axes):
            raise PlaneopsError("Give two or three axes, each an `Axis`, the slowest first.")
        if points.shape != (sizes := tuple(axis.size for axis in axes)) or not points.size:
            raise PlaneopsError(f"Values of shape {points.shape} do not fit axes {sizes}.")
        if not all(a.step_ppm and math.isfinite(a.first_ppm + a.step_ppm) for a in axes):
            raise PlaneopsError("An axis has no ppm scale. Give it a first point and a step.")
        kept = points.astype(np.result_type(points, np.float32))
        return cls(np.nan_to_num(kept, copy=False, posinf=0, neginf=0), axes)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    def read(self, *region: slice) -> NDArray[np.float32]:
        """The intensities in `region` (all by default), as a new array with NaNs set to zero."""
        region += (slice(None),) * (len(self.axes) - len(region))
        in_memory = isinstance(self.points, np.ndarray)
        values = np.array(self.points[region], np.float32, copy=in_memory or None)
        if values.size and not np.isfinite([values.min(), values.max()]).all():
            values[~np.isfinite(values)] = 0
        return values

    def state(self) -> str | None:
        """What changes whenever its files or axes do; None if it is in no file."""
        try:
            found = [file.stat() for file in getattr(self.points, "files", ())]
        except OSError:
            return None
        if not found:
            return None
        states = [(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in found]
        state = hashlib.sha256(
            repr((self.path and self.path.resolve(), states, self.axes)).encode()
        )
        # Parameter files beside it say how its bytes are read, and this shows what they said.
        middle = self.shape[0] // 2
        state.update(self.read(slice(middle, middle + 1)).tobytes())
        return state.hexdigest()

    def slabs(self, depth: int | None = None) -> Iterator[tuple[int, NDArray[np.float32]]]:
        """All intensities, `depth` points of the slowest axis at a time, each with its start."""
        depth = depth or max(1, SLAB_POINTS // math.prod(self.shape[1:]))
        for start in range(0, self.shape[0], depth):
            yield start, self.read(slice(start, start + depth))

    def strongest(self) -> tuple[int, ...]:
        """The index of the point of largest magnitude."""
        height, index = -1.0, 0
        for start, slab in self.slabs():
            at = int(np.abs(slab, out=slab).argmax())
            if slab.flat[at] > height:
                height, index = float(slab.flat[at]), start * slab[0].size + at
        return tuple(int(i) for i in np.unravel_index(index, self.shape))
