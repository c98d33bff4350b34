"""An HSQC's peak list as a series needs it: with its own heights, or as an assignment."""

import re
from pathlib import Path

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.exchange.assembly import assemble
from planeops.exchange.labels import Label, read_label
from planeops.exchange.peak_columns import heights_of, in_order
from planeops.exchange.peak_lists import chosen_list
from planeops.exchange.peak_rows import Peak
from planeops.exchange.records import Listing, Record
from planeops.exchange.shift_lists import shifts_in
from planeops.notes import note, noting, warn
from planeops.protein.shifts import ShiftList

AMIDE_ATOMS = "", "H", "HN", "N", "NH"


def read_hsqc_list(path: Path) -> tuple[Floats, Floats]:
    """H and N of each distinct peak, and its height as the list gives it, or NaN."""
    with noting(path):
        peaks = list({peak.ppm: peak for peak in _peaks(path)}.values())
        return _positions(peaks), heights_of(peaks)


def read_known(path: Path, chain: str | None = None, shift_list: str | None = None) -> ShiftList:
    """Any shift list, or the labels of an HSQC's peak list. Residues need have no types."""
    try:
        with noting(path):
            return shifts_in(path, chain, shift_list)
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


def _peaks(path: Path) -> list[Peak]:
    return chosen_list(path, "hsqc").peaks(None)


def _positions(peaks: list[Peak]) -> Floats:
    ppm, third = in_order(peaks, "hsqc", None)
    if third:
        raise PlaneopsError("it lists a 3D spectrum's peaks. Give those of an HSQC.")
    return ppm


def _from_labels(peaks: list[Peak], name: str) -> ShiftList:
    records, labels = [], list(map(_label, peaks))
    for label, ppm in zip(labels, _positions(peaks).tolist(), strict=True):
        if label:
            named = zip("HN", ppm, strict=True)
            records += [Record(label.number, label.name or None, *shift) for shift in named]
    if others := labels.count(None):
        note(f"{others} of its peaks have no backbone amide's label, and are not used.")
    return assemble(Listing(records), None, name)


def _label(peak: Peak) -> Label | None:
    """That of a backbone amide, as in G7N-H, G7H-G7N, 7.HN or A.7.GLY.H. A bare number is none."""
    for word in peak.words:
        parts = (word, *re.split(r"(?<=\w)-(?=[A-Za-z?])", word)[:1])
        for label in filter(None, map(read_label, parts)):
            if label.name or label.atom:
                return label if label.atom.upper() in AMIDE_ATOMS else None
    return None
