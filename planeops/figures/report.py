"""The report: one HTML file that opens offline, and says first what to look at."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Protocol

from matplotlib.figure import Figure

from planeops.assignment.side_chains.stage import SideChains
from planeops.certainty import CONFIDENT, SHOWN
from planeops.figures.connectivity import connectivity_map
from planeops.figures.hsqc import hsqc_figures
from planeops.figures.look import STATUS_COLOURS, save_figures, stamped, svg
from planeops.figures.page import rendered
from planeops.figures.secondary import secondary_figure
from planeops.figures.side_chains import completeness_map, side_chain_tables
from planeops.figures.strip_layout import rows_of, slots_of
from planeops.figures.strips import save_pages, strip_pages, strips_figure
from planeops.files import write_text
from planeops.planes.source import Source
from planeops.protein.sequence import amide_residues
from planeops.protein.shifts import BACKBONE, ShiftList
from planeops.validation import Validation
from planeops.validation.findings import STATUSES

MOST_STRIPS = 3  # residues that are shown with their own; the pages of strips have all
SMALL_INCHES = 4.6


class Spectra(Protocol):
    """Such as a `Dataset`."""

    @property
    def spectra(self) -> Mapping[str, Source]: ...


def write_report(
    path: str | PathLike[str],
    shifts: ShiftList,
    validation: Validation,
    *,
    probability: Mapping[int, float] | None = None,
    remarks: Mapping[int, str] | None = None,
    data: Spectra | None = None,
    sections: Mapping[str, Iterable[str | Iterable[object]]] | None = None,
    corrections: Iterable[str] = (),
    warnings: Iterable[str] = (),
    simulated: bool = False,
    aligned: ShiftList | None = None,
    side_chains: SideChains | None = None,
    in_hsqc: ShiftList | None = None,
    figure_formats: Iterable[str] = (),
    labelled: Collection[int] = (),
) -> None:
    """Write the page, and in `figures/` beside it each figure in any of "pdf", "svg" and "png".

    `probability` and `remarks` are by residue. `sections` are further tables by title, each row a
    text or several cells. `aligned` is `shifts` on the scale of `data`, where that is another.
    `in_hsqc` is the same for the HSQC, where amides have moved in that. `corrections` is what
    calibration changed. `labelled` are the residues that should show an amide, if not all.
    """
    path, probability, remarks = Path(path), probability or {}, remarks or {}
    positions, spectra = aligned or shifts, data.spectra if data else {}
    amides = labelled or amide_residues(shifts.sequence)
    unassigned = [n for n in amides if (n, "H") not in shifts.ppm]
    doubtful = [n for n, p in probability.items() if p < CONFIDENT and (n, "H") in shifts.ppm]
    guesses = [n for n in doubtful if probability[n] < SHOWN]
    likely = set(shifts.sequence.numbers) - set(guesses)
    doubts = [n for n in _looked_at(validation, probability, doubtful) if n in likely]
    hsqc = spectra["hsqc"].plane() if "hsqc" in spectra else None
    pages = strip_pages(slots_of(positions, probability, shifts.sequence.numbers), rows_of(spectra))
    figures = {
        **hsqc_figures((in_hsqc or positions).only(likely), validation, hsqc, doubtful),
        "connectivity": connectivity_map(validation, probability),
        "secondary-shifts": secondary_figure(validation.corrected, doubtful),
        **_strips(positions, probability, spectra, doubts[:MOST_STRIPS]),
    }
    by_atom = {}
    if side_chains and side_chains.namer:
        figures["side-chains"] = completeness_map(side_chains, shifts.sequence)
        by_atom = side_chain_tables(side_chains, shifts.sequence)
    tables = {
        title: [[row] if isinstance(row, str) else list(row) for row in rows]
        for title, rows in (sections or {}).items()
    }
    page = rendered(
        "report.html",
        shifts=shifts,
        sequence=shifts.sequence,
        validation=validation,
        probability=probability,
        remarks=remarks,
        doubts=doubts,
        doubtful=doubtful,
        guesses=guesses,
        least_shown=SHOWN,
        gaps=_gaps(unassigned),
        most_strips=MOST_STRIPS,
        counts=Counter(validation.status(n) for n in likely & {n for n, _ in shifts.ppm}),
        amides=len(amides),
        unassigned=len(unassigned),
        sure=len(set(amides) - {*unassigned, *doubtful}),
        least_confident=CONFIDENT,
        atoms=[a for a in (*BACKBONE, "HA") if any(shifts.get(n, a) for n, _ in shifts.ppm)],
        figures={name: svg(stamped(figure, simulated)) for name, figure in figures.items()},
        pages={span: svg(stamped(figure, simulated)) for span, figure in pages.items()},
        side_chains=by_atom,
        corrections=list(corrections),
        colours=STATUS_COLOURS,
        sections={title: rows for title, rows in tables.items() if rows},
        thresholds=asdict(validation.thresholds),
        warnings=[*warnings, *validation.warnings],
        simulated=simulated,
    )
    write_text(path, page)
    save_figures(figures, path.parent / "figures", formats := list(figure_formats))
    if pages and "pdf" in formats:
        save_pages(list(pages.values()), path.parent / "figures" / "strips.pdf", simulated)


def _looked_at(
    validation: Validation, probability: Mapping[int, float], doubtful: list[int]
) -> list[int]:
    """The flagged and the doubtful residues, gravest first."""

    def gravity(residue: int) -> tuple[int, float, int, int]:
        rank = STATUSES.index(validation.status(residue))
        return -rank, probability.get(residue, 1), -len(validation.findings[residue]), residue

    return sorted({*validation.flagged, *doubtful}, key=gravity)


def _gaps(unassigned: list[int]) -> list[list[int]]:
    return [[n for _, n in run] for _, run in groupby(enumerate(unassigned), lambda x: x[1] - x[0])]


def _strips(
    positions: ShiftList,
    probability: Mapping[int, float],
    spectra: Mapping[str, Source],
    doubts: list[int],
) -> dict[str, Figure]:
    """Those around each of some residues."""
    found, rows = {}, rows_of(spectra)
    for n in doubts if rows else ():
        slots = slots_of(positions, probability, range(n - 2, n + 3))
        if any(slot.amide for slot in slots):
            name = f"strips-{positions.sequence.label(n)}"
            found[name] = strips_figure(slots, rows, SMALL_INCHES)
    return found
