import pytest
from typed_files import refusals

from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.equation import parse

SCORES = {"CA": 0.64, "CB": 0.16, "C": 0.5, "H": 1.0}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("CA && CB", 0.32),
        ("ca || cb", 0.4),
        ("CA &| CB", 0.36),
        ("CO || CA && CB", 0.41),
        ("(NOE || C' * 0) && CB * 2", 0.4),
        ("CA - CB - 2 * CO / 4", 0.23),
        ("-CO^2 + 2**3^2 * H", 511.75),
    ],
)
def test_operators_have_their_meaning_and_precedence(text, value):
    assert parse(text)(SCORES) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["", "2 + 3", "CA &&", "(CA", "CA)", "CA CB", "CA & CB", "print(CA)", "(" * 5000]
)
def test_anything_else_is_refused(text):
    with pytest.raises(PlaneopsError, match="The equation"):
        parse(text)


def test_a_damaged_equation_is_computed_or_refused():
    assert (
        0 < len(refusals(lambda text: parse(text)(SCORES), "(CA && CB^2) &| CO / 1.5", 500)) < 500
    )
