from math import log

import numpy as np
import pytest

from planeops.systems.hypotheses import NearbyPeak, View, combinations, slot_options
from planeops.systems.peak_statistics import excess


def view(name, *peaks, weak=False):
    """Each peak is a row, its shift and its log odds."""
    nearby = [NearbyPeak(row, 1 << row, ppm, 0.05**2, gain, 0.0, -2.0) for row, ppm, gain in peaks]
    return View(name, 0, weak, 0.8, 0.05, nearby)


def test_peaks_of_two_spectra_that_agree_fill_one_slot_with_their_mean():
    best = slot_options([view("a", (0, 55.0, 8)), view("b", (1, 55.04, 8), (2, 61.0, 8))], 0)[0]
    assert best.uses == (("a", 0, 0), ("b", 0, 1))
    assert (best.ppm, best.variance) == pytest.approx((55.02, 0.05**2 / 2))


def test_a_slot_may_always_stay_empty_and_does_beside_a_poor_peak():
    clear, poor = (slot_options([view("a", (0, 55.0, gain))], 0) for gain in (30, -3))
    assert [o.ppm for o in clear] == [55.0, None] and [o.ppm for o in poor] == [None, 55.0]


def test_glycines_make_a_missing_cb_likelier():
    assert slot_options([view("a")], 0.5)[0].rank == pytest.approx(log(0.5 + 0.5 * 0.05))


def test_no_peak_serves_twice_and_both_ways_to_share_two_are_kept():
    own = slot_options([view("a", (0, 55.0, 9), (1, 58.0, 8))], 0)
    before = slot_options([view("a", (0, 55.0, 9), (1, 58.0, 8.5))], 0)
    (_, first), (behind, second), *_ = combinations([own, before])
    assert [o.ppm for o in first] == [55, 58] and [o.ppm for o in second] == [58, 55]
    assert behind == pytest.approx(-0.5)


def test_the_scatter_beyond_the_stated_errors_is_measured_despite_outliers():
    rng = np.random.default_rng(0)
    gaps = np.r_[rng.normal(0, np.hypot(0.03, 0.04), 500), rng.normal(0, 3, 15)]
    assert excess(gaps, np.full(len(gaps), 0.03), 0.005) == pytest.approx(0.04, rel=0.2)
