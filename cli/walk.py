"""`planeops walk` and `planeops links`: from amide to amide by product planes."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError
from planeops.notes import some

from .common import Deuterated, Input, Out, Picture, opened, reading, warn, writable

if TYPE_CHECKING:
    from planeops import Anchor, Data, Step, Walk

ALL = "anchors"
MOST_NAMED = 20  # residues in a line of the summary


def walk(
    source: Input,
    out: Out,
    start: Annotated[
        str,
        typer.Option(
            metavar="H,N|D283|anchors", help="A peak of the HSQC in ppm, an anchor, or all anchors."
        ),
    ] = ALL,
    toward: Annotated[str, typer.Option(metavar="n|c", help="The terminus to walk to.")] = "n",
    residue: Annotated[
        int | None, typer.Option(help="The number of the peak's residue, if you know it.")
    ] = None,
    past_prolines: Annotated[
        bool | None,
        typer.Option(
            "--past-prolines/--stop-at-proline",
            help="Go on from the next anchor. A walk from an anchor does, and one from a peak not.",
            show_default=False,
        ),
    ] = None,
    deuterated: Deuterated = False,
    picture: Picture = "png",
) -> None:
    """Walk from a peak or from anchors, until a proline, a dead end or real doubt.

    \b
    Examples:
      planeops walk tau/ -o walk
      planeops walk tau/ --start D283 --toward c -o walk
      planeops walk tau/ --start 8.41,122.2 --residue 283 -o walk
    """
    from planeops.api.data import walks_of
    from planeops.api.walk_files import write_walks
    from planeops.project.inventory import find
    from planeops.project.output_folder import one_run

    position = _position(start)
    if residue is not None and not position:
        raise PlaneopsError("--residue is that of a peak. Give the peak, as --start 8.41,122.2.")
    data, toward = opened(source, deuterated), toward.lower()
    first = position or (None if start.lower() == ALL else _anchor(data, start))
    if first and not (not position if past_prolines is None else past_prolines):
        steps: Iterator[Walk] = data.walking(first, toward, residue=residue)
    else:
        steps = walks_of(data, first, toward, residue)
    writable(out, find(source))
    walks = list["Walk"]()
    with reading(), one_run(out, "walk") as run:
        for count, so_far in enumerate(steps, 1):
            write_walks(data, [*walks, so_far], run.scratch)
            typer.echo(f"{count:3}  {_described(data, so_far.steps[-1])}")
            # From all anchors, only the steps that leave something to look at are drawn.
            if first or so_far.ending in ("doubt", "dead end"):
                _drawn(data, so_far.steps[-1], run.scratch / f"step{count:03}.{picture}")
            if so_far.ending:
                walks.append(so_far)
                name = "strips" if len(walks) == 1 else f"strips{len(walks):03}"
                if first or so_far.steps[1:]:
                    _drawn(data, so_far, run.scratch / f"{name}.{picture}")
                typer.echo(f"Stopped ({so_far.ending}): {so_far.reason}.")
                typer.echo(
                    f"The stretch fits {_places(data, so_far) or 'nowhere in the sequence'}."
                )
            run.publish()  # so that the steps can be looked at, and outlast an interrupt
    if len(walks) > 1:
        _summarise(data, walks)
    typer.echo(f"See {out / 'walk.csv'}")


def _position(start: str) -> tuple[float, float] | None:
    """None for an anchor, or for all."""
    if start.lower() == ALL or _residue(start):
        return None
    try:
        h, n = sorted(map(float, start.replace("/", ",").split(",")))
    except ValueError:
        raise PlaneopsError(
            f"--start {start} is no position. Give H and N, as 8.41,122.2, or an anchor, as D283."
        ) from None
    return h, n


def _residue(text: str) -> re.Match[str] | None:
    return re.fullmatch(r"(?:\([A-Z]\))?([A-Z]?)(-?\d+)(?:\(P\))?", text.upper())


def _anchor(data: "Data", text: str) -> "Anchor":
    from planeops.certainty import CONFIDENT

    named, anchors = _residue(text), data.anchors()
    assert named
    for anchor in anchors:
        if anchor.residue == int(named[2]) and named[1] in ("", anchor.dipeptide[1]):
            if anchor.root and anchor.probability < CONFIDENT:
                warn((f"{anchor.label} is doubtful ({anchor.probability:.2f}): {anchor.reason}.",))
            return anchor
    sure = (anchor for anchor in anchors if anchor.probability >= CONFIDENT)
    nearest = sorted(sure, key=lambda anchor: abs(anchor.residue - int(named[2])))[:3]
    names = ", ".join(data.sequence.label(anchor.residue) for anchor in nearest)
    advice = f"The nearest sure ones are {names}." if names else "Start on a peak, as 8.41,122.2."
    raise PlaneopsError(f"{text} is no anchor. {advice}")


def _described(data: "Data", step: "Step") -> str:
    name = "" if step.residue is None else data.sequence.label(step.residue)
    shifts = "  ".join(f"{atom} {ppm:6.2f}" for atom, ppm in step.shifts.items())
    found = []
    for each in step.candidates[:2]:
        chance, alone = f"{each.probability:.2f}", f"{each.probability_alone:.2f}"
        said = chance if chance == alone else f"{chance}; spectra alone {alone}"
        found.append(f"{each.root.H:.3f}/{each.root.N:.2f} ({said})")
    here = f"{step.root.H:6.3f}/{step.root.N:6.2f}"
    return f"{here} {name:<5} {shifts:<31}  -> {', '.join(found) or 'nothing'}"


def _drawn(data: "Data", found: "Step | Walk", path: Path) -> None:
    from planeops.api.figures import figure
    from planeops.planes.drawing.paper import save_figure

    if data.spectra.keys() & {"hncacb", "hnca", "hncaco"}:
        save_figure(figure(data, found), path, dpi=200)


def _places(data: "Data", walk: "Walk") -> str:
    span = data.sequence.span
    return ", ".join(f"{span(f.first, f.last)} ({f.probability:.2f})" for f in walk.fits[:5])


def _summarise(data: "Data", walks: list["Walk"]) -> None:
    from planeops.api.data import sample_of
    from planeops.walk.walking import walked

    reached, amides, label = walked(walks), sample_of(data).labelled, data.sequence.label
    simulated = " (simulated spectra)" if data.simulated else ""
    typer.echo(f"\n{len(walks)} walks reach {len(reached)} of {len(amides)} amides{simulated}.")
    if missed := [label(n) for n in amides if n not in reached]:
        typer.echo(f"Not reached: {some(missed, MOST_NAMED)}.")
    for root in dict.fromkeys(reached.values()):
        if len(sharing := [label(n) for n in sorted(reached) if reached[n] == root]) > 1:
            both = f"{' and '.join(sharing)} both have the root at {root.H:.3f}/{root.N:.2f}"
            warn((f"{both}. Their amides overlap, or a step is wrong.",))


def links(source: Input, out: Out, deuterated: Deuterated = False) -> None:
    """Write every root's candidates for the residue before it.

    The sequence's order is not used.

    \b
    Example:
      planeops links tau/ -o out
    """
    from planeops.api.walk_files import write_links
    from planeops.certainty import CONFIDENT
    from planeops.project.output_folder import one_run

    data = opened(source, deuterated)
    writable(out)
    with reading(), one_run(out, "links") as run:
        write_links(data, run.scratch / "links.csv")
    found = data.links().values()
    sure = sum(chance >= CONFIDENT for candidates in found for _, chance in candidates)
    typer.echo(f"{sure} of {len(found)} roots have a sure link. See {out / 'links.csv'}")
