import subprocess
import sys

import nmrglue as ng
import numpy as np
import pytest
import spectrum_files as files
from spectrum_files import CO, H, N, assert_same, planted

import planeops
from planeops import Axis, PlaneopsError
from planeops.project.inventory import find
from planeops.spectra.formats import read_spectrum
from planeops.spectra.spectrum import Spectrum

SERIES = Axis("pseudo", 3, 0.0, 1.0, 1.0)
ORDERS = [(N, H), (H, N), (CO, N, H), (N, H, CO), (SERIES, N, H)]
FORMATS = ["pipe", "sparky", "udic"]


def stored(opened):
    """As a spectrum, with the axes in their stored order."""
    if isinstance(opened, planeops.Source):
        return opened.spectrum
    values, axes = opened.values, opened.axes
    return Spectrum(values.T, axes[::-1]) if opened.transposed else Spectrum(values, axes)


def scales(format, dic, data):
    if format == "udic":
        return [ng.fileiobase.uc_from_udic(dic, k).ppm_scale() for k in range(data.ndim)]
    return [getattr(ng, format).make_uc(dic, data, k).ppm_scale() for k in range(data.ndim)]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("axes", ORDERS)
def test_a_spectrum_goes_to_nmrglue_and_back_unchanged(axes, format):
    values = planted(*axes).points
    dic, data = planeops.from_array(values, axes).to_nmrglue(format)
    assert data.dtype == np.float32 and np.array_equal(data, values)
    for ppm, axis in zip(scales(format, dic, data), axes, strict=True):
        assert axis.is_pseudo or ppm == pytest.approx(axis.ppm, abs=1e-9)
    back = stored(planeops.open((dic, data)))
    assert back.axes == axes and np.array_equal(back.read(), values)


@pytest.mark.parametrize("format", ["pipe", "sparky"])
@pytest.mark.parametrize("axes", ORDERS)
def test_nmrglue_writes_and_reads_what_it_is_given(tmp_path, axes, format):
    module, spectrum, path = getattr(ng, format), planted(*axes), str(tmp_path / "a")
    module.write(path, *planeops.from_array(spectrum.points, axes).to_nmrglue(format))
    assert_same(read_spectrum(path), spectrum)
    assert_same(stored(planeops.open(module.read(path))), spectrum)


def test_a_universal_dictionary_keeps_double_precision():
    values = np.random.default_rng(0).normal(size=(N.size, H.size))
    plane = planeops.open(planeops.from_array(values, (N, H)).to_nmrglue("udic"))
    assert np.array_equal(plane.values, values) and not np.shares_memory(plane.values, values)


def test_what_nmrglue_changes_in_the_header_counts():
    dic, data = planeops.from_array(planted(N, H).points, (N, H)).to_nmrglue()
    plane = planeops.open(ng.pipe_proc.tp(*ng.pipe_proc.ext(dic, data, x1=3, xn=8)))
    assert plane.axes[1].ppm == pytest.approx(H.ppm[2:8]) and plane.transposed
    assert np.array_equal(plane.values, planted(N, H).points[:, 2:8])


def test_the_pairs_of_other_readers_open_as_their_files_do(tmp_path):
    cube = planted(CO, N, H)
    single = ng.pipe.read(str(files.planes(cube, tmp_path / "ft") / "test002.ft3"))
    assert_same(stored(planeops.open(single)), Spectrum(cube.points[1], (N, H)))
    lazy = ng.pipe.read_lowmem(str(tmp_path / "ft/test%03d.ft3"))
    assert_same(stored(planeops.open(lazy)), cube)
    even = planted(*(Axis(a.nucleus, 8, a.first_ppm, a.step_ppm, a.mhz) for a in (N, H)))
    folder = str(files.bruker(even, tmp_path / "1").parent)
    assert_same(stored(planeops.open(ng.bruker.read_pdata(folder, read_acqus=False))), even)


def test_imaginary_parts_are_left_aside():
    udic, real = planeops.from_array(planted(N, H).points, (N, H)).to_nmrglue("udic")
    udic[0] |= {"complex": True, "size": 2 * N.size}
    udic[1] |= {"complex": True}
    data = np.stack([real + 7j, np.full(real.shape, 9)], axis=1).reshape(-1, H.size)
    for dic in udic, ng.pipe.create_dic(udic):
        assert np.array_equal(planeops.open((dic, data)).values, real)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones((7, 11)), "from_array"),
        (({"np": 4}, np.ones((7, 11))), "guess_udic"),
        ((ng.fileiobase.create_blank_udic(2), np.ones((7, 11))), "time domain"),
        ((files.universal(planted(N, H)), np.ones((11, 7))), "do not fit"),
        ((files.universal(planted(N, H)), np.ones(7)), "2D or a 3D"),
        (({"FDDIMORDER": [2, 1]}, np.ones((7, 11))), "incomplete"),
    ],
)
def test_what_is_no_spectrum_gets_a_message(given, message):
    with pytest.raises(PlaneopsError, match=message):
        planeops.open(given)


def test_an_array_must_be_real_and_fit_its_axes():
    for values, axes in (np.ones((7, 11)) * 1j, (N, H)), (np.ones((7, 11)), (H, N)), ([1], (H,)):
        with pytest.raises(PlaneopsError):
            planeops.from_array(values, axes)


def section(spectrum, path):
    udic = planeops.from_array(spectrum.points, spectrum.axes).to_nmrglue("udic")[0]
    ng.rnmrtk.write(str(path), ng.rnmrtk.create_dic(udic) | {"format": "<f4"}, spectrum.points)
    return path


def test_rnmrtk_is_read_and_found_in_a_folder(tmp_path):
    cube = planted(CO, N, H)
    path = section(cube, tmp_path / "hnco.sec")
    assert_same(read_spectrum(path), cube)
    assert_same(stored(planeops.open(ng.rnmrtk.read(str(path)))), cube)
    (tmp_path / "sequence.txt").write_text("MSIF")
    found = find(tmp_path)
    assert ([entry.named for entry in found.entries], found.notes) == (["hnco"], ())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("F1", "T1", "time domain"), ("Sw", "Comment", "damaged"), ("F2:11", "F2:9", "9 are stored")],
)
def test_an_unfinished_or_damaged_section_is_refused(tmp_path, old, new, message):
    path, par = section(planted(N, H), tmp_path / "a.sec"), tmp_path / "a.par"
    par.write_text(par.read_text().replace(old, new))
    with pytest.raises(PlaneopsError, match=message):
        read_spectrum(path)


def test_nmrglue_is_not_imported_to_open_a_file(tmp_path):
    path = files.pipe(planted(N, H), tmp_path / "a.ft2")
    script = "import sys, planeops; planeops.open(sys.argv[1]); print('nmrglue' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert run.stdout == "False\n"
