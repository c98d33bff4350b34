"""The time of `planeops series`, report included, with an empty cache: the best of three runs.

    python benchmarks/series_speed.py

The relaxation series is recorded, and is repeated to make fifty planes. The titration is the series
benchmark's simulated `fast`, at more concentrations.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import planeops

BENCH = Path(__file__).resolve().parents[2] / "shared" / "bench"
sys.path[:0] = [str(BENCH / "series"), str(BENCH)]

from catalogue import CASES, R2_DELAYS, REAL  # noqa: E402

COUNTS, RUNS = (11, 50), 3


def relaxation(folder: Path, count: int) -> list[str]:
    planes, delays = planeops.open(REAL / "synuclein-r2" / "point00.ft2"), R2_DELAYS.split(",")
    for k in range(count):
        planes[k % len(delays)].save(folder / f"{k}.ft2")
    times = ",".join(delays[k % len(delays)] for k in range(count))
    files, known = (f"{k}.ft2" for k in range(count)), REAL / "synuclein-r2" / "known.csv"
    return ["series", *files, "--shifts", str(known), "--delays", times]


def titration(folder: Path, count: int) -> list[str]:
    case = next(case for case in CASES if case.name == "fast")
    return replace(case, ligand=(0, *np.geomspace(20, 900, count - 1).round(1))).build(folder)


def seconds(arguments: list[str], folder: Path) -> Iterator[float]:
    for _ in range(RUNS):
        with tempfile.TemporaryDirectory() as scratch:
            command = [Path(sys.executable).with_name("planeops"), *arguments, "-o", scratch]
            cold, start = os.environ | {"PLANEOPS_CACHE": f"{scratch}/cache"}, time.perf_counter()
            subprocess.run(command, cwd=folder, env=cold, check=True, capture_output=True)
            yield time.perf_counter() - start


def main() -> None:
    for build in relaxation, titration:
        for count in COUNTS:
            with tempfile.TemporaryDirectory() as folder:
                best = min(seconds(build(Path(folder), count), Path(folder)))
            print(f"{build.__name__}, {count} HSQCs: {best:.1f} s, or {best / count:.2f} s each")


if __name__ == "__main__":
    main()
