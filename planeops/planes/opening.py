"""From any spectrum's file, or an array, to its planes, with no sequence, name or fit."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from planeops.errors import PlaneopsError
from planeops.files import legible
from planeops.planes.grid import DETECTABLE
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.spectra.axis import PSEUDO, Axis
from planeops.spectra.experiments import Experiment
from planeops.spectra.formats import read_spectrum
from planeops.spectra.formats.glue import from_pair
from planeops.spectra.noise import noise_level
from planeops.spectra.spectrum import Spectrum

PRECEDENCE = "1H", "15N", "13C"  # the likeliest to be detected, and then to be bonded to that
AMIDE_CORE = 7.8, 8.5  # ppm that every amide proton axis covers
METHYLS = 1.0  # ppm that an axis of all protons covers
NOISE_SLICES = 8  # along the slowest axis, to measure a 3D spectrum's noise on
NOISE_POINTS = 2**20  # of those; as good as all of them, to a per cent
MOST_MAXIMA = 2000  # a few for each amide
SAME_SPOT = 0.5  # line widths


def open(path: str | os.PathLike[str] | tuple[Mapping[Any, Any], Any]) -> Plane | Source:
    """A 2D spectrum as a `Plane`; a 3D one, or a series, as a `Source` of planes.

    `path` is that of a file, or nmrglue's pair of a dictionary and an array. The ppm scales are
    their own. Of a 3D spectrum's file, only what is asked for is read.

    >>> import tempfile, planeops
    >>> axes = planeops.Axis("13C", 64, 70.0, -1.0, 150.9), planeops.Axis("1H", 50, 5, -0.1, 600.1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     Plane(np.ones((64, 50)), axes, noise=1.0).save(f"{folder}/methyls.ucsf")
    ...     planeops.open(f"{folder}/methyls.ucsf")
    <Plane methyls.ucsf: C 70.0 to 7.0 ppm, H 5.0 to 0.1 ppm>
    """
    if isinstance(path, str | os.PathLike):
        return _opened(read_spectrum(path), legible(_title(Path(path))))
    if not (isinstance(path, tuple | list) and len(path) == 2 and isinstance(path[0], Mapping)):
        raise PlaneopsError(
            f"A {type(path).__name__} cannot be opened. Give a path, or nmrglue's (dic, data). For "
            "an array and its axes, there is `from_array`."
        )
    return _opened(from_pair(*path), "spectrum")


def from_array(values: ArrayLike, axes: Iterable[Axis], title: str = "spectrum") -> Plane | Source:
    """As `open`, of a 2D or 3D array. `axes` are in its own order; the noise is measured.

    >>> c, n = Axis("13C", 8, 60.0, -1.0, 150.9), Axis("15N", 8, 125.0, -1.0, 60.8)
    >>> h = Axis("1H", 8, 9.0, -0.1, 600.1)
    >>> from_array(np.ones((8, 8, 8)), (c, n, h), "flat").plane(C=56)
    <Plane flat C=56.00: N 125.0 to 118.0 ppm, H 9.0 to 8.3 ppm>
    """
    return _opened(Spectrum.of(values, axes), title)


def _opened(spectrum: Spectrum, title: str) -> Plane | Source:
    order = axis_order(spectrum)
    nucleus = spectrum.axes[order[2]].nucleus if len(order) == 3 else None
    unknown = Experiment("", title, nucleus, ())
    source = Source(spectrum, unknown, order, measured_noise(spectrum, order[0]))
    if nucleus:
        return source
    plane = source.plane()
    if isinstance(spectrum.points, np.ndarray):  # which may have more digits than a file
        return replace(plane, values=spectrum.points.transpose(order[::-1]))
    return plane


def measured_noise(spectrum: Spectrum, direct: int) -> float:
    """`direct` is the stored position of the detected axis."""
    if len(spectrum.axes) == 2:
        return noise_level(np.moveaxis(spectrum.read(), direct, 0))
    slices = np.linspace(0, spectrum.shape[0] - 1, NOISE_SLICES + 2)[1:-1].astype(int)
    cuts = [slice(None)] * 3
    step = max(1, np.prod(spectrum.shape[1:]) * len(slices) // NOISE_POINTS)
    cuts[direct] = slice(None, None, step)
    sample = np.concatenate([spectrum.read(slice(k, k + 1), *cuts[1:]) for k in slices.tolist()])
    return noise_level(np.moveaxis(sample, direct, 0))


def axis_order(spectrum: Spectrum, amide: int | None = None) -> tuple[int, ...]:
    """The stored positions of the detected axis, of the one bonded to it, and of any third.

    `amide` says which of two axes of one nucleus is the bonded pair's.
    """
    nuclei = [axis.nucleus for axis in spectrum.axes]
    ranks = {nucleus: k for k, nucleus in enumerate(PRECEDENCE)} | {PSEUDO: len(PRECEDENCE) + 1}
    order = sorted(range(len(nuclei)), key=lambda k: (ranks.get(nuclei[k], len(PRECEDENCE)), -k))
    alike = [k for k, nucleus in enumerate(nuclei) if nuclei.count(nucleus) == 2]
    if len(nuclei) == 3 and alike and PSEUDO not in nuclei:
        if amide not in (None, *alike):
            raise PlaneopsError(f"{spectrum.path}: set amide_axis to {alike[0]} or {alike[1]}.")
        alike.remove(_bonded_axis(spectrum, alike) if amide is None else amide)
        order.sort(key=lambda k: k in alike)
    return tuple(order)


def _bonded_axis(spectrum: Spectrum, alike: list[int]) -> int:
    """Seen along the other axis, all of an amide's peaks fall on one spot; along its own, not."""
    if {axis.nucleus for axis in spectrum.axes} == {"1H", "15N"}:
        covering = [k for k in alike if all(x in spectrum.axes[k] for x in AMIDE_CORE)]
        for chosen in covering, [k for k in covering if METHYLS not in spectrum.axes[k]]:
            if len(chosen) == 1:
                return chosen[0]
    from scipy.spatial import KDTree

    from planeops.peaks.cube import line_widths
    from planeops.peaks.points import extremes

    values = spectrum.read()
    values /= noise_level(values)
    places = extremes(values, DETECTABLE)[:MOST_MAXIMA] / line_widths(values)
    trees = (KDTree(np.delete(places, other, axis=1)) for other in alike[::-1])
    # Of two that do equally well, the faster is the one that is usually detected.
    near = (tree.query_ball_point(tree.data, SAME_SPOT, return_length=True) for tree in trees)
    on_one_spot = [(counts > 1).sum() for counts in near]
    return alike[int(on_one_spot[1] >= on_one_spot[0])]


def _title(path: Path) -> str:
    """Bruker's files and folders go by the experiment's number."""
    parts = path.resolve().parts
    return "/".join(parts[parts.index("pdata") - 1 :]) if "pdata" in parts else parts[-1]
