"""Probabilities, by sampling whole assignments in proportion to their weight.

A search ends on one arrangement of the stretches, and cannot tell how many others are as good.
From its answer, Markov chains make four kinds of move, each accepted by Metropolis and Hastings:

- two stretches of any length change places, or one slides along the sequence;
- two copies in the sequence exchange all that they hold;
- a residue or a stretch takes spin systems that are left over, or none;
- a spin system takes another of its hypotheses.

Warmer replicas cross the barriers between arrangements, and hand down what they find (parallel
tempering). Two replicas trade each dispute on its own, so a long chain needs no more replicas than
a short one. Two such ladders run until they agree, and a residue's probability is its share of
their coldest replicas' samples. Stretches that seldom change places give few independent samples,
and those lean to the search's answer. So the next warmer replicas serve as a prior for that share.

The weight is that of `model/scores.py`, with four terms that the search leaves out:

    a link across blanks             the product of their `skips` * the match of the shifts, or
                                     their fit to the type of a further blank
    a blank that is a proline        `prolines`, added to the link from it
    a run that ends at a proline     sqrt(run_ends), if the next amide is unseen; and the reverse
    chains of left-over systems      the product over their ends of sqrt(1 + its links to others)

The last is exact for chains that do not branch.
"""

from collections.abc import Sequence
from itertools import cycle
from operator import methodcaller
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from planeops.arrays import Floats, Indices, Values
from planeops.mapping.model.scores import BLANK, FAINTEST_STRAY_LINK, Scores
from planeops.workers import advance, in_parallel, silent

if TYPE_CHECKING:
    from planeops.mapping.methods.moves import Factors, Replica

# Inverse temperatures. With CA alone, real lists melt at about 0.45.
BETAS = 1.0, 0.8, 0.66, 0.56, 0.48
LADDERS = 2  # of replicas, each on a core
# The rest were chosen on the benchmark.
SWEEPS = 80, 160, 320, 640, 1000  # after which the two are compared
AGREED = 0.014  # root mean square, over the residues, of the gap between the two's probabilities
BURN_IN = 0.25  # share of the sweeps
WARM_PRIOR = 10.0  # independent samples that the second replicas count for
BATCHES = 4  # of a ladder's samples, whose scatter tells how many are independent
MOVES = 40  # in a sweep, for each residue that is blank, or that the warmest replica has changed
FIRM = 0.1  # share of those, for any other residue
FLATTENING = 0.5  # power of the type fits, by which spin systems are offered to a residue
LEAST_SHARE = 0.05  # added to that power of a hypothesis's probability
# What a factor of zero counts for. Replicas that are not counted may break a rule on their way.
FORBIDDEN, WARM_FORBIDDEN = 1e-40, 1e-10


def sampled(scores: Scores, starts: Sequence[Indices]) -> Values:
    """(residue, state): probabilities. `starts` are chains. The result is the same every time."""
    factors, system = _factors(scores), np.r_[scores.states.system, BLANK]
    ladders = [_Ladder(factors, [*starts[k:], *starts[:k]], k) for k in range(LADDERS)]
    for sweeps in SWEEPS:
        cold, warm = np.stack(in_parallel(methodcaller("run", sweeps), ladders, "", silent), axis=1)
        first, second = (_shares(system[each], len(scores.spare)) for each in cold)
        gaps = (first - second)[np.maximum(first, second) > 1 / 2]
        if gaps @ gaps < len(first) * AGREED**2:
            break
    return estimated(cold, warm, system)


def estimated(cold: Indices, warm: Indices, system: Indices) -> Values:
    """(residue, state), from (ladder, sample, residue). `system` is each state's, then BLANK."""
    likeliest = _shares(system[cold], system.max() + 1).argmax(axis=1)
    batches = np.array_split(system[warm] == likeliest, BATCHES, axis=1)
    means = np.vstack([batch.mean(axis=1) for batch in batches])
    held = means.mean(axis=0)
    independent = len(means) * (held * (1 - held) + 1e-6) / (means.var(axis=0, ddof=1) + 1e-12)
    shares, prior = _shares(cold, len(system) - 1), _shares(warm, len(system) - 1)
    weight = (WARM_PRIOR / (WARM_PRIOR + independent)).astype(np.float32)
    return shares + weight[:, None] * (prior - shares)


def _shares(chains: Indices, count: int) -> Values:
    """(residue, count), from (..., residue)."""
    chains = chains.reshape(-1, chains.shape[-1])
    shares = np.zeros((chains.shape[1], count + 1), np.float32)
    np.add.at(shares, (np.arange(chains.shape[1]), chains), 1)
    shares /= len(chains)
    return shares[:, :BLANK]


class _Ladder:
    """A replica at each temperature."""

    def __init__(self, factors: "Factors", starts: Sequence[Indices], seed: int) -> None:
        self._system, self._seed, self._chains = np.r_[factors.system, BLANK], seed, list[Indices]()
        self._start = self._system[starts[0]]
        doubtful = (self._system[np.array(starts)] != self._start).any(axis=0)
        attention = np.where(doubtful | (self._start == BLANK), 1, FIRM)
        self._factors = factors._replace(attention=attention)
        self._replicas = [_replica(factors, *each) for each in zip(BETAS, cycle(starts))]

    def run(self, sweeps: int) -> Indices:
        """(replica, sample, residue): the two coldest's states, after so many sweeps in all."""
        from planeops.mapping.methods import moves  # numba is slow to import

        moves.seed(LADDERS * sweeps + self._seed)
        factors, replicas = self._factors, self._replicas
        room = np.zeros((2, len(self._start)), int)
        for sweep in range(len(self._chains), sweeps):
            advance(sweep / sweeps)
            lots = np.arange(len(self._start)).repeat(np.rint(factors.attention / FIRM).astype(int))
            for replica in replicas:
                moves.sweep(factors, replica, lots, round(MOVES * factors.attention.sum()))
            for k in range(sweep % 2, len(replicas) - 1, 2):
                moves.trade(factors, replicas[k], replicas[k + 1], *room)
            factors.attention[self._system[replicas[-1].chain] != self._start] = 1
            self._chains.append(np.array([replica.chain for replica in replicas[:2]]))
        return np.stack(self._chains[int(BURN_IN * sweeps) :], axis=1)


def _replica(factors: "Factors", beta: float, chain: Indices) -> "Replica":
    from planeops.mapping.methods.moves import Replica, fill

    count, size = len(factors.bounds) - 1, len(chain)
    ends = np.arange(2 * count).repeat(np.diff(factors.stray_starts))
    partners = np.bincount(ends, factors.stray_links, 2 * count).astype(float)
    forbidden = FORBIDDEN if beta in BETAS[:2] else WARM_FORBIDDEN
    empty = np.full(size, BLANK), np.full(count, BLANK)
    replica = Replica(beta, forbidden, *empty, partners, np.zeros(size))
    fill(factors, replica, chain.astype(np.intp))
    return replica


def _factors(scores: Scores) -> "Factors":
    """Each array always has one type and layout, or numba would compile again."""
    from planeops.mapping.methods.moves import Factors

    states, match, strays = scores.states, scores.match.sorted_indices(), _stray_links(scores)
    fit = states.by_system(scores.own[:-1] * np.roll(scores.before[:-1], 1, axis=0)).astype(float)
    offered = np.pad(fit**FLATTENING, ((0, 0), (1, 0))).cumsum(axis=1)
    shares = scores.hypothesis_odds**FLATTENING + LEAST_SHARE
    return Factors(
        system=states.system,
        bounds=np.r_[states.starts, len(states.system)],
        own=np.ascontiguousarray(scores.own, np.float32),
        before=scores.before,
        gaps=np.ascontiguousarray(scores.gaps),
        filling=scores.filling.density,
        filling_column=scores.filling.column,
        match_starts=match.indptr.astype(int),
        match_columns=match.indices.astype(np.int32),
        match=match.data,
        blank=scores.blank,
        ends=scores.ends,
        begins=scores.begins,
        breaks=scores.breaks.astype(float),
        bound=scores.bound.astype(float),
        opens=scores.opens,
        skips=scores.skips,
        prolines=scores.prolines,
        copies=scores.copies,
        run_ends=scores.run_ends,
        across=_across(scores),
        stray_starts=strays.indptr.astype(int),
        stray_ends=strays.indices.astype(int),
        stray_links=strays.data,
        offered=np.ascontiguousarray(offered / (offered[:, -1:] + 1e-300)),
        shares=shares / states.by_system(shares)[states.system],
        likeliest=_likeliest(scores),
        attention=np.ones(len(fit)),
    )


def _likeliest(scores: Scores) -> Indices:
    odds = sparse.diags_array(scores.hypothesis_odds * scores.standing[scores.states.system])
    ways = ((links @ odds).tocsr() for links in (scores.link_ratios.T, scores.link_ratios))
    best = [np.where(np.diff(each.indptr), each.argmax(axis=1), BLANK) for each in ways]
    return np.ascontiguousarray(np.transpose(best), int)


def _across(scores: Scores) -> Indices:
    across = np.full((len(scores.own) - 1, 2), BLANK)
    amides = np.flatnonzero(scores.own[:-1].any(axis=1))
    parted = np.flatnonzero(np.diff(amides) > 1)
    across[amides[parted], 1], across[amides[parted + 1], 0] = amides[parted + 1], amides[parted]
    return across


def _stray_links(scores: Scores) -> sparse.csr_array:
    """(end, end), both ways."""
    odds: Floats = scores.stray_links
    first, second = np.nonzero(odds > FAINTEST_STRAY_LINK)
    links = sparse.csr_array(
        (odds[first, second], (2 * first + 1, 2 * second)), (2 * len(odds),) * 2
    )
    return (links + links.T).tocsr()
