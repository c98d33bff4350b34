"""A residue's shift from the amides that a user gave it and its successor, without mapping."""

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.mapping.knowledge.statements import Amide
from planeops.mapping.model.assignment import LOOSE_SHIFT, SAME_SHIFT, SURE_SHIFT
from planeops.protein.coil import ATOMS
from planeops.systems.roots import Root
from planeops.systems.spin_systems import same_root
from planeops.walk.linker import Linker

Witnesses = tuple[tuple[int, Amide], ...]  # each with the offset at which it sees the residue

UNSEEN = 0.02  # the chance that an amide has no hypothesis with the true shift; a round prior


def shows(linker: Linker, witnesses: Witnesses, atom: str, ppm: float) -> bool:
    """Whether any hypothesis of theirs has this shift."""
    seen = (_seen(linker, _states(linker, a), offset, atom)[0] for offset, a in witnesses)
    return any((np.abs(shifts - ppm) < SAME_SHIFT[atom]).any() for shifts in seen)


def read_shift(linker: Linker, witnesses: Witnesses, residue: int, atom: str) -> float | None:
    """That on which their hypotheses agree, weighed by the residues' types; None if in doubt."""
    scores, views = linker.scores, []
    for offset, amide in witnesses:
        row, states = residue - offset - linker.evidence.sequence.first, _states(linker, amide)
        belief = scores.own[row, states].astype(float) * scores.before[row - 1, states]
        belief = belief + 1e-30 * scores.states.weight[states]
        views.append((*_seen(linker, states, offset, atom), belief / belief.sum()))
    ppm, sd, belief = (np.concatenate(column) for column in zip(*views, strict=True))
    alike = np.abs(ppm[:, None] - ppm) < SAME_SHIFT[atom]
    if not alike.any():
        return None
    witness = np.repeat(np.arange(len(views)), [len(view[0]) for view in views])
    support = np.array([alike @ (belief * (witness == k)) for k in range(len(views))])
    odds = (support + UNSEEN).prod(axis=0) * np.isfinite(ppm)
    best = int(odds.argmax())
    rival = odds[~alike[best]].max(initial=0)
    if support[:, best].sum() < 0.5 or odds[best] < SURE_SHIFT * (odds[best] + rival):
        return None
    rows = alike[best] & (sd < LOOSE_SHIFT)
    weights = (belief[rows] + 1e-12) / sd[rows] ** 2
    return round(float(np.average(ppm[rows], weights=weights)), 4) if rows.any() else None


def _states(linker: Linker, amide: Amide) -> Indices:
    systems = same_root(linker.amides, Root(*amide))
    return np.flatnonzero(np.isin(linker.scores.states.system, systems))


def _seen(linker: Linker, rows: Indices, offset: int, atom: str) -> tuple[Floats, Floats]:
    states, column = linker.scores.states, ATOMS.index(atom)
    ppm, sd = (states.before, states.before_sd) if offset else (states.own, states.own_sd)
    return ppm[rows, column], sd[rows, column]
