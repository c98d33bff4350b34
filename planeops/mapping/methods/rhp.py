"""Relative hypothesis prioritisation, after AutoLink.

Masse and Keller (2005, J Magn Reson 174:133) treat every possible link as a hypothesis, and rank
it by how far it stands above its rivals, not by how good it is. Its score is the match of the
shifts times the relative fit of the fragment that it would make. The score-delta bias lowers it by
its best rival, and the repeat bias by how often it has been tried. Rounds of linking the best
alternate with rounds of unlinking the worst, so an early choice is undone once longer fragments
speak against it. Fragments with one place are assigned afresh in each round, and at the end
those with none are broken at their weakest link.

Here the scores are log odds from `Scores`, scaled to at most one. The random bias is left out, so
that runs repeat. The paper gives no probabilities; they come from `confidence`.

>>> from planeops.mapping.mapper import map_systems
>>> from planeops.protein.expected import draw_shifts
>>> from planeops.protein.sequence import Sequence
>>> from planeops.simulation.systems import plant
>>> rng = np.random.default_rng(0)
>>> planted = plant(draw_shifts(Sequence("MATGSVLK"), rng, disordered=False), rng)
>>> bool((map_systems(planted.evidence, "rhp").systems == planted.answer).all())
True
"""

import numpy as np

from planeops.arrays import Floats, Indices, Values
from planeops.mapping.methods.confidence import confidence
from planeops.mapping.methods.segments import Odds, Segments, beside, best_first, rivals
from planeops.mapping.model.scores import BLANK, Scores

REPEAT_BIAS = 0.95  # the paper's
# The paper leaves the rest to the user. These were set on simulated spin systems.
LINKS_PER_ROUND = 0.08  # per spin system; half as many may be undone
LEAST_PRIORITY = 0.005
MOST_ROUNDS = 60
ONE_PLACE = 0.99  # share of a fragment's odds that assigns it during the rounds
SHORTEST = 2  # spin systems in a fragment that is assigned during the rounds
LAST_PLACE = 0.6  # share that assigns any fragment after them
CONTESTED = 4.0  # log odds that a fragment pays for each residue that is assigned otherwise


def rhp(scores: Scores) -> Values:
    """(residue, state): probabilities."""
    odds = Odds.of(scores)
    segments, repeats = Segments(odds), np.zeros(len(odds.link))
    quota = 2 + int(LINKS_PER_ROUND * len(repeats))
    for _ in range(MOST_ROUNDS):
        chain = segments.place(odds.fit, odds.fixed, ONE_PLACE, SHORTEST)
        fit = np.maximum(beside(odds.fit, odds.link, chain), odds.fit - CONTESTED)
        made = _link(segments, _priorities(segments, fit, repeats), quota)
        repeats[made] += 1
        undone = _unlink(segments, _priorities(segments, fit, repeats), quota // 2)
        if not made and not undone:
            break
    chain = segments.place(odds.fit, odds.fixed, LAST_PLACE)
    while _break_unassigned(segments, chain):
        chain = segments.place(odds.fit, chain, LAST_PLACE)
    return confidence(scores, chain)


def _priorities(segments: Segments, fit: Floats, repeats: Floats) -> Floats:
    """(system, next system): the relative priority prime list, by equations 9 to 11."""
    base = segments.support(fit).clip(0)
    base /= max(base.max(), 1)
    # An accepted link rules out its weaker rivals, which then hold back no other hypothesis.
    linked = np.flatnonzero(segments.after != BLANK)
    held = np.zeros((2, len(base)))
    held[0, linked] = held[1, segments.after[linked]] = base[linked, segments.after[linked]]
    base[base < np.maximum.outer(*held)] = 0
    return base * (base - rivals(base).clip(0)) * REPEAT_BIAS ** repeats[:, None]


def _link(segments: Segments, priority: Floats, quota: int) -> list[int]:
    """Accept the best new hypotheses, in place of weaker links. Gives their first spin systems."""
    made: list[int] = []
    for first, second in best_first(priority, LEAST_PRIORITY):
        if len(made) < quota and segments.after[first] != second:
            segments.after[segments.after == second] = segments.after[first] = BLANK
            made += [first] if segments.join(first, second) else []
    return made


def _unlink(segments: Segments, priority: Floats, quota: int) -> bool:
    """Undo the worst of the links that no longer qualify. Says whether there were any."""
    linked: Indices = np.flatnonzero(segments.after != segments.odds.joined)
    standing = priority[linked, segments.after[linked]]
    worst = linked[np.argsort(standing, kind="stable")][: min(quota, (standing <= 0).sum())]
    segments.after[worst] = BLANK
    return len(worst) > 0


def _break_unassigned(segments: Segments, chain: Indices) -> bool:
    """Break each fragment that has no place at its weakest link. Says whether there were any."""
    odds, broken = segments.odds, False
    for fragment in list(segments):
        links = [k for k in fragment[:-1] if odds.joined[k] == BLANK]
        if links and not np.isin(fragment, chain).all():
            segments.after[links[odds.link[links, segments.after[links]].argmin()]] = BLANK
            broken = True
    return broken
