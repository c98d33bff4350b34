"""The sampler's inner loops, compiled by numba. `sampler.py` describes the method.

They share one file because numba's cache does not notice a change in another.
"""

import random
from math import exp, log
from typing import NamedTuple

from planeops.arrays import Floats, Indices, Values
from planeops.compiling import compiled, exported

BLANK = -1
EMPTYING = 0.1  # share of the moves that offer a residue no spin system
LEAST_SKIP = 1e-5  # odds of a link across blanks that is worth following
USUAL_LENGTH = 3.0  # of the stretches compared; k times as long are, in one move of k
SLACK = 3.0  # log odds that two stretches may lose at once, and still be compared every time
HOPELESS = 8.0  # log odds behind, at which two stretches are compared no further
VAST = 1e100  # a product of factors is kept within this or its square, against overflow


class Factors(NamedTuple):
    """The arrays of `Scores`, under the same names, and a few more."""

    system: Indices
    bounds: Indices  # (system + 1,): of its states
    own: Values
    before: Values
    gaps: Indices
    filling: Values
    filling_column: Indices
    match_starts: Indices
    match_columns: Indices
    match: Floats
    blank: Floats
    ends: Floats
    begins: Floats
    breaks: Floats
    bound: Floats
    opens: Floats
    skips: Floats
    prolines: Floats
    copies: Indices
    run_ends: float
    across: Indices  # (residue, 2): the nearest with an amide beyond a proline beside it, or BLANK
    # Links between left-over spin systems, from end to end. Those of system k are 2k and 2k + 1.
    stray_starts: Indices
    stray_ends: Indices
    stray_links: Floats
    offered: Floats  # (residue, system + 1): running sums of the chance that a move offers it
    shares: Floats  # (state,): the chance that it is the hypothesis offered, of its spin system's
    likeliest: Indices  # (state, 2): the state that best links before it, and after it; or BLANK
    attention: Floats  # (residue,): how often a move starts from it


class Replica(NamedTuple):
    beta: float  # its inverse temperature
    forbidden: float  # the least that a factor counts for
    chain: Indices  # (residue,): state, or BLANK
    residue: Indices  # (system,): or BLANK
    partners: Floats  # (end,): the sum of its links to left-over spin systems
    work: Floats  # (residue + 1,)


@compiled
def _matched(f: Factors, row: int, first: int, second: int) -> float:
    low, high = f.match_starts[first], f.match_starts[first + 1]
    while low < high:
        middle = (low + high) // 2
        if f.match_columns[middle] == second:
            return f.match[middle] * f.filling[row, f.filling_column[f.gaps[first], second]]
        low, high = (middle + 1, high) if f.match_columns[middle] < second else (low, middle)
    return 0.0


@compiled
def _link(f: Factors, row: int, first: int, second: int) -> float:
    """As `Scores.link`."""
    if second == BLANK:
        return 1.0 if first == BLANK else f.ends[first]
    if first == BLANK:
        return f.begins[second] * f.before[row, second]
    loose = (f.breaks[first] + f.opens[second] * f.bound[first]) * f.begins[second]
    return loose * f.before[row, second] + _matched(f, row, first, second)


@compiled
def _factor(f: Factors, x: Replica, r: int) -> float:
    """Of residue r, with its link to the one before."""
    state = x.chain[r]
    place = f.blank[r] if state == BLANK else f.own[r, state]
    link = _link(f, r - 1, x.chain[r - 1], state) if r else 1.0
    if state != BLANK and r > 1 and x.chain[r - 1] == BLANK:
        if x.chain[r - 2] == BLANK:
            link = max(link, min(f.skips[r - 1], 1) * _link(f, r - 2, BLANK, state))
        link += f.begins[state] * f.prolines[state]
    last, skipped = r - 1, 1.0
    while state != BLANK and last > 0 and x.chain[last] == BLANK and skipped > LEAST_SKIP:
        last, skipped = last - 1, skipped * f.skips[last]
    if last < r - 1 and x.chain[last] != BLANK and skipped > LEAST_SKIP:
        link += skipped / f.run_ends * f.begins[state] * _matched(f, last, x.chain[last], state)
    return (place if place > 0 else x.forbidden) * (link if link > 0 else x.forbidden)


@compiled
def _around(f: Factors, x: Replica, r: int) -> float:
    """The product of all factors that residue r enters."""
    weight, after, skipped = _factor(f, x, r), r + 1, 1.0
    while after < len(x.chain) and skipped > LEAST_SKIP:
        if after == r + 1 or x.chain[after] != BLANK:
            weight *= _factor(f, x, after)
        after, skipped = after + 1, skipped * f.skips[after] * (x.chain[after] == BLANK)
    for other in (f.across[r, 0], f.across[r, 1]):
        if other != BLANK and (x.chain[other] == BLANK) != (x.chain[r] == BLANK):
            weight *= f.run_ends**0.5
    return weight + 1 / VAST**2


@compiled
def _set(f: Factors, x: Replica, r: int, state: int) -> float:
    """Gives the gain in log weight, as do the next three."""
    old = _around(f, x, r)
    x.chain[r] = state
    return log(_around(f, x, r) / old)


@compiled
def _leave_over(f: Factors, x: Replica, system: int, sign: int) -> float:
    """A spin system joins those that are left over, or with a negative sign leaves them."""
    gain, factor = 0.0, 1.0  # a logarithm for each link would take most of the time
    for end in range(2 * system, 2 * system + 2):
        factor *= 1 + x.partners[end] if sign > 0 else 1 / (1 + x.partners[end])
        for k in range(f.stray_starts[end], f.stray_starts[end + 1]):
            other, old = f.stray_ends[k], x.partners[f.stray_ends[k]]
            x.partners[other] = max(old + sign * f.stray_links[k], 0)
            if x.residue[other // 2] == BLANK:
                factor *= (1 + x.partners[other]) / (1 + old)
                if not 1 / VAST < factor < VAST:
                    gain, factor = gain + log(factor), 1.0
    return (gain + log(factor)) / 2


@compiled
def _hold(f: Factors, x: Replica, r: int, state: int) -> float:
    """The residue's spin system is left over, and one that was takes its place.

    The gain is only that among those that are left over.
    """
    gain = 0.0
    if x.chain[r] != BLANK:
        x.residue[f.system[x.chain[r]]] = BLANK
        gain += _leave_over(f, x, f.system[x.chain[r]], 1)
    if state != BLANK:
        x.residue[f.system[state]] = r
        gain += _leave_over(f, x, f.system[state], -1)
    x.chain[r] = state
    return gain


@compiled
def _put(f: Factors, x: Replica, r: int, state: int) -> float:
    """As `_hold`, with the whole gain."""
    old = _around(f, x, r)
    return _hold(f, x, r, state) + log(_around(f, x, r) / old)


@exported
def fill(f: Factors, x: Replica, chain: Indices) -> None:
    """Of a replica that is blank."""
    for r in range(len(chain)):
        _hold(f, x, r, chain[r])


@compiled
def _exchange(f: Factors, x: Replica, r: int, q: int, way: int, length: int) -> None:
    for step in range(0, way * length, way):
        x.chain[r + step], x.chain[q + step] = x.chain[q + step], x.chain[r + step]
        for k in (r + step, q + step):
            if x.chain[k] != BLANK:
                x.residue[f.system[x.chain[k]]] = k


@compiled
def _offered(f: Factors, r: int, state: int) -> float:
    """The chance that a move offers the residue this state's spin system."""
    if state == BLANK:
        return 0.0
    return f.attention[r] * (f.offered[r, f.system[state] + 1] - f.offered[r, f.system[state]])


@compiled
def _ahead(f: Factors, x: Replica, r: int, way: int) -> float:
    """The link from residue r to the next in this direction."""
    row = min(r, r + way)
    link = _link(f, row, x.chain[row], x.chain[row + 1]) if 0 <= row < len(x.chain) - 1 else 1.0
    return max(link, x.forbidden)


@compiled
def _entering(f: Factors, x: Replica, r: int, way: int, state: int) -> float:
    """The factors of a state at residue r, and of its link back against this direction."""
    weight = max(f.blank[r] if state == BLANK else f.own[r, state], x.forbidden)
    if way > 0 and r > 0:
        return weight * max(_link(f, r - 1, x.chain[r - 1], state), x.forbidden)
    if way < 0 and r > 0 and state != BLANK:
        weight *= f.before[r - 1, state]
    if way < 0 and r + 1 < len(x.chain):
        return weight * max(_link(f, r, state, x.chain[r + 1]), x.forbidden)
    return weight


@compiled
def _promise(f: Factors, x: Replica, r: int, q: int, way: int) -> float:
    """The chance that two stretches are compared at all, by how well they would begin."""
    if abs(r - q) == 1:  # each would be judged after itself
        return 1.0
    first, second = x.chain[r], x.chain[q]
    new = _entering(f, x, r, way, second) * _entering(f, x, q, way, first)
    old = _entering(f, x, r, way, first) * _entering(f, x, q, way, second)
    return exp(min(x.beta * log(new / old) + SLACK, 0))


@compiled
def _scan(f: Factors, x: Replica, r: int, q: int, way: int, longest: float) -> int:
    """Exchange ever longer stretches from r and from q, and undo it. Stretches that overlap slide.

    `work` gets the chance of accepting each length. Gives how many there are.
    """
    gain, count, size = 0.0, 0, len(x.chain)
    while count < longest and 0 <= min(r, q) + way * count <= max(r, q) + way * count < size:
        a, b = r + way * count, q + way * count
        torn = _ahead(f, x, a, way) * _ahead(f, x, b, way)
        first, second = x.chain[a], x.chain[b]
        gain += _set(f, x, a, second) + _set(f, x, b, first)
        x.work[count] = exp(min(x.beta * gain, 0)) * (first != second)
        count += 1
        # The links ahead will be mended if the stretches grow, so they are no reason to stop.
        mended = gain + max(log(torn / (_ahead(f, x, a, way) * _ahead(f, x, b, way))), 0)
        if x.beta * mended < -HOPELESS:
            break
    _exchange(f, x, r + way * (count - 1), q + way * (count - 1), -way, count)
    return count


@compiled
def _try_stretches(f: Factors, x: Replica, r: int, q: int, way: int) -> None:
    """A length is drawn by its chance. The same move from the far ends is the way back."""
    there = _promise(f, x, r, q, way)
    if random.random() >= there:
        return
    longest = USUAL_LENGTH / (1 - random.random())
    count = _scan(f, x, r, q, way, longest)
    total = max(x.work[:count].sum(), 1)
    drawn, length = random.random() * total, 0
    while length < count and drawn >= 0:
        drawn -= x.work[length]
        length += 1
    if drawn >= 0:
        return
    there *= _offered(f, r, x.chain[q]) + _offered(f, q, x.chain[r])
    _exchange(f, x, r, q, way, length)
    r, q = r + way * (length - 1), q + way * (length - 1)
    back = _offered(f, r, x.chain[q]) + _offered(f, q, x.chain[r])
    back *= _promise(f, x, r, q, -way)
    count = _scan(f, x, r, q, -way, longest)
    back *= (count >= length) / max(x.work[:count].sum(), 1)
    if random.random() * there / total >= back:
        _exchange(f, x, r, q, -way, length)


@compiled
def _try_copies(f: Factors, x: Replica, r: int, q: int, length: int) -> None:
    gain = 0.0
    for k in range(length):
        first, second = x.chain[r + k], x.chain[q + k]
        gain += _set(f, x, r + k, second) + _set(f, x, q + k, first)
    _exchange(f, x, r, q, 1, length)  # back again
    if random.random() * (1 + exp(-x.beta * gain)) < 1:
        _exchange(f, x, r, q, 1, length)


@compiled
def _state_offered(f: Factors, r: int, state: int) -> float:
    if state == BLANK:
        return f.attention[r] * EMPTYING
    return (1 - EMPTYING) * _offered(f, r, state) * f.shares[state]


@compiled
def _next(f: Factors, state: int, way: int) -> int:
    return BLANK if state == BLANK else f.likeliest[state, int(way > 0)]


@compiled
def _try_states(f: Factors, x: Replica, r: int, state: int, way: int) -> None:
    """A stretch gives way to another that is left over, or to blanks. Each must go on by its
    likeliest links, so that offering the old state is the way back.
    """
    old, new = x.chain[r], state
    if new == old:
        return
    odds = _state_offered(f, r, old) / _state_offered(f, r, new)
    length, gain, count = int(1 / (1 - random.random())), 0.0, 0
    while count < length and 0 <= r + way * count < len(x.chain):
        if x.chain[r + way * count] != old or (new != BLANK and x.residue[f.system[new]] != BLANK):
            break
        x.work[count] = old
        gain += _put(f, x, r + way * count, new)
        old, new, count = _next(f, old, way), _next(f, new, way), count + 1
    if count < length or random.random() >= odds * exp(x.beta * gain):
        for k in range(count - 1, -1, -1):
            _hold(f, x, r + way * k, int(x.work[k]))


@compiled
def _draw_hypothesis(f: Factors, x: Replica, r: int) -> None:
    system, total, drawn = f.system[x.chain[r]], 1e-300, x.chain[r]
    if f.bounds[system + 1] - f.bounds[system] == 1:
        return
    for state in range(f.bounds[system], f.bounds[system + 1]):
        x.chain[r] = state
        weight = _around(f, x, r) ** x.beta
        total += weight
        drawn = state if random.random() * total < weight else drawn
    x.chain[r] = drawn


@compiled
def _draw_system(f: Factors, r: int) -> int:
    low, high, drawn = 0, len(f.bounds) - 1, random.random()
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if f.offered[r, middle] <= drawn else (low, middle)
    return low


@compiled
def _draw_state(f: Factors, system: int) -> int:
    state, drawn = f.bounds[system], random.random()
    while drawn > f.shares[state] and state + 1 < f.bounds[system + 1]:
        state, drawn = state + 1, drawn - f.shares[state]
    return state


@exported
def sweep(f: Factors, x: Replica, lots: Indices, moves: int) -> None:
    """So many moves, one for each pair of copies, and then a hypothesis for each residue.

    `lots` holds each residue in proportion to its `attention`.
    """
    for _ in range(moves):
        drawn = random.random() * 2 * len(lots)  # which serves for three choices
        r, way = lots[int(drawn) // 2], 2 * (int(drawn) % 2) - 1
        if drawn - int(drawn) < EMPTYING:
            _try_states(f, x, r, BLANK, way)
        elif f.offered[r, -1] > 0:
            system = _draw_system(f, r)
            if x.residue[system] == BLANK:
                _try_states(f, x, r, _draw_state(f, system), way)
            elif x.residue[system] != r:
                _try_stretches(f, x, r, x.residue[system], way)
    for k in range(len(f.copies)):
        _try_copies(f, x, f.copies[k, 0], f.copies[k, 1], f.copies[k, 2])
    for r in range(len(x.chain)):
        if x.chain[r] != BLANK:
            _draw_hypothesis(f, x, r)


@compiled
def _dispute(f: Factors, x: Replica, y: Replica, start: int, rows: Indices, seen: Indices) -> int:
    """Fill `rows` with the differences that adjoin or share a spin system. Gives how many."""
    rows[0], seen[start], count, done = start, 1, 1, 0
    while done < count:
        r, done = rows[done], done + 1
        ours = y.residue[f.system[x.chain[r]]] if x.chain[r] != BLANK else BLANK
        theirs = x.residue[f.system[y.chain[r]]] if y.chain[r] != BLANK else BLANK
        for q in (r - 1, r + 1, ours, theirs):
            if 0 <= q < len(seen) and not seen[q] and x.chain[q] != y.chain[q]:
                rows[count], seen[q], count = q, 1, count + 1
    return count


@compiled
def _trade(f: Factors, x: Replica, y: Replica, rows: Indices) -> float:
    gain = 0.0
    for r in rows:
        x.work[r], y.work[r] = x.chain[r], y.chain[r]
        gain += x.beta * _put(f, x, r, BLANK) + y.beta * _put(f, y, r, BLANK)
    for r in rows:
        gain += x.beta * _put(f, x, r, int(y.work[r])) + y.beta * _put(f, y, r, int(x.work[r]))
    return gain


@exported
def trade(f: Factors, x: Replica, y: Replica, rows: Indices, seen: Indices) -> None:
    """Two replicas may trade each of their disputes. `rows` and `seen` are room to work in."""
    seen[:] = 0
    for start in range(len(seen)):
        if not seen[start] and x.chain[start] != y.chain[start]:
            count = _dispute(f, x, y, start, rows, seen)
            if random.random() >= exp(min(_trade(f, x, y, rows[:count]), 0)):
                _trade(f, x, y, rows[:count])


@exported
def seed(value: int) -> None:
    """Numba has a generator for each thread, apart from that of Python."""
    random.seed(value)
