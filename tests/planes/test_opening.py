import csv
from dataclasses import replace
from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from planted_planes import C, H, N, points, saved
from planted_spectra import RECORDED, SHIFTS, needs_recorded

import planeops
from planeops import Axis, Plane, PlaneopsError
from planeops.simulation import simulate_spectra
from planeops.spectra.formats import write_spectrum
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

PEAKS = np.array([(45.5, 110.1, 8.3, 90), (30.1, 121.2, 7.5, -60), (56.0, 126.0, 9.1, 40)])


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return planeops.open(saved(tmp_path_factory.mktemp("cube") / "17.ucsf", (C, N, H), PEAKS))


def rounded(peaks, *names):
    return [tuple(round(peak.ppm[name], 1) for name in names) for peak in peaks]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_cube_gives_the_same_planes_and_peaks_however_it_is_stored(tmp_path, order):
    axes = tuple((C, N, H)[k] for k in order)
    cube = planeops.open(saved(tmp_path / "test.ucsf", axes, PEAKS[:, [*order, 3]]))
    assert cube.names == ("H", "N", "C") and cube.noise == pytest.approx(1, rel=0.1)
    assert rounded(cube.plane(C=30.1).peaks(), "N", "H") == [(121.2, 7.5)]
    assert rounded(cube.projection("N").peaks(0.1), "H") == [(8.3,), (7.5,), (9.1,)]
    assert rounded(cube.peaks(), "C", "N", "H") == [tuple(row) for row in PEAKS[:, :3]]


def test_a_projection_over_a_window_shows_only_what_lies_in_it(cube):
    assert rounded(cube.projection(C=(25, 50)).peaks(), "H") == [(8.3,), (7.5,)]
    assert cube.projection("H").names == ("C", "N")


def test_a_first_plane_reads_a_small_part_of_the_file(cube, monkeypatch):
    sizes, read = [], Tiles.__getitem__
    monkeypatch.setattr(Tiles, "__getitem__", lambda *a: sizes.append((v := read(*a)).size) or v)
    planeops.open(cube.spectrum.path).plane(N=121.2)
    assert 0 < sum(sizes) < 0.15 * C.size * N.size * H.size


def test_any_nuclei_open(tmp_path):
    carbonyl, fluorine = replace(C, first_ppm=200.0), Axis("19F", 64, -60.0, -0.1, 564.7)
    for axes, names in [
        ((N, carbonyl), ("C", "N")),
        ((H, fluorine), ("F", "H")),
        ((C, C), ("C2", "C")),
    ]:
        place = [float(axis.ppm[30 + 9 * k]) for k, axis in enumerate(axes)]
        plane = planeops.open(saved(tmp_path / "any.ft2", axes, [(*place, 50)]))
        assert isinstance(plane, Plane) and plane.names == names
        assert sorted(plane.peaks()[0].ppm.values()) == pytest.approx(sorted(place), abs=0.05)


@pytest.mark.parametrize("turned", [False, True])
def test_a_noesy_of_one_window_twice_has_its_amide_axis_found_and_keeps_its_cross_peaks(
    tmp_path, turned
):
    (noesy,) = simulate_spectra(SHIFTS, experiments=["noesy"], noise=0.005).values()
    if turned:
        noesy = Spectrum(noesy.read().T, noesy.axes[::-1])
    write_spectrum(noesy, tmp_path / "test.ft3")
    source = planeops.open(tmp_path / "test.ft3")
    assert source.order == ((0, 1, 2) if turned else (2, 1, 0))
    assert sum(abs(peak.H - peak.H2) > 0.1 for peak in source.peaks()) > 35


def test_a_series_gives_its_planes_by_index(tmp_path):
    decay = [points((N, H), [(121.0, 8.3, height)], k) for k, height in enumerate((80, 40, 20))]
    axes = Axis("pseudo", 3, 0.0, 1.0, 1.0), N, H
    write_spectrum(Spectrum(np.array(decay), axes), tmp_path / "t2.ft3")
    series = planeops.open(tmp_path / "t2.ft3")
    np.testing.assert_array_equal([np.asarray(plane) for plane in series], decay)
    assert series[-1].title == series.plane(index=2).title == "t2.ft3 index=2"
    table = series.peaks().columns()
    assert table["index"] == [0, 1, 2] and table["height"] == pytest.approx([80, 40, 20], rel=0.1)
    for wrong in 3, 0.5:
        with pytest.raises(PlaneopsError, match="from 0 to 2"):
            series.plane(index=wrong)


def test_strips_are_drawn_at_peaks_or_pairs(cube):
    figure = cube.strips([cube.peaks()[0], (7.5, 121.2)], ["G4", "E5"])
    assert [ax.get_title() for ax in figure.axes] == ["G4\nN 110.10", "E5\nN 121.20"]
    assert [np.mean(ax.get_xlim()) for ax in figure.axes] == pytest.approx([8.3, 7.5], abs=0.02)
    assert all(ax.collections for ax in figure.axes)
    plt.close(figure)


@needs_recorded
def test_every_recorded_spectrum_opens_with_its_strongest_peak_where_it_is_known_to_be():
    for row in csv.DictReader((RECORDED / "expected.csv").read_text().splitlines()):
        if row["max_ppm"] == "refuse":
            with pytest.raises(PlaneopsError, match="time domain"):
                planeops.open(RECORDED / row["path"])
            continue
        spectrum = planeops.open(RECORDED / row["path"])
        if not isinstance(spectrum, Plane):
            spectrum = spectrum[0] if spectrum.axes[2].is_pseudo else spectrum.projection()
        top, known = spectrum.peaks(fit=False)[0], row["max_ppm"].split()
        for name, ppm in top.ppm.items():
            shifts = [float(x) for x in known if x[0] != "#"]
            assert name == "index" or min(abs(ppm - x) for x in shifts) < 0.2, row["path"]
