"""HSQCs and lists in which known amides move, or decay, in a known way."""

import numpy as np
from planted_shifts import simulated

from planeops import Axis, Plane
from planeops.peaks.table import PeakTable
from planeops.series.binding import bound_share
from planeops.series.picks import Picks

SHIFTS = simulated()
NUMBERS = np.array([n for n, atom in SHIFTS.ppm if atom == "H" and n > 1])
FREE = np.array([(SHIFTS.ppm[n, "H"], SHIFTS.ppm[n, "N"]) for n in NUMBERS.tolist()])
AXES = Axis("15N", 192, 135.0, -0.18, 60.8), Axis("1H", 384, 10.6, -0.012, 600.1)
WIDTH = np.array([0.032, 0.42])
PROTEIN, KD, LIGAND = 100.0, 80.0, [0, 30, 70, 140, 300, 800]
SITE = {20: (0.22, 0.9), 21: (-0.15, 1.3), 22: (0.12, -1.1), 23: (-0.2, -0.8), 24: (0.1, 0.2)}
MOVES = np.array([SITE.get(n, (0, 0)) for n in NUMBERS.tolist()], float)
DELAYS = [0.01, 0.09, 0.03, 0.15, 0.06]
RATES = np.random.default_rng(1).uniform(6, 16, len(NUMBERS))


def row(residue):
    return NUMBERS.tolist().index(residue)


def plane(ppm, heights=1.0, seed=0, noise=0.01):
    """Lines are half Gaussian and half Lorentzian."""
    gaps = ((a.ppm - x[:, None]) / w for a, x, w in zip(AXES[::-1], ppm.T, WIDTH, strict=True))
    h, n = (np.sqrt(0.5 ** (4 * x**2) / (1 + 4 * x**2)) for x in gaps)
    values = (n.T * heights) @ h
    values += np.random.default_rng(seed).normal(0, noise, values.shape)
    return Plane(values.astype(np.float32), AXES, noise)


def bound(kd=KD):
    return bound_share(np.full(len(LIGAND), PROTEIN), np.array(LIGAND, float), kd)


def drift(k):
    return np.array([0.003, -0.03]) * (k % 3)


def fast(k):
    """Where the amides are in spectrum k of a titration in fast exchange."""
    return FREE + bound()[k] * MOVES + drift(k)


def titration():
    """It is diluted on the way."""
    return [plane(fast(k), 1 - 0.06 * k, seed=k) for k in range(len(LIGAND))]


def decays(ppm=FREE, rates=RATES):
    return [plane(ppm, np.exp(-rates * delay), seed=k) for k, delay in enumerate(DELAYS)]


def saved(planes, folder):
    for k, each in enumerate(planes):
        each.save(folder / f"point{k}.ft2")
    return [folder / f"point{k}.ft2" for k in range(len(planes))]


def listed(ppm, path):
    path.write_text("H,N\n" + "".join(f"{h:.4f},{n:.3f}\n" for h, n in sorted(ppm.tolist())))
    return path


def known(path, ppm=FREE):
    rows = zip(NUMBERS.tolist(), ppm.tolist(), strict=True)
    lines = (f"{k},{SHIFTS.sequence.aa(k)},{h:.3f},{n:.3f}\n" for k, (h, n) in rows)
    path.write_text("residue,aa,H,N\n" + "".join(lines))
    return path


def picks(ppm, window=None):
    heights = np.full(len(ppm), np.nan)
    return Picks.of(PeakTable.listed(ppm, heights, None), heights, window)
