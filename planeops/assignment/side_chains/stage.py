"""Assign the side chains, once the backbone is assigned.

Every residue's strips are named, in a few rounds. Between rounds, the peaks are shared out among
the amides, and each spectrum's response and referencing are learnt. The NH2 groups come last.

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

from planeops.assignment.side_chains.backbone import Backbone
from planeops.assignment.side_chains.namer import FULL, ROUGH, Namer
from planeops.assignment.side_chains.naming import Namings
from planeops.assignment.side_chains.nh2 import name_nh2
from planeops.assignment.side_chains.relay import Owners, Relay
from planeops.assignment.side_chains.shifts import SideChainShift, overruled, shifts_of
from planeops.certainty import CONFIDENT
from planeops.mapping.model.assignment import Assignment
from planeops.protein.shifts import BACKBONE, Atom, ShiftList
from planeops.protein.side_chains import atoms_of, groups, with_groups
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import Progress, silent

ROUNDS = 3  # that only learn; two lose 1.5 points on spectra drawn from real lists
MISREFERENCED = {"C": 1.0, "H": 0.15}  # ppm; deposited proteins' medians lie well within these


@dataclass(frozen=True, eq=False)
class SideChains:
    """Without a `namer`, no spectrum shows any."""

    shifts: tuple[SideChainShift, ...] = ()
    named: Mapping[int, tuple[Namings, ...]] = field(default_factory=dict)  # by residue
    namer: Namer | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        errors = self.namer.errors if self.namer else {}
        return tuple(
            f"The side chains' {'carbons' if element == 'C' else 'protons'} read {ppm:+.2f} ppm "
            "from the usual. They are named with that in mind, but given as recorded. Check the "
            "referencing of those spectra's third axes, and give an `offset` in the settings."
            for element, ppm in errors.items()
            if abs(ppm) > MISREFERENCED[element]
        )

    def added_to(self, backbone: ShiftList, least: float) -> ShiftList:
        """With those that have this probability. The backbone keeps its CA and CB, but not its HA:
        only naming the whole side chain tells that from the HB of Ser and Thr.
        """
        ours = {(s.residue, s.atom) for s in self.shifts if s.atom not in BACKBONE}
        ours |= {(residue, "HA") for residue, atom in ours if atom.startswith("HA")}
        kept = {key: ppm for key, ppm in backbone.ppm.items() if key not in ours}
        sure = {
            (shift.residue, shift.atom): shift.ppm
            for shift in self.shifts
            if shift.probability >= max(least, CONFIDENT * (shift.atom in BACKBONE))
        }
        return with_groups(replace(backbone, ppm=kept), sure)

    def corrected(self, by_hand: Mapping[Atom, float | None]) -> "SideChains":
        """With the user's shifts; None leaves one out. The rest is named again around them."""
        if not self.namer:
            return self
        named, shifts = dict(self.named), list(self.shifts)
        for residue in sorted({residue for residue, _ in by_hand} & self.named.keys()):
            aa = self.namer.backbone.sequence.aa(residue)
            aliphatic = atoms_of(groups(aa))
            own = {a: ppm for (n, a), ppm in by_hand.items() if n == residue and a in aliphatic}
            if given := {atom: ppm for atom, ppm in own.items() if ppm is not None}:
                named[residue] = tuple(self.namer.named(residue, FULL, given))
            found = _shifts(residue, named[residue], self.namer.backbone)
            shifts = [s for s in shifts if s.residue != residue or s.atom not in aliphatic]
            shifts += overruled(residue, groups(aa), list(found), own)
        return replace(self, shifts=tuple(sorted(shifts, key=attrgetter("residue"))), named=named)


def assign_side_chains(
    systems: SpinSystems, mapped: Assignment, progress: Progress = silent
) -> SideChains:
    data = systems.data
    if not (spectra := [p for p in data.picked_spectra.values() if p.experiment.relayed]):
        return SideChains()
    others = (p.experiment for p in data.picked_spectra.values() if not p.experiment.relayed)
    backbone = Backbone.of(mapped, with_ha=any("HA" in each.atoms for each in others))
    amides = Owners.of(mapped.evidence.systems, systems.side_chains, mapped)
    relays = tuple(Relay.of(picked, amides, faint=True) for picked in spectra)
    namer = Namer(backbone, relays, dict.fromkeys("CH", 0.0), data.settings.deuterated)
    numbers = data.sequence.numbers
    for k in range(ROUNDS):
        progress("Naming side chains", k / (ROUNDS + 2))
        namer = namer.updated([x for n in numbers for x in namer.named(n, ROUGH, {})])
    named = {n: tuple(namer.named(n, FULL, {})) for n in numbers}
    shifts = [shift for n, both in named.items() for shift in _shifts(n, both, backbone)]
    sure = SideChains(tuple(shifts)).added_to(mapped.shifts(CONFIDENT), CONFIDENT)
    shifts += name_nh2(data, sure, backbone.probability)
    return SideChains(tuple(sorted(shifts, key=attrgetter("residue"))), named, namer)


def _shifts(
    residue: int, both: tuple[Namings, ...], backbone: Backbone
) -> Iterator[SideChainShift]:
    for namings in both:
        relays = [view.relay for view in namings.strip.views]
        yield from (backbone.doubted(shift, relays) for shift in shifts_of(residue, namings))
