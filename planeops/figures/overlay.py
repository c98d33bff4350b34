"""The spectra of a series over each other, with a label and a track for each amide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from planeops.arrays import Floats
from planeops.figures.hsqc import (
    AXES,
    FRAME_POINTS,
    HEIGHT_INCHES,
    crowded_centre,
    draw_labels,
    window_around,
    within,
)
from planeops.figures.look import blank_figure, outline
from planeops.figures.outlines import contour_lines, lowest_contour
from planeops.figures.palette import DOUBT, INK, ramp
from planeops.peaks.cube import line_widths
from planeops.planes.levels import BLUE, GREY
from planeops.planes.plane import Plane

MOST_DRAWN = 12  # spectra; more only hide each other
LEVELS, LEVELS_ALONE = 2, 6  # contours of each
LEGEND_COLUMNS, LONGEST_NAME = 8, 14
BODY = 0.45  # line widths from its top, to which a peak is kept free of labels
TALLER = 0.35  # inches, for a legend of two rows


@dataclass(frozen=True, eq=False)
class Sheet:
    """One spectrum: a plane, or the H and N of a list's peaks."""

    name: str
    content: Plane | Floats


def overlay_figures(
    sheets: Sequence[Sheet], tracks: Mapping[str, Floats], shown: bool = False
) -> dict[str, Figure]:
    """The figure "overlay", and "overlay-centre" if it is crowded.

    `tracks` have H and N in each sheet, or NaN. A label that ends in "?" looks doubtful.
    """
    seen = {text: ppm[np.isfinite(ppm[:, 0])] for text, ppm in tracks.items()}
    seen = {text: ppm for text, ppm in seen.items() if len(ppm)}
    starts = np.array([ppm[0] for ppm in seen.values()])
    whole = window_around(np.vstack(list(seen.values())), 0.05)
    centre = None if shown else crowded_centre(starts, whole)
    planes = zip((s.content for s in sheets), np.stack([*tracks.values()], axis=1), strict=True)
    lowest = [lowest_contour(x, amides) if isinstance(x, Plane) else 0.0 for x, amides in planes]
    figures = {"overlay": _figure(sheets, lowest, seen, whole, centre, shown)}
    if centre is not None:
        inside = {text: ppm for text, ppm in seen.items() if within(ppm[:1], centre)[0]}
        figures["overlay-centre"] = _figure(sheets, lowest, inside, window_around(centre, 0.05))
    return figures


def _figure(
    sheets: Sequence[Sheet],
    lowest: Sequence[float],
    tracks: Mapping[str, Floats],
    window: Floats,
    enlarged: Floats | None = None,
    shown: bool = False,
) -> Figure:
    figure, scale = blank_figure(HEIGHT_INCHES + TALLER, shown), 1 + TALLER / HEIGHT_INCHES
    ax = figure.add_axes((AXES[0], AXES[1] / scale, AXES[2], AXES[3] / scale))
    ax.set(xlim=window[:, 0], ylim=window[:, 1], xlabel="¹H (ppm)", ylabel="¹⁵N (ppm)")
    ax.yaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10]))
    colours, keys = ramp(len(sheets)) if len(sheets) > 1 else [BLUE], []
    for k in np.unique(np.linspace(0, len(sheets) - 1, MOST_DRAWN).round().astype(int)).tolist():
        content, name = sheets[k].content, sheets[k].name.replace("$", r"\$")
        if isinstance(content, Plane):
            plane = content.region(H=tuple(window[:, 0]), N=tuple(window[:, 1]))
            count = LEVELS if len(sheets) > 1 else LEVELS_ALONE
            outline(ax, contour_lines(plane, lowest[k], count=count), colours[k])
        else:
            ax.scatter(content[:, 0], content[:, 1], 14, "none", edgecolors=colours[k], lw=0.8)
        name = name if len(name) <= LONGEST_NAME else f"…{name[1 - LONGEST_NAME :]}"
        keys.append(Line2D([], [], color=colours[k], lw=2.5, label=name))
    for doubtful, colour, style in (False, INK, "-"), (True, DOUBT, (0, (2, 1.5))):
        lines = [ppm for text, ppm in tracks.items() if text.endswith("?") == doubtful]
        ax.add_collection(LineCollection(lines, colors=colour, lw=0.8, linestyles=style, zorder=4))
    if any(text.endswith("?") for text in tracks):
        keys.append(Line2D([], [], color=DOUBT, ls=":", label="? doubtful"))
    rows = -(-len(keys) // LEGEND_COLUMNS)
    across = [key for column in range(LEGEND_COLUMNS) for key in keys[column::LEGEND_COLUMNS]]
    look = {"frameon": False, "fontsize": 8, "handlelength": 1.2, "columnspacing": 1.2}
    ax.legend(handles=across if rows > 1 else keys, loc=(0, 1.005), ncols=LEGEND_COLUMNS, **look)

    texts, starts = np.array(list(tracks)), np.array([ppm[0] for ppm in tracks.values()])
    ax.scatter(starts[:, 0], starts[:, 1], 3, INK, lw=0, zorder=4)
    labelled = np.ones(len(starts), bool)
    if enlarged is not None:
        labelled, size = ~within(starts, enlarged), enlarged[1] - enlarged[0]
        ax.add_patch(Rectangle(enlarged[0], *size, fill=False, ls="--", ec=GREY))
    others = np.vstack(
        [starts[~labelled], *(ppm[:0:-1][:: 1 + len(ppm) // MOST_DRAWN] for ppm in tracks.values())]
    )
    draw_labels(
        ax,
        starts[labelled],
        texts[labelled].tolist(),
        window,
        FRAME_POINTS,
        others,
        _body(sheets[0]),
    )
    return figure


def _body(sheet: Sheet) -> Floats | float:
    if not isinstance(plane := sheet.content, Plane):
        return 0.0
    steps = [abs(axis.step_ppm) for axis in plane.axes]
    return (BODY * line_widths(np.asarray(plane, np.float32)) * steps)[::-1]
