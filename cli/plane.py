"""`planeops plane`: a plane of any spectra, from an expression."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError

from .common import Deuterated, progress_bar, reading, warn
from .pictures import Labels, Levels, Limits, Size, heights, levels_of, style_of

if TYPE_CHECKING:
    from planeops import Data, Plane, Source

WHY_FITTED = (
    "Planes named by experiment wait for the fit, which calibrates names, axes, offsets and signs. "
    "It is done once. A file's own name opens it at once, as it is."
)


def plane(
    expression: Annotated[str, typer.Argument(metavar="EXPRESSION", show_default=False)],
    out: Annotated[
        Path, typer.Option("--out", "-o", help="A .ft2, .ucsf, .png, .pdf or .svg file.")
    ],
    folder: Annotated[
        Path | None,
        typer.Option("--in", metavar="INPUT", help="A folder, whose spectra go by experiment."),
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="EXPRESSION", help="A plane to draw it over. May be repeated."),
    ] = None,
    levels: Levels = None,
    limits: Limits = None,
    size: Size = None,
    labels: Labels = None,
    inset: Annotated[bool, typer.Option("--inset", help="Enlarge where labels crowd.")] = False,
    deuterated: Deuterated = False,
    lowest: Annotated[float | None, typer.Option(hidden=True)] = None,  # released: one level
) -> None:
    """Take planes of spectra, combine them, and write the result.

    \b
    FILE@C=56.3  FILE@C=44..47  FILE@index=0    a plane, a window's sum, a series' plane
    a & b   a | b   ~a                          AND, OR and NOT
    a + b   a - b   -a   0.5 * a   a * b        with spaces around - and /
    min(a, b)   max(a, b)   aligned(a, b)   without_ridges(a)
    region(a, H=7..9)   smoothed(a, H=0.02)   widened(~a, N=0.3)   shifted(a, N=0.1)
    projection(FILE)   projection(FILE, N)   projection(FILE, C=44..47)

    \b
    Examples:
      planeops plane hnco.ft3@C=173.5 -o plane.png
      planeops plane "bound.ft2 - 0.9 * free.ft2" -o difference.ucsf
      planeops plane "hncacb@CA=56.3 & hncacb@CB=30.7" --in tau/ --over hsqc -o gln.pdf
      planeops plane hsqc --in tau/ --labels out/assignments.csv --inset -o hsqc.pdf
    """
    from planeops.planes.expression import parse
    from planeops.planes.grid import PICTURES

    style, contours = style_of(limits, size), levels_of(levels) if lowest is None else [lowest]
    suffixes = (
        PICTURES if over or style or contours or labels or inset else (".ft2", ".ucsf", *PICTURES)
    )
    if out.suffix.lower() not in suffixes:
        raise PlaneopsError(f"{out}: cannot write that. End the name in {', '.join(suffixes)}.")
    recipes = [parse(text) for text in (expression, *(over or ()))]
    spectra = _Spectra(folder, deuterated, out)
    lookup = cache(spectra.named)
    made, *below = (recipe(lookup) for recipe in recipes)
    if not made.values.any():
        warn(("The plane is zero everywhere.",))
    made = spectra.marked(made) if out.suffix.lower() in PICTURES else made
    if labels:
        from planeops.api.labels import read_labels

        with reading():
            style["labels"] = read_labels(labels, spectra.data)
    made.save(out, below, levels=heights(contours, made.noise), inset=inset, **style)
    typer.echo(f"Wrote {made.title} to {out}")


class _Spectra:
    """Looks names up, and sees that `out` is none of the input's spectra."""

    def __init__(self, folder: Path | None, deuterated: bool, out: Path) -> None:
        self.input, self.deuterated, self.out = folder, deuterated, out
        self.folders: set[Path] = set()
        self.data: Data | None = None
        if folder:
            from planeops.project.inventory import find

            inventory = find(folder, sequence_needed=False)
            self.folders.add(inventory.folder)
            if out.exists() and any(out.samefile(entry.path) for entry in inventory.entries):
                raise PlaneopsError(f"{out} is one of the input spectra. Choose another name.")

    def named(self, name: str) -> "Plane | Source":
        from planeops.planes.opening import open
        from planeops.spectra.experiments import CATALOGUE
        from planeops.spectra.formats import read_spectrum

        if self.input and name.lower() in CATALOGUE:
            return self._calibrated(self.input, name.lower())
        path = Path(name).expanduser()
        if self.input:
            inside = (self.input if self.input.is_dir() else self.input.parent) / path
            path = inside if inside.exists() or not path.exists() else path
        if not path.exists() and name.lower() in CATALOGUE:
            raise PlaneopsError(f"There is no file {name}. To name experiments, add --in FOLDER.")
        if not path.exists() and any(Path(name[:k]).is_file() for k in _operators(name)):
            raise PlaneopsError(f"There is no file {name}. Put spaces around - and /.")
        files = getattr(read_spectrum(path).points, "files", ())
        if self.out.exists() and any(self.out.samefile(file) for file in files):
            raise PlaneopsError(f"{self.out} is one of the input spectra. Choose another name.")
        self.folders.add(path.parent)
        return open(path)

    def marked(self, plane: "Plane") -> "Plane":
        from dataclasses import replace

        from planeops.project.simulated import is_simulated

        simulated = any(map(is_simulated, self.folders))
        return replace(plane, title=f"{plane.title} (simulated)") if simulated else plane

    def _calibrated(self, folder: Path, name: str) -> "Plane | Source":
        from planeops import load
        from planeops.api.data import sample_of

        if not self.data:
            typer.echo(WHY_FITTED, err=True)
            with progress_bar() as progress:
                self.data = load(folder, deuterated=self.deuterated, progress=progress)
            warn((*self.data.corrections, *self.data.warnings))
        on_file = sample_of(self.data).dataset.spectra  # those of `Data` are read whole
        return on_file[name] if name in on_file and name != "hsqc" else getattr(self.data, name)


def _operators(name: str) -> list[int]:
    return [k for k, character in enumerate(name) if character in "-/"]
