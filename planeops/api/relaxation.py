"""A series in which peaks stay, and only their heights change."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from planeops.api.profile import Profile
from planeops.api.series_input import Files, SeriesInput, Shifts
from planeops.errors import PlaneopsError
from planeops.notes import noting
from planeops.project.series_members import on_one_grid
from planeops.series.heights import Amplitudes, amplitudes
from planeops.series.known import SURE
from planeops.series.profile import Measured
from planeops.series.rates import measured_rates, measured_ratios
from planeops.workers import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit_series(files: Files, shifts: Shifts, *, progress: Progress = silent) -> "Heights":
    """Fit each known amide's height in every plane, with positions and widths that all share.

    `files` is a pseudo-3D, or paths or planes. `shifts` are as for `follow_series`.
    """
    return fitted_series(SeriesInput.read(files, shifts), progress)


def fitted_series(given: SeriesInput, progress: Progress) -> "Heights":
    with noting(aside=True) as said:
        found = amplitudes(given.known, on_one_grid(given.members), given.names, progress)
    return Heights(given, found, *given.told(said))


@dataclass(frozen=True, eq=False, repr=False)
class Heights:
    """Made by `fit_series`. Planes go by their index, from 0."""

    _input: SeriesInput
    amides: Mapping[int, Amplitudes]  # by residue, for those that have a peak
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        sure = sum(each.probability >= SURE and each.parted for each in self.amides.values())
        return (
            f"{sure} of {len(self._input.known.numbers)} amides have a peak of their own in "
            f"{len(self.names)} planes, with probability {SURE} or more"
        )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._input.names)

    def rates(self, delays: Iterable[float]) -> Profile:
        """Of an exponential decay to zero. `delays` has one for each plane, in seconds."""
        values = measured_rates(self._input.known, self.amides, self._input.delays(delays))
        return self._profile("rate", "rate (1/s)", values)

    def ratios(self, top: int = 1, bottom: int = 0) -> Profile:
        """The heights in one plane over those in another, as for a heteronuclear NOE or a PRE."""
        top, bottom = self._input.index(top), self._input.index(bottom)
        if top == bottom:
            raise PlaneopsError("A ratio needs two different planes.")
        values = measured_ratios(self._input.known, self.amides, top, bottom)
        return self._profile("ratio", f"height ratio, plane {top} over {bottom}", values)

    def plot(self) -> "Figure":
        """The strongest plane, with its labels."""
        from planeops.api.series_figures import labelled_plane

        return labelled_plane(self, shown=True)["overlay"]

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
        from planeops.api.series_outputs import write_relaxation  # matplotlib is slow to import

        times = None if delays is None else self._input.delays(delays)
        return write_relaxation(self, Path(folder), times, ratio, figures)

    def _profile(self, name: str, title: str, values: Mapping[int, Measured]) -> Profile:
        return Profile(name, title, self._input.known.sequence, values, self._input.simulated)
