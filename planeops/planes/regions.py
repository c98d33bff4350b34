"""A plane's peaks as regions: a watershed parts them, and each is measured.

A region grows from a maximum that is clear of the local noise, and of the saddle to any higher one.
It ends at the valley to its neighbour, or where it sinks into the noise. No line shape is assumed,
so this suits products and odd shapes; `Plane.peaks` is better at parting overlapped lines.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planeops.errors import PlaneopsError
from planeops.planes.found import data_frame, in_reading_order
from planeops.planes.grid import DETECTABLE, Grid
from planeops.spectra.axis import Axis

# In deviations of the noise. Both are round figures.
EDGE = 2.0  # to which a region reaches down: noise passes it in one point of forty
SADDLE = 4.0  # by which a top must stand above the way to a higher one: noise dents a flat top less


@dataclass(frozen=True, repr=False)
class Region:
    """In ppm by the names of the axes, and in the plane's own units of height."""

    centre: Mapping[str, float]  # of its mass
    extent: Mapping[str, tuple[float, float]]  # the lowest and the highest ppm of its points
    height: float  # of its top
    volume: float  # the sum of its points
    points: NDArray[np.intp] = field(compare=False)  # (point, 2): their rows and columns
    _whole: Grid = field(compare=False)

    def mask(self) -> Any:
        """A plane that is 1 within the region, and 0 elsewhere."""
        return Regions([self], self._whole).mask()

    def __repr__(self) -> str:
        place = ", ".join(f"{name}={round(ppm, 3)}" for name, ppm in self.centre.items())
        return f"Region({place}, volume={self.volume:.3g})"


class Regions(list[Region]):
    """A list of regions, the highest first."""

    def __init__(self, regions: Iterable[Region], plane: Grid) -> None:
        super().__init__(regions)
        self._whole = plane

    def __getitem__(self, key: Any) -> Any:
        """A slice is still such a list."""
        item = super().__getitem__(key)
        return Regions(item, self._whole) if isinstance(key, slice) else item

    def labels(self) -> NDArray[np.int32]:
        """For each point of the plane, its region's place in this list from 1; or else 0."""
        image = np.zeros(self._whole.values.shape, np.int32)
        for label, region in enumerate(self, 1):
            image[*region.points.T] = label
        return image

    def mask(self) -> Any:
        """A plane that is 1 within these regions, and 0 elsewhere."""
        whole, inside = self._whole, (self.labels() > 0).astype(np.float32)
        title = whole.title and f"regions({whole.title})"
        return type(whole)(inside, whole.axes, 0.0, 1, title, transposed=whole.transposed)

    def columns(self) -> dict[str, list[Any]]:
        """Centres, heights, volumes, the counts of points, and the extents."""
        names = in_reading_order(self._whole.names)
        table: dict[str, list[Any]] = {name: [x.centre[name] for x in self] for name in names}
        table |= {name: [getattr(x, name) for x in self] for name in ("height", "volume")}
        table["points"] = [len(x.points) for x in self]
        for name in names:
            table[f"{name}_low"] = [x.extent[name][0] for x in self]
            table[f"{name}_high"] = [x.extent[name][1] for x in self]
        return table

    def to_pandas(self) -> Any:
        """The `columns` as a DataFrame."""
        return data_frame(self.columns())

    def __repr__(self) -> str:
        count = "1 region" if len(self) == 1 else f"{len(self)} regions"
        count += f" of {self._whole.title}" if self._whole.title else ""
        return f"<{count}, the highest {self[0]!r}>" if self else f"<{count}>"


def regions_of(plane: Grid, signs: tuple[int, ...], threshold: float | None) -> Regions:
    if threshold is not None and not 0 <= threshold < 1:
        raise PlaneopsError(f"The threshold is {threshold:g}. Give a share of the top, below 1.")
    levelled = plane.levelled().values
    top = max(float((levelled * sign).max()) for sign in signs)
    least, edge = DETECTABLE * plane.noise, EDGE * plane.noise
    if threshold is not None:
        least = edge = threshold * max(top, 0)
    found = [
        region
        for sign in signs
        for region in _measured(plane, sign, _parted(levelled * sign, least, edge, plane.noise))
    ]
    return Regions(sorted(found, key=lambda region: -abs(region.height)), plane)


def _parted(heights: NDArray[Any], least: float, edge: float, noise: float) -> NDArray[Any]:
    """The image of labels. Tops pass `least`, and regions reach down to `edge`."""
    from skimage.measure import label
    from skimage.morphology import local_maxima, reconstruction
    from skimage.segmentation import watershed

    heights = np.pad(heights.astype(float), 1)  # so that a plane that is all top has one
    inside = heights > edge
    # Lowering every top by the same depth leaves one flat top where shallow saddles parted several.
    depth = SADDLE * noise
    islands = np.where(inside, heights, -2 * depth)
    flat_tops = label(local_maxima(reconstruction(islands - depth, islands)))
    tops = np.where(np.isin(flat_tops, flat_tops[heights > least]), flat_tops, 0)
    return watershed(-heights, tops, connectivity=2, mask=inside)[1:-1, 1:-1]


def _measured(plane: Grid, sign: int, labels: NDArray[Any]) -> Iterable[Region]:
    from skimage.measure import regionprops

    def ppm(axis: Axis, point: float) -> float:
        return float(axis.first_ppm + axis.step_ppm * point)

    for each in regionprops(labels, plane.values.astype(float) * sign):
        centre, extent = {}, {}
        for k, (name, axis) in reversed(list(enumerate(zip(plane.names, plane.axes, strict=True)))):
            centre[name] = ppm(axis, each.centroid_weighted[k])
            ends = ppm(axis, each.bbox[k]), ppm(axis, each.bbox[k + 2] - 1)
            extent[name] = min(ends), max(ends)
        sizes = sign * float(each.intensity_max), sign * float(each.image_intensity.sum())
        yield Region(centre, extent, *sizes, each.coords, plane)
