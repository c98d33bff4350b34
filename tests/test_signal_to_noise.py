import pytest
from planted_shifts import changed, moved, offset, simulated, sources

from planeops.validation import validate
from planeops.validation.signal_to_noise import aligned, measure

TRUE = simulated()


@pytest.fixture(scope="module")
def spectra():
    return sources(TRUE)


def doubted(shifts, spectra):
    signal, sequential = measure(shifts, spectra)
    result = validate(shifts, signal=signal, sequential=sequential)
    return {
        f.residue: f.reason for own in result.findings.values() for f in own if f.check == "signal"
    }


def test_right_shifts_all_have_signal(spectra):
    signal, sequential = measure(TRUE, spectra)
    assert min(signal[10, "CB"], sequential[10, "CB"], sequential[10, "C"]) > 10
    assert doubted(TRUE, spectra) == {}


def test_a_plausible_shift_without_a_peak_is_doubted(spectra):
    shifts = changed(TRUE, {(10, "C"): TRUE.ppm[10, "C"] - 2})
    assert validate(shifts).flagged == []
    assert doubted(shifts, spectra) == {10: "no signal at C"}


def test_two_residues_of_one_type_cannot_be_exchanged_unnoticed(spectra):
    shifts = moved(TRUE, {4: 15, 15: 4})
    assert validate(shifts).flagged == []
    assert {3, 14} <= doubted(shifts, spectra).keys() <= {3, 4, 14, 15}


def test_a_list_on_another_scale_is_brought_onto_the_spectras(spectra):
    shifts, added = aligned(offset(TRUE, H=0.08, N=-0.7, C=2.66), spectra)
    assert added["H"] == pytest.approx(-0.08, abs=0.01)
    assert added == pytest.approx({"H": -0.08, "N": 0.7, "CA/CB": -2.66, "C'": -2.66}, abs=0.1)
    assert doubted(shifts, spectra) == {}
