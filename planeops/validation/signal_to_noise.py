"""Look in the spectra for the peaks that a shift list predicts. Validation judges the result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planeops.errors import PlaneopsError
from planeops.planes.plane import DETECTABLE
from planeops.planes.source import Source
from planeops.protein.shifts import Atom, ShiftList
from planeops.spectra.axis import Axis
from planeops.spectra.experiments import WEAK
from planeops.validation.referencing import nuclei_of

# By element: how far from its shift a peak's top may be, and how far two referencings may differ.
REACH_PPM = {"H": 0.02, "N": 0.2, "C": 0.2}
SEARCH_PPM = {"H": 0.2, "N": 2.0, "C": 3.5}
STEPS = 81  # of each search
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
                reach = max(REACH_PPM[transfer.atom[0]], abs(axis.step_ppm))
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
    offsets["H"], offsets["N"] = _amide_offsets(shifts, min(spectra.values(), key=_cost))
    tried, scores = _steps("C"), {"CA/CB": np.zeros(STEPS), "C'": np.zeros(STEPS)}
    for source in (each for each in spectra.values() if each.experiment.nucleus == "13C"):
        for residue, trace in _traces(moved(), source):
            for transfer in source.experiment.transfers:
                if (ppm := shifts.get(residue + transfer.offset, transfer.atom)) is not None:
                    heights = np.interp(
                        _points(source.axes[2], ppm + tried), range(len(trace)), trace
                    )
                    scores[nuclei_of(transfer.atom, ppm)] += _capped(heights)
    offsets |= {nuclei: float(tried[s.argmax()]) for nuclei, s in scores.items() if s.any()}
    return moved(), offsets


def _amide_offsets(shifts: ShiftList, source: Source) -> tuple[float, float]:
    if len(source.axes) == 2:
        plane = source.plane()
    else:
        third = {"13C": "C", "15N": "N2", "1H": "H2"}[source.axes[2].nucleus]
        plane = source.plane(**{third: source.axes[2].limits})
    scores = np.zeros((STEPS, STEPS))
    for h, n in shifts.array(("H", "N")):
        if np.isfinite(h + n):
            around = [
                replace(axis, size=STEPS, first_ppm=ppm - width, step_ppm=2 * width / (STEPS - 1))
                for axis, ppm, width in zip(
                    plane.axes, (n, h), (SEARCH_PPM["N"], SEARCH_PPM["H"]), strict=True
                )
            ]
            scores += _capped(np.abs(plane.on((around[0], around[1])).values) / plane.noise)
    if not scores.any():
        return 0.0, 0.0
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    return float(_steps("H")[column]), float(_steps("N")[row])


def _traces(shifts: ShiftList, source: Source) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """The magnitudes at each amide within the spectrum; a single one, if that is 2D."""
    source = source.in_memory()  # a trace runs across every plane of the file
    for residue, (h, n) in zip(shifts.sequence.numbers, shifts.array(("H", "N")), strict=True):
        if np.isfinite(h + n):
            try:
                yield residue, np.abs(np.atleast_1d(source.trace(h, n)))
            except PlaneopsError:
                continue  # outside the window


def _cost(source: Source) -> tuple[int, int]:
    """Least for the spectrum that shows the amides most plainly."""
    return len(source.axes), len(source.experiment.transfers)


def _steps(element: str) -> NDArray[np.float64]:
    return np.linspace(-SEARCH_PPM[element], SEARCH_PPM[element], STEPS)


def _points(axis: Axis, ppm: NDArray[np.float64]) -> NDArray[np.float64]:
    return (ppm - axis.first_ppm) / axis.step_ppm


def _capped(heights: NDArray[np.floating]) -> NDArray[np.floating]:
    return heights / max(heights.max(), AMPLE)
