"""Sparky and POKY: resonance lists (`rl`) and peak lists (`lt`, `rp`)."""

import re
from itertools import takewhile
from pathlib import Path

from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.exchange.records import Listing, group_name, pseudo_name, records_of
from planeops.exchange.shift_rows import listings_of
from planeops.files import write_text
from planeops.protein.atoms import ISOTOPES
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.tables import Table, lines_of, number, worded

SHIFTS_MARK = r"[ \t]*\S+[ \t]+[HCNQM]\S*[ \t]+(1H|13C|15N)[ \t]+-?\d"
# Where tabs part the titles, but not the words of one, the list is an ordinary table.
PEAKS_MARK = r"[# \t]*((?:[a-z]+[ \t]+){0,3})w1(?: +w2\b|\tw2\b(?=.*(?:data|fit|lw\d)\t))"
_TITLE = r"(?:(?:data|fit|dev)[ \t])?[^\s(]+(?:[ \t]?\((?:hz|ppm)\)| ?%)?"
_DECIMAL = r"[+-]?\d*[.,]\d+(?:[eE][+-]?\d+)?"
_HEIGHTS = ("data height", "height", "fit height", "intensity", "s/n")


def parse(text: str) -> list[Listing]:
    rows = ((place, line.split()) for place, line in lines_of(text))
    rows = ((p, [*w[:4], " ".join(w[4:])] if w[4:] else w) for p, w in rows if _is_resonance(w))
    titles = ["Group", "Atom", "Nuc", "Shift", "SDev and Assignments"]
    return listings_of(worded(titles, rows, 4), unplaced=".*")


def peaks(text: str) -> list[Peak]:
    header = re.search(f"^{PEAKS_MARK}.*", text, re.IGNORECASE | re.MULTILINE)
    assert header
    found = list(re.finditer(_TITLE, header[0].lower().replace("#", " ")))
    labels = len(header[1].split())
    titles = [title for title in found[labels:] if title[0] != "note"]
    axes = sum(bool(re.fullmatch(r"w\d(\s?\(ppm\))?", title[0])) for title in titles)
    cells = {
        place: _cells(line, labels, axes, titles[axes:])
        for place, line in lines_of(text, header)
        if line.split() != header[0].split()
    }
    table = Table(["assignment", *(" ".join(title[0].split()) for title in titles)], cells)
    heights = (k for k in map(table.find, _HEIGHTS) if k and table.numbers(k))
    return peaks_of(table, range(1, axes + 1), next(heights, None), table.find("volume"))


def _is_resonance(words: list[str]) -> bool:
    return bool(words) and words[0].lower() != "group"


def _cells(line: str, labels: int, axes: int, titles: list[re.Match[str]]) -> list[str]:
    """A peak's label, its positions, and a cell for each of the further `titles`."""
    words = list(re.finditer(r"\S+", line))
    lead = list(takewhile(lambda word: not re.fullmatch(_DECIMAL, word[0]), words[:labels]))
    ppm = [word[0] for word in words[len(lead) :]] + [""] * axes
    rest = [word for word in words[len(lead) + axes :] if number(word[0]) is not None]
    if len(rest) == len(titles):
        others = [word[0] for word in rest]
    else:  # what was not measured is left blank, so only alignment tells the columns apart
        others = [
            next((w[0] for w in rest if w.start() < title.end() and title.start() < w.end()), "")
            for title in titles
        ]
    return [" ".join(word[0] for word in lead), *ppm[:axes], *others]


def render(shifts: ShiftList) -> str:
    lines = [f"{'Group':>7} {'Atom':>6} {'Nuc':>5} {'Shift':>9} {'SDev':>7} Assignments", ""]
    for record in records_of(shifts):
        group, atom = _group(shifts.sequence, record.residue), pseudo_name(record.atom)
        nucleus = ISOTOPES.get(record.atom[0], "1H")
        shift = f"{record.ppm:9.4f} {record.error or 0:7.3f}"
        lines.append(f"{group:>7} {atom:>6} {nucleus:>5} {shift} {1:6d}")
    return "\n".join(lines) + "\n"


def write_peaks(peak_list: PeakList, path: Path, sequence: Sequence) -> None:
    """A line a peak. Sparky gives it one assignment, so any others go in its note."""
    peaks = peak_list.distinct()
    axes = "".join(f"{f'w{k}':>11}" for k in range(1, len(peak_list.nuclei) + 1))
    heights = all(peak.height is not None for peak in peak_list.peaks)
    titles = "   Data Height" if heights else ""
    titles += "  Note" if any(peak[1:] for peak in peaks) else ""
    lines = [f"{'Assignment':>24}{axes}{titles}", ""]
    for peak, *others in peaks:
        position = "".join(f" {ppm:10.4f}" for ppm in peak.ppm)
        height = f" {peak.height:13.6g}" if heights else ""
        also = "  also:" + ",".join(_assignment(x, sequence) for x in others) if others else ""
        lines.append(f"{_assignment(peak, sequence):>24}{position}{height}{also}")
    write_text(path, "\n".join(lines) + "\n")


def _assignment(peak: AssignedPeak, sequence: Sequence) -> str:
    return "-".join(
        _group(sequence, atom[0]) + pseudo_name(group_name(sequence.aa(atom[0]), atom[1]))
        if atom
        else "?"
        for atom in peak.assignments
    )


def _group(sequence: Sequence, residue: int) -> str:
    """A hyphen parts the axes of an assignment, so a tilde stands for a minus sign."""
    return sequence.label(residue).replace("-", "~")
