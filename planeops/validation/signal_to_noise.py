"""Look in the spectra for the peaks that a shift list predicts. Validation judges the result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planeops.amides import NAMED
from planeops.errors import PlaneopsError
from planeops.offsets import commonest
from planeops.planes.plane import DETECTABLE
from planeops.planes.source import Source
from planeops.protein.referencing import nuclei_of
from planeops.protein.shifts import Atom, ShiftList
from planeops.spectra.experiments import WEAK

TOP_PPM = {"H": 0.02, "C": 0.2}  # how far from its shift a peak's top may be
CARBON_OFFSETS = np.linspace(-3.5, 3.5, 81)  # ppm by which two referencings may differ
AMPLE = 20.0  # signal-to-noise beyond which all peaks count alike, so that no few decide


def measure(
    shifts: ShiftList, spectra: Mapping[str, Source]
) -> tuple[dict[Atom, float], dict[Atom, float]]:
    """The `signal` and `sequential` of `validate`, for shifts on the spectra's scale.

    A shift is left out unless some spectrum should show it well, or does show it.
    """
    signal: dict[Atom, float] = {}
    sequential: dict[Atom, float] = {}

    def keep(heights: dict[Atom, float], atom: Atom, height: float) -> None:
        heights[atom] = max(heights.get(atom, 0.0), height)

    for source in spectra.values():
        for residue, trace in _traces(shifts, source):
            for atom in "HN":
                keep(signal, (residue, atom), float(trace.max()))
            for transfer in source.experiment.transfers:
                atom_there = residue + transfer.offset, transfer.atom
                ppm = shifts.get(*atom_there)
                if ppm is None or transfer.atom in "HN" or ppm not in source.axes[2]:
                    continue
                axis = source.axes[2]
                reach = max(TOP_PPM[transfer.atom[0]], abs(axis.step_ppm))
                height = float(trace[np.abs(axis.ppm - ppm) <= reach].max())
                two_protons = transfer.atom == "HA" and shifts.sequence.aa(atom_there[0]) == "G"
                if height > DETECTABLE or (abs(transfer.height) > WEAK and not two_protons):
                    keep(sequential if transfer.offset else signal, atom_there, height)
    return signal, sequential


def aligned(shifts: ShiftList, spectra: Mapping[str, Source]) -> tuple[ShiftList, dict[str, float]]:
    """A list from elsewhere, moved onto the spectra's scale, and the ppm added to each group."""
    offsets: dict[str, float] = {}

    def moved() -> ShiftList:
        ppm = {key: x + offsets.get(nuclei_of(key[1], x), 0) for key, x in shifts.ppm.items()}
        return replace(shifts, ppm=ppm)

    if not spectra:
        raise PlaneopsError("There are no spectra to check the shifts against. Give some.")
    plainest = min(spectra.values(), key=lambda s: (len(s.axes), len(s.experiment.transfers)))
    peaks = np.array([(p.H, p.N) for p in plainest.projection().peaks(fit=False)], float)
    found = commonest(shifts.array(("H", "N")), peaks.reshape(-1, 2), NAMED)
    offsets["H"], offsets["N"] = found[0].tolist()
    scores = {nuclei: np.zeros(len(CARBON_OFFSETS)) for nuclei in ("CA/CB", "C'")}
    for source in (each for each in spectra.values() if each.experiment.nucleus == "13C"):
        axis = source.axes[2]
        for residue, trace in _traces(moved(), source):
            for transfer in source.experiment.transfers:
                if (ppm := shifts.get(residue + transfer.offset, transfer.atom)) is not None:
                    points = (ppm + CARBON_OFFSETS - axis.first_ppm) / axis.step_ppm
                    heights = np.interp(points, range(len(trace)), trace)
                    scores[nuclei_of(transfer.atom, ppm)] += heights / max(heights.max(), AMPLE)
    offsets |= {k: float(CARBON_OFFSETS[s.argmax()]) for k, s in scores.items() if s.any()}
    return moved(), offsets


def _traces(shifts: ShiftList, source: Source) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """The magnitudes at each amide within the spectrum; a single one, if that is 2D."""
    source = source.around(amides := shifts.array(("H", "N")), width=0)
    for residue, (h, n) in zip(shifts.sequence.numbers, amides, strict=True):
        if np.isfinite(h + n):
            try:
                yield residue, np.abs(np.atleast_1d(source.trace(h, n)))
            except PlaneopsError:
                continue  # outside the window
