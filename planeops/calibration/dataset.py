"""A sequence and its experiments: each identified, corrected, and on one ppm scale."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from planeops.calibration import referencing, trosy
from planeops.calibration.choice import Choice, choose
from planeops.calibration.content import IdentifiedSpectrum, judge
from planeops.calibration.picked import PickedSpectrum, pick
from planeops.calibration.registration import registered
from planeops.calibration.signs import with_signs
from planeops.calibration.typical import Typical
from planeops.errors import PlaneopsError
from planeops.planes.source import Calibration, Source
from planeops.project.entry import Entry
from planeops.project.inventory import Inventory
from planeops.project.settings import Settings
from planeops.protein.coil import Conditions
from planeops.protein.expected import Expected, expect
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.spectra.experiments import CATALOGUE
from planeops.workers import Progress, in_parallel, silent


@dataclass(frozen=True, eq=False)
class Dataset:
    folder: Path
    sequence: Sequence
    settings: Settings
    picked_spectra: Mapping[str, PickedSpectrum]
    disordered: bool
    carbon_offsets: Mapping[str, float] = field(default_factory=dict)  # ppm added, by carbons
    corrections: tuple[str, ...] = ()  # what was wrong with a name or an axis
    notes: tuple[str, ...] = ()  # what was passed over
    warnings: tuple[str, ...] = ()

    @cached_property
    def spectra(self) -> dict[str, Source]:
        picked = self.picked_spectra.items()
        return {k: replace(p.source, calibration=p.calibration) for k, p in picked if p.source}

    @property
    def reference(self) -> PickedSpectrum:
        """That which sets the scale of H and N: the HSQC, if there is one."""
        return next(iter(self.picked_spectra.values()))

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.settings.deuterated, self.settings.temperature, self.settings.ph)

    @cached_property
    def expected(self) -> Expected:
        return expect(self.sequence, self.conditions, disordered=self.disordered)

    @cached_property
    def trosy(self) -> tuple[tuple[float, float], str | None]:
        """The ppm that turn a peak's H and N into chemical shifts, and that in words."""
        if not self.picked_spectra:
            return (0.0, 0.0), None
        return trosy.correction(self.picked_spectra, self.settings)

    def chemical_shifts(self, positions: ShiftList) -> ShiftList:
        """They differ from the positions of TROSY peaks."""
        added = dict(zip("HN", self.trosy[0], strict=True))
        ppm = {key: x + added.get(key[1], 0) for key, x in positions.ppm.items()}
        return replace(positions, ppm=ppm)


def calibrate(inventory: Inventory, progress: Progress = silent) -> Dataset:
    """Fit every spectrum, identify it by its peaks, and put all on one scale.

    >>> from planeops.project.inventory import find
    >>> list(calibrate(find("example")).spectra)
    ['hsqc', 'hnco', 'hncaco', 'hncacb', 'cbcaconh']
    """
    settings = inventory.settings
    data = Dataset(inventory.folder, inventory.sequence, settings, {}, False)
    files, notes = _picked(inventory, progress)
    choice = _chosen(files, data, progress)
    notes += choice.notes
    if not choice.files:
        raise PlaneopsError(
            f"{inventory.folder} holds no spectrum that can be used."
            + "".join(f"\n  {reason}" for reason in (*choice.warnings, *notes)[:10])
        )
    spectra = {
        name: with_signs(replace(file.picked, calibration=Calibration()), settings.of(name).sign)
        for name, file in choice.files.items()
    }
    spectra, warnings = registered(spectra, settings)
    corrected = [text for name in spectra for text in choice.files[name].corrections]
    data = replace(
        data,
        picked_spectra=spectra,
        corrections=(*choice.renamed, *corrected),
        notes=(*inventory.notes, *notes),
        warnings=(*inventory.warnings, *choice.warnings, *warnings),
    )
    data = replace(data, disordered=_is_disordered(data))
    spectra, added = referencing.referenced(spectra, data.expected, settings)
    return replace(data, picked_spectra=spectra, carbon_offsets=added)


def _picked(inventory: Inventory, progress: Progress) -> tuple[list[IdentifiedSpectrum], list[str]]:
    """A fault in a file that is named for an experiment is an error, and in any other a note."""
    settings = inventory.settings

    def attempt(entry: Entry) -> IdentifiedSpectrum | str:
        try:
            return IdentifiedSpectrum(pick(entry, settings.of(entry.named)), settings)
        except PlaneopsError as error:
            if entry.plausible:
                raise
            return f"Not used: {error}"

    def work(entry: Entry) -> int:
        return len(CATALOGUE[entry.named].transfers) if entry.named else len(entry.nucleus or "")

    longest_first = sorted(inventory.entries, key=work, reverse=True)
    done = in_parallel(attempt, longest_first, "Fitting the spectra", progress)
    found = [done[longest_first.index(entry)] for entry in inventory.entries]
    notes = [each for each in found if isinstance(each, str)]
    return [each for each in found if not isinstance(each, str)], notes


def _chosen(files: list[IdentifiedSpectrum], data: Dataset, progress: Progress) -> Choice:
    if not files:
        return Choice()
    # Helices too keep amide protons close together, so a narrow HSQC leaves both open.
    narrow = referencing.is_disordered(referencing.backbone_protons(files[0].picked))
    states = [replace(data, disordered=each).expected for each in {False, narrow}]
    expected = replace(states[0], states=np.mean([each.states for each in states], axis=0))
    judge(files, Typical(data.sequence, expected), progress)
    return choose(files)


def _is_disordered(data: Dataset) -> bool:
    if data.settings.disordered is not None:
        return data.settings.disordered
    both = (replace(data, disordered=each).expected for each in (True, False))
    narrow = referencing.is_disordered(referencing.backbone_protons(data.reference))
    return narrow and referencing.carbons_are_coil(data.picked_spectra, *both)
