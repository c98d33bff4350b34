"""Fit the evidence to the protein at hand: its referencing, its folding and its strays.

Only what holds for the whole protein is learnt. What was learnt of a single stretch would confirm
whatever had been put there.
"""

from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import STRENGTHS, Evidence
from planeops.mapping.model.precision import by_coincidence, by_links
from planeops.mapping.model.scores import BLANK, States
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, TAILS, Expected
from planeops.protein.referencing import fitted_states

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
EFFECTIVE = 30  # that they count for, since a protein's shifts are off together
USUAL_ERROR = 0.05  # of the largest that is tried
SHARE_ROUNDS = 15
ODD_SHIFTS = 1e-6  # density of shifts that fit no residue
FIRST_SUBSTITUTED = 0.01  # far above the usual, or a homologue's stretches would never be tried
SURE = 0.8  # probability from which a residue teaches
ROUNDS = 6  # of each refit
# What each prior counts for.
OFFSET_PRIOR = 10.0  # times the precision of the errors tried
SEEN_PRIOR = np.array([[10.0, 0.5], [3.0, 1.0]])  # (seen or not, the next seen or not): residues
UNDERRATED = 2.5  # lone amides are seldom placed, so a mapping understates how many there are
SUBSTITUTED_PRIOR = 0.05, 20.0  # residues of another type, and in all
STRAY_PRIOR = 1.0  # strays
KEPT_PRIOR = 0.15  # share of a residue's first prior that stays, so that any state is possible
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
            fit = _whatever_the_structure(evidence.expected, moved, len(trials))
            odds = fit - np.log1p((trials / (USUAL_ERROR * trials.max())) ** 2)
            offsets += direction * trials[odds.argmax()]
    expected = evidence.expected.shifted(offsets)
    return by_coincidence(replace(evidence, expected=expected, substituted=FIRST_SUBSTITUTED))


def _whatever_the_structure(expected: Expected, shifts: Floats, trials: int) -> Floats:
    """(trial,): the log likelihood of its rows of shifts, with the states' shares fitted."""
    by_state = np.empty((expected.states.size, len(shifts)), np.float32)
    expected.fill_density(shifts, by_state, by_state=True)
    density = by_state.reshape(-1, len(STATES), trials, len(shifts) // trials)
    usual = expected.states.sum(axis=0)
    density = np.einsum("rs,rstk->tks", (expected.states / usual).astype(np.float32), density)
    shares = np.tile(usual / usual.sum(), (trials, 1, 1))
    for _ in range(SHARE_ROUNDS):
        total = (density * shares).sum(axis=2, keepdims=True) + ODD_SHIFTS
        shares = (density * shares / total).sum(axis=1, keepdims=True) + 1e-9
        shares /= shares.sum(axis=2, keepdims=True)
    return np.log(total).sum(axis=(1, 2)) * min(1, EFFECTIVE / total.shape[1])


def adapted(assignment: Assignment, first: Expected) -> Evidence:
    """After a mapping: refitted to the residues that it is sure of. `first` has the priors."""
    chain, states = assignment.chain, assignment.scores.states
    sure = (assignment.probability > SURE) & (chain != BLANK)
    shifts = np.where(sure[:, None], states.own[chain], np.nan)
    expected = _refitted(replace(assignment.evidence.expected, states=first.states), shifts)
    seen_odds, run_ends = _visibility(assignment)
    evidence = replace(
        assignment.evidence,
        expected=expected,
        seen_odds=seen_odds,
        run_ends=run_ends,
        substituted=_substituted(assignment),
        strays=_strays(assignment),
        holders=shifts[:, :2],
    )
    linked = sure[:-1] & sure[1:]
    return by_links(evidence, chain[:-1][linked], chain[1:][linked])


def _visibility(assignment: Assignment) -> tuple[float, float]:
    """`seen_odds` and `run_ends`, from how often an amide is seen after a seen or an unseen one."""
    seen = assignment.held.sum(axis=1)
    # A copy that is unseen is no gap. As one it would make others look so rare that a few missing
    # amides decided which parts of which copies are seen.
    for first, second, length in assignment.scores.copies:
        both = np.add.outer([first, second], np.arange(length))
        seen[both] = np.minimum(seen[both].sum(axis=0), 1)
    seen = seen[assignment.scores.own[:-1].any(axis=1)]
    # Doubt is about whole stretches, so neighbours are seen together as far as they can be.
    steps, either = np.diff(seen), np.array([seen, 1 - seen])
    same = np.minimum(either[:, :-1], either[:, 1:]).sum(axis=1)
    lost, regained = -steps.clip(max=0).sum(), steps.clip(min=0).sum()
    counts = SEEN_PRIOR + np.array([[same[0], lost], [regained, same[1]]])
    (goes_on, stops), (resumes, stays) = (counts / counts.sum(axis=1, keepdims=True)).tolist()
    return UNDERRATED * goes_on / stays, min(UNDERRATED * stops * resumes / (goes_on * stays), 1)


def _substituted(assignment: Assignment) -> float:
    """The share of residues that are not of the sequence's type."""
    rate, placed = assignment.evidence.substituted, assignment.held.sum(axis=1)
    found = assignment.other_type / (placed + 1e-9)
    odds = found / np.maximum(1 - found, 1e-9) * (1 - rate) / rate
    for _ in range(ROUNDS):
        found = rate * odds / (rate * odds + 1 - rate)
        rate = float(placed @ found + SUBSTITUTED_PRIOR[0]) / (placed.sum() + SUBSTITUTED_PRIOR[1])
    return float(rate)


def _refitted(expected: Expected, shifts: Floats) -> Expected:
    """With the states and offsets that these (residue, atom) shifts show."""
    residue, state = expected.residue, expected.state
    density = expected.share * expected.component_density(shifts)[np.arange(len(residue)), residue]
    states = fitted_states(expected, density, np.flatnonzero(np.isfinite(shifts[:, 0])))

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
