"""From a table to shifts: a row a shift, or a row a residue and a column an atom.

Every format's columns are known by the same titles, be they STAR tags or a spreadsheet's.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from planeops.errors import PlaneopsError
from planeops.exchange.labels import LETTERS, UNPLACED, Label, read_label, style_of
from planeops.exchange.records import Listing, Record
from planeops.exchange.titles import Title, atom_columns, is_harmless
from planeops.notes import warn
from planeops.tables import Row, Table, number, sound
from planeops.tables.table import mostly

# What titles mean, with their words run together. Of several, the first in this order counts.
TITLES = {
    role: titles.split()
    for role, titles in {
        "residue": "sequencecode compindexid residueseqcode seqid residue res resid resnum resno "
        "resnr resi residuenumber residuenum residueno residuenr residueid residueindex residue# "
        "res# sequencenumber sequenceno seqcode seqnum seqno seq group nmrresidue nmratom "
        "resonance assignment assign aminoacid aa name label pos position num no nr number index "
        "# id",
        "name": "residuename resname residuetype restype compid residuelabel resn aminoacid aa "
        "aatype aminoacidtype residue res type label name code seq sequence",
        "atom": "atomname atomid atom assignname atomtype nucleus name",
        "shift": "shift chemicalshift chemshift chemshiftvalue shiftvalue value val cs d delta",
        "chain": "chaincode entityassemblyid chain chainid chainname nmrchain asymid authasymid "
        "segname segid segment subunit protomer monomer molecule mol entityid entity",
        "list": "assignedchemshiftlistid shiftlist chemicalshiftlist list entryid",
        "author": "authseqid residueauthorseqcode",
        "ambiguity": "ambiguitycode chemshiftambiguitycode ambiguity",
        "error": "valueuncertainty valerr chemshiftvalueerror",
    }.items()
}
# STAR's tags that only count the rows, or repeat what the residue and the atom's name have said.
REPEATS = {"element", "isotopenumber", "atomtype", "atomisotopenumber", "id", "atomshiftassignid"}
REPEATS |= {"seqid", "entityid", "entryid"}
NOT_ONLY_NAMES = "ABCDEGHILNT"  # also chains, elements and kinds of secondary structure
AMBIGUOUS = ("2", "3")  # the BMRB's codes for geminal atoms and for the two sides of a ring
_PAIR = re.compile(r"(-?\d+\.\d+)\s*[,;/ ]\s*(-?\d+\.\d+)")  # a methylene's, as papers print it

Cell = tuple[Listing, Label, str, Row]  # and the key of its atom's column


def is_header(titles: list[str]) -> bool:
    parsed = [Title.of(title) for title in titles]
    placed = any(title.key in TITLES["residue"] for title in parsed)
    return placed and any(title.atoms or _is_shift(title) for title in parsed)


def is_atom_header(titles: list[str]) -> bool:
    """Residues need no title, as under a heading that spans the atoms."""
    atoms = {Title.of(title).atoms for title in titles} - {()}
    return len(atoms) > 1 and all(number(title) is None for title in titles)


def has_residues(table: Table) -> bool:
    titled = titled_columns(table)
    return "residue" in titled | _untitled(table, titled)


def listings_of(table: Table, *, unplaced: str = UNPLACED, numbered: bool = False) -> list[Listing]:
    """One for each chain of each list. A label that matches `unplaced` may be no residue's."""
    if not (table.cells or table.faults):
        return []
    columns = _columns(table)
    atoms = {} if "shift" in columns else _atoms(table, columns)
    style = style_of(table.filled(columns["residue"]) if "residue" in columns else ())
    style["numbered"] |= numbered
    listings: dict[tuple[str, str], Listing] = {}
    skipped: list[str] = []
    offsets: dict[int, set[int]] = {}

    def cells(row: Row) -> list[Cell]:
        text = row.text("residue")
        label = None if re.match("[@#]", row.text("chain")) else read_label(text, **style)
        if label is None:
            if not re.fullmatch(unplaced, text) and not re.match("[@#]", row.text("chain")):
                raise row.error(f"{text[:40]!r} is no residue. Write it like 12, A12 or Ala12.")
            skipped.extend([text or row.place] if any(map(row.text, atoms or ["shift"])) else [])
            return []
        label = label._replace(name=row.text("name") or label.name)
        key = row.text("list"), row.text("chain") or label.chain
        listing = listings.setdefault(key, Listing([], {}, *key, skipped))
        if label.name:
            listing.residues.setdefault((label.number, label.insertion), label.name)
        if re.fullmatch(r"-?[0-9]{1,9}", row.text("author")):
            offsets.setdefault(id(listing), set()).add(int(row.text("author")) - label.number)
        return [(listing, label, key, row) for key in atoms or ["shift"] if row.text(key)]

    repeats = {f"repeats {k}": k for k, x in enumerate(table.titles) if Title.of(x).key in REPEATS}
    rows = table.read(
        repeats | columns | atoms, cells, is_harmless if atoms else lambda title: True
    )
    placed = ((f"{c[3].place}, {c[2]}" if atoms else c[3].place, c) for row in rows for c in row)
    for listing, records in sound(placed, lambda cell: (cell[0], list(_records(*cell[1:])))):
        listing.records += records
    found = [_as_authors(each, offsets.get(id(each), set())) for each in listings.values()]
    return (
        found if len({name for name, _ in listings}) > 1 else [replace(f, name="") for f in found]
    )


def _is_shift(title: Title) -> bool:
    return title.key in TITLES["shift"] or (title.unit == "ppm" and not title.core)


def titled_columns(table: Table) -> dict[str, int]:
    """By role. One title may have several: "residue" heads numbers, names or both."""
    titles = [Title.of(title) for title in table.titles]
    columns: dict[str, int] = {}
    for role, keys in TITLES.items():
        titled = [k for key in keys for k, title in enumerate(titles) if title.key == key]
        titled += [k for k, title in enumerate(titles) if role == "shift" and _is_shift(title)]
        fitting = (k for k in titled if k not in columns.values() and _suits(role, table.filled(k)))
        if (k := next(fitting, None)) is not None:
            columns[role] = k
    return columns


def _untitled(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """Those that no title gives. Residues are told by their labels, or by a name and a number."""

    def first(among: Iterable[int], suits: Callable[[str], object]) -> int | None:
        free = (k for k in among if 0 <= k < len(table.titles) and k not in columns.values())
        return next((k for k in free if mostly(table.filled(k), suits)), None)

    every, found = range(len(table.titles)), {}
    if "residue" not in columns:
        found["residue"] = first(every, _is_named)
    residue = columns.get("residue", found.get("residue"))
    if residue is None or not mostly(table.filled(residue), _is_named):
        varied = (k for k in every if set(table.filled(k)) - set(NOT_ONLY_NAMES))
        found["name"] = first(varied, lambda text: text.upper() in LETTERS)
    name = columns.get("name", found.get("name"))
    if residue is None and name is not None:
        found["residue"] = first((name - 1, name + 1), re.compile(r"-?\d+").fullmatch)
    return {role: k for role, k in found.items() if k is not None and role not in columns}


def _is_named(text: str) -> bool:
    return bool((label := read_label(text)) and label.name)


def _columns(table: Table) -> dict[str, int]:
    columns = titled_columns(table)
    for role, k in _untitled(table, columns).items():
        columns[role] = k
        warn(f"column {k + 1} is taken for {'amino acids' if role == 'name' else 'residues'}.")
    if "residue" not in columns:
        raise PlaneopsError("it has no column of residue numbers. Add one, titled residue.")
    labels = (read_label(text) for text in table.filled(columns["residue"]))
    if "shift" not in columns or not ("atom" in columns or any(x and x.atom for x in labels)):
        return {role: k for role, k in columns.items() if role not in ("atom", "shift")}
    return columns


def _suits(role: str, cells: list[str]) -> bool:
    """Whether a column's cells could be those of the role that its title suggests."""
    if role == "name":
        return any(cell.upper().rstrip("+-") in LETTERS for cell in cells)
    pattern = {"residue": r".*\d", "atom": r"\d*[A-Za-z]"}.get(role, ".")
    return any(re.match(pattern, cell) for cell in cells)


def _atoms(table: Table, taken: dict[str, int]) -> dict[str, int]:
    """A row's own atoms. Those of its neighbours have their own rows."""
    found = {key: k for key, k in atom_columns(table).items() if k not in taken.values()}
    if others := [f"'{table.titles[k]}'" for (_, offset), k in found.items() if offset]:
        warn(f"shifts of a row's neighbours are not used: {', '.join(others)}.")
    return {atom: k for (atom, offset), k in found.items() if not offset}


def _records(label: Label, key: str, row: Row) -> Iterator[Record]:
    atom = (row.text("atom") or label.atom) if key == "shift" else key
    if not atom:
        raise row.error("its shift has no atom. Name one, or remove the row.")
    shifts = {atom: row.text(key)}
    if (pair := _PAIR.fullmatch(row.text(key))) and re.fullmatch(r"[HC][A-Z]\d?", atom):
        shifts = {f"{atom}x": pair[1], f"{atom}y": pair[2]}
    for name, text in shifts.items():
        if (ppm := number(text)) is None:
            raise PlaneopsError(f"{text[:40]!r} is not a number. Give a shift in ppm, or nothing.")
        ambiguous = row.text("ambiguity") in AMBIGUOUS
        error = number(row.text("error")) or None
        yield Record(label.number, label.name or None, name, ppm, ambiguous, label.insertion, error)


def _as_authors(listing: Listing, offsets: set[int]) -> Listing:
    """In the authors' numbers in place of the BMRB's, if theirs too run without a gap."""
    if len(offsets) > 1:
        warn("the authors' residue numbers have gaps, so the BMRB's are used.")
    if len(offsets) != 1:
        return listing
    [step] = offsets
    records = [replace(record, residue=record.residue + step) for record in listing.records]
    residues = {(n + step, code): name for (n, code), name in listing.residues.items()}
    return replace(listing, records=records, residues=residues, author_offset=step)
