"""Simulated peak lists of a protein with a known answer, and errors to plant in them."""

import numpy as np
from planted_shifts import simulated
from planted_spectra import amide, amides, is_at

import planeops
from planeops.spectra.experiments import CATALOGUE

LETTERS = "MSTAYKDLGEVRPFAITQSGWLKDEAHVNGKTLEVAGDSIRAFGQMTNEKLSYGAVDTIK"
SHIFTS = simulated(LETTERS)
FIVE = "hsqc", "hnco", "hncaco", "hncacb", "cbcaconh"
MIRRORED = lambda ppm: 2 * 43.0 - ppm  # noqa: E731


def peaks_of(name, shifts=SHIFTS):
    """Rows of H, N, any third shift, and height."""
    rng, rows = np.random.default_rng(list(name.encode())), []
    for n in amides(shifts):
        if name == "hsqc":
            rows.append((*amide(n, shifts), 1.0))
        for t in CATALOGUE[name].transfers:
            ppm = shifts.get(n + t.offset, t.atom)
            if ppm and (not t.glycine_only or shifts.sequence.aa(n + t.offset) == "G"):
                rows.append((*amide(n, shifts), ppm, t.height * rng.lognormal(0, 0.1)))
    rows = np.array(rows)
    rows[:, :-1] += rng.normal(size=rows[:, :-1].shape) * (0.002, 0.02, 0.03)[: rows.shape[1] - 1]
    return rows


def write_list(file, rows):
    header = "H,N,height" if rows.shape[1] == 3 else "H,N,C,height"
    np.savetxt(file, rows, "%.4f", ",", header=header, comments="")


def listed(folder, files=FIVE, settings="", shifts=SHIFTS, letters=None, **errors):
    """`files` gives experiments their file names. `errors` gives them a column and its change, or
    other rows altogether. `letters` is the sequence that is given, if not the true one.
    """
    (folder / "sequence.fasta").write_text(letters or shifts.sequence.letters)
    (folder / "planeops.toml").write_text(settings)
    for name in files:
        rows = peaks_of(name, shifts)
        if isinstance(errors.get(name), tuple):
            column, change = errors[name]
            rows[:, column] = change(rows[:, column])
        elif name in errors:
            rows = errors[name]
        write_list(folder / f"{files[name] if isinstance(files, dict) else name}.csv", rows)
    return planeops.load(folder)


def assert_right(data, within=(0.02, 0.2)):
    result = planeops.assign(data)
    sure = [r for r in result.residues.values() if r.probability >= 0.9]
    assert [r.number for r in sure if is_at(r.root, r.number, SHIFTS, within)] == amides(SHIFTS)
    return result
