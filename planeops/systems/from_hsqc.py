"""An HSQC's peaks as spin systems without carbons, which only known shifts can place."""

import numpy as np

from planeops.amides import HSQC, Amides
from planeops.calibration.dataset import Dataset
from planeops.calibration.picked import PickedSpectrum
from planeops.mapping.model.evidence import ShiftHypothesis, SpinSystem
from planeops.peaks.search import SIGNIFICANT
from planeops.series.picks import Picks
from planeops.systems.spin_systems import TableSystems

SUSPECT = 0.9  # chance that a faint peak, or one of an NH2's pair, is no residue's


def from_hsqc(data: Dataset) -> TableSystems:
    picks = picks_of(data.picked_spectra["hsqc"])
    extra = np.where(picks.suspect, SUSPECT, SpinSystem.extra)
    rows = np.column_stack([picks.ppm, extra, picks.strength]).tolist()
    table = tuple(SpinSystem(h, n, (ShiftHypothesis({}, {}),), *rest) for h, n, *rest in rows)
    amides = Amides(window=picks.window, trosy=data.trosy[0]).adding(picks.ppm, HSQC)
    return TableSystems(data, amides, table)


def picks_of(hsqc: PickedSpectrum, significance: float = SIGNIFICANT) -> Picks:
    """On the shared scale."""
    peaks, window = hsqc.peaks[hsqc.peaks.significance > significance], hsqc.window(1)
    aliasing = np.isfinite(window[0]) and hsqc.calibration.aliased_sign
    return Picks.of(peaks, peaks.height, window if aliasing else None)
