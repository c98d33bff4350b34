"""A session as text: JSON with a line for each decision, in the order in which they were made.

Version 1 had no `landmarks`, and called a guess's shifts `carbons`.
"""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass
from typing import Any, get_args

from planeops.amides import Position, Root, position_of
from planeops.errors import PlaneopsError
from planeops.project.decisions import PEAK_KINDS, Accept, Decision, Guess, Label, Propose
from planeops.protein.sequence import AMINO_ACIDS, Sequence
from planeops.protein.side_chains import atoms_of, groups

FORMAT, VERSION = "planeops session", 2
KINDS = {kind.__name__.lower(): kind for kind in get_args(Decision)}
DIGITS = 4


@dataclass(frozen=True)
class History:
    done: tuple[Decision, ...] = ()
    undone: tuple[Decision, ...] = ()  # the first is the next to redo


@dataclass(frozen=True)
class Landmark:
    """A root, and the shifts that it showed of the residue before it."""

    amide: Position
    shifts: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Work:
    """Decisions, with the sequence and the ppm scales that they were made on."""

    history: History
    sequence: Sequence
    landmarks: tuple[Landmark, ...] = ()
    version: int = VERSION  # of the file that it was read from


def render(work: Work) -> str:
    sequence = work.sequence
    head = {"format": FORMAT, "version": VERSION, "sequence": sequence.letters}
    entries = [f'"{k}": {json.dumps(v)}' for k, v in (head | {"first": sequence.first}).items()]
    lists = {key: map(_line, each) for key, each in vars(work.history).items()}
    lists["landmarks"] = map(_json, work.landmarks)
    entries += [f'"{key}": {_block(lines, 2)}' for key, lines in lists.items()]
    return "{\n  " + ",\n  ".join(entries) + "\n}\n"


def parse(text: str) -> Work:
    try:
        stored = json.loads(text)
        _one_of(FORMAT)(stored["format"])
        if (version := _typed(int)(stored["version"])) > VERSION:
            raise PlaneopsError("it is from a newer planeops. Upgrade planeops to open it.")
        sequence = Sequence(_typed(str)(stored["sequence"]), _typed(int)(stored["first"]))
        lists = (_typed(list)(stored[key]) for key in ("done", "undone"))
        history = History(*(tuple(map(_decision, each)) for each in lists))
        if version == 1:
            return Work(history, sequence, landmarks_in(history), version)
        return Work(history, sequence, tuple(_read(Landmark, e) for e in stored["landmarks"]))
    except (
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise PlaneopsError(
            f"it is damaged ({cause}). Correct it in an editor, or move it away to start afresh."
        ) from error


def landmarks_in(history: History) -> tuple[Landmark, ...]:
    """Where none were saved, the amides that the decisions name stand in."""
    found: dict[Position, Mapping[str, float]] = {}
    for decision in *history.done, *history.undone:
        found = {amide: found.get(amide, {}) for amide in amides_of(decision)} | found
        if isinstance(decision, Propose):
            shifts = {guess.residue: guess.shifts for guess in decision.guesses}
            found |= {g.amide: shifts.get(g.residue - 1, {}) for g in decision.guesses if g.amide}
    return tuple(Landmark(*each) for each in found.items())


def amides_of(decision: Decision) -> Iterator[Position]:
    """Those that the user named in it."""
    if isinstance(decision, Accept):
        yield from decision.amides
    yield from (value for key, value in vars(decision).items() if key in ("amide", "candidate"))


def _line(decision: Decision) -> str:
    if isinstance(decision, Propose):
        lists = (f'"{k}": {_block(map(_json, each), 4)}' for k, each in vars(decision).items())
        return f'{{"do": "propose", {", ".join(lists)}}}'
    return _json({"do": type(decision).__name__.lower(), **vars(decision)})


def _json(value: Any) -> str:
    return json.dumps(_rounded(vars(value) if is_dataclass(value) else value))


def stored(where: Position | Root) -> Position:
    """To the digits of the file, so that it reads back the same."""
    h, n = position_of(where)
    return round(h, DIGITS), round(n, DIGITS)


def _block(lines: Iterable[str], indent: int) -> str:
    body = ",\n".join(" " * (indent + 2) + line for line in lines)
    return f"[\n{body}\n{' ' * indent}]" if body else "[]"


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_rounded(each) for each in value]
    return round(value, DIGITS) if isinstance(value, float) else value


def _decision(entry: dict[str, Any]) -> Decision:
    kind = KINDS[entry.pop("do")]
    return _read(kind, entry, **{"residue": _optional(_typed(int))} if kind is Label else {})


def _guess(entry: dict[str, Any]) -> Guess:
    fields = {key.replace("carbons", "shifts"): value for key, value in entry.items()}
    return _read(Guess, fields, amide=_optional(_amide))


def _read(kind: type, entry: dict[str, Any], **readers: Callable[[Any], Any]) -> Any:
    return kind(**{key: (_READERS | readers)[key](value) for key, value in entry.items()})


def _optional(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else read(value)


def _typed(*kinds: type) -> Callable[[Any], Any]:
    def read(value: Any) -> Any:
        if type(value) not in kinds or (type(value) is float and not math.isfinite(value)):
            raise ValueError(f"{value!r} is no {kinds[0].__name__}")
        return value

    return read


def _one_of(*words: str) -> Callable[[Any], str]:
    return lambda value: {word: word for word in words}[value]


def _number(value: Any) -> float:
    return float(_typed(float, int)(value))


def _amide(value: Any) -> Position:
    h, n = map(_number, value)
    return h, n


def _amides(value: Any) -> tuple[Position, ...]:
    first, second, *rest = map(_amide, value)
    return first, second, *rest


_atom = _one_of("H", "N", "C", *(atom for aa in AMINO_ACIDS for atom in atoms_of(groups(aa))))
_READERS: dict[str, Callable[[Any], Any]] = {
    "amide": _amide,
    "amides": _amides,
    "candidate": _amide,
    "toward": _one_of("n", "c"),
    "residue": _typed(int),
    "atom": _atom,
    "ppm": _optional(_number),
    "used": _typed(bool),
    "guesses": lambda value: tuple(map(_guess, value)),
    "probability": _number,
    "labels": lambda value: tuple(_decision({**each, "do": "label"}) for each in value),
    "kind": _one_of(*PEAK_KINDS),
    "share": _number,
    "shifts": lambda value: {_atom(atom): _number(ppm) for atom, ppm in value.items()},
    "runners_up": lambda value: tuple((_amide(amide), _number(p)) for amide, p in value),
    "remark": _typed(str),
}
