"""Plant mistakes in deposited shift lists, and count those that validation catches.

    python benchmarks/validation.py SOURCE_DATA_FOLDER [--tuning]

Each of 100 entries is validated as deposited, and again with two pairs of residues exchanged and
one stretch moved, and with three wrong carbonyls.
`--tuning` takes the 100 other entries on which the priors were set.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from planeops.data.derive import training_entries

from planeops.protein.atoms import ATOMS_OF
from planeops.protein.coil import ATOMS
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.validation import validate
from planeops.validation.findings import FLAGGED

ENTRIES = 100
FEWEST_RESIDUES = 50  # with H, N, CA and CB
EXCHANGES = 2
STRETCH = (3, 10)  # least and most residues moved
CARBONYL_ERRORS = 3, 5  # ppm
STEPS = (-3, -2, -1, 1, 2, 3)


def deposited(source: Path, tuning: bool) -> Iterator[ShiftList]:
    shifts = pd.read_csv(source / "shifts/shifts.csv", dtype={"id": str, "ss": str})
    full = shifts.dropna(subset=["H", "N", "CA", "CB"]).groupby(["id", "set"]).size().rename("full")
    entries = training_entries(source).join(full, on=["id", "set"])
    entries = entries[entries.full >= FEWEST_RESIDUES].drop_duplicates("sequence")
    by_entry = shifts.groupby(["id", "set"])
    for entry in entries.sample(frac=1, random_state=0)[tuning * ENTRIES :][:ENTRIES].itertuples():
        rows = by_entry.get_group((entry.id, entry.set)).set_index("pos")[list(ATOMS)]
        yield ShiftList(Sequence(entry.sequence, name=entry.id), rows.stack().dropna().to_dict())


def plant(shifts: ShiftList, rng: np.random.Generator) -> tuple[ShiftList, dict[int, str]]:
    """The spoilt list, and the kind of mistake at each residue that now has another's shifts.

    Any residues with an amide may be drawn, of the same type too. An atom that its new residue
    cannot have is dropped, so that no mistake gives itself away by a glycine with a CB.
    """
    sequence, residues = shifts.sequence, shifts.by_residue()
    amides = [n for n, found in residues.items() if "H" in found]
    while True:
        start, step = int(rng.choice(amides)), int(rng.choice(STEPS))
        stretch = range(start, start + rng.integers(*STRETCH, endpoint=True))
        if all(residues.get(n) and n + step in residues for n in stretch):
            break
    spoilt = {n: {} if n in stretch else found for n, found in residues.items()}
    spoilt |= {n + step: residues[n] for n in stretch}
    kinds = {n + step: "moved" for n in stretch}
    free = [n for n in amides if n not in kinds and n not in stretch]
    for a, b in rng.choice(free, (EXCHANGES, 2), replace=False).tolist():
        spoilt[a], spoilt[b] = residues[b], residues[a]
        kinds[a] = kinds[b] = "exchanged"
    ppm = {
        (n, atom): value
        for n, found in spoilt.items()
        for atom, value in found.items()
        if atom in (*ATOMS_OF[sequence.aa(n)], "HA")
    }
    return ShiftList(sequence, ppm), kinds


def with_wrong_carbonyls(
    shifts: ShiftList, ppm: float, rng: np.random.Generator
) -> dict[tuple[int, str], float]:
    """Three of them, each too high or too low."""
    keys = [key for key in shifts.ppm if key[1] == "C"]
    chosen = (keys[k] for k in rng.permutation(len(keys))[:3])
    return {key: shifts.ppm[key] + ppm * rng.choice([-1, 1]) for key in chosen}


def measure(lists: Iterator[ShiftList]) -> dict[str, list[bool]]:
    """For each line of the summary, whether each of its residues was flagged."""
    rng, others = np.random.default_rng(0), np.random.default_rng(1)
    outcomes: dict[str, list[bool]] = {}
    causes: Counter[str] = Counter()

    def note(line: str, outcome: bool) -> None:
        outcomes.setdefault(line, []).append(outcome)

    for shifts in lists:
        clean = validate(shifts)
        for n in {residue for residue, _ in shifts.ppm}:
            note("untouched entries: flagged", clean.status(n) in FLAGGED)
            note("untouched entries: misassigned", clean.status(n) == "misassigned")
            note("untouched entries: uncertain", clean.status(n) == "uncertain")
            causes.update({f.check for f in clean.findings[n] if f.status in FLAGGED})
        for ppm in CARBONYL_ERRORS:
            wrong = with_wrong_carbonyls(shifts, ppm, others)
            flagged = validate(replace(shifts, ppm={**shifts.ppm, **wrong})).flagged
            for n, _ in wrong:
                note(f"a C' that is {ppm} ppm out: caught", n in flagged)
        spoilt, kinds = plant(shifts, rng)
        result = validate(spoilt)
        for n in {residue for residue, _ in spoilt.ppm}:
            checks = {f.check for f in result.findings[n] if f.status in FLAGGED}
            if n in kinds:
                note("planted: caught", bool(checks))
                note(f"planted: caught, of those {kinds[n]}", bool(checks))
                note("planted: caught without the check of places", bool(checks - {"place"}))
            else:
                note("right residues of spoilt entries: flagged", bool(checks))
    print("Checks that flag untouched residues:", dict(causes))
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--tuning", action="store_true")
    arguments = parser.parse_args()
    for line, flags in sorted(measure(deposited(arguments.source, arguments.tuning)).items()):
        print(f"{line:<48}{sum(flags):>6} of {len(flags):<6}{np.mean(flags):>8.2%}")


if __name__ == "__main__":
    main()
