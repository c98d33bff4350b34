"""What NEF and NMR-STAR 3 share: their syntax, which pynmrstar reads and writes."""

import logging
import re
from collections.abc import Iterable, Mapping

import pynmrstar

from planeops.errors import PlaneopsError
from planeops.exchange.own_sequence import STAR_LETTERS
from planeops.notes import note, some
from planeops.protein.atoms import ISOTOPES
from planeops.tables import Table

Row = dict[str, str]
_ABOUT = ("nef_nmr_meta_data", "nef_molecular_system", "entity")
NULL = (".", "?", "")


def parse(text: str) -> pynmrstar.Entry:
    """The entry in `text`. A loop cut out of one will do."""
    if not re.search(r"^\s*save_", text, re.MULTILINE):
        text = re.sub(r"^\s*data_\S*", "", STAR_LETTERS.sub("", text), flags=re.MULTILINE)
        text = f"save_shifts\n_Cut.Sf_framecode shifts\n{text}\nsave_\n"
    if not re.search(r"^\s*data_", text, re.MULTILINE):
        text = f"data_shifts\n{text}"
    logger = logging.getLogger("pynmrstar")
    if not logger.handlers:
        logger.addHandler(logging.NullHandler())  # or its remarks go to standard error
    try:
        return pynmrstar.Entry.from_string(text)
    except (ValueError, KeyError) as error:
        raise PlaneopsError(
            f"its STAR syntax is broken ({str(error).rstrip('.')}). Export the file again."
        ) from error


def note_other_frames(entry: pynmrstar.Entry, read: Iterable[pynmrstar.Saveframe]) -> None:
    """Those that are neither `read`, nor about the file or its molecule."""
    names = {frame.name for frame in read}
    kinds = (tag(frame, "sf_category") for frame in entry if frame.name not in names)
    if others := dict.fromkeys(kind for kind in kinds if kind and kind not in _ABOUT):
        note(f"frames of these kinds are not used: {some(others)}.")


def rows(frame: pynmrstar.Saveframe, category: str, *required: str) -> list[Row]:
    """The rows of a frame's loop by lower-case tag, without null values; none without the loop."""
    found = []
    for loop in frame.loops:
        if (loop.category or "").lower() == f"_{category}".lower():
            tags = [tag.lower() for tag in loop.tags]
            if missing := [tag for tag in required if tag not in tags]:
                raise PlaneopsError(f"the {category} loop has no {missing[0]} column. Add it.")
            found += [
                {tag: value for tag, value in zip(tags, row, strict=True) if value not in NULL}
                for row in loop.data
            ]
    return found


def table(frame: pynmrstar.Saveframe, category: str, *required: str) -> Table:
    return Table.of({f"row {k}": row for k, row in enumerate(rows(frame, category, *required), 1)})


def tag(frame: pynmrstar.Saveframe, name: str) -> str:
    """The value of a frame's own tag, given in lower case; empty if it is null."""
    values = [str(value) for each, value in frame.tags if each.lower() == name]
    return values[0] if values and values[0].strip() not in NULL else ""


def frame(
    name: str, prefix: str, tags: Mapping[str, object], *loops: pynmrstar.Loop
) -> pynmrstar.Saveframe:
    made = pynmrstar.Saveframe.from_scratch(name, prefix)
    made.add_tags([[tag, "." if value is None else value] for tag, value in tags.items()])
    for each in loops:
        made.add_loop(each)
    return made


def loop(category: str, tags: str, data: Iterable[Iterable[object]]) -> pynmrstar.Loop:
    made = pynmrstar.Loop.from_scratch(category)
    made.add_tag(tags.split())
    made.data = [["." if value is None else str(value) for value in row] for row in data]
    return made


def entry(name: str, frames: Iterable[pynmrstar.Saveframe]) -> str:
    made = pynmrstar.Entry.from_scratch(name)
    for each in frames:
        made.add_saveframe(each)
    return made.format(skip_empty_loops=False, show_comments=False)


def code(name: str) -> str:
    """A name that can stand in a frame's or a file's."""
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40] or "protein"


def nucleus(atom: str) -> tuple[str, str | None]:
    """The element of an atom or pseudoatom, and the mass number of its usual isotope."""
    element = "H" if atom[0] in "QM" else atom[0]
    return element, ISOTOPES.get(element, "")[:-1] or None
