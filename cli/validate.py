"""`planeops validate`: check anyone's shift list."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError

from .common import Deuterated, Out, progress_bar, reading

if TYPE_CHECKING:
    from planeops.validation import Thresholds


def validate(
    shifts: Annotated[Path, typer.Argument(help="NEF, NMR-STAR, Sparky, XEASY, TALOS or CSV.")],
    out: Out,
    spectra: Annotated[
        Path | None, typer.Option(help="A folder of spectra or a planeops.toml, to look for peaks.")
    ] = None,
    sequence: Annotated[Path | None, typer.Option(help="For a list that lacks one.")] = None,
    chain: Annotated[str | None, typer.Option(help="Which of several chains.")] = None,
    shift_list: Annotated[
        str | None, typer.Option("--list", help="Which of several lists.")
    ] = None,
    deuterated: Deuterated = False,
    deuteration: Annotated[
        float | None, typer.Option(min=0, max=1, help="Fraction deuterated, if partly.")
    ] = None,
    threshold: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="Change shift, types, order, linkage, ratio, similarity, misplaced or signal.",
        ),
    ] = None,
    figures: Annotated[
        bool, typer.Option("--figures", help="Also save the figures as PDF, SVG and PNG.")
    ] = False,
) -> None:
    """Check a shift list, and write validation.csv and report.html.

    \b
    Examples:
      planeops validate bmr4354.str --deuterated -o checked
      planeops validate shifts.nef --spectra tau/ --threshold shift=0.0001 -o checked
    """
    from collections import Counter

    import planeops
    from planeops.api.checking import write_checked
    from planeops.exchange.sequences import sequence_in

    thresholds = _thresholds(threshold or [])
    with reading():
        given = sequence_in(sequence, gaps=True) if sequence else None
        listed = planeops.read_shifts(shifts, chain=chain, shift_list=shift_list, sequence=given)
    data = None
    if spectra:
        with progress_bar() as progress:
            data = planeops.load(spectra, deuterated=deuterated, progress=progress)
    if deuterated and deuteration is None:
        deuteration = 1.0
    with reading():
        result = write_checked(listed, shifts, data, deuteration, thresholds, out, figures)
    for n in result.flagged:
        typer.echo(f"{listed.sequence.label(n):<7}{result.status(n):<13}{result.reason(n)}")
    counts = Counter(map(result.status, listed.sequence.numbers))
    summary = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    typer.echo("\n".join([*result.warnings, f"{summary}. See {out / 'report.html'}"]))


def _thresholds(changes: list[str]) -> "Thresholds":
    from dataclasses import asdict, replace

    from planeops.validation.findings import DEFAULTS

    thresholds, defaults = DEFAULTS, asdict(DEFAULTS)
    for change in changes:
        name, _, value = change.partition("=")
        try:
            thresholds = replace(thresholds, **{name: type(defaults[name])(value)})
        except (KeyError, ValueError):
            options = ", ".join(f"{each}={default:g}" for each, default in defaults.items())
            raise PlaneopsError(
                f"--threshold {change} is not understood. Write it like one of {options}."
            ) from None
    return thresholds
