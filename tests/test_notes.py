import pytest

from planeops.errors import PlaneopsError
from planeops.notes import Said, note, noting, warn


def test_what_is_said_reaches_the_outer_block_once_and_with_its_sources():
    with noting("a.xlsx", aside=True) as said, noting("sheet 2"):
        note("x")
        note("x")
    assert said == Said(["a.xlsx: sheet 2: x"])


def test_a_trial_says_nothing():
    with noting() as said, noting(aside=True):
        warn("x")
    assert said == Said()


def test_a_warning_that_nobody_gathers_is_not_lost():
    with pytest.warns(UserWarning, match=r"a\.csv: x"), noting("a.csv"):
        warn("x")


def test_an_error_carries_the_warnings_before_it():
    with pytest.raises(PlaneopsError, match=r"a\.csv: empty\n  no titles"), noting("a.csv"):
        warn("no titles")
        raise PlaneopsError("empty")
