"""The kinds of value that a setting can have, each with the parser that checks it."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planeops.errors import PlaneopsError
from planeops.protein.sequence import AMINO_ACIDS, THREE_LETTER
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.names import NAMES
from planeops.tables import column_key


@dataclass(frozen=True)
class Place:
    """Where a value stands: the file, and the keys that lead to it."""

    path: Path
    homes: Mapping[str, Collection[str]]  # the keys that belong in each part of the file
    keys: tuple[str, ...] = ()

    def __truediv__(self, key: str) -> "Place":
        return Place(self.path, self.homes, (*self.keys, key))

    def error(self, message: str) -> PlaneopsError:
        return PlaneopsError(f"{self.path}: `{'.'.join(self.keys)}` {message}")

    def expected(self, what: str, value: object) -> PlaneopsError:
        return self.error(f"is {value!r}. Give {what}.")

    def unknown(self, valid: Collection[str]) -> PlaneopsError:
        key = self.keys[-1].lower()
        if home := next((home for home, keys in self.homes.items() if key in keys), None):
            return self.error(f"is in the wrong place. Move it {home}.")
        lowered = {name.lower(): name for name in valid}
        if close := difflib.get_close_matches(key, lowered, n=1):
            return self.error(f"is not a setting. Did you mean `{lowered[close[0]]}`?")
        return self.error(f"is not a setting. Choose from {', '.join(valid)}.")


Parser = Callable[[Any, Place], Any]
# Other spellings of keys: the released `mend`, and the residues as the field writes them.
ALIASES = {"mend": "correct", "i": "own", "not_i": "not_own"}
ALIASES |= {"i_1": "before", "not_i_1": "not_before"}


def one_of(what: str, *allowed: object) -> Parser:
    def parse(value: Any, place: Place) -> Any:
        if not any(value == each and type(value) is type(each) for each in allowed):
            raise place.expected(what, value)
        return value

    return parse


def number(low: float, high: float, what: str = "a number", kind: type = float) -> Parser:
    def parse(value: Any, place: Place) -> Any:
        if type(value) not in (int, kind) or not low <= value <= high:
            raise place.expected(f"{what} from {low:g} to {high:g}, without quotes", value)
        return kind(value)

    return parse


def or_false(item: Parser, meaning: object) -> Parser:
    """As `item`, but `false` stands for `meaning`."""
    return lambda value, place: meaning if value is False else item(value, place)


def list_of(item: Parser) -> Parser:
    def parse(value: Any, place: Place) -> tuple[Any, ...]:
        return tuple(item(each, place) for each in (value if isinstance(value, list) else [value]))

    return parse


def file(value: Any, place: Place) -> Path:
    """A path, from the folder of the settings. Either kind of slash will do."""
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise place.expected("a path in quotes, with forward slashes", value)
    path = Path(value.replace("\\", "/"))
    at_home = path.parts[:1] == ("~",)
    return Path.home().joinpath(*path.parts[1:]) if at_home else place.path.parent / path


def text(value: Any, place: Place) -> str:
    if not isinstance(value, str) or not value.strip():
        raise place.expected("text in quotes", value)
    return value.strip()


def record(value: Any, place: Place) -> str | int:
    if type(value) not in (str, int):
        raise place.expected("a record's name in quotes, or its place from 1", value)
    return value


def amide(value: Any, place: Place) -> tuple[float, float]:
    match value:
        case [int() | float() as h, int() | float() as n] if 3 < h < 15 and 60 < n < 180:
            return float(h), float(n)
    raise place.expected("an amide's H and then its N, such as [8.31, 121.4]", value)


def labelled(value: Any, place: Place) -> tuple[str, int]:
    found = re.fullmatch(r"([A-Z]|[A-Z]{3})? ?(-?[0-9]{1,5})", str(value).upper())
    if not found:
        raise place.expected('a residue, such as 12 or "A12"', value)
    return letters(found[1], place) if found[1] else "", int(found[2])


def span(value: Any, place: Place) -> tuple[int, int]:
    found = re.fullmatch(r"(-?[0-9]{1,5}) *[-\u2013] *(-?[0-9]{1,5})", str(value))
    if not found or int(found[1]) > int(found[2]):
        raise place.expected('the first and last residue in quotes, such as "3-14"', value)
    return int(found[1]), int(found[2])


def letters(value: Any, place: Place) -> str:
    """Residue types. A word that is a three-letter code is taken for that."""
    codes = {name: aa for aa, name in THREE_LETTER.items()}
    words = re.split(r"[\s,/]+", " ".join(list_of(text)(value, place)).upper())
    found = "".join(codes.get(word, word) for word in words)
    if not found or set(found) - set(AMINO_ACIDS):
        raise place.expected('residue types, such as "LV" or ["Leu", "Val"]', value)
    return found


def table(build: Callable[..., Any], fields: Mapping[str, Parser], *needed: str) -> Parser:
    """A table of known keys, in any case. If it has a `file`, a path alone stands for it.

    Each of `needed` is a key that it must have, or several such as "this or that".
    """
    spelt = {column_key(name): name for name in fields}
    spelt |= {column_key(alias): name for alias, name in ALIASES.items() if name in fields}

    def parse(value: Any, place: Place) -> Any:
        if isinstance(value, str) and "file" in fields:
            value = {"file": value}
        elif value is False and "use" in fields:
            value = {"use": False}
        found = _entries(value, place, lambda k: spelt.get(column_key(k.replace("-", "_"))), fields)
        for keys in needed:
            if not found.keys() & keys.split(" or "):
                raise place.expected(f"it {keys} too", value)
        return build(**found)

    return parse


def by_experiment(item: Parser) -> Parser:
    """A table whose keys are experiments, under any of their names."""

    def parse(value: Any, place: Place) -> dict[str, Any]:
        fields = dict.fromkeys(CATALOGUE, item)
        return _entries(value, place, lambda k: NAMES.get(re.sub("[^a-z]", "", k.lower())), fields)

    return parse


def _entries(
    value: Any, place: Place, name_of: Callable[[str], str | None], fields: Mapping[str, Parser]
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise place.expected(f"a table with some of {', '.join(fields)}", value)
    entries = {}
    for key, each in value.items():
        name = name_of(key)
        if name is None:
            raise (place / key).unknown(fields)
        if name in entries:
            raise (place / key).error(f"sets `{name}` a second time. Keep one of the two.")
        entries[name] = fields[name](each, place / key)
    return entries
