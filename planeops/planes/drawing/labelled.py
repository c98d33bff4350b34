"""A labelled plane: its axes, whatever is painted on them, a legend, labels and an inset."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.palette import INK
from planeops.planes.drawing.framing import within
from planeops.planes.drawing.inset import plan_inset
from planeops.planes.drawing.labels import Labels
from planeops.planes.drawing.paper import literal, points_of

Paint = Callable[[Axes], Sequence[Artist]]  # draws the peaks, and returns the legend's keys
Places = Mapping[str, Sequence[float]]  # x and y in ppm, by label

AMIDE_AXES = "¹H (ppm)", "¹⁵N (ppm)"
TICK_POINTS, TITLE_POINTS = 8.0, 9.0  # font sizes
KEY_POINTS = 25.0  # the width of a legend's entry, without its text
LETTER = 0.55  # a letter's usual width, over the font's size


def draw_labelled(
    ax: Axes,
    paint: Paint,
    window: Floats,
    labels: Places | Sequence[tuple[str, Sequence[float]]],
    *,
    title: str = "",
    axes: Sequence[str] = AMIDE_AXES,
    inset: bool = False,
    may_grow: Sequence[bool] = (True, True),
    boxed: Floats | None = None,
) -> None:
    """Crowded labels go to an `inset`, for which the window `may_grow` along x and y. Those in
    the window `boxed` are left to another figure.
    """
    named = list(labels.items() if isinstance(labels, Mapping) else labels)
    texts, places = np.array([str(text) for text, _ in named], object), _positions(named)
    if inset and (planned := plan_inset(places, window, points_of(ax), may_grow)):
        window, boxed = planned.window, planned.centre
        inside, small = within(places, boxed), ax.inset_axes(planned.bounds)
        _set_window(small, boxed, TICK_POINTS - 1.5)
        left, low = (share < 0.1 for share in planned.bounds[:2])
        small.tick_params(right=left, labelright=left, left=not left, labelleft=not left)
        small.tick_params(top=low, labeltop=low, bottom=not low, labelbottom=not low)
        paint(small)
        Labels(small, texts[inside].tolist(), places[inside])
    _set_window(ax, window, TICK_POINTS)
    ax.set_xlabel(axes[0], size=TITLE_POINTS)
    ax.set_ylabel(axes[1], size=TITLE_POINTS)
    rows = _legend(ax, paint(ax))
    pad = 5 + 1.6 * TICK_POINTS * rows
    ax.set_title(literal(title), size=TITLE_POINTS, pad=pad, wrap=True)
    if boxed is not None:
        size = boxed[1] - boxed[0]
        ax.add_patch(Rectangle(boxed[0], *size, fill=False, ls=(0, (4, 2)), ec=INK, lw=0.6))
        texts, places = texts[~within(places, boxed)], places[~within(places, boxed)]
    if len(texts):
        Labels(ax, texts.tolist(), places)


def places_of(labels: Places) -> Floats:
    return _positions(list(labels.items()))


def _positions(named: Sequence[tuple[str, Sequence[float]]]) -> Floats:
    for text, place in named:
        if np.shape(place) != (2,) or np.asarray(place).dtype.kind not in "iuf":
            raise PlaneopsError(f"The label {text} is at {place}. Give two numbers, in ppm.")
    return np.array([place for _, place in named], float).reshape(-1, 2)


def _set_window(ax: Axes, window: Floats, points: float) -> None:
    ax.set(xlim=window[:, 0], ylim=window[:, 1])
    ax.tick_params(labelsize=points, length=2.5, pad=2)
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))


def _legend(ax: Axes, keys: Sequence[Artist]) -> int:
    """Above the axes, where it covers no peak. Returns its number of rows."""
    if not keys:
        return 0
    texts = [str(each.get_label()) for each in keys]
    widths = np.array([KEY_POINTS + LETTER * TICK_POINTS * len(text) for text in texts])
    room = points_of(ax)[0]
    columns = len(keys) if widths.sum() < room else max(int(room // widths.max()), 1)
    across = [k for column in range(columns) for k in range(column, len(keys), columns)]
    ax.legend(
        [keys[k] for k in across],
        [texts[k] for k in across],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=TICK_POINTS,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.2,
    )
    return -(-len(keys) // columns)
