import pytest
from typed_files import ENCODINGS, TABLE_FORMS, refusals

from planeops.errors import PlaneopsError
from planeops.exchange.spin_systems import read_spin_systems
from planeops.project.inventory import find

TABLE = "H,N,CA,C,CA-1,C-1\n8.31,121.4,56.3,176.1,52.5,177.6\n8.12,109.8,45.3,,56.2,\n"
MARS = """\
            N    CO-1     H   CA-1    CA     CO
PR_1    121.4   177.6  8.31   52.5  56.3  176.1
PR_2        -       -     -   45.3  63.1      -
PR_3    109.8       -  8.12   56.2  45.3      -
"""
PLANTED = [
    (8.31, 121.4, {"CA": 56.3, "C": 176.1}, {"CA": 52.5, "C": 177.6}),
    (8.12, 109.8, {"CA": 45.3}, {"CA": 56.2}),
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [
            (s.H, s.N, *({a: x.ppm for a, x in side.items()} for side in (r.own, r.before)))
            for s in read_spin_systems(path)
            for r in s.readings
        ]

    return read


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_a_table_reads_however_it_was_saved(read, form):
    assert read(TABLE_FORMS[form](TABLE)) == PLANTED


def test_other_spellings_of_titles_and_gaps_are_understood(read):
    assert read(TABLE.replace("-1", "(i-1)").replace(",,", ",999,")) == PLANTED


def test_the_names_in_the_table_of_mars_do_not_displace_its_columns(read):
    tabbed = "\n".join("\t".join(line.split()) for line in MARS.splitlines())
    for text in MARS, MARS.replace("PR_", ""), tabbed, "\t" + tabbed:
        assert [read(encode(text)) for encode in ENCODINGS.values()] == [PLANTED] * 3


def test_the_table_of_mars_is_found_under_any_name(tmp_path):
    for name, text in {"sequence.fasta": "MAKG", "cs.tab": MARS, "notes.txt": "H and N"}.items():
        (tmp_path / name).write_text(text)
    assert find(tmp_path).spin_systems == tmp_path / "cs.tab"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("H,N", "N,H"), "(?s)column 'H' is not used: its values lie around 115"),
        ("H,N\n8.3,120\n", "no amide with a carbon"),
    ],
)
def test_a_faulty_table_is_refused(read, text, message):
    with pytest.raises(PlaneopsError, match=message):
        read(text)


@pytest.mark.parametrize("text", [TABLE, MARS])
def test_a_damaged_table_is_read_or_refused_by_name(read, text):
    messages = refusals(read, text)
    assert messages and all("table.txt" in message for message in messages)
