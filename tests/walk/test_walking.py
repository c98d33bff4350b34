from dataclasses import replace

import pytest
from planted_shifts import changed
from planted_spectra import SHIFTS, amide, amides, is_at, loaded

from planeops import PlaneopsError
from planeops.api.data import sample_of
from planeops.walk.from_anchors import Walker
from planeops.walk.walking import walked

CARBONS = "CA", "CB", "C"


def twinned(*pairs):
    """The second residue of each pair has the first's carbons."""
    return changed(SHIFTS, {(b, atom): SHIFTS.ppm[a, atom] for a, b in pairs for atom in CARBONS})


@pytest.mark.parametrize(
    ("start", "toward", "first", "last", "ending"),
    [
        (20, "n", 14, 20, "proline"),
        (6, "c", 6, 12, "proline"),
        (8, "n", 2, 8, "terminus"),
        (22, "c", 22, 29, "terminus"),
    ],
)
def test_a_walk_says_why_it_ended_and_where_it_fits(data, start, toward, first, last, ending):
    walk = data.walk(amide(start), toward)
    assert all(map(is_at, walk.roots, range(first, last + 1)))
    fit = walk.fits[0]
    assert (fit.first, fit.last, walk.ending) == (first, last, ending) and fit.probability > 0.9


def test_an_invisible_amide_is_a_dead_end(tmp_path):
    walk = loaded(tmp_path, strengths={17: 0.0}).walk(amide(22))
    assert (len(walk.steps), walk.ending) == (5, "dead end")


def test_twins_are_told_apart_by_what_lies_beyond_them(tmp_path):
    """D7 and D24 both follow a lysine, but only D7's follows a tyrosine."""
    walk = loaded(tmp_path, twinned((7, 24))).walk(amide(11))
    assert all(map(is_at, walk.roots, range(2, 12))) and walk.ending == "terminus"
    best = walk.steps[3].candidates[0]
    assert best.probability > 0.9 > best.probability_alone


def test_a_walk_stops_at_two_equal_candidates(tmp_path):
    """With both lysines invisible, nothing lies beyond the twins."""
    data = loaded(tmp_path, twinned((7, 24), (6, 23)), strengths={6: 0.0, 23: 0.0})
    walk = data.walk(amide(11))
    assert (len(walk.steps), walk.ending) == (4, "doubt") and "D7" in walk.reason


def test_a_match_that_belongs_elsewhere_is_neither_taken_nor_denied(tmp_path):
    """T17 is invisible, and T3 has its carbons."""
    walk = loaded(tmp_path, twinned((17, 3)), strengths={17: 0.0}).walk(amide(22))
    assert (len(walk.steps), walk.ending) == (5, "doubt")
    match = next(each for each in walk.steps[-1].candidates if is_at(each.root, 3))
    assert match.score > 0 and f"{match.root.H:.3f}" in walk.reason


def test_the_place_chooses_the_reading_the_planes_and_the_candidate(tmp_path):
    """The strong amide of A4, which follows a threonine, lies exactly on that of D24."""
    shifts = changed(SHIFTS, dict(zip(((4, "H"), (4, "N")), amide(24), strict=True)))
    data = loaded(tmp_path, shifts, strengths={4: 1.6, 24: 1.0})
    for residue in 4, 24:
        step = data.step(amide(24), residue=residue)
        assert step.residue == residue and is_at(step.candidates[0].root, residue - 1)
        assert step.shifts == pytest.approx(
            {a: SHIFTS.ppm[residue - 1, a] for a in CARBONS}, abs=0.1
        )
        assert is_at(step.product.peaks()[0], residue - 1)
        assert step.proposed_alone == data.step(amide(24)).proposed


def test_the_link_of_an_overlapping_root_does_not_lead_over_a_gap(tmp_path):
    """D7 is invisible. K23 lies beside K6, and is followed by an aspartate too."""
    h, n = amide(6)
    shifts = changed(SHIFTS, {(23, "H"): h + 0.012, (23, "N"): n})
    data = loaded(tmp_path, shifts, strengths={7: 0.0, 25: 0.0})
    step = data.step(amide(6), "c", residue=6)
    assert all(each.probability < 0.5 for each in step.candidates)


def test_a_changed_line_is_still_weighed_by_the_place(data):
    asked = {atom: SHIFTS.ppm[17, atom] for atom in CARBONS}
    assert is_at(data.step(amide(8), residue=8, CB=None).candidates[0].root, 7)
    assert is_at(data.step(amide(8), residue=8, **asked).candidates[0].root, 17)


def test_walks_from_all_anchors_reach_every_residue_once(data):
    walks = data.walks()
    assert sorted(reached := walked(walks)) == [n for n in amides() if n > 1]
    assert all(is_at(root, n) for n, root in reached.items())
    assert sorted(walk.ending for walk in walks) == ["proline"] * 2 + ["terminus"] * 2


def test_a_walk_goes_past_a_proline_by_the_next_anchor(data):
    anchor = next(each for each in data.anchors() if each.residue == 9)
    walks = data.walks(anchor, "c")
    assert sorted(walked(walks)) == [n for n in amides() if n >= 9]
    assert [walk.ending for walk in walks] == ["proline", "proline", "terminus"]


def test_a_walk_ends_where_it_meets_another_and_says_if_they_differ(data):
    anchors = [each for each in data.anchors() if each.residue == 9]
    for earlier, ending in (6, "joined"), (20, "doubt"):
        reached = {6: data.root(*amide(earlier))}
        steps = Walker(sample_of(data).linker, {}, anchors, reached).from_all()
        walk = next(each for each in steps if each.ending)
        assert (len(walk.steps), walk.ending) == (3, ending) and "K6" in walk.reason


@pytest.mark.parametrize(
    ("residue", "cause"), [(13, "P13 has no"), (1, "M1 has no"), (99, "outside")]
)
def test_a_residue_without_an_amide_is_no_start(data, residue, cause):
    with pytest.raises(PlaneopsError, match=cause):
        data.walk(amide(8), residue=residue)


def test_an_anchor_that_was_not_found_is_no_start(data):
    with pytest.raises(PlaneopsError, match="not found: why"):
        data.walk(replace(data.anchors()[0], root=None, reason="why"))


def test_a_residue_without_a_start_is_refused(data):
    with pytest.raises(PlaneopsError, match="Give the start too"):
        data.walks(residue=8)
