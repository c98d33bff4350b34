"""NMRView and NMRFx: peak lists (.xpk, .xpk2), and shifts (ppm.out)."""

import re

from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.exchange.records import Listing
from planeops.exchange.shift_rows import listings_of
from planeops.tables import lines_of, worded

PEAKS_MARK = r".*\S\.L([ \t,;]+)\S+\.P[ \t,;].*"
SHIFTS_MARK = r"[ \t]*(\w+:)?-?\d+\.[A-Za-z]\S*[ \t]+-?\d+[.,]\d+([ \t]+-?\d+)?[ \t]*$"
_TCL_WORD = r"\{(?:[^{}]|\{[^{}]*\})*\}|\S+"


def peaks(text: str) -> list[Peak]:
    header = re.search(f"^{PEAKS_MARK}", text, re.IGNORECASE | re.MULTILINE)
    assert header
    delimiter = header[1].strip(" ")[:1]
    titles = [title for title in re.split(r"[\s,;]+", header[0]) if title not in ("", "id")]
    rows = ((place, _words(line, delimiter)) for place, line in lines_of(text, header))
    positions = [k for k, title in enumerate(titles, 1) if title.upper().endswith(".P")]
    # Only where a delimiter parts the cells can a row end early without doubt.
    table = worded(["id", *titles], rows, positions[-1] + 1 if delimiter else len(titles) + 1)
    sizes = table.find("int", "intensity"), table.find("vol", "volume")
    return peaks_of(table, positions, *sizes, status=table.find("stat", "status"))


def parse(text: str) -> list[Listing]:
    rows = ((place, line.split()) for place, line in lines_of(text))
    return listings_of(worded(["assignment", "shift", "ambiguity"], rows, 2))


def _words(line: str, delimiter: str) -> list[str]:
    """An .xpk file is a Tcl list, in which braces hold words together."""
    word = rf'\{{[^{{}}]*\}}(?=\s*{delimiter}|$)|"[^"]*"|[^{delimiter}]*'
    pattern = f"(?:^|{delimiter}) *({word})" if delimiter else _TCL_WORD
    return [cell.strip('{}" ') for cell in re.findall(pattern, line.strip(f" {delimiter}"))]
