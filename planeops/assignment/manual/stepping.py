"""A step of the walk under the user's decisions, and the peaks under a click or a dragged line."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planeops.amides import REFITTED, Amide, Position, at
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.manual.places import labelled, root_place
from planeops.assignment.result import SURE, AssignedProtein
from planeops.assignment.sample import Sample
from planeops.certainty import CLEAR_CUT, EVEN
from planeops.errors import PlaneopsError
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.project.decisions import Accept
from planeops.project.session_format import stored
from planeops.walk.stepping import RootPlace, take_step
from planeops.walk.steps import Step, amide_of, source_of
from planeops.walk.walking import walk

# ppm: where a line first appears, if it is switched on where the traces show no peak.
FIRST_LINES = {"CA": 56.0, "CB": 33.0, "C": 176.0, "HA": 4.3}
SNAP_WIDTHS = np.array([0.5, 0.5, 1.2])  # of a line in H, N and the third axis; by trying it


def step_from(
    decisions: Decisions,
    result: AssignedProtein,
    here: Amide,
    toward: str,
    place: RootPlace,
    held: dict[str, float],
) -> Step:
    """From the root there, or else from the traces at that very position. `held` are lines."""
    linker, probed = result.sample.linker, None
    if here not in linker.evidence.index and not (probed := result.systems.probe(*here.position)):
        if not (nearest := linker.find(here.position)):  # a table has no traces
            raise PlaneopsError(f"No backbone root lies at {at(here)}. Start on a backbone amide.")
        here = nearest
    lines = [each for key, each in decisions.lines.items() if key[:2] == (here, toward)]
    shifts, spectra = {x.atom: x.ppm if x.used else None for x in lines}, result.sample.spectra
    step = take_step(linker, spectra, here, toward, shifts | held, place, probed)
    # What is proposed does not depend on the lines, and seldom calls for a second step.
    restored = (line.atom for line in lines if line.used and line.ppm is None)
    more = {atom: step.proposed.get(atom, FIRST_LINES[atom]) for atom in restored}
    if not probed:
        off = {line.atom for line in lines if not line.used}
        found = _set_for(result, here, toward, place.sure, step.proposed)
        more |= {atom: ppm for atom, ppm in found.items() if atom not in off}
    if more.keys() <= held.keys():
        return step
    return take_step(linker, spectra, here, toward, shifts | more | held, place, probed)


def walked(
    decisions: Decisions,
    result: AssignedProtein,
    start: Amide,
    toward: str,
    residues: dict[int, float],
) -> tuple[list[Amide], str, str]:
    """The roots of a walk from one that may be these residues; and its ending, with the reason."""
    amides, label = [start], decisions.sequence.label
    # A walk runs along residues that are sure already, so their amides are not taken.
    place = replace(root_place(decisions, result, start, toward, residues), taken=labelled(result))
    for so_far in walk(result.sample.linker, {}, start, toward, place):
        if so_far.ending:
            break
        here, step = amides[-1], so_far.steps[-1]
        there, chance = amide_of(step.candidates[0]), step.candidates[0].probability
        if there in amides:
            twice = f"{at(there)} is next, and is in this stretch"
            return amides, "doubt", f"{twice}. Shift+Space takes a second amide there"
        if decisions.overrules(here, there, toward):
            return amides, "overruled", "your own decisions differ from the next step"
        if step.residue is not None and decisions.guesses:
            guess = result.residues[step.residue + (1 if toward == "c" else -1)]
            clear = chance >= CLEAR_CUT and guess.probability < EVEN
            if not (clear or (guess.status == SURE and guess.amide == there)):
                claim = f"{at(there)} for {label(guess.number)}"
                return amides, "doubt", f"the automatic assignment does not bear out {claim}"
        decisions = decisions.after(Accept((here.position, there.position), toward))
        amides.append(there)
    return amides, so_far.ending, so_far.reason


def snapped(sample: Sample, here: Amide, atom: str, ppm: float) -> float:
    """To the nearest peak of an amide, if one lies within a line's width."""
    found = [(np.inf, np.inf, ppm)]
    for name, picked in sample.dataset.picked_spectra.items():
        if picked.experiment.shows(atom):
            ownership = sample.systems().spectra.get(name)
            picked = ownership.picked if ownership else picked  # with the faint peaks
            peaks, reach = picked.peaks, SNAP_WIDTHS * picked.peaks.width
            for k in picked.pairs(np.array([here.position]), reach[:2]).peak:
                if (gap := abs(peaks.ppm[k, 2] - ppm)) < reach[2]:
                    found.append((gap, peaks.sd[k, 2], float(peaks.ppm[k, 2])))
    # Of the spectra that show that peak, the one that places it best.
    same = (each for each in found if abs(each[2] - min(found)[2]) < SAME_SHIFT[atom] / 2)
    return min(same, key=lambda each: each[1])[2]


def centred(sample: Sample, position: Position) -> Position:
    """The middle of the peaks around a position, but for those that lie nearer to a root.

    One that is wholly under another root is set just beside it, to be told from it.
    """
    systems, gaps, weights = sample.systems(), [np.zeros((1, 2))], [np.full(1, 1e-9)]
    for picked in sample.dataset.picked_spectra.values():
        offsets = picked.gaps(np.vstack([position, systems.evidence.positions]))[0]
        distances = np.linalg.norm(offsets / picked.peaks.width[:2], axis=2)
        own = (distances.argmin(axis=0) == 0) & (distances[0] < 1)
        gaps.append(offsets[0, own])
        weights.append(picked.peaks.significance[own] ** 2)
    h, n = position + np.average(np.vstack(gaps), axis=0, weights=np.concatenate(weights))
    if root := systems.amides.backbone.find((h, n), REFITTED):
        h = root.H + np.copysign(1.1 * REFITTED[0], h - root.H)
    return stored((h, n))


def _set_for(
    result: AssignedProtein,
    here: Amide,
    toward: str,
    number: int | None,
    proposed: Mapping[str, float],
) -> dict[str, float]:
    """The shifts of a step that the result has otherwise than they are `proposed`.

    They were typed, or dragged from either side, or else are of another of the root's hypotheses.
    """
    holder, offset = result.holders.get(here), -(toward == "n")
    evidence = result.sample.linker.evidence
    number = holder.number if holder and number is None and holder.probability >= EVEN else number
    if number is None or not (residue := result.residues.get(number + offset)):
        return {}
    hypotheses, found = evidence.systems[evidence.index[here]].hypotheses, {}
    for atom, (ppm, _) in residue.shifts.items():
        source = source_of(result.sample.spectra, atom, -1 - offset)
        if atom in FIRST_LINES and source and ppm in source.axes[2]:
            seen = ((each.before if offset else each.own).get(atom) for each in hypotheses)
            read = any(x and abs(x.ppm - ppm) < SAME_SHIFT[atom] for x in seen)
            differs = not abs(proposed.get(atom, np.inf) - ppm) < SAME_SHIFT[atom]
            if (residue.number, atom) in (result.by_hand or {}) or (read and differs):
                found[atom] = ppm
    return found
