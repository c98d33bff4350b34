"""Accuracy on proteins and conditions that nothing was tuned on. All spectra are simulated.

    python benchmarks/fresh_cases.py SHARED_FOLDER [--seed N] [--task links] [--build]

Entries and conditions are drawn at random, and built and scored by the accuracy benchmark's code.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

EACH = 5  # cases in a group
SETS = (
    ("hsqc", "hnco", "hncaco", "hncacb", "cbcaconh"),
    ("hsqc", "hnco", "hncacb", "cbcaconh"),
    ("hsqc", "hncacb", "cbcaconh"),
    ("hsqc", "hnco", "hnca", "hncoca", "cbcaconh"),
    ("hsqc", "hnco", "hncaco", "hnca", "hncacb", "hncocacb"),
)


def entries(shared: Path, used: set[str]) -> pd.DataFrame:
    """Nearly complete entries of 70 to 220 residues, marked as disordered or not."""
    table, shifts = (
        pd.read_csv(shared / "data/shifts" / name, dtype={"id": str, "ss": str})
        for name in ("entries.csv", "shifts.csv")
    )
    protons = shifts.groupby(["id", "set"]).H
    table = table.join(
        (protons.quantile(0.75) - protons.quantile(0.25)).rename("spread"), ["id", "set"]
    )
    table = table[table.length.between(70, 220) & (table.complete > 0.9) & ~table.id.isin(used)]
    table = table[~table.sequence.str.contains("X")]
    disordered = (table.set == "chezod") & (table.spread < 0.3)
    return table.assign(disordered=disordered)[
        disordered | (table.set == "refdb") & (table.spread > 0.45)
    ]


def conditions(group: str, rng: np.random.Generator) -> dict[str, object]:
    def sometimes(chance: float, value: object, otherwise: object) -> object:
        return value if rng.random() < chance else otherwise

    drawn = {
        "field": sometimes(0.3, 800.2, 600.13),
        "coarse": rng.random() < 0.3,
        "sparse": rng.random() < 0.25,
        "water": rng.random() < 0.25,
        "glycine_sign": sometimes(0.3, -1, 1),
        "carbon_error": sometimes(0.3, round(rng.uniform(-3, 3), 2), 0.0),
        "drift": round(rng.uniform(0.001, 0.004), 4),
    }
    if group == "disordered":
        experiments = (*SETS[0], *["hnn"] * (rng.random() < 0.4))
        return drawn | {
            "disordered": True,
            "signal": 1.5,
            "linewidth": 11.0,
            "tail": 2.0,
            "experiments": experiments,
        }
    drawn |= {
        "linewidth": round(rng.uniform(14, 26)),
        "tail": sometimes(0.3, 25.0, 4.0),
        "nitrogen_width": sometimes(0.3, 26.0, None),
    }
    if group == "hard":
        drawn |= {
            "signal": round(rng.uniform(0.35, 0.8), 2),
            "experiments": SETS[rng.integers(len(SETS))],
            "t1_noise": sometimes(0.4, 0.03, 0.01),
        }
    return drawn


def drawn_cases(shared: Path, seed: int) -> list:
    """The accuracy benchmark must be on the path."""
    from cases import CASES, Case

    rng = np.random.default_rng(seed)
    table = entries(shared, {str(case.source) for case in CASES})
    return [
        Case(
            f"{group}{seed}-{entry}",
            group,
            entry,
            seed=seed,
            **conditions(group, rng),
        )
        for group in ("folded", "disordered", "hard")
        for entry in map(
            str,
            rng.choice(table.id[table.disordered == (group == "disordered")], EACH, replace=False),
        )
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--task", default="assign")
    parser.add_argument("--build", action="store_true", help="only build, and print the folders")
    options = parser.parse_args()
    sys.path.insert(0, str(options.shared / "bench"))
    import run

    cases = drawn_cases(options.shared, options.seed)
    if options.build:
        for case in cases:
            print(run.prepare(case), case)
    else:
        run.report(cases, "planeops", options.task)


if __name__ == "__main__":
    main()
