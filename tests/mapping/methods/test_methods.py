"""What every mapping method owes its user."""

from dataclasses import replace

import numpy as np
import pytest
from planted_systems import neighbours, planted, strangers, with_twins

from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.mapping.mapper import METHOD_NAMES, METHODS, map_once, map_systems
from planeops.mapping.model.evidence import ShiftHypothesis
from planeops.mapping.model.scores import BLANK

every_method = pytest.mark.parametrize("method", METHODS)
CASE = planted()
EVIDENCE, ANSWER = CASE.evidence, CASE.answer
COUNT = len(EVIDENCE.systems)


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_complete_spin_systems_are_all_placed_with_confidence(method):
    result = map_systems(EVIDENCE, method)
    assert result.systems.tolist() == ANSWER.tolist()
    assert result.probability[ANSWER != BLANK].min() > CONFIDENT


@every_method
def test_missing_and_foreign_spin_systems_cause_no_false_claim(method):
    case = planted(missing=0.15, extras=strangers(6))
    result = map_once(case.evidence, method)
    claimed = result.probability >= CONFIDENT
    assert (result.systems == case.answer)[claimed].all()
    assert claimed.sum() >= 0.8 * (case.answer != BLANK).sum()
    assert result.held.sum(axis=0).max() < 1.05
    assert result.held.sum(axis=1).max() < 1.001


@every_method
def test_a_second_run_gives_the_same_numbers(method):
    evidence = planted(missing=0.3).evidence
    assert np.array_equal(
        map_once(evidence, method).occupancy, map_once(evidence, method).occupancy
    )


@every_method
def test_the_right_hypothesis_wins_over_a_likelier_wrong_one(method):
    def misread(system):
        (right,) = system.hypotheses
        return replace(system, hypotheses=(ShiftHypothesis(right.before, right.own, 0.5), right))

    systems = tuple(s if k % 3 else misread(s) for k, s in enumerate(EVIDENCE.systems))
    result = map_once(replace(EVIDENCE, systems=systems), method)
    assert result.systems.tolist() == ANSWER.tolist()
    last = np.r_[result.scores.states.starts[1:], len(result.scores.gaps)] - 1
    assert result.chain[ANSWER != BLANK].tolist() == last[ANSWER[ANSWER != BLANK]].tolist()


@every_method
def test_twins_are_not_claimed(method):
    case, twins = with_twins()
    result = map_once(case.evidence, method)
    assert result.probability[list(twins)].max() < 0.75
    assert result.probability[-4:].min() > CONFIDENT


@every_method
@pytest.mark.parametrize(("residue", "origin"), [(10, 10), (10, 28), (39, 8)])
def test_a_fixed_spin_system_stays_even_where_it_does_not_fit(method, residue, origin):
    result = map_once(replace(EVIDENCE, fixed={residue: ANSWER[origin]}), method)
    assert result.systems[residue] == ANSWER[origin]
    assert result.probability[residue] > 0.999
    assert (result.systems == ANSWER).mean() > 0.8


@every_method
def test_a_forbidden_place_is_not_taken(method):
    bias = np.zeros((len(ANSWER), COUNT))
    bias[20, ANSWER[20]] = -np.inf
    result = map_once(replace(EVIDENCE, bias=bias), method)
    assert result.held[20, ANSWER[20]] == 0
    assert (result.systems == ANSWER).mean() > 0.9


@every_method
def test_a_forbidden_link_is_not_made(method):
    links = np.zeros((COUNT, COUNT))
    links[ANSWER[20], ANSWER[21]] = -np.inf
    result = map_once(replace(EVIDENCE, links=links), method)
    assert result.held[20, ANSWER[20]] + result.held[21, ANSWER[21]] < 1.001
    assert (result.systems == ANSWER).mean() > 0.9


@every_method
@pytest.mark.parametrize("origin", [6, 23])
def test_a_joined_spin_system_follows_a_fixed_one_even_against_the_shifts(method, origin):
    pair = ANSWER[5], ANSWER[origin]
    result = map_once(replace(EVIDENCE, fixed={5: pair[0]}, joined=(pair,)), method)
    assert tuple(result.systems[5:7]) == pair
    assert result.probability[5:7].min() > 0.999


@every_method
def test_joined_spin_systems_are_never_placed_apart(method):
    pair = ANSWER[5], ANSWER[24]
    result = map_once(replace(EVIDENCE, joined=(pair,)), method)
    sure = np.where(result.probability > 0.5, result.systems, BLANK)
    assert pair in neighbours(sure) or not np.isin(pair, sure).any()
    assert (result.systems == ANSWER).mean() > 0.8


@every_method
def test_links_from_elsewhere_stand_in_for_sequential_shifts(method):
    def one_sided(system):
        return replace(
            system, hypotheses=(replace(system.hypotheses[0], before={}, cb_missed=(0.1, 1)),)
        )

    links = np.full((COUNT, COUNT), -4.0)
    links[tuple(np.array(list(neighbours(ANSWER))).T)] = 6
    evidence = replace(EVIDENCE, systems=tuple(map(one_sided, EVIDENCE.systems)), links=links)
    assert map_once(evidence, method).systems.tolist() == ANSWER.tolist()


@every_method
def test_a_single_spin_system_finds_its_only_place(method):
    case = planted("MGP")
    assert map_systems(case.evidence, method).systems.tolist() == [BLANK, 0, BLANK]


@every_method
def test_stated_probabilities_match_the_share_that_is_right(method, briefly):
    stated, right = [], []
    for seed in range(8):
        case = planted(seed=seed, scatter={"CA": 0.3}, missing=0.1)
        result = map_once(case.evidence, method)
        named = np.flatnonzero(result.systems != BLANK)
        stated += result.held[named, result.systems[named]].tolist()
        right += (result.systems == case.answer)[named].tolist()
    stated, right = np.array(stated), np.array(right)
    assert (stated < CONFIDENT).sum() > 15
    assert stated.mean() == pytest.approx(right.mean(), abs=0.1)
    assert right[stated >= CONFIDENT].mean() > 0.93


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(PlaneopsError, match=r"'anneal'.*mean-field.*consensus"):
        map_systems(EVIDENCE, "anneal")
