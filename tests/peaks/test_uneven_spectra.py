"""Spectra as they are recorded: uneven in height and width, out of phase, with ridges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted_planes import H, N, amides, points
from planted_shifts import changed, simulated
from planted_spectra import RECORDED, SHIFTS, amide, needs_recorded, written
from scipy import ndimage

import planeops
from planeops import Plane
from planeops.peaks import maxima
from planeops.simulation import simulate_spectra
from planeops.simulation.example import IMPERFECT

SERIES = RECORDED.parent / "series"
SAME = np.array([0.02, 0.2])


def hsqc(shifts=SHIFTS, noise=0.003, **recipe):
    recipe = IMPERFECT | {"side_chains": False, "points": {"H": 384, "N": 48}} | recipe
    spectrum = simulate_spectra(shifts, experiments=["hsqc"], noise=noise, **recipe)["hsqc"]
    return Plane(spectrum.read(), spectrum.axes, noise, linear=True, both_signs=True)


def near(peaks, place, within=SAME):
    return [p for p in peaks if (np.abs(np.subtract((p.H, p.N), place)) < within).all()]


def planted(shifts):
    return [amide(residue, shifts) for residue, atom in shifts.ppm if atom == "H"]


def clear_maxima(values, axes):
    """Those above 8 sd, of either sign, in ppm."""
    sizes = np.abs(values) / (1.4826 * np.median(np.abs(values)))
    tops = np.argwhere((sizes == ndimage.maximum_filter(sizes, 3, mode="wrap")) & (sizes > 8))
    return np.column_stack([axis.ppm[k] for axis, k in zip(axes, tops.T, strict=True)])


def without_an_entry(values, axes, peaks):
    """The clear maxima with no peak or reason within a line width."""
    ppm = clear_maxima(values, axes)
    names = [axis.nucleus[-1] for axis in axes]
    listed = np.array([[peak.ppm[name] for name in names] for peak in peaks.with_aside()])
    widths = np.median([[p.widths[name] for name in names] for p in peaks if p.widths], axis=0)
    assert len(ppm) >= 20
    return ppm[np.linalg.norm((ppm[:, None] - listed) / widths, axis=2).min(axis=1) > 1].tolist()


@settings(derandomize=True, max_examples=12, deadline=None)
@given(
    seed=st.integers(0, 1000),
    noise=st.sampled_from([0.001, 0.005, 0.02]),
    spread=st.floats(0, 0.6),
    tails=st.floats(0, 0.3),
    phase_error=st.floats(-20, 20),
    baseline=st.floats(0, 0.05),
    t1_noise=st.floats(0, 0.01),
)
def test_each_clear_maximum_has_a_peak_or_a_stated_reason(spread, **recipe):
    plane = hsqc(simulated(), width_spreads={"H": spread, "N": spread}, **recipe)
    assert without_an_entry(plane.values, plane.axes, plane.peaks()) == []


def test_so_has_each_of_a_cube(tmp_path):
    folder = written(tmp_path, experiments=["hnco"], noise=0.003, **IMPERFECT)
    cube = planeops.open(folder / "hnco.ft3")
    assert without_an_entry(np.asarray(cube), cube.axes[::-1], cube.peaks()) == []


def test_uneven_lines_are_found_once_each_and_little_else_is():
    """The tail of a very broad line can still pass for a weak peak, about once in two planes."""
    planes = [hsqc(seed=seed).peaks() for seed in range(6)]
    for found in planes:
        assert [len(near(found, place)) for place in planted(SHIFTS)] == [1] * 27
    assert np.mean([len(found) for found in planes]) < 28


def test_a_weak_peak_in_line_with_one_a_hundred_times_its_height_is_reported():
    h, n = amide(5)
    shifts = changed(SHIFTS, {(9, "H"): h, (9, "N"): n - 6, (16, "H"): h + 0.5, (16, "N"): n})
    found = hsqc(shifts, strengths={5: 30, 9: 0.3, 16: 0.3}, t1_noise=0.0005).peaks()
    heights = [peak.height for k in (5, 9, 16) for peak in near(found, amide(k, shifts))]
    assert heights == pytest.approx([30, 0.3, 0.3], rel=0.2)


def test_a_ridge_and_wiggles_are_set_aside_as_such():
    sharp = {"widths_hz": {"H": 8, "N": 1}, "width_spreads": {"H": 0.15}, "strength_spread": 0.3}
    found = hsqc(strengths={5: 30}, t1_noise=0.004, **sharp).peaks()
    column = (0.02, 99)
    true = [place for place in planted(SHIFTS) if abs(place[0] - amide(5)[0]) < column[0]]
    assert len(near(found, amide(5), column)) == len(true)
    reasons = [peak.doubt for peak in near(found.aside, amide(5), column)]
    assert len(reasons) > 10 and {maxima.WIGGLE, maxima.RIDGE} <= set(reasons)


def test_a_rolling_baseline_adds_no_peaks_and_no_height():
    values = points((N, H), amides(40)) + 6 * np.cos(np.linspace(0, 7, H.size))
    found = Plane(values, (N, H), 1.0, linear=True).peaks()
    assert [peak.height for peak in found] == pytest.approx([60] * 40, rel=0.05)


def test_a_peak_at_the_end_of_the_detected_axis_is_set_aside_and_not_dropped():
    values = points((N, H), [*amides(20), (120, H.first_ppm - 0.02, 80)])
    found = Plane(values, (N, H), 1.0, linear=True).peaks()
    assert len(found) == 20 and [peak.doubt for peak in found.aside] == [maxima.END]


@needs_recorded
@pytest.mark.parametrize("point", [5, 6])
def test_a_crowded_recorded_hsqc_gives_its_owners_peaks_or_reasons(point):
    plane = planeops.open(SERIES / "capsid" / f"point0{point}.ucsf")
    found = plane.peaks()
    assert without_an_entry(plane.values, plane.axes, found) == []
    owners = np.genfromtxt(SERIES / "capsid" / f"listed0{point}.csv", delimiter=",", names=True)
    places, tops = np.c_[owners["H"], owners["N"]], clear_maxima(plane.values, plane.axes)[:, ::-1]
    clear = places[(np.abs(places[:, None] - tops) < SAME).all(axis=2).any(axis=1)]
    assert np.mean([bool(near(found, place)) for place in clear]) > 0.95
    assert len(clear) > 100 and len(found) <= 320


@needs_recorded
@pytest.mark.parametrize(
    ("path", "place"),
    [
        (RECORDED / "asyn_hsqc" / "first-plane.ft2", (8.247, 117.75)),
        (SERIES / "capsid" / "point05.ucsf", (8.392, 122.03)),
    ],
)
def test_a_strong_recorded_peak_is_fitted(path, place):
    (peak,) = near(planeops.open(path).peaks(), place, SAME / 2)
    assert peak.widths and peak.significance > 10


@needs_recorded
@pytest.mark.parametrize(
    ("path", "planes", "places"),
    [
        (SERIES / "synuclein-r2" / "point00.ft2", [0, 3, 6, 9], [(8.023, 121.55), (8.357, 126.93)]),
        (RECORDED / "proteinl_pseudo3d" / "test1.ft2", range(4), [(8.117, 112.54)]),
    ],
)
def test_a_lone_recorded_peak_is_one_in_each_plane_of_its_series(path, planes, places):
    series = planeops.open(path)
    for found in (series[k].peaks() for k in planes):
        assert [len(near(found, place, (0.015, 0.1))) for place in places] == [1] * len(places)
