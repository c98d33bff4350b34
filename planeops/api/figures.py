"""Pictures of what `Data` finds."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from planeops.amides import MAIN_CHAIN
from planeops.api.data import Data
from planeops.errors import PlaneopsError
from planeops.figures.look import stamped
from planeops.figures.over_hsqc import Look, anchors_figure, assigned_figure, sheet_figure
from planeops.figures.steps import RANK_COLOURS, step_figure, walk_figure
from planeops.planes.drawing.plot import Assigned
from planeops.planes.plane import Plane
from planeops.walk.anchors import Anchor
from planeops.walk.steps import Step
from planeops.walk.walking import Walk, residue_numbers


def figure(
    data: Data,
    found: Step | Walk | Plane | Assigned | Sequence[Anchor] | Sequence[Plane],
    *,
    labels: Mapping[str, Sequence[float]] | Assigned | None = None,
    levels: float | Sequence[float] | None = None,
    size: tuple[float, float] | None = None,
    inset: bool = True,
    **limits: tuple[float, float],
) -> Figure:
    """A step's product plane and traces, a walk's strips, anchors, a sheet of planes over the HSQC,
    or the HSQC with the labels of a `Result` or a `ShiftList`.

    The keywords are those of `Plane.plot`. A walk's strips take none.
    """
    if isinstance(found, Walk):
        if limits or any(given is not None for given in (labels, levels, size)):
            raise PlaneopsError("A walk's strips take no labels, levels, size or limits.")
        return stamped(walk_figure(found, data.spectra, _titles(data, found)), data.simulated)
    amides = np.array([(root.H, root.N) for root in data.roots if root.kind == MAIN_CHAIN])
    labels = found if isinstance(found, Assigned) and labels is None else labels
    look = Look(data.hsqc, amides.reshape(-1, 2), labels, levels, size, inset, limits)
    found = [found] if isinstance(found, Plane) else found
    if isinstance(found, Step):
        leading = found.candidates[: len(RANK_COLOURS)]
        drawn = step_figure(found, [data.traces(found, each) for each in leading], look)
    elif isinstance(found, Assigned):
        drawn = assigned_figure(look)
    elif planes := [each for each in found if isinstance(each, Plane)]:
        drawn = sheet_figure(planes, look)
    else:
        drawn = anchors_figure([each for each in found if isinstance(each, Anchor)], look)
    return stamped(drawn, data.simulated)


def _titles(data: Data, walk: Walk) -> list[str]:
    numbers = enumerate(residue_numbers(walk), 1)
    titles = [f"step {k}" if n is None else data.sequence.label(n) for k, n in numbers]
    return titles if walk.steps[0].toward == "c" else titles[::-1]
