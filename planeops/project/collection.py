"""One file that stands for all the lists: a project or workbook of peaks, or spin systems."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from planeops.errors import NoAmides, PlaneopsError
from planeops.exchange.peak_lists import holds_lists, lists_in
from planeops.exchange.spin_systems import holds_spin_systems
from planeops.notes import noting
from planeops.project.entry import Entry
from planeops.project.folder import existing, files_of, name_of, relative, several
from planeops.project.settings import Settings
from planeops.project.settings_file import FILE_NAME
from planeops.project.unused import is_result, not_used
from planeops.spectra.experiments import CATALOGUE

COLLECTION_SUFFIXES = (".nef", ".str", ".star", ".txt", ".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm")


def find_collection(folder: Path, settings: Settings, *, needed: bool) -> Path | None:
    if settings.peak_collection:
        return existing(settings.peak_collection)
    files = [file for file in files_of(folder) if file.suffix.lower() in COLLECTION_SUFFIXES]
    unnamed = [file for file in files if not name_of(folder, file).experiment]
    found = _holding(holds_lists, unnamed, settings) if needed else []
    return _only(folder, found, "peak lists", "peak_collection")


def find_spin_systems(folder: Path, settings: Settings, *, needed: bool) -> Path | None:
    if settings.spin_systems:
        return existing(settings.spin_systems)
    files = [file for file in files_of(folder) if file.suffix.lower() in TABLE_SUFFIXES]
    found = [file for file in files if re.fullmatch(r"spin.?systems", file.stem.lower())]
    if needed and not found:
        found = _holding(holds_spin_systems, files, settings)
    return _only(folder, found, "spin systems", "spin_systems")


def read_collection(
    folder: Path, path: Path, settings: Settings, held: Collection[str]
) -> list[Entry]:
    """Its lists of amides. The experiments `held` have a file of their own."""
    chosen = {each.list_name: name for name, each in settings.spectra.items() if each.list_name}
    lists, entries = lists_in(path), []
    names = [stored.name for stored in lists]
    if missing := [name for name in chosen if name not in names and chosen[name] not in held]:
        raise PlaneopsError(
            f"{path} has no list {missing[0]}. Set `list_name` to one of: {', '.join(names)}."
        )
    for stored in lists:
        experiment, final = chosen.get(stored.name, stored.experiment), stored.name in chosen
        title = " ".join(stored.names).replace("/", " ")
        name = replace(name_of(Path(), Path(title)), experiment=experiment)
        reason = None if final else name.reason_to_pass(settings)
        if experiment in held or (not final and experiment in chosen.values()):
            reason = f"there is another {CATALOGUE[str(experiment)].title}."
        label = f"{path}: list {stored.name}"
        if reason:
            not_used(label, reason)
            continue
        try:
            with noting(path):
                peaks, nucleus = stored.table(experiment, settings.of(experiment).amide_axis)
        except PlaneopsError as error:
            if final or (experiment and not isinstance(error, NoAmides)):
                raise
            not_used(label, error, matters=name.is_triple_resonance)
        else:
            place = path, relative(folder, path), peaks, nucleus
            entries.append(Entry(*place, experiment, final, name.trosy, stored.name))
    _refuse_twins(path, entries)
    return entries


def _refuse_twins(path: Path, entries: list[Entry]) -> None:
    for experiment in CATALOGUE:
        if len(twins := [e.list_name or "" for e in entries if e.named == experiment]) > 1:
            raise PlaneopsError(
                f"{path}: it is not clear which list is the {CATALOGUE[experiment].title}. Set "
                f"`list_name` under [spectra.{experiment}] in {FILE_NAME} to one of: "
                f"{', '.join(twins)}."
            )


def _holding(holds: Callable[[Path], bool], files: list[Path], settings: Settings) -> list[Path]:
    found = []
    for file in (f for f in files if f not in settings.knowledge.files and not is_result(f)):
        with suppress(PlaneopsError), noting(aside=True):  # it is named later, as no list
            found += [file] if holds(file) else []
    return found


def _only(folder: Path, found: list[Path], what: str, key: str) -> Path | None:
    if len(found) > 1:
        raise several(folder, what, found, f'{key} = "{found[0].name}"')
    return next(iter(found), None)
