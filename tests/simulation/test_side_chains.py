import numpy as np
import pytest
from planted_side_chains import SHIFTS

from planeops.protein.side_chains import of_groups
from planeops.simulation import simulate_spectra

CLEAN = {"noise": 0, "side_chains": False, "points": {"H": 96, "N": 32, "C": 256}}


def heights(experiment, amide, ppm, **recipe):
    pair = SHIFTS.only([amide - 1, amide])
    spectrum = simulate_spectra(pair, experiments=[experiment], **CLEAN, **recipe)[experiment]
    places = np.broadcast_arrays(ppm, pair.ppm[amide, "N"], pair.ppm[amide, "H"])
    axes = zip(spectrum.axes, places, strict=True)
    return spectrum.read()[tuple(np.abs(a.ppm - x[:, None]).argmin(axis=1) for a, x in axes)]


@pytest.mark.parametrize(
    ("experiment", "amide", "element"), [("cconh", 9, "C"), ("hcconh", 9, "H"), ("tocsy", 8, "H")]
)
def test_each_atom_of_a_leucine_has_its_peak(experiment, amide, element):
    ppm = [x for atom, x in of_groups(SHIFTS, 8).items() if atom[0] == element]
    assert heights(experiment, amide, ppm).min() > 0.15


def test_an_hbhaconh_stops_at_hb_and_may_invert_a_methylene():
    own = of_groups(SHIFTS, 10)
    ppm = [own["HA"], own["HB2"]]
    alpha, beta = heights("hbhaconh", 11, ppm, methylene_sign=-1)
    assert alpha > 0.3 and beta < -0.3
    assert abs(heights("hbhaconh", 12, [of_groups(SHIFTS, 11)["HG1"]])[0]) < 0.05
