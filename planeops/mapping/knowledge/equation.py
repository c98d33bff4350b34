"""AutoLink's scoring equation (Masse and Keller 2005, J Magn Reson 174:133).

It combines a link's sub-scores, which lie between 0 and 1, with arithmetic and three more
operators: quasi-AND `&&` is the geometric mean, quasi-OR `||` the arithmetic mean, and
quasi-AND/OR `&|` the mean of those two. The text is parsed here, and never run as code.

>>> float(parse("(CA && CB) || CO")({"CA": 1.0, "CB": 0.25, "C": 0.0}))
0.25
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.mapping.model.evidence import SEQUENTIAL

AMIDES = "H"  # the sub-score of what links two amides directly: NOEs, and the HNN
NAMES = {name: name for name in (*SEQUENTIAL, AMIDES)}
NAMES |= {"CO": "C", "C'": "C", "N": "H", "NOE": "H"}
MAX_TOKENS = 200


def quasi_and(a: Floats, b: Floats) -> Floats:
    return np.sqrt(a * b)


def quasi_or(a: Floats, b: Floats) -> Floats:
    return (a + b) / 2


def quasi_and_or(a: Floats, b: Floats) -> Floats:
    return quasi_or(quasi_and(a, b), quasi_or(a, b))


# How tightly each operator binds, and what it does.
OPERATORS: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    "||": (1, quasi_or),
    "&|": (2, quasi_and_or),
    "&&": (3, quasi_and),
    "+": (4, np.add),
    "-": (4, np.subtract),
    "*": (5, np.multiply),
    "/": (5, np.divide),
    "^": (6, np.power),
}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?"


@dataclass(frozen=True)
class Equation:
    steps: tuple[str | float, ...]  # in postfix order

    @property
    def names(self) -> set[str]:
        return {step for step in self.steps if isinstance(step, str) and step in NAMES}

    def __call__(self, scores: Mapping[str, Floats | float]) -> Floats:
        """NaN or infinite where the arithmetic has no result."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if not isinstance(step, str):
                    stack.append(np.float64(step))
                elif step in OPERATORS:
                    stack[-2:] = [OPERATORS[step][1](*stack[-2:])]
                else:
                    stack.append(scores[step])
        return stack[0]


def parse(text: str) -> Equation:
    tokens = re.findall(rf"{_NUMBER}|[A-Z]+'?|\|\||&[&|]|\S", text.upper().replace("**", "^"))
    try:
        if len(tokens) > MAX_TOKENS:
            raise PlaneopsError(f"has over {MAX_TOKENS} parts")
        equation = Equation(tuple(_expression(tokens)))
        if tokens:
            raise PlaneopsError(f"has {tokens[0]!r} where an operator should be")
        if not equation.names:
            raise PlaneopsError("names no sub-score")
    except PlaneopsError as error:
        raise PlaneopsError(
            f"The equation {text[:80]!r} {error}. Join CA, CB, CO, HA, H and numbers with "
            f"{' '.join(OPERATORS)} and parentheses."
        ) from None
    return equation


def _expression(tokens: list[str], loosest: int = 1) -> list[str | float]:
    """Take from `tokens` for as long as their operators bind at least as tightly as `loosest`."""
    steps = _operand(tokens)
    while tokens and tokens[0] in OPERATORS and OPERATORS[tokens[0]][0] >= loosest:
        operator = tokens.pop(0)
        steps += [*_expression(tokens, OPERATORS[operator][0] + (operator != "^")), operator]
    return steps


def _operand(tokens: list[str]) -> list[str | float]:
    if not tokens:
        raise PlaneopsError("ends too soon")
    token = tokens.pop(0)
    if token in NAMES:
        return [NAMES[token]]
    if re.fullmatch(_NUMBER, token):
        return [float(token)]
    if token == "-":
        return [0.0, *_expression(tokens, OPERATORS["^"][0]), "-"]
    if token != "(":
        raise PlaneopsError(f"has {token[:20]!r} where a sub-score or a number should be")
    steps = _expression(tokens)
    if not tokens or tokens.pop(0) != ")":
        raise PlaneopsError("lacks a closing parenthesis")
    return steps
