"""What the mapper learns from the data at hand, and its sum over a pruned chain."""

from dataclasses import replace

import numpy as np
import pytest
from planted_systems import LETTERS, planted, strangers

from planeops import PlaneopsError
from planeops.mapping.mapper import map_once, map_systems
from planeops.mapping.methods import trellis
from planeops.mapping.model.adaptation import adapted
from planeops.mapping.model.evidence import LARGEST, STRENGTHS, Shift, ShiftHypothesis, check_size
from planeops.mapping.model.fits import fit_after
from planeops.mapping.model.precision import by_coincidence, grid_error
from planeops.mapping.model.scores import BLANK, score
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, expect
from planeops.protein.sequence import Sequence

CA = ATOMS.index("CA")
LONG = LETTERS + LETTERS[::-1] + LETTERS[::2] + LETTERS[1::2]


def stating(sd, evidence, either_way=False):
    """With this error on every CA; and perhaps no telling which of the two is the amide's own."""

    def restated(system):
        (hypothesis,) = system.hypotheses
        own, before = ({"CA": Shift(x["CA"].ppm, sd)} for x in (hypothesis.own, hypothesis.before))
        hypotheses = sorted([(own, before), (before, own)], key=lambda pair: pair[0]["CA"].ppm)
        hypotheses = hypotheses if either_way else [(own, before)]
        return replace(
            system, hypotheses=tuple(ShiftHypothesis(*r, cb_missed=(1, 1)) for r in hypotheses)
        )

    return replace(evidence, systems=tuple(map(restated, evidence.systems)))


def test_links_far_more_precise_than_stated_are_found_so_before_any_mapping():
    evidence = stating(0.08, planted(LONG, scatter={"CA": 0.01}).evidence)
    assert 0.08 * by_coincidence(evidence).spread[CA] ** 0.5 == pytest.approx(0.004, abs=0.003)


def test_links_as_precise_as_stated_are_left_so():
    assert (by_coincidence(planted(LONG).evidence).spread == 1).all()


def test_a_stretch_finds_its_direction_where_heights_do_not_tell_it():
    case = planted(LONG, scatter={"CA": 0.01})
    mapped = map_systems(stating(0.08, case.evidence, either_way=True))
    sure = mapped.probability > 0.9
    assert (mapped.systems == case.answer)[sure].all()
    assert sure.sum() > 0.9 * (case.answer != BLANK).sum()


def test_ties_on_a_grid_are_not_taken_for_precision():
    shifts = np.random.default_rng(0).normal(57, 4, 200)
    assert grid_error(0.95 * np.round(shifts / 0.95)) == pytest.approx(0.95 / 12**0.5, rel=0.1)
    assert grid_error(shifts.round(3)) == 0


def test_a_helix_before_makes_a_helix_likelier():
    expected = expect(Sequence("MAAAK"))

    def alanine(state):
        (row,) = np.flatnonzero((expected.residue == 2) & (expected.state == STATES.index(state)))
        return np.where(np.isin(ATOMS, ("CA", "CB", "C")), expected.centre[row], np.nan)

    own, before = [alanine("helix")] * 2, [alanine("helix"), alanine("strand")]
    after_helix, after_strand = fit_after(expected, np.array(own), np.array(before), np.ones(2))[0][
        2
    ]
    assert after_helix > 3 * after_strand


def test_the_share_of_strays_is_learnt():
    def strays(count):
        evidence = planted(extras=strangers(count)).evidence
        return np.interp(0, STRENGTHS, adapted(map_once(evidence), evidence.expected).strays)

    assert strays(0) < 1 and strays(12) > 4


def test_unseen_residues_are_learnt_to_come_in_runs():
    def run_ends(missing):
        case = planted(LONG)
        systems = np.delete(case.evidence.systems, case.answer[missing])
        evidence = replace(case.evidence, systems=tuple(systems))
        return adapted(map_once(evidence), evidence.expected).run_ends

    assert run_ends(range(40, 60)) < run_ends(range(5, 105, 5)) / 10


def test_pruning_the_chain_changes_no_probability(monkeypatch):
    evidence = planted(scatter={"CA": 0.3}, missing=0.2).evidence
    pruned = map_once(evidence).held
    for name in "KEPT_CELL", "SEARCHED_CELL", "KEPT_LINK":
        monkeypatch.setattr(trellis, name, 0)
    assert pruned[pruned < 0.95].max() > 0.05
    assert map_once(evidence).held == pytest.approx(pruned, abs=0.02)


def test_only_a_small_share_of_the_cells_is_summed():
    scores = score(planted(LONG).evidence)
    weights = scores.own[:-1] * np.roll(scores.before[:-1], 1, axis=0)
    kept = trellis.Trellis.of(scores, weights / (1 + weights.sum(axis=1, keepdims=True)))
    assert len(kept.state) < weights.size / 4


def test_the_limit_of_size_is_on_residues_times_spin_systems():
    check_size(LARGEST, LARGEST)
    check_size(5000, 300)
    with pytest.raises(PlaneopsError, match="too many: the limit is 2,200"):
        check_size(LARGEST + 100, LARGEST)
