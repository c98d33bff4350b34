"""From a path as a user gives it to a spectrum: formats are told by content, not by extension."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from planeops.errors import PlaneopsError, TimeDomainError
from planeops.files import folders_in
from planeops.spectra.formats import bruker, nmrview, pipe, rnmrtk, ucsf, xeasy
from planeops.spectra.spectrum import Spectrum

FORMATS = (pipe, ucsf, nmrview, xeasy)
RAW_FILES = ("ser", "fid")  # as Bruker and Varian spectrometers write them
HEAD_BYTES = 256


def read_spectrum(path: str | os.PathLike[str]) -> Spectrum:
    """Open a processed 2D or 3D spectrum. Its points are read only when they are asked for.

    `path` is a file, a folder that holds one spectrum, or NMRPipe planes: any one of them, or a
    mask such as `ft/test%03d.ft3`.
    """
    path = Path(path)
    if path.is_dir():
        return _only_spectrum(path)
    if not path.exists():
        path = _first_plane(path)
    if path.suffix in xeasy.DATA_SUFFIXES and path.with_suffix(".param").is_file():
        path = path.with_suffix(".param")
    reader = _reader(path)
    if reader is None:
        raise _unreadable(path)
    return reader(path)


def is_spectrum(path: Path) -> bool:
    """Whether the file is in one of the formats, be it sound or not."""
    return _reader(path) is not None


def spectra_in(folder: Path) -> Iterator[Path]:
    """One file of each spectrum in a folder and below."""
    for _, files in folders_in(folder):
        series = set()
        for file in sorted(files, key=lambda file: len(file.name)):  # plane 2 before plane 10
            if pipe.series_of(file) in series or not os.access(file, os.R_OK):
                continue
            if is_spectrum(file):
                if pipe.is_plane(file):
                    series.add(pipe.series_of(file))
                yield file


def files_with(path: Path) -> list[Path]:
    """The file, and any others that belong to its spectrum. A folder stands for all in it."""
    if not is_spectrum(path):
        return [path]
    if path.name in bruker.PARAMETER_FILES:
        return [path.parents[2] if path.parent.parent.name == "pdata" else path.parent]
    if pipe.is_plane(path):
        series = pipe.series_of(path)
        return [file for file in path.parent.iterdir() if pipe.series_of(file) == series]
    return [path, *(path.with_suffix(suffix) for suffix in (".par", *xeasy.DATA_SUFFIXES))]


def _reader(path: Path) -> Callable[[Path], Spectrum] | None:
    if not path.is_file():
        return None
    if path.name in bruker.PARAMETER_FILES:  # bare numbers, with nothing to recognise
        return bruker.read
    if rnmrtk.is_section(path):
        return rnmrtk.read
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    return next((module.read for module in FORMATS if module.recognise(head)), None)


def _only_spectrum(folder: Path) -> Spectrum:
    """Intermediate files, and the projections of a 3D spectrum, are passed over."""
    spectra, errors = [], []
    for path in sorted(spectra_in(folder)):
        try:
            spectra.append(read_spectrum(path))
        except PlaneopsError as error:
            errors.append(error)
    errors.sort(key=lambda error: isinstance(error, TimeDomainError))
    if not spectra:
        raw = [folder / name for name in RAW_FILES if (folder / name).is_file()]
        raise errors[0] if errors else _unreadable(raw[0] if raw else folder)
    spectra = [s for s in spectra if not pipe.is_alone(s.path or folder)] or spectra
    spectra = [s for s in spectra if len(s.axes) == 3] or spectra
    if len(spectra) > 1:
        names = ", ".join(os.path.relpath(str(s.path), folder) for s in spectra[:6])
        raise PlaneopsError(f"{folder} holds {len(spectra)} spectra ({names}). Name one of them.")
    return spectra[0]


def _first_plane(mask: Path) -> Path:
    """Only the file's name can be a mask: a % in a folder's name is just a character."""
    parts = re.split(r"%\d*d|\*|\?+", mask.name)
    if len(parts) == 2 and mask.parent.is_dir():
        pattern = re.compile(r"\d+".join(map(re.escape, parts)))
        if planes := [file for file in mask.parent.iterdir() if pattern.fullmatch(file.name)]:
            return min(planes)
    raise PlaneopsError(f"{mask} does not exist. Check the path.")


def _unreadable(path: Path) -> PlaneopsError:
    if path.name in RAW_FILES and path.is_file():
        return TimeDomainError(
            f"{path} is raw time-domain data. Process it, and give the finished spectrum."
        )
    if path.is_file() and not path.stat().st_size:
        return PlaneopsError(f"{path} is empty. Copy or process it again.")
    if path.suffix in (".gz", ".zip", ".bz2", ".xz", ".Z", ".tar", ".tgz"):
        return PlaneopsError(f"{path} is an archive. Unpack it first.")
    if path.suffix in xeasy.DATA_SUFFIXES:
        return PlaneopsError(f"{path} needs {path.stem}.param beside it. Copy both files.")
    if path.suffix == rnmrtk.SUFFIX:
        return PlaneopsError(f"{path} needs {path.stem}.par beside it. Copy both files.")
    return PlaneopsError(
        f"{path} {'holds no' if path.is_dir() else 'is not a'} spectrum in a known format. Give "
        "NMRPipe, Sparky UCSF, Bruker 2rr or 3rrr, NMRView, XEASY or RNMRTK data."
    )
