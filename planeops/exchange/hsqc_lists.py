"""An HSQC's peak list as a series needs it: with its own heights, or as an assignment."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from planeops.arrays import Floats
from planeops.certainty import CONFIDENT, SHOWN
from planeops.errors import PlaneopsError
from planeops.exchange.assembly import assemble
from planeops.exchange.labelled_peaks import (
    amide_label,
    amide_positions,
    hsqc_peaks,
    labelled_amides,
)
from planeops.exchange.labels import letter
from planeops.exchange.peak_columns import heights_of, in_order
from planeops.exchange.shift_lists import shifts_in
from planeops.notes import note, noting, some, warn
from planeops.protein.sequence import UNKNOWN
from planeops.protein.shifts import ShiftList
from planeops.series.known import label
from planeops.tables import column_key, number, read_table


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
            ppm, third = in_order(peaks := hsqc_peaks(path), "hsqc", None)
        names = "HN" if not third else ("H", "N", {"13C": "C", "15N": "N2"}.get(third, "H2"))
        labels = map(amide_label, peaks)
        texts = (f"{letter(x.name or UNKNOWN)}{x.number}" if x else "" for x in labels)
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
        peaks = list({peak.ppm: peak for peak in hsqc_peaks(path)}.values())
        return amide_positions(peaks), heights_of(peaks)


def read_known(path: Path, chain: str | None = None, shift_list: str | None = None) -> ShiftList:
    """Any shift list, or the labels of an HSQC's peak list. Residues need have no types."""
    try:
        with noting(path):
            return _only_sure(shifts_in(path, chain, shift_list), path)
    except PlaneopsError:
        with noting(path):
            if amides := labelled_amides(path):
                return assemble(amides, None, path.stem)
        raise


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
