"""The figures of a series."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from planeops.api.series.relaxation import Relaxation
from planeops.api.series.titration import BindingFit, Titration
from planeops.arrays import Floats
from planeops.figures.curves import binding_figure, decays_figure
from planeops.figures.look import stamped
from planeops.figures.overlay import Sheet, overlay_figures
from planeops.series.known import label
from planeops.series.rates import Decay

SINGLE_CURVES = 6


def overlays(series: Titration, shown: bool = False) -> dict[str, Figure]:
    given, picks = series._input, series._followed.spectra
    sheets = [
        Sheet(member.name, each.ppm if member.plane is None else member.plane)
        for member, each in zip(given.members, picks, strict=True)
    ]
    sequence = given.known.sequence
    tracks = {label(sequence, n, t.probability): t.ppm for n, t in series.tracks.items()}
    return _stamped(overlay_figures(sheets, tracks, shown), given.simulated)


def labelled_plane(heights: Relaxation, shown: bool = False) -> dict[str, Figure]:
    given, amides = heights._input, heights.amides
    member = given.members[np.abs([x.heights for x in amides.values()]).sum(axis=0).argmax()]
    assert member.plane is not None
    sequence = given.known.sequence
    places = {label(sequence, n, x.probability): np.array([[x.H, x.N]]) for n, x in amides.items()}
    drawn = overlay_figures([Sheet(member.name, member.plane)], places, shown)
    return _stamped({k.replace("overlay", "plane"): x for k, x in drawn.items()}, given.simulated)


def binding(fitted: BindingFit, shown: bool = False) -> Figure:
    series, curves = fitted._series, fitted._curves
    moves = [series.perturbations(k) for k in range(len(series.names))]
    largest = sorted(curves.residues, key=lambda n: -moves[-1][n].value)[:SINGLE_CURVES]
    singles = {
        label(moves[0].sequence, n): curves.values[curves.residues.index(n)]
        if curves.slow
        else np.array([each[n].value for each in moves])
        for n in largest
    }
    return stamped(binding_figure(curves, singles, shown), series._input.simulated)


def decays(heights: Relaxation, delays: Floats, fits: Mapping[int, Decay]) -> Figure:
    sequence = heights._input.known.sequence
    curves = {
        label(sequence, n, x.probability): (x.heights, fits[n].rate, fits[n].height)
        for n, x in heights.amides.items()
    }
    return decays_figure(delays, curves)


def _stamped(figures: dict[str, Figure], simulated: bool) -> dict[str, Figure]:
    return {name: stamped(figure, simulated) for name, figure in figures.items()}
