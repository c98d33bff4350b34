"""Small spectra of Gaussian peaks in seeded noise of deviation 1, on any axes."""

from functools import reduce

import numpy as np

from planeops import Axis
from planeops.spectra.formats import write_spectrum
from planeops.spectra.spectrum import Spectrum

H = Axis("1H", 200, 10.0, -0.02, 600.13)
N = Axis("15N", 96, 132.0, -0.3, 60.82)
C = Axis("13C", 80, 70.0, -0.7, 150.9)
POINTS = 3.0  # a line's width at half height


def points(axes, peaks, seed=0):
    """Each peak is its shift on every axis, and then its height."""
    values = np.random.default_rng(seed).normal(size=[axis.size for axis in axes])
    for *ppm, height in peaks:
        gaps = ((a.ppm - x) / a.step_ppm / POINTS for a, x in zip(axes, ppm, strict=True))
        values += height * reduce(np.multiply.outer, (0.5 ** (4 * gap**2) for gap in gaps))
    return values.astype(np.float32)


def saved(path, axes, peaks, seed=0):
    write_spectrum(Spectrum(points(axes, peaks, seed), axes), path)
    return path


def amides(count, seed=0, height=60.0):
    """Rows of N, H and height, well apart."""
    rng = np.random.default_rng(seed)
    cells = rng.choice(8 * 12, count, replace=False)
    n, h = 107 + 3.0 * (cells % 8), 6.4 + 0.29 * (cells // 8)
    jitter = rng.uniform(-1, 1, (2, count)) * [[0.7], [0.06]]
    return np.column_stack([n + jitter[0], h + jitter[1], np.full(count, height)])
