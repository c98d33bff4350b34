"""Which peaks are whose, with probabilities. Transfers, titrations and the HSQC's labels use this.

Each row, an amide, takes one of its options. An option has a move, a weight w of its own, and the
peaks that it would account for, each with a gain g: the odds of the peak's being this amide's,
against the amide's being missed or hidden under another's. A peak has one owner at most, so

    P(options, levels) ~ P(levels) * product over rows of w p(move | level)
                                   * product over peaks of (1 + the sum of its users' gains)

with the moves and levels of `moves.py`. The probabilities are from Gibbs sampling, of one row at a
time and of two rivals together. Rivals are after the same peaks, or one holds a peak near the
other. Several runs are cooled afresh, so a choice that the sampler cannot leave counts only as
often as it is found.

>>> gaps = np.array([[0.01, 0.1], [0.3, 2.0], [0.3, 2.0], [0.01, 0.1]])
>>> peaks, gains = np.array([[0], [1], [0], [1]]), np.full((4, 1), 1e3)
>>> options = Options(np.array([0, 0, 1, 1]), gaps, 0 * gaps, np.zeros(4), peaks, gains)
>>> match(options, np.array([1.0, 2.0]), Moves.typical()).probability.round(2).tolist()
[1.0, 0.0, 0.0, 1.0]
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy import sparse

from planeops.arrays import Floats, Indices
from planeops.certainty import WORTH_NAMING
from planeops.series.moves import UNRELATED, Moves, spacings
from planeops.workers import cores

NO_PEAK = -1
NEGLIGIBLE = 1e-3  # of the weight of having no peak: an option that never counts
LARGEST_GAIN = 1e9  # which can still be added and taken away again exactly enough
LEAST_GAIN = 1e-3  # below which an option has no claim on a peak
LEAST_LOG_WEIGHT = -500.0  # against a row's best, so that no sum of weights is zero
COOLING = np.geomspace(0.03, 1, 60)  # the powers of the weights, as a run begins
# Runs, their sweeps, and the stride through COOLING: to fit by, and for probabilities to 0.03.
QUICK, THOROUGH = (2, 15, 4), (8, 50, 3)
RIVALS = 20  # pairs that are drawn up for each row


@dataclass(frozen=True, eq=False)
class Options:
    """A line for each option of each row. Every row has at least one."""

    row: Indices
    gaps: Floats  # (option, 2): ppm of H and N; NaN if it has no move, as when no peak is taken
    errors: Floats  # of those
    log_weight: Floats
    peaks: Indices  # (option, use); NO_PEAK where the gain is zero
    gains: Floats  # (option, use)

    def __getitem__(self, lines: Indices | NDArray[np.bool_]) -> "Options":
        return Options(*(getattr(self, f.name)[lines] for f in fields(self)))

    def __add__(self, other: "Options") -> "Options":
        names = (f.name for f in fields(self))
        return Options(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    @classmethod
    def unseen(cls, log_weight: Floats, uses: int = 1) -> "Options":
        """For each row, that of having no peak."""
        rows = len(log_weight)
        nowhere, nothing = np.full((rows, 2), np.nan), np.full((rows, uses), NO_PEAK)
        return cls(np.arange(rows), nowhere, nowhere, log_weight, nothing, np.zeros((rows, uses)))


@dataclass(frozen=True, eq=False)
class Matched:
    probability: Floats  # (option,)
    owned: Floats  # (option, use): the probability that it is taken, and the peak is its own
    moves: Moves  # refitted by one step


def match(options: Options, numbers: Floats, moves: Moves, thorough: bool = True) -> Matched:
    """`numbers` are the rows' residues, in order, and NaN for a row that is none's."""
    from planeops.series import sampling  # numba is slow to import

    lines = _worth_sampling(options, moves)
    kept = options[lines]
    (alone, densities), gains = _alone(kept, moves), np.minimum(kept.gains, LARGEST_GAIN)
    starts = np.searchsorted(kept.row, np.arange(len(numbers) + 1))
    alone -= np.maximum.reduceat(alone, starts[:-1])[kept.row]
    weights = np.exp(np.maximum(alone, LEAST_LOG_WEIGHT))[:, None] * densities
    peaks, count = np.maximum(kept.peaks, 0), max(int(kept.peaks.max()), 0) + 1
    wanted = _wishes(kept.row, weights @ moves.shares, COOLING[len(COOLING) // 2], peaks, gains > 1)
    rivals, ends = _rivals(wanted, wanted), (gains > 1) & (np.arange(gains.shape[1]) == 0)
    nearby = _wishes(kept.row, densities @ moves.shares + 1e-300, 1 / 2, peaks, ends)
    links = np.r_[spacings(numbers), UNRELATED]
    used = gains > LEAST_GAIN
    uses = np.r_[0, used.sum(axis=1).cumsum()], peaks[used], gains[used], 1 / (1 + gains[used])
    problem = sampling.Problem(starts, weights, *uses, moves.steps(), links, rivals)
    runs, sweeps, stride = THOROUGH if thorough else QUICK

    def run(seed: int) -> "sampling.State":
        state = sampling.blank_state(problem, count)
        sampling.begin(problem, state, seed)
        sampling.sweep(problem, state, COOLING[::stride].copy(), 0)
        chosen = np.isin(np.arange(len(lines)), state.chosen).astype(float)
        holders = _rivals(nearby, _wishes(kept.row, chosen, 1, peaks, ends))
        again = problem._replace(rivals=np.vstack([rivals, holders]))
        sampling.sweep(again, state, np.ones(sweeps + sweeps // 5), sweeps)
        return state

    with ThreadPoolExecutor(cores()) as pool:
        states = list(pool.map(run, range(runs)))
    chances = np.mean([state.probabilities for state in states], axis=0) / sweeps
    counts = np.mean([state.counts for state in states], axis=0) / sweeps

    probability, owned = np.zeros(len(options.row)), np.zeros(options.peaks.shape)
    probability[lines], owned[lines] = chances, _owned(chances, peaks, gains)
    seen = np.isfinite(kept.gaps[:, 0] + numbers[kept.row]) & counts.any(axis=1)
    if seen.any():
        moves = moves.refitted(kept.gaps[seen], kept.errors[seen], counts[seen])
    return Matched(probability, owned, moves)


def best_guesses(chances: Floats) -> Indices:
    """From (row, peak): each row's peak, or NO_PEAK. A peak has as many rows as it is likely to."""
    places = np.maximum(np.rint(chances.sum(axis=0)), 1).astype(int)
    columns = np.arange(len(places)).repeat(places)
    rows, chosen = scipy.optimize.linear_sum_assignment(chances[:, columns], maximize=True)
    named = chances[rows, columns[chosen]] > WORTH_NAMING
    peak = np.full(len(chances), NO_PEAK)
    peak[rows[named]] = columns[chosen[named]]
    return peak


def promise(options: Options, moves: Moves) -> Floats:
    """The log weight of each option, whatever its level, if it had no rivals."""
    alone, densities = _alone(options, moves)
    return alone + np.log(densities @ moves.shares)


def _worth_sampling(options: Options, moves: Moves) -> Indices:
    """The lines that can compete with having no peak, by row. Each row begins with that one."""
    score, unseen = promise(options, moves), (options.peaks == NO_PEAK).all(axis=1)
    least = np.full(options.row.max() + 1, -np.inf)
    least[options.row[unseen]] = score[unseen] + np.log(NEGLIGIBLE)
    order = np.lexsort((~unseen, options.row))
    return order[(score > least[options.row])[order]]


def _alone(options: Options, moves: Moves) -> tuple[Floats, Floats]:
    """Each option's log weight if it had no rivals; and by level, the density of its move."""
    gains = np.log1p(np.minimum(options.gains, LARGEST_GAIN)).sum(axis=1)
    densities = np.nan_to_num(moves.densities(options.gaps, options.errors), nan=1)
    return options.log_weight + gains, densities


def _wishes(
    row: Indices, weights: Floats, power: float, peaks: Indices, used: NDArray[np.bool_]
) -> sparse.csr_array:
    """(row, peak): how much it is after the peak. With a low `power`, second choices count."""
    wish = ((weights / np.bincount(row, weights)[row]) ** power)[:, None] * used
    return sparse.csr_array((wish.ravel(), (row.repeat(peaks.shape[1]), peaks.ravel())))


def _rivals(these: sparse.csr_array, those: sparse.csr_array) -> Indices:
    """(pair, 2): rows that are after the same peaks, drawn by how much."""
    clashes = sparse.coo_array(these @ those.T)
    pairs = np.column_stack(clashes.coords).astype(np.intp)
    odds = clashes.data * (pairs[:, 0] != pairs[:, 1])
    if not odds.any():
        return pairs[:0]
    return np.random.default_rng(0).choice(pairs, RIVALS * these.shape[0], p=odds / odds.sum())


def _owned(chances: Floats, peaks: Indices, gains: Floats) -> Floats:
    """Rows that share a peak have it in equal parts."""
    claims = chances[:, None] * gains / (1 + gains)
    return claims / np.maximum(np.bincount(peaks.ravel(), claims.ravel()), 1)[peaks]
