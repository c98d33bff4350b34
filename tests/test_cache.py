import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from planted_lists import listed, peaks_of
from planted_planes import H, N, amides, saved
from planted_spectra import LETTERS, amide

import planeops
from planeops import cache, forking
from planeops.assignment import cached
from planeops.packing import packed
from planeops.peaks import fitting
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.spectrum import Spectrum

PPM = "0"  # a fit's first array


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """An empty cache, which knows a file as it does for users, and not as for the other tests."""
    monkeypatch.setattr(Spectrum, "state", Spectrum.state.__wrapped__)
    monkeypatch.setenv("PLANEOPS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def fits(monkeypatch):
    """The files that were really fitted."""
    fitted, condense = [], fitting.condense

    def counted(spectrum, *more):
        fitted.append(spectrum.path.name)
        return condense(spectrum, *more)

    monkeypatch.setattr(fitting, "condense", counted)
    return fitted


@pytest.fixture
def file(tmp_path):
    return saved(tmp_path / "data" / "hsqc.ft2", (N, H), amides(20))


def fit(file, order=(1, 0)):
    """All that comes of a fit, as arrays."""
    return packed(fitting.fit(read_spectrum(file), order))


def test_a_second_fit_is_read_back_and_is_identical(kept, fits, file):
    first, second = fit(file), fit(file)
    assert fits == ["hsqc.ft2"] and len(first[PPM]) >= 20
    np.testing.assert_equal(second, first)
    assert list(file.parent.iterdir()) == [file]


def test_a_changed_file_setting_or_version_is_fitted_again(kept, fits, file, monkeypatch):
    first, state = fit(file), file.stat()
    saved(file, (N, H), amides(20, seed=1))
    os.utime(file, ns=(state.st_atime_ns, state.st_mtime_ns))
    assert not np.array_equal(fit(file)[PPM], first[PPM])
    fit(file, order=(0, 1))
    monkeypatch.setattr(cache, "_version", lambda: "next")
    fit(file)
    assert len(fits) == 4


def with_a_wrong_point(raw):
    k = len(raw) // 2  # the residual is nearly all of it
    return raw[:k] + bytes([raw[k] ^ 1]) + raw[k + 1 :]


@pytest.mark.parametrize("damage", [lambda raw: raw[:-99], lambda raw: b"", with_a_wrong_point])
def test_a_damaged_entry_only_costs_time(kept, fits, file, damage):
    first = fit(file)
    (entry,) = kept.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    np.testing.assert_equal(fit(file), first)
    fit(file)
    assert len(fits) == 2


def test_a_pickle_is_never_loaded(kept, fits, file):
    first = fit(file)
    np.savez(next(kept.iterdir()), **first, more=np.array([{}], object))
    fit(file)
    assert len(fits) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(kept, fits, file):
    kept.write_text("a file, where the folder should be")
    np.testing.assert_equal(fit(file), fit(file))
    assert len(fits) == 2


def test_what_cannot_be_packed_only_costs_time(kept):
    assert cache.kept(cache.entry(abs), lambda: 1) == 1
    assert cache.kept(cache.entry("a function"), lambda: abs) is abs
    assert not list(kept.glob("*"))


def test_a_full_disk_leaves_nothing_behind(kept, file, monkeypatch):
    def fill(path, **_):
        path.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", fill)
    assert len(fit(file)[PPM]) >= 20 and not list(kept.iterdir())


def test_the_least_recently_used_go_first_and_other_files_stay(kept, fits, file, monkeypatch):
    second, third = (shutil.copy(file, file.with_name(name)) for name in ("b.ft2", "c.ft2"))
    fit(file)
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * next(kept.iterdir()).stat().st_size)
    fit(second)
    (kept / "notes.txt").write_text("the user's own")
    for entry in kept.iterdir():
        os.utime(entry, (0, 0))
    for each in file, third, file, second:
        fit(each)
    assert fits == ["hsqc.ft2", "b.ft2", "c.ft2", "b.ft2"]
    assert len(list(kept.glob("*.npz"))) == 2 and (kept / "notes.txt").exists()


def test_writers_at_once_leave_one_whole_entry(kept, file):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(fit, [file] * 4))
    (entry,) = kept.iterdir()
    np.testing.assert_equal([packed(cache.kept(entry, pytest.fail))] * 4, results)


def test_adding_a_spectrum_to_a_folder_fits_only_that_one(kept, fits, folder, tmp_path):
    for name in "hsqc.ft2", "hnco.ft3":
        shutil.copy(folder / name, tmp_path)
        planeops.load(tmp_path)
    assert fits == ["hsqc.ft2", "hnco.ft3"]


@pytest.fixture
def own(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "protein")


@pytest.fixture
def stages(monkeypatch):
    """Those that were really worked out."""
    done = []

    def counted(name):
        real = getattr(cached, name)
        monkeypatch.setattr(cached, name, lambda *given: done.append(name) or real(*given))

    counted("confirmed")
    counted("from_peaks")
    return done


def told(folder, **options):
    """All that a user learns of a folder."""
    data = planeops.load(folder, **options)
    result = planeops.assign(data)
    shifts = result.shifts(0)
    return (
        data.calibration,
        data.links(),
        result.residues,
        shifts.ppm,
        shifts.errors,
        result.warnings,
    )


def with_setting(folder, line):
    toml = folder / "planeops.toml"
    toml.write_text(toml.read_text().replace("\n", f"\n{line}\n", 1))


def test_a_second_run_works_nothing_out_again_and_tells_the_same(kept, fits, stages, own):
    reversed_ = read_spectrum(own / "hncacb.ft3")
    write_spectrum(Spectrum(reversed_.read()[::-1], reversed_.axes), own / "hncacb.ft3")
    first = told(own)
    assert "reversed" in str(first[0]) and stages == ["confirmed", "from_peaks"]
    fits.clear()
    assert told(own) == first
    (own / "draft.doc").write_text("which is named, but changes nothing")
    assert "draft.doc" in str(told(own)[0])
    assert not fits and len(stages) == 2


def test_what_is_known_of_places_needs_no_new_calibration(kept, fits, stages, own):
    planeops.load(own).links()
    fits.clear()
    with_setting(
        own, "knowledge.fixed = [{{ residue = 'K6', amide = [{}, {}] }}]".format(*amide(6))
    )
    assert planeops.assign(planeops.load(own)).residues[6].probability == pytest.approx(1)
    assert not fits and len(stages) == 2


@pytest.mark.parametrize(
    "change", ["sequence", "knowledge.helix = ['3-9']", "ph = 4", "deuterated"]
)
def test_what_changes_the_expected_shifts_is_calibrated_again_but_not_fitted(
    kept, fits, stages, own, change
):
    planeops.load(own).links()
    fits.clear()
    if change == "sequence":
        (own / "sequence.fasta").write_text(f"{LETTERS}GS")
    elif change != "deuterated":
        with_setting(own, change)
    planeops.load(own, deuterated=change == "deuterated").links()
    assert not fits and stages == ["confirmed", "from_peaks"] * 2


def test_a_changed_peak_list_is_calibrated_again(kept, stages, tmp_path):
    first = listed(tmp_path).links()
    assert listed(tmp_path).links() == first and len(stages) == 2
    assert listed(tmp_path, hnco=peaks_of("hnco")[1:]).links() != first


def test_copies_fit_for_the_command_line_and_it_writes_the_same_without(
    kept, fits, own, run, tmp_path, monkeypatch
):
    assert run("links", own, "-o", tmp_path / "first")[0] == 0
    with forking.allowing():
        assert bool(fits) != forking.allowed()
    monkeypatch.setenv("PLANEOPS_CACHE", str(own / "sequence.fasta"))  # which is no folder
    assert run("links", own, "-o", tmp_path / "second")[0] == 0
    first, second = ((tmp_path / name / "links.csv").read_text() for name in ("first", "second"))
    assert first == second and len(set(fits)) == 5


@pytest.mark.skipif(sys.platform != "linux", reason="there are no copies elsewhere")
def test_the_work_of_a_copy_that_is_killed_is_done_all_the_same(
    kept, own, run, tmp_path, monkeypatch
):
    parent, condense = os.getpid(), fitting.condense
    monkeypatch.setattr(
        fitting,
        "condense",
        lambda *given: condense(*given) if os.getpid() == parent else os._exit(9),
    )
    status, said, _ = run("links", own, "-o", tmp_path / "out")
    assert status == 0 and "roots have a sure link" in said
