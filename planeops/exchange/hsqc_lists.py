"""An HSQC's peak list as a series needs it: with its own heights, or as an assignment."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from planeops.arrays import Floats
from planeops.certainty import CONFIDENT, SHOWN
from planeops.errors import PlaneopsError
from planeops.exchange.assembly import assemble
from planeops.exchange.labels import Label, letter, read_label
from planeops.exchange.peak_columns import heights_of, in_order
from planeops.exchange.peak_lists import chosen_list
from planeops.exchange.peak_rows import Peak
from planeops.exchange.records import Listing, Record
from planeops.exchange.shift_lists import shifts_in
from planeops.notes import note, noting, some, warn
from planeops.protein.sequence import UNKNOWN
from planeops.protein.shifts import ShiftList
from planeops.series.known import label
from planeops.tables import column_key, number, read_table

AMIDE_ATOMS = "", "H", "HN", "N", "NH"


class Listed(NamedTuple):
    ppm: Mapping[str, float]  # by the name of the axis
    label: str


def read_listed(path: Path) -> list[Listed]:
    """The amides of a shift list, or else the peaks of a 2D or 3D list, to be marked."""
    try:
        with noting(path):
            shifts = shifts_in(path, None, None)
    except PlaneopsError:
        with noting(path):
            ppm, third = in_order(peaks := _peaks(path), "hsqc", None)
        names = "HN" if not third else ("H", "N", {"13C": "C", "15N": "N2"}.get(third, "H2"))
        texts = (f"{letter(x.name or UNKNOWN)}{x.number}" if x else "" for x in map(_label, peaks))
        rows = zip(ppm.tolist(), (text.removeprefix(UNKNOWN) for text in texts), strict=True)
        return [Listed(dict(zip(names, row, strict=False)), text) for row, text in rows]
    amides = ((n, x) for n, x in shifts.by_residue().items() if "H" in x and "N" in x)
    doubtful = _doubtful(path)
    if guesses := [n for n, chance in doubtful.items() if chance < SHOWN]:
        with noting(path):
            note(f"residues whose probability is below {SHOWN} are not shown: {some(guesses)}.")
    return [
        Listed({a: x[a] for a in "HN"}, label(shifts.sequence, n, doubtful.get(n, 1)))
        for n, x in amides
        if n not in guesses
    ]


def read_hsqc_list(path: Path) -> tuple[Floats, Floats]:
    """H and N of each distinct peak, and its height as the list gives it, or NaN."""
    with noting(path):
        peaks = list({peak.ppm: peak for peak in _peaks(path)}.values())
        return _positions(peaks), heights_of(peaks)


def read_known(path: Path, chain: str | None = None, shift_list: str | None = None) -> ShiftList:
    """Any shift list, or the labels of an HSQC's peak list. Residues need have no types."""
    try:
        with noting(path):
            return _only_sure(shifts_in(path, chain, shift_list), path)
    except PlaneopsError as error:
        try:
            with noting(path, aside=True) as said:
                peaks = _peaks(path)
        except PlaneopsError:
            raise error from None
        if not any(map(_label, peaks)):
            raise
    for text in said.warnings:
        warn(text)
    with noting(path):
        return _from_labels(peaks, path.stem)


def _only_sure(shifts: ShiftList, path: Path) -> ShiftList:
    if doubtful := _doubtful(path):
        warn(f"residues whose probability is below {CONFIDENT} are not used: {some(doubtful)}.")
    return shifts.only(set(shifts.sequence.numbers) - set(doubtful))


def _doubtful(path: Path) -> dict[int, float]:
    """Our own tables have doubtful guesses too, which must not come back as knowledge."""
    try:
        with noting(aside=True):
            table = read_table(path, ("residue", "probability"))
    except PlaneopsError:
        return {}
    rows = (dict(zip(map(column_key, table.titles), x, strict=False)) for x in table.cells.values())
    stated = ((number(row.get("residue", "")), number(row.get("probability", ""))) for row in rows)
    return {int(n): p for n, p in stated if n is not None and p is not None and p < CONFIDENT}


def _peaks(path: Path) -> list[Peak]:
    return chosen_list(path, "hsqc").peaks(None)


def _positions(peaks: list[Peak]) -> Floats:
    ppm, third = in_order(peaks, "hsqc", None)
    if third:
        raise PlaneopsError("it lists a 3D spectrum's peaks. Give those of an HSQC.")
    return ppm


def _from_labels(peaks: list[Peak], name: str) -> ShiftList:
    records, labels = [], list(map(_label, peaks))
    for each, ppm in zip(labels, _positions(peaks).tolist(), strict=True):
        if each:
            named = zip("HN", ppm, strict=True)
            records += [Record(each.number, each.name or None, *shift) for shift in named]
    if others := labels.count(None):
        note(f"{others} of its peaks have no backbone amide's label, and are not used.")
    return assemble(Listing(records), None, name)


def _label(peak: Peak) -> Label | None:
    """That of a backbone amide, as in G7N-H, G7H-G7N, 7.HN or A.7.GLY.H. A bare number is none."""
    for word in peak.words:
        parts = (word, *re.split(r"(?<=\w)-(?=[A-Za-z?])", word)[:1])
        for found in filter(None, map(read_label, parts)):
            if found.name or found.atom:
                return found if found.atom.upper() in AMIDE_ATOMS else None
    return None
