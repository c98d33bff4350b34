"""A list's format is told by a mark in its text, since suffixes such as .txt tell little."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from planeops.tables import spaced

MAX_LINE = 20_000  # characters in which a mark is looked for

Found = TypeVar("Found")


def parsed(
    text: str,
    readers: Mapping[str, Callable[[str], Found]],
    tabled: Callable[[str], Found | None],
) -> Found | None:
    """By the first of `readers` whose mark begins a line, or else as a table with a header.

    Failing both, the text may be of a format that a spreadsheet has put delimiters in.
    """
    if read := _reader(text, readers):
        return read(text)
    if (found := tabled(text)) is not None:
        return found
    read = _reader(spaced(text), readers)
    return read(spaced(text)) if read else None


def _reader(
    text: str, readers: Mapping[str, Callable[[str], Found]]
) -> Callable[[str], Found] | None:
    heads = "\n".join(line[:MAX_LINE] for line in text.split("\n"))
    marked = (m for m in readers if re.search(f"^(?:{m})", heads, re.IGNORECASE | re.MULTILINE))
    return readers.get(next(marked, ""))
