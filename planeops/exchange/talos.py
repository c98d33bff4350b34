"""The shift table of TALOS-N, an NMRPipe table with the sequence in its head."""

import re
import textwrap

from planeops.errors import PlaneopsError
from planeops.exchange import nmrpipe
from planeops.exchange.own_sequence import with_letters
from planeops.exchange.records import Listing
from planeops.exchange.shift_rows import listings_of
from planeops.protein.shifts import ShiftList

SHIFTS_MARK = r"[ \t]*VARS[ \t]"
COLUMNS = ("RESID", "RESNAME", "ATOMNAME", "SHIFT")
ATOMS = ("H", "N", "CA", "CB", "C", "HA", "HA2", "HA3")
OXIDISED_CB = 35.0  # ppm; TALOS wants a cysteine in a disulfide in lower case


def parse(text: str) -> list[Listing]:
    table = nmrpipe.table_of(text)
    if missing := [column for column in COLUMNS if column not in table.titles]:
        raise PlaneopsError(f"its VARS line has no {missing[0]}. Add that column.")
    letters, first = "".join("".join(_data("SEQUENCE", text)).split()), _data("FIRST_RESID", text)
    if first and not re.fullmatch(r"-?[0-9]{1,9}", first[0]):
        raise PlaneopsError(f"its FIRST_RESID is {first[0][:40]!r}. Write a whole number.")
    listings = listings_of(table)
    if len(listings) != 1:
        return listings
    return [with_letters(listings[0], letters, int(first[0]) if first else 1, "DATA SEQUENCE")]


def _data(key: str, text: str) -> list[str]:
    return re.findall(rf"^[ \t]*DATA[ \t]+{key}[ \t]+(.*\S)", text, re.MULTILINE)


def render(shifts: ShiftList) -> str:
    sequence = shifts.sequence
    letters = "".join(
        "c" if aa == "C" and shifts.ppm.get((number, "CB"), 0) > OXIDISED_CB else aa
        for number, aa in zip(sequence.numbers, sequence.letters, strict=True)
    )
    lines = ["REMARK Backbone shifts from planeops", "", f"DATA FIRST_RESID {sequence.first}", ""]
    for row in textwrap.wrap(letters, 50):
        lines.append("DATA SEQUENCE " + " ".join(textwrap.wrap(row, 10)))
    lines += ["", "VARS   " + " ".join(COLUMNS), "FORMAT %4d %1s %4s %9.4f", ""]
    for aa, (residue, found) in zip(letters, shifts.by_residue().items(), strict=True):
        if aa == "G" and "HA" in found:
            found["HA2"] = found["HA3"] = found.pop("HA")
        lines += [
            f"{residue:4d} {aa} {'HN' if atom == 'H' else atom:>4} {found[atom]:9.4f}"
            for atom in ATOMS
            if atom in found
        ]
    return "\n".join(lines) + "\n"
