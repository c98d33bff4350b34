"""Evidence as the factors of a chain, which every mapping method works from.

A residue is blank or holds a state: one hypothesis of one spin system. An assignment's weight is
the product of `own` for each state and of a link for each pair of neighbours, relative to all
spin systems being left over. A link compares the shifts that both amides saw. Those that only
the second saw are judged against the first residue's type instead, so the link also depends on
which shifts the first state lacks: its gaps.

    own  = P(peaks | hypothesis) p(own shifts | residue; see `fits`) * odds of seen / left over
    link = product over the atoms that both saw of (Student(gap) + WRONG_SHIFT * ANYWHERE)
           * p(the shifts that fill the gaps | first residue)
    left over = stray + minor form (see `minor`) + no amide at all

Each p(shifts | residue) allows that the residue is of another type, and that N is aliased. Each run
of blanks costs `run_ends`. `methods/sampler.py` adds the factors that reach beyond a neighbour.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planeops.amides import BACKBONE_N
from planeops.arrays import Floats, Indices, Values
from planeops.densities import student_t
from planeops.mapping.model.evidence import ALIASED_ODDS, SEQUENTIAL, Evidence, SpinSystem
from planeops.mapping.model.fits import ANYWHERE, Fits, fit_after
from planeops.mapping.model.minor import minor_density
from planeops.protein.coil import ATOMS
from planeops.protein.repeats import copies_in, ends_of_copies

BLANK = -1
# All were chosen on the benchmark.
SURPLUS = 1e-3, 0.03  # chance that the sample lacks a residue; and more, for each of another type
ECHO = 1e-5  # cancels the link by which an NH2 would follow its own Asn
HIDDEN = 0.3  # chance that the third of a run of one type lies under the second, as in a His tag
BROKEN_LINK = 1e-4  # chance that true neighbours' shifts have nothing to do with each other
WRONG_SHIFT = 2e-3  # chance that one shift of a true link does not match at all
WEAKEST_LINK = 2e-3  # likelihood ratio, times its hypotheses' priors, that is worth keeping
LEAST_STANDING = 3e-3  # that counts in this: a weak amide that fills a gap needs its links too
FAINTEST_STRAY_LINK = 0.05  # odds of a link between left-over spin systems that is worth following
LEAST_VARIANCE = 0.2  # share of a precise shift's variance that is kept, if the typical one's is
LINK_TAILS = 4  # degrees of freedom of the difference between two measurements of a shift
STRONG = 0.7  # log: twice the usual amide's strength
UNLIKE_LINK = 1e-3  # the odds of a stray that is so strong beside one that is weaker than usual
MOST_VOID = 200.0  # log odds of there being no amide, against overflow
# The ppm of a proline's CA and CB, cis or trans, and the prolines' share of the residues there.
PROLINE, PROLINE_REACH, PROLINE_SHARE = (63.2, 32.8), 2.2, 0.4
BLOCK = 2**20  # pairs of states that are compared at a time
CB = ATOMS.index("CB")
SEQUENTIAL_COLUMNS = tuple(map(ATOMS.index, SEQUENTIAL))


@dataclass(frozen=True, eq=False)
class States:
    """All hypotheses of all spin systems, a row each; shifts have a column for each of ATOMS."""

    system: Indices  # ascending
    own: Floats
    own_sd: Floats
    before: Floats
    before_sd: Floats
    weight: Floats
    cb_missed: Floats

    @classmethod
    def of(cls, systems: tuple[SpinSystem, ...]) -> "States":
        rows = [(k, each) for k, system in enumerate(systems) for each in system.hypotheses]
        table = np.full((4, len(rows), len(ATOMS)), np.nan)
        table[0, :, :2] = np.reshape([(s.H, s.N) for s in systems], (-1, 2))[[k for k, _ in rows]]
        for side, seen in (0, [h.own for _, h in rows]), (2, [h.before for _, h in rows]):
            for column, atom in enumerate(ATOMS):
                having = [row for row, shifts in enumerate(seen) if atom in shifts]
                table[side, having, column] = [seen[row][atom].ppm for row in having]
                table[side + 1, having, column] = [seen[row][atom].sd for row in having]
        best = [max(each.log_weight for each in system.hypotheses) for system in systems]
        weight = np.exp([hypothesis.log_weight - best[k] for k, hypothesis in rows])
        missed = np.array([hypothesis.cb_missed for _, hypothesis in rows])
        own, own_sd, before, before_sd = table
        return cls(np.array([k for k, _ in rows]), own, own_sd, before, before_sd, weight, missed)

    def corrected(self, skew: Floats, spread: Floats) -> "States":
        own_sd = np.sqrt(respread(self.own_sd**2, self.typical, spread))
        before_sd = np.sqrt(respread(self.before_sd**2, self.typical, spread))
        own, before = self.own + skew / 2, self.before - skew / 2
        return replace(self, own=own, before=before, own_sd=own_sd, before_sd=before_sd)

    @cached_property
    def typical(self) -> Floats:
        """(atom,): the median variance in the likeliest hypotheses."""
        sd = np.vstack([self.own_sd[self.starts], self.before_sd[self.starts]])
        return np.ma.median(np.ma.masked_invalid(sd**2), axis=0).filled(0)

    @cached_property
    def starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.system, prepend=-1))

    def by_system(self, values: Floats | Values) -> Floats:
        """Sum the last axis over each spin system's states."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def best(self, values: Floats) -> Indices:
        """(system,): which of its own hypotheses has the highest value; of equals, the first."""
        return np.lexsort((-values, self.system))[self.starts] - self.starts


@dataclass(frozen=True, eq=False)
class Scores:
    """Rows run over the residues, and then one more: a residue of any type, off the sequence."""

    states: States
    own: Values  # (row, state)
    gaps: Indices  # (state,): its kind of gaps; kind 0 lacks everything, as a blank does
    before: Values  # (row, state): fit of all that it saw of the residue before, to that row's
    filling: Fits  # (gaps, state): the same for the part of it that fills those gaps
    match: sparse.csr_array  # (state, next state): fit of the shifts that both saw
    blank: Floats  # (row,): the factor of a blank
    ends: Floats  # (state,): the factor with which a blank may follow it
    begins: Floats  # (state,): 1 if it may follow a blank
    # Links that the shifts say nothing about are not in `match`, which would be dense with them.
    breaks: Floats  # (state,): the factor with which any state may follow it
    opens: Floats  # (state,): 1 if it saw nothing of the residue before, so may follow any state
    run_ends: float  # the odds against each separate gap
    skips: Floats  # (residue,): the odds that the shifts link across it, over its being unseen
    prolines: Floats  # (state,): what it adds to `before`, that a blank may really be a proline
    copies: Indices  # (pair, 3): where two copies in the sequence start, and their length
    spare: Floats  # (system,): 1 if it may be left over
    stray: Floats  # (system,): the density of such a stray, over that of all ways to be left over
    onward: Floats  # (system,): the same, if it follows another stray
    standing: Floats  # (system,): prior probability of being a backbone amide
    strength: Floats  # (system,): log height; NaN if it is not known
    parents: Indices  # (system,): whose minor form it is if left over, or BLANK

    def link(self, row: Indices, first: Indices, second: Indices) -> Floats:
        """The factor between states, or BLANK, at residues `row` and `row + 1`. Broadcasts."""
        row, first, second = np.broadcast_arrays(row, first, second)
        loose = self.breaks[first] + self.opens[second] * self.bound[first]
        loose = np.where(first == BLANK, 1, loose) * self.begins[second]
        matched = np.where(first == BLANK, 0, self.matched(row, first, second))
        value = loose * self.before[row, second] + matched
        return np.where(second == BLANK, np.where(first == BLANK, 1, self.ends[first]), value)

    def matched(self, row: Indices, first: Indices, second: Indices) -> Floats:
        """The part of `link` that comes from agreeing shifts."""
        if not first.size:
            return np.zeros(first.shape)
        match = self.match[first.flatten(), second.flatten()].reshape(first.shape)
        return match * self.filling.at(row, self.gaps[first], second)

    def place(self, row: Indices, state: Indices) -> Floats:
        """The factor of a state, or BLANK, at a residue. Broadcasts."""
        return np.where(state == BLANK, self.blank[row], self.own[row, state])

    def log_weight(self, chain: Indices) -> float:
        """Of the assignment that has state `chain[k]` at residue k."""
        rows = np.arange(len(chain))
        factors = np.r_[self.place(rows, chain), self.link(rows[:-1], chain[:-1], chain[1:])]
        return float(np.log(np.maximum(factors, 1e-300)).sum())

    @cached_property
    def bound(self) -> Floats:
        """(state,): what `breaks` leaves of its link to an open state."""
        return (1 - self.breaks) * (self.breaks > 0)

    @cached_property
    def hypothesis_odds(self) -> Floats:
        """(state,): each hypothesis's probability, before any link or place is considered."""
        weight = self.own[-1].astype(float) * self.before[-1] + 1e-300
        return weight / self.states.by_system(weight)[self.states.system]

    @cached_property
    def best_hypotheses(self) -> Indices:
        """(system,): which of its own hypotheses is the likeliest by `hypothesis_odds`."""
        return self.states.best(self.hypothesis_odds)

    @cached_property
    def link_ratios(self) -> sparse.csr_array:
        """(state, next state): the link's likelihood ratio, whatever the sequence's order."""
        ratios = self.match.tocoo(copy=True)
        first, second = ratios.coords
        ratios.data *= self.filling.at(-1, self.gaps[first], second) / self.before[-1, second]
        return ratios.tocsr()

    @cached_property
    def free_links(self) -> Floats:
        """(system, next system): the same, over their hypotheses."""
        system = self.states.system
        hypotheses = sparse.csr_array((self.hypothesis_odds, (np.arange(len(system)), system)))
        return (hypotheses.T @ self.link_ratios @ hypotheses).toarray()

    @cached_property
    def stray_links(self) -> Floats:
        """(system, next system): the odds of their being neighbours in a molecule off the sequence.

        A molecule's amides are much alike in strength, so weak strays cannot draw a strong amide
        away from the sequence.
        """
        unlike = np.outer(self.strength > STRONG, self.strength < 0)
        return self.free_links * self.onward * np.where(unlike | unlike.T, UNLIKE_LINK, 1)


def score(evidence: Evidence, linked: bool = True) -> Scores:
    """Comparing all pairs of states is most of the work; it is left out unless `linked`."""
    states = States.of(evidence.systems).corrected(evidence.skew, evidence.spread)
    expected = evidence.expected
    letters = np.array(list(evidence.sequence.letters))
    missed = np.where(np.isnan([states.own[:, CB], states.before[:, CB]]), states.cb_missed.T, 1)
    lacking = np.isnan(states.own)
    patterns = np.vstack([np.isin(ATOMS, SEQUENTIAL), lacking])
    kinds, gaps = np.unique(patterns, axis=0, return_inverse=True)
    kinds, gaps = kinds[::-1], (len(kinds) - 1 - gaps.ravel())[1:]
    filling = Fits.of(expected, np.where(kinds[:, None], states.before, np.nan), missed[1])
    _allow_other_types(filling.density, evidence.substituted)
    before = filling.whole()
    as_proline = evidence.substituted * _proline_shares(states) * before[-1]
    before[:-1] -= as_proline
    own, as_stray = fit_after(expected, states.own, states.before, missed[0], evidence.holders)
    _allow_aliasing(own, evidence, states, missed[0])
    _allow_other_types(own, evidence.substituted)
    own *= states.weight

    anyone = own[-1].astype(float) * before[-1]
    stray = states.by_system(anyone * as_stray[0])
    amide = np.maximum(states.by_system(anyone), stray) * len(letters)
    first = states.starts
    shifts = np.stack([states.own[first], states.before[first]], axis=1)
    copies = minor_density(evidence.systems, shifts, ANYWHERE) * states.weight[first, None]
    glycines = (letters == "G").mean()
    copies *= (glycines + (1 - glycines) * missed[:, first, None]).prod(axis=0)
    log_void = [s.log_void - max(h.log_weight for h in s.hypotheses) for s in evidence.systems]
    void = np.exp(np.minimum(log_void, MOST_VOID))
    left_over = stray * len(letters) * evidence.stray_odds() + copies.sum(axis=1) + void
    own /= left_over[states.system]
    has_amide = np.where(letters == "P", 0, np.arange(len(letters)) > 0)
    own[:-1] *= evidence.seen_odds * has_amide[:, None]
    side_chain = np.array([system.extra > 1 / 2 for system in evidence.systems])[states.system]
    own[np.ix_(np.flatnonzero(letters[:-1] == "N") + 1, side_chain)] *= ECHO
    # A system with a forbidden link has all its links spelt out in `match`.
    parted = np.zeros(len(stray), bool)
    if evidence.links is not None:
        parted |= np.isneginf(evidence.links).any(axis=1)
    surplus = SURPLUS[0] + SURPLUS[1] * evidence.substituted
    scores = Scores(
        states=states,
        own=own,
        gaps=gaps,
        before=before,
        filling=filling,
        match=sparse.csr_array((len(gaps), len(gaps))),
        blank=_blanks(has_amide, ends_of_copies(evidence.sequence.letters), evidence.run_ends),
        ends=np.full(len(gaps), evidence.run_ends),
        begins=np.ones(len(gaps)),
        breaks=np.where(parted[states.system], 0, np.where(gaps == 0, 1, BROKEN_LINK)),
        opens=np.isnan(states.before).all(axis=1).astype(float),
        run_ends=evidence.run_ends,
        skips=evidence.seen_odds * (surplus + HIDDEN * in_runs(letters)),
        prolines=as_proline * evidence.seen_odds / evidence.run_ends**0.5,
        copies=copies_in(evidence.sequence.letters),
        spare=np.ones(len(stray)),
        stray=stray / left_over,
        onward=states.by_system(anyone * as_stray[1]) / left_over,
        standing=amide / (amide + left_over),
        strength=np.array([system.strength for system in evidence.systems], float),
        parents=np.where(copies.sum(axis=1) > left_over / 2, copies.argmax(axis=1), BLANK),
    )
    if linked:
        scores = replace(scores, match=_match(scores, evidence.links))
    return _constrained(scores, evidence)


def in_runs(letters: Iterable[str]) -> NDArray[np.bool_]:
    """(residue,): whether its amide shows the same two types as that of the residue before."""
    codes = np.array(["", "", *letters])
    codes[2] = ""  # the terminal amine sets its neighbour's amide apart
    return (codes[2:] == codes[1:-1]) & (codes[2:] == codes[:-2]) & (codes[2:] != "P")


def _allow_aliasing(own: Values, evidence: Evidence, states: States, cb_missed: Floats) -> None:
    for move in (-evidence.aliasing, evidence.aliasing) if evidence.aliasing else ():
        moved = states.own + move * (np.array(ATOMS) == "N")
        rows = np.flatnonzero((moved[:, 1] > BACKBONE_N[0]) & (moved[:, 1] < BACKBONE_N[1]))
        if len(rows):
            shown = moved[rows], states.before[rows], cb_missed[rows]
            own[:, rows] += ALIASED_ODDS * fit_after(evidence.expected, *shown)[0]


def _allow_other_types(density: Values, substituted: float) -> None:
    density[:-1] *= 1 - substituted
    density[:-1] += np.float32(substituted) * density[-1]


def _proline_shares(states: States) -> Floats:
    """(state,): the chance that the residue before is a proline, whatever the sequence says."""
    carbons = states.before[:, [ATOMS.index("CA"), CB]]
    return np.where((np.abs(carbons - PROLINE) < PROLINE_REACH).all(axis=1), PROLINE_SHARE, 0)


def _blanks(has_amide: Indices, like: Indices, run_ends: float) -> Floats:
    """(row,). Each end of a run of amides costs the root of `run_ends`, but a proline or a terminus
    is no end, nor is a residue `like` a terminus. The chain charges every run in full, unless it
    reaches the last residue.
    """
    begins = (has_amide == 0) | (like == 0)
    ends = (has_amide[1:] == 0) | (like[:-1] == len(like) - 1)
    natural = np.r_[0, begins[:-1]] + np.r_[ends, -1]
    return np.r_[run_ends ** (natural * has_amide / 2), 1]


def _match(scores: Scores, links: Floats | None) -> sparse.csr_array:
    states, system = scores.states, scores.states.system
    odds = scores.hypothesis_odds * np.maximum(scores.standing[system], LEAST_STANDING) + 1e-12
    filled = scores.filling.density[-1, scores.filling.column]
    least = (WEAKEST_LINK * filled[0] / filled / odds).astype(np.float32)
    seen = {k: _distinct(states.before[:, k], states.before_sd[:, k]) for k in SEQUENTIAL_COLUMNS}

    def block(rows: Indices) -> sparse.csr_array:
        match = np.ones((len(rows), len(system)), np.float32)
        for k, (other, second) in seen.items():
            own, first = _distinct(states.own[rows, k], states.own_sd[rows, k])
            if (both := np.outer(own.imag > 0, other.imag > 0)).any():
                sd = np.where(both, np.hypot.outer(own.imag, other.imag), 1).astype(np.float32)
                density = agreement(np.subtract.outer(own.real, other.real).astype(np.float32), sd)
                density = np.where(both, density + np.float32(WRONG_SHIFT * ANYWHERE[k]), 1)
                match *= density.take(second, axis=1)[first]
        if links is not None:
            match *= np.exp(links[system[rows]]).astype(np.float32).take(system, axis=1)
        match[system[rows, None] == system] = 0
        match[scores.breaks[rows] == 1] -= 1
        match[np.ix_(scores.bound[rows] > 0, scores.opens == 1)] -= 1
        kept = np.nonzero(match * odds[rows, None].astype(np.float32) >= least[scores.gaps[rows]])
        return sparse.csr_array((match[kept].astype(float), kept), match.shape)

    blocks = np.array_split(np.arange(len(system)), 1 + len(system) ** 2 // BLOCK)
    return sparse.vstack([block(rows) for rows in blocks], format="csr")


def _distinct(ppm: Floats, sd: Floats) -> tuple[NDArray[np.complex128], Indices]:
    """Hypotheses share most of their shifts, so each pair of values is compared only once."""
    return np.unique(np.nan_to_num(ppm) + 1j * np.nan_to_num(sd), return_inverse=True)


def respread(variance: Floats, typical: Floats, spread: Floats) -> Floats:
    """What is added to the typical variance is added to all, as scatter between spectra is."""
    least = np.minimum(spread, LEAST_VARIANCE) * variance
    return np.maximum(variance + (spread - 1) * typical, least)


def agreement(gap: Floats | Values, sd: Floats | Values | float) -> Floats:
    """The density of a difference between two measurements of one shift."""
    return student_t(gap, sd, LINK_TAILS)


def _constrained(scores: Scores, evidence: Evidence) -> Scores:
    system = scores.states.system
    own, blank, spare = scores.own, scores.blank.copy(), scores.spare.copy()
    ends, begins, breaks = scores.ends.copy(), scores.begins.copy(), scores.breaks.copy()
    if evidence.bias is not None:
        own[:-1] *= np.exp(evidence.bias)[:, system]
    for residue, k in evidence.fixed.items():
        kept = own[residue] / own[residue, system == k].max(initial=1e-36) + 1e-20
        own[:-1, system == k] = 0
        own[residue] = np.where(system == k, kept, 0)
        blank[residue] = spare[k] = 0
    match = scores.match.tolil() if evidence.joined else scores.match
    for first, second in evidence.joined:
        these, those = np.flatnonzero(system == first), np.flatnonzero(system == second)
        kept = match[np.ix_(these, those)].toarray() + 1e-6
        match[these], match[:, those] = 0, 0
        match[np.ix_(these, those)] = kept
        ends[these] = breaks[these] = begins[those] = own[-2, these] = 0
    scores = replace(scores, own=own, match=sparse.csr_array(match), blank=blank, spare=spare)
    return replace(scores, ends=ends, begins=begins, breaks=breaks)
