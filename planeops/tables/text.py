"""From text to a table: finding its header, and parting its cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from planeops.errors import PlaneopsError, naming
from planeops.files import read_text
from planeops.notes import note, some, warn
from planeops.tables.table import BLANK, NUMBER, Table, column_key, commonest

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_TITLE_LINES = 200
MAX_COLUMNS = 300  # more are a matrix of points, not a list
MAX_HEADER = 20_000  # characters
MAX_HEADER_LINES = 30  # CcpNmr breaks its titles within quotation marks
COMMENT = re.compile(r"\s*(```|#(?!N/A|NAME\?|[A-Z/0]+!))")  # not a spreadsheet's error, as #DIV/0!
UNIT = re.compile(r"[(\[]?(ppm|hz|a\.?u\.?|-)[)\]]?|:?-+:?", re.IGNORECASE)
# Among spaces, a unit or a residue's offset belongs to the title before it.
SPACED_TITLE = re.compile(r'"[^"]*"|\S+(?: (?:[(\[][^()\[\]]*[)\]]|ppm\b|i[-+]1\b))*')


def read_table(path: Path, required: Collection[str]) -> Table:
    """The table whose header names every `required` column. Its rows' places hold the path."""
    text, wanted = read_text(path), {column_key(name) for name in required}
    with naming(path):
        table = find_table(text, lambda titles: wanted <= set(map(column_key, titles)), f"{path}, ")
        if table is None:
            raise PlaneopsError(f"it has no header that names {', '.join(required)}. Add one.")
        keys = Counter(column_key(title) for title in table.titles if title)
        if twice := [key for key, count in keys.items() if count > 1]:
            raise PlaneopsError(f"it has two columns for {twice[0]}. Remove or rename one.")
    return table


def find_table(text: str, is_header: Callable[[list[str]], bool], source: str = "") -> Table | None:
    """The rows under the first header. Empty rows and lines that begin with # hold no data."""
    lines = text.split("\n")
    # Prose may mention the columns too, so spaces and comments are tried last.
    top = sorted(range(min(len(lines), MAX_TITLE_LINES)), key=lambda k: lines[k].startswith("#"))
    for delimiter in DELIMITERS:
        for k in top:
            titles, length = _titles(lines[k : k + MAX_HEADER_LINES], delimiter)
            if len(titles) <= MAX_COLUMNS and titles[:1] != ["VARS"] and is_header(titles):
                if above := [place for place, _ in lines_of("\n".join(lines[:k]))]:
                    note(f"what stands above the header is not used: {some(above)}.")
                records = _first_table(_records(lines, k + length, delimiter), titles, is_header)
                return _table(titles, {source + p: cells for p, cells in records}, delimiter)
    return None


def lines_of(text: str, after: re.Match[str] | None = None) -> Iterator[tuple[str, str]]:
    """The place and text of each line that holds more than a comment, below the match `after`."""
    start = text.count("\n", 0, after.end()) + 1 if after else 0
    for count, line in enumerate(text.split("\n")[start:], start + 1):
        if line.strip(" \t,;") and not COMMENT.match(line):
            yield f"line {count}", line


def worded(titles: Sequence[str], rows: Iterable[tuple[str, Sequence[str]]], least: int) -> Table:
    """Of rows that are parted already. Each must have `least` cells, and no more than titles."""
    cells, faults = {}, {}
    for place, words in rows:
        if least <= len(words) <= len(titles):
            cells[place] = words
        else:
            faults[place] = f"it has {len(words)} values. Give one each for {some(titles[:least])}."
    return Table(titles, cells, faults)


def spaced(text: str) -> str:
    """A format of spaces as it was before a spreadsheet saved it."""
    return re.sub(r'[;,"]' if re.search(r"\d\.\d", text) else r'[;"]', " ", text)


def _titles(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Those that begin on the first line, and the number of lines that they take."""
    first = re.sub(r"^[# ]*#(?=[ \w])", "", lines[0][:MAX_HEADER])
    if delimiter == " ":
        return [title.strip('"') for title in SPACED_TITLE.findall(" ".join(first.split()))], 1
    rest = [line[:MAX_HEADER] for line in lines[1:]] if first.count('"') % 2 else []
    reader = _reader([first, *rest], delimiter)
    try:
        return [" ".join(title.split()) for title in next(reader)], reader.line_num
    except csv.Error:
        return [], 1


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    tidy = (" ".join(line.split()) if delimiter == " " else line.rstrip(" ") for line in lines)
    ended = (line + "\n" for line in tidy)
    return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    """The cells of each row that holds more than blanks and units."""
    body = ("" if COMMENT.match(line) else line for line in lines[start:])
    reader, number = _reader(body, delimiter, strict=True), start + 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if not all(BLANK.fullmatch(cell) or UNIT.fullmatch(cell) for cell in cells):
                yield f"line {number}", cells
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise PlaneopsError(
            f"line {number}: {error}. Check that each quotation mark has its pair."
        ) from error


def _first_table(
    records: Iterable[tuple[str, list[str]]],
    titles: list[str],
    is_header: Callable[[list[str]], bool],
) -> Iterator[tuple[str, list[str]]]:
    """The rows below another header are of other columns. The same one again joins two files."""
    words, begun = " ".join(titles).split(), False
    for place, cells in records:
        if " ".join(cells).split() == words:
            continue
        if begun and not any(map(NUMBER.fullmatch, cells)) and is_header(cells):
            warn(f"the second table, from {place} on, is not used. Give it a file of its own.")
            return
        begun = True
        yield place, cells


def _table(titles: list[str], records: dict[str, list[str]], delimiter: str) -> Table:
    if delimiter == "\t" and _is_lined_up(titles, list(records.values())):
        filled = {place: [*filter(None, cells)] for place, cells in records.items()}
        return _table([*filter(None, titles)], filled, " ")
    usual = commonest(map(len, records.values()))
    if usual == len(titles) + 1 and _have_names(list(records.values()), delimiter):
        titles = ["", *titles]
    elif usual == len(titles) - 1 and delimiter == "\t" and not titles[0]:
        titles = titles[1:] if all(len(cells) <= usual for cells in records.values()) else titles
    # A decimal comma among commas shows as a row that is longer than the others.
    longest = max(len(titles), min(map(len, records.values()), default=0))
    cells, faults = {}, {}
    for place, row in records.items():
        count = f"there are {len(row)} cells under {len(titles)} titles"
        if any(row[len(titles) :]) or (delimiter == "," and _has_slipped(row, titles, longest)):
            faults[place] = (
                f"{count}. Give each column a title, and if commas part the cells, write numbers "
                "with a decimal point."
            )
        elif delimiter == " " and len(row) < len(titles):
            faults[place] = (
                f"{count}, and spaces cannot show which is empty. Write - for an empty cell, or "
                "save the table as CSV."
            )
        else:
            cells[place] = row
    return Table(titles, _without_thousands(cells), faults)


def _is_lined_up(titles: list[str], rows: list[list[str]]) -> bool:
    """Whether tabs were typed until the columns looked straight, so that a run of them is one."""

    def places(cells: list[str]) -> list[int]:
        return [k for k, cell in enumerate(cells) if cell]

    titled = places(titles)
    whole = [row for row in rows if len(places(row)) == len(titled)]
    # A program gives every row as many cells as the header, and may leave the first without title.
    astray = (len(row) != len(titles) and places(row)[1:] != titled[1:] for row in whole)
    runs = any("" in cells[1 : places(cells)[-1]] for cells in (titles, *whole))
    return 2 * len(whole) > len(rows) and runs and any(astray)


def _have_names(rows: list[list[str]], delimiter: str) -> bool:
    """MARS and R begin each row with its name, and give that column no title."""
    distinct = len({row[0] for row in rows}) > len(rows) / 2
    unnumbered = not any(re.fullmatch(r"-?\d*[.,]\d+", row[0]) for row in rows)
    return delimiter in " \t" and distinct and unnumbered and any(row[-1] for row in rows)


def _has_slipped(row: list[str], titles: list[str], longest: int) -> bool:
    """An untitled first column is a row index; a whole number in any other may be decimals."""
    untitled = (cell for title, cell in zip(titles[1:], row[1:], strict=False) if not title)
    return len(row) > longest or any(cell.isdecimal() for cell in untitled)


def _without_thousands(rows: dict[str, list[str]]) -> dict[str, list[str]]:
    """Whichever of point and comma the table does not use for decimals groups the thousands."""
    numbers = "".join(cell for row in rows.values() for cell in row if NUMBER.fullmatch(cell))
    points, commas = numbers.count("."), numbers.count(",")
    mark, decimal = (",", r"\.") if points >= commas else (r"\.", ",")
    # Three decimals look like thousands, so a single group counts only in a column of large values.
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark} ']\d{{3}})+({decimal}\d+)?")
    large = {
        k
        for row in rows.values()
        for k, cell in enumerate(row)
        if grouped.fullmatch(cell) and not NUMBER.fullmatch(cell)
    }
    return {
        place: [
            re.sub(f"[{mark} ']", "", cell) if k in large and grouped.fullmatch(cell) else cell
            for k, cell in enumerate(row)
        ]
        for place, row in rows.items()
    }
