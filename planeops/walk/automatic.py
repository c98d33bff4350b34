"""The automatic assignment: map, go back to the spectra, and map again."""

from collections.abc import Collection
from dataclasses import replace

from planeops.errors import PlaneopsError
from planeops.mapping.adaptation import adapted, referenced
from planeops.mapping.assignment import Assignment
from planeops.mapping.evidence import LADDERS
from planeops.mapping.knowledge import Knowledge, informed
from planeops.mapping.mapper import DEFAULT_METHOD, map_once
from planeops.protein.expected import Expected
from planeops.spectra.experiments import CATALOGUE
from planeops.walk.revisit import revisit
from planeops.walk.survey import Survey
from planeops.workers import Progress

VISITS = 2  # a third changes next to nothing


def check_linkable(experiments: Collection[str]) -> None:
    """Some atom must be seen from two successive amides, and CA or CB must tell residue types."""
    shown = (t for name in experiments for t in CATALOGUE[name].transfers if not t.glycine_only)
    transfers = {(t.atom, t.offset) for t in shown}
    offsets = ({k for each, k in transfers if each == atom} for atom in (*LADDERS, "N", "H"))
    linking = any(len(each) > 1 for each in offsets)
    if not (linking and any(atom in ("CA", "CB") for atom, _ in transfers)):
        have = ", ".join(CATALOGUE[name].title for name in experiments)
        cause = "cannot tell residue types apart" if linking else "cannot link residues"
        best = "an HNCACB, or an HNCA" if ("CA", -1) in transfers else "an HNCACB and a CBCA(CO)NH"
        raise PlaneopsError(f"These experiments {cause}: {have}. Add {best}.")


def assign_survey(
    survey: Survey, expected: Expected, knowledge: Knowledge, method: str, progress: Progress
) -> tuple[Survey, Assignment]:
    """The default method guides the visits to the spectra; `method` has the last word."""
    progress("Mapping onto the sequence", 0)
    mapped = map_once(referenced(informed(replace(survey.evidence, expected=expected), knowledge)))
    for visit in range(1, VISITS + 1):
        progress("Mapping onto the sequence", visit / (VISITS + 1))
        fitted = adapted(mapped, expected)
        survey = revisit(survey, mapped)
        found = survey.evidence
        evidence = replace(fitted, systems=found.systems, links=found.links, bias=None)
        evidence = informed(evidence, knowledge)
        mapped = map_once(evidence, method if visit == VISITS else DEFAULT_METHOD)
    return survey, mapped
