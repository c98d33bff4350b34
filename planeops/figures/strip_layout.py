"""Strips side by side, as the window and the figures both lay them out.

Each amide has a slot, one unit wide. Spectra of the same atoms share a row, and within a slot those
of the residue before come first. So a short line joins a residue's own peak to the same peak on
the next amide's strip.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planeops.amides import Position
from planeops.certainty import CONFIDENT
from planeops.figures.outlines import NO_LINES, Lines, Style, contour_lines, joined
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.palette import BLUE, GREEN
from planeops.planes.source import Source
from planeops.protein.shifts import ShiftList

# All by eye, on simulated and recorded spectra.
WIDTH_PPM = 0.12  # of a strip
NOISES, SHARE = 3.3, 0.07  # the lowest contour: times the noise, or of the amide's highest peak
GUTTER = 0.04  # of a slot, at each side
# By the atom that tells a spectrum from others: for that of the residue before, and of the own.
COLOURS = {
    "CB": (GREEN, BLUE),
    "CA": ("#8A8A1E", "#4B3FA8"),
    "C": ("#AA3377", "#3C4B5A"),
    "HA": ("#B07800", "#8C6D46"),
    "": ("#5E9DB8", "#1F7A8C"),
}
RELAYED = "#6B8E23"
TALL = 2.6  # the row of CA and CB, against any other


@dataclass(frozen=True)
class Slot:
    title: str
    amide: Position | None
    own: Mapping[str, float] = field(default_factory=dict)  # the shifts of its residue
    sure: bool = True
    residue: int | None = None


@dataclass(frozen=True)
class Tie:
    """A residue's shift, from its own strip to the next amide's, or across the one that has it."""

    atom: str
    ppm: float
    left: float
    right: float
    sure: bool


@dataclass(frozen=True, eq=False)
class Row:
    sources: tuple[Source, ...]
    styles: tuple[Style, ...]
    window: tuple[float, float] | None = None  # ppm; by default, where the shifts are

    @property
    def atoms(self) -> list[str]:
        return [a for a in SEQUENTIAL if any(each.experiment.shows(a) for each in self.sources)]

    @property
    def height(self) -> float:
        return TALL if "CB" in self.atoms else TALL / 2 if "CA" in self.atoms else 1.0

    @property
    def limits(self) -> tuple[float, float]:
        ends = [ppm for each in self.sources for ppm in each.axes[2].limits]
        return min(ends), max(ends)

    @property
    def width(self) -> float:
        """Of one strip, in slots."""
        return (1 - 2 * GUTTER) / len(self.sources)

    def middle(self, slot: int, column: int) -> float:
        return slot + GUTTER + (column % len(self.sources) + 0.5) * self.width

    def layers(
        self, slots: Sequence[Slot], lines: Callable[..., tuple[Lines, Lines]] | None = None
    ) -> Iterator[tuple[Lines, str]]:
        """The contours of each spectrum and sign, and their colour. `lines` may be a cached one."""
        for column, (source, style) in enumerate(zip(self.sources, self.styles, strict=True)):
            strips = [
                (self.middle(k, column), (lines or strip_lines)(source, slot.amide, style))
                for k, slot in enumerate(slots)
                if slot.amide
            ]
            yield from side_by_side(strips, self.width, style)

    def ties(self, slots: Sequence[Slot]) -> Iterator[Tie]:
        for k, (slot, following) in enumerate(zip(slots, [*slots[1:], None], strict=False)):
            for atom in (atom for atom in self.atoms if atom in slot.own):
                shown = any(each.experiment.shows(atom, 0) for each in self.sources)
                ends = [(self.middle(k, -1), slot.sure)] if slot.amide and shown else []
                if following and following.amide:
                    ends.append((self.middle(k + 1, 0), following.sure))
                if ends:
                    reach = self.width / 2 * (len(ends) == 1)
                    left, right, sure = ends[0][0], ends[-1][0], all(each for _, each in ends)
                    yield Tie(atom, slot.own[atom], left - reach, right + reach, sure)


def rows_of(spectra: Mapping[str, Source], chosen: Collection[str] | None = None) -> list[Row]:
    """By default each row has its fullest spectrum of the residue before, and of the own."""
    families: dict[str, list[Source]] = {}
    for name, source in spectra.items():
        if (transfers := source.experiment.transfers) and (chosen is None or name in chosen):
            families.setdefault(transfers[0].atom, []).append(source)
    rows = []
    for atom in sorted(families, key=("C", "CA", "HA", "N", "H").index):
        family = sorted(families[atom], key=lambda s: (_is_own(s), len(s.experiment.transfers)))
        fullest = {_is_own(source): source for source in family}
        sources = tuple(fullest.values() if chosen is None else family)
        rows.append(Row(sources, tuple(map(usual_style, sources))))
    return rows


def slots_of(
    positions: ShiftList, probability: Mapping[int, float], residues: Iterable[int]
) -> list[Slot]:
    """A residue without a probability is as sure as its list."""
    slots, shifts = [], positions.by_residue()
    for n in (n for n in residues if n in shifts):
        amide = (shifts[n]["H"], shifts[n]["N"]) if shifts[n].keys() >= {"H", "N"} else None
        sure = not amide or probability.get(n, 1) >= CONFIDENT
        title = positions.sequence.label(n) + ("" if sure else "?")
        slots.append(Slot(title, amide, shifts[n], sure, n))
    return slots


def side_by_side(
    strips: Sequence[tuple[float, tuple[Lines, Lines]]], width: float, style: Style
) -> Iterator[tuple[Lines, str]]:
    """For each sign, the contours of strips that are given with their middles; and the colour."""
    for sign, colour in enumerate(style.colours):
        parts = ((x, *both[sign]) for x, both in strips)
        yield joined([(xy * (width, 1) + (x, 0), c) for x, xy, c in parts]), colour


def usual_style(source: Source) -> Style:
    experiment = source.experiment
    kind = next((atom for atom in ("CB", "CA", "C", "HA") if experiment.shows(atom)), "")
    return Style(COLOURS[kind][_is_own(source)] if not experiment.relayed else RELAYED)


def strip_lines(source: Source, amide: Position, style: Style) -> tuple[Lines, Lines]:
    """The contours of each sign, from -0.5 to 0.5 across."""
    if not source.covers(*amide):
        return NO_LINES, NO_LINES
    strip = source.strip(*amide, WIDTH_PPM)
    top = np.abs(strip.values[:, np.abs(strip.axes[1].ppm - amide[0]).argmin()]).max()
    lowest = style.level * max(NOISES * source.noise, SHARE * float(top))
    own, other = (contour_lines(strip, lowest, sign, style.count) for sign in (1, -1))
    for points, _ in own, other:
        points[:, 0] = np.clip((amide[0] - points[:, 0]) / WIDTH_PPM, -0.5, 0.5)
    return own, other


def _is_own(source: Source) -> bool:
    return any(transfer.offset == 0 for transfer in source.experiment.transfers)
