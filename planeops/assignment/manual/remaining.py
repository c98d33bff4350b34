"""What is left to do: residues that are worth a look, and peaks that nothing claims."""

from dataclasses import dataclass
from functools import cached_property
from math import exp

import numpy as np

from planeops.amides import NH2_H, NH2_N, SAME_POSITION, Amide, Position
from planeops.assignment.manual.decisions import Decisions, pair
from planeops.assignment.manual.places import labelled, root_place
from planeops.assignment.result import SURE, AssignedProtein
from planeops.certainty import EVEN
from planeops.peaks.table import CLEAR
from planeops.systems.from_hsqc import picks_of
from planeops.walk.stepping import take_step
from planeops.walk.steps import amide_of

PLAUSIBLE = 0.2  # probability of a guess or a candidate that is worth a look; by trying it
NH2_MOST_H = 7.8  # ppm: few NH2 protons lie higher, and many glycines do


@dataclass(frozen=True)
class Unclaimed:
    position: Position
    height: float | None  # against the usual amide's
    amide: Amide | None  # its spin system's; None for a peak that only the HSQC has

    @property
    def like_nh2(self) -> bool:
        """Whether it has no carbons, and lies where the side chains of Asn and Gln do."""
        h, n = self.position
        return not self.amide and NH2_H[0] < h < NH2_MOST_H and NH2_N[0] < n < NH2_N[1]


@dataclass(frozen=True, eq=False)
class Remaining:
    decisions: Decisions
    result: AssignedProtein

    @cached_property
    def doubts(self) -> dict[int, int | None]:
        """The residues that may have an amide: by a guess, or by a step from this neighbour."""
        found: dict[int, int | None] = {}
        for n in self.result.doubtful:
            best, side = max((round(self._best_step(k, n), 2), k) for k in (n - 1, n + 1))
            guess = self.result.residues[n].probability
            if max(best, guess) >= PLAUSIBLE:
                found[n] = None if guess >= min(best, EVEN) else side
        return found

    @property
    def unseen(self) -> list[int]:
        """The other residues without a sure amide. Most are invisible."""
        return [n for n in self.result.doubtful if n not in self.doubts]

    @cached_property
    def unclaimed(self) -> list[Unclaimed]:
        """The strongest first. A mere guess claims nothing."""
        result, linker = self.result, self.result.sample.linker
        claimed = {amide for amide, held in result.holders.items() if held.probability >= EVEN}
        found = []
        for amide in set(linker.roots) - claimed - labelled(result) - self.decisions.labels.keys():
            strength = linker.evidence.systems[linker.evidence.index[amide]].strength
            found.append(
                Unclaimed(amide.position, None if strength is None else exp(strength), amide)
            )
        if hsqc := result.sample.dataset.picked_spectra.get("hsqc"):
            others = *linker.roots, *claimed, *result.systems.side_chains, *labelled(result)
            known = result.amides.only([*others, *self.decisions.labels])
            picks = picks_of(hsqc, CLEAR)
            for (h, n), height in zip(picks.ppm.tolist(), np.exp(picks.strength), strict=True):
                if not known.find((h, n), SAME_POSITION):
                    found.append(Unclaimed((h, n), float(height), None))
        return sorted(found, key=lambda each: (-(each.height or 0), each.position))

    def _best_step(self, side: int, residue: int) -> float:
        """The probability of the best candidate for a residue, from a sure neighbour."""
        held, toward = self.result.assigned.get(side), "c" if side < residue else "n"
        if not (held and held.amide and held.status == SURE):
            return 0.0
        place = root_place(self.decisions, self.result, held.amide, toward, {side: 1.0})
        step = take_step(self.result.sample.linker, {}, held.amide, toward, place=place)
        rejected, here = self.decisions.rejected, held.amide
        allowed = (x for x in step.candidates if pair(here, amide_of(x), toward) not in rejected)
        return max((each.probability for each in allowed), default=0.0)
