"""Would a residue's backbone shifts sit better at another place in the sequence?

Typing asks what residue a spin system could be. This asks which of this protein's it is, so it
can use the neighbours' effect on N and H, the secondary structure that the neighbours show, and
above all the other half of a mistake. Two kinds of mistake are weighed against none:

- A stretch is out of register. A hidden Markov model runs along the list; its state is a spin
  system's true place and its secondary structure.
- Two residues are exchanged, so that each fits the other's place.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from planeops.arrays import Floats
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, TAILS, Expected
from planeops.protein.shifts import Atom, ShiftList
from planeops.protein.tables import table
from planeops.validation.findings import Finding, Status

# Round priors, per residue, for a list worth checking; tried on entries outside the benchmark.
EXCHANGED = 0.02
OUT_OF_REGISTER = 0.004  # that a stretch out of register starts here
RECOVERS = 0.2  # that it ends here
FAR = 0.05  # share of such stretches that go anywhere; each residue halves the others'
CERTAIN = 0.99  # from here on a misplaced residue is misassigned, not just suspicious
ALLOWED = 0.02  # least probability of a secondary structure that may explain a rare shift
BLOCK = 1000  # residues weighed together, since memory grows with their square
TINY = 1e-40


@dataclass(frozen=True, eq=False)
class Placement:
    """Arrays with an entry for each residue of the sequence."""

    misplaced: Floats  # probability that the shifts are another residue's
    better: NDArray[np.intp]  # index of the likeliest such residue
    exchanged: NDArray[np.bool_]  # whether that one's shifts belong here in turn
    context: Floats  # (residue, state): secondary structure, judged by the neighbours alone


def place(shifts: ShiftList, expected: Expected) -> Placement:
    observed, letters = shifts.array(ATOMS), shifts.sequence.letters
    parts = []
    for block in np.array_split(np.arange(len(letters)), -(-len(letters) // BLOCK)):
        start, stop = block[0], block[-1] + 1
        k = np.isin(expected.residue, block)
        components = expected.state[k], expected.share[k], expected.centre[k], expected.scale[k]
        within = Expected(expected.residue[k] - start, *components, expected.states[block])
        part = _place(observed[block], within, letters[start:stop])
        parts.append(astuple(replace(part, better=part.better + start)))
    return Placement(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _place(observed: Floats, expected: Expected, letters: str) -> Placement:
    fits = _fits(observed, expected, letters)
    moved, context = _register(fits, expected.states)
    in_context = np.einsum("jis,is->ji", fits, context)
    exchanged = _exchanges(in_context, np.isfinite(observed).sum(axis=1) > 0)
    np.fill_diagonal(moved, 0)
    misplaced = 1 - (1 - moved.sum(axis=1)) * (1 - np.minimum(exchanged.sum(axis=1), 1))
    misplaced[np.isnan(observed).all(axis=1)] = 0
    swap = exchanged.max(axis=1) > moved.max(axis=1)
    better = np.where(swap, exchanged.argmax(axis=1), moved.argmax(axis=1))
    return Placement(misplaced, better, swap & (exchanged.max(axis=1) > 0.5), context)


def check_places(shifts: ShiftList, placement: Placement, least: float) -> Iterator[Finding]:
    sequence = shifts.sequence
    for index in np.flatnonzero(placement.misplaced > least).tolist():
        other = sequence.label(sequence.first + int(placement.better[index]))
        probability = placement.misplaced[index]
        if placement.exchanged[index]:
            reason = f"the shifts seem exchanged with those of {other}"
        else:
            reason = f"the shifts fit better elsewhere, best at {other}"
        status: Status = "misassigned" if probability > CERTAIN else "suspicious"
        reason += f" (probability {probability:.2f})"
        yield Finding(sequence.first + index, "place", status, reason)


def explained(shifts: ShiftList, expected: Expected, context: Floats, least: float) -> set[Atom]:
    """The backbone shifts that pass the chi-square test in a state that their neighbours allow."""
    sd = np.sqrt(np.einsum("kaa->ka", expected.scale) * TAILS / (TAILS - 2))
    squares = ((shifts.array(ATOMS)[expected.residue] - expected.centre) / sd) ** 2
    allowed = expected.share * context[expected.residue, expected.state] > ALLOWED
    components, atoms = np.nonzero(allowed[:, None] & (chdtrc(1, squares) >= least))
    residues = (expected.residue[components] + shifts.sequence.first).tolist()
    return {(residue, ATOMS[atom]) for residue, atom in zip(residues, atoms, strict=True)}


def _fits(observed: Floats, expected: Expected, letters: str) -> Floats:
    """(spin system, place, state): likelihoods, each spin system's scaled to a largest of one."""
    size = len(observed)
    fits = np.zeros((size, len(STATES), size))
    density = expected.share[:, None] * expected.component_density(observed)
    np.add.at(fits, (expected.residue, expected.state), density)
    fits = fits.transpose(2, 0, 1)
    # That a spin system has no amide, or no CB, speaks for proline or glycine.
    types, listed = np.array(list(letters)), np.isfinite(observed).any(axis=1)
    for aa, atom in ("P", "H"), ("G", "CB"):
        lacks = np.isnan(observed[:, ATOMS.index(atom)])
        others = listed & (types != aa)
        missing = (lacks[others].sum() + 1) / (others.sum() + 1)
        fits[lacks & listed] *= np.where(types == aa, 1, missing)[:, None]
    return fits / (fits.max(axis=(1, 2), keepdims=True) + 1e-300) + TINY


def _register(fits: Floats, priors: Floats) -> tuple[Floats, Floats]:
    """By the forward-backward algorithm: each spin system's true place, and each place's state."""
    size = len(fits)
    follows = np.array([[float(row[s]) for s in STATES] for row in table("state_transitions")])
    leaning = priors / priors.mean(axis=0)  # each type's own taste in secondary structure
    leaning /= (leaning @ priors.mean(axis=0))[:, None]

    def entry(row: int) -> Floats:
        distance = np.abs(np.arange(size) - row)
        return (distance > 0) * OUT_OF_REGISTER * ((1 - FAR) * 0.5**distance / 2 + FAR / size)

    forward = np.empty_like(fits)  # before the spin system's own evidence
    forward[0] = (entry(0) + (np.arange(size) == 0))[:, None] * priors.mean(axis=0)
    for row in range(1, size):
        now = forward[row - 1] * fits[row - 1] * leaning
        now = now @ follows / now.sum()
        home, away = now[row - 1], now.sum(axis=0) - now[row - 1]
        forward[row] = np.outer(entry(row), home)
        forward[row, 1:] += (1 - RECOVERS) * now[:-1]
        forward[row, row] = home + RECOVERS * np.maximum(away, 0) + TINY

    places, context = np.empty((size, size)), np.empty_like(priors)
    backward = np.ones_like(priors)
    for row in reversed(range(size)):
        around = forward[row] * backward * leaning
        places[row], context[row] = (around * fits[row]).sum(axis=1), around[row]
        later = (backward * fits[row] * leaning) @ follows.T
        later /= later.max()
        backward = np.tile(RECOVERS * later[row] + TINY, (size, 1))
        backward[:-1] += (1 - RECOVERS) * later[1:]
        backward[row - 1] = later[row] + entry(row) @ later
    return places / places.sum(axis=1, keepdims=True), context / context.sum(axis=1, keepdims=True)


def _exchanges(fit: Floats, listed: NDArray[np.bool_]) -> Floats:
    """The probability of each exchange, among those that involve either of its residues."""
    gain = fit / np.diag(fit)[:, None] * np.outer(listed, listed)
    odds = EXCHANGED / max(listed.sum(), 1) * gain * gain.T
    np.fill_diagonal(odds, 0)
    total = odds.sum(axis=1)
    return odds / (1 + total[:, None] + total - odds)
