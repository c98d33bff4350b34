"""The calibration and the spin systems, made once and then taken from the cache."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from planeops import cache
from planeops.assignment.trial import confirmed
from planeops.calibration.dataset import Dataset, Fitted, fit_spectra
from planeops.mapping.knowledge.knowledge import Knowledge, of_shifts
from planeops.mapping.model.evidence import Evidence
from planeops.project.entry import Entry
from planeops.project.inventory import Inventory
from planeops.project.settings import KnowledgeSettings
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.spectrum import Spectrum
from planeops.systems.from_peaks import PeakSystems, from_peaks
from planeops.workers import Progress


def calibration(
    inventory: Inventory, knowledge: Knowledge, progress: Progress
) -> tuple[Dataset, Callable[[Dataset, Progress], PeakSystems]]:
    """The calibrated spectra, and what finds their spin systems.

    Of the user's knowledge, both depend only on what it says of the shifts to expect.
    """
    contents, knowledge = [*map(_content, inventory.entries)], of_shifts(knowledge)
    # What is said of other files changes with them, as when results are written beside the spectra.
    fitted = fit_spectra(replace(inventory, notes=(), warnings=()), progress)
    settings = replace(inventory.settings, knowledge=KnowledgeSettings())
    given = replace(fitted.inventory, entries=(), settings=settings), contents, knowledge

    def entry(stage: str) -> Path | None:
        return None if None in contents else cache.entry(stage, *given)

    make, known = partial(confirmed, fitted, knowledge, progress), _parts(fitted)
    data = cache.kept(entry("calibration"), make, known)
    notes, warnings = inventory.notes + data.notes, inventory.warnings + data.warnings
    data = replace(data, notes=notes, warnings=warnings)

    def find_systems(_: Dataset, progress: Progress) -> PeakSystems:
        picked = data.picked_spectra.values()
        held = [part for each in picked for part in (each, each.source, each.residual) if part]
        make, parts = partial(_systems, data, progress), [*known, data, data.expected, *held]
        systems, evidence = cache.kept(entry("spin systems"), make, parts)
        vars(systems)["evidence"] = evidence  # or it would work that out again
        return systems

    return data, find_systems


def _systems(data: Dataset, progress: Progress) -> tuple[PeakSystems, Evidence]:
    systems = from_peaks(data, progress)
    return systems, systems.evidence


def _content(entry: Entry) -> object:
    """All that an entry says; None for a spectrum that is in no file."""
    if not isinstance(entry.content, Spectrum):
        return entry
    state = entry.content.state()
    return state and vars(entry) | {"content": state}


def _parts(fitted: Fitted) -> list[object]:
    """What every run has before it calibrates."""
    parts: list[object] = [
        fitted.inventory.sequence,
        fitted.inventory.settings,
        *CATALOGUE.values(),
    ]
    for picked in fitted.spectra:
        parts.append(picked.entry)
        if picked.source:
            parts += picked.source.spectrum, picked.source.spectrum.points, picked.residual
    return parts
