"""A first look at a folder, in the moment before its spectra are calibrated."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from planeops.calibration.picked import open_source, provisional_experiment
from planeops.errors import PlaneopsError
from planeops.planes.plane import Plane
from planeops.project.entry import Entry
from planeops.project.inventory import Inventory, find
from planeops.project.sequence_files import sequence_files
from planeops.project.settings_file import FILE_NAME
from planeops.protein.sequence import STAND_IN
from planeops.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Preview:
    inventory: Inventory

    @classmethod
    def of(cls, path: str | PathLike[str]) -> "Preview":
        return cls(find(path))

    def hsqc(self) -> Plane:
        """As `Data.hsqc` will be, unless its name or its axis turns out to be wrong."""
        if not (entry := self._first):
            raise PlaneopsError(
                f"{self.inventory.folder} holds lists but no spectrum. Add an HSQC."
            )
        given = self.inventory.settings.of(entry.named)
        assert isinstance(entry.content, Spectrum)
        return open_source(entry.content, provisional_experiment(entry), given).projection()

    @property
    def path(self) -> Path | None:
        """Of the spectrum that `hsqc` shows."""
        return self._first.path if self._first else None

    @property
    def _first(self) -> Entry | None:
        return next((entry for entry in self.inventory.entries if not entry.is_list), None)


def has_sequence(path: Path) -> bool:
    """Whether it is a folder, or a folder's settings, that can be assigned."""
    if path.is_dir() and sequence_files(path):
        return True
    with_settings = (path / FILE_NAME).is_file() or path.suffix.lower() == ".toml"
    return with_settings and find(path, sequence_needed=False).sequence is not STAND_IN
