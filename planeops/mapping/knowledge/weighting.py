"""Links as the user wants them scored: with a tolerance and a weight a nucleus, or an equation.

Weights and equations become a term in `Evidence.links` that takes the usual likelihood ratio of
two spin systems out and puts the user's in, so they hold for every mapping method.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.equation import AMIDES, Equation
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence, Shift, SpinSystem
from planeops.mapping.model.fits import ANYWHERE, FOREIGN
from planeops.mapping.model.scores import WRONG_SHIFT, States, agreement
from planeops.protein.coil import ATOMS

# A tolerance spans this many errors of one shift, so that 95% of true links fall within it.
TOLERANCE_IN_ERRORS = 3.9
LEAST_RATIO = 1e-4  # a link that an equation scores as zero is unlikely, not forbidden


def with_tolerances(
    systems: tuple[SpinSystem, ...], tolerances: Mapping[str, float]
) -> tuple[SpinSystem, ...]:
    """Scale each atom's errors so that the typical one suits its tolerance."""
    factors = {}
    for atom in tolerances.keys() & SEQUENTIAL:
        likeliest = (system.hypotheses[0] for system in systems)
        errors = [side[atom].sd for r in likeliest for side in (r.own, r.before) if atom in side]
        if errors:
            factors[atom] = tolerances[atom] / TOLERANCE_IN_ERRORS / float(np.median(errors))
    if not factors:
        return systems

    def scaled(shifts: Mapping[str, Shift]) -> dict[str, Shift]:
        return {atom: replace(s, sd=s.sd * factors.get(atom, 1)) for atom, s in shifts.items()}

    def loosened(system: SpinSystem) -> SpinSystem:
        loose = (replace(h, own=scaled(h.own), before=scaled(h.before)) for h in system.hypotheses)
        return replace(system, hypotheses=tuple(loose))

    return tuple(map(loosened, systems))


def weighted_links(
    evidence: Evidence, weights: Mapping[str, float], equation: Equation | None
) -> Floats:
    """(system, next system): what takes the place of `evidence.links`."""
    given = np.zeros((len(evidence.systems),) * 2) if evidence.links is None else evidence.links
    direct = np.where(np.isneginf(given), 0, given)
    closeness, log_ratios = _compared(evidence)
    usual = sum(log_ratios.values())
    if direct.any():
        closeness[AMIDES], log_ratios[AMIDES] = np.exp(direct - direct.max()), direct
    if equation is None:
        wanted = sum(weights.get(name, 1) * ratio for name, ratio in log_ratios.items())
    else:
        wanted = _log_ratio(equation, {k: s ** weights.get(k, 1) for k, s in closeness.items()})
    return np.where(np.isneginf(given), -np.inf, wanted - usual)


def _compared(evidence: Evidence) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """By atom, for each pair of spin systems: how close the shifts are, and the log ratio.

    Both are means over the hypotheses. A missing shift counts as an average one.
    """
    states = States.of(evidence.systems)
    odds, chance = states.weight.copy(), {}
    for atom in SEQUENTIAL:
        k, pooled = ATOMS.index(atom), evidence.expected.pooled(atom)
        own, chance[atom] = (
            (1 - FOREIGN) * pooled(side[:, k]) + FOREIGN * ANYWHERE[k]
            for side in (states.own, states.before)
        )
        odds *= np.nan_to_num(own, nan=1) * np.nan_to_num(chance[atom], nan=1)
    odds /= states.by_system(odds)[states.system]

    closeness, log_ratios = {}, {}
    for atom in SEQUENTIAL:
        k = ATOMS.index(atom)
        own, first = _values(states, states.own[:, k], states.own_sd[:, k], odds)
        other, second = _values(states, states.before[:, k], states.before_sd[:, k], odds)
        if not (len(own) and len(other)):
            continue
        rare = odds / chance[atom]
        _, rarity = _values(states, states.before[:, k], states.before_sd[:, k], rare)
        sd = np.hypot.outer(states.own_sd[own, k], states.before_sd[other, k])
        density = agreement(np.subtract.outer(states.own[own, k], states.before[other, k]), sd)
        seen = np.outer(first.sum(axis=1), second.sum(axis=1))
        unseen = np.maximum(1 - seen, 0)
        near = first @ (density / agreement(0 * sd, sd)) @ second.T
        closeness[atom] = near + unseen * near.sum() / seen.sum()
        log_ratios[atom] = np.log(first @ (density + WRONG_SHIFT * ANYWHERE[k]) @ rarity.T + unseen)
    return closeness, log_ratios


def _values(states: States, ppm: Floats, sd: Floats, odds: Floats) -> tuple[np.ndarray, Floats]:
    """A state for each distinct shift, and (system, distinct shift): the sum of `odds`."""
    rows = np.flatnonzero(np.isfinite(ppm))
    _, examples, kind = np.unique(ppm[rows] + 1j * sd[rows], return_index=True, return_inverse=True)
    shares = np.zeros((len(states.starts), len(examples)))
    np.add.at(shares, (states.system[rows], kind), odds[rows])
    return rows[examples], shares


def _log_ratio(equation: Equation, closeness: Mapping[str, Floats]) -> Floats:
    """Of a link's score to the mean score of unrelated sub-scores, so its scale is immaterial."""
    if missing := sorted(equation.names - closeness.keys()):
        raise PlaneopsError(
            f"The equation uses {missing[0]}, but no two spin systems can be compared in that. "
            f"Write it with {', '.join(closeness) or 'data that link them'} alone."
        )
    rng = np.random.default_rng(0)
    shuffled = {name: rng.permutation(scores.ravel()) for name, scores in closeness.items()}
    scores, by_chance = (np.maximum(equation(each), 0) for each in (closeness, shuffled))
    if not (np.isfinite(scores).all() and 0 < by_chance.mean() < np.inf):
        raise PlaneopsError(
            "The equation gives some links no finite score, or none a positive one. "
            "Check it for a division by zero, and for the root of a difference."
        )
    return np.log(scores / by_chance.mean() + LEAST_RATIO)
