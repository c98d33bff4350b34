from dataclasses import replace

import numpy as np
from planted_systems import planted

from planeops.mapping.methods import confidence as weighing
from planeops.mapping.methods.belief import belief
from planeops.mapping.methods.segments import Odds, Segments, best_first, rivals
from planeops.mapping.model.scores import BLANK, score

CASE = planted()
ANSWER, SCORES = CASE.answer, score(CASE.evidence)


def test_a_rival_is_the_best_other_entry_of_the_row_or_column():
    assert rivals(np.array([[9.0, 5], [7, 1]])).tolist() == [[7, 9], [9, 7]]


def test_entries_come_best_first():
    assert best_first(np.array([[2.0, 9], [7, 1]]), least=1) == [(0, 1), (1, 0), (0, 0)]


def test_a_segment_neither_forks_nor_closes_a_ring():
    segments = Segments(Odds.of(SCORES))
    made = [segments.join(*pair) for pair in [(0, 1), (1, 2), (2, 0), (0, 3), (3, 1)]]
    assert made == [True, True, False, False, False]
    assert next(iter(segments)) == [0, 1, 2]


def test_a_linked_segment_takes_its_place_and_lone_spin_systems_wait():
    odds = Odds.of(SCORES)
    segments = Segments(odds)
    for residue in range(20, 24):
        segments.join(ANSWER[residue], ANSWER[residue + 1])
    chain = segments.place(odds.fit, odds.fixed, share=0.99, shortest=2)
    assert np.flatnonzero(chain != BLANK).tolist() == list(range(20, 25))
    assert chain[20:25].tolist() == ANSWER[20:25].tolist()


def test_a_fixed_spin_system_fixes_those_joined_to_it():
    joined = (ANSWER[4], ANSWER[5]), (ANSWER[5], ANSWER[6])
    odds = Odds.of(score(replace(CASE.evidence, fixed={5: ANSWER[5]}, joined=joined)))
    assert odds.fixed[3:8].tolist() == [BLANK, *ANSWER[4:7], BLANK]


def test_confidence_doubts_an_exchanged_pair_and_only_that():
    systems = ANSWER.copy()
    systems[[5, 23]] = systems[[23, 5]]
    stated = weighing.confidence(SCORES, systems)[np.arange(len(systems)), systems]
    assert np.flatnonzero((stated < 0.5) & (systems != BLANK)).tolist() == [5, 23]


def test_a_better_answer_keeps_its_confidence_where_the_sum_settles_wrongly(monkeypatch):
    def misled(scores):
        occupancy = belief(scores)
        if scores is SCORES:
            occupancy[[5, 23]] = occupancy[[23, 5]]
        return occupancy

    monkeypatch.setattr(weighing, "belief", misled)
    assert weighing.confidence(SCORES, ANSWER)[[5, 23], ANSWER[[5, 23]]].min() > 0.9
