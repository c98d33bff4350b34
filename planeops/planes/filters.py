"""Image operations on a plane's points. `Plane` offers them as methods, in ppm."""

import numpy as np
import scipy
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.planes.grid import DETECTABLE, FEWEST_ROWS, Grid, Ridges, shared_axes

FWHM_TO_SD = 1 / np.sqrt(8 * np.log(2))
NOISE_REACH = 3.0  # standard deviations that hold nearly all noise
SUBPIXELS = 50  # an offset is found to this fraction of a point
LEAST_OVERLAP = 0.3  # correlation; two unrelated HSQCs reach about 0.15 at their best offset


def smoothed(values: NDArray[np.floating], widths: Floats) -> NDArray[np.floating]:
    """By a Gaussian of these full widths at half height, in points."""
    return scipy.ndimage.gaussian_filter(values, widths * FWHM_TO_SD, mode="nearest")


def widened(mask: NDArray[np.floating], reach: Floats, holes: bool) -> NDArray[np.floating]:
    """With its holes, or else the rest, grown by so many points to either side."""
    grow = scipy.ndimage.minimum_filter if holes else scipy.ndimage.maximum_filter
    return grow(mask, 2 * np.rint(reach).astype(int) + 1, mode="nearest")


def without_ridges(plane: Grid) -> NDArray[np.floating]:
    """Each column less its baseline, and with its noise at the usual level. Peaks stay as high."""
    if len(plane.values) < FEWEST_ROWS or not plane.noise:
        raise PlaneopsError(
            f"The ridges of {plane!r} cannot be measured. Suppress them on a plane with noise and "
            f"{FEWEST_ROWS} rows or more, before cutting it."
        )
    values = plane.values - np.median(plane.values, axis=0)
    excess = Ridges.measured(values.T, plane.axes[1], plane.noise).at(plane.axes[1])
    significance = np.abs(values) / (plane.noise * excess)
    kept = np.clip((significance - NOISE_REACH) / (DETECTABLE - NOISE_REACH), 0, 1)
    return (values * (kept + (1 - kept) / excess)).astype(values.dtype)


def offset(plane: Grid, reference: Grid) -> Floats:
    """The ppm to add to the rows and the columns of `plane`, to lay it on `reference`."""
    from skimage.registration import phase_cross_correlation

    axes = shared_axes(plane, reference)
    moving, fixed = (_peaks_alone(each.on(axes)) for each in (plane, reference))
    if moving.any() and fixed.any():
        points, misfit, _ = phase_cross_correlation(
            fixed, moving, upsample_factor=SUBPIXELS, normalization=None
        )
        if 1 - misfit**2 > LEAST_OVERLAP**2:
            return points * [axis.step_ppm for axis in axes]
    raise PlaneopsError(
        f"{plane!r} and {reference!r} have too few peaks in common to be aligned. "
        "Give the offset yourself, with `shifted`."
    )


def _peaks_alone(plane: Grid) -> Floats:
    """Compressed, so that a few strong peaks do not decide; padded, so that none wraps around."""
    heights = np.abs(plane.levelled().values.astype(float))
    level = NOISE_REACH * plane.noise or heights.max() or 1.0
    compressed = np.log1p(np.maximum(heights - NOISE_REACH * plane.noise, 0) / level)
    return np.pad(compressed, [(0, size // 2) for size in heights.shape])
