"""Telling a folder's files by their names."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.project.settings import Settings
from planeops.project.settings_file import FILE_NAME
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.names import is_trosy, recognise, unusable


def files_of(folder: Path) -> list[Path]:
    return sorted(f for f in folder.iterdir() if f.is_file() and not f.name.startswith((".", "~$")))


@dataclass(frozen=True)
class Name:
    """What a file's name, its folders' and its pulse program say of it."""

    experiment: str | None = None
    unusable: str | None = None  # what it is, if planeops has no use for that
    trosy: bool = False

    @property
    def is_triple_resonance(self) -> bool:
        return bool(self.experiment) and CATALOGUE[str(self.experiment)].nucleus == "13C"

    def reason_to_pass(self, settings: Settings) -> str | None:
        if self.unusable:
            return f"by its name it is {self.unusable}. If it is not, name it in {FILE_NAME}."
        if not self.experiment:
            return None
        given, title = settings.of(self.experiment), CATALOGUE[self.experiment].title
        if not given.use:
            return f"the settings leave out the {title}."
        return f"the settings name another {title}." if given.file else None


def name_of(folder: Path, path: Path, pulse_program: str = "") -> Name:
    """The pulse program counts first, then the file's own name, then the nearest folder's."""
    parts = Path(relative(folder, path)).parts[::-1]
    names = (_named(re.sub(r"(?<=\d)\d{2,}", "00", text)) for text in (pulse_program, *parts))
    first, *others = [name for name in names if name.experiment or name.unusable] or [Name()]
    for other in others if first.experiment and recognise(pulse_program) else ():
        # People call HN(CO)CACB and CBCA(CO)NH by each other's names, and settings go by theirs.
        recorded = CATALOGUE[str(first.experiment)]
        if other.experiment and CATALOGUE[other.experiment].same_peaks(recorded):
            return replace(first, experiment=other.experiment)
    return first


@lru_cache(1024)  # a series has hundreds of planes, whose names differ only in their numbers
def _named(text: str) -> Name:
    return Name(recognise(text), unusable(text), is_trosy(text))


def relative(folder: Path, path: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def several(folder: Path, what: str, paths: list[Path], setting: str) -> PlaneopsError:
    names = ", ".join(relative(folder, path) for path in paths[:8])
    return PlaneopsError(
        f"{folder} holds {len(paths)} candidates for the {what}: {names}. "
        f"Keep one, or choose it in {FILE_NAME} with `{setting}`."
    )


def existing(path: Path) -> Path:
    if not path.is_file():
        raise PlaneopsError(f"{path} is named in the settings but is not a file. Check the path.")
    return path
