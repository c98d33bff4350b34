"""What every format of shift list comes down to: named residues, and a record a shift."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from planeops.protein.atoms import branches, is_equivalent, methyl
from planeops.protein.residue_names import CODES
from planeops.protein.sequence import THREE_LETTER, Sequence
from planeops.protein.shifts import ShiftList

_PHOSPHATES = {"S": "SEP", "T": "TPO", "Y": "PTR"}

LARGEST_PPM = 900.0  # from here on a value is a placeholder, such as XEASY's 999
NO_SHIFT = (0, -1, -99, -99.9, -99.99)

Code = tuple[int, str]  # a residue's number, and its insertion code


@dataclass(frozen=True)
class Record:
    residue: int
    name: str | None  # of the residue, in one letter or three
    atom: str
    ppm: float
    ambiguous: bool = False
    insertion: str = ""
    error: float | None = None
    equivalent: bool = False  # it has the shift of its prochiral partner

    @property
    def error_text(self) -> str | None:
        """To the decimals of a shift, and never zero."""
        return None if self.error is None else f"{max(self.error, 1e-4):.4f}"

    @property
    def code(self) -> Code:
        return self.residue, self.insertion


@dataclass
class Listing:
    """One chain of one list, as a parser finds it."""

    records: list[Record] = field(default_factory=list)
    residues: dict[Code, str] = field(default_factory=dict)  # the file's own sequence, if any
    name: str = ""
    chain: str = ""
    skipped: list[str] = field(default_factory=list)  # spin systems without a place
    bonded: set[Code] = field(default_factory=set)  # said to follow the residue listed before
    author_offset: int = 0  # that was added to the BMRB's numbers

    @property
    def is_protein(self) -> bool:
        """Nucleotides have names of one letter or two."""
        return any(name.upper() in CODES for name in self.residues.values())


def is_placeholder(ppm: float) -> bool:
    """Whether it is what people and programs write for a missing shift."""
    return ppm in NO_SHIFT or abs(ppm) >= LARGEST_PPM


def residue_name(sequence: Sequence, residue: int) -> str:
    aa = sequence.aa(residue)
    modified = residue - sequence.first in sequence.phosphorylated
    return _PHOSPHATES[aa] if modified and aa in _PHOSPHATES else THREE_LETTER[aa]


def records_of(shifts: ShiftList) -> Iterator[Record]:
    """The shifts in sequence order. A methyl's three protons become one, such as HD1%."""
    for residue, found in shifts.by_residue().items():
        aa, name = shifts.sequence.aa(residue), residue_name(shifts.sequence, residue)
        for atom, ppm in found.items():
            stem = methyl(aa, atom)
            whole = stem and all(found.get(other) == ppm for other in branches(aa, stem))
            if whole and atom != f"{stem}1":
                continue
            equivalent = is_equivalent(aa, atom, found)
            ambiguous = (residue, atom) in shifts.ambiguous and not equivalent
            written = f"{stem}%" if whole else group_name(aa, atom)
            error = shifts.errors.get((residue, atom))
            yield Record(residue, name, written, ppm, ambiguous, "", error, equivalent)


def group_name(aa: str, atom: str) -> str:
    """Glycine's HA, seen as one signal, is both of its protons."""
    return "HA%" if (aa, atom) == ("G", "HA") else atom


def pseudo_name(atom: str) -> str:
    """HD1% as CYANA and Sparky know it: QD1."""
    return f"Q{atom[1:-1]}" if atom.endswith("%") else atom
