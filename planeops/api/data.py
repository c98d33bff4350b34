"""A protein's spectra, calibrated, and everything that can be asked of them short of assigning."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np

from planeops.calibration.dataset import Dataset, calibrate
from planeops.calibration.description import describe
from planeops.calibration.referencing import is_disordered
from planeops.errors import MissingSpectrum, PlaneopsError
from planeops.exchange.predictions import read_predictions
from planeops.exchange.spin_systems import read_spin_systems
from planeops.mapping.evidence import Evidence, SpinSystem
from planeops.mapping.knowledge import Knowledge, expected_with, informed
from planeops.mapping.placement import map_unlinked
from planeops.mapping.statements import at
from planeops.mapping.tabulated import with_doubts
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.project.inventory import Inventory, find
from planeops.project.knowledge import read_knowledge
from planeops.protein.expected import Expected
from planeops.protein.sequence import Sequence
from planeops.simulation.folder import is_simulated
from planeops.spectra.experiments import CATALOGUE
from planeops.walk import selection
from planeops.walk.anchors import Anchor, find_anchors
from planeops.walk.automatic import check_linkable
from planeops.walk.linker import Linker
from planeops.walk.roots import MAIN_CHAIN, SCATTER, Root
from planeops.walk.side_chains import lone_side_chains
from planeops.walk.steps import Candidate, Step, Trace, traces
from planeops.walk.survey import Survey, survey
from planeops.walk.walking import Fit, Walk, fits, walk
from planeops.workers import Progress, silent

Position = Root | tuple[float, float]  # H and N, in ppm


def load(
    path: str | PathLike[str], *, deuterated: bool = False, progress: Progress = silent
) -> "Data":
    """Open a folder, or a `planeops.toml`, and calibrate its spectra. This takes a few seconds.

    `progress` is called with the step under way and the share of it done. To cancel, raise in it.
    """
    inventory = find(path)
    if deuterated:
        inventory = replace(inventory, settings=replace(inventory.settings, deuterated=True))
    knowledge = read_knowledge(inventory)
    if inventory.spin_systems and not any(e.nucleus and e.plausible for e in inventory.entries):
        glycines = inventory.sequence.letters.count("G") / len(inventory.sequence)
        table = with_doubts(read_spin_systems(inventory.spin_systems), glycines)
        return Data(_tabulated(inventory, table, progress), knowledge, table, progress)
    if inventory.spin_systems:
        note = f"{inventory.spin_systems} is not used, since there are 3D spectra or lists."
        inventory = replace(inventory, notes=(*inventory.notes, note))
    return Data(calibrate(inventory, progress), knowledge, (), progress)


def _tabulated(inventory: Inventory, table: tuple[SpinSystem, ...], progress: Progress) -> Dataset:
    """With the HSQC, if there is one, to show the spin systems on."""
    settings = inventory.settings
    disordered = settings.disordered
    if disordered is None:
        disordered = is_disordered(np.array([system.H for system in table]))
    if entries := tuple(entry for entry in inventory.entries if not entry.is_list):
        return replace(
            calibrate(replace(inventory, entries=entries), progress), disordered=disordered
        )
    return Dataset(
        inventory.folder, inventory.sequence, settings, {}, disordered, notes=inventory.notes
    )


class Data:
    """Made by `load`. Each 3D spectrum is an attribute, such as `data.hncacb`."""

    def __init__(
        self,
        dataset: Dataset,
        knowledge: Knowledge,
        table: tuple[SpinSystem, ...],
        progress: Progress,
    ) -> None:
        self._dataset, self._knowledge = dataset, knowledge
        self._table, self._progress = table, progress
        self._found: Survey | None = None
        self.sequence: Sequence = dataset.sequence
        self.folder: Path = dataset.folder
        self.disordered: bool = dataset.disordered
        self.simulated: bool = is_simulated(dataset.folder)
        self.warnings: tuple[str, ...] = dataset.warnings
        self.mended: tuple[str, ...] = dataset.mended

    def __getattr__(self, name: str) -> Source:
        if name not in CATALOGUE or name == "hsqc":
            raise AttributeError(name)
        # A constant-time HNCA is still the HNCA.
        alike = (k for k in self._dataset.spectra if k == f"ct_{name}")
        if not (held := name if name in self._dataset.spectra else next(alike, None)):
            raise MissingSpectrum(f"{self.folder} has no {CATALOGUE[name].title} spectrum.")
        return self.spectra[held]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._dataset.spectra]

    def __repr__(self) -> str:
        return "\n".join(f"{what}: {how}" for what, how in self.settled)

    @cached_property
    def spectra(self) -> Mapping[str, Source]:
        """By experiment, on one ppm scale. They are read into memory on first use."""
        return {name: source.in_memory() for name, source in self._dataset.spectra.items()}

    @cached_property
    def hsqc(self) -> Plane:
        """Without an HSQC in the folder, the projection of a 3D spectrum stands in."""
        if not self._dataset.spectra:
            raise PlaneopsError(f"{self.folder} holds lists but no spectrum. Add an HSQC.")
        return next(iter(self._dataset.spectra.values())).projection()

    @property
    def settled(self) -> tuple[tuple[str, str], ...]:
        """What calibration found, as rows of a subject and a sentence."""
        return describe(self._dataset)

    @cached_property
    def roots(self) -> tuple[Root, ...]:
        """The backbone's amides, and then those of side chains."""
        backbone = map(self._linker.root, np.flatnonzero(self._linker.real).tolist())
        if self._table:
            return tuple(backbone)
        side_chains = (root for root in self._survey.roots if root.kind != MAIN_CHAIN)
        hsqc = self._dataset.picked_spectra.get("hsqc")
        return (*backbone, *side_chains, *lone_side_chains(hsqc, self._survey.association.amides))

    def root(self, H: float, N: float) -> Root:
        """The backbone root nearest to a position."""
        if (system := self._linker.system(H, self._as_seen(N))) is None:
            nearest = min(self.roots, key=lambda root: np.hypot(10 * (root.H - H), root.N - N))
            raise PlaneopsError(
                f"No backbone root lies at {H:g}/{N:g} ppm (H/N). The nearest root is "
                f"{at((nearest.H, nearest.N))} ({nearest.kind}). Start on a backbone amide."
            )
        return self._linker.root(system)

    def step(
        self, start: Position, toward: str = "n", *, anywhere: bool = False, **shifts: float | None
    ) -> Step:
        """Find the neighbours of a root, toward the "n" or the "c" terminus.

        `CB=30.7` overrides a shift, and `CB=None` leaves that plane out. With `anywhere`, a start
        far from any root is no error: the traces at that very position are read.
        """
        self._check_linkable()
        h, n = _amide(start)
        if anywhere and not self._table and self._linker.system(h, n) is None:
            return self._linker.step(
                self.spectra, Root(h, n), self._survey.probe(h, n), toward, shifts
            )
        return self._linker.step(self.spectra, self.root(h, n), None, toward, shifts)

    def traces(self, step: Step, candidate: Candidate) -> dict[str, tuple[Trace, Trace]]:
        """For each atom of a step, the root's trace and the candidate's, to lay over each other."""
        return traces(self.spectra, step, candidate.root)

    def walk(self, start: Position, toward: str = "n") -> Walk:
        """Step on until a proline, the terminus, a dead end or real doubt."""
        *_, last = self.walking(start, toward)
        return last

    def walking(self, start: Position, toward: str = "n") -> Iterator[Walk]:
        """As `walk`, but yields the walk so far after every step."""
        self._check_linkable()
        return walk(self._linker, self.spectra, self.root(*_amide(start)), toward)

    def fits(self, roots: Iterable[Position]) -> tuple[Fit, ...]:
        """Where a stretch of roots, given from its N end, could lie; the likeliest first."""
        return fits(self._linker, [Root(*_amide(root)) for root in roots])

    def links(self) -> dict[Root, tuple[tuple[Root, float], ...]]:
        """For every root, those that may come before it, with their probabilities."""
        self._check_linkable()
        return self._linker.predecessors()

    def select(
        self,
        types: str,
        position: str = "i",
        *,
        centres: Mapping[str, float] | None = None,
        widths: Mapping[str, float] | None = None,
        threshold: float | None = None,
        plain: bool = False,
    ) -> Plane:
        """An HSQC of some residue types ("i"), of the residues after them ("i+1"), or of "both".

        `centres` and `widths` (to either side) set the CA and CB windows in ppm. `plain` gives the
        paper's sums. `threshold` is that of the NOT in "i", as a share of the (i+1) plane's top.
        """
        request = selection.Request.of(
            self._expected(), self.sequence, types, position, centres or {}, widths or {}, threshold
        )
        if plain:
            return selection.plain(self.spectra, request)
        selection.check_selectable(self._dataset.picked_spectra, request.offsets, "Such selections")
        widths_ppm = self._dataset.reference.peaks.width
        return selection.weighted(self._linker, self.hsqc, widths_ppm, request)

    def windows(self, residue_type: str) -> dict[str, tuple[float, float]]:
        """The default centre and half width, in ppm, of one type's CA and CB windows."""
        if len(selection.residue_types(residue_type)) > 1:
            raise PlaneopsError(f"'{residue_type}' is several types. Ask for one at a time.")
        request = selection.Request.of(
            self._usual, self.sequence, residue_type, "both", {}, {}, None
        )
        return request.windows[0]

    def anchors(self, predicted: str | PathLike[str] | None = None) -> tuple[Anchor, ...]:
        """The sequence's unique dipeptides. `predicted` is a file of shifts from a structure."""
        if not self._table:
            selection.check_selectable(self._dataset.picked_spectra, (0, -1), "Anchors")
        if not predicted:
            return find_anchors(self._linker.unlinked)
        known = Knowledge(predicted=read_predictions(Path(predicted), self.sequence))
        return find_anchors(map_unlinked(self._evidence(known)))

    def _as_seen(self, n: float) -> float:
        """Where the spectra show a nitrogen shift that only an assignment could unfold."""
        if self._table or self._dataset.reference.calibration.unfold_to:
            return n
        low, high = self._dataset.reference.window(1)
        return (
            n if low - 0.5 < n < high + 0.5 else float(self._dataset.reference.folded(np.array(n)))
        )

    def _check_linkable(self) -> None:
        if not self._table:
            check_linkable(self._dataset.picked_spectra)
        elif not any(s.readings[0].own.keys() & s.readings[0].before.keys() for s in self._table):
            raise PlaneopsError(
                f"The spin systems in {self.folder} cannot link residues. Give some atom for both "
                "an amide's residue and the one before, such as CA and CA-1."
            )

    def _expected(self, more: Knowledge = Knowledge()) -> Expected:  # noqa: B008
        if more == Knowledge():
            return self._usual
        return expected_with(
            self.sequence, self._dataset.conditions, self.disordered, self._knowledge | more
        )

    @cached_property
    def _usual(self) -> Expected:
        return expected_with(
            self.sequence, self._dataset.conditions, self.disordered, self._knowledge
        )

    def _evidence(self, more: Knowledge = Knowledge()) -> Evidence:  # noqa: B008
        expected = self._expected(more)
        found = (
            Evidence(self.sequence, expected, self._table) if self._table else self._survey.evidence
        )
        return informed(replace(found, expected=expected), self._knowledge | more)

    @property
    def _survey(self) -> Survey:
        return self._surveyed(silent)

    def _surveyed(self, progress: Progress) -> Survey:
        """Made when it is first needed. Unless `progress` listens, that given to `load` is told."""
        if self._found is None:
            self._found = survey(self._dataset, self._progress if progress is silent else progress)
        return self._found

    @cached_property
    def _linker(self) -> Linker:
        scatter = SCATTER if self._table else self._survey.association.scatter
        return Linker(self._evidence(), self._dataset.picked_spectra.get("hnn"), scatter)


def _amide(position: Position) -> tuple[float, float]:
    return (
        (position.H, position.N)
        if isinstance(position, Root)
        else (float(position[0]), float(position[1]))
    )
