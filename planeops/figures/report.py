"""The report: one HTML file that opens offline, and says first what to look at."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import asdict
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Protocol

from planeops.assignment.side_chains.stage import SideChains
from planeops.certainty import CONFIDENT, SHOWN
from planeops.figures.connectivity import connectivity_map
from planeops.figures.hsqc import hsqc_figures
from planeops.figures.page import rendered
from planeops.figures.secondary import secondary_figure
from planeops.figures.side_chain_map import completeness_map, side_chain_tables
from planeops.figures.sketch import Sketch
from planeops.figures.strip_layout import WIDTH_PPM, rows_of, slots_of
from planeops.figures.strips import save_pages, strip_pages, strips_figure
from planeops.files import write_text
from planeops.forking import forked
from planeops.palette import STATUS_COLOURS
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
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Write the page, and in `figures/` beside it each figure in any of "pdf", "svg" and "png".

    `probability` and `remarks` are by residue. `sections` are further tables by title, each row a
    text or several cells. `aligned` is `shifts` on the scale of `data`, where that is another.
    `in_hsqc` is the same for the HSQC, where amides have moved in that. `corrections` is what
    calibration changed. `labelled` are the residues that should show an amide, if not all.
    `meanwhile` is done first, or while other cores draw.
    """
    path, probability, remarks = Path(path), probability or {}, remarks or {}
    positions, formats = aligned or shifts, list(figure_formats)
    shown, folder = positions.array(("H", "N")), path.parent / "figures"
    spectra = {
        k: each.around(shown, WIDTH_PPM) for k, each in (data.spectra if data else {}).items()
    }
    amides = labelled or amide_residues(shifts.sequence)
    unassigned = [n for n in amides if (n, "H") not in shifts.ppm]
    doubtful = [n for n, p in probability.items() if p < CONFIDENT and (n, "H") in shifts.ppm]
    guesses = [n for n in doubtful if probability[n] < SHOWN]
    likely = set(shifts.sequence.numbers) - set(guesses)
    doubts = [n for n in _looked_at(validation, probability, doubtful) if n in likely]
    named = side_chains if side_chains and side_chains.namer else None

    def overviews() -> dict[str, str]:
        hsqc = spectra["hsqc"].plane() if "hsqc" in spectra else None
        drawn = {
            **hsqc_figures((in_hsqc or positions).only(likely), validation, hsqc, doubtful),
            "connectivity": connectivity_map(validation, probability),
            "secondary-shifts": secondary_figure(validation.corrected, doubtful),
            **_strips(positions, probability, spectra, doubts[:MOST_STRIPS]),
            **({"side-chains": completeness_map(named, shifts.sequence)} if named else {}),
        }
        drawn = {name: each.stamped(simulated) for name, each in drawn.items()}
        if formats:
            _save(drawn, folder, formats)
        return {name: each.svg() for name, each in drawn.items()}

    def strips() -> dict[str, str]:
        slots = slots_of(positions, probability, shifts.sequence.numbers)
        drawn = strip_pages(slots, rows_of(spectra))
        if drawn and "pdf" in formats:
            save_pages(list(drawn.values()), folder / "strips.pdf", simulated)
        return {span: each.stamped(simulated).svg() for span, each in drawn.items()}

    with forked([strips, overviews]) as drawing:
        meanwhile()
        by_atom = side_chain_tables(named, shifts.sequence) if named else {}
        pages, figures = (done() for done in drawing)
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
        figures=figures,
        pages=pages,
        side_chains=by_atom,
        corrections=list(corrections),
        colours=STATUS_COLOURS,
        sections={title: rows for title, rows in tables.items() if rows},
        thresholds=asdict(validation.thresholds),
        warnings=[*warnings, *validation.warnings],
        simulated=simulated,
    )
    write_text(path, page)


def _save(figures: Mapping[str, Sketch], folder: Path, formats: list[str]) -> None:
    from planeops.figures.look import save_figures  # matplotlib is slow to import

    save_figures({name: each.figure() for name, each in figures.items()}, folder, formats)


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
) -> dict[str, Sketch]:
    """Those around each of some residues."""
    found, rows = {}, rows_of(spectra)
    for n in doubts if rows else ():
        slots = slots_of(positions, probability, range(n - 2, n + 3))
        if any(slot.amide for slot in slots):
            name = f"strips-{positions.sequence.label(n)}"
            found[name] = strips_figure(slots, rows, SMALL_INCHES)
    return found
