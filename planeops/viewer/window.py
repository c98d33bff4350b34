"""The window: it lays out the parts, turns their signals into the session's calls, and redraws."""

from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QCursor
from PySide6.QtWidgets import QMenu, QMessageBox, QTabWidget

from planeops import Anchor, Data, Plane, PlaneopsError, Validation
from planeops.amides import Position
from planeops.api.checking import validate_positions
from planeops.api.data import sample_of
from planeops.api.preview import Preview
from planeops.assignment.manual.stepping import snapped
from planeops.assignment.result import AssignedProtein
from planeops.calibration.description import changes
from planeops.figures.strip_layout import Slot, usual_style
from planeops.project.decisions import Place
from planeops.project.session_file import SessionFile
from planeops.project.simulated import is_simulated
from planeops.viewer.base import look
from planeops.viewer.base.jobs import Progress
from planeops.viewer.frame import Frame, column, split
from planeops.viewer.hsqc import view as hsqc
from planeops.viewer.hsqc.overlays import AnchorsPanel, TypesPanel
from planeops.viewer.panels.residues import ResiduesPanel, rows_of
from planeops.viewer.panels.sequence_bar import SequenceBar
from planeops.viewer.panels.step import StepPanel
from planeops.viewer.panels.unclaimed import UnclaimedPanel
from planeops.viewer.panels.words import named
from planeops.viewer.planes.shelf import Shelf
from planeops.viewer.planes.view import PlanesView
from planeops.viewer.session import Session
from planeops.viewer.strips import slots
from planeops.viewer.strips.side_chains import SideChainsView
from planeops.viewer.strips.traces import TracesView
from planeops.viewer.strips.view import StripsView
from planeops.walk.steps import amide_of

CHECK_AFTER = 300  # ms without a decision


class Window(Frame):
    """Shows the HSQC at once; `prepare` brings the rest to life."""

    prepared = Signal()

    def __init__(self, preview: Preview) -> None:
        inventory, plane = preview.inventory, preview.hsqc()
        super().__init__(inventory.sequence.name, is_simulated(inventory.folder))
        self._session: Session | None = None
        self._data: Data | None = None
        self._tabled: AssignedProtein | None = None
        self._followed: Position | None = None
        self.validation: Validation | None = None  # of the decisions as they stand
        self.styles.add(hsqc.NAME, plane.title, preview.path, hsqc.STYLE)
        self.hsqc, self.traces = hsqc.HsqcView(plane, self.styles), TracesView()
        self.strips = StripsView(slots.candidates, self.styles, whole=True)
        self.sequence = StripsView(slots.neighbours, self.styles, whole=False)
        self.planes, self.side_chains = PlanesView(self.styles), SideChainsView(self.background)
        self.bar, self.panel = SequenceBar(inventory.sequence), StepPanel()
        self.residues, self.types, self.anchors = ResiduesPanel(), TypesPanel(), AnchorsPanel()
        self.unclaimed = UnclaimedPanel()
        self.views, self.tabs, self.peak_menu = QTabWidget(), QTabWidget(), QMenu(self)
        # Each has `draw(session)`, which is called after every command.
        self.parts: list[Any] = [self.hsqc, self.strips, self.sequence, self.traces]
        self.parts += [self.bar, self.panel, self.residues, self.unclaimed, self.side_chains]
        self._check = QTimer(self, singleShot=True, interval=CHECK_AFTER)
        self.browsers = [self.planes]
        self.link(self.hsqc, self.strips, self.sequence, self.planes.canvas, self.side_chains)
        self._lay_out()
        self._connect()
        self.hsqc.setFocus()

    @property
    def session(self) -> Session:
        if not self._session:
            raise PlaneopsError("The spectra are not prepared yet.")
        return self._session

    @property
    def data(self) -> Data | None:
        return self._data

    @property
    def busy(self) -> bool:
        return super().busy or self._check.isActive()

    def prepare(
        self, load: Callable[[Progress], Data], file: SessionFile, saving: bool = True
    ) -> None:
        """Do behind the window all that would make the first click slow."""

        def work(progress: Progress) -> tuple[Data, Session | PlaneopsError]:
            data = load(progress)
            sample_of(data).dataset.read_meanwhile()
            data.hsqc  # noqa: B018
            return data, _session(data, file, saving, progress)

        self.jobs.start("Reading the spectra", work, self._begin)

    def show_spectra(self, chosen: Collection[str] | None) -> None:
        """In the strips."""
        for view in self.strips, self.sequence:
            view.set_data(self.session.data, chosen)

    def redraw(self) -> None:
        if not (session := self._session):
            return
        if self._tabled is not session.result:
            self._tabled, self.validation = session.result, None
            self.residues.set_rows(rows_of(session.result, None))
            self._check.start()
        for part in self.parts:
            part.draw(session)
        if (here := session.here.position if session.here else None) and here != self._followed:
            self.planes.go_through(dict(zip("HN", here, strict=True)))
        self._followed = here
        self._draw_tally(session)
        if lost := session.work.displaced:
            self.complain(f"No longer sure: {named(session, lost)}. {self.message.text()}")
        if session.work.file.notices:
            self.notify(*session.work.file.notices)
        session.work.displaced, session.work.file.notices = [], []

    def fail(self, error: Exception) -> None:
        if not self._session:
            self.panel.heading.setText("<h3>The spectra cannot be walked</h3>")
            self.panel.details.setText("Their planes can still be browsed." if self._data else "")
        super().fail(error)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._session and self._session.work.unsaved:
            self._session.work.save()
            question = "The latest decisions could not be saved. Close and lose them?"
            answers = QMessageBox.StandardButton
            if self._session.work.unsaved and answers.Yes != QMessageBox.warning(
                self, "planeops", question, answers.Yes | answers.No, answers.No
            ):
                event.ignore()
                return
        self._check.stop()
        super().closeEvent(event)

    def _begin(self, prepared: tuple[Data, Session | PlaneopsError]) -> None:
        data, session = self._data, _ = prepared
        self.notify(*changes(sample_of(data).dataset), *data.warnings)
        cubes = {name: source for name, source in data.spectra.items() if len(source.axes) > 2}
        for name, source in cubes.items():
            title, path = source.experiment.title, source.spectrum.path
            self.styles.add(name, title, path, usual_style(source))
        self.planes.set_shelf(Shelf({hsqc.NAME: data.hsqc, **cubes}), [*cubes, hsqc.NAME][0])
        self.hsqc.set_plane(data.hsqc)
        if isinstance(session, PlaneopsError):
            self.views.setCurrentWidget(self.planes)
            self.jobs.failed.emit(session)
            return
        self._session = session
        if any(experiment.relayed for experiment in sample_of(data).experiments):
            self.views.addTab(self.side_chains, "Side chains")
        self.show_spectra(None)
        self._middle.setVisible(bool(cubes))  # peak lists have no strips
        for part in self.traces, self.panel, self.types:
            part.set_data(data)
        for action in self.late:
            action.setEnabled(True)
        self.hsqc.set_data(session)
        self.redraw()
        self.prepared.emit()
        self.background.submit(partial(_anchors, data), lambda e: self.anchors.set_anchors(*e))

    def _validate(self) -> None:
        result = self.session.result
        if self.background.pending:
            self._check.start()
        elif (shifts := result.backbone()).ppm:
            sample = sample_of(self.session.data)
            work = partial(
                validate_positions, result.on_roots(shifts), sample.dataset, sample.spectra
            )
            self.background.submit(work, partial(self._validated, result))

    def _validated(self, result: AssignedProtein, validation: Validation) -> None:
        if result is self.session.result:
            self.validation = validation
            self.residues.set_rows(rows_of(result, validation))
            self._draw_tally(self.session)

    def _draw_tally(self, session: Session) -> None:
        """The legend of the colours, with how many residues have each."""
        result = session.result
        residues = (result.residues[n] for n in {*result.assigned, *result.doubtful})
        counts = Counter(map(look.state_of, residues))
        parts = [
            f"<span style='color:{colour}'>■</span> {counts[state]} {state}"
            for state, colour in look.STATES.items()
        ]
        flagged = self.validation.flagged if self.validation else []
        if self.validation:
            parts.append(f"<span style='color:{look.COMPLAINT}'>▲</span> {len(flagged)} flagged")
        if session.work.unsaved:
            parts.append("<b>not saved</b>")
        if session.data.corrections:
            parts.append("<b>corrected spectra</b>")
        self.tally.setText(" &nbsp; ".join(parts) + " &nbsp;")
        tips = *session.data.corrections, f"Saved in {session.work.file.path}"
        self.tally.setToolTip("\n".join(tips))
        self.bar.set_flagged(flagged)
        self.panel.set_findings(session, self.validation)

    def _lay_out(self) -> None:
        views = {"Candidates": self.strips, "Sequence": self.sequence, "Planes": self.planes}
        lists: dict[str, Any] = {"Residues": self.residues, "Unclaimed": self.unclaimed}
        lists |= {"Types": self.types, "Anchors": self.anchors}
        pages: dict[QTabWidget, dict[str, Any]] = {self.views: views, self.tabs: lists}
        for tabs, titled in pages.items():
            tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            tabs.setDocumentMode(True)
            for title, page in titled.items():
                tabs.addTab(page, title)
        side = column({self.panel: 0, self.tabs: 1}, 6)
        side.setObjectName("side")
        side.setMinimumWidth(self.residues.least_width + 12)
        middle = self._middle = split(Qt.Orientation.Vertical, {self.views: 620, self.traces: 130})
        plots = split(Qt.Orientation.Horizontal, {self.hsqc: 460, middle: 556, side: 422})
        plots.setStretchFactor(2, 0)
        self.setCentralWidget(column({self.bar: 0, plots: 1}, 0))

    def _connect(self) -> None:
        calls: list[tuple[Any, Callable[..., None]]] = [
            (self.hsqc.clicked, Session.visit),
            (self.hsqc.linked, Session.accept),
            (self.hsqc.asked, Session.visit),
            *((view.dragged, Session.drag) for view in (self.strips, self.sequence)),
            *((view.dropped, _drop) for view in (self.strips, self.sequence)),
            (self.strips.clicked, _choose),
            (self.sequence.clicked, _go_to),
            (self.panel.switched, Session.switch),
            (self.panel.chosen, Session.choose),
            (self.panel.offered, Session.visit),
            (self.residues.jumped, Session.jump),
            (self.unclaimed.visited, Session.visit),
            (self.residues.entered, Session.enter),
            (self.side_chains.decided, Session.decide),
            (self.anchors.offered, Session.visit),
            (self.anchors.started, lambda session, *anchor: session.decide(Place(*anchor))),
            (self.bar.placed, Session.place),
            (self.bar.jumped, Session.jump),
        ]
        for signal, method in calls:
            signal.connect(partial(self._call, method))
        strips = self.strips, self.sequence, self.side_chains
        for signal in *(view.resized for view in strips), self.styles.changed:
            signal.connect(self._redraw_strips, Qt.ConnectionType.QueuedConnection)
        self.views.currentChanged.connect(self._change_view)
        self.tabs.currentChanged.connect(lambda _: self.redraw())
        self.hsqc.asked.connect(lambda _: self.peak_menu.popup(QCursor.pos()))
        self.bar.hovered.connect(self.readout.setText)
        self.types.selected.connect(partial(self._overlay, self.hsqc.set_selection))
        self.planes.combined.connect(self._show_combined)
        self.anchors.shown.connect(partial(self._overlay, self.hsqc.set_anchors))
        self.types.failed.connect(self.notify)
        self.planes.failed.connect(self.complain)
        self.residues.failed.connect(self.complain)
        self._check.timeout.connect(self._validate)

    def _call(self, method: Callable[..., None], *arguments: Any) -> None:
        self.run(lambda: method(self.session, *arguments))

    def _overlay(self, show: Callable[[Any], None], overlay: Any) -> None:
        self.run(partial(show, overlay))

    def _show_combined(self, plane: Plane | None) -> None:
        on_amides = plane is not None and plane.names == self.hsqc.hsqc.names
        self.hsqc.set_selection(plane if on_amides else None, "combination")
        self.redraw()

    def _change_view(self) -> None:
        self.traces.setVisible(self.views.currentWidget() is self.strips)
        self._redraw_strips()

    def _redraw_strips(self, *_: object) -> None:
        for view in (self.strips, self.sequence, self.side_chains) if self._session else ():
            view.draw(self.session)


def _session(
    data: Data, file: SessionFile, saving: bool, progress: Progress
) -> Session | PlaneopsError:
    """Or why the spectra cannot be walked."""
    try:
        session = Session(data, file, saving)
        progress("Matching spin systems", 0)
        session.result.sample.linker.links  # noqa: B018
    except PlaneopsError as error:
        return error
    return session


def _anchors(data: Data) -> tuple[tuple[Anchor, ...], str]:
    """And why there are none. The first selection, which does the work of all, is made too."""
    with suppress(PlaneopsError):
        data.select(data.sequence.letters[-1], "both")
    try:
        return data.anchors(), ""
    except PlaneopsError as error:
        return (), str(error)


def _drop(session: Session, atom: str, ppm: float, snapping: bool) -> None:
    if snapping and session.here:
        ppm = snapped(session.result.sample, session.here, atom, ppm)
    session.adjust(atom, ppm)


def _choose(session: Session, slot: Slot) -> None:
    if slot.amide in (amides := [amide_of(each).position for each in session.candidates]):
        session.choose(amides.index(slot.amide))


def _go_to(session: Session, slot: Slot) -> None:
    if slot.residue is not None:
        session.jump(slot.residue)
    elif slot.amide:
        session.visit(slot.amide)
