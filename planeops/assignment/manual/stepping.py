"""A step of the walk under the user's decisions, and the peaks under a click or a dragged line."""

import numpy as np

from planeops.amides import REFITTED, Amide, Position, at
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.result import AssignedProtein
from planeops.assignment.sample import Sample
from planeops.errors import PlaneopsError
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.project.session_format import stored
from planeops.walk.steps import Step, source_of

# ppm: where a line first appears, if it is switched on where the traces show no peak.
FIRST_LINES = {"CA": 56.0, "CB": 33.0, "C": 176.0, "HA": 4.3}
SNAP_WIDTHS = np.array([0.5, 0.5, 1.2])  # of a line in H, N and the third axis; by trying it


def step_from(
    decisions: Decisions, result: AssignedProtein, here: Amide, toward: str, held: dict[str, float]
) -> Step:
    """From the root there, or else from the traces at that very position. `held` are lines."""
    linker, spectra, hypothesis = result.sample.linker, result.sample.spectra, None
    lines = [each for key, each in decisions.lines.items() if key[:2] == (here, toward)]
    shifts = {line.atom: line.ppm if line.used else None for line in lines}
    if here in linker.evidence.index:
        off = {line.atom for line in lines if not line.used}
        shifts |= {a: ppm for a, ppm in _set_for(result, here, toward).items() if a not in off}
    elif not (hypothesis := result.systems.probe(*here.position)):  # a table has no traces
        if not (nearest := linker.find(here.position)):
            raise PlaneopsError(f"No backbone root lies at {at(here)}. Start on a backbone amide.")
        here = nearest
    if restored := [line.atom for line in lines if line.used and shifts[line.atom] is None]:
        proposed = linker.step(spectra, here, hypothesis, toward, {}).proposed
        shifts |= {atom: proposed.get(atom, FIRST_LINES[atom]) for atom in restored}
    return linker.step(spectra, here, hypothesis, toward, shifts | held)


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


def _set_for(result: AssignedProtein, here: Amide, toward: str) -> dict[str, float]:
    """The shifts of a step that the result has otherwise than the root's likeliest hypothesis.

    They were typed, or dragged from either side, or else are of another of its hypotheses.
    """
    holder, offset, linker = result.holders.get(here), -(toward == "n"), result.sample.linker
    if not holder or not (residue := result.residues.get(holder.number + offset)):
        return {}
    system, found = linker.evidence.systems[linker.evidence.index[here]], {}
    for atom, (ppm, _) in residue.shifts.items():
        source = source_of(result.sample.spectra, atom, -1 - offset)
        if atom in FIRST_LINES and source and ppm in source.axes[2]:
            hypotheses = linker.hypothesis(here), *system.hypotheses
            seen = ((each.before if offset else each.own).get(atom) for each in hypotheses)
            likeliest, *others = (x and abs(x.ppm - ppm) < SAME_SHIFT[atom] for x in seen)
            if (residue.number, atom) in (result.by_hand or {}) or (any(others) and not likeliest):
                found[atom] = ppm
    return found
