"""A list of delays, such as Bruker's vdlist: one on a line, in seconds or with a unit."""

import re
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.tables import lines_of, number

UNITS = {"": 1.0, "s": 1.0, "m": 1e-3, "ms": 1e-3, "u": 1e-6, "us": 1e-6, "\u00b5s": 1e-6}


def read_delays(path: Path) -> list[float]:
    """In seconds."""
    if path.name.lower().startswith("vclist"):
        raise PlaneopsError(
            f"{path} holds loop counts, and not delays. Multiply them by the length of the loop."
        )
    delays = []
    for place, line in lines_of(read_text(path)):
        if text := re.split("[#;]", line)[0].strip():
            if (delay := seconds(text)) is None:
                raise PlaneopsError(
                    f"{path}, {place}: {text[:40]!r} is no delay. Give one on each line, as 0.02 "
                    "or 20m."
                )
            delays.append(delay)
    return delays


def seconds(text: str) -> float | None:
    """None if it is no delay.

    >>> seconds("20m"), seconds("0.5"), seconds("soon")
    (0.02, 0.5, None)
    """
    digits, unit = re.fullmatch(r"(.*?)\s*([a-z\u00b5]*)", text.strip().lower()).groups()  # type: ignore[union-attr]
    value = number(digits)
    return value * UNITS[unit] if value is not None and unit in UNITS else None
