"""Whose each peak is, once the backbone is assigned; and what is left over."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from planeops.mapping.knowledge.statements import TWINS
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import ShiftHypothesis, SpinSystem
from planeops.mapping.model.scores import BLANK
from planeops.systems.amide_links import FAR
from planeops.systems.from_peaks import PeakSystems
from planeops.systems.hypotheses import Use
from planeops.systems.roots import MAIN_CHAIN, Root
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


def minor_forms(mapped: Assignment) -> dict[int, MinorForm]:
    """By spin system."""
    systems, found = mapped.evidence.systems, {}
    for k, parent in enumerate(mapped.scores.parents.tolist()):
        if parent != BLANK and mapped.held[:, k].sum() < 0.5 < mapped.held[:, parent].max():
            number = mapped.evidence.sequence.first + int(mapped.held[:, parent].argmax())
            share = np.exp((systems[k].strength or 0) - (systems[parent].strength or 0))
            found[k] = MinorForm(Root(systems[k].H, systems[k].N), number, float(share))
    return found


def unplaced(mapped: Assignment, taken: Iterable[Root]) -> list[tuple[SpinSystem, ShiftHypothesis]]:
    """The likely amides that lie on none of these, with their best hypotheses; strongest first."""
    scores, found = mapped.scores, []
    places = np.reshape([(root.H, root.N) for root in taken], (-1, 2))
    rows = zip(mapped.evidence.systems, scores.standing, scores.best_hypotheses, strict=True)
    for system, standing, best in rows:
        if standing > 0.5 and not (np.abs(places - (system.H, system.N)) < TWINS).all(1).any():
            found.append((system, system.hypotheses[best]))
    return sorted(found, key=lambda pair: -(pair[0].strength or 0))


def assigned_peaks(systems: SpinSystems, mapped: Assignment) -> Iterator[tuple[int, Use]]:
    """Each residue's index, with each peak that its hypothesis uses."""
    if not isinstance(systems, PeakSystems):
        return
    hypotheses = systems.state_hypotheses
    for residue in np.flatnonzero(mapped.chain != BLANK).tolist():
        yield from ((residue, use) for o in hypotheses[mapped.chain[residue]] for use in o.uses)


def leftovers(systems: SpinSystems, mapped: Assignment) -> tuple[Leftover, ...]:
    """What remains of the 3D spectra once all that is explained is subtracted; strongest first."""
    if not isinstance(systems, PeakSystems):
        return ()
    association = systems.association
    side_chains = np.array(systems.kinds) != MAIN_CHAIN
    others = np.r_[np.flatnonzero(side_chains), systems.backbone[list(minor_forms(mapped))]]
    nh2 = association.amides[could_be_nh2(association)]
    used = {
        (name, peak)
        for k, (name, _, peak) in assigned_peaks(systems, mapped)
        if mapped.probability[k] > 0.5
    }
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
            if (name, k) not in used
        ]
    return tuple(sorted(found, key=lambda leftover: -leftover.significance))
