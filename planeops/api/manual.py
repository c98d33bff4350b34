"""An assignment that a person makes: roots known by ppm alone, their shifts, and their files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from planeops.api.data import Data, study_of
from planeops.api.peak_lists import predicted_list
from planeops.exchange.export import write_exports
from planeops.figures.hsqc import hsqc_figures
from planeops.figures.look import save_figures
from planeops.mapping.knowledge.statements import Amide
from planeops.mapping.model.assignment import SAME_POSITION
from planeops.protein.shifts import ShiftList
from planeops.systems.roots import Root
from planeops.validation import validate
from planeops.walk.steps import Step


def root_at(data: Data, amide: Amide) -> Root | None:
    """The root that a stored position means. Unlike `Data.root`, it never takes a neighbour."""
    study = study_of(data)
    seen = amide[0], study.as_seen(amide[1])
    distances = np.linalg.norm((study.linker.amides - seen) / SAME_POSITION, axis=1)
    return study.linker.root(int(distances.argmin())) if distances.min() < 0.7 else None


def step_at(data: Data, amide: Amide, toward: str, shifts: Mapping[str, float | None]) -> Step:
    """From the root at a position, or else from the traces at that very position."""
    study, root = study_of(data), root_at(data, amide)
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
