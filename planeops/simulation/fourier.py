"""Lines and noise as processing leaves them.

Each axis is recorded as half as many complex points as it will have, multiplied by a cosine
window, zero-filled and transformed. Wiggles, aliasing and correlated noise all follow from that.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from planeops.spectra.axis import Axis


def lines(
    axis: Axis, ppm: ArrayLike, widths_hz: ArrayLike, phase_error: float = 0.0
) -> NDArray[np.float32]:
    """A row for each shift: its line, of height 1 at the exact centre.

    The phase is right at the axis's first point, and `phase_error` degrees off at its last.
    """
    window = _window(axis.size)
    window[0] /= 2  # or the baseline would be raised
    time = np.arange(len(window))  # in dwell times
    cycles = (np.asarray(ppm) - axis.first_ppm) / (axis.step_ppm * axis.size)
    rates = np.pi * np.broadcast_to(widths_hz, cycles.shape) / (axis.width_ppm * axis.mhz)
    envelope = window * np.exp(-np.outer(rates, time))
    signal = envelope * np.exp(2j * np.pi * np.outer(cycles, time))
    signal *= np.exp(1j * np.radians(phase_error) * cycles)[:, None]
    return (fft.fft(signal, axis.size).real / envelope.sum(1, keepdims=True)).astype(np.float32)


def noise(shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.float32]:
    """Noise of standard deviation 1 that was white before the windows."""
    signal = fft.rfftn(rng.standard_normal(shape, np.float32))
    for axis, size in enumerate(shape):
        time = np.arange(signal.shape[axis])
        window = _window(size).astype(np.float32)[np.minimum(time, size - time)]
        signal *= window.reshape(-1, *[1] * (len(shape) - axis - 1))
    values = fft.irfftn(signal, shape, overwrite_x=True)
    return values / values.std()


def _window(size: int) -> NDArray[np.float64]:
    return np.cos(np.linspace(0, np.pi / 2, size // 2 + 1))
