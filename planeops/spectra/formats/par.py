"""NAME.par, in which NMRView and NMRFx keep what was changed after a spectrum was written.

It overrides the header of NAME.nv, and NMRFx applies it to NAME.ucsf too. A line has a key, an
axis's number and values; the fastest axis is 1. Most keys are of the display.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.spectra.axis import Axis
from planeops.spectra.formats import header

HERTZ, PPM = 2, 3


@dataclass(frozen=True)
class Stored:
    """An axis as NMRView's header has it."""

    size: int
    tile: int
    mhz: float
    hz: float
    point: float  # that has the `reference` shift, counted from 0
    reference: float
    unit: int
    label: bytes
    is_complex: int = 0


@dataclass(frozen=True)
class Layout:
    stored: tuple[Stored, ...]  # the fastest first
    rdims: int = 0  # how many are frequency axes; the later ones count a series. 0: all.

    @property
    def tile(self) -> tuple[int, ...]:
        return tuple(axis.tile for axis in reversed(self.stored))

    def axes(self, path: Path) -> tuple[Axis, ...]:
        """The slowest first."""
        dimensions = (
            _dimension(path, axis, pseudo=0 < self.rdims <= k) for k, axis in enumerate(self.stored)
        )
        return header.make_axes(path, list(dimensions)[::-1])

    def overridden(self, par: Path, same_tiles: bool = False) -> "Layout":
        """`same_tiles`: it may be another file's of the same size, which its tiles would show."""
        axes, rdims = dict(enumerate(self.stored, 1)), self.rdims
        shape = [len(axes), *(axis.size for axis in self.stored)]
        shape += self.tile[::-1] if same_tiles else ()
        for number, line in enumerate(read_text(par).split("\n"), 1):
            key, *values = line.replace(",", ".").split() or [""]
            try:
                if key == "dim" and list(map(int, values[: len(shape)])) != shape:
                    raise PlaneopsError(
                        f"{par} is for a spectrum of another size than the one beside it. Save the "
                        "parameters again in NMRView, or remove the file."
                    )
                if key == "rdims":
                    rdims = int(values[0])
                if key in ("sw", "sf", "ref", "label", "nucleus", "complex"):
                    k = int(values[0])
                    axes[k] = replace(axes[k], **_changes(key, values[1:]))
            except (ValueError, LookupError) as error:
                raise PlaneopsError(
                    f"{par}, line {number}: cannot read {line.strip()[:40]!r}. Give the key, an "
                    f"axis from 1 to {len(axes)} and its values, or remove the line."
                ) from error
        return Layout(tuple(axes.values()), rdims)


def _dimension(path: Path, axis: Stored, pseudo: bool) -> header.Dimension:
    label = header.text(axis.label)
    if axis.is_complex == 1:
        raise PlaneopsError(
            f"{path}: the {label} axis is complex, so it is in the time domain or "
            "has its imaginary part. Transform every axis, and keep only the real part."
        )
    width = header.in_ppm(axis.hz, axis.mhz)
    reference = header.in_ppm(axis.reference, axis.mhz) if axis.unit == HERTZ else axis.reference
    first = reference + axis.point * width / max(axis.size, 1)
    return header.Dimension(label, axis.size, axis.mhz, first, width, pseudo)


def _changes(key: str, values: list[str]) -> dict[str, Any]:
    if key == "ref":  # here points count from 1
        return {"reference": float(values[0]), "point": float(values[1]) - 1, "unit": PPM}
    if key in ("label", "nucleus"):
        return {"label": "".join(values[:1]).encode()}
    return {{"sw": "hz", "sf": "mhz", "complex": "is_complex"}[key]: float(values[0])}
