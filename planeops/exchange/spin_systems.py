"""Tables of spin systems: a row an amide, under titles such as H, N, CA and CA-1."""

import re
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.mapping.model.evidence import LADDERS, Reading, Shift, SpinSystem
from planeops.tables import Row, column_key, read_table

MAX_SYSTEMS = 5000
# ppm. A table states no errors; two values of one shift then differ by about 0.1 ppm in carbon.
ERRORS = {"CA": 0.08, "CB": 0.08, "C": 0.05, "HA": 0.015}
# ppm. Wide enough for side chains and mispicked peaks: outside lies only a misplaced column.
RANGES = {"H": (3, 15), "N": (60, 180), "CA": (5, 95), "CB": (5, 95), "C": (150, 200), "HA": (0, 8)}
PLACEHOLDERS = (0.0, 999.0, 9999.0, -999.0, -9999.0)

_SPELLINGS = {"CA": ["CA"], "CB": ["CB"], "C": ["C", "CO", "C'"], "HA": ["HA"]}
_BEFORE = ("-1", "(i-1)", " (i-1)", "i-1", " i-1", "_i-1", "m1", "_m1", "_prev", "_before")
_OWN = ("(i)", " (i)", "_i", " i")
ALIASES = {"1H": "H", "15N": "N"} | {
    spelling + ending: atom + side
    for atom, spellings in _SPELLINGS.items()
    for spelling in spellings
    for side, endings in (("-1", _BEFORE), ("", _OWN))
    for ending in endings
}


def read_spin_systems(path: Path) -> tuple[SpinSystem, ...]:
    """Read a table, or that of MARS. Rows without an amide, such as prolines', are left out."""
    table = read_table(path, ["H", "N"], ALIASES, row_names=_is_mars(read_text(path)))
    known = {column_key(atom + side) for atom in LADDERS for side in ("", "-1")}
    for column in table.columns:
        if column not in known and re.match(r"(c[abo']?|ha)(?![a-z]{2})", column):
            raise PlaneopsError(
                f"{path} has a column {column!r}, whose residue is not clear. Use titles such as "
                "CA for the amide's own residue and CA-1 for the one before, or remove the column."
            )
    systems = []
    for row in table.rows:
        h, n = _ppm(row, "H"), _ppm(row, "N")
        if h is not None and n is not None:
            systems.append(SpinSystem(h, n, (Reading(_shifts(row, ""), _shifts(row, "-1")),)))
    if not any(system.readings[0].own or system.readings[0].before for system in systems):
        raise PlaneopsError(
            f"{path} has no amide with a carbon or HA shift. Give a row for each amide, under the "
            "titles H, N, CA, CB, C, CA-1, CB-1 and C-1."
        )
    if len(systems) > MAX_SYSTEMS:
        raise PlaneopsError(f"{path} has over {MAX_SYSTEMS} rows. Give one for each amide.")
    return tuple(systems)


def _is_mars(text: str) -> bool:
    """MARS begins each row with the spin system's name, and gives that column no title."""
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    headers = [
        k for k, line in enumerate(lines) if {"n", "h"} <= set(map(column_key, line.split()))
    ]
    if not headers or re.search(r"\S\t\t|[;|]", text):  # then a cell may be empty
        return False
    header, *rows = (len(line.split()) for line in lines[headers[0] :])
    return 2 * rows.count(header + 1) > len(rows)


def _shifts(row: Row, side: str) -> dict[str, Shift]:
    found = {atom: _ppm(row, atom, side) for atom in LADDERS}
    return {atom: Shift(ppm, ERRORS[atom]) for atom, ppm in found.items() if ppm is not None}


def _ppm(row: Row, atom: str, side: str = "") -> float | None:
    ppm, (low, high) = row.number(atom + side), RANGES[atom]
    if ppm is None or ppm in PLACEHOLDERS:
        return None
    if not low <= ppm <= high:
        raise row.error(
            f"{atom}{side} is {ppm:g} ppm, far from any such shift. Check the columns' titles."
        )
    return ppm
