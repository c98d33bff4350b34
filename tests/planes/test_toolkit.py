"""Arithmetic, image operations and local noise."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from planted_planes import C, H, N, amides, points, saved

import planeops
from planeops import Plane, PlaneopsError

FINE = replace(N, size=150, step_ppm=-0.19), replace(H, size=300, first_ppm=9.9, step_ppm=-0.013)
A, B, D = (121.8, 8.3), (112.2, 7.5), (126.0, 9.1)


def plane(*peaks, axes=(N, H), seed=0, title=""):
    return Plane(points(axes, peaks, seed), axes, 1.0, 1, title)


def at(plane, place):
    return round(plane.value(N=place[0], H=place[1]), 3)


def places(plane, **options):
    return sorted((round(peak.N), round(peak.H, 1)) for peak in plane.peaks(**options))


def watery(*peaks, seed):
    """With a broad ridge of 200 times the noise at the right edge, and a narrow one at 7 ppm."""
    ridges = 200 * np.exp(-(((H.ppm - 6.1) / 0.15) ** 2)) + 30 * (np.abs(H.ppm - 7) < 0.03)
    noise = ridges * np.random.default_rng(seed + 9).normal(size=(N.size, H.size))
    return Plane(points((N, H), peaks, seed) + noise, (N, H), 1.0)


def test_a_difference_across_grids_leaves_what_changed_with_both_signs():
    change = plane((*A, 80), (*B, 80)) - plane((*A, 80), (*D, 80), seed=1).on(FINE)
    found = change.peaks()
    assert sorted((round(peak.N), peak.height > 0) for peak in found) == [(112, True), (126, False)]
    assert change.noise == pytest.approx(2**0.5)


def test_scaling_and_sums_carry_the_noise():
    a, b = plane((*A, 50)), plane((*B, 50), seed=1)
    for result, noise in [(3 * a, 3), (a / 4, 0.25), (np.float64(2) * a - b, 5**0.5), (-a, 1)]:
        assert result.noise == pytest.approx(noise)
        assert np.asarray(result)[:20].std() == pytest.approx(noise, rel=0.05)
    assert places(sum([a, b])) == places(a.maximum(b)) == [(112, 7.5), (122, 8.3)]
    assert not a.minimum(b).peaks()


@pytest.mark.parametrize("sign", [1, -1])
def test_negation_makes_the_negative_peaks_the_wanted_ones(sign):
    assert places(-replace(plane((*A, 50), (*B, -50)), sign=sign)) == [(112, 7.5)]


def test_titles_keep_their_brackets():
    a, b = plane(title="a"), plane(title="b")
    assert (2 * (a - b) & (a | -b)).title == "2 * (a - b) & (a | -b)"
    assert repr(a - (a + b)) == "<Plane a - (a + b): N 132.0 to 103.5 ppm, H 10.0 to 6.0 ppm>"


def test_apply_keeps_the_axes_and_measures_the_noise():
    original = plane((*A, 50))
    doubled = original.apply(lambda values: np.multiply(values, 2, out=values))
    assert doubled.axes == original.axes and doubled.noise == pytest.approx(2)
    assert at(doubled, A) == pytest.approx(2 * at(original, A), abs=0.01)
    assert places(original & original.apply(lambda values: values > 10)) == [(122, 8.3)]


def test_a_region_covers_its_ranges_and_keeps_its_ppm():
    whole = plane((*A, 50), (*B, 50))
    cut = whole.region(H=(8.51, 8.01), N=(115, 200))
    assert (cut.axes[1].first_ppm, cut.axes[1].last_ppm) == pytest.approx((8.52, 8.0))
    assert at(cut, A) == pytest.approx(at(whole, A)) and places(cut) == [(122, 8.3)]


def test_smoothing_brings_a_weak_peak_out_of_the_noise():
    weak = plane((*A, 3))
    smooth = weak.smoothed(H=0.05, N=0.8)
    assert not weak.peaks() and [round(peak.H, 1) for peak in smooth.peaks()] == [8.3]
    assert smooth.noise == pytest.approx(smooth.values[:20].std(), rel=0.1)


def test_a_widened_mask_covers_a_peak_that_has_moved():
    mask, moved = ~plane((*A, 50)), plane((A[0], A[1] + 0.1, 50), (*B, 50), seed=1)
    assert len((moved & mask).peaks()) == 2
    assert places(moved & mask.widened(H=0.12, N=0.3)) == [(112, 7.5)]
    assert places(moved & (~mask).widened(H=0.12, N=0.3)) == [(122, 8.4)]


def test_alignment_finds_the_offset_that_most_peaks_share():
    peaks = amides(30)
    others = np.vstack([np.add(peaks[:25], (0.47, -0.033, 0)), (110, 9.7, 3000)])
    fixed, moved = plane(*peaks), plane(*others, axes=FINE, seed=1)
    offset = moved.offset(fixed)
    assert (offset["N"], offset["H"]) == (
        pytest.approx(-0.47, abs=0.03),
        pytest.approx(0.033, abs=0.002),
    )
    assert at(moved.aligned(fixed), peaks[0]) > 45


def test_unrelated_planes_are_not_aligned():
    rng = np.random.default_rng(0)
    a, b = (plane(*rng.uniform((105, 6.2, 40), (130, 9.8, 80), (70, 3))) for _ in range(2))
    with pytest.raises(PlaneopsError, match="too few peaks in common"):
        a.aligned(b)


def test_water_drops_out_of_a_product_but_not_of_the_papers():
    a, b = watery((*A, 30), (*B, 30), seed=0), watery((*A, 30), (*D, 30), seed=1)
    assert places(a & b, threshold=0.2) == [(122, 8.3)]
    assert (a * b).peaks()[0].H < 6.3
    assert (~a).values.mean() > 0.99 and places(a) == [(112, 7.5), (122, 8.3)]


def test_suppressing_ridges_keeps_the_heights_of_peaks_on_them():
    ridged = watery((*A, 30), (118.2, 7.0, 900), seed=0)
    clean = ridged.without_ridges()
    assert at(clean, (118.2, 7.0)) == pytest.approx(at(ridged, (118.2, 7.0)), rel=0.02)
    assert np.quantile(np.abs(clean.region(H=(6, 6.3))), 0.99) < 4


def test_not_of_a_wide_window_masks_a_weak_peak(tmp_path):
    peaks = (45.5, *A, 300), (30.1, *B, 8), (40.6, *D, -8)
    window = planeops.open(saved(tmp_path / "a.ft3", (C, N, H), peaks)).plane(C=(18, 66))
    assert at(window, B) < 5 * window.noise
    assert [at(~window, place) for place in (A, B, D)] == [0, 0, 1]
    assert [at(~-window, place) for place in (A, B, D)] == [1, 1, 0]
    assert at(~(window & window).region(H=(7, 8)), B) == 0
    assert (~window).values.mean() > 0.99


def test_a_plot_takes_levels_colours_limits_and_labels():
    ax = plane((*A, 50), (*B, -50)).plot(
        ax=Figure().subplots(), levels=[10, 20], colours="red", labels={"G7": A[::-1]}, H=(7, 9)
    )
    assert [list(each.levels) for each in ax.collections] == [[10, 20]] * 2
    assert tuple(ax.collections[0].get_edgecolor()[0]) == (1, 0, 0, 1)
    assert ax.get_xlim() == (9, 7) and ax.texts[0].get_text() == "G7"


def test_several_planes_are_overlaid_with_a_legend():
    first, *others = (plane((*p, 50), title=t) for p, t in zip((A, B, D), "abd", strict=True))
    ax = first.plot(others, Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b", "d"]
    assert len({tuple(each.get_edgecolor()[0]) for each in ax.collections}) == 3
    assert all(min(ax.get_xlim()) < h < max(ax.get_xlim()) for _, h in (A, B, D))


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda p: p.region(C=(1, 2)), "no C axis"),
        (lambda p: p.region(H=(1, 2)), "outside"),
        (lambda p: p.region(H=8), "no range"),
        (lambda p: p.smoothed(H=-1), "Give a width"),
        (lambda p: p.smoothed(), "Give a width"),
        (lambda p: p.widened(H=0.1), "no mask"),
        (lambda p: p.apply(np.sum), "do not fit"),
        (lambda p: p / 0, "other than zero"),
        (lambda p: p * np.nan, "finite"),
        (lambda p: p.plot(ax=Figure().subplots(), levels=[-1]), "above zero"),
        (lambda p: p.plot(ax=Figure().subplots(), colours="bleu"), "colours"),
    ],
)
def test_what_cannot_be_done_says_why(act, message):
    with pytest.raises(PlaneopsError, match=message):
        act(plane())
