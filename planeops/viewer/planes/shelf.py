"""The spectra that can be browsed, by name: their planes, and the lowest contour of each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from planeops import Plane, PlaneopsError, Source
from planeops.planes.expression import NAME_CHARACTER, NUMBER
from planeops.planes.grid import DETECTABLE
from planeops.planes.levels import lowest_level

SAMPLED = 12  # planes, on which the height of a spectrum's strong peaks is judged
# The lowest contour is this share of that quantile of their tops; by eye, on recorded spectra.
SHARE, TYPICAL = 0.04, 0.75


@dataclass(frozen=True)
class Cut:
    """A plane of a 3D spectrum: across an axis at a shift, or without one projected along it."""

    across: str = ""
    ppm: float | None = None


class Shelf:
    def __init__(self, spectra: Mapping[str, Plane | Source]) -> None:
        self.spectra = spectra
        self.lowest, self._projection = cache(self._lowest), cache(self._projected)

    def named(self, name: str) -> Plane | Source:
        """For an expression."""
        wanted = name.lower()
        if found := [k for k in self.spectra if wanted in (k.lower(), k.lower().split(".")[0])]:
            return self.spectra[name if name in found else found[0]]
        raise PlaneopsError(f"No spectrum is called {name}. There are {', '.join(self.spectra)}.")

    def plane(self, name: str, cut: Cut) -> Plane:
        if isinstance(spectrum := self.spectra[name], Plane):
            return spectrum
        if cut.ppm is None:
            return self._projection(name, cut.across or spectrum.names[2])
        plane = spectrum.plane(**{cut.across: cut.ppm})
        return replace(plane, sign=spectrum.calibration.sign)

    def alike(self, name: str, cut: Cut, axes: tuple[str, ...]) -> Plane | None:
        """Its plane with these axes at the same shift; without such a shift, its projection."""
        if isinstance(spectrum := self.spectra[name], Source):
            if len(others := [each for each in spectrum.names if each not in axes]) != 1:
                return None
            axis = spectrum.axes[spectrum.names.index(others[0])]
            if others[0] == cut.across and cut.ppm is not None and cut.ppm not in axis:
                return None
            cut = cut if others[0] == cut.across else Cut(others[0])
        plane = self.plane(name, cut)
        return plane if plane.names == axes else None

    def term(self, name: str, cut: Cut) -> str:
        """A plane, as an expression writes it."""
        bare = re.fullmatch(f"{NAME_CHARACTER}+", name) and not re.fullmatch(NUMBER, name)
        quoted = name if bare else f'"{name}"'
        if isinstance(self.spectra[name], Plane):
            return quoted
        if cut.ppm is None:
            return f"projection({quoted}, {cut.across})"
        return f"{quoted}@{cut.across}={round(cut.ppm, 3):g}"

    def _projected(self, name: str, along: str) -> Plane:
        source = self.spectra[name]
        assert isinstance(source, Source)
        return source.projection(along)

    def _lowest(self, name: str) -> float:
        """One level for all planes, so that a peak's contours tell its height."""
        if isinstance(spectrum := self.spectra[name], Plane):
            return lowest_level(spectrum)
        slowest = spectrum.order.index(0)
        shifts = spectrum.axes[slowest].ppm
        some = shifts[np.linspace(0, len(shifts) - 1, SAMPLED).astype(int)].tolist()
        tops = [np.abs(spectrum.plane(**{spectrum.names[slowest]: x}).values).max() for x in some]
        return max(DETECTABLE * spectrum.noise, SHARE * float(np.quantile(tops, TYPICAL)))
