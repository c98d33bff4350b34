"""Assigned peak lists, as they are handed to other programs."""

from dataclasses import dataclass

from planeops.protein.shifts import Atom
from planeops.spectra.axis import Axis


@dataclass(frozen=True)
class AssignedPeak:
    """One assignment of a peak. Positions and atoms have an entry an axis."""

    ppm: tuple[float, ...]  # on the spectrum's own scale
    atoms: tuple[Atom | None, ...] = ()  # empty: unassigned on every axis
    height: float | None = None
    absolute: tuple[float, ...] = ()  # on the shift list's scale and unaliased, if that is known
    id: int | None = None  # shared by the assignments of one peak
    volume: float | None = None

    @property
    def assignments(self) -> tuple[Atom | None, ...]:
        return self.atoms or (None,) * len(self.ppm)


@dataclass(frozen=True)
class PeakList:
    experiment: str
    nuclei: tuple[str, ...]  # "1H", "13C" or "15N", in the spectrum's stored order
    peaks: tuple[AssignedPeak, ...]
    axes: tuple[Axis, ...] = ()  # the spectrum's, if known; on the scale of `absolute`, if that is
    aliasing: tuple[int, ...] = ()  # the axes on which peaks from beyond the window come back in
    third: int | None = None  # the axis that is neither detected nor bonded to that one, if known

    def distinct(self) -> list[list[AssignedPeak]]:
        """Each peak's assignments, the fullest first, without those that only say less."""
        peaks: dict[object, list[AssignedPeak]] = {}
        for row, peak in enumerate(self.peaks):
            peaks.setdefault(("row", row) if peak.id is None else peak.id, []).append(peak)
        return [_fullest(rows) for rows in peaks.values()]


def _fullest(rows: list[AssignedPeak]) -> list[AssignedPeak]:
    kept: list[AssignedPeak] = []
    for row in sorted(rows, key=lambda row: row.assignments.count(None)):
        pairs = (zip(row.assignments, other.assignments, strict=True) for other in kept)
        if not any(all(own in (None, theirs) for own, theirs in each) for each in pairs):
            kept.append(row)
    return kept
