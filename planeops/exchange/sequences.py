"""A protein's sequence from any file that has one: NEF and NMR-STAR too."""

import re
from dataclasses import replace
from pathlib import Path

from planeops.exchange.assembly import sequence_of
from planeops.files import read_text
from planeops.notes import noting
from planeops.protein.sequence import Sequence
from planeops.protein.sequence_file import chosen, read_sequence

# The last tag of a sequence's loop, and a row after it: a file of peaks alone has none.
MOLECULE = r"(?im)^[ \t]*_(nef_sequence|Entity_comp_index)\.\S+\s+(?!_|stop_)\S"


def sequence_in(
    path: Path, record: str | int | None = None, first: int | None = None, *, gaps: bool = False
) -> Sequence:
    """As `read_sequence`. The records of a NEF or NMR-STAR file are its chains."""
    text = read_text(path)
    if not re.search(MOLECULE, text):
        return read_sequence(path, record, first, gaps=gaps)
    from planeops.exchange import nef, nmrstar, star  # pynmrstar is slow to import

    with noting(path):
        entry = star.parse(text)
        chains = nef.chains(entry) or nmrstar.chains(entry)
        place = chosen([(each.chain, " ".join(each.residues.values())) for each in chains], record)
        sequence = sequence_of(chains[place], path.stem)
    return sequence if first is None else replace(sequence, first=first)
