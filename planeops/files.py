"""Reading text as people save it, and writing files without ever leaving half of one."""

import codecs
import csv
import math
import os
import re
import threading
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from planeops.errors import PlaneopsError

MAX_TEXT_BYTES = 100 * 2**20
MAX_DEPTH = 5  # reaches NAME/EXPNO/pdata/PROCNO with one level to spare
MAX_FOLDERS = 5000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Bytes that are not UTF-8 are read as Western Windows text. Other code pages then garble only
# names and remarks, since all that is interpreted is ASCII.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# What word processors put in place of a space, a minus or nothing.
_PLAIN = str.maketrans(
    {"\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": "", "\u200b": "", "\x1a": ""}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full width, as in Japan
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, -16, -32 or a Windows code page, with Unix line ends."""
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise PlaneopsError(f"{path} {cause}. Check the path.")
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise PlaneopsError(
            f"{path} is larger than the limit of {MAX_TEXT_BYTES >> 20} MB for a text file. "
            "Check that it is the file you meant."
        )
    raw = path.read_bytes()
    encoding = _encoding(raw)
    text = raw.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    if "\0" in text or text.startswith(("PK\x03\x04", "{\\rtf", "%PDF")):
        raise PlaneopsError(f"{path} is not plain text. Save it as text, or a table as CSV.")
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_WINDOWS).translate(_PLAIN)


def plain(text: str) -> str:
    """With sub- and superscripts on the line, and dashes as hyphens."""
    return re.sub("[\u2010-\u2014]", "-", unicodedata.normalize("NFKC", text))


def legible(text: str) -> str:
    """A name on disk may have bytes that are not UTF-8. They are shown as Western letters."""
    return (
        text if text.isascii() else re.sub("[\udc80-\udcff]", lambda c: _WINDOWS[ord(c[0])], text)
    )


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte beside each ASCII character.
    even, odd = raw[:200:2], raw[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and 0 not in letters:
            return encoding
    return "utf-8"


def folders_in(top: Path) -> Iterator[tuple[Path, list[Path]]]:
    """`top` and the folders below it, each with its files in order. Hidden ones are left out."""
    seen = set()
    for name, folders, files in os.walk(top, followlinks=True):
        folder = Path(name)
        if folder.resolve() in seen:
            folders.clear()
            continue
        seen.add(folder.resolve())
        if len(seen) > MAX_FOLDERS:
            raise PlaneopsError(
                f"{top} has more than {MAX_FOLDERS} folders below it. Give one protein's folder."
            )
        deeper = len(folder.relative_to(top).parts) < MAX_DEPTH
        folders[:] = sorted(f for f in folders if deeper and not f.startswith((".", "__")))
        yield folder, [folder / f for f in sorted(files) if not f.startswith((".", "~$"))]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that becomes `path` once the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{os.getpid()}-{threading.get_ident()}-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(legible(text), encoding="utf-8")


def write_csv(
    path: Path, header: Iterable[str], rows: Iterable[Iterable[object]], digits: int | None = None
) -> None:
    """Write a table. Floats get four decimals, or so many significant `digits`.

    None and NaN become empty cells. Text that a spreadsheet would run as a formula gets an
    apostrophe in front, so give numbers as numbers.
    """
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, header))
        writer.writerows([_cell(value, digits) for value in row] for row in rows)


def _cell(value: object, digits: int | None = None) -> object:
    if isinstance(value, str):
        return legible(f"'{value}" if re.match(r"\s*[=+@-]|[\t\r]", value) else value)
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return ""
    return f"{value:.{digits}g}" if digits else round(value, 4)
