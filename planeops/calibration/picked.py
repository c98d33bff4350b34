"""One experiment: its peaks, and the spectrum and fit that they came from, if any."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planeops import cache
from planeops.arrays import Floats, Indices, ranges
from planeops.calibration.corrections import Correction
from planeops.calibration.strips import Strips
from planeops.errors import PlaneopsError
from planeops.peaks.fitting import fit_amides
from planeops.peaks.residual import Residual
from planeops.peaks.table import CLEAR, PeakTable
from planeops.planes.opening import axis_order, measured_noise
from planeops.planes.source import Calibration, Source
from planeops.project.entry import Entry
from planeops.project.settings import SpectrumSettings
from planeops.spectra.experiments import CATALOGUE, Experiment
from planeops.spectra.spectrum import Spectrum

FEWEST_PEAKS = 3  # clear ones


class Pairs(NamedTuple):
    """Amides and the peaks near them, sorted by both."""

    amide: Indices
    peak: Indices
    gaps: Floats  # (pair, 2): ppm of H and N, from the amide to the peak
    signs: Floats  # that aliasing gives


@dataclass(frozen=True, eq=False)
class PickedSpectrum:
    """`recorded` and `residual` are on the file's corrected scale; `peaks` on the shared."""

    entry: Entry
    experiment: Experiment
    recorded: PeakTable
    source: Source | None = None
    residual: Residual | None = None
    calibration: Calibration = Calibration()  # noqa: RUF009
    corrections: tuple[tuple[int, Correction], ...] = ()  # that were made, by axis
    listed_window: tuple[float, float] | None = None  # of a list's nitrogen, if it aliases
    # How far its amides lie from the other spectra's, if they have moved; in units of SAME_AMIDE.
    displaced: float = 0.0
    foreign: bool = False  # whether they cannot be recognised at all

    @cached_property
    def peaks(self) -> PeakTable:
        ppm, height = self.recorded.ppm, self.recorded.height
        offset, sign = self.calibration.offset, self.calibration.sign
        return replace(self.recorded, ppm=ppm + offset, height=height * sign)

    @property
    def clear(self) -> Floats:
        """The positions of the peaks that are beyond doubt."""
        return self.peaks.ppm[self.peaks.significance > CLEAR]

    @cached_property
    def strips(self) -> Strips:
        return Strips.of(self.peaks)

    def corrected(self, k: int, correction: Correction) -> "PickedSpectrum":
        """With the nitrogen axis (1) or the third (2) corrected. Nothing is fitted again."""
        peaks, scale = self.recorded, np.where(np.arange(3) == k, correction.scale, 1)
        ppm = np.where(np.arange(3) == k, correction.applied(peaks.ppm), peaks.ppm)
        if self.source and self.residual:
            peaks = replace(peaks, sd=peaks.sd * scale, width=peaks.width * scale)
            spectrum = correction.on_spectrum(self.source.spectrum, self.source.order[k])
            source = replace(self.source, spectrum=spectrum)
            residual = correction.on_residual(self.residual, k)
            self = replace(self, source=source, residual=residual)
        else:
            peaks = peaks.listed_at(ppm, self.experiment.nucleus)
        corrections = *self.corrections, (k, correction)
        return replace(self, recorded=replace(peaks, ppm=ppm), corrections=corrections)

    def in_file(self, ppm: Floats) -> Floats:
        """Where the user's own file has the peak of these shifts: H, N and any third."""
        ppm = np.array([self.aliased(x, k) if k else x for k, x in enumerate(ppm)])
        ppm -= self.calibration.offset[: len(ppm)]
        for k, correction in self.corrections:
            ppm[k] = correction.undone(ppm[k])
        return ppm

    def calibrated(self, **changes: object) -> "PickedSpectrum":
        return replace(self, calibration=replace(self.calibration, **changes))  # type: ignore[arg-type]

    def of(self, experiment: Experiment) -> "PickedSpectrum":
        source = self.source and replace(self.source, experiment=experiment)
        return replace(self, experiment=experiment, source=source)

    def moved(self, offset: Floats | tuple[float, float, float]) -> "PickedSpectrum":
        return self.calibrated(offset=tuple(np.add(self.calibration.offset, offset).tolist()))

    def window(self, axis: int) -> tuple[float, float]:
        """The limits of an axis on the shared scale; endless where a list does not tell."""
        if self.residual:
            low, high = self.residual.cube.axes[axis].limits
        else:
            low, high = (self.listed_window if axis == 1 else None) or (-np.inf, np.inf)
        return low + self.calibration.offset[axis], high + self.calibration.offset[axis]

    def points(self, amides: Floats) -> Floats:
        """Where rows of H and N, on the shared scale, lie in the residual."""
        assert self.residual
        ppm = np.column_stack([amides[:, 0], self.aliased(amides[:, 1]), np.zeros(len(amides))])
        return self.residual.cube.points(ppm - self.calibration.offset)[:, :2]

    def aliased(self, ppm: Floats, axis: int = 1) -> Floats:
        """Where shifts appear on an indirect axis, once aliased into its window."""
        low, high = self.window(axis)
        if np.isinf(low) or (axis == 1 and not self.calibration.aliased_sign):
            return ppm
        return low + (ppm - low) % (high - low)

    def gaps(self, amides: Floats) -> tuple[Floats, Floats]:
        """(amide, peak, 2): from each amide's H and N to each peak; and the sign aliasing gives."""
        return self._unaliased((self.peaks.ppm[:, :2] - amides[:, None]).astype(np.float32))

    def pairs(self, amides: Floats, reach: Floats) -> Pairs:
        """As `gaps`, but only where a peak lies within `reach` of an amide, in H and N."""
        ppm, order = self.peaks.ppm[:, :2], np.argsort(self.peaks.ppm[:, 0])
        low, high = np.searchsorted(ppm[order, 0], amides[:, 0] + [[-reach[0]], [reach[0]]])
        amide, peak = np.arange(len(amides)).repeat(high - low), order[ranges(low, high)]
        gaps, signs = self._unaliased(ppm[peak] - amides[amide])
        near = np.flatnonzero(np.abs(gaps[:, 1]) < reach[1])
        near = near[np.lexsort((peak[near], amide[near]))]
        return Pairs(amide[near], peak[near], gaps[near], signs[near])

    def covered(self, amides: Floats, reach: Floats) -> NDArray[np.bool_]:
        """(peak,): whether it lies within `reach` of any of the amides."""
        return np.bincount(self.pairs(amides, reach).peak, minlength=len(self.peaks)) > 0

    def _unaliased(self, gaps: Floats) -> tuple[Floats, Floats]:
        signs = np.ones(gaps.shape[:-1], gaps.dtype)
        if np.isfinite(self.window(1)[0]) and self.calibration.aliased_sign:
            folds = np.rint(gaps[..., 1] / np.ptp(self.window(1)))
            gaps[..., 1] -= folds * np.ptp(self.window(1))
            signs[np.abs(folds) == 1] = self.calibration.aliased_sign
        return gaps, signs


def pick(entry: Entry, settings: SpectrumSettings) -> PickedSpectrum:
    """Fit a spectrum's peaks, or take a list's. Its experiment is only provisional."""
    experiment = provisional_experiment(entry)
    if isinstance(spectrum := entry.content, PeakTable):
        picked = PickedSpectrum(entry, experiment, spectrum)
    else:
        opened = partial(open_source, spectrum, experiment, settings)
        source = cache.kept(_opening(spectrum, settings), opened, [spectrum, experiment])
        fitted = fit_amides(spectrum, source.order)
        picked = PickedSpectrum(entry, experiment, fitted.peaks, source, fitted.residual)
    if len(picked.clear) < FEWEST_PEAKS:
        raise PlaneopsError(
            f"{entry.path}: no peaks stand out from the noise. Check its processing, or take it "
            "out of the folder."
        )
    return picked


def is_new(entry: Entry, settings: SpectrumSettings) -> bool:
    """Whether it is a spectrum that the cache could hold, and has not met."""
    path = None if isinstance(entry.content, PeakTable) else _opening(entry.content, settings)
    return bool(path and not path.exists())


def _opening(spectrum: Spectrum, settings: SpectrumSettings) -> Path | None:
    state = spectrum.state()
    return cache.entry("source", state, settings.amide_axis, settings.noise) if state else None


def provisional_experiment(entry: Entry) -> Experiment:
    alike = (each for each in CATALOGUE.values() if each.nucleus == entry.nucleus)
    return CATALOGUE[str(entry.named)] if entry.plausible else next(alike)


def open_source(spectrum: Spectrum, experiment: Experiment, settings: SpectrumSettings) -> Source:
    """Ready for taking planes, though not yet on the shared scale."""
    order = axis_order(spectrum, settings.amide_axis)
    return Source(spectrum, experiment, order, settings.noise or measured_noise(spectrum, order[0]))
