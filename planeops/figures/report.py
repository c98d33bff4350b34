"""The report: one HTML file that opens offline, and says first what to look at."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib.metadata import version
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Protocol

import jinja2
from matplotlib.figure import Figure

from planeops.figures.connectivity import connectivity_map
from planeops.figures.hsqc import hsqc_figures
from planeops.figures.look import STATUS_COLOURS, save_figures, svg
from planeops.figures.secondary import secondary_figure
from planeops.figures.strips import strips_figure
from planeops.files import write_text
from planeops.mapping.model.evidence import CONFIDENT
from planeops.planes.source import Source
from planeops.protein.shifts import BACKBONE, ShiftList
from planeops.validation import Validation
from planeops.validation.findings import STATUSES

MOST_SHOWN = 12  # residues at the top; the table has the rest
MOST_STRIPS = 6  # each takes about a tenth of a second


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
    warnings: Iterable[str] = (),
    simulated: bool = False,
    aligned: ShiftList | None = None,
    figure_formats: Iterable[str] = (),
) -> None:
    """Write the page, and in `figures/` beside it each figure in any of "pdf", "svg" and "png".

    `probability` and `remarks` are by residue. `sections` are further tables by title, each row a
    text or several cells. `aligned` is `shifts` on the scale of `data`, where that is another.
    """
    path, probability, remarks = Path(path), probability or {}, remarks or {}
    doubts = _doubts(shifts, validation, probability)
    spectra = data.spectra if data else {}
    figures = _figures(aligned or shifts, validation, probability, spectra, doubts[:MOST_STRIPS])
    tables = {
        title: [[row] if isinstance(row, str) else list(row) for row in rows]
        for title, rows in (sections or {}).items()
    }
    amides = [n for n in shifts.sequence.numbers[1:] if shifts.sequence.aa(n) != "P"]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files("planeops.figures").joinpath("report.html").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        shifts=shifts,
        sequence=shifts.sequence,
        validation=validation,
        probability=probability,
        remarks=remarks,
        doubts=doubts,
        most_shown=MOST_SHOWN,
        counts=Counter(validation.status(n) for n in {residue for residue, _ in shifts.ppm}),
        amides=len(amides),
        assigned=sum((n, "H") in shifts.ppm for n in amides),
        confident=sum(
            (n, "H") in shifts.ppm and probability.get(n, 0) >= CONFIDENT for n in amides
        ),
        least_confident=CONFIDENT,
        atoms=[a for a in (*BACKBONE, "HA") if any(shifts.get(n, a) for n, _ in shifts.ppm)],
        figures={name: svg(figure) for name, figure in figures.items()},
        colours=STATUS_COLOURS,
        sections={title: rows for title, rows in tables.items() if rows},
        thresholds=asdict(validation.thresholds),
        warnings=[*warnings, *validation.warnings],
        simulated=simulated,
        version=version("planeops"),
    )
    write_text(path, page)
    save_figures(figures, path.parent / "figures", figure_formats)


def _doubts(
    shifts: ShiftList, validation: Validation, probability: Mapping[int, float]
) -> list[int]:
    """The residues to look at, gravest first."""
    unsure = [n for n, p in probability.items() if p < CONFIDENT and (n, "H") in shifts.ppm]

    def gravity(residue: int) -> tuple[int, float, int, int]:
        rank = STATUSES.index(validation.status(residue))
        return -rank, probability.get(residue, 1), -len(validation.findings[residue]), residue

    return sorted({*validation.flagged, *unsure}, key=gravity)


def _figures(
    shifts: ShiftList,
    validation: Validation,
    probability: Mapping[int, float],
    spectra: Mapping[str, Source],
    doubts: list[int],
) -> dict[str, Figure]:
    figures = hsqc_figures(
        shifts, validation, spectra["hsqc"].plane() if "hsqc" in spectra else None
    )
    figures["connectivity"] = connectivity_map(validation, probability)
    figures["secondary-shifts"] = secondary_figure(validation.corrected)
    for residue in doubts:
        if strips := strips_figure(shifts, spectra, residue):
            figures[f"strips-{shifts.sequence.label(residue)}"] = strips
    return figures
