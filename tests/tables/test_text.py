import random

import pytest

from planeops.errors import PlaneopsError
from planeops.tables import read_table


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "x.csv").write_text(text, encoding="utf-8")
        table = read_table(tmp_path / "x.csv", ["residue", "H"])
        return [(row.integer("residue"), row.number("H"), row.number("C")) for row in table.rows]

    return read


FORMS = [
    "residue,H,C\n-1,8.25,176.5\n235,7.5,\n",
    "residue\tH\tC\n-1\t8,25\t176,5\n235\t7,5\t\n",
    "sep=;\nresidue;H;C;;\n-1;8,25;176,5;;\n;;;;\n235;7,5;;;\n",
    '"residue","H","C"\n"-1","8,25","176,5"\n"235","7,5",""\n',
    "Shifts of tau, by residue\n\nresidue, H, C\n\n-1, 8.25, 176.5\n# doubtful\n235, 7.5, NA\n",
    "CO,Residue,HN (ppm)\n176.5,-1,8.25\n-,235.0,7.5\n",
    "RESIDUE,h,C'\n-1,8.25,1.765E+02\nRESIDUE,h,C'\n235,7.5\n",
    "# residue  H     C\n  -1   8.25  176.5\n 235   7.5   .\n",
    "# residue and H shifts\nresidue,H,C\n-1,8.25,176.5\n235,7.5,\n",
    "Each residue with its H\nresidue,H,C\n-1,8.25,176.5\n235,7.5,\n",
    "residue,H,C\n-,(ppm),ppm\n-1,8.25,176.5\n235,7.5,\n",
    ",residue,H,C\n0,-1,8.25,176.5\n1,235,7.5,\n",
    'residue,H,note,C\n-1,8.25,"two\n\nlines",176.5\n235,7.5,,\n',
]


@pytest.mark.parametrize("text", FORMS)
def test_a_table_is_read_as_people_save_it(read, text):
    assert read(text) == [(-1, 8.25, 176.5), (235, 7.5, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header that names residue, H"),
        ("residue,N\n1,120", "no header that names residue, H"),
        ("residue,H,HN\n1,8,8", "two columns for h"),
        ("residue,H\n1,8,25", "line 2: there are 3 cells under 2 titles"),
        ("residue,H,C\n1,8.1,176\n2,8,25,", "line 3: there are 4 cells under 3 titles"),
        ("residue H C\n1 176.5", "line 2: .*cannot show which is empty"),
        ("residue;H\n\n1;08.Mai", "line 3: H is '08.Mai'"),
        ("residue,H\n1,1e999", "not a number"),
        ("residue,H\n1.5,8", "whole number"),
        ('residue,H,note\n1,8,"open\n2,7,\n', "line 2: .*quot"),
    ],
)
def test_an_ambiguous_table_is_refused(read, text, message):
    with pytest.raises(PlaneopsError, match=rf"x\.csv.*{message}"):
        read(text)


def test_a_mangled_table_gives_rows_or_a_message(read):
    rng = random.Random(0)
    refused = 0
    for _ in range(1000):
        text = list(rng.choice(FORMS))
        for _ in range(2):
            text[rng.randrange(len(text))] = rng.choice([*',;\t"#\n -e.9²', ""])
        try:
            assert len(read("".join(text))) <= 5
        except PlaneopsError:
            refused += 1
    assert 0 < refused < 1000
