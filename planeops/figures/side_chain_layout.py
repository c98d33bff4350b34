"""Side chains' labelled strips, as the window and the figures both lay them out.

Each residue has a slot, one unit wide, in a row for carbons and a row for protons. Its strips, one
for each spectrum, fill the slot's left, and its labels the right.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from planeops.arrays import Floats
from planeops.assignment.side_chains.labels import labelled_peaks
from planeops.assignment.side_chains.relay import Relay
from planeops.assignment.side_chains.stage import SideChains
from planeops.certainty import CONFIDENT
from planeops.figures.outlines import Lines, Style
from planeops.figures.strip_layout import side_by_side, strip_lines
from planeops.palette import BLUE, GREEN, PURPLE
from planeops.planes.source import Source

# All by eye.
LIMITS = {"C": (8.0, 76.0), "H": (-0.4, 6.0)}  # ppm, unless a peak lies beyond
STRIPS, LABELS = 0.56, 0.64  # of a slot: where its strips end, and its labels begin
LINE = 0.038  # of a row's height: that of a label
COLOURS = BLUE, GREEN, PURPLE


@dataclass(frozen=True)
class Tag:
    slot: int
    ppm: float
    at: float  # where its text is, clear of the others
    text: str
    sure: bool


@dataclass(frozen=True, eq=False)
class Panel:
    element: str
    limits: tuple[float, float]
    keys: list[tuple[str, str]]  # each spectrum's title and colour
    layers: list[tuple[Lines, str]]  # contours, and their colour
    peaks: Floats  # (peak, 2): x and ppm
    tags: list[Tag]


def panels(
    side_chains: SideChains, residues: Sequence[int], spectra: Mapping[str, Source]
) -> list[Panel]:
    """A peak list has no contours, so only its peaks show."""
    relays = side_chains.namer.relays if side_chains.namer else ()
    rows = ([relay for relay in relays if relay.element == element] for element in "CH")
    return [_panel(side_chains, row, list(residues), spectra) for row in rows if row]


def _panel(
    side_chains: SideChains, relays: list[Relay], residues: list[int], spectra: Mapping[str, Source]
) -> Panel:
    element, width = relays[0].element, STRIPS / len(relays)
    middle = {relay: (k + 0.5) * width for k, relay in enumerate(relays)}
    named = side_chains.named
    strips = [(k, each.strip) for k, n in enumerate(residues) for each in named.get(n, ())]
    keys, layers = [], list[tuple[Lines, str]]()
    for relay, colour in zip(relays, COLOURS, strict=False):
        keys.append((relay.picked.experiment.title, colour))
        if source := spectra.get(relay.picked.experiment.name):
            style = Style(colour)
            views = (
                (k, view) for k, strip in strips for view in strip.views if view.relay is relay
            )
            places = ((k + middle[relay], tuple(relay.amides.ppm[view.amide])) for k, view in views)
            drawn = [(x, strip_lines(source, amide, style)) for x, amide in places]
            layers.extend(side_by_side(drawn, width, style))
    labelled = (each for each in labelled_peaks(side_chains, residues) if each.relay in middle)
    peaks = [(residues.index(each.residue) + middle[each.relay], each.ppm) for each in labelled]
    atoms = {(residues[k], a) for k, s in strips if s.element == element for a in s.prior.atoms}
    shifts = [shift for shift in side_chains.shifts if (shift.residue, shift.atom) in atoms]
    margin = np.ptp(LIMITS[element]) * LINE
    ends = [*LIMITS[element], *(ppm + x for _, ppm in peaks for x in (-margin, margin))]
    ends += [shift.ppm + x for shift in shifts for x in (-margin, margin)]
    tags = []
    for k, residue in enumerate(residues):
        own = sorted((s for s in shifts if s.residue == residue), key=lambda s: s.ppm)
        for shift, at in zip(own, _spread([s.ppm for s in own], margin), strict=True):
            sure = shift.probability >= CONFIDENT
            tags.append(Tag(k, shift.ppm, at, shift.atom if sure else f"{shift.atom}?", sure))
    return Panel(element, (min(ends), max(ends)), keys, layers, np.reshape(peaks, (-1, 2)), tags)


def _spread(ascending: list[float], gap: float) -> list[float]:
    """The nearest positions that are `gap` apart."""
    if not ascending:
        return []
    steps = gap * np.arange(len(ascending))
    return (scipy.optimize.isotonic_regression(ascending - steps).x + steps).tolist()
