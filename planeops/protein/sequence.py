"""A protein's sequence and its residue numbers."""

from dataclasses import dataclass

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
UNKNOWN = "X"
THREE_LETTER = dict(
    zip(
        AMINO_ACIDS + UNKNOWN,
        "ALA CYS ASP GLU PHE GLY HIS ILE LYS LEU MET ASN PRO GLN ARG SER THR VAL TRP TYR UNK".split(),  # noqa: E501, SIM905
        strict=True,
    )
)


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


# Where no sequence is given and only the residue types' shares matter: those of an average protein,
# in whole per cent, shuffled.
STAND_IN = Sequence(
    "LGKLADGRRSIGTLVYMNSEQLYVKALPGSCVEPQIEIDTHFVDAMISRAGTTFDSFLHKDNGVLEVLQWAFPATGRPEEYASLIAKRQISKLKN"
    "ERVPN",
    name="average composition",
)
