"""Residues and atoms as lists label them.

>>> read_label("Ala-11", hyphenated=True), read_label("A~2").number
(Label(number=11, name='Ala', insertion='', chain='', atom=''), -2)
>>> [read_label(text).atom for text in ("261IleCa", "A.12.ALA.CB", "12.HN", "G7N")]
['Ca', 'CB', 'HN', 'N']
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from planeops.files import plain
from planeops.protein.residue_names import CODES
from planeops.protein.sequence import THREE_LETTER, UNKNOWN

_FULL_NAMES = (
    "ALANINE CYSTEINE ASPARTATE GLUTAMATE PHENYLALANINE GLYCINE HISTIDINE ISOLEUCINE LYSINE "
    "LEUCINE METHIONINE ASPARAGINE PROLINE GLUTAMINE ARGININE SERINE THREONINE VALINE TRYPTOPHAN "
    "TYROSINE"
)
LETTERS = (
    CODES
    | {letter: letter for letter in THREE_LETTER}
    | dict(zip(_FULL_NAMES.split(), THREE_LETTER, strict=False))
    | {"ASPARTIC ACID": "D", "GLUTAMIC ACID": "E"}
    | {"B": "C"}  # SHIFTX2's cysteine in a disulfide
)
# A spin system without a place: NEF's "@12" and "34-1", CcpNmr's "{12}" and "[45]".
UNPLACED = r".*[@#{\[?].*|.*\d[+-]\d+(\..*)?|"

_NUMBER = r"(?P<number>[-~+]?[0-9]{1,9})"
_NAME = "(?P<name>" + "|".join(sorted(LETTERS, key=len, reverse=True)) + "|p[STY])"
_ATOM = r"(?:[ ._-]?(?P<atom>[HCNQM][\w'%*#]*))?"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_NUMBER}(?:[.,]0*)?",
        rf"{_NAME}(?<=[a-z]{{3}})[.(] ?{_NUMBER}\)?",
        rf"(?:(?P<chain>\w+):)?{_NUMBER}[.:]{_NAME}(?<=[a-z]{{3}})",
        rf"(?:(?P<chain>\w+):)?{_NUMBER}\.(?P<atom>[a-z]\S*)",  # NMRView
        rf"(?:N[AR]:)?(?P<chain>\w+)\.{_NUMBER}(?P<insertion>[a-z]?)\.(?:{_NAME})?{_ATOM}",  # NEF
        rf"(?P<chain>[a-z]) ?{_NUMBER}(?=(?-i:[A-Z][a-z]{{2}})){_NAME}(?<=[a-z]{{3}}){_ATOM}",
        rf"(?:(?P<chain>\w+)[:./ ])?{_NAME}[ _]?{_NUMBER}{_ATOM}",
        rf"(?:(?P<chain>[a-z]\w*)[:./ ])?{_NUMBER}[ _-]?{_NAME}{_ATOM}",
        rf"(?P<chain>[a-z]\w*)[:./]{_NUMBER}",
        rf"{_NAME}{_NUMBER}(?:N-HN?|HN?-N)",  # Sparky's amide
    )
]
_INSERTED = re.compile(rf"{_NUMBER}(?P<insertion>[A-Z])")  # 24b is more often a second form


class Label(NamedTuple):
    number: int
    name: str = ""
    insertion: str = ""
    chain: str = ""
    atom: str = ""


def read_label(text: str, *, hyphenated: bool = False, numbered: bool = False) -> Label | None:
    """None if it is no residue's. The options say how the rest of its column is written.

    `hyphenated`: a hyphen follows the name, and is no minus sign. `numbered`: as bare numbers,
    so that 24A is an insertion after 24, and not an alanine.
    """
    text = plain(text)
    text = re.sub(r"^([A-Za-z]+)-", r"\1 ", text) if hyphenated else text
    for form in [_INSERTED, *_FORMS] if numbered else _FORMS:
        if match := form.fullmatch(text):
            parts = {key: part for key, part in match.groupdict().items() if part}
            return Label(int(parts.pop("number").replace("~", "-")), **parts)
    return None


def style_of(texts: Iterable[str]) -> dict[str, bool]:
    """The options of `read_label` that suit most of a column."""
    labels = set(map(plain, texts))
    patterns = {"hyphenated": r"[A-Za-z]+--?\d.*", "numbered": r"[+-]?\d+([.,]0*)?"}
    return {
        option: 2 * sum(bool(re.fullmatch(pattern, text)) for text in labels) > len(labels)
        for option, pattern in patterns.items()
    }


def letter(name: str) -> str:
    name = re.sub("^p([STY])$", r"\1", name)
    return LETTERS.get(name.upper().rstrip("+-"), UNKNOWN)
