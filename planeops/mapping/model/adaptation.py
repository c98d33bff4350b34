"""Fit the evidence to the protein at hand: its referencing, its folding and its strays.

Only what holds for the whole protein is learnt. What was learnt of a single stretch would confirm
whatever had been put there.
"""

from dataclasses import replace

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import STRENGTHS, Evidence
from planeops.mapping.model.precision import by_coincidence, by_links
from planeops.mapping.model.scores import BLANK, States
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
# All the rest were chosen on the benchmark.
SOUND = 0.2  # a spin system less likely than this to be a stray tells the referencing
ENOUGH = 150  # of those; more only cost time
ODD_SHIFTS = 1e-6  # density of shifts that fit no residue
SURE = 0.8  # probability from which a residue teaches
ROUNDS = 6  # of each refit
# What each prior counts for.
OFFSET_PRIOR = 10.0  # times the precision of the errors tried
STATE_PRIOR = 15.0  # residues
SEEN_PRIOR = 5.0, 0.5  # residues seen, and unseen
STRAY_PRIOR = 1.0  # strays
KEPT_PRIOR = 0.15  # share of a residue's first prior that stays, so that any state is possible
SEEN_ODDS_RANGE = 1.0, 40.0
WHOLE = 0.75  # share of the usual number of shifts, from which a spin system is a real amide's
STRAY_BAND = 0.4  # log height within which amides are of about one strength


def referenced(evidence: Evidence) -> Evidence:
    """Before any mapping: the offsets that best suit the sequence, and the links' precision."""
    states, offsets = States.of(evidence.systems), np.zeros(len(ATOMS))
    sound = states.starts[[system.extra < SOUND for system in evidence.systems]]
    shifts = states.own[sound[:: 1 + len(sound) // ENOUGH]]
    for atoms, trials in REFERENCES:
        direction = np.isin(ATOMS, atoms)
        if np.isfinite(shifts[:, direction]).any():
            # The first atoms are judged alone, so that the others' errors cannot mislead them.
            used = direction | np.isin(ATOMS, REFERENCES[0][0])
            judged = np.where(used, shifts - offsets, np.nan)
            moved = (judged - trials[:, None, None] * direction).reshape(-1, len(ATOMS))
            density = evidence.expected.density(moved).mean(axis=0).reshape(len(trials), -1)
            offsets += direction * trials[np.log(density + ODD_SHIFTS).sum(axis=1).argmax()]
    return by_coincidence(replace(evidence, expected=evidence.expected.shifted(offsets)))


def adapted(assignment: Assignment, first: Expected) -> Evidence:
    """After a mapping: refitted to the residues that it is sure of. `first` has the priors."""
    chain, states = assignment.chain, assignment.scores.states
    sure = (assignment.probability > SURE) & (chain != BLANK)
    shifts = np.where(sure[:, None], states.own[chain], np.nan)
    expected = _refitted(replace(assignment.evidence.expected, states=first.states), shifts)
    seen = assignment.held.sum(axis=1)[assignment.scores.own[:-1].any(axis=1)]
    odds = (seen.sum() + SEEN_PRIOR[0]) / ((1 - seen).sum() + SEEN_PRIOR[1])
    evidence = replace(
        assignment.evidence,
        expected=expected,
        seen_odds=float(np.clip(odds, *SEEN_ODDS_RANGE)),
        strays=_strays(assignment),
        holders=shifts[:, :2],
    )
    linked = sure[:-1] & sure[1:]
    return by_links(evidence, chain[:-1][linked], chain[1:][linked])


def _refitted(expected: Expected, shifts: Floats) -> Expected:
    """With the states and offsets that these (residue, atom) shifts show."""
    residue, state = expected.residue, expected.state
    density = expected.share * expected.component_density(shifts)[np.arange(len(residue)), residue]
    fit = np.full_like(expected.states, 1e-300)
    np.add.at(fit, (residue, state), density)
    states = _states(expected.states, fit, np.flatnonzero(np.isfinite(shifts[:, 0])))

    belief = density * states[residue, state]
    belief /= np.bincount(residue, belief)[residue] + 1e-300
    gaps, variance = shifts[residue] - expected.centre, np.einsum("kaa->ka", expected.scale)
    weights = np.nan_to_num(belief[:, None] / (variance + gaps**2 / TAILS))
    offsets = np.zeros(len(ATOMS))
    for atoms, trials in REFERENCES:
        these = np.isin(ATOMS, atoms)
        precision = weights[:, these].sum() + OFFSET_PRIOR / trials.var()
        offsets[these] = np.nansum((weights * gaps)[:, these]) / precision
    states += KEPT_PRIOR * (expected.states - states)
    return replace(expected.shifted(offsets), states=states)


def _states(prior: Floats, fit: Floats, known: Indices) -> Floats:
    """(residue, state): the priors, each state's scaled to suit the residues that have shifts."""
    states = prior
    for _ in range(ROUNDS):
        belief = _shares((states * fit)[known])
        wanted = belief.sum(axis=0) + STATE_PRIOR * prior.mean(axis=0)
        states = states * wanted / (states[known].sum(axis=0) + STATE_PRIOR * states.mean(axis=0))
        states /= states.sum(axis=1, keepdims=True)
    return states


def _shares(odds: Floats) -> Floats:
    return odds / (odds.sum(axis=-1, keepdims=True) + 1e-300)


def _strays(assignment: Assignment) -> Floats:
    """At STRENGTHS: the strays among amides of about that strength, over the number expected."""
    evidence, strays = assignment.evidence, assignment.evidence.strays
    used, stated = evidence.stray_odds(), replace(evidence, strays=strays**0).stray_odds()
    placed = np.minimum(assignment.held.sum(axis=0), 1)
    astray = (1 - placed) * np.minimum(assignment.scores.stray * len(evidence.sequence) * used, 1)
    strength = np.array([system.strength or 0 for system in evidence.systems])
    near = np.exp(-(((STRENGTHS[:, None] - strength) / STRAY_BAND) ** 2) / 2) * (stated < 1)
    # Roots of noise, or of another's shoulders, show few shifts. They say nothing of real strays.
    likeliest = (system.hypotheses[0] for system in evidence.systems)
    shown = [len(each.own) + len(each.before) for each in likeliest]
    near *= shown >= WHOLE * np.median(shown)
    for _ in range(ROUNDS):
        found = astray * stated * np.interp(strength, STRENGTHS, strays) / used
        total = 1 - astray + found + 1e-12
        strays = near @ (found / total) + STRAY_PRIOR
        strays /= near @ (stated * placed / total) + STRAY_PRIOR
    return strays
