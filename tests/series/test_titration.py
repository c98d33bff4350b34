"""Peaks that move, broaden or exchange slowly along a series."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from planted_series import (
    FREE,
    KD,
    LIGAND,
    MOVES,
    NUMBERS,
    PROTEIN,
    SHIFTS,
    SITE,
    bound,
    fast,
    listed,
    plane,
    row,
    titration,
)

import planeops
from planeops import PlaneopsError
from planeops.series.binding import bound_share, fit_kd

POINTS = range(len(LIGAND))
CLOSE = np.array([0.015, 0.15])


@pytest.fixture(scope="module")
def series():
    return planeops.follow_series(titration(), SHIFTS)


def claims(series, ends):
    """The residues that are surely right in the last spectrum, and those that are surely wrong."""
    sure = [n for n in NUMBERS.tolist() if series.tracks[n].probabilities[-1] >= 0.9]
    right = [n for n in sure if (np.abs(series.tracks[n].ppm[-1] - ends[row(n)]) < 2 * CLOSE).all()]
    return set(right), set(sure) - set(right)


def test_fast_exchange_is_followed_through_drift_and_dilution(series):
    right, wrong = claims(series, fast(5))
    assert len(right) >= len(NUMBERS) - 3 and right >= SITE.keys() and not wrong
    assert (np.abs(series.tracks[20].ppm - [fast(k)[row(20)] for k in POINTS]) < CLOSE).all()


def test_perturbations_leave_the_drift_out_and_heights_the_dilution(series):
    moved, heights = series.perturbations(), series.height_ratios().sure()
    assert moved[20].value == pytest.approx(bound()[-1] * np.hypot(0.22, 0.14 * 0.9), abs=0.004)
    assert np.median([x for n, x in moved.sure().items() if n not in SITE]) < 0.002
    assert series.perturbations(weight=0)[20].value == pytest.approx(bound()[-1] * 0.22, abs=0.004)
    assert heights[20] == pytest.approx(1, abs=0.1)


def test_the_kd_allows_for_depletion(series):
    binding = series.binding(PROTEIN, LIGAND)
    assert abs(binding.kd - KD) < 2 * binding.kd_sd < 0.3 * KD
    assert {*binding.residues} == SITE.keys() and not binding.warnings


def test_the_kds_error_is_honest():
    rng, ligand, off = np.random.default_rng(0), np.array(LIGAND, float), []
    for _ in range(30):
        true = PROTEIN * rng.normal(1, 0.05), ligand * rng.normal(1, 0.02, len(ligand))
        curves = np.outer(rng.uniform(1, 4, 8), bound_share(*true, KD))
        fit = fit_kd(rng.normal(curves, 0.03), np.full(len(ligand), PROTEIN), ligand)
        off.append((fit.kd - KD) / fit.sd)
    assert 0.5 < np.sqrt(np.mean(np.square(off))) < 1.3


@pytest.mark.parametrize(("kd", "side"), [(0.01, "below"), (1e5, "above")])
def test_a_kd_that_the_data_only_bound_is_given_as_a_bound(kd, side):
    curves = np.outer([1, 2, 3, 4], bound(kd) / bound(kd)[-1])
    curves += np.random.default_rng(0).normal(0, 0.02, curves.shape)
    fit = fit_kd(curves, np.full(len(LIGAND), PROTEIN), np.array(LIGAND, float))
    assert fit.sd is None and f"bounded: {side}" in fit.in_words()
    assert (fit.lowest or 0) < kd < (fit.highest or np.inf)


def test_a_peak_is_found_again_after_it_has_broadened_away():
    heights = np.ones((len(LIGAND), len(NUMBERS)))
    heights[:, row(21)] = 1, 0.15, 0, 0, 0.3, 0.8
    series = planeops.follow_series([plane(fast(k), heights[k], k) for k in POINTS], SHIFTS)
    assert 21 in claims(series, fast(5))[0] and not {2, 3} & {*series.tracks[21].seen}


def test_a_peak_that_never_returns_is_lost_and_not_given_another():
    heights = np.ones((len(LIGAND), len(NUMBERS)))
    heights[:, row(21)] = 1, 0.4, 0, 0, 0, 0
    series = planeops.follow_series([plane(fast(k), heights[k], k) for k in POINTS], SHIFTS)
    lost = series.perturbations()[21]
    assert np.isnan(lost.value) and "lost after spectrum 1" in lost.remark


def test_in_slow_exchange_one_peak_fades_as_another_grows():
    both, ones = np.vstack([FREE, FREE + MOVES / 2]), np.ones(len(FREE))
    planes = [plane(both, np.r_[(1 - p) * ones, p * ones], k) for k, p in enumerate(bound(20))]
    series = planeops.follow_series(planes, SHIFTS)
    assert not claims(series, FREE + MOVES / 2)[1]
    for n in 20, 21, 22, 23:
        assert series.tracks[n].exchange == "slow"
        assert (np.abs(series.tracks[n].ppm[-1] - (FREE + MOVES / 2)[row(n)]) < CLOSE).all()
    assert series.binding(PROTEIN, LIGAND).kd == pytest.approx(20, rel=0.3)


def test_lists_need_no_concentrations_and_two_will_do(tmp_path):
    files = [listed(fast(k), tmp_path / f"{k}.csv") for k in POINTS]
    right, wrong = claims(planeops.follow_series(files, SHIFTS), fast(5))
    assert right >= SITE.keys() and not wrong
    right, wrong = claims(planeops.follow_series(files[::5], SHIFTS), fast(5))
    assert len(right) > 0.8 * len(NUMBERS) and not wrong


def test_a_corrected_end_draws_the_track_to_it(series):
    wrong = series.corrected(20, {-1: tuple(fast(5)[row(30)])})
    assert wrong.tracks[20].ppm[-1] == pytest.approx(series.tracks[30].ppm[-1])
    again = wrong.corrected(20, {-1: tuple(fast(5)[row(20)] + (0.01, 0.1))}).tracks[20]
    assert again.ppm == pytest.approx(series.tracks[20].ppm) and again.by_hand
    assert not series.tracks[20].by_hand


def test_a_perturbation_is_less_precise_where_two_amides_share_a_peak(series):
    shared = series.corrected(20, {-1: tuple(fast(5)[row(30)])}).perturbations()[30]
    assert (
        shared.remark == "shares a peak with G20" and shared.sd > 5 * series.perturbations()[30].sd
    )


def test_every_part_can_be_plotted(series):
    parts = series, series.perturbations(), series.binding(PROTEIN, LIGAND)
    figures = [part.plot() for part in parts]
    assert "G20" in [text.get_text() for text in figures[0].axes[0].texts]
    assert figures[1].axes[0].get_ylabel() == "perturbation (ppm)"
    assert figures[2].axes[0].get_title().startswith(repr(parts[2]))
    plt.close("all")


def test_a_corrected_start_brings_its_own_track(series):
    track = series.corrected(30, {0: tuple(FREE[row(21)])}).tracks[30]
    assert track.ppm == pytest.approx(series.tracks[21].ppm)
    assert 3 not in series.corrected(30, {3: None}).tracks[30].seen


def test_another_protein_is_named():
    other = np.random.default_rng(2).normal(FREE.mean(axis=0), FREE.std(axis=0), FREE.shape)
    with pytest.raises(PlaneopsError, match=r"plane 1 are no more like.*another protein"):
        planeops.follow_series([plane(FREE), plane(other)], SHIFTS)
    with pytest.raises(PlaneopsError, match="fit the peaks of plane 0 no better than by chance"):
        planeops.follow_series([plane(other), plane(other, seed=1)], SHIFTS)


@pytest.mark.parametrize(
    ("protein", "ligand", "said"),
    [
        (100, LIGAND[1:], "6 spectra, but 5 concentrations of ligand"),
        ([100, 90], LIGAND, "6 spectra, but 2 concentrations of protein"),
        (0, LIGAND, "above zero"),
        (100, LIGAND[::-1], "least ligand first"),
        (100, [0, 0, 0, 50, 50, 50], "at least 4 concentrations"),
    ],
)
def test_odd_concentrations_are_refused(series, protein, ligand, said):
    with pytest.raises(PlaneopsError, match=said):
        series.binding(protein, ligand)
