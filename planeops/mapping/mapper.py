"""Map spin systems onto the sequence."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from planeops.arrays import Floats, Values
from planeops.errors import PlaneopsError
from planeops.forking import forked
from planeops.mapping.methods.belief import annealed, belief
from planeops.mapping.methods.consensus import consensus
from planeops.mapping.methods.constraints import constraints
from planeops.mapping.methods.mean_field import mean_field
from planeops.mapping.methods.rhp import rhp
from planeops.mapping.methods.sampler import sampled
from planeops.mapping.model.adaptation import adapted, referenced
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import Evidence
from planeops.mapping.model.scores import Scores, score

Method = Callable[[Scores], Floats | Values]  # gives (residue, state) probabilities

EAGERNESS = 10.0  # of a second search, for the sampler to start from too


def _by_belief(scores: Scores) -> Values:
    with forked([partial(annealed, scores, EAGERNESS)]) as (eager,):
        starts = [annealed(scores), eager()]
    return sampled(scores, starts)


METHODS: dict[str, Method] = {
    "belief": _by_belief,
    "mean-field": mean_field,
    "constraints": constraints,
    "rhp": rhp,
}
DEFAULT_METHOD = "belief"
CONSENSUS = "consensus"  # of all METHODS, led by the default
METHOD_NAMES = (*METHODS, CONSENSUS)


def check_method(method: str) -> None:
    if method not in METHOD_NAMES:
        choices = ", ".join(METHOD_NAMES)
        raise PlaneopsError(f"There is no method '{method}'. Choose from {choices}.")


def map_systems(evidence: Evidence, method: str = DEFAULT_METHOD) -> Assignment:
    """Map, refit the model to what is sure, and map again.

    >>> import numpy as np
    >>> from planeops.protein.expected import draw_shifts
    >>> from planeops.protein.sequence import Sequence
    >>> from planeops.simulation.systems import plant
    >>> rng = np.random.default_rng(0)
    >>> planted = plant(draw_shifts(Sequence("MSTAYKDLGEV"), rng, disordered=False), rng)
    >>> bool((map_systems(planted.evidence).systems == planted.answer).all())
    True
    """
    # By the default method: what another leaves open would be taken for strays.
    first = map_roughly(referenced(evidence))
    return map_once(adapted(first, evidence.expected), method)


def map_roughly(evidence: Evidence) -> Assignment:
    """By the default method's search alone: enough to learn from, but too sure to report."""
    scores = score(evidence)
    return Assignment(evidence, scores, belief(scores))


def map_once(evidence: Evidence, method: str = DEFAULT_METHOD) -> Assignment:
    check_method(method)
    if method == CONSENSUS:
        return consensus({name: map_once(evidence, name) for name in METHODS}, DEFAULT_METHOD)
    if method != DEFAULT_METHOD:
        # The papers' methods commit one spin system at a time, and would stall among many strays.
        evidence = replace(evidence, strays=evidence.strays.clip(max=1))
    scores = score(evidence)
    return Assignment(evidence, scores, METHODS[method](scores))
