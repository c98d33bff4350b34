"""What holds for every text format, of peaks, shifts, sequences and spin systems alike."""

import csv
import re

import list_samples as samples
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planeops.errors import PlaneopsError
from planeops.exchange.peak_lists import read_list
from planeops.exchange.sequences import sequence_in
from planeops.exchange.shift_lists import read_shifts
from planeops.exchange.spin_systems import read_spin_systems
from planeops.notes import noting
from planeops.protein.sequence import Sequence
from planeops.tables import number


def peaks(path):
    found = read_list(path, "hncacb")[0]
    return found.ppm.tolist(), [round(z / found.height[0], 3) for z in found.height.tolist()]


def shifts(path):
    return read_shifts(path, sequence=Sequence("AG", 235)).ppm


def shifts_alone(path):
    return read_shifts(path).ppm


def letters(path):
    return sequence_in(path).letters


def systems(path):
    return [
        (s.H, s.N, *({a: x.ppm for a, x in side.items()} for side in (r.own, r.before)))
        for s in read_spin_systems(path)
        for r in s.hypotheses
    ]


def cases(*groups):
    return [
        pytest.param(read, text, planted, id=f"{read.__name__}, {name}")
        for read, texts, planted in groups
        for name, text in texts.items()
    ]


PEAKS = samples.PPM, samples.HEIGHTS
NAMED = {name: text for name, text in samples.SHIFT_LISTS.items() if name != "nmrview"}
FORMATS = cases(
    (peaks, samples.PEAK_LISTS, PEAKS),
    (shifts, {"nmrview": samples.SHIFT_LISTS["nmrview"]}, samples.SHIFTS),
    (shifts_alone, NAMED, samples.SHIFTS),
    (letters, samples.SEQUENCES, samples.LETTERS),
    (systems, samples.SYSTEM_LISTS, samples.SYSTEMS),
)
TABLES = cases(
    (peaks, samples.PEAK_TABLES, PEAKS),
    (shifts_alone, samples.SHIFT_TABLES, samples.SHIFTS),
    (systems, samples.SYSTEM_TABLES, samples.SYSTEMS),
)
# Those whose columns are parted by nothing but spaces.
SPACED = cases(
    (peaks, {k: samples.PEAK_LISTS[k] for k in ("sparky without header", "xeasy")}, PEAKS),
    (shifts_alone, {k: NAMED[k] for k in ("ppm_one", "sparky", "xeasy", "talos")}, samples.SHIFTS),
    (shifts, {"nmrview": samples.SHIFT_LISTS["nmrview"]}, samples.SHIFTS),
    (letters, {"cyana": samples.SEQUENCES["cyana"]}, samples.LETTERS),
)


@pytest.fixture
def path(tmp_path):
    with noting(aside=True):
        yield tmp_path / "saved.txt"


@pytest.mark.parametrize(("read", "text", "planted"), FORMATS)
def test_encodings_and_line_ends_change_nothing(path, read, text, planted):
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252":
        for end in "\n", "\r\n", "\r", " \n":
            path.write_bytes(text.replace("\n", end).encode(encoding))
            assert read(path) == planted, (encoding, end)


@pytest.mark.parametrize(("read", "text", "planted"), TABLES)
def test_a_table_may_have_any_separator_and_decimal_commas(path, read, text, planted):
    for separator, point in [(s, p) for s in ("\t", ";", "|", " ; ") for p in ".,"] + [(", ", ".")]:
        path.write_text(re.sub(r"(?<=\d)\.(?=\d+\b(?!\.))", point, text.replace(",", separator)))
        assert read(path) == planted, (separator, point)


@pytest.mark.parametrize(("read", "text", "planted"), SPACED)
def test_a_spreadsheet_may_have_put_separators_for_spaces(path, read, text, planted):
    for separator in "\t", ",", ";":
        path.write_text("\n".join(separator.join(line.split()) for line in text.splitlines()))
        assert read(path) == planted, separator


@pytest.mark.parametrize(("read", "text", "planted"), TABLES)
def test_a_table_may_be_a_sheet_of_a_workbook(path, read, text, planted):
    book = openpyxl.Workbook()
    book.active.append(["Recorded in May"])
    sheet = book.create_sheet("results")
    for row in [["Table S1"], [], *csv.reader(text.splitlines())]:
        sheet.append([cell if number(cell) is None else number(cell) for cell in row])
    book.save(path)
    assert read(path) == planted


SLIPS = st.sampled_from(
    [*"{}[]()<>\"',;.:#-_|*?@\n\t 09eA\0\u00b2\u0663\u03b1", "", "nan", "1e999", "9" * 400, "loop_"]
)


@st.composite
def damaged(draw, text):
    """With up to three pieces replaced, moved or cut off."""
    for _ in range(draw(st.integers(1, 3))):
        start, source = (draw(st.integers(0, len(text))) for _ in range(2))
        length = draw(st.sampled_from([0, 1, 1, 4, 20, len(text)]))
        slip = draw(SLIPS | st.just(text[source : source + 30]))
        text = text[:start] + slip + text[start + length :]
    return text


@pytest.mark.parametrize(("read", "text", "planted"), FORMATS)
@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_by_name(path, read, text, planted, data):
    path.write_text(data.draw(damaged(text)), encoding="utf-8")
    try:
        assert read(path)
    except PlaneopsError as error:
        assert path.name in str(error)
