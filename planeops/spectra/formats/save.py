"""Writing a spectrum in the format that the file's extension asks for."""

import os
from pathlib import Path

import numpy as np

from planeops.errors import PlaneopsError
from planeops.files import replacing
from planeops.spectra.axis import Axis
from planeops.spectra.formats import pipe, ucsf
from planeops.spectra.spectrum import Spectrum

WRITERS = {".ft2": pipe.write, ".ft3": pipe.write, ".ft": pipe.write, ".ucsf": ucsf.write}


def write_spectrum(spectrum: Spectrum, path: str | os.PathLike[str]) -> None:
    """Write a 2D or 3D spectrum as one NMRPipe (.ft2, .ft3, .ft) or UCSF (.ucsf) file."""
    path = Path(path)
    writer = WRITERS.get(path.suffix.lower())
    if writer is None:
        raise PlaneopsError(
            f"{path}: a spectrum cannot be written under this extension. "
            f"Use one of {', '.join(WRITERS)}."
        )
    if len(spectrum.axes) not in (2, 3):
        raise PlaneopsError(f"{path}: only a 2D or 3D spectrum can be written. Give one of those.")
    if spectrum.path and spectrum.path.resolve() == path.resolve():
        raise PlaneopsError(f"{path} is the spectrum's own source. Write to another file.")
    with replacing(path) as scratch, scratch.open("wb") as file:
        writer(descending(spectrum), file)


def descending(spectrum: Spectrum) -> Spectrum:
    """Other programs expect the highest ppm first."""
    axes = list(spectrum.axes)
    rising = [i for i, axis in enumerate(axes) if axis.step_ppm > 0 and not axis.is_pseudo]
    if not rising:
        return spectrum
    for i in rising:
        axis = axes[i]
        axes[i] = Axis(axis.nucleus, axis.size, axis.last_ppm, -axis.step_ppm, axis.mhz)
    points = spectrum.points if isinstance(spectrum.points, np.ndarray) else spectrum.read()
    return Spectrum(np.flip(points, tuple(rising)), tuple(axes))
