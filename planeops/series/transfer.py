"""Find known amides among the peaks of an HSQC.

For the matcher, a known amide has options on each peak, and one of having none:

    on peak j:  weight = hiding area of j,  gain = 1 / (that area * density of strays at j)
    no peak:    weight = the odds of an amide's being absent

So alone on a peak it counts p(move) / density of strays, and two amides share one as often as they
would fall within a line of each other. Each peak is offered twice, with the amide right at its top
and anywhere under it. The offset, the moves, the strays and the share of absent amides are fitted
in turns with the matching.

>>> from planeops.peaks.table import PeakTable
>>> known = np.random.default_rng(0).normal([8.3, 120], [0.6, 5], (30, 2))
>>> heights = np.full(30, np.nan)
>>> picks = Picks.of(PeakTable.listed(known[::-1] + (0.08, -0.8), heights, None), heights)
>>> found = transfer(np.arange(30.0), known, picks)
>>> found.peak[:3].tolist(), found.moves.offset.round(2).tolist()
([29, 28, 27], [0.08, -0.8])
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planeops.amides import WRITTEN
from planeops.arrays import Floats, Indices
from planeops.densities import student_bell
from planeops.offsets import LARGEST_OFFSET, commonest
from planeops.series.matcher import NO_PEAK, Options, best_guesses, match
from planeops.series.moves import Moves
from planeops.series.picks import COVERED, NEIGHBOURHOOD, Picks

NEAREST = 20  # peaks that are offered to an amide
ROUNDS = 8  # of fitting; the offset and the shares have then settled
# Share of the known amides that have no peak. Where amides move, the fitted share is taken halfway
# back to it: an absent amide and a stray explain nearly as much as a far move does, and are rarer.
ABSENT = 0.04
SUSPECT = 0.2  # chance, at first, that a peak which looks like no backbone amide's is one
DISPLACED = 0.05  # share of the peaks that lie beside their amide, as overlap makes them
ALIASED = 0.5  # chance that an amide beyond the window shows in it; it may have been cut instead
SEARCHED = np.outer([0.005, 0.015, 0.04, 0.1], [1, 6])  # ppm: moves, as an offset is sought
SEARCH_TRIES, SEARCH_TAILS = 3, 4  # offsets at each of those, and degrees of freedom
STRAYED = 0.3  # share of the amides that may then be anywhere
FAMILY_LIKENESS = 0.07  # log odds for each amide, which the HSQCs of two proteins can have
RECOGNISED = 3.0  # log odds, which chance reaches once in twenty times at most


@dataclass(frozen=True, eq=False)
class Transfer:
    chances: Floats  # (amide, peak)
    moves: Moves
    lead: float  # log odds that the likeness of the two is no coincidence
    beside: Floats | float = (
        0.0  # the part of `chances` in which it lies under the peak, off its top
    )

    @property
    def recognised(self) -> bool:
        """Whether the peaks are clearly those of the known amides."""
        return self.lead > RECOGNISED

    @cached_property
    def peak(self) -> Indices:
        """(amide,): its best guess, or NO_PEAK."""
        return best_guesses(self.chances)

    @cached_property
    def probability(self) -> Floats:
        """(amide,): of that very peak."""
        return self.chances[np.arange(len(self.peak)), self.peak] * (self.peak != NO_PEAK)


def transfer(
    numbers: Floats,
    known: Floats,
    picks: Picks,
    bias: Floats | None = None,
    absent: Floats | None = None,
    start: Moves | None = None,
    thorough: bool = True,
    settled: float = 0.0,
) -> Transfer:
    """`known` has the H and N of residues `numbers`, which are in order; NaN is no residue.

    `bias`, by amide and peak, is the log likelihood ratio of any other evidence. `absent` replaces
    the fitted chance of an amide's having no peak, where it is not NaN. With moves to `start` from,
    no offset is sought. Fitting ends early once under `settled` peaks gain or lose an owner.
    """
    if not len(known) or not len(picks):
        return Transfer(np.zeros((len(known), len(picks))), start or Moves.typical(), 0.0)
    offset, lead = (start.offset, np.inf) if start else find_offset(known, picks)
    moves = start or replace(Moves.typical(), offset=offset)
    gaps = picks.ppm - known[:, None]
    folds = picks.folds(gaps - offset)
    gaps -= folds
    odds = np.log(np.where(folds[..., 1], ALIASED, 1)) + (0 if bias is None else bias)
    distances = np.log((((gaps - offset) / [1, moves.ratio]) ** 2).sum(axis=2) + WRITTEN[0] ** 2)
    peak = np.argsort(2 * distances - odds, axis=1)[:, :NEAREST]
    row, peak = np.arange(len(known)).repeat(peak.shape[1]), peak.ravel()

    stated = np.full(len(known), np.nan) if absent is None else absent
    low, high = picks.window or (-np.inf, np.inf)
    beyond = (known[:, 1] + offset[1] < low) | (known[:, 1] + offset[1] > high)
    stated = np.where(np.isnan(stated) & beyond, 1 - ALIASED, stated)
    share, fitted = ABSENT, np.isnan(stated)
    owned = np.where(picks.suspect, SUSPECT, 1.0)
    owned *= min(1 - ABSENT, len(known) / owned.sum())
    row, peak, under = np.tile(row, 2), np.tile(peak, 2), np.repeat([False, True], len(row))
    errors = np.hypot(picks.sd[peak], WRITTEN + np.outer(under, COVERED * picks.width))
    change = np.inf
    for done in range(ROUNDS + 1):
        last = done == ROUNDS or change < settled
        area = picks.hiding(owned)[peak]
        gains = np.where(under, DISPLACED, 1 - DISPLACED) / (area * picks.strays(owned)[peak])
        weight, missing = np.log(area) + odds[row, peak], np.where(fitted, share, stated)
        options = Options(row, gaps[row, peak], errors, weight, peak[:, None], gains[:, None])
        options += Options.unseen(np.log(missing + 1e-12) - np.log1p(-missing))
        matched = match(options, numbers, moves, thorough and last)
        before, owned = owned, np.bincount(peak, matched.owned[: len(row), 0], len(picks))
        change = np.abs(owned - before).sum()
        unseen = matched.probability[len(row) :][fitted]
        share = unseen.sum() / max(len(unseen), 1)
        share += moves.moving / 2 * (ABSENT - share)
        moves = matched.moves
        if last:
            break
    chances = np.zeros((2, *odds.shape))
    chances[1 * under, row, peak] = matched.probability[: len(row)]
    return Transfer(chances.sum(axis=0), moves, lead, chances[1])


def find_offset(known: Floats, picks: Picks) -> tuple[Floats, float]:
    """From the known shifts to the peaks; and the log odds that it is no coincidence.

    At a chance offset an amide has as many peaks close by as the crowd around it leads one to
    expect, so the product of those ratios is a likelihood ratio.
    """
    theirs = picks.ppm[~picks.suspect] if (~picks.suspect).any() else picks.ppm
    gaps = theirs - known[:, None]
    gaps -= picks.folds(gaps)

    def odds(offset: Floats, scale: Floats) -> float:
        near, crowd = (
            student_bell((gaps - offset) / each, SEARCH_TAILS).sum(axis=1) / each.prod()
            for each in (scale, NEIGHBOURHOOD)
        )
        ratios = np.log(STRAYED + (1 - STRAYED) * near / crowd) - FAMILY_LIKENESS
        places = np.prod(LARGEST_OFFSET / scale) if offset.any() else 1
        return float(ratios.sum() - np.log(places * len(SEARCHED)))

    tried = [(x, s) for s in SEARCHED for x in commonest(known, theirs, 2 * s, count=SEARCH_TRIES)]
    tried += [(np.zeros(2), scale) for scale in SEARCHED]
    return max(((offset, odds(offset, scale)) for offset, scale in tried), key=lambda each: each[1])
