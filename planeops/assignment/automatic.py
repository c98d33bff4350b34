"""The automatic assignment: map, go back to the spectra, and map again."""

from dataclasses import replace

from planeops.assignment.advice import advice
from planeops.assignment.diagnosis import diagnosed
from planeops.assignment.on_hsqc import on_hsqc
from planeops.assignment.outcome import Outcome
from planeops.assignment.remarks import remarks
from planeops.assignment.revisit import revisit
from planeops.assignment.side_chains.residue_types import typed
from planeops.assignment.strays import strays
from planeops.assignment.study import Study
from planeops.assignment.unfolding import unfolded
from planeops.mapping.knowledge.knowledge import informed
from planeops.mapping.mapper import DEFAULT_METHOD, check_method, map_once
from planeops.mapping.model.adaptation import adapted, referenced
from planeops.mapping.model.evidence import CONFIDENT
from planeops.workers import Progress, silent

VISITS = 2  # a third changes next to nothing


def assign(study: Study, method: str = DEFAULT_METHOD, progress: Progress = silent) -> Outcome:
    """The default method guides the visits to the spectra; `method` has the last word."""
    check_method(method)
    study.check_linkable()
    systems = study.systems(progress)
    progress("Mapping onto the sequence", 0)
    mapped = map_once(referenced(study.evidence))
    for visit in range(1, VISITS + 1):
        progress("Mapping onto the sequence", visit / (VISITS + 1))
        fitted, systems = adapted(mapped, study.expected), revisit(systems, mapped)
        found = systems.evidence
        evidence = replace(fitted, systems=found.systems, links=found.links, bias=None)
        evidence = informed(typed(evidence, systems), study.knowledge)
        mapped = map_once(evidence, method if visit == VISITS else DEFAULT_METHOD)
    mapped, aliased = unfolded(mapped, systems)
    mapped, warnings = diagnosed(mapped, study, progress)
    if mapped.probability.max() >= CONFIDENT:
        warnings += tuple(strays(mapped, study.dataset.conditions))
        progress("Weighing further experiments", 0)
        warnings += advice(mapped, study.experiments, study.dataset.settings.deuterated)
    said = remarks(mapped)
    mapped, hsqc = on_hsqc(mapped, systems)
    warnings = study.dataset.warnings + warnings + hsqc.warnings
    said = {**hsqc.remarks, **said, **aliased}
    return Outcome(study, method, systems, mapped, said, warnings, hsqc.moved)
