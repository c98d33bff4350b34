"""One protein's calibrated spectra, what its user knows, and its spin systems."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planeops.amides import Amides
from planeops.assignment.cached import calibration
from planeops.assignment.side_chains.residue_types import typed
from planeops.calibration.dataset import Dataset
from planeops.calibration.referencing import is_disordered
from planeops.errors import PlaneopsError
from planeops.exchange.spin_systems import read_spin_systems
from planeops.mapping.knowledge.knowledge import Knowledge, expected_with, informed, located
from planeops.mapping.model.evidence import Evidence, check_size
from planeops.notes import noting
from planeops.planes.source import Source
from planeops.project.inventory import Inventory
from planeops.project.knowledge import read_knowledge
from planeops.project.sequence_files import no_sequence
from planeops.project.unused import not_used
from planeops.protein.expected import Expected
from planeops.protein.sequence import STAND_IN, amide_residues
from planeops.spectra.experiments import Experiment, Transfer
from planeops.systems.from_hsqc import from_hsqc
from planeops.systems.from_peaks import from_peaks
from planeops.systems.from_table import with_doubts
from planeops.systems.linkable import shows_carbons, unlinkable
from planeops.systems.spin_systems import SpinSystems, TableSystems
from planeops.walk.linker import Linker
from planeops.workers import Progress, silent


@dataclass(frozen=True, eq=False)
class Sample:
    """The value that every later stage takes. Spin systems are found when they are first needed."""

    dataset: Dataset
    knowledge: Knowledge
    experiments: tuple[Experiment, ...]  # a table counts as one, by its columns
    find_systems: Callable[[Dataset, Progress], SpinSystems] = from_peaks
    progress: Progress = silent
    _found: list[SpinSystems] = field(default_factory=list, init=False)

    def systems(self, progress: Progress = silent) -> SpinSystems:
        """Unless `progress` listens, the sample's own is told."""
        if not self._found:
            told = self.progress if progress is silent else progress
            self._found.append(self.find_systems(self.dataset, told))
        return self._found[0]

    @property
    def spectra(self) -> Mapping[str, Source]:
        """By experiment, on one ppm scale, and in memory."""
        return self.dataset.in_memory

    @cached_property
    def linker(self) -> Linker:
        hnn, systems = self.dataset.picked_spectra.get("hnn"), self.systems()
        return Linker(self.evidence, systems.amides.backbone, hnn, systems.scatter)

    @cached_property
    def stated(self) -> Knowledge:
        """The knowledge, with the amides that its positions mean."""
        return located(self.knowledge, self.systems().amides.backbone)

    @cached_property
    def expected(self) -> Expected:
        data = self.dataset
        return expected_with(data.sequence, data.conditions, data.disordered, self.knowledge)

    @cached_property
    def labelled(self) -> list[int]:
        """The residues that should show an amide."""
        stated = set(self.knowledge.labelled or self.dataset.sequence.numbers)
        return [n for n in amide_residues(self.dataset.sequence) if n in stated]

    @property
    def evidence(self) -> Evidence:
        found = replace(self.systems().evidence, expected=self.expected)
        check_size(len(found.sequence), len(found.systems))
        return informed(typed(found, self.systems()), self.stated)

    def knowing(self, more: Knowledge | None) -> "Sample":
        """With more knowledge, and the same spin systems."""
        return self.knowing_only(self.knowledge | more) if more else self

    def knowing_only(self, knowledge: Knowledge) -> "Sample":
        return replace(self, knowledge=knowledge, find_systems=lambda _, told: self.systems(told))

    def with_amides(self, amides: Amides) -> "Sample":
        """With the spin systems of a later amide table."""
        return replace(self, find_systems=lambda _, told: self.systems(told).with_amides(amides))

    def check_sequence(self) -> None:
        if self.dataset.sequence is STAND_IN:
            raise no_sequence(self.dataset.folder)

    def check_linkable(self) -> None:
        if fault := unlinkable(self.experiments):
            raise PlaneopsError(fault)


def open_sample(inventory: Inventory, progress: Progress = silent) -> Sample:
    """Spectra, peak lists and a table of spin systems all enter here."""
    path = inventory.spin_systems
    with noting(aside=True) as said:
        knowledge = read_knowledge(inventory)
        if path and any(entry.nucleus and entry.plausible for entry in inventory.entries):
            not_used(path, "there are 3D spectra or lists.")
            path = None
        rows = read_spin_systems(path) if path else ()
        for entry in (entry for entry in inventory.entries if path and entry.is_list):
            not_used(entry.label, "there is a table of spin systems.")
    inventory = inventory.told(said)
    if not path:
        data, find_systems = calibration(inventory, knowledge, progress)
        experiments = tuple(picked.experiment for picked in data.picked_spectra.values())
        if "hsqc" in data.picked_spectra and not shows_carbons(experiments):
            return Sample(data, knowledge, experiments, lambda data, _: from_hsqc(data))
        return Sample(data, knowledge, experiments, find_systems, progress)
    letters = inventory.sequence.letters
    check_size(len(letters), len(rows))
    given = [row.hypotheses[0] for row in rows]
    columns = {Transfer(atom, 0) for each in given for atom in each.own}
    columns |= {Transfer(atom, -1) for each in given for atom in each.before}
    as_experiment = Experiment("table", f"the columns of {path.name}", None, tuple(columns))
    table = with_doubts(rows, letters.count("G") / len(letters))
    data = _around_table(inventory, np.array([row.H for row in rows]), progress)
    return Sample(data, knowledge, (as_experiment,), lambda data, _: TableSystems.of(data, table))


def _around_table(inventory: Inventory, protons: np.ndarray, progress: Progress) -> Dataset:
    """With the HSQC, if there is one, to show the spin systems on."""
    settings = inventory.settings
    disordered = is_disordered(protons) if settings.disordered is None else settings.disordered
    if entries := tuple(entry for entry in inventory.entries if not entry.is_list):
        data, _ = calibration(replace(inventory, entries=entries), Knowledge(), progress)
        return replace(data, disordered=disordered)
    data = Dataset(inventory.folder, inventory.sequence, settings, {}, disordered)
    return replace(data, notes=inventory.notes, warnings=inventory.warnings)
