"""Planes as contour plots, with ppm axes running the usual way."""

import logging
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from planeops.errors import PlaneopsError
from planeops.files import replacing
from planeops.planes.grid import DETECTABLE, PICTURES, Grid, check_range
from planeops.planes.levels import (
    BLUE,
    GREEN,
    GREY,
    LEVEL_RATIO,
    LEVELS,
    OVERLAID,
    PRODUCT_FLOOR,
    VERMILION,
    lowest_level,
)
from planeops.spectra.axis import Axis

Levels = float | Sequence[float] | None

INCHES = 7, 6  # width and height, by eye
STRIP_INCHES = 0.9, 5.0  # of each
FRAMED = 1.5  # times the lowest contour: what a zoom must include
MARGIN = 0.05  # of a zoom
# Text stays text: it can be searched and edited, and is far quicker to write.
SAVING: dict[Any, Any] = {"svg.fonttype": "none", "pdf.fonttype": 42}
# Without a handler, its remarks on a font's dates would be printed whenever a PDF is saved.
logging.getLogger("fontTools").addHandler(logging.NullHandler())


def draw(
    ax: Axes,
    plane: Grid,
    colour: str = BLUE,
    opposite: str | None = VERMILION,
    lowest: Levels = None,
    linewidth: float = 0.6,
    count: int = LEVELS,
) -> None:
    """Contour the peaks of the plane's own sign in `colour`, and the others in `opposite`.

    `lowest` is the first level, or else every level.
    """
    rows, columns = plane.axes
    levels = np.unique(lowest_level(plane) if lowest is None else lowest)
    if not np.ndim(lowest):  # type: ignore[arg-type]
        levels = levels * LEVEL_RATIO ** np.linspace(0, LEVELS - 1, count)
    for sign, shade in (plane.sign, colour), (-plane.sign, opposite):
        heights = sign * plane.values
        if shade and heights.max() > levels[0] and min(heights.shape) > 1:
            ax.contour(columns.ppm, rows.ppm, heights, levels, colors=shade, linewidths=linewidth)
    ax.set(xlim=columns.limits[::-1], ylim=rows.limits[::-1])
    ax.set(xlabel=axis_label(columns), ylabel=axis_label(rows))


def draw_over(
    ax: Axes, plane: Grid | None, hsqc: Grid, levels: int = LEVELS, floor: float = PRODUCT_FLOOR
) -> None:
    """A product in green, from a share of its top, over the part of the HSQC that has peaks."""
    draw(ax, hsqc, GREY, None, linewidth=0.4, count=levels)
    if plane is not None:
        draw(ax, plane, GREEN, None, _share_of_top(plane, floor), linewidth=0.9)
    frame(ax, hsqc)


def frame(ax: Axes, *planes: Grid) -> None:
    """Zoom to where the planes have peaks."""
    levels = [(p.axes, p.levelled().values * p.sign > FRAMED * lowest_level(p)) for p in planes]
    for k, limits in enumerate(("ylim", "xlim")):
        ppm = np.concatenate([axes[k].ppm[level.any(axis=1 - k)] for axes, level in levels])
        if len(ppm) > 1:
            margin = MARGIN * np.ptp(ppm)
            ax.set(**{limits: (ppm.max() + margin, ppm.min() - margin)})


def axis_label(axis: Axis) -> str:
    letters = axis.nucleus.lstrip("0123456789")
    if letters == axis.nucleus:
        return "index" if axis.is_pseudo else "ppm"
    return f"$^{{{axis.nucleus.removesuffix(letters)}}}${letters} (ppm)"


def plot(
    ax: Axes,
    planes: Sequence[Grid],
    levels: Levels,
    colours: Sequence[str],
    legend: Sequence[str],
    labels: Mapping[str, Sequence[float]],
    limits: Mapping[str, tuple[float, float]],
) -> None:
    """The first plane on top. The arguments are those of `Plane.plot`."""
    top, *below = planes
    _check(planes, levels, colours, legend)
    ranges = top.by_axis(limits)
    if not below:
        own, opposite = *colours, *(BLUE, VERMILION)[len(colours) :]
        draw(ax, top, own, opposite, levels)
    else:
        usual = (GREEN, GREY) if len(below) == 1 else OVERLAID
        shades = [shade for shade, _ in zip(cycle(colours or usual), planes)]
        for plane, shade in list(zip(planes, shades, strict=True))[:0:-1]:
            draw(ax, plane, shade, None, levels if len(below) > 1 else None, 0.5)
        lowest = _share_of_top(top, PRODUCT_FLOOR) if len(below) == 1 else None
        draw(ax, top, shades[0], None, lowest if levels is None else levels, 0.7)
        frame(ax, *planes)
        names = legend or [plane.title or f"plane {k}" for k, plane in enumerate(planes, 1)]
        keys = [Line2D([], [], color=shade) for shade in shades]
        ax.legend(keys, map(_literal, names), fontsize=8, loc="upper left")
    for axis, ends, limit in zip(top.axes, ranges, ("ylim", "xlim"), strict=True):
        if ends is not None:
            ax.set(**{limit: check_range(axis, ends)[::-1]})
    for text, (x, y) in labels.items():
        ax.plot(x, y, "+", color="black", ms=4, mew=0.6, scalex=False, scaley=False)
        ax.annotate(_literal(text), (x, y), (6, 4), textcoords="offset points", size=7)
    ax.set_title(_literal(top.title) if len(below) < 2 else "", fontsize=10, wrap=True)


def strips(
    figure: Figure, planes: Sequence[Grid], middles: Sequence[float], levels: Levels
) -> None:
    """Side by side, each under its title, with a tick at its middle."""
    figure.set_size_inches(STRIP_INCHES[0] * (len(planes) + 1), STRIP_INCHES[1])
    axes = figure.subplots(1, len(planes), sharey=True, squeeze=False)[0]
    for ax, plane, middle in zip(axes, planes, middles, strict=True):
        _check([plane], levels, (), ())
        draw(ax, plane, lowest=levels)
        ax.set(xlabel="", xticks=[middle], xticklabels=[f"{middle:.2f}"])
        ax.set_title(_literal(plane.title), size=8)
        ax.label_outer(remove_inner_ticks=True)
    figure.supxlabel(axis_label(planes[0].axes[1]), size=10)


def new_figure(
    shown: bool = False, inches: tuple[float, float] = INCHES, arranged: bool = True
) -> Figure:
    """One that is `shown` belongs to pyplot, so appears in a notebook or with `plt.show()`."""
    layout: Literal["constrained"] | None = "constrained" if arranged else None
    if shown:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=inches, layout=layout)
    return Figure(inches, layout=layout)


def save_figure(figure: Figure, path: Path, dpi: int = 200) -> None:
    if path.suffix.lower() not in PICTURES:
        raise PlaneopsError(f"{path}: not a picture's name. End it in {', '.join(PICTURES)}.")
    with replacing(path) as scratch, matplotlib.rc_context(SAVING):
        figure.savefig(scratch, dpi=dpi)


def _share_of_top(plane: Grid, share: float) -> float:
    top = (plane.levelled().values * plane.sign).max()
    return float(max(DETECTABLE * plane.noise, share * top, 1e-30))


def _literal(text: object) -> str:
    return str(text).replace("$", r"\$")


def _check(
    planes: Sequence[Grid], levels: Levels, colours: Sequence[str], legend: Sequence[str]
) -> None:
    if other := next((each for each in planes if each.names != planes[0].names), None):
        raise PlaneopsError(
            f"{planes[0]!r} and {other!r} show different nuclei, so do not overlay."
        )
    if levels is not None and not (np.size(levels) and np.all(np.asarray(levels) > 0)):
        raise PlaneopsError("Give levels above zero. They are drawn for both signs.")
    if len(colours) > max(2, len(planes)) or not all(map(is_color_like, colours)):
        raise PlaneopsError(f"{colours} are not the colours of {len(planes)} plane(s).")
    if legend and len(legend) != len(planes):
        raise PlaneopsError(f"Give the legend {len(planes)} names, one for each plane.")
