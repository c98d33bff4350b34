"""Go back to the spectra with an assignment in hand.

A residue's assigned neighbours predict up to six of its amide's peaks. The product of those
planes can show an amide that is too weak, or too overlapped, to have become a root; and the
predictions pick out hypotheses of known roots that looked too unlikely to keep. Predictions only
say where to look. What is found is weighed by the spectra alone, so no evidence counts twice.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import compress

import numpy as np

from planeops.amides import GAP_SEARCH, HSQC, NOISE, WRITTEN, Amide
from planeops.arrays import Floats, Values
from planeops.assignment.automatic.gap_search import GapSearch
from planeops.certainty import CONFIDENT
from planeops.mapping.model.assignment import SAME_SHIFT, Assignment
from planeops.mapping.model.scores import BLANK, agreement
from planeops.protein.coil import ATOMS
from planeops.systems.association import Association
from planeops.systems.from_peaks import PeakSystems
from planeops.systems.hypotheses import Chosen, Option, combinations
from planeops.systems.ownership import RARE_SHIFT
from planeops.systems.roots import hidden_roots
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import in_parallel, silent

# All were chosen on the benchmark.
TRUSTED_NEIGHBOUR = 0.5  # probability above which a neighbour's shifts are used as predictions
CONFIRMED_DEMAND = 300.0  # how much a root whose links confirm a peak outbids any other for it
CONFIRMED = 0.8  # probability that a root uses a peak, wherever it is placed, which confirms it too
VOID = 0.002  # a root this unlikely to be an amide, or to be placed, is dropped
SUGGESTED_ROOTS = 3  # for each residue
NEW_ROOT_GAP = np.array([0.008, 0.08])  # ppm of H and N from any root that is still free
SUGGESTING_BEAM = 4  # hypotheses kept while a suggestion is put together
MISLED = 0.05  # chance that a neighbour's prediction is wrong
NEVER = -1e3  # log odds of a shift for an atom that the residue lacks
BATCH = 32  # residues that are compared with all roots at a time


def revisit(systems: SpinSystems, assignment: Assignment, named: Collection[Amide]) -> SpinSystems:
    """The amides that the user has `named` stay, however unlikely they are."""
    if not isinstance(systems, PeakSystems):
        return systems  # there are no peaks to go back to
    association = _with_confirmed_claims(systems, assignment)
    predicted = _predictions(association, assignment)
    letters = assignment.evidence.sequence.letters
    wanted = [k for k, aa in enumerate(letters) if k and aa != "P"]
    doubtful = [k for k in wanted if assignment.probability[k] < CONFIDENT]
    placed = assignment.held.sum(axis=0) >= CONFIDENT
    # An amide that the user has moved must not be found a second time, for the place that it left.
    placed[_overruled(systems, assignment, predicted)] = False
    roots, scores = [system.amide for system in assignment.evidence.systems], assignment.scores
    belief = np.maximum(scores.standing, assignment.held.sum(axis=0))
    belief[scores.parents != BLANK] = 1  # minor forms
    void = {a for a, x in zip(roots, belief, strict=True) if x < VOID and a not in named}
    amides = systems.amides.updated(replace(systems.amides[a.id], kind=NOISE) for a in void)

    real = np.delete(association.amides, systems.backbone[belief < 1 / 2], axis=0)
    known = amides.only(a for a in amides.backbone if a.origin == HSQC)
    hidden = hidden_roots(systems.data.picked_spectra.get("hsqc"), real).tolist()
    amides = amides.adding((p for p in hidden if not known.find(p, WRITTEN)), HSQC)
    # What is found at an amide that is still free, or that may be this residue's, is that amide.
    taken = set(compress(roots, placed)) | {a for a in amides if a.kind == NOISE}
    taken |= {a for a in systems.side_chains if a.origin == HSQC}
    found = in_parallel(GapSearch(association).amides, predicted[doubtful, :, 0], "", silent)
    for residue, places in zip(doubtful, found, strict=True):
        own = set(compress(roots, assignment.held[residue] > TRUSTED_NEIGHBOUR))
        for place in places.tolist():
            free = amides.only(a for a in amides if a in own or a not in taken)
            if not free.find(place, NEW_ROOT_GAP):
                amides = amides.adding([place], GAP_SEARCH)
    systems = replace(systems, association=association).with_amides(amides)
    suggested = _suggestions(systems.association, assignment, predicted, wanted)
    return replace(systems, suggested=suggested)


def _overruled(systems: PeakSystems, assignment: Assignment, predicted: Floats) -> list[int]:
    """The spin systems that the user has fixed where no neighbour bears them out."""
    hypotheses = systems.state_hypotheses
    tolerances = [SAME_SHIFT[atom] for atom, _ in systems.association.slots]
    found = []
    for residue, system in assignment.evidence.fixed.items():
        shifts = np.array([option.ppm for option in hypotheses[assignment.chain[residue]]], float)
        gaps = np.abs(shifts - predicted[residue, :, 0])
        if (gaps > tolerances).any() or np.isnan(gaps).all():
            found.append(system)
    return found


def _with_confirmed_claims(systems: PeakSystems, assignment: Assignment) -> Association:
    """Peaks are a root's as far as it is placed and its links agree. The rest are free again."""
    association, chain, states = systems.association, assignment.chain, assignment.scores.states
    hypotheses = systems.state_hypotheses
    confirmed, contradicted, linked = [], [], []
    for residue in np.flatnonzero(assignment.probability >= CONFIDENT).tolist():
        state, options, agreeing = chain[residue], [], []
        for (atom, offset), option in zip(association.slots, hypotheses[state], strict=True):
            beside = residue + (-1 if offset else 1)
            other = chain[beside] if beside < len(chain) else BLANK
            ppm = (states.own if offset else states.before)[other, ATOMS.index(atom)]
            if option.ppm and (other == BLANK or not abs(ppm - option.ppm) > SAME_SHIFT[atom]):
                options.append(option)
                agreeing += [option] if other != BLANK and np.isfinite(ppm) else []
        root = int(systems.backbone[states.system[state]])
        confirmed.append((root, 1.0, options))
        linked.append((root, 1.0, agreeing))
        contradicted.append((root, 1.0, [o for o in hypotheses[state] if o not in options]))
    roots = systems.backbone[states.system].tolist()
    occupied = assignment.occupancy.sum(axis=0).tolist()
    placed = association.tally(zip(roots, occupied, hypotheses, strict=True))
    disputed, backed = association.tally(contradicted), association.tally(linked)
    side_chain = ~np.isin(np.arange(len(systems.ids)), systems.backbone)
    spectra = {}
    for name, claims in association.tally(confirmed).items():
        ownership = association.spectra[name]
        likely = np.minimum(placed[name], 1 - 1e-6)
        kept = np.maximum(claims, likely > CONFIRMED)
        rivalling = ownership.rivals * likely**2 / (1 - likely)
        demand = np.maximum(CONFIRMED_DEMAND * kept * ownership.density, rivalling)
        # If two kept one peak, each would deny it to the other.
        peak = ownership.pairs.peak
        shared = np.bincount(peak, kept)[peak] > kept
        demand[(disputed[name] > 0) | (shared & (backed[name] == 0))] = 0
        demand = np.where(side_chain[ownership.pairs.amide], ownership.demanded, demand)
        spectra[name] = ownership.demanding(demand)
    return replace(association, spectra=spectra)


def _predictions(association: Association, assignment: Assignment) -> Floats:
    """(residue, slot, 2): the shift that a neighbour saw, and its error; NaN if there is none."""
    states, chain = assignment.scores.states, assignment.chain
    known = (assignment.probability > TRUSTED_NEIGHBOUR)[:, None, None]
    own = np.where(known, np.stack([states.own, states.own_sd], axis=2)[chain], np.nan)
    before = np.where(known, np.stack([states.before, states.before_sd], axis=2)[chain], np.nan)
    nothing = np.full_like(own[:1], np.nan)
    sides = {-1: np.vstack([nothing, own[:-1]]), 0: np.vstack([before[1:], nothing])}
    return np.stack([sides[offset][:, ATOMS.index(atom)] for atom, offset in association.slots], 1)


def _suggestions(
    association: Association, assignment: Assignment, predicted: Floats, residues: list[int]
) -> dict[int, list[Chosen]]:
    """For each residue, the hypotheses of the few roots that best match its neighbours and type."""
    mean, sd = assignment.evidence.expected.moments()
    slots = []
    for k, (atom, offset) in enumerate(association.slots):
        offered = (option for root in association.options for option in root[k])
        options = [(o.ppm or np.nan, o.variance, o.score) for o in offered]
        rows, column = np.add(residues, offset), ATOMS.index(atom)
        wanted = np.column_stack([mean[rows, column], sd[rows, column], predicted[residues, k]])
        starts = np.cumsum([0] + [len(root[k]) for root in association.options])
        slots.append((np.array(options, np.float32).T, wanted.astype(np.float32), starts))
    suggested = defaultdict(list)
    for batch in np.array_split(np.arange(len(residues)), 1 + len(residues) // BATCH):
        fits = [(_fit(options, wanted[batch]), starts) for options, wanted, starts in slots]
        best = sum(np.maximum.reduceat(fit, starts[:-1], axis=1) for fit, starts in fits)
        for row, roots in enumerate(np.argsort(-best, axis=1)[:, :SUGGESTED_ROOTS].tolist()):
            for root in roots:
                ranks = (fit[row, starts[root] : starts[root + 1]].tolist() for fit, starts in fits)
                ranked = [*map(_ranked, association.options[root], ranks)]
                suggested[root].append(combinations(ranked, SUGGESTING_BEAM)[0][1])
    return suggested


def _ranked(options: list[Option], ranks: list[float]) -> list[Option]:
    """With these ranks, the best first; and only those that the best choice could have."""
    order = sorted(range(len(ranks)), key=ranks.__getitem__, reverse=True)
    # An option without peaks is open to all, so none behind it is ever the best.
    least = next(ranks[k] for k in order if not options[k].mask)
    return [Option(ranks[k], *options[k][1:]) for k in order if ranks[k] >= least]


def _fit(options: Values, wanted: Values) -> Values:
    """(residue, option): its log odds, given the residue's type and what its neighbour saw."""
    (ppm, variance, score), (mean, sd, shift, error) = options, wanted.T[:, :, None]
    typical = agreement(ppm - mean, sd)
    linked = agreement(ppm - shift, np.sqrt(variance + error**2))
    density = np.where(np.isnan(shift), typical, linked + MISLED * (typical - linked))
    filled = np.where(np.isnan(mean), NEVER, score + np.log(density + RARE_SHIFT))
    return np.where(np.isnan(ppm), score * np.isfinite(mean), filled)
