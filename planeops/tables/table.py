"""Rows of text under titles: what every list comes down to, whatever its format.

`Table.read` is the one way from there to values. It names each column and row that is not used.

>>> table = Table(("H", "merit"), {"line 2": ["8,25", "1"], "line 3": ["n.d.", "1"]})
>>> table.read({"shift": 0}, lambda row: row.number("shift"))
[8.25, None]
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import TypeVar

from planeops.errors import PlaneopsError
from planeops.notes import note, some, warn

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
BLANK = re.compile(r"[-\u2013\u2014]*|\*+|[.?]|#?n[./]?[ad]\.?|nan|none|null|<na>", re.IGNORECASE)
SYNONYMS = {"hn": "h", "co": "c", "c'": "c", "c\u2032": "c", "c\u2019": "c"}
# The share of faulty rows beyond which the table itself is misread. One is always allowed.
MOST_STRAYS = 0.2
SHOWN_STRAYS = 5

Item = TypeVar("Item")
Value = TypeVar("Value")


class PassedOver(Exception):
    """A sound row that is not meant to be used, such as a deleted peak. The text says why."""


@dataclass(frozen=True)
class Row:
    """Cells by column. A column is asked for in any case, and one that is absent is empty."""

    place: str  # such as "line 7"
    cells: Mapping[str, str]
    lost: dict[str, str] = field(default_factory=dict)  # why a cell is not used, by its column

    def text(self, column: str) -> str:
        """Nothing for a dash, NA and the like."""
        text = self.cells.get(column) or self.cells.get(column.lower(), "")
        return "" if BLANK.fullmatch(text) else text

    def number(self, column: str) -> float | None:
        """The value, with a decimal point or comma; None for an empty cell."""
        text = self.text(column)
        if text and number(text) is None:
            raise self.error(
                f"{column} is {text[:40]!r}, which is not a number. "
                "Write it like 1234.5, or leave it empty."
            )
        return number(text)

    def optional(self, column: str) -> float | None:
        """As `number`, of a cell that the row can do without: other text costs only the cell."""
        text = self.text(column)
        if text and number(text) is None:
            self.lost[column] = f"{text[:40]!r} is not a number"
        return number(text)

    def integer(self, column: str) -> int | None:
        value = self.number(column)
        if value is not None and not value.is_integer():
            raise self.error(f"{column} is {self.text(column)!r}. Write a whole number.")
        return None if value is None else int(value)

    def error(self, message: str) -> PlaneopsError:
        return PlaneopsError(f"{self.place}: {message}")


@dataclass(frozen=True)
class Table:
    titles: Sequence[str]  # as the file has them
    cells: Mapping[str, Sequence[str]]  # of each row, by its place. A short row ends in blanks.
    faults: Mapping[str, str] = field(default_factory=dict)  # of rows that fit no titles, by place

    @classmethod
    def of(cls, rows: Mapping[str, Mapping[str, str]]) -> "Table":
        """From rows that each name their own cells."""
        titles = list(dict.fromkeys(title for row in rows.values() for title in row))
        return cls(titles, {place: [row.get(t, "") for t in titles] for place, row in rows.items()})

    @property
    def rows(self) -> list[Row]:
        """By `column_key`, for a table that must be sound throughout."""
        for place, fault in self.faults.items():
            raise PlaneopsError(f"{place}: {fault}")
        keys = [column_key(title) for title in self.titles]
        return [Row(p, dict(zip(keys, cells, strict=False))) for p, cells in self.cells.items()]

    def find(self, *titles: str) -> int | None:
        """The column of the first of these lower-case titles that the table has."""
        own = [title.lower() for title in self.titles]
        return next((own.index(title) for title in titles if title in own), None)

    def filled(self, column: int) -> list[str]:
        """A column's cells, without the blank ones."""
        cells = (row[column] for row in self.cells.values() if column < len(row))
        return [cell for cell in cells if not BLANK.fullmatch(cell)]

    def numbers(self, column: int) -> list[float]:
        """None, unless they make up half of the column."""
        filled = self.filled(column)
        values = [value for value in map(number, filled) if value is not None]
        return values if 2 * len(values) >= len(filled) else []

    def typical(self, column: int) -> float:
        """The median, without the 0 and 999 that stand for no value; NaN if nothing is left."""
        values = [
            x for x in self.numbers(column) if x and not re.fullmatch(r"-?9{3,}\.?9*", f"{x:g}")
        ]
        return median(values) if values else math.nan

    def read(
        self,
        columns: Mapping[str, int | None],
        convert: Callable[[Row], Value],
        harmless: Callable[[str], bool] = lambda title: True,
    ) -> list[Value]:
        """What `convert` makes of each row, in which it finds `columns` under their keys.

        Any other column gets a note, or a warning if it holds measurements and its title is not
        known to be `harmless`.
        """
        used = {key: k for key, k in columns.items() if k is not None}
        others = [k for k in range(len(self.titles)) if k not in used.values() and self.filled(k)]
        doubtful = [k for k in others if not harmless(self.titles[k]) and self._is_measured(k)]
        if doubtful:
            warn(f"{self._named(doubtful)} not used: planeops does not understand the title.")
        if needless := [k for k in others if k not in doubtful]:
            note(f"{self._named(needless)} not used: planeops has no need of that.")

        def converted(place: str) -> Value:
            if place in self.faults:
                raise PlaneopsError(f"{place}: {self.faults[place]}")
            cells = self.cells[place]
            row = Row(place, {key: cells[k] for key, k in used.items() if k < len(cells)})
            value = convert(row)
            for key, why in row.lost.items():
                lost[used[key]].append(f"{place} ({why})")
            return value

        lost = defaultdict[int, list[str]](list)
        values = sound({place: place for place in (*self.faults, *self.cells)}.items(), converted)
        for k, places in lost.items():
            title = f"'{self.titles[k]}'" if self.titles[k] else k + 1
            warn(f"column {title} is taken to be empty in {some(places, SHOWN_STRAYS)}.")
        return values

    def _is_measured(self, column: int) -> bool:
        """Neither a count of the rows, nor a few codes, nor words without decimals among them."""
        values, cells = self.numbers(column), self.filled(column)
        if not values:
            return 2 * sum(bool(re.search(r"\d[.,]\d", cell)) for cell in cells) > len(cells)
        whole = all(value.is_integer() for value in values)
        return not (whole and (values == sorted(values) or max(map(abs, values)) < 10))

    def _named(self, columns: list[int]) -> str:
        names = ", ".join(f"'{self.titles[k]}'" if self.titles[k] else f"{k + 1}" for k in columns)
        return f"columns {names} are" if len(columns) > 1 else f"column {names} is"


def sound(items: Iterable[tuple[str, Item]], convert: Callable[[Item], Value]) -> list[Value]:
    """Each item converted, given with its place. A stray costs only itself, and gets a warning."""
    values, strays, passed = [], [], defaultdict(list)
    for place, item in items:
        try:
            values.append(convert(item))
        except PassedOver as reason:
            passed[str(reason)].append(place)
        except PlaneopsError as error:
            strays.append((place, str(error).removeprefix(f"{place}: ")))
    total = len(values) + len(strays) + sum(map(len, passed.values()))
    if strays and (not values or len(strays) > max(1, MOST_STRAYS * total)):
        others = f" Of {total} entries, {len(strays)} cannot be read." * (len(strays) > 1)
        raise PlaneopsError(": ".join(strays[0]) + others)
    for place, fault in strays[:SHOWN_STRAYS]:
        warn(f"{place} is not used: {fault}")
    if rest := [place for place, _ in strays[SHOWN_STRAYS:]]:
        warn(f"nor can these be read: {some(rest, 20)}.")
    for why, places in passed.items():
        note(f"{some(places, 3)} {'are' if len(places) > 1 else 'is'} not used: {why}")
    return values


def commonest(counts: Iterable[int]) -> int:
    """Such as the usual length of a row; 0 if there are none."""
    return next((count for count, _ in Counter(counts).most_common(1)), 0)


def mostly(items: Sequence[Item], suits: Callable[[Item], object]) -> bool:
    """Whether all but some strays suit."""
    return sum(bool(suits(item)) for item in items) > (1 - MOST_STRAYS) * len(items)


def number(text: str) -> float | None:
    value = float(text.replace(",", ".")) if NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else None


def column_key(title: str) -> str:
    """A column's title, less its case, unit and spelling.

    >>> [column_key(title) for title in ("HN (ppm)", "C'", "Data Height")]
    ['h', 'c', 'data_height']
    """
    key = re.sub(r"[(\[]ppm[)\]]$|[ _/]ppm$", "", title.strip().lower()).strip("#\ufeff ")
    key = "_".join(key.split())
    return SYNONYMS.get(key, key)
