"""Neighbours see the same aliphatic protons, even where no NOE joins their amides."""

import numpy as np
import pytest
from planted_lists import listed
from planted_spectra import SHIFTS, amide, amides, judged, written

import planeops
from planeops.api.data import sample_of
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.spectrum import Spectrum
from planeops.systems.amide_links import amide_links

NUMBERS = np.array(amides())
PROTONS = np.random.default_rng(0).uniform([3.6, 1.5, 0.5], [5.4, 3.2, 1.4], (40, 3))
# Each amide's diagonal peak, and the protons of its own residue and the one before.
PEAKS = np.array(
    [
        (*amide(n), ppm, height)
        for n in NUMBERS
        for ppm, height in [(amide(n)[0], 1), *((x, 0.3) for x in PROTONS[n - 1 : n + 1].flat)]
    ]
)


def with_list(folder):
    np.savetxt(folder / "noesy.csv", PEAKS, "%.4f", ",", header="H,N,H2,height", comments="")
    return listed(folder, ("hsqc", "hnca"), shifts=SHIFTS)


def with_spectrum(folder):
    noesy = read_spectrum(written(folder, experiments=["hsqc", "hnca", "noesy"]) / "noesy.ft3")
    third = planeops.Axis("1H", 256, 10.5, -11 / 256, noesy.axes[0].mhz)
    axes = third, *noesy.axes[1:]
    lines = (
        np.exp(-(((axis.ppm - ppm[:, None]) / (1.2 * axis.step_ppm)) ** 2) / 2)
        for axis, ppm in zip(axes, PEAKS.T[2::-1], strict=True)
    )
    values = np.einsum("p,pa,pb,pc->abc", PEAKS[:, 3], *lines, optimize=True)
    values += np.random.default_rng(0).normal(0, 0.005, values.shape)
    write_spectrum(Spectrum(values.astype(np.float32), axes), noesy.path)
    return planeops.load(folder)


@pytest.mark.parametrize("load", [with_list, with_spectrum])
def test_shared_noes_alone_put_the_next_residue_among_the_first_two(tmp_path, load):
    spectra = sample_of(load(tmp_path)).dataset.picked_spectra.values()
    links = amide_links(spectra, np.array([amide(n) for n in NUMBERS]))
    np.fill_diagonal(links, -np.inf)
    first, second = np.nonzero(NUMBERS - NUMBERS[:, None] == 1)
    ahead_of_it = (links[first] > links[first, second, None]).sum(axis=1)
    assert np.mean(ahead_of_it < 2) > 0.9


@pytest.mark.parametrize("method", ["belief", "mean-field", "constraints", "rhp"])
def test_every_method_links_by_them_through_the_equations_h(tmp_path, method):
    known = planeops.Knowledge(equation="H")
    right, wrong = judged(planeops.assign(with_list(tmp_path), method=method, knowledge=known))
    assert len(right) > 20 and not wrong
