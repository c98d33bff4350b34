"""The Rowland NMR Toolkit: plain floats in NAME.sec, described by NAME.par, which nmrglue reads."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planeops.spectra.formats import header
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

SUFFIX = ".sec"


def is_section(path: Path) -> bool:
    return path.suffix == SUFFIX and path.with_suffix(".par").is_file()


def read(path: Path) -> Spectrum:
    import nmrglue  # slow to import

    par = path.with_suffix(".par")
    try:
        with warnings.catch_warnings(action="error", category=UserWarning):
            fields = nmrglue.rnmrtk.read_par(str(par))
        stored, dtype = fields["layout"][0], fields["format"]
        dimensions, strides = dimensions_of(path, fields)
    except (LookupError, ValueError, UserWarning) as error:
        raise header.damaged(par, f"{type(error).__name__}: {error}") from error
    header.check_dimensions(path, len(dimensions))
    axes = header.make_axes(path, dimensions)
    shape, tile = tuple(axis.size for axis in axes), (1, *stored[1:])
    return Spectrum(Tiles((path,), 0, shape, tile, dtype, strides), axes, path, "RNMRTK")


def dimensions_of(
    source: header.Origin, fields: Mapping[str, Any]
) -> tuple[list[header.Dimension], tuple[int, ...]]:
    """In stored order; and for each 2 if imaginary points lie between its real ones, or else 1."""
    dimensions, strides = [], []
    for stored, name in zip(*fields["layout"], strict=True):
        k = int(name[1:]) - 1
        size, mhz, parts = fields["npts"][k], fields["sf"][k], 1 + (fields["nptype"][k] == "C")
        if size * parts != stored:
            raise header.damaged(source, f"{name} has {size} points, but {stored} are stored")
        if name[0].upper() == "T" and (parts == 2 or mhz > header.MIN_MHZ):
            raise header.time_domain(source, name)
        width = header.in_ppm(fields["sw"][k], mhz)
        dimensions.append(header.Dimension("", size, mhz, fields["ppm"][k] + width / 2, width))
        strides.append(parts)
    return dimensions, tuple(strides)
