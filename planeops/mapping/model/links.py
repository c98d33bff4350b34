"""Which spin system follows which, without the sequence's order.

Each has at most one successor and one predecessor, so the links are a matching, with odds

    likelihood ratio of the shifts * (1 - CHAIN_ENDS) / residues / (odds of either end being loose)
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.mapping.model.evidence import Evidence, Shift
from planeops.mapping.model.fits import ANYWHERE, fit
from planeops.mapping.model.matching import Matching
from planeops.mapping.model.scores import WRONG_SHIFT, Scores, agreement
from planeops.protein.coil import ATOMS

ANY = -1  # the row of a residue of any type
CHAIN_ENDS = 0.1  # share of amides with no seen amide before them: prolines, gaps and the terminus


@dataclass(frozen=True, eq=False)
class Links:
    """Arrays are (system, next system)."""

    ratios: Floats  # likelihood ratios of the shifts alone
    prior: Floats  # odds of a link, against both its ends being loose
    matching: Matching

    def clear(self, least_odds: float) -> tuple[Indices, ...]:
        """The first and second systems of the links that have at least these odds."""
        return np.nonzero(self.matching.paired_odds > least_odds)

    def probabilities(self, system: int, ahead: bool, ratios: Floats | None = None) -> Floats:
        """That each system comes after this one (`ahead`) or before it, given that this is real.

        `ratios` replace its own likelihood ratios, as when the user has changed its shifts.
        """
        line = (system, slice(None)) if ahead else (slice(None), system)
        odds = (self.ratios[line] if ratios is None else ratios) * self.prior[line]
        odds[system] = 0
        return (self.matching if ahead else self.matching.transposed).probabilities(system, odds)


def match_links(scores: Scores) -> Links:
    # Ending a chain is one alternative to a link; being no backbone amide is the other.
    loose = CHAIN_ENDS + 1 / np.maximum(scores.standing, 1e-12) - 1
    prior = 1 / np.outer(loose, loose) / (len(scores.own) - 1) * (1 - CHAIN_ENDS)
    return Links(scores.free_links, prior, Matching.of(scores.free_links * prior))


def with_rest(places: Mapping[int, float]) -> list[tuple[int, float]]:
    """Rows and their probabilities. What they leave of 1 goes to a residue of any type."""
    return [*places.items(), (ANY, max(1 - sum(places.values()), 0))]


def shift_ratios(
    evidence: Evidence,
    scores: Scores,
    shifts: Mapping[str, Shift],
    ahead: bool,
    places: Mapping[int, float] | None = None,
) -> Floats:
    """(state,): the likelihood ratio that each saw these shifts: before it, or else as its own.

    `places` are the residues that the shifts may be of, by index, with their probabilities.
    """
    states = scores.states
    ppm, sd = (states.before, states.before_sd) if ahead else (states.own, states.own_sd)
    rows = [[shifts[a].ppm, shifts[a].sd] if a in shifts else [np.nan] * 2 for a in ATOMS]
    given = np.array(rows)
    matches = agreement(ppm - given[:, 0], np.hypot(sd, given[:, 1])) + WRONG_SHIFT * ANYWHERE
    fits = fit(evidence.expected, np.where(np.isnan(matches), np.nan, given[:, 0]))
    fits[:-1] += evidence.substituted * fits[ANY]
    by_chance = sum(chance * fits[row] for row, chance in with_rest(places or {}))
    return np.nanprod(matches, axis=1) / by_chance
