"""Side chains in print: their strips, and which of their atoms are assigned."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from planeops.assignment.side_chains.labels import labelled_peaks
from planeops.assignment.side_chains.stage import SideChains
from planeops.certainty import CONFIDENT
from planeops.figures.look import blank_figure, boxes, outline
from planeops.figures.side_chain_layout import LABELS, STRIPS, Panel
from planeops.palette import BLUE, DOUBT, INK, ORANGE
from planeops.planes.drawing.paper import new_figure
from planeops.protein import sequence as protein
from planeops.protein.side_chains import NH2_PROTONS, groups

PER_LINE = 60  # residues of the map
MAP_ROWS = "HA", "HB", "HG", "HD", "HE", "CG", "CD", "CE"
SHADES = {"sure": BLUE, "doubtful, or one of two": ORANGE, "not found": "#DDDDDD"}


def side_chain_strips(drawn: Sequence[Panel], titles: Sequence[str]) -> Figure:
    size = 0.7 + 1.15 * len(titles), 0.5 + 3.4 * len(drawn)
    figure = new_figure(size)
    for ax, panel in zip(figure.subplots(len(drawn), squeeze=False)[:, 0], drawn, strict=True):
        for lines, colour in panel.layers:
            outline(ax, lines, colour)
        ax.plot(*panel.peaks.T, "+", color=INK, ms=3, mew=0.5, zorder=4)
        for tag in panel.tags:
            colour, x = INK if tag.sure else DOUBT, tag.slot
            ax.plot([x + STRIPS, x + LABELS], [tag.ppm, tag.at], color=colour, lw=0.5)
            ax.text(x + LABELS, tag.at, tag.text, color=colour, size=7, va="center")
        ax.vlines(range(1, len(titles)), *panel.limits, "#CCCCCC", lw=0.5)
        ax.set_xticks(np.arange(len(titles)) + 0.5, titles, weight="bold")
        nucleus = "¹³C" if panel.element == "C" else "¹H"
        ax.set(xlim=(0, len(titles)), ylim=panel.limits[::-1], ylabel=f"{nucleus} (ppm)")
        ax.tick_params(labelsize=8, bottom=False)
        keys = [Patch(color=colour, label=title) for title, colour in panel.keys]
        ax.legend(handles=keys, ncols=3, loc=(0, 1), frameon=False, fontsize=7.5)
    return figure


def completeness_map(side_chains: SideChains, sequence: protein.Sequence) -> Figure:
    """A column a residue, and a row for each place along its side chain."""
    found = {(s.residue, s.atom): s.probability for s in side_chains.shifts}
    sure, doubtful, missing = SHADES.values()
    starts = range(0, len(sequence), PER_LINE)
    figure = blank_figure(0.35 + 1.45 * len(starts), arranged=True)
    for ax, start in zip(figure.subplots(len(starts), squeeze=False)[:, 0], starts, strict=True):
        numbers, cells, shades = sequence.numbers[start : start + PER_LINE], [], []
        for n in numbers:
            for row, place in enumerate(MAP_ROWS):
                atoms = (a for g in groups(sequence.aa(n)) if g.name[:2] == place for a in g.atoms)
                if chances := [found.get((n, atom), 0) for atom in atoms]:
                    cells.append((n - 0.44, n + 0.44, row - 0.44, row + 0.44))
                    unsure = doubtful if max(chances) else missing
                    shades.append(sure if min(chances) >= CONFIDENT else unsure)
            ax.text(n, -0.7, sequence.aa(n), ha="center", size=7.5)
        boxes(ax, cells, shades)
        ax.set_xlim(numbers[0] - 0.6, numbers[0] + PER_LINE - 0.4)
        ax.set_ylim(len(MAP_ROWS) - 0.5, -1.7)
        ax.set_xticks([n for n in numbers if n % 10 == 0])
        ax.set_yticks(range(len(MAP_ROWS)), MAP_ROWS)
        ax.tick_params(labelsize=7, length=0)
        ax.spines[:].set_visible(False)
    keys = [Patch(color=colour, label=label) for label, colour in SHADES.items()]
    figure.legend(handles=keys, ncols=3, loc="outside upper left", frameon=False, fontsize=8)
    return figure


def side_chain_tables(
    side_chains: SideChains, sequence: protein.Sequence
) -> dict[str, list[tuple[object, ...]]]:
    return {
        "By atom": list(_by_atom(side_chains, sequence)),
        "Doubtful shifts": [
            (
                sequence.label(s.residue),
                s.atom,
                f"{s.ppm:.2f} ppm",
                f"{s.probability:.2f}",
                s.remark,
            )
            for s in side_chains.shifts
            if s.probability < CONFIDENT
        ],
        "Clear peaks without a name": [
            (sequence.label(p.residue), p.relay.picked.experiment.title, f"{p.ppm:.2f} ppm")
            for p in labelled_peaks(side_chains, sequence.numbers)
            if not p.shifts
        ],
    }


def _by_atom(side_chains: SideChains, sequence: protein.Sequence) -> Iterator[tuple[object, ...]]:
    """Of all such atoms in the sequence, whether or not an amide could show them."""
    found = {(s.residue, s.atom): s.probability for s in side_chains.shifts}
    chances = defaultdict[str, list[float]](list)
    for n in sequence.numbers:
        for group in groups(sequence.aa(n)):
            chances[group.name[:2]] += [found.get((n, atom), 0) for atom in group.atoms]
        chances["NH2"] += [found.get((n, atom), 0) for atom in NH2_PROTONS.get(sequence.aa(n), ())]
    for name in *MAP_ROWS, "NH2":
        if own := chances[name]:
            sure, guessed = sum(p >= CONFIDENT for p in own), sum(p > 0 for p in own)
            text = f"{sure} of {len(own)} sure ({sure / len(own):.0%}), {guessed - sure} doubtful"
            yield name, text
