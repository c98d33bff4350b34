"""From a spectrum to its peaks, fitted once and then taken from the cache.

>>> from planeops import Axis
>>> n, h = np.ogrid[:64, :128]
>>> values = 40 * np.exp(-((n - 20) ** 2 + (h - 50.5) ** 2) / 4)
>>> values += np.random.default_rng(0).normal(size=values.shape)
>>> axes = Axis("15N", 64, 130.0, -0.5, 60.8), Axis("1H", 128, 9.0, -0.02, 600.1)
>>> found = fit(Spectrum(values, axes), order=(1, 0))
>>> found.peaks.ppm[:, :2].round(2).tolist()
[[7.99, 120.0]]
"""

from importlib import import_module
from threading import Lock

import numpy as np

from planeops import cache
from planeops.errors import PlaneopsError
from planeops.peaks.cube import condense
from planeops.peaks.result import Fitted
from planeops.peaks.search import find_peaks
from planeops.spectra.spectrum import Spectrum

AMIDE_PPM = 4.0, 14.0  # from beyond the water to beyond any amide
FEWEST_POINTS = 8  # of an axis: a line and some noise beside it

_IMPORTING = Lock()


def fit(spectrum: Spectrum, order: tuple[int, ...], protons: slice = slice(None)) -> Fitted:
    """`order` gives the stored positions of the amide's H and N, and of any third axis.

    Only the points `protons` of the first are used.
    """

    def fitted() -> Fitted:
        load_libraries()
        return Fitted.of(find_peaks(condense(spectrum, order, protons)))

    state, used = spectrum.state(), protons.indices(spectrum.shape[order[0]])
    return cache.kept(cache.entry("fit", state, order, used) if state else None, fitted)


def load_libraries() -> None:
    """A fit from the cache does without them. Two threads must not import them at once."""
    with _IMPORTING:
        for name in "fft", "ndimage", "spatial", "sparse.linalg":
            import_module(f"scipy.{name}")


def fit_amides(spectrum: Spectrum, order: tuple[int, ...]) -> Fitted:
    """Only where amide protons can lie."""
    return fit(spectrum, order, amide_protons(spectrum, order))


def amide_protons(spectrum: Spectrum, order: tuple[int, ...]) -> slice:
    axis = spectrum.axes[order[0]]
    inside = np.flatnonzero((axis.ppm > AMIDE_PPM[0]) & (axis.ppm < AMIDE_PPM[1]))
    if len(inside) < FEWEST_POINTS:
        raise PlaneopsError(
            f"{spectrum.path}: the proton axis runs from {axis.first_ppm:.1f} to "
            f"{axis.last_ppm:.1f} ppm and misses the amides. Correct its referencing."
        )
    return slice(int(inside[0]), int(inside[-1]) + 1)
