"""Heights of peaks that stay in place."""

import numpy as np
import pytest
from planted_series import AXES, DELAYS, FREE, NUMBERS, RATES, SHIFTS, WIDTH, decays, plane, row
from planted_shifts import changed

import planeops
from planeops import Axis, PlaneopsError
from planeops.spectra.axis import PSEUDO
from planeops.spectra.formats import write_spectrum
from planeops.spectra.spectrum import Spectrum


def beside(gap):
    """Residue 31 lies so many line widths from 30, and decays three times as fast."""
    ppm, rates = FREE.copy(), RATES.copy()
    ppm[row(31)], rates[[row(30), row(31)]] = ppm[row(30)] + gap * WIDTH * (0.8, 0.6), (5, 15)
    shifts = changed(SHIFTS, {(31, "H"): ppm[row(31), 0], (31, "N"): ppm[row(31), 1]})
    return planeops.fit_series(decays(ppm, rates), shifts).rates(DELAYS)


def test_rates_are_found_with_honest_errors():
    rates = planeops.fit_series(decays(), SHIFTS).rates(DELAYS)
    value, sd = np.array([(rates[n].value, rates[n].sd) for n in NUMBERS.tolist()]).T
    assert np.mean(np.abs(value / RATES - 1) < 0.05) > 0.9
    assert np.mean(np.abs(value - RATES) < 2 * sd) > 0.85 and np.median(sd / RATES) < 0.02


def test_overlapped_peaks_keep_their_own_rates():
    rates = beside(0.7)
    assert (rates[30].value, rates[31].value) == pytest.approx((5, 15), rel=0.08)


def test_amides_that_cannot_be_parted_say_so():
    rates = beside(0.02)
    assert f"cannot be parted from {SHIFTS.sequence.label(31)}" in rates[30].remark
    assert abs(rates[30].value - 5) < 3 * rates[30].sd


def test_a_ratio_may_be_negative():
    noe = np.where(NUMBERS > 54, -0.6, 0.8)
    ratios = planeops.fit_series([plane(FREE), plane(FREE, noe, seed=1)], SHIFTS).ratios(1, 0)
    assert (ratios[10].value, ratios[56].value) == pytest.approx((0.8, -0.6), abs=0.03)
    assert 0.001 < ratios[10].sd < 0.02


def test_a_pseudo_3d_is_a_series(tmp_path):
    axes = Axis(PSEUDO, len(DELAYS), 0.0, 1.0, 1.0), *AXES
    write_spectrum(
        Spectrum(np.array([each.values for each in decays()]), axes), tmp_path / "t2.ft3"
    )
    heights = planeops.fit_series(tmp_path / "t2.ft3", SHIFTS)
    assert "G20" in [text.get_text() for text in heights.plot().axes[0].texts]
    assert heights.names[1] == "t2.ft3, plane 1"
    assert heights.rates(DELAYS)[10].value == pytest.approx(RATES[row(10)], rel=0.05)


def test_delays_out_of_order_and_a_plane_that_drifted_are_pointed_out(tmp_path):
    planes = decays()
    planes[2] = plane(FREE + np.array([0.012, 0]), np.exp(-RATES * DELAYS[2]))
    heights = planeops.fit_series(planes, SHIFTS).save_all(tmp_path, delays=sorted(DELAYS))
    assert "plane 2 lie off" in heights.warnings[0] and "in the order" in heights.warnings[1]


def test_planes_on_other_axes_are_refused():
    with pytest.raises(PlaneopsError, match="plane 1 has another 1H axis"):
        planeops.fit_series([plane(FREE), plane(FREE).shifted(H=0.05)], SHIFTS)


def test_a_plane_that_was_never_recorded_is_named():
    with pytest.raises(PlaneopsError, match="plane 1 holds neither peaks nor noise"):
        planeops.fit_series([plane(FREE), plane(FREE, 0.0, noise=0.0)], SHIFTS)
