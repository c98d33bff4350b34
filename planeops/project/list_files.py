"""Finding and reading a folder's peak lists, and finding its table of spin systems."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from planeops.errors import NoAmides, PlaneopsError, naming
from planeops.exchange.peak_lists import PEAK_FRAME, read_frames, read_list
from planeops.files import folders_in, read_text
from planeops.project.entry import Entry
from planeops.project.folder import Name, files_of, name_of, relative, sequence_files, several
from planeops.project.settings import Settings
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.formats import is_spectrum

LIST_SUFFIXES = (".csv", ".list", ".peaks", ".tab", ".xpk", ".xpk2", ".tsv", ".txt", ".nef", ".str")
STAR_SUFFIXES = (".nef", ".str", ".star", ".txt")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
MARS_HEADER = r"(?im)^(?=.*\bHN?\b)(?=.*\bN\b).*\bC[ABO]-1\b"
# What our own commands write, which must never come back as evidence.
RESULTS = ("assignments.csv", "walk.csv", "links.csv", "anchors.csv", "validation.csv")
RESULT_PARTS = (
    "sparky",
    "xeasy",
    "minor_forms.csv",
    "unexplained.csv",
    "talos.tab",
    "shifts.nef",
    "shifts.str",
)
FEWEST_PEAKS = 10  # from which a list without a name can be told by its content


def list_files(folder: Path, settings: Settings) -> dict[Path, Name]:
    """The files that may be peak lists, and that the settings do not name."""
    named = *settings.peak_lists.values(), *sequence_files(folder), *settings.knowledge.files
    taken, found = {path.resolve() for path in named}, {}
    for _, files in folders_in(folder):
        for file in (file for file in files if file.suffix.lower() in LIST_SUFFIXES):
            if file.resolve() in taken or _is_result(file) or is_spectrum(file):
                continue
            # An experiment's folder is full of text files that are not lists.
            text = file.suffix.lower() == ".txt"
            name = name_of(file.parent if text else folder, file)
            if name.experiment or not text or file.parent == folder:
                found[file] = name
    return found


def read_lists(
    folder: Path,
    settings: Settings,
    files: dict[Path, Name],
    held: Collection[str],
    notes: list[str],
) -> list[Entry]:
    """Those that the settings name, and `files`. The experiments `held` have a spectrum."""
    entries, by_name = [], defaultdict[str | None, list[Path]](list)
    for chosen, path in settings.peak_lists.items():
        if settings.of(chosen).use and chosen not in held:
            name = replace(name_of(folder, _existing(path)), experiment=chosen)
            entries.append(_entry(folder, path, name, settings, final=True))
    for path, name in files.items():
        reason = name.reason_to_pass(settings)
        if name.experiment and name.experiment in held:
            reason = f"there is a spectrum of the {CATALOGUE[name.experiment].title}."
        if name.experiment in settings.peak_lists:
            reason = "the settings name another such list."
        if reason:
            notes.append(f"{relative(folder, path)} is not used: {reason}")
        else:
            by_name[name.experiment].append(path)
    for experiment, paths in by_name.items():
        nearest = [path for path in paths if path.parent == folder or not experiment] or paths
        notes += [
            f"{relative(folder, path)} is not used: the folder itself has such a list."
            for path in paths
            if path not in nearest
        ]
        read = list(_readable(folder, {path: files[path] for path in nearest}, settings, notes))
        if experiment and len(read) > 1:
            what, setting = f"{CATALOGUE[experiment].title} peak list", read[0].setting(experiment)
            if not held:
                raise several(folder, what, [entry.path for entry in read], setting)
            notes.append(f"No {what} is used, since there are {len(read)}.")
        else:
            entries += read
    return entries


def read_collection(
    folder: Path, path: Path, settings: Settings, held: Collection[str], notes: list[str]
) -> list[Entry]:
    """The lists of a NEF or NMR-STAR file. The experiments `held` have a file of their own."""
    chosen = {each.list_name: name for name, each in settings.spectra.items() if each.list_name}
    frames, entries = read_frames(path), []
    names = [frame.name for frame in frames]
    if missing := [name for name in chosen if name not in names and chosen[name] not in held]:
        raise PlaneopsError(
            f"{path} has no list {missing[0]}. Set `list_name` to one of: {', '.join(names)}."
        )
    for frame in frames:
        experiment = chosen.get(frame.name, frame.experiment)
        name = replace(name_of(Path(), Path(frame.title.replace("/", " "))), experiment=experiment)
        final, label = frame.name in chosen, f"{relative(folder, path)}, list {frame.name}"
        reason = None if final else name.reason_to_pass(settings)
        if experiment in held or (not final and experiment in chosen.values()):
            reason = f"there is another {CATALOGUE[str(experiment)].title}."
        try:
            if not reason:
                with naming(label):
                    peaks, nucleus = frame.table(experiment, settings.of(experiment).amide_axis)
                place = path, relative(folder, path), peaks, nucleus
                entries.append(Entry(*place, experiment, final, name.trosy, frame.name))
        except PlaneopsError as error:
            if final or (experiment and not isinstance(error, NoAmides)):
                raise
            reason = str(error).removeprefix(f"{label}: ")
        if reason:
            notes.append(f"{label} is not used: {reason}")
    for experiment in CATALOGUE:
        if len(twins := [e.list_name or "" for e in entries if e.named == experiment]) > 1:
            raise PlaneopsError(
                f"{path}: it is not clear which list is the {CATALOGUE[experiment].title}. Set "
                f"`list_name` under [spectra.{experiment}] in planeops.toml to one of: "
                f"{', '.join(twins)}."
            )
    return entries


def find_collection(folder: Path, settings: Settings, *, needed: bool) -> Path | None:
    if settings.peak_collection:
        return _existing(settings.peak_collection)
    files = [file for file in files_of(folder) if file.suffix.lower() in STAR_SUFFIXES]
    found = _holding(PEAK_FRAME, files, settings) if needed else []
    if len(found) > 1:
        raise several(folder, "peak lists", found, f'peak_collection = "{found[0].name}"')
    return next(iter(found), None)


def find_spin_systems(folder: Path, settings: Settings, *, needed: bool) -> Path | None:
    if settings.spin_systems:
        return _existing(settings.spin_systems)
    files = [file for file in files_of(folder) if file.suffix.lower() in TABLE_SUFFIXES]
    found = [file for file in files if re.fullmatch(r"spin.?systems", file.stem.lower())]
    if needed and not found:
        found = _holding(MARS_HEADER, files, settings)
    if len(found) > 1:
        raise several(folder, "spin systems", found, f'spin_systems = "{found[0].name}"')
    return next(iter(found), None)


def _readable(
    folder: Path, files: dict[Path, Name], settings: Settings, notes: list[str]
) -> Iterator[Entry]:
    """A fault in a list that is named for an experiment is an error, and in any other a note."""
    for path, name in files.items():
        try:
            entry = _entry(folder, path, name, settings)
            if not name.experiment and len(entry.content) < FEWEST_PEAKS:  # type: ignore[arg-type]
                raise PlaneopsError("its name tells no experiment, and it has too few peaks to.")
            yield entry
        except PlaneopsError as error:
            if name.experiment and not isinstance(error, NoAmides):
                raise
            reason = str(error).removeprefix(str(path)).lstrip(":, ")
            notes.append(f"{relative(folder, path)} is not used: {reason}")


def _entry(folder: Path, path: Path, name: Name, settings: Settings, final: bool = False) -> Entry:
    given = settings.of(name.experiment)
    peaks, nucleus = read_list(path, name.experiment, given.amide_axis, given.list_name)
    entry = Entry(path, relative(folder, path), peaks, nucleus, name.experiment, final, name.trosy)
    if final and not entry.plausible:
        row = CATALOGUE[str(name.experiment)]
        raise PlaneopsError(
            f"{path} is set as the {row.title}, which has the axes {', '.join(row.nuclei)}, but "
            "its own are others. Name the right list in planeops.toml."
        )
    return entry


def _holding(pattern: str, files: list[Path], settings: Settings) -> list[Path]:
    found = []
    for file in (f for f in files if f not in settings.knowledge.files and not _is_result(f)):
        with suppress(PlaneopsError):  # not text, so not what is looked for
            found += [file] * bool(re.search(pattern, read_text(file)))
    return found


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise PlaneopsError(f"{path} is named in the settings but is not a file. Check the path.")
    return path


def _is_result(file: Path) -> bool:
    return any(
        part.name in RESULTS + RESULT_PARTS and any(part.with_name(n).exists() for n in RESULTS)
        for part in (file, file.parent)
    )
