"""What is left over once the backbone is assigned: minor forms, spin systems and peaks."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from planeops.amides import MINOR_FORM, SAME_POSITION, Amide, Amides, Root
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import ShiftHypothesis, SpinSystem
from planeops.mapping.model.scores import BLANK
from planeops.project.decisions import Label
from planeops.systems.amide_links import FAR
from planeops.systems.from_peaks import PeakSystems
from planeops.systems.hypotheses import Use
from planeops.systems.side_chain_amides import NHD_SHIFT, could_be_nh2
from planeops.systems.spin_systems import SpinSystems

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


def minor_forms(mapped: Assignment, amides: Amides) -> dict[Amide, Label]:
    systems, found = mapped.evidence.systems, {}
    for k, parent in enumerate(mapped.scores.parents.tolist()):
        if parent != BLANK and mapped.held[:, k].sum() < 0.5 < mapped.held[:, parent].max():
            number = mapped.evidence.sequence.first + int(mapped.held[:, parent].argmax())
            share = np.exp((systems[k].strength or 0) - (systems[parent].strength or 0))
            amide = amides[systems[k].id]
            found[amide] = Label(amide.position, MINOR_FORM, number, float(share))
    return found


def unplaced(
    mapped: Assignment, taken: Collection[Amide]
) -> list[tuple[SpinSystem, ShiftHypothesis]]:
    """The likely amides other than these, with their best hypotheses; strongest first."""
    scores = mapped.scores
    rows = zip(mapped.evidence.systems, scores.standing, scores.best_hypotheses, strict=True)
    found = [(s, s.hypotheses[k]) for s, real, k in rows if real > 0.5 and s.amide not in taken]
    return sorted(found, key=lambda pair: -(pair[0].strength or 0))


def leftovers(systems: SpinSystems, uses: Iterable[Use], explained: Amides) -> tuple[Leftover, ...]:
    """What remains of the 3D spectra, less these peaks and all at those amides; strongest first."""
    if not isinstance(systems, PeakSystems):
        return ()
    association, used = systems.association, {(name, peak) for name, _, peak in uses}
    others = np.flatnonzero([k in explained.rows for k in systems.ids])
    rootless = explained.only(amide for amide in explained if amide.id not in systems.ids)
    nh2 = association.amides[could_be_nh2(association)]
    found = []
    for name, ownership in association.spectra.items():
        if ownership.picked.experiment.relayed:
            continue  # the side chains account for their own spectra
        peaks = ownership.peaks
        left = peaks.significance > NOTABLE
        left &= ownership.table(ownership.nearness)[others].sum(axis=0) < FAR
        left &= ~ownership.picked.covered(nh2, np.array([peaks.width[0], NHD_SHIFT]))
        left &= ~(np.abs(peaks.height) < NOTABLE_SHARE * np.exp(ownership.statistics.level.max()))
        found += [
            Leftover(name, *peaks.ppm[k].tolist(), float(peaks.significance[k]))  # type: ignore[call-arg]
            for k in np.flatnonzero(left).tolist()
            if (name, k) not in used and not rootless.find(peaks.ppm[k, :2], SAME_POSITION)
        ]
    return tuple(sorted(found, key=lambda leftover: -leftover.significance))
