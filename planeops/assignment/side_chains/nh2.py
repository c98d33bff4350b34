"""Name the NH2 groups of Asn and Gln by the carbons that they show.

A sequence that reaches the residue before an amide takes an NH2's own side chain for it: CB and CA
of Asn, or CG and CB of Gln. For a proton r and a residue k, over those carbons a in each spectrum,

    L(r, k) = product of  MISSED + (1 - MISSED) sum over peaks p of near(r, p) p(ppm | a) / CHANCE

A naming gives k two protons with one nitrogen shift. Its weight is their two L, times the odds of
their lying so. Its probability is its share among all namings that want k or either proton.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from planeops.arrays import Floats
from planeops.assignment.side_chains.shifts import WORTH_NAMING, SideChainShift
from planeops.calibration.dataset import Dataset
from planeops.calibration.picked import PickedSpectrum
from planeops.densities import student_t
from planeops.protein.shifts import ShiftList
from planeops.protein.side_chains import NH2_PROTONS, of_groups, statistics
from planeops.systems.side_chain_amides import LEAST_SPLIT, nh2_protons

# The downfield proton, the upfield one, the nitrogen; and the carbons, nearest first.
ATOMS = {"N": (*NH2_PROTONS["N"], "ND2"), "Q": (*NH2_PROTONS["Q"], "NE2")}
CARBONS = {"N": ("CB", "CA"), "Q": ("CG", "CB")}
# Triple-resonance delays suppress an NH2, so it often shows as its NHD form, which lies upfield.
FORMS = np.array([[0.0, 0.0], [0.0, -0.6]])  # ppm of H and N
# The rest are round figures from the benchmark's real peak lists.
NEAR = np.array([0.012, 0.15])  # ppm of H and N between a proton and its peaks
MISSED = 0.3
CHANCE = 0.1  # per ppm: the density of a peak that is some other group's
PAIR_N_SD, ANY_N = 0.04, 0.2  # ppm between a pair's nitrogens; and the density of that by chance
UNNAMED = 50.0  # the weight of none of the namings


def name_nh2(
    data: Dataset, shifts: ShiftList, sure: Mapping[int, float]
) -> Iterator[SideChainShift]:
    """`shifts` has the amides and the aliphatic carbons; `sure` each amide's probability."""
    sequence, backbone = shifts.sequence, shifts.array(("H", "N"))
    residues = [number for number in sequence.numbers if sequence.aa(number) in ATOMS]
    protons = nh2_protons(data.reference, backbone[np.isfinite(backbone).all(axis=1)])
    (h, n), carbons = protons.T, [_carbons(shifts, residue) for residue in residues]
    low, high = np.nonzero((h - h[:, None] > LEAST_SPLIT) & (abs(n - n[:, None]) < 6 * PAIR_N_SD))
    if not residues or not len(low):
        return
    fit = np.ones((len(residues), len(protons)))
    for picked in data.picked_spectra.values():
        fit *= _fit(picked, protons, carbons)
    weight = fit[:, low] * fit[:, high] * student_t(n[low] - n[high], PAIR_N_SD, 4) / ANY_N
    pairs = np.column_stack([high, low])
    clash = (pairs[:, None, :, None] == pairs[:, None]).any(axis=(2, 3))
    rivals = weight.sum(axis=1, keepdims=True) + (weight.sum(axis=0) - weight) @ clash
    for residue, chances in zip(residues, weight / (UNNAMED + rivals), strict=True):
        chance = float(chances.max()) * max(sure.get(residue, 0), sure.get(residue + 1, 0))
        if chance >= WORTH_NAMING:
            pair = pairs[chances.argmax()]
            named = zip(ATOMS[sequence.aa(residue)], [*h[pair], n[pair].mean()], strict=True)
            yield from (SideChainShift(residue, atom, float(ppm), chance) for atom, ppm in named)


def _carbons(shifts: ShiftList, residue: int) -> Mapping[str, tuple[float, float]]:
    """Mean and deviation, by the atom that a pulse sequence takes each for."""
    aa, known = shifts.sequence.aa(residue), of_groups(shifts, residue)
    prior = statistics(aa).given(known)
    pairs = zip(("CA", "CB"), CARBONS[aa], strict=True)
    return {acts_as: (prior.mean(atom), prior.sd(atom)) for acts_as, atom in pairs}


def _fit(
    picked: PickedSpectrum, protons: Floats, carbons: list[Mapping[str, tuple[float, float]]]
) -> Floats:
    """(residue, proton): one spectrum's factor of L."""
    experiment = picked.experiment
    shown = {t.atom for t in experiment.transfers + experiment.relayed if t.offset < 0}
    fit = np.ones((len(carbons), len(protons)))
    for atom in shown & {"CA", "CB"}:
        gaps = (picked.gaps(protons + form)[0] / NEAR for form in FORMS)
        near = np.max([np.exp(-(each**2).sum(axis=2) / 2) for each in gaps], axis=0)
        mean, sd = np.array([each[atom] for each in carbons]).T[..., None]
        density = student_t(picked.peaks.ppm[:, 2] - mean, sd, 4)
        fit *= MISSED + (1 - MISSED) * density @ near.T / CHANCE
    return fit / MISSED ** len(shown & {"CA", "CB"})
