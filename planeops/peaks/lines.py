"""The shape of a line along one axis, measured from the spectrum's own strong peaks.

Whatever the window function, phase and couplings were, a line is the Fourier transform of one
envelope E in time. Peaks differ only in position p and in how much faster or slower they decay, d:

    line(x) = Re sum_t E(t) exp(-d ramp(t)) exp(2 pi i t (x - p) / size)

This form has a real spectrum's wiggles, wraps around as aliased lines do, and stays exact on axes
with under two points to a line width.

>>> line = Line.gaussian(size=64, width=4.0, undersampled=False)
>>> line.drawn(position=np.array([30.0]), decay=np.zeros(1))[0, 28:33:2].round(2)
array([0.5, 1. , 0.5], dtype=float32)
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from planeops.arrays import Floats, Indices, Values

NEAR = 6.0  # line widths: holds a peak's own flanks, and those of the peaks that overlap it
WIDEST = 20.0  # points to half height; condensing leaves no line near that
FLANK_SAMPLES = 400  # out to there, so a width is read to a tenth of a point
# Chosen on the benchmark:
SMOOTHNESS = 0.5  # weight of the envelope's curvature, against a typical time point's data
SHRINKAGE = 1e-4  # and of its size, which settles the time points that the data leave open
LEAST_ENVELOPE = 1e-4  # of a first guess, so that every time point has some weight
LONGEST_RAMP = 3.5  # typical times; later points are mostly noise, and must not be amplified
SHORTEST_TIME = 1 / 8  # of size / width: the least that counts as a typical time


@dataclass(frozen=True, eq=False)
class Line:
    size: int  # points on the axis
    envelope: NDArray[np.complex128]  # its real parts sum to 1, the line's height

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
        """Full width at half height, in points."""
        if self.size == 1:
            return 1.0
        gaps = np.linspace(0, min(self.size / 2, WIDEST), FLANK_SAMPLES)
        flank = np.cos(np.outer(gaps, self._angles).astype(np.float32)) @ self.envelope.real
        return 2 * float(gaps[np.argmax(flank < 0.5) or -1])

    def offsets(self, widths: float) -> Indices:
        """The points within so many line widths of a peak, counted from it; none twice."""
        half = min(round(widths * self.width), (self.size - 1) // 2)
        return np.arange(-half, half + 1)

    def drawn(self, position: Floats, decay: Floats, reach: float | None = None) -> Values:
        """(peak, point): each line. With `reach`, it is left at zero so many widths away."""
        if reach is None:
            return self._signal(position, decay) @ self._whole
        centre, offsets = np.rint(position), self.offsets(reach)
        near = self._signal(position - centre, decay) @ self._transform(self.envelope, offsets)
        points = centre.astype(int)[:, None] + offsets
        lines = np.zeros((len(position), self.size + 1), np.float32)
        np.put_along_axis(lines, np.where(points < 0, -1, np.minimum(points, self.size)), near, 1)
        return lines[:, :-1]

    def shapes(self, position: Floats, decay: Floats) -> Values:
        """(peak, 3, offset): each line NEAR its peak, and its derivatives by position and decay."""
        shapes = self._signal(position - np.rint(position), decay) @ self._near
        return shapes.reshape(len(position), 3, self._near.shape[1] // 3)

    def unfiltered(self, gain: Floats, decay: Floats) -> tuple[Floats, Floats]:
        """The heights and widths that lines of these decays had before a filter of this gain."""
        if self.size == 1:
            return np.ones(len(decay)), np.ones(len(decay))
        envelopes = (
            self.envelope.real / gain[self._frequency] * np.exp(-np.outer(decay, self._ramp))
        )
        gaps = np.linspace(0, min(self.size / 2, WIDEST), FLANK_SAMPLES)
        flanks = envelopes @ np.cos(np.outer(self._angles, gaps))
        below = flanks < flanks[:, :1] / 2
        k = np.where(below.any(axis=1), below.argmax(axis=1), len(gaps) - 1)
        inner, outer = (flanks[np.arange(len(k)), k - j] for j in (1, 0))
        between = np.clip((flanks[:, 0] / 2 - outer) / (inner - outer), 0, 1)
        return flanks[:, 0], 2 * (gaps[k] - between * gaps[1])

    def refitted(self, sections: Floats, position: Floats, decay: Floats, sd: Floats) -> "Line":
        """The line that best fits `sections` of height 1, whose points have errors `sd`."""
        if self.size == 1:
            return self
        signal = self._signal(position, decay).view(np.complex64).astype(complex)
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

    def _signal(self, position: Floats, decay: Floats) -> Values:
        """(peak, 2 time): real and imaginary parts in turn."""
        phase = np.outer(position.astype(np.float32), -self._angles.astype(np.float32))
        size = np.exp(np.outer(decay.astype(np.float32), -self._ramp.astype(np.float32)))
        signal = np.empty((*phase.shape, 2), np.float32)
        np.multiply(size, np.cos(phase), out=signal[..., 0])
        np.multiply(size, np.sin(phase), out=signal[..., 1])
        return signal.reshape(len(position), 2 * len(self.envelope))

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
        factors = 1, -1j * self._angles, -self._ramp
        return np.hstack([self._transform(self.envelope * f, self.offsets(NEAR)) for f in factors])

    @cached_property
    def _angles(self) -> Floats:
        return 2 * np.pi * np.arange(len(self.envelope)) / self.size

    @cached_property
    def _frequency(self) -> Indices:
        """Each time point, or the earlier one that real points cannot tell it from."""
        time = np.arange(len(self.envelope))
        return np.minimum(time, self.size - time) % self.size

    @cached_property
    def _ramp(self) -> Floats:
        """Time, scaled and centred so that a decay of 0.1 widens by 10% and keeps the height."""
        time = np.arange(len(self.envelope))
        typical = max(float(time @ self.envelope.real), SHORTEST_TIME * self.size / self.width)
        return np.minimum(time / typical, LONGEST_RAMP) - (self.size > 1)


def _solve_banded(system: Floats, order: Indices, right: Floats) -> Floats:
    """Curvature couples time points two apart, and each has up to four unknowns."""
    reach = min(3 * 4, len(order) - 1)
    band = np.zeros((reach + 1, len(order)))
    for k in range(reach + 1):
        band[k, : len(order) - k] = system[order[k:], order[: len(order) - k]]
    return linalg.solveh_banded(band, right[order], lower=True)
