"""NMRPipe's tables, whose VARS line names the columns: NMRDraw's peaks, and TALOS's shifts."""

import re

from planeops.errors import PlaneopsError
from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.tables import Table, lines_of, worded

PEAKS_MARK = r"[ \t]*VARS[ \t].*\bX_PPM\b"
_KEYWORDS = ("VARS", "REMARK", "DATA", "FORMAT", "NULLVALUE", "NULLSTRING")
_ARTEFACTS = {"2": "marked as noise.", "3": "marked as a wiggle of truncation."}


def table_of(text: str) -> Table:
    header = re.search(r"^[ \t]*VARS[ \t](.*)", text, re.IGNORECASE | re.MULTILINE)
    if not header:
        raise PlaneopsError("it has no VARS line. Add one that names the columns.")
    titles = header[1].upper().split()
    rows = ((place, line.split()) for place, line in lines_of(text, header))
    data = ((p, _labelled(words, titles)) for p, words in rows if words and _is_data(words))
    return worded(titles, data, len(titles))


def peaks(text: str) -> list[Peak]:
    table = table_of(text)
    positions = [k for k, title in enumerate(table.titles) if re.fullmatch("._PPM", title)]
    columns = table.find("height"), table.find("vol"), table.find("type")
    return peaks_of(table, positions, *columns, unwanted=_ARTEFACTS.get)


def _is_data(words: list[str]) -> bool:
    return words[0].upper() not in _KEYWORDS


def _labelled(words: list[str], titles: list[str]) -> list[str]:
    """A peak's label may be empty or have spaces, if nothing after it is read."""
    start = titles.index("ASS") if "ASS" in titles else len(titles)
    end = len(words) - (len(titles) - start - 1)
    read = (re.fullmatch("._PPM|HEIGHT|VOL|TYPE", title) for title in titles[start:])
    if start == len(titles) or end < start or any(read):
        return words
    return [*words[:start], " ".join(words[start:end]), *words[end:]]
