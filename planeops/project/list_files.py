"""Finding and reading the peak lists that have a file of their own."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from planeops.errors import NoAmides, PlaneopsError
from planeops.exchange.peak_lists import read_list
from planeops.files import folders_in
from planeops.notes import noting, warn
from planeops.project.entry import Entry
from planeops.project.folder import Name, existing, name_of, relative, several
from planeops.project.settings import Settings
from planeops.project.unused import is_result, not_used
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.formats import is_spectrum
from planeops.spectra.formats.bruker import PARAMETER_FILES, pulse_program

EXPORTED = (".csv", ".list", ".peaks", ".tab", ".xpk", ".xpk2", ".tsv", ".txt", ".nef", ".str")
# What a program keeps for itself. A list that was exported goes before these.
WORKING = (".save", ".xlsx", ".xlsm", ".xls", ".ods")
TOPSPIN = "peaklist.xml"
FEWEST_PEAKS = 10  # from which a list can be told by its content alone
MAX_TRIED_BYTES = 2**20  # of a file that its name does not make a list: some 10,000 peaks


def list_files(folder: Path, taken: Collection[Path]) -> dict[Path, Name]:
    """The files that may be peak lists, but for those that are `taken` for something else."""
    taken, found = {path.resolve() for path in taken}, {}
    for file in (file for _, files in folders_in(folder) for file in files):
        name = _name(folder, file)
        if name and not (file.resolve() in taken or is_result(file) or is_spectrum(file)):
            found[file] = name
    return found


def read_lists(
    folder: Path, settings: Settings, files: dict[Path, Name], held: Collection[str]
) -> list[Entry]:
    """Those that the settings name, and `files`. The experiments `held` have a spectrum."""
    entries, by_name = [], defaultdict[str, dict[Path, Name]](dict)
    for chosen, path in settings.peak_lists.items():
        if chosen in held or not settings.of(chosen).use:
            why = "there is a spectrum of" if chosen in held else "the settings leave out"
            not_used(path, f"{why} the {CATALOGUE[chosen].title}.")
        else:
            name = replace(name_of(folder, existing(path)), experiment=chosen)
            entries.append(_entry(folder, path, name, settings, final=True))
    for path, name in files.items():
        if reason := _reason_to_pass(path, name, settings, held):
            not_used(path, reason)
        elif name.experiment:
            by_name[name.experiment][path] = name
        else:
            entries += _readable(folder, path, name, settings)
    for experiment, named in by_name.items():
        read = _best(folder, named, settings)
        if len(read) > 1:
            what, setting = f"{CATALOGUE[experiment].title} peak list", read[0].setting(experiment)
            error = several(folder, what, [entry.path for entry in read], setting)
            if not held:
                raise error
            warn(f"No {what} is used: {error}")
        else:
            entries += read
    return entries


def _name(folder: Path, file: Path) -> Name | None:
    """None if it is not to be taken for a list."""
    suffix = file.suffix.lower()
    if file.name.lower() == TOPSPIN:
        return name_of(folder, file, pulse_program(file.with_name("3rrr")))
    if suffix in EXPORTED + WORKING and (suffix != ".txt" or file.parent == folder):
        return name_of(folder, file)
    # An experiment's folder is full of files that are no lists, so only their own names count.
    name = name_of(file.parent, file)
    return name if name.experiment and (suffix == ".txt" or _is_list(file, name)) else None


def _is_list(file: Path, name: Name) -> bool:
    if file.is_file() and file.stat().st_size < MAX_TRIED_BYTES:
        with suppress(PlaneopsError, OSError), noting(aside=True):
            peaks = () if is_spectrum(file) else read_list(file, name.experiment)[0]
            return len(peaks) >= FEWEST_PEAKS
    return False


def _reason_to_pass(
    path: Path, name: Name, settings: Settings, held: Collection[str]
) -> str | None:
    if name.experiment in settings.peak_lists:
        return "the settings name another such list."
    if name.experiment and name.experiment in held:
        return f"there is a spectrum of the {CATALOGUE[name.experiment].title}."
    if not name.experiment and path.is_file() and path.stat().st_size > MAX_TRIED_BYTES:
        return "its name tells no experiment, and it is larger than a peak list would be."
    if any(path.with_name(spectrum).is_file() for spectrum in PARAMETER_FILES):
        return "its spectrum lies beside it."
    return name.reason_to_pass(settings)


def _best(folder: Path, files: dict[Path, Name], settings: Settings) -> list[Entry]:
    """Of one experiment's lists: those in the folder itself first, and exported ones first."""

    def rank(path: Path) -> tuple[bool, ...]:
        exported, working = (path.suffix.lower() in each for each in (EXPORTED, WORKING))
        return not (exported or working), path.parent != folder, not exported

    read: list[Entry] = []
    for path in sorted(files, key=rank):
        if read and rank(read[0].path) < rank(path):
            not_used(path, f"{read[0].relative} is of the same experiment, and goes first.")
        else:
            read += _readable(folder, path, files[path], settings)
    return read


def _readable(folder: Path, path: Path, name: Name, settings: Settings) -> list[Entry]:
    """A fault in a list that is named for an experiment is an error, and in any other a note."""
    try:
        with noting():
            entry = _entry(folder, path, name, settings)
            if not name.experiment and len(entry.content) < FEWEST_PEAKS:  # type: ignore[arg-type]
                raise PlaneopsError("its name tells no experiment, and it has too few peaks to.")
    except PlaneopsError as error:
        if name.experiment and not isinstance(error, NoAmides):
            raise
        not_used(path, error, matters=name.is_triple_resonance)
        return []
    return [entry]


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
