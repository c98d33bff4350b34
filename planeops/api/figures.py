"""Pictures of what `Data` finds."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from planeops.amides import MAIN_CHAIN
from planeops.api.data import Data
from planeops.api.walk_files import residue_numbers
from planeops.figures.look import stamped
from planeops.figures.selective import anchors_figure, type_sheet
from planeops.figures.steps import RANK_COLOURS, step_figure, walk_figure
from planeops.planes.plane import Plane
from planeops.walk.anchors import Anchor
from planeops.walk.steps import Step
from planeops.walk.walking import Walk


def figure(data: Data, found: Step | Walk | Plane | Sequence[Anchor] | Sequence[Plane]) -> Figure:
    """A step's product plane and traces, a walk's strips, anchors, or a sheet of planes."""
    amides = np.array([(root.H, root.N) for root in data.roots if root.kind == MAIN_CHAIN])
    found = [found] if isinstance(found, Plane) else found
    if isinstance(found, Step):
        leading = found.candidates[: len(RANK_COLOURS)]
        traces = [data.traces(found, each) for each in leading]
        drawn = step_figure(found, data.hsqc, amides, traces)
    elif isinstance(found, Walk):
        numbers = enumerate(residue_numbers(found), 1)
        labels = [f"step {k}" if n is None else data.sequence.label(n) for k, n in numbers]
        labels = labels if found.steps[0].toward == "c" else labels[::-1]
        drawn = walk_figure(found, data.spectra, labels)
    elif planes := [each for each in found if isinstance(each, Plane)]:
        drawn = type_sheet(planes, data.hsqc, amides)
    else:
        anchors = {each.label: each for each in found if isinstance(each, Anchor)}
        drawn = anchors_figure(anchors, data.hsqc, amides)
    return stamped(drawn, data.simulated)
