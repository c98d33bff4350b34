"""The atoms of each residue, and the names that programs give them.

>>> resolve("L", "QD1")
('HD11', 'HD12', 'HD13')
>>> resolve("S", "HBy"), resolve("S", "CO")
(('HB3',), ('C',))
"""

import re
from collections.abc import Mapping
from functools import cache

_SIDE_CHAINS = {
    "A": "CB HB1 HB2 HB3",
    "C": "CB HB2 HB3 HG",
    "D": "CB HB2 HB3 CG HD2",
    "E": "CB HB2 HB3 CG HG2 HG3 CD HE2",
    "F": "CB HB2 HB3 CG CD1 HD1 CD2 HD2 CE1 HE1 CE2 HE2 CZ HZ",
    "H": "CB HB2 HB3 CG ND1 HD1 CD2 HD2 CE1 HE1 NE2 HE2",
    "I": "CB HB CG1 HG12 HG13 CG2 HG21 HG22 HG23 CD1 HD11 HD12 HD13",
    "K": "CB HB2 HB3 CG HG2 HG3 CD HD2 HD3 CE HE2 HE3 NZ HZ1 HZ2 HZ3",
    "L": "CB HB2 HB3 CG HG CD1 HD11 HD12 HD13 CD2 HD21 HD22 HD23",
    "M": "CB HB2 HB3 CG HG2 HG3 CE HE1 HE2 HE3",
    "N": "CB HB2 HB3 CG ND2 HD21 HD22",
    "Q": "CB HB2 HB3 CG HG2 HG3 CD NE2 HE21 HE22",
    "R": "CB HB2 HB3 CG HG2 HG3 CD HD2 HD3 NE HE CZ NH1 HH11 HH12 NH2 HH21 HH22",
    "S": "CB HB2 HB3 HG",
    "T": "CB HB HG1 CG2 HG21 HG22 HG23",
    "V": "CB HB CG1 HG11 HG12 HG13 CG2 HG21 HG22 HG23",
    "W": "CB HB2 HB3 CG CD1 HD1 CD2 NE1 HE1 CE2 CE3 HE3 CZ2 HZ2 CZ3 HZ3 CH2 HH2",
    "X": "CB",
    "Y": "CB HB2 HB3 CG CD1 HD1 CD2 HD2 CE1 HE1 CE2 HE2 CZ HH",
}
ATOMS_OF = {aa: ("H", "N", "C", "CA", "HA", *side.split()) for aa, side in _SIDE_CHAINS.items()}
ATOMS_OF["G"] = ("H", "N", "C", "CA", "HA2", "HA3")
ATOMS_OF["P"] = ("N", "C", "CA", "HA", "CB", "HB2", "HB3", "CG", "HG2", "HG3", "CD", "HD2", "HD3")
TERMINAL = ("H1", "H2", "H3")  # the free amine
ISOTOPES = {"H": "1H", "C": "13C", "N": "15N", "P": "31P", "F": "19F"}

_SYNONYMS = {"HN": "H", "NH": "H", "CO": "C", "C'": "C", "C\u2032": "C", "C\u2019": "C", "N15": "N"}
_GREEK = str.maketrans("\u0391\u0392\u0393\u0394\u0395\u0396", "ABGDEZ")
# Atoms of one Greek letter that are no pair.
_UNLIKE = {"I": ".G", "T": ".G", "H": ".[DE]", "W": ".[DEZ]"}
_WILDCARDS = "%*#+"
# One of a prochiral pair: NEF's x and y, or CcpNmr's a and b.
_EITHER = re.compile(rf"([HCN][ABGDEZH]\d?)([XYAB])[{_WILDCARDS}]?")


@cache
def resolve(aa: str, name: str) -> tuple[str, ...]:
    """The IUPAC names of the atoms that `name` stands for; none if `aa` has no such atom."""
    name = name.upper().translate(_GREEK)
    if either := _EITHER.fullmatch(name):
        pair = branches(aa, either[1])
        return _under(aa, pair[either[2] in "YB"]) if len(pair) == 2 else ()
    # CcpNmr takes the first residue's H for a group, as a free amine's would be.
    name = "H" if re.fullmatch(f"H[{_WILDCARDS}]", name) else _SYNONYMS.get(name, name)
    if name in ATOMS_OF[aa] or name in TERMINAL:
        return (name,)
    if name == "QR" and aa in "FY":
        return _under(aa, "HD") + _under(aa, "HE") + _under(aa, "HZ")
    if name.endswith("1") and _under(aa, name[:-1]) == (name[:-1] + "2", name[:-1] + "3"):
        return (name[:-1] + "3",)  # X-PLOR numbers a methylene's protons 2 and 1
    stem = re.sub("^(QQ|Q|M)", "H", re.sub("^CQ", "C", name)).rstrip(_WILDCARDS)
    atoms = _under(aa, stem) if len(stem) > 1 else ()
    return tuple(atom for atom in atoms if methyl(aa, atom) or not name.startswith("M"))


@cache
def aliphatic(aa: str, pattern: str = "[CH][ABGDE]") -> tuple[str, ...]:
    """The carbons and protons that a TOCSY reaches from CA. A methyl's first proton is all three.

    >>> aliphatic("T", "H")
    ('HA', 'HB', 'HG21')
    """
    reach = "ABGDE"[: {"K": 5, "I": 4, "L": 4, "P": 4, "R": 4}.get(aa, 3 if aa in "EMQTV" else 2)]
    within = (a for a in ATOMS_OF[aa] if re.fullmatch(f"[CH][{reach}]\\d*", a))
    atoms = (a for a in within if re.match(pattern, a) and (aa, a) != ("T", "HG1"))
    return tuple(a for a in atoms if not (methyl(aa, a) and a[-1] != "1"))


def is_ambiguous(name: str) -> bool:
    """Whether the name leaves open which of a prochiral pair is meant."""
    return bool(_EITHER.fullmatch(name.upper().translate(_GREEK)))


def branches(aa: str, stem: str) -> list[str]:
    """The names one digit longer than `stem`: HD1 and HD2 for leucine's HD."""
    return sorted({atom[: len(stem) + 1] for atom in _under(aa, stem) if atom != stem})


@cache
def pair_of(aa: str, branch: str) -> tuple[str, ...]:
    """The two that only stereochemistry or a ring's flip tells apart, if `branch` is one of such.

    >>> pair_of("L", "HD2"), pair_of("I", "CG1"), pair_of("W", "HZ2")
    (('HD1', 'HD2'), (), ())
    """
    pair = tuple(branches(aa, branch[:-1])) if branch[2:] else ()
    unlike = re.match(_UNLIKE.get(aa, "$"), branch) and len(branch) == 3
    return pair if len(pair) == 2 and branch in pair and not unlike else ()


def is_equivalent(aa: str, atom: str, ppm: Mapping[str, float]) -> bool:
    """Whether, among a residue's shifts, the atom has that of its prochiral partner."""
    pair = pair_of(aa, methyl(aa, atom) or atom)
    both = [other for branch in pair for other in _under(aa, branch)]
    return bool(both) and all(ppm.get(other) == ppm[atom] for other in both)


@cache
def methyl(aa: str, atom: str) -> str | None:
    """The common stem of a methyl or amino proton and its two equivalents."""
    stem = atom[:-1]
    return stem if _under(aa, stem) == (stem + "1", stem + "2", stem + "3") else None


@cache
def _under(aa: str, stem: str) -> tuple[str, ...]:
    return tuple(atom for atom in ATOMS_OF[aa] if re.fullmatch(re.escape(stem) + r"\d*", atom))
