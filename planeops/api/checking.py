"""Validation of anyone's shift list, against spectra where they are at hand."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planeops import validation
from planeops.palette import FORMATS
from planeops.planes.source import Source
from planeops.project.output_folder import one_run
from planeops.protein.shifts import ShiftList
from planeops.validation.findings import DEFAULTS, Thresholds
from planeops.validation.signal_to_noise import aligned, measure
from planeops.validation.suite import Validation

if TYPE_CHECKING:
    from planeops.api.data import Data
    from planeops.calibration.dataset import Dataset


def validate(
    shifts: ShiftList,
    data: "Data | None" = None,
    *,
    deuteration: float | None = None,
    thresholds: Thresholds = DEFAULTS,
) -> Validation:
    """Check a list, and with `data` also whether each shift has its peaks.

    `deuteration` is the fraction of carbon-bound protons replaced; by default, as `data` has it.
    """
    return _checked(shifts, data, deuteration, thresholds)[0]


def validate_positions(
    positions: ShiftList, dataset: "Dataset", spectra: Mapping[str, Source]
) -> Validation:
    """Of an assignment that was made on these spectra."""
    signal, sequential = measure(positions, spectra)
    shifts, deuteration = dataset.chemical_shifts(positions), float(dataset.settings.deuterated)
    return validation.validate(
        shifts, deuteration=deuteration, signal=signal, sequential=sequential
    )


def write_checked(
    shifts: ShiftList,
    source: Path,
    data: "Data | None",
    deuteration: float | None,
    thresholds: Thresholds,
    folder: Path,
    figures: bool,
) -> Validation:
    """The files of `planeops validate`."""
    from planeops.figures.report import write_report

    result, on_spectra, offsets = _checked(shifts, data, deuteration, thresholds)
    dataset = _dataset(data)
    spectra = dataset.spectra if dataset else {}
    added = [(nuclei, f"{ppm:+.3f} ppm") for nuclei, ppm in offsets.items()]
    sections: dict[str, list[Any]] = {
        "Inputs": [("shifts", source), *((k, each.spectrum.path) for k, each in spectra.items())],
        "Added to the shifts to meet the spectra": added,
    }
    with one_run(folder, "validate") as run:
        result.save(run.scratch / "validation.csv")
        write_report(
            run.scratch / "report.html",
            shifts,
            result,
            data=dataset,
            corrections=dataset.corrections if dataset else (),
            aligned=on_spectra,
            simulated=bool(data and data.simulated),
            sections=sections,
            figure_formats=FORMATS if figures else (),
        )
    return result


def _checked(
    shifts: ShiftList, data: "Data | None", deuteration: float | None, thresholds: Thresholds
) -> tuple[Validation, ShiftList, dict[str, float]]:
    """Also the shifts on the spectra's scale, and what was added to bring them there."""
    dataset = _dataset(data)
    spectra = dataset.spectra if dataset else {}
    on_spectra, offsets = aligned(shifts, spectra) if data else (shifts, {})
    signal, sequential = measure(on_spectra, spectra)
    if deuteration is None:
        deuteration = float(bool(dataset and dataset.settings.deuterated))
    result = validation.validate(
        shifts, deuteration=deuteration, thresholds=thresholds, signal=signal, sequential=sequential
    )
    return result, on_spectra, offsets


def _dataset(data: "Data | None") -> "Dataset | None":
    if not data:
        return None
    from planeops.api.data import sample_of  # slow to import, and a list alone does without it

    return sample_of(data).dataset
