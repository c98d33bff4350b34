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
from planeops.peaks.residual import Residual
from planeops.peaks.table import PeakTable
from planeops.spectra import noise
from planeops.spectra.axis import Axis
from planeops.spectra.spectrum import Spectrum

MOST_BYTES = 2 * 2**30  # about fifty folders of spectra
SUFFIX = ".fit.npz"

Fit = tuple[PeakTable, Residual]


def folder() -> Path:
    return Path(os.environ.get("PLANEOPS_CACHE") or platformdirs.user_cache_dir("planeops"))


def entry(spectrum: Spectrum, *settings: object) -> Path | None:
    """Where this fit is kept; None for a spectrum that is in no file."""
    files = getattr(spectrum.points, "files", ())
    states = [
        (file.resolve(), (s := file.stat()).st_size, s.st_mtime_ns, s.st_ctime_ns) for file in files
    ]
    key = repr((states, spectrum.axes, settings, _version())).encode()
    return folder() / (hashlib.sha256(key).hexdigest()[:32] + SUFFIX) if files else None


def load(path: Path) -> Fit | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = dict(stored)
        fit = _unpacked(arrays)
    except Exception:  # a damaged archive raises nearly anything
        return None
    with suppress(OSError):
        path.touch()  # the least recently used go first
    return fit


def store(path: Path, fit: Fit) -> None:
    with suppress(OSError):
        with replacing(path) as scratch:
            np.savez(scratch, **_packed(*fit))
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
    return version("planeops") + hashlib.sha256(code).hexdigest()


def _packed(peaks: PeakTable, residual: Residual) -> dict[str, Any]:
    cube, arrays = residual.cube, {f.name: getattr(peaks, f.name) for f in fields(peaks)}
    arrays |= {"values": cube.values, "undersampled": cube.undersampled}
    arrays["nuclei"] = [axis.nucleus for axis in cube.axes]
    arrays["axes"] = [astuple(axis)[1:] for axis in cube.axes]
    for k, line in enumerate(residual.lines):
        arrays |= {f"envelope{k}": line.envelope, f"power{k}": cube.noise_power[k]}
    return arrays


def _unpacked(arrays: dict[str, Any]) -> Fit:
    rows = zip(arrays["nuclei"].tolist(), arrays["axes"].tolist(), strict=True)
    axes = tuple(Axis(nucleus, int(size), *rest) for nucleus, (size, *rest) in rows)
    powers = tuple(arrays[f"power{k}"] for k in range(3))
    cube = Cube(arrays["values"], axes, powers, tuple(arrays["undersampled"].tolist()))
    lines = tuple(Line(axis.size, arrays[f"envelope{k}"]) for k, axis in enumerate(axes))
    return PeakTable(*(arrays[f.name] for f in fields(PeakTable))), Residual(cube, lines)
