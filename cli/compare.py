"""`planeops compare`: how two shift lists differ."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError

from .common import reading

if TYPE_CHECKING:
    from planeops.protein.sequence import Sequence
    from planeops.validation.comparison import Comparison


def compare(
    a: Annotated[Path, typer.Argument(help="A shift list, in any format that validate reads.")],
    b: Annotated[Path, typer.Argument(help="Another of the same protein.")],
    tolerance: Annotated[
        float, typer.Option(min=0.001, help="Scales the tolerances: H 0.05, N and C 0.5 ppm.")
    ] = 1.0,
    chain: Annotated[
        list[str] | None, typer.Option(help="Which chain: once for both, or for A and then B.")
    ] = None,
    shift_list: Annotated[
        list[str] | None, typer.Option("--list", help="Which list, likewise.")
    ] = None,
    sequence: Annotated[Path | None, typer.Option(help="For lists that lack one.")] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="Write every shift of both to this .csv.")
    ] = None,
) -> None:
    """Show the offsets, differences, and swapped or shifted stretches of two lists.

    \b
    Example:
      planeops compare out/shifts.nef bmr6968.str -o differences.csv
    """
    from planeops.exchange.sequences import sequence_in
    from planeops.exchange.shift_lists import read_shifts
    from planeops.validation import comparison

    if out and out.suffix.lower() != ".csv":
        raise PlaneopsError(f"{out}: cannot write that. End the name in .csv.")
    if out and out.resolve() in (path.resolve() for path in (a, b, sequence) if path):
        raise PlaneopsError(f"{out} is one of the inputs. Choose another name.")
    with reading():
        given = sequence_in(sequence, gaps=True) if sequence else None
        first, second = (
            read_shifts(
                path,
                chain=chain[k] if chain else None,
                shift_list=shift_list[k] if shift_list else None,
                sequence=given,
            )
            for k, path in ((0, a), (-1, b))
        )
    try:
        result = comparison.compare(first, second, tolerance)
    except PlaneopsError as error:
        raise PlaneopsError(f"{a} and {b}: {error}") from error
    typer.echo("\n".join(_lines(result, first.sequence)))
    if out:
        result.save(out, first.sequence)
        typer.echo(f"\nWrote {out}")


def _lines(result: "Comparison", sequence: "Sequence") -> Iterator[str]:
    def span(residues: range, step: int = 0) -> str:
        ends = dict.fromkeys((residues[0] + step, residues[-1] + step))
        return "-".join(map(sequence.label, ends))

    yield (
        f"{result.shared} shifts in both, of which {len(result.differences)} differ; "
        f"{len(result.only_first)} only in A, {len(result.only_second)} only in B."
    )
    if result.renumbering:
        yield f"B's residue numbers are A's {result.renumbering:+d}. A's are shown."
    offsets = ", ".join(f"{nuclei} {ppm:+.3f}" for nuclei, ppm in result.offsets.items())
    yield f"Offsets, B less A (ppm): {offsets}"
    for move in result.moves:
        here, there = span(move.residues), span(move.residues, move.step)
        if move.exchanged:
            yield f"Swapped: {here} and {there}"
        else:
            yield f"Shifted by {move.step:+d}: {here} of A is {there} in B"
    if result.differences:
        yield f"\n{'residue':<9}{'atom':<6}{'A':>9}{'B':>9}{'beyond offset':>15}"
    for each in result.differences:
        label = sequence.label(each.residue)
        yield f"{label:<9}{each.atom:<6}{each.first:9.3f}{each.second:9.3f}{each.excess:+15.3f}"
