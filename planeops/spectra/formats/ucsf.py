"""Sparky's UCSF format: a file header, a header an axis, then tiles of big-endian floats."""

import math
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from planeops.errors import PlaneopsError
from planeops.notes import warn
from planeops.spectra.formats import header
from planeops.spectra.formats.par import PPM, Layout, Stored
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

MAGIC = b"UCSF NMR"
FILE = "10s 4B 118x I 44x"  # magic; axes, components, encoding, version; the file's length
AXIS = "6s 2x 3I 3f 12x B 83x"  # label; points, points again, tile; MHz, Hz, centre ppm; flags
FILE_BYTES, AXIS_BYTES = 180, 128
TRANSFORMED = 0x80
TILE_EDGE = {2: 64, 3: 16}


def recognise(head: bytes) -> bool:
    return head.startswith(MAGIC)


def read(path: Path) -> Spectrum:
    _, count, components, *_ = struct.unpack(">" + FILE, header.read_header(path, FILE_BYTES))
    header.check_dimensions(path, count)
    if components != 1:
        raise PlaneopsError(
            f"{path} holds {components} components a point, and only real UCSF data can be read. "
            "Delete the imaginary parts, and convert it again."
        )
    head = header.read_header(path, FILE_BYTES + count * AXIS_BYTES)
    # The format is big-endian, but a size shows at once if a converter ignored that.
    sizes = [struct.unpack_from(order + AXIS, head, FILE_BYTES)[1] for order in "><"]
    order = "<" if sizes[0] > header.MAX_AXIS_POINTS >= sizes[1] else ">"
    fields = struct.iter_unpack(order + AXIS, head[FILE_BYTES:])
    stored = [
        Stored(size, edge, mhz, hz, size / 2, centre, PPM, label)
        for label, size, _, edge, mhz, hz, centre, _ in fields
    ]
    own, par = Layout(tuple(stored[::-1])), path.with_suffix(".par")
    layout = _overridden(own, par) if par.is_file() else own
    axes = layout.axes(path)
    points = Tiles((path,), len(head), tuple(a.size for a in axes), layout.tile, order + "f4")
    format = "UCSF" if layout == own else f"UCSF, with the scales in {par.name}"
    return Spectrum(points, axes, path, format)


def _overridden(layout: Layout, par: Path) -> Layout:
    """Other programs have .par files too, and a converted spectrum may lie beside its source's."""
    try:
        return layout.overridden(par, same_tiles=True)
    except PlaneopsError:
        warn(f"{par} is not used for {par.stem}.ucsf: it is not NMRFx's description of that file.")
        return layout


def write(spectrum: Spectrum, file: BinaryIO) -> None:
    """The axes must run downwards."""
    count = len(spectrum.axes)
    tile = [min(size, TILE_EDGE[count]) for size in spectrum.shape]
    grid = [math.ceil(size / edge) for size, edge in zip(spectrum.shape, tile, strict=True)]
    length = FILE_BYTES + count * AXIS_BYTES + 4 * math.prod(grid) * math.prod(tile)
    file.write(struct.pack(">" + FILE, MAGIC, count, 1, 0, 2, length % 2**32))
    for axis, edge in zip(spectrum.axes, tile, strict=True):
        label = b"ID" if axis.is_pseudo else axis.nucleus.encode()
        scale = axis.mhz, axis.width_ppm * axis.mhz, axis.first_ppm - axis.width_ppm / 2
        file.write(struct.pack(">" + AXIS, label, axis.size, axis.size, edge, *scale, TRANSFORMED))
    split = [n for pair in zip([1, *grid[1:]], tile, strict=True) for n in pair]
    for _, slab in spectrum.slabs(tile[0]):
        padded = np.pad(slab, [(0, -n % edge) for n, edge in zip(slab.shape, tile, strict=True)])
        tiles = padded.reshape(split).transpose(*range(0, 2 * count, 2), *range(1, 2 * count, 2))
        file.write(tiles.astype(">f4").tobytes())
