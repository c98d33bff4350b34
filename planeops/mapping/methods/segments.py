"""Spin systems linked into segments, and segments placed on the sequence.

The published methods judge a spin system's fit to a residue apart from its links. `Odds` reduces
`Scores` to those two tables, and `Segments` holds the links that a method has accepted.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.mapping.model.scores import BLANK, Scores

NEVER = -1e4  # the logarithm of zero; finite, so that it can be averaged and subtracted
CERTAIN = 30.0  # log odds of a link that the user made; above any that shifts can give


def logarithm(factors: Floats) -> Floats:
    return np.log(factors, out=np.full(np.shape(factors), NEVER), where=factors > 0)


@dataclass(frozen=True, eq=False)
class Odds:
    """Log odds, with each spin system's hypotheses summed."""

    fit: Floats  # (residue, system): of its shifts of i and i-1, against being left over
    link: Floats  # (system, next system): against unrelated shifts
    fixed: Indices  # (residue,): the spin system that it must hold, or BLANK
    joined: Indices  # (system,): the one that must follow it, or BLANK

    @classmethod
    def of(cls, scores: Scores) -> "Odds":
        def mean(values: Floats) -> Floats:
            return scores.states.by_system(values * scores.hypothesis_odds)

        fit = scores.states.by_system(scores.own[:-1] * np.roll(scores.before[:-1], 1, axis=0))
        loose = mean(scores.breaks)[:, None] + np.outer(mean(scores.bound), mean(scores.opens))
        link = scores.free_links + loose * mean(scores.begins)
        np.fill_diagonal(link, 0)
        fixed = np.where(scores.blank[:-1] == 0, fit.argmax(axis=1), BLANK)
        joined = np.where(mean(scores.ends) == 0, link.argmax(axis=1), BLANK)
        firsts = np.flatnonzero(joined != BLANK)
        link[firsts, joined[firsts]] = np.exp(CERTAIN)
        fixed = _with_joined(fixed, joined)
        held = fixed[:, None] == np.arange(len(link))
        fit[(held.any(axis=0) | held.any(axis=1, keepdims=True)) & ~held] = 0
        return cls(logarithm(fit), logarithm(link), fixed, joined)


class Segments:
    """Every spin system is in one segment, perhaps alone. The user's links are there at first."""

    def __init__(self, odds: Odds) -> None:
        self.odds = odds
        self.after = odds.joined.copy()  # (system,): the next in its segment, or BLANK

    @property
    def ahead(self) -> Indices:
        """(system,): the previous in its segment, or BLANK."""
        return _inverse(self.after)

    def __iter__(self) -> Iterator[list[int]]:
        return (self.onward(int(head)) for head in np.flatnonzero(self.ahead == BLANK))

    def onward(self, system: int) -> list[int]:
        """From a spin system to the end of its segment."""
        segment = [system]
        while (system := int(self.after[system])) not in (BLANK, segment[0]):
            segment.append(system)
        return segment

    def join(self, first: int, second: int) -> bool:
        """Link two loose ends, unless that closes a ring. Says whether it did."""
        if self.after[first] != BLANK or second in self.after or first in self.onward(second):
            return False
        self.after[first] = second
        return True

    def support(self, fit: Floats) -> Floats:
        """(system, next system): each link's log odds, given how its segment would fit.

        The part that ends in the first spin system and the part that begins with the second each
        have their likely places. The link's own odds are scaled by the chance that these adjoin.
        """
        ending, beginning = fit.T.copy(), fit.T.copy()
        for segment in self:
            pairs = list(pairwise(segment))
            for first, second in pairs:
                ending[second] += np.r_[NEVER, ending[first, :-1]]
            for first, second in reversed(pairs):
                beginning[first] += np.r_[beginning[second, 1:], NEVER]
        return self.odds.link + logarithm(_shares(ending)[:, :-1] @ _shares(beginning)[:, 1:].T)

    def place(self, fit: Floats, chain: Indices, share: float, shortest: int = 1) -> Indices:
        """Add to `chain` each segment that has this share of its odds at one open place.

        The best go first, and each takes its residues from the rest, until no more is decided.
        """
        chain, taken = chain.copy(), set(chain.tolist())
        waiting = [(s, _profile(fit, s)) for s in self if len(s) >= shortest and {*s} - taken]
        waiting.sort(key=lambda item: -item[1].max())
        while True:
            undecided = []
            for segment, profile in waiting:
                odds = profile + self._room(segment, chain)
                start = int(odds.argmax())
                if odds[start] > 0 and share * np.exp(odds - odds[start]).sum() < 1:
                    chain[start : start + len(segment)] = segment
                else:
                    undecided.append((segment, profile))
            if len(undecided) == len(waiting):
                return chain
            waiting = undecided

    def _room(self, segment: list[int], chain: Indices) -> Floats:
        """(start,): the log odds of its links to what is placed; NEVER where that is in the way."""
        link, length = self.odds.link, len(segment)
        padded = np.r_[BLANK, chain, np.full(length, BLANK)]
        before, after = padded[: len(chain)], padded[length + 1 :]
        foreign = np.ones(len(link) + 1, bool)
        foreign[[*segment, BLANK]] = False
        blocked = foreign[padded].cumsum()
        room = NEVER * (blocked[length:-1] - blocked[: len(chain)])
        room += (
            foreign[before] * link[before, segment[0]] + foreign[after] * link[segment[-1], after]
        )
        for here in np.flatnonzero(~foreign[chain] & (chain != BLANK))[:1]:
            room[np.arange(len(chain)) != here - segment.index(chain[here])] = NEVER
        return room


def beside(fit: Floats, link: Floats, chain: Indices) -> Floats:
    """(residue, system): the fit, where no other spin system is placed or mismatches next door."""
    placed = np.flatnonzero(chain != BLANK)
    free = fit.copy()
    free[placed], free[:, chain[placed]] = NEVER, NEVER
    free[placed, chain[placed]] = fit[placed, chain[placed]]
    left, right = placed[placed + 1 < len(chain)], placed[placed > 0]
    free[left + 1] += link[chain[left]].clip(max=0)
    free[right - 1] += link.T[chain[right]].clip(max=0)
    return free


def rivals(values: Floats) -> Floats:
    """For each entry, the largest other one in its row or its column."""
    padded = np.pad(values, (0, 1), constant_values=NEVER)
    found = []
    for axis in 0, 1:
        second, first = np.split(np.partition(padded, -2, axis).take([-2, -1], axis), 2, axis)
        found.append(np.where(padded == first, second, first))
    return np.maximum(*found)[:-1, :-1]


def best_first(values: Floats, least: float) -> list[tuple[int, int]]:
    """The rows and columns of the entries above `least`, from the largest down."""
    pairs = np.argwhere(values > least)
    return [(a, b) for a, b in pairs[np.argsort(-values[values > least], kind="stable")].tolist()]


def _with_joined(fixed: Indices, joined: Indices) -> Indices:
    """A fixed spin system fixes those that are joined to it."""
    fixed, ahead = fixed.copy(), _inverse(joined)
    for step, partner in (1, joined), (-1, ahead):
        for here, there in pairwise(range(len(fixed))[::step]):
            if fixed[here] != BLANK and fixed[there] == BLANK:
                fixed[there] = partner[fixed[here]]
    return fixed


def _inverse(after: Indices) -> Indices:
    ahead, linked = np.full_like(after, BLANK), np.flatnonzero(after != BLANK)
    ahead[after[linked]] = linked
    return ahead


def _profile(fit: Floats, segment: list[int]) -> Floats:
    """(start,): the segment's fit if it begins at each residue."""
    rows = np.arange(len(fit))[:, None] + np.arange(len(segment))
    return np.where(rows < len(fit), fit[rows % len(fit), segment], NEVER).sum(axis=1)


def _shares(log_odds: Floats) -> Floats:
    """Each row as probabilities; zeros for one that is impossible throughout."""
    top = np.maximum(log_odds.max(axis=1, keepdims=True), NEVER / 2)
    odds = np.exp((log_odds - top).clip(-100)) * (log_odds > NEVER / 2)
    return odds / np.maximum(odds.sum(axis=1, keepdims=True), 1)
