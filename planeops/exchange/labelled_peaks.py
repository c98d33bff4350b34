"""An HSQC's peak list, whose labels make it a list of the amides' shifts."""

import re
from pathlib import Path

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.exchange.labels import Label, read_label
from planeops.exchange.peak_columns import in_order
from planeops.exchange.peak_lists import chosen_list
from planeops.exchange.peak_rows import Peak
from planeops.exchange.records import Listing, Record
from planeops.notes import note, noting, warn

AMIDE_ATOMS = "", "H", "HN", "N", "NH"


def hsqc_peaks(path: Path) -> list[Peak]:
    return chosen_list(path, "hsqc").peaks(None)


def amide_positions(peaks: list[Peak]) -> Floats:
    ppm, third = in_order(peaks, "hsqc", None)
    if third:
        raise PlaneopsError("it is the peak list of a 3D spectrum. Give that of an HSQC.")
    return ppm


def labelled_amides(path: Path) -> Listing | None:
    """None if it is no peak list, or none of its peaks has an amide's label."""
    try:
        with noting(aside=True) as said:
            peaks = hsqc_peaks(path)
    except PlaneopsError:
        return None
    records, labels = [], list(map(amide_label, peaks))
    if not any(labels):
        return None
    for text in said.warnings:
        warn(text)
    for each, ppm in zip(labels, amide_positions(peaks).tolist(), strict=True):
        if each:
            named = zip("HN", ppm, strict=True)
            records += [Record(each.number, each.name or None, *shift) for shift in named]
    if others := labels.count(None):
        note(f"{others} of its peaks have no backbone amide's label, and are not used.")
    return Listing(records)


def amide_label(peak: Peak) -> Label | None:
    """That of a backbone amide, as in G7N-H, G7H-G7N, 7.HN or A.7.GLY.H. A bare number is none."""
    for word in peak.words:
        parts = (word, *re.split(r"(?<=\w)-(?=[A-Za-z?])", word)[:1])
        for found in filter(None, map(read_label, parts)):
            if found.name or found.atom:
                return found if found.atom.upper() in AMIDE_ATOMS else None
    return None
