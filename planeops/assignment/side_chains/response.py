"""How one spectrum shows each kind of atom: how often, how high, and with which sign.

That differs a hundredfold with the mixing time and the pulse sequence, so it is learnt from the
spectrum itself. Each is a ridge regression on an atom's features f, which starts from what a TOCSY
usually does: methyls are strong, and transfer fades along the chain.

    log height = f . level + u + Student(spread)        u ~ Normal(0, strip_sd), once a strip
    logit P(it is absent from all spectra) = f . absent      as when exchange broadens it
    logit P(it has a peak, if not absent) = f . seen + SEEN_SLOPE u
    logit P(that peak is negative) = f . negative       some sequences invert every CH2
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import expit

from planeops.arrays import Floats, Indices
from planeops.protein.sequence import AMINO_ACIDS
from planeops.protein.side_chains import groups
from planeops.spectra.noise import spread

# The prior mean and deviation of each feature's weight in: level, seen, absent, negative.
# Round figures, from the benchmark's real peak lists.
PRIORS = {
    "any": ((0.0, 1.0), (3.0, 2.0), (-3.5, 0.7), (0.0, 4.0)),
    "amide's log strength": ((0.8, 0.3), (2.0, 0.5), (0.0, 0.01), (0.0, 0.01)),
    "bonds from CA": ((-0.15, 0.2), (-0.3, 0.5), (0.0, 0.2), (0.0, 0.01)),
    "alpha": ((0.0, 0.5), (0.0, 2.0), (0.0, 0.5), (0.0, 1.0)),
    "beta": ((0.0, 0.5), (0.0, 2.0), (0.0, 0.5), (0.0, 1.0)),
    "methyl": ((0.6, 0.5), (1.5, 1.0), (0.0, 0.5), (0.0, 1.0)),
    "methylene": ((0.0, 0.5), (0.0, 1.0), (1.5, 0.7), (0.0, 4.0)),
    "carbons beyond two": ((0.0, 0.3), (0.0, 0.5), (0.0, 0.1), (0.0, 0.01)),
}
# And of a term for each residue type, and one for each group of each type.
OWN_TERM = (0.0, 0.25), (0.0, 0.6), (0.0, 0.3), (0.0, 0.5)
TERMS = [*PRIORS, *AMINO_ACIDS, *(aa + group.name for aa in AMINO_ACIDS for group in groups(aa))]
LEVEL, SEEN, ABSENT, NEGATIVE = np.stack([PRIORS.get(term, OWN_TERM) for term in TERMS], axis=2)
SEEN_SLOPE = 2.0
LEAST_SPREAD = 0.3
FEWEST_HEIGHTS = 20  # from which their spreads are measured
NEWTON_STEPS = 7


def features(aa: str, element: str, strength: float) -> Floats:
    """(atom, term), on an amide of this log strength."""
    found = _features(aa, element).copy()
    found[:, TERMS.index("amide's log strength")] = strength
    return found


@cache
def _features(aa: str, element: str) -> Floats:
    rows = []
    for group in groups(aa, element):
        values = {
            "any": 1,
            "bonds from CA": group.bonds,
            "alpha": group.bonds == 0,
            "beta": group.bonds == 1,
            "methyl": group.methyl,
            "methylene": group.methylene,
            "carbons beyond two": sum(len(each.atoms) for each in groups(aa, "C")) - 2,
            aa: 1,
            aa + group.name: 1,
        }
        rows += [[values.get(term, 0) for term in TERMS]] * len(group.atoms)
    return np.array(rows, float)


@dataclass(frozen=True, eq=False)
class Response:
    """Heights are over the spectrum's typical peak's."""

    level: Floats
    seen: Floats
    absent: Floats
    negative: Floats
    spread: float
    strip_sd: float

    @classmethod
    def usual(cls) -> "Response":
        return cls(LEVEL[0], SEEN[0], ABSENT[0], NEGATIVE[0], spread=0.7, strip_sd=0.5)

    def with_sightings(self, atoms: Floats, seen: Floats, absent: Floats) -> "Response":
        """From atoms' features, and the probability that each has a peak, or is absent."""
        seen, absent = _logistic(atoms, seen, SEEN, 1 - absent), _logistic(atoms, absent, ABSENT)
        return replace(self, seen=seen, absent=absent)

    def with_peaks(self, atoms: Floats, heights: Floats, strips: Indices) -> "Response":
        """From the features and heights of named peaks, and the strip that each lies on."""
        if len(heights) < FEWEST_HEIGHTS:
            return self
        size, (mean, sd) = np.log(np.abs(heights)), LEVEL
        precision = 1 / (self.spread**2 + self.strip_sd**2)
        curvature = precision * atoms.T @ atoms + np.diag(sd**-2)
        level = mean + np.linalg.solve(curvature, precision * atoms.T @ (size - atoms @ mean))
        gaps, same_strip = size - atoms @ level, np.diff(strips) == 0
        total = float(spread(gaps))
        within = spread(np.diff(gaps)[same_strip]) / 2**0.5 if same_strip.any() else total
        return replace(
            self,
            level=level,
            negative=_logistic(atoms, (heights < 0).astype(float), NEGATIVE),
            spread=max(float(within), LEAST_SPREAD),
            strip_sd=max(total**2 - float(within) ** 2, LEAST_SPREAD**2) ** 0.5,
        )


def _logistic(
    rows: Floats, outcomes: Floats, prior: Floats, trials: Floats | float = 1.0
) -> Floats:
    """The likeliest weights, under independent normal priors."""
    (mean, sd), weights = prior, np.zeros(rows.shape[1])
    for _ in range(NEWTON_STEPS):
        chance = expit(rows @ weights)
        slope = rows.T @ (outcomes - trials * chance) - (weights - mean) / sd**2
        curvature = rows.T * (trials * chance * (1 - chance)) @ rows + np.diag(sd**-2)
        weights += np.linalg.solve(curvature, slope)
    return weights
