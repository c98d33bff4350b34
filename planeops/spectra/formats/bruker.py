"""Bruker's processed data: tiles in 2rr or 3rrr, described by procs, proc2s and proc3s."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.spectra.formats import header
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

PARAMETER_FILES = {"2rr": ("proc2s", "procs"), "3rrr": ("proc3s", "proc2s", "procs")}
NUMBER_TYPES = {0: "i4", 2: "f8"}  # by DTYPP
# Beyond this NC_proc, intensities or their squares leave the range of single precision. Only
# their ratios matter, so they are then left unscaled.
MAX_EXPONENT = 30
QF = 1, 7  # FnMODE without quadrature; 0 is undefined. In MC2, it is 0.


class Parameters:
    """The single values of a JCAMP-DX file."""

    def __init__(self, path: header.Origin, values: Mapping[str, object]) -> None:
        self.path, self.values = path, values

    @classmethod
    def of(cls, path: Path) -> "Parameters":
        return cls(path, dict(re.findall(r"(?m)^##\$(\w+)= *<?([^<>\n$]*)", read_text(path))))

    def text(self, name: str) -> str:
        return str(self.values.get(name, "")).strip()

    def number(self, name: str, default: float | None = None) -> float:
        if default is not None and name not in self.values:
            return default
        try:
            value = float(self.text(name))
        except ValueError:
            value = np.nan
        if not np.isfinite(value):
            raise header.damaged(self.path, f"no number for {name}")
        return value


def read(path: Path) -> Spectrum:
    files = [path.with_name(name) for name in PARAMETER_FILES[path.name]]
    if missing := [file.name for file in files if not file.is_file()]:
        raise PlaneopsError(
            f"{path} cannot be read without {' and '.join(missing)} beside it. "
            "Copy the whole pdata folder."
        )
    parameters = [Parameters.of(file) for file in files]

    def named(name: str) -> Parameters | None:
        if name in PARAMETER_FILES[path.name]:
            return parameters[PARAMETER_FILES[path.name].index(name)]
        return _acquisition(path, name)

    axes = header.make_axes(path, dimensions_of(path, named, len(files)))
    shape = tuple(axis.size for axis in axes)
    tile = tuple(int(p.number("XDIM", 0)) or n for p, n in zip(parameters, shape, strict=True))

    direct = parameters[-1]
    number_type = NUMBER_TYPES.get(int(direct.number("DTYPP", 0)))
    if number_type is None:
        raise header.damaged(direct.path, "DTYPP is neither 0 nor 2")
    dtype = (">" if direct.number("BYTORDP") else "<") + number_type
    exponent = direct.number("NC_proc", 0)
    scale = partial(np.multiply, 2.0**exponent if abs(exponent) <= MAX_EXPONENT else 1.0)
    points = Tiles((path,), 0, shape, tile, dtype, decode=scale)
    return Spectrum(points, axes, path, "Bruker")


def pulse_program(path: Path) -> str:
    """The pulse program behind `EXPNO/pdata/PROCNO/3rrr`; empty if there is no record of it."""
    acquisition = _acquisition(path, "acqus") if path.name in PARAMETER_FILES else None
    return acquisition.text("PULPROG") if acquisition else ""


def dimensions_of(
    source: header.Origin, named: Callable[[str], Parameters | None], count: int
) -> list[header.Dimension]:
    """The slowest first. `named` gives the parameter file of a name, if there is one."""
    dimensions = []
    for name in PARAMETER_FILES["3rrr"][-count:]:
        if not (own := named(name)):
            raise header.damaged(source, f"there is no {name}")
        label, size = own.text("AXNUC"), int(own.number("SI"))
        if own.number("FT_mod", 1):
            # Unlike the acquisition's parameters, these describe a strip rightly.
            width = header.in_ppm(own.number("SW_p"), mhz := own.number("SF"))
            dimensions.append(header.Dimension(label, size, mhz, own.number("OFFSET"), width))
            continue
        # The rows of a plane that was taken from a cube may be either of the cube's axes.
        recorded = None if count == 2 and named("acqu3s") else named(name.replace("proc", "acqu"))
        if name == "procs" or _has_quadrature(own, recorded):
            raise header.time_domain(source, label)
        dimensions.append(header.Dimension(label, size, 0.0, 0.0, 0.0, pseudo=True))
    return dimensions


def _has_quadrature(processing: Parameters, acquisition: Parameters | None) -> bool:
    """An axis without it counts a series. TopSpin goes by MC2 only where FnMODE is undefined."""
    mode = acquisition.number("FnMODE", 0) if acquisition else 0
    return mode not in QF if mode else bool(processing.number("MC2", 0))


def _acquisition(path: Path, name: str) -> Parameters | None:
    file = path.resolve().parent.parent.parent / name
    return Parameters.of(file) if file.is_file() else None
