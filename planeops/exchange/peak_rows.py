"""What every format of peak list comes down to: positions and intensities, in a table's columns.

Labels matter only where a list is given as an assignment.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from planeops.errors import PlaneopsError
from planeops.tables import PassedOver, Row, Table

LARGEST_PPM = 300.0


@dataclass(frozen=True)
class Peak:
    """As a list gives it, with the axes in the list's own order."""

    ppm: tuple[float, ...]
    height: float | None = None
    volume: float | None = None
    words: tuple[str, ...] = field(default=(), compare=False)  # its row's cells, with any label


def deleted(status: str) -> str | None:
    """NMRView and NMRFx keep a deleted peak, and give it a negative status."""
    return "deleted in the program that wrote the list." if status.startswith("-") else None


def peaks_of(
    table: Table,
    positions: Sequence[int],
    height: int | None = None,
    volume: int | None = None,
    status: int | None = None,
    unwanted: Callable[[str], str | None] = deleted,
    harmless: Callable[[str], bool] = lambda title: True,
) -> list[Peak]:
    """From these columns. `unwanted` says, from a peak's `status`, why it is left out."""
    if len(positions) < 2:
        raise PlaneopsError("it has no two columns of positions. Give a list of 2D or 3D peaks.")
    axes = {f"position {count}": k for count, k in enumerate(positions, 1)}

    def peak(row: Row) -> Peak:
        if reason := unwanted(row.text("status")):
            raise PassedOver(reason)
        ppm = tuple(value for axis in axes if (value := row.number(axis)) is not None)
        if len(ppm) < len(axes):
            raise row.error("it lacks one of the peak's positions. Complete or remove it.")
        if max(map(abs, ppm)) > LARGEST_PPM:
            raise row.error(f"its peak is at {ppm}. Give positions in ppm, not in hertz or points.")
        return Peak(
            ppm, row.optional("height"), row.optional("volume"), tuple(table.cells[row.place])
        )

    return table.read(axes | {"height": height, "volume": volume, "status": status}, peak, harmless)
