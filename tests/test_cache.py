import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from planted_planes import H, N, amides, saved

import planeops
from planeops import cache
from planeops.packing import packed
from planeops.peaks import fitting
from planeops.spectra.formats import read_spectrum

PPM = "0"  # a fit's first array


@pytest.fixture
def kept(tmp_path, monkeypatch):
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
