"""Is an axis right? Every correction is tried on its fitted peaks, and weighed in two ways.

Against what proteins look like (`typical`), with p the density of a peak's true shift, W the
window's true width and ALIASED the odds that a shift beyond it shows:

    log L = sum over peaks of log( scale (p(x) + ALIASED (p(x - W) + p(x + W))) )

Against another spectrum, with r the density of lying on one of its peaks over that of chance:

    log L = sum over peaks of log( UNMATCHED + (1 - UNMATCHED) r(x) )

The second is by far the sharper, but cannot tell which of two spectra is wrong, nor see an error
that all share. So one spectrum leads, by the first; the others follow it, by the second; and the
leader is that under which all together look most like a protein. Each error costs its prior odds.

Proteins differ more than the first allows, so these odds are never quoted: `assignment/trial.py`
has the last word.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import log

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Values
from planeops.calibration.corrections import Correction
from planeops.calibration.strips import ONE_STRIP, SAME_AMIDE
from planeops.calibration.typical import Densities, Stacked
from planeops.offsets import LARGEST_OFFSET, commonest
from planeops.project.settings import CorrectionRules

SMOOTH_STEPS, SAME_STEPS = 5, 1.5  # offsets tried within each of the two tolerances


@dataclass(frozen=True)
class Tolerances:
    """In ppm, for one nucleus."""

    same: float  # between two spectra's peaks of one nucleus
    smooth: float  # over which the density of its shifts hardly changes
    offset_sd: float  # of an ordinary error of referencing
    largest_offset: float  # beyond this, the carrier is wrong
    reach: float  # of the search, around the shift that centres the peaks


TOLERANCES = {
    "15N": Tolerances(same=0.07, smooth=1.5, offset_sd=1.2, largest_offset=3.3, reach=5.0),
    "13C": Tolerances(same=0.1, smooth=1.5, offset_sd=1.8, largest_offset=3.8, reach=7.0),
    "1H": Tolerances(same=0.015, smooth=0.25, offset_sd=0.1, largest_offset=0.38, reach=1.0),
}
# Prior log odds against each error, and the peaks' worth that a spectrum's likelihood is held to,
# as real proteins differ more than the model allows. Set by benchmarks/axis_errors.py.
FLIP_COST, CARRIER_COST, WIDTH_COST = 4.0, 7.0, 7.0
EFFECTIVE_PEAKS = 80
LISTED_COST = 1.5  # more, for a list: its window is a free parameter
GUESSED_COST = 3.0  # for one that rests on proteins alone, where another spectrum could lead
ALIASED = 0.4
UNMATCHED = 0.3  # share of peaks that have no partner in the other spectrum
RAREST = 0.1  # the least density of chance, as a share of its mean
COINCIDENT = 18.0  # log likelihood that chance does not reach in a search of this size
WELL_MATCHED = 0.4  # log likelihood a peak, from which no other width is looked for
OUTER = 0.15, 0.85  # the quantiles that give a distribution's middle and spread
LEADERS_OFFSET = 1.5  # times `largest_offset`: what referencing may still correct in all spectra
# Logs of the factors that are tried on a width, and the least that counts as an error.
ROUGH_WIDTHS, ROUGH_LEAST = np.linspace(-0.15, 0.15, 5), {True: 0.05, False: 0.4}
NARROWEST = 2.1  # real proteins' N and C' have been seen 1.9 times narrower than expected
ONE_HUMP = 10  # times `smooth`: the most that the shifts of one atom spread
NEAR_WIDTHS, FAR_WIDTHS = np.arange(-0.12, 0.12, 0.008), np.arange(-0.3, 0.3, 0.007)
FINE_LEAST = 0.01
WIDEST = log(6)  # an HNCO with the width of an HNCACB
LIST_WIDTHS = np.geomspace(1.002, 1.25, 32)  # a rotated list's window, over the span of its peaks
POLISH, POLISHES = np.exp(np.linspace(-0.006, 0.006, 9)), 3
PROTON_OFFSETS = 3  # that are tried between two spectra whose nitrogens cannot be compared


@dataclass(frozen=True, eq=False)
class AxisPeaks:
    """One axis of one spectrum."""

    nucleus: str
    ppm: Floats  # (peak,), as the file has them
    amides: Floats  # (peak, 1 or 2): the H, and the N unless that is this axis
    whole: tuple[Floats, Floats]  # those two for all its peaks, of which they are a sample
    strong: NDArray[np.bool_]  # the peaks that proteins are a guide to
    expected: tuple[Densities, ...]  # a row a strong peak; the likeliest of these holds
    usual: int  # how many of those, from the first, are for the usual mix of secondary structure
    stated: Correction  # which changes nothing
    listed: bool
    rules: CorrectionRules


@dataclass(frozen=True)
class Verdict:
    correction: Correction
    offset: float  # a further, ordinary error of referencing
    log_odds: float
    followed: int | None = None  # the spectrum that it was judged by, if not by proteins

    def applied(self, ppm: Floats) -> Floats:
        return self.correction.applied(ppm) + self.offset


Likelihood = Callable[[Correction, Floats], Floats]  # of a correction, with each further shift


def judge(axes: Sequence[AxisPeaks]) -> list[Verdict]:
    """For spectra that show the same nuclei on this axis."""
    as_stated = [Verdict(axis.stated, 0, 0) for axis in axes]
    following = cache(lambda k, lead, verdict: follow(axes[k], axes[lead], verdict))
    groups: list[list[int]] = []  # of spectra that agree as they are
    for k in range(len(axes)):
        followed = ((group, following(k, group[0], as_stated[group[0]])) for group in groups)
        agreed = (group for group, found in followed if found and not found.correction)
        if group := next(agreed, None):
            group.append(k)
        else:
            groups.append([k])

    def led_by(lead: int, verdict: Verdict) -> list[Verdict]:
        done = {lead: verdict}
        for k in (k for k in range(len(axes)) if k != lead):
            for other, its in done.items():
                if found := following(k, other, Verdict(its.correction, 0, 0)):
                    done[k] = replace(found, offset=found.offset + its.offset, followed=other)
                    break
            else:
                done[k] = likeliest([axes[k]])
        return [done[k] for k in range(len(axes))]

    def like_a_protein(verdicts: list[Verdict]) -> float:
        """Ordinary offsets are not held against them, as referencing will remove those."""
        guessed = sum(bool(each.correction) for each in verdicts if each.followed is None)
        return -GUESSED_COST * guessed + sum(
            _by_proteins([axis])(each.correction, np.array([each.offset]))[0]
            - _cost(axis, each.correction, each.correction.shift)
            for axis, each in zip(axes, verdicts, strict=True)
        )

    options = [led_by(group[0], likeliest([axes[k] for k in group])) for group in groups]
    return max(options, key=like_a_protein) if len(options) > 1 else options[0]


def likeliest(axes: Sequence[AxisPeaks]) -> Verdict:
    """The one correction, for all these axes, that makes them most like a protein's."""
    axis, tolerances = axes[0], TOLERANCES[axes[0].nucleus]
    step, largest = tolerances.smooth / SMOOTH_STEPS, LEADERS_OFFSET * tolerances.largest_offset
    # CA and CB together have landmarks all along their axis; one hump tells its width poorly.
    humps = np.ptp(axis.expected[0].quantiles(OUTER)) > ONE_HUMP * tolerances.smooth
    trials = [*_trials(axis), *_trials(axis, ROUGH_WIDTHS, ROUGH_LEAST[bool(humps)])]
    trials = [m for m in trials if humps or axis.rules.width or not 1 < m.scale < NARROWEST]
    usual = [replace(each, expected=each.expected[: each.usual]) for each in axes]
    for each in usual, axes:  # unusual proteins need only be thought of before a correction
        verdict = _best(axis, trials, _by_proteins(each), step, largest, len(axes), POLISH**5)
        if not verdict.correction:
            break
    return verdict


def follow(axis: AxisPeaks, other: AxisPeaks, its: Verdict) -> Verdict | None:
    """The correction that lays an axis's peaks on another's, if they coincide beyond chance."""
    tolerances, theirs = TOLERANCES[axis.nucleus], its.applied(other.whole[0])
    axis = replace(axis, expected=axis.expected or (_histogram(theirs),))
    plain, near = [*_trials(axis)], [*_trials(axis, NEAR_WIDTHS, FINE_LEAST, around=1.0)]
    best = Verdict(axis.stated, 0, -np.inf)
    for trials in plain + near, _trials(axis, FAR_WIDTHS, FINE_LEAST):
        trials = list(trials)
        for likelihood in _by_partners(axis, other.whole[1], theirs):
            step = tolerances.same / SAME_STEPS
            found = _best(axis, trials, likelihood, step, tolerances.largest_offset)
            best = max(best, found, key=lambda verdict: verdict.log_odds)
            if best.log_odds > max(COINCIDENT, WELL_MATCHED * len(axis.ppm)):
                return best
    return best if best.log_odds > COINCIDENT else None


def _best(
    axis: AxisPeaks,
    trials: Iterable[Correction],
    likelihood: Likelihood,
    step: float,
    largest_offset: float,
    files: int = 1,
    polish: Floats = POLISH,
) -> Verdict:
    tolerances, middle = TOLERANCES[axis.nucleus], axis.expected[0].quantiles(OUTER).mean()
    limits = largest_offset, tolerances.reach
    ordinary, around = (step * np.arange(-(x // step), x // step + 1) for x in limits)

    def shifted(correction: Correction) -> Verdict:
        """With the likeliest shift: an ordinary offset, or else a wrong carrier."""
        shifts, costs = ordinary, (ordinary / tolerances.offset_sd) ** 2 / 2
        centred = middle - _outer(correction.applied(axis.ppm[axis.strong])).mean() + around
        if axis.listed and correction and axis.rules.carrier in (None, False):
            odds = likelihood(correction, centred) - files * _cost(axis, correction, centred)
            return Verdict(replace(correction, shift=float(centred[odds.argmax()])), 0, odds.max())
        if axis.rules.carrier is None:
            far = centred[np.abs(centred) > largest_offset]
            shifts, costs = np.r_[shifts, far], np.r_[costs, 0 * far + files * CARRIER_COST]
        odds = likelihood(correction, shifts) - costs - files * _cost(axis, correction, 0)
        shift, log_odds = float(shifts[odds.argmax()]), float(odds.max())
        if abs(shift) > largest_offset:
            return Verdict(replace(correction, shift=shift), 0, log_odds)
        return Verdict(correction, shift, log_odds)

    def best(corrections: Iterable[Correction]) -> tuple[Verdict, Correction]:
        forbidden = Verdict(axis.stated, 0, -np.inf), axis.stated
        tried = ((shifted(correction), correction) for correction in corrections)
        return max(tried, key=lambda pair: pair[0].log_odds, default=forbidden)

    found, correction = best(trials)
    for _ in range(POLISHES if correction.scale != 1 and axis.rules.width is None else 0):
        scales = (x for x in (correction.scale * polish).tolist() if abs(x - 1) > FINE_LEAST)
        found, correction = best(replace(correction, scale=scale) for scale in scales)
    if correction.rotated and axis.listed:
        widths = (correction.width * POLISH).tolist()
        found, correction = best(replace(correction, width=width) for width in widths)
    return found


def _trials(
    axis: AxisPeaks, widths: Floats | None = None, least: float = 0, around: float | None = None
) -> Iterator[Correction]:
    """What the settings allow: at the stated width, or at others. These lie `around` a scale, for
    an axis with no further error, or else around that which gives the peaks a protein's spread.
    """
    rules, stated = axis.rules, axis.stated
    if widths is not None and rules.width is not None:
        return
    scale = rules.width / stated.width if rules.width else 1.0
    shift = rules.carrier - stated.carrier if rules.carrier else 0.0
    free = (False,) if around else (False, True)
    flips = (free if rule is None else (rule,) for rule in (rules.reversed, rules.rotated))
    for reverse, rotate in product(*flips):
        windows = LIST_WIDTHS[:: 1 if widths is None else len(LIST_WIDTHS)]
        for window in stated.width * windows if rotate and axis.listed else [stated.width]:
            correction = Correction(stated.carrier, float(window), reverse, rotate, scale, shift)
            if widths is None:
                yield correction
                continue
            spread = np.ptp(axis.expected[0].quantiles(OUTER))
            seen = np.ptp(_outer(correction.applied(axis.ppm[axis.strong])))
            guess = around or spread / max(seen, 1e-3 * spread)
            scales = (guess * np.exp(widths)).tolist()
            yield from (
                replace(correction, scale=x) for x in scales if least < abs(log(x)) < WIDEST
            )


def _cost(axis: AxisPeaks, correction: Correction, shift: Floats | float) -> Floats:
    """What the settings force is free."""
    rules = axis.rules
    cost = FLIP_COST * (correction.reversed and rules.reversed is None)
    cost += FLIP_COST * (correction.rotated and rules.rotated is None)
    cost += WIDTH_COST * (correction.scale != 1 and rules.width is None)
    free = 0.0
    if axis.listed and replace(correction, shift=0):
        # A list's carrier lies somewhere in the middle half of its peaks.
        slope = -correction.scale if correction.reversed else correction.scale
        free = TOLERANCES[axis.nucleus].largest_offset + abs(1 - slope) * correction.width / 4
        cost += LISTED_COST
    return cost + CARRIER_COST * ((np.abs(shift) > free) & (rules.carrier is None))


def _by_proteins(axes: Sequence[AxisPeaks]) -> Likelihood:
    stacks = [Stacked.of(axis.expected) for axis in axes]

    def one(axis: AxisPeaks, stack: Stacked, correction: Correction, shifts: Floats) -> Floats:
        ppm = correction.applied(axis.ppm[axis.strong])
        found = _with_aliases(stack, ppm, shifts, axis, correction)
        sums = np.log(found * correction.scale).sum(axis=0)
        return sums.max(axis=1) * min(1, EFFECTIVE_PEAKS / len(ppm))

    return lambda *tried: np.sum(
        [one(*each, *tried) for each in zip(axes, stacks, strict=True)], axis=0
    )


def _by_partners(axis: AxisPeaks, amides: Floats, theirs: Floats) -> Iterator[Likelihood]:
    """One for each way in which the two spectra's amides may correspond."""
    tolerances = TOLERANCES[axis.nucleus]
    margin = 2 * tolerances.smooth
    grid = np.arange(theirs.min() - margin, theirs.max() + margin, tolerances.same / 2)
    gaps = (grid - theirs[:, None]).astype(np.float32)
    sharp, smooth = (_bell(gaps / sd) / sd for sd in (tolerances.same, tolerances.smooth))
    for partners, anyone in _partners(axis.amides, amides):
        chance = anyone @ smooth
        stack = Stacked.of([Densities(each, grid) for each in (partners @ sharp, chance)])

        def likelihood(
            correction: Correction,
            shifts: Floats,
            stack: Stacked = stack,
            least: float = RAREST * chance.mean(),
        ) -> Floats:
            both = _with_aliases(stack, correction.applied(axis.ppm), shifts, axis, correction)
            ratios = UNMATCHED + (1 - UNMATCHED) * both[..., 0] / (both[..., 1] + (least + 1e-30))
            return np.log(ratios).sum(axis=0)

        yield likelihood


def _partners(ours: Floats, theirs: Floats) -> Iterator[tuple[Floats, Floats]]:
    """(peak, their peak) twice: the weight of being its partner, and the same by chance."""
    gaps = (theirs - ours[:, None]).astype(np.float32)
    if gaps.shape[2] == 2:
        # On the third axis a partner is the same amide's peak, or a neighbour's, which may be any.
        same = (np.abs(gaps) < ONE_STRIP).all(axis=2).astype(np.float32)
        anyone = np.full(same.shape, 1 / len(theirs), np.float32)
        yield (same / np.maximum(same.sum(axis=1, keepdims=True), 1) + anyone) / 2, anyone
        return
    sd, smooth = SAME_AMIDE[0] / 2, TOLERANCES["1H"].smooth
    offsets = commonest(ours, theirs, np.array([sd]), LARGEST_OFFSET[:1], PROTON_OFFSETS)
    for offset in offsets[:, 0].tolist():
        apart = gaps[..., 0] - offset
        yield _bell(apart / float(sd)) / float(sd), _bell(apart / smooth) / smooth


def _with_aliases(
    stack: Stacked, ppm: Floats, shifts: Floats, axis: AxisPeaks, correction: Correction
) -> Values:
    """(peak, shift, table): the densities of peaks there, or from a window's width away."""
    found, width = stack.at(ppm, shifts), axis.stated.width * correction.scale
    if not axis.listed:
        found += ALIASED * (stack.at(ppm - width, shifts) + stack.at(ppm + width, shifts))
    return found


def _histogram(ppm: Floats) -> Densities:
    counts, edges = np.histogram(ppm, 100)
    return Densities(counts[None].astype(np.float32), edges[1:])


def _outer(ppm: Floats) -> Floats:
    return np.sort(ppm)[[int(share * len(ppm)) for share in OUTER]]


def _bell(z: np.ndarray) -> np.ndarray:
    return np.exp(-np.minimum(z**2, 100) / 2)
