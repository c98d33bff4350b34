"""Planes written as text, such as `hncacb@CA=56.3 & hncacb@CB=30.7 & ~cbcaconh@C=44..47`.

The text is parsed by this grammar, and never run as Python. Operators bind as Python's do.

    expression = term { ("|" | "&" | "+" | "-" | "*" | "/") term }
    term       = ("~" | "-") term | "(" expression ")" | call | number | name [ "@" setting ]
    call       = function "(" expression { "," (expression | setting | axis) } ")"
    setting    = axis "=" number [ ".." number ]

A name may hold `-` and `/`, as paths do, so those operators need a space before them. A name with
spaces or other operators goes in quotes.

>>> import numpy as np
>>> from planeops import Axis
>>> axes = Axis("15N", 1, 121.0, -1.0, 60.8), Axis("1H", 2, 8.1, -0.1, 600.1)
>>> known = {"free": Plane(np.array([[9.0, 1]]), axes, 1), "bound": Plane(np.ones((1, 2)), axes, 1)}
>>> parse("free - 2 * bound")(known.__getitem__).values.tolist()
[[7.0, -1.0]]
"""

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from planeops.errors import PlaneopsError
from planeops.planes.grid import Window
from planeops.planes.plane import Plane
from planeops.planes.source import Source

Lookup = Callable[[str], Plane | Source]  # gives the spectrum of a name
Node = Callable[[Lookup], Any]  # gives a number, a Plane or a Source

LONGEST = 100  # terms; Python's stack ends a little beyond
NUMBER = r"(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
NAME_CHARACTER = r"""[^\s&|~()*+,@='"]"""
NAME = rf"""'[^']+'|"[^"]+"|{NAME_CHARACTER}+"""
AXIS = r"(?:[A-Z]\w*'?|index2?)"
# From the loosest. Only these have a meaning with a number on either side.
OPERATORS: tuple[dict[str, Callable[[Any, Any], Any]], ...] = (
    {"|": operator.or_},
    {"&": operator.and_},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv},
)
ARITHMETIC = "+-*/"
# A function is the method of its first argument. These are the planes that follow it.
FUNCTIONS = {"minimum": 1, "maximum": 1, "aligned": 1, "without_ridges": 0}
WITH_SETTINGS = "region", "smoothed", "widened", "shifted", "projection"
SHORT = {"min": "minimum", "max": "maximum"}


class ExpressionError(PlaneopsError):
    """Its message shows the expression, with a mark under the `span` at fault."""

    def __init__(self, text: str, span: tuple[int, int], cause: str) -> None:
        mark = " " * span[0] + "^" * max(1, span[1] - span[0])
        line = re.sub(r"\s", " ", text)
        super().__init__(f"{cause}\n  {line}\n  {mark}")
        self.span, self.cause = span, cause


def parse(text: str) -> Callable[[Lookup], Plane]:
    """Check an expression. What comes back makes its plane, given a way to look spectra up."""
    parser = _Parser(text)
    node = parser.plane(parser.expression)
    if parser.at < len(text.rstrip()):
        raise parser.error("An operator is missing here, or a bracket is not opened.")
    return node


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.at, self.terms = text, 0, 0

    def expression(self, rank: int = 0) -> Node:
        if rank == len(OPERATORS):
            return self._term()
        start, node = self._skip(), self.expression(rank + 1)
        while symbol := self._take("|".join(map(re.escape, OPERATORS[rank]))):
            operands = node, self.expression(rank + 1)
            node = self._operation(start, symbol, OPERATORS[rank][symbol], *operands)
        return node

    def plane(self, read: Callable[[], Node]) -> Node:
        start, node = self._skip(), read()
        return self._guarded(start, lambda lookup: _as_plane(node(lookup)))

    def error(self, cause: str) -> ExpressionError:
        word = re.match(NAME, self.text[self._skip() :])
        return ExpressionError(self.text, (self.at, self.at + (word.end() if word else 1)), cause)

    def _term(self) -> Node:
        start, self.terms = self._skip(), self.terms + 1
        if self.terms > LONGEST:
            raise self.error(f"The expression has over {LONGEST} terms. Make it in parts.")
        if symbol := self._take("[~-]"):
            action = operator.invert if symbol == "~" else operator.neg
            return self._operation(start, symbol, action, self._term())
        if self._take(r"\("):
            node = self.expression()
            self._need(r"\)", "A closing bracket or an operator is missing here.")
            return node
        if number := self._take(rf"{NUMBER}(?!{NAME_CHARACTER}|\s*@)"):
            return lambda _: float(number)
        if function := self._take(r"\w+(?=\s*\()"):
            return self._call(start, SHORT.get(function, function))
        name = self._need(NAME, "A spectrum, a number or a bracket is missing here.")
        name = name[1:-1] if name[0] in "'\"" else name
        spectrum = self._guarded(start, lambda lookup: lookup(name))
        if not self._take("@"):
            return spectrum
        start, at = self._skip(), self._setting()
        return self._guarded(start, lambda lookup: _as_source(spectrum(lookup)).plane(**at))

    def _call(self, start: int, function: str) -> Node:
        if function not in (known := (*FUNCTIONS, *WITH_SETTINGS)):
            cause = f"There is no such function. Choose from {', '.join(known)}."
            raise ExpressionError(self.text, (start, self.at), cause)
        self._take(r"\(")
        projects = function == "projection"
        first = self.expression() if projects else self.plane(self.expression)
        others: list[Node] = []
        for _ in range(FUNCTIONS.get(function, 0)):
            self._need(",", f"`{function}` takes two planes, with a comma between them.")
            others.append(self.plane(self.expression))
        settings: dict[str, Any] = {}
        while function in WITH_SETTINGS and self._take(","):
            along = projects and self._take(rf"{AXIS}(?=\s*\))")
            settings |= {"along": along} if along else self._setting()
        self._need(r"\)", "A closing bracket is missing here.")

        def call(lookup: Lookup) -> Plane:
            target = _as_source(first(lookup)) if projects else first(lookup)
            return getattr(target, function)(*(each(lookup) for each in others), **settings)

        return self._guarded(start, call)

    def _setting(self) -> dict[str, Window]:
        axis = self._need(AXIS, "An axis is missing here, as in C=56.3 or C=44..47.").rstrip("'")
        self._need("=", f"An equals sign is missing here, as in {axis}=56.3.")
        low = float(self._need(f"[+-]?{NUMBER}", "A shift in ppm is missing here."))
        if not self._take(r"\.\."):
            return {axis: low}
        high = float(self._need(f"[+-]?{NUMBER}", "The range's end is missing here."))
        return {axis: (low, high)}

    def _operation(self, start: int, symbol: str, action: Callable[..., Any], *nodes: Node) -> Node:
        def operation(lookup: Lookup) -> Any:
            terms = [node(lookup) for node in nodes]
            numbers = symbol in ARITHMETIC
            terms = [x if numbers and isinstance(x, float) else _as_plane(x) for x in terms]
            if symbol == "/" and not (isinstance(terms[1], float) and terms[1]):
                raise PlaneopsError("Divide only by a number other than zero.")
            return action(*terms)

        return self._guarded(start, operation)

    def _guarded(self, start: int, node: Node) -> Node:
        """Whatever goes wrong in `node` points at the text from `start` to here."""
        span = start, len(self.text[: self.at].rstrip())

        def guarded(lookup: Lookup) -> Any:
            with _pointing(self.text, span):
                return node(lookup)

        return guarded

    def _skip(self) -> int:
        self.at = len(self.text) - len(self.text[self.at :].lstrip())
        return self.at

    def _take(self, pattern: str) -> str:
        match = re.compile(pattern).match(self.text, self._skip())
        self.at = match.end() if match else self.at
        return match[0] if match else ""

    def _need(self, pattern: str, cause: str) -> str:
        if not (taken := self._take(pattern)):
            raise self.error(cause)
        return taken


@contextmanager
def _pointing(text: str, span: tuple[int, int]) -> Iterator[None]:
    try:
        yield
    except ExpressionError:
        raise
    except PlaneopsError as error:
        raise ExpressionError(text, span, str(error)) from error


def _as_plane(value: Any) -> Plane:
    if isinstance(value, Source):
        name, middle = value.names[2], value.axes[2].ppm[value.axes[2].size // 2]
        raise PlaneopsError(
            f"{value.experiment.title} is 3D. Choose a plane, as with @{name}={middle:.4g}."
        )
    if not isinstance(value, Plane):
        raise PlaneopsError("A plane is needed here. Put a name that is a number in quotes.")
    return value


def _as_source(value: Any) -> Source:
    if not isinstance(value, Source):
        raise PlaneopsError("Only a 3D spectrum or a series has planes to choose or to project.")
    return value
