"""Best-first matching with constraint propagation, after AutoAssign.

Zimmerman et al. (1997, J Mol Biol 269:592) decide only what leaves no doubt, and let each decision
narrow the rest. A spin system may sit where the residue types allow. A link is made if it is the
one good match of its sequential shifts, and its segment fits the sequence. A segment with one place
left is assigned, which closes those residues to all others and so may leave other links unique.
The cycle runs in five stages that ask less and less, with overlapped and weak spin systems last.

Here types and matches are the odds in `Scores`, and "unique" is a ratio of such odds. The paper
gives no probabilities; they come from `confidence`.

>>> from planeops.mapping.mapper import map_systems
>>> from planeops.protein.expected import draw_shifts
>>> from planeops.protein.sequence import Sequence
>>> from planeops.simulation.systems import plant
>>> rng = np.random.default_rng(0)
>>> planted = plant(draw_shifts(Sequence("MATGSVLK"), rng, disordered=False), rng)
>>> bool((map_systems(planted.evidence, "constraints").systems == planted.answer).all())
True
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planeops.amides import SAME_POSITION
from planeops.arrays import Floats, Indices, Values
from planeops.mapping.methods.confidence import confidence
from planeops.mapping.methods.segments import NEVER, Odds, Segments, beside, best_first, rivals
from planeops.mapping.model.scores import BLANK, Scores

TYPES_KEPT = 0.9999  # the paper's: of a spin system's probability, over the places that it keeps
STRONG_SHARE = 0.9  # the paper's: spin systems taken at first, per residue that can hold one
BY_ELIMINATION = 0.6  # share of its odds at which whatever is left takes a place, at the end
STRONG, DEGENERATE, WEAK = range(3)


@dataclass(frozen=True)
class Stage:
    admits: int  # the last of STRONG, DEGENERATE and WEAK that takes part
    margin: float  # by which a link must beat its rivals and being no link
    share: float  # of a segment's odds that one place must hold
    extends: bool = False  # any spin system may continue an assigned segment
    completes: bool = False  # unassigned segments fall apart, and no place is ruled out by type


# The paper's five. Their numbers were set on simulated spin systems, for few wrong claims.
STAGES = (
    Stage(STRONG, margin=100, share=0.999),
    Stage(DEGENERATE, margin=30, share=0.999),
    Stage(DEGENERATE, margin=10, share=0.99, extends=True),
    Stage(WEAK, margin=5, share=0.95),
    Stage(WEAK, margin=2, share=0.9, completes=True),
)


def constraints(scores: Scores) -> Values:
    """(residue, state): probabilities."""
    odds = Odds.of(scores)
    segments, chain, rank = Segments(odds), odds.fixed, _rank(scores, odds)
    typed = np.where(_possible(odds.fit), odds.fit, NEVER)
    for stage in STAGES:
        fit = odds.fit if stage.completes else typed
        if stage.completes:
            unassigned = ~np.isin(np.arange(len(rank)), chain)
            segments.after[unassigned] = odds.joined[unassigned]
        while _match(segments, fit, chain, rank <= stage.admits, stage):
            chain = segments.place(fit, chain, stage.share, shortest=2)
    chain = segments.place(odds.fit, chain, BY_ELIMINATION)
    return confidence(scores, chain)


def _match(
    segments: Segments, fit: Floats, chain: Indices, admitted: NDArray[np.bool_], stage: Stage
) -> bool:
    """Make the links that are unique, given what is assigned. Says whether there were any."""
    support = segments.support(beside(fit, segments.odds.link, chain))
    support[segments.after != BLANK] = support[:, segments.ahead != BLANK] = NEVER
    lead = support - rivals(support).clip(0)
    assigned = stage.extends & np.isin(np.arange(len(support)), chain)
    lead[~(np.outer(admitted, admitted) | assigned | assigned[:, None])] = NEVER
    # A segment grows at one end in a cycle, so that the other is judged with this link known.
    grown: set[int] = set()
    tails = {k: segment[-1] for segment in segments for k in segment}
    for first, second in best_first(lead, np.log(stage.margin)):
        if grown.isdisjoint({first, tails[second]}) and segments.join(first, second):
            grown |= {first, tails[second]}
    return bool(grown)


def _possible(fit: Floats) -> NDArray[np.bool_]:
    """(residue, system): the likeliest places, which together hold TYPES_KEPT."""
    odds = np.exp(fit - fit.max(axis=0))
    ordered = np.sort(odds, axis=0)
    kept = ordered.cumsum(axis=0) > (1 - TYPES_KEPT) * ordered.sum(axis=0)
    return odds >= np.where(kept, ordered, np.inf).min(axis=0)


def _rank(scores: Scores, odds: Odds) -> Indices:
    """(system,): degenerate if its root is shared or its shifts unsure; weak if in a surplus."""
    states, standing = scores.states, scores.standing.round(6)
    roots = states.own[states.starts, :2]
    overlapped = (np.abs(roots[:, None] - roots) < SAME_POSITION).all(axis=2).sum(axis=1) > 1
    unsure = np.maximum.reduceat(scores.hypothesis_odds, states.starts) < 0.5
    rank = np.where(overlapped | unsure, DEGENERATE, STRONG)
    sites = (odds.fit.max(axis=1) > NEVER).sum()
    if len(rank) > sites:
        rank[standing < np.sort(standing)[-int(STRONG_SHARE * sites)]] = WEAK
    rank[standing < 0.5] = WEAK
    return rank
