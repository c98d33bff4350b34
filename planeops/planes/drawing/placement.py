"""Put a label near each point: never on another label, and off the peaks where there is room.

Each label tries places on rings around its point, and takes the cheapest. Lengths are in points.
"""

from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats

# All by eye.
FONT_POINTS = 6.5
LINE_POINTS = 1.22 * FONT_POINTS  # the height of a line of text
AIR = 1.06, 1.5  # a label's width is taken to be so many times its text's, and so many points more
GAPS = 3.0, 6.0, 10.0, 15.0, 21.0, 29.0, 39.0, 52.0, 70.0, 95.0, 130.0  # to the label's edge
DIRECTIONS = 24
DOT = 2.0  # radius kept clear around a point
CELL = 1.5  # the grain at which ink is counted
# Costs, against one for each point of a leader's length.
ON_POINT, ON_INK, ON_LEADER, CROSSING = 1000.0, 4.0, 25.0, 20.0
SETTLED = 20.0  # a label that cost more is placed again, once all others are

ANGLES = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
WAYS = np.tile(np.c_[np.cos(ANGLES), np.sin(ANGLES)], (len(GAPS), 1))
LENGTHS = np.repeat(GAPS, DIRECTIONS)
ALONG = np.linspace(0.2, 0.9, 4)[:, None, None]  # where a leader is tested against labels


@dataclass(frozen=True, eq=False)
class Sheet:
    """What labels must keep off."""

    size: Floats  # width and height
    ink: Floats  # (point, 2): along the contours and marks
    barred: Floats  # (box, 2, 2): the centres and half sizes of what no label may touch


def label_size(text_width: float, lines: int = 1) -> tuple[float, float]:
    return AIR[0] * text_width + AIR[1], LINE_POINTS * lines


def place_labels(points: Floats, sizes: Floats, sheet: Sheet) -> tuple[Floats, Floats]:
    """The centre of each label, and the end of its leader. Both are NaN if there is no room."""
    centres, ends = np.full((2, *points.shape), np.nan)
    halves, inked, costs = sizes / 2, _summed(sheet), np.full(len(points), np.inf)
    crowd = (np.abs(points[:, None] - points).max(axis=2) < GAPS[4]).sum(axis=1)
    for k in np.tile(np.argsort(-crowd, kind="stable"), 2):
        if costs[k] < SETTLED:
            continue
        centres[k] = ends[k] = np.nan
        tips = points[k] + WAYS * LENGTHS[:, None]
        options = tips + np.clip(2 * WAYS, -1, 1) * halves[k]
        cost = LENGTHS + ON_INK * _ink_under(inked, options, halves[k])
        cost[((options < halves[k]) | (options > sheet.size - halves[k])).any(axis=1)] = np.inf
        cost[_hits(options, sheet.barred[:, 0], sheet.barred[:, 1] + halves[k]) > 0] = np.inf
        # The rings are tried from within, as far as one could still be cheaper.
        for ring in np.split(np.arange(len(cost)), DIRECTIONS * np.array([3, 7])):
            if cost[: ring[0]].min(initial=np.inf) < LENGTHS[ring[0]]:
                cost[ring] = np.inf
                continue
            reach = LENGTHS[ring[-1]] + 2 * halves[k] + halves
            near = (np.abs(centres - points[k]) < reach + np.abs(centres - points)).all(axis=1)
            dots = points[(np.abs(points - points[k]) < reach).all(axis=1)]
            cost[ring] += ON_POINT * _hits(options[ring], dots, halves[k] + DOT)
            others = points[near], ends[near], centres[near], halves[near]
            cost[ring] += _clashes(points[k], tips[ring], options[ring], halves[k], *others)
        if np.isfinite(cost[best := cost.argmin()]):
            centres[k], ends[k], costs[k] = options[best], tips[best], cost[best]
    return centres, ends


def _clashes(
    point: Floats,
    tips: Floats,
    options: Floats,
    half: Floats,
    starts: Floats,
    ends: Floats,
    centres: Floats,
    halves: Floats,
) -> Floats:
    """(option,): the cost against the labels that are placed, and their leaders."""
    theirs, ours = starts + ALONG * (ends - starts), point + ALONG * (tips - point)
    struck = _hits(options, theirs.reshape(-1, 2), half)
    struck += _hits(ours.reshape(-1, 2), centres, halves).reshape(len(ALONG), -1).sum(axis=0)
    ways, leaders = (tips - point)[:, None], ends - starts
    crossed = _turn(ways, starts - point) * _turn(ways, ends - point) < 0
    crossed &= _turn(leaders, point - starts) * _turn(leaders, tips[:, None] - starts) < 0
    cost = ON_LEADER * struck + CROSSING * crossed.sum(axis=1)
    return np.where(_hits(options, centres, half + halves) > 0, np.inf, cost)


def _turn(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _hits(points: Floats, centres: Floats, halves: Floats) -> Floats:
    """How many of the boxes each point lies in."""
    across = np.abs(points[:, :1] - centres[:, 0]) < halves[..., 0]
    return (across & (np.abs(points[:, 1:] - centres[:, 1]) < halves[..., 1])).sum(axis=1)


def _summed(sheet: Sheet) -> Floats:
    """How many inked cells lie below and to the left of each corner of a cell."""
    edges = [np.arange(0, length + 2 * CELL, CELL) for length in sheet.size]
    inked = np.histogram2d(sheet.ink[:, 0], sheet.ink[:, 1], edges)[0] > 0
    return np.pad(inked.cumsum(axis=0).cumsum(axis=1), (1, 0)).astype(float)


def _ink_under(summed: Floats, centres: Floats, half: Floats) -> Floats:
    corners = np.array([centres - half, centres + half + CELL]) // CELL
    (left, low), (right, high) = (
        corners.clip(0, np.array(summed.shape) - 1).astype(int).swapaxes(1, 2)
    )
    return summed[right, high] - summed[left, high] - summed[right, low] + summed[left, low]
