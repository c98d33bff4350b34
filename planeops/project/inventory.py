"""What a folder holds: its sequence, settings, spectra and lists."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.project import list_files
from planeops.project.entry import Entry
from planeops.project.folder import files_of, name_of, sequence_files, several
from planeops.project.settings import Settings
from planeops.project.settings_file import FILE_NAME, read_settings
from planeops.project.spectrum_files import find_spectra
from planeops.protein.sequence import Sequence
from planeops.protein.sequence_file import read_sequence
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.formats import spectra_in

MOST_HSQCS = 5  # that are compared with the 3D spectra; more are a titration or a relaxation series


@dataclass(frozen=True)
class Inventory:
    folder: Path
    sequence: Sequence
    entries: tuple[Entry, ...]  # in the catalogue's order; those without a name last
    spin_systems: Path | None
    settings: Settings
    notes: tuple[str, ...]  # what was passed over, and why
    peak_collection: Path | None = None  # a NEF or NMR-STAR file with several peak lists


def find(path: str | os.PathLike[str]) -> Inventory:
    """Take stock of a folder, or of a settings file's folder. Of spectra only headers are read.

    What each file really is, `calibration` decides from its peaks.
    """
    folder, settings = _folder_and_settings(Path(path))
    notes: list[str] = []
    sequence = _sequence(folder, settings)
    entries = find_spectra(folder, settings, notes)
    files = list_files.list_files(folder, settings)
    bare = not (_held(entries) or settings.peak_lists or any(n.experiment for n in files.values()))
    spin_systems = list_files.find_spin_systems(folder, settings, needed=bare)
    collection = list_files.find_collection(folder, settings, needed=bare and not spin_systems)
    files = {file: name for file, name in files.items() if file not in (spin_systems, collection)}
    entries += list_files.read_lists(folder, settings, files, _held(entries), notes)
    if collection:
        entries += list_files.read_collection(folder, collection, settings, _held(entries), notes)
    entries = _without_spare_hsqcs(entries, notes)
    if not (entries or spin_systems):
        raise PlaneopsError(
            f"{folder} holds no spectrum or peak list of amides. Add some, or name them in "
            f"{FILE_NAME}." + "".join(f"\n  {note}" for note in notes[:10])
        )
    order = [*CATALOGUE, None]
    entries.sort(key=lambda e: (order.index(e.named if e.plausible else None), bool(e.nucleus)))
    return Inventory(
        folder, sequence, tuple(entries), spin_systems, settings, tuple(notes), collection
    )


def is_input(path: Path) -> bool:
    """Whether `path` is meant for `find`, and is not a single spectrum's file or folder."""
    if not path.is_dir():
        return path.suffix.lower() == ".toml"
    if (path / FILE_NAME).is_file() or sequence_files(path):
        return True
    return len({name_of(path, file).experiment for file in spectra_in(path)} - {None}) > 1


def _folder_and_settings(path: Path) -> tuple[Path, Settings]:
    if path.is_dir():
        # Windows editors add .txt unasked, and then hide it.
        own = [
            file for file in files_of(path) if file.name.lower() in (FILE_NAME, f"{FILE_NAME}.txt")
        ]
        return path, read_settings(own[0]) if own else Settings()
    if not path.exists():
        raise PlaneopsError(f"{path} does not exist. Give a folder of spectra, or a {FILE_NAME}.")
    if ".toml" not in path.name.lower():
        raise PlaneopsError(
            f"{path} is a single file. Give the folder that holds the sequence and the spectra, "
            f"or a {FILE_NAME}."
        )
    return path.parent, read_settings(path)


def _sequence(folder: Path, settings: Settings) -> Sequence:
    chosen = settings.sequence
    files = [chosen.file] if chosen.file else sequence_files(folder)
    if not files:
        raise PlaneopsError(
            f"{folder} holds no sequence. Add it as sequence.fasta, or name it in {FILE_NAME}."
        )
    sequence, *others = (read_sequence(file, chosen.record, chosen.first) for file in files)
    if any(replace(other, name=sequence.name) != sequence for other in others):
        raise several(folder, "sequence", files, f'sequence = "{files[0].name}"')
    for number in chosen.phosphorylated:
        if sequence.aa(number) not in "STY":
            raise PlaneopsError(
                f"{files[0]} has no Ser, Thr or Tyr at {number}, which the settings call "
                f"phosphorylated. Check that number, and that the first is {sequence.first}."
            )
    added = {number - sequence.first for number in chosen.phosphorylated}
    return replace(sequence, phosphorylated=sequence.phosphorylated | added)


def _held(entries: list[Entry]) -> set[str]:
    return {str(entry.named) for entry in entries if entry.plausible}


def _without_spare_hsqcs(entries: list[Entry], notes: list[str]) -> list[Entry]:
    """A folder may hold dozens of 2D spectra, and fitting them all would only take time."""
    flat = [entry for entry in entries if not entry.nucleus]
    kept = [entry for entry in flat if entry.plausible] or flat
    notes += [f"{e.label} is not used: there is an HSQC by name." for e in flat if e not in kept]
    if len(kept) > MOST_HSQCS:
        notes.append(
            f"{kept[0].label} and {len(kept) - 1} more 2D spectra are not used: they look like a "
            f"series. To use one as the HSQC, write `{kept[0].setting('hsqc')}` in {FILE_NAME}."
        )
        kept = []
    return [entry for entry in entries if entry.nucleus or entry in kept]
