"""How well each assigned shift is known: the scatter of its peaks.

Of an atom with n peaks at x_j, whose shift is x,

    error^2 = (sum_j (x_j - x)^2 + usual^2) / max(n, 1) + shared^2

`usual` is the median scatter of all such atoms that have several peaks, or the median error of a
peak's position if that is larger. So an atom with one peak, or with none of its own, gets what is
usual in these data. `shared` is SHARED_ERROR of a line's width. An error of referencing is not
included.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isfinite, sqrt
from statistics import fmean, median

import numpy as np

from planeops.assignment.side_chains.labels import labelled_peaks
from planeops.assignment.side_chains.stage import SideChains
from planeops.calibration.picked import PickedSpectrum
from planeops.peaks.table import PeakTable
from planeops.protein.atoms import resolve
from planeops.protein.shifts import Atom, ShiftList
from planeops.systems.hypotheses import Use
from planeops.systems.spin_systems import SpinSystems

# Of a line's width: the error of position that all spectra on one grid share, so that no scatter
# shows it. Measured on simulated spectra with next to no noise and few points to a line.
SHARED_ERROR = 0.015

Sighting = tuple[Atom, float, float, float]  # a peak's distance from the shift, error and width


def shift_errors(
    positions: ShiftList,
    uses: Mapping[int, tuple[Use, ...]],
    systems: SpinSystems,
    side_chains: SideChains,
) -> dict[Atom, float]:
    """`positions` are where the 3D spectra have the atoms, and `uses` each amide's peaks."""
    gaps = defaultdict[Atom, list[float]](list)
    lines = defaultdict[str, list[tuple[float, float]]](list)  # errors and widths, by kind of atom
    for atom, gap, sd, width in _sightings(positions, uses, systems, side_chains):
        gaps[atom].append(gap)
        lines[_kind(atom)].append((sd, width))
    if hsqc := systems.data.picked_spectra.get("hsqc"):
        for k, kind in enumerate("HN"):
            lines.setdefault(kind, [(sd, hsqc.peaks.width[k]) for sd in hsqc.peaks.sd[:, k]])
    errors = {}
    for kind, own in lines.items():
        atoms = [atom for atom in positions.ppm if _kind(atom) == kind]
        sd, width = np.median(own, axis=0)
        deviations = [_deviation(gaps[atom]) for atom in atoms if gaps[atom][1:]]
        usual = max(sd, median(deviations or [0.0]))
        for atom in atoms:
            scatter = (np.square(gaps[atom]).sum() + usual**2) / max(len(gaps[atom]), 1)
            errors[atom] = float(np.sqrt(scatter + (SHARED_ERROR * width) ** 2))
    return errors


def _deviation(values: list[float]) -> float:
    """As `statistics.stdev`, whose exact fractions take ten times as long."""
    mean = fmean(values)
    return sqrt(sum((x - mean) ** 2 for x in values) / (len(values) - 1))


def _kind(atom: Atom) -> str:
    """The amide's two, the carbonyl, and the other protons, carbons and nitrogens."""
    return atom[1] if len(atom[1]) == 1 else f"{atom[1][0]}X"


def _sightings(
    positions: ShiftList,
    uses: Mapping[int, tuple[Use, ...]],
    systems: SpinSystems,
    side_chains: SideChains,
) -> Iterator[Sighting]:
    def seen(
        picked: PickedSpectrum, peaks: PeakTable, peak: int, k: int, atom: Atom
    ) -> Iterator[Sighting]:
        if atom in positions.ppm:
            gap = float(peaks.ppm[peak, k]) - positions.ppm[atom]
            low, high = picked.window(k)
            if k and isfinite(width := high - low):  # it may be aliased
                gap -= width * round(gap / width)
            yield atom, gap, float(peaks.sd[peak, k]), float(peaks.width[k])

    for n, own in uses.items():
        for name, transfer, peak in own:
            ownership = systems.spectra[name]
            third = ownership.picked.experiment.transfers[transfer]
            for k, atom in enumerate([(n, "H"), (n, "N"), (n + third.offset, third.atom)]):
                yield from seen(ownership.picked, ownership.peaks, peak, k, atom)
    for each in labelled_peaks(side_chains, positions.sequence.numbers):
        aa, relay = positions.sequence.aa(each.residue), each.relay
        for name in (name for shift in each.shifts for name in resolve(aa, shift.atom)):
            yield from seen(relay.picked, relay.peaks, each.peak, 2, (each.residue, name))
