"""A folder of `planeops series`, opened to correct its tracks. Each change is saved at once."""

from pathlib import Path

from planeops.amides import Position
from planeops.api.series.inputs import SeriesInput
from planeops.api.series.outputs import with_pins, write_titration, write_tracks
from planeops.api.series.titration import Titration
from planeops.errors import PlaneopsError
from planeops.project.output_folder import one_run
from planeops.project.series_file import Pin, SeriesFile
from planeops.workers import Progress


class SeriesWork:
    """The file is read again before each change, so that a second window's are kept too."""

    def __init__(self, folder: Path) -> None:
        stored = SeriesFile.read(folder)
        if not (stored.files and stored.shifts):
            raise PlaneopsError(f"The series in {folder} was not read from files, so cannot open.")
        self.folder, self.given = folder, SeriesInput.read(stored.files, stored.shifts)
        totals = stored.protein, stored.ligand
        self._totals = self.given.concentrations(*totals) if stored.ligand else None
        self._earlier: list[tuple[int, list[Pin]]] = []
        self.report_is_old = False

    def follow(self, progress: Progress) -> None:
        """This takes some seconds, and comes before all else."""
        self._automatic = Titration._of(self.given, progress)
        self.series: Titration = with_pins(self._automatic, SeriesFile.read(self.folder).pins)

    def pin(self, residue: int, k: int, position: Position | None) -> None:
        member = self.given.members[k]
        assert member.path
        pin = Pin(residue, member.path, member.index, position)
        self._change(residue, [*self._pins(residue), pin])

    def release(self, residue: int) -> None:
        if not self._pins(residue):
            raise PlaneopsError("That track has not been corrected.")
        self._change(residue, [])

    def undo(self) -> int:
        """Returns the residue."""
        if not self._earlier:
            raise PlaneopsError("There is nothing to undo.")
        self._save(*self._earlier[-1])
        return self._earlier.pop()[0]

    def write_report(self) -> None:
        write_titration(self._automatic, self.folder, self._totals, figures=False)
        self.report_is_old = False

    def _pins(self, residue: int) -> list[Pin]:
        return [pin for pin in SeriesFile.read(self.folder).pins if pin.residue == residue]

    def _change(self, residue: int, pins: list[Pin]) -> None:
        before = self._pins(residue)
        self._save(residue, pins)
        self._earlier.append((residue, before))

    def _save(self, residue: int, pins: list[Pin]) -> None:
        stored = SeriesFile.read(self.folder).without(residue).pinning(*pins)
        stored.write(self.folder)
        self.series, self.report_is_old = with_pins(self._automatic, stored.pins), True
        with one_run(self.folder, "series", replacing=False) as run:
            write_tracks(self.series, run.scratch, self._totals)
