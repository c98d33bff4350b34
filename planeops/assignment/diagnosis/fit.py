"""Signs, in a finished mapping, that the input is not what it is said to be."""

from dataclasses import replace

import numpy as np

from planeops.assignment.diagnosis.sequence import copies
from planeops.assignment.sample import Sample
from planeops.certainty import CONFIDENT
from planeops.mapping.mapper import map_once, map_roughly
from planeops.mapping.model.adaptation import referenced
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.scores import BLANK
from planeops.protein.coil import ATOMS
from planeops.systems.from_peaks import from_peaks
from planeops.systems.linkable import unlinkable
from planeops.workers import Progress

# All were chosen on the benchmark.
FITTING = 0.55  # share of the clear links that a right sequence keeps, at the very least
CURED = 0.7  # and without the spectrum at fault; shuffled short sequences reach 0.64
FEW = 0.25  # share of the amides that could be assigned
LIKE_RELATED = 0.5  # and that must be sure by related shifts alone; another fold's give up to 0.2
MOST_BELIEF = 0.8  # in any residue, when the whole fits badly
LINKS_PRIOR = 3  # clear links that count as kept, so that a handful cannot condemn a sequence
OUT_OF_REGISTER = 3.0  # log odds for the neighbours; carbonyls in register give -0.5 a residue
MOST_SAID = 3.0  # log odds that one carbonyl may add


def diagnosed(
    mapped: Assignment, sample: Sample, progress: Progress
) -> tuple[Assignment, tuple[str, ...]]:
    """With no confidence left if the whole result fits badly; and warnings that rank the causes."""
    fit, sure = _sequence_fit(mapped), _sure_share(mapped)
    if unlinkable(sample.experiments) and sure < LIKE_RELATED:
        return replace(mapped, credence=MOST_BELIEF), (
            f"Only {sure:.0%} of the amides clearly match the related shifts, and no experiment "
            "links residues. Are the shifts of this protein, under like conditions? Nothing is "
            "assigned with confidence.",
        )
    if fit >= FITTING and sure >= FEW:
        return carbonyls_checked(mapped, sample)
    without = _without_each(sample, progress)
    cured = {name: x for name, x in without.items() if x is not None and x > sure + FEW}
    label = {name: sample.dataset.picked_spectra[name].entry.label for name in without}
    causes = [
        f"{label[name]} contradicts the other spectra: without it, {cured[name]:.0%} of the amides "
        f"are sure. Check its processing, or leave it out with `spectra.{name} = false`."
        for name in sorted(cured, key=cured.__getitem__, reverse=True)
    ]
    if not causes:
        vital = " or ".join(label[name] for name, share in without.items() if share is None)
        spectra = vital and f"A fault in {vital} cannot be ruled out, as nothing links without it."
        if fit >= FITTING:
            few = "Few residues are sure. The spectra may be too weak, or too few: add an "
            few += "experiment."
            return mapped, (" ".join(filter(None, (few, spectra, "Check also the sequence."))),)
        cause = f"The sequence does not fit the spectra: only {fit:.0%} of the clear links find a "
        cause += "place in it. Is it this sample's?"
        if any(share is not None for share in without.values()):
            cause += " Leaving out a spectrum does not help."
        causes = [cause, spectra]
    ranked = " Less likely: ".join(filter(None, causes))
    doubted = replace(mapped, credence=min(fit / FITTING, 1) * MOST_BELIEF)
    return doubted, (f"{ranked} Nothing is assigned with confidence.",)


def carbonyls_checked(mapped: Assignment, sample: Sample) -> tuple[Assignment, tuple[str, ...]]:
    fault = _carbonyl_fault(mapped, sample)
    return (replace(mapped, withheld=("C",)), (fault,)) if fault else (mapped, ())


def _without_each(sample: Sample, progress: Progress) -> dict[str, float | None]:
    """By experiment: the share of sure amides if it is left out; None if nothing then links."""
    names, picked = list(sample.systems().spectra), sample.dataset.picked_spectra
    found: dict[str, float | None] = dict.fromkeys(names)
    for k, name in enumerate(names):
        progress("Looking for the cause of a bad fit", k / len(names))
        rest = {other: each for other, each in picked.items() if other != name}
        if not unlinkable([each.experiment for each in rest.values()]):
            evidence = from_peaks(replace(sample.dataset, picked_spectra=rest)).evidence
            evidence = referenced(replace(evidence, expected=sample.expected))
            # The search is quicker, and errs on the sure side.
            found[name] = _cure(map_roughly(evidence)) and _cure(map_once(evidence))
    return found


def _cure(mapped: Assignment) -> float:
    return _sure_share(mapped) * (_sequence_fit(mapped) >= CURED)


def _sure_share(mapped: Assignment) -> float:
    """Of the amides that could be assigned. One that only a repeat leaves open counts too."""
    possible = min(mapped.scores.own[:-1].any(axis=1).sum(), mapped.scores.standing.sum())
    chances = mapped.probability.copy()
    for residue, rivals in copies(mapped).items():
        chances[residue] += mapped.held[rivals, mapped.systems[residue]].sum()
    return min(1.0, float((chances >= CONFIDENT).sum() / max(possible, 1)))


def _sequence_fit(mapped: Assignment) -> float:
    """Of the links that are clear without the sequence, the share with a place of their type."""
    (first, second), held = mapped.clear_links, mapped.held
    typed = 1 - mapped.other_type / (held.sum(axis=1) + 1e-9)
    kept = typed[1:] @ np.minimum(held[:-1, first], held[1:, second]).sum(axis=1)
    return float((kept + LINKS_PRIOR) / (len(first) + LINKS_PRIOR))


def _carbonyl_fault(mapped: Assignment, sample: Sample) -> str | None:
    if any("C" in each.estimated for each in sample.dataset.findings):
        return (
            "The C' shifts are left out, as their scale is only an estimate, which is often off by "
            "over 0.5 ppm. To have them, process the spectrum again."
        )
    if _carbonyls_out_of_register(mapped):
        return (
            "The C' shifts suit the neighbouring residues better than their own, so they are left "
            "out. Is an HNCO named as an HN(CA)CO, or the reverse?"
        )
    return None


def _carbonyls_out_of_register(mapped: Assignment) -> bool:
    """A carbonyl's shift follows its residue's type, CA and CB."""
    states, column = mapped.scores.states, ATOMS.index("C")
    sure = ((mapped.chain != BLANK) & (mapped.probability >= CONFIDENT))[:, None]
    own, before = (np.where(sure, s[mapped.chain], np.nan) for s in (states.own, states.before))

    def fit(carbonyls: np.ndarray) -> np.ndarray:
        shifts = np.where(np.arange(len(ATOMS)) == column, carbonyls[:, None], own)
        return np.log(np.diag(mapped.evidence.expected.density(shifts)) + 1e-300)

    def gain(named: np.ndarray, other: np.ndarray) -> float:
        gains = np.clip(fit(other) - fit(named), -MOST_SAID, MOST_SAID)
        return float(gains[np.isfinite(named + other)].sum())

    as_own, as_before = own[:, column], before[:, column]
    gains = gain(as_own, np.roll(as_own, -1)), gain(np.roll(as_before, -1), as_before)
    return max(gains) > OUT_OF_REGISTER
