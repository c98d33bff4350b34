"""`planeops walk` and `planeops links`: from amide to amide by product planes."""

from typing import Annotated

import typer

from planeops.errors import PlaneopsError

from .common import Deuterated, Input, Out, Picture, opened, writable

ENDINGS = {
    "proline": "the next residue is a proline, which has no amide",
    "terminus": "this is the end of the chain",
    "dead end": "no amide matches",
    "doubt": "no candidate is sure enough",
}


def walk(
    source: Input,
    start: Annotated[str, typer.Option(metavar="H,N", help="A peak of the HSQC, in ppm.")],
    out: Out,
    toward: Annotated[str, typer.Option(metavar="n|c", help="The terminus to walk to.")] = "n",
    deuterated: Deuterated = False,
    picture: Picture = "png",
) -> None:
    """Walk from a peak until a proline, a dead end or real doubt.

    \b
    Example:
      planeops walk tau/ --start 8.41,122.2 --toward c -o walk
    """
    from planeops.api.figures import figure
    from planeops.api.walk_files import write_walk
    from planeops.planes.contours import save_figure

    try:
        h, n = sorted(map(float, start.replace("/", ",").split(",")))
    except ValueError:
        raise PlaneopsError(
            f"--start {start} is no position. Give H and N, as 8.41,122.2."
        ) from None
    data = opened(source, deuterated)
    steps = data.walking((h, n), toward.lower())
    writable(out, source)
    drawable = bool(data.spectra.keys() & {"hncacb", "hnca", "hncaco"})
    for count, so_far in enumerate(steps, 1):
        step = so_far.steps[-1]
        write_walk(data, so_far, out)
        if drawable:
            save_figure(figure(data, step), out / f"step{count:03}.{picture}", dpi=150)
        shifts = "  ".join(f"{atom} {ppm:6.2f}" for atom, ppm in step.shifts.items())
        found = ", ".join(
            f"{c.root.H:.3f}/{c.root.N:.2f} ({c.probability:.2f})" for c in step.candidates[:2]
        )
        here = f"{step.root.H:6.3f}/{step.root.N:6.2f}"
        typer.echo(f"{count:3}  {here}  {shifts:<31}  -> {found or 'nothing'}")
    for stale in out.glob(f"step[0-9][0-9][0-9].{picture}"):
        if int(stale.stem[4:]) > count:
            stale.unlink()
    if drawable:
        save_figure(figure(data, so_far), out / f"strips.{picture}")
    label = data.sequence.label
    places = ", ".join(
        f"{label(f.first)} to {label(f.last)} ({f.probability:.2f})" for f in so_far.fits[:5]
    )
    typer.echo(f"Stopped ({so_far.ending}): {ENDINGS[so_far.ending]}.")
    typer.echo(f"The stretch fits {places or 'nowhere in the sequence'}. See {out / 'walk.csv'}")


def links(source: Input, out: Out, deuterated: Deuterated = False) -> None:
    """Write every root's candidates for the residue before it.

    The sequence's order is not used.

    \b
    Example:
      planeops links tau/ -o out
    """
    from planeops.api.walk_files import write_links
    from planeops.mapping.model.evidence import CONFIDENT

    data = opened(source, deuterated)
    writable(out)
    write_links(data, out / "links.csv")
    found = data.links().values()
    sure = sum(chance >= CONFIDENT for candidates in found for _, chance in candidates)
    typer.echo(f"{sure} of {len(found)} roots have a sure link. See {out / 'links.csv'}")
