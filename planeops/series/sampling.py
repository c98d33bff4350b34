"""The matcher's inner loops, compiled by numba. `matcher.py` describes the model and its moves."""

import random
from typing import NamedTuple

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.compiling import compiled, exported


class Problem(NamedTuple):
    starts: Indices  # (row + 1,): of its options
    weights: Floats  # (option, level): if no other row were after its peaks
    uses: Indices  # (option + 1,): the starts of its uses
    peaks: Indices  # (use,)
    gains: Floats  # (use,)
    kept: Floats  # (use,): 1 / (1 + gain)
    steps: Floats  # (spacing, level, next level)
    spacings: Indices  # (row + 1,): to the row before; the first and last are off the chain
    rivals: Indices  # (pair, 2): rows to move together, each as often as it should be


class State(NamedTuple):
    chosen: Indices  # (row,): its option
    levels: Indices  # (row + 2,): one beyond either end
    claims: Floats  # (peak,): 1 + the gains of the rows that use it
    options: Floats  # room for one row's options
    room: Floats  # (level,)
    alone: Floats  # (option,): its weight over all levels, when its row was last weighed
    powers: Floats  # (option, 2): its last weight in this sweep, and the sweep's power of that
    weighed: Indices  # (row,): a code for the levels that this was under
    probabilities: Floats  # (option,): summed over the sweeps
    counts: Floats  # (option, level): the same


def blank_state(p: Problem, peaks: int) -> State:
    rows, (options, levels) = len(p.starts) - 1, p.weights.shape
    return State(
        chosen=np.zeros(rows, np.intp),
        levels=np.zeros(rows + 2, np.intp),
        claims=np.ones(peaks),
        options=np.zeros(np.diff(p.starts).max()),
        room=np.zeros(levels),
        alone=np.zeros(options),
        powers=np.zeros((options, 2)),
        weighed=np.full(rows, -1),
        probabilities=np.zeros(options),
        counts=np.zeros((options, levels)),
    )


@compiled
def _claim(p: Problem, s: State, option: int, sign: float) -> None:
    for use in range(p.uses[option], p.uses[option + 1]):
        s.claims[p.peaks[use]] = max(1.0, s.claims[p.peaks[use]] + sign * p.gains[use])


@compiled
def _expect(p: Problem, s: State, row: int, free: bool) -> None:
    """The prior of a row's level: by its neighbours' if it is `free`, or else as it is."""
    for level in range(len(s.room)):
        before = p.steps[p.spacings[row], s.levels[row], level]
        after = p.steps[p.spacings[row + 1], level, s.levels[row + 2]]
        s.room[level] = before * after if free else 1.0 * (level == s.levels[row + 1])


@compiled
def _sum_levels(p: Problem, s: State, row: int, free: bool) -> None:
    """Unless `alone` still holds. At the last spacing, a neighbour's level says nothing."""
    levels, apart = len(s.room), len(p.steps) - 1
    before = s.levels[row] * (p.spacings[row] < apart)
    after = s.levels[row + 2] * (p.spacings[row + 1] < apart)
    code = (1 + before) * levels + after if free else s.levels[row + 1]
    if s.weighed[row] != code:
        s.weighed[row] = code
        _expect(p, s, row, free)
        for option in range(p.starts[row], p.starts[row + 1]):
            weight = 0.0
            for level in range(levels):
                weight += s.room[level] * p.weights[option, level]
            s.alone[option] = weight


@compiled
def _weigh(p: Problem, s: State, row: int, free: bool, power: float) -> float:
    """The options of a row that has given up its claims, and their sum."""
    _sum_levels(p, s, row, free)
    total = 0.0
    for option in range(p.starts[row], p.starts[row + 1]):
        weight = s.alone[option]
        for use in range(p.uses[option], p.uses[option + 1]):
            if s.claims[p.peaks[use]] > 1:
                weight *= p.kept[use] * (1 + p.gains[use] / s.claims[p.peaks[use]])
        if power != 1 and weight != s.powers[option, 0]:  # most are as they were
            s.powers[option, 0], s.powers[option, 1] = weight, weight**power
        s.options[option - p.starts[row]] = weight if power == 1 else s.powers[option, 1]
        total += s.options[option - p.starts[row]]
    return total


@compiled
def _draw(weights: Floats, count: int, total: float) -> int:
    left = random.random() * total
    for k in range(count - 1):
        left -= weights[k]
        if left < 0:
            return k
    return count - 1


@compiled
def _choose(p: Problem, s: State, row: int, total: float) -> int:
    return p.starts[row] + _draw(s.options, p.starts[row + 1] - p.starts[row], total)


@compiled
def _settle(p: Problem, s: State, row: int, option: int, free: bool) -> None:
    """Give a row an option, and a level to go with it."""
    _claim(p, s, option, 1.0)
    _expect(p, s, row, free)
    total = 0.0
    for level in range(len(s.room)):
        s.room[level] *= p.weights[option, level]
        total += s.room[level]
    s.chosen[row], s.levels[row + 1] = option, _draw(s.room, len(s.room), total)


@compiled
def _move_two(p: Problem, s: State, first: int, second: int, power: float) -> None:
    """The first chooses as if the second were not there, and is held to what that leaves it."""
    one, other, free = s.chosen[first], s.chosen[second], abs(first - second) > 1
    _claim(p, s, other, -1.0)
    before = _weigh(p, s, second, free, power)
    _claim(p, s, one, -1.0)
    offered = _choose(p, s, first, _weigh(p, s, first, free, power))
    _claim(p, s, offered, 1.0)
    after = _weigh(p, s, second, free, power)
    _claim(p, s, offered, -1.0)
    if random.random() * before < after:
        one, other = offered, _choose(p, s, second, after)
    _settle(p, s, first, one, free)
    _settle(p, s, second, other, free)


@exported
def begin(p: Problem, s: State, seed: int) -> None:
    """Give the rows of a blank state their first options."""
    random.seed(seed)
    for row in range(len(s.chosen)):
        _settle(p, s, row, p.starts[row], True)


@exported
def sweep(p: Problem, s: State, powers: Floats, counted: int) -> None:
    """One at each power. The last so many are counted."""
    for done in range(len(powers)):
        s.powers[:] = 0
        for row in range(len(s.chosen)):
            if len(p.rivals):
                pair = int(random.random() * len(p.rivals))
                _move_two(p, s, p.rivals[pair, 0], p.rivals[pair, 1], powers[done])
            _claim(p, s, s.chosen[row], -1.0)
            total = _weigh(p, s, row, True, powers[done])
            _settle(p, s, row, _choose(p, s, row, total), True)
            if done >= len(powers) - counted:
                for option in range(p.starts[row], p.starts[row + 1]):
                    s.probabilities[option] += s.options[option - p.starts[row]] / total
                s.counts[s.chosen[row], s.levels[row + 1]] += 1
