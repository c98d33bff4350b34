import numpy as np
import pytest
from planted_shifts import changed
from planted_spectra import POINTS, SHIFTS, amides

from planeops.peaks.fitting import fit
from planeops.simulation import simulate_spectra
from planeops.spectra.spectrum import Spectrum


def hnco(shifts=SHIFTS, **recipe):
    recipe = {"points": POINTS, "side_chains": False, **recipe}
    return simulate_spectra(shifts, experiments=["hnco"], **recipe)["hnco"]


def fitted(spectrum):
    found = fit(spectrum, (2, 1, 0)).peaks
    return found[found.significance > 7]


def errors(found, shifts=SHIFTS):
    """For each planted peak, from it to the nearest that was found."""
    ppm = shifts.ppm
    planted = np.array([(ppm[n, "H"], ppm[n, "N"], ppm[n - 1, "C"]) for n in amides(shifts)])
    gaps = found.ppm - planted[:, None]
    nearest = np.linalg.norm(gaps / found.width, axis=2).argmin(axis=1)
    return gaps[np.arange(len(planted)), nearest], nearest


def test_every_peak_is_found_to_a_fraction_of_a_point_and_within_its_stated_error():
    spectrum = hnco(noise=0.05)
    found = fitted(spectrum)
    gaps, nearest = errors(found)
    assert len(found) == len(amides())
    assert (np.abs(gaps) < [0.3 * abs(axis.step_ppm) for axis in spectrum.axes[::-1]]).all()
    assert 0.5 < np.sqrt(np.mean((gaps / found.sd[nearest]) ** 2)) < 1.5


def test_the_wiggles_of_a_very_strong_peak_are_no_peaks():
    assert len(fitted(hnco(strengths={5: 35.0, 20: 30.0}))) == len(amides())


@pytest.mark.parametrize("seed", range(4))
def test_peaks_less_than_a_line_width_apart_are_parted(seed):
    width = fitted(hnco()).width
    ppm = SHIFTS.ppm
    close = {
        (16, "H"): ppm[5, "H"] + 0.8 * width[0],
        (16, "N"): ppm[5, "N"],
        (15, "C"): ppm[4, "C"],
    }
    shifts = changed(SHIFTS, close)
    gaps, nearest = errors(fitted(hnco(shifts, seed=seed)), shifts)
    assert len(set(nearest)) == len(amides())
    assert (np.abs(gaps) < 0.15 * width).all()


def test_two_modest_peaks_on_one_trace_are_mostly_not_taken_for_a_broad_one():
    ppm, gap = SHIFTS.ppm, 0.8 * fitted(hnco()).width[2]
    close = {(16, "H"): ppm[5, "H"], (16, "N"): ppm[5, "N"], (15, "C"): ppm[4, "C"] + gap}
    shifts = changed(SHIFTS, close)
    fits = (fit(hnco(shifts, noise=0.05, seed=seed), (2, 1, 0)).peaks for seed in range(6))
    assert sum(len(set(errors(found, shifts)[1])) == len(amides()) for found in fits) >= 4


def test_a_water_ridge_gives_no_peaks():
    spectrum = hnco()
    values, rng = spectrum.read(), np.random.default_rng(0)
    ridge = np.exp(-(((np.arange(POINTS["H"]) - POINTS["H"]) / 9) ** 2))
    values += (0.5 * ridge * rng.normal(size=values.shape)).astype(np.float32)
    assert len(fitted(Spectrum(values, spectrum.axes))) == len(amides())


@pytest.mark.parametrize("scale", [1e-12, 1e20])
def test_the_files_units_do_not_matter(scale):
    spectrum = hnco()
    scaled = Spectrum(spectrum.read() * np.float32(scale), spectrum.axes)
    np.testing.assert_allclose(fitted(scaled).ppm, fitted(spectrum).ppm, atol=1e-3)
