"""A shift list's own sequence, laid on its rows where their residue types say that it belongs."""

import re
from collections import Counter
from dataclasses import replace

from planeops.exchange.labels import letter
from planeops.exchange.records import Listing
from planeops.notes import warn
from planeops.protein.sequence import UNKNOWN
from planeops.protein.sequence_file import MAX_RESIDUES
from planeops.tables.table import MOST_STRAYS

# The tag of NMR-STAR 2.1 or 3 that has the sequence in one-letter codes, and its value.
STAR_LETTERS = re.compile(
    r"(?im)^[ \t]*(_Mol_residue_sequence|_Entity\.Polymer_seq_one_letter_code)\s+"
    r"(?:;([^;]*);|([A-Z]+)\b)"
)


def with_star_sequence(listing: Listing, entities: list[Listing], text: str) -> Listing:
    """With the first of an entry's `entities` that has all its residues; else with its letters."""
    for each in entities:
        own = {(n + listing.author_offset, ""): name for (n, _), name in each.residues.items()}
        named = listing.residues.items()
        if all(
            code in own and letter(name) in (letter(own[code]), UNKNOWN) for code, name in named
        ):
            return replace(listing, residues=own)
    found = () if entities else STAR_LETTERS.finditer(text)
    stated = [(m[1], "".join((m[2] or m[3] or "").split())) for m in found]
    if not stated:
        return listing
    tag, letters = max(stated, key=lambda s: max(_matches(listing, s[1]).values(), default=0))
    return with_letters(listing, letters, 1 + listing.author_offset, tag)


def with_letters(listing: Listing, letters: str, first: int, source: str) -> Listing:
    """`first` is the number that the file gives to the first letter, and `source` their name."""
    if not letters:
        return listing
    numbers, matches = _types(listing).keys(), _matches(listing, letters)

    def fits(start: int) -> bool:
        covered = sum(start <= n < start + len(letters) for n in numbers)
        enough = 2 * covered >= min(len(numbers), len(letters))
        return enough and covered - matches[start] <= max(MOST_STRAYS * covered, covered > 2)

    most = max(matches.values(), default=0)
    best = [start for start, count in matches.items() if count == most]
    if not fits(first):
        if len(best) != 1 or not fits(best[0]):
            warn(f"its {source} is not used: it fits the residues of its rows in no one place.")
            return listing
        first = best[0]
        warn(f"its {source} is taken to begin at residue {first}, where it fits its rows.")
    own = {(n, ""): name for n, name in enumerate(letters, first)}
    return replace(listing, residues=listing.residues | own)


def _types(listing: Listing) -> dict[int, str]:
    types = {n: letter(name) for (n, _), name in listing.residues.items()}
    return {n: aa for n, aa in types.items() if aa != UNKNOWN}


def _matches(listing: Listing, letters: str) -> Counter[int]:
    """For each number that the first letter could have, the rows' residues that then agree."""
    places: dict[str, list[int]] = {}
    for k, aa in enumerate(letters[:MAX_RESIDUES].upper()):
        places.setdefault(aa, []).append(k)
    return Counter(n - k for n, aa in _types(listing).items() for k in places.get(aa, ()))
