"""Fit how amides move between two deposits of one protein: `python data/derive_moves.py SOURCE`."""

import sys
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from planeops.data.derive import HELD_OUT, HERE, _words, training_entries
from scipy.optimize import minimize

from planeops.arrays import Floats
from planeops.protein.alignment import aligned
from planeops.series.moves import LEVELS, Moves, spacings

# The BMRB entries of the series benchmark.
HELD_OUT_OF_SERIES = (
    *("15410", "4379", "4736", "16334", "4378", "15388", "15427", "4032", "6807", "7114"),
    *("6603", "6847", "5540", "5571", "6330", "6336", "4472", "4083", "4052", "4053"),
    *("4039", "4041", "4785", "4786", "16925", "16931", "16447", "16451"),
)
# Its recorded series and real lists name no entry, so their proteins are left out by title.
HELD_OUT_TITLES = r"capsid|carbonic anhydrase|MMP|metallo|BAZ2|ube2|STAM"
SAME_PROTEIN = 0.6  # share of the words of the shorter sequence
FEWEST_AMIDES = 40
MOST_COPIED = 0.5  # share of the amides that have one and the same gap, if two samples were used
ROUNDING = np.array([0.003, 0.03])  # ppm of H and N: the error of a difference of two deposits
ROUNDS = 12  # of each pair's fit
BOUNDS = [(None, None)] * 3 + [(None, -0.1)]  # of the logarithms: a correlation is below 1
ATOMS = ["H", "N", "CA", "CB", "C", "HA"]


def pairs_of_deposits(source: Path) -> list[pd.DataFrame]:
    """For each entry and its closest relative: the differences of their shifts, by residue."""
    entries = training_entries(source, HELD_OUT + HELD_OUT_OF_SERIES)
    entries = entries[~entries.title.str.contains(HELD_OUT_TITLES, case=False, na=False)]
    sequences = entries.drop_duplicates("id").set_index("id").sequence.to_dict()
    shifts = pd.read_csv(source / "shifts/shifts.csv", dtype={"id": str, "ss": str})
    by_entry = shifts.drop_duplicates(["id", "pos"]).set_index("pos").groupby("id")
    having, chosen, found = defaultdict(list), set(), []
    for entry, letters in sequences.items():
        for word in _words(letters):
            having[word].append(entry)
    for entry, letters in sequences.items():
        shared = Counter(x for word in sorted(_words(letters)) for x in having[word] if x != entry)
        for other, count in shared.most_common(1):
            if count > SAME_PROTEIN * min(len(letters), len(sequences[other])):
                chosen.add(tuple(sorted((entry, other))))
    for one, other in sorted(chosen):
        places = aligned(sequences[one], sequences[other])
        alike = np.array([(a, b) for a, b in places if sequences[one][a] == sequences[other][b]])
        first = by_entry.get_group(one)[ATOMS].reindex(alike[:, 0] + 1)
        second = by_entry.get_group(other)[ATOMS].reindex(alike[:, 1] + 1)
        gaps = (second.set_axis(first.index) - first).dropna(subset=["H", "N"])
        if len(gaps) >= FEWEST_AMIDES:
            copied = gaps[["H", "N"]].round(3).value_counts(normalize=True).max()
            found += [gaps - gaps.median()] if copied < MOST_COPIED else []
    return found


def levels_of(gaps: pd.DataFrame, moves: Moves) -> tuple[Floats, float]:
    """(residue, level): probabilities, by the forward-backward sums; and the log likelihood."""
    densities = moves.densities(gaps[["H", "N"]].to_numpy(), ROUNDING)
    steps = moves.steps()[spacings(gaps.index.to_numpy(float))]
    forward, backward, totals = densities.copy(), np.ones_like(densities), np.ones(len(gaps))
    for k in range(len(gaps)):
        forward[k] *= forward[k - 1] @ steps[k] if k else moves.shares
        totals[k] = forward[k].sum()
        forward[k] /= totals[k]
    for k in range(len(gaps) - 1, 0, -1):
        backward[k - 1] = steps[k] @ (densities[k] * backward[k]) / totals[k]
    return forward * backward, float(np.log(totals).sum())


def with_shares(gaps: pd.DataFrame, moves: Moves) -> Moves:
    for _ in range(ROUNDS):
        shares = levels_of(gaps, moves)[0].sum(axis=0) + 1 / len(LEVELS)
        moves = replace(moves, shares=shares / shares.sum())
    return moves


def main(source: Path) -> None:
    pairs, shape = pairs_of_deposits(source), np.array([5.0, 4.0, 1.0, 0.2])
    fits = [Moves(np.zeros(2), np.full(len(LEVELS), 1 / len(LEVELS)), *shape)] * len(pairs)

    def shaped(logs: Floats) -> list[Moves]:
        return [Moves(fit.offset, fit.shares, *np.exp(logs)) for fit in fits]

    def misfit(logs: Floats) -> float:
        return -sum(levels_of(*each)[1] for each in zip(pairs, shaped(logs), strict=True))

    for _ in range(3):
        fits = list(map(with_shares, pairs, shaped(np.log(shape))))
        shape = np.exp(minimize(misfit, np.log(shape), bounds=BOUNDS, tol=1e-5).x)
    shares = np.mean([fit.shares for fit in fits], axis=0)
    fitted = dict(zip(("ratio", "tails", "persistence", "correlation"), shape, strict=True))
    fitted |= {f"share {level:g}": share for level, share in zip(LEVELS, shares, strict=True)}
    pd.Series(fitted, name="value").round(4).to_csv(HERE / "moves.csv", index_label="name")
    print(len(pairs), "pairs; their median moves, in ppm:")
    print(pd.DataFrame([gaps.abs().median() for gaps in pairs]).describe().round(3))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
