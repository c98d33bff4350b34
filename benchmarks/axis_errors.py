"""How often are processing and naming errors found, and how often is a sound folder "corrected"?

    python benchmarks/axis_errors.py SOURCE_DATA_FOLDER [--proteins 40] [--lists]

Each of some deposited proteins gets a simulated folder with a random set of experiments. It is
loaded as it is; with its files numbered; and with one random fault, in one, several or all files.
"""

import argparse
import os
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import planeops
from planeops.api.data import sample_of
from planeops.files import write_csv
from planeops.simulation import simulate_spectra
from planeops.simulation.recipe import Recipe
from planeops.simulation.sample import groups_of, peaks_of
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.formats import write_spectrum
from planeops.spectra.spectrum import Spectrum

SETS = (
    "hsqc hnco hncaco hncacb cbcaconh",
    "hsqc hnco hncacb cbcaconh",
    "hsqc hncacb hncocacb",
    "hsqc hnco hncaco hnca hncoca",
    "hsqc hnco hnca hncoca hncb hncocb",
    "hsqc hnco intra_hncacb hncocacb",
    "hnco hncacb",
)
FAULTS = "reversed", "rotated", "reversed rotated", "carrier", "width"
ATOMS = "H", "N", "CA", "CB", "C"
TOLERANCE = 0.4  # ppm: the median error of the peaks, within which an axis is right


def proteins(source: Path, count: int, seed: int) -> list[planeops.ShiftList]:
    """Entries of 50 to 200 residues with nearly all backbone shifts."""
    table = pd.read_csv(source / "shifts/shifts.csv", dtype={"id": str, "ss": str})
    entries = pd.read_csv(source / "shifts/entries.csv", dtype={"id": str})
    rows, found = table.groupby(["id", "set"]), []
    for entry in (
        entries.query("50 <= length <= 200").sample(frac=1, random_state=seed).itertuples()
    ):
        shifts = rows.get_group((entry.id, entry.set)).set_index("pos")[list(ATOMS)]
        if shifts.count().min() > 0.75 * entry.length and len(found) < count:
            ppm = shifts.stack().dropna().to_dict()
            found.append(planeops.ShiftList(planeops.Sequence(entry.sequence, 1, entry.id), ppm))
    return found


def misprocessed(spectrum: Spectrum, k: int, fault: str, amount: float) -> Spectrum:
    axis, values = spectrum.axes[k], spectrum.read()
    if "reversed" in fault:
        values = np.roll(np.flip(values, k), 1, k)
    if "rotated" in fault:
        values = np.roll(values, axis.size // 2, k)
    if fault == "carrier":
        axis = axis.shifted(amount)
    if fault == "width":
        centre = axis.ppm[axis.size // 2]
        first = centre + (axis.first_ppm - centre) * amount
        axis = replace(axis, first_ppm=first, step_ppm=axis.step_ppm * amount)
    return Spectrum(values, (*spectrum.axes[:k], axis, *spectrum.axes[k + 1 :]))


def misprocessed_list(rows: np.ndarray, k: int, fault: str, amount: float) -> np.ndarray:
    rows, (low, high) = rows.copy(), (rows[:, k].min() - 1, rows[:, k].max() + 1)
    offsets = rows[:, k] - (low + high) / 2
    if "rotated" in fault:
        offsets = offsets % (high - low) - (high - low) / 2
    offsets *= -1 if "reversed" in fault else amount if fault == "width" else 1
    rows[:, k] = (low + high) / 2 + offsets + amount * (fault == "carrier")
    return rows


def listed(shifts: planeops.ShiftList, name: str, seed: int) -> np.ndarray:
    rng, recipe = np.random.default_rng([seed, *name.encode()]), Recipe(side_chains=False)
    rows = np.array(
        [
            (group.h, group.n, *peak)
            for group in groups_of(shifts, recipe, np.random.default_rng(seed))
            for peak in (peaks_of(group, CATALOGUE[name], recipe) if name != "hsqc" else [(0, 1)])
        ]
    )
    rows[:, :3] += rng.normal(0, (0.003, 0.03, 0.06), (len(rows), 3))
    rows[:, 3] *= rng.lognormal(0, 0.3, len(rows))
    return rows[np.abs(rows[:, 3]) > 0.12]


def trial(shifts: planeops.ShiftList, seed: int, lists: bool) -> list[tuple[str, bool, str]]:
    rng = np.random.default_rng(seed)
    names = str(rng.choice(SETS)).split()
    if lists:
        made = {name: listed(shifts, name, seed) for name in names}
    else:
        noise = float(rng.choice([0.01, 0.04]))
        made = simulate_spectra(shifts, experiments=names, seed=seed, noise=noise)
    fault, nucleus, reach = (
        str(rng.choice(x)) for x in (FAULTS, ("N", "C"), ("one", "some", "all"))
    )
    amount = (
        rng.choice([-1, 1]) * rng.uniform(7, 14)
        if fault == "carrier"
        else rng.choice([0.5, 0.8, 1.25, 2])
    )
    possible = [name for name in names if nucleus == "N" or name != "hsqc"]
    count = {"one": 1, "some": (len(possible) + 1) // 2, "all": len(possible)}[reach]
    wrong = set(rng.choice(possible, count, replace=False).tolist())

    def loaded(wrong: set[str], numbered: bool) -> dict | str:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["PLANEOPS_CACHE"] = scratch + "/.cache"
            Path(scratch, "sequence.fasta").write_text(shifts.sequence.letters)
            for number, name in enumerate(names):
                stem, each = str(number) if numbered else name, made[name]
                if lists:
                    each = (
                        misprocessed_list(each, 1 + (nucleus == "C"), fault, amount)
                        if name in wrong
                        else each
                    )
                    columns = [0, 1, 3] if name == "hsqc" else range(4)
                    header = np.array(["H", "N", "C", "height"])[columns]
                    write_csv(Path(scratch, f"{stem}.csv"), header, each[:, columns].tolist())
                else:
                    k = (
                        [axis.nucleus[-1] for axis in each.axes].index(nucleus)
                        if name in wrong
                        else 0
                    )
                    each = misprocessed(each, k, fault, amount) if name in wrong else each
                    write_spectrum(each, Path(scratch, f"{stem}.ucsf"))
            try:
                data = planeops.load(scratch)
            except planeops.PlaneopsError as error:
                return str(error)
            return {
                "picked": sample_of(data).dataset.picked_spectra,
                "said": (*data.corrections, *data.warnings),
            }

    sound = loaded(set(), numbered=False)

    def judged(kind: str, found: dict | str) -> tuple[str, bool, str]:
        if isinstance(found, str) or isinstance(sound, str):
            return kind, False, f"{shifts.sequence.name} {names}: {found}"
        right = found["picked"].keys() == set(names) and (kind != "sound" or not found["said"])
        for name, picked in found["picked"].items() if right else ():
            ours, theirs = (np.sort(x.clear, axis=0) for x in (picked, sound["picked"][name]))
            rows = np.linspace(0.1, 0.9, 9)
            gaps = np.quantile(ours, rows, axis=0) - np.quantile(theirs, rows, axis=0)
            right &= np.median(np.abs(gaps - np.median(gaps, axis=0)), axis=0).max() < TOLERANCE
            right &= np.abs(np.median(gaps, axis=0)).max() < 5 * TOLERANCE
            faulty = name in wrong and kind not in ("sound", "numbered")
            right &= bool(picked.corrections) == faulty
        said = "".join(
            f"\n      {text[:150]}" for text in found["said"] if "by its peaks" not in text
        )
        return (
            kind,
            bool(right),
            f"{shifts.sequence.name} ({len(shifts.sequence)}) {names}, in {wrong}{said}",
        )

    return [
        judged("sound", sound),
        judged("numbered", loaded(set(), numbered=True)),
        judged(
            f"{nucleus} {fault}, {'all' if reach == 'all' else 'some'}",
            loaded(wrong, rng.random() < 0.3),
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--proteins", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--lists", action="store_true", help="peak lists in place of spectra")
    options = parser.parse_args()
    chosen = proteins(options.source, options.proteins, options.seed)
    seeds = range(1000 * options.seed, 1000 * options.seed + len(chosen))
    tried, right = Counter(), Counter()
    with ProcessPoolExecutor() as pool:
        for trials in pool.map(trial, chosen, seeds, [options.lists] * len(chosen)):
            for kind, passed, about in trials:
                tried[kind] += 1
                right[kind] += passed
                if not passed:
                    print(f"missed, {kind}: {about}")
    for kind in sorted(tried):
        print(f"{kind:<28}{right[kind]:4} of {tried[kind]}")


if __name__ == "__main__":
    main()
