"""How well each assigned shift is known: the scatter of its peaks.

Of an atom with n peaks at x_j, whose shift is x,

    error^2 = (sum_j (x_j - x)^2 + usual^2) / max(n, 1)

`usual` is the median scatter of all such atoms that have several peaks, or the median error of a
peak's position if that is larger. So an atom with one peak, or with none of its own, gets what is
usual in these data. An error of referencing is not included.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import median, stdev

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
# shows it. Measured on simulated spectra with next to no noise and two or three points to a line.
SHARED_ERROR = 0.015

Sighting = tuple[Atom, float, float]  # how far a peak lies from the atom's shift, and its error


def shift_errors(
    positions: ShiftList,
    uses: Mapping[int, tuple[Use, ...]],
    systems: SpinSystems,
    side_chains: SideChains,
) -> dict[Atom, float]:
    """`positions` are where the 3D spectra have the atoms, and `uses` each amide's peaks."""
    gaps, errors = defaultdict[Atom, list[float]](list), defaultdict[str, list[float]](list)
    for atom, gap, sd in _sightings(positions, uses, systems, side_chains):
        gaps[atom].append(gap)
        errors[_kind(atom)].append(sd)
    if hsqc := systems.data.picked_spectra.get("hsqc"):
        for k, kind in enumerate("HN"):
            errors.setdefault(kind, hsqc.peaks.sd[:, k].tolist())
    usual = {}
    for kind, own in errors.items():
        several = [stdev(x) for a, x in gaps.items() if _kind(a) == kind and x[1:]]
        usual[kind] = max(median(several or [0.0]), median(own))
    return {
        atom: float(np.sqrt((np.square(x).sum() + usual[_kind(atom)] ** 2) / max(len(x), 1)))
        for atom in positions.ppm
        if _kind(atom) in usual
        for x in [gaps[atom]]
    }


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
            if k and np.isfinite(width := np.ptp(picked.window(k))):  # it may be aliased
                gap -= width * round(gap / width)
            yield atom, gap, float(np.hypot(peaks.sd[peak, k], SHARED_ERROR * peaks.width[k]))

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
