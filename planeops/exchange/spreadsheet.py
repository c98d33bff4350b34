"""Tables of shifts: a row a residue and a column an atom, or a row a shift."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from planeops.exchange.records import Listing, residue_name
from planeops.exchange.shift_rows import (
    has_residues,
    is_atom_header,
    is_header,
    listings_of,
    titled_columns,
)
from planeops.exchange.titles import Title
from planeops.files import write_csv
from planeops.notes import note, noting
from planeops.protein.shifts import BACKBONE, ShiftList
from planeops.tables import Table, find_table

# The second of two is in brackets, or after a stroke. A cell may lack either.
_TWO = re.compile(r"([^(/]*?)\s*(?:\((.*)\)|/\s*(.*))")


def parse(text: str) -> list[Listing] | None:
    """None if the text has no header of such a table."""

    def has_atoms(titles: list[str]) -> bool:
        return is_atom_header([part for title in titles for part in _atoms_in(title) or [title]])

    with noting(aside=True):
        wide = find_table(text, has_atoms)
    table = find_table(text, has_atoms if wide and has_residues(wide) else is_header)
    return None if table is None else listings_of(_filled_down(_parted(table)))


def _atoms_in(title: str) -> list[str]:
    """The two of a title such as "N (HN)"; none of any other."""
    parts = _two(re.sub(r"\s*[(\[/,]\s*ppm[)\]]?", "", title))
    return parts if all(Title.of(part).atoms for part in parts) else []


def _two(text: str) -> list[str]:
    found = _TWO.fullmatch(text)
    return [found[1], (found[2] or found[3] or "").strip()] if found else [text, ""]


def _parted(table: Table) -> Table:
    """Papers print two atoms in one column, as `121.4 (8.31)` under `N (HN)`."""

    def is_double(k: int, title: str) -> bool:
        only_first = "(" in title and not Title.of(title).atoms  # as no HA under CA (HA)
        return only_first or any(_two(cell)[1] for cell in table.filled(k))

    titled = enumerate(table.titles)
    both = {k: atoms for k, title in titled if (atoms := _atoms_in(title)) and is_double(k, title)}
    titles = [part for k, title in enumerate(table.titles) for part in both.get(k, [title])]
    cells = {
        place: [
            part for k, cell in enumerate(row) for part in (_two(cell) if k in both else [cell])
        ]
        for place, row in table.cells.items()
    }
    return replace(table, titles=titles, cells=cells)


def _filled_down(table: Table) -> Table:
    """A table with a row for each shift may name a residue only in the first of its rows."""
    columns = titled_columns(table)
    if not {"residue", "atom", "shift"} <= columns.keys():
        return table
    rows = {place: [*row, *[""] * len(table.titles)] for place, row in table.cells.items()}
    residues = [row[columns["residue"]] for row in rows.values()]
    if all(residues) or not residues[0] or any(a and a == b for a, b in pairwise(residues)):
        return table
    note("a row that names no residue is taken to be of the residue above.")
    above: list[str] = []
    atoms: set[str] = set()
    for row in rows.values():
        if row[columns["residue"]]:
            above, atoms = row, set()
        elif row[columns["atom"]] in atoms:  # the residue has that one: a name is missing
            above = row
        atoms.add(row[columns["atom"]])
        for k in (columns[role] for role in ("residue", "name", "chain") if role in columns):
            row[k] = row[k] or above[k]
    return replace(table, cells={p: row[: len(table.titles)] for p, row in rows.items()})


def write(shifts: ShiftList, path: Path) -> None:
    sequence, listed = shifts.sequence, {atom for _, atom in shifts.ppm}
    atoms = [*BACKBONE, *sorted(listed - set(BACKBONE))]
    rows = []
    for residue, found in shifts.by_residue().items():
        modified = residue - sequence.first in sequence.phosphorylated
        name = residue_name(sequence, residue) if modified else sequence.aa(residue)
        rows.append([residue, name, *(found.get(atom) for atom in atoms)])
    write_csv(path, ["residue", "aa", *atoms], rows)
