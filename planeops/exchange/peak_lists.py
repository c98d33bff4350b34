"""Read peak lists, whatever their format."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from planeops.errors import PlaneopsError, naming
from planeops.exchange.peak_columns import peak_table
from planeops.exchange.peak_formats import read_peaks
from planeops.files import read_text
from planeops.peaks.table import PeakTable

if TYPE_CHECKING:
    from planeops.exchange.peak_frames import Frame

PEAK_FRAME = r"(?im)^[ \t]*_(nef_nmr_spectrum|Spectral_peak_list)\."


def read_list(
    path: Path,
    experiment: str | None = None,
    amide_axis: int | None = None,
    list_name: str | None = None,
) -> tuple[PeakTable, str | None]:
    """The peaks, and the nucleus of their third axis. The format is told by the content.

    `experiment` is what the list is thought to be. It or `list_name` picks one of several lists.
    """
    text = read_text(path)
    with naming(path):
        if not re.search(PEAK_FRAME, text):
            return peak_table(read_peaks(path, text), experiment, amide_axis)
        frames = read_frames(path)
        chosen = [
            each
            for each in frames
            if (each.name == list_name if list_name else each.experiment == experiment)
        ] or frames * (not list_name)
        if len(chosen) != 1:
            raise PlaneopsError(
                "it is not clear which of its lists is meant. Set `list_name` in planeops.toml to "
                f"one of: {', '.join(frame.name for frame in frames)}."
            )
        return chosen[0].table(experiment, amide_axis)


def read_frames(path: Path) -> list["Frame"]:
    """The lists of a NEF or NMR-STAR file."""
    from planeops.exchange.peak_frames import frames  # pynmrstar is slow to import

    with naming(path):
        return frames(read_text(path))
