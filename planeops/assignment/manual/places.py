"""Where a root and its stretch lie, given the user's decisions and the automatic assignment."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp
from statistics import fmean

from planeops.amides import UNEXPLAINED, Amide
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.result import MANUAL, SURE, AssignedProtein
from planeops.certainty import EVEN
from planeops.walk.stepping import NOWHERE, RootPlace
from planeops.walk.walking import Fit, fits, place_by_types


def stretch_fits(decisions: Decisions, result: AssignedProtein, here: Amide) -> tuple[Fit, ...]:
    """The places that are still open to a root's stretch, the likeliest first.

    The root whose place is best known leads.
    """
    stretch, linker = decisions.stretch(here), result.sample.linker
    known = [_own_place(decisions, result, amide) for amide in stretch]
    k = max(range(len(stretch)), key=lambda j: max(known[j].residues.values(), default=0))
    found, offset = fits(linker, stretch, k, known[k]), stretch.index(here)
    return tuple(fit for fit in found if decisions.allows(here, fit.first + offset))


def root_residues(
    result: AssignedProtein,
    stretch: Sequence[Amide],
    here: Amide,
    own: int | None,
    fitted: Sequence[Fit],
) -> dict[int, float]:
    """A root's possible residues: its `own`, and those where its stretch fits and has room."""
    offset = stretch.index(here)
    found = {x.first + offset: x.probability for x in fitted if is_open(result, stretch, x.first)}
    if own is None:
        return found
    held, alone = result.assigned[own], len(stretch) == 1
    if held.source == MANUAL or (held.status == SURE and alone):
        return {own: held.probability}
    if held.probability >= EVEN and alone:  # the assignment knows more than the root's types do
        found = {n: (1 - held.probability) * chance for n, chance in found.items() if n != own}
    return {own: min(held.probability, max(1 - sum(found.values()), 0))} | found


def root_place(
    decisions: Decisions,
    result: AssignedProtein,
    here: Amide,
    toward: str,
    residues: dict[int, float],
) -> RootPlace:
    """For a step from a root that may be these residues."""
    place, way = RootPlace(residues), 1 if toward == "c" else -1
    sure = {n: r.amide for n, r in result.assigned.items() if r.amide and r.status == SURE}
    behind = decisions.neighbour(here, "n" if toward == "c" else "c")
    if place.sure is None:
        return replace(place, behind=behind)
    taken = {amide for n, amide in sure.items() if n != place.sure + way} | labelled(result)
    return RootPlace(residues, behind or sure.get(place.sure - way), taken)


def labelled(result: AssignedProtein) -> set[Amide]:
    """The peaks that are said to be something other than a residue's main amide."""
    return {amide for amide, label in result.labels.items() if label.kind != UNEXPLAINED}


def is_open(result: AssignedProtein, stretch: Sequence[Amide], first: int) -> bool:
    """Whether none of the residues from `first` surely has another amide than the stretch's."""
    residues = ((result.assigned.get(n), amide) for n, amide in enumerate(stretch, first))
    return not any(held and held.status == SURE and held.amide != own for held, own in residues)


def over_rivals(result: AssignedProtein, stretch: Sequence[Amide], first: int) -> float | None:
    """How many times stronger a stretch is than the other amides that its residues likely have.

    Two sets of amides for the same residues are two forms, and the stronger is the main one.
    """
    strength = {each.amide: each.strength or 0 for each in result.sample.linker.evidence.systems}
    pairs = ((own, result.residues[n]) for n, own in enumerate(stretch, first))
    likely = ((own, held.amide) for own, held in pairs if held.probability >= EVEN)
    gaps = [
        strength.get(own, 0) - strength[other] for own, other in likely if other and other != own
    ]
    return exp(fmean(gaps)) if gaps else None


def _own_place(decisions: Decisions, result: AssignedProtein, amide: Amide) -> RootPlace:
    held = result.holders.get(amide)
    if held and held.status == SURE:
        return RootPlace({held.number: held.probability})
    # The automatic assignment knows all that the types say, and has seen the links too.
    if decisions.guesses or amide not in result.sample.linker.evidence.index:
        return NOWHERE
    return place_by_types(result.sample.linker, amide)
