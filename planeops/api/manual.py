"""An assignment that a person makes: roots known by ppm alone, their shifts, and their files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from planeops.api.data import Data
from planeops.api.peak_lists import predicted_list
from planeops.exchange.export import write_exports
from planeops.figures.hsqc import hsqc_figures
from planeops.figures.look import save_figures
from planeops.mapping.assignment import SAME_POSITION
from planeops.mapping.statements import Amide
from planeops.protein.shifts import ShiftList
from planeops.validation import validate
from planeops.walk.roots import Root
from planeops.walk.steps import Step


def root_at(data: Data, amide: Amide) -> Root | None:
    """The root that a stored position means. Unlike `Data.root`, it never takes a neighbour."""
    seen = amide[0], data._as_seen(amide[1])
    distances = np.linalg.norm((data._linker.amides - seen) / SAME_POSITION, axis=1)
    return data._linker.root(int(distances.argmin())) if distances.min() < 0.7 else None


def step_at(data: Data, amide: Amide, toward: str, shifts: Mapping[str, float | None]) -> Step:
    """From the root at a position, or else from the traces at that very position."""
    if (root := root_at(data, amide)) or data._table:
        return data.step(root or amide, toward, anywhere=False, **shifts)
    reading = data._survey.probe(*amide)
    return data._linker.step(data.spectra, Root(*amide), reading, toward, shifts)


def write_assignment(data: Data, shifts: ShiftList, folder: Path) -> None:
    """Other programs' shift lists, a peak list for each spectrum, and the labelled HSQC."""
    picked_spectra = data._dataset.picked_spectra.values()
    write_exports(shifts, (predicted_list(each, shifts.ppm) for each in picked_spectra), folder)
    validation = validate(shifts, deuteration=float(data._dataset.settings.deuterated))
    figures = hsqc_figures(shifts, validation, data.hsqc)
    for figure in figures.values():
        figure.text(0.004, 0.004, "simulated spectra" * data.simulated, size=7)
    save_figures(figures, folder / "figures")
