"""The connectivity map of Moseley, Sahota and Montelione (2004, Figs. 3 and 4)."""

from collections.abc import Mapping
from dataclasses import dataclass

from planeops.certainty import CONFIDENT
from planeops.figures.sketch import WIDTH_INCHES, Box, Sketch
from planeops.palette import (
    BLUE,
    DOUBT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_DOUBT,
    PURPLE,
    SKY,
    STATUS_COLOURS,
    VERMILION,
)
from planeops.validation import Validation
from planeops.validation.secondary import secondary_structure
from planeops.validation.segments import LINKING

PER_LINE = 70  # residues
MARGIN = 9  # residues' width, for the names of the rows
UNIT_INCHES = 0.115  # height of a thin row
TALL = 1.7  # height of a row of bars
LONGEST_DEGENERACY = 10  # fills its row
MARKS = {"suspicious": "?", "misassigned": "!"}


@dataclass(frozen=True)
class _Bar:
    """Within a residue's cell, which runs from 0 to 1 each way."""

    residue: int
    colour: str
    box: Box = (0.06, 0.94, 0.15, 0.85)


def connectivity_map(
    validation: Validation, probability: Mapping[int, float] | None = None
) -> Sketch:
    sequence = validation.corrected.sequence
    rows = _rows(validation, probability)
    pitch = sum(height for _, height, _ in rows) + 3.6
    lines = -(-len(sequence) // PER_LINE)
    sketch = Sketch(WIDTH_INCHES, (lines * pitch + 1) * UNIT_INCHES)
    area = sketch.area((0, 0, *sketch.size), (-MARGIN, PER_LINE + 1), (-lines * pitch, 1))

    def corner(residue: int) -> tuple[int, float]:
        line, column = divmod(residue - sequence.first, PER_LINE)
        return column, -line * pitch - 2.6

    for residue in sequence.numbers:
        x, y = corner(residue)
        area.text(x + 0.5, y + 0.65, sequence.aa(residue))
        if residue % 10 == 0:
            area.text(x + 0.5, y + 1.8, str(residue), size=7)
        if mark := MARKS.get(validation.status(residue)):
            area.text(x + 0.5, y - 0.5, mark, size=7, bold=True)
    doubtful = [n for n in sequence.numbers if (probability or {}).get(n, 1) < CONFIDENT]
    shades = [(x, x + 1, y + 3.6 - pitch, y + 1.3) for x, y in map(corner, doubtful)]
    area.boxes(shades, [PALE_DOUBT] * len(shades))
    corners, colours, depth = [], [], 0.0
    for name, height, bars in rows:
        depth += height
        for start in sequence.numbers[::PER_LINE]:
            y = corner(start)[1] - depth
            area.text(-0.6, y + height / 2, name, size=7, align="right")
        for bar in bars:
            (x, y), (left, right, bottom, top) = corner(bar.residue), bar.box
            y -= depth
            corners.append((x + left, x + right, y + bottom * height, y + top * height))
            colours.append(bar.colour)
    area.boxes(corners, colours)
    return sketch


def _rows(
    validation: Validation, probability: Mapping[int, float] | None
) -> list[tuple[str, float, list[_Bar]]]:
    shifts = validation.corrected
    numbers = shifts.sequence.numbers

    def level(residue: int, colour: str, share: float, left: float = 0.1) -> _Bar:
        return _Bar(residue, colour, (left, left + 0.8, 0.05, 0.05 + 0.85 * min(share, 1)))

    doubt = {"misassigned": VERMILION, "suspicious": SKY, "consistent": GREY}
    segment = {n: doubt[each.status] for each in validation.segments for n in each.residues}
    weak = validation.thresholds.linkage
    listed = {residue for residue, _ in shifts.ppm}
    status = [_Bar(n, STATUS_COLOURS[validation.status(n)], (0.06, 0.94, 0, 1)) for n in listed]
    links = [
        level(n, INK if count >= weak else ORANGE, count / len(LINKING), left=0.6)
        for n, count in validation.linkage.items()
    ]
    degeneracy = [
        level(n, segment.get(n, GREY), length / LONGEST_DEGENERACY)
        for n, length in validation.degeneracy.items()
    ]
    rows = [("status", 1.0, status), ("helix, strand", 1.0, _structure(validation))]
    if probability:
        known = ((n, p) for n, p in probability.items() if n in numbers and p > 0)
        bars = [level(n, BLUE if p >= CONFIDENT else DOUBT, p) for n, p in known]
        rows.append(("probability", TALL, bars))
    rows += [("linkage", TALL, links), ("degeneracy", TALL, degeneracy)]
    for atom in ("H", "N", *LINKING):
        if bars := _connections(validation, atom):
            rows.append((atom, 1.0, bars))
    return rows


def _structure(validation: Validation) -> list[_Bar]:
    shapes = {
        "H": (PURPLE, (0, 1.03, 0.1, 0.8)),
        "E": (GREEN, (0, 1.03, 0.28, 0.62)),
        "C": (GREY, (0, 1.03, 0.42, 0.48)),
    }
    shifts = validation.corrected
    letters = enumerate(secondary_structure(shifts), shifts.sequence.first)
    return [_Bar(residue, *shapes[letter]) for residue, letter in letters]


def _connections(validation: Validation, atom: str) -> list[_Bar]:
    """A block for a shift, and a tie to the next residue where that one's amide shows it."""
    shifts, least = validation.corrected, validation.thresholds.signal
    bars = []
    for residue in shifts.sequence.numbers:
        if shifts.get(residue, atom) is not None:
            seen = validation.signal.get((residue, atom), least) >= least
            bars.append(_Bar(residue, INK if seen else ORANGE, (0.2, 0.8, 0.2, 0.8)))
            if validation.sequential.get((residue, atom), 0) >= least:
                bars.append(_Bar(residue, BLUE, (0.8, 1.2, 0.38, 0.62)))
    return bars
