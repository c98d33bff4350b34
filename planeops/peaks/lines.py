"""The shape of a line along one axis, measured from the spectrum's own strong peaks.

Whatever the window function was, a line is the Fourier transform of one envelope E in time. Each
peak adds four numbers of its own: its position p, how much faster or slower it decays, d, by how
much its coupling differs, u, and its error of phase, f.

    line(x) = Re sum_t E(t) exp(-d r(t)) cos(sqrt(u) r(t)) exp(i f + 2 pi i t (x - p) / size)

Here r is the time over the envelope's mean time, and the line is scaled to a height of 1. This form
has a real spectrum's wiggles and long tails, wraps around as aliased lines do, and stays exact on
axes with under two points to a line width.

>>> line = Line.gaussian(size=64, width=4.0, undersampled=False)
>>> line.drawn(at(np.array([30.0])))[0, 28:33:2].round(2)
array([0.5, 1. , 0.5], dtype=float32)
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices, Values

# The columns of a table of lines, with a row for each peak.
POSITION, DECAY, COUPLING, PHASE = range(TERMS := 4)

BOX = 3.2  # line widths to either side of a peak: the points that it is fitted to
WIDEST = 20.0  # points to half height; condensing leaves no line near that
FLANK_SAMPLES = 400  # out to there, so a width is read to a tenth of a point
# Chosen on the benchmark:
SMOOTHNESS = 0.5  # weight of the envelope's curvature, against a typical time point's data
SHRINKAGE = 1e-4  # and of its size, which fixes the time points that the data leave open
LEAST_ENVELOPE = 1e-4  # of a first guess, so that every time point has some weight
LONGEST_RAMP = 3.5  # typical times; later points are mostly noise, and must not be amplified
LEAST_CENTRE = 0.3  # of its height without the coupling: what a resolved doublet is scaled by


def at(positions: Floats) -> Floats:
    """(peak, term): lines that are the envelope's own."""
    return np.outer(positions, np.arange(TERMS) == POSITION)


@dataclass(frozen=True, eq=False)
class Line:
    size: int  # points on the axis
    envelope: NDArray[np.complex128]  # its real parts sum to 1, the line's height
    usual_decay: float = 0.0  # the envelope is the strongest peaks', and most may be broader

    @classmethod
    def gaussian(cls, size: int, width: float, undersampled: bool) -> "Line":
        """A first guess, from the full width at half height in points."""
        time = np.arange(size if undersampled else size // 2 + 1)
        envelope = np.exp(-((np.pi * width * time / size) ** 2) / (4 * np.log(2)))
        envelope = np.maximum(envelope, LEAST_ENVELOPE)
        envelope[0] /= 2
        return cls(size, envelope.astype(complex) / envelope.sum())

    @cached_property
    def width(self) -> float:
        """Of the usual line: the full width at half height, in points."""
        return float(self.widths(np.array([self.usual_decay]))[0])

    def widths(self, decays: Floats) -> Floats:
        """As `width`, of lines with these decays."""
        return np.interp(decays, *self._width_by_decay)

    def usual(self) -> "Line":
        """With the usual line's envelope."""
        envelope = self.envelope * np.exp(-self.usual_decay * self._ramp)
        return Line(self.size, envelope / envelope.real.sum())

    def offsets(self, widths: float) -> Indices:
        """The points within so many line widths of a peak, counted from it; none twice."""
        half = min(round(widths * self.width), (self.size - 1) // 2)
        return np.arange(-half, half + 1)

    def drawn(self, terms: Floats, reach: float | None = None) -> Values:
        """(peak, point): each line. With `reach`, it is left at zero so many widths away."""
        if reach is None:
            return self._signal(terms) @ self._whole
        centre, offsets = np.rint(terms[:, POSITION]), self.offsets(reach)
        near = self._signal(terms - at(centre)) @ self._whole[:, offsets]
        points = centre.astype(int)[:, None] + offsets
        lines = np.zeros((len(terms), self.size + 1), np.float32)
        np.put_along_axis(lines, np.where(points < 0, -1, np.minimum(points, self.size)), near, 1)
        return lines[:, :-1]

    def shapes(self, terms: Floats) -> Values:
        """(peak, 1 + term, offset): each line in its BOX, then its derivatives by the terms."""
        terms = terms - at(np.rint(terms[:, POSITION]))
        waves, (sizes, by_coupling) = self._waves(terms), self._sizes(terms)
        envelope, ramp = self.envelope.real.astype(np.float32), self._ramp.astype(np.float32)
        count = len(self.offsets(BOX))
        shapes = np.empty((len(terms), 1 + TERMS, count), np.float32)
        plain = ((waves * sizes).view(np.float32) @ self._near).reshape(len(terms), 4, count)
        shapes[:, [0, 1 + POSITION, 1 + DECAY, 1 + PHASE]] = plain
        shapes[:, 1 + COUPLING] = (waves * by_coupling).view(np.float32) @ self._near[:, :count]
        # The height stays as it is.
        shapes[:, 1 + DECAY] += (sizes @ (envelope * ramp))[:, None] * plain[:, 0]
        shapes[:, 1 + COUPLING] -= (by_coupling @ envelope)[:, None] * plain[:, 0]
        return shapes

    def unfiltered(self, gain: Floats, terms: Floats) -> tuple[Floats, Floats, Floats]:
        """The heights, widths and areas that these lines had before a filter of this gain."""
        if self.size == 1:
            return np.ones(len(terms)), np.ones(len(terms)), np.ones(len(terms))
        envelopes = self.envelope.real / gain[self._frequency] * self._sizes(terms)[0]
        gaps, waves = _flank(self.size, len(self.envelope))
        flanks = envelopes @ waves
        tops = flanks.max(axis=1)
        k = len(gaps) - (flanks[:, -2::-1] > tops[:, None] / 2).argmax(axis=1) - 1
        inner, outer = (flanks[np.arange(len(k)), k - j] for j in (1, 0))
        between = np.clip((tops / 2 - outer) / (inner - outer), 0, 1)
        areas = np.asarray(2 * np.trapezoid(flanks, gaps))
        return tops, 2 * (gaps[k] - between * gaps[1]), areas

    def refitted(self, sections: Floats, terms: Floats, sd: Floats) -> "Line":
        """The line that best fits `sections` of height 1, whose points have errors `sd`."""
        if self.size == 1:
            return self
        signal = self._signal(terms).view(np.complex64).astype(complex)
        count = signal.shape[1]
        # Unwinding each section's position makes the normal equations diagonal, but for the
        # time points that share a frequency on an axis that was not zero-filled.
        spectra = np.fft.fft(sections)[:, :count] * 2 / self.size
        weight = 1 / sd**2 / (1 / sd**2).sum()
        mirror = -np.arange(count) % self.size
        (paired,) = np.nonzero(mirror < count)
        crossed = (weight @ (signal[:, paired] * signal[:, mirror[paired]])).conj()
        # The unknowns are each time point's real part, and then each one's imaginary part.
        system = np.zeros((2, count, 2, count))
        time, second = np.arange(count), np.sqrt(SMOOTHNESS) * np.array([1, -2, 1])
        for part in range(2):
            system[part, time, part, time] = weight @ np.abs(signal) ** 2 + SHRINKAGE
            for a, b in np.ndindex(3, 3):  # the first time point is halved, so is no part of it
                system[part, time[1:-2] + a, part, time[1:-2] + b] += second[a] * second[b]
            system[part, paired, part, mirror[paired]] += (1 - 2 * part) * crossed.real
            system[part, paired, 1 - part, mirror[paired]] += crossed.imag
        pull = weight @ (spectra * signal.conj())
        # With each time point beside its mirror image, the equations lie in a narrow band.
        order = np.argsort(np.tile(self._frequency, 2), kind="stable")
        solved = np.empty(2 * count)
        solved[order] = _solve_banded(
            system.reshape(2 * count, -1), order, np.r_[pull.real, pull.imag]
        )
        real, imaginary = solved.reshape(2, -1)
        return replace(self, envelope=(real + 1j * imaginary) / real.sum())

    def correlation(self, noise_power: Floats) -> float:
        """By how much correlated noise multiplies the variance of a fitted height."""
        power = noise_power[self._frequency]
        return float(np.average(power, weights=np.abs(self.envelope) ** 2) / noise_power.mean())

    def _signal(self, terms: Floats) -> Values:
        """(peak, 2 time): real and imaginary parts in turn."""
        return (self._waves(terms) * self._sizes(terms)[0]).view(np.float32)

    def _waves(self, terms: Floats) -> NDArray[np.complex64]:
        """(peak, time)."""
        position, phase = terms[:, [POSITION, PHASE]].T.astype(np.float32)[..., None]
        angles = phase - position * self._angles.astype(np.float32)
        waves = np.empty(angles.shape, np.complex64)
        waves.real, waves.imag = np.cos(angles), np.sin(angles)
        return waves

    def _sizes(self, terms: Floats) -> tuple[Values, Values]:
        """(peak, time): what multiplies the envelope, and its derivative by the coupling."""
        decay, coupling = terms[:, [DECAY, COUPLING]].T.astype(np.float32)[..., None]
        ramp, envelope = self._ramp.astype(np.float32), self.envelope.real.astype(np.float32)
        decayed = np.exp(-decay * ramp)
        # A coupling below the envelope's continues along the tangent.
        angles = np.sqrt(np.maximum(coupling, 0)) * ramp + np.float32(1e-6)
        slope = decayed * np.sin(angles) / angles * (-(ramp**2) / 2)
        sizes = decayed * np.cos(angles) + np.minimum(coupling, 0) * slope
        heights = np.maximum(sizes @ envelope, LEAST_CENTRE * np.abs(decayed @ envelope))[:, None]
        return sizes / heights, slope / heights

    def _transform(self, envelope: NDArray[np.complex128], points: Indices) -> Values:
        """(2 time, point): takes a signal to the line at these points."""
        turns = np.exp(2j * np.pi * np.arange(self.size) / self.size).astype(np.complex64)
        waves = turns[np.outer(points, np.arange(len(envelope))) % self.size]
        return (waves * envelope.astype(np.complex64)).conj().view(np.float32).T

    @cached_property
    def _whole(self) -> Values:
        return self._transform(self.envelope, np.arange(self.size))

    @cached_property
    def _near(self) -> Values:
        factors = 1, -1j * self._angles, -self._ramp, 1j
        return np.hstack([self._transform(self.envelope * f, self.offsets(BOX)) for f in factors])

    @cached_property
    def _angles(self) -> Floats:
        return 2 * np.pi * np.arange(len(self.envelope)) / self.size

    @cached_property
    def _frequency(self) -> Indices:
        """Each time point, or the earlier one that real points cannot tell it from."""
        time = np.arange(len(self.envelope))
        return np.minimum(time, self.size - time) % self.size

    @cached_property
    def _mean_time(self) -> float:
        """A Lorentzian of this width decays in this time; the envelope's late points are noisy."""
        gaps, waves = _flank(self.size, len(self.envelope))
        flank = self.envelope.real @ waves
        return self.size / (2 * np.pi * float(gaps[np.argmax(flank < 0.5) or -1]))

    @cached_property
    def _ramp(self) -> Floats:
        """Time, scaled so that a decay of 0.1 widens a line by about a tenth."""
        return np.minimum(np.arange(len(self.envelope)) / self._mean_time, LONGEST_RAMP)

    @cached_property
    def _width_by_decay(self) -> tuple[Floats, Floats]:
        decays = np.r_[-0.8, -0.4, 0, 0.5, 1, 2, 4, 8]
        terms = np.outer(decays, np.arange(TERMS) == DECAY)
        return decays, self.unfiltered(np.ones(self.size), terms)[1]


@lru_cache(6)  # for each axis, of two fits at a time
def _flank(size: int, times: int) -> tuple[Floats, Floats]:
    """Distances from a line's top, and (time, distance): the waves there."""
    gaps = np.linspace(0, min(size / 2, WIDEST), FLANK_SAMPLES)
    angles = np.outer(2 * np.pi * np.arange(times) / size, gaps)
    return gaps, np.cos(angles.astype(np.float32)).astype(float)


def _solve_banded(system: Floats, order: Indices, right: Floats) -> Floats:
    """Curvature couples time points two apart, and each has up to four unknowns."""
    reach = min(3 * 4, len(order) - 1)
    band = np.zeros((reach + 1, len(order)))
    for k in range(reach + 1):
        band[k, : len(order) - k] = system[order[k:], order[: len(order) - k]]
    return scipy.linalg.solveh_banded(band, right[order], lower=True)
