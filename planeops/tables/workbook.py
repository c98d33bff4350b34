"""Excel workbooks. Each sheet becomes text, and is then read like any other file."""

import csv
import io
import re
import warnings
import zipfile
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.notes import warn

# These hold the longest peak list with thirty columns, and are read within seconds.
MAX_UNPACKED_BYTES = 30 * 2**20
MAX_CELLS, MAX_ROWS = 1_000_000, 50_000
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
ROW = re.compile(rb"</(?:\w+:)?row>")
UNCALCULATED = re.compile(rb"</f>\s*(<v\s*/>|<v></v>|</c>)")


def sheets_of(path: Path) -> dict[str, str]:
    """The text of each sheet that is not empty, by name. A text file is one sheet, with no name."""
    if not path.is_file():
        return {"": read_text(path)}
    with path.open("rb") as file:
        head = file.read(4)
    if head == OLD_EXCEL:
        raise PlaneopsError(f"{path} is an old or locked Office file. Save it as .xlsx or CSV.")
    if head != b"PK\x03\x04":
        return {"": read_text(path)}
    try:
        _check(path)
        return _sheets(path)
    except (PlaneopsError, MemoryError):
        raise
    except Exception as error:  # a damaged archive raises nearly anything
        raise PlaneopsError(
            f"{path} is no Excel workbook that can be read. Save it as .xlsx or CSV."
        ) from error


def _check(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(path, f"{MAX_UNPACKED_BYTES >> 20} MB unpacked")
        names = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        sheets = b"".join(map(archive.read, names))
        if len(ROW.findall(sheets)) > MAX_ROWS:
            raise _too_large(path, f"{MAX_ROWS:,} rows")
        if UNCALCULATED.search(sheets):
            warn(f"{path}: formulas without a stored value are read as empty. Save it in Excel.")


def _sheets(path: Path) -> dict[str, str]:
    import openpyxl  # slow to import

    texts, count = {}, 0
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # the stated ones are often wrong
            rows = []
            for row in sheet.iter_rows(values_only=True):
                if (count := count + max(len(row), 1)) > MAX_CELLS:
                    raise _too_large(path, f"{MAX_CELLS:,} cells")
                rows.append(["" if cell is None else " ".join(str(cell).split()) for cell in row])
            if any(map(any, rows)):
                texts[sheet.title] = _as_text(rows)
    if not texts:
        raise PlaneopsError(f"{path} is empty. Check that it is the file you meant.")
    return texts


def _as_text(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue().replace("\u2212", "-")


def _too_large(path: Path, limit: str) -> PlaneopsError:
    return PlaneopsError(
        f"{path} is larger than the limit of {limit} for a workbook. Save the one sheet as CSV."
    )
