"""What people write around a sequence, and that would otherwise pass for residues.

Nearly every word can be spelt in one-letter codes: Ac is Ala-Cys, and His is His-Ile-Ser.
"""

import re

from planeops.errors import PlaneopsError
from planeops.notes import note, warn
from planeops.protein.sequence_records import Line

LONGEST_NAME = 7  # letters in the name of a tag or a label, such as Biotin
BLOCK = 10  # residues that databases print together; no wrapped line is shorter

_DASH = r"\s*-\s*"
_C_CAP = re.compile(
    rf"(?:{_DASH}(CONH2|CO-NH2|NH2|COOH|CO2H|COO-?|OH|OMe|NHMe|NHCH3|N[Mm][Ee]|[Aa]mide|nh2|C'|C-term\w*)"
    r"|-?[(\[](NH2|NME)[)\]]|(?:^|\s)(NH2|NME|NHE)(?:\s+\d+)?)\.?$"
)
_N_CAP = re.compile(
    rf"^(?:((?:N-)?(?:[Aa]c|[Aa]cetyl|A[Cc][Ee]|Ace|CH3CO)|H2N|NH2|\+?H3N\+?|NH3\+?|N'|N-term\w*)"
    rf"{_DASH}|(Ac|Acetyl) +|[(\[](Ac|ACE)[)\]]-?|(ACE)(?:\s+-?\d+)?$)"
)
_BARE_N_CAP = re.compile(rf"^(H|AC|N){_DASH}(?![A-Z]\b)")  # only beside a cap at the other end
_TAG = r"(?:[ -]?tag)?"
_HISTIDINES = re.compile(
    rf"(?<![a-z\d])(\d\d?) ?[x\u00d7] ?-?his{_TAG}|\(his\) ?(\d\d?){_TAG}|his ?[x\u00d7] ?(\d\d?)",
    re.I,
)
# Not among residues that are numbered, where His6 is the sixth.
SHORT_HISTIDINES = re.compile(
    rf"(?:His|(?<![A-Za-z])(?:HIS|his))-?(\d\d?){_TAG}|\b(\d\d?)-?(?i:his){_TAG}"
    r"|(?<![\w])H(\d\d?)(?=-[A-Z]{4})|(?<=[A-Z]{4}-)H(\d\d?)$"
)
_REPEAT = re.compile(r"\(((?:[A-Z]\d?)+)\)(\d\d?)(?!\d)")  # as in (GGGGS)3 and (G4S)3


def spelt_out(lines: list[Line], three_letter: bool) -> list[Line]:
    """Without end caps, and with repeats written in full. Each change is said."""
    lines = _without_caps(lines)
    numbered = three_letter and len(re.findall(r"\d+", " ".join(text for _, text in lines))) > 1
    lines = [(number, _expanded(text, three_letter, numbered)) for number, text in lines]
    if not three_letter:
        _doubt_names(lines)
    return lines


def _without_caps(lines: list[Line]) -> list[Line]:
    if not lines:
        return lines
    lines, caps = list(lines), []

    def removed(place: int, cap: re.Pattern[str]) -> bool:
        number, text = lines[place]
        if found := cap.search(text):
            caps.append(found[found.lastindex or 0])
            lines[place] = number, text[: found.start()] + text[found.end() :]
        return bool(found)

    closed = removed(-1, _C_CAP)
    if not removed(0, _N_CAP) and closed:
        removed(0, _BARE_N_CAP)
    if caps:
        ends = " and ".join(f"'{cap}'" for cap in reversed(caps))
        note(f"{ends}: what caps the chain is no residue, and is not used.")
    return [line for line in lines if line[1]]


def _expanded(text: str, three_letter: bool, numbered: bool) -> str:
    def histidines(found: re.Match[str]) -> str:
        count = int(found[found.lastindex or 0])
        note(f"'{found[0]}' is read as {count} histidines.")
        return " His " * count if three_letter else "H" * count

    def repeated(found: re.Match[str]) -> str:
        unit = re.sub(r"([A-Z])(\d)", lambda run: run[1] * int(run[2]), found[1])
        note(f"'{found[0]}' is read as {found[2]} times {unit}.")
        return unit * int(found[2])

    text = _HISTIDINES.sub(histidines, text)
    text = text if numbered else SHORT_HISTIDINES.sub(histidines, text)
    return text if three_letter else _REPEAT.sub(repeated, text)


def _doubt_names(lines: list[Line]) -> None:
    """A short word beside a long one may be a name, as in GST-MQIFVKTLTG."""
    for number, text in lines:
        pieces = re.findall(r"[A-Za-z]+\d*(?=-[A-Za-z])|(?<=[A-Za-z\d]-)[A-Za-z]+\d*", text)
        pieces = pieces or _beside_long_word(text)
        if max(map(len, pieces), default=0) <= LONGEST_NAME:
            continue
        longest = max(pieces, key=len)
        for piece in (p for p in pieces if len(p) <= LONGEST_NAME and set(p) != {"H"}):
            bare = re.sub("p(?=[STY])", "", piece)
            if not bare.isalpha() or bare.isupper() != re.sub("p(?=[STY])", "", longest).isupper():
                raise PlaneopsError(
                    f"line {number}: cannot tell what {piece!r} means. Write a tag's residues in "
                    "full, and leave out a label."
                )
            warn(
                f"line {number}: {piece!r} is read as residues. If it names a tag, write that out."
            )


def _beside_long_word(text: str) -> list[str]:
    """All words of a line that has a long one, unless spaces only part its blocks."""
    words = [word for word in text.split() if word.isalpha()]
    long = any(len(word) >= 2 * BLOCK and word.isupper() for word in words)
    return words if long and any(len(word) % BLOCK for word in words[:-1]) else []
