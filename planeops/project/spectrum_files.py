"""Finding a folder's spectra. Only their headers are read."""

from collections import defaultdict
from pathlib import Path

from planeops.errors import NoAmides, PlaneopsError, TimeDomainError
from planeops.files import folders_in
from planeops.project.entry import Entry
from planeops.project.folder import Name, name_of, relative
from planeops.project.settings import Settings
from planeops.project.settings_file import FILE_NAME
from planeops.project.unused import not_used
from planeops.spectra.experiments import CATALOGUE, nucleus_beside_amide
from planeops.spectra.formats import is_spectrum, read_spectrum, spectra_in
from planeops.spectra.formats.bruker import pulse_program
from planeops.spectra.formats.pipe import check_whole

SPECTRUM_SUFFIXES = (".ft", ".ft2", ".ft3", ".ucsf", ".nv")


def spectrum_files(folder: Path) -> list[Path]:
    """One file of each spectrum, be it sound or not."""
    return sorted([*spectra_in(folder), *_unreadable(folder)])


def read_spectra(folder: Path, files: list[Path], settings: Settings) -> list[Entry]:
    """Those that the settings name, and all `files` that could be of an amide experiment."""
    chosen = ((name, each.file) for name, each in settings.spectra.items() if each.use)
    entries = [_as_set(folder, file, name) for name, file in chosen if file]
    taken = {entry.path.resolve() for entry in entries}
    if len(taken) < len(entries):
        raise PlaneopsError(
            f"{folder}: the settings name one file for two experiments. Give each its own."
        )
    failures = defaultdict[str | None, dict[Path, PlaneopsError]](dict)
    for path in files:
        if path.resolve() in taken:
            continue
        name = name_of(folder, path, pulse_program(path))
        if reason := name.reason_to_pass(settings):
            not_used(path, reason)
            continue
        try:
            entries.append(_entry(folder, path, name))
        except NoAmides as axes:
            not_used(path, axes)
        except PlaneopsError as error:
            failures[name.experiment][path] = error
    held = {entry.named for entry in entries if entry.plausible}
    for experiment, errors in failures.items():
        if experiment and experiment not in held:
            raise min(errors.values(), key=lambda error: isinstance(error, TimeDomainError))
        for path, fault in errors.items():
            raw = isinstance(fault, TimeDomainError)
            not_used(path, "it is time-domain data." if raw else fault)
    for entry in [e for e in entries if e.named in held and not (e.plausible or e.nucleus)]:
        not_used(entry.label, "it is a 2D view of a 3D spectrum.")
        entries.remove(entry)
    return entries


def _entry(folder: Path, path: Path, name: Name) -> Entry:
    spectrum = read_spectrum(path)
    if name.experiment != "hsqc":
        check_whole(path)
    nucleus = nucleus_beside_amide(axis.nucleus for axis in spectrum.axes)
    place = path, relative(folder, path)
    return Entry(*place, spectrum, nucleus, name.experiment, False, name.trosy)


def _as_set(folder: Path, path: Path, experiment: str) -> Entry:
    spectrum, row = read_spectrum(path), CATALOGUE[experiment]
    nuclei, path = [axis.nucleus for axis in spectrum.axes], spectrum.path or path
    if sorted(nuclei) != sorted(row.nuclei):
        raise PlaneopsError(
            f"{path} is set as the {row.title}, which has the axes {', '.join(row.nuclei)}, but "
            f"its own are {', '.join(nuclei)}. Name the right file in {FILE_NAME}."
        )
    trosy = name_of(folder, path, pulse_program(path)).trosy
    return Entry(path, relative(folder, path), spectrum, row.nucleus, experiment, True, trosy)


def _unreadable(folder: Path) -> list[Path]:
    """Files that are meant as spectra but are none: leaving them out silently would mislead."""
    return [
        file
        for _, files in folders_in(folder)
        for file in files
        if (file.suffix.lower() in SPECTRUM_SUFFIXES and not is_spectrum(file))
        or file.name == "ser"
        or (file.suffix == ".gz" and Path(file.stem).suffix in SPECTRUM_SUFFIXES)
    ]
