import numpy as np
import pytest

from planeops.protein.sequence import AMINO_ACIDS, Sequence
from planeops.protein.shifts import ShiftList
from planeops.protein.side_chains import atoms_of, groups, of_groups, statistics, with_groups
from planeops.validation.statistics import statistics as bmrb


def test_isoleucine_has_two_different_gamma_groups():
    found = {group.name: (group.atoms, group.methyl) for group in groups("I", "H")}
    assert found["HG1"] == (("HG12", "HG13"), False)
    assert found["HG2"] == (("HG2",), True)


def test_aromatic_rings_and_the_methyl_of_methionine_are_out_of_reach():
    assert atoms_of(groups("F")) == ("CA", "CB", "HA", "HB2", "HB3")
    assert "CE" not in atoms_of(groups("M"))


@pytest.mark.parametrize("aa", AMINO_ACIDS)
def test_each_group_lies_where_the_bmrb_has_it(aa):
    for group in groups(aa):
        names = [a + "1" * (group.methyl and a[0] == "H") for a in group.atoms]
        theirs = np.mean([bmrb()[aa, name].mean for name in names])
        ours = np.mean([statistics(aa).mean(atom) for atom in group.atoms])
        assert abs(ours - theirs) < 0.4 * bmrb()[aa, names[0]].sd


def test_a_methyl_that_a_ring_shifts_has_both_its_nuclei_upfield():
    upfield, usual = (statistics("A").given({"CA": 53.0, "CB": cb}) for cb in (16.0, 19.0))
    assert upfield.mean("HB") < usual.mean("HB")


def test_one_of_a_pair_is_taken_for_whichever_it_suits():
    pair = "HB2", "HB3"
    low, high = (statistics("P").given_either(pair, ppm) for ppm in (1.75, 2.4))
    assert low.mean("HB2") == pytest.approx(1.75, abs=0.05)
    assert high.mean("HB3") == pytest.approx(2.4, abs=0.05)


def test_deuterons_move_the_carbons_upfield():
    assert statistics("K").mean("CD") - statistics("K", True).mean("CD") == pytest.approx(
        1, abs=0.4
    )


def test_a_methyl_gives_three_protons_and_only_pairs_are_ambiguous():
    given = {(1, "HD1"): 0.8, (1, "HG"): 1.6, (1, "CB"): 0.0}
    shifts = with_groups(ShiftList(Sequence("L"), {(1, "CB"): 42.0}), given)
    assert shifts.ambiguous == {(1, "HD11"), (1, "HD12"), (1, "HD13")}
    assert of_groups(shifts, 1) == {"CB": 42.0, "HG": 1.6, "HD1": 0.8}


def test_leaving_out_rare_components_hardly_moves_a_mean():
    whole = statistics("K")
    assert whole.likeliest(0.05).mean("CE") == pytest.approx(whole.mean("CE"), abs=0.05)
