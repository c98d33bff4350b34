"""Assign the side chains, once the backbone is assigned.

Each residue's strips are named, carbons first, as they narrow down their protons. Between rounds,
amides settle which peaks are whose, and each spectrum's response and referencing are learnt.

>>> import planeops, tempfile
>>> from planeops.simulation.example import example_shifts, with_side_chains
>>> planted = with_side_chains(example_shifts().only(range(1, 19)))
>>> spectra = "hnco", "hncacb", "cbcaconh", "cconh"
>>> with tempfile.TemporaryDirectory() as folder:
...     data = planeops.load(planeops.simulate(planted, folder, experiments=spectra))
...     found = planeops.assign(data).shifts()
>>> abs(found.ppm[13, "CD1"] - planted.ppm[13, "CD1"]) < 0.1
True
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter

from planeops.assignment.side_chains import learning
from planeops.assignment.side_chains.naming import Namings, name
from planeops.assignment.side_chains.nh2 import name_nh2
from planeops.assignment.side_chains.relay import Amides, Relay
from planeops.assignment.side_chains.shifts import SideChainShift, shifts_of
from planeops.assignment.side_chains.strip import Strip
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import CONFIDENT
from planeops.mapping.model.scores import BLANK
from planeops.protein.shifts import BACKBONE, ShiftList
from planeops.protein.side_chains import Mixture, atoms_of, groups, statistics, with_groups
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import Progress, silent

NAMINGS = (
    20,
    20,
    20,
    400,
)  # that are weighed for a strip, in each round; more change next to nothing
KNOWN_SD = 0.15  # ppm: the error of a carbon that is known already
SURE_CARBON = 0.8  # probability from which a named carbon informs its residue's protons
RARE_COMPONENTS = 0.002  # share of a prior that is left out, for speed
LEAST_AMIDE = 0.3  # probability from which an amide's strips are read
MISREFERENCED = {"C": 1.0, "H": 0.15}  # ppm; deposited proteins' medians lie well within these


@dataclass(frozen=True, eq=False)
class SideChains:
    """Empty, if no spectrum shows any."""

    shifts: tuple[SideChainShift, ...] = ()
    named: Mapping[tuple[int, str], Namings] = field(default_factory=dict)  # by residue, element
    relays: tuple[Relay, ...] = ()
    warnings: tuple[str, ...] = ()

    def added_to(self, backbone: ShiftList, least: float) -> ShiftList:
        """With those that have this probability. The backbone keeps its CA and CB, but not its HA:
        only naming the whole side chain tells that from the HB of Ser and Thr.
        """
        judged = {(shift.residue, "HA") for shift in self.shifts if shift.atom.startswith("HA")}
        kept = {key: ppm for key, ppm in backbone.ppm.items() if key not in judged}
        sure = {
            (shift.residue, shift.atom): shift.ppm
            for shift in self.shifts
            if shift.probability >= max(least, CONFIDENT * (shift.atom in BACKBONE))
        }
        return with_groups(replace(backbone, ppm=kept), sure)


def assign_side_chains(
    systems: SpinSystems, mapped: Assignment, progress: Progress = silent
) -> SideChains:
    data = systems.data
    if not (spectra := [p for p in data.picked_spectra.values() if p.experiment.relayed]):
        return SideChains()
    amides = Amides.of(mapped.evidence.systems, systems.side_chains, mapped)
    relays = tuple(Relay.of(picked, amides, faint=True) for picked in spectra)
    backbone, errors = _Backbone.of(mapped, data.settings.deuterated), dict.fromkeys("CH", 0.0)
    named: dict[tuple[int, str], Namings] = {}
    for k, most in enumerate(NAMINGS):
        progress("Naming side chains", k / len(NAMINGS))
        relays = tuple(learning.updated(relay, list(named.values())) for relay in relays)
        for element in errors:
            errors[element] += learning.reference_error(
                namings for key, namings in named.items() if key[1] == element
            )
        named = {
            (residue, element): namings
            for residue in data.sequence.numbers
            for element, namings in _named(residue, backbone, relays, errors, most)
        }
    shifts = (
        _doubted(shift, backbone, namings)
        for (residue, _), namings in named.items()
        for shift in shifts_of(residue, namings)
    )
    found = SideChains(tuple(shifts), named, relays, tuple(_misreferenced(errors)))
    nh2 = name_nh2(data, found.added_to(mapped.shifts(CONFIDENT), CONFIDENT), backbone.probability)
    return replace(found, shifts=tuple(sorted((*found.shifts, *nh2), key=attrgetter("residue"))))


@dataclass(frozen=True, eq=False)
class _Backbone:
    """What the side chains take from it, by residue number."""

    types: Mapping[int, str]
    amide: Mapping[int, int]
    probability: Mapping[int, float]
    carbons: Mapping[int, Mapping[str, float]]
    deuterated: bool

    @classmethod
    def of(cls, mapped: Assignment, deuterated: bool) -> "_Backbone":
        sequence, shifts = mapped.evidence.sequence, mapped.shifts(LEAST_AMIDE).by_residue()
        placed = (mapped.systems != BLANK) & (mapped.probability >= LEAST_AMIDE)
        numbers = [number for number, x in zip(sequence.numbers, placed, strict=True) if x]
        return cls(
            dict(zip(sequence.numbers, sequence.letters, strict=True)),
            dict(zip(numbers, mapped.systems[placed].tolist(), strict=True)),
            dict(zip(numbers, mapped.probability[placed].tolist(), strict=True)),
            {n: {a: own[a] for a in ("CA", "CB") if a in own} for n, own in shifts.items()},
            deuterated,
        )

    def sources(self, residue: int, relays: list[Relay]) -> list[tuple[Relay, int]]:
        """Each spectrum with the amide that shows the residue, unless another's is far surer."""
        sure = [self.probability.get(residue - relay.offset, 0) for relay in relays]
        kept = (relay for relay, p in zip(relays, sure, strict=True) if p > max(sure) * 0.95)
        return [(relay, self.amide[residue - relay.offset]) for relay in kept]


def _named(
    residue: int,
    backbone: _Backbone,
    relays: tuple[Relay, ...],
    errors: Mapping[str, float],
    most: int,
) -> Iterator[tuple[str, Namings]]:
    aa, known = backbone.types[residue], dict(backbone.carbons[residue])
    for element in "CH" if groups(aa) else "":
        if sources := backbone.sources(residue, [r for r in relays if r.element == element]):
            prior = _prior(aa, errors, backbone.deuterated).given(known, KNOWN_SD)
            prior = prior.only(atoms_of(groups(aa, element))).likeliest(RARE_COMPONENTS)
            namings = name(Strip.of(aa, prior, sources), most)
            known = namings.sure(SURE_CARBON) | known
            yield element, namings


def _prior(aa: str, errors: Mapping[str, float], deuterated: bool) -> Mixture:
    prior = statistics(aa, deuterated)
    return prior.shifted({atom: errors[atom[0]] for atom in prior.atoms})


def _doubted(shift: SideChainShift, backbone: _Backbone, namings: Namings) -> SideChainShift:
    """No shift is surer than the amide that shows it."""
    amides = (shift.residue - view.relay.offset for view in namings.strip.views)
    sure, number = min((backbone.probability[number], number) for number in amides)
    remark = f"the amide of {backbone.types[number]}{number} is doubtful"
    return replace(
        shift,
        probability=shift.probability * sure,
        remark=remark if sure < min(shift.probability, CONFIDENT) else shift.remark,
    )


def _misreferenced(errors: Mapping[str, float]) -> Iterator[str]:
    for element, nuclei in ("C", "carbons"), ("H", "protons"):
        if abs(errors[element]) > MISREFERENCED[element]:
            yield (
                f"The side chains' {nuclei} read {errors[element]:+.2f} ppm from the usual. They "
                "are named with that in mind, but given as recorded. Check the referencing of "
                "those spectra's third axes, and correct it with an `offset` in the settings."
            )
