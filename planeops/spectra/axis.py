"""A spectrum's ppm scale along one dimension."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from planeops.errors import PlaneopsError

PSEUDO = "pseudo"
# Resonance frequencies, relative to the proton's.
FREQUENCY_RATIOS = {
    "1H": 1.0,
    "13C": 0.25144953,
    "15N": 0.10132912,
    "19F": 0.94094,
    "31P": 0.40481,
    "2H": 0.15351,
}


@dataclass(frozen=True)
class Axis:
    """Evenly spaced points. `nucleus` is "1H", "13C", "15N" and so on, or "pseudo".

    >>> Axis("15N", size=5, first_ppm=130.0, step_ppm=-5.0, mhz=60.8).index(120.0)
    2.0
    """

    nucleus: str
    size: int
    first_ppm: float
    step_ppm: float  # negative, as spectra are usually stored
    mhz: float

    @property
    def is_pseudo(self) -> bool:
        """Whether the axis counts the spectra of a series, and so has no ppm."""
        return self.nucleus == PSEUDO

    @property
    def ppm(self) -> NDArray[np.float64]:
        return self.first_ppm + self.step_ppm * np.arange(self.size)

    @property
    def last_ppm(self) -> float:
        return self.first_ppm + self.step_ppm * (self.size - 1)

    @property
    def width_ppm(self) -> float:
        """The distance by which a peak aliases, if the axis holds the whole recorded window."""
        return abs(self.step_ppm) * self.size

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and highest ppm covered, each point reaching half a step to either side."""
        middle, half = (self.first_ppm + self.last_ppm) / 2, self.width_ppm / 2
        return middle - half, middle + half

    def __contains__(self, ppm: float) -> bool:
        low, high = self.limits
        return low <= ppm <= high

    def meets(self, *ends: float) -> bool:
        """Whether any of the range between two shifts is on the axis."""
        return min(ends) <= self.limits[1] and max(ends) >= self.limits[0]

    def index(self, ppm: float) -> float:
        """The fractional point at `ppm`. A shift outside the axis is an error, never wrapped."""
        if ppm not in self:
            low, high = self.limits
            raise PlaneopsError(
                f"{ppm:g} ppm is outside the {self.nucleus} axis. "
                f"Give a shift from {low:.2f} to {high:.2f} ppm."
            )
        return float(min(max((ppm - self.first_ppm) / self.step_ppm, 0), self.size - 1))

    def shifted(self, ppm: float) -> "Axis":
        """The same points, each read `ppm` higher."""
        return replace(self, first_ppm=self.first_ppm + ppm)
