"""One spectrum or peak list of a folder."""

from dataclasses import dataclass
from pathlib import Path

from planeops.peaks.table import PeakTable
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.spectrum import Spectrum


@dataclass(frozen=True, eq=False)
class Entry:
    path: Path
    relative: str  # its path from the folder
    content: Spectrum | PeakTable
    nucleus: str | None  # beside the amide's H and N
    named: str | None = None  # the experiment that its name or pulse program says it is
    final: bool = False  # whether the settings say so
    trosy: bool = False  # by its name or pulse program
    list_name: str | None = None  # within a NEF or NMR-STAR file

    @property
    def label(self) -> str:
        return f"{self.relative}, list {self.list_name}" if self.list_name else self.relative

    @property
    def is_list(self) -> bool:
        return isinstance(self.content, PeakTable)

    @property
    def plausible(self) -> bool:
        """Whether it has a name, and the nuclei of that experiment."""
        return self.named is not None and CATALOGUE[self.named].nucleus == self.nucleus

    def setting(self, experiment: str) -> str:
        """The line of planeops.toml that makes it this experiment."""
        if self.list_name:
            return f'spectra.{experiment}.list_name = "{self.list_name}"'
        if self.is_list:
            return f'peak_lists.{experiment} = "{self.relative}"'
        return f'spectra.{experiment}.file = "{self.relative}"'
