"""Accuracy, time and memory of `planeops assign`, on planeops's own simulation: `make bench`.

Sequences and shifts are drawn from the statistics that the mapper itself uses, so the accuracy is
an upper bound. It is there to show a change either way, on any machine and with no other data, so
the spectra are weak, uneven and imperfect enough that no case is assigned whole.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

import numpy as np

from planeops.certainty import CONFIDENT
from planeops.mapping.model.evidence import LARGEST
from planeops.protein.expected import draw_shifts
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.simulation.example import IMPERFECT, simulate_sample
from planeops.simulation.systems import spin_systems

COMPOSITION = "AAAAACDDDEEEEFFGGGGHIIIKKKKLLLLLMNNPPQQRRRSSSSTTTVVVVWYY"  # about a usual protein's
TOLERANCE = {"H": 0.03, "N": 0.3}  # ppm
MISSING = 0.05  # share of the amides that a table lacks


def table(shifts: ShiftList, folder: Path) -> None:
    rng, atoms = np.random.default_rng(0), ("CA", "CB", "C")
    folder.mkdir()
    (folder / "sequence.fasta").write_text(shifts.sequence.letters)
    with (folder / "spin_systems.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["H", "N", *atoms, *(f"{atom}-1" for atom in atoms)])
        for system in sorted(spin_systems(shifts, rng).values(), key=lambda system: system.H):
            sides = system.hypotheses[0].own, system.hypotheses[0].before
            carbons = (f"{side[a].ppm:.3f}" if a in side else "" for side in sides for a in atoms)
            if rng.random() > MISSING:
                writer.writerow([system.H, system.N, *carbons])


def spectra(**options: Any) -> Callable[[ShiftList, Path], object]:
    return partial(simulate_sample, **IMPERFECT | {"noise": 0.04, "jitter": 0.003} | options)


# By title: the number of residues, whether they are disordered, and what writes the input.
CASES = {
    "Folded": (120, False, spectra()),
    "Folded, noisy": (120, False, spectra(noise=0.1)),
    "Folded, aliased in N": (120, False, spectra(nitrogen_window=(108, 128))),
    "Folded, HNCACB alone": (120, False, spectra(experiments=("hsqc", "hncacb"))),
    "Folded, HNCA and HN(CO)CA": (120, False, spectra(experiments=("hsqc", "hnca", "hncoca"))),
    "Folded, large": (350, False, spectra()),
    "Disordered": (140, True, spectra(disordered=True)),
    "Table of spin systems": (LARGEST, False, table),
}


def planted(title: str) -> ShiftList:
    size, disordered, _ = CASES[title]
    rng = np.random.default_rng(size)
    return draw_shifts(Sequence("".join(rng.choice(list(COMPOSITION), size))), rng, disordered)


def measure(title: str, scratch: Path) -> str:
    (size, _, write), shifts = CASES[title], planted(title)
    with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts at its parent's
        pool.submit(write, shifts, scratch / "input").result()
    command = [Path(sys.executable).with_name("planeops"), "assign", "input", "-o", "out"]
    cold, start = os.environ | {"PLANEOPS_CACHE": str(scratch / "cache")}, time.perf_counter()
    with subprocess.Popen(
        command, cwd=scratch, env=cold, stdout=DEVNULL, stderr=DEVNULL
    ) as process:
        usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - start
    with (scratch / "out" / "assignments.csv").open() as file:
        sure = [r for r in csv.DictReader(file) if float(r["probability"] or 0) >= CONFIDENT]
    right = sum(
        all(
            abs(float(row[atom]) - (shifts.get(int(row["residue"]), atom) or 0)) < most
            for atom, most in TOLERANCE.items()
        )
        for row in sure
    )
    amides = sum(atom == "H" for _, atom in shifts.ppm)
    return (
        f"| {title} | {size:,} | {right / amides:.1%} | {1 - right / max(len(sure), 1):.1%} "
        f"| {seconds:.0f} s | {usage.ru_maxrss // 1024:,} MB |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("titles", nargs="*", help="the cases to run; by default all")
    titles = parser.parse_args().titles or CASES
    print(
        "| Simulated input | Residues | Right | Wrong | Time | Peak memory |\n" + "|---" * 6 + "|"
    )
    for title in titles:
        with tempfile.TemporaryDirectory() as scratch:
            print(measure(title, Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
