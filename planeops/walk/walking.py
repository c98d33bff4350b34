"""Step on from root to root, for as long as there is no real doubt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planeops.amides import Amide, Root
from planeops.mapping.model.assignment import WORTH_NAMING
from planeops.mapping.placement import stretch_probabilities, type_probabilities
from planeops.planes.source import Source
from planeops.walk.linker import Linker
from planeops.walk.steps import Step, amide_of

SURE_STEP = 0.9  # probability
DEAD_END = 0.3  # if all candidates together have less, there is none


@dataclass(frozen=True)
class Fit:
    """A place in the sequence for a stretch of roots."""

    first: int  # number of the residue at the stretch's N end
    last: int
    probability: float


@dataclass(frozen=True, eq=False)
class Walk:
    """Each step starts from the best candidate of the one before. The last led nowhere."""

    steps: tuple[Step, ...]
    ending: str  # "proline", "terminus", "dead end" or "doubt"; empty while it is under way
    fits: tuple[Fit, ...]  # the likeliest first

    @property
    def roots(self) -> tuple[Root, ...]:
        """In the sequence's order, from the N end."""
        roots = tuple(step.root for step in self.steps)
        return roots if self.steps[0].toward == "c" else roots[::-1]


def walk(
    linker: Linker, spectra: Mapping[str, Source], start: Amide, toward: str
) -> Iterator[Walk]:
    """Yields the walk so far after each step."""
    amides, steps = [start], tuple[Step, ...]()
    while True:
        steps += (linker.step(spectra, amides[-1], None, toward, {}),)
        fitted = fits(linker, amides if toward == "c" else amides[::-1])
        ending = _ending(linker, amides, steps[-1], fitted)
        yield Walk(steps, ending, fitted)
        if ending:
            return
        amides.append(amide_of(steps[-1].candidates[0]))


def fits(linker: Linker, roots: Sequence[Amide | None]) -> tuple[Fit, ...]:
    """Of a stretch, from its N end. There are none unless each amide has a spin system."""
    systems = [linker.evidence.index[root] for root in roots if root in linker.evidence.index]
    if not roots or len(systems) < len(roots):
        return ()
    chance, first = stretch_probabilities(linker.scores, systems), linker.evidence.sequence.first
    places = (k for k in np.argsort(-chance).tolist() if chance[k] > WORTH_NAMING)
    return tuple(Fit(first + k, first + k + len(roots) - 1, float(chance[k])) for k in places)


def _ending(linker: Linker, amides: list[Amide], step: Step, fitted: tuple[Fit, ...]) -> str:
    sequence = linker.evidence.sequence
    if fitted and fitted[0].probability > SURE_STEP:
        beyond = fitted[0].last + 1 if step.toward == "c" else fitted[0].first - 1
        if sequence.aa(beyond) == "P":
            return "proline"
        if beyond not in sequence.numbers[1:]:
            return "terminus"
    best = step.candidates[0] if step.candidates else None
    if best and best.probability >= SURE_STEP:
        return "doubt" if amide_of(best) in amides else ""
    if sum(candidate.probability for candidate in step.candidates) > DEAD_END:
        return "doubt"
    prolines = np.array(list(sequence.letters)) == "P"
    system = linker.evidence.index[amides[-1]]
    after_proline = type_probabilities(linker.scores, prolines, before=True)[system]
    return "proline" if step.toward == "n" and after_proline > 0.5 else "dead end"
