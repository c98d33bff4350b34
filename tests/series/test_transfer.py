"""Known amides among the peaks of one HSQC."""

from itertools import product

import numpy as np
import pytest
from planted_series import FREE, NUMBERS, picks, row

from planeops.series.matcher import Options, match
from planeops.series.moves import LEVELS, Moves
from planeops.series.transfer import transfer

RNG = np.random.default_rng(0)
NEAR = FREE + RNG.normal(0, (0.01, 0.06), FREE.shape)


def found_in(ppm, known=FREE, **more):
    return transfer(NUMBERS.astype(float), known, picks(ppm, **more))


def test_the_sampler_gives_the_probabilities_that_counting_does():
    rng, moves = np.random.default_rng(4), Moves.typical()
    row, peak = np.array(list(product(range(3), range(2)))).T
    gaps, gains = rng.normal(0, (0.03, 0.2), (6, 2)), rng.uniform(5, 50, (6, 1))
    options = Options(row, gaps, 0 * gaps, np.full(6, -6.0), peak[:, None], gains)
    options += Options.unseen(np.full(3, -1.0))
    density = np.r_[moves.densities(gaps, 0 * gaps) @ moves.shares, np.ones(3)]
    exact = np.zeros(9)
    for chosen in map(list, product(*(np.flatnonzero(options.row == k) for k in range(3)))):
        claims = [1 + options.gains[chosen][options.peaks[chosen] == k].sum() for k in range(2)]
        exact[chosen] += np.prod([*np.exp(options.log_weight[chosen]), *density[chosen], *claims])
    sampled = match(options, np.full(3, np.nan), moves).probability
    assert sampled == pytest.approx(3 * exact / exact.sum(), abs=0.04)


def test_each_level_keeps_its_share_along_the_chain():
    moves = Moves.typical()
    assert moves.shares @ moves.steps()[1] == pytest.approx(moves.shares, abs=0.002)


def test_an_offset_such_as_trosys_is_learnt():
    found = found_in(NEAR + np.array([-0.077, 0.76]))
    assert found.recognised and found.moves.offset == pytest.approx((-0.077, 0.76), abs=0.02)
    assert (found.peak == range(len(FREE))).all() and np.mean(found.probability > 0.9) > 0.9


def test_how_far_amides_move_is_learnt():
    def typical(scale):
        moved = FREE + np.random.default_rng(1).normal(0, (scale, 6 * scale), FREE.shape)
        return np.exp(found_in(moved).moves.shares @ np.log(LEVELS))

    assert typical(0.004) < 0.008 and 0.025 < typical(0.04) < 0.06


def test_a_far_move_is_likelier_among_neighbours_that_moved():
    def chance(movers):
        ppm = FREE.copy()
        ppm[[row(n) for n in movers]] += (0.07, 0.3)
        ppm[row(22)] += (0.2, 0.9)
        return found_in(np.vstack([ppm, FREE[::6] + np.array([0.3, -2])])).chances[row(22), row(22)]

    assert chance([20, 21, 23, 24]) > chance([5, 12, 40, 50]) + 0.05


def test_an_amide_without_a_peak_takes_no_others():
    found = found_in(np.delete(NEAR, row(10), axis=0))
    assert found.probability[row(10)] < 0.5 and np.mean(found.probability > 0.9) > 0.9


def test_two_amides_as_far_from_two_peaks_are_both_in_doubt():
    known, ppm = FREE.copy(), NEAR.copy()
    known[:2], ppm[:2] = [(11.0, 130.3), (11.0, 129.7)], [(11.05, 130.0), (10.95, 130.0)]
    found = found_in(ppm, known)
    assert {*found.peak[:2]} == {0, 1} and found.probability[:2].max() < 0.9


def test_an_aliased_amide_is_found():
    low = np.sort(FREE[:, 1])[:2].mean()
    ppm, lowest = NEAR.copy(), FREE[:, 1].argmin()
    ppm[lowest, 1] += 30
    found = found_in(ppm, window=(low, low + 30))
    assert found.peak[lowest] == lowest and found.probability[lowest] > 0.9


def test_another_proteins_peaks_are_not_recognised():
    other = np.random.default_rng(2).normal(FREE.mean(axis=0), FREE.std(axis=0), FREE.shape)
    assert not found_in(other).recognised
