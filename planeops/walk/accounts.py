"""Account for an assignment: why a residue is missing, whose each peak is, and what is left."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planeops.mapping.assignment import Assignment
from planeops.mapping.consensus import disagreements
from planeops.mapping.evidence import CONFIDENT
from planeops.mapping.scores import BLANK
from planeops.mapping.statements import at
from planeops.walk.readings import Use
from planeops.walk.roots import MAIN_CHAIN, Root
from planeops.walk.side_chains import NHD_SHIFT, could_be_nh2
from planeops.walk.survey import Survey

NOTABLE = 7.0  # significance from which an unexplained peak is reported
NOTABLE_SHARE = 0.05  # and its least height, as a share of the typical peak's


@dataclass(frozen=True)
class MinorForm:
    root: Root
    parent: int  # the residue's number
    share: float  # its height over the parent's


@dataclass(frozen=True)
class Leftover:
    """A fitted peak that no assigned residue, minor form or side chain accounts for."""

    experiment: str
    H: float
    N: float
    third: float  # ppm on the third axis
    significance: float


def remarks(mapped: Assignment) -> dict[int, str]:
    """By residue number, why it is unassigned or doubtful."""
    sequence, systems = mapped.evidence.sequence, mapped.evidence.systems
    sure = np.pad(mapped.probability >= CONFIDENT, 1)
    found = {}
    for k, number in enumerate(sequence.numbers):
        rivals = [f"{at((systems[s].H, systems[s].N))} ({p:.2f})" for s, p in mapped.runners_up(k)]
        if sequence.letters[k] == "P":
            found[number] = "proline has no amide"
        elif k == 0:
            found[number] = "the N-terminal amine exchanges too fast to be seen"
        elif sure[k + 1]:
            continue
        elif mapped.held[k].sum() < 0.5 and (sure[k] or sure[k + 2]):
            found[number] = "no amide matches its neighbours; it may be broadened, or overlapped"
        elif mapped.held[k].sum() < 0.5:
            found[number] = "no free amide fits, and no assigned neighbour says where to look"
        elif rivals:
            found[number] = f"other amides also fit: {', '.join(rivals)}"
        else:
            found[number] = "its amide is weakly linked, and may be another residue's or none"
    for k, opinions in disagreements(mapped).items():
        votes = (
            f"{m} {at((systems[s].H, systems[s].N)) if s != BLANK else 'none'}"
            for m, (s, _) in opinions.items()
        )
        found[sequence.first + k] = f"the methods disagree: {', '.join(votes)}"
    return found


def minor_forms(mapped: Assignment) -> dict[int, MinorForm]:
    """By spin system."""
    systems, found = mapped.evidence.systems, {}
    for k, parent in enumerate(mapped.scores.parents.tolist()):
        if parent != BLANK and mapped.held[:, k].sum() < 0.5 < mapped.held[:, parent].max():
            number = mapped.evidence.sequence.first + int(mapped.held[:, parent].argmax())
            share = np.exp((systems[k].strength or 0) - (systems[parent].strength or 0))
            found[k] = MinorForm(Root(systems[k].H, systems[k].N), number, float(share))
    return found


def assigned_peaks(survey: Survey, mapped: Assignment) -> Iterator[tuple[int, Use]]:
    """Each residue's index, with each peak that its reading uses."""
    readings = [chosen for system in survey.readings for _, chosen in system]
    for residue in np.flatnonzero(mapped.chain != BLANK).tolist():
        yield from ((residue, use) for o in readings[mapped.chain[residue]] for use in o.uses)


def leftovers(survey: Survey, mapped: Assignment) -> tuple[Leftover, ...]:
    """What remains of the 3D spectra once all that is explained is subtracted; strongest first."""
    association = survey.association
    side_chains = np.array(survey.kinds) != MAIN_CHAIN
    others = np.r_[np.flatnonzero(side_chains), survey.backbone[list(minor_forms(mapped))]]
    nh2 = association.amides[could_be_nh2(association)]
    used = {
        (name, peak)
        for k, (name, _, peak) in assigned_peaks(survey, mapped)
        if mapped.probability[k] > 0.5
    }
    found = []
    for name, channel in association.channels.items():
        peaks = channel.peaks
        left = (peaks.significance > NOTABLE) & (channel.nearness[others] < 0.01).all(axis=0)
        gaps = np.abs(channel.picked.gaps(nh2)[0])
        left &= (gaps > (peaks.width[0], NHD_SHIFT)).any(axis=2).all(axis=0)
        left &= ~(np.abs(peaks.height) < NOTABLE_SHARE * np.exp(channel.habits.level.max()))
        found += [
            Leftover(name, *peaks.ppm[k].tolist(), float(peaks.significance[k]))  # type: ignore[call-arg]
            for k in np.flatnonzero(left).tolist()
            if (name, k) not in used
        ]
    return tuple(sorted(found, key=lambda leftover: -leftover.significance))
