"""Assigned peak lists, each on its spectrum's own scale and in its stored order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from planeops.assignment.result import AssignedProtein
from planeops.assignment.side_chains.labels import labelled_peaks
from planeops.assignment.side_chains.stage import SideChains
from planeops.calibration.picked import PickedSpectrum
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.protein.atoms import resolve
from planeops.protein.shifts import Atom, ShiftList


def predicted_list(picked: PickedSpectrum, ppm: Mapping[Atom, float]) -> PeakList:
    """An experiment's strong peaks, where the shifts put them."""
    return _as_recorded(picked, _predicted(picked, ppm), ppm)


def _predicted(picked: PickedSpectrum, ppm: Mapping[Atom, float]) -> Iterator[AssignedPeak]:
    experiment = picked.experiment
    strong = [t for t in experiment.transfers if experiment.shows(t.atom, t.offset)]
    for n in sorted({residue for residue, _ in ppm}):
        amide: tuple[Atom, ...] = (n, "H"), (n, "N")
        peaks = [(*amide, (n + t.offset, t.atom)) for t in strong]
        for atoms in peaks if experiment.nucleus else [amide]:
            if all(atom in ppm for atom in atoms):
                yield AssignedPeak(tuple(ppm[atom] for atom in atoms), atoms)


def fitted_lists(result: AssignedProtein, positions: ShiftList) -> Iterator[PeakList]:
    """The peaks that an assignment rests on, where they were found; and for a shift that the user
    has set where there is none, the place of its peaks.
    """
    uses = [(n, *use) for n, residue in result.residues.items() for use in residue.peaks]
    for name, ownership in result.systems.spectra.items():
        picked, peaks = ownership.picked, []
        if picked.experiment.relayed:
            continue  # among the `side_chain_lists`
        for n, _, k, peak in (use for use in uses if use[1] == name):
            transfer = picked.experiment.transfers[k]
            atoms = (n, "H"), (n, "N"), (n + transfer.offset, transfer.atom)
            height = float(picked.recorded.height[peak])
            known = height if np.isfinite(height) else None
            peaks.append(AssignedPeak(tuple(ownership.peaks.ppm[peak]), atoms, known, id=peak))
        found = {peak.atoms for peak in peaks}
        predicted = (peak for peak in _predicted(picked, positions.ppm) if peak.atoms not in found)
        peaks += [peak for peak in predicted if peak.atoms[2] in (result.by_hand or {})]
        yield _as_recorded(picked, peaks, positions.ppm)


def side_chain_lists(side_chains: SideChains, positions: ShiftList) -> Iterator[PeakList]:
    """A peak that several atoms share has an assignment for each."""
    labelled = list(labelled_peaks(side_chains, positions.sequence.numbers))
    for relay in side_chains.namer.relays if side_chains.namer else ():
        peaks = []
        for each in (each for each in labelled if each.relay is relay):
            n, aa = each.residue - relay.offset, positions.sequence.aa(each.residue)
            height = float(relay.picked.recorded.height[each.peak])
            ppm, known = tuple(relay.peaks.ppm[each.peak]), height if np.isfinite(height) else None
            thirds: list[Atom | None] = [
                (each.residue, resolve(aa, shift.atom)[0]) for shift in each.shifts
            ]
            named = (((n, "H"), (n, "N"), third) for third in thirds or [None])
            peaks += [AssignedPeak(ppm, atoms, known, id=each.peak) for atoms in named]
        yield _as_recorded(relay.picked, peaks, positions.ppm)


def _as_recorded(
    picked: PickedSpectrum, peaks: Iterable[AssignedPeak], shifts: Mapping[Atom, float]
) -> PeakList:
    """From the shared scale, and the order H, N, third."""
    nuclei = picked.experiment.nuclei
    order = np.argsort(picked.source.order).tolist() if picked.source else range(len(nuclei))

    def stored(values: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(values[k] for k in order)

    listed = []
    for peak in peaks:
        ppm = picked.in_file(np.array(peak.ppm)).tolist()
        near = [shifts.get(atom) if atom else None for atom in peak.atoms]
        absolute = [_unaliased(peak.ppm[k], x, picked.window(k)) for k, x in enumerate(near)]
        atoms = stored(peak.atoms)
        listed.append(replace(peak, ppm=stored(ppm), atoms=atoms, absolute=stored(absolute)))
    source = picked.source and replace(picked.source, calibration=picked.calibration)
    axes = stored(source.axes) if source else ()
    aliases = stored([False, bool(picked.calibration.aliased_sign), True])
    aliasing = tuple(k for k, does in enumerate(aliases) if does)
    return PeakList(picked.experiment.name, stored(nuclei), tuple(listed), axes, aliasing)


def _unaliased(ppm: float, shift: float | None, window: tuple[float, float]) -> float:
    """Of all that a peak may be an alias of, that which is nearest to its atom's shift."""
    width = window[1] - window[0]
    folds = round((shift - ppm) / width) if shift is not None else 0
    return float(ppm + folds * width if folds else ppm)
