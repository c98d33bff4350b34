"""The ways to read one root's peaks as the shifts of its own residue and the one before.

Each slot, such as the CA before, may be filled by peaks of several spectra that agree, by a peak
that hides under another, or by nothing. A beam search combines the slots' options so that no peak
serves twice. Several hypotheses are kept, for the mapper to choose among.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import exp, log, sqrt
from operator import itemgetter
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


Chosen = tuple[Option, ...]  # an option for each slot
Choice = tuple[float, Chosen]  # with its log odds


def slot_options(views: Sequence[View], absent: float) -> list[Option]:
    """`absent` is the share of residues that lack the atom."""
    nothing = max(sum(log(view.missed) for view in views), log(INVISIBLE))
    empty = Option(log(absent + (1 - absent) * exp(nothing)), nothing, None, 0.0, 0, ())
    options: dict[tuple[tuple[Use, ...], int], Option] = {}
    hidden: list[Option] = []
    tried: set[Use] = set()
    for view in sorted(views, key=lambda view: view.weak):
        for peak in view.nearby:
            promising = peak.gain + peak.log_prior > nothing + PROMISING
            promising &= not (view.weak and (view.name, view.transfer, peak.row) in tried)
            hiding = peak.cover > LEAST_COVER and not view.weak
            unseen = [_unseen(each, peak.ppm) for each in views] if promising or hiding else []
            joined = _around(view, peak, views, unseen) if promising else []
            for _, score, ppm, variance, mask, uses in joined:
                option = Option(score + peak.log_prior, score, ppm, variance, mask, uses)
                options.setdefault((uses, round(peak.ppm / FAR_APART)), option)
                tried.update(option.uses)
            if hiding:
                score = sum(unseen) + log(view.width * HIDING_WIDTH)
                variance = peak.variance + (HIDDEN_SD * view.width) ** 2
                hidden.append(Option(score + peak.log_prior, score, peak.ppm, variance, 0, ()))
    ranked = sorted([empty, *options.values(), *hidden], key=itemgetter(0), reverse=True)
    kept = [option for option in ranked if option.rank > ranked[0].rank - OPTION_MARGIN]
    return kept if empty in kept else [*kept, empty]


def _around(
    first: View, seed: NearbyPeak, views: Sequence[View], unseen: list[float]
) -> list[Option]:
    """With `seed`, and from each other spectrum the peak that agrees with it, or none."""
    use = (first.name, first.transfer, seed.row)
    options = [Option(0, seed.gain, seed.ppm, seed.variance, seed.bit, (use,))]
    for view, missing in zip(views, unseen, strict=True):
        if view is not first:
            reach = SAME_PEAK * max(view.width, first.width)
            near = [peak for peak in view.nearby if abs(peak.ppm - seed.ppm) < reach]
            grown = [Option(0, option.score + missing, *option[2:]) for option in options]
            grown += [_joined(option, view, peak) for option in options for peak in near]
            options = sorted(grown, key=itemgetter(1), reverse=True)[:WAYS]
    return options


def _joined(option: Option, view: View, peak: NearbyPeak) -> Option:
    assert option.ppm is not None
    variance, gap = option.variance + peak.variance, peak.ppm - option.ppm
    misfit = gap**2 / variance
    agreement = log(student_t(gap, sqrt(variance), AGREEMENT_TAILS))
    share = option.variance / variance
    score, ppm = option.score + peak.gain + agreement, option.ppm + share * gap
    uses = tuple(sorted((*option.uses, (view.name, view.transfer, peak.row))))
    variance = peak.variance * share * max(1, misfit / 2)
    return Option(0, score, ppm, variance, option.mask | peak.bit, uses)


def _unseen(view: View, ppm: float) -> float:
    """The log chance that a spectrum shows no peak of its own for a signal at `ppm`."""
    chance, reach = view.missed, HIDING_WIDTH * view.width
    for peak in view.nearby:
        if HIDDEN * peak.cover > chance:
            chance = max(chance, HIDDEN * peak.cover * exp(-(((peak.ppm - ppm) / reach) ** 2)))
    return log(chance)


def combinations(slots: Sequence[list[Option]], beam: int = BEAM) -> list[Choice]:
    """The best choices of an option for each slot, with their log odds against the best."""
    kept: list[tuple[float, int, Chosen]] = [(0.0, 0, ())]
    for options in slots:
        grown = [
            (rank + option.rank, mask | option.mask, (*chosen, option))
            for rank, mask, chosen in kept
            for option in options
            if not mask & option.mask
        ]
        grown.sort(key=itemgetter(0), reverse=True)
        kept = [entry for entry in grown[:beam] if entry[0] > grown[0][0] - PARTIAL_MARGIN]
    best = kept[0][0]
    return [(rank - best, chosen) for rank, _, chosen in kept if rank > best - ODDS_MARGIN]
