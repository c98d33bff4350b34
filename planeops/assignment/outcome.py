"""What the automatic assignment found."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from planeops.assignment import leftovers
from planeops.assignment.sample import Sample
from planeops.assignment.side_chains.stage import SideChains, assign_side_chains
from planeops.errors import PlaneopsError
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.scores import BLANK
from planeops.protein.shifts import ShiftList
from planeops.systems.roots import Root
from planeops.systems.spin_systems import SpinSystems

STORED = 1e-3  # ppm by which rounding may have changed a root's position


@dataclass(frozen=True)
class Residue:
    number: int
    aa: str
    root: Root | None  # the best guess, however unsure
    probability: float  # that its amide is there
    runners_up: tuple[tuple[Root, float], ...]
    remark: str  # why it is unassigned or doubtful


@dataclass(frozen=True, eq=False)
class Outcome:
    sample: Sample
    method: str
    systems: SpinSystems  # after the last visit to the spectra
    mapped: Assignment
    remarks: Mapping[int, str]  # by residue number
    warnings: tuple[str, ...]
    hsqc_places: Mapping[Root, tuple[float, float]]  # H and N, where they are not the root's

    @cached_property
    def residues(self) -> Mapping[int, Residue]:
        mapped, sequence = self.mapped, self.sample.dataset.sequence
        roots = [Root(system.H, system.N) for system in mapped.evidence.systems]
        return {
            number: Residue(
                number,
                sequence.aa(number),
                None if system == BLANK else roots[system],
                float(mapped.probability[k]),
                tuple((roots[other], chance) for other, chance in mapped.runners_up(k)),
                self.remarks.get(number, ""),
            )
            for k, (number, system) in enumerate(zip(sequence.numbers, mapped.systems, strict=True))
        }

    @cached_property
    def minor_forms(self) -> tuple[leftovers.MinorForm, ...]:
        return tuple(sorted(leftovers.minor_forms(self.mapped).values(), key=lambda m: m.parent))

    @cached_property
    def unexplained(self) -> tuple[leftovers.Leftover, ...]:
        return leftovers.leftovers(self.systems, self.mapped)

    @cached_property
    def side_chains(self) -> SideChains:
        """Named when they are first needed."""
        return assign_side_chains(self.systems, self.mapped, self.sample.progress)

    def positions(self, least: float = 0) -> ShiftList:
        """Where the peaks lie, of the amides that have at least this probability."""
        if not 0 <= least <= 1:
            raise PlaneopsError(f"The least probability is {least:g}. Give one from 0 to 1.")
        return self.side_chains.added_to(self.mapped.shifts(least), least)

    def in_hsqc(self, least: float = 0) -> ShiftList:
        """As `positions`, but each amide is where the HSQC has it."""
        positions = self.positions(least)
        ppm = dict(positions.ppm)
        for root, (h, n) in self.hsqc_places.items():
            for k in positions.sequence.numbers:
                if abs(ppm.get((k, "H"), 0) - root.H) + abs(ppm.get((k, "N"), 0) - root.N) < STORED:
                    ppm[k, "H"], ppm[k, "N"] = h, n
        return replace(positions, ppm=ppm)

    def shifts(self, least: float = 0) -> ShiftList:
        return self.sample.dataset.chemical_shifts(self.in_hsqc(least))
