"""A session as text: JSON with a line for each decision, in the order in which they were made."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, get_args

from planeops.errors import PlaneopsError
from planeops.project.decisions import Amide, Decision, Guess, Propose
from planeops.protein.sequence import Sequence

FORMAT, VERSION = "planeops session", 1
KINDS = {kind.__name__.lower(): kind for kind in get_args(Decision)}
DIGITS = 4


@dataclass(frozen=True)
class History:
    done: tuple[Decision, ...] = ()
    undone: tuple[Decision, ...] = ()  # the first is the next to redo


def render(history: History, sequence: Sequence) -> str:
    head = {"format": FORMAT, "version": VERSION, **_protein(sequence)}
    entries = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
    entries += [f'"{key}": {_block(map(_line, each), 2)}' for key, each in vars(history).items()]
    return "{\n  " + ",\n  ".join(entries) + "\n}\n"


def parse(text: str, sequence: Sequence) -> History:
    try:
        stored = json.loads(text)
        _one_of(FORMAT)(stored["format"])
        if _typed(int)(stored["version"]) > VERSION:
            raise PlaneopsError("it is from a newer planeops. Upgrade planeops to open it.")
        if any(stored[key] != value for key, value in _protein(sequence).items()):
            raise PlaneopsError(
                "it was saved for another sequence or numbering. Restore that, or move this file "
                "away to start afresh."
            )
        lists = (_typed(list)(stored[key]) for key in ("done", "undone"))
        return History(*(tuple(map(_decision, each)) for each in lists))
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise PlaneopsError(
            f"it is damaged ({cause}). Mend it in an editor, or move it away to start afresh."
        ) from error


def _protein(sequence: Sequence) -> dict[str, object]:
    return {"sequence": sequence.letters, "first": sequence.first}


def _line(decision: Decision) -> str:
    if isinstance(decision, Propose):
        guesses = (json.dumps(_rounded(vars(guess))) for guess in decision.guesses)
        return f'{{"do": "propose", "guesses": {_block(guesses, 4)}}}'
    return json.dumps({"do": type(decision).__name__.lower(), **_rounded(vars(decision))})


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
    fields = {key: _READERS[key](value) for key, value in entry.items() if key != "do"}
    return KINDS[entry["do"]](**fields)


def _guess(entry: dict[str, Any]) -> Guess:
    readers: dict[str, Callable[[Any], Any]] = _READERS | {
        "amide": lambda value: None if value is None else _amide(value)
    }
    return Guess(**{key: readers[key](value) for key, value in entry.items()})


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


def _amide(value: Any) -> Amide:
    h, n = map(_number, value)
    return h, n


def _amides(value: Any) -> tuple[Amide, ...]:
    first, second, *rest = map(_amide, value)
    return first, second, *rest


_atom = _one_of("CA", "CB", "C", "HA")
_READERS: dict[str, Callable[[Any], Any]] = {
    "amide": _amide,
    "amides": _amides,
    "candidate": _amide,
    "toward": _one_of("n", "c"),
    "residue": _typed(int),
    "atom": _atom,
    "ppm": lambda value: None if value is None else _number(value),
    "used": _typed(bool),
    "guesses": lambda value: tuple(map(_guess, value)),
    "probability": _number,
    "carbons": lambda value: {_atom(atom): _number(ppm) for atom, ppm in value.items()},
    "runners_up": lambda value: tuple((_amide(amide), _number(p)) for amide, p in value),
    "remark": _typed(str),
}
