"""Residue-type-selective HSQCs, from spectra that were recorded for something else.

The paper sums the planes in a window around a type's CA, and those around its CB, and multiplies
the two sums. From the HNCACB that gives the type's amides and their successors', (i, i+1); from
the CBCA(CO)NH only the successors', (i+1); and the first AND NOT the second gives (i). That is
`plain`. Its sums add noise, and a strong amide at a window's edge outshines a weak one within.

`weighted` therefore judges each amide by its fitted lines, which weight every plane as the line
shape does, and asks how likely the type is, given the sequence's other dipeptides (no link is
used). The HSQC is then shown through those probabilities: every amide of the type is equally high,
whatever its strength.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import and_, or_

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.mapping.model.scores import Scores
from planeops.mapping.placement import type_probabilities
from planeops.planes.plane import DETECTABLE, PRODUCT_HEIGHT, Plane
from planeops.planes.source import Source
from planeops.protein.coil import ATOMS
from planeops.protein.expected import Expected
from planeops.protein.sequence import AMINO_ACIDS, THREE_LETTER, Sequence
from planeops.spectra.experiments import Experiment
from planeops.walk.linker import Linker

Shifts = Mapping[str, float]  # ppm, by atom

POSITIONS = {"i": (0,), "i+1": (-1,), "both": (0, -1)}  # the offsets of the residue from the amide
NEEDED = {0: "an HNCACB", -1: "a CBCA(CO)NH or HN(CO)CACB"}
LEAST_WINDOW = 0.5  # ppm to either side, as in the paper
WINDOW_SDS = 1.5
FOOTPRINT = 0.7  # of a line's width: the window through which the HSQC shows at an amide
UNPLACED = 0.4  # the height of an amide of the type that the sequence has no room for
DOUBTFUL = 0.1  # a weighted spectrum counts as empty below this probability
WINDOW_EDGE = 4  # the power that makes a user's window flat-topped
LEAST_SHOWN = 1e-3  # probability of an amide that is drawn at all


def residue_types(text: str) -> str:
    """One-letter codes from "L", "ST", "leu" or "Ser,Thr"."""
    names = {three: one for one, three in THREE_LETTER.items()}
    letters = ""
    for word in text.replace(",", " ").replace("+", " ").split():
        letters += names[word.upper()] if word.upper() in names else word.upper()
    if not letters or not set(letters) <= set(AMINO_ACIDS):
        raise PlaneopsError(
            f"'{text}' is no residue type. Give codes such as L, Leu, ST or Ser,Thr."
        )
    return "".join(dict.fromkeys(letters))


def check_selectable(
    experiments: Collection[Experiment], offsets: tuple[int, ...], what: str
) -> None:
    lacking = [k for k in offsets if not any(each.shows("CB", k) for each in experiments)]
    if len(lacking) > 1:
        raise PlaneopsError(f"{what} need CB and CB-1. Add an HNCACB and a CBCA(CO)NH.")
    if lacking:
        raise PlaneopsError(f"{what} need {NEEDED[lacking[0]]}. Add one to the folder.")


@dataclass(frozen=True, eq=False)
class Request:
    types: str
    position: str
    wanted: NDArray[np.bool_]  # the residues of those types
    windows: list[dict[str, tuple[float, float]]]  # for each type and atom: centre and half width
    own_windows: bool  # set by the user
    threshold: float | None

    @classmethod
    def of(
        cls,
        expected: Expected,
        sequence: Sequence,
        text: str,
        position: str,
        centres: Shifts,
        widths: Shifts,
        threshold: float | None,
    ) -> "Request":
        types, letters = residue_types(text), np.array(list(sequence.letters))
        if position not in POSITIONS:
            raise PlaneopsError(f"'{position}' is no position. Choose from {', '.join(POSITIONS)}.")
        if unknown := {*centres, *widths} - {"CA", "CB"}:
            raise PlaneopsError(f"There is no {min(unknown)} window. Choose from CA and CB.")
        if min(widths.values(), default=1) <= 0 or not 0 <= (threshold or 0) <= 1:
            raise PlaneopsError("Give widths above 0 ppm, and a threshold from 0 to 1.")
        if not (present := [aa for aa in types if aa in sequence.letters]):
            raise PlaneopsError(f"The sequence has no {' or '.join(types)}. Choose another type.")
        if present == ["P"] and position == "i":
            raise PlaneopsError("Proline has no amide. Choose the position i+1.")
        mean, sd = expected.moments()
        rows = (letters == aa for aa in present)
        windows = [_windows(mean[k], sd[k], centres, widths) for k in rows]
        wanted = np.isin(letters, present)
        return cls(types, position, wanted, windows, bool(centres or widths), threshold)

    @property
    def offsets(self) -> tuple[int, ...]:
        return POSITIONS[self.position]

    @property
    def title(self) -> str:
        names = ", ".join(THREE_LETTER[aa].title() for aa in self.types)
        return f"{names} ({'i, i+1' if self.position == 'both' else self.position})"


def _windows(
    mean: Floats, sd: Floats, centres: Shifts, widths: Shifts
) -> dict[str, tuple[float, float]]:
    """Around random coil for a disordered protein; over all secondary structures otherwise."""
    found = {}
    for atom in "CA", "CB":
        shifts, errors = mean[:, ATOMS.index(atom)], sd[:, ATOMS.index(atom)]
        if np.isfinite(shifts).all():
            width = max(LEAST_WINDOW, WINDOW_SDS * float(np.median(errors)))
            found[atom] = centres.get(atom, float(np.median(shifts))), widths.get(atom, width)
    return found


def plain(spectra: Mapping[str, Source], request: Request) -> Plane:
    def selected(offset: int) -> Plane:
        experiments = [source.experiment for source in spectra.values()]
        check_selectable(experiments, (offset,), "Plain sums take planes from spectra, and")
        source = next(s for s in spectra.values() if s.experiment.shows("CB", offset))
        sums = (
            [source.plane(**{a: (x - w, x + w)}) for a, (x, w) in each.items()]
            for each in request.windows
        )
        return reduce(or_, (reduce(and_, planes).normalised() for planes in sums))

    plane = selected(request.offsets[0])
    if request.position == "i":
        plane &= selected(-1).mask(request.threshold)
    return replace(plane, title=f"{request.title}, plain sums")


def weighted(linker: Linker, hsqc: Plane, line_widths: Floats, request: Request) -> Plane:
    def chance(offset: int) -> Floats:
        if request.own_windows:
            return _within(linker.scores, request, offset) * linker.scores.standing
        # An amide that no residue wants, as of a tag or a minor form, is typed on its own.
        held = linker.unlinked.held
        alone = type_probabilities(linker.scores, request.wanted, before=bool(offset))
        alone *= UNPLACED * linker.real * np.maximum(1 - held.sum(axis=0), 0)
        return held[np.roll(request.wanted, -offset)].sum(axis=0) + alone

    chances = np.max([chance(offset) for offset in request.offsets], axis=0)
    if request.position == "i" and request.threshold is not None:
        chances *= chance(-1) <= request.threshold
    values = _seen_through(hsqc, line_widths, linker.evidence.positions, np.minimum(chances, 1))
    noise = PRODUCT_HEIGHT * DOUBTFUL / DETECTABLE
    return Plane(PRODUCT_HEIGHT * values, hsqc.axes, noise, 1, request.title)


def _within(scores: Scores, request: Request, offset: int) -> Floats:
    """(system,): how well its shifts fall in windows that the user set; a half at their edges."""
    shifts = scores.states.before if offset else scores.states.own
    of = dict(zip(ATOMS, shifts.T, strict=True))
    distances = [
        sum(((of[atom] - centre) / width) ** WINDOW_EDGE for atom, (centre, width) in each.items())
        for each in request.windows
    ]
    fit = np.nan_to_num(0.5 ** np.array(distances)).max(axis=0)
    return scores.states.by_system(fit * scores.hypothesis_odds)


def _seen_through(
    hsqc: Plane, widths: Floats, amides: Floats, chances: Floats
) -> NDArray[np.float32]:
    """The HSQC around each amide, scaled so that its height is the amide's chance."""
    rows, columns = hsqc.axes
    values, tops = np.zeros(hsqc.values.shape, np.float32), hsqc.sample(amides[:, 1], amides[:, 0])
    for k in np.flatnonzero(chances > LEAST_SHOWN):
        n = (rows.ppm - amides[k, 1]) / (FOOTPRINT * widths[1])
        h = (columns.ppm - amides[k, 0]) / (FOOTPRINT * widths[0])
        box = np.ix_(np.abs(n) < 3, np.abs(h) < 3)
        shown = np.outer(*(0.5 ** (x[np.abs(x) < 3] ** 2) for x in (n, h)))
        if abs(tops[k]) > 3 * hsqc.noise:  # otherwise only the 3D spectra have this amide
            shown *= np.clip(hsqc.values[box] / tops[k], 0, 1)
        values[box] = np.maximum(values[box], chances[k] * shown)
    return values
