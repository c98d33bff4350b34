"""Carry an assignment along a titration, or through a relaxation series."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from planeops.api.series.inputs import Files, SeriesInput, Shifts
from planeops.api.series.relaxation import Relaxation
from planeops.api.series.titration import BindingFit, Titration
from planeops.errors import PlaneopsError
from planeops.workers import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def follow_series(files: Files, shifts: Shifts, *, progress: Progress = silent) -> "Series":
    """Follow each known amide through HSQCs or their peak lists, given in order.

    `files` are paths or planes. `shifts` are those of the first, or near them: any shift list, or a
    labelled HSQC list.
    """
    return Series._of(SeriesInput.read(files, shifts), progress)


def fit_series(files: Files, shifts: Shifts, *, progress: Progress = silent) -> "Heights":
    """Fit each known amide's height in every plane, with positions and widths that all share.

    `files` is a pseudo-3D, or paths or planes. `shifts` are as for `follow_series`.
    """
    return Heights._of(SeriesInput.read(files, shifts), progress)


class Series(Titration):
    """Made by `follow_series`. Spectra go by their index, from 0."""

    def binding(self, protein: float | Iterable[float], ligand: Iterable[float]) -> "Binding":
        """Fit one Kd of a 1:1 complex. Give totals in one unit, and `protein` once or for each."""
        return Binding(self._curves(protein, ligand), self)

    def plot(self) -> "Figure":
        """The overlay, with labels and tracks."""
        from planeops.api.series.figures import overlays

        return overlays(self, shown=True)["overlay"]

    def save_all(
        self,
        folder: str | PathLike[str],
        *,
        protein: float | Iterable[float] | None = None,
        ligand: Iterable[float] | None = None,
        figures: bool = False,
    ) -> "Series":
        """Write all that `planeops series` does. Corrections that the folder holds are applied,
        and the series is returned with them.
        """
        from planeops.api.series.outputs import write_titration  # matplotlib is slow to import

        if (protein is None) != (ligand is None):
            raise PlaneopsError("A Kd needs the concentrations of both protein and ligand.")
        totals = None
        if protein is not None and ligand is not None:
            totals = self._input.concentrations(protein, ligand)
        return write_titration(self, Path(folder), totals, figures)


class Binding(BindingFit):
    """Made by `Series.binding`. Concentrations are in the unit that was given."""

    def plot(self) -> "Figure":
        from planeops.api.series.figures import binding

        return binding(self, shown=True)


class Heights(Relaxation):
    """Made by `fit_series`. Planes go by their index, from 0."""

    def plot(self) -> "Figure":
        """The strongest plane, with its labels."""
        from planeops.api.series.figures import labelled_plane

        return labelled_plane(self, shown=True)["plane"]

    def save_all(
        self,
        folder: str | PathLike[str],
        *,
        delays: Iterable[float] | None = None,
        ratio: tuple[int, int] | None = None,
        figures: bool = False,
    ) -> "Heights":
        """Write all that `planeops series` does, and return these with any further warnings.

        `ratio` is the `top` and `bottom` of `ratios`.
        """
        from planeops.api.series.outputs import write_relaxation  # matplotlib is slow to import

        times = None if delays is None else self._input.delays(delays)
        return write_relaxation(self, Path(folder), times, ratio, figures)
