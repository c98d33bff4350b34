"""Reading a sequence in one- or three-letter codes, with or without numbers among them."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.notes import note, noting, some
from planeops.protein.residue_names import CODES, PHOSPHORYLATED
from planeops.protein.sequence import THREE_LETTER, UNKNOWN, Sequence
from planeops.protein.sequence_lines import (
    doubt_lines,
    is_like_sequence,
    is_three_letter,
    sequence_lines,
)
from planeops.protein.sequence_records import Line, records_in
from planeops.protein.sequence_shorthand import spelt_out

MAX_RESIDUES = 5000
FEWEST_RESIDUES = 15  # of a file that only its content shows to be a sequence

# A number, a word or a stray sign. A dash is a minus unless it joins, as in Met-1.
TOKEN = re.compile(r"(?<![\w+-])-\d+|\d+|[A-Za-z]+|[^\s,;+()\[\]\"-]")
_REMARK = re.compile("[#>].*")

Residue = tuple[str, bool]  # its letter, and whether it is phosphorylated


class Mark(NamedTuple):
    """A number among the residues."""

    line: int
    value: int
    before: int  # how many residues precede it
    opens_line: bool
    closes_line: bool


def read_sequence(
    path: str | os.PathLike[str],
    record: str | int | None = None,
    first: int | None = None,
    *,
    gaps: bool = False,
) -> Sequence:
    """Read a protein's sequence.

    `record` picks one of several FASTA records, by name or by place from 1. `first` is the first
    residue's number; by default the file's own numbering is kept, or else it is 1. With
    `gaps`, residues that the numbers pass over are X; otherwise they are an error.
    """
    path = Path(path)
    with noting(path):
        records = records_in(read_text(path))
        texts = [(name, "".join(text for _, text in lines)) for name, lines in records]
        name, lines = records[chosen(texts, record)]
        if len(lines) > MAX_RESIDUES or sum(len(text) for _, text in lines) > 20 * MAX_RESIDUES:
            raise _too_long()
        lines = sequence_lines(lines, titled=bool(name))
        lines = spelt_out(lines, three_letter := is_three_letter(lines))
        if not three_letter:
            doubt_lines(lines)
        residues, marks = _parse(lines)
        if gaps and len(residues) == len(lines):
            residues, marks = _with_gaps(residues, marks)
        letters = "".join(letter for letter, _ in residues)
        _check(letters)
        first = _first_number(lines, marks) if first is None else first
        phosphorylated = frozenset(k for k, (_, phosphate) in enumerate(residues) if phosphate)
        return Sequence(letters, first, name or path.stem, phosphorylated)


def is_sequence(path: Path) -> bool:
    """Whether the file is a protein's sequence, and little else."""
    with suppress(PlaneopsError, OSError), noting(aside=True):
        if path.stat().st_size > 20 * MAX_RESIDUES or len(read_sequence(path)) < FEWEST_RESIDUES:
            return False
        text = read_text(path)
        lines = sequence_lines(records_in(text)[0][1], titled=False)
        alone = 3 * len("".join(_words(lines))) > len(re.findall("[A-Za-z]", _REMARK.sub("", text)))
        return alone and (is_three_letter(lines) or is_like_sequence(lines))
    return False


def chosen(records: list[tuple[str, str]], wanted: str | int | None) -> int:
    """The index of the `wanted` one among these names and sequences."""
    if not records:
        raise _no_sequence()
    places = [k for k, (x, _) in enumerate(records) if wanted in (None, k + 1, x, *x.split("|"))]
    names = [name or "unnamed" for name, _ in records]
    # The chains of a homo-oligomer are one sequence.
    if len({re.sub(r"[\d\s]", "", records[k][1]) for k in places}) != 1:
        cause = "several sequences" if places else f"no record {wanted!r}"
        raise PlaneopsError(
            f"it holds {cause} (it has {some(names, 8)}). Keep only the labelled chain, or choose "
            "it in planeops.toml with `record` under [sequence]."
        )
    if others := names[: places[0]] + names[places[0] + 1 :]:
        note(f"the sequence {names[places[0]]} is used, and not {some(others)}.")
    return places[0]


def _check(letters: str) -> None:
    if not letters:
        raise _no_sequence()
    if len(letters) > MAX_RESIDUES:
        raise _too_long()
    if len(letters) > 30 and set(letters) <= set("ACGTN") and set(letters) >= set("ACGT"):
        raise PlaneopsError("it looks like DNA. Give the protein's sequence.")


def _no_sequence() -> PlaneopsError:
    return PlaneopsError("it holds no sequence. Write it in one-letter codes, as FASTA.")


def _too_long() -> PlaneopsError:
    return PlaneopsError(
        f"it is longer than the limit of {MAX_RESIDUES} residues. "
        "Give only the chain that is labelled."
    )


def _words(lines: list[Line]) -> list[str]:
    return [word for _, text in lines for word in re.findall("[A-Za-z]+", text)]


def _parse(lines: list[Line]) -> tuple[list[Residue], list[Mark]]:
    _refuse_ambiguous(lines)
    words, three_letter = _words(lines), is_three_letter(lines)
    # pS is phosphoserine only where the rest is in capitals; otherwise it is Pro-Ser.
    capitals = re.sub("p(?=[STY])", "", "".join(words)).isupper()

    residues: list[Residue] = []
    marks = []
    ended = False
    for line, text in lines:
        tokens = TOKEN.findall(text)
        for place, token in enumerate(tokens):
            if re.fullmatch(r"-?[0-9]{1,9}", token):
                opens, closes = place == 0, place == len(tokens) - 1
                marks.append(Mark(line, int(token), len(residues), opens, closes))
            elif token in "*." and residues:
                ended = True
            elif ended:
                raise PlaneopsError(
                    f"line {line}: the sequence goes on after a * or a full stop. Keep one "
                    "chain, and write a phosphorylated residue as pS, pT or pY."
                )
            else:
                codes = _codes(token, three_letter, capitals)
                residues += [_residue(line, code, three_letter) for code in codes]
    return residues, marks


def _codes(word: str, three_letter: bool, capitals: bool) -> list[str]:
    if three_letter:
        return [word.upper()] if len(word) < 6 else re.findall(".{1,3}", word.upper())
    return re.findall("p[STY]|.", word) if capitals else list(word.upper())


def _residue(line: int, code: str, three_letter: bool) -> Residue:
    if code in CODES:
        return CODES[code], code in PHOSPHORYLATED
    if code == "X" or (not three_letter and code.removeprefix("p") in THREE_LETTER):
        return code[-1], len(code) == 2
    raise PlaneopsError(
        f"line {line}: {code!r} is not an amino acid. Use the twenty standard codes, "
        "X for any other residue, and > in front of a title."
    )


def _refuse_ambiguous(lines: list[Line]) -> None:
    """Most words can be spelt in residues, so a title or a remark would pass for some."""
    everything = " ".join(text for _, text in lines)
    doubtful = r"[(\[](?!p[STY][)\]])[A-Za-z]+[^()\[\]]*[)\]]|[A-Za-z]\d+[A-Za-z]"
    if re.search("[a-z]", re.sub("p[STY]", "", everything)):
        doubtful += r"|(?<![a-z])[A-Z]p[STY]"
    for line, text in lines:
        if match := re.search(doubtful, text):
            raise PlaneopsError(
                f"line {line}: cannot tell what {match[0][:30]!r} means. Write residues "
                "in capitals, with pS, pT or pY if phosphorylated, and put # before a remark."
            )
    for line, text in lines:
        rest = everything.replace(text, "") if len(lines) > 1 else ""
        prose = re.search(r"\b[A-Z][a-z]{3,}\b" if rest.islower() else r"\b[A-Z]?[a-z]{3,}\b", text)
        if prose and prose[0].upper() not in CODES and (rest.isupper() or rest.islower()):
            raise PlaneopsError(
                f"line {line}: {text[:30]!r} looks like a title. Put > or # in front of "
                "it, or write it like the rest if it is part of the sequence."
            )


def _with_gaps(residues: list[Residue], marks: list[Mark]) -> tuple[list[Residue], list[Mark]]:
    """Of a residue a line. XEASY's .seq may leave out those that have no shifts."""
    places = [mark.before - (not mark.opens_line) for mark in marks]
    offsets = [mark.value - place for mark, place in zip(marks, places, strict=True)]
    if len(set(offsets)) < 2 or offsets != sorted(offsets):
        return residues, marks
    if offsets[-1] - offsets[0] > MAX_RESIDUES:
        raise _too_long()
    filled = list(residues)
    for k in range(len(marks) - 1, 0, -1):
        filled[places[k] : places[k]] = [(UNKNOWN, False)] * (offsets[k] - offsets[k - 1])
    note(f"its numbers pass over {offsets[-1] - offsets[0]} residues, which are read as X.")
    return filled, marks[:1]


def _first_number(lines: list[Line], marks: list[Mark]) -> int:
    """The number of the first residue, if all the file's numbers agree on it."""
    rulers = {line for line, text in lines if not re.search("[A-Za-z]", text)}
    if marks and marks[0].line in rulers and marks[0].value not in (1, 10):
        raise PlaneopsError(
            f"line {marks[0].line}: cannot tell which residue is {marks[0].value}. "
            "Set `first` under [sequence] in planeops.toml."
        )
    marks = [mark for mark in marks if mark.line not in rulers]
    # A number counts the residue after it (`61 MQIF`) or the one before (`MQIF 64`, `MET 61`).
    # Within a line, it does as the first number does.
    leading = bool(marks) and marks[0].opens_line
    firsts = [
        mark.value - mark.before + (not mark.opens_line and (mark.closes_line or not leading))
        for mark in marks
    ]
    for mark, first in zip(marks, firsts, strict=True):
        if first != firsts[0]:
            raise PlaneopsError(
                f"line {mark.line}: the number {mark.value} does not fit a count of the "
                f"residues from {firsts[0]}. Number them consecutively, with X for any that are "
                "missing, or remove the numbers."
            )
    return firsts[0] if firsts else 1
