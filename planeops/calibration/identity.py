"""Which experiment is this? Each is weighed by how well it explains the amides' strips.

An experiment gives an amide one peak for each of its transfers t, unless the residue lacks the atom
or the peak is missed; any further peaks are clutter, or a side chain's. Summed over all the ways to
match peaks j with transfers,

    L(strip) = exp(-expected clutter)  prod matched (1 - missed_t) p_t(x_j) p_t(height_j)
                                       prod unmatched t missed_t   prod unmatched j clutter(x_j)

p_t is the `typical` density of the shift, given the amide's H and N and all that other spectra
have shown of it. Where another has shown that very shift, p_t is a spike on it. The file's name is
a prior.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from scipy.special import ndtr

from planeops.arrays import Floats, Values
from planeops.calibration.axis_errors import TOLERANCES
from planeops.calibration.strips import LEAST_SHARE, MOST_PEAKS, Strips
from planeops.calibration.typical import MANY, Densities, Typical, peak_patterns
from planeops.densities import student_t
from planeops.peaks.table import LISTED_WEAKEST
from planeops.spectra.experiments import WEAK, Experiment, Transfer

# Prior log odds, and the amides' worth that a spectrum's likelihood is held to. Set by
# benchmarks/axis_errors.py, on deposited shifts.
NAMED, RARE, CLEAR_LEAD = 7.0, 6.0, 4.0
EFFECTIVE_AMIDES = 80
# The rest are round figures from the benchmark's real peak lists.
MISSED = {True: 0.1, False: 0.25}  # by whether the transfer is a strong one, if clear of the noise
LOOKS_STRONG = {True: 0.8, False: 0.15}  # that its peak passes for strong in a strip
CLUTTER_LOOKS_STRONG = 0.3
HEIGHT_SD = 0.6  # of a peak's log height, given its amide's highest
CLUTTER = np.array([0.08, 0.3, 0.9])  # peaks an amide; the likeliest of these holds
RELAYED = 0.6  # share of a side chain's further nuclei that give a peak of their own
SAME_PEAK = 0.8  # chance that a shift which another spectrum has shown is the right one


@dataclass(eq=False)
class Known:
    """What the spectra that are identified so far show of each amide."""

    typical: Typical
    shifts: list[tuple[Strips, Transfer, Floats]] = field(default_factory=list)

    def at(self, amides: Floats) -> dict[tuple[str, int], Floats]:
        """By atom and offset, each amide's shift or NaN."""
        found: dict[tuple[str, int], Floats] = {}
        for strips, transfer, ppm in self.shifts:
            here, key = np.r_[ppm, np.nan][strips.nearest(amides)], (transfer.atom, transfer.offset)
            found[key] = np.where(np.isnan(found.get(key, here)), here, found.get(key, here))
        return found

    def weights(self, amides: Floats) -> Values:
        """(amide, class)"""
        weights = self.typical.given_amides(amides)
        for site, ppm in self.at(amides).items():
            weights = weights * self.typical.likelihood([Transfer(*site)], ppm)
            weights /= weights.sum(axis=1, keepdims=True)
        return weights / weights.sum(axis=1, keepdims=True)


class Reader:
    """One spectrum's strips, to be read as any experiment."""

    def __init__(self, strips: Strips, known: Known, nucleus: str) -> None:
        self.strips, self.known, self._nucleus = strips, known, nucleus
        self._same = TOLERANCES[nucleus].same
        self._weights, self._shown = known.weights(strips.amides), known.at(strips.amides)
        self._present, self._ppm = np.isfinite(strips.ppm), np.nan_to_num(strips.ppm)
        self._expected = cache(self._expectation)
        seen = strips.ppm[self._present]
        smooth = 2 * TOLERANCES[nucleus].smooth
        usual = student_t(self._ppm[..., None] - seen[:: 1 + len(seen) // 100], smooth, 3).mean(-1)
        self._clutter = usual * self._looks(CLUTTER_LOOKS_STRONG)

    def log_likelihood(self, experiment: Experiment) -> float:
        return max(map(self._log_likelihood, peak_patterns(experiment)))

    def _log_likelihood(self, transfers: tuple[Transfer, ...]) -> float:
        further, count = np.zeros(self._ppm.shape), np.zeros(len(self.strips))
        for transfer in (t for t in transfers if t.atom in MANY):
            density, atoms = self._expected(transfer)
            further += RELAYED * density * self._looks(0.5)
            count += RELAYED * atoms
        # (rate of clutter, amide, the set of peaks that transfers have taken)
        sums = np.zeros((len(self.strips), 2**MOST_PEAKS))
        sums[:, 0], sets = 1, np.arange(2**MOST_PEAKS)
        for transfer in (t for t in transfers if t.atom not in MANY):
            fit, missed = self._fit(transfer)
            grown = sums * missed[:, None]
            for peak in range(MOST_PEAKS):
                free = sets[sets >> peak & 1 == 0]
                grown[:, free + 2**peak] += sums[:, free] * fit[:, peak, None]
            sums = grown
        left = sets[:, None] >> np.arange(MOST_PEAKS) & 1 == 0
        rest = np.where(self._present, CLUTTER[:, None, None] * self._clutter + further, 1)
        strips = np.log((sums * np.exp(np.log(rest) @ left.T)).sum(axis=2))
        strips = strips - count - CLUTTER[:, None]
        return float(strips.sum(axis=1).max() * min(1, EFFECTIVE_AMIDES / len(self.strips)))

    def shuffled(self) -> "Reader":
        """With each strip on another amide."""
        amides = np.roll(self.strips.amides, len(self.strips) // 2, axis=0)
        return Reader(replace(self.strips, amides=amides), self.known, self._nucleus)

    def learn(self, experiment: Experiment) -> None:
        """Add to what is known the likeliest peak of each transfer."""
        free, rows = self._present.copy(), np.arange(len(self.strips))
        transfers = experiment.transfers + experiment.relayed
        for transfer in (t for t in transfers if t.atom not in MANY):
            fit, missed = self._fit(transfer)
            odds = free * fit / (missed[:, None] * CLUTTER[1] * self._clutter)
            best, sure = odds.argmax(axis=1), odds.max(axis=1) > 1
            free[rows[sure], best[sure]] = False
            ppm = np.where(sure, self._ppm[rows, best], np.nan)
            self.known.shifts.append((self.strips, transfer, ppm))

    def _fit(self, transfer: Transfer) -> tuple[Floats, Floats]:
        """The weight of each peak as the transfer's, and each amide's chance of showing none."""
        strong, top = abs(transfer.height) > WEAK, np.abs(self.strips.height[:, 0])
        floor = np.maximum(LISTED_WEAKEST / top, LEAST_SHARE)
        lost = np.nan_to_num(ndtr(np.log(floor / abs(transfer.height)) / HEIGHT_SD))
        seen = (1 - MISSED[strong]) * (1 - lost * (abs(transfer.height) < 1))
        density, atoms = self._expected(transfer)
        fit = self._present * density * seen[:, None] * self._looks(LOOKS_STRONG[strong])
        return fit, 1 - seen * np.minimum(atoms, 1)

    def _expectation(self, transfer: Transfer) -> tuple[np.ndarray, Floats]:
        """At each peak, the density of such atoms; and how many of them each amide has."""
        table = self.known.typical.table(transfer)
        own = Densities(self._weights @ table.values, table.grid)
        density = np.take_along_axis(own.values, own.points(self._ppm), axis=1)
        atoms = own.values.sum(axis=1) * np.diff(table.grid[:2])
        shown = self._shown.get((transfer.atom, transfer.offset))
        if shown is None or transfer.glycine_only:
            return density, atoms
        share = SAME_PEAK * np.isfinite(shown)
        spike = student_t(self._ppm - np.nan_to_num(shown)[:, None], 1.5 * self._same, 4)
        return density + share[:, None] * (spike - density), atoms + share * (1 - atoms)

    def _looks(self, strong: float) -> Floats:
        """The chance of each peak's height, if this share of such peaks are strong."""
        chance = np.where(self.strips.strong, strong, 1 - strong)
        return np.where(np.isnan(self.strips.height), 1, chance)


def log_odds(
    reader: Reader, experiments: Iterable[Experiment], named: Experiment | None
) -> dict[Experiment, float]:
    """The likeliest first. Of those that show the same peaks, the named or the first stands."""
    distinct: list[Experiment] = []
    for experiment in sorted(experiments, key=lambda each: each != named):
        if not any(map(experiment.same_peaks, distinct)):
            distinct.append(experiment)
    odds = {each: reader.log_likelihood(each) + prior(each, named) for each in distinct}
    return dict(sorted(odds.items(), key=lambda pair: -pair[1]))


def prior(experiment: Experiment, named: Experiment | None) -> float:
    return NAMED if experiment == named else -RARE * experiment.rare


def lead(odds: Mapping[Experiment, float]) -> float:
    first, second, *_ = *odds.values(), -np.inf
    return first - second
