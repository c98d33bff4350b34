"""TopSpin's peaklist.xml. The table that TopSpin exports is read like any other."""

import re
from xml.etree import ElementTree

from planeops.errors import NoAmides, PlaneopsError
from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.tables import Table

PEAKS_MARK = r".*<(\w+:)?PeakList\b"


def peaks(text: str) -> list[Peak]:
    if "<!ENTITY" in text:
        raise PlaneopsError("it defines XML entities, which TopSpin does not. Save it again.")
    try:
        root = ElementTree.fromstring(re.sub(r"\A[^<]*(<\?xml.*?\?>)?", "", text))
    except ElementTree.ParseError as error:
        raise PlaneopsError(f"its XML is broken ({error}). Save it again in TopSpin.") from error
    found = [each.attrib for each in root.iter() if re.search(r"\bPeak\dD$", each.tag)]
    if not found:
        raise NoAmides("it has no peaks.")
    table = Table.of({f"peak {count}": peak for count, peak in enumerate(found, 1)})
    positions = [k for k, title in enumerate(table.titles) if re.fullmatch(r"F\d", title)]
    return peaks_of(table, sorted(positions, key=table.titles.__getitem__), table.find("intensity"))
