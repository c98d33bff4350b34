"""The sampler's shares are the model's probabilities, also where a search would freeze."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from planted_shifts import changed
from planted_systems import LETTERS, planted, shifts_of

from planeops.mapping.mapper import map_once, map_roughly, map_systems
from planeops.mapping.methods import sampler
from planeops.mapping.methods.sampler import estimated, sampled
from planeops.mapping.model.adaptation import adapted
from planeops.mapping.model.evidence import ShiftHypothesis, SpinSystem
from planeops.mapping.model.scores import BLANK, score
from planeops.protein.expected import expect
from planeops.protein.sequence import Sequence
from planeops.simulation.systems import plant


def given(letters, case):
    return replace(case.evidence, sequence=Sequence(letters), expected=expect(Sequence(letters)))


def either_way(system):
    (stated,) = system.hypotheses
    return replace(system, hypotheses=(stated, ShiftHypothesis(stated.before, stated.own, -1)))


@pytest.mark.parametrize("letters", ["MKEQRL", "MAKSDL", "MVTKEA", "MLSEKD"])
def test_the_shares_are_those_of_the_exact_sum_over_all_assignments(letters, monkeypatch):
    monkeypatch.setattr(sampler, "SWEEPS", [2000])
    evidence = planted(letters, scatter={"CA": 0.5}, missing=0.4).evidence
    systems = either_way(evidence.systems[0]), *evidence.systems[1:]
    scores = score(replace(evidence, systems=systems))
    # Without the terms that `log_weight` does not have.
    scores = replace(scores, skips=0 * scores.skips, onward=0 * scores.onward)
    exact, total = np.zeros((6, 5)), 0
    for chain in (np.array((BLANK, *rest)) for rest in product(range(BLANK, 4), repeat=5)):
        placed = scores.states.system[chain[chain != BLANK]]
        if len(set(placed)) == len(placed):
            total += (weight := np.exp(scores.log_weight(chain)))
            exact[range(6), chain] += weight
    found = sampled(scores, [np.full(6, BLANK)])
    assert found == pytest.approx(exact[:, :BLANK] / total, abs=0.03)


def test_it_leaves_a_wrong_arrangement_that_it_starts_from():
    case = planted()
    start = case.answer.copy()
    start[2:10], start[20:28] = case.answer[20:28], case.answer[2:10]
    found = sampled(score(case.evidence), [start])
    placed = np.flatnonzero(case.answer != BLANK)
    assert found[placed, case.answer[placed]].min() > 0.9


def test_a_place_that_seldom_changes_is_not_sure_for_never_having_changed():
    cold, warm = np.zeros((2, 2, 600, 3), int)
    warm[:, 300:, 0] = 1  # once in each ladder
    warm[:, :, 1] = np.random.default_rng(0).integers(2, size=(2, 600))  # all the time
    seldom, often, never = estimated(cold, warm, np.array([0, 1, BLANK]))[:, 0]
    assert 0.5 < seldom < 0.8 and often > 0.98 and never == 1


def test_two_copies_of_a_chain_share_every_amide():
    case, size = planted(), len(LETTERS)
    held = map_systems(given(2 * LETTERS, case)).held
    placed = np.flatnonzero(case.answer != BLANK)
    first, second = (held[placed + k, case.answer[placed]] for k in (0, size))
    assert (first + second).min() > 0.9 and max(first.max(), second.max()) < 0.8


@pytest.mark.parametrize("tag", ["", "MGS"])
def test_neither_a_terminus_nor_a_gap_tells_which_copy_is_seen(tag):
    case = planted()
    systems = np.delete(case.evidence.systems, case.answer[4])
    evidence = replace(given(tag + 2 * LETTERS, case), systems=tuple(systems), run_ends=0.003)
    assert map_once(evidence).probability.max() < 0.8


def test_an_unseen_copy_does_not_make_gaps_look_rare():
    case = planted()
    systems = tuple(np.delete(case.evidence.systems, case.answer[[12, 13, 30]]))
    single, double = (
        adapted(map_roughly(evidence), evidence.expected).run_ends
        for evidence in (replace(given(k * LETTERS, case), systems=systems) for k in (1, 2))
    )
    assert double > single / 2


def test_like_neighbours_may_be_in_either_order():
    shifts = shifts_of(LETTERS[:20] + "EEEE" + LETTERS[20:])
    alike = {(n, a): shifts.ppm[22, a] for n in range(21, 25) for a in ("CA", "CB", "C")}
    alike |= {(23, "H"): shifts.ppm[22, "H"] + 0.05, (23, "N"): shifts.ppm[22, "N"]}
    case = plant(changed(shifts, alike), np.random.default_rng(0))
    assert map_once(case.evidence).probability[[21, 22]].max() < 0.8


def test_an_nh2_is_not_the_amide_after_its_asparagine():
    case, glycine = planted(LETTERS.replace("NP", "NG")), LETTERS.index("NP") + 1
    systems, hidden = list(case.evidence.systems), case.answer[glycine]
    before = systems[hidden].hypotheses[0].before
    nh2 = ShiftHypothesis({}, {atom: before[atom] for atom in ("CA", "CB")})  # its C' is another
    systems[hidden] = replace(systems[hidden], H=7.6, N=112.8, hypotheses=(nh2,), extra=0.9)
    evidence = replace(case.evidence, systems=tuple(systems), run_ends=0.03)
    assert map_once(evidence).probability[glycine] < 0.5


def test_a_weak_amide_keeps_its_links():
    case = planted()
    systems, weak = list(case.evidence.systems), case.answer[5]
    systems[weak] = replace(systems[weak], log_void=0.0)
    scores = score(replace(case.evidence, systems=tuple(systems)))
    assert scores.standing[weak] < 1e-3
    assert scores.match[weak, case.answer[6]] > 0 and scores.match[case.answer[4], weak] > 0


def test_a_residue_that_the_sample_lacks_gets_no_amide_and_its_neighbours_keep_theirs():
    case = planted()
    mapped = map_systems(given(LETTERS[:23] + "N" + LETTERS[23:], case))
    assert np.delete(mapped.systems, 23).tolist() == case.answer.tolist()
    assert mapped.probability[[22, 24]].min() > 0.9 and mapped.probability[23] < 0.1


def test_an_amide_sees_a_proline_across_a_residue_that_the_sample_lacks():
    case, at = planted(), LETTERS.index("P") + 1
    systems = case.evidence.systems
    (after,) = systems[case.answer[at]].hypotheses
    cis = {"CA": after.before["CA"], "CB": replace(after.before["CB"], ppm=34.5)}
    minor = SpinSystem(8.2, 120.8, (ShiftHypothesis({}, cis),), extra=0.2)
    evidence = replace(given(LETTERS[:at] + "N" + LETTERS[at:], case), systems=(*systems, minor))
    mapped = map_once(replace(evidence, run_ends=0.06))
    assert mapped.probability[at] < 0.5 and mapped.systems[at + 1] == case.answer[at]


def test_amides_that_coincide_in_a_tag_are_not_sure_of_their_places():
    case = planted(LETTERS[:20] + "HHH" + LETTERS[20:])
    mapped = map_once(given(LETTERS[:20] + "HHHHHH" + LETTERS[20:], case))
    assert mapped.probability[[19, 26]].min() > 0.9
    assert mapped.probability[22:25].max() < 0.9
