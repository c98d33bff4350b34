"""A check on confidence: is the assignment found again when the expected shifts are a little off?

On thin data, annealing can freeze into one of several arrangements of whole stretches that are
about as good, and is then sure of it. So the search is repeated with noise on how well each spin
system fits each residue. A probability that was honest barely feels that; a frozen one flips.
"""

from dataclasses import replace

import numpy as np

from planeops.mapping.methods.belief import belief
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import CONFIDENT

# All were chosen on the benchmark.
THIN = 0.02  # share of the residues with an amide that are unsure, from which the check is made
NOISE = 0.75  # in the log of a fit: about the error of the model of shifts
TRIALS = 2, 6  # the first that many show whether anything flips, and only then the rest follow
FLIPPED = 0.1  # what is left of a confident residue's probability


def challenged(mapped: Assignment) -> Assignment:
    """A residue that flips keeps the share of all searches that agree on it."""
    scores, sure = mapped.scores, mapped.probability >= CONFIDENT
    if not sure.any() or (~sure)[mapped.held.sum(axis=1) > 1 / 2].mean() < THIN:
        return mapped
    rng, flips = np.random.default_rng(0), []
    for trial in range(1, TRIALS[1] + 1):
        shape = len(scores.own), len(scores.spare)
        noise = np.exp(NOISE * rng.standard_normal(shape, np.float32))
        noise[-1] = 1
        own = noise.take(scores.states.system, axis=1)
        own *= scores.own
        held = scores.states.by_system(belief(replace(scores, own=own)))
        flips.append(sure & ((held * mapped.alike).sum(axis=1) < FLIPPED))
        if trial == TRIALS[0] and not np.any(flips):
            break
    return mapped.doubted(1 - np.sum(flips, axis=0) / (len(flips) + 1))
