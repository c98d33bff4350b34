"""Secondary shifts, and the chemical shift index of Wishart and Sykes (1994).

The index is taken against neighbour-corrected random coil, in place of their fixed table.
"""

import re

import numpy as np
from numpy.typing import NDArray

from planeops.protein.coil import ATOMS, random_coil
from planeops.protein.shifts import ShiftList

# The secondary shift beyond which an atom votes, signed as in a helix.
HELICAL_PPM = {"CA": 0.7, "CB": -0.7, "C": 0.5, "HA": -0.1}
SHORTEST = {"H": 4, "E": 3}  # residues in a helix and in a strand
OXIDISED_CB = 35.0  # ppm


def secondary_shifts(shifts: ShiftList) -> dict[str, NDArray[np.float64]]:
    """Observed less random coil, along the sequence, for each atom of the index that is listed."""
    observed = shifts.array(ATOMS)
    gaps = observed - random_coil(shifts.sequence)
    # The table is for reduced cysteine, and says nothing of an unknown residue.
    types = np.array(list(shifts.sequence.letters))
    gaps[(types == "X") | (types == "C") & (observed[:, ATOMS.index("CB")] > OXIDISED_CB)] = np.nan
    columns = {atom: gaps[:, ATOMS.index(atom)] for atom in HELICAL_PPM}
    return {atom: column for atom, column in columns.items() if np.isfinite(column).any()}


def shift_index(shifts: ShiftList) -> NDArray[np.float64]:
    """The consensus of each residue's atoms: 1 helix, -1 strand, 0 neither, NaN no shifts."""
    votes = np.zeros((2, len(shifts.sequence)))
    for atom, gaps in secondary_shifts(shifts).items():
        vote = np.clip(np.trunc(np.nan_to_num(gaps) / HELICAL_PPM[atom]), -1, 1)
        # A helix hardly moves CB, which so votes for strands alone.
        abstains = (atom == "CB") & (vote >= 0)
        votes += np.where(abstains, 0, [vote, np.isfinite(gaps)])
    total, voters = votes
    return np.where(voters > 0, np.sign(total) * (np.abs(total) >= voters / 2), np.nan)


def secondary_structure(shifts: ShiftList) -> str:
    """A letter a residue: H in a run of helical indices, E in a strand's, and C elsewhere."""
    votes = "".join({1: "H", -1: "E"}.get(index, "C") for index in shift_index(shifts).tolist())
    runs = re.findall("H+|E+|C+", votes)
    return "".join(run if len(run) >= SHORTEST.get(run[0], 0) else "C" * len(run) for run in runs)
