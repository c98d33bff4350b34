"""Which experiment would make the most doubtful residues sure.

Each is tried: the best guesses are taken for the truth, the shifts that the experiment would show
are added to their spin systems, and the mapper, which is told nothing else, maps them again.
A shift that nothing has shown yet is drawn from its residue's distribution.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.assignment.diagnosis.sequence import copies
from planeops.certainty import CONFIDENT
from planeops.mapping.mapper import map_roughly
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence, Shift
from planeops.mapping.model.scores import BLANK, agreement
from planeops.protein.coil import ATOMS
from planeops.spectra.experiments import CATALOGUE, Experiment
from planeops.systems.amide_links import SEEN_AS, SHIFT_SD, SMOOTHING
from planeops.systems.linkable import unlinkable
from planeops.workers import Progress, silent

# What a laboratory would record next; the first of a pair is of no use without the second.
CHOICES = (("cbcaconh",), ("hncacb",), ("hncaco", "hnco"), ("hnn",))
# The same, quickest first, if nothing links residues yet. Their weak peaks then count too.
FIRST_CHOICES = (("hnco",), ("hnca",), ("cbcaconh",), ("hncacb",))
DEUTERATED = {"cbcaconh": "hncocacb"}  # which begins on a proton that deuteration removes
THIN = 0.08  # share of the amides that are open, from which a set is too thin
FEWEST = 3  # residues, that an experiment must make sure to be worth naming
ERROR = 0.06  # ppm, of the carbons of an experiment yet to be recorded


def advice(
    mapped: Assignment,
    recorded: Collection[Experiment],
    deuterated: bool,
    progress: Progress = silent,
) -> tuple[str, ...]:
    """A sentence, if the set is thin and an experiment would help."""
    guessed = mapped.chain != BLANK
    open_ = guessed & (mapped.probability < CONFIDENT) & (mapped.held.sum(axis=1) > 1 / 2)
    open_[list(copies(mapped))] = False  # no experiment tells those apart
    if open_.sum() < max(FEWEST, THIN * guessed.sum()):
        return ()
    shown = {slot for experiment in recorded for slot in _slots(experiment)}
    truth, gains, first = _truth(mapped), {}, bool(unlinkable(recorded))
    choices = FIRST_CHOICES if first else CHOICES
    for done, names in enumerate(choices):
        wanted = (CATALOGUE[DEUTERATED.get(name, name) if deuterated else name] for name in names)
        if new := [experiment for experiment in wanted if _slots(experiment) - shown]:
            progress("Weighing further experiments", done / len(choices))
            slots = {slot for experiment in new for slot in _slots(experiment, weak=first)}
            again = map_roughly(_with(mapped, truth, slots))
            gained = open_ & (again.systems == mapped.systems) & (again.probability >= CONFIDENT)
            gains[" and ".join(experiment.title for experiment in new)] = int(gained.sum())
    ranked = sorted((x for x in gains.items() if x[1] >= FEWEST), key=lambda x: -x[1])
    tried = "; ".join(f"{title}, {gain}" for title, gain in ranked)
    said = f"{open_.sum()} residues have an amide but are not sure. A further experiment would make"
    return (f"{said} up to this many sure, by a simulation: {tried}.",) if ranked else ()


def _slots(experiment: Experiment, weak: bool = False) -> set[tuple[str, int]]:
    """The atoms, with their residue offsets, that it shows."""
    slots = {(t.atom, t.offset) for t in experiment.transfers}
    return {slot for slot in slots if weak or experiment.shows(*slot)}


def _truth(mapped: Assignment) -> Floats:
    """(residue, atom)."""
    states, guessed = mapped.scores.states, (mapped.chain != BLANK)[:, None]
    own, after = (np.where(guessed, x[mapped.chain], np.nan) for x in (states.own, states.before))
    expected, rng = mapped.evidence.expected, np.random.default_rng(0)
    races = rng.exponential(size=len(expected.residue)) / (expected.weight + 1e-300)
    order = np.lexsort((races, expected.residue))
    components = order[np.searchsorted(expected.residue, range(len(own)))]
    mean, sd = expected.centre[components], np.einsum("kaa->ka", expected.scale[components]) ** 0.5
    seen = np.where(np.isnan(own), np.roll(after, -1, axis=0), own)
    drawn = rng.normal(np.nan_to_num(mean), np.nan_to_num(sd)) + 0 * mean
    return np.where(np.isnan(seen), drawn, seen)


def _with(mapped: Assignment, truth: Floats, slots: set[tuple[str, int]]) -> Evidence:
    evidence, systems = mapped.evidence, list(mapped.evidence.systems)
    residues = np.flatnonzero(mapped.systems != BLANK)
    for residue, k in zip(residues.tolist(), mapped.systems[residues].tolist(), strict=True):
        shown = ((a, j, truth[residue + j, ATOMS.index(a)]) for a, j in slots if a in SEQUENTIAL)
        seen = sorted(each for each in shown if np.isfinite(each[2]))
        own, before = ({a: Shift(x, ERROR) for a, j, x in seen if j == side} for side in (0, -1))
        hypotheses = systems[k].hypotheses
        more = (replace(r, own={**r.own, **own}, before={**r.before, **before}) for r in hypotheses)
        systems[k] = replace(systems[k], hypotheses=tuple(more))
    links = evidence.links
    if ("N", 1) in slots:
        nitrogen, missed = np.array([system.N for system in systems]), SEEN_AS["N"][1]
        usual = agreement(nitrogen - nitrogen[:, None], SMOOTHING[1]).mean(axis=0)
        linked = np.flatnonzero((mapped.systems[:-1] != BLANK) & (mapped.systems[1:] != BLANK))
        fit = agreement(nitrogen - nitrogen[mapped.systems[linked + 1], None], 2 * SHIFT_SD[1])
        links = np.zeros((len(systems),) * 2) if links is None else links.copy()
        links[mapped.systems[linked]] += np.log(missed + (1 - missed) * fit / usual)
    return replace(evidence, systems=tuple(systems), links=links)
