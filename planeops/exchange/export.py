"""Everything that the next program may want of an assignment, in one folder."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from planeops.exchange import nef, sparky, star
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.exchange.shift_lists import write_shifts
from planeops.files import write_text
from planeops.protein.atoms import methyl
from planeops.protein.shifts import Atom, ShiftList

SHIFT_FILES = ("shifts.str", "sparky/resonances.list", "xeasy/shifts.prot", "talos.tab")


def write_exports(shifts: ShiftList, peak_lists: Iterable[PeakList], folder: Path) -> list[Path]:
    """Write NEF, NMR-STAR, Sparky, XEASY and TALOS-N files, and return their paths.

    `shifts` decides what is confident enough: a peak is left unassigned on any axis whose atom
    has no shift there.
    """

    @cache
    def named(atom: Atom | None) -> Atom | None:
        if atom is None or shifts.get(*atom) is None:
            return None
        stem = methyl(shifts.sequence.aa(atom[0]), atom[1])
        return (atom[0], f"{stem}%") if stem else atom

    def confirmed(peak: AssignedPeak) -> AssignedPeak:
        return replace(peak, atoms=tuple(map(named, peak.assignments)))

    lists = [replace(each, peaks=tuple(map(confirmed, each.peaks))) for each in peak_lists]
    paths = [folder / "shifts.nef"]
    write_text(paths[0], nef.render(shifts, lists))
    for name in SHIFT_FILES:
        paths.append(folder / name)
        write_shifts(shifts, paths[-1])
    paths.append(folder / "xeasy/shifts.seq")  # written along with its atom list
    for each in lists:
        paths.append(folder / "sparky" / f"{star.code(each.experiment)}.list")
        sparky.write_peaks(each, paths[-1], shifts.sequence)
    return paths
