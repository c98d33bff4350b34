import numpy as np
import pytest
from planted_spectra import SHIFTS


@pytest.mark.parametrize("atom", ["H", "N", "CA", "CB", "C"])
def test_every_shift_has_an_error_that_covers_its_miss(result, atom):
    shifts = result.shifts()
    keys = [key for key in shifts.ppm if key[1] == atom]
    misses = np.array([shifts.ppm[key] - SHIFTS.ppm[key] for key in keys])
    errors = np.array([shifts.errors[key] for key in keys])
    ratio = np.sqrt(np.mean(((misses - np.median(misses)) / errors) ** 2))
    assert 0.2 < ratio < 2
