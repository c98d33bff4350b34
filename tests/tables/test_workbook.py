import zipfile

import openpyxl
import pytest

from planeops.errors import PlaneopsError
from planeops.tables import sheets_of, workbook


@pytest.fixture
def saved(tmp_path):
    def saved(cells):
        book = openpyxl.Workbook()
        for place, value in cells.items():
            book.active[place] = value
        book.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return saved


def test_a_sheet_keeps_its_rows_and_empty_cells(saved):
    path = saved({"A1": "H", "B1": "N\n(ppm)", "B3": 121.25})
    assert sheets_of(path) == {"Sheet": "H\tN (ppm)\n\n\t121.25\n"}


def test_formulas_without_a_value_are_warned_of(saved):
    with pytest.warns(UserWarning, match="formulas without a stored value"):
        sheets_of(saved({"A1": 1, "A2": "=A1+1"}))


def test_a_large_workbook_is_refused_before_it_is_opened(saved, monkeypatch):
    with zipfile.ZipFile(path := saved({"A1": 1}), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * workbook.MAX_UNPACKED_BYTES)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(PlaneopsError, match=r"a\.xlsx is larger than the limit of \d+ MB"):
        sheets_of(path)


def test_a_workbook_of_too_many_rows_is_refused_before_it_is_opened(saved, monkeypatch):
    with zipfile.ZipFile(path := saved({"A1": 1}), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b"<row><c><v>1</v></c></row>" * 240_000)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(PlaneopsError, match=r"limit of 50,000 rows"):
        sheets_of(path)


def test_a_small_file_with_far_flung_cells_is_refused(saved):
    with pytest.raises(PlaneopsError, match=r"limit of [\d,]+ cells"):
        sheets_of(saved({f"XFD{row}": 1 for row in range(1, 100)}))


@pytest.mark.parametrize(
    ("head", "message"),
    [(b"PK\x03\x04", "no Excel workbook"), (workbook.OLD_EXCEL, "old or locked")],
)
def test_what_is_no_workbook_is_refused_with_the_remedy(tmp_path, head, message):
    (tmp_path / "a.xlsx").write_bytes(head + bytes(100))
    with pytest.raises(PlaneopsError, match=f"{message}.*Save it as"):
        sheets_of(tmp_path / "a.xlsx")
