import pytest
from typed_files import TABLE_FORMS, refusals

from planeops.errors import PlaneopsError
from planeops.exchange.predictions import read_predictions
from planeops.mapping.knowledge.knowledge import Knowledge, Link, Placement, ResidueType
from planeops.project.inventory import find
from planeops.project.knowledge import read_knowledge
from planeops.protein.sequence import Sequence

SEQUENCE = Sequence("GSMQIFVKTLTG", first=235)
SHIFTX2 = "NUM,RES,ATOMNAME,SHIFT\n" + "".join(
    f"{k},{aa},H,8.{k}\n{k},{aa},C,175.{k}\n" for k, aa in enumerate("MQIFVK", 1)
)
SPARTA = """\
DATA FIRST_RESID 1
DATA SEQUENCE MQIFVK
VARS   RESID RESNAME ATOMNAME SS_SHIFT SHIFT RC_SHIFT HM_SHIFT EF_SHIFT SIGMA
FORMAT %4d %4s %4s %9.3f %9.3f %9.3f %9.3f %9.3f %9.3f
""" + "".join(
    f"{k} {aa} HN 0.1 8.{k} 8.0 0 0 0.5\n{k} {aa} C 0.2 175.{k} 176.0 0 0 1.0\n"
    for k, aa in enumerate("MQIFVK", 1)
)
UNTYPED = "residue,H,C\n" + "".join(f"{236 + k},8.{k},175.{k}\n" for k in range(1, 7))
PLANTED = {
    (236 + k, atom): float(f"{ppm}.{k}")
    for k in range(1, 7)
    for atom, ppm in [("H", 8), ("C", 175)]
}
SETTINGS = """\
[sequence]
first = 235
[knowledge]
fixed = [{ residue = "Q238", amide = [8.31, 121.4] }]
forbidden = { residue = 240, amide = [8.12, 110] }
fixed_links = [{ amide = [8.31, 121.4], next = [8.12, 110] }]
forbidden_links = [{ amide = [8.12, 110], next = [8.31, 121.4] }]
types = [{ peaks = "hsqc_leu.csv", own = ["Leu", "v"] }, { amides = [[8.12, 110]], before = "Q" }]
secondary_structure = "C????????? ?E"
helix = "237-238"
predicted = "pred.csv"
related = { file = "pred.csv" }
tolerances = { CO = 0.2, HN = 0.05 }
weights = { cb = 0.5 }
equation = "CA && CB"
"""


@pytest.fixture
def predictions(tmp_path):
    def predictions(content, sequence=SEQUENCE):
        path = tmp_path / "pred.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_predictions(path, sequence).ppm

    return predictions


@pytest.fixture
def read(tmp_path):
    (tmp_path / "sequence.fasta").write_text(SEQUENCE.letters)
    (tmp_path / "pred.csv").write_text(SHIFTX2)
    for name in "hsqc.csv", "hsqc_leu.csv":
        (tmp_path / name).write_text("H,N\n7.9,122.5\n")

    def read(text):
        (tmp_path / "planeops.toml").write_text(text)
        return read_knowledge(find(tmp_path))

    return read


@pytest.mark.parametrize("text", [SHIFTX2, SPARTA, UNTYPED])
def test_predictions_get_the_numbers_of_the_sequence(predictions, text):
    assert predictions(text) == PLANTED


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_predictions_read_however_they_were_saved(predictions, form):
    assert predictions(TABLE_FORMS[form](SHIFTX2)) == PLANTED


def test_secondary_shifts_and_other_proteins_are_refused(predictions):
    with pytest.raises(PlaneopsError, match=r"pred\.txt.*not secondary shifts"):
        predictions(SHIFTX2.replace("175.", "1."))
    with pytest.raises(PlaneopsError, match=r"pred\.txt.*0 residues in common"):
        predictions(SHIFTX2, Sequence("ADEGHNPRSW"))


def test_every_setting_reaches_the_knowledge(read):
    knowledge, one, other = read(SETTINGS), (8.31, 121.4), (8.12, 110)
    assert knowledge.predicted.ppm == knowledge.related.ppm == PLANTED
    assert knowledge == Knowledge(
        fixed=(Placement(238, one),),
        forbidden=(Placement(240, other),),
        fixed_links=(Link(one, other),),
        forbidden_links=(Link(other, one),),
        types=(ResidueType((7.9, 122.5), "LV", listed=True), ResidueType(other, before="Q")),
        secondary_structure={235: "coil", 237: "helix", 238: "helix", 246: "strand"},
        predicted=knowledge.predicted,
        related=knowledge.related,
        tolerances={"C": 0.2, "H": 0.05},
        weights={"CB": 0.5},
        equation="CA && CB",
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Q238", "A238", "A238 is named, but the sequence has Q238"),
        ("= 240", "= 40", "residue 40 is outside"),
        ("amide = [8.31, 121.4] }]", "amide = [121.4, 8.31] }]", "H and then its N"),
        ("residue = 240,", "", "Give it residue too"),
        (', before = "Q"', "", "own or not_own"),
        ('"Leu"', '"Leucine"', "residue types"),
        ("237-238", "235-238", "`secondary_structure` and `helix` from 235 to 238 contradict"),
        ("?E", "E", "11 letters"),
        ("weights", "wieghts", "Did you mean `weights`"),
        ("[knowledge]\n", "", r"under \[knowledge\]"),
        ("CA && CB", "CA and CB", "'AND' where an operator should be"),
    ],
)
def test_a_faulty_setting_is_named(read, old, new, message):
    with pytest.raises(PlaneopsError, match=message):
        read(SETTINGS.replace(old, new))


def test_damaged_settings_and_predictions_are_read_or_refused(read, predictions):
    for reader, text in (read, SETTINGS), (predictions, SHIFTX2), (predictions, SPARTA):
        assert 0 < len(refusals(reader, text)) < 100
