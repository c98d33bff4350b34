"""A sequence with a residue a row, as a spreadsheet or XEASY's .seq has it.

>>> from planeops.notes import noting
>>> rows = ["Res AA SS", "7 M C", "8 Q E", "9 I E", "10 F E", "11 V E"]
>>> with noting(aside=True):
...     residue_rows(list(enumerate(rows, 1)))[:2]
[(2, '7 M'), (3, '8 Q')]
"""

import re
from itertools import pairwise, zip_longest

from planeops.notes import some, warn
from planeops.protein.residue_names import CODES
from planeops.protein.sequence import THREE_LETTER
from planeops.protein.sequence_records import Line
from planeops.tables.text import MAX_COLUMNS

FEWEST_ROWS = 5  # that show the layout
MOST = 0.7  # share of the rows that tells what a column is
MOST_UNNUMBERED_COLUMNS = 3  # more are a sequence with spaces between its residues
STATES = set("HGIEBTSCL")  # of secondary structure: DSSP's, and C or L for coil
CAPS = ("ACE", "NME", "NHE", "NH")

Column = tuple[str, ...]


def residue_rows(lines: list[Line]) -> list[Line] | None:
    """The rows without titles and without other columns; None if the lines are no such table."""
    rows = [_cells(text) for _, text in lines]
    if len(rows) < FEWEST_ROWS or max(map(len, rows)) > MAX_COLUMNS:
        return None
    columns = list(zip_longest(*rows, fillvalue=""))
    named = [k for k, cells in enumerate(columns) if _mostly([*map(_is_residue, cells)])]
    counting = [k for k, cells in enumerate(columns) if _counts(cells)]
    if not named or not _one_residue_a_row([columns[k] for k in named]):
        return None
    if not counting and len(columns) > MOST_UNNUMBERED_COLUMNS:
        return None
    name = max(named, key=lambda k: len(set(columns[k])))
    # CYANA gives a number only where it jumps.
    numbers = counting or [k for k, x in enumerate(columns) if all(map(_is_number, x[1:]))]
    used = sorted({name, *numbers[-1:]})
    start = next((k for k, row in enumerate(rows) if not _is_title(row, name, numbers[-1:])), 0)
    if start:
        titles = some(f"line {number}, {text[:40]!r}" for number, text in lines[:start])
        warn(f"{titles}: what stands above the first residue is taken for titles.")
    if others := [k + 1 for k, cells in enumerate(columns) if k not in used and any(cells[start:])]:
        warn(f"column {name + 1} is taken for the residues. These are not used: {some(others)}.")
    kept, odd = [], []
    for (number, _), row in zip(lines[start:], rows[start:], strict=True):
        cells = {k: row[k] for k in used if k < len(row)} if name < len(row) else {name: row[-1]}
        sound = [cell for k, cell in cells.items() if k == name or _is_number(cell)]
        odd += [f"line {number}"] if len(sound) < len(cells) else []
        kept.append((number, " ".join(sound)))
    if odd:
        warn(f"what stands in the place of the residue's number is not used: {some(odd)}.")
    return kept


def _cells(text: str) -> list[str]:
    """A script may have written 235 as 235.0."""
    return [re.sub(r"(?<=\d)\.0+$", "", cell) for cell in re.findall(r'[^\s,;|"]+', text)] or [""]


def _is_title(row: list[str], name: int, numbers: list[int]) -> bool:
    """Without a residue; or with single letters throughout, as N over the numbers."""
    lettered = name < len(row) and any(_is_residue(row[k]) for k in numbers if k < len(row))
    return lettered or not any(map(_is_residue, row[: name + 1]))


def _is_residue(cell: str) -> bool:
    """With its number or not, as in G, Gly, pS, LYS+ and G12."""
    name = re.sub("^p(?=[STY]$)", "", cell.strip("0123456789+-")).upper()
    return name in CODES or name in THREE_LETTER or name in CAPS


def _one_residue_a_row(named: list[Column]) -> bool:
    """Beside it may stand its other code, its chain, or its secondary structure."""
    spelt = {tuple(CODES.get(x.upper(), x.upper()) for x in cells[1:]) for cells in named}
    kinds = [{*each} - {""} for each in spelt]
    return len(kinds) == 1 or sum(len(each) > 1 and not each <= STATES for each in kinds) == 1


def _counts(cells: Column) -> bool:
    numbers = [int(cell) if re.fullmatch(r"-?[0-9]{1,9}", cell) else None for cell in cells]
    return _mostly([a is not None and b == a + 1 for a, b in pairwise(numbers)])


def _is_number(cell: str) -> bool:
    """Or empty."""
    return bool(re.fullmatch(r"(-?[0-9]+)?", cell))


def _mostly(facts: list[bool]) -> bool:
    return sum(facts) > MOST * len(facts)
