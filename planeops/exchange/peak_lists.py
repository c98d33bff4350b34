"""Read peak lists, whatever their format."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from planeops.errors import NoAmides, PlaneopsError
from planeops.exchange import nmrpipe, nmrview, peak_tables, sparky, sparky_save, topspin, xeasy
from planeops.exchange.marks import parsed
from planeops.exchange.peak_columns import peak_table
from planeops.exchange.peak_rows import Peak
from planeops.notes import note, noting, some
from planeops.peaks.table import PeakTable
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.names import BY_TRANSFERS, recognise
from planeops.tables import sheets_of

PEAK_FRAME = r"(?im)^[ \t]*_(nef_nmr_spectrum|Spectral_peak_list)\."
_READERS = {
    module.PEAKS_MARK: module.peaks
    for module in (topspin, sparky_save, nmrpipe, nmrview, xeasy, sparky)
}
_PATHWAY = r"[^\s(]*(?:H\[|[hH]\{)[^\s)]*"  # CcpNmr's name of an experiment


@dataclass(frozen=True)
class StoredList:
    """A frame of a NEF or NMR-STAR file, a workbook's sheet, or all of any other file."""

    names: tuple[str, ...]  # all that it is called, with its own name last
    peaks: Callable[[int | None], list[Peak]]  # given the number of axes, if that is known

    @property
    def name(self) -> str:
        return self.names[-1]

    @property
    def experiment(self) -> str | None:
        """By what its owner called it, or else by its transfers."""
        named = [recognise(re.sub(_PATHWAY, "", text)) for text in self.names]
        named += [BY_TRANSFERS.get(x) for text in self.names for x in re.findall(_PATHWAY, text)]
        return next(filter(None, named), None)

    def table(self, experiment: str | None, amide: int | None) -> tuple[PeakTable, str | None]:
        with noting(self.name and f"list {self.name}"):
            peaks = self.peaks(len(CATALOGUE[experiment].nuclei) if experiment else None)
            if self.name and not peaks:
                raise NoAmides("it has no peaks.")
            return peak_table(peaks, experiment, amide)


def read_list(
    path: Path,
    experiment: str | None = None,
    amide_axis: int | None = None,
    list_name: str | None = None,
) -> tuple[PeakTable, str | None]:
    """The peaks, and the nucleus of their third axis. The format is told by the content.

    `experiment` is what the list is thought to be. It or `list_name` picks one of several lists.
    """
    with noting(path):
        return chosen_list(path, experiment, list_name).table(experiment, amide_axis)


def chosen_list(path: Path, experiment: str | None, list_name: str | None = None) -> StoredList:
    lists = lists_in(path)
    chosen = _choose(lists, experiment, list_name) if len(lists) != 1 else lists[0]
    if others := [each.name for each in lists if each is not chosen]:
        note(f"list {chosen.name} is read, and not {some(others)}.")
    return chosen


def lists_in(path: Path) -> list[StoredList]:
    lists = []
    with noting(path):
        for sheet, text in sheets_of(path).items():
            if re.search(PEAK_FRAME, text):
                lists += _frames(text)
            else:
                lists.append(StoredList((sheet,), partial(_peaks, text)))
    return lists


def holds_lists(path: Path) -> bool:
    """Whether it is a project, or a workbook with several sheets, that has peaks."""
    sheets = sheets_of(path)
    if len(sheets) > 1:
        return any(map(_has_peaks, lists_in(path)))
    return any(re.search(PEAK_FRAME, text) for text in sheets.values())


def _peaks(text: str, axes: int | None) -> list[Peak]:
    found = parsed(text, _READERS, partial(peak_tables.tabled, axes=axes))
    return peak_tables.bare(text, axes) if found is None else found


def _frames(text: str) -> list[StoredList]:
    from planeops.exchange import peak_frames, star  # pynmrstar is slow to import

    def peaks(frame: object, axes: int | None) -> list[Peak]:
        embedded = star.tag(frame, "text_data")  # a file in its own format
        return peak_frames.peaks(frame) or (_peaks(embedded, axes) if embedded else [])

    frames = peak_frames.peak_frames(text)
    return [StoredList(peak_frames.names(each), partial(peaks, each)) for each in frames]


def _choose(lists: list[StoredList], experiment: str | None, name: str | None) -> StoredList:
    if name:
        chosen = [each for each in lists if each.name == name]
    else:
        chosen = [each for each in lists if experiment and each.experiment == experiment]
        chosen = chosen or [each for each in lists if _has_peaks(each)]
    if len(chosen) != 1:
        raise PlaneopsError(
            "it is not clear which of its lists is meant. In planeops.toml, name it as "
            "`peak_collection`, or set `list_name` to one of: "
            f"{', '.join(each.name for each in lists)}."
        )
    return chosen[0]


def _has_peaks(stored: StoredList) -> bool:
    with suppress(PlaneopsError), noting(aside=True):
        return bool(stored.peaks(None))
    return False
