"""What an assignment reports, and how the expected shifts adapt to it."""

from dataclasses import replace

import numpy as np
import pytest
from planted_systems import LETTERS, planted, shifts_of, with_twins

from planeops.mapping.mapper import map_once, map_systems
from planeops.mapping.model.adaptation import adapted, referenced
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, draw_shifts
from planeops.protein.sequence import Sequence
from planeops.simulation.systems import plant


def misreferenced(ppm):
    shifts = shifts_of()
    moved = {(n, atom): x + ppm * (atom in ("CA", "CB")) for (n, atom), x in shifts.ppm.items()}
    return plant(replace(shifts, ppm=moved), np.random.default_rng(0))


def test_the_shifts_come_back_with_a_prolines_carbons_from_the_next_amide():
    truth, found = shifts_of(), map_once(planted().evidence).shifts()
    wanted = {key: x for key, x in truth.ppm.items() if key[1] != "HA"}
    proline = LETTERS.index("P") + 1
    wanted.pop((proline, "N"), None)
    assert found.ppm == pytest.approx(wanted, abs=0.15)
    assert found.get(proline, "CA") is not None


def test_twins_are_each_others_runners_up():
    case, twins = with_twins()
    result = map_once(case.evidence)
    ((runner_up, probability),) = result.runners_up(twins[0])
    assert {result.systems[twins[0]], runner_up} == set(case.answer[list(twins)])
    assert probability == pytest.approx(0.5, abs=0.2)


def test_doubtful_residues_give_no_shifts():
    case, twins = with_twins()
    result = map_once(case.evidence)
    assert result.shifts().get(twins[0] + 1, "H") is not None
    assert result.shifts(least=0.9).get(twins[0] + 1, "H") is None


@pytest.mark.parametrize("ppm", [-2.7, 0, 1.7])
def test_a_wrong_carbon_reference_is_found_before_mapping(ppm):
    evidence = misreferenced(ppm).evidence
    offsets = np.nanmean(referenced(evidence).expected.centre - evidence.expected.centre, axis=0)
    assert offsets[ATOMS.index("CA")] == pytest.approx(ppm, abs=0.4)


def test_a_wrong_carbon_reference_does_not_spoil_the_assignment():
    case = misreferenced(2.7)
    assert map_systems(case.evidence).systems.tolist() == case.answer.tolist()


def test_a_disordered_protein_is_recognised_once_mapped():
    rng = np.random.default_rng(0)
    evidence = plant(draw_shifts(Sequence(LETTERS), rng, disordered=True), rng).evidence
    states = adapted(map_once(evidence), evidence.expected).expected.states
    unfolded = STATES.index("unfolded")
    assert evidence.expected.states[:, unfolded].mean() < 0.1
    assert states[:, unfolded].mean() > 0.6
