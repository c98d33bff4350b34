"""A protein's spectra, calibrated, and everything that can be asked of them short of assigning."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np

from planeops.amides import GAP_SEARCH, NO_ID, REFITTED, Amide, Position, Root, at, position_of
from planeops.assignment.automatic.named import with_named
from planeops.assignment.sample import Sample, open_sample
from planeops.calibration.description import describe
from planeops.certainty import CONFIDENT
from planeops.errors import MissingSpectrum, PlaneopsError
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.placement import map_unlinked
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.project.inventory import Inventory, find
from planeops.project.simulated import is_simulated
from planeops.protein.sequence import Sequence, index_of
from planeops.spectra.experiments import CATALOGUE
from planeops.walk import selection
from planeops.walk.anchors import Anchor, find_anchors
from planeops.walk.from_anchors import Walker
from planeops.walk.linker import Linker
from planeops.walk.stepping import NOWHERE, RootPlace, check_direction, take_step
from planeops.walk.steps import Candidate, Step, Trace, traces
from planeops.walk.walking import Fit, Walk, fits, place_by_types, walk
from planeops.workers import Progress, silent

Start = Root | Position


def load(
    path: str | PathLike[str],
    *,
    deuterated: bool = False,
    related: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> "Data":
    """Open a folder, or a `planeops.toml`, and calibrate its spectra. This takes a few seconds.

    Planes, roots, steps and links need no sequence; other calls ask for one.
    `related` is a file with the shifts of the same protein in another sample, to assign by. It
    also gives the sequence, if the folder has none.
    `progress` is called with the step under way and the share of it done. To cancel, raise in it.

    >>> data = load("example")
    >>> len(data.roots), data.corrections
    (16, ())
    """
    return data_of(find(path, sequence_needed=False, related=related), deuterated, progress)


def data_of(inventory: Inventory, deuterated: bool, progress: Progress) -> "Data":
    if deuterated:
        inventory = replace(inventory, settings=replace(inventory.settings, deuterated=True))
    return Data(with_named(open_sample(inventory, progress), REFITTED))


class Data:
    """Made by `load`. Each 3D spectrum is an attribute, such as `data.hncacb`."""

    def __init__(self, sample: Sample) -> None:
        self._sample, dataset = sample, sample.dataset
        self.folder: Path = dataset.folder
        self.disordered: bool = dataset.disordered
        self.simulated: bool = is_simulated(dataset.folder)
        self.warnings: tuple[str, ...] = dataset.warnings
        self.corrections: tuple[str, ...] = dataset.corrections
        self.mended = self.corrections  # its released name

    def __getattr__(self, name: str) -> Source:
        if name not in CATALOGUE or name == "hsqc":
            raise AttributeError(name)
        # A constant-time HNCA is still the HNCA.
        alike = (k for k in self._sample.dataset.spectra if k == f"ct_{name}")
        if not (held := name if name in self._sample.dataset.spectra else next(alike, None)):
            raise MissingSpectrum(f"{self.folder} has no {CATALOGUE[name].title} spectrum.")
        return self.spectra[held]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._sample.dataset.spectra]

    def __repr__(self) -> str:
        return "\n".join(f"{what}: {how}" for what, how in self.calibration)

    @property
    def sequence(self) -> Sequence:
        self._sample.check_sequence()
        return self._sample.dataset.sequence

    @property
    def spectra(self) -> Mapping[str, Source]:
        """By experiment, on one ppm scale. They are read into memory on first use."""
        return self._sample.spectra

    @cached_property
    def hsqc(self) -> Plane:
        """Without an HSQC in the folder, the projection of a 3D spectrum stands in."""
        if not self._sample.dataset.spectra:
            raise PlaneopsError(f"{self.folder} holds lists but no spectrum. Add an HSQC.")
        return next(iter(self._sample.dataset.spectra.values())).projection()

    @property
    def calibration(self) -> tuple[tuple[str, str], ...]:
        """What calibration found, as rows of a subject and a sentence."""
        return describe(self._sample.dataset)

    settled = calibration  # its released name

    @cached_property
    def roots(self) -> tuple[Root, ...]:
        """The backbone's amides, and then those of side chains."""
        amides = *self._sample.linker.roots, *self._sample.systems().side_chains
        return tuple(Root(amide.H, amide.N, amide.kind) for amide in amides)

    def root(self, H: float, N: float) -> Root:
        """The backbone root nearest to a position."""
        return Root(*self._start((H, N))[1].position)

    def step(
        self,
        start: Start | Anchor,
        toward: str = "n",
        *,
        residue: int | None = None,
        anywhere: bool = False,
        plain: bool = False,
        **shifts: float | None,
    ) -> Step:
        """Find the neighbours of a root, toward the "n" or the "c" terminus.

        With the root's `residue` number, or from an anchor, the sequence says what to expect.
        `CB=30.7` overrides a shift, and `CB=None` leaves that plane out. With `anywhere`, a start
        far from any root is no error: the traces at that very position are read. `plain` gives the
        paper's product, which is not scaled by the local noise.
        """
        self._sample.check_linkable()
        start, place = self._placed(start, residue)
        linker, amide = self._sample.linker, Amide(NO_ID, *position_of(start))
        rootless = anywhere and not linker.find(amide.position)
        if not (hypothesis := self._sample.systems().probe(amide.H, amide.N) if rootless else None):
            linker, amide = self._start(start)
        return take_step(
            linker, self.spectra, amide, toward, shifts, place or NOWHERE, hypothesis, plain
        )

    def traces(self, step: Step, candidate: Candidate) -> dict[str, tuple[Trace, Trace]]:
        """For each atom of a step, the root's trace and the candidate's, to lay over each other."""
        return traces(self.spectra, step, candidate.root)

    def walk(self, start: Start | Anchor, toward: str = "n", *, residue: int | None = None) -> Walk:
        """Step on until a proline, the terminus, a dead end or real doubt.

        Without the start's `residue` number, its types and then the stretch tell where it is.

        >>> data = load("example")
        >>> walked = data.walk(max(data.roots, key=lambda root: root.N))
        >>> len(walked.roots) > 1
        True
        """
        *_, last = self.walking(start, toward, residue=residue)
        return last

    def walking(
        self, start: Start | Anchor, toward: str = "n", *, residue: int | None = None
    ) -> Iterator[Walk]:
        """As `walk`, but yields the walk so far after every step."""
        self._sample.check_sequence()
        self._sample.check_linkable()
        linker, amide, place = self._first_step(start, toward, residue)
        return walk(linker, self.spectra, amide, toward, place)

    def walks(
        self, start: Start | Anchor | None = None, toward: str = "n", *, residue: int | None = None
    ) -> tuple[Walk, ...]:
        """Both ways from all sure anchors; or from a start, and past each proline by an anchor.

        >>> sorted({walk.ending for walk in load("example").walks()})
        ['proline', 'terminus']
        """
        return tuple(each for each in walks_of(self, start, toward, residue) if each.ending)

    def fits(self, roots: Iterable[Start]) -> tuple[Fit, ...]:
        """Where a stretch of roots, given from its N end, could lie; the likeliest first."""
        self._sample.check_sequence()
        return fits(*self._found(roots))

    def links(self) -> dict[Root, tuple[tuple[Root, float], ...]]:
        """For every root, those that may come before it, with their probabilities."""
        self._sample.check_linkable()
        return self._sample.linker.predecessors()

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
            self._sample.expected,
            self.sequence,
            types,
            position,
            centres or {},
            widths or {},
            threshold,
        )
        if plain:
            return selection.plain(self.spectra, request)
        selection.check_selectable(self._sample.experiments, request.offsets, "Such selections")
        widths_ppm = self._sample.dataset.reference.peaks.width
        return selection.weighted(self._sample.linker, self.hsqc, widths_ppm, request)

    def windows(self, residue_type: str) -> dict[str, tuple[float, float]]:
        """The default centre and half width, in ppm, of one type's CA and CB windows."""
        if len(selection.residue_types(residue_type)) > 1:
            raise PlaneopsError(f"'{residue_type}' is several types. Ask for one at a time.")
        request = selection.Request.of(
            self._sample.expected, self.sequence, residue_type, "both", {}, {}, None
        )
        return request.windows[0]

    def anchors(self, predicted: str | PathLike[str] | None = None) -> tuple[Anchor, ...]:
        """The sequence's unique dipeptides. `predicted` is a file of shifts from a structure."""
        self._sample.check_sequence()
        selection.check_selectable(self._sample.experiments, (0, -1), "Anchors")
        if not predicted:
            return find_anchors(self._sample.linker.unlinked)
        from planeops.exchange.predictions import read_predictions  # pynmrstar is slow to import

        known = Knowledge(predicted=read_predictions(Path(predicted), self.sequence))
        return find_anchors(map_unlinked(self._sample.knowing(known).evidence))

    def _placed(self, start: Start | Anchor, residue: int | None) -> tuple[Start, RootPlace | None]:
        """The start's position, and its place if the caller has said it."""
        place = None
        if isinstance(start, Anchor):
            if not start.root:
                raise PlaneopsError(f"The anchor {start.label} was not found: {start.reason}.")
            place, start = RootPlace({start.residue: start.probability}), start.root
        if residue is not None:
            if not index_of(self.sequence, residue) or self.sequence.aa(residue) == "P":
                raise PlaneopsError(
                    f"{self.sequence.label(residue)} has no amide. Start elsewhere."
                )
            place = RootPlace({residue: 1.0})
        return start, place

    def _first_step(
        self, start: Start | Anchor, toward: str, residue: int | None
    ) -> tuple[Linker, Amide, RootPlace]:
        check_direction(toward)
        position, place = self._placed(start, residue)
        linker, amide = self._start(position)
        return linker, amide, place or place_by_types(linker, amide)

    def _start(self, start: Start) -> tuple[Linker, Amide]:
        linker, (amide,) = self._found([start])
        if not amide:
            h, n = position_of(start)
            nearest = min(self.roots, key=lambda root: np.hypot(10 * (root.H - h), root.N - n))
            raise PlaneopsError(
                f"No backbone root lies at {h:g}/{n:g} ppm (H/N). The nearest root is "
                f"{at(nearest)} ({nearest.kind}). Start on a backbone amide."
            )
        return linker, amide

    def _found(self, starts: Iterable[Start]) -> tuple[Linker, list[Amide | None]]:
        """A position that is no root's may be one that an assignment gave."""
        positions, linker = [position_of(start) for start in starts], self._sample.linker
        usual = all(linker.amides.find(position, REFITTED) for position in positions)
        amides = list(map((linker if usual else self._surveyed).find, positions))
        return linker if {*amides} <= {*linker.amides} else self._surveyed, amides

    @cached_property
    def _surveyed(self) -> Linker:
        from planeops.assignment.automatic.loop import surveyed  # slow to import, and seldom needed

        table = surveyed(self._sample, self._sample.progress)
        found = Knowledge(amides=tuple(amide for amide in table if amide.origin == GAP_SEARCH))
        return self._sample.with_amides(table).knowing(found).linker


def walks_of(
    data: Data, start: Start | Anchor | None, toward: str, residue: int | None
) -> Iterator[Walk]:
    """As `Data.walks`, but yields the walk so far after every step."""
    data._sample.check_linkable()
    anchors = data.anchors()
    if start is None:
        if residue is not None:
            raise PlaneopsError("`residue` is that of a start. Give the start too.")
        if not any(anchor.probability >= CONFIDENT for anchor in anchors):
            raise PlaneopsError("No anchor is sure. Start the walk on a peak of the HSQC.")
        return Walker(data._sample.linker, data.spectra, anchors).from_all()
    linker, amide, place = data._first_step(start, toward, residue)
    return Walker(linker, data.spectra, anchors).past_prolines(amide, toward, place)


def sample_of(data: Data) -> Sample:
    """The value behind the public face, for planeops's own front ends."""
    return data._sample
