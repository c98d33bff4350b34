"""From a dataset to roots and their spin systems, without using the sequence's order."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import exp, hypot, log, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from planeops.amides import HSQC, MAIN_CHAIN, NOISE, REFITTED, SPECTRA, USER, Amide, Amides
from planeops.arrays import Floats, Indices
from planeops.calibration.dataset import Dataset
from planeops.densities import student_t
from planeops.errors import PlaneopsError
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.mapping.model.evidence import Evidence, Shift, ShiftHypothesis, SpinSystem
from planeops.spectra.experiments import WEAK
from planeops.spectra.noise import spread
from planeops.systems.amide_links import amide_links
from planeops.systems.association import Association
from planeops.systems.faint import faint_peaks
from planeops.systems.hypotheses import Chosen, Option, Slot, Use
from planeops.systems.linkable import shows_carbons, unlinkable
from planeops.systems.ownership import Ownership, overlap
from planeops.systems.peak_statistics import HEIGHT_TAILS, LEAST_SPREAD
from planeops.systems.roots import MERGED, first_roots, further_roots
from planeops.systems.side_chain_amides import kinds, like_nh2, lone_side_chains
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import Progress, silent

# All were chosen on the benchmark.
ROUNDS = 4
WITNESSED = 50.0  # odds that a peak of its own in the HSQC gives a hidden amide
TWIN_SHARE = 0.5  # of the peaks' heights, that a second amide on a root has at most
MOST_HYPOTHESES = 12
UNPAIRED_NH2 = 0.9  # chance that a root which looks like an NH2, but has no partner, is one
EXTRA = 0.02, 0.25  # share of strong roots that are strays, and how much more that of weak ones is
WEAK_ROOT = -1.3, 0.3  # the strength that parts those, and how sharply
PULL_FADES = 1.5  # for each squared line width between a peak and one that hides under it
HIDING_AREA = np.pi * 0.03 * 0.3  # ppm of H and N, a line width: within it, one amide hides another
POSITION_AREA = 2 * np.pi * 0.002 * 0.02  # ppm of H and N, to which a root's peaks place it
PULLED = 0.02  # line widths: how far the lines beside a fitted peak pull it, however strong it is
# Log odds against a link between overlapping roots, whose shifts agree if both read one peak.
SEEN_TWICE = -4.0
ALIKE_ERRORS = 2.0  # factor within which two hypotheses' errors are the same


@dataclass(frozen=True, eq=False)
class PeakSystems(SpinSystems):
    """Spin systems are numbered in the order of `backbone`, which holds indices of roots."""

    data: Dataset
    amides: Amides
    association: Association
    ids: tuple[int, ...]  # of each of its roots
    suggested: Mapping[int, list[Chosen]] = field(default_factory=dict)  # more hypotheses, by root

    @property
    def spectra(self) -> Mapping[str, Ownership]:
        return self.association.spectra

    @property
    def side_chains(self) -> tuple[Amide, ...]:
        shown = (a for a in self.amides if a.id in self.ids or a.origin == HSQC)
        return tuple(amide for amide in shown if amide.kind not in (MAIN_CHAIN, NOISE))

    @property
    def scatter(self) -> Floats:
        return 2**0.5 * np.mean([s.statistics.scatter[:2] for s in self.spectra.values()], axis=0)

    @cached_property
    def backbone(self) -> Indices:
        return np.flatnonzero([self.amides[k].kind == MAIN_CHAIN for k in self.ids])

    @cached_property
    def hypotheses(self) -> list[list[tuple[float, Chosen]]]:
        """For each spin system, its distinct hypotheses with their log weights."""
        return [self._distinct(root) for root in self.backbone.tolist()]

    @cached_property
    def state_hypotheses(self) -> list[Chosen]:
        """All those hypotheses in one list, numbered as the mapper's states are."""
        return [chosen for system in self.hypotheses for _, chosen in system]

    @cached_property
    def evidence(self) -> Evidence:
        data, amides = self.data, self.association.amides[self.backbone]
        systems = tuple(map(self._system, self.backbone.tolist(), self.hypotheses))
        widths = np.min([each.peaks.width[:2] for each in self.spectra.values()], axis=0)
        links = amide_links(data.picked_spectra.values(), amides)
        links = SEEN_TWICE * overlap(amides[:, None] - amides, widths) + (
            0 if links is None else links
        )
        evidence = Evidence(data.sequence, data.expected, systems, links, finest=self._finest())
        return replace(evidence, aliasing=self.amides.aliasing)

    def _finest(self) -> dict[str, float]:
        """By atom: the least error of its shifts, from the sharpest spectrum that shows it."""
        finest: dict[str, float] = {}
        for picked in (each.picked for each in self.spectra.values()):
            error = PULLED * float(picked.peaks.width[2]) if picked.residual else 0.0
            for transfer in picked.experiment.transfers:
                finest[transfer.atom] = min(error, finest.get(transfer.atom, error))
        return finest

    @cached_property
    def _suspects(self) -> NDArray[np.bool_]:
        return like_nh2(self.association)

    def probe(self, h: float, n: float) -> ShiftHypothesis:
        alone = self.association.only(np.zeros(0, int)).with_roots(np.array([[h, n]]))
        systems = PeakSystems(self.data, Amides().adding([(h, n)], USER), alone, (0,))
        return systems.evidence.systems[0].hypotheses[0]

    def peaks(self, state: int, shifts: Mapping[Slot, float], final: Collection[Slot]) -> list[Use]:
        root, chosen, uses = self._state_roots[state], self.state_hypotheses[state], list[Use]()
        slots = zip(self.association.slots, chosen, self.association.options[root], strict=True)
        for slot, option, others in slots:
            ppm, tried = shifts.get(slot, np.inf), (option, *(o for o in others if o.score > 0))
            agreeing = (o.uses for o in tried if o.ppm and abs(o.ppm - ppm) < SAME_SHIFT[slot[0]])
            uses += next(agreeing, () if slot in final else option.uses)
        return uses

    def with_amides(self, amides: Amides) -> "PeakSystems":
        kept = np.flatnonzero([amides[k].kind != NOISE for k in self.ids])
        new = [amide for amide in amides.backbone if amide.id not in self.ids]
        association = self.association.only(kept)
        association = _with_roots(association, np.reshape([a.position for a in new], (-1, 2)))
        ids = *(self.ids[k] for k in kept), *(amide.id for amide in new)
        return PeakSystems(self.data, amides, association, ids)

    @cached_property
    def _state_roots(self) -> Indices:
        return self.backbone.repeat([len(each) for each in self.hypotheses])

    def _distinct(self, root: int) -> list[tuple[float, Chosen]]:
        """Hypotheses that give the same shifts from different peaks are one hypothesis."""
        distinct: list[tuple[float, Chosen]] = []
        for _, chosen in self.association.choices[root]:
            alike = (k for k, (_, other) in enumerate(distinct) if all(map(_alike, chosen, other)))
            known = next(alike, None)
            if known is not None:
                weight, first = distinct[known]
                distinct[known] = float(np.logaddexp(weight, self._weight(root, chosen))), first
            elif len(distinct) < MOST_HYPOTHESES:
                distinct.append((self._weight(root, chosen), chosen))
        for chosen in self.suggested.get(root, []):
            if not any(all(map(_alike, chosen, known)) for _, known in distinct):
                distinct.append((self._weight(root, chosen), chosen))
        return distinct

    def _weight(self, root: int, chosen: Chosen) -> float:
        """A missing CB is left for the mapper to weigh, since it knows where the glycines are."""
        pairs = zip(self.association.slots, chosen, strict=True)
        weight = sum(option.score for (atom, _), option in pairs if option.ppm or atom != "CB")
        return weight + (0 if any(option.uses for option in chosen) else self._hiding[root])

    @cached_property
    def _hiding(self) -> list[float]:
        """(root,): log odds for lying wholly under another amide, whose peaks are then high."""
        strength = self.association.strength
        gap = strength - np.median(strength)
        sd = max(float(spread(gap)), LEAST_SPREAD)
        shared, alone = (student_t(gap - x, sd, HEIGHT_TAILS) for x in (0, log(TWIN_SHARE)))
        return np.log(HIDING_AREA / POSITION_AREA * shared / alone).tolist()

    @cached_property
    def _blending(self) -> dict[str, list[tuple[str, int, int, float]]]:
        """By atom, the spectra that show it of both residues: their two transfers, and width."""
        found = defaultdict(list)
        for name, ownership in self.spectra.items():
            shown = [(t.atom, t.offset) for t in ownership.picked.experiment.transfers]
            for atom in {atom for atom, offset in shown if offset == -1 and (atom, 0) in shown}:
                transfers = shown.index((atom, 0)), shown.index((atom, -1))
                found[atom].append((name, *transfers, float(ownership.peaks.width[2])))
        return dict(found)

    def _unblended(self, atom: str, own: Shift, before: float, used: set[tuple[str, int]]) -> Shift:
        """A weak sequential peak that hides under the amide's own has pulled that one toward it."""
        gap, pulls = own.ppm - before, []
        for name, own_transfer, sequential, width in self._blending.get(atom, ()):
            if (name, own_transfer) in used:
                hidden = (name, sequential) not in used
                pulls.append(WEAK * gap * exp(-PULL_FADES * (gap / width) ** 2) if hidden else 0.0)
        if not any(pulls):
            return own
        pull = sum(pulls) / len(pulls)
        return Shift(own.ppm + pull, hypot(own.sd, pull / 2), own.owned)

    def _system(self, root: int, hypotheses: list[tuple[float, Chosen]]) -> SpinSystem:
        association, slots = self.association, self.association.slots
        empty = (next(o for o in options if o.ppm is None) for options in association.options[root])
        missed = {slot: exp(option.score) for slot, option in zip(slots, empty, strict=True)}
        cb_missed = missed.get(("CB", 0), 1.0), missed.get(("CB", -1), 1.0)

        @cache
        def shift(ppm: float, variance: float, uses: tuple[Use, ...]) -> Shift:
            owned = [self.spectra[name].owned(root, peak) for name, _, peak in uses]
            return Shift(ppm, sqrt(variance), max(owned, default=1.0))

        def hypothesis(weight: float, chosen: Chosen) -> ShiftHypothesis:
            own: dict[str, Shift] = {}
            before: dict[str, Shift] = {}
            for (atom, offset), option in zip(slots, chosen, strict=True):
                if option.ppm:
                    side = before if offset else own
                    side[atom] = shift(option.ppm, option.variance, option.uses)
            used = {use[:2] for option in chosen for use in option.uses}
            for atom in own.keys() & before.keys():
                own[atom] = self._unblended(atom, own[atom], before[atom].ppm, used)
            return ShiftHypothesis(own, before, weight, cb_missed)

        amide, strength = self.amides[self.ids[root]], float(association.strength[root])
        extra = float(EXTRA[0] + EXTRA[1] * expit((WEAK_ROOT[0] - strength) / WEAK_ROOT[1]))
        return SpinSystem(
            amide.H,
            amide.N,
            tuple(hypothesis(*each) for each in hypotheses),
            extra=UNPAIRED_NH2 if self._suspects[root] else extra,
            strength=strength,
            log_void=-log(POSITION_AREA * (WITNESSED if amide.origin == HSQC else 1)),
            id=amide.id,
        )


def from_peaks(data: Dataset, progress: Progress = silent) -> PeakSystems:
    """Roots and the peaks that they own are fitted in turns.

    >>> from planeops.calibration.dataset import calibrated, fit_spectra
    >>> from planeops.project.inventory import find
    >>> system = from_peaks(calibrated(fit_spectra(find("example")))).evidence.systems[0]
    >>> sorted(system.hypotheses[0].before)
    ['C', 'CA', 'CB']
    """
    if not shows_carbons(picked.experiment for picked in data.picked_spectra.values()):
        raise PlaneopsError(
            f"{data.folder} has no 3D experiment on carbons. Add an HNCACB and a CBCA(CO)NH."
        )
    own = {name: picked for name, picked in data.picked_spectra.items() if not picked.foreign}
    if not unlinkable([picked.experiment for picked in own.values()]):
        data = replace(data, picked_spectra=own)
    founders = {name: each for name, each in data.picked_spectra.items() if not each.displaced}
    association = Association.start(data, first_roots(founders))
    for round_ in range(ROUNDS):
        progress("Finding spin systems", round_ / (ROUNDS + 1))
        # The first round's roots are still moving, so the second adds none.
        more = np.zeros((0, 2))
        if round_ != 1:
            more = further_roots(founders, unclaimed(data, association))
        needed = np.flatnonzero(~association.redundant())
        association = association.next_round().only(needed).with_roots(more)
    association = _with_faint_peaks(association, association.amides).next_round()
    lone = lone_side_chains(data.picked_spectra.get("hsqc"), association.amides)
    reference = data.reference
    unnoticed = reference.source and not reference.calibration.unalias_to  # if any is aliased
    amides = Amides(window=reference.window(1) if unnoticed else None, trosy=data.trosy[0])
    amides = amides.adding(association.amides, SPECTRA, kinds(association))
    ids = tuple(amides.rows)
    return PeakSystems(data, amides.adding(lone, HSQC, lone.values()), association, ids)


def _with_roots(association: Association, more: Floats) -> Association:
    """And with their faint peaks, where no root's trace has been searched yet."""
    gaps, grown = np.abs(more[:, None] - association.amides), association.with_roots(more)
    merged = (gaps / MERGED).max(axis=2)
    for k, near in enumerate(merged, len(association.amides)):
        if (near < 1).any():
            twin = association.strength[near < 1].max() + log(TWIN_SHARE)
            grown.strength[k] = min(twin, grown.strength[k])
    return _with_faint_peaks(grown, more[(gaps / REFITTED).max(axis=2).min(1, initial=1) >= 1])


def _with_faint_peaks(association: Association, amides: Floats) -> Association:
    spectra = association.spectra.items()
    grown = {k: each.with_peaks(faint_peaks(each.picked, amides)) for k, each in spectra}
    return replace(association, spectra=grown)


def unclaimed(data: Dataset, association: Association) -> dict[str, Floats]:
    """By experiment, for each peak: the probability that no root accounts for it."""
    found = {}
    for name, picked in data.picked_spectra.items():
        if name in association.spectra:
            claims = association.spectra[name].table(association.claims[name]).sum(axis=0)
            found[name] = np.maximum(1 - claims[: len(picked.peaks)], 0)
        else:
            found[name] = 1.0 * ~picked.covered(association.amides, picked.peaks.width[:2] / 2)
    return found


def _alike(first: Option, second: Option) -> bool:
    if first is second:
        return True
    if first.ppm is None or second.ppm is None:
        return first.ppm is second.ppm
    close = (first.ppm - second.ppm) ** 2 < 2 * min(first.variance, second.variance)
    return close and abs(log(first.variance / second.variance)) < 2 * log(ALIKE_ERRORS)
