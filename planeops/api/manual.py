"""Saved decisions and earlier results on their way in, and decided work on its way out."""

import re
from itertools import count
from pathlib import Path

from planeops.api.data import Data, sample_of
from planeops.api.result import Result
from planeops.assignment.carrying import carried
from planeops.assignment.decided import EVEN, Decided
from planeops.assignment.finished import finish, unexplained
from planeops.assignment.ledger import Ledger
from planeops.assignment.user_roots import UserRoots
from planeops.errors import PlaneopsError, naming
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.project.decisions import MINOR_FORM, Amide, Guess, Label, Propose
from planeops.project.inventory import Inventory
from planeops.project.session_file import SessionFile
from planeops.project.session_format import VERSION, History, Work, landmarks_in
from planeops.protein.alignment import renumbering
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.tables.table import Row
from planeops.tables.text import read_table
from planeops.workers import Progress, silent

TABLE = "assignments.csv"
RUNNER_UP = re.compile(r"(\d+\.\d+)/(\d+\.\d+):(\d+\.\d+)")


def session_file(inventory: Inventory, chosen: Path | None = None) -> SessionFile:
    """Raises at once if it is damaged, or another protein's."""
    file = SessionFile.of(inventory, chosen)
    if file.work:
        with naming(file.path):
            renumbering(file.work.sequence, inventory.sequence)
    return file


def reopened(file: SessionFile, roots: UserRoots) -> tuple[History, list[Ledger]]:
    """The saved work on today's spectra, and the ledger before it and after each decision."""
    history = History()
    if file.work:
        with naming(file.path):
            work = carried(file.work, roots)
        history = work.history
        file.notices += work.notices
        if work.changed or file.work.version < VERSION:
            file.keep_original()
    ledgers, lapsed = roots.blank().replay(history.done)
    file.notices += lapsed
    return history, ledgers


def decided_result(
    data: Data, file: SessionFile, anew: bool, method: str, progress: Progress = silent
) -> Result:
    """What the window shows; with `anew`, or if it never has, once it has assigned the rest."""
    roots = UserRoots(sample_of(data))
    history, ledgers = reopened(file, roots)
    anew = anew or method != DEFAULT_METHOD or not ledgers[-1].guesses
    if not anew and not isinstance(history.done[-1], Propose):
        file.notices.append(
            "This is the assignment as the viewer shows it. To assign the rest again around your "
            "latest decisions, add --anew."
        )
    return Result(data, finish(Decided(ledgers[-1], roots), anew, method, progress))


def export(
    data: Data, decided: Decided, parent: Path, progress: Progress = silent, figures: bool = True
) -> Path:
    """Write all that `planeops assign` does into a new folder in `parent`, and return that."""
    if not decided.assigned:
        raise PlaneopsError("Nothing is assigned yet. Place a stretch, or assign the rest.")
    result = Result(data, finish(decided, progress=progress))
    progress("Writing the report", 0)
    folder = next(f for k in count(1) if not (f := parent / f"planeops-export-{k}").exists())
    result.save_all(folder, figures=figures)
    return folder


def read_result(path: Path, sequence: Sequence, trosy: Amide = (0.0, 0.0)) -> Work:
    """From the folder that `planeops assign` wrote, or its table. `trosy` was added to H and N."""
    path = path / TABLE if path.is_dir() else path
    with naming(path):
        rows = read_table(path, ("residue", "aa", "H", "N")).rows
        guesses = tuple(_guess(row, trosy) for row in rows)
        letters = {guess.residue: row.text("aa") for guess, row in zip(guesses, rows, strict=True)}
        if any(sequence.aa(n) != aa for n, aa in letters.items()):
            numbers = range(min(letters), max(letters) + 1)
            given = Sequence(
                "".join(letters.get(n, "")[:1] or UNKNOWN for n in numbers), numbers[0]
            )
            renumbering(given, sequence)
            sequence = given
    minor = (
        Label(amide, MINOR_FORM, row.integer("parent"), row.number("share") or 0.0)
        for amide, row in _beside(path, "minor_forms.csv")
    )
    left = unexplained([amide for amide, _ in _beside(path, "unexplained.csv")])
    history = History((Propose(guesses, (*minor, *left)),))
    return Work(history, sequence, landmarks_in(history))


def _guess(row: Row, trosy: Amide) -> Guess:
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


def _amide(row: Row, suffix: str = "") -> Amide | None:
    h, n = (row.number(atom + suffix) for atom in "HN")
    return None if h is None or n is None else (h, n)


def _beside(table: Path, name: str) -> list[tuple[Amide, Row]]:
    if not (path := table.with_name(name)).exists():
        return []
    with naming(path):
        return [(amide, row) for row in read_table(path, ("H", "N")).rows if (amide := _amide(row))]
