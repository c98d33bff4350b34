"""The ways to read one root's peaks as the shifts of its own residue and the one before.

Each slot, such as the CA before, may be filled by peaks of several spectra that agree, by a peak
that hides under another, or by nothing. A beam search combines the slots' options so that no peak
serves twice. Several hypotheses are kept, for the mapper to choose among.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat
from math import exp, inf, log, sqrt
from operator import attrgetter, itemgetter
from typing import NamedTuple

from planeops.densities import student_t

Slot = tuple[str, int]  # atom, and residue offset
Use = tuple[str, int, int]  # experiment, its transfer, peak

# All were chosen on the benchmark.
BEAM = 32  # hypotheses kept as the slots are combined
ODDS_MARGIN = 11.0  # log odds behind the best at which a hypothesis is dropped
PARTIAL_MARGIN, OPTION_MARGIN = 1.5 * ODDS_MARGIN, 2 * ODDS_MARGIN  # an unfinished one; an option
INVISIBLE = 0.02  # chance that a nucleus shows in no spectrum, as when exchange broadens it
HIDDEN = 0.95  # chance that a peak under a larger one is not told from it
HIDDEN_SD = 0.17  # line widths: how well the peak above then gives its shift
FAR_APART = 10.0  # ppm: shifts from the same peaks are different options if aliasing parts them
HIDING_WIDTH = 0.55  # line widths within which one peak can hide another
LEAST_COVER = 0.02  # from which a peak is tried as hiding another
PROMISING = -4.0  # log odds against an empty slot, from which a peak is tried as filling it
SAME_PEAK = 0.7  # line widths within which two spectra's peaks may be one nucleus's
WAYS = 4  # kept, to join one peak with those of other spectra
AGREEMENT_TAILS = 4  # degrees of freedom of the gap between those


class NearbyPeak(NamedTuple):
    """A peak near the root, as that of one transfer."""

    row: int  # in the spectrum's table of peaks
    bit: int  # the peak's place in a mask of this root's peaks
    ppm: float
    variance: float
    gain: float  # log odds of the peak being this signal rather than anything else
    cover: float  # how well it could hide this signal, from 0 to 1
    log_prior: float  # of its shift, for this atom


@dataclass
class View:
    """What one spectrum shows of one slot."""

    name: str
    transfer: int
    weak: bool
    width: float
    missed: float  # chance of no peak
    nearby: list[NearbyPeak] = field(default_factory=list)


class Option(NamedTuple):
    """A way to fill a slot. `ppm` is None if it stays empty."""

    rank: float  # `score`, with the prior of the shift
    score: float
    ppm: float | None
    variance: float
    mask: int
    uses: tuple[Use, ...]


Way = tuple[float, float, float, int, tuple[Use, ...]]  # an `Option` without rank, quick to make
Chosen = tuple[Option, ...]  # an option for each slot
Choice = tuple[float, Chosen]  # with its log odds
FIRST = itemgetter(0)


def slot_options(views: Sequence[View], absent: float) -> list[Option]:
    """`absent` is the share of residues that lack the atom."""
    nothing = max(sum([log(view.missed) for view in views]), log(INVISIBLE))
    empty = Option(log(absent + (1 - absent) * exp(nothing)), nothing, None, 0.0, 0, ())
    covers = [[p for p in view.nearby if HIDDEN * p.cover > view.missed] for view in views]
    options: dict[tuple[tuple[Use, ...], int], Option] = {}
    hidden: list[Option] = []
    tried: set[Use] = set()
    for view in sorted(views, key=attrgetter("weak")):
        for peak in view.nearby:
            promising = peak.gain + peak.log_prior > nothing + PROMISING
            promising &= not (view.weak and (view.name, view.transfer, peak.row) in tried)
            hiding = peak.cover > LEAST_COVER and not view.weak
            if not (promising or hiding):
                continue
            unseen = [*map(_unseen, views, covers, repeat(peak.ppm))]
            if promising:
                place = round(peak.ppm / FAR_APART)
                for way in _around(view, peak, views, unseen):
                    if (key := (way[-1], place)) not in options:
                        options[key] = Option(way[0] + peak.log_prior, *way)
                        tried.update(way[-1])
            if hiding:
                score = sum(unseen) + log(view.width * HIDING_WIDTH)
                variance = peak.variance + (HIDDEN_SD * view.width) ** 2
                hidden.append(Option(score + peak.log_prior, score, peak.ppm, variance, 0, ()))
    ranked = sorted([empty, *options.values(), *hidden], key=FIRST, reverse=True)
    least = ranked[0].rank - OPTION_MARGIN
    return [option for option in ranked if option.rank > least or option is empty]


def _around(first: View, seed: NearbyPeak, views: Sequence[View], unseen: list[float]) -> list[Way]:
    """With `seed`, and from each other spectrum the peak that agrees with it, or none."""
    use = (first.name, first.transfer, seed.row)
    ways: list[Way] = [(seed.gain, seed.ppm, seed.variance, seed.bit, (use,))]
    for view, missing in zip(views, unseen, strict=True):
        if view is first:
            continue
        grown, reach = [], SAME_PEAK * max(view.width, first.width)
        for score, ppm, variance, mask, uses in ways:
            grown.append((score + missing, ppm, variance, mask, uses))
        for way in ways:
            for peak in view.nearby:
                if -reach < peak.ppm - seed.ppm < reach:
                    grown.append(_joined(way, view, peak))
        grown.sort(key=FIRST, reverse=True)
        ways = grown[:WAYS]
    return ways


def _joined(way: Way, view: View, peak: NearbyPeak) -> Way:
    score, ppm, own_variance, mask, uses = way
    variance, gap = own_variance + peak.variance, peak.ppm - ppm
    agreement = log(student_t(gap, sqrt(variance), AGREEMENT_TAILS))
    share, misfit = own_variance / variance, gap**2 / variance
    uses = tuple(sorted((*uses, (view.name, view.transfer, peak.row))))
    variance = peak.variance * share * max(1, misfit / 2)
    return score + peak.gain + agreement, ppm + share * gap, variance, mask | peak.bit, uses


def _unseen(view: View, covers: list[NearbyPeak], ppm: float) -> float:
    """The log chance that a spectrum shows no peak of its own for a signal at `ppm`."""
    chance = view.missed
    for peak in covers:
        gap = (peak.ppm - ppm) / (HIDING_WIDTH * view.width)
        if (covered := HIDDEN * peak.cover * exp(-gap * gap)) > chance:
            chance = covered
    return log(chance)


def combinations(slots: Sequence[list[Option]], beam: int = BEAM) -> list[Choice]:
    """The best choices of an option for each slot, with their log odds against the best.

    Each slot's options come best first.
    """
    kept: list[tuple[float, int, Chosen]] = [(0.0, 0, ())]
    for options in slots:
        grown, least = [], -inf
        for rank, mask, chosen in kept:
            for option in options:
                if (total := rank + option.rank) <= least:
                    break
                if not mask & option.mask:
                    grown.append((total, mask | option.mask, (*chosen, option)))
                    if total - PARTIAL_MARGIN > least:
                        least = total - PARTIAL_MARGIN
        grown.sort(key=FIRST, reverse=True)
        kept = [entry for entry in grown[:beam] if entry[0] > least]
    best = kept[0][0]
    return [(rank - best, chosen) for rank, _, chosen in kept if rank > best - ODDS_MARGIN]
