"""A protein's sequence and its residue numbers."""

from dataclasses import dataclass

from planeops.errors import PlaneopsError

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
UNKNOWN = "X"
_CODES = "ALA CYS ASP GLU PHE GLY HIS ILE LYS LEU MET ASN PRO GLN ARG SER THR VAL TRP TYR UNK"
THREE_LETTER = dict(zip(AMINO_ACIDS + UNKNOWN, _CODES.split(), strict=True))


@dataclass(frozen=True)
class Sequence:
    """One-letter codes, numbered consecutively from `first`.

    >>> Sequence("MQIF", first=235).label(236)
    'Q236'
    """

    letters: str
    first: int = 1
    name: str = "protein"
    phosphorylated: frozenset[int] = frozenset()  # indices into `letters`

    def __len__(self) -> int:
        return len(self.letters)

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + len(self))

    def aa(self, residue: int) -> str:
        """The type of the residue with this number; X beyond either end."""
        return self.letters[residue - self.first] if residue in self.numbers else UNKNOWN

    def label(self, residue: int) -> str:
        return f"{self.aa(residue)}{residue}"

    def span(self, first: int, last: int) -> str:
        """Such as "K12 to G15"."""
        return self.label(first) if last == first else f"{self.label(first)} to {self.label(last)}"


def index_of(sequence: Sequence, number: int) -> int:
    if number not in sequence.numbers:
        raise PlaneopsError(
            f"residue {number} is outside the sequence, which runs from {sequence.first} to "
            f"{sequence.numbers[-1]}. Check that number, and the first residue's."
        )
    return number - sequence.first


def amide_residues(sequence: Sequence) -> list[int]:
    """All but the first, whose amine exchanges, and the prolines."""
    return [n for n in sequence.numbers[1:] if sequence.aa(n) != "P"]


# Where no sequence is given and only the residue types' shares matter: those of an average protein,
# in whole per cent, shuffled.
STAND_IN = Sequence(
    "LGKLADGRRSIGTLVYMNSEQLYVKALPGSCVEPQIEIDTHFVDAMISRAGTTFDSFLHKDNGVLEVLQWAFPATGRPEEYASLIAKRQISKLKN"
    "ERVPN",
    name="average composition",
)
