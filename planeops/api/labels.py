"""The labels of an assignment on file, where the HSQC has its peaks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planeops.amides import Position
from planeops.api.data import Data, sample_of
from planeops.errors import PlaneopsError
from planeops.exchange.hsqc_lists import read_listed
from planeops.notes import note


@dataclass(frozen=True)
class LabelledAmides:
    """An assignment, as `Plane.plot` takes one."""

    places: dict[str, Position]

    def labels(self) -> dict[str, Position]:
        return self.places


def read_labels(path: Path, data: Data | None) -> LabelledAmides:
    """With `data`, an aliased amide is put where it shows, and so is that of a TROSY."""
    listed = {x.label: (x.ppm["H"], x.ppm["N"]) for x in read_listed(path) if x.label}
    if not listed:
        raise PlaneopsError(f"{path} labels no amide. Give an assignment, or a labelled peak list.")
    if not data:
        return LabelledAmides(listed)
    amides = sample_of(data).systems().amides

    def seen(offset: Position) -> dict[str, Position]:
        return {x: amides.seen((h - offset[0], n - offset[1])) for x, (h, n) in listed.items()}

    def height(places: dict[str, Position]) -> float:
        h, n = np.transpose(list(places.values()))
        return float(np.median(np.abs(data.hsqc.sample(n, h))))

    as_given, on_trosy = seen((0, 0)), seen(amides.trosy)
    if height(on_trosy) <= height(as_given):
        return LabelledAmides(as_given)
    note(f"{path.name} has chemical shifts, so its labels are moved to the TROSY peaks.")
    return LabelledAmides(on_trosy)
