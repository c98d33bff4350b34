"""A series in which peaks move: a titration, or one of temperature or pH."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from planeops.amides import Position
from planeops.api.profile import Profile
from planeops.api.series_input import Files, SeriesInput, Shifts
from planeops.errors import PlaneopsError
from planeops.notes import noting
from planeops.project.series_members import picked
from planeops.series.corrections import Pins, corrected
from planeops.series.following import Followed, Track, followed
from planeops.series.known import SURE
from planeops.series.perturbations import (
    N_WEIGHT,
    Curves,
    binding_curves,
    height_ratios,
    perturbation,
)
from planeops.series.profile import Measured
from planeops.workers import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POOR_FIT = 3.0  # times the scatter that noise and pipetting explain


def follow_series(files: Files, shifts: Shifts, *, progress: Progress = silent) -> "Series":
    """Follow each known amide through HSQCs or their peak lists, given in order.

    `files` are paths or planes. `shifts` are those of the first, or near them: any shift list, or a
    labelled HSQC list.
    """
    return followed_series(SeriesInput.read(files, shifts), progress)


def followed_series(given: SeriesInput, progress: Progress) -> "Series":
    with noting(aside=True) as said:
        found = followed(given.known, picked(given.members, progress), given.names, progress)
    return Series(given, found, *given.told(said))


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """Made by `follow_series`. Spectra go by their index, from 0."""

    _input: SeriesInput
    _followed: Followed
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _pins: Mapping[int, Pins] = field(default_factory=dict)  # by residue

    def __repr__(self) -> str:
        last, tracks = len(self.names) - 1, self.tracks.values()
        sure = sum(track.probabilities[last] >= SURE for track in tracks)
        return (
            f"{sure} of {len(tracks)} amides followed through {last + 1} spectra with probability "
            f"{SURE} or more"
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._input.names)

    @cached_property
    def tracks(self) -> Mapping[int, Track]:
        """By residue, for every known amide."""
        by_hand = {n: corrected(self._followed, n, pins) for n, pins in self._pins.items() if pins}
        return self._followed.tracks | by_hand

    def perturbations(self, index: int = -1, *, weight: float = N_WEIGHT) -> Profile:
        """sqrt(dH^2 + (weight dN)^2) from the first spectrum, less the shift that all share."""
        k = self._input.index(index)
        values = {n: perturbation(self._followed, t, k, weight) for n, t in self.tracks.items()}
        return self._profile("perturbation", "perturbation (ppm)", values)

    def height_ratios(self, index: int = -1) -> Profile:
        """Each height over that in the first spectrum, scaled so that the median is 1."""
        values = height_ratios(self.tracks.values(), self._input.index(index))
        return self._profile("height_ratio", "relative height", values)

    def binding(self, protein: float | Iterable[float], ligand: Iterable[float]) -> "Binding":
        """Fit one Kd of a 1:1 complex. Give totals in one unit, and `protein` once or for each."""
        totals = self._input.concentrations(protein, ligand)
        return Binding(binding_curves(self._followed, self.tracks.values(), *totals), self)

    def corrected(self, residue: int, places: Mapping[int, Position | None]) -> "Series":
        """With a residue's H and N given in some spectra, or None where it has no peak.

        A place in the first spectrum brings that peak's own track along. One in a later spectrum
        draws the track to it.
        """
        if residue not in self.tracks:
            raise PlaneopsError(f"The known shifts have no amide for residue {residue}.")
        pins = {self._input.index(k): place for k, place in places.items()}
        return replace(self, _pins={**self._pins, residue: {**self._pins.get(residue, {}), **pins}})

    def plot(self) -> "Figure":
        """The overlay, with labels and tracks."""
        from planeops.api.series_figures import overlays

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
        from planeops.api.series_outputs import write_titration  # matplotlib is slow to import

        if (protein is None) != (ligand is None):
            raise PlaneopsError("A Kd needs the concentrations of both protein and ligand.")
        totals = None
        if protein is not None and ligand is not None:
            totals = self._input.concentrations(protein, ligand)
        return write_titration(self, Path(folder), totals, figures)

    def _profile(self, name: str, title: str, values: Mapping[int, Measured]) -> Profile:
        return Profile(name, title, self._input.known.sequence, values, self._input.simulated)


@dataclass(frozen=True, eq=False, repr=False)
class Binding:
    """Made by `Series.binding`. Concentrations are in the unit that was given."""

    _curves: Curves
    _series: Series

    @property
    def kd(self) -> float | None:
        """None if the data only bound it."""
        return None if self.kd_sd is None else self._curves.fit.kd

    @property
    def kd_sd(self) -> float | None:
        """It allows for errors of 2% in each ligand total and of 5% in the protein's."""
        return self._curves.fit.sd

    @property
    def limits(self) -> tuple[float | None, float | None]:
        """The lowest and the highest Kd within two deviations; None where there is no limit."""
        return self._curves.fit.lowest, self._curves.fit.highest

    @property
    def residues(self) -> tuple[int, ...]:
        """Those that it was fitted to."""
        return tuple(self._curves.residues)

    @property
    def warnings(self) -> tuple[str, ...]:
        if (misfit := self._curves.fit.misfit) < POOR_FIT:
            return ()
        return (
            f"The curves miss a 1:1 complex's by {misfit:.0f} times their errors, and the Kd's "
            "error is raised to match. Check the concentrations and their order. Exchange may be "
            "intermediate, or there may be a second site.",
        )

    def __repr__(self) -> str:
        return self._curves.fit.in_words()

    def plot(self) -> "Figure":
        from planeops.api.series_figures import binding

        return binding(self, shown=True)
