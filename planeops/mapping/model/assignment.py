"""An assignment: each residue's spin system and shifts, with how sure they are.

    P(a residue's amide is where we say) = credence * located * P(its spin system, or one that
                                                                  lies on it, holds the residue)

The last is from the weights of `scores.py`. The first two say nothing of which assignment is right.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planeops.amides import SAME_POSITION
from planeops.arrays import Floats, Indices, Values, sums_by
from planeops.certainty import CONFIDENT, WORTH_NAMING
from planeops.mapping.model.best_chain import best_chain
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence, Shift
from planeops.mapping.model.links import match_links
from planeops.mapping.model.scores import BLANK, Scores
from planeops.protein.coil import ATOMS
from planeops.protein.shifts import ShiftList

# All were chosen on the benchmark.
SAME_SHIFT = {"CA": 0.4, "CB": 0.4, "C": 0.3, "HA": 0.05}  # ppm
SURE_SHIFT = 0.85  # a shift is given if this share of the belief in its amide backs it
LOOSE_SHIFT = 0.3  # and if its error is under this many ppm
LENDING = 0.05  # how much less sure a neighbour may be, and still lend its shifts
CLEAR_LINK = 20.0  # odds
UNHEARD = 1e-3  # of the likeliest hypothesis's belief, below which another has no say


@dataclass(frozen=True, eq=False)
class Assignment:
    """Residues are indices into the sequence, and spin systems into `evidence.systems`."""

    evidence: Evidence
    scores: Scores
    occupancy: Floats | Values  # (residue, state)
    opinions: Mapping[str, "Assignment"] = field(default_factory=dict)  # of a consensus, by method
    withheld: tuple[str, ...] = ()  # atoms whose shifts are not to be trusted
    given: Indices | None = None  # the chain, if the user has decided it
    credence: float = 1.0  # that the spectra and the sequence are what they are said to be
    # (residue,): given its spin system, that the aliasing and the HSQC peak are the right ones
    located: Floats | float = 1.0

    @cached_property
    def held(self) -> Floats:
        """(residue, system): probabilities."""
        return self.scores.states.by_system(self.occupancy).astype(float)

    @cached_property
    def chain(self) -> Indices:
        """For each residue the likeliest state, or BLANK; no spin system is used twice."""
        if self.given is not None:
            return self.given
        return best_chain(self.scores, self.occupancy, WORTH_NAMING)

    @cached_property
    def systems(self) -> Indices:
        """For each residue its spin system, or BLANK."""
        return np.where(self.chain == BLANK, BLANK, self.scores.states.system[self.chain])

    @cached_property
    def probability(self) -> Floats:
        """For each residue: that its amide is where its spin system is. Zero for a blank."""
        return self.credence * self.located * np.minimum((self.held * self.alike).sum(axis=1), 1)

    @cached_property
    def other_type(self) -> Floats:
        """For each residue: that it has an amide, and is not of the sequence's type."""
        residue, state = np.nonzero(self.occupancy)
        own, evidence = self.scores.own, self.evidence
        anyone = evidence.substituted * evidence.seen_odds * own[-1, state].astype(float)
        share = np.minimum(anyone / (own[residue, state].astype(float) + 1e-300), 1)
        share[np.isin(residue, list(evidence.fixed))] = 0  # their factors are on no scale
        return sums_by(residue, self.occupancy[residue, state] * share, len(self.occupancy))

    @cached_property
    def clear_links(self) -> tuple[Indices, ...]:
        """The first and second systems of the links that are clear without the sequence."""
        return match_links(self.scores).clear(CLEAR_LINK)

    def runners_up(self, residue: int, most: int = 3) -> list[tuple[int, float]]:
        """Other spin systems for a residue, with their probabilities."""
        rest = self.credence * self.held[residue] * ~self.alike[residue]
        leading = np.argsort(-rest)[:most].tolist()
        return [(k, float(rest[k])) for k in leading if rest[k] > WORTH_NAMING]

    def shift(self, residue: int, atom: str) -> tuple[float, float] | None:
        """A sequential shift, and the probability of the amides that it rests on.

        It comes from the residue's own amide and the next, so prolines get theirs too. A doubtful
        amide has no say beside a sure one.
        """
        if atom in self.withheld or (atom, self.evidence.sequence.letters[residue]) == ("CB", "G"):
            return None
        chances = self.probability[residue : residue + 2].tolist()
        needed = max(min(CONFIDENT, chances[0]) - LENDING, 0)
        witnesses = ((k, chance) for k, chance in enumerate(chances) if chance > needed)
        seen = [(s, p) for k, p in witnesses if (s := self._seen(residue + k, atom, own=not k))]
        seen = [(s, p) for s, p in seen if p >= CONFIDENT] or seen
        ppm = _combined([s for s, _ in seen], atom)
        return None if ppm is None else (ppm, max(p for _, p in seen))

    def shifts(self, least: float = 0.0) -> ShiftList:
        """Those that have at least this probability."""
        sequence, ppm = self.evidence.sequence, {}
        for residue, number in enumerate(sequence.numbers):
            if self.systems[residue] != BLANK and self.probability[residue] >= least:
                system = self.evidence.systems[self.systems[residue]]
                ppm[number, "H"], ppm[number, "N"] = system.H, system.N
            for atom in SEQUENTIAL:
                if (found := self.shift(residue, atom)) and found[1] >= least:
                    ppm[number, atom] = found[0]
        return ShiftList(sequence, ppm)

    @cached_property
    def alike(self) -> np.ndarray:
        """(residue, system): whether the system lies where the residue's own does."""
        amides = self.evidence.positions
        close = (np.abs(amides[self.systems, None] - amides) < SAME_POSITION).all(axis=2)
        return close & (self.systems != BLANK)[:, None]

    @cached_property
    def _hypotheses(self) -> list[tuple[Indices, Floats]]:
        """For each residue, the likely states of its amide, and their shares of the belief."""
        found = []
        for occupancy, alike in zip(self.occupancy, self.alike, strict=True):
            belief = occupancy.astype(float) * alike[self.scores.states.system]
            rows = np.flatnonzero(belief > UNHEARD * belief.max())
            found.append((rows, belief[rows] / (belief[rows].sum() + 1e-300)))
        return found

    def _seen(self, residue: int, atom: str, own: bool) -> Shift | None:
        """The shift on which the likely hypotheses of a residue's amide agree."""
        states, column = self.scores.states, ATOMS.index(atom)
        rows, belief = self._hypotheses[residue]
        ppm, sd = (states.own, states.own_sd) if own else (states.before, states.before_sd)
        ppm, sd = ppm[rows, column], sd[rows, column]
        support = (np.abs(ppm[:, None] - ppm) < SAME_SHIFT[atom]) @ belief
        best = np.lexsort((belief, support.round(2)))[-1]
        if not support[best] > SURE_SHIFT:
            return None
        system = states.system[rows[best]]
        hypothesis = self.evidence.systems[system].hypotheses[rows[best] - states.starts[system]]
        owned = (hypothesis.own if own else hypothesis.before)[atom].owned
        return Shift(float(ppm[best]), float(sd[best]), owned)


def _combined(found: list[Shift], atom: str) -> float | None:
    """The weighted mean of two amides' values; if they disagree, a far more precise one's.

    One that no other confirms must surely be its amide's.
    """
    found = sorted(found, key=lambda shift: shift.sd)
    if len(found) == 2 and abs(found[0].ppm - found[1].ppm) > SAME_SHIFT[atom] + found[1].sd:
        found = found[:1] if found[1].sd > 2 * found[0].sd else []
    if not found or found[0].sd > LOOSE_SHIFT or (len(found) == 1 and found[0].owned < CONFIDENT):
        return None
    return float(np.average([s.ppm for s in found], weights=[s.sd**-2 for s in found]))
