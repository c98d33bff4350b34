"""One step of the walk of Verdegem et al. (2008).

From a root's traces come the carbon shifts of the residue before it. The H/N planes at those
shifts, from the spectra that show an amide's own carbons, are multiplied, and the product peaks at
that residue's amide. Toward the C terminus the two kinds of spectra swap roles.

The product is the picture. But strong amides dominate it, so candidates are ranked as the paper's
operator ranks them: by how well their traces' lines coincide with the root's, given the noise.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from planeops.amides import NO_ID, Amide, Root, position_of
from planeops.arrays import Floats
from planeops.mapping.model.evidence import ShiftHypothesis
from planeops.planes.plane import Plane
from planeops.planes.source import Source


@dataclass(frozen=True)
class Candidate:
    root: Root
    probability: float
    score: float  # log10 likelihood ratio of its traces against the root's; above 0 is a match
    height: float  # of the product plane there, as a share of the top
    shifts: Mapping[str, float]  # its own view of the shifts that were sought
    _amide: Amide | None = field(default=None, repr=False, compare=False)
    probability_alone: float = 0.0  # by the spectra alone, whatever the root's place


def amide_of(candidate: Candidate) -> Amide:
    return candidate._amide or Amide(NO_ID, *position_of(candidate.root))


@dataclass(frozen=True, eq=False)
class Trace:
    """A spectrum along its third axis at one amide."""

    experiment: str
    ppm: Floats
    heights: NDArray[np.float32]  # over the noise, with the sought peak positive


@dataclass(frozen=True, eq=False)
class Step:
    root: Root
    toward: str  # "n" or "c"
    proposed: Mapping[str, float]  # by atom, the shifts that the root's traces show
    shifts: Mapping[str, float]  # those that went into the product
    planes: Mapping[str, Plane]  # by atom
    product: Plane | None  # None if there was no plane to multiply
    candidates: tuple[Candidate, ...]  # the likeliest first; never the root itself
    own_height: float  # of the product at the root, where its weak sequential peaks show
    nitrogens: tuple[float, ...]  # of both neighbours, from an HNN
    _hypothesis: ShiftHypothesis | None = field(default=None, repr=False)  # of the root's shifts
    residue: int | None = None  # the root's number, if its place is sure
    proposed_alone: Mapping[str, float] = field(default_factory=dict)  # without the root's place


def hypothesis_of(step: Step) -> ShiftHypothesis:
    return step._hypothesis or ShiftHypothesis({}, {})


def traces(
    spectra: Mapping[str, Source], step: Step, candidate: Root
) -> dict[str, tuple[Trace, Trace]]:
    def trace(root: Root, atom: str, offset: int) -> Trace | None:
        # Without a spectrum of the residue before alone, its weak peaks must do.
        source = source_of(spectra, atom, offset) or source_of(spectra, atom, 0)
        if source is None or not source.covers(root.H, root.N):
            return None
        sign = source.sign(atom, step.shifts[atom]) * source.calibration.sign
        heights = sign * source.trace(root.H, root.N)
        return Trace(source.experiment.name, source.axes[2].ppm, heights)

    ahead = step.toward == "c"
    pairs = {a: (trace(step.root, a, ahead - 1), trace(candidate, a, -ahead)) for a in step.shifts}
    return {atom: (ours, theirs) for atom, (ours, theirs) in pairs.items() if ours and theirs}


def source_of(spectra: Mapping[str, Source], atom: str, offset: int) -> Source | None:
    """The spectrum that shows an atom best: the one with the fewest other peaks."""
    showing = (source for source in spectra.values() if source.experiment.shows(atom, offset))
    return min(showing, key=lambda source: len(source.experiment.transfers), default=None)
