"""Step on from root to root, for as long as there is no real doubt.

Each step is guided by where the stretch so far fits in the sequence.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planeops.amides import Amide, Root, at, one_peak
from planeops.certainty import CONFIDENT, WORTH_NAMING
from planeops.mapping.onward import DEPTH
from planeops.mapping.placement import stretch_probabilities, type_probabilities
from planeops.planes.source import Source
from planeops.walk.linker import Linker
from planeops.walk.stepping import NOWHERE, RootPlace, take_step
from planeops.walk.steps import Step, amide_of

DEAD_END = 0.3  # if all candidates together have less, none is likely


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
    ending: str  # "proline", "terminus", "dead end", "doubt" or "joined"; empty while under way
    fits: tuple[Fit, ...]  # the likeliest first
    reason: str = ""  # the ending in words

    @property
    def roots(self) -> tuple[Root, ...]:
        """In the sequence's order, from the N end."""
        roots = tuple(step.root for step in self.steps)
        return roots if self.steps[0].toward == "c" else roots[::-1]


def walk(
    linker: Linker,
    spectra: Mapping[str, Source],
    start: Amide,
    toward: str,
    place: RootPlace = NOWHERE,
) -> Iterator[Walk]:
    """Yields the walk so far after each step. `place` is the start's, as known without the walk."""
    amides, steps = [start], tuple[Step, ...]()
    while True:
        stretch, k = (amides, 0) if toward == "c" else (amides[::-1], len(amides) - 1)
        fitted = fits(linker, stretch, k, place)
        residues = {fit.last if toward == "c" else fit.first: fit.probability for fit in fitted}
        here = RootPlace(residues, [place.behind, *amides][-2], {*place.taken, *amides[:-1]})
        steps += (take_step(linker, spectra, amides[-1], toward, place=here),)
        ending, reason = _ending(linker, amides, steps[-1])
        yield Walk(steps, ending, fitted, reason)
        if ending:
            return
        amides.append(amide_of(steps[-1].candidates[0]))


def residue_numbers(walk: Walk) -> list[int | None]:
    """Of each step's root, if the stretch fits one place for sure."""
    if not walk.fits or walk.fits[0].probability < CONFIDENT:
        return [None] * len(walk.steps)
    numbers: list[int | None] = list(range(walk.fits[0].first, walk.fits[0].last + 1))
    return numbers if walk.steps[0].toward == "c" else numbers[::-1]


def walked(walks: Iterable[Walk]) -> dict[int, Root]:
    """The residues of those that have a sure place. Of two roots for one, the earlier walk's."""
    found: dict[int, Root] = {}
    for walk in walks:
        for step, number in zip(walk.steps, residue_numbers(walk), strict=True):
            if number is not None:
                found.setdefault(number, step.root)
    return found


def fits(
    linker: Linker, roots: Sequence[Amide | None], k: int = 0, known: RootPlace = NOWHERE
) -> tuple[Fit, ...]:
    """Of a stretch, from its N end. There are none unless each amide has a spin system.

    What is `known` of the place of its root `k` is weighed with what the rest of it says.
    """
    systems = [linker.evidence.index[root] for root in roots if root in linker.evidence.index]
    if not roots or len(systems) < len(roots):
        return ()
    numbers = linker.evidence.sequence.numbers
    prior = (k, np.array([known.residues.get(n, 0.0) for n in numbers])) if known.residues else None
    chances = stretch_probabilities(linker.scores, systems, prior)
    places = (j for j in np.argsort(-chances).tolist() if chances[j] > WORTH_NAMING)
    return tuple(Fit(numbers[j], numbers[j] + len(roots) - 1, float(chances[j])) for j in places)


def place_by_types(linker: Linker, amide: Amide) -> RootPlace:
    """By its own two residues, against all other amides. That of an anchor is sure."""
    unlinked, system = linker.unlinked, linker.evidence.index[amide]
    chances = zip(linker.evidence.sequence.numbers, unlinked.held[:, system].tolist(), strict=True)
    return RootPlace({n: chance for n, chance in chances if chance})


def on_one_peak(step: Step) -> float:
    """That the neighbour is at the best candidate's position. A place will part those under it."""
    best, *others = step.candidates
    alike = (x for x in others if step.residue is not None and one_peak(x.root, best.root))
    return best.probability + sum(each.probability for each in alike)


def _ending(linker: Linker, amides: list[Amide], step: Step) -> tuple[str, str]:
    """The ending and its reason; both are empty if the walk goes on."""
    sequence, whom = linker.evidence.sequence, "the neighbour"
    if step.residue is not None:
        beyond = step.residue + (1 if step.toward == "c" else -1)
        if sequence.aa(beyond) == "P":
            return "proline", f"{sequence.label(beyond)} is next, and a proline has no amide"
        if beyond not in sequence.numbers[1:]:
            return "terminus", "this is the chain's last amide"
        whom = sequence.label(beyond)
    best = step.candidates[0] if step.candidates else None
    if best and on_one_peak(step) >= CONFIDENT:
        # Far back in the sequence, a root may be two amides; close by, it is a run of one type.
        if amide_of(best) in (amides if step.residue is None else amides[-DEPTH:]):
            return "doubt", f"{at(best.root)} matches best, but the walk has been there"
        return "", ""
    if best and sum(candidate.probability for candidate in step.candidates) > DEAD_END:
        likeliest = f"the likeliest is {at(best.root)} ({best.probability:.2f})"
        return "doubt", f"no candidate is sure to be {whom}; {likeliest}"
    prolines = np.array(list(sequence.letters)) == "P"
    system = linker.evidence.index[amides[-1]]
    after_proline = type_probabilities(linker.scores, prolines, before=True)[system]
    if step.toward == "n" and step.residue is None and after_proline > 0.5:
        return "proline", "the residue before has the shifts of a proline, which has no amide"
    match = max(step.candidates, key=lambda candidate: candidate.score, default=None)
    if match and match.score > 0:
        found = f"{at(match.root)} matches (score {match.score:+.1f})"
        return "doubt", f"{found}, but is likelier to belong elsewhere; {whom} may be invisible"
    return "dead end", f"no amide matches; {whom} may be broadened or overlapped"
