"""Mean-field annealing.

Buchler et al. (1997, J Magn Reson 125:34) let every spin system occupy every residue in part. An
occupancy has a sequence energy, for how well the types fit, and an adjacency energy, for how well
its shifts match the average occupant of the residues on either side. The occupancies sum to one
over each residue and over each spin system. They start uniform and are cooled, so the whole
assignment sets at once and can pass through states that no exchange of spin systems would reach.

The paper moves the occupancies by Newton's equations. Here they are iterated to their Boltzmann
weights at each temperature, which needs no random numbers. A blank residue and a left-over spin
system take up the slack in the two sums. The paper's last run at unit temperature, which gives the
confidences, is replaced by the sum over assignments in `confidence`.

>>> from planeops.mapping.mapper import map_systems
>>> from planeops.protein.expected import draw_shifts
>>> from planeops.protein.sequence import Sequence
>>> from planeops.simulation.systems import plant
>>> rng = np.random.default_rng(0)
>>> planted = plant(draw_shifts(Sequence("MATGSVLK"), rng, disordered=False), rng)
>>> bool((map_systems(planted.evidence, "mean-field").systems == planted.answer).all())
True
"""

import numpy as np
from scipy import sparse

from planeops.arrays import Values
from planeops.mapping.methods.confidence import confidence
from planeops.mapping.methods.segments import Odds
from planeops.mapping.model.scores import BLANK, BROKEN_LINK, Scores

# A sweep at each. The paper cools to zero. We stop at 1, where the weights are probabilities, and
# start at 8, where the paper's assignment has not yet begun to set.
TEMPERATURES = np.geomspace(8, 1, 150)
# These two were set on simulated spin systems.
DAMPING = 0.5  # share of the last occupancy that is kept in a sweep
BALANCING = 10  # normalisations of both sums in a sweep
MISMATCH = -np.log(BROKEN_LINK)  # the energy of a link between unrelated shifts


def mean_field(scores: Scores) -> Values:
    """(residue, state): probabilities."""
    odds = Odds.of(scores)
    adjacency = sparse.csr_array((odds.link + MISMATCH).clip(0))
    occupancy = np.full_like(odds.fit, 1 / max(odds.fit.shape))
    price = np.ones(len(odds.link))
    for temperature in TEMPERATURES:
        energy, filled = -odds.fit, MISMATCH * occupancy.sum(axis=1, keepdims=True)
        energy[1:] += filled[:-1] - occupancy[:-1] @ adjacency
        energy[:-1] += filled[1:] - occupancy[1:] @ adjacency.T
        weights = np.exp(-energy / temperature)
        for _ in range(BALANCING):
            rows = 1 / (weights @ price + (odds.fixed == BLANK) + 1e-100)
            price = 1 / (rows @ weights + scores.spare + 1e-100)
        occupancy = DAMPING * occupancy + (1 - DAMPING) * rows[:, None] * weights * price
    chain = np.where(occupancy.max(axis=1) > 0.5, occupancy.argmax(axis=1), BLANK)
    return confidence(scores, chain)
