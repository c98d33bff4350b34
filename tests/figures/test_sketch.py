"""Figures of lines and text."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from planeops.figures.sketch import GRAIN, Sketch, ticks


def strokes(sketch):
    """As a browser reads them, in points."""
    paths = ElementTree.fromstring(sketch.svg()).findall(".//{*}path")
    found = (each for path in paths for each in path.get("d").split("M")[1:])
    steps = (np.array(re.findall(r"-?\d+", each), int).reshape(-1, 2) for each in found)
    return [(each.cumsum(axis=0) / GRAIN).tolist() for each in steps]


@pytest.fixture
def area():
    return Sketch(2, 2).area((10, 20, 100, 50), x=(9, 7), y=(130, 105))


def test_a_line_lies_where_its_shifts_are_on_the_page_and_in_print(area):
    area.segments([[(9, 105), (8, 110), (7, 130)]], "#000000")
    assert strokes(area.sketch) == [[[10, 20], [60, 30], [110, 70]]]
    (patch,) = area.sketch.figure().axes[0].patches
    assert patch.get_path().vertices.tolist() == strokes(area.sketch)[0]


def test_a_contour_does_not_run_along_the_frame_where_it_is_outside(area):
    area.segments([[(8.5, 110), (8.5, 100), (8, 95), (7.5, 100), (7.5, 110)]], "#000000")
    assert strokes(area.sketch) == [[[35, 30], [35, 20]], [[85, 20], [85, 30]]]


def test_text_stays_text(area):
    area.text(8, 120, "<b> & $x$")
    (text,) = ElementTree.fromstring(area.sketch.svg()).findall(".//{*}text")
    assert text.text == "<b> & $x$"


def test_ticks_are_round_and_within_the_axis():
    assert list(ticks((131.5, 101.2), 9).values()) == ["105", "110", "115", "120", "125", "130"]
    assert list(ticks((-0.7, 0.7), 5).values()) == ["\u22120.5", "0.0", "0.5"]
    assert list(ticks((0, 4), 12, whole=True)) == [1, 2, 3]
