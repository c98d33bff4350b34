"""XEASY and CYANA: peaks, and an atom list (.prot), whose residues are in a .seq file beside it."""

import re

from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.exchange.peaks import PeakList
from planeops.exchange.records import Listing, pseudo_name, records_of, residue_name
from planeops.exchange.shift_rows import listings_of
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.tables import Table, lines_of, worded

_DECIMAL = r"[+-]?\d*[.,]\d+(?:[eE][+-]?\d+)?"
# Number, positions, colour, kind of spectrum, volume and the rest.
_PEAK = rf"[ \t]*\d+((?:[ \t]+{_DECIMAL}){{2,4}})[ \t]+\d+[ \t]+[A-Za-z?-][ \t]+(\S+)(.*)"
PEAKS_MARK = rf"#[ \t]*Number[ \t]+of[ \t]+dimensions|{_PEAK}"
SHIFTS_MARK = rf"[ \t]*\d+([ \t]+{_DECIMAL}){{2}}[ \t]+[A-Z]\S*[ \t]+[A-Z]?-?\d+(\s|$)"


def peaks(text: str) -> list[Peak]:
    lines = dict(lines_of(text))
    found = {place: peak for place, line in lines.items() if (peak := re.match(_PEAK, line))}
    axes = max((len(peak[1].split()) for peak in found.values()), default=2)
    rows = [(place, [*peak[1].split(), peak[2], peak[3].strip()]) for place, peak in found.items()]
    table = worded([*(f"w{k + 1}" for k in range(axes)), "volume", "assignments"], rows, axes + 2)
    # A peak's further assignments have lines of their own, without positions.
    faults = {
        place: "it is not an XEASY peak. Give number, positions, colour, type and volume."
        for place, line in lines.items()
        if place not in found and re.search(_DECIMAL, line.partition("#")[0])
    }
    return peaks_of(
        Table(table.titles, table.cells, {**table.faults, **faults}), range(axes), None, axes
    )


def parse(text: str) -> list[Listing]:
    titles = ["serial", "shift", "error", "atom", "chain", "residue", "residue name", "remark"]
    return listings_of(worded(titles, ((p, _cells(line)) for p, line in lines_of(text)), 6))


def _cells(line: str) -> list[str]:
    """CYANA may put the chain before the residue's number, and Rosetta its name after it."""
    words = re.split(r"\s#", line)[0].split()
    if len(words) < 5:
        return words
    chain = words[4][0] if words[4][0].isalpha() else ""
    name = words.pop(5) if words[5:] and words[5].isalpha() else ""
    return [*words[:4], chain, words[4].removeprefix(chain), name, " ".join(words[5:])]


def render(shifts: ShiftList) -> str:
    return "".join(
        f"{index:5d} {r.ppm:9.4f} {r.error or 0:7.3f} {pseudo_name(r.atom):<5} {r.residue:4d}\n"
        for index, r in enumerate(records_of(shifts), 1)
    )


def render_peaks(peak_list: PeakList) -> str:
    """Unassigned, with each height in the place of a volume."""
    count, nuclei = len(peak_list.nuclei), peak_list.nuclei
    lines = [f"# Number of dimensions {count}"]
    for k, nucleus in enumerate(nuclei):
        letter = nucleus.lstrip("0123456789")
        second = k == peak_list.third and nuclei.count(nucleus) > 1
        lines.append(f"#INAME {k + 1} {letter.lower() if second else letter}")
    for number, peak in enumerate(peak_list.peaks, 1):
        position = "".join(f" {ppm:8.4f}" for ppm in peak.ppm)
        volume = f"{peak.height or 0:11.4e} {0:9.2e}"
        lines.append(f"{number:5d}{position} 1 U {volume} e 0{'     0' * count}")
    return "\n".join(lines) + "\n"


def render_sequence(sequence: Sequence) -> str:
    return "".join(f"{residue_name(sequence, n)} {n:5d}\n" for n in sequence.numbers)
