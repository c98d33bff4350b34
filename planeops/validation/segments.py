"""Segments of linked residues, and how uniquely they map (Moseley 2004, equation 3)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from planeops.protein.sequence import AMINO_ACIDS, Sequence
from planeops.protein.shifts import Atom, ShiftList
from planeops.validation.findings import Finding, Status, Thresholds
from planeops.validation.similarity import SimilarStretch

LINKING = ("CA", "CB", "C", "HA")
LARGEST_POWER = 300  # of ten, that a float holds


@dataclass(frozen=True)
class Segment:
    """`status` is the paper's: see `map_segments`."""

    residues: range
    likelihood: float
    ratio: float  # of `likelihood` to that at the best other place; infinite without one
    alternatives: tuple[int, ...]  # where else the segment could start, best first
    status: Status


def linkage(shifts: ShiftList, sequential: Mapping[Atom, float], least: float) -> dict[int, int]:
    """For each residue, how many of its shifts tie it to the next.

    A list does not say which peaks were seen. So a shift counts if the next residue has an amide
    to see it from, unless `sequential`, from the spectra, shows no peak there.
    """

    def ties(n: int, atom: str) -> bool:
        return shifts.get(n, atom) is not None and sequential.get((n, atom), least) >= least

    followed = (n for n in shifts.sequence.numbers if (n + 1, "H") in shifts.ppm)
    return {n: sum(ties(n, atom) for atom in LINKING) for n in followed}


def map_segments(
    shifts: ShiftList,
    types: Mapping[int, NDArray[np.float64]],
    links: Mapping[int, int],
    similar: list[SimilarStretch],
    thresholds: Thresholds,
) -> list[Segment]:
    """Cut the list at weak links, and try each segment at every place.

    A segment with alternatives is "misassigned" (possibly), until each of them is found to be
    taken by segments that are not. Then it is merely "suspicious".
    """
    sequence = shifts.sequence
    cuts = [n for n in sequence.numbers if links.get(n - 1, 0) < thresholds.linkage]
    runs = [range(*ends) for ends in pairwise([*cuts, sequence.numbers.stop])]
    twins = {stretch.residues.start: stretch for stretch in similar}
    typed = (run for run in runs if any(residue in types for residue in run))
    segments = [
        _mapped(run, sequence, types, twins.get(run.start), thresholds.ratio) for run in typed
    ]
    while True:
        taken = {n for each in segments if each.status != "misassigned" for n in each.residues}
        placed = [
            k
            for k, each in enumerate(segments)
            if each.status == "misassigned"
            and all(taken.intersection(range(n, n + len(each.residues))) for n in each.alternatives)
        ]
        if not placed:
            return segments
        for k in placed:
            segments[k] = replace(segments[k], status="suspicious")


def check_segments(sequence: Sequence, segments: list[Segment]) -> Iterator[Finding]:
    """That another place is open too shows no mistake, so it leaves a residue uncertain."""
    for segment in segments:
        if segment.status == "misassigned":
            other = sequence.label(segment.alternatives[0])
            size = len(segment.residues)
            what = "it is linked to no neighbour, and" if size == 1 else f"its segment of {size}"
            reason = f"{what} could also start at {other} (likelihood ratio {segment.ratio:.2g})"
            for residue in segment.residues:
                yield Finding(residue, "segment", "uncertain", reason)


def _mapped(
    run: range,
    sequence: Sequence,
    types: Mapping[int, NDArray[np.float64]],
    twin: SimilarStretch | None,
    unique: float,
) -> Segment:
    powers = np.zeros((len(run), len(AMINO_ACIDS) + 1))  # anything fits an unknown residue
    for k, residue in enumerate(run):
        if residue in types:
            powers[k, :-1] = np.log10(types[residue] / types[residue].max())
    places = sliding_window_view([AMINO_ACIDS.find(aa) for aa in sequence.letters], len(run))
    scores = powers[np.arange(len(run)), places].sum(axis=1)
    own = float(scores[run.start - sequence.first])
    scores[run.start - sequence.first] = -np.inf
    order = np.argsort(-scores, kind="stable")
    others = (order[own - scores[order] < np.log10(unique)] + sequence.first).tolist()
    if twin and len(twin.residues) >= len(run) and twin.other not in others:
        others.append(twin.other)
    lead = own - float(scores.max())
    ratio = 10**lead if lead < LARGEST_POWER else np.inf
    return Segment(run, 10**own, ratio, tuple(others), "misassigned" if others else "consistent")
