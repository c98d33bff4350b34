"""The members of a series: 2D spectra, the planes of a pseudo-3D, or peak lists."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from planeops.errors import PlaneopsError
from planeops.exchange.hsqc_lists import read_hsqc_list
from planeops.files import legible
from planeops.notes import some, warn
from planeops.peaks.fitting import fit_amides
from planeops.peaks.table import PeakTable
from planeops.planes import opening
from planeops.planes.plane import Plane
from planeops.series.picks import Picks
from planeops.spectra.formats import is_spectrum, read_spectrum
from planeops.spectra.spectrum import Spectrum

Given = str | os.PathLike[str] | Plane
FEWEST_PEAKS = 5  # to recognise a spectrum by
SAME_GRID = 0.05  # points, by which the axes of two planes may differ at either end


@dataclass(frozen=True, eq=False)
class Member:
    name: str
    path: Path | None = None  # resolved
    index: int | None = None  # of its plane in a pseudo-3D
    plane: Plane | None = None  # N by H; None for a list
    listed: Picks | None = None

    @property
    def spectrum(self) -> Spectrum:
        assert self.plane is not None
        return Spectrum(self.plane.values, self.plane.axes, Path(self.name))

    def picks(self) -> Picks:
        if self.listed is not None:
            picks = self.listed
        elif self.path and self.index is None:  # as its file has it, so that the fit is cached
            whole = read_spectrum(self.path)
            picks = Picks.fitted(fit_amides(whole, opening.axis_order(whole)))
        else:
            picks = Picks.fitted(fit_amides(self.spectrum, (1, 0)))
        if len(picks) < FEWEST_PEAKS:
            raise PlaneopsError(f"{self.name} has hardly any peaks. Check it, or leave it out.")
        return picks


def read_members(items: Sequence[Given]) -> list[Member]:
    """One file of an NMRPipe series stands for all of it. Several stand each for itself."""
    paths = [Path(item) for item in items if not isinstance(item, Plane)]
    names, members = short_names(paths), list[Member]()
    for item in items:
        if isinstance(item, Plane):
            members.append(Member(item.title or f"plane {len(members)}", plane=item))
        else:
            members += _read(Path(item), legible(names[Path(item)]), paths)
    for member in members:
        if member.plane is not None and member.plane.names != ("N", "H"):
            axes = " and ".join(axis.nucleus for axis in member.plane.axes)
            raise PlaneopsError(f"{member.name} has axes of {axes}. Give HSQCs of 15N and 1H.")
    if len(members) < 2:
        raise PlaneopsError(
            "A series needs two or more spectra or lists. To carry shifts to a single HSQC, use "
            "`planeops assign FOLDER --related SHIFTS`."
        )
    if twice := {path.name: None for path in paths if paths.count(path) > 1}:
        warn(f"{some(twice)} is given more than once, and is used each time.")
    return members


def on_one_grid(members: list[Member]) -> list[Spectrum]:
    if lists := [member.name for member in members if member.plane is None]:
        raise PlaneopsError(f"Heights are fitted in spectra, and not in lists: {some(lists)}.")
    first, *others = spectra = [member.spectrum for member in members]
    for other in others:
        for a, b in zip(first.axes, other.axes, strict=True):
            if a.size != b.size or np.abs(a.ppm - b.ppm).max() > SAME_GRID * abs(a.step_ppm):
                raise PlaneopsError(
                    f"{other.path} has another {a.nucleus} axis than {first.path}. Process all "
                    "planes alike, or follow them as a titration, without delays."
                )
    return spectra


def short_names(files: Iterable[Path]) -> dict[Path, str]:
    """As short as tells them apart."""
    files = list(dict.fromkeys(files))
    if len({file.name for file in files}) == len(files):
        return {file: file.name for file in files}
    top = os.path.commonpath([file.absolute() for file in files])
    return {file: file.absolute().relative_to(top).as_posix() for file in files}


def _read(path: Path, name: str, named: list[Path]) -> Iterator[Member]:
    if path.is_file() and not is_spectrum(path):
        ppm, heights = read_hsqc_list(path)
        listed = Picks.of(PeakTable.listed(ppm, heights, None), heights)
        yield Member(name, path.resolve(), listed=listed)
    elif isinstance(opened := opening.open(path), Plane):
        yield Member(name, path.resolve(), plane=replace(opened, title=name))
    elif not opened.axes[-1].is_pseudo:
        raise PlaneopsError(f"{path} is a 3D spectrum. Give HSQCs, or a pseudo-3D of them.")
    else:
        files = [file.resolve() for file in getattr(opened.spectrum.points, "files", ())]
        each_named = len({file.resolve() for file in named} & {*files}) > 1
        for k in [files.index(path.resolve())] if each_named else range(opened.axes[-1].size):
            title = name if each_named else f"{name}, plane {k}"
            yield Member(title, path.resolve(), k, replace(opened[k], title=title))
