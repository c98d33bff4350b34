"""The .save file in which Sparky and POKY keep a spectrum's peaks, as one kind of ornament."""

import re

from planeops.errors import NoAmides, PlaneopsError
from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.tables import Table, lines_of, number

PEAKS_MARK = r"[ \t]*<sparky[ \t]+save[ \t]+file>"


def peaks(text: str) -> list[Peak]:
    if not re.search(r"<end\s+(ornament|spectrum)>", text):
        raise PlaneopsError("it is cut short. Save the spectrum again in Sparky.")
    ornaments: dict[str, dict[str, str]] = {}
    cells: dict[str, str] = {}
    in_label = False  # a peak's label is an ornament within it, in brackets
    for place, line in lines_of(text):
        key, *values = line.split() or [""]
        if key in ("[", "]") or in_label:
            in_label = key != "]"
        elif key.startswith("<"):
            cells = {}
        elif key == "type" and values[:1] in (["peak"], ["peakgroup"]):
            cells = ornaments[f"the peak at {place}"] = {"type": values[0]}
        elif key == "type":
            cells = {}
        else:
            cells |= _cells(key, values)
    if not ornaments:
        raise NoAmides("it has no peaks.")
    table = Table.of(ornaments)
    positions = [k for k, title in enumerate(table.titles) if re.fullmatch(r"w\d", title)]
    columns = table.find("height"), table.find("integral"), table.find("type")
    return peaks_of(table, positions, *columns, unwanted={"peakgroup": "a group of peaks."}.get)


def _cells(key: str, values: list[str]) -> dict[str, str]:
    if key == "pos":
        return {f"w{k}": value for k, value in enumerate(values, 1)}
    if key in ("height", "integral"):  # a height is given as fitted and as found; 0 if it was not
        return {key: next((value for value in reversed(values) if number(value)), "")}
    return {key: " ".join(values)}
