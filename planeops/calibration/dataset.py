"""A sequence and its experiments: each identified, corrected, and on one ppm scale."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from planeops import cache, forking
from planeops.calibration import referencing, trosy
from planeops.calibration.choice import Choice, choose
from planeops.calibration.content import IdentifiedSpectrum, judge
from planeops.calibration.findings import Finding
from planeops.calibration.picked import PickedSpectrum, is_new, pick
from planeops.calibration.registration import registered
from planeops.calibration.signs import with_signs
from planeops.calibration.typical import Typical
from planeops.errors import PlaneopsError
from planeops.peaks.fitting import load_libraries
from planeops.planes.source import Calibration, Source
from planeops.project.entry import Entry
from planeops.project.inventory import Inventory
from planeops.project.settings import Settings
from planeops.protein.coil import Conditions
from planeops.protein.expected import Expected, expect
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.spectra.arriving import arriving
from planeops.spectra.experiments import CATALOGUE
from planeops.workers import Progress, in_parallel, silent

FITTING = "Fitting the spectra"


@dataclass(frozen=True, eq=False)
class Dataset:
    folder: Path
    sequence: Sequence
    settings: Settings
    picked_spectra: Mapping[str, PickedSpectrum]
    disordered: bool
    findings: tuple[Finding, ...] = ()  # what was wrong with a name or an axis
    # By the keys of `referencing.CARBONS`: the ppm that the files read too high, and those added.
    carbon_errors: Mapping[str, float] = field(default_factory=dict)
    carbon_offsets: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what was passed over
    warnings: tuple[str, ...] = ()

    @cached_property
    def spectra(self) -> dict[str, Source]:
        picked = self.picked_spectra.items()
        return {k: replace(p.source, calibration=p.calibration) for k, p in picked if p.source}

    @cached_property
    def in_memory(self) -> dict[str, Source]:
        return {name: source.in_memory() for name, source in self.spectra.items()}

    def read_meanwhile(self) -> None:
        """`in_memory` is then there at once, though slower until a thread has read the files."""
        if "in_memory" not in vars(self):
            sources = self.spectra.items()
            arrivals = zip(sources, arriving([each.spectrum for _, each in sources]), strict=True)
            vars(self)["in_memory"] = {
                name: replace(source, spectrum=replace(source.spectrum, points=points))
                for (name, source), points in arrivals
            }

    @property
    def corrections(self) -> tuple[str, ...]:
        return *referencing.in_words(self.carbon_offsets), *map(str, self.findings)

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

    def rereferenced(self, errors: Mapping[str, float], structure_known: bool) -> "Dataset":
        """With those errors of the carbon reference corrected that are beyond doubt."""
        spectra, given = self.picked_spectra, self.settings.carbon_correction
        offsets = referencing.worth_adding(errors, spectra, len(self.sequence), structure_known)
        offsets = offsets if given is None else dict.fromkeys(errors if given else (), given)
        moves = {k: offsets.get(k, 0) - self.carbon_offsets.get(k, 0) for k in referencing.CARBONS}
        spectra = referencing.moved(spectra, moves, self.settings)
        return replace(self, picked_spectra=spectra, carbon_errors=errors, carbon_offsets=offsets)

    def chemical_shifts(self, positions: ShiftList) -> ShiftList:
        """They differ from the positions of TROSY peaks."""
        added = dict(zip("HN", self.trosy[0], strict=True))
        ppm = {key: x + added.get(key[1], 0) for key, x in positions.ppm.items()}
        return replace(positions, ppm=ppm)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A folder's files with their peaks, before any is judged."""

    inventory: Inventory
    spectra: tuple[PickedSpectrum, ...]
    notes: tuple[str, ...]


def calibrated(
    fitted: Fitted, barred: frozenset[str] = frozenset(), progress: Progress = silent
) -> Dataset:
    """Identify each spectrum by its peaks, and put all on one scale.

    Every correction that they suggest is made, unless its subject is `barred`.

    >>> from planeops.project.inventory import find
    >>> list(calibrated(fit_spectra(find("example"))).spectra)
    ['hsqc', 'hnco', 'hncaco', 'hncacb', 'cbcaconh']
    """
    inventory, settings = fitted.inventory, fitted.inventory.settings
    data = Dataset(inventory.folder, inventory.sequence, settings, {}, False)
    files = [IdentifiedSpectrum(picked, settings, barred) for picked in fitted.spectra]
    choice = _chosen(files, data, progress)
    notes = [*fitted.notes, *choice.notes]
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
    corrected = [each for name in spectra for each in choice.files[name].findings]
    data = replace(
        data,
        picked_spectra=spectra,
        findings=(*choice.renamed, *corrected),
        notes=(*inventory.notes, *notes),
        warnings=(*inventory.warnings, *choice.warnings, *warnings),
    )
    data = replace(data, disordered=_is_disordered(data))
    errors = referencing.pooled_errors(spectra, data.expected)
    return data.rereferenced(errors, structure_known=True)


def fit_spectra(inventory: Inventory, progress: Progress = silent) -> Fitted:
    """A fault in a file that is named for an experiment is an error, and in any other a note."""
    settings = inventory.settings

    def attempt(entry: Entry) -> PickedSpectrum | str:
        try:
            return pick(entry, settings.of(entry.named))
        except PlaneopsError as error:
            if entry.plausible:
                raise
            return f"Not used: {error}"

    def work(entry: Entry) -> int:
        return len(CATALOGUE[entry.named].transfers) if entry.named else len(entry.nucleus or "")

    longest_first = sorted(inventory.entries, key=work, reverse=True)
    if forking.allowed() and cache.writable():
        # Copies leave their fits in the cache. What they do not get done is done below.
        new = [entry for entry in longest_first if is_new(entry, settings.of(entry.named))]
        if new:
            load_libraries()
            with suppress(*forking.FAILURES):
                in_parallel(lambda e: bool(attempt(e)), new, FITTING, progress, forking.in_copies)
    done = in_parallel(attempt, longest_first, FITTING, progress)
    found = [done[longest_first.index(entry)] for entry in inventory.entries]
    notes = tuple(each for each in found if isinstance(each, str))
    return Fitted(inventory, tuple(each for each in found if not isinstance(each, str)), notes)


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
