"""Each known amide's height in every plane of a series whose peaks stay where they are."""

from dataclasses import dataclass, field, replace

import numpy as np

from planeops.amides import WRITTEN
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.notes import some, warn
from planeops.peaks.cube import Cube, condense, condensed_like
from planeops.peaks.fitting import amide_protons
from planeops.peaks.lines import DECAY
from planeops.peaks.model import Model
from planeops.peaks.parameters import columns
from planeops.peaks.result import Fitted
from planeops.peaks.search import SIGNIFICANT, find_peaks
from planeops.peaks.table import PeakTable
from planeops.protein.sequence import Sequence
from planeops.series.known import Known, label
from planeops.series.matcher import NO_PEAK
from planeops.series.picks import Picks
from planeops.series.shared_fit import CLOSE, SharedFit
from planeops.series.transfer import Transfer, transfer
from planeops.spectra.noise import spread
from planeops.spectra.spectrum import Spectrum
from planeops.workers import Progress, silent

LOOSE = 0.3  # line widths: how far a fitted peak may go, once all planes have their say
STEPS = 20  # of the shared fit; the baselines are taken off before, halfway and after
FINER = 0.3  # of the fitter's limit of resolution: that of the shared fit
PARTED = 0.15  # the largest relative error of a height that is surely one amide's own
THERE = 2.0  # errors of its height: a line beside others that is lower may be nothing
MOVED = 0.15  # line widths: a plane that lies this far off loses some 3% of its heights
FITTING = "Fitting the planes"


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """One amide's peak in every plane, in the files' units.

    If it is not `parted` from other peaks, its heights are partly theirs, and the errors say so.
    `shared_with` names those that are known amides.
    """

    residue: int
    H: float
    N: float
    heights: Floats
    covariance: Floats = field(repr=False)
    probability: float  # that the peak is this residue's
    parted: bool = True
    shared_with: tuple[int, ...] = ()

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    def remark(self, sequence: Sequence) -> str:
        others = " and ".join(label(sequence, n) for n in self.shared_with)
        return "" if self.parted else f"cannot be parted from {others or 'an unassigned peak'}"


def amplitudes(
    known: Known, spectra: list[Spectrum], names: list[str], progress: Progress = silent
) -> dict[int, Amplitudes]:
    """By residue, for those that have a peak. The spectra are stored by N and H, all alike."""
    progress(FITTING, 0)
    protons = amide_protons(spectra[0], (1, 0))
    planes = [spectrum.read(slice(None), protons).T for spectrum in spectra]
    if blank := [name for name, plane in zip(names, planes, strict=True) if not np.ptp(plane)]:
        raise PlaneopsError(f"{some(blank)} holds neither peaks nor noise. Leave it out.")
    strongest = int(np.argmax([plane.std() for plane in planes]))
    model = find_peaks(condense(spectra[strongest], (1, 0), protons))
    if not len(picks := Picks.fitted(Fitted.of(model))):
        raise PlaneopsError(f"{names[strongest]}: no peaks stand out from the noise.")
    labels = known.found_in(picks, names[strongest])
    condensed = np.array([condensed_like(model.cube, plane) for plane in planes])
    terms, sd = _seeds(model, picks, known, labels)
    fit = SharedFit(condensed, np.ones(len(planes)), model.lines[:2], terms, terms, sd)
    for step in range(STEPS):
        progress(FITTING, (1 + 2 * step / STEPS) / 3)
        fit = fit.improved() if step % (STEPS // 2) else fit.levelled().improved()
    fit = fit.levelled()
    if moved := [names[k] for k in np.flatnonzero(np.linalg.norm(fit.drift(), axis=1) > MOVED)]:
        warn(
            f"The peaks of {some(moved)} lie off those of the other planes, so their heights are "
            "too low. Check the referencing, and whether the sample was heated."
        )
    return _labelled(fit, strongest, model.cube, picks, known, labels)


def _seeds(model: Model, picks: Picks, known: Known, labels: Transfer) -> tuple[Floats, Floats]:
    """The terms of a line for each known amide and for the fitter's other peaks; and their errors.

    In a crowd the fitter makes do with fewer and wider lines than there are amides. So a line
    starts at its known shifts, unless its peak is far from those. An amide that was given no peak
    gets a line too, if the shifts are good to a part of a line width.
    """
    found, peaks = labels.peak != NO_PEAK, picks.ppm[labels.peak]
    ppm = known.ppm + labels.moves.offset
    ppm += picks.folds(np.where(found[:, None], peaks, np.mean(picks.window or 0)) - ppm)
    gaps = (ppm - peaks) / picks.width
    usual = np.hypot(spread(gaps[found].T.copy()), WRITTEN / picks.width)
    lengths = np.linalg.norm(gaps, axis=1, keepdims=True) + 1e-9
    far = found[:, None] & (lengths > CLOSE)
    ppm = np.where(far, peaks + LOOSE / 2 * picks.width * gaps / lengths, ppm)
    places, widths = model.cube.points(np.c_[ppm, np.zeros(len(ppm))]), model.widths[:2]
    kept = (found | (usual < LOOSE).all()) & model.inside(places)
    places, sd = places[kept, :2], np.where(far, LOOSE, np.minimum(usual, LOOSE))[kept]
    others = model.peaks.position[:, :2]
    apart = np.linalg.norm((places[:, None] - others) / widths, axis=2)
    others = np.delete(others, apart.argmin(axis=1)[apart.min(axis=1) < 1], axis=0)
    places, sd = np.vstack([places, others]), np.vstack([sd, 0 * others + LOOSE])
    decays, variety = (0 * sd + x[columns(DECAY)][:2] for x in (model.usual, model.prior_sd))
    return np.c_[places, decays], np.c_[sd * widths, variety]


def _labelled(
    fit: SharedFit, plane: int, cube: Cube, picks: Picks, known: Known, labels: Transfer
) -> dict[int, Amplitudes]:
    """The known amides are matched again, to the lines as they now lie."""
    sizes, sd = np.abs(fit.heights[:, plane]), np.sqrt(fit.covariance[:, plane, plane])
    (lines,) = np.nonzero((sizes > SIGNIFICANT * sd.min()) & (sizes > THERE * sd))
    ppm, heights = cube.ppm(fit.terms[lines, :3])[:, :2], fit.heights[lines, plane]
    refined = Picks.of(PeakTable.listed(ppm, heights, None), heights, picks.window)
    refined = replace(refined, sd=0 * refined.sd, width=FINER * picks.width)
    labels = transfer(known.numbers.astype(float), known.ppm, refined, start=labels.moves)
    (amides,), unit, found = np.nonzero(labels.peak != NO_PEAK), cube.unit[0], {}
    numbers, own = known.numbers[amides].tolist(), lines[labels.peak[amides]]
    unsure = sd > PARTED * sizes
    mixed = (fit.gaps < CLOSE) & unsure[:, None] | np.eye(len(sd), dtype=bool)
    for amide, number, line in zip(amides.tolist(), numbers, own.tolist(), strict=True):
        others = tuple(
            n for n, k in zip(numbers, own, strict=True) if mixed[line, k] and n != number
        )
        parted = not others and int(mixed[line].sum()) == 1
        size = fit.heights[line] * unit, fit.covariance[line] * unit**2
        (h, n), chance = ppm[labels.peak[amide]].tolist(), float(labels.probability[amide])
        found[number] = Amplitudes(number, h, n, *size, chance, parted, others)
    return found
