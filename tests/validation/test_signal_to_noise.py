from dataclasses import replace

import pytest
from planted_spectra import SHIFTS

from planeops.validation.signal_to_noise import aligned


@pytest.mark.parametrize("experiment", ["hsqc", "hnco", "hncacb"])
def test_a_list_is_moved_onto_any_spectrum_of_its_amides(data, experiment):
    errors = {"H": 0.1, "N": -0.9}
    moved = replace(SHIFTS, ppm={k: x + errors.get(k[1], 0) for k, x in SHIFTS.ppm.items()})
    offsets = aligned(moved, {experiment: data.spectra[experiment]})[1]
    assert offsets["H"] == pytest.approx(-0.1, abs=0.005)
    assert offsets["N"] == pytest.approx(0.9, abs=0.05)
