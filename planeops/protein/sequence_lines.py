"""Which lines of a file are the sequence. One that is unlike a sequence is never taken silently.

Nearly every word can be spelt in one-letter codes, so a line is judged by its form. A sequence is
wrapped at one width, or has a residue a row; its words are long, or blocks of one length; and it
has many kinds of letter. Titles, remarks and rows of secondary structure lack one of these.

>>> from planeops.notes import noting
>>> with noting(aside=True):
...     sequence_lines([(1, "MQIFVKTLTGKT"), (2, "CEEEEECCCCCE"), (3, "END")], titled=True)
[(1, 'MQIFVKTLTGKT')]
"""

import re
from collections import Counter
from itertools import pairwise

from planeops.errors import PlaneopsError
from planeops.files import plain
from planeops.notes import note, some, warn
from planeops.protein.residue_names import CODES
from planeops.protein.sequence_records import Line
from planeops.protein.sequence_shorthand import BLOCK, SHORT_HISTIDINES
from planeops.protein.sequence_table import STATES, residue_rows

LONGEST_WORD = 2 * BLOCK  # of prose
OTHER_WIDTHS = 64, 72  # at which programs wrap, beside the multiples of five
MOST = 0.8  # share of the letters that makes a rule
FEWEST_BLOCKS = 4  # words of one length that are no chance
FEW_KINDS = 4  # of letter; a line of secondary structure, burial or DNA seldom has more

_END = re.compile(r"\W*(?i:ende?|eof|stop|ter)(?i: of \w+)?\W*")


def sequence_lines(lines: list[Line], titled: bool) -> list[Line]:
    """Without what is clearly no residues. `titled`: the file's format has taken the title."""
    lines = _without_label([(number, plain(text)) for number, text in lines])
    lines = _without_structure(_without_end(lines))
    if rows := residue_rows(lines):
        return rows
    return lines if titled or is_three_letter(lines) else _without_title(lines)


def doubt_lines(lines: list[Line]) -> None:
    """Of one-letter codes: name the lines that are read, although they are unlike the rest."""
    lines = [line for line in lines if _letters(line[1])]
    lengths = [len(_letters(text)) for _, text in lines]
    if not lines:
        return
    _refuse_count(lines, lengths)
    width = _commonest(lengths)
    block = _commonest([len(word) for _, text in lines for word in _words(text)])
    wrapped = lengths.count(width) > 1 or width % 5 == 0 or width in OTHER_WIDTHS

    def is_odd(k: int) -> bool:
        number, text = lines[k]
        if lengths[k] >= LONGEST_WORD and _is_monotonous(text):
            return True
        if lengths[k] == width or (width > 1 and max(lengths) < BLOCK):
            return False
        if k == len(lines) - 1 and lengths[k] < width:
            follows = lengths[k - 1] == width and number == lines[k - 1][0] + 1
            return not (wrapped and follows and _in_blocks(text, block))
        return lengths[k] < LONGEST_WORD or not _in_blocks(text, block)

    if odd := [f"line {n}, {text[:40]!r}" for k, (n, text) in enumerate(lines) if is_odd(k)]:
        warn(
            f"{some(odd, 3)}, {'are' if odd[1:] else 'is'} read as residues. Put # before a title, "
            "a remark or a line of secondary structure."
        )


def is_like_sequence(lines: list[Line]) -> bool:
    """Whether its words are those of a protein's sequence, and not of prose."""
    words = [len(word) for _, text in lines for word in _words(text)]
    usual = _commonest(words) if len(words) >= FEWEST_BLOCKS else 0
    words = words[:-1] or words  # the last is whatever is left
    regular = sum(length for length in words if length == usual or length >= BLOCK)
    letters = "".join(_letters(text) for _, text in lines).upper()
    return regular > MOST * sum(words) and not (_is_monotonous(letters) or set(letters) <= STATES)


def is_three_letter(lines: list[Line]) -> bool:
    """By its letters, so that a His6 on either side of a long word does not decide."""
    words = [word for _, text in lines for word in _words(text)]
    triples = [word[i : i + 3].upper() for word in words for i in range(0, len(word), 3)]
    return (
        sum(len(word) for word in words if word.upper() in CODES) > len("".join(words)) / 2
        or sum(triple in CODES for triple in triples) > MOST * len(triples)  # run together
    )


def _without_label(lines: list[Line]) -> list[Line]:
    """As in "Sequence: MQIF"."""
    if not (lines and (found := re.match(r"([\w ]+):\s*", lines[0][1]))):
        return lines
    note(f"line {lines[0][0]}: {found[1]!r}, before the colon, is taken for a title.")
    return [line for line in ((lines[0][0], lines[0][1][found.end() :]), *lines[1:]) if line[1]]


def _without_end(lines: list[Line]) -> list[Line]:
    if len(lines) < 2 or not _END.fullmatch(text := lines[-1][1]):
        return lines
    warn(
        f"line {lines[-1][0]}, {text!r}, is taken for the end of the file. If it is residues, join "
        "it to the line above."
    )
    return lines[:-1]


def _without_structure(lines: list[Line]) -> list[Line]:
    """Lines of secondary structure, if together they have a sign for each residue of the others."""
    possible = [line for line in lines if set(_letters(line[1]).upper()) <= STATES]
    clear = [line for line in possible if _is_monotonous(line[1])]
    for marks in (clear, possible) if clear else ():  # a last piece is too short to be clear
        rest, signs = [x for x in lines if x not in marks], _signs("".join(x for _, x in marks))
        if len(set(signs)) > 1 and len(signs) == sum(len(_letters(text)) for _, text in rest):
            places = some(f"line {number}" for number, _ in marks)
            warn(f"what looks like secondary structure is not used: {places}.")
            return rest
    return lines


def _without_title(lines: list[Line]) -> list[Line]:
    """A first line that is written unlike the next."""
    if len(lines) < 2:
        return lines
    (number, first), (_, second) = lines[:2]
    length, usual = len(_letters(first)), len(_letters(second))
    if not length or usual < BLOCK or (length >= usual and " " not in first):
        return lines
    if first.endswith("-") or second.startswith("-") or SHORT_HISTIDINES.fullmatch(first):
        return lines
    signs = "[BJOUZbjouz]", "[a-z]" if second.isupper() else "[A-Z]", r"\d", r"[_:/]"
    letters = re.sub("p[STY]", "", first)
    unlike = any(re.search(sign, letters) and not re.search(sign, second) for sign in signs)
    if (unlike or _in_blocks(second) > _in_blocks(first)) and not re.match(r"\d+\s", first):
        warn(f"line {number}, {first[:40]!r}, is taken for a title. Put > before it to say so.")
        return lines[1:]
    return lines


def _refuse_count(lines: list[Line], lengths: list[int]) -> None:
    """A short last line with the only number, as "76 aa", is a remark."""
    (number, text), others = lines[-1], " ".join(text for _, text in lines[:-1])
    short = lengths[-1] < max(lengths) >= LONGEST_WORD
    counted = re.search(r"\d", text) and not re.search(r"\d", others)
    if short and counted and not text.endswith(f" {sum(lengths)}"):
        raise PlaneopsError(
            f"line {number}: cannot tell what {text!r} means. Put # before a remark."
        )


def _is_monotonous(text: str) -> bool:
    """Whether it has far fewer kinds of sign than a protein has, or runs of the same one."""
    signs = _signs(text).upper()
    runs = 2 * sum(a == b for a, b in pairwise(signs)) > len(signs) >= BLOCK
    few = len(set(signs)) <= FEW_KINDS and len(signs) >= LONGEST_WORD
    return few or (runs and set(_letters(signs)) <= STATES)


def _in_blocks(text: str, block: int = BLOCK) -> bool:
    """Whether any spaces are those after every tenth residue, or after every `block`."""
    return all(len(word) % BLOCK == 0 or len(word) == block for word in _words(text)[:-1])


def _commonest(lengths: list[int]) -> int:
    counts = Counter(lengths)
    return max(counts, key=lambda length: (counts[length], length), default=0)


def _words(text: str) -> list[str]:
    return re.findall("[A-Za-z]+", re.sub("(?<=[A-Z])p(?=[STY])", "", text))


def _letters(text: str) -> str:
    return "".join(_words(text))


def _signs(text: str) -> str:
    return re.sub(r"[\s\d,]", "", text)
