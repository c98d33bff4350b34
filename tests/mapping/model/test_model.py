"""The scores, and the sums over them that give the default's occupancies and the links."""

from dataclasses import replace

import numpy as np
import pytest
from planted_systems import LETTERS, neighbours, planted, strangers

from planeops.mapping.methods.belief import belief
from planeops.mapping.model.links import match_links
from planeops.mapping.model.matching import others
from planeops.mapping.model.scores import BLANK, agreement, score

CASE = planted()
ANSWER, SCORES = CASE.answer, score(CASE.evidence)


def link_probabilities(scores):
    links = match_links(scores)
    return np.array([links.probabilities(k, ahead=True) for k in range(len(scores.spare))])


def test_agreement_is_a_density():
    gaps = np.linspace(-20, 20, 40001)
    assert np.trapezoid(agreement(gaps, 0.2), gaps) == pytest.approx(1, abs=1e-3)


def test_prolines_and_the_first_residue_hold_nothing():
    empty = np.flatnonzero(SCORES.own[:-1].sum(axis=1) == 0)
    assert empty.tolist() == [0, LETTERS.index("P")]


def test_a_glycine_fits_a_glycine_best():
    assert LETTERS[SCORES.own[:-1, ANSWER[8]].argmax()] == LETTERS[8] == "G"


def test_the_planted_assignment_outweighs_every_exchange_of_one_residue():
    truth = SCORES.log_weight(ANSWER)
    for other in set(range(len(ANSWER))) - {10}:
        chain = ANSWER.copy()
        chain[[10, other]] = chain[[other, 10]]
        assert SCORES.log_weight(chain) < truth


def test_constraints_are_zeros_among_the_factors():
    a, b, c, d = ANSWER[2:6]
    links = np.zeros((len(SCORES.spare),) * 2)
    links[c, d] = -np.inf
    scores = score(replace(CASE.evidence, fixed={2: a}, joined=((a, b),), links=links))
    assert np.flatnonzero(scores.own[:-1, a]).tolist() == [2]
    assert scores.place(2, np.array([BLANK, b])).tolist() == [0, 0]
    assert (scores.link(2, a, np.array([b, c, BLANK])) > 0).tolist() == [True, False, False]
    assert scores.link(4, c, d) == 0


def test_belief_leaves_a_tag_that_the_sequence_lacks_off_it():
    whole = planted(LETTERS + "GSAWTG")
    evidence = replace(CASE.evidence, systems=whole.evidence.systems)
    assert belief(score(evidence))[:, whole.answer[-5:]].sum(axis=0).max() < 0.5


def test_the_likely_links_are_the_true_ones():
    case = planted(extras=strangers(5))
    likely = np.argwhere(link_probabilities(score(case.evidence)) > 0.5)
    assert set(map(tuple, likely.tolist())) == neighbours(case.answer)


def test_two_equal_successors_share_a_link():
    systems = CASE.evidence.systems
    doubled = replace(CASE.evidence, systems=(*systems, systems[ANSWER[-1]]))
    shares = link_probabilities(score(doubled))[ANSWER[-2], [ANSWER[-1], -1]]
    assert shares == pytest.approx([0.5, 0.5], abs=0.05)


def test_the_sum_of_the_others_survives_a_huge_entry():
    assert others(np.array([[1e30, 1, 2]]), axis=1).tolist() == [[3, 1e30, 1e30]]
