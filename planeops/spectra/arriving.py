"""A file's points on their way into memory. Until they are there, the file is read."""

from contextlib import suppress
from threading import Thread
from typing import Any

from numpy.typing import NDArray

from planeops.arrays import Values
from planeops.errors import PlaneopsError
from planeops.spectra.spectrum import Spectrum


class Arriving:
    def __init__(self, spectrum: Spectrum) -> None:
        self._spectrum, self.shape = spectrum, spectrum.shape
        self._held: Values | None = None

    def __getitem__(self, key: tuple[slice, ...], /) -> NDArray[Any]:
        return self._spectrum.points[key] if self._held is None else self._held[key].copy()

    def fetch(self) -> None:
        with suppress(MemoryError, OSError, PlaneopsError):  # it then stays in the file
            self._held = self._spectrum.read()


def arriving(spectra: list[Spectrum]) -> list[Arriving]:
    """A thread reads one after the other."""
    points = [*map(Arriving, spectra)]

    def fetch() -> None:
        for each in points:
            each.fetch()

    Thread(target=fetch, daemon=True).start()
    return points
