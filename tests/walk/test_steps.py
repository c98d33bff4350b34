import numpy as np
import pytest
from planted_shifts import changed
from planted_spectra import SHIFTS, amide, amides, is_at, loaded

import planeops
from planeops import PlaneopsError
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.spectrum import Spectrum

PPM = SHIFTS.ppm


def carbons(residue, shifts=SHIFTS):
    return {atom: shifts.ppm[residue, atom] for atom in ("CA", "CB", "C")}


@pytest.mark.parametrize(("toward", "offset"), [("n", -1), ("c", 1)])
def test_every_step_finds_the_neighbour(data, toward, offset):
    for n in amides():
        candidates = data.step(amide(n), toward).candidates
        if n + offset in amides():
            assert is_at(candidates[0].root, n + offset) and candidates[0].probability > 0.9
        else:
            assert all(each.probability < 0.5 for each in candidates)


def test_a_step_proposes_the_carbons_and_multiplies_their_planes(data):
    step = data.step(amide(8))
    assert step.shifts == step.proposed == pytest.approx(carbons(7), abs=0.05)
    assert is_at(step.product.peaks()[0], 7)


def test_the_roots_own_peak_is_no_candidate(data):
    step = data.step(amide(8))
    assert step.own_height > 0.005
    assert not any(is_at(each.root, 8) for each in step.candidates)


def test_glycine_needs_no_cb_plane(data):
    assert set(data.step(amide(10)).planes) == {"CA", "C"}


def test_a_cb_that_cannot_be_seen_is_left_out(tmp_path):
    step = loaded(tmp_path, changed(SHIFTS, {(7, "CB"): None})).step(amide(8))
    assert set(step.planes) == {"CA", "C"} and is_at(step.candidates[0].root, 7)


def test_planes_can_be_left_out_and_shifts_overridden(data):
    assert set(data.step(amide(8), CB=None).planes) == {"CA", "C"}
    step = data.step(amide(8), **carbons(17))
    assert is_at(step.candidates[0].root, 17) and is_at(step.product.peaks()[0], 17)


def test_the_true_neighbour_wins_over_a_stronger_peak(tmp_path):
    """Fig. 5 of Verdegem et al.: D24 is ten times stronger than D7, and nearly like it."""
    alike = {(24, atom): ppm + 0.2 / (1 + (atom == "C")) for atom, ppm in carbons(7).items()}
    data = loaded(tmp_path, changed(SHIFTS, alike), strengths={7: 0.6, 24: 6.0})
    step = data.step(amide(8))
    first, second = step.candidates[:2]
    assert is_at(step.product.peaks()[0], 24) and is_at(second.root, 24)
    assert is_at(first.root, 7) and first.probability > 0.9 and first.score > second.score

    def mismatch(candidate):
        ours, theirs = data.traces(step, candidate)["C"]
        return abs(ours.ppm[ours.heights.argmax()] - theirs.ppm[theirs.heights.argmax()])

    assert mismatch(first) <= mismatch(second)


def test_amides_six_thousandths_of_a_ppm_apart_are_told_apart(tmp_path):
    """Fig. 4: they make one peak of the HSQC."""
    h, n = amide(7)
    shifts = changed(SHIFTS, {(17, "H"): h + 0.006, (17, "N"): n, (16, "C"): PPM[6, "C"] + 1})
    data = loaded(tmp_path, shifts, strengths={7: 1.0, 17: 1.0})
    assert sum(is_at(peak, 7) for peak in data.hsqc.peaks()) == 1
    for residue in 7, 17:
        found = data.step(amide(residue + 1)).candidates[0].root
        assert is_at(found, residue, shifts, within=(0.002, 0.05))
        assert is_at(data.step(found).candidates[0].root, residue - 1)


def test_an_hnn_settles_what_the_carbons_cannot(tmp_path):
    twins = changed(SHIFTS, {(24, atom): ppm for atom, ppm in carbons(7).items()})
    experiments = ["hsqc", "hnco", "hncaco", "hncacb", "cbcaconh"]
    without = loaded(tmp_path, twins, experiments=experiments).step(amide(8))
    step = loaded(tmp_path, twins, experiments=[*experiments, "hnn"]).step(amide(8))
    assert without.candidates[0].probability < 0.9 and not without.nitrogens
    assert is_at(step.candidates[0].root, 7) and step.candidates[0].probability > 0.9
    assert sorted(step.nitrogens) == pytest.approx(sorted([PPM[7, "N"], PPM[9, "N"]]), abs=0.1)


def test_links_give_each_root_its_predecessor(data):
    links = data.links()
    for n in amides():
        sure = [before for before, chance in links[data.root(*amide(n))] if chance > 0.9]
        assert [is_at(before, n - 1) for before in sure] == [True] * (n - 1 in amides())


@pytest.mark.parametrize(
    ("start", "options", "message"),
    [
        ((6.1, 131.0), {}, "No backbone root.*nearest"),
        (amide(8), {"CA": 150.0}, "outside"),
        (amide(8), {"CG": 30.0}, "no CG plane"),
        (amide(8), {"toward": "up"}, "no direction"),
    ],
)
def test_an_impossible_step_says_why(data, start, options, message):
    with pytest.raises(PlaneopsError, match=message):
        data.step(start, **options)


def test_water_tops_only_the_papers_plain_product(folder, tmp_path):
    rng = np.random.default_rng(0)
    for file in folder.glob("*.ft?"):
        spectrum = read_spectrum(file)
        values = spectrum.read()
        values[..., -8:] += 2 * values.max() * rng.normal(size=values[..., -8:].shape)
        write_spectrum(Spectrum(values, spectrum.axes), tmp_path / file.name)
    data = planeops.load(tmp_path)
    scaled, plain = (data.step(amide(8), plain=each).product.peaks()[0] for each in (False, True))
    assert is_at(scaled, 7) and data.hnco.axes[0].ppm[-9] > plain.H
