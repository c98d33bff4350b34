"""Each amide's place in the HSQC, which was often recorded at another pH or temperature.

Roots and HSQC peaks are matched one to one. The odds of a pair, against both being single, are

    (1 - q) Student(gap; STILL) + q Student(gap; MOVED)
    ---------------------------------------------------
    P(the root has no peak of its own) * density of peaks that have no root

where q is the share of amides that have moved. It and both terms below the line are fitted.
"""

from dataclasses import replace

import numpy as np

from planeops.amides import HSQC, SAME_POSITION, Amides, at, position_of
from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.densities import student_bell
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import CONFIDENT
from planeops.mapping.model.matching import Matching
from planeops.peaks.table import CLEAR, typical_height
from planeops.systems.roots import TRUSTED
from planeops.systems.spin_systems import SpinSystems

# All were chosen on the benchmark.
STILL, MOVED = np.array([0.005, 0.05]), np.array([0.03, 0.3])  # ppm of H and N: the gaps' scales
STILL_TAILS, MOVED_TAILS = 6, 3  # degrees of freedom
FARTHEST_MOVE = 8 * MOVED
# The fitted shares begin at these, which count for PRIOR amides.
MOVING, ABSENT, ROOTLESS = 0.01, 0.02, 0.1  # moved; roots with no peak; strong peaks with no root
PRIOR = 20.0
MERGED = 0.5  # chance that a root has no peak of its own, if another's lies on it
WEAK_ROOTLESS = 3.0  # weak peaks that have no root, for each strong peak
SMOOTHING = 10 * MOVED  # ppm of H and N, for the density of peaks
UNPLACED = 0.5  # what a root counts for, if it is no residue's
ROUNDS = 3
NOTABLE = 0.05  # share of moved amides from which the user is told


def on_hsqc(
    mapped: Assignment, systems: SpinSystems, table: Amides
) -> tuple[Assignment, Amides, dict[int, str], tuple[str, ...]]:
    """The probabilities then allow for doubt about which peak of the HSQC is a residue's, and the
    table has those peaks. With remarks by residue number, and warnings.
    """
    hsqc, amides = systems.data.picked_spectra.get("hsqc"), mapped.evidence.positions
    table = table.updated(replace(amide, hsqc=None) for amide in table)
    if hsqc is None or not systems.spectra:
        return mapped, table, {}, ()
    # A root that has no place may be the very HSQC peak that a moved amide has left.
    placed = mapped.held.sum(axis=0).clip(max=1)
    real = np.maximum(placed, UNPLACED * mapped.scores.standing)
    others = np.reshape([a.position for a in systems.side_chains if a.origin != HSQC], (-1, 2))
    hsqc = replace(hsqc, recorded=hsqc.recorded[hsqc.recorded.significance > CLEAR])
    matches = _matches(hsqc, np.vstack([amides, others]), np.r_[real, np.ones(len(others))])

    moved, remarks, trust = [], {}, np.ones(len(mapped.chain))
    for residue in np.flatnonzero(mapped.probability > 0).tolist():
        k, number = mapped.systems[residue], mapped.evidence.sequence.first + residue
        (gaps, chances), in_3d = matches[k], f"it lies at {at(amides[k])} in the 3D spectra"
        support = (np.abs(gaps[:, None] - gaps) < SAME_POSITION).all(axis=2) @ chances
        gap = gaps[np.argmax(support + chances / 2)]
        if (np.abs(gap) > SAME_POSITION / 2).any():
            amide = table[mapped.evidence.systems[k].id]
            moved.append(replace(amide, hsqc=position_of(amides[k] + gap)))
            remarks[number] = in_3d
        if support.max() < CONFIDENT and residue not in mapped.evidence.fixed:
            trust[residue] = support.max()
            remarks[number] = f"{in_3d}, but where in the HSQC is unsure"
    warning = (
        f"{len(moved)} amides lie elsewhere in the HSQC than in the 3D spectra, as after a change "
        "of pH or temperature. The shifts given for them are the HSQC's."
    )
    notable = len(moved) > NOTABLE * np.count_nonzero(mapped.probability)
    mapped = replace(mapped, located=mapped.located * trust)
    return mapped, table.updated(moved), remarks, (warning,) if notable else ()


def _matches(hsqc: PickedSpectrum, amides: Floats, real: Floats) -> list[tuple[Floats, Floats]]:
    """For each root: the gaps to its possible peaks, and their probabilities. The last is none."""
    peaks, (root, peak, gaps, _) = hsqc.peaks, hsqc.pairs(amides, FARTHEST_MOVE)
    strong = ~(np.abs(peaks.height) < TRUSTED * typical_height(peaks))
    spread = (peaks.ppm[:, None, :2] - peaks.ppm[strong, :2]) / SMOOTHING
    crowding = _density(spread, SMOOTHING, MOVED_TAILS).sum(axis=1)
    # A root that overlaps a peak, or another root, needs no peak of its own.
    others = real * (1 - np.eye(len(real)))
    covered = (_overlap(amides[:, None] - amides, peaks.width) * others).max(axis=1)
    np.maximum.at(covered, root, _overlap(gaps, peaks.width))
    still = _density(gaps / STILL, STILL, STILL_TAILS)
    moved = _density(gaps / MOVED, MOVED, MOVED_TAILS)
    odds, share, absent, rootless = np.zeros((len(amides), len(peaks))), MOVING, ABSENT, ROOTLESS
    for _ in range(ROUNDS):
        # While hardly any amide has moved, such a root is where it belongs.
        away = share * moved * (1 - covered[root] * (share < NOTABLE))
        density = (1 - share) * still + away
        single = 1 - real + real * (absent + MERGED * covered)
        lone = np.where(strong, rootless, WEAK_ROOTLESS) * crowding
        odds[root, peak] = real[root] * density / single[root] / lone[peak]
        matching = Matching.of(odds)
        paired = matching.paired_odds / (1 + matching.paired_odds)
        share = _share(paired[root, peak] @ (away / density), paired.sum(), MOVING)
        absent = _share((1 - paired.sum(axis=1)) @ (real * absent / single), real.sum(), ABSENT)
        rootless = _share((1 - paired.sum(axis=0)) @ strong, strong.sum(), ROOTLESS)
    found = []
    starts = np.searchsorted(root, range(1, len(amides)))
    for k, rows in enumerate(np.split(np.arange(len(root)), starts)):
        chances = matching.probabilities(k)[peak[rows]]
        found.append((np.vstack([gaps[rows], (0, 0)]), np.r_[chances, 1 - chances.sum()]))
    return found


def _overlap(gaps: Floats, width: Floats) -> Floats:
    return np.exp(-2 * ((gaps / width[:2]) ** 2).sum(axis=-1))


def _share(found: Floats | float, total: float, prior: float) -> float:
    return (max(float(found), 0) + PRIOR * prior) / (total + PRIOR)


def _density(scaled_gaps: Floats, scale: Floats, tails: int) -> Floats:
    return student_bell(scaled_gaps, tails) / (2 * np.pi * scale.prod())
