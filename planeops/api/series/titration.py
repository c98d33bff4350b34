"""A series in which peaks move: a titration, or one of temperature or pH."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from planeops.amides import Position
from planeops.api.series.inputs import SeriesInput
from planeops.api.series.profile import Profile
from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.forking import forked
from planeops.notes import noting
from planeops.series.corrections import Pins, corrected
from planeops.series.following import Followed, Track, followed
from planeops.series.perturbations import (
    N_WEIGHT,
    Curves,
    binding_curves,
    height_ratios,
    perturbations,
)
from planeops.workers import Progress

POOR_FIT = 3.0  # times the scatter that noise and pipetting explain


@dataclass(frozen=True, eq=False, repr=False)
class Titration:
    """What a `Series` knows. Spectra go by their index, from 0."""

    _input: SeriesInput
    _followed: Followed
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _pins: Mapping[int, Pins] = field(default_factory=dict)  # by residue

    @classmethod
    def _of(cls, given: SeriesInput, progress: Progress) -> Self:
        jobs = [member.picks for member in given.members]
        with noting(aside=True) as said, forked(jobs) as fits:
            found = followed(given.known, fits, given.names, progress)
        return cls(given, found, *given.told(said))

    def __repr__(self) -> str:
        last, tracks = len(self.names) - 1, self.tracks.values()
        sure = sum(track.probabilities[last] >= CONFIDENT for track in tracks)
        return (
            f"{sure} of {len(tracks)} amides followed through {last + 1} spectra with probability "
            f"{CONFIDENT} or more"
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
        values = perturbations(self._followed, self.tracks.values(), k, weight)
        return self._input.profile("perturbation", "perturbation (ppm)", values)

    def height_ratios(self, index: int = -1) -> Profile:
        """Each height over that in the first spectrum, scaled so that the median is 1."""
        values = height_ratios(self.tracks.values(), self._input.index(index))
        return self._input.profile("height_ratio", "relative height", values)

    def corrected(self, residue: int, places: Mapping[int, Position | None]) -> Self:
        """With a residue's H and N given in some spectra, or None where it has no peak.

        A place in the first spectrum brings that peak's own track along. One in a later spectrum
        draws the track to it.
        """
        if residue not in self._input.known.rows:
            raise PlaneopsError(f"The known shifts have no amide for residue {residue}.")
        pins = {self._input.index(k): place for k, place in places.items()}
        return replace(self, _pins={**self._pins, residue: {**self._pins.get(residue, {}), **pins}})

    def _curves(self, protein: float | Iterable[float], ligand: Iterable[float]) -> Curves:
        totals = self._input.concentrations(protein, ligand)
        return binding_curves(self._followed, self.tracks.values(), *totals)


@dataclass(frozen=True, eq=False, repr=False)
class BindingFit:
    """What a `Binding` knows. Concentrations are in the unit that was given."""

    _curves: Curves
    _series: Titration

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
