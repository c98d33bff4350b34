"""An earlier result of `planeops assign`, read as a proposal."""

import re
from pathlib import Path

from planeops.amides import MINOR_FORM, Position
from planeops.certainty import EVEN
from planeops.errors import naming
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.project.decisions import Guess, Label, Propose, unexplained
from planeops.project.session_format import History, Work, landmarks_in
from planeops.protein.alignment import renumbering
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.tables.table import Row
from planeops.tables.text import read_table

TABLE = "assignments.csv"
RUNNER_UP = re.compile(r"(\d+\.\d+)/(\d+\.\d+):(\d+\.\d+)")


def read_result(path: Path, sequence: Sequence, trosy: Position = (0.0, 0.0)) -> Work:
    """From the folder that `planeops assign` wrote, or its table. `trosy` was added to H and N."""
    path = path / TABLE if path.is_dir() else path
    with naming(path):
        rows = read_table(path, ("residue", "aa", "H", "N")).rows
        guesses = tuple(_guess(row, trosy) for row in rows)
        letters = {guess.residue: row.text("aa") for guess, row in zip(guesses, rows, strict=True)}
        if any(sequence.aa(n) != aa for n, aa in letters.items()):
            numbers = range(min(letters), max(letters) + 1)
            written = "".join(letters.get(n, "")[:1] or UNKNOWN for n in numbers)
            given = Sequence(written, numbers[0])
            renumbering(given, sequence)
            sequence = given
    minor = (
        Label(amide, MINOR_FORM, row.integer("parent"), row.number("share") or 0.0)
        for amide, row in _beside(path, "minor_forms.csv")
    )
    left = unexplained(amide for amide, _ in _beside(path, "unexplained.csv"))
    history = History((Propose(guesses, (*minor, *left)),))
    return Work(history, sequence, landmarks_in(history))


def _guess(row: Row, trosy: Position) -> Guess:
    if (residue := row.integer("residue")) is None:
        raise row.error("it has no residue number. Give one, or remove the row.")
    shifts = {atom: ppm for atom in SEQUENTIAL if (ppm := row.number(atom)) is not None}
    amide, probability, remark = _amide(row), row.number("probability"), row.text("remark")
    if amide:
        shifts |= {a: round(x - t, 4) for a, x, t in zip("HN", amide, trosy, strict=True)}
        amide = _amide(row, "_peak") or (shifts["H"], shifts["N"])
        if probability is None:
            probability, remark = EVEN, remark or "its table gives no probability"
    rivals = RUNNER_UP.findall(row.text("runners_up"))
    runners_up = tuple(((float(h), float(n)), float(chance)) for h, n, chance in rivals)
    return Guess(residue, amide, probability or 0.0, shifts, runners_up, remark)


def _amide(row: Row, suffix: str = "") -> Position | None:
    h, n = (row.number(atom + suffix) for atom in "HN")
    return None if h is None or n is None else (h, n)


def _beside(table: Path, name: str) -> list[tuple[Position, Row]]:
    if not (path := table.with_name(name)).exists():
        return []
    with naming(path):
        return [(amide, row) for row in read_table(path, ("H", "N")).rows if (amide := _amide(row))]
