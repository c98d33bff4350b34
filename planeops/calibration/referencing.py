"""What the pooled peaks say of the sample: its carbon reference, glycine's sign, its folding."""

from collections.abc import Iterable, Mapping
from functools import cache
from math import hypot

import numpy as np
import scipy

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import SAME_AMIDE
from planeops.peaks.table import CLEAR
from planeops.project.settings import Settings
from planeops.project.settings_file import FILE_NAME
from planeops.protein.expected import Expected
from planeops.protein.referencing import ANY_STRUCTURE

REFERENCE_ERRORS = np.arange(-6, 6.01, 0.05)  # ppm, tried in turn
GLYCINE_CORE = 43.8, 47.2  # ppm: glycine's CA, with few CB among them
# The middle half of a disordered protein's amide protons spans about 0.2 ppm, a folded one's 0.7.
DISORDERED_SPREAD = 0.4
# ppm. Smaller errors cannot be told from secondary structure, so shifts are left as recorded.
WORTH_CORRECTING = 0.9
FEW_RESIDUES = 5.0  # ppm, over the root of their number: what a short chain's own shifts can fake
CARBONYL_DISSENT = 1.5  # ppm, between its error and that of CA and CB
ALIPHATIC, CARBONYL = "CA/CB", "C'"
CARBONS = {ALIPHATIC: {"CA", "CB"}, CARBONYL: {"C"}}  # that share a reference
# The rest were chosen on the benchmark.
CLUTTER = 5e-3  # density of a peak that is no backbone carbon's
OPPOSED = 0.1  # weight of a peak whose sign is not its atom's
AS_STRONG = 0.65  # share of a peak's height, from which another is as strong
NH2_CORNER = 7.7, 116.0  # ppm of H and N

Spectra = Mapping[str, PickedSpectrum]


def pooled_errors(spectra: Spectra, expected: Expected) -> dict[str, float]:
    """By CARBONS, before anything is assigned. Structure moves these too."""
    families = {name: _showing(spectra, atoms) for name, atoms in CARBONS.items()}
    return {k: reference_error(each.values(), expected) for k, each in families.items() if each}


def shows_cb(spectra: Spectra) -> bool:
    """Structure moves CA and CB apart, and a wrong reference moves them alike."""
    return all(_showing(spectra, {atom}) for atom in CARBONS[ALIPHATIC])


def worth_adding(
    errors: Mapping[str, float], spectra: Spectra, residues: int, structure_known: bool
) -> dict[str, float]:
    """By CARBONS. C' has the reference of CA and CB, unless it is clearly off by another amount."""
    chance, told = FEW_RESIDUES / residues**0.5, shows_cb(spectra)

    def beyond(error: float, doubt: float, otherwise: float) -> float:
        return -error if abs(error + otherwise) > hypot(doubt, chance) else otherwise

    aliphatic = beyond(errors.get(ALIPHATIC, 0), WORTH_CORRECTING if told else ANY_STRUCTURE, 0)
    dissent = CARBONYL_DISSENT if told and structure_known else ANY_STRUCTURE
    error = errors.get(CARBONYL, -aliphatic)
    alike = told and abs(error - errors.get(ALIPHATIC, 0)) < dissent
    carbonyl = aliphatic if alike else beyond(error, dissent, aliphatic)
    found = {ALIPHATIC: aliphatic, CARBONYL: carbonyl}
    return {k: ppm for k, ppm in found.items() if ppm and _showing(spectra, CARBONS[k])}


def in_words(offsets: Mapping[str, float]) -> tuple[str, ...]:
    added = " and ".join(f"{ppm:+.2f} ppm is added to {atoms}" for atoms, ppm in offsets.items())
    text = f"The carbon reference is corrected: {added}."
    return (f"{text} `carbon_correction` in {FILE_NAME} overrules that.",) if added else ()


def moved(spectra: Spectra, ppm: Mapping[str, float], settings: Settings) -> Spectra:
    """With this much added to each of CARBONS; and with glycine's sign, which that may change."""
    done = dict(spectra)
    for family, atoms in CARBONS.items():
        for name, picked in _showing(spectra, atoms).items():
            done[name] = picked = picked.moved((0, 0, ppm[family]))
            if any(transfer.atom == "CA" for transfer in picked.experiment.transfers):
                sign = settings.of(name).glycine_sign or glycine_sign(picked)
                done[name] = picked.calibrated(glycine_sign=sign)
    return done


def _showing(spectra: Spectra, atoms: set[str]) -> Spectra:
    return {name: picked for name, picked in spectra.items() if picked.experiment.atoms & atoms}


def reference_error(picked_spectra: Iterable[PickedSpectrum], expected: Expected) -> float:
    """By how much carbon shifts read too high: the offset at which the sequence explains them.

    A mean would be pulled by side chains and by whichever residues happen to be missing.
    """
    likelihood = _likelihood(picked_spectra, expected)
    return float(REFERENCE_ERRORS[likelihood.argmax()]) if likelihood.any() else 0.0


def is_disordered(protons: Floats) -> bool:
    return bool(np.ptp(np.quantile(protons, [0.25, 0.75])) < DISORDERED_SPREAD)


def carbons_are_coil(spectra: Spectra, coil: Expected, folded: Expected) -> bool:
    """Helices also keep amide protons close together, so the carbons must agree."""
    aliphatic = _showing(spectra, CARBONS[ALIPHATIC]).values()
    return bool(_likelihood(aliphatic, coil).max() >= _likelihood(aliphatic, folded).max())


def _likelihood(picked_spectra: Iterable[PickedSpectrum], expected: Expected) -> Floats:
    """The log likelihood of all clear peaks' carbon shifts, for each of REFERENCE_ERRORS."""
    likelihood, pooled = np.zeros(len(REFERENCE_ERRORS)), cache(expected.pooled)
    for picked in picked_spectra:
        peaks = picked.peaks[picked.peaks.significance > CLEAR]
        shifts = peaks.ppm[:, 2, None] - REFERENCE_ERRORS
        density = np.full(shifts.shape, CLUTTER)
        for atom in sorted({t.atom for t in picked.experiment.transfers if not t.glycine_only}):
            opposed = picked.experiment.signed & ((peaks.height < 0) != (atom == "CB"))
            weight = np.where(opposed & np.isfinite(peaks.height), OPPOSED, 1.0)
            density += weight[:, None] * pooled(atom)(shifts)
        likelihood += np.log(density).sum(axis=0)
    return likelihood


def glycine_sign(picked: PickedSpectrum) -> int:
    """By the amides whose only strong peak lies where glycine's CA does."""
    peaks = picked.peaks[picked.peaks.significance > CLEAR]
    size, shift = np.abs(peaks.height), peaks.ppm[:, 2]
    tree = scipy.spatial.KDTree(peaks.ppm[:, :2] / (2 * SAME_AMIDE))
    a, b = tree.query_pairs(1, np.inf, output_type="ndarray").T
    alone = np.isfinite(size)
    alone[a[size[b] > AS_STRONG * size[a]]] = alone[b[size[a] > AS_STRONG * size[b]]] = False
    glycines = alone & (shift > GLYCINE_CORE[0]) & (shift < GLYCINE_CORE[1])
    vote = np.nansum(np.sign(peaks.height[glycines]))
    return int(np.sign(vote)) or picked.experiment.glycine_sign


def backbone_protons(picked: PickedSpectrum) -> Floats:
    """The proton shifts of clear peaks, less the corner where the NH2 groups lie."""
    h, n = picked.clear[:, :2].T
    return h[(h > NH2_CORNER[0]) | (n > NH2_CORNER[1])] if (h > NH2_CORNER[0]).any() else h
