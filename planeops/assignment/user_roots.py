"""Which root a stored position means, and the sample with the roots that a user changed."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from planeops.arrays import Floats
from planeops.assignment.ledger import APART, Ledger
from planeops.assignment.read_shifts import read_shift
from planeops.assignment.sample import Sample
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.model.assignment import SAME_POSITION
from planeops.project.decisions import BACKBONE, Amide
from planeops.systems.roots import MAIN_CHAIN, Root

SAME_ROOT = 0.7 * SAME_POSITION  # ppm of H and N: well within one peak of the HSQC


class UserRoots:
    def __init__(self, sample: Sample) -> None:
        self.sample = sample  # as the spectra alone give it
        self.find = lru_cache(None)(self._find)
        self.read_shift = lru_cache(4096)(read_shift)
        self._relabelled = lru_cache(4)(self._with)  # each takes about a second to score

    @cached_property
    def amides(self) -> Floats:
        """(root, 2): those of the backbone, as the spectra alone give them."""
        return np.array([(system.H, system.N) for system in self.sample.systems().evidence.systems])

    def blank(self) -> Ledger:
        return Ledger(self.sample.dataset.sequence, self.find)

    def for_mapping(self, ledger: Ledger) -> Sample:
        """Any amide that the user named or labelled as the backbone's is a root."""
        return self._relabelled(self._own(ledger))

    def for_walking(self, ledger: Ledger) -> Sample:
        """So are the weak amides that the automatic assignment found in its gaps."""
        own = self._own(ledger)
        guessed = {g.amide for g in ledger.proposal.guesses if g.amide and ledger.is_added(g.amide)}
        found = guessed - {(root.H, root.N) for root in own}
        return self._relabelled(own | {Root(*amide) for amide in found})

    def fitted(self, amide: Amide) -> Amide:
        """The middle of the peaks around a position, but for those that lie nearer to a root.

        One that is wholly under another root is set just beside it, to be told from it.
        """
        gaps, weights = [np.zeros((1, 2))], [np.full(1, 1e-9)]
        for picked in self.sample.dataset.picked_spectra.values():
            offsets = picked.gaps(np.vstack([amide, self.amides]))[0]
            distances = np.linalg.norm(offsets / picked.peaks.width[:2], axis=2)
            own = (distances.argmin(axis=0) == 0) & (distances[0] < 1)
            gaps.append(offsets[0, own])
            weights.append(picked.peaks.significance[own] ** 2)
        h, n = amide + np.average(np.vstack(gaps), axis=0, weights=np.concatenate(weights))
        if len(near := self.amides[(np.abs(self.amides - (h, n)) < APART).all(axis=1)]):
            h = near[0, 0] + np.copysign(1.1 * APART[0], h - near[0, 0])
        return round(float(h), 4), round(float(n), 4)

    def _find(self, amide: Amide) -> Amide | None:
        """Unlike `Data.root`, it never takes a neighbour."""
        seen = amide[0], self.sample.as_seen(amide[1])
        distances = np.linalg.norm((self.amides - seen) / SAME_ROOT, axis=1)
        h, n = self.amides[distances.argmin()].tolist()
        return (h, n) if distances.min() < 1 else None

    def _own(self, ledger: Ledger) -> frozenset[Root]:
        kinds = {amide: BACKBONE for amide in ledger.named if ledger.is_added(amide)}
        kinds |= {amide: label.kind for amide, label in ledger.labels.items()}
        return frozenset(Root(*a, MAIN_CHAIN if k == BACKBONE else k) for a, k in kinds.items())

    def _with(self, roots: frozenset[Root]) -> Sample:
        if not roots:
            return self.sample
        ordered = sorted(roots, key=lambda root: (root.H, root.N))
        vouched = Knowledge(amides=tuple((r.H, r.N) for r in ordered if r.kind == MAIN_CHAIN))
        return replace(
            self.sample.knowing(vouched),
            find_systems=lambda _, told: self.sample.systems(told).relabelled(ordered),
        )
