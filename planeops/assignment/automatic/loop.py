"""The automatic assignment: map, go back to the spectra, and map again."""

from dataclasses import replace

from planeops.amides import WRITTEN, Amides
from planeops.assignment.automatic.aliasing import unaliased
from planeops.assignment.automatic.on_hsqc import on_hsqc
from planeops.assignment.automatic.related import Related
from planeops.assignment.automatic.revisit import revisit
from planeops.assignment.diagnosis import sequence
from planeops.assignment.diagnosis.advice import advice
from planeops.assignment.diagnosis.fit import carbonyls_checked, diagnosed
from planeops.assignment.diagnosis.remarks import remarks
from planeops.assignment.diagnosis.strays import strays
from planeops.assignment.leftovers import minor_forms
from planeops.assignment.result import AssignedProtein, residues_of, with_peaks
from planeops.assignment.sample import Sample
from planeops.assignment.side_chains.residue_types import typed
from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.knowledge import amides_named, identified, informed
from planeops.mapping.mapper import DEFAULT_METHOD, check_method, map_once, map_roughly
from planeops.mapping.model.adaptation import adapted, referenced
from planeops.mapping.model.assignment import Assignment
from planeops.protein.sequence import STAND_IN
from planeops.systems.linkable import unlinkable
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import Progress, silent

VISITS = 2  # a third changes next to nothing
MAPPING, MATCHING = "Mapping onto the sequence", "Matching the related shifts"


def assign(
    sample: Sample, method: str = DEFAULT_METHOD, progress: Progress = silent
) -> AssignedProtein:
    """The default method guides the visits to the spectra; `method` has the last word.

    >>> from planeops.assignment.sample import open_sample
    >>> from planeops.project.inventory import find
    >>> assign(open_sample(find("example"))).residues[12].remark
    'proline has no amide'
    """
    check_method(method)
    if fault := _unassignable(sample):
        raise PlaneopsError(f"{fault} Or give this protein's known shifts, with --related.")
    data, related = sample.dataset, Related.of(sample)
    mapped, systems, warnings = _mapped(sample, related, method, progress)
    mapped, amides, aliased = unaliased(mapped, systems)
    carried = related if related and related.alone else None
    if carried:
        mapped, faults = carbonyls_checked(mapped, sample)
    else:
        mapped, faults = diagnosed(mapped, sample, progress)
    warnings += faults
    odd = sequence.other_types(mapped, data.conditions, data.disordered)
    if mapped.credence == 1:
        warnings += (*sequence.repeats(mapped), *sequence.errors(mapped, odd))
    if mapped.probability.max() >= CONFIDENT:
        warnings += tuple(strays(mapped, data.conditions))
        warnings += advice(mapped, sample.experiments, data.settings.deuterated, progress)
    said = remarks(mapped, odd, sample.labelled) | (carried.remarks(mapped) if carried else {})
    mapped, amides, moved, more, lone = on_hsqc(mapped, systems, amides)
    residues = residues_of(mapped, amides, {**moved, **said, **aliased})
    residues, minor = with_peaks(residues, systems, mapped), minor_forms(mapped, amides)
    if related and lone:
        residues, amides = related.with_lone_peaks(residues, amides, mapped, lone)
    warnings = data.warnings + warnings + more
    return AssignedProtein(sample, systems, amides, mapped, residues, minor, method, warnings)


def surveyed(sample: Sample, progress: Progress = silent) -> Amides:
    """The amide table as an assignment leaves it: with the amides that the gap search finds, and
    with each one's aliasing and HSQC peak. By these, our own output is understood as input.
    """
    before = sample.systems(progress).amides
    if sample.dataset.sequence is STAND_IN or _unassignable(sample):
        return before
    clear = identified(sample.knowledge, before.backbone, WRITTEN)
    related = Related.of(sample := sample.knowing_only(clear))
    mapped, systems, _ = _mapped(sample, related, DEFAULT_METHOD, progress)
    mapped, amides, _ = unaliased(mapped, systems)
    mapped, amides, _, _, lone = on_hsqc(mapped, systems, amides)
    residues = residues_of(mapped, amides, {})
    if related and lone:
        residues, amides = related.with_lone_peaks(residues, amides, mapped, lone)
    return before.updated(residue.amide for residue in residues.values() if residue.amide)


def _unassignable(sample: Sample) -> str | None:
    return None if sample.knowledge.related else unlinkable(sample.experiments)


def _mapped(
    sample: Sample, related: Related | None, method: str, progress: Progress
) -> tuple[Assignment, SpinSystems, tuple[str, ...]]:
    """With warnings. After each mapping the model is refitted, and the spectra are read again."""
    systems = sample.systems(progress)
    if related and related.alone:
        progress(MATCHING, 0)
        mapped, warnings = related.mapped(systems)
        return mapped, systems, warnings
    evidence, named = referenced(sample.evidence), amides_named(sample.stated)
    for visit in range(VISITS):
        progress(MAPPING, visit / (VISITS + 1))
        mapped = map_roughly(evidence)
        systems = revisit(systems, mapped, named)
        found, fitted = systems.evidence, adapted(mapped, sample.expected)
        evidence = replace(fitted, systems=found.systems, links=found.links, bias=None)
        evidence = informed(typed(evidence, systems), sample.stated)
        del mapped  # its scores take most of the memory
    progress(MAPPING, VISITS / (VISITS + 1))
    return map_once(evidence, method), systems, ()
