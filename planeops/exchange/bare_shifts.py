"""Rows of shifts that were cut from a file without their header. Each column shows what it is.

>>> from planeops.notes import noting
>>> with noting(aside=True):
...     titled("1 7 ALA CA C 52.5 0.1\\n2 7 ALA CB C 19.1 0.1\\n3 8 GLY N N 109.0 0.1").titles
['', 'residue', 'residue name', 'atom', '', 'shift', '']
"""

import re
from collections.abc import Callable, Iterable

from planeops.exchange.labels import LETTERS, read_label
from planeops.exchange.titles import Title, fits_atom
from planeops.notes import warn
from planeops.tables import Table, lines_of, number, spaced, worded
from planeops.tables.table import commonest, mostly

ELEMENTS = {"H", "C", "N"}
_STAR_WORDS = ("loop_", "stop_", "save_")


def titled(text: str) -> Table | None:
    """None unless each row has a residue, an atom, and after that a shift which suits the atom."""
    rows = {p: x.split() for p, x in lines_of(spaced(text)) if x.strip() not in _STAR_WORDS}
    width = commonest(map(len, rows.values()))
    table = worded([""] * width, rows.items(), width)
    columns = [[row[k] for row in table.cells.values()] for k in range(width)]

    def first(among: Iterable[int], suits: Callable[[str], object]) -> int | None:
        return next((k for k in among if 0 <= k < width and mostly(columns[k], suits)), None)

    # A column of elements, or one of glycines and cysteines, could pass for one of atoms.
    atoms = [k for k in range(width) if mostly(columns[k], _is_atom)]
    atom = max(atoms, key=lambda k: len(set(columns[k]) - ELEMENTS), default=None)
    if atom is None or (shift := first(range(atom, width), _is_decimal)) is None:
        return None
    if not mostly(list(table.cells.values()), lambda row: _suits(row[atom], number(row[shift]))):
        return None
    name = first(range(atom)[::-1], lambda cell: cell.upper() in LETTERS)
    beside = [atom - 1] if name is None else [name - 1, name + 1]
    residue = first((k for k in beside if k < atom), read_label)
    if residue is None:
        return None
    roles = {residue: "residue", name: "residue name", atom: "atom", shift: "shift"}
    taken = ", ".join(f"{k + 1} for the {role}" for k, role in roles.items() if k is not None)
    warn(f"it has no header, so its columns are taken by their content: {taken}.")
    return Table([roles.get(k, "") for k in range(width)], table.cells, table.faults)


def _is_atom(cell: str) -> bool:
    return bool(Title.of(cell).atoms)


def _is_decimal(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d+[.,]\d+", cell))


def _suits(name: str, ppm: float | None) -> bool:
    return ppm is not None and any(fits_atom(atom, ppm) for atom in Title.of(name).atoms)
