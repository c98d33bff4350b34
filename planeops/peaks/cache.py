"""Fitted peaks, kept between runs in the platform's cache folder, or in `PLANEOPS_CACHE`.

An entry is one `.npz` file of plain arrays, written whole or not at all, so processes can share the
folder. Whatever goes wrong with it only costs the time to fit again.
"""

import hashlib
import os
from contextlib import suppress
from dataclasses import astuple, fields
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from planeops.files import replacing
from planeops.peaks.cube import Cube
from planeops.peaks.lines import Line
from planeops.peaks.maxima import Maxima
from planeops.peaks.residual import Residual
from planeops.peaks.result import Fitted
from planeops.peaks.table import PeakTable
from planeops.spectra import noise
from planeops.spectra.axis import Axis
from planeops.spectra.spectrum import Spectrum

MOST_BYTES = 2 * 2**30  # about twenty folders of spectra
SUFFIX = ".fit.npz"


def folder() -> Path:
    chosen = os.environ.get("PLANEOPS_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("planeops")


def entry(spectrum: Spectrum, *settings: object) -> Path | None:
    """Where this fit is kept; None for a spectrum that is in no file."""
    if not (files := getattr(spectrum.points, "files", ())):
        return None
    try:
        states = [
            (f.resolve(), (s := f.stat()).st_size, s.st_mtime_ns, s.st_ctime_ns) for f in files
        ]
    except OSError:
        return None
    key = hashlib.sha256(repr((states, spectrum.axes, settings, _version())).encode())
    # Parameter files beside it say how its bytes are read, and this shows what they said.
    middle = spectrum.shape[0] // 2
    key.update(spectrum.read(slice(middle, middle + 1)).tobytes())
    return folder() / (key.hexdigest()[:32] + SUFFIX)


def load(path: Path) -> Fitted | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        fit = _unpacked(arrays)
    except Exception:  # a damaged archive raises nearly anything
        return None
    with suppress(OSError):
        path.touch()  # the least recently used go first
    return fit


def store(path: Path, fit: Fitted) -> None:
    with suppress(OSError):
        with replacing(path) as scratch:
            np.savez(scratch, **_packed(fit))
        _trim(path.parent)


def _trim(folder: Path) -> None:
    entries = [(path.stat(), path) for path in folder.glob(f"*{SUFFIX}")]
    total = 0
    for state, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        total += state.st_size
        if total > MOST_BYTES:
            path.unlink(missing_ok=True)


@cache
def _version() -> str:
    """With the fitter's own source, which changes between releases too."""
    sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(noise.__file__)]
    code = b"".join(file.read_bytes() for file in sources if file.is_file())
    return version("planeops") + np.__version__ + hashlib.sha256(code).hexdigest()


def _packed(fit: Fitted) -> dict[str, Any]:
    cube, arrays = (
        fit.residual.cube,
        {f.name: getattr(fit.peaks, f.name) for f in fields(fit.peaks)},
    )
    arrays |= {"heights": fit.heights, "widths": fit.widths, "reported": fit.reported}
    arrays["volumes"] = fit.volumes
    arrays |= {f"maxima_{f.name}": getattr(fit.maxima, f.name) for f in fields(Maxima)}
    arrays |= {"values": cube.values, "undersampled": cube.undersampled, "unit": cube.unit}
    arrays["nuclei"] = [axis.nucleus for axis in cube.axes]
    arrays["axes"] = [astuple(axis)[1:] for axis in cube.axes]
    for k, line in enumerate(fit.residual.lines):
        arrays |= {f"envelope{k}": line.envelope}
        arrays |= {f"power{k}": cube.noise_power[k], f"gain{k}": cube.gains[k]}
    return arrays


def _unpacked(arrays: dict[str, Any]) -> Fitted:
    rows = zip(arrays["nuclei"].tolist(), arrays["axes"].tolist(), strict=True)
    axes = tuple(Axis(nucleus, int(size), *rest) for nucleus, (size, *rest) in rows)
    powers, gains = (tuple(arrays[f"{name}{k}"] for k in range(3)) for name in ("power", "gain"))
    undersampled = tuple(arrays["undersampled"].tolist())
    cube = Cube(arrays["values"], axes, powers, undersampled, gains, arrays["unit"])
    lines = tuple(Line(axis.size, arrays[f"envelope{k}"]) for k, axis in enumerate(axes))
    peaks = PeakTable(*(arrays[f.name] for f in fields(PeakTable)))
    maxima = Maxima(*(arrays[f"maxima_{f.name}"] for f in fields(Maxima)))
    columns = arrays["heights"], arrays["widths"], arrays["reported"]
    return Fitted(peaks, Residual(cube, lines), *columns, maxima, arrays["volumes"])
