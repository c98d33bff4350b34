import re

import pytest
from list_samples import SYSTEM_LISTS
from list_samples import SYSTEMS as PLANTED
from typed_files import ENCODINGS, TABLE_FORMS

from planeops.errors import PlaneopsError
from planeops.exchange.spin_systems import read_spin_systems
from planeops.project.inventory import find

TABLE, MARS = SYSTEM_LISTS["csv"], SYSTEM_LISTS["mars"]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [
            (s.H, s.N, *({a: x.ppm for a, x in side.items()} for side in (r.own, r.before)))
            for s in read_spin_systems(path)
            for r in s.hypotheses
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


@pytest.mark.parametrize(
    "header",
    [
        "1HN,15N,13C\u03b1,13CO,13C\u03b1 (i\u22121),13CO (i-1)",
        "HN,NH,CAi,COi,CAi-1,COi-1",
        "H,N,CA0,CO0,CAm1,COm1",
        "H (ppm),N (ppm),Calpha,C',CA_prev,previous C",
    ],
)
def test_titles_are_understood_by_their_parts(read, header):
    assert read(TABLE.replace("H,N,CA,C,CA-1,C-1", header)) == PLANTED


@pytest.mark.parametrize("title", ["CA+1", "CAp", "CA-2"])
def test_a_column_of_another_or_an_unclear_residue_is_warned_of(read, title):
    with pytest.warns(UserWarning, match=re.escape(f"'{title}'")):
        assert read(TABLE.replace("CA-1", title))[0][3] == {"C": 177.6}


def test_a_stray_row_costs_itself_and_a_warning(read):
    with pytest.warns(UserWarning, match="line 5 is not used: N is 12.4 ppm"):
        assert read(MARS + "PR_4 12.4 - 7.5 - 57.0 -\n") == PLANTED


@pytest.mark.parametrize("cell", ["no CB", '"4.11, 3.79"', "177.0", "30.1?"])
def test_an_odd_cell_costs_itself_and_not_its_row(read, cell):
    with pytest.warns(UserWarning, match="column 'CB' is taken to be empty in line 2"):
        found = read(
            f"H,N,CA,CB,CA-1\n8.3,109.1,45.2,{cell},56.1\n8.1,121,56,30,45\n8,119,52,19,56"
        )
    assert found[0] == (8.3, 109.1, {"CA": 45.2}, {"CA": 56.1})


def test_a_row_that_has_slipped_under_other_titles_is_left_out(read):
    rows = "8.3,109,45,174,56\n8.1,121,56,176,45\n8.0,119,52,177,56\n7.5,112,177,55,"
    with pytest.warns(UserWarning, match="line 5 is not used: CA is 177 ppm"):
        assert len(read(f"H,N,CA,C,CA-1\n{rows}")) == 3
