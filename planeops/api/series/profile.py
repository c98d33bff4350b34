"""Values along the sequence, as a table, a figure or the colours of a structure."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from planeops.errors import PlaneopsError
from planeops.exchange.colouring import write_colouring
from planeops.files import write_csv
from planeops.planes.grid import PICTURES
from planeops.series.profile import AlongSequence, Measured

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DIGITS = 6  # significant ones
COLOURINGS = ".pml", ".cxc"


class Profile(AlongSequence):
    """Perturbations, rates or ratios. `profile[42]` has a value, sd, probability and remark."""

    def __getitem__(self, residue: int) -> Measured:
        return self.residues[residue]

    def __iter__(self) -> Iterator[int]:
        return iter(self.residues)

    def __repr__(self) -> str:
        return f"<{self.title}: sure for {len(self.sure())} of {len(self.residues)} residues>"

    def plot(self) -> "Figure":
        from planeops.figures.profiles import profiles_figure

        return profiles_figure([self], shown=True)

    def save(self, path: str | PathLike[str]) -> None:
        """As a table (.csv), a picture, or a script for PyMOL (.pml) or ChimeraX (.cxc)."""
        path = Path(path)
        if path.suffix.lower() == ".csv":
            header = "residue", "aa", self.name, f"{self.name}_sd", "probability", "remark"
            rows = (
                (n, self.sequence.aa(n), x.value, x.sd, round(x.probability, 3), x.remark)
                for n, x in self.residues.items()
            )
            write_csv(path, header, rows, DIGITS)
        elif path.suffix.lower() in COLOURINGS:
            write_colouring(self.sure(), self.title, path)
        elif path.suffix.lower() in PICTURES:
            from planeops.figures.profiles import profiles_figure
            from planeops.planes.drawing.paper import save_figure

            save_figure(profiles_figure([self]), path)
        else:
            endings = ", ".join((".csv", *COLOURINGS, *PICTURES))
            raise PlaneopsError(f"{path}: cannot write that. End the name in {endings}.")
