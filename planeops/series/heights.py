"""Each known amide's height in every plane of a series whose peaks stay where they are."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.notes import some, warn
from planeops.peaks.cube import condense, condensed_like
from planeops.peaks.fitting import amide_protons
from planeops.peaks.model import Model
from planeops.peaks.parameters import Parameters
from planeops.peaks.table import PeakTable
from planeops.amides import WRITTEN
from planeops.spectra.noise import spread
from planeops.peaks.result import Fitted
from planeops.peaks.search import SIGNIFICANT, find_peaks
from planeops.series.known import Known
from planeops.series.matcher import NO_PEAK
from planeops.series.picks import Picks
from planeops.series.shared_fit import OVERLAPPING, SharedFit
from planeops.series.transfer import Transfer, transfer
from planeops.spectra.spectrum import Spectrum

LOOSE = 0.3  # line widths: how far a fitted peak may go, once all planes have their say
CLOSE = 0.7  # line widths: within which lines may stand in for each other
FINER = 0.3  # of the fitter's limit of resolution: that of the shared fit
PARTED = 0.15  # the largest relative error of a height that counts as one amide's own
MOVED = 0.15  # line widths: a plane that lies this far off loses 3% of its heights


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """One amide's peak in every plane, in the files' units.

    If it is not `parted` from others, the heights are their sum. `shared_with` names the known ones.
    """

    residue: int
    H: float
    N: float
    heights: Floats
    covariance: Floats = field(repr=False)
    probability: float  # that the peak is this residue's
    parted: bool
    shared_with: tuple[int, ...]

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())


def amplitudes(known: Known, spectra: list[Spectrum], names: list[str]) -> dict[int, Amplitudes]:
    """By residue, for those that have a peak. The spectra are stored by N and H, all alike."""
    protons = amide_protons(spectra[0], (1, 0))
    planes = [spectrum.read(slice(None), protons).T for spectrum in spectra]
    strongest = int(np.argmax([np.linalg.norm(plane - plane.mean()) for plane in planes]))
    model = find_peaks(condense(spectra[strongest], (1, 0), protons))
    if not len(picks := Picks.fitted(Fitted.of(model))):
        raise PlaneopsError(f"{names[strongest]}: no peaks stand out from the noise.")
    labels = known.found_in(picks, names[strongest])
    condensed = np.array([condensed_like(model.cube, plane) for plane in planes])
    fit = SharedFit(model, condensed, *_seeds(model, picks, known, labels)).levelled().improved()
    fit = fit.reshaped(strongest).improved().levelled()
    if moved := [names[k] for k in np.flatnonzero(np.linalg.norm(fit.drift(), axis=1) > MOVED)]:
        warn(
            f"The peaks of {some(moved)} lie off those of the other planes, so their heights are "
            "too low. Check the referencing, and whether the sample was heated."
        )
    groups = _groups(fit, strongest)
    heights, covariance = groups @ fit.heights, fit.covariance(groups)
    real = np.abs(heights[:, strongest]) > SIGNIFICANT * covariance[:, strongest, strongest] ** 0.5
    (lines,), unit = np.nonzero(real @ groups), model.cube.unit[0]
    group, ppm = groups.argmax(axis=0)[lines], model.cube.ppm(fit.peaks.position[lines])
    shares = heights[group, strongest] / groups.sum(axis=1)[group]
    refined = Picks.of(PeakTable.listed(ppm[:, :2], shares, None), shares, picks.window)
    refined = replace(refined, sd=0 * refined.sd, width=FINER * picks.width)
    labels = transfer(known.numbers.astype(float), known.ppm, refined, start=labels.moves)
    named, found = np.where(labels.peak == NO_PEAK, -1, group[labels.peak]), {}
    for amide, k in enumerate(named.tolist()):
        if k >= 0:
            number, (h, n, _) = int(known.numbers[amide]), ppm[labels.peak[amide]].tolist()
            others = tuple(x for x in known.numbers[named == k].tolist() if x != number)
            chance = min(float(labels.chances[amide, group == k].sum()), 1)
            sizes = heights[k] * unit, covariance[k] * unit**2
            alone = not others and groups[k].sum() == 1
            found[number] = Amplitudes(number, h, n, *sizes, chance, bool(alone), others)
    return found


def _seeds(
    model: Model, picks: Picks, known: Known, labels: Transfer
) -> tuple[Parameters, Floats, Floats]:
    """A line for each known amide, and the fitter's other peaks; and the priors of them all.

    In a crowd the fitter makes do with fewer and wider lines than there are amides. So a line starts
    at its known shifts, if those are good to a part of a line width, unless its peak is far off.
    """
    cube, found, peak = model.cube, labels.peak != NO_PEAK, labels.peak
    ppm = known.ppm + labels.moves.offset
    ppm += picks.folds(np.where(found[:, None], picks.ppm[peak], picks.ppm.mean(axis=0)) - ppm)
    gaps = (ppm - picks.ppm[peak]) / picks.width
    usual = np.hypot(spread(gaps[found].T.copy()), WRITTEN / picks.width)
    far = found * np.maximum(np.linalg.norm(gaps, axis=1) / CLOSE, 1)
    ppm = np.where(far[:, None] > 1, picks.ppm[peak] + gaps * picks.width / (1 + far[:, None]) ** 2, ppm)
    places = cube.points(np.c_[ppm, np.zeros(len(ppm))])
    kept = (found | (usual < LOOSE).all()) & model.inside(places)
    sd = np.where(far[:, None] > 1, LOOSE, np.minimum(usual, LOOSE))[kept]
    seeds, others = model.new_peaks(0 * sd[:, 0], places[kept], 1 + 0 * sd[:, 0]), model.peaks
    apart = np.linalg.norm((seeds.position[:, None] - others.position) / model.widths, axis=2)
    # Away from any crowd, the fitter's own line is as good as can be.
    between = np.linalg.norm((seeds.position[:, None] - seeds.position) / model.widths, axis=2)
    alone = ((between < OVERLAPPING).sum(axis=1) == 1) & (apart.min(axis=1) < CLOSE)
    seeds.value[alone], sd[alone] = others.value[apart.argmin(axis=1)[alone]], LOOSE
    taken = apart.min(axis=0) < CLOSE
    taken[np.setdiff1d(np.flatnonzero((apart[alone] < CLOSE).any(axis=0)), apart.argmin(axis=1)[alone])] = False
    peaks = seeds + others[~taken]
    sd = np.vstack([sd, np.full((len(peaks) - len(seeds), 2), LOOSE)])
    return peaks, peaks.position[:, :2].copy(), sd * model.widths[:2]


def _groups(fit: SharedFit, plane: int) -> Floats:
    """(group, line): 1 for its members. A line whose height is unsure joins the nearest."""
    places = fit.peaks.position / fit.model.widths
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + np.diag(np.full(len(places), np.inf))
    group = np.arange(len(places))
    while True:
        groups = 1.0 * (np.unique(group)[:, None] == group)
        sd = np.sqrt(fit.covariance(groups)[:, plane, plane])
        unsure = (sd > PARTED * np.abs(groups @ fit.heights[:, plane])) @ groups > 0
        open_ = np.where(group[:, None] == group, np.inf, gaps)
        joining = unsure & (open_.min(axis=1) < CLOSE)
        if not joining.any():
            return groups
        links = joining[:, None] & (open_ == open_.min(axis=1, keepdims=True))
        group = connected_components(links | (group[:, None] == group), directed=False)[1]
