"""The options of the commands that draw a plane."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from planeops.errors import PlaneopsError

Limits = Annotated[
    str | None, typer.Option(metavar="H=7..9,N=105..130", help="The part to draw, in ppm.")
]
Size = Annotated[str | None, typer.Option(metavar="7x6", help="Width and height, in inches.")]
Levels = Annotated[
    str | None,
    typer.Option(metavar="5 or 5,10,20", help="The lowest contour, or all, in noise deviations."),
]
Labels = Annotated[
    Path | None,
    typer.Option(metavar="SHIFTS", help="An assignment, or a labelled list of the HSQC's peaks."),
]

NUMBER = r"\s*(-?\d+(?:\.\d+)?|-?\.\d+)\s*"


def style_of(limits: str | None, size: str | None) -> dict[str, Any]:
    """As the keywords of `Plane.plot`.

    >>> style_of("H=7..9, n=105..130.5", "7x6")
    {'H': (7.0, 9.0), 'N': (105.0, 130.5), 'size': (7.0, 6.0)}
    """
    style = {}
    for part in limits.split(",") if limits else ():
        if not (found := re.fullmatch(rf"\s*([HNC]2?)'?\s*={NUMBER}\.\.{NUMBER}", part.upper())):
            raise PlaneopsError(f"--limits {limits} is not understood. Write H=7..9,N=105..130.")
        style[found[1]] = float(found[2]), float(found[3])
    if size:
        if not (found := re.fullmatch(f"{NUMBER}[x,]{NUMBER}", size.lower())):
            raise PlaneopsError(f"--size {size} is not understood. Give inches, as 7x6.")
        style["size"] = float(found[1]), float(found[2])
    return style


def levels_of(levels: str | None) -> list[float]:
    """In deviations of the noise."""
    parts = levels.split(",") if levels else []
    if not all(re.fullmatch(NUMBER, part) and float(part) > 0 for part in parts):
        raise PlaneopsError(f"--levels {levels} is not understood. Give 5, or 5,10,20.")
    return list(map(float, parts))


def heights(levels: list[float], noise: float) -> float | list[float] | None:
    """As `Plane.plot` takes them."""
    found = [level * (noise or 1) for level in levels]
    return found[0] if len(found) == 1 else found or None
