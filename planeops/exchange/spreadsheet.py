"""Tables of shifts: a row a residue and a column an atom, or a row a shift."""

from pathlib import Path

from planeops.exchange.records import Listing, residue_name
from planeops.exchange.shift_rows import has_residues, is_atom_header, is_header, listings_of
from planeops.files import write_csv
from planeops.notes import noting
from planeops.protein.shifts import BACKBONE, ShiftList
from planeops.tables import find_table


def parse(text: str) -> list[Listing] | None:
    """None if the text has no header of such a table."""
    with noting(aside=True):
        wide = find_table(text, is_atom_header)
    table = find_table(text, is_atom_header if wide and has_residues(wide) else is_header)
    return None if table is None else listings_of(table)


def write(shifts: ShiftList, path: Path) -> None:
    sequence, listed = shifts.sequence, {atom for _, atom in shifts.ppm}
    atoms = [*BACKBONE, *sorted(listed - set(BACKBONE))]
    rows = []
    for residue, found in shifts.by_residue().items():
        modified = residue - sequence.first in sequence.phosphorylated
        name = residue_name(sequence, residue) if modified else sequence.aa(residue)
        rows.append([residue, name, *(found.get(atom) for atom in atoms)])
    write_csv(path, ["residue", "aa", *atoms], rows)
