"""The automatic assignment: map, go back to the spectra, and map again."""

from dataclasses import replace

from planeops.assignment.advice import advice
from planeops.assignment.diagnosis import diagnosed
from planeops.assignment.on_hsqc import on_hsqc
from planeops.assignment.outcome import Outcome
from planeops.assignment.remarks import remarks
from planeops.assignment.revisit import revisit
from planeops.assignment.sample import Sample, unlinkable
from planeops.assignment.side_chains.residue_types import typed
from planeops.assignment.strays import strays
from planeops.assignment.unfolding import unfolded
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.knowledge import informed
from planeops.mapping.mapper import DEFAULT_METHOD, check_method, map_finally, map_once
from planeops.mapping.model.adaptation import adapted, referenced
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import CONFIDENT, Evidence
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import Progress, silent

VISITS = 2  # a third changes next to nothing
MAPPING = "Mapping onto the sequence"


def assign(sample: Sample, method: str = DEFAULT_METHOD, progress: Progress = silent) -> Outcome:
    """The default method guides the visits to the spectra; `method` has the last word.

    >>> from planeops.assignment.sample import open_sample
    >>> from planeops.project.inventory import find
    >>> assign(open_sample(find("example"))).residues[12].remark
    'proline has no amide'
    """
    check_method(method)
    if not sample.knowledge.related and (fault := unlinkable(sample.experiments)):
        raise PlaneopsError(f"{fault} Or give this protein's known shifts, with --related.")
    systems = sample.systems(progress)
    evidence = referenced(sample.evidence)
    for visit in range(VISITS):
        progress(MAPPING, visit / (VISITS + 1))
        evidence, systems = _revisited(map_once(evidence), systems, sample)
    progress(MAPPING, VISITS / (VISITS + 1))
    mapped = map_finally(evidence, method)
    mapped, aliased = unfolded(mapped, systems)
    mapped, warnings = diagnosed(mapped, sample, progress)
    if mapped.probability.max() >= CONFIDENT:
        warnings += tuple(strays(mapped, sample.dataset.conditions))
        warnings += advice(mapped, sample.experiments, sample.dataset.settings.deuterated, progress)
    said = remarks(mapped)
    mapped, hsqc = on_hsqc(mapped, systems)
    warnings = sample.dataset.warnings + warnings + hsqc.warnings
    said = {**hsqc.remarks, **said, **aliased}
    return Outcome(sample, method, systems, mapped, said, warnings, hsqc.moved)


def _revisited(
    mapped: Assignment, systems: SpinSystems, sample: Sample
) -> tuple[Evidence, SpinSystems]:
    """With the model refitted to this mapping, and the spectra read again in its light."""
    systems = revisit(systems, mapped)
    found, fitted = systems.evidence, adapted(mapped, sample.expected)
    evidence = replace(fitted, systems=found.systems, links=found.links, bias=None)
    return informed(typed(evidence, systems), sample.knowledge), systems
