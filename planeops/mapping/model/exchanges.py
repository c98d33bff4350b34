"""A check on confidence: how much worse is the assignment with segments exchanged, or slid?

A mean field counts the rivalry between two segments once for each of their residues, and so
settles on one arrangement even when the other is as good. Such exchanges are few enough to weigh
exactly, and no residue may be surer than they allow.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from planeops.arrays import Floats, Indices, Values
from planeops.mapping.model.scores import BLANK, Scores

FARTHEST = 3  # places that a segment is slid
NEGLIGIBLE, SUREST = 12.0, 50.0  # log odds against an exchange, and for it
LONGEST = 16  # residues; longer repeats with the same shifts throughout do not occur in one chain
CHECKED = 0.3  # probability from which a residue's state is checked
LEAST_LOSS = 1e-4  # probability that is worth moving


def best_chain(scores: Scores, occupancy: Floats | Values, least: float) -> Indices:
    """For each residue a state, or BLANK if none has `least` probability; no system twice."""
    held = scores.states.by_system(occupancy)
    residues, systems = linear_sum_assignment(held, maximize=True)
    bounds = np.r_[scores.states.starts, occupancy.shape[1]]
    pairs = zip(residues, bounds[systems], bounds[systems + 1], strict=True)
    states = [start + occupancy[residue, start:stop].argmax() for residue, start, stop in pairs]
    chain = np.full(len(held), BLANK)
    chain[residues] = np.where(held[residues, systems] > least, states, BLANK)
    # Two residues' separate best guesses may make a link that is forbidden. The weaker one goes.
    belief = np.where(chain == BLANK, np.inf, occupancy[np.arange(len(chain)), chain])
    for k in np.flatnonzero(scores.link(np.arange(len(chain) - 1), chain[:-1], chain[1:]) == 0):
        if BLANK not in chain[k : k + 2]:
            chain[k + belief[k : k + 2].argmin()] = BLANK
    return chain


def tempered(scores: Scores, occupancy: Values) -> Values:
    """The same occupancies, less what exchanges of segments take from each residue's best state."""
    chain = best_chain(scores, occupancy, CHECKED)
    odds = exchange_odds(scores, chain) + slide_odds(scores, chain)
    shares = odds / (1 + odds.sum(axis=1, keepdims=True))
    system = scores.states.system
    for residue in np.flatnonzero((chain != BLANK) & (shares.sum(axis=1) > LEAST_LOSS)):
        own = system == system[chain[residue]]
        held, lost = occupancy[residue, own].sum(), shares[residue].sum()
        if (excess := held - (1 - lost)) > 0:
            occupancy[residue, own] *= 1 - excess / held
            filled = chain != BLANK
            occupancy[residue, chain[filled]] += excess / lost * shares[residue, filled]
    return occupancy


def exchange_odds(scores: Scores, chain: Indices) -> Floats:
    """(residue, other): the odds of the exchanges that give a residue the other's state."""
    size = len(chain)
    here, there = np.arange(size)[:, None], np.arange(size)
    padded = np.r_[BLANK, chain, BLANK]

    placed = _log(scores.place(here, chain))
    within = _log(scores.link(here, chain, padded[2:]))
    entering = _log(scores.link(np.maximum(here - 1, 0), padded[here], chain))
    leaving = _log(scores.link(here, chain, padded[here + 2]))
    empty = (chain == BLANK) & (chain == BLANK)[:, None]
    odds, moved = np.zeros((size, size)), entering + placed
    for length in range(1, min(LONGEST, size // 2) + 1):
        count, last = size - length + 1, slice(length - 1, None)
        total = moved + leaving[last, last]
        gain = total + total.T - np.diag(total) - np.diag(total)[:, None]
        # Segments that touch share a link, which joins their other ends once they are exchanged.
        left = np.arange(count - length)
        right = left + length
        seam, end = right - 1, right + length - 1
        gain[left, right] += _log(scores.link(seam, chain[end], chain[left])) + leaving[seam, seam]
        gain[left, right] -= leaving[seam, end] + entering[right, left]
        gain[right, left] = gain[left, right]
        apart = np.abs(here[:count] - there[:count]) >= length
        # Blank ends only repeat a shorter exchange.
        filled = ~empty[:count, :count] & ~empty[last, last]
        first, second = np.nonzero(apart & (gain > -NEGLIGIBLE) & filled)
        for k in range(length):
            odds[first + k, second + k] += np.exp(np.minimum(gain[first, second], SUREST))
        moved = (moved + within[last, last])[:-1, :-1] + placed[length:, length:]
    return odds


def slide_odds(scores: Scores, chain: Indices) -> Floats:
    """As `exchange_odds`, for segments that move into a gap by less than their length."""
    odds = np.zeros((len(chain),) * 2)
    slides = list(_slides(chain == BLANK))
    if not slides:
        return odds
    rows, donors = map(np.concatenate, zip(*slides, strict=True))
    slide = np.repeat(np.arange(len(slides)), [len(each) for each, _ in slides])
    inner = (np.diff(slide, append=-1) == 0) & (rows < len(chain) - 1)

    def log_factors(states: Indices) -> Floats:
        link = np.where(inner, scores.link(rows, states, np.roll(states, -1)), 1)
        return _log(scores.place(rows, states)) + _log(link)

    gains = np.bincount(slide, log_factors(chain[donors]) - log_factors(chain[rows]))
    moved = donors != rows
    np.add.at(odds, (rows[moved], donors[moved]), np.exp(np.minimum(gains, SUREST))[slide[moved]])
    return odds


def _slides(blank: NDArray[np.bool_]) -> Iterator[tuple[Indices, Indices]]:
    """For each slide: its residues, with one more at either end, and whose state each then has."""
    size = len(blank)
    for way in 1, -1:
        rows, empty = np.arange(size)[::way].tolist(), blank[::way]
        for gap in (np.flatnonzero(empty[1:] & ~empty[:-1]) + 1).tolist():
            room = int(np.append(empty[gap:], False).argmin())
            run = int(np.append(empty[gap - 1 :: -1], True).argmax())
            for places in range(1, min(room, FARTHEST) + 1):
                for length in range(places + 1, min(run, LONGEST) + 1):
                    start, end = gap - length, gap + places
                    left, right = rows[max(start - 1, 0) : start], rows[end : end + 1]
                    donors = (left + rows[gap:end] + rows[start:gap] + right)[::way]
                    yield np.sort(donors), np.array(donors)


def _log(factors: Floats) -> Floats:
    return np.log(np.maximum(factors, 1e-100))
