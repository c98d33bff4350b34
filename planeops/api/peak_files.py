"""A spectrum's own peaks, written for a spreadsheet, Sparky, XEASY or as NEF."""

from os import PathLike
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import write_csv, write_text
from planeops.planes.found import Peaks

SUFFIXES = (".csv", ".list", ".peaks", ".nef")
DIGITS = 7  # significant ones, since heights come in any units


def write_peaks(peaks: Peaks, path: str | PathLike[str]) -> None:
    """As a table (.csv), or for Sparky (.list), XEASY (.peaks) or NEF (.nef).

    The last three have the axes in the order that the spectrum's file stores them.
    """
    path = Path(path)
    if not isinstance(peaks, Peaks):
        raise PlaneopsError(
            "Give the list that `peaks()` returned, or a slice. To filter it, assign to `peaks[:]`."
        )
    check_writable(path, series=any(axis.is_pseudo for axis in peaks.axes.values()))
    if path.suffix.lower() == ".csv":
        columns = peaks.columns()
        write_csv(path, columns, zip(*columns.values(), strict=True), DIGITS)
    else:
        _write_list(peaks, path)


def check_writable(path: Path, series: bool) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise PlaneopsError(f"{path}: cannot write that. End the name in {', '.join(SUFFIXES)}.")
    if series and path.suffix.lower() != ".csv":
        raise PlaneopsError(
            f"{path}: that format has no place for a series' index. Write a .csv, or the peaks of "
            "one plane."
        )


def _write_list(peaks: Peaks, path: Path) -> None:
    from planeops.exchange import nef, sparky, xeasy  # slow to import
    from planeops.exchange.peaks import AssignedPeak, PeakList
    from planeops.protein.sequence import Sequence

    axes = tuple(peaks.axes.values())
    rows = (
        AssignedPeak(tuple(p.ppm[name] for name in peaks.axes), (), p.height, volume=p.volume)
        for p in peaks
    )
    third = next((k for k, name in enumerate(peaks.axes) if name.endswith("2")), None)
    nuclei = tuple(axis.nucleus for axis in axes)
    listed = PeakList(peaks.title, nuclei, tuple(rows), axes, third=third)
    match path.suffix.lower():
        case ".list":
            sparky.write_peaks(listed, path, Sequence(""))
        case ".peaks":
            write_text(path, xeasy.render_peaks(listed))
        case _:
            write_text(path, nef.render_peaks(listed))
