"""`planeops series`: carry an assignment along a titration, or through a relaxation series."""

import re
from contextlib import suppress
from math import isnan, nan
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError
from planeops.notes import some

from .common import Out, progress_bar, table, warn, writable

if TYPE_CHECKING:
    from planeops import Heights, Profile, Series
    from planeops.api.series.outputs import Totals
    from planeops.arrays import Floats

MOST_NAMED, LARGEST = 12, 6  # residues in a line of the summary
WRITING = "Writing the report"

Rows = list[tuple[str, str]]


def series(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="HSQCs or their peak lists, in order; or a pseudo-3D."
        ),
    ],
    shifts: Annotated[
        Path,
        typer.Option(
            "--shifts",
            metavar="SHIFTS",
            help="Of the first: a shift list, or a labelled HSQC list.",
        ),
    ],
    out: Out,
    protein: Annotated[
        str | None, typer.Option(metavar="TOTAL", help="Its concentration, or one for each file.")
    ] = None,
    ligand: Annotated[
        str | None, typer.Option(metavar="TOTALS", help="One for each file, in the same unit.")
    ] = None,
    delays: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="One for each plane, or a vdlist file.")
    ] = None,
    ratio: Annotated[
        str | None, typer.Option(metavar="TOP/BOTTOM", help="Of two planes' heights, as 1/0.")
    ] = None,
    heights: Annotated[
        bool, typer.Option("--heights", help="Only fit the heights of peaks that stay in place.")
    ] = False,
    figures: Annotated[
        bool, typer.Option("--figures", help="Also save the figures as PDF, SVG and PNG.")
    ] = False,
) -> None:
    """Follow amides through a titration, or fit their heights in a relaxation series.

    \b
    Examples:
      planeops series 280K.ft2 290K.ft2 300K.ft2 --shifts bmr6466.str -o out
      planeops series point*.ft2 --shifts free.list --protein 100 --ligand 0,25,50,200 -o out
      planeops series t2.ft3 --shifts shifts.nef --delays vdlist -o out
      planeops series reference.ft2 saturated.ft2 --shifts shifts.nef --ratio 1/0 -o out
    """
    from planeops import Heights, Series
    from planeops.api.series.inputs import SeriesInput
    from planeops.api.series.outputs import check_folder, write_relaxation, write_titration

    staying = heights or (delays, ratio) != (None, None)
    if (protein is None) != (ligand is None):
        raise PlaneopsError("A Kd needs both --protein and --ligand.")
    if staying and ligand:
        raise PlaneopsError(
            "--delays, --ratio and --heights are not for a titration. Leave them out."
        )
    check_folder(out, [*files, shifts])
    given = SeriesInput.read(files, shifts)
    totals = None
    if protein is not None and ligand is not None:
        totals = given.concentrations(_numbers("--protein", protein), _numbers("--ligand", ligand))
    times = None if delays is None else given.delays(_delays(delays))
    planes = None if ratio is None else _planes(ratio)
    for k in planes or ():
        given.index(k)
    writable(out)
    with progress_bar() as progress:
        found: Heights | Series
        if staying:
            fitted = Heights._of(given, progress)
            progress(WRITING, 0.5)
            found = write_relaxation(fitted, out, times, planes, figures)
            rows = _of_heights(found, out, times, planes)
        else:
            followed = Series._of(given, progress)
            progress(WRITING, 0.5)
            found = write_titration(followed, out, totals, figures)
            rows = _of_tracks(found, out, totals)
    if given.simulated:
        rows[0] = rows[0][0], f"{rows[0][1]} (simulated spectra)"
    typer.echo(table((*rows, ("report", str(out / "report.html")))))
    for note in found.notes:
        typer.echo(f"Note: {note}", err=True)
    warn(found.warnings)


def _of_tracks(found: "Series", out: Path, totals: "Totals | None") -> Rows:
    profile = found.perturbations()
    sure = profile.sure()
    largest = sorted(sure, key=sure.__getitem__, reverse=True)[:LARGEST]
    unmeasured = [n for n in profile if isnan(profile[n].value)]
    rows = [
        ("followed", repr(found)),
        ("doubtful", _named(profile, [n for n in profile if n not in (*sure, *unmeasured)])),
        ("lost", _named(profile, [n for n in unmeasured if profile[n].probability])),
        ("no peak", _named(profile, [n for n in unmeasured if not profile[n].probability])),
        ("moved most", ", ".join(f"{_named(profile, [n])} ({sure[n]:.3f} ppm)" for n in largest)),
    ]
    if totals:
        with suppress(PlaneopsError):  # it is among the warnings
            rows.append(("binding", repr(found.binding(*totals))))
    return [*rows, ("tracks", f"{out / 'series.csv'}; correct them with `planeops view {out}`")]


def _of_heights(
    found: "Heights", out: Path, delays: "Floats | None", planes: tuple[int, int] | None
) -> Rows:
    profiles = [] if delays is None else [found.rates(delays)]
    profiles += [found.ratios(*planes)] if planes else []
    mixed = [n for n, each in found.amides.items() if not each.parted]
    rows = [("fitted", repr(found)), ("not parted", some(mixed, MOST_NAMED) or "none")]
    for profile in profiles:
        middle = median(profile.sure().values() or [nan])
        rows.append((f"{profile.name}s", f"median {middle:.3g}, in {out / profile.name}s.csv"))
    return [*rows, ("heights", str(out / "heights.csv"))]


def _named(profile: "Profile", residues: list[int]) -> str:
    from planeops.series.known import label

    return some((label(profile.sequence, n) for n in residues), MOST_NAMED) or "none"


def _numbers(option: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise PlaneopsError(f"{option} {text}: give numbers without a unit, as 0,25,50.") from None


def _delays(text: str) -> list[float]:
    from planeops.exchange.delays import read_delays, seconds

    if None not in (delays := [seconds(word) for word in text.replace(",", " ").split()]):
        return [delay or 0.0 for delay in delays]
    if "," in text:
        raise PlaneopsError(f"--delays {text}: give seconds, as 0.01,0.05,0.1; or a vdlist file.")
    return read_delays(Path(text))


def _planes(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)[/,](\d+)", text)) or int(match[1]) == int(match[2]):
        raise PlaneopsError(f"--ratio {text}: give two planes by their index from 0, as 1/0.")
    return int(match[1]), int(match[2])
