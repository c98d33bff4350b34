"""Read and write shift lists, whatever their format."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.exchange import (
    bare_shifts,
    nef,
    nmrstar,
    nmrstar2,
    nmrview,
    sparky,
    spreadsheet,
    talos,
    xeasy,
)
from planeops.exchange.assembly import assemble, check_named
from planeops.exchange.marks import parsed
from planeops.exchange.records import Listing
from planeops.exchange.shift_rows import listings_of
from planeops.files import write_text
from planeops.notes import note, noting, some
from planeops.protein.sequence import Sequence
from planeops.protein.sequence_file import read_sequence
from planeops.protein.shifts import ShiftList
from planeops.tables import sheets_of

_READERS: dict[str, Callable[[str], list[Listing]]] = {
    r"[ \t]*_nef_": nef.parse,
    r"[ \t]*_Atom_chem_shift\.": nmrstar.parse,
    r"[ \t]*_Chem_shift_value\b": nmrstar2.parse,
    r"[ \t]*(?-i:data_|save_)\S+[ \t]*$": lambda text: [],
} | {module.SHIFTS_MARK: module.parse for module in (talos, sparky, xeasy, nmrview)}
_WRITERS: dict[str, Callable[[ShiftList], str]] = {
    "nef": nef.render,
    "nmrstar": nmrstar.render,
    "sparky": sparky.render,
    "xeasy": xeasy.render,
    "talos": talos.render,
}
FORMATS = {
    ".nef": "nef",
    ".str": "nmrstar",
    ".star": "nmrstar",
    ".list": "sparky",
    ".prot": "xeasy",
    ".tab": "talos",
    ".csv": "csv",
}


def read_shifts(
    path: str | PathLike[str],
    *,
    chain: str | None = None,
    shift_list: str | None = None,
    sequence: Sequence | None = None,
) -> ShiftList:
    """Read NEF, NMR-STAR 3 or 2.1, Sparky, XEASY, TALOS, NMRView, or a table in text or Excel.

    An HSQC's peak list gives the H and N of its labelled peaks.
    `chain` and `shift_list` choose among several. `sequence` takes the place of the file's own,
    and must agree with it wherever there is a shift. The result's `notes` and `warnings` name
    whatever is not used.
    """
    with noting(path := Path(path)) as said:
        listings = _listings(path)
        if not any(each.records for each in listings or ()):
            from planeops.exchange.labelled_peaks import labelled_amides  # scipy is slow to import

            listings = [amides] if (amides := labelled_amides(path)) else listings
        shifts = _assembled(path, _choose(listings, chain, shift_list), sequence)
        check_named(shifts.sequence)
    return replace(shifts, notes=tuple(said.notes), warnings=tuple(said.warnings))


def shifts_in(path: Path, chain: str | None, shift_list: str | None) -> ShiftList:
    """As `read_shifts`, but the residues need have no types, and a peak list will not do."""
    return _assembled(path, _choose(_listings(path), chain, shift_list), None)


def _assembled(path: Path, listing: Listing, sequence: Sequence | None) -> ShiftList:
    beside = path.with_suffix(".seq")  # as XEASY and NMRView keep it
    unnamed = not all(record.name for record in listing.records)
    if unnamed and sequence is None and beside.is_file():
        sequence = read_sequence(beside, gaps=True)
    return assemble(listing, sequence, path.stem)


def write_shifts(shifts: ShiftList, path: str | PathLike[str], format: str | None = None) -> None:
    """Write in one of `FORMATS`, by default the suffix's. XEASY gets a .seq file beside it."""
    path = Path(path)
    format = format or FORMATS.get(path.suffix.lower())
    if format == "csv":
        spreadsheet.write(shifts, path)
    elif format in _WRITERS:
        write_text(path, _WRITERS[format](shifts))
    else:
        options = ", ".join(f"{name} ({suffix})" for suffix, name in FORMATS.items())
        raise PlaneopsError(f"{path}: planeops does not write this format. Use one of {options}.")
    if format == "xeasy":
        write_text(path.with_suffix(".seq"), xeasy.render_sequence(shifts.sequence))


def _listings(path: Path) -> list[Listing] | None:
    """None if it is no shift list. A workbook's sheets are lists, by their names."""
    sheets, listings, others = sheets_of(path), [], []
    for sheet, text in sheets.items():
        with noting(sheet and f"sheet {sheet}"):
            found = parsed(text, _READERS, spreadsheet.parse)
            if found is None and (table := bare_shifts.titled(text)):
                found = listings_of(table)
        listings += [replace(each, name=each.name or sheet) for each in found or ()]
        others += [sheet] if found is None else []
    if len(others) == len(sheets):
        return None
    if others:
        note(f"sheets without a table of shifts are not used: {some(others)}.")
    return listings


def _choose(listings: list[Listing] | None, chain: str | None, name: str | None) -> Listing:
    if listings is None:
        raise PlaneopsError(
            "it is no shift list that planeops knows. Give NEF, NMR-STAR, Sparky resonances, "
            "XEASY, TALOS, NMRView, an HSQC's peak list with labels, or a table with the columns "
            "residue, aa and one for each atom."
        )
    listings = [each for each in listings if each.records]
    if not listings:
        raise PlaneopsError("it holds no assigned shifts. Give a list of shifts, not of peaks.")
    chosen = [
        each for each in listings if chain in (None, each.chain) and name in (None, each.name)
    ]
    if len(chosen) == 1:
        if others := [" ".join(_options(each)) for each in listings if each is not chosen[0]]:
            note(f"the chains and lists that were not chosen are not used: {some(others)}.")
        return chosen[0]
    options = "".join(
        f"\n  {' '.join(_options(each)) or 'neither option'} ({len(each.records)} shifts)"
        for each in listings
    )
    cause = "it holds several chains or lists" if chosen else "it has no such chain or list"
    raise PlaneopsError(f"{cause}. Choose one of:{options}")


def _options(listing: Listing) -> list[str]:
    given = {"--list": listing.name, "--chain": listing.chain}
    return [f"{option} {value}" for option, value in given.items() if value]
