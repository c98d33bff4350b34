"""A table as people save it, and text with slips of the finger."""

import random
import re

from planeops.errors import PlaneopsError
from planeops.notes import noting

ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows": lambda text: f"# Prot\xe9ine\n{text}".replace("\n", "\r\n").encode("cp1252"),
}
TABLE_FORMS = ENCODINGS | {
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title": lambda text: f"Sample 3, picked in May\n\n{text}".encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n").encode(),
    "lower case": lambda text: text.lower().encode(),
    "reversed": lambda text: "\n".join(
        ",".join(line.split(",")[::-1]) for line in text.splitlines()
    ).encode(),
    "HN and CO": lambda text: re.sub(r"\bC\b", "CO", re.sub(r"\bH\b", "HN", text)).encode(),
}


def refusals(read, text, count=100):
    """The messages for those of `count` damaged copies that are refused. Nothing else may raise."""
    rng, messages = random.Random(0), []
    for _ in range(count):
        start = rng.randrange(len(text))
        slip = rng.choice([*"{}[]()\"',;.#-\n\t 9e_|", "", "nan", "1e999", text[:start]])
        try:
            with noting(aside=True):
                read(text[:start] + slip + text[start + rng.choice([0, 1, 1, 8, len(text)]) :])
        except PlaneopsError as error:
            messages.append(str(error))
    return messages
