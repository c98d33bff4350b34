"""The series benchmark's kinds of case, simulated from pairs of deposits that it does not use.

python benchmarks/fresh_series.py
"""

import runpy
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

BENCH = Path(__file__).resolve().parents[2] / "shared" / "bench"
sys.path[:0] = [str(BENCH / "series"), str(BENCH)]

import catalogue  # noqa: E402
import deposits  # noqa: E402
import pairs  # noqa: E402

LENGTHS, MEDIAN_MOVE = (90, 190), (0.015, 0.07)  # residues; ppm
COMPLETE = 0.8  # share of the residues that both entries must have shifts for
TITRATIONS = (  # Kd, off-rate and ligand totals
    (100, 2e4, catalogue.EIGHT),
    (400, 2e4, catalogue.EIGHT),
    (40, 1e3, catalogue.EIGHT),
    (50, 2e4, catalogue.FOUR),
    *[(2, 10, catalogue.TIGHT)] * 3,
)


def pairs_of_entries() -> Iterator[list[str]]:
    entries = pd.read_csv(deposits.DATA / "shifts/entries.csv", dtype=str).drop_duplicates("id")
    used = {x for case in catalogue.CASES for x in vars(case).values() if isinstance(x, str)}
    sized = entries.sequence.str.len().between(*LENGTHS, inclusive="neither")
    entries = entries[sized & ~entries.id.isin(used)]
    for _, alike in entries.groupby(entries.sequence.str[30:60], sort=False):
        if len(ids := alike.id.tolist()[:2]) < 2:
            continue
        with suppress(ValueError):  # an entry that only the set of disordered proteins has
            (free, moves), other = pairs.free_and_bound(*ids), deposits.backbone(ids[1], False)
            shown = free[["H", "N"]], other[["H", "N", "CA"]]
            whole = all(each.notna().all(axis=1).mean() > COMPLETE for each in shown)
            move = np.median(np.hypot(moves[:, 0], moves[:, 1] / 6))
            if whole and MEDIAN_MOVE[0] < move < MEDIAN_MOVE[1]:
                yield ids


def main() -> None:
    np.random.default_rng(5).shuffle(found := list(pairs_of_entries()))
    cases = [catalogue.Transfer(f"transfer-{a}", "transfer", a, b) for a, b in found[:5]]
    cases += [catalogue.Decay(f"decay-{a}", "decay", a) for a, _ in found[:3]]
    for (a, b), (kd, rate, ligand) in zip(found[5:], TITRATIONS, strict=False):
        group = "titration" if rate > 100 else "titration-slow"
        cases.append(catalogue.Titration(f"{group}-{a}", group, a, b, kd, rate, ligand))
    runpy.run_path(str(BENCH / "series" / "__main__.py"))["report"](cases, "planeops")


if __name__ == "__main__":
    main()
