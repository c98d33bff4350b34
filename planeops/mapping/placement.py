"""Where spin systems fit in the sequence by their types: singly, as a stretch, or as given."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.mapping.model.adaptation import adapted, referenced
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEEN_ODDS, Evidence
from planeops.mapping.model.matching import Matching
from planeops.mapping.model.scores import BLANK, Scores, score

OFF_SEQUENCE = 0.01  # prior chance that a stretch is of a tag, a minor form or false links


def stretch_probabilities(
    scores: Scores, systems: Sequence[int], known: tuple[int, Floats] | None = None
) -> Floats:
    """(residue,): that a stretch of spin systems, given from its N end, begins there.

    `known` is one of them, by its index in the stretch, and the probability of each residue for it.
    That takes the place of what its own peaks say.
    """
    odds = _stretch_odds(scores, systems)
    size, starts = len(scores.own) - 1, np.arange(len(odds) - 1)
    if known:
        k, chances = known
        alone = _stretch_odds(scores, systems[k : k + 1])[np.r_[starts + k, -1]]
        prior = np.r_[chances[starts + k], max(1 - chances.sum(), 0)]
        odds += np.log(prior + 1e-300) - alone
    odds = np.exp(odds - odds.max())
    return np.pad(odds[:-1] / odds.sum(), (0, size - len(starts)))


def _stretch_odds(scores: Scores, systems: Sequence[int]) -> Floats:
    """Logarithms: for each residue at which the stretch could begin, and then for none."""
    size, length = len(scores.own) - 1, len(systems)
    starts = np.arange(max(0, size - length + 1))
    # The last row of the scores, a residue of any type, is the stretch's other hypothesis.
    rows = np.vstack([starts[:, None] + np.arange(length), np.full(length, size)])
    weight, log_total, last = np.ones((len(rows), 1)), np.zeros(len(rows)), np.array([-1])
    for k, system in enumerate(systems):
        states, row = np.flatnonzero(scores.states.system == system), rows[:, k, None]
        link = scores.link(np.where(row == size, size, row - 1)[..., None], last[:, None], states)
        weight = np.einsum("rs,rst->rt", weight, link) * scores.own[row, states]
        total = weight.sum(axis=1) + 1e-300
        weight, log_total, last = weight / total[:, None], log_total + np.log(total), states
    log_total[-1] += length * np.log(SEEN_ODDS) + np.log(OFF_SEQUENCE * size)
    return log_total


def map_unlinked(evidence: Evidence) -> Assignment:
    """A mapping by each amide's own two residues alone, with no use of links."""

    def mapped(evidence: Evidence) -> Assignment:
        scores = score(evidence, linked=False)
        return Assignment(evidence, scores, _matched(scores))

    fitted = adapted(mapped(referenced(evidence)), evidence.expected)
    return mapped(replace(evidence, expected=fitted.expected))


def map_as_given(
    evidence: Evidence, scores: Scores, held: Mapping[int, tuple[int, float]]
) -> Assignment:
    """From each residue's spin system and probability. Only the hypotheses are weighed: by the
    types of their two residues, and by their links as far as the neighbours are sure.
    """
    states = {r: np.flatnonzero(scores.states.system == k) for r, (k, _) in held.items()}

    def shares(residue: int, odds: Floats) -> Floats:
        odds = odds * scores.own[residue, states[residue]]
        odds += 1e-30 * scores.states.weight[states[residue]]  # the user may be at odds with all
        return held[residue][1] * odds / odds.sum()

    def link(r: int) -> Floats:
        """From each state of the residue before, and last from none."""
        last = np.r_[states.get(r - 1, np.zeros(0, int)), BLANK]
        return scores.link(np.array(r - 1), last[:, None], states[r]).astype(float) + 1e-30

    links = {r: link(r) for r in held}
    odds = {r: links[r][-1] for r in held}
    alone = {r: shares(r, odds[r]) for r in held}
    for r in (r for r in held if r - 1 in held):
        # Shifts that agree are favoured, but a link that the user forced explains no peak away.
        ratios = np.maximum(links[r][:-1] / links[r][-1], 1)
        odds[r] = odds[r] * (alone[r - 1] @ ratios + 1 - held[r - 1][1])
        odds[r - 1] = odds[r - 1] * (ratios @ alone[r] + 1 - held[r][1])
    occupancy = np.zeros((len(evidence.sequence), len(scores.states.system)))
    chain = np.full(len(occupancy), BLANK)
    for r in held:
        occupancy[r, states[r]] = shares(r, odds[r])
        chain[r] = states[r][occupancy[r, states[r]].argmax()]
    return Assignment(evidence, scores, occupancy, given=chain)


def _matched(scores: Scores) -> Floats:
    """(residue, state): each residue holds one spin system, and each spin system one residue."""
    states = scores.states
    odds = scores.own[:-1].astype(float) * np.roll(scores.before[:-1], 1, axis=0)
    pairs = states.by_system(odds)
    matching = Matching.of(pairs)
    held = np.array([matching.probabilities(residue) for residue in range(len(pairs))])
    return odds * (held / (pairs.astype(float) + 1e-300))[:, states.system]


def type_probabilities(scores: Scores, wanted: np.ndarray, before: bool) -> Floats:
    """(system,): that its residue, or the one `before` it, is among the `wanted` residues."""
    if before:
        odds = scores.before[:-1] * scores.own[-1]
    else:
        odds = scores.own[:-1] / SEEN_ODDS * scores.before[-1]
    odds = scores.states.by_system(odds.astype(float))
    return odds[wanted].sum(axis=0) / (odds.sum(axis=0, dtype=float) + 1e-300)
