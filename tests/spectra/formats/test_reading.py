import itertools
import struct
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import spectrum_files as files
from spectrum_files import CO, H, N, assert_same, planted

from planeops.errors import PlaneopsError, TimeDomainError
from planeops.spectra.axis import Axis
from planeops.spectra.formats import read_spectrum, tiles
from planeops.spectra.spectrum import Spectrum

CUBE = planted(CO, N, H)
SINGLE = [files.pipe, files.ucsf, files.nmrview]
WRITERS = [*SINGLE, files.planes, files.bruker, files.xeasy]


def patch(path, at, data):
    raw = bytearray(path.read_bytes())
    raw[at : at + len(data)] = data
    path.write_bytes(raw)
    return path


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("write", WRITERS)
def test_every_format_is_read_in_any_axis_order_and_byte_order(tmp_path, write, order):
    folder = tmp_path / "données à 10% D2O %03d"
    folder.mkdir()
    orders = [*itertools.permutations([CO, N, H]), *[(N, H), (H, N)] * (write != files.planes)]
    for i, axes in enumerate(orders):
        found = read_spectrum(write(planted(*axes), folder / f"no extension {i}", order))
        assert_same(found, planted(*axes), rtol=0.001 * (write == files.xeasy))


@pytest.mark.parametrize("write", [files.pipe, files.planes, files.ucsf])
def test_any_region_is_that_of_the_array(tmp_path, write):
    found = read_spectrum(write(CUBE, tmp_path / "cube"))
    rng = np.random.default_rng(0)
    for _ in range(200):
        ends = rng.choice([None, None, *range(-12, 12)], (3, 2))
        region = tuple(slice(*pair, rng.choice([1, 1, 2, 5, -1, -3])) for pair in ends)
        assert np.array_equal(found.read(*region), CUBE.points[region])


def test_a_wrong_extension_does_not_matter(tmp_path):
    assert read_spectrum(files.ucsf(CUBE, tmp_path / "hnco.ft3")).format == "UCSF"


@pytest.mark.parametrize(
    ("write", "at"), [(files.pipe, 64), (files.ucsf, 180), (files.nmrview, 1076)]
)
def test_a_header_may_hold_any_bytes(tmp_path, write, at):
    assert_same(read_spectrum(patch(write(CUBE, tmp_path / "x"), at, b"\xb9H\xff\xfe")), CUBE)


def test_frequencies_overrule_labels(tmp_path):
    labels = {"FDF2LABEL": "NH", "FDF1LABEL": "C", "FDF3LABEL": "Z"}
    assert_same(read_spectrum(files.pipe(CUBE, tmp_path / "x", **labels)), CUBE)


def test_labels_decide_where_frequencies_are_placeholders(tmp_path):
    spectrum = planted(replace(N, mhz=H.mhz), H)
    assert_same(read_spectrum(files.ucsf(spectrum, tmp_path / "x")), spectrum)


def test_a_spectrum_without_protons_is_told_by_its_labels(tmp_path):
    assert_same(read_spectrum(files.ucsf(planted(N, CO), tmp_path / "con")), planted(N, CO))


def test_an_extracted_region_keeps_its_ppm_although_the_carrier_is_stale(tmp_path):
    stale = {f"FDF{n}{field}": 47 for n in (1, 2, 3) for field in ("CAR", "CENTER", "FTSIZE")}
    assert_same(read_spectrum(files.pipe(CUBE, tmp_path / "x", **stale)), CUBE)


def test_a_cube_is_read_even_without_its_stream_flag(tmp_path):
    assert_same(read_spectrum(files.pipe(CUBE, tmp_path / "hnco600.ft3", FDPIPEFLAG=0)), CUBE)


@pytest.mark.parametrize("complex_axes", ["x", "y", "z", "xy", "xyz"])
def test_imaginary_parts_are_left_aside(tmp_path, complex_axes):
    z, y, x = (1 + (name in complex_axes) for name in "zyx")
    stored = np.full((CO.size * z, N.size * y, H.size * x), 7.0)
    stored[::z, ::y, : H.size] = CUBE.points
    fields = {"FDF3QUADFLAG": 2 - z, "FDF1QUADFLAG": 2 - y, "FDF2QUADFLAG": 2 - x, "FDQUADFLAG": 0}
    fields |= {"FDF3SIZE": CO.size * z, "FDSPECNUM": N.size * (y if x == 2 else 1)}
    assert_same(read_spectrum(files.pipe(CUBE, tmp_path / "x", values=stored, **fields)), CUBE)


def test_imaginary_parts_that_cannot_be_left_aside_are_named(tmp_path):
    with pytest.raises(PlaneopsError, match="imaginary"):
        read_spectrum(files.nmrview(CUBE, tmp_path / "x.nv", is_complex=1))
    with pytest.raises(PlaneopsError, match="imaginary"):
        read_spectrum(patch(files.ucsf(CUBE, tmp_path / "x.ucsf"), 11, b"\2"))


def test_a_par_file_overrides_nmrviews_header(tmp_path):
    path = files.nmrview(CUBE, tmp_path / "x.nv")
    (tmp_path / "x.par").write_text(
        f"dim 3 {H.size} {N.size} {CO.size} 4 4 4\nlvl 0.3\nref 1 9.5 3.0\n"
        "sw 2 1216.00\nsf 2 60.8\nlabel 2 N\nref 2 130.0 1.0\n"
    )
    spectrum = read_spectrum(path)
    c, n, h = spectrum.axes
    assert (h.ppm[2], h.step_ppm) == pytest.approx((9.5, H.step_ppm))
    assert (n.first_ppm, n.width_ppm) == pytest.approx((130, 20))
    assert c.ppm == pytest.approx(CO.ppm) and "x.par" in spectrum.format


@pytest.mark.parametrize(
    ("text", "cause"),
    [("dim 2 64 64 4 4", "another size"), ("\nref 4 8.0 1", "line 2"), ("sw 1 wide", "line 1")],
)
def test_a_par_file_that_does_not_fit_is_refused(tmp_path, text, cause):
    (tmp_path / "x.par").write_text(text)
    with pytest.raises(PlaneopsError, match=cause):
        read_spectrum(files.nmrview(CUBE, tmp_path / "x.nv"))


@pytest.mark.parametrize("in_header", [True, False])
def test_rdims_makes_nmrfxs_later_axes_a_series(tmp_path, in_header):
    path = files.nmrview(CUBE, tmp_path / "x.nv")
    if in_header:
        patch(path, 28, struct.pack(">i", 2))
    else:
        (tmp_path / "x.par").write_text("rdims 2\n")
    assert [axis.nucleus for axis in read_spectrum(path).axes] == ["pseudo", "15N", "1H"]
    (tmp_path / "x.par").write_text("rdims 3\n")
    assert_same(read_spectrum(path), CUBE)


def test_a_par_file_overrides_a_ucsf_header_unless_it_is_another_files(tmp_path):
    path, par = files.ucsf(CUBE, tmp_path / "x.ucsf"), tmp_path / "x.par"
    par.write_text(f"dim 3 {H.size} {N.size} {CO.size} 4 4 4\nref 1 9.5 3.0\nrdims 2\n")
    series, n, h = read_spectrum(path).axes
    assert series.is_pseudo and (h.ppm[2], n.first_ppm) == pytest.approx((9.5, N.first_ppm))
    par.write_text(par.read_text().replace("4 4 4", "8 4 4"))
    with pytest.warns(UserWarning, match=r"x\.par is not used"):
        assert_same(read_spectrum(path), CUBE)


@pytest.mark.parametrize(
    ("mode", "mc2", "series"), [(1, 4, True), (5, 0, False), (0, 0, True), (0, 4, False)]
)
def test_fnmode_tells_a_series_from_the_time_domain_and_mc2_only_without_it(
    tmp_path, mode, mc2, series
):
    path = files.bruker(CUBE, tmp_path, MC2=mc2)
    slowest = path.with_name("proc3s")
    slowest.write_text(slowest.read_text().replace("FT_mod= 6", "FT_mod= 0"))
    (tmp_path / "acqu3s").write_text(f"##$FnMODE= {mode}\n")
    if series:
        assert read_spectrum(path).axes[0].is_pseudo
    else:
        with pytest.raises(PlaneopsError, match="time domain"):
            read_spectrum(path)


@pytest.mark.parametrize("name", ["test003.ft3", "first.ft2"])
def test_a_plane_that_is_alone_is_a_plane(tmp_path, name):
    path = files.pipe(CUBE, tmp_path / name, values=CUBE.points[2], FDPIPEFLAG=0)
    found = read_spectrum(path)
    assert_same(found, Spectrum(CUBE.points[2], (N, H)))
    assert found.format == "NMRPipe, one plane of 5"


def test_nan_and_infinity_read_as_zero(tmp_path):
    values = CUBE.read()
    values[0, 0, :3] = np.nan, np.inf, -np.inf
    found = read_spectrum(files.pipe(CUBE, tmp_path / "x", values=values))
    assert found.read()[0, 0, :4].tolist() == [0, 0, 0, values[0, 0, 3]]
    assert found.strongest() == (4, 6, 10)


@pytest.mark.parametrize(("kind", "exponent"), [("i4", -12), ("i4", 3), ("f8", 0), ("f8", 20)])
def test_bruker_numbers_are_scaled(tmp_path, kind, exponent):
    files.bruker(CUBE, tmp_path, kind=kind, exponent=exponent)
    for path in (tmp_path, f"{tmp_path}/pdata/1/", tmp_path / "pdata/1/3rrr"):
        assert_same(read_spectrum(path), CUBE)


def test_an_extreme_bruker_scale_keeps_the_ratios(tmp_path):
    found = read_spectrum(files.bruker(CUBE, tmp_path, exponent=0, NC_proc=200))
    assert_same(found, CUBE)


def test_xeasy_is_read_from_either_file_and_in_eight_bits(tmp_path):
    files.xeasy(CUBE, tmp_path / "a.3D.param", bits=8)
    assert_same(read_spectrum(tmp_path / "a.3D.8"), CUBE, rtol=0.18)


@pytest.mark.parametrize("mask", ["test%03d.ft3", "hnco_600_%d.ft3", "hnco6%03d.ft", "plane.%02d"])
def test_planes_are_read_by_folder_by_mask_or_by_any_one(tmp_path, mask):
    folder = files.planes(CUBE, tmp_path / "10%d", mask=mask)
    for path in (folder, folder / mask, folder / (mask % 3)):
        assert_same(read_spectrum(path), CUBE)


@pytest.mark.parametrize("number", [1, 3, 5])
def test_a_missing_plane_is_named(tmp_path, number):
    (files.planes(CUBE, tmp_path) / f"test00{number}.ft3").unlink()
    with pytest.raises(PlaneopsError, match=rf"\(plane {number}\)"):
        read_spectrum(tmp_path)


def test_planes_of_two_processings_are_not_mixed(tmp_path):
    files.planes(CUBE, tmp_path)
    files.pipe(CUBE, tmp_path / "test004.ft3", values=CUBE.points[3], FDPIPEFLAG=0, FDF2ORIG=1)
    with pytest.raises(PlaneopsError, match=r"test004\.ft3 has other axes"):
        read_spectrum(tmp_path)


def test_a_folder_with_two_spectra_is_ambiguous(tmp_path):
    files.ucsf(CUBE, tmp_path / "a.ucsf")
    files.ucsf(planted(N, H), tmp_path / "projection.ucsf")
    assert_same(read_spectrum(tmp_path), CUBE)
    files.pipe(CUBE, tmp_path / "b.ft3")
    with pytest.raises(PlaneopsError, match=r"a\.ucsf, b\.ft3"):
        read_spectrum(tmp_path)


def test_time_domain_data_are_refused(tmp_path):
    (tmp_path / "ser").write_bytes(bytes(1024))
    half_done = (
        files.pipe(CUBE, tmp_path / "x", FDF1FTFLAG=0),
        files.bruker(CUBE, tmp_path / "1", FT_mod=0),
    )
    for path in (tmp_path / "ser", *half_done):
        with pytest.raises(TimeDomainError, match=r"time.domain"):
            read_spectrum(path)


@pytest.mark.parametrize("keep", [100, -4])
@pytest.mark.parametrize("write", [*SINGLE, files.bruker])
def test_a_truncated_file_is_refused(tmp_path, write, keep):
    path = write(CUBE, tmp_path / "x")
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(PlaneopsError, match=f"{path.name} is truncated"):
        read_spectrum(path)


def test_a_file_cut_short_after_opening_is_refused(tmp_path):
    spectrum = read_spectrum(files.pipe(CUBE, tmp_path / "x"))
    (tmp_path / "x").write_bytes(bytes(2100))
    with pytest.raises(PlaneopsError, match="changed while"):
        spectrum.read()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.ft2", b"", "is empty"),
        ("x.ft2", b"#!/bin/csh\n", "not a spectrum in a known format"),
        ("x.ft3.gz", b"\x1f\x8b", "Unpack"),
        ("x.3D.16", b"\1\2", r"x\.3D\.param"),
        ("2rr", b"\1\2", "proc2s and procs"),
        ("x%03d.ft3", None, "does not exist"),
    ],
)
def test_what_is_no_spectrum_is_named(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(PlaneopsError, match=message):
        read_spectrum(tmp_path / name)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"FDSIZE": 1e5, "FDSPECNUM": 5e3}, "truncated"),
        ({"FDSIZE": 1e9}, "over the limit"),
        ({"FDSIZE": 1e5, "FDSPECNUM": 1e5}, "over the limit"),
        ({"FDSIZE": 3}, "describes only"),
        ({"FDSIZE": 0}, "damaged"),
        ({"FDF1SW": 0}, "no valid ppm scale"),
        ({"FDDIMCOUNT": 4}, "4D"),
    ],
)
def test_an_impossible_header_is_refused_without_allocating(tmp_path, fields, message):
    path = files.pipe(CUBE, tmp_path / "x", **fields)
    tracemalloc.start()
    try:
        with pytest.raises(PlaneopsError, match=message):
            read_spectrum(path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_a_file_over_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "MAX_BYTES", 1000)
    with pytest.raises(PlaneopsError, match="larger than the limit"):
        read_spectrum(files.pipe(CUBE, tmp_path / "x"))


def test_a_plane_of_a_large_cube_takes_only_its_own_memory(tmp_path):
    axes = (Axis(a.nucleus, 128, a.first_ppm, -0.01, a.mhz) for a in CUBE.axes)
    path = files.pipe(planted(*axes), tmp_path / "x")
    tracemalloc.start()
    try:
        assert read_spectrum(path).read(slice(None), slice(5, 6)).shape == (128, 1, 128)
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 10
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("write", [*SINGLE, files.bruker, files.xeasy])
def test_a_corrupted_header_gives_a_sound_spectrum_or_a_message(tmp_path, write):
    path = write(CUBE, tmp_path / "x")
    target = path.with_name("procs") if write == files.bruker else path
    original, rng = target.read_bytes(), np.random.default_rng(1)
    used = np.flatnonzero(np.frombuffer(original[:2048], "u1"))
    nasty = [struct.pack(o + "f", x) for o in "<>" for x in (np.nan, np.inf, -1, 0, 1e30, 2)]
    nasty += [b"\xff\xff\xff\xff", b"\x7f\xff\xff\xff", b"-", b"e99", b"nan", b"0", b"\n"]
    refused = 0
    for _ in range(250):
        target.write_bytes(original)
        for at in rng.choice(used, rng.integers(1, 3)):
            patch(target, at // 4 * 4, nasty[rng.integers(len(nasty))])
        try:
            found = read_spectrum(path)
        except PlaneopsError as error:
            assert str(tmp_path) in str(error)
            refused += 1
        else:
            assert found.read().shape == found.shape
            assert all(np.isfinite(axis.ppm).all() and axis.step_ppm for axis in found.axes)
    assert 0 < refused < 250
