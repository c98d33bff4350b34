"""NMRView and NMRFx: a header that lists the fastest axis first, then tiles of floats."""

import struct
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.spectra.formats import header
from planeops.spectra.formats.par import Layout, Stored
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

MAGIC = 874032077
BYTE_ORDERS = {struct.pack(order + "i", MAGIC): order for order in "<>"}
FILE = "12x 2i 4x 2i"  # bytes of the file's header and of a tile's; axes; rdims
# The fields of `Stored`. The flag for the frequency domain comes next, but converters leave it
# unset on finished spectra.
AXIS = "2i 16x 4f i 8x 16s i 56x"
AXES_AT, AXIS_BYTES = 1024, 128


def recognise(head: bytes) -> bool:
    return head[:4] in BYTE_ORDERS


def read(path: Path) -> Spectrum:
    head = header.read_header(path, AXES_AT)
    order = BYTE_ORDERS[head[:4]]
    offset, tile_header, count, rdims = struct.unpack_from(order + FILE, head)
    head = header.read_header(path, AXES_AT + header.check_dimensions(path, count) * AXIS_BYTES)
    if offset < len(head):
        raise header.damaged(path, f"it claims to be {offset} bytes long")
    if tile_header:
        raise PlaneopsError(
            f"{path} has a header on each tile, which cannot be read. Save it as UCSF or NMRPipe."
        )
    stored = (Stored(*fields) for fields in struct.iter_unpack(order + AXIS, head[AXES_AT:]))
    own, par = Layout(tuple(stored), rdims), path.with_suffix(".par")
    layout = own.overridden(par) if par.is_file() else own
    axes = layout.axes(path)
    points = Tiles((path,), offset, tuple(axis.size for axis in axes), layout.tile, order + "f4")
    format = "NMRView" if layout == own else f"NMRView, with the scales in {par.name}"
    return Spectrum(points, axes, path, format)
