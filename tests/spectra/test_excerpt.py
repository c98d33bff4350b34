"""Parts of a file in memory."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import planeops
from planeops.calibration.corrections import Correction
from planeops.spectra.arriving import Arriving
from planeops.spectra.axis import Axis
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.formats.tiles import Tiles
from planeops.spectra.spectrum import Spectrum

AXES = (
    Axis("13C", 37, 70.0, -1.5, 150.9),
    Axis("15N", 45, 130.0, -0.5, 60.8),
    Axis("1H", 70, 9.5, -0.03, 600.1),
)
VALUES = np.random.default_rng(0).normal(size=(37, 45, 70)).astype(np.float32)
AMIDES = np.array([[8.31, 120.1], [9.49, 129.9], [7.44, 108.1], [np.nan, np.nan], [12.0, 90.0]])


def stored(path, order=(0, 1, 2)):
    write_spectrum(Spectrum(VALUES.transpose(order), tuple(AXES[k] for k in order)), path)
    return path


def forbid_reading(monkeypatch):
    monkeypatch.setattr(Tiles, "_map", lambda *_: pytest.fail("The file was read."))


@pytest.mark.parametrize("order", [*permutations(range(3))])
@pytest.mark.parametrize("suffix", ["ft3", "ucsf"])
def test_strips_around_amides_are_the_files_and_need_it_no_more(
    tmp_path, monkeypatch, suffix, order
):
    source = planeops.open(stored(tmp_path / f"a.{suffix}", order))
    strips = [source.strip(h, n).values for h, n in AMIDES[:3]]
    held = source.around(AMIDES)
    assert held.spectrum.points.held.size < VALUES.size / 40
    assert np.array_equal(held.plane(C=50).values, source.plane(C=50).values)
    forbid_reading(monkeypatch)
    for (h, n), values in zip(AMIDES, strips, strict=False):
        assert np.array_equal(held.around(AMIDES, 0.1).strip(h, n).values, values)


@pytest.mark.parametrize("k", [0, 1])
def test_so_are_those_of_a_corrected_spectrum(tmp_path, monkeypatch, k):
    source = planeops.open(stored(tmp_path / "a.ucsf"))
    correction = Correction(AXES[k].ppm[AXES[k].size // 2], AXES[k].width_ppm, True, True)
    source = replace(source, spectrum=correction.on_spectrum(source.spectrum, k))
    trace, held = source.trace(*AMIDES[0]), source.around(AMIDES, width=0)
    forbid_reading(monkeypatch)
    assert np.array_equal(held.trace(*AMIDES[0]), trace)


def test_points_are_the_same_before_they_arrive_and_after(tmp_path, monkeypatch):
    spectrum = read_spectrum(stored(tmp_path / "a.ft3"))
    spectrum = replace(spectrum, points=Arriving(spectrum))
    assert np.array_equal(spectrum.read(slice(3, 5)), VALUES[3:5])
    spectrum.points.fetch()
    forbid_reading(monkeypatch)
    spectrum.read()[:] = 0  # a reader's own copy
    assert np.array_equal(spectrum.read(), VALUES)
