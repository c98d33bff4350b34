"""The automatic assignment, and what it leaves on disk."""

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path

from planeops.api.checking import validate_positions
from planeops.api.data import Data, sample_of
from planeops.assignment import automatic
from planeops.assignment.leftovers import Leftover, MinorForm
from planeops.assignment.outcome import Outcome, Residue
from planeops.assignment.side_chains.shifts import SideChainShift
from planeops.exchange.shift_lists import write_shifts
from planeops.mapping.explanation import Explanation, explain
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.mapping.model.evidence import CONFIDENT
from planeops.protein.shifts import ShiftList
from planeops.validation import Validation
from planeops.workers import Progress, silent


def assign(
    data: Data,
    *,
    method: str = DEFAULT_METHOD,
    knowledge: Knowledge | None = None,
    progress: Progress = silent,
) -> "Result":
    """Assign the backbone. `knowledge` adds to what `planeops.toml` says.

    >>> from planeops import load
    >>> assign(load("example"))
    16 of 16 amides assigned with probability 0.9 or more
    """
    sample_of(data).check_sequence()
    return Result(data, automatic.assign(sample_of(data).knowing(knowledge), method, progress))


class Result:
    """Made by `assign`."""

    def __init__(self, data: Data, outcome: Outcome) -> None:
        self.data, self._outcome = data, outcome
        self.method: str = outcome.method
        self.warnings: tuple[str, ...] = outcome.warnings + outcome.side_chains.warnings
        self.residues: Mapping[int, Residue] = outcome.residues  # by number
        self.side_chains: tuple[SideChainShift, ...] = outcome.side_chains.shifts

    def __repr__(self) -> str:
        amides = [r for r in list(self.residues.values())[1:] if r.aa != "P"]
        sure = sum(residue.probability >= CONFIDENT for residue in amides)
        return f"{sure} of {len(amides)} amides assigned with probability {CONFIDENT} or more"

    @property
    def minor_forms(self) -> tuple[MinorForm, ...]:
        return self._outcome.minor_forms

    @property
    def unexplained(self) -> tuple[Leftover, ...]:
        """The peaks that are left once all that is assigned is subtracted; strongest first."""
        return self._outcome.unexplained

    @cached_property
    def validation(self) -> Validation:
        """The checks of all best guesses, against the spectra too."""
        return validate_positions(self._outcome.positions(), self._outcome.sample)

    def shifts(
        self, least: float = CONFIDENT, *, min_probability: float | None = None
    ) -> ShiftList:
        """Those that have `min_probability`, whose released name is `least`. TROSY is corrected."""
        return self._outcome.shifts(least if min_probability is None else min_probability)

    def why(self, residue: int) -> Explanation:
        """A residue's type fit, the links that support it and its runners-up. Print it."""
        return explain(self._outcome.mapped, residue)

    def save(
        self,
        path: str | PathLike[str],
        least: float = CONFIDENT,
        *,
        min_probability: float | None = None,
    ) -> None:
        """Write the shifts, in the format that the suffix names: .nef, .str, .list, .prot, .tab."""
        write_shifts(self.shifts(least, min_probability=min_probability), Path(path))

    def save_all(
        self,
        folder: str | PathLike[str],
        least: float = CONFIDENT,
        figures: bool = False,
        *,
        min_probability: float | None = None,
    ) -> None:
        """Write all that `planeops assign` does: tables, other programs' files and the report."""
        from planeops.api.outputs import write_result  # matplotlib is slow to import

        shifts = self.shifts(least, min_probability=min_probability)
        write_result(self._outcome, shifts, self.validation, Path(folder), figures)


def outcome_of(result: Result) -> Outcome:
    """The value behind the public face, for planeops's own front ends."""
    return result._outcome
