"""`planeops select` and `planeops anchors`: amides by residue type."""

from pathlib import Path
from typing import Annotated

import typer

from planeops.errors import PlaneopsError

from .common import Deuterated, Input, Out, Picture, opened, reading, writable
from .pictures import Labels, Levels, Limits, Size, heights, levels_of, style_of


def select(
    source: Input,
    out: Annotated[
        Path, typer.Option("--out", "-o", help="A .ft2, .ucsf, .png, .pdf or .svg file.")
    ],
    types: Annotated[
        str, typer.Option("--type", help="Such as L, ST or Ser,Thr; 'all' for a sheet of all.")
    ],
    position: Annotated[
        str, typer.Option(metavar="i|i+1|both", help="The type's own amides, or the next.")
    ] = "i",
    ca: Annotated[float | None, typer.Option(help="Centre of the CA window, in ppm.")] = None,
    cb: Annotated[float | None, typer.Option(help="Centre of the CB window.")] = None,
    ca_width: Annotated[float | None, typer.Option(help="To either side of the centre.")] = None,
    cb_width: Annotated[float | None, typer.Option(help="To either side of the centre.")] = None,
    threshold: Annotated[
        float | None, typer.Option(help="Of the NOT, as a share of the (i+1) spectrum's top.")
    ] = None,
    plain: Annotated[bool, typer.Option("--plain", help="The paper's plain sums.")] = False,
    labels: Labels = None,
    levels: Levels = None,
    limits: Limits = None,
    size: Size = None,
    deuterated: Deuterated = False,
) -> None:
    """Make a residue-type-selective HSQC.

    \b
    Examples:
      planeops select tau/ --type L --position i+1 -o after-leu.ucsf
      planeops select tau/ --type all -o types.pdf
      planeops select tau/ --type ST --labels out/assignments.csv -o ser-thr.pdf
    """
    from planeops.api.figures import figure
    from planeops.api.labels import read_labels
    from planeops.planes.drawing.paper import save_figure
    from planeops.planes.plane import PICTURES
    from planeops.project.inventory import find
    from planeops.walk.selection import residue_types

    sheet, style, contours = types.lower() == "all", style_of(limits, size), levels_of(levels)
    suffixes = PICTURES if sheet or style or contours or labels else (".ft2", ".ucsf", *PICTURES)
    if out.suffix.lower() not in suffixes:
        raise PlaneopsError(f"{out}: cannot write that. End the name in {', '.join(suffixes)}.")
    if any(entry.path.resolve() == out.resolve() for entry in find(source).entries):
        raise PlaneopsError(f"{out} is one of the input spectra. Choose another name.")
    types = types if sheet else residue_types(types)
    data = opened(source, deuterated)
    centres, widths = (
        {a: x for a, x in zip(("CA", "CB"), pair, strict=True) if x is not None}
        for pair in ((ca, cb), (ca_width, cb_width))
    )
    present = sorted(set(data.sequence.letters) - set("XP" if position == "i" else "X"))
    planes = [
        data.select(
            each, position, centres=centres, widths=widths, threshold=threshold, plain=plain
        )
        for each in (present if sheet else [",".join(types)])
    ]
    if out.suffix.lower() in PICTURES:
        with reading():
            style["labels"] = labels and read_labels(labels, data)
        noise = max(plane.noise for plane in planes)
        save_figure(figure(data, planes, levels=heights(contours, noise), **style), out)
    else:
        planes[0].save(out)
    typer.echo(f"Wrote {'a sheet of all types' if sheet else planes[0].title} to {out}")


def anchors(
    source: Input,
    out: Out,
    predicted: Annotated[
        Path | None, typer.Option(help="Shifts from a structure: SHIFTX2, SPARTA+ or a table.")
    ] = None,
    deuterated: Deuterated = False,
    picture: Picture = "png",
    levels: Levels = None,
    limits: Limits = None,
    size: Size = None,
) -> None:
    """Find the amides of the sequence's unique dipeptides.

    \b
    Examples:
      planeops anchors tau/ -o out
      planeops anchors cypb/ --predicted shiftx2.csv -o out
    """
    from planeops.api.figures import figure
    from planeops.api.walk_files import write_anchors
    from planeops.certainty import CONFIDENT
    from planeops.planes.drawing.paper import save_figure
    from planeops.project.output_folder import one_run

    style, contours = style_of(limits, size), levels_of(levels)
    data = opened(source, deuterated)
    writable(out)
    with reading():
        found = data.anchors(predicted)
    with reading(), one_run(out, "anchors") as run:
        write_anchors(found, run.scratch / "anchors.csv")
        if data.spectra:
            style["levels"] = heights(contours, data.hsqc.noise)
            save_figure(figure(data, found, **style), run.scratch / f"anchors.{picture}")
    for anchor in found:
        place = (
            anchor.root and f"{anchor.root.H:6.3f}/{anchor.root.N:6.2f}  {anchor.probability:.2f}"
        )
        typer.echo(f"{anchor.label:<12}{place or '':<21}{anchor.reason}".rstrip())
    sure = sum(anchor.probability >= CONFIDENT for anchor in found)
    typer.echo(f"{sure} of {len(found)} unique dipeptides are sure. See {out / 'anchors.csv'}")
