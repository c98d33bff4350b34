import numpy as np
import pytest

from planeops.errors import PlaneopsError
from planeops.project.inventory import find
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.simulation import fourier, simulate, simulate_spectra
from planeops.spectra.axis import Axis
from planeops.spectra.experiments import CATALOGUE

ATOMS = ("H", "N", "CA", "CB", "C", "HA")
ROWS = {
    11: (None, None, 52.5, 19.0, 177.8, 4.3),
    12: (8.4, 109.0, 45.2, None, 174.0, 3.9),
    13: (8.0, 121.0, 56.4, 33.0, 176.5, 4.2),
    14: (8.7, 126.0, 53.0, 39.0, 175.2, 4.8),
    15: (None, 135.0, 63.0, 32.0, 177.0, 4.5),
}
PPM = {(r, a): x for r, row in ROWS.items() for a, x in zip(ATOMS, row, strict=True) if x}
SHIFTS = ShiftList(Sequence("AGKNP", first=11), PPM)
CLEAN = {"noise": 0, "strength_spread": 0, "side_chains": False, "points": {"H": 96}}


def spectrum(name, shifts=SHIFTS, **recipe):
    return simulate_spectra(shifts, experiments=[name], **CLEAN | recipe)[name]


def height(spectrum, *ppm):
    """By Fourier interpolation, which is exact for these lines."""
    values = spectrum.read()
    for axis, shift in zip(spectrum.axes, ppm, strict=True):
        phases = np.exp(2j * np.pi * np.fft.fftfreq(axis.size) * axis.index(shift))
        values = np.tensordot(np.fft.fft(phases).real / axis.size, values, 1)
    return pytest.approx(float(values), abs=0.06)


@pytest.mark.parametrize("name", [name for name, row in CATALOGUE.items() if row.transfers])
def test_each_transfer_of_the_catalogue_gives_its_peak(name):
    cube = spectrum(name)
    for transfer in CATALOGUE[name].transfers:
        glycine = SHIFTS.sequence.aa(13 + transfer.offset) == "G"
        sign = CATALOGUE[name].glycine_sign if glycine else 1
        if ppm := SHIFTS.get(13 + transfer.offset, transfer.atom):
            shown = glycine or not transfer.glycine_only
            assert height(cube, ppm, 121.0, 8.0) == transfer.height * sign * shown


def test_strengths_are_peak_heights():
    hsqc = spectrum("hsqc", strengths={12: 0, 14: 3})
    assert [height(hsqc, PPM[r, "N"], PPM[r, "H"]) for r in (12, 13, 14)] == [0, 1, 3]


def test_proline_gives_no_hnn_peak():
    assert height(spectrum("hnn", nitrogen_window=(100, 140)), 135.0, 126.0, 8.7) == 0


def test_glycine_is_inverted_only_where_ca_and_cb_differ_in_sign():
    assert height(spectrum("hncacb", glycine_sign=-1), 45.2, 109.0, 8.4) == -1
    assert height(spectrum("cbcaconh", glycine_sign=-1), 45.2, 121.0, 8.0) == 1


@pytest.mark.parametrize("sign", [1, -1])
def test_a_peak_outside_the_window_is_aliased(sign):
    hsqc = spectrum("hsqc", nitrogen_window=(112, 132), aliased_sign=sign)
    assert (height(hsqc, 129.0, 8.4), height(hsqc, 121.0, 8.0)) == (sign, 1)


def test_offsets_and_a_wrong_reference_move_the_peaks():
    hnco = spectrum(
        "hnco", offsets={"hnco": {"H": 0.1, "N": -1}}, carbon_error=2.7, signs={"hnco": -1}
    )
    assert height(hnco, 176.7, 120.0, 8.1) == -1


def test_an_amide_side_chain_shows_its_carbonyl_at_both_protons():
    side = {(14, "HD21"): 7.6, (14, "HD22"): 6.9, (14, "ND2"): 113.0, (14, "CG"): 177.0}
    hnco = spectrum("hnco", ShiftList(SHIFTS.sequence, PPM | side), side_chains=True)
    assert [height(hnco, 177.0, 113.0, h) for h in (7.6, 6.9)] == [0.24, 0.24]


def test_a_minor_form_adds_a_weaker_peak():
    added = spectrum("hsqc", minor_forms={13: 0.2}).read() - spectrum("hsqc").read()
    assert 0.15 < added.max() < 0.21


def test_a_well_sampled_line_has_its_natural_width():
    axis = Axis("1H", 4096, 9.0, -0.0005, 600.0)
    (line,) = fourier.lines(axis, [8.0], 30.0)
    assert (line > 0.5).sum() * 0.0005 * 600 == pytest.approx(30, rel=0.03)


def test_noise_has_the_level_asked_for_and_is_correlated():
    noise = spectrum("hnco", noise={"hnco": 0.05}).read() - spectrum("hnco").read()
    assert noise.std() == pytest.approx(0.05, rel=0.01)
    assert np.mean(noise[1:] * noise[:-1]) / noise.var() == pytest.approx(0.5, abs=0.02)


def test_a_seed_fixes_a_spectrum_whatever_else_is_simulated():
    alone, other = (simulate_spectra(SHIFTS, experiments=["hsqc"], seed=s)["hsqc"] for s in (0, 1))
    among = simulate_spectra(SHIFTS, experiments=["hnco", "hsqc"], points={"C": 8})["hsqc"]
    assert np.array_equal(alone.read(), among.read())
    assert not np.array_equal(alone.read(), other.read())


@pytest.mark.parametrize("ucsf", [False, True])
def test_a_simulated_folder_is_ready_as_input(tmp_path, ucsf):
    simulate(SHIFTS, tmp_path, experiments=["hnca"], **CLEAN)
    found = find(simulate(SHIFTS, tmp_path, experiments=["hsqc", "hnco"], ucsf=ucsf, **CLEAN))
    assert found.sequence == SHIFTS.sequence
    assert [entry.named for entry in found.entries] == ["hsqc", "hnco"]
    assert height(found.entries[1].content, 174.0, 121.0, 8.0) == 1


def test_a_users_folder_is_never_written_to(tmp_path):
    (tmp_path / "sequence.fasta").write_text("MQIF")
    with pytest.raises(PlaneopsError, match="not simulated"):
        simulate(SHIFTS, tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["sequence.fasta"]


def test_what_cannot_be_simulated_is_refused():
    with pytest.raises(PlaneopsError, match="'hcch' is not a known experiment"):
        simulate_spectra(SHIFTS, experiments=["hcch"])
    with pytest.raises(PlaneopsError, match="no residue with both H and N"):
        simulate_spectra(ShiftList(Sequence("AN")))


def test_widths_spread_and_tails_reach_further():
    def flank(**recipe):
        return spectrum("hsqc", **recipe).read().sum(axis=0)

    plain = flank()
    assert flank(tails=0.3).sum() > 1.3 * plain.sum()
    assert np.abs(flank(width_spreads={"H": 0.8}) - plain).max() > 0.2 * plain.max()


def test_a_phase_error_leaves_one_flank_negative():
    assert spectrum("hsqc", phase_error=40).read().min() < spectrum("hsqc").read().min() - 0.05


def test_a_baseline_rolls_along_h_and_t1_noise_keeps_to_the_peaks_columns():
    plain = spectrum("hsqc").read()
    roll = spectrum("hsqc", baseline=0.1).read() - plain
    assert np.ptp(roll, axis=0).max() < 1e-6 and np.ptp(roll) == pytest.approx(0.2, abs=0.01)
    ridges = (spectrum("hsqc", t1_noise=0.02).read() - plain).std(axis=0)
    assert ridges.max() == pytest.approx(0.02, rel=0.25) and np.median(ridges) < 0.002
