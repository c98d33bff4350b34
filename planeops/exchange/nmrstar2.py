"""NMR-STAR 2.1, the BMRB's former format, which pynmrstar does not read."""

import re
from collections.abc import Iterator

from planeops.errors import PlaneopsError
from planeops.exchange.own_sequence import with_star_sequence
from planeops.exchange.records import Listing
from planeops.exchange.shift_rows import listings_of
from planeops.notes import noting
from planeops.tables import Table

_TOKEN = re.compile(
    r"""^;(?s:.*?)^;  |  \#.*  |  '.*?'(?=\s|$)  |  ".*?"(?=\s|$)  |  \S+""",
    re.MULTILINE | re.VERBOSE,
)
_NUMBER, _NAME, _SHIFT = "_Residue_seq_code", "_Residue_label", "_Chem_shift_value"


def parse(text: str) -> list[Listing]:
    sequences, listings = [], []
    for frame, tags, values in _loops(text):
        if _SHIFT in tags and "_Atom_name" in tags:
            with noting(frame and f"list {frame}"):
                for listing in listings_of(_table(tags, values, _NUMBER, _NAME)):
                    listing.name = frame
                    listings.append(listing)
        elif _NAME in tags and _NUMBER in tags and all(t.startswith("_Residue") for t in tags):
            names = _table(tags, values).filled(tags.index(_NAME))
            sequences.append(Listing([], {(k, ""): name for k, name in enumerate(names, 1)}))
    return [with_star_sequence(listing, sequences, text) for listing in listings]


def _table(tags: list[str], values: list[str], *required: str) -> Table:
    if missing := [tag for tag in required if tag not in tags]:
        raise PlaneopsError(f"the loop of shifts has no {missing[0]} column. Add it.")
    if len(values) % len(tags):
        raise PlaneopsError(
            f"the loop that starts with {tags[0]} has {len(values)} values for {len(tags)} columns."
            " Put a full stop wherever a value is missing."
        )
    starts = range(0, len(values), len(tags))
    return Table(tags, {f"row {n}": values[k : k + len(tags)] for n, k in enumerate(starts, 1)})


def _loops(text: str) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each loop's frame, tags and values."""
    frame, inside = "", False
    tags: list[str] = []
    values: list[str] = []
    for token in _TOKEN.findall(text):
        if token.startswith("#"):
            continue
        if token in ("loop_", "stop_") or token.startswith("save_"):
            if tags:
                yield frame, tags, values
            inside, tags, values = token == "loop_", [], []
            frame = token[5:] if token.startswith("save_") else frame
        elif inside and token.startswith("_") and not values:
            tags.append(token)
        elif inside:
            values.append(token[1:-1] if token[0] in "'\"" else token)
    if _SHIFT in tags:
        raise PlaneopsError("the loop of shifts ends without stop_. Is the file cut short?")
