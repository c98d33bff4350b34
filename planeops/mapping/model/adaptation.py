"""Fit the evidence to the protein at hand: its referencing, its folding and its links' errors."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import Evidence
from planeops.mapping.model.scores import (
    ANYWHERE,
    BLANK,
    LEAST_VARIANCE,
    WRONG_SHIFT,
    States,
    agreement,
)
from planeops.protein.coil import ATOMS
from planeops.protein.expected import TAILS, Expected

# Atoms that share a reference, and the errors of it that are tried, in ppm.
REFERENCES = (
    (("CA", "CB"), np.linspace(-4, 4, 33)),
    (("C",), np.linspace(-4, 4, 17)),
    (("N",), np.linspace(-2, 2, 9)),
    (("H",), np.linspace(-0.3, 0.3, 13)),
    (("HA",), np.linspace(-0.3, 0.3, 7)),
)
# Chance that the next residue is in the same one of STATES for no other reason than this one's.
PERSISTENCE = np.array([0.95, 0.6, 0.85, 0.7])
SEEN_ODDS_RANGE = 1.0, 40.0
FEWEST_LINKS = 12
TIED = 0.3  # with more exact ties than this, shifts were copied or lie on a grid, and tell nothing
CAUTION = 1.2
KEPT_PRIOR = 0.1  # share of the first prior that stays, in case the neighbours are misassigned


def referenced(evidence: Evidence) -> Evidence:
    """Before any mapping: the offsets at which the sequence best explains the spin systems."""
    states = States.of(evidence.systems)
    sound = np.array([system.extra < 0.2 for system in evidence.systems])
    shifts, offsets = (
        states.own[states.starts[sound]][:: 1 + sound.sum() // 150],
        np.zeros(len(ATOMS)),
    )
    for atoms, trials in REFERENCES:
        direction = np.isin(ATOMS, atoms)
        if np.isfinite(shifts[:, direction]).any():
            # The first atoms are judged alone, so that the others' errors cannot mislead them.
            judged = np.where(
                direction | np.isin(ATOMS, REFERENCES[0][0]), shifts - offsets, np.nan
            )
            moved = (judged - trials[:, None, None] * direction).reshape(-1, len(ATOMS))
            density = evidence.expected.density(moved).mean(axis=0).reshape(len(trials), -1)
            offsets += direction * trials[np.log(density + 1e-6).sum(axis=1).argmax()]
    return replace(evidence, expected=evidence.expected.shifted(offsets))


def adapted(assignment: Assignment, first: Expected) -> Evidence:
    """After a mapping: offsets and states refitted to the residues that it is sure of.

    Each residue's state is inferred from its neighbours alone, so its own shifts count once.
    """
    expected = assignment.evidence.expected
    sure = (assignment.probability > 0.8) & (assignment.chain != BLANK)
    shifts = np.where(sure[:, None], assignment.scores.states.own[assignment.chain], np.nan)
    density = expected.component_density(shifts)[np.arange(len(expected.residue)), expected.residue]
    fit = np.full_like(expected.states, 1e-300)
    np.add.at(fit, (expected.residue, expected.state), expected.share * density)
    states = (1 - KEPT_PRIOR) * _from_neighbours(fit, first.states) + KEPT_PRIOR * first.states

    belief = expected.share * density * states[expected.residue, expected.state]
    belief /= np.bincount(expected.residue, belief)[expected.residue] + 1e-300
    gaps = shifts[expected.residue] - expected.centre
    variance = np.einsum("kaa->ka", expected.scale)
    weights = np.nan_to_num(belief[:, None] / (variance + gaps**2 / TAILS))
    offsets = np.zeros(len(ATOMS))
    for atoms, trials in REFERENCES:
        these = np.isin(ATOMS, atoms)
        offsets[these] = np.nansum((weights * gaps)[:, these]) / (
            weights[:, these].sum() + 10 / trials.var()
        )
    expected = replace(expected.shifted(offsets), states=states)
    possible = assignment.scores.own[:-1].any(axis=1)
    seen = assignment.held.sum(axis=1)[possible]
    odds = float(np.clip((seen.sum() + 5) / ((1 - seen).sum() + 0.5), *SEEN_ODDS_RANGE))
    chain, linked = assignment.chain, sure[:-1] & sure[1:]
    return with_ladders(
        replace(assignment.evidence, expected=expected, seen_odds=odds),
        chain[:-1][linked],
        chain[1:][linked],
    )


def with_ladders(evidence: Evidence, first: Indices, second: Indices) -> Evidence:
    """With the skew and scatter that these pairs of linked states show."""
    states, skew, scatter = States.of(evidence.systems), *np.zeros((2, len(ATOMS)))
    gaps = states.before[second] - states.own[first]
    variances = np.array([states.own_sd[first], states.before_sd[second]]) ** 2
    for k in np.flatnonzero(np.isfinite(gaps).sum(axis=0) >= FEWEST_LINKS):
        rows = np.isfinite(gaps[:, k])
        skew[k], stated = np.median(gaps[rows, k]), variances[:, rows, k]
        trials = np.median(stated) * (np.geomspace(0.25, 60, 40) - 1)
        sd = np.sqrt(
            np.maximum(stated + trials[:, None, None], LEAST_VARIANCE * stated).sum(axis=1)
        )
        if (gaps[rows, k] == 0).mean() > TIED:
            continue
        # Links were chosen for agreeing well, so they are judged as a little worse than they are.
        fit = agreement(CAUTION * (gaps[rows, k] - skew[k]), sd) + WRONG_SHIFT * ANYWHERE[k]
        scatter[k] = trials[np.log(fit).sum(axis=1).argmax()]
    return replace(evidence, skew=skew, scatter=scatter)


def _from_neighbours(fit: Floats, prior: Floats) -> Floats:
    """(residue, state): a hidden Markov chain's forward and backward sums, less each own term."""
    sides = []
    for rows in np.arange(len(fit)), np.arange(len(fit))[::-1]:
        side = prior.copy()
        for last, here in pairwise(rows):
            belief = side[last] * fit[last] / (side[last] @ fit[last])
            side[here] = PERSISTENCE * belief + (1 - PERSISTENCE) @ belief * prior[here]
        sides.append(side)
    states = sides[0] * sides[1] / (prior + 1e-12)
    return states / states.sum(axis=1, keepdims=True)
