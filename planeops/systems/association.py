"""Share the peaks of all spectra out among the roots.

A peak's odds of being a root's come from its position, height and sign, against its being
clutter or a neighbouring root's. Rivals' claims, the roots' positions and strengths, and each
spectrum's statistics are fitted together, in a few rounds.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import exp

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices, sums_by
from planeops.calibration.dataset import Dataset
from planeops.calibration.strips import SAME_AMIDE
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.systems.hypotheses import (
    SAME_PEAK,
    Choice,
    Option,
    Slot,
    Use,
    View,
    combinations,
    slot_options,
)
from planeops.systems.ownership import Ownership, Priors
from planeops.systems.peak_statistics import excess

# All were chosen on the benchmark.
LEAST_SCATTER = 0.0015, 0.015  # ppm of H and N
# Bounds on how far a root's H, N and log strength move in a round, if its peaks say little.
ROOT_SD = np.array([0.03, 0.3, 1.4])
OUTLIER_TAILS = 5  # degrees of freedom, in a peak's pull on its root
SURE_USE = 0.6  # probability of a claim from which its peak teaches the statistics
UNFITTED = 1.15  # times the scatter seen: a root is fitted to these same peaks, which hides some
# A peak's height counts if it was less likely than UNBIASED to be lost in the noise. Its absence
# counts if that was less likely than VISIBLE, and its root has WELL_READ of its slots filled.
UNBIASED, VISIBLE, WELL_READ = 0.4, 0.15, 0.7


@dataclass(frozen=True, eq=False)
class Association:
    spectra: dict[str, Ownership]  # the experiments that show sequential shifts
    amides: Floats  # (root, 2): H and N
    strength: Floats  # log, against the typical root
    priors: Priors
    glycines: float  # their share of the sequence

    @classmethod
    def start(cls, data: Dataset, amides: Floats) -> "Association":
        spectra = {
            name: Ownership.open(picked, amides[:0])
            for name, picked in data.picked_spectra.items()
            if any(transfer.atom in SEQUENTIAL for transfer in picked.experiment.transfers)
        }
        priors = {atom: data.expected.pooled(atom) for atom in SEQUENTIAL}
        glycines = data.sequence.letters.count("G") / len(data.sequence)
        return cls(spectra, amides[:0], np.zeros(0), priors, glycines).with_roots(amides)

    def with_roots(self, more: Floats) -> "Association":
        amides = np.vstack([self.amides, more])
        spectra = {name: ownership.at(amides) for name, ownership in self.spectra.items()}
        guesses = np.median([ownership.strengths() for ownership in spectra.values()], axis=0)
        if len(self.amides):
            # A weak amide under a strong one would take its strength, and then its own peaks
            # would seem too low to be its.
            own = np.ma.masked_invalid([each.unclaimed_strengths() for each in spectra.values()])
            guesses = np.where(own.count(axis=0) > 1, np.ma.median(own, axis=0).filled(0), guesses)
        strength = np.r_[self.strength, guesses[len(self.strength) :]]
        return replace(self, spectra=spectra, amides=amides, strength=strength)

    def only(self, roots: Indices) -> "Association":
        amides, each = self.amides[roots], self.spectra.items()
        spectra = {k: replace(c, amides=amides, demand=c.demand[roots]) for k, c in each}
        return replace(self, spectra=spectra, amides=amides, strength=self.strength[roots])

    def redundant(self) -> NDArray[np.bool_]:
        """Roots with no peak that an earlier root does not claim as well."""
        own = np.zeros(len(self.amides))
        for name, claims in self.claims.items():
            table = self.spectra[name].table(claims).tocsc()
            sums = np.r_[0, table.data.cumsum()]
            earlier = sums[:-1] - sums[table.indptr[:-1]].repeat(np.diff(table.indptr))
            np.add.at(own, table.indices, np.maximum(table.data - earlier, 0))
        return own < 1 / 2

    @cached_property
    def slots(self) -> list[Slot]:
        """The residue before comes first: its peaks are the clearest, which narrows the search."""
        experiments = (ownership.picked.experiment for ownership in self.spectra.values())
        shown = {(t.atom, t.offset) for experiment in experiments for t in experiment.transfers}
        return [slot for slot in product(SEQUENTIAL, (-1, 0)) if slot in shown]

    @cached_property
    def views(self) -> list[list[list[View]]]:
        """For each root and slot, what each spectrum shows of it."""
        views: list[list[list[View]]] = [[[] for _ in self.slots] for _ in self.amides]
        first_bit = 0
        for ownership in self.spectra.values():
            for k, transfer in enumerate(ownership.picked.experiment.transfers):
                slot = self.slots.index((transfer.atom, transfer.offset))
                shown = ownership.views(k, self.strength, self.priors, first_bit)
                for root, view in enumerate(shown):
                    views[root][slot].append(view)
            first_bit += int(np.bincount(ownership.pairs.amide).max(initial=0))
        return views

    @cached_property
    def options(self) -> list[list[list[Option]]]:
        """For each root and slot, the ways to fill it."""
        absent = [self.glycines * (atom == "CB") for atom, _ in self.slots]
        return [list(map(slot_options, views, absent)) for views in self.views]

    @cached_property
    def choices(self) -> list[list[Choice]]:
        """For each root, its hypotheses, the best first."""
        return [combinations(options) for options in self.options]

    @cached_property
    def claims(self) -> dict[str, Floats]:
        """By experiment, for each pair: the probability that the root uses the peak."""
        weighted = []
        for root, choices in enumerate(self.choices):
            weights = [exp(odds) for odds, _ in choices]
            total = sum(weights)
            weighted += [(root, w / total, c) for w, (_, c) in zip(weights, choices, strict=True)]
        return self.tally(weighted)

    def tally(self, weighted: Iterable[tuple[int, float, Iterable[Option]]]) -> dict[str, Floats]:
        """Add up, by peak, the weights of roots' options."""
        sums: list[dict[tuple[Use, ...], float]] = [defaultdict(float) for _ in self.amides]
        for root, weight, options in weighted:
            own = sums[root]
            for option in options:  # most recur among a root's hypotheses
                own[option.uses] += weight
        uses: dict[str, list[float]] = {name: [] for name in self.spectra}
        for root, own in enumerate(sums):
            for used, weight in own.items():
                for name, _, peak in used:
                    uses[name] += root, peak, weight
        claims = {}
        for name, ownership in self.spectra.items():
            roots, peaks, weights = np.reshape(uses[name], (-1, 3)).T
            pairs = ownership.pair(roots.astype(int), peaks.astype(int))
            claims[name] = sums_by(pairs, weights, len(ownership.nearness))
        return claims

    def next_round(self) -> "Association":
        """With the claims, positions, strengths and statistics that this round gives."""
        uses = self._sure_uses()
        pull, weight = np.zeros((len(self.amides), 3)), np.tile(ROOT_SD**-2, (len(self.amides), 1))
        for name, (root, transfer, peak) in uses.items():
            ownership = self.spectra[name]
            heights = ownership.height_gaps(transfer, peak, self.strength[root])
            gaps = np.column_stack([ownership.pairs.gaps[ownership.pair(root, peak)], heights])
            relative = (ownership.peaks.height_sd / ownership.peaks.height)[peak]
            height_sd = np.hypot(ownership.statistics.spread[transfer], relative)
            sd = np.column_stack([ownership.sd[peak, :2], height_sd])
            weights = np.nan_to_num(1 / (sd**2 + gaps**2 / OUTLIER_TAILS))
            np.add.at(pull, root, weights * np.nan_to_num(gaps))
            np.add.at(weight, root, weights)
        steps = pull / weight
        amides, strength = self.amides + steps[:, :2], self.strength + steps[:, 2]
        spectra = {k: each.claimed(self.claims[k]).at(amides) for k, each in self.spectra.items()}
        for name, table in uses.items():
            moved = (amides - self.amides)[table[0]]
            gaps = self.spectra[name].pairs.gaps[self.spectra[name].pair(*table[::2])] - moved
            spectra[name] = self._updated(spectra[name], strength, gaps, *table)
        return replace(self, spectra=spectra, amides=amides, strength=strength)

    def _sure_uses(self) -> dict[str, Indices]:
        """By experiment: rows of roots, transfers and peaks."""
        uses = defaultdict(list)
        for root, choices in enumerate(self.choices):
            for option in choices[0][1]:
                for name, transfer, peak in option.uses:
                    uses[name].append((root, transfer, peak))
        tables = {name: np.array(rows).T for name, rows in uses.items()}
        return {
            name: table[:, sure]
            for name, table in tables.items()
            if (sure := self.claims[name][self.spectra[name].pair(*table[::2])] > SURE_USE).any()
        }

    def _updated(
        self,
        ownership: Ownership,
        strength: Floats,
        gaps: Floats,
        root: Indices,
        transfer: Indices,
        peak: Indices,
    ) -> Ownership:
        found, statistics = ownership.peaks[peak], ownership.statistics
        # Only the nearer of a displaced spectrum's peaks are sure, so they understate its scatter.
        least = np.maximum(LEAST_SCATTER, ownership.picked.displaced * SAME_AMIDE / UNFITTED)
        scatter = [UNFITTED * excess(gaps[:, k], found.sd[:, k], least[k]) for k in (0, 1)]
        statistics = replace(statistics, scatter=np.r_[scatter, statistics.scatter[2]])
        heights = ownership.height_gaps(transfer, peak, strength[root])
        errors = found.height_sd / found.height
        filled = np.mean([[o.ppm is not None for o in c[0][1]] for c in self.choices], axis=1)
        for k, t in enumerate(ownership.picked.experiment.transfers):
            too_weak, slot = statistics.too_weak(k, strength), self.slots.index((t.atom, t.offset))
            rows = (transfer == k) & np.isfinite(heights) & (too_weak[root] < UNBIASED)
            clear = np.flatnonzero((filled > WELL_READ) & (too_weak < VISIBLE)).tolist()
            unseen = [self._is_absent(r, slot, ownership.picked.experiment.name) for r in clear]
            absent = np.array([each for each in unseen if each is not None])
            statistics = statistics.updated(k, heights[rows], errors[rows], absent)
        return replace(ownership, statistics=statistics)

    def _is_absent(self, root: int, slot: int, name: str) -> bool | None:
        """Whether a spectrum lacks a peak; None if it may be glycine's CB, or lie under another."""
        option = self.choices[root][0][1][slot]
        if any(use[0] == name for use in option.uses):
            return False
        if option.ppm is None:
            return None if self.slots[slot][0] == "CB" else True
        view = next(view for view in self.views[root][slot] if view.name == name)
        hidden = any(abs(o.ppm - option.ppm) < SAME_PEAK * view.width for o in view.nearby)
        return None if hidden else True
