import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from planted_planes import H, N, amides, points

from planeops import Axis, Plane, PlaneopsError, Sequence, ShiftList
from planeops.planes.drawing.placement import Sheet, place_labels
from planeops.planes.drawing.spacing import WIDTH

CROWD = np.random.default_rng(0).normal((8.2, 120), (0.45, 3.5), (150, 2))
LABELS = {f"W{k}": tuple(place) for k, place in enumerate(CROWD, 101)}


def plane(peaks, axes=(N, H), **given):
    return Plane(points(axes, peaks), axes, 1.0, linear=True, **given)


def crowded():
    return plane([(n, h, 60) for h, n in CROWD])


def drawn(ax):
    """The boxes of the labels that show, by their texts."""
    FigureCanvasAgg(ax.figure).draw()
    texts = (text for each in (ax, *ax.child_axes) for text in each.texts if text.get_visible())
    return {text.get_text(): text.get_window_extent() for text in texts}


def overprinted(boxes):
    return [pair for pair in combinations(boxes, 2) if boxes[pair[0]].overlaps(boxes[pair[1]])]


def test_labels_of_a_crowd_cover_neither_each_other_nor_a_point():
    frame, size = np.array([660.0, 480.0]), np.array([20.0, 7.0])
    places = np.random.default_rng(0).normal(frame / 2, 75, (150, 2))
    sheet = Sheet(frame, np.zeros((0, 2)), np.zeros((0, 2, 2)))
    centres, _ = place_labels(places, np.tile(size, (150, 1)), sheet)
    assert (np.abs(centres[:, None] - centres) < size).all(axis=2).sum() == len(places)
    assert not (np.abs(centres[:, None] - places) < size / 2).all(axis=2).any()
    assert np.median(np.linalg.norm(centres - places, axis=1)) < 25


def test_labels_never_overprint_whatever_the_size_and_zoom():
    ax = crowded().plot(ax=Figure((7, 6)).subplots(), labels=LABELS)
    assert (boxes := drawn(ax)).keys() == LABELS.keys() and not overprinted(boxes)
    ax.figure.set_size_inches(5, 4)
    ax.set(xlim=(8.5, 8.0))
    inside = {text for text, (h, _) in LABELS.items() if 8 < h < 8.5}
    assert (boxes := drawn(ax)).keys() == inside and not overprinted(boxes)


def test_labels_on_one_spot_part():
    same = dict.fromkeys(("G1", "two\nlines", "$5", "a rather long one"), (8.2, 120))
    boxes = drawn(crowded().plot(ax=Figure().subplots(), labels=same))
    assert len(boxes) == 4 and not overprinted(boxes)


def test_labels_without_room_are_counted_on_the_figure(tmp_path):
    crowded().save(tmp_path / "small.svg", labels=LABELS, size=(2.5, 2.2))
    texts = re.findall(">([^<>]+)</text>", (tmp_path / "small.svg").read_text(encoding="utf-8"))
    (left_out,) = (int(found[1]) for x in texts if (found := re.match(r"No room for (\d+)", x)))
    assert left_out + len(LABELS.keys() & texts) == len(LABELS)


def test_a_label_keeps_off_a_peak_that_has_none():
    ax = plane([(120, 8.2, 60), (120, 8.1, 60)]).plot(
        ax=Figure().subplots(), labels={"G7": (8.2, 120)}, H=(7, 9), N=(110, 130)
    )
    box = drawn(ax)["G7"]
    contours = np.vstack([path.vertices for path in ax.collections[0].get_paths()])
    assert not box.count_contains(ax.transData.transform(contours))


def test_an_inset_takes_the_crowded_labels_and_covers_no_peak():
    ax = crowded().plot(ax=Figure((7, 6)).subplots(), labels=LABELS, inset=True)
    boxes, (inset,) = drawn(ax), ax.child_axes
    assert boxes.keys() == LABELS.keys() and not overprinted(boxes)
    assert len(ax.texts) + len(inset.texts) == len(LABELS) and len(inset.texts) > 20
    assert not inset.bbox.count_contains(ax.transData.transform(CROWD))
    assert not any(inset.bbox.overlaps(boxes[text.get_text()]) for text in ax.texts)


def test_a_legend_lies_outside_the_axes_and_inside_the_figure():
    others = [
        plane(amides(20, seed), title=f"a spectrum with a long name {seed}") for seed in range(5)
    ]
    ax = others[0].plot(others[1:], Figure(layout="constrained").subplots(), title="Title")
    drawn(ax)
    legend = ax.get_legend().get_window_extent()
    assert legend.y0 >= ax.bbox.y1 - 1 and legend.x1 <= ax.figure.bbox.x1
    assert not legend.overlaps(ax.title.get_window_extent())


@pytest.mark.parametrize("inches", [3, 12])
def test_contours_stay_apart_on_paper(inches):
    ax = plane([(120, 8.2, 2000)]).plot(
        ax=Figure((inches, inches), dpi=72).subplots(), levels=50, H=(7, 9), N=(110, 130)
    )
    rings = [ax.transData.transform(x.vertices) for x in ax.collections[0].get_paths() if len(x)]
    radii = [np.ptp(ring, axis=0).min() / 2 for ring in rings]
    assert len(radii) > 1 and np.all(-np.diff(radii) > 1.5 * WIDTH)


def test_limits_are_the_backbones_unless_they_are_given():
    axes = Axis("15N", 200, 135.0, -0.3, 60.82), Axis("1H", 400, 11.0, -0.02, 600.13)
    coil = [(108 + k, 8.0 + 0.1 * (k % 6), 60) for k in range(20)]
    others = [(112.5, 6.9, 60), (112.5, 7.5, 60), (85, 7.2, 60), (120, 4.7, 500)]
    for peaks, lowest in (coil, 7.9), ([*coil, (122, 7.0, 60), (126, 9.4, 60)], 6.8):
        ax = plane(peaks + others, axes).plot(ax=Figure().subplots())
        assert ax.get_xlim()[1] == pytest.approx(lowest, abs=0.1) and ax.get_ylim()[1] > 100
    ax = plane(coil + others, axes).plot(ax=Figure().subplots(), H=(4, 11))
    assert ax.get_xlim() == (11, 4)


def test_an_assignment_labels_only_what_a_selection_shows():
    peaks = amides(12)
    ppm = {(k, a): x for k, (n, h, _) in enumerate(peaks, 2) for a, x in (("H", h), ("N", n))}
    shifts, hsqc = ShiftList(Sequence("M" + "A" * 12), ppm), plane(peaks)
    assert len(drawn(hsqc.plot(ax=Figure().subplots(), labels=shifts))) == 12
    assert drawn(plane(peaks[:2]).plot(hsqc, Figure().subplots(), labels=shifts)).keys() == {
        "A2",
        "A3",
    }


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ({"size": (7,)}, "no size"),
        ({"size": (0, 5)}, "no size"),
        ({"labels": {"G7": 8}}, "two numbers"),
    ],
)
def test_a_style_that_cannot_be_drawn_says_why(style, message, tmp_path):
    with pytest.raises(PlaneopsError, match=message):
        crowded().save(tmp_path / "plane.png", **style)
