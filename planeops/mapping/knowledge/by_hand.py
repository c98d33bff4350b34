"""Spin systems as the user read them: amides that are vouched for, and shifts that were set."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from planeops.mapping.knowledge.statements import Named, SeenShift
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.mapping.model.evidence import Shift, ShiftHypothesis, SpinSystem

SET_BY_HAND = {"CA": 0.12, "CB": 0.12, "C": 0.06, "HA": 0.02}  # ppm: the error of a user's shift
OVERRULED = np.log(1e-3)  # for a hypothesis that has another peak for the atom; a round prior


def as_read_by_hand(
    systems: tuple[SpinSystem, ...], amides: Collection[Named], shifts: Collection[SeenShift]
) -> tuple[SpinSystem, ...]:
    def read(system: SpinSystem) -> SpinSystem:
        if system.amide in amides:
            system = replace(system, extra=SpinSystem.extra, log_void=-np.inf)
        for shift in (shift for shift in shifts if shift.amide == system.amide):
            system = replace(system, hypotheses=_with_shift(system.hypotheses, shift))
        return system

    return tuple(map(read, systems))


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
