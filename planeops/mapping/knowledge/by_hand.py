"""Spin systems as the user read them: amides that are vouched for, and shifts that were set."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from planeops.mapping.knowledge.statements import TWINS, Amide, SeenShift
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.mapping.model.evidence import Shift, ShiftHypothesis, SpinSystem

SET_BY_HAND = {"CA": 0.12, "CB": 0.12, "C": 0.06, "HA": 0.02}  # ppm: the error of a user's shift
OVERRULED = np.log(1e-3)  # for a hypothesis that has another peak for the atom; a round prior


def as_read_by_hand(
    systems: tuple[SpinSystem, ...], amides: Iterable[Amide], shifts: Iterable[SeenShift]
) -> tuple[SpinSystem, ...]:
    found, positions = list(systems), np.reshape([(s.H, s.N) for s in systems], (-1, 2))

    def on(amide: Amide) -> list[int]:
        return np.flatnonzero((np.abs(positions - amide) < TWINS).all(axis=1)).tolist()

    for k in (k for amide in amides for k in on(amide)):
        found[k] = replace(found[k], extra=SpinSystem.extra, log_void=-np.inf)
    for shift in shifts:
        for k in on(shift.amide):
            found[k] = replace(found[k], hypotheses=_with_shift(found[k].hypotheses, shift))
    return tuple(found)


def _with_shift(
    hypotheses: tuple[ShiftHypothesis, ...], seen: SeenShift
) -> tuple[ShiftHypothesis, ...]:
    """Every hypothesis gets the shift, and those that had it already are favoured."""
    shift = {seen.atom: Shift(seen.ppm, SET_BY_HAND[seen.atom])}
    had = [(each.before if seen.offset else each.own).get(seen.atom) for each in hypotheses]
    agree = [bool(old and abs(old.ppm - seen.ppm) < SAME_SHIFT[seen.atom]) for old in had]
    return tuple(
        replace(
            each,
            own=each.own if seen.offset else {**each.own, **shift},
            before={**each.before, **shift} if seen.offset else each.before,
            log_weight=each.log_weight + OVERRULED * (any(agree) and not agrees),
        )
        for each, agrees in zip(hypotheses, agree, strict=True)
    )
