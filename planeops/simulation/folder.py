"""A simulated input folder, ready to be assigned."""

import os
import textwrap
from collections.abc import Collection
from pathlib import Path
from typing import Any

from planeops.errors import PlaneopsError
from planeops.files import write_text
from planeops.project.sequence_files import sequence_files
from planeops.project.settings_file import FILE_NAME, VERSION
from planeops.project.simulated import NOTICE, is_simulated
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.simulation.recipe import DEFAULT_EXPERIMENTS, Recipe
from planeops.simulation.spectra import record
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.formats import spectra_in, write_spectrum


def simulate(
    shifts: ShiftList,
    folder: str | os.PathLike[str],
    *,
    experiments: Collection[str] = DEFAULT_EXPERIMENTS,
    seed: int = 0,
    ucsf: bool = False,
    **recipe: Any,
) -> Path:
    """Write a sequence, settings and spectra (NMRPipe, or UCSF), and return the folder.

    Further keywords are fields of `Recipe`. An earlier simulation is replaced; other data never.
    """
    folder = Path(folder)
    spectra = record(shifts, experiments, seed, Recipe(**recipe))
    _check_vacant(folder)
    # The settings come first, so that an interrupted folder is still known to be simulated.
    files = {
        name: name + (".ucsf" if ucsf else ".ft3" if CATALOGUE[name].nucleus else ".ft2")
        for name in experiments
    }
    left_over = {path.stem for path in spectra_in(folder)} & set(CATALOGUE) - set(files)
    write_text(folder / FILE_NAME, _settings(shifts.sequence, files, left_over))
    letters = textwrap.fill(shifts.sequence.letters, 60)
    write_text(folder / "sequence.fasta", f">{shifts.sequence.name} (simulated)\n{letters}\n")
    for name, spectrum in spectra:
        write_spectrum(spectrum, folder / files[name])
    return folder


def _check_vacant(folder: Path) -> None:
    settings = folder / FILE_NAME
    if not folder.is_dir() or is_simulated(folder):
        return
    if settings.exists() or sequence_files(folder) or any(spectra_in(folder)):
        raise PlaneopsError(
            f"{folder} already holds input that was not simulated. Choose an empty folder."
        )


def _settings(sequence: Sequence, files: dict[str, str], left_over: set[str]) -> str:
    lines = [NOTICE, f"version = {VERSION}", "", "[sequence]"]
    lines += ['file = "sequence.fasta"', f"first = {sequence.first}"]
    if sequence.phosphorylated:
        lines += [f"phosphorylated = {sorted(sequence.first + i for i in sequence.phosphorylated)}"]
    lines += ["", "[spectra]", *(f'{name}.file = "{file}"' for name, file in files.items())]
    lines += [f"{name}.use = false" for name in sorted(left_over)]
    return "\n".join(lines) + "\n"
