"""Spin systems from a table, which states one hypothesis of each and no doubts."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

import numpy as np

from planeops.arrays import Floats
from planeops.mapping.model.evidence import SEQUENTIAL, Shift, ShiftHypothesis, SpinSystem
from planeops.mapping.model.fits import ANYWHERE
from planeops.mapping.model.precision import grid_error
from planeops.protein.coil import ATOMS
from planeops.systems.side_chain_amides import CA_RANGE

# All were chosen on the benchmark.
STRAY = 0.04  # chance that a tabulated shift is another amide's, or noise
EXCHANGED = 0.02  # chance that two shifts are in each other's columns
MISSED = 0.15  # chance that a shift is missing for another reason
HIDDEN_SD = {"CA": 0.32, "CB": 0.32, "C": 0.1, "HA": 0.03}  # ppm: a third of a line width
EXTRA = 0.08  # share of a table's rows that are side chains, minor forms or artefacts
LEAST_MISSED = 0.03  # chance that a CB is missing, however full the table


def with_doubts(table: tuple[SpinSystem, ...], glycines: float) -> tuple[SpinSystem, ...]:
    """Add the hypotheses in which one shift is stray, two have changed places, or a missing one
    hid under its neighbour's. `glycines` is their share of the sequence.
    """
    given = [system.hypotheses[0] for system in table]
    least = {atom: grid_error(_ppm(given, atom)) for atom in SEQUENTIAL}

    lacking = np.mean([("CB" not in each.own, "CB" not in each.before) for each in given], axis=0)
    missed = np.clip((lacking - glycines) / (1 - glycines + 1e-9), LEAST_MISSED, 1).tolist()

    def doubted(system: SpinSystem, hypothesis: ShiftHypothesis) -> SpinSystem:
        own, before = (
            {a: Shift(s.ppm, max(s.sd, least[a])) for a, s in side.items()}
            for side in (hypothesis.own, hypothesis.before)
        )
        stated = replace(hypothesis, own=own, before=before, cb_missed=tuple(missed))
        hypotheses = stated, *_strays(stated), *_exchanges(stated), *_hidden(stated)
        return replace(system, hypotheses=hypotheses, extra=EXTRA)

    return tuple(map(doubted, table, given))


def _ppm(hypotheses: list[ShiftHypothesis], atom: str) -> Floats:
    sides = (side for each in hypotheses for side in (each.own, each.before))
    return np.array([side[atom].ppm for side in sides if atom in side])


def _strays(given: ShiftHypothesis) -> Iterator[ShiftHypothesis]:
    for atom in SEQUENTIAL:
        missed = given.cb_missed[0] if atom == "CB" else 1
        weight = log(STRAY * ANYWHERE[ATOMS.index(atom)] / missed)
        own, before = (
            {a: side[a] for a in side if a != atom} for side in (given.own, given.before)
        )
        if atom in given.own:
            yield replace(given, own=own, log_weight=weight)
        if atom in given.before:
            yield replace(given, before=before, log_weight=weight)


def _hidden(given: ShiftHypothesis) -> Iterator[ShiftHypothesis]:
    """Where an amide's two residues have nearly one shift, a picker finds only one peak."""
    for atom in sorted(given.before.keys() - given.own.keys()):
        shift = Shift(given.before[atom].ppm, HIDDEN_SD[atom])
        missed = 1 if atom == "CB" else MISSED  # the mapper weighs a missing CB itself
        yield replace(given, own={**given.own, atom: shift}, log_weight=log(3 * shift.sd / missed))


def _exchanges(given: ShiftHypothesis) -> Iterator[ShiftHypothesis]:
    """An atom's own shift for the one before; or CA for CB, as serine and threonine invite."""
    shifts = {(a, k): side[a] for k, side in enumerate((given.own, given.before)) for a in side}
    pairs = [((atom, 0), (atom, 1)) for atom in SEQUENTIAL]
    high = (k for k in (0, 1) if ("CB", k) in shifts and shifts["CB", k].ppm > CA_RANGE[0])
    pairs += [(("CA", k), ("CB", k)) for k in high]
    for first, second in pairs:
        if first in shifts or second in shifts:
            swap = {first: second, second: first}
            moved = {swap.get(slot, slot): shift for slot, shift in shifts.items()}
            own, before = ({a: s for (a, k), s in moved.items() if k == side} for side in (0, 1))
            yield replace(given, own=own, before=before, log_weight=log(EXCHANGED))
