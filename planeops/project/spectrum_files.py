"""Finding a folder's spectra. Only their headers are read."""

from collections import defaultdict
from pathlib import Path

from planeops.errors import NoAmides, PlaneopsError, TimeDomainError
from planeops.files import folders_in
from planeops.project.entry import Entry
from planeops.project.folder import Name, name_of, relative
from planeops.project.settings import Settings
from planeops.project.settings_file import FILE_NAME
from planeops.spectra.experiments import CATALOGUE, nucleus_beside_amide
from planeops.spectra.formats import is_spectrum, read_spectrum, spectra_in
from planeops.spectra.formats.bruker import pulse_program

SPECTRUM_SUFFIXES = (".ft", ".ft2", ".ft3", ".ucsf", ".nv")


def find_spectra(folder: Path, settings: Settings, notes: list[str]) -> list[Entry]:
    """Those that the settings name, and all others that could be of an amide experiment."""
    entries = [
        _as_set(folder, chosen.file, name)
        for name, chosen in settings.spectra.items()
        if chosen.use and chosen.file
    ]
    taken = {entry.path.resolve() for entry in entries}
    if len(taken) < len(entries):
        raise PlaneopsError(
            f"{folder}: the settings name one file for two experiments. Give each its own."
        )
    failures = defaultdict(list)
    for path in sorted([*spectra_in(folder), *_unreadable(folder)]):
        if path.resolve() in taken:
            continue
        name = name_of(folder, path, pulse_program(path))
        if reason := name.reason_to_pass(settings):
            notes.append(f"{relative(folder, path)} is not used: {reason}")
            continue
        try:
            entries.append(_entry(folder, path, name))
        except NoAmides as axes:
            notes.append(f"{relative(folder, path)} is not used: {axes}")
        except PlaneopsError as error:
            failures[name.experiment].append(error)
    held = {entry.named for entry in entries if entry.plausible}
    for experiment, errors in failures.items():
        faults = [error for error in errors if not isinstance(error, TimeDomainError)]
        if experiment and experiment not in held:
            raise (faults or errors)[0]
        notes += [f"Not used: {error}" for error in faults]
    for entry in [e for e in entries if e.named in held and not (e.plausible or e.nucleus)]:
        notes.append(f"{entry.label} is not used: it is a 2D view of a 3D spectrum.")
        entries.remove(entry)
    return entries


def _entry(folder: Path, path: Path, name: Name) -> Entry:
    spectrum = read_spectrum(path)
    nucleus = nucleus_beside_amide(axis.nucleus for axis in spectrum.axes)
    return Entry(
        path, relative(folder, path), spectrum, nucleus, name.experiment, False, name.trosy
    )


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
