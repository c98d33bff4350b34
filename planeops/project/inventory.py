"""What a folder holds: its sequence, settings, spectra and lists."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.notes import Said, note, noting, some
from planeops.project.collection import find_collection, find_spin_systems, read_collection
from planeops.project.entry import Entry
from planeops.project.folder import files_of, name_of
from planeops.project.list_files import list_files, read_lists
from planeops.project.sequence_files import (
    doubt_borrowed,
    read_folder_sequence,
    related_sequence,
    sequence_files,
)
from planeops.project.settings import Settings, ShiftFile
from planeops.project.settings_file import FILE_NAME, read_settings
from planeops.project.spectrum_files import read_spectra, spectrum_files
from planeops.project.unused import name_the_rest, not_used
from planeops.protein.sequence import STAND_IN, Sequence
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
    peak_collection: Path | None = None  # a NEF or NMR-STAR file or workbook of several lists
    warnings: tuple[str, ...] = ()  # what was passed over or guessed, and may matter

    def told(self, said: Said) -> "Inventory":
        """With what was said in reading its files, which are named from the folder."""

        def local(texts: list[str]) -> Iterator[str]:
            return (text.removeprefix(f"{self.folder}{os.sep}") for text in texts)

        notes, warnings = (*self.notes, *local(said.notes)), (*self.warnings, *local(said.warnings))
        return replace(self, notes=tuple(dict.fromkeys(notes)), warnings=warnings)


def find(
    path: str | os.PathLike[str],
    sequence_needed: bool = True,
    related: str | os.PathLike[str] | None = None,
) -> Inventory:
    """Take stock of a folder, or of a settings file's folder. Of spectra only headers are read.

    What each file really is, `calibration` decides from its peaks. A sequence that is neither
    there nor needed is STAND_IN. `related` replaces the settings' file of related shifts.
    """
    folder, settings_file = _folder_and_settings(Path(path))
    with noting(aside=True) as said:
        settings = read_settings(settings_file) if settings_file else Settings()
        if related is not None:
            knowledge = replace(settings.knowledge, related=ShiftFile(Path(related)))
            settings = replace(settings, knowledge=knowledge)
        inventory = _stock(folder, settings, settings_file, sequence_needed)
    inventory = inventory.told(said)
    if not (inventory.entries or inventory.spin_systems):
        raise PlaneopsError(
            f"{folder} holds no spectrum or peak list of amides. Add some, or name them in "
            f"{FILE_NAME}."
            + "".join(f"\n  {text}" for text in (*inventory.warnings, *inventory.notes)[:10])
        )
    return inventory


def is_input(path: Path) -> bool:
    """Whether `path` is meant for `find`, and is not a single spectrum's file or folder."""
    if not path.is_dir():
        return path.suffix.lower() == ".toml"
    if (path / FILE_NAME).is_file() or sequence_files(path):
        return True
    if spectra := list(spectra_in(path)):
        return len({name_of(path, file).experiment for file in spectra} - {None}) > 1
    return bool(list_files(path, ()))


def own_list_in(folder: Path, inventory: Inventory) -> Path | None:
    """One of the user's peak lists, used or not, that lies in `folder`."""
    if not folder.is_dir():
        return None
    paths = [*(entry.path for entry in inventory.entries), *list_files(inventory.folder, ())]
    return next((path for path in paths if path.resolve().parent == folder.resolve()), None)


def _stock(
    folder: Path, settings: Settings, settings_file: Path | None, sequence_needed: bool
) -> Inventory:
    given = settings.sequence.file
    sequences = [given] if given else sequence_files(folder, settings.knowledge.files)
    if not sequences and (related := settings.knowledge.related):
        sequence = related_sequence(folder, related)
    elif sequences or sequence_needed or settings.knowledge != Settings().knowledge:
        sequence = read_folder_sequence(folder, sequences, settings.sequence)
    else:
        sequence = STAND_IN
    spectra = spectrum_files(folder)
    entries = read_spectra(folder, spectra, settings)
    taken = [*sequences, *settings.peak_lists.values(), *settings.knowledge.files]
    taken += filter(None, [settings_file])
    files = list_files(folder, taken)
    named = _held(entries) | {*settings.peak_lists} | {name.experiment for name in files.values()}
    needed = named <= {None, "hsqc"} and not any(entry.nucleus for entry in entries)
    spin_systems = find_spin_systems(folder, settings, needed=needed)
    collection = find_collection(folder, settings, needed=needed and not spin_systems)
    files = {file: name for file, name in files.items() if file not in (spin_systems, collection)}
    entries += read_lists(folder, settings, files, _held(entries))
    if collection:
        entries += read_collection(folder, collection, settings, _held(entries))
    doubt_borrowed(sequences, [given, collection])
    taken += filter(None, [spin_systems, collection, *(entry.path for entry in entries)])
    entries = _without_spare_hsqcs(entries)
    name_the_rest(folder, [*taken, *spectra, *files])
    order = [*CATALOGUE, None]
    entries.sort(key=lambda e: (order.index(e.named if e.plausible else None), bool(e.nucleus)))
    return Inventory(folder, sequence, tuple(entries), spin_systems, settings, (), collection)


def _folder_and_settings(path: Path) -> tuple[Path, Path | None]:
    if path.is_dir():
        # Windows editors add .txt unasked, and then hide it.
        own = (f for f in files_of(path) if f.name.lower() in (FILE_NAME, f"{FILE_NAME}.txt"))
        return path, next(own, None)
    if not path.exists():
        raise PlaneopsError(f"{path} does not exist. Give a folder of spectra, or a {FILE_NAME}.")
    if ".toml" not in path.name.lower():
        raise PlaneopsError(
            f"{path} is a single file. Give the folder that holds the sequence and the spectra, "
            f"or a {FILE_NAME}."
        )
    return path.parent, path


def _held(entries: list[Entry]) -> set[str]:
    return {str(entry.named) for entry in entries if entry.plausible}


def _without_spare_hsqcs(entries: list[Entry]) -> list[Entry]:
    """A folder may hold dozens of 2D spectra, and fitting them all would only take time."""
    flat = [entry for entry in entries if not entry.nucleus]
    kept = [entry for entry in flat if entry.plausible] or flat
    for entry in (entry for entry in flat if entry not in kept):
        not_used(entry.label, "there is an HSQC by name.")
    if len(kept) > MOST_HSQCS:
        note(
            f"{some(entry.label for entry in kept)} are not used: they look like a series of 2D "
            f"spectra. To use one as the HSQC, write `{kept[0].setting('hsqc')}` in {FILE_NAME}."
        )
        kept = []
    return [entry for entry in entries if entry.nucleus or entry in kept]
