"""Telling, by their peaks, the experiments that only look like a backbone experiment."""

import numpy as np
import scipy

from planeops.calibration.identity import Reader
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import SAME_AMIDE
from planeops.peaks.table import CLEAR, typical_height
from planeops.spectra.experiments import CATALOGUE, Experiment

# Round figures, far from both what the usable experiments give and what the others do.
SPLITTINGS = (0.02, 0.25), (0.12, 3.0), (0.15, 0.7)  # ppm of H, N and C' that a coupling can give
DOUBLETS = 0.6  # share of the strong peaks that have a twin at one distance
AMIDE_PROTONS = 6.3, 11.0  # ppm
ALIPHATIC_PROTONS = -0.5, 5.8
WATER_PPM = 4.55, 4.95
ON_AMIDES = 0.2  # share of the peaks whose third shift is an amide's
NEIGHBOURS = 1.3  # cross peaks an amide, from which both neighbours show
FEW_CROSS_PEAKS = 0.3  # an amide
TOCSY_PEAKS = 1.5  # aliphatic ones an amide; an HNHA has one
SAME_CARBON = 0.1  # ppm
SAME_SPLITTING = 0.15  # log ratio of two doublets' splittings


def splitting(picked: PickedSpectrum) -> str | None:
    """Why it is a measurement of couplings, if most peaks are doublets."""
    peaks = picked.peaks[picked.peaks.significance > CLEAR]
    peaks = peaks[~(np.abs(peaks.height) < typical_height(peaks) / 2)]
    size, carbonyl = np.nan_to_num(np.abs(peaks.height), nan=1), np.median(peaks.ppm[:, 2]) > 150
    same = np.r_[SAME_AMIDE, SAME_CARBON] / 2
    for k, (least, most) in enumerate(SPLITTINGS[: 2 + carbonyl]):
        reach = np.where(np.arange(3) == k, most, same)
        tree = scipy.spatial.KDTree(peaks.ppm / reach)
        a, b = tree.query_pairs(1, np.inf, output_type="ndarray").T
        gaps = np.abs(peaks.ppm[a, k] - peaks.ppm[b, k])
        gaps = gaps[(gaps > least) & (np.abs(np.log(size[a] / size[b])) < np.log(2))]
        alike = (np.abs(np.log(gaps[:, None] / gaps)) < SAME_SPLITTING).sum(axis=1).max(initial=0)
        if 2 * alike > DOUBLETS * len(peaks):
            return f"its peaks are doublets in {'HNC'[k]}, as in a measurement of couplings."
    return None


def shows_amides(picked: PickedSpectrum, named: Experiment | None) -> bool:
    """Whether its third axis has the amides' own nuclei, as that of an HNN or a NOESY does."""
    if picked.experiment.nucleus != "1H":
        return picked.experiment.nucleus == "15N"
    third = picked.strips.ppm[np.isfinite(picked.strips.ppm)]
    share = float(np.mean((third > AMIDE_PROTONS[0]) & (third < AMIDE_PROTONS[1])))
    return share > ON_AMIDES or (named is not None and named.name in ("noesy", "tocsy"))


def amide_experiment(
    picked: PickedSpectrum, named: Experiment | None
) -> tuple[Experiment | None, str | None, Experiment]:
    """For one that `shows_amides`: a rival or None, an objection or None, and the experiment."""
    if named and (named.nucleus == "15N" or named.name in ("noesy", "tocsy")):
        return None, None, named
    h, n, third = picked.peaks.ppm[picked.peaks.significance > CLEAR].T

    def each(peaks: np.ndarray) -> float:
        return float(peaks.sum() / len(picked.strips))

    if picked.experiment.nucleus == "15N":
        both = each(np.abs(third - n) > picked.peaks.width[2]) > NEIGHBOURS
        return None if both else CATALOGUE["hncn"], None, CATALOGUE["hnn"]
    amides = each((third > AMIDE_PROTONS[0]) & (np.abs(third - h) > picked.peaks.width[2]))
    off_water = (third < WATER_PPM[0]) | (third > WATER_PPM[1])
    aliphatic = each((third < ALIPHATIC_PROTONS[1]) & off_water)
    if min(amides, aliphatic) > FEW_CROSS_PEAKS:
        return None, None, CATALOGUE["noesy"]
    if aliphatic > TOCSY_PEAKS:
        return None, None, CATALOGUE["tocsy"]
    like = "an HNHA" if aliphatic > FEW_CROSS_PEAKS else "an H(NCA)NNH"
    return None, f"it has too few kinds of peak for a NOESY, and may be {like}.", picked.experiment


def of_other_residues(reader: Reader, best: Experiment) -> str | None:
    """Why it is none of ours, if its shifts suit their amides no better than they would any."""
    if reader.log_likelihood(best) > reader.shuffled().log_likelihood(best):
        return None
    return "its peaks are not those of each amide's own residue or the one before."
