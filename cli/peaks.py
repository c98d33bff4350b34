"""`planeops peaks`: the fitted peaks of one spectrum."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from planeops.errors import PlaneopsError

from .common import progress_bar, warn


def peaks(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A 2D or 3D spectrum, or a series.")],
    out: Annotated[
        Path,
        typer.Option("--out", "-o", help="A .csv, .list (Sparky), .peaks (XEASY) or .nef file."),
    ],
    threshold: Annotated[
        float | None, typer.Option(min=0, max=1, help="The least height, as a share of the top.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Also the peaks that are set aside as doubtful.")
    ] = False,
) -> None:
    """Fit the peaks of any spectrum. No sequence is needed.

    \b
    Examples:
      planeops peaks hsqc.ft2 -o hsqc.csv
      planeops peaks 17/pdata/1 -o hnco.list
    """
    from planeops.api.peak_files import check_writable, write_peaks
    from planeops.planes.opening import open
    from planeops.spectra.formats import is_spectrum
    from planeops.workers import in_parallel

    spectrum = open(file)
    check_writable(out, series=any(axis.is_pseudo for axis in spectrum.axes))
    if is_spectrum(out):
        raise PlaneopsError(f"{out} is a spectrum. Choose another name.")
    with progress_bar() as progress:
        (found,) = in_parallel(spectrum.peaks, [threshold], "Fitting the peaks", progress)
    write_peaks(written := found.with_aside() if everything else found, out)
    typer.echo(f"Wrote {len(written)} peaks of {found.title} to {out}")
    if maxima := sum(peak.height_sd is None for peak in found):
        typer.echo(
            f"{maxima} of them are maxima that the fit could not confirm, mostly among overlapping "
            "lines. They have no widths. Check them by eye."
        )
    if found.aside:
        counts = Counter(peak.doubt for peak in found.aside).most_common()
        typer.echo("Of those, in doubt:" if everything else "Set aside, unless you add --all:")
        typer.echo("\n".join(f"{count:6} {doubt}" for doubt, count in counts))
    if not written:
        warn(("No peak stands out from the noise. Check the spectrum's processing.",))
