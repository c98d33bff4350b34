"""From what a file's header says of its dimensions to checked axes."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from planeops.errors import PlaneopsError, TimeDomainError
from planeops.spectra.axis import FREQUENCY_RATIOS, PSEUDO, Axis

MAX_AXIS_POINTS = 2**17
MAX_POINTS = 2**32
# Converters give an axis that is not a frequency a placeholder, usually 1 MHz.
MIN_MHZ = 5.0
# Wide enough for frequencies rounded to whole MHz.
RATIO_TOLERANCE = 0.02
MAX_PROTON_PPM = 30.0

Origin = Path | str  # of a header, as messages name it


@dataclass(frozen=True)
class Dimension:
    """One axis as the header has it. `width_ppm` spans `size` steps down from `first_ppm`."""

    label: str
    size: int
    mhz: float
    first_ppm: float
    width_ppm: float
    pseudo: bool = False


def text(raw: bytes) -> str:
    """A zero-terminated field, whatever bytes it holds."""
    return raw.partition(b"\0")[0].decode("latin-1").strip()


def in_ppm(hz: float, mhz: float) -> float:
    return hz / mhz if mhz else math.nan


def damaged(path: Origin, what: str) -> PlaneopsError:
    return PlaneopsError(
        f"{path}: the header is damaged ({what}). Convert or copy the spectrum again."
    )


def time_domain(path: Origin, label: str) -> TimeDomainError:
    return TimeDomainError(
        f"{path}: the {label} axis is still in the time domain. "
        "Fourier transform every axis, and give the finished spectrum."
    )


def read_header(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        head = file.read(size)
    if len(head) < size:
        raise PlaneopsError(f"{path} is truncated within its header. Copy or process it again.")
    return head


def check_dimensions(path: Origin, count: float) -> int:
    if count not in (2, 3):
        raise PlaneopsError(
            f"{path}: the header describes a {count:g}D spectrum. Give a 2D or a 3D one."
        )
    return int(count)


def make_axes(path: Origin, dimensions: Sequence[Dimension]) -> tuple[Axis, ...]:
    """Axes in the same order, or an error if the header cannot be right."""
    sizes = [dimension.size for dimension in dimensions]
    shape = " x ".join(map(str, sizes))
    if min(sizes) < 1:
        raise damaged(path, f"{shape} points")
    if max(sizes) > MAX_AXIS_POINTS or math.prod(sizes) > MAX_POINTS:
        raise PlaneopsError(
            f"{path}: the header claims {shape} points, over the limit of {MAX_AXIS_POINTS:,} on "
            f"an axis or {MAX_POINTS:,} in all. Extract the amide region, or zero-fill less."
        )
    spectral = [d for d in dimensions if not d.pseudo and not 0 <= d.mhz < MIN_MHZ]
    if not spectral:
        raise damaged(path, "no axis has a spectrometer frequency")
    for d in spectral:
        if not (d.mhz > 0 and d.width_ppm and math.isfinite(d.mhz + d.first_ppm + d.width_ppm)):
            raise damaged(path, f"axis {d.label!r} has no valid ppm scale")
    nuclei = dict(zip(spectral, _nuclei(spectral), strict=True))
    return tuple(
        Axis(nuclei[d], d.size, d.first_ppm, -d.width_ppm / d.size, d.mhz)
        if d in nuclei
        else Axis(PSEUDO, d.size, 0.0, 1.0, 1.0)
        for d in dimensions
    )


def labelled_nucleus(label: str) -> str | None:
    """The nucleus that a free-text label suggests.

    >>> [labelled_nucleus(label) for label in ("HN", "N15", "13C", "CACB", "TAU")]
    ['1H', '15N', '13C', '13C', None]
    """
    if match := re.match(r"\d*([HCN])|(?:19F|F19|31P|P31)", label.upper()):
        element = match[1] or match[0].strip("0123456789")
        return next(nucleus for nucleus in FREQUENCY_RATIOS if nucleus.endswith(element))
    return None


def _nuclei(dimensions: Sequence[Dimension]) -> list[str]:
    """Go by frequency ratios, which are firmer than labels; by labels if no ratio fits."""
    top = max(dimensions, key=lambda dimension: dimension.mhz)
    labelled = [labelled_nucleus(dimension.label) for dimension in dimensions]
    for guess in ("1H" if "1H" in labelled else labelled_nucleus(top.label) or "1H", "1H"):
        proton_mhz = top.mhz / FREQUENCY_RATIOS[guess]
        found = [name for d in dimensions if (name := _nucleus_at(d, proton_mhz))]
        if len(found) == len(dimensions):
            return found
    return [nucleus or "unknown" for nucleus in labelled]


def _nucleus_at(dimension: Dimension, proton_mhz: float) -> str | None:
    middle_ppm = dimension.first_ppm - dimension.width_ppm / 2
    for nucleus, ratio in FREQUENCY_RATIOS.items():
        if math.isclose(dimension.mhz, ratio * proton_mhz, rel_tol=RATIO_TOLERANCE):
            return None if nucleus == "1H" and middle_ppm > MAX_PROTON_PPM else nucleus
    return None
