"""What `follow_series` and `fit_series` are given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np

from planeops.api.series.profile import Profile
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.exchange.hsqc_lists import read_known
from planeops.notes import Said, noting
from planeops.planes.plane import Plane
from planeops.project.series_members import Given, Member, read_members
from planeops.project.simulated import is_simulated
from planeops.protein.shifts import ShiftList
from planeops.series.known import Known
from planeops.series.profile import Measured

Files = Given | Iterable[Given]
Shifts = str | PathLike[str] | ShiftList


@dataclass(frozen=True, eq=False)
class SeriesInput:
    members: list[Member]
    known: Known
    files: tuple[Path, ...]  # as they were given; none if any member is not from a file
    shifts: Path | None
    said: Said  # in reading them

    @classmethod
    def read(cls, files: Files, shifts: Shifts) -> "SeriesInput":
        items = [files] if isinstance(files, str | PathLike | Plane) else list(files)
        paths = tuple(Path(item).resolve() for item in items if not isinstance(item, Plane))
        paths = paths if len(paths) == len(items) else ()
        with noting(aside=True) as said:
            members = read_members(items)
            if isinstance(shifts, ShiftList):
                return cls(members, Known.of(shifts), paths, None, said)
            return cls(
                members, Known.of(read_known(Path(shifts))), paths, Path(shifts).resolve(), said
            )

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.shifts, *(m.path for m in self.members)) if path]

    def told(self, more: Said) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """All notes, and all warnings."""
        return (*self.said.notes, *more.notes), (*self.said.warnings, *more.warnings)

    @property
    def names(self) -> list[str]:
        return [member.name for member in self.members]

    @cached_property
    def simulated(self) -> bool:
        return any(is_simulated(member.path.parent) for member in self.members if member.path)

    def profile(self, name: str, title: str, values: Mapping[int, Measured]) -> Profile:
        return Profile(name, title, self.known.sequence, values, self.simulated)

    def index(self, k: int) -> int:
        if not -len(self.members) <= k < len(self.members):
            raise PlaneopsError(f"The series has spectra 0 to {len(self.members) - 1}, not {k}.")
        return k % len(self.members)

    def one_each(self, values: Iterable[float], what: str) -> Floats:
        values, count = np.array(list(values), float), len(self.members)
        if len(values) != count:
            raise PlaneopsError(
                f"There are {count} spectra, but {len(values)} {what}. Give one for each spectrum, "
                "in the same order."
            )
        if not (np.isfinite(values) & (values >= 0)).all():
            raise PlaneopsError(f"The {what} must be numbers of zero or more.")
        return values

    def concentrations(
        self, protein: float | Iterable[float], ligand: Iterable[float]
    ) -> tuple[Floats, Floats]:
        totals = list(protein) if isinstance(protein, Iterable) else [protein]
        totals *= len(self.members) if len(totals) == 1 else 1
        if not (proteins := self.one_each(totals, "concentrations of protein")).all():
            raise PlaneopsError("The concentration of protein must be above zero.")
        ligands = self.one_each(ligand, "concentrations of ligand")
        shares = ligands / proteins
        if not (shares[0] == shares.min() and shares[-1] == shares.max()):
            raise PlaneopsError(
                "Give the spectrum with the least ligand first, and that with the most last. The "
                "concentrations go in the order of the files."
            )
        return proteins, ligands

    def delays(self, delays: Iterable[float]) -> Floats:
        if not np.ptp(times := self.one_each(delays, "delays")):
            raise PlaneopsError("A rate needs at least two different delays.")
        return times
