"""Automatic assignments on their way into a session, and a session's on its way out."""

import re
from collections import defaultdict
from itertools import count
from pathlib import Path
from statistics import fmean

from planeops import Data, PlaneopsError, Result, Sequence, ShiftList, Step, figure
from planeops.api.data import study_of
from planeops.api.manual import step_at, write_assignment
from planeops.assignment.ledger import Ledger
from planeops.figures.look import save_figures
from planeops.files import write_csv
from planeops.mapping.model.evidence import CONFIDENT
from planeops.project.decisions import Guess, Propose
from planeops.protein.shifts import BACKBONE, Atom
from planeops.tables import Row, read_table

CARBONS = ("CA", "CB", "C")
TABLE = "assignments.csv"
RUNNER_UP = re.compile(r"(\d+\.\d+)/(\d+\.\d+):(\d+\.\d+)")


def from_result(result: Result) -> Propose:
    shifts = result.shifts(0).by_residue()
    guesses = (
        Guess(
            n,
            (residue.root.H, residue.root.N) if residue.root else None,
            residue.probability,
            {atom: shifts[n][atom] for atom in CARBONS if atom in shifts[n]},
            tuple(((root.H, root.N), chance) for root, chance in residue.runners_up),
            residue.remark,
        )
        for n, residue in result.residues.items()
    )
    return Propose(tuple(guesses))


def from_table(path: Path, sequence: Sequence) -> Propose:
    """From the folder that `planeops assign` wrote, or from its table."""
    table = read_table(path / TABLE if path.is_dir() else path, ("residue", "aa", "H", "N"))
    return Propose(tuple(_guess(row, sequence) for row in table.rows))


def _guess(row: Row, sequence: Sequence) -> Guess:
    n = row.integer("residue")
    h, nitrogen = (row.number(f"{atom}_peak") or row.number(atom) for atom in "HN")
    if n is None or n not in sequence.numbers or row.text("aa") != sequence.aa(n):
        raise row.error(
            f"the sequence has no {row.text('aa')}{n or ''}. Open a result of these spectra."
        )
    rivals = RUNNER_UP.findall(row.text("runners_up"))
    return Guess(
        n,
        None if h is None or nitrogen is None else (h, nitrogen),
        row.number("probability") or 0.0,
        {atom: ppm for atom in CARBONS if (ppm := row.number(atom)) is not None},
        tuple(((float(x), float(y)), float(chance)) for x, y, chance in rivals),
        row.text("remark"),
    )


def shifts_of(data: Data, ledger: Ledger, least: float = CONFIDENT) -> ShiftList:
    """First a dragged line that is on, then a standing guess, then what the user's roots show."""
    kept = {n: held for n, held in ledger.assigned.items() if held.probability >= least}
    ppm: dict[Atom, float] = {}
    dragged = defaultdict(list)
    for toward, offset in ("n", -1), ("c", 0):  # a residue's own amide has the last word
        for amide, n in ledger.numbers.items():
            seen = step_at(data, amide, toward, {}).proposed
            ppm |= {(n + offset, atom): shift for atom, shift in seen.items()}
    standing = {
        n
        for n, guess in ledger.guesses.items()
        if n in kept and guess.amide == kept[n].amide and guess.probability >= least
    }
    for n, guess in ledger.guesses.items():
        if n in standing or (not guess.amide and n not in kept and n + 1 in standing):
            ppm |= {(n, atom): shift for atom, shift in guess.carbons.items()}
    for n, held in kept.items():
        ppm |= dict(zip([(n, "H"), (n, "N")], held.amide or (), strict=True))
        for (amide, toward, atom), line in ledger.lines.items():
            if amide == held.amide and line.used and line.ppm is not None:
                dragged[n - (toward == "n"), atom].append(line.ppm)
    ppm |= {atom: fmean(shifts) for atom, shifts in dragged.items()}
    sequence = data.sequence
    possible = (
        k for k in ppm if k[0] in sequence.numbers and (sequence.aa(k[0]), k[1]) != ("G", "CB")
    )
    return ShiftList(sequence, {atom: ppm[atom] for atom in sorted(possible)})


def export(data: Data, ledger: Ledger, step: Step | None, parent: Path) -> Path:
    """Write shifts, peak lists and figures into a new folder in `parent`, and return that."""
    sure, guessed = shifts_of(data, ledger), shifts_of(data, ledger, 0)
    if not sure.ppm:
        raise PlaneopsError("Nothing is assigned yet. Place a stretch, or assign the rest.")
    folder = next(f for k in count(1) if not (f := parent / f"planeops-export-{k}").exists())
    positions = ShiftList(data.sequence, {**guessed.ppm, **sure.ppm})
    shifts = study_of(data).dataset.chemical_shifts(positions)
    placed, rows = set(ledger.numbers.values()), []
    for n in data.sequence.numbers:
        ppm = (shifts.get(n, atom) for atom in BACKBONE)
        held = ledger.assigned.get(n)
        remark = "placed by hand" if n in placed else held and held.remark
        rows.append(
            [
                n,
                data.sequence.aa(n),
                *ppm,
                held and held.probability,
                remark,
                *(positions.get(n, atom) for atom in "HN"),
            ]
        )
    write_csv(
        folder / TABLE,
        ["residue", "aa", *BACKBONE, "probability", "remark", "H_peak", "N_peak"],
        rows,
    )
    write_assignment(data, sure, folder)
    if step:
        save_figures({"step": figure(data, step)}, folder / "figures")
    return folder
