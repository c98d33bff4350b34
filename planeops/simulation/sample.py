"""The NH groups of a sample, and the peaks that each gives in an experiment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from planeops.protein.shifts import ShiftList
from planeops.protein.side_chains import groups, of_groups
from planeops.simulation.recipe import Recipe
from planeops.spectra.experiments import CATALOGUE, Experiment, Transfer

Site = tuple[str, int]  # an atom and its residue's offset, as in a `Transfer`
SITES = {(t.atom, t.offset) for experiment in CATALOGUE.values() for t in experiment.transfers}


@dataclass(frozen=True)
class SideChain:
    protons: tuple[str, ...]
    nitrogen: str
    acts_as: Mapping[Site, str]  # the carbons that a backbone pulse sequence reaches


SIDE_CHAINS = {
    "N": SideChain(("HD21", "HD22"), "ND2", {("C", -1): "CG", ("CA", -1): "CB", ("CB", -1): "CA"}),
    "Q": SideChain(("HE21", "HE22"), "NE2", {("C", -1): "CD", ("CA", -1): "CG", ("CB", -1): "CB"}),
    "R": SideChain(("HE",), "NE", {("CA", 0): "CD", ("CB", 0): "CG"}),
    "W": SideChain(("HE1",), "NE1", {}),
}
# Round figures, in ppm, for side-chain atoms that the shift list lacks.
TYPICAL = {
    "N": {"HD21": 7.55, "HD22": 6.9, "ND2": 112.7, "CG": 176.8, "CB": 38.7, "CA": 53.3},
    "Q": {"HE21": 7.45, "HE22": 6.8, "NE2": 112.0, "CD": 180.0, "CG": 33.8, "CB": 29.2},
    "R": {"HE": 7.3, "NE": 84.7, "CD": 43.2, "CG": 27.2},
    "W": {"HE1": 10.1, "NE1": 129.3},
}
SIDE_CHAIN_SCATTER = {"H": 0.15, "N": 0.9, "C": 0.5}
MINOR_FORM_SCATTER = {"H": 0.08, "N": 0.6, "C": 0.25}
SIDE_CHAIN_STRENGTH = 0.6
SIDE_CHAIN_TRANSFER = 0.4  # delays that suit a backbone NH mostly suppress the others
FADING = 0.8  # of a relayed peak, with each bond of the side chain
METHYL_HEIGHT = 2.0  # three protons, and slow relaxation
RELAY_SPREAD = 0.25  # of a relayed peak's log height
DIAGONAL = 3.0  # the amide's own peak in a TOCSY


@dataclass(frozen=True)
class Relayed:
    """An aliphatic atom, under the name that the pulse sequence takes it for."""

    acts_as: str  # CA, CB, CX, HA, HB or HX
    ppm: float
    height: float
    methylene: bool


@dataclass(frozen=True)
class Group:
    """One NH, with the shifts that magnetisation from it can reach."""

    h: float
    n: float
    strength: float
    broadening: float  # to the power of the recipe's spread: its width over the usual
    reach: Mapping[Site, tuple[float, ...]]
    glycines: frozenset[int] = frozenset()  # offsets at which the residue is one
    backbone: bool = True
    relayed: Mapping[int, tuple[Relayed, ...]] = field(default_factory=dict)  # by offset


def groups_of(shifts: ShiftList, recipe: Recipe, rng: np.random.Generator) -> list[Group]:
    """Backbone amides, their minor forms, and side chains."""
    # A stream each, so that adding one kind leaves the others as they were.
    main_rng, minor_rng, side_rng, relay_rng = rng.spawn(4)
    found: list[Group] = []
    for residue in shifts.sequence.numbers:
        spread, broadening = main_rng.lognormal(0, [recipe.strength_spread, 1])
        if _has_amide(shifts, residue):
            amide = Group(
                shifts.ppm[residue, "H"],
                shifts.ppm[residue, "N"],
                recipe.strengths.get(residue, spread),
                broadening,
                {site: _reached(shifts, residue, site) for site in sorted(SITES)},
                frozenset(k for k in (-1, 0) if shifts.sequence.aa(residue + k) == "G"),
                relayed={k: _relayed(shifts, residue + k, 0, relay_rng) for k in (-1, 0)},
            )
            found.append(amide)
            if residue in recipe.minor_forms:
                found.append(_minor_form(amide, recipe.minor_forms[residue], minor_rng))
        if recipe.side_chains and shifts.sequence.aa(residue) in SIDE_CHAINS:
            found.extend(_side_chain(shifts, residue, side_rng, relay_rng))
    return found


def peaks_of(group: Group, experiment: Experiment, recipe: Recipe) -> Iterator[tuple[float, float]]:
    """The shift on the third axis and the height of each of a group's peaks."""
    strength = group.strength * (1 if group.backbone else SIDE_CHAIN_TRANSFER)
    if experiment.relayed and (atoms := group.relayed.get(experiment.relayed[0].offset)):
        yield from ((ppm, strength * x) for ppm, x in _side_chain_peaks(atoms, experiment, recipe))
        yield from [] if experiment.relayed[0].offset else [(group.h, strength * DIAGONAL)]
        return
    for transfer in experiment.transfers:
        inverted = _passes_glycine(group, experiment, transfer)
        height = strength * transfer.height * (recipe.glycine_sign if inverted else 1)
        ppms = group.reach.get((transfer.atom, transfer.offset), ())
        if transfer.atom == "CA" and transfer.offset in group.glycines:
            height *= experiment.glycine_sign
        elif transfer.glycine_only:
            continue
        yield from ((ppm, height / len(ppms)) for ppm in ppms)


def _side_chain_peaks(
    atoms: tuple[Relayed, ...], experiment: Experiment, recipe: Recipe
) -> Iterator[tuple[float, float]]:
    for atom in atoms:
        if {atom.acts_as, f"{atom.acts_as[0]}X"} & experiment.atoms:
            edited = atom.methylene and "HB" in experiment.atoms
            yield atom.ppm, atom.height * (recipe.methylene_sign if edited else 1)


def _relayed(
    shifts: ShiftList, residue: int, start: int, rng: np.random.Generator
) -> tuple[Relayed, ...]:
    """Those that the list has, as seen from the carbon that lies `start` bonds from CA."""
    aa, known, found = shifts.sequence.aa(residue), of_groups(shifts, residue), []
    for group in groups(aa):
        bonds = abs(group.bonds - start)
        height = FADING**bonds * (METHYL_HEIGHT if group.methyl else 1)
        acts_as = group.name[0] + "ABX"[min(bonds, 2)]
        found += [
            Relayed(acts_as, known[a], height * rng.lognormal(0, RELAY_SPREAD), group.methylene)
            for a in group.atoms
            if a in known
        ]
    if aa == "G" and (residue, "HA") in shifts.ppm:
        found.append(Relayed("HA", shifts.ppm[residue, "HA"], 1.0, methylene=True))
    return tuple(found)


def _passes_glycine(group: Group, experiment: Experiment, transfer: Transfer) -> bool:
    """Only an experiment that lets the CA-CB coupling evolve can tell glycine by its sign."""
    if transfer.atom == "N":  # a neighbouring nitrogen is reached over the CA between the two
        return min(transfer.offset, 0) in group.glycines
    signed = any(other.height < 0 for other in experiment.transfers)
    return signed and transfer.atom == "CA" and transfer.offset in group.glycines


def _has_amide(shifts: ShiftList, residue: int) -> bool:
    known = (residue, "H") in shifts.ppm and (residue, "N") in shifts.ppm
    return known and shifts.sequence.aa(residue) != "P"


def _reached(shifts: ShiftList, residue: int, site: Site) -> tuple[float, ...]:
    atom, other = site[0], residue + site[1]
    if atom in ("H", "N") and not _has_amide(shifts, other):
        return ()  # these transfers begin on the other residue's amide proton
    names = ("HA", "HA2", "HA3") if atom == "HA" else (atom,)
    return tuple(shifts.ppm[other, name] for name in names if (other, name) in shifts.ppm)


def _minor_form(amide: Group, height: float, rng: np.random.Generator) -> Group:
    def moved(ppm: float, atom: str) -> float:
        return ppm + rng.normal(0, MINOR_FORM_SCATTER[atom[0]])

    h, n = moved(amide.h, "H"), moved(amide.n, "N")
    reach = {site: tuple(moved(x, site[0]) for x in ppms) for site, ppms in amide.reach.items()}
    reach |= {("H", 0): (h,), ("N", 0): (n,)}
    return replace(amide, h=h, n=n, strength=amide.strength * height, reach=reach)


def _side_chain(
    shifts: ShiftList, residue: int, rng: np.random.Generator, relay_rng: np.random.Generator
) -> Iterator[Group]:
    aa = shifts.sequence.aa(residue)
    chain = SIDE_CHAINS[aa]
    ppm = {
        atom: shifts.ppm.get((residue, atom), rng.normal(typical, SIDE_CHAIN_SCATTER[atom[0]]))
        for atom, typical in TYPICAL[aa].items()
    }
    carbons = {site: (ppm[atom],) for site, atom in chain.acts_as.items()}
    group = Group(0, ppm[chain.nitrogen], SIDE_CHAIN_STRENGTH, 1, carbons, backbone=False)
    if nearest := chain.acts_as.get(("CA", -1)):
        relayed = _relayed(shifts, residue, "ABG".index(nearest[1]), relay_rng)
        group = replace(group, relayed={-1: relayed})
    for proton in chain.protons:
        yield replace(group, h=ppm[proton], reach=carbons | {("H", 0): (ppm[proton],)})
