"""The aliphatic shifts of each residue type, as one joint density.

A type's carbons and protons, from CA outward, follow a mixture of multivariate Student
distributions that `data/derive_side_chains.py` fits to deposited shifts:

    p(x) = sum over components c of share_c Student(x; centre_c, scale_c, TAILS)

The components come to stand for secondary structures, rotamers, coinciding protons and ring
currents. So CA and CB, once known, narrow down all the rest. The two members of a prochiral pair
are sorted, the lower shift first, and a methyl's protons are one atom.

>>> [group.atoms for group in groups("V")]
[('CA',), ('CB',), ('CG1', 'CG2'), ('HA',), ('HB',), ('HG1', 'HG2')]
>>> helix, strand = (statistics("A").given({"CA": ca}) for ca in (55.0, 51.0))
>>> bool(helix.mean("HA") < 4.2 < 4.5 < strand.mean("HA"))
True
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby

import numpy as np
from scipy.special import softmax

from planeops.arrays import Floats
from planeops.densities import student_t
from planeops.protein.atoms import aliphatic, is_equivalent, methyl, resolve
from planeops.protein.sequence import UNKNOWN
from planeops.protein.shifts import Atom, ShiftList
from planeops.protein.tables import table

TAILS = 8  # degrees of freedom
KNOWN_SD = {"C": 0.15, "H": 0.02}  # ppm: how far a shift differs from one spectrum to another
NH2_PROTONS = {"N": ("HD21", "HD22"), "Q": ("HE21", "HE22")}


@dataclass(frozen=True)
class Group:
    """One atom, or a prochiral pair, which only a structure could tell apart."""

    name: str  # HB for HB2 and HB3
    atoms: tuple[str, ...]
    methyl: bool

    @property
    def bonds(self) -> int:
        """Along the carbons, from CA."""
        return "ABGDE".index(self.name[1])

    @property
    def methylene(self) -> bool:
        """Whether these are the two protons of one carbon."""
        return self.name[0] == "H" and len(self.atoms) == 2 and not self.methyl


@cache
def groups(aa: str, element: str = "") -> tuple[Group, ...]:
    """Those that a TOCSY reaches from CA: the carbons and then the protons, or one element's."""

    def name(atom: str) -> str:
        return atom[:3] if aa == "I" and atom[1] == "G" else atom[:2]

    def is_methyl(atom: str) -> bool:
        return bool(methyl(aa, f"H{atom[1:]}1"))

    reached = () if aa == UNKNOWN else aliphatic(aa, element or "[CH]")
    atoms = sorted((methyl(aa, atom) or atom for atom in reached), key=lambda atom: atom[0])
    found = ((key, tuple(members)) for key, members in groupby(atoms, name))
    return tuple(Group(key, members, is_methyl(members[0])) for key, members in found)


def atoms_of(these: Iterable[Group]) -> tuple[str, ...]:
    return tuple(atom for group in these for atom in group.atoms)


def with_groups(shifts: ShiftList, more: Mapping[Atom, float]) -> ShiftList:
    """With the shifts that it lacks: a methyl's for each proton; a pair's two are ambiguous."""
    ppm, ambiguous = dict(shifts.ppm), set(shifts.ambiguous)
    for (residue, name), shift in more.items():
        aa = shifts.sequence.aa(residue)
        atoms = [(residue, atom) for atom in resolve(aa, name) if (residue, atom) not in ppm]
        ppm |= dict.fromkeys(atoms, shift)
        pairs = [group.atoms for group in groups(aa) if len(group.atoms) > 1]
        if any(name in pair for pair in (*pairs, NH2_PROTONS.get(aa, ()))):
            ambiguous.update(atoms)
    found = replace(shifts, ppm=ppm).by_residue()
    ambiguous -= {(n, a) for n, a in ambiguous if is_equivalent(shifts.sequence.aa(n), a, found[n])}
    # Carbons and protons come from different spectra, which do not show what is bonded.
    unpaired = shifts.unpaired | {n for n, _ in more if shifts.sequence.aa(n) in "LV"}
    return replace(shifts, ppm=ppm, ambiguous=frozenset(ambiguous), unpaired=unpaired)


def of_groups(shifts: ShiftList, residue: int) -> dict[str, float]:
    """A residue's aliphatic shifts by the names used here."""
    aa = shifts.sequence.aa(residue)
    keys = ((name, (residue, resolve(aa, name)[0])) for name in atoms_of(groups(aa)))
    return {name: shifts.ppm[key] for name, key in keys if key in shifts.ppm}


@dataclass(frozen=True, eq=False)
class Mixture:
    atoms: tuple[str, ...]
    share: Floats  # (component,)
    centre: Floats  # (component, atom)
    scale: Floats  # (component, atom, atom)

    def mean(self, atom: str) -> float:
        return float(self.share @ self.centre[:, self.atoms.index(atom)])

    def sd(self, atom: str) -> float:
        """Of the components' centres and scales together."""
        k = self.atoms.index(atom)
        spread = self.scale[:, k, k] + (self.centre[:, k] - self.mean(atom)) ** 2
        return float(self.share @ spread) ** 0.5

    def densities(self, ppm: Floats, blur: float = 0.0) -> Floats:
        """(atom, shift): of each atom on its own, measured with an error of `blur`."""
        sd = np.sqrt(np.einsum("caa->ca", self.scale) + blur**2)[..., None]
        return student_t(ppm - self.centre[..., None], sd, TAILS).transpose(1, 2, 0) @ self.share

    def only(self, atoms: Iterable[str]) -> "Mixture":
        atoms = tuple(atoms)
        kept = [self.atoms.index(atom) for atom in atoms]
        return Mixture(atoms, self.share, self.centre[:, kept], self.scale[:, kept][:, :, kept])

    def shifted(self, ppm: Mapping[str, float]) -> "Mixture":
        return replace(self, centre=self.centre + [ppm.get(atom, 0.0) for atom in self.atoms])

    def given(self, ppm: Mapping[str, float]) -> "Mixture":
        """Once some shifts are known. The tails stay as heavy."""
        known = [k for k, atom in enumerate(self.atoms) if atom in ppm]
        if not known:
            return self
        gaps = np.array([ppm[self.atoms[k]] for k in known]) - self.centre[:, known]
        across = self.scale[:, :, known]
        errors = np.diag([KNOWN_SD[self.atoms[k][0]] ** 2 for k in known])
        inverse = np.linalg.inv(across[:, known] + errors)
        distance, tails = np.einsum("ca,cab,cb->c", gaps, inverse, gaps), TAILS + len(known)
        fit = np.linalg.slogdet(inverse)[1] / 2 - tails / 2 * np.log1p(distance / TAILS)
        gain, widening = across @ inverse, (TAILS + distance) / tails
        return Mixture(
            self.atoms,
            softmax(np.log(self.share + 1e-300) + fit),
            self.centre + np.einsum("cak,ck->ca", gain, gaps),
            (self.scale - gain @ across.mT) * widening[:, None, None],
        )

    def given_either(self, pair: tuple[str, ...], ppm: float) -> "Mixture":
        """Once one of a pair is measured, which may be its lower or its higher."""
        odds = self.only(pair).densities(np.array([ppm]))[:, 0]
        both = [self.given({atom: ppm}) for atom in pair]
        shares = [each.share * x for each, x in zip(both, odds / odds.sum(), strict=True)]
        centres, scales = [each.centre for each in both], [each.scale for each in both]
        return Mixture(self.atoms, *map(np.concatenate, (shares, centres, scales)))

    def likeliest(self, left_out: float) -> "Mixture":
        """Less the least components, which together have at most this share."""
        order = np.argsort(self.share)
        kept = order[np.cumsum(self.share[order]) > left_out]
        share = self.share[kept] / self.share[kept].sum()
        return Mixture(self.atoms, share, self.centre[kept], self.scale[kept])

    def draw(self, rng: np.random.Generator) -> dict[str, float]:
        """Plausible shifts, without the tails' outliers."""
        k = rng.choice(len(self.share), p=self.share / self.share.sum())
        drawn = rng.multivariate_normal(self.centre[k], self.scale[k], method="cholesky")
        return dict(zip(self.atoms, drawn.tolist(), strict=True))


@cache
def statistics(aa: str, deuterated: bool = False) -> Mixture:
    """The table has a row for each atom of a component, with its row of the scale's root."""
    atoms, rows = atoms_of(groups(aa)), [row for row in table("side_chains") if row["aa"] == aa]
    size = len(atoms)
    share, centre = (np.array([row[key] for row in rows], float) for key in ("share", "centre"))
    root = np.zeros((len(rows) // size, size, size))
    values = np.array(" ".join(row["cholesky"] for row in rows).split(), float)
    root[:, *np.tril_indices(size)] = values.reshape(len(root), -1)
    mixture = Mixture(atoms, share[::size], centre.reshape(-1, size), root @ root.mT)
    isotope = (row for row in table("isotope_shifts") if deuterated and row["aa"] == aa)
    return mixture.shifted({row["atom"]: -float(row["ppm"]) for row in isotope})
