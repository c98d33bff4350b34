"""Repeat the mapping papers' experiments with every method, and print the tables of the manual.

    OPENBLAS_NUM_THREADS=1 python benchmarks/mapping.py SOURCE_DATA_FOLDER [--tuning]

All spin systems are simulated from deposited shifts. `--tuning` takes the other proteins on which
the methods' numbers were set, for Buchler's experiment.
"""

import argparse
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd

from planeops.arrays import Indices
from planeops.certainty import CONFIDENT
from planeops.mapping.mapper import CONSENSUS, DEFAULT_METHOD, METHODS, map_systems
from planeops.mapping.methods.consensus import consensus
from planeops.mapping.model.scores import BLANK
from planeops.protein.coil import ATOMS
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.simulation.systems import Planted, plant, spin_systems

COMPLETE = 0.9  # least share of residues with an amide and all its carbons, in a protein drawn
PROTEINS = 3  # in each cell of Buchler's table
MISSING = (0.0, 0.1, 0.2, 0.3)
# Buchler's Table 3 with the best side-chain information, by the number of extra spin systems.
PUBLISHED_Q = {
    0: (1.00, 1.00, 0.99, 0.86),
    30: (1.00, 0.99, 0.95, 0.78),
    45: (1.00, 1.00, 0.96, 0.69),
}
CLASSES = ("A", "T", "G", "S", "P", "ILV", "QEM", "RK", "NDCHFWY")  # his Table 2
WRONG_CLASS = -14.0  # the difference of his two sequence energies
BUCHLER_SCATTER = {"CA": 0.1, "HA": 0.03}  # ppm; the size of the noise that he adds
# The entries of Masse's Table 3.
MASSE_ENTRIES = (
    *("4678", "5106", "5166", "5329", "5335", "5589", "5656", "5691", "5842"),
    *("5844", "5845", "5859", "6011", "6052", "6138", "6209", "6341", "6344"),
)
MASSE_LENGTHS = (77, 70, 72, 94, 68, 132, 71, 82, 134, 91, 102, 21, 111, 149, 109, 67, 161, 143)
MASSE_SCATTER = {"CA": 0.4, "CB": 0.4, "C": 0.4}
SPARSE_SCATTER = {"CA": 0.2}
BINS = (0, 0.5, 0.9, 0.99, 1)  # of stated probability


class Deposits:
    """The re-referenced entries of the source folder."""

    def __init__(self, source: Path) -> None:
        shifts = pd.read_csv(source / "shifts/shifts.csv", dtype={"id": str, "ss": str})
        self.shifts = shifts[shifts.set == "refdb"]
        entries = pd.read_csv(source / "shifts/entries.csv", dtype={"id": str})
        self.entries = entries[entries.set == "refdb"].set_index("id")

    def __getitem__(self, entry: str) -> ShiftList:
        rows = self.shifts[self.shifts.id == entry].set_index("pos")[list(ATOMS)]
        sequence = Sequence(self.entries.sequence[entry], name=entry)
        return ShiftList(sequence, rows.stack().dropna().to_dict())

    def near(self, length: int, atoms: Iterable[str], least: float = COMPLETE) -> list[str]:
        """Entries with these atoms nearly complete, the nearest in length first."""
        full = self.shifts.dropna(subset=["H", "N", *(a for a in atoms if a != "CB")])
        if "CB" in atoms:
            full = full[full.CB.notna() | (full.aa == "G")]
        entries = self.entries.assign(full=full.groupby("id").size())
        entries = entries[entries.full >= least * entries.length].drop_duplicates("sequence")
        return list((entries.length - length).abs().sort_values(kind="stable").index)


def trial(planted: Planted, **labels: object) -> pd.DataFrame:
    """A row for each method and residue."""
    results, seconds = {}, {}
    for method in METHODS:
        start = time.process_time()
        results[method] = map_systems(planted.evidence, method)
        seconds[method] = time.process_time() - start
    results[CONSENSUS] = consensus(dict(results), DEFAULT_METHOD)
    seconds[CONSENSUS] = sum(seconds.values())
    answer, tables = planted.answer, []
    for method, result in results.items():
        columns = {
            "present": answer != BLANK,
            "named": result.systems != BLANK,
            "right": (result.systems == answer) & (answer != BLANK),
            "q": result.held[np.arange(len(answer)), answer],
            "stated": result.held[np.arange(len(answer)), result.systems],
        }
        tables.append(pd.DataFrame(columns).assign(method=method, seconds=seconds[method]))
    rows = pd.concat(tables, ignore_index=True).assign(**labels)
    return rows.assign(claimed=rows.named & (rows.stated >= CONFIDENT))


def buchler_case(
    shifts: ShiftList, other: ShiftList, missing: float, extras: int, rng: np.random.Generator
) -> Planted:
    """CA and HA of i and i-1, with the side-chain classes of each residue and the one before."""
    foreign = spin_systems(other, rng, BUCHLER_SCATTER)
    apart = rng.choice(list(foreign)[::2], extras, replace=False).tolist()
    planted = plant(shifts, rng, BUCHLER_SCATTER, missing, [foreign[n] for n in apart])
    systems, sequence = planted.evidence.systems, shifts.sequence
    seen = {id(foreign[n]): classes(other.sequence, n) for n in apart}
    sites = np.array([classes(sequence, n) for n in sequence.numbers])
    seen |= {id(systems[k]): sites[r] for r, k in enumerate(planted.answer) if k != BLANK}
    wrong = (sites[:, None] != np.array([seen[id(system)] for system in systems])).sum(axis=2)
    return replace(planted, evidence=replace(planted.evidence, bias=WRONG_CLASS * wrong))


def classes(sequence: Sequence, residue: int) -> Indices:
    """Of the residue before, and of this one."""
    types = sequence.aa(residue - 1), sequence.aa(residue)
    return np.array([next((k for k, c in enumerate(CLASSES) if aa in c), -1) for aa in types])


def buchler(deposits: Deposits, tuning: bool) -> Iterator[pd.DataFrame]:
    entries = deposits.near(172, BUCHLER_SCATTER)[tuning * (PROTEINS + 1) :][: PROTEINS + 1]
    *proteins, other = (deposits[entry] for entry in entries)
    print(f"Buchler: entries {', '.join(entries[:-1])}; extra spin systems from {entries[-1]}")
    for seed, (shifts, extras, missing) in enumerate(product(proteins, PUBLISHED_Q, MISSING)):
        planted = buchler_case(shifts, other, missing, extras, np.random.default_rng(seed))
        yield trial(planted, extras=extras, missing=missing)


def masse(deposits: Deposits) -> Iterator[pd.DataFrame]:
    """His entries; for one that is not at hand, another of its length."""
    used = list(MASSE_ENTRIES)
    for seed, (entry, length) in enumerate(zip(MASSE_ENTRIES, MASSE_LENGTHS, strict=True)):
        if entry not in deposits.entries.index:
            used.append(next(e for e in deposits.near(length, MASSE_SCATTER) if e not in used))
            print(f"Masse: entry {used[-1]} stands in for {entry}")
            entry = used[-1]
        yield trial(plant(deposits[entry], np.random.default_rng(seed), MASSE_SCATTER), entry=entry)


def sparse(deposits: Deposits) -> Iterator[pd.DataFrame]:
    """With CA alone, many residues are in doubt, which tests the probabilities."""
    for seed, entry in enumerate(deposits.near(80, SPARSE_SCATTER)[:10]):
        yield trial(plant(deposits[entry], np.random.default_rng(seed), SPARSE_SCATTER, 0.1))


def timings(deposits: Deposits) -> Iterator[pd.DataFrame]:
    for length in 200, 500:
        entry = deposits.near(length, MASSE_SCATTER, least=0.8)[0]
        planted = plant(deposits[entry], np.random.default_rng(0))
        yield trial(planted, size=f"{len(planted.answer)} residues (entry {entry})")


def show(header: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    header = list(header)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    print("", lines[0], "|---" * len(header) + "|", *lines[1:], "", sep="\n", flush=True)


def show_buchler(results: pd.DataFrame) -> None:
    means = results[results.present].groupby(["extras", "method", "missing"])[["right", "q"]].mean()
    rows: list[list[object]] = []
    for extras, published in PUBLISHED_Q.items():
        rows.append([extras, "published", *(f"{q:.2f}" for q in published)])
        for method in results.method.unique():
            cells = means.loc[extras, method].itertuples()
            rows.append(["", f"`{method}`", *(f"{c.right:.2f} ({c.q:.2f})" for c in cells)])
    show(["Extras", "Method", *(f"{share:.0%} missing" for share in MISSING)], rows)


def show_masse(results: pd.DataFrame) -> None:
    rows = []
    for method, r in results.groupby("method", sort=False):
        wrong = r.entry[r.claimed & ~r.right]
        where = f" (in {', '.join(wrong.unique())})" if len(wrong) else ""
        counts = r.present.sum(), r.right.sum(), (r.claimed & r.right).sum()
        rows.append([f"`{method}`", *counts, f"{len(wrong)}{where}"])
    show(["Method", "Amides", "Best guess right", "Confident, right", "Confident, wrong"], rows)


def show_calibration(results: pd.DataFrame) -> None:
    named = results[results.named]
    named = named.assign(bin=pd.cut(named.stated.clip(upper=1), BINS))
    rows = [
        [
            f"`{method}`",
            *(
                f"{100 * b.stated.mean():.1f} / {100 * b.right.mean():.1f} ({len(b)})"
                for _, b in r.groupby("bin", observed=False)
            ),
        ]
        for method, r in named.groupby("method", sort=False)
    ]
    show(["Method", *(f"{low} to {high}" for low, high in pairwise(BINS))], rows)


def show_timings(results: pd.DataFrame) -> None:
    means = results[results.present].groupby(["method", "size"], sort=False)[["seconds", "right"]]
    rows = [
        [f"`{method}`", *(f"{c.seconds:.1f} s, {c.right:.1%} right" for c in cells.itertuples())]
        for method, cells in means.mean().groupby("method", sort=False)
    ]
    show(["Method", *results["size"].unique()], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--tuning", action="store_true")
    arguments = parser.parse_args()
    deposits = Deposits(arguments.source)
    show_buchler(degraded := pd.concat(buchler(deposits, arguments.tuning), ignore_index=True))
    show_masse(scattered := pd.concat(masse(deposits), ignore_index=True))
    doubtful = pd.concat(sparse(deposits), ignore_index=True)
    show_calibration(pd.concat([degraded, scattered, doubtful], ignore_index=True))
    show_timings(pd.concat(timings(deposits), ignore_index=True))
    print(f"Processor time: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
