"""How well two amides' measurements of one shift agree. It differs a hundredfold between data sets.

The gap between an amide's own shift and the next amide's view of it follows Student's density,
with a centre (the skew) and a scale. The scale is the stated errors, with their typical variance
multiplied by a `spread` that is found here by maximum likelihood, for each atom:

- before any link is known, from the excess of close pairs over those that chance gives;
- afterwards, from the gaps of the links that are sure.
"""

from dataclasses import replace

import numpy as np
import scipy

from planeops.arrays import Floats, Indices, ranges
from planeops.mapping.model.evidence import Evidence
from planeops.mapping.model.fits import ANYWHERE
from planeops.mapping.model.scores import (
    SEQUENTIAL_COLUMNS,
    WRONG_SHIFT,
    States,
    agreement,
    respread,
)
from planeops.protein.coil import ATOMS

SPREADS = 10 ** (np.arange(-30, 21) / 10)  # that are tried
GRID_ERROR = 0.3  # of a grid's spacing: the standard deviation of rounding to it
# All the rest were chosen on the benchmark.
ROUNDING = 0.006  # ppm between two copies of one point, in columns with different decimals
DISTINCT = 0.4  # share of the shifts that differ, at most, if they lie on a grid
FINEST_GRID = 0.04  # ppm; finer steps are those between many precise shifts
LIKELY = 0.1  # probability of a hypothesis whose shifts are compared
FEWEST_LINKS = 12
TIED = 0.3  # with more exact ties than this, shifts were copied, and tell nothing
CAUTION = 1.2  # links were chosen for agreeing well, so their gaps count as this much larger
LINKED = 0.8  # share of the shifts seen of a residue before that its own amide has seen too
CONVINCING = 10.0  # log odds by which close pairs must prefer a spread to the stated errors
SMOOTHING, BIN, WINDOW = 0.4, 0.05, 1.0  # ppm: of the density of shifts, and of the pairs compared


def by_coincidence(evidence: Evidence) -> Evidence:
    """With the spread that close pairs show, where they leave no doubt that it is smaller."""
    states, spread = States.of(evidence.systems), np.ones(len(ATOMS))
    odds = states.weight / states.by_system(states.weight)[states.system]
    likely = odds > LIKELY
    for k in SEQUENTIAL_COLUMNS:
        owners = np.flatnonzero(likely & np.isfinite(states.own[:, k]))
        viewers = np.flatnonzero(likely & np.isfinite(states.before[:, k]))
        if min(len(owners), len(viewers)) < FEWEST_LINKS:
            continue
        owners = owners[np.argsort(states.own[owners, k])]
        own, before = states.own[owners, k], states.before[viewers, k]
        low, high = np.searchsorted(own, [before - WINDOW, before + WINDOW])
        viewer, owner = np.arange(len(viewers)).repeat(high - low), ranges(low, high)
        other = states.system[viewers[viewer]] != states.system[owners[owner]]
        viewer, owner = viewer[other], owner[other]
        gaps, weights = before[viewer] - own[owner], odds[owners[owner]]
        if len(set(viewer[gaps == 0])) > TIED * len(viewers):
            continue
        trials = np.r_[1, [x for x in _possible(evidence, states, k)[::3] if x < 1]]
        sd = np.sqrt(2 * trials * states.typical[k])
        close = [np.bincount(viewer, weights * agreement(gaps, x), len(viewers)) for x in sd]
        chance = _density(before, own, odds[owners])
        fit = np.log(1 - LINKED + LINKED * np.array(close) / chance) @ odds[viewers]
        spread[k] = trials[fit.argmax()] if fit.max() > fit[0] + CONVINCING else 1
    return replace(evidence, spread=spread)


def by_links(evidence: Evidence, first: Indices, second: Indices) -> Evidence:
    """With the skew and spread that these pairs of linked states show."""
    states = States.of(evidence.systems)
    skew, spread = np.zeros(len(ATOMS)), evidence.spread.copy()
    gaps = states.before[second] - states.own[first]
    variances = np.array([states.own_sd[first], states.before_sd[second]]) ** 2
    for k in np.flatnonzero(np.isfinite(gaps).sum(axis=0) >= FEWEST_LINKS).tolist():
        rows = np.isfinite(gaps[:, k])
        skew[k] = np.median(gaps[rows, k])
        if (gaps[rows, k] == 0).mean() <= TIED:
            trials = _possible(evidence, states, k)
            tried = respread(variances[:, rows, k], states.typical[k], trials[:, None, None])
            fit = agreement(CAUTION * (gaps[rows, k] - skew[k]), np.sqrt(tried.sum(axis=1)))
            spread[k] = trials[np.log(fit + WRONG_SHIFT * ANYWHERE[k]).sum(axis=1).argmax()]
    return replace(evidence, skew=skew, spread=spread)


def grid_error(shifts: Floats) -> float:
    """The error of rounding to a spectrum's points, if shifts were picked without interpolation."""
    steps = np.diff(np.sort(shifts[np.isfinite(shifts)]))
    apart = steps[steps > ROUNDING]
    gridded = 0 < len(apart) < DISTINCT * len(steps) and np.median(apart) > FINEST_GRID
    return GRID_ERROR * float(np.median(apart)) if gridded else 0.0


def _possible(evidence: Evidence, states: States, k: int) -> Floats:
    """Shifts on a grid tie by chance, however coarse it is."""
    error = grid_error(np.r_[states.own[states.starts, k], states.before[states.starts, k]])
    error = max(error, evidence.finest.get(ATOMS[k], 0))
    return SPREADS[(SPREADS >= 1) | (SPREADS * states.typical[k] >= error**2)]


def _density(at: Floats, shifts: Floats, weights: Floats) -> Floats:
    """Shifts for each ppm."""
    edges = np.arange(shifts.min() - 2 * WINDOW, shifts.max() + 2 * WINDOW, BIN)
    counts = np.histogram(shifts, edges, weights=weights)[0]
    counts = scipy.ndimage.gaussian_filter1d(counts, SMOOTHING / BIN)
    return np.interp(at, edges[1:] - BIN / 2, counts / BIN) + 1 / (2 * WINDOW)
