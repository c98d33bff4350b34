"""Every check of a shift list, after the Assignment Validation Software suite.

Moseley, Sahota and Montelione 2004, J Biomol NMR 28:341. The list is first corrected for
deuteration and referencing, so that either gives one warning and not a flag on every residue.

>>> from planeops.protein.sequence import Sequence
>>> validate(ShiftList(Sequence("GAS"), {(2, "CA"): 52.5, (2, "CB"): 63.8})).status(2)
'misassigned'
"""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import write_csv
from planeops.protein.expected import expect
from planeops.protein.referencing import Offset, fit_offsets, rereferenced
from planeops.protein.shifts import Atom, ShiftList
from planeops.validation.atoms import check_names, check_order, check_values
from planeops.validation.carbonyls import check_carbonyls
from planeops.validation.completeness import Completeness, completeness, overlaps
from planeops.validation.findings import DEFAULTS, FLAGGED, STATUSES, Finding, Status, Thresholds
from planeops.validation.placement import check_places, explained, place
from planeops.validation.residue_types import (
    aliphatic,
    check_types,
    possible_types,
    type_probabilities,
)
from planeops.validation.segments import Segment, check_segments, linkage, map_segments
from planeops.validation.signal import check_signal
from planeops.validation.similarity import SimilarStretch, degeneracy_lengths, similar_stretches
from planeops.validation.statistics import protonated


@dataclass(frozen=True, eq=False)
class Validation:
    """What the checks found. The mappings are by residue number."""

    corrected: ShiftList  # as checked: as if protonated, and without significant offsets
    findings: Mapping[int, tuple[Finding, ...]]  # gravest first
    possible_types: Mapping[int, str]  # likeliest first
    overlaps: Mapping[int, list[int]]
    offsets: tuple[Offset, ...]
    completeness: tuple[Completeness, ...]
    linkage: Mapping[int, int]  # to the next residue
    segments: list[Segment]
    similar: list[SimilarStretch]  # longest first
    degeneracy: Mapping[int, int]
    signal: Mapping[Atom, float]
    sequential: Mapping[Atom, float]
    deuteration: float
    thresholds: Thresholds

    def status(self, residue: int) -> Status:
        return self.findings[residue][0].status if self.findings[residue] else "consistent"

    def reason(self, residue: int) -> str:
        return "; ".join(finding.reason for finding in self.findings[residue])

    @property
    def flagged(self) -> list[int]:
        """The suspicious and the misassigned residues, in sequence order."""
        return [residue for residue in self.findings if self.status(residue) in FLAGGED]

    @property
    def warnings(self) -> list[str]:
        """What concerns the list as a whole."""
        found = [offset.advice for offset in self.offsets if offset.significant]
        if skipped := self.corrected.skipped:
            found.append(
                f"{len(skipped)} spin systems, such as {skipped[0]}, have no place in the "
                "sequence and were left out."
            )
        return found

    def save(self, path: str | PathLike[str]) -> None:
        """Write a CSV table with a row for each residue."""
        header = "residue", "aa", "status", "reason", "possible_types", "linkage", "degeneracy"
        extras = self.possible_types, self.linkage, self.degeneracy
        sequence = self.corrected.sequence
        rows = (
            (n, sequence.aa(n), self.status(n), self.reason(n), *(each.get(n) for each in extras))
            for n in sequence.numbers
        )
        write_csv(Path(path), header, rows)


def validate(
    shifts: ShiftList,
    *,
    deuteration: float = 0.0,
    thresholds: Thresholds = DEFAULTS,
    signal: Mapping[Atom, float] | None = None,
    sequential: Mapping[Atom, float] | None = None,
) -> Validation:
    """Check a list. `deuteration` is the fraction of carbon-bound protons replaced.

    `signal` holds the signal-to-noise ratios found in spectra at each shift, and `sequential`
    those found from the next residue's amide. A shift that could not be looked for is left out.
    """
    if not 0 <= deuteration <= 1:
        raise PlaneopsError(f"The deuteration is {deuteration:g}. Give a fraction from 0 to 1.")
    sequence, signal, sequential = shifts.sequence, signal or {}, sequential or {}
    expected = expect(sequence)
    corrected = protonated(shifts, deuteration)
    offsets = fit_offsets(corrected, expected)
    corrected = rereferenced(corrected, offsets)

    residues = corrected.by_residue()
    types = {n: type_probabilities(c) for n, own in residues.items() if (c := aliphatic(own))}
    placement = place(corrected, expected)
    usual = explained(corrected, expected, placement.context, thresholds.shift)
    links = linkage(corrected, sequential, thresholds.signal)
    similar = similar_stretches(sequence, thresholds.similarity)
    segments = map_segments(corrected, types, links, similar, thresholds)
    untyped = {n: "no CA or CB" if own else "no shifts" for n, own in residues.items()}
    findings = [
        *check_places(corrected, placement, thresholds.misplaced),
        *check_types(corrected, types, thresholds.types),
        *check_values(corrected, shifts, thresholds.shift, usual),
        *check_carbonyls(corrected, shifts, expected, placement.context, thresholds.carbonyl),
        *check_order(corrected, thresholds.order),
        *check_names(shifts),
        *check_signal(shifts, signal, sequential, thresholds.signal),
        *check_segments(sequence, segments),
        *(
            Finding(n, "type", "uncertain", reason)
            for n, reason in untyped.items()
            if n not in types
        ),
    ]
    return Validation(
        corrected=corrected,
        findings=_by_residue(findings, sequence.numbers),
        possible_types={n: possible_types(p, thresholds.types) for n, p in types.items()},
        overlaps=overlaps(shifts),
        offsets=offsets,
        completeness=completeness(shifts),
        linkage=links,
        segments=segments,
        similar=similar,
        degeneracy=degeneracy_lengths(similar),
        signal=signal,
        sequential=sequential,
        deuteration=deuteration,
        thresholds=thresholds,
    )


def _by_residue(findings: list[Finding], numbers: range) -> dict[int, tuple[Finding, ...]]:
    grouped: dict[int, tuple[Finding, ...]] = dict.fromkeys(numbers, ())
    for finding in sorted(dict.fromkeys(findings), key=lambda f: -STATUSES.index(f.status)):
        grouped[finding.residue] += (finding,)
    return grouped
