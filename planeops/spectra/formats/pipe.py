"""NMRPipe: a header of 512 floats, then rows of floats; one file, or a file a plane."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from planeops.arrays import Values
from planeops.errors import PlaneopsError
from planeops.spectra.axis import Axis
from planeops.spectra.formats import header
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

HEADER_BYTES = 2048
BYTE_ORDER_MARK = 2.345

# Positions in the header, under NMRPipe's names less their "FD".
FLTORDER, DIMCOUNT, DIMORDER, PIPEFLAG, QUADFLAG = 2, 9, 24, 57, 106
SIZE, SPECNUM, F3SIZE = 99, 219, 15  # of the stored X, Y and Z, whichever dimensions they are
# LABEL, OBS, SW, ORIG, FTFLAG and QUADFLAG of each dimension as it was acquired.
FIELDS = {
    1: (18, 218, 229, 249, 222, 55),
    2: (16, 119, 100, 101, 220, 56),
    3: (20, 10, 11, 12, 13, 51),
    4: (22, 28, 29, 30, 31, 54),
}
# Only written: each dimension's CAR, CENTER and FTSIZE, and what is the same in every file.
CENTRES = {1: (67, 80, 98), 2: (66, 79, 96), 3: (68, 81, 200)}
FLTFORMAT, F4SIZE, F4QUADFLAG, REALSIZE, PHASE2D, VIRGIN2D, FILECOUNT = 1, 32, 54, 97, 256, 399, 442
USUAL = {FLTFORMAT: 0xEEEEEEEE, FLTORDER: BYTE_ORDER_MARK, PHASE2D: 2} | dict.fromkeys(
    (QUADFLAG, F3SIZE, FIELDS[3][-1], F4SIZE, F4QUADFLAG, VIRGIN2D, FILECOUNT), 1
)


@dataclass(frozen=True)
class _Layout:
    dimensions: tuple[header.Dimension, ...]  # slowest first
    strides: tuple[int, ...]
    plane: tuple[int, int]  # floats stored, imaginary ones included
    dtype: str


def recognise(head: bytes) -> bool:
    return _dtype(head) is not None


def read(path: Path) -> Spectrum:
    """A whole spectrum, given its file or any one of its planes; or a plane that is alone."""
    layout = _layout(path)
    if is_alone(path):
        count, axes = layout.dimensions[0].size, header.make_axes(path, layout.dimensions[1:])
        shape = tuple(axis.size for axis in axes)
        points = Tiles((path,), HEADER_BYTES, shape, layout.plane, layout.dtype, layout.strides[1:])
        return Spectrum(points, axes, path, f"NMRPipe, one plane of {count}")
    axes = header.make_axes(path, layout.dimensions)
    files = _planes(path, layout) if is_plane(path) else (path,)
    tile = (1, *layout.plane)[-len(axes) :]
    shape = tuple(axis.size for axis in axes)
    points = Tiles(files, HEADER_BYTES, shape, tile, layout.dtype, layout.strides)
    return Spectrum(points, axes, files[0], "NMRPipe")


def is_plane(path: Path) -> bool:
    """Whether this is one of several files that make up a 3D spectrum."""
    with path.open("rb") as file:
        head = file.read(HEADER_BYTES)
    dtype = _dtype(head)
    if dtype is None or len(head) < HEADER_BYTES:
        return False
    words = np.frombuffer(head, dtype).tolist()
    # Some programs write a whole cube and leave PIPEFLAG unset.
    parts = 1 if words[QUADFLAG] else 4
    larger = path.stat().st_size > HEADER_BYTES + 4 * words[SIZE] * words[SPECNUM] * parts
    return words[DIMCOUNT] == 3 and words[F3SIZE] > 1 and not words[PIPEFLAG] and not larger


def is_alone(path: Path) -> bool:
    """Whether it is a plane of a 3D spectrum, and the only one there."""
    others = (file for file in path.parent.iterdir() if file.name != path.name)
    return is_plane(path) and not any(series_of(file) == series_of(path) for file in others)


def check_whole(path: Path) -> None:
    """Where a single plane will not do."""
    if is_alone(path):
        _planes(path, _layout(path))


def series_of(path: Path) -> tuple[str, str]:
    """What comes before and after a plane's number.

    >>> series_of(Path("hnco_600_012.ft3"))
    ('hnco_600_', '.ft3')
    """
    match = re.fullmatch(r"(.*?)\d+(\D*(?:\.[A-Za-z]\w*)?)", path.name, re.ASCII)
    return (match[1], match[2]) if match else (path.name, "")


def _planes(path: Path, layout: _Layout) -> tuple[Path, ...]:
    count = layout.dimensions[0].size * layout.strides[0]
    before, after = series_of(path)
    pattern = re.compile(rf"{re.escape(before)}(\d+){re.escape(after)}")
    found = {
        int(m[1]): file for file in path.parent.iterdir() if (m := pattern.fullmatch(file.name))
    }
    first = 0 if 0 in found else 1
    # A name may end in digits of its own, as in hnco600001.ft3.
    first += min(found, default=0) // 1000 * 1000
    numbers = range(first, first + count)
    if missing := [number - first + 1 for number in numbers if number not in found]:
        listed = ", ".join(map(str, missing[:5])) + (", ..." if len(missing) > 5 else "")
        raise PlaneopsError(
            f"{path} is one of {count} planes, of which {len(missing)} cannot be found beside it "
            f"(plane {listed}). Copy the whole series, or process it again."
        )
    files = tuple(found[number] for number in numbers)
    for file in files:
        if _layout(file) != layout:
            raise PlaneopsError(
                f"{file} has other axes than {path.name}, so they are not planes of one spectrum. "
                "Process the spectrum again into an empty folder."
            )
    return files


def _dtype(head: bytes) -> str | None:
    for dtype in ("<f4", ">f4"):
        if head[4 * FLTORDER : 4 * FLTORDER + 4] == np.array(BYTE_ORDER_MARK, dtype).tobytes():
            return dtype
    return None


def _layout(path: Path) -> _Layout:
    head = header.read_header(path, HEADER_BYTES)
    dtype = _dtype(head)
    if dtype is None:
        raise header.damaged(path, "it is not NMRPipe's")
    words = np.frombuffer(head, dtype).tolist()
    count = header.check_dimensions(path, words[DIMCOUNT])
    order = words[DIMORDER : DIMORDER + count]  # X, Y, Z
    sizes = [words[SIZE], words[SPECNUM], words[F3SIZE]][:count]
    if len(set(order) & set(FIELDS)) < count or not math.isfinite(sum(sizes)):
        raise header.damaged(path, "the order or size of its axes")

    # Imaginary points follow the real ones in X, and alternate with them in Y and Z. The sizes
    # count them in Z, and in Y only while X is complex too.
    parts = [2 if words[FIELDS[number][-1]] == 0 else 1 for number in order]
    counted = [1, parts[1] if parts[0] == 2 else 1, *parts[2:]]
    real = [int(size) // n for size, n in zip(sizes, counted, strict=True)]
    dimensions = []
    for (at, *others), size in zip((FIELDS[number] for number in order), real, strict=True):
        label = header.text(head[4 * at : 4 * at + 8])
        dimensions.append(dimension(path, label, size, [words[index] for index in others]))
    plane = (real[1] * parts[1], real[0] * parts[0])
    return _Layout(tuple(dimensions[::-1]), (*parts[:0:-1], 1), plane, dtype)


def dimension(path: header.Origin, label: str, size: int, fields: list[float]) -> header.Dimension:
    """`fields` are its OBS, SW, ORIG, FTFLAG and QUADFLAG."""
    mhz, width_hz, last_hz, transformed, real = fields
    if not transformed:
        if not real or (header.labelled_nucleus(label) and mhz > header.MIN_MHZ):
            raise header.time_domain(path, label)
        return header.Dimension(label, size, 0.0, 0.0, 0.0, pseudo=True)
    # ORIG, unlike the carrier, stays right when a region is extracted.
    first_hz = last_hz + width_hz * (size - 1) / max(size, 1)
    first_ppm, width_ppm = header.in_ppm(first_hz, mhz), header.in_ppm(width_hz, mhz)
    return header.Dimension(label, size, mhz, first_ppm, width_ppm)


def write(spectrum: Spectrum, file: BinaryIO) -> None:
    """Write a single file. The axes must run downwards."""
    file.write(header_of(spectrum.axes).tobytes())
    for _, slab in spectrum.slabs():
        file.write(slab.tobytes())


def scale_of(axis: Axis) -> tuple[float, float, float]:
    """Its OBS, SW and ORIG."""
    return axis.mhz, axis.width_ppm * axis.mhz, 0.0 if axis.is_pseudo else axis.last_ppm * axis.mhz


def header_of(axes: tuple[Axis, ...]) -> Values:
    """Made here, since importing nmrglue for it would take longer than all else in a command."""
    words = np.zeros(HEADER_BYTES // 4, np.float32)
    words[list(USUAL)] = list(USUAL.values())
    words[[DIMCOUNT, PIPEFLAG, REALSIZE]] = len(axes), len(axes) == 3, axes[-1].size
    words[DIMORDER : DIMORDER + 4] = order = 2, 1, 3, 4
    for number, size, axis in zip(order, (SIZE, SPECNUM, F3SIZE), axes[::-1], strict=False):
        (label, *fields), (carrier, centre, points) = FIELDS[number], CENTRES[number]
        name = "ID" if axis.is_pseudo else axis.nucleus
        words[label : label + 2] = np.frombuffer(name.encode().ljust(8, b"\0")[:8], np.float32)
        words[fields] = *scale_of(axis), not axis.is_pseudo, 1
        words[[carrier, centre]] = axis.ppm[axis.size // 2], axis.size // 2 + 1
        words[[size, points]] = axis.size
    return words
