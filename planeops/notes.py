"""Whatever a user's files hold is either used, or named here with the reason.

A note tells of what does no harm, such as a column of line widths. A warning tells of what may
change the result, such as a row that cannot be read, or a guess.

>>> with noting("hnco.csv", aside=True) as said:
...     warn("line 7 is not used.")
>>> said.warnings
['hnco.csv: line 7 is not used.']
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from planeops.errors import PlaneopsError, naming


@dataclass
class Said:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


_LISTENER: ContextVar[Said | None] = ContextVar("listener", default=None)


def note(text: str) -> None:
    if said := _LISTENER.get():
        said.notes.append(text)


def warn(text: str) -> None:
    """Outside `noting` it becomes a Python warning, so that none is ever lost."""
    if said := _LISTENER.get():
        said.warnings.append(text)
    else:
        warnings.warn(text, stacklevel=2)


@contextmanager
def noting(source: object = "", *, aside: bool = False) -> Iterator[Said]:
    """Gather what is said in the block, and pass it on to any block around this one.

    `source` goes before each note, warning and error. If reading it fails, its warnings join the
    error, since they often hold the cause. What is said `aside`, as of a trial, is not passed on.
    """
    said = Said()
    token = _LISTENER.set(said)
    try:
        with naming(source):
            yield said
    except PlaneopsError as error:
        if source and said.warnings:
            raise type(error)("\n  ".join([str(error), *said.warnings[:3]])) from error
        raise
    finally:
        _LISTENER.reset(token)
    for texts in said.notes, said.warnings:
        named = (text if text.startswith(str(source)) else f"{source}: {text}" for text in texts)
        texts[:] = dict.fromkeys(named)
    if not aside:
        for text in said.notes:
            note(text)
        for text in said.warnings:
            warn(text)


def some(names: Iterable[object], most: int = 6) -> str:
    """The first few.

    >>> some("abcd", most=2)
    'a, b and 2 more'
    """
    listed = list(map(str, names))
    return ", ".join(listed[:most]) + (f" and {len(listed) - most} more" if listed[most:] else "")
