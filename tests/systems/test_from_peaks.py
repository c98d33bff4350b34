"""From planted peaks to spin systems, with no mapping."""

from dataclasses import replace

import numpy as np
import pytest
from planted_shifts import changed
from planted_spectra import SHIFTS, amide, amides, loaded

from planeops.amides import NH2, NOISE, SAME_ROOT, SPECTRA, USER
from planeops.api.data import sample_of
from planeops.systems.amide_links import amide_links

CARBONS = "CA", "CB", "C"


def systems_of(data):
    return sample_of(data).systems()


def system_at(systems, residue, shifts=SHIFTS):
    found = systems.amides.backbone.find(amide(residue, shifts), SAME_ROOT)
    return systems.evidence.systems[systems.evidence.index[found]]


def planted(residue, shifts=SHIFTS):
    return {atom: shifts.ppm[residue, atom] for atom in CARBONS if (residue, atom) in shifts.ppm}


def ppm(shifts):
    return {atom: shift.ppm for atom, shift in shifts.items()}


def test_the_likeliest_hypothesis_has_the_shifts_of_residues_i_and_i_minus_1(data):
    for n in amides():
        best = system_at(systems_of(data), n).hypotheses[0]
        assert ppm(best.before) == pytest.approx(planted(n - 1), abs=0.1)
        assert ppm(best.own) == pytest.approx(planted(n), abs=0.1)


def test_the_errors_of_the_shifts_cover_their_misses(data):
    bests = {n: system_at(systems_of(data), n).hypotheses[0] for n in amides()}
    misses = [(s.ppm - SHIFTS.ppm[n, a]) / s.sd for n in bests for a, s in bests[n].own.items()]
    assert (
        np.abs(misses).max() < 3 and max(s.sd for h in bests.values() for s in h.own.values()) < 0.2
    )


def test_each_spin_system_has_the_id_of_its_row(data):
    systems = systems_of(data)
    rows = [(a.id, a.H, a.N, a.origin) for a in systems.amides.backbone]
    assert rows == [(s.id, s.H, s.N, SPECTRA) for s in systems.evidence.systems]


def test_ids_stay_when_one_root_is_dropped_one_relabelled_and_one_added(data):
    systems = systems_of(data)
    dropped, relabelled, kept = (systems.amides.find(amide(n)) for n in (3, 4, 5))
    table = systems.amides.updated([replace(dropped, kind=NOISE), replace(relabelled, kind=NH2)])
    later = systems.with_amides(table.adding([amide(3)], USER))
    assert not {dropped, relabelled} & later.evidence.index.keys()
    assert relabelled in later.side_chains and dropped not in later.side_chains
    assert system_at(later, 5).id == kept.id and system_at(later, 3).id == len(table.rows)
    assert ppm(system_at(later, 3).hypotheses[0].own) == pytest.approx(planted(3), abs=0.1)


def test_strengths_follow_the_planted_ones(tmp_path):
    systems = systems_of(loaded(tmp_path, strengths={5: 3.0, 6: 1.0, 7: 0.3}))
    strong, usual, weak = (system_at(systems, n) for n in (5, 6, 7))
    assert np.exp(
        [strong.strength - usual.strength, weak.strength - usual.strength]
    ) == pytest.approx([3, 0.3], rel=0.25)
    assert weak.extra > strong.extra


def test_a_shift_that_two_residues_share_is_given_to_both(tmp_path):
    shifts = changed(SHIFTS, {(7, "CA"): SHIFTS.ppm[6, "CA"]})
    systems = systems_of(loaded(tmp_path, shifts, experiments=["hnco", "hncacb", "cbcaconh"]))
    best = system_at(systems, 7, shifts).hypotheses[0]
    assert [best.own["CA"].ppm, best.before["CA"].ppm] == pytest.approx(
        [shifts.ppm[6, "CA"]] * 2, abs=0.1
    )


def test_two_amides_that_overlap_each_have_a_hypothesis_of_their_own_peaks(tmp_path):
    h, n = amide(7)
    shifts = changed(SHIFTS, {(17, "H"): h + 0.02, (17, "N"): n + 0.15})
    systems = systems_of(loaded(tmp_path, shifts))
    for residue in 7, 17:
        best = system_at(systems, residue, shifts).hypotheses[0]
        assert ppm(best.own) == pytest.approx(planted(residue), abs=0.1)


def test_any_position_can_be_probed(data):
    assert ppm(systems_of(data).probe(*amide(8)).before) == pytest.approx(planted(7), abs=0.1)
    assert not systems_of(data).probe(9.9, 110).before


def test_only_a_shift_that_is_final_takes_a_peak_from_its_amide(data):
    systems = systems_of(data)
    own = systems.evidence.index[systems.amides.find(amide(8))]
    state = sum(len(system.hypotheses) for system in systems.evidence.systems[:own])

    def carbonyls(shifts, final=()):
        uses = systems.peaks(state, shifts, final)
        return [systems.spectra[name].peaks.ppm[k, 2] for name, _, k in uses if name == "hnco"]

    assert carbonyls({}) == pytest.approx([SHIFTS.ppm[7, "C"]], abs=0.05)
    assert carbonyls({("C", -1): 185.0}) == carbonyls({})
    assert carbonyls({}, [("C", -1)]) == carbonyls({("C", -1): 185.0}, [("C", -1)]) == []


@pytest.mark.parametrize("experiment", ["hnn", "noesy"])
def test_an_experiment_between_amides_favours_the_true_neighbours(tmp_path, experiment):
    dataset = sample_of(loaded(tmp_path, experiments=["hsqc", "hnca", experiment])).dataset
    numbers = np.array(amides())
    links = amide_links(dataset.picked_spectra.values(), np.array([amide(n) for n in numbers]))
    apart = numbers - numbers[:, None]
    assert np.median(links[apart == 1]) > 1 and np.median(links[np.abs(apart) > 4]) < -1
