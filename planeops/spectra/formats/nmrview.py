"""NMRView and NMRFx: a header that lists the fastest axis first, then tiles of floats.

Both keep later changes of referencing in a text file, NAME.par, which overrides the header.
"""

import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.spectra.formats import header
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

MAGIC = 874032077
BYTE_ORDERS = {struct.pack(order + "i", MAGIC): order for order in "<>"}
FILE = "12x 2i 4x i"  # bytes of the file's header and of a tile's; axes
# The fields of `_Stored`. The flag for the frequency domain comes next, but converters leave it
# unset on finished spectra.
AXIS = "2i 16x 4f i 8x 16s i 56x"
AXES_AT, AXIS_BYTES = 1024, 128
HERTZ, PPM = 2, 3


@dataclass(frozen=True)
class _Stored:
    size: int
    tile: int
    mhz: float
    hz: float
    point: float  # that has the `reference` shift, counted from 0
    reference: float
    unit: int
    label: bytes
    is_complex: int


def recognise(head: bytes) -> bool:
    return head[:4] in BYTE_ORDERS


def read(path: Path) -> Spectrum:
    head = header.read_header(path, AXES_AT)
    order = BYTE_ORDERS[head[:4]]
    offset, tile_header, count = struct.unpack_from(order + FILE, head)
    head = header.read_header(path, AXES_AT + header.check_dimensions(path, count) * AXIS_BYTES)
    if offset < len(head):
        raise header.damaged(path, f"it claims to be {offset} bytes long")
    if tile_header:
        raise PlaneopsError(
            f"{path} has a header on each tile, which cannot be read. Save it as UCSF or NMRPipe."
        )
    in_header = [_Stored(*fields) for fields in struct.iter_unpack(order + AXIS, head[AXES_AT:])]
    par = path.with_suffix(".par")
    stored = _overridden(in_header, par) if par.is_file() else in_header
    axes = header.make_axes(path, [_dimension(path, axis) for axis in reversed(stored)])
    shape, tile = tuple(axis.size for axis in axes), tuple(axis.tile for axis in reversed(stored))
    format = "NMRView" if stored == in_header else f"NMRView, with the scales in {par.name}"
    return Spectrum(Tiles((path,), offset, shape, tile, order + "f4"), axes, path, format)


def _dimension(path: Path, axis: _Stored) -> header.Dimension:
    label = header.text(axis.label)
    if axis.is_complex == 1:
        raise PlaneopsError(
            f"{path}: the {label} axis is complex, so it is in the time domain or "
            "has its imaginary part. Transform every axis, and keep only the real part."
        )
    width = header.in_ppm(axis.hz, axis.mhz)
    reference = header.in_ppm(axis.reference, axis.mhz) if axis.unit == HERTZ else axis.reference
    first = reference + axis.point * width / max(axis.size, 1)
    return header.Dimension(label, axis.size, axis.mhz, first, width)


def _overridden(in_header: list[_Stored], par: Path) -> list[_Stored]:
    """A line of `par` has a key, an axis's number and values. Most keys are of the display."""
    axes = dict(enumerate(in_header, 1))
    shape = [len(in_header), *(axis.size for axis in in_header)]
    for number, line in enumerate(read_text(par).split("\n"), 1):
        key, *values = line.replace(",", ".").split() or [""]
        try:
            if key == "dim" and list(map(int, values[: len(shape)])) != shape:
                raise PlaneopsError(
                    f"{par} is for a spectrum of another size than the one beside it. Save the "
                    "parameters again in NMRView, or remove the file."
                )
            if key in ("sw", "sf", "ref", "label", "nucleus", "complex"):
                k = int(values[0])
                axes[k] = replace(axes[k], **_changes(key, values[1:]))
        except (ValueError, LookupError) as error:
            raise PlaneopsError(
                f"{par}, line {number}: cannot read {line.strip()[:40]!r}. Give the key, an axis "
                f"from 1 to {len(axes)} and its values, or remove the line."
            ) from error
    return list(axes.values())


def _changes(key: str, values: list[str]) -> dict[str, Any]:
    if key == "ref":  # here points count from 1
        return {"reference": float(values[0]), "point": float(values[1]) - 1, "unit": PPM}
    if key in ("label", "nucleus"):
        return {"label": "".join(values[:1]).encode()}
    return {{"sw": "hz", "sf": "mhz", "complex": "is_complex"}[key]: float(values[0])}
