"""A small simulated protein with its side chains, as spectra or as peak lists."""

import numpy as np
from planted_shifts import simulated

import planeops
from planeops.files import write_csv
from planeops.protein.side_chains import groups, of_groups
from planeops.simulation import Recipe
from planeops.simulation.example import with_side_chains
from planeops.simulation.sample import groups_of, peaks_of
from planeops.spectra.experiments import CATALOGUE

LETTERS = "MSTAYKDLGEVRPFAITQSGWLKDEAHVNIDRLEKG"
SHIFTS = with_side_chains(simulated(LETTERS))
BACKBONE = "hsqc", "hnco", "hncacb", "cbcaconh"
RELAYED = "cconh", "hcconh", "hbhaconh"
TOLERANCE = {"C": 0.5, "H": 0.05}


def recorded(folder, experiments=BACKBONE + RELAYED, **recipe):
    points = {"H": 160, "N": 48, "C": 128}
    return planeops.simulate(SHIFTS, folder, experiments=experiments, points=points, **recipe)


def listed(folder, experiments=BACKBONE + RELAYED, edit=None, shifts=SHIFTS, **recipe):
    """`edit` changes an experiment's rows of H, N, third shift and height, given its name."""
    rng, recipe = np.random.default_rng(0), Recipe(**recipe)
    amides = groups_of(shifts, recipe, rng)
    (folder / "sequence.fasta").write_text(f">planted\n{shifts.sequence.letters}\n")
    for name in experiments:
        row = CATALOGUE[name]
        peaks = (
            (g.h, g.n, *peak)
            for g in amides
            for peak in (
                _merged(peaks_of(g, row, recipe), row) if row.nucleus else [(0, g.strength)]
            )
        )
        rows = np.array(list(peaks))
        rows += rng.normal(
            0, [0.001, 0.01, 0.004 if row.nucleus == "1H" else 0.03, 0.01], rows.shape
        )
        rows = edit(name, rows) if edit else rows
        header = ["H", "N", "H2" if row.nucleus == "1H" else "C", "height"][: rows.shape[1]]
        columns = [k for k in range(len(header)) if row.nucleus or k != 2]
        write_csv(folder / f"{name}.csv", [header[k] for k in columns], rows[:, columns].tolist())
    return folder


def _merged(peaks, experiment):
    """Lines that no one would pick apart."""
    merged, same = [], 0.04 if experiment.nucleus == "1H" else 0.3
    for ppm, height in sorted(peaks):
        if merged and ppm - merged[-1][0] < same and height * merged[-1][1] > 0:
            last, other = merged.pop()
            ppm, height = (ppm * height + last * other) / (height + other), height + other
        merged.append((ppm, height))
    return merged


def judged(found, shifts=SHIFTS):
    """The sure aliphatic shifts beyond CA and CB that are right, and those that are wrong."""
    right, wrong = [], []
    for shift in found:
        own = of_groups(shifts, shift.residue)
        for group in groups(shifts.sequence.aa(shift.residue)):
            if shift.atom in group.atoms and shift.atom not in "CA CB" and shift.probability >= 0.9:
                gap = min(abs(own[atom] - shift.ppm) for atom in group.atoms)
                (right if gap < TOLERANCE[shift.atom[0]] else wrong).append(shift)
    return right, wrong


def reachable(element="", shifts=SHIFTS):
    """How many such shifts the next residue's amide can show."""
    residues = (
        n
        for n in shifts.sequence.numbers
        if (n + 1, "H") in shifts.ppm and shifts.sequence.aa(n + 1) != "P"
    )
    atoms = (atom for n in residues for atom in of_groups(shifts, n))
    return sum(atom.startswith(element) and atom not in "CA CB" for atom in atoms)
