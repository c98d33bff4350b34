"""What a strip's pattern of peaks says of its residue's type, before anything is assigned.

Leu and Asp, or Lys, Arg, Pro and Gln, have much the same CA and CB, but not the same side chain.
As atoms may share a peak or lack one, a type t's peaks are taken as a Poisson process:

    log L(t) = sum over peaks p of log(1 + gain(p) sum over atoms a of rate(a) density(ppm(p) | a))
               - sum over atoms a of rate(a)

An atom's rate falls with the amide's weakness and along the chain, by as much as best explains the
whole spectrum. A shift that the spin system has already is expected there, whatever the type, so
that the mapper does not count it twice.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import expit, logsumexp

from planeops.arrays import Floats
from planeops.assignment.side_chains.naming import ANY_HEIGHT
from planeops.assignment.side_chains.relay import Owners, Relay
from planeops.densities import student_t
from planeops.mapping.model.evidence import Evidence, Shift
from planeops.protein.coil import ATOMS
from planeops.protein.sequence import AMINO_ACIDS
from planeops.protein.side_chains import groups, statistics
from planeops.systems.spin_systems import SpinSystems

# Chosen on the benchmark.
RATES = 0.3, 0.6, 0.9  # that are tried, for an atom next to CA on a strong amide
FADINGS = 0.4, 0.6, 0.8, 1.0  # and the factors, for each further bond
VISIBLE = 2.0, 1.5  # log odds that an amide shows its peaks: if typical, and by its log strength
PAIR_PEAKS = 1.5  # that a prochiral pair gives on average, as its two often coincide
METHYL_BONDS = 1.5  # a methyl shows as well as an atom this many bonds nearer to CA
BLUR = {"C": 0.4, "H": 0.05}  # ppm: referencing is not known yet
TRUST = 0.7  # the power of the likelihood: peaks are not as independent as the model has them
MISREAD = 0.05  # chance that the spin system's likeliest CA and CB are not its own
MISLEADING = 0.005  # chance that a strip says nothing true, as under another amide's


def typed(evidence: Evidence, systems: SpinSystems) -> Evidence:
    """With a bias toward the residues whose side chains suit each spin system's strips."""
    spectra = [p for p in systems.data.picked_spectra.values() if p.experiment.relayed]
    if not spectra:
        return evidence
    amides, letters = Owners.of(evidence.systems, systems.side_chains), evidence.sequence.letters
    relays = [Relay.of(picked, amides) for picked in spectra]
    bias = np.zeros((len(letters), len(evidence.systems)))
    bias = bias if evidence.bias is None else evidence.bias
    for offset in {relay.offset for relay in relays}:
        likeliest = (system.hypotheses[0] for system in evidence.systems)
        known = [each.before if offset else each.own for each in likeliest]
        shifts = [[each[a].ppm if a in each else np.nan for a in ATOMS] for each in known]
        prior = evidence.expected.density(np.array(shifts)) + 1e-300
        prior = (1 - MISREAD) * prior / prior.sum(axis=0) + MISREAD / len(letters)
        these = (relay for relay in relays if relay.offset == offset)
        fits = np.sum([_by_residue(relay, known, letters, prior) for relay in these], axis=0)
        odds = np.exp(TRUST * fits - logsumexp(TRUST * fits, axis=0, b=prior))
        bias = bias + np.roll(np.log(MISLEADING + (1 - MISLEADING) * odds), -offset, axis=0)
    return replace(evidence, bias=bias)


def _by_residue(
    relay: Relay, known: list[Mapping[str, Shift]], letters: str, prior: Floats
) -> Floats:
    """(residue, system): log L, at the likeliest rate and fading. `prior` has that shape too."""
    ours = relay.amide < len(known)
    amide, ppm = relay.amide[ours], relay.peaks.ppm[relay.peak[ours], 2]
    gain, blur = ANY_HEIGHT * relay.gain[ours], BLUR[relay.element]
    visible = expit(VISIBLE[0] + VISIBLE[1] * relay.amides.strength[: len(known)])
    expected = np.zeros(len(ppm))
    for atom in {"CA", "CB", "HA"} & relay.picked.experiment.atoms:
        gaps = ppm - np.array([each[atom].ppm if atom in each else np.nan for each in known])[amide]
        expected += np.nan_to_num(student_t(gaps, blur / 2, 4))

    trials = np.array(list(product(RATES, FADINGS)))
    by_type = {}
    for aa in set(letters) & set(AMINO_ACIDS):
        prior_of_type = statistics(aa)
        densities = dict(zip(prior_of_type.atoms, prior_of_type.densities(ppm, blur), strict=True))
        density, count = np.tile(expected, (len(trials), 1)), np.zeros((len(trials), len(known)))
        for group in filter(relay.shows, groups(aa, relay.element)):
            bonds = max(0, group.bonds - 1 - METHYL_BONDS * group.methyl)
            new = visible * [group.name not in each for each in known]
            rate = np.outer(trials[:, 0] * trials[:, 1] ** bonds, new)
            rate *= PAIR_PEAKS if len(group.atoms) > 1 else 1
            density += rate[:, amide] * np.mean([densities[atom] for atom in group.atoms], axis=0)
            count += rate
        peaks = [np.bincount(amide, row, len(known)) for row in np.log1p(gain * density)]
        by_type[aa] = peaks - count
    unknown = logsumexp(list(by_type.values()), axis=0) - np.log(len(by_type))
    fits = np.stack([by_type.get(aa, unknown) for aa in letters], axis=1)
    return fits[logsumexp(fits, axis=1, b=prior).sum(axis=1).argmax()]
