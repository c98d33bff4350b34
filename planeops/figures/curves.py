"""Binding curves and decays."""

from collections.abc import Mapping

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from planeops.arrays import Floats
from planeops.figures.look import blank_figure
from planeops.palette import BLUE, DOUBT, INK, OVERLAID, SKY
from planeops.series.binding import bound_share, straight_lines
from planeops.series.perturbations import Curves

COLUMNS, CELL_INCHES = 12, 0.62
INSET = 0.08  # of a cell, on each side


def binding_figure(curves: Curves, moves: Mapping[str, Floats], shown: bool = False) -> Figure:
    """`moves` are the perturbations, or in slow exchange the heights, of some labelled curves."""
    figure = blank_figure(4.2, shown, arranged=True)
    together, apart = figure.subplots(1, 2, sharex=True)
    ligand, order = curves.ligand, np.argsort(curves.ligand)
    fine = np.linspace(ligand.min(), ligand.max(), 300)
    protein = np.interp(fine, ligand[order], curves.protein[order])
    smooth = bound_share(protein, fine, curves.fit.kd)
    shares = bound_share(curves.protein, ligand, curves.fit.kd)

    def line(values: Floats, at: Floats) -> Floats:
        return straight_lines(np.nan_to_num(values), shares, 1.0 * np.isfinite(values), at)

    free, bound = line(curves.values, np.array([0.0, 1.0])).T[..., None]
    scaled = (curves.values - free) / (bound - free)
    together.plot(np.tile(ligand, len(scaled)), scaled.ravel(), ".", c=SKY, ms=4, alpha=0.5, mew=0)
    together.plot(ligand, np.nanmedian(scaled, axis=0), "o", c=BLUE, ms=5)
    together.plot(fine, smooth, c=INK, lw=1)
    top = smooth.max()
    together.set(ylabel="bound share", ylim=(-0.1 * top, 1.2 * top))
    together.set_title(f"{curves.fit.in_words()}, from {len(scaled)} amides", size=10)
    for (text, values), colour in zip(moves.items(), OVERLAID, strict=False):
        apart.plot(ligand, values, "o", c=colour, ms=4, label=text)
        apart.plot(fine, line(values, smooth), c=colour, lw=0.9)
    apart.set_ylabel("height of the new peak" if curves.slow else "perturbation (ppm)")
    apart.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8)
    apart.set_title("The largest moves", size=10)
    for ax in together, apart:
        ax.set_xlabel("total ligand")
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def decays_figure(delays: Floats, decays: Mapping[str, tuple[Floats, float, float]]) -> Figure:
    """A small plot for each label, of its heights, rate and fitted first height.

    All share one pair of axes, since a hundred would be slow.
    """
    rows = -(-len(decays) // COLUMNS)
    figure = blank_figure(CELL_INCHES * rows + 0.3)
    ax = figure.add_axes((0, 0, 1, rows / (rows + 0.3 / CELL_INCHES)), xlim=(0, COLUMNS))
    ax.set_ylim(-rows, 0)
    ax.set_axis_off()
    times, fine = delays - delays.min(), np.linspace(0, np.ptp(delays), 12)
    points, lines, frames, room = [], [], [], 1 - 2 * INSET
    for k, (text, (heights, rate, first)) in enumerate(decays.items()):
        corner = np.array([k % COLUMNS, -1 - k // COLUMNS]) + INSET
        fitted = np.exp(-rate * fine)
        shares = heights / first
        scale = room * np.array([1 / fine[-1], 0.74 / max(shares.max(), fitted.max())])
        points.append(corner + np.c_[times, shares.clip(-0.1)] * scale)
        lines.append(corner + np.c_[fine, fitted] * scale)
        frames.append(corner + room * np.array([(0, 0.74), (0, 0), (1, 0)]))
        colour, (x, y) = DOUBT if "?" in text else INK, corner + room
        ax.text(x, y, f"{text}  {rate:.3g}", c=colour, size=7, ha="right", va="top")
    ax.add_collection(LineCollection(frames, colors="#BBBBBB", linewidths=0.5))
    ax.add_collection(LineCollection(lines, colors=INK, linewidths=0.5))
    ax.plot(*np.vstack(points).T, ".", c=BLUE, ms=3.5, mew=0)
    title = f"Heights from {delays.min():g} to {delays.max():g} s, and each rate per second"
    figure.text(0.008, 1 - 0.06 / figure.get_figheight(), title, size=9, va="top")
    return figure
