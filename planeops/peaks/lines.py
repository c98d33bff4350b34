"""The shape of a line along one axis, measured from the spectrum's own strong peaks.

Whatever the window function, phase and couplings were, a line is the Fourier transform of one
envelope in time. Peaks differ only in position and in how much faster or slower they decay. This
form has a real spectrum's wiggles, wraps around as aliased lines do, and stays exact on axes with
under two points to a line width.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats

SMOOTHNESS = 0.5  # weight of the envelope's curvature, against a typical time point's data


@dataclass(frozen=True, eq=False)
class Line:
    size: int  # points on the axis
    envelope: NDArray[np.complex128]  # its real parts sum to 1, the line's height

    @classmethod
    def gaussian(cls, size: int, width: float, undersampled: bool) -> "Line":
        """A first guess, from the full width at half height in points."""
        time = np.arange(size if undersampled else size // 2 + 1)
        envelope = np.exp(-((np.pi * width * time / size) ** 2) / (4 * np.log(2)))
        envelope = np.maximum(envelope, 1e-4)
        envelope[0] /= 2
        return cls(size, envelope.astype(complex) / envelope.sum())

    @cached_property
    def width(self) -> float:
        """Full width at half height, in points."""
        if self.size == 1:
            return 1.0
        gaps = np.linspace(0, min(self.size / 2, 20), 400)
        flank = np.cos(np.outer(gaps, self._angles)) @ self.envelope.real
        return 2 * float(gaps[np.argmax(flank < 0.5) or -1])

    def shapes(self, position: Floats, decay: Floats) -> NDArray[np.float32]:
        """(peak, 3, point): each line, and its derivatives by position and by decay."""
        signal = self._signal(position, decay) * self.envelope.astype(np.complex64)
        factors = np.array(
            [np.ones(len(self._ramp)), -1j * self._angles, -self._ramp], np.complex64
        )
        terms = (signal[:, None] * factors).view(np.float32).reshape(-1, len(self._transform))
        return (terms @ self._transform).reshape(len(position), 3, self.size)

    def refitted(self, sections: Floats, position: Floats, decay: Floats, sd: Floats) -> "Line":
        """The line that best fits `sections` of height 1, whose points have errors `sd`."""
        if self.size == 1:
            return self
        signal = self._signal(position, decay).astype(complex)
        # Unwinding each section's position makes the normal equations diagonal, but for the
        # time points that share a frequency on an axis that was not zero-filled.
        spectra = np.fft.fft(sections)[:, : signal.shape[1]] * 2 / self.size
        weight = 1 / sd[:, None] ** 2
        count = signal.shape[1]
        mirror = -np.arange(count) % self.size
        paired = mirror < count
        direct = (weight * np.abs(signal) ** 2).sum(axis=0)
        crossed = np.zeros((count, count), complex)
        products = weight * signal[:, paired] * signal[:, mirror[paired]]
        crossed[paired, mirror[paired]] = products.sum(axis=0).conj()
        curvature = np.diff(np.eye(count)[1:], 2, axis=0)
        normal = np.diag(direct) + SMOOTHNESS * weight.sum() * curvature.T @ curvature
        system = np.block(
            [[normal + crossed.real, crossed.imag], [crossed.imag, normal - crossed.real]]
        )
        pull = (weight * spectra * signal.conj()).sum(axis=0)
        system += 1e-4 * weight.sum() * np.eye(2 * count)
        real, imaginary = np.linalg.solve(system, np.r_[pull.real, pull.imag]).reshape(2, -1)
        return replace(self, envelope=(real + 1j * imaginary) / real.sum())

    def correlation(self, noise_power: Floats) -> float:
        """By how much correlated noise multiplies the variance of a fitted height."""
        time = np.arange(len(self.envelope))
        power = noise_power[np.minimum(time, self.size - time) % self.size]
        return float(np.average(power, weights=np.abs(self.envelope) ** 2) / noise_power.mean())

    def _signal(self, position: Floats, decay: Floats) -> NDArray[np.complex64]:
        phase = np.outer(position, self._angles).astype(np.float32)
        size = np.exp(-np.outer(decay, self._ramp).astype(np.float32))
        return size * np.cos(phase) - 1j * (size * np.sin(phase))

    @cached_property
    def _angles(self) -> Floats:
        return 2 * np.pi * np.arange(len(self.envelope)) / self.size

    @cached_property
    def _ramp(self) -> Floats:
        """Time, scaled and centred so that a decay of 0.1 widens by 10% and keeps the height."""
        time = np.arange(len(self.envelope))
        typical = max(float(time @ self.envelope.real), self.size / self.width / 8, 1e-9)
        return np.minimum(time / typical, 3.5) - (self.size > 1)

    @cached_property
    def _transform(self) -> NDArray[np.float32]:
        phase = np.outer(self._angles, np.arange(self.size))
        rows = np.stack([np.cos(phase), -np.sin(phase)], axis=1)
        return rows.reshape(-1, self.size).astype(np.float32)
