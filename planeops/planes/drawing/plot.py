"""What `Plane.plot` and `Source.strips` draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import cycle, product
from typing import Protocol, runtime_checkable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure

from planeops.amides import SAME_POSITION
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.palette import BELOW, BLUE, GREEN, OVERLAID, VERMILION
from planeops.planes.drawing.contours import draw_below, draw_contours, key
from planeops.planes.drawing.framing import (
    Limits,
    limited,
    unlimited,
    usual_window,
    whole,
    window_around,
)
from planeops.planes.drawing.labelled import Places, draw_labelled, places_of
from planeops.planes.drawing.paper import literal
from planeops.planes.drawing.spacing import Levels
from planeops.planes.grid import Grid
from planeops.planes.levels import axis_title, level_for, lowest_level, share_of_top

STRIP_INCHES = 0.9, 5.0  # of each
AROUND = np.array([*product(np.linspace(-1, 1, 5), repeat=2)]) * SAME_POSITION  # an amide
AT_TOP = 0.7  # of the highest point there; lower down, it is on the flank of another's peak


@runtime_checkable
class Assigned(Protocol):
    """Such as a `Result` or a `ShiftList`."""

    def labels(self) -> Places: ...


@dataclass(frozen=True)
class Overlay:
    """Planes over each other, the first on top. The fields are the arguments of `Plane.plot`."""

    planes: Sequence[Grid]
    levels: Levels = None
    colours: Sequence[str] = ()
    legend: Sequence[str] = ()
    amides: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # that should show
    with_legend: bool = True

    def __post_init__(self) -> None:
        planes = self.planes
        if other := next((each for each in planes if each.names != planes[0].names), None):
            raise PlaneopsError(
                f"{planes[0]!r} and {other!r} show different nuclei, so do not overlay."
            )
        if len(self.colours) > max(2, len(planes)) or not all(map(is_color_like, self.colours)):
            raise PlaneopsError(f"{self.colours} are not the colours of {len(planes)} plane(s).")
        if self.legend and len(self.legend) != len(planes):
            raise PlaneopsError(f"Give the legend {len(planes)} names, one for each plane.")

    @cached_property
    def top_levels(self) -> float | Sequence[float]:
        if self.levels is not None:
            return self.levels
        top, *below = self.planes
        if below:
            return share_of_top(top) if len(below) == 1 else lowest_level(top)
        return level_for(top, self.amides)

    def paint(self, ax: Axes) -> list[Artist]:
        top, *below = self.planes
        if not below:
            shades = *self.colours, *(BLUE, VERMILION)[len(self.colours) :]
            for sign, shade in zip((1, -1), shades, strict=True):
                draw_contours(ax, top, shade, self.top_levels, sign)
            return []
        usual = (GREEN, BELOW) if len(below) == 1 else OVERLAID
        shades = tuple(shade for shade, _ in zip(cycle(self.colours or usual), self.planes))
        for plane, shade in list(zip(self.planes, shades, strict=True))[:0:-1]:
            if len(below) > 1:
                draw_contours(ax, plane, shade, self.levels)
            else:
                draw_below(ax, plane, level_for(plane, self.amides), shade)
        draw_contours(ax, top, shades[0], self.top_levels)
        names = self.legend or [x.title or f"plane {k}" for k, x in enumerate(self.planes, 1)]
        return list(map(key, names, shades)) if self.with_legend else []

    def labelled(
        self, labels: Places | Assigned | None, selecting: bool
    ) -> tuple["Overlay", Places]:
        """Of an assignment, a plane that is `selecting` shows the amides at its peaks' tops."""
        if not isinstance(labels, Assigned):
            return self, labels or {}
        if (top := self.planes[0]).names != ("N", "H"):
            raise PlaneopsError(f"An assignment labels amides, and {top!r} is not of H and N.")
        places = places_of(labels := labels.labels())
        overlay = self if len(self.amides) else replace(self, amides=places)
        if not selecting:
            return overlay, labels
        h, n = (places + AROUND[:, None]).reshape(-1, 2).T
        heights = (top.sample(n, h) * top.sign).reshape(len(AROUND), -1)
        least = np.maximum(np.min(overlay.top_levels), AT_TOP * heights.max(axis=0))
        kept = zip(labels, heights[len(AROUND) // 2] >= least, strict=True)
        return overlay, {text: labels[text] for text, shown in kept if shown}

    def window(self, labels: Places, limits: Limits) -> Floats:
        amides, top = self.amides, self.planes[0]
        usual = (
            window_around(amides) if len(amides) else usual_window(self.planes, places_of(labels))
        )
        return limited(usual, top, limits)


def plot(
    ax: Axes, overlay: Overlay, labels: Places, limits: Limits, title: str | None, inset: bool
) -> None:
    top, window = overlay.planes[0], overlay.window(labels, limits)
    if title is None:
        title = top.title if len(overlay.planes) == 1 else ""
    axes, free = [axis_title(axis) for axis in top.axes[::-1]], unlimited(top, limits)
    draw_labelled(
        ax, overlay.paint, window, labels, title=title, axes=axes, inset=inset, may_grow=free
    )


def strips(
    figure: Figure, planes: Sequence[Grid], middles: Sequence[float], levels: Levels
) -> None:
    """Side by side, each under its title, with a tick at its middle."""
    figure.set_size_inches(STRIP_INCHES[0] * (len(planes) + 1), STRIP_INCHES[1])
    axes = figure.subplots(1, len(planes), sharey=True, squeeze=False)[0]
    for ax, plane, middle in zip(axes, planes, middles, strict=True):
        ax.set(xlim=whole(plane)[:, 0], ylim=whole(plane)[:, 1], ylabel=axis_title(plane.axes[0]))
        Overlay([plane], levels).paint(ax)
        ax.set(xticks=[middle], xticklabels=[f"{middle:.2f}"])
        ax.set_title(literal(plane.title), size=8)
        ax.label_outer(remove_inner_ticks=True)
    figure.supxlabel(axis_title(planes[0].axes[1]), size=10)
