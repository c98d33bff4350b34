from dataclasses import replace

import numpy as np
import pytest
from planted_systems import planted

from planeops.mapping.mapper import METHODS, map_once
from planeops.mapping.methods.consensus import consensus, disagreements
from planeops.mapping.model.scores import BLANK

CASE = planted()
LEADER = map_once(CASE.evidence)


def edited(rows):
    """The leader's assignment, with residues given another residue's occupancies, or none."""
    occupancy = LEADER.occupancy.copy()
    for residue, origin in rows.items():
        occupancy[residue] = 0 if origin is None else LEADER.occupancy[origin]
    return replace(LEADER, occupancy=occupancy)


def test_methods_that_agree_leave_the_probabilities_alone():
    result = map_once(CASE.evidence, "consensus")
    assert list(result.opinions) == list(METHODS)
    assert disagreements(result) == {}
    assert result.probability == pytest.approx(LEADER.probability)


def test_a_dissent_costs_its_share_of_the_vote_and_is_reported():
    opinions = {"a": LEADER, "b": LEADER, "c": LEADER, "d": edited({5: 23, 23: 5})}
    result = consensus(opinions, "a")
    assert result.systems.tolist() == CASE.answer.tolist()
    assert np.flatnonzero(result.probability < LEADER.probability).tolist() == [5, 23]
    assert result.held[5].max() == pytest.approx(0.75, abs=0.01)
    said = disagreements(result)
    assert list(said) == [5, 23]
    assert said[5]["a"][0] == CASE.answer[5]
    assert said[5]["d"] == (CASE.answer[23], pytest.approx(1, abs=0.01))


def test_a_spin_system_claimed_elsewhere_is_disputed():
    result = consensus({"a": LEADER, "b": edited({5: None, 13: 5})}, "a")
    assert disagreements(result)[5]["b"] == (BLANK, 0)


def test_leaving_a_residue_open_is_no_dissent():
    result = consensus({"a": LEADER, "b": edited({5: None})}, "a")
    assert disagreements(result) == {}
    assert result.probability[5] == LEADER.probability[5]
