"""How far walks from sure anchors get, and how often one goes wrong.

    python benchmarks/walks.py SHARED_FOLDER [GROUP or CASE ...] [--fresh SEED] [--show]

A walk is told only the anchor's position. It is `complete` if every step is right, and it ends
at a proline, an invisible residue or a terminus. It is `wrong` if any step is to another amide than
the neighbour's. With `--fresh`, the cases are the disordered ones of `fresh_cases.py`.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import planeops

WITHIN = np.array([0.03, 0.3])  # ppm of H and N, as in the accuracy benchmark


def judged(folder: Path, deuterated: bool, show: bool) -> dict[str, int]:
    data = planeops.load(folder / "input", deuterated=deuterated)
    answer = pd.read_csv(folder / "answer.csv", index_col="residue")
    anchors = [a for a in data.anchors() if a.root and a.probability >= 0.9]
    true = answer[["H", "N"]]
    gaps = [true.loc[a.residue].to_numpy() - (a.root.H, a.root.N) for a in anchors]
    offset = np.nanmedian(gaps, axis=0) if gaps else 0

    def is_at(root: planeops.Root, n: int) -> bool:
        return (
            n in true.index
            and (np.abs(true.loc[n].values - offset - (root.H, root.N)) < WITHIN).all()
        )

    counts = dict.fromkeys(("walks", "complete", "wrong", "misplaced", "steps"), 0)
    for anchor in anchors:
        for toward, way in ("n", -1), ("c", 1):
            walk = data.walk(anchor.root, toward)
            numbers = [anchor.residue + way * k for k in range(len(walk.steps))]
            right = [is_at(step.root, n) for step, n in zip(walk.steps, numbers, strict=True)]
            complete = all(right) and not answer.visible.get(numbers[-1] + way, False)
            sure = [fit for fit in walk.fits if fit.probability >= 0.9]
            counts["walks"] += 1
            counts["complete"] += complete
            counts["wrong"] += not all(right)
            counts["misplaced"] += any(fit.first != min(numbers) for fit in sure)
            counts["steps"] += len(numbers) - 1
            if show and not complete:
                fault = numbers[right.index(False)] if not all(right) else None
                print(anchor.label, toward, "ends at", numbers[-1], walk.ending, "wrong at", fault)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("names", nargs="*", default=["disordered"])
    parser.add_argument("--fresh", type=int, metavar="SEED")
    parser.add_argument("--show", action="store_true", help="print the walks that fall short")
    options = parser.parse_args()
    sys.path.insert(0, str(options.shared / "bench"))
    import run
    from cases import CASES
    from fresh_cases import drawn_cases

    cases = CASES if options.fresh is None else drawn_cases(options.shared, options.fresh)
    cases = [case for case in cases if {case.name, case.group} & set(options.names)]
    rows = {c.name: judged(run.prepare(c), c.deuterated, options.show) for c in cases}
    table = pd.DataFrame(rows).T
    table.loc["all"] = table.sum()
    for column in "complete", "wrong":
        table[f"{column} %"] = (100 * table[column] / table.walks).round(1)
    print(table.to_string())


if __name__ == "__main__":
    main()
