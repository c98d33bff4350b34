"""Tables of spin systems: a row an amide, under titles such as H, N, CA and CA-1."""

from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.exchange.records import is_placeholder
from planeops.exchange.titles import Title, atom_columns, is_harmless
from planeops.mapping.model.evidence import SEQUENTIAL, Shift, ShiftHypothesis, SpinSystem
from planeops.notes import note, noting, some, warn
from planeops.tables import PassedOver, Row, Table, find_table, sheets_of

MAX_SYSTEMS = 5000
# ppm. A table states no errors; two values of one shift then differ by about 0.1 ppm in carbon.
ERRORS = {"CA": 0.08, "CB": 0.08, "C": 0.05, "HA": 0.015}
# ppm. Wide enough for side chains and mispicked peaks: outside lies only a misplaced value.
RANGES = {"H": (3, 15), "N": (60, 180), "CA": (5, 95), "CB": (5, 95), "C": (150, 200), "HA": (0, 8)}
SIDES = {0: "", -1: "-1"}


def read_spin_systems(path: Path) -> tuple[SpinSystem, ...]:
    """Read a table, or that of MARS. Rows without an amide, such as prolines', are left out."""
    with noting(path):
        table = _table(path)
        systems = table.read(_columns(table), _system, is_harmless)
        if not any(system.hypotheses[0].own or system.hypotheses[0].before for system in systems):
            raise PlaneopsError(
                "it has no amide with a carbon or HA shift. Give a row for each amide, under the "
                "titles H, N, CA, CB, C, CA-1, CB-1 and C-1."
            )
        if len(systems) > MAX_SYSTEMS:
            raise PlaneopsError(f"it has over {MAX_SYSTEMS} rows. Give one for each amide.")
    return tuple(systems)


def holds_spin_systems(path: Path) -> bool:
    """Whether it has a header with an amide, and shifts of the residue before."""
    tables = filter(None, (find_table(text, _is_header) for text in sheets_of(path).values()))
    titles = (Title.of(title) for table in tables for title in table.titles)
    return any(title.atoms and title.offset == -1 for title in titles)


def _is_header(titles: list[str]) -> bool:
    amide = [atoms for title in titles if {"H", "N"} & {*(atoms := Title.of(title).atoms)}]
    return len(amide) > 1


def _table(path: Path) -> Table:
    sheets = sheets_of(path)
    tables = {name: t for name, text in sheets.items() if (t := find_table(text, _is_header))}
    if not tables:
        raise PlaneopsError("it has no header that names H and N. Begin the table with one.")
    if len(tables) > 1:
        raise PlaneopsError(f"its sheets {some(tables)} each hold amides. Keep one.")
    if others := sheets.keys() - tables.keys():
        note(f"sheets without a table of amides are not used: {some(sorted(others))}.")
    return next(iter(tables.values()))


def _columns(table: Table) -> dict[str, int]:
    wanted = {("H", 0), ("N", 0), *((atom, side) for atom in SEQUENTIAL for side in SIDES)}
    found = atom_columns(table)
    if others := [f"'{table.titles[k]}'" for key, k in found.items() if key not in wanted]:
        warn(
            f"only {', '.join(SEQUENTIAL)} of an amide's own residue and the one before are used, "
            f"and not {', '.join(others)}."
        )
    return {atom + SIDES[side]: k for (atom, side), k in found.items() if (atom, side) in wanted}


def _system(row: Row) -> SpinSystem:
    h, n = _ppm(row.number("H")), _ppm(row.number("N"))
    if h is None or n is None:
        raise PassedOver("there is no amide.")
    found = {key: _ppm(row.optional(key)) for key in row.cells if key not in ("H", "N")}
    shifts = {key: ppm for key, ppm in (found | {"H": h, "N": n}).items() if ppm is not None}
    far = [key for key, ppm in shifts.items() if not _is_possible(key, ppm)]
    # Several show that the row has slipped under other titles.
    if far[1:] or {*far} & {"H", "N"}:
        raise row.error(f"{far[0]} is {shifts[far[0]]:g} ppm, far from any such shift.")
    for key in far:
        row.lost[key] = f"{shifts.pop(key):g} ppm is far from any such shift"
    own, before = (
        {a: Shift(shifts[a + side], ERRORS[a]) for a in SEQUENTIAL if a + side in shifts}
        for side in SIDES.values()
    )
    return SpinSystem(h, n, (ShiftHypothesis(own, before),))


def _ppm(value: float | None) -> float | None:
    if value is not None and is_placeholder(value):
        note("0, 999 and the like are taken to mean no shift.")
        return None
    return value


def _is_possible(key: str, ppm: float) -> bool:
    low, high = RANGES[key.removesuffix("-1")]
    return low <= ppm <= high
