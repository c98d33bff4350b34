"""The automatic assignment, and what it leaves on disk."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

from planeops.api.data import Data
from planeops.errors import PlaneopsError
from planeops.exchange.shift_lists import write_shifts
from planeops.mapping.assignment import Assignment
from planeops.mapping.evidence import CONFIDENT
from planeops.mapping.explanation import Explanation, explain
from planeops.mapping.knowledge import Knowledge
from planeops.mapping.mapper import DEFAULT_METHOD, check_method, map_systems
from planeops.mapping.scores import BLANK
from planeops.protein.shifts import ShiftList
from planeops.signal_to_noise import measure
from planeops.validation import Validation, validate
from planeops.walk import accounts
from planeops.walk.automatic import assign_survey
from planeops.walk.diagnosis import diagnosed
from planeops.walk.roots import Root
from planeops.walk.survey import Survey
from planeops.walk.unfolding import unfolded
from planeops.workers import Progress, silent


@dataclass(frozen=True)
class Residue:
    number: int
    aa: str
    root: Root | None  # the best guess, however unsure
    probability: float  # that its amide is there
    runners_up: tuple[tuple[Root, float], ...]
    remark: str  # why it is unassigned or doubtful


def assign(
    data: Data,
    *,
    method: str = DEFAULT_METHOD,
    knowledge: Knowledge | None = None,
    progress: Progress = silent,
) -> "Result":
    """Assign the backbone. `knowledge` adds to what `planeops.toml` says."""
    check_method(method)
    data._check_linkable()
    more, survey = knowledge or Knowledge(), None
    aliased: dict[int, str] = {}
    if data._table:
        mapped = map_systems(data._evidence(more), method)
    else:
        survey, mapped = assign_survey(
            data._surveyed(progress), data._expected(more), data._knowledge | more, method, progress
        )
        mapped, aliased = unfolded(mapped, data._dataset.reference)
    mapped, warnings = diagnosed(mapped)
    remarks = accounts.remarks(mapped) | aliased
    return Result(data, method, data.warnings + warnings, mapped, survey, remarks)


class Result:
    """Made by `assign`."""

    def __init__(
        self,
        data: Data,
        method: str,
        warnings: tuple[str, ...],
        mapped: Assignment,
        survey: Survey | None,
        remarks: Mapping[int, str],
    ) -> None:
        self.data, self.method, self.warnings = data, method, warnings
        self._mapped, self._survey, self._remarks = mapped, survey, remarks

    def __repr__(self) -> str:
        amides = [r for r in list(self.residues.values())[1:] if r.aa != "P"]
        sure = sum(residue.probability >= CONFIDENT for residue in amides)
        return f"{sure} of {len(amides)} amides assigned with probability {CONFIDENT} or more"

    @cached_property
    def residues(self) -> Mapping[int, Residue]:
        """By number."""
        mapped, sequence = self._mapped, self.data.sequence
        roots = [Root(system.H, system.N) for system in mapped.evidence.systems]
        return {
            number: Residue(
                number,
                sequence.aa(number),
                None if system == BLANK else roots[system],
                float(mapped.probability[k]),
                tuple((roots[other], chance) for other, chance in mapped.runners_up(k)),
                self._remarks.get(number, ""),
            )
            for k, (number, system) in enumerate(zip(sequence.numbers, mapped.systems, strict=True))
        }

    @cached_property
    def minor_forms(self) -> tuple[accounts.MinorForm, ...]:
        return tuple(sorted(accounts.minor_forms(self._mapped).values(), key=lambda m: m.parent))

    @cached_property
    def unexplained(self) -> tuple[accounts.Leftover, ...]:
        """The peaks that are left once all that is assigned is subtracted; strongest first."""
        return accounts.leftovers(self._survey, self._mapped) if self._survey else ()

    @cached_property
    def validation(self) -> Validation:
        """The checks of all best guesses, against the spectra too."""
        dataset, shifts = self.data._dataset, self.shifts(0)
        signal, sequential = measure(shifts, dataset.spectra)
        deuteration = float(dataset.settings.deuterated)
        return validate(shifts, deuteration=deuteration, signal=signal, sequential=sequential)

    def shifts(self, least: float = CONFIDENT) -> ShiftList:
        """From the amides that have at least this probability."""
        if not 0 <= least <= 1:
            raise PlaneopsError(f"The least probability is {least:g}. Give one from 0 to 1.")
        return self._mapped.shifts(least)

    def why(self, residue: int) -> Explanation:
        """A residue's type fit, the links that support it and its runners-up. Print it."""
        return explain(self._mapped, residue)

    def save(self, path: str | PathLike[str], least: float = CONFIDENT) -> None:
        """Write the shifts, in the format that the suffix names: .nef, .str, .list, .prot, .tab."""
        write_shifts(self.shifts(least), Path(path))

    def save_all(
        self, folder: str | PathLike[str], least: float = CONFIDENT, figures: bool = False
    ) -> None:
        """Write all that `planeops assign` does: tables, other programs' files and the report."""
        from planeops.api.outputs import write_result

        write_result(self, Path(folder), least, figures)
