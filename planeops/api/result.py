"""The automatic assignment, and what it leaves on disk."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

from planeops.amides import MAIN_CHAIN, WRITTEN, Amide, Root, position_of
from planeops.api.checking import validate_positions
from planeops.api.data import Data, sample_of
from planeops.assignment.automatic import loop
from planeops.assignment.automatic.named import with_named
from planeops.assignment.leftovers import Leftover, MinorForm
from planeops.assignment.result import AssignedProtein
from planeops.assignment.side_chains.shifts import SideChainShift
from planeops.certainty import CONFIDENT, SHOWN
from planeops.mapping.explanation import Explanation, explain
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.project.output_folder import one_run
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
    sample = with_named(sample_of(data).knowing(knowledge), WRITTEN)
    return Result(data, loop.assign(sample, method, progress))


@dataclass(frozen=True)
class Residue:
    number: int
    aa: str
    root: Root | None  # the best guess, however unsure
    probability: float  # that its amide is there
    runners_up: tuple[tuple[Root, float], ...]
    remark: str  # why it is unassigned or doubtful


class Result:
    """Made by `assign`."""

    def __init__(self, data: Data, protein: AssignedProtein) -> None:
        self.data, self._protein = data, protein
        self.method: str = protein.method
        self.warnings: tuple[str, ...] = protein.warnings + protein.side_chains.warnings
        self.residues: Mapping[int, Residue] = {n: self._public(n) for n in protein.residues}
        self.side_chains: tuple[SideChainShift, ...] = protein.side_chains.shifts

    def __repr__(self) -> str:
        count = len(self._protein.sample.labelled)
        sure = count - len(self._protein.doubtful)
        return f"{sure} of {count} amides assigned with probability {CONFIDENT} or more"

    @property
    def minor_forms(self) -> tuple[MinorForm, ...]:
        return self._protein.minor_forms

    @property
    def unexplained(self) -> tuple[Leftover, ...]:
        """The peaks that are left once all that is assigned is subtracted; strongest first."""
        return self._protein.unexplained

    @cached_property
    def validation(self) -> Validation:
        """The checks of all best guesses, against the spectra too."""
        protein = self._protein
        positions = protein.on_roots(protein.in_hsqc())
        return validate_positions(positions, protein.sample.dataset, protein.spectra)

    def shifts(
        self, least: float = CONFIDENT, *, min_probability: float | None = None
    ) -> ShiftList:
        """Those that have `min_probability`, whose released name is `least`. TROSY is corrected."""
        return self._protein.shifts(least if min_probability is None else min_probability)

    def labels(self, min_probability: float = SHOWN) -> dict[str, tuple[float, float]]:
        """The HSQC's labels, as `Plane.plot` takes them. That of a doubtful amide ends in "?"."""
        return self._protein.hsqc_labels(min_probability)

    def why(self, residue: int) -> Explanation:
        """A residue's type fit, the links that support it and its runners-up. Print it."""
        found, own = explain(self._protein.mapped, residue), self.residues[residue]
        amide, label = self._protein.residues[residue].amide, self.data.sequence.label
        rivals = ((n, *each) for n, r in self._protein.residues.items() for each in r.runners_up)
        return replace(
            found,
            amide=position_of(own.root) if own.root else None,
            runners_up=tuple((position_of(root), chance) for root, chance in own.runners_up),
            elsewhere=found.elsewhere or tuple((label(n), p) for n, a, p in rivals if a == amide),
        )

    def save(
        self,
        path: str | PathLike[str],
        least: float = CONFIDENT,
        *,
        min_probability: float | None = None,
    ) -> None:
        """Write the shifts, in the format that the suffix names: .nef, .str, .list, .prot, .tab."""
        from planeops.exchange.shift_lists import write_shifts  # pynmrstar is slow to import

        write_shifts(self.shifts(least, min_probability=min_probability), Path(path))

    def save_all(
        self,
        folder: str | PathLike[str],
        least: float = CONFIDENT,
        figures: bool = False,
        *,
        min_probability: float | None = None,
    ) -> None:
        """Write all that `planeops assign` does: tables, other programs' files and the report.

        They take the place of an earlier assignment's. No other file is removed.
        """
        save_result(
            self, Path(folder), self.shifts(least, min_probability=min_probability), figures
        )

    def _public(self, n: int) -> Residue:
        def root(amide: Amide) -> Root:
            return self._protein.amides.root(replace(amide, kind=MAIN_CHAIN))

        each, aa = self._protein.residues[n], self.data.sequence.aa(n)
        own = root(each.amide) if each.amide else None
        rivals = tuple((root(amide), chance) for amide, chance in each.runners_up)
        return Residue(n, aa, own, each.probability, rivals, each.remark)


def save_result(
    result: Result,
    folder: Path,
    shifts: ShiftList,
    figures: bool,
    early: Callable[[], None] | None = None,
) -> None:
    """With `early`, the lists are put in the folder before the report is, and it is then called."""
    from planeops.api.outputs import write_result

    with one_run(folder, "assign") as run:

        def ready() -> None:
            if early:
                run.publish()
                early()

        write_result(result._protein, shifts, result.validation, run.scratch, figures, ready)
        if figures and result._protein.spectra and result.labels():
            from planeops.api.figures import figure  # matplotlib is slow to import
            from planeops.figures.look import save_figures

            save_figures({"hsqc-labelled": figure(result.data, result)}, run.scratch / "figures")


def protein_of(result: Result) -> AssignedProtein:
    """The value behind the public face, for planeops's own front ends."""
    return result._protein
