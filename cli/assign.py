"""`planeops assign`: from a folder of spectra to an assigned backbone."""

import re
from collections import Counter
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError
from planeops.notes import noting, some

from .common import Deuterated, Input, Out, progress_bar, table, warn, writable

if TYPE_CHECKING:
    from planeops import Result

MOST_NAMED = 20  # residues in a line of the summary


def assign(
    source: Input,
    out: Out,
    method: Annotated[
        str, typer.Option(help="belief, mean-field, constraints, rhp or consensus.")
    ] = "belief",
    deuterated: Deuterated = False,
    min_probability: Annotated[
        float, typer.Option(min=0, max=1, help="Of the shifts that are exported.")
    ] = 0.9,
    why: Annotated[
        list[str] | None, typer.Option(metavar="RESIDUE", help="Print the case for a residue.")
    ] = None,
    figures: Annotated[
        bool, typer.Option("--figures", help="Also save the figures as PDF, SVG and PNG.")
    ] = False,
    decisions: Annotated[
        bool, typer.Option("--decisions", help="Write the work of `planeops view`.")
    ] = False,
    session: Annotated[
        Path | None, typer.Option(metavar="FILE", help="As --decisions, from this session file.")
    ] = None,
    reassign: Annotated[
        bool, typer.Option("--reassign", help="As --decisions, but assign the rest again first.")
    ] = False,
    related: Annotated[
        Path | None,
        typer.Option(
            metavar="SHIFTS", help="Known shifts of this protein, or a labelled HSQC list."
        ),
    ] = None,
    # The released names of --min-probability and --reassign.
    least: Annotated[float | None, typer.Option(min=0, max=1, hidden=True)] = None,
    anew: Annotated[bool, typer.Option("--anew", hidden=True)] = False,
) -> None:
    """Assign the backbone and any side chains, and write the shifts and a report.

    \b
    Examples:
      planeops assign tau/ -o out
      planeops assign mbp/planeops.toml --deuterated --why 42 -o out
      planeops assign mutant/ --related wild_type.str -o out
    """
    import planeops
    from planeops.api.data import data_of
    from planeops.api.result import save_result
    from planeops.forking import allowing
    from planeops.mapping.mapper import check_method
    from planeops.project.inventory import find
    from planeops.project.session_file import session_file

    check_method(method)
    reassign, min_probability = reassign or anew, min_probability if least is None else least
    asked = [_number(residue) for residue in why or []]
    inventory, file = find(source, related=related), None
    if decisions or session or reassign:
        file = session_file(inventory, session)
    if file and not file.work:
        raise PlaneopsError(f"{file.path} does not exist. Make decisions in `planeops view` first.")
    writable(out, inventory)
    with progress_bar() as progress, allowing(_load_the_rest):
        data = data_of(inventory, deuterated, progress)
        if file:
            from planeops.api.manual import decided_result

            result = decided_result(data, file, reassign, method, progress)
        else:
            result = planeops.assign(data, method=method, progress=progress)
        progress("Checking the assignment", 0.5)
        text = summary(result, out)

    def show() -> None:
        typer.echo(text)
        warn((*result.warnings, *result.validation.warnings, *(file.notices if file else ())))
        typer.echo("Writing the report...", err=True)

    with noting(aside=True) as said:
        save_result(result, out, result.shifts(min_probability), figures, show)
    for residue in asked:
        typer.echo(f"\n{result.why(residue)}")
    warn(tuple(said.warnings))


def _load_the_rest() -> None:
    """What mapping and writing will need, and takes half a second to load."""
    from planeops.mapping.methods import moves

    moves.seed(0)  # numba starts with its first call
    for name in "scipy.optimize", "planeops.series.sampling", "planeops.api.outputs":
        import_module(name)


def summary(result: "Result", out: Path) -> str:
    from planeops.api.result import protein_of
    from planeops.certainty import CONFIDENT

    sequence = result.data.sequence
    amides = [result.residues[n] for n in protein_of(result).sample.labelled]
    doubtful = [
        f"{sequence.label(r.number)} ({r.probability:.2f})"
        for r in amides
        if r.root and r.probability < CONFIDENT
    ]
    unassigned = [sequence.label(r.number) for r in amides if not r.root]
    minor = Counter(sequence.label(form.parent) for form in result.minor_forms)
    rows = (
        ("assigned", f"{result!r} (simulated spectra)" if result.data.simulated else repr(result)),
        ("doubtful", _some(doubtful)),
        ("unassigned", _some(unassigned)),
        *_side_chains(result, out),
        ("suspicious", _some([sequence.label(n) for n in result.validation.flagged])),
        (
            "minor forms",
            _some([name if count == 1 else f"{name} ({count})" for name, count in minor.items()]),
        ),
        ("unexplained", f"{len(result.unexplained)} peaks"),
        ("shifts", f"{out / 'assignments.csv'}, and {out / 'shifts.nef'} for other programs"),
        ("report", str(out / "report.html")),
    )
    return f"{table(result.data.calibration)}\n\n{table(rows)}"


def _side_chains(result: "Result", out: Path) -> list[tuple[str, str]]:
    from planeops.certainty import CONFIDENT

    found = [shift for shift in result.side_chains if shift.atom not in ("CA", "CB")]
    sure = sum(shift.probability >= CONFIDENT for shift in found)
    text = f"{sure} sure and {len(found) - sure} doubtful shifts, in {out / 'side_chains.csv'}"
    return [("side chains", text)] if found else []


def _number(residue: str) -> int:
    if not (match := re.fullmatch(r"[A-Za-z]{0,3}(-?\d+)", residue)):
        raise PlaneopsError(f"--why {residue} is no residue. Give its number, as 42 or A42.")
    return int(match[1])


def _some(names: list[str]) -> str:
    return some(names, MOST_NAMED) or "none"
