"""Name one residue's strips: its carbons first, as they narrow down its protons."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from planeops.assignment.side_chains import learning
from planeops.assignment.side_chains.backbone import Backbone
from planeops.assignment.side_chains.naming import Namings, name
from planeops.assignment.side_chains.relay import Relay
from planeops.assignment.side_chains.strip import Strip
from planeops.protein.side_chains import Mixture, atoms_of, groups, statistics

SURE_CARBON = 0.8  # probability from which a named carbon informs its residue's protons


class Effort(NamedTuple):
    namings: int  # that are weighed for a strip, at most
    left_out: float  # share of the prior, in its rarest components


ROUGH, FULL = Effort(20, 0.05), Effort(300, 0.005)  # chosen on the benchmark


@dataclass(frozen=True, eq=False)
class Namer:
    backbone: Backbone
    relays: tuple[Relay, ...]
    errors: Mapping[str, float]  # by element: the ppm by which the spectra read too high
    deuterated: bool

    def named(self, residue: int, effort: Effort, given: Mapping[str, float]) -> Iterator[Namings]:
        """For each element that a strip shows. `given` are shifts that the user has set."""
        aa = self.backbone.sequence.aa(residue)
        known = {a: x for a, x in self.backbone.shifts[residue].items() if a not in given}
        for element in "CH" if groups(aa) else "":
            relays = [relay for relay in self.relays if relay.element == element]
            if sources := self.backbone.sources(residue, relays):
                prior = self._prior(aa, given).given(known)
                prior = prior.only(atoms_of(groups(aa, element))).likeliest(effort.left_out)
                yield (namings := name(Strip.of(aa, prior, sources), effort.namings))
                known = namings.sure(SURE_CARBON) | known

    def updated(self, named: list[Namings]) -> "Namer":
        """With what a round of naming has shown of the spectra."""
        errors = {
            element: ppm + learning.reference_error(n for n in named if n.strip.element == element)
            for element, ppm in self.errors.items()
        }
        relays = tuple(learning.updated(relay, named) for relay in self.relays)
        return replace(self, relays=relays, errors=errors)

    def _prior(self, aa: str, given: Mapping[str, float]) -> Mixture:
        prior = statistics(aa, self.deuterated)
        prior = prior.shifted({atom: self.errors[atom[0]] for atom in prior.atoms})
        for group in groups(aa):
            ppm = sorted(given[atom] for atom in group.atoms if atom in given)
            if len(ppm) == len(group.atoms):
                prior = prior.given(dict(zip(group.atoms, ppm, strict=True)))
            elif ppm:
                prior = prior.given_either(group.atoms, ppm[0])
        return prior
