"""A series in which peaks stay, and only their heights change."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from planeops.api.series.inputs import SeriesInput
from planeops.api.series.profile import Profile
from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.notes import noting
from planeops.project.series_members import on_one_grid
from planeops.series.heights import Amplitudes, amplitudes
from planeops.series.rates import measured_rates, measured_ratios
from planeops.workers import Progress


@dataclass(frozen=True, eq=False, repr=False)
class Relaxation:
    """What `Heights` know. Planes go by their index, from 0."""

    _input: SeriesInput
    amides: Mapping[int, Amplitudes]  # by residue, for those that have a peak
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def _of(cls, given: SeriesInput, progress: Progress) -> Self:
        with noting(aside=True) as said:
            found = amplitudes(given.known, on_one_grid(given.members), given.names, progress)
        return cls(given, found, *given.told(said))

    def __repr__(self) -> str:
        sure = sum(each.probability >= CONFIDENT and each.parted for each in self.amides.values())
        return (
            f"{sure} of {len(self._input.known.numbers)} amides have a peak of their own in "
            f"{len(self.names)} planes, with probability {CONFIDENT} or more"
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._input.names)

    def rates(self, delays: Iterable[float]) -> Profile:
        """Of an exponential decay to zero. `delays` has one for each plane, in seconds."""
        values = measured_rates(self._input.known, self.amides, self._input.delays(delays))
        return self._input.profile("rate", "rate (1/s)", values)

    def ratios(self, top: int = 1, bottom: int = 0) -> Profile:
        """The heights in one plane over those in another, as for a heteronuclear NOE or a PRE."""
        top, bottom = self._input.index(top), self._input.index(bottom)
        if top == bottom:
            raise PlaneopsError("A ratio needs two different planes.")
        values = measured_ratios(self._input.known, self.amides, top, bottom)
        return self._input.profile("ratio", f"height ratio, plane {top} over {bottom}", values)
