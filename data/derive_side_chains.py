"""Derive `side_chains.csv`: `python data/derive_side_chains.py SOURCE_DATA_FOLDER`.

`planeops/protein/side_chains.py` describes the mixtures. Each is fitted, by expectation
maximisation, to the residues of its type whose aliphatic atoms are all deposited.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from planeops.data.derive import training_entries
from scipy.cluster.vq import kmeans2
from scipy.special import softmax
from scipy.stats import multivariate_t

from planeops.protein.sequence import AMINO_ACIDS
from planeops.protein.side_chains import TAILS, Mixture, atoms_of, groups

HERE = Path(__file__).parent
# Chosen on the likelihood of entries that were kept out of the fit, and on the benchmark.
RESIDUES_A_COMPONENT, MOST_COMPONENTS = 150, 24
POOLED = 1  # residues' worth of the type's overall variances in each component's
ROUNDS = 80
LEAST_SD = {"C": 0.08, "H": 0.012}  # ppm; coinciding protons are deposited as exactly equal
MISREFERENCED = 1.0  # ppm, of an entry's median carbon beyond CB
MISASSIGNED = 8  # deviations from the type's mean, beyond which a residue is left out


def deposited(source: Path) -> pd.DataFrame:
    shifts = pd.read_csv(source / "shifts/all_atoms.csv.xz", dtype={"id": str})
    shifts = shifts[shifts.id.isin(training_entries(source).query("set == 'refdb'").id)]
    gaps = shifts.ppm - shifts.groupby(["aa", "atom"]).ppm.transform("median")
    error = gaps[shifts.atom.str.match("C[GDE]")].groupby(shifts.id).median()
    return shifts[shifts.id.map(error).abs() < MISREFERENCED]


def residues(shifts: pd.DataFrame, aa: str) -> pd.DataFrame:
    """A row a residue, with each prochiral pair sorted."""
    table = shifts[shifts.aa == aa].pivot_table("ppm", ["id", "pos"], "atom")
    table = table[list(atoms_of(groups(aa)))].dropna()
    for group in groups(aa):
        table[list(group.atoms)] = np.sort(table[list(group.atoms)], axis=1)
    return table[((table - table.mean()).abs() < MISASSIGNED * table.std()).all(axis=1)]


def fitted(table: pd.DataFrame, components: int) -> Mixture:
    values, size = table.to_numpy(), table.shape[1]
    least = np.diag([LEAST_SD[atom[0]] ** 2 for atom in table])
    start = kmeans2(values / values.std(axis=0), components, minit="points", seed=0)[1]
    belief = np.eye(components)[start].T + 1e-3
    weights = belief
    for _ in range(ROUNDS):
        count, centre = belief.sum(axis=1), weights @ values / weights.sum(axis=1)[:, None]
        gaps = values - centre[:, None]
        scatter = (weights[..., None] * gaps).mT @ gaps + POOLED * np.diag(values.var(axis=0)) / 4
        scale = scatter / (count + POOLED)[:, None, None] + least
        fits = [
            multivariate_t(*each, TAILS).logpdf(values) for each in zip(centre, scale, strict=True)
        ]
        belief = softmax(np.log(count)[:, None] + fits, axis=0)
        weights = belief * (TAILS + size) / (TAILS + (gaps @ np.linalg.inv(scale) * gaps).sum(2))
    return Mixture(tuple(table), count / count.sum(), centre, scale)


def main(source: Path) -> None:
    shifts, rows = deposited(source), []
    for aa in AMINO_ACIDS:
        table = residues(shifts, aa)
        mixture = fitted(table, min(len(table) // RESIDUES_A_COMPONENT, MOST_COMPONENTS))
        for c, root in enumerate(np.linalg.cholesky(mixture.scale)):
            for k, atom in enumerate(mixture.atoms):
                cholesky = " ".join(f"{x + 0:g}" for x in root[k, : k + 1].round(3))
                share, centre = mixture.share[c].round(4), mixture.centre[c, k].round(3)
                rows.append((aa, c, share, atom, centre, cholesky))
    columns = ["aa", "component", "share", "atom", "centre", "cholesky"]
    pd.DataFrame(rows, columns=columns).to_csv(HERE / "side_chains.csv", index=False)
    print(f"{shifts.id.nunique()} entries")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
