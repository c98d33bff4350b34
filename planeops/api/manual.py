"""An assignment that a person makes: roots known by ppm alone, their shifts, and their files."""

from collections.abc import Mapping
from pathlib import Path

from planeops.api.data import Data, study_of
from planeops.api.peak_lists import predicted_list
from planeops.assignment.ledger import root_at
from planeops.exchange.export import write_exports
from planeops.figures.hsqc import hsqc_figures
from planeops.figures.look import save_figures
from planeops.mapping.knowledge.statements import Amide
from planeops.protein.shifts import ShiftList
from planeops.systems.roots import Root
from planeops.validation import validate
from planeops.walk.steps import Step


def step_at(data: Data, amide: Amide, toward: str, shifts: Mapping[str, float | None]) -> Step:
    """From the root at a position, or else from the traces at that very position."""
    root = root_at(study := study_of(data), amide)
    if root or not (reading := study.systems().probe(*amide)):
        return data.step(root or amide, toward, anywhere=False, **shifts)
    return study.linker.step(data.spectra, Root(*amide), reading, toward, shifts)


def write_assignment(data: Data, positions: ShiftList, folder: Path) -> None:
    """Other programs' shift lists, a peak list for each spectrum, and the labelled HSQC."""
    dataset = study_of(data).dataset
    lists = (predicted_list(each, positions.ppm) for each in dataset.picked_spectra.values())
    write_exports(shifts := dataset.chemical_shifts(positions), lists, folder)
    validation = validate(shifts, deuteration=float(dataset.settings.deuterated))
    figures = hsqc_figures(positions, validation, data.hsqc)
    for figure in figures.values():
        figure.text(0.004, 0.004, "simulated spectra" * data.simulated, size=7)
    save_figures(figures, folder / "figures")
