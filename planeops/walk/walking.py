"""Step on from root to root, for as long as there is no real doubt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planeops.mapping.placement import stretch_probabilities, type_probabilities
from planeops.planes.source import Source
from planeops.systems.roots import Root
from planeops.walk.linker import Linker
from planeops.walk.steps import Step

SURE_STEP = 0.9  # probability
DEAD_END = 0.3  # if all candidates together have less, there is none
NAMED = 0.02  # least probability of a place in the sequence that is worth listing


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


def walk(linker: Linker, spectra: Mapping[str, Source], start: Root, toward: str) -> Iterator[Walk]:
    """Yields the walk so far after each step."""
    steps: tuple[Step, ...] = ()
    while True:
        steps += (linker.step(spectra, start, None, toward, {}),)
        fitted = fits(linker, Walk(steps, "", ()).roots)
        ending = _ending(linker, steps, fitted)
        yield Walk(steps, ending, fitted)
        if ending:
            return
        start = steps[-1].candidates[0].root


def fits(linker: Linker, roots: Sequence[Root]) -> tuple[Fit, ...]:
    systems = [k for root in roots if (k := linker.system(root.H, root.N)) is not None]
    if not roots or len(systems) < len(roots):
        return ()
    chance, first = stretch_probabilities(linker.scores, systems), linker.evidence.sequence.first
    places = (k for k in np.argsort(-chance).tolist() if chance[k] > NAMED)
    return tuple(Fit(first + k, first + k + len(roots) - 1, float(chance[k])) for k in places)


def _ending(linker: Linker, steps: tuple[Step, ...], fitted: tuple[Fit, ...]) -> str:
    step, sequence = steps[-1], linker.evidence.sequence
    if fitted and fitted[0].probability > SURE_STEP:
        beyond = fitted[0].last + 1 if step.toward == "c" else fitted[0].first - 1
        if sequence.aa(beyond) == "P":
            return "proline"
        if beyond not in sequence.numbers[1:]:
            return "terminus"
    best = step.candidates[0] if step.candidates else None
    if best and best.probability >= SURE_STEP:
        return "doubt" if any(best.root == taken.root for taken in steps) else ""
    if sum(candidate.probability for candidate in step.candidates) > DEAD_END:
        return "doubt"
    prolines = np.array(list(sequence.letters)) == "P"
    system = linker.system(step.root.H, step.root.N)
    if (
        step.toward == "n"
        and type_probabilities(linker.scores, prolines, before=True)[system] > 0.5
    ):
        return "proline"
    return "dead end"
