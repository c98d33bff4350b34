"""`planeops simulate` and `planeops demo`: spectra with a known answer."""

from pathlib import Path
from typing import Annotated

import typer

from .assign import summary
from .common import Out, progress_bar, reading, writable


def simulate(
    shifts: Annotated[Path, typer.Argument(help="A shift list, or a bare sequence.")],
    out: Out,
    experiments: Annotated[
        str, typer.Option(help="Separated by commas.")
    ] = "hsqc,hnco,hncaco,hncacb,cbcaconh",
    disordered: Annotated[
        bool, typer.Option("--disordered", help="Sharp lines; for a sequence, coil shifts too.")
    ] = False,
    noise: Annotated[
        float, typer.Option(min=0, help="As a share of a typical peak's height.")
    ] = 0.02,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    ucsf: Annotated[bool, typer.Option("--ucsf", help="Write Sparky files, not NMRPipe.")] = False,
    imperfect: Annotated[
        bool,
        typer.Option("--imperfect", help="Uneven lines, phase errors, a baseline and t1 noise."),
    ] = False,
) -> None:
    """Simulate a folder of spectra, ready to be assigned.

    \b
    Examples:
      planeops simulate bmr5387.str -o ubiquitin
      planeops simulate tau.fasta --disordered --experiments hsqc,hnco,hncacb,hnn -o tau
    """
    from planeops.simulation.example import (
        IMPERFECT,
        lacks_side_chains,
        shifts_from,
        simulate_sample,
        with_side_chains,
    )
    from planeops.spectra.names import recognise

    names = [recognise(name) or name for name in experiments.split(",")]
    with reading():
        planted = shifts_from(shifts, disordered, seed)
    if lacks_side_chains(planted, names):
        planted = with_side_chains(planted, seed)
        typer.echo(f"{shifts} has no side-chain shifts, so they are drawn from the statistics.")
    simulate_sample(
        planted,
        out,
        disordered,
        experiments=names,
        noise=noise,
        seed=seed,
        ucsf=ucsf,
        **(IMPERFECT if imperfect else {}),
    )
    typer.echo(f"Wrote simulated spectra to {out}. Try: planeops assign {out} -o out")


def demo(out: Out = Path("planeops-demo")) -> None:
    """Simulate a small protein's spectra, and assign them.

    \b
    Example:
      planeops demo -o demo
    """
    import planeops
    from planeops.simulation.example import example_shifts, simulate_sample

    typer.echo(
        "The demo's spectra are simulated. The sequence is ubiquitin's, but the shifts are drawn\n"
        "from statistics, so this is not the HSQC of ubiquitin that you know.\n"
    )
    writable(out)
    with progress_bar() as progress:
        progress("Simulating spectra", 0)
        planted = example_shifts()
        data = planeops.load(
            simulate_sample(planted, out / "spectra", noise=0.02), progress=progress
        )
        result = planeops.assign(data, progress=progress)
        progress("Writing the report", 0.5)
        result.save_all(out, figures=True)
    found = result.shifts().ppm
    amides = [n for n, atom in found if atom == "H"]
    right = sum(
        abs(found[n, "H"] - planted.ppm[n, "H"]) < 0.03
        and abs(found[n, "N"] - planted.ppm[n, "N"]) < 0.3
        for n in amides
    )
    typer.echo(summary(result, out))
    typer.echo(f"\n{right} of those {len(amides)} amides are where they were planted.")
    typer.echo(f"The labelled HSQC is {out / 'figures' / 'hsqc.png'}, and is in the report.")
    typer.echo(f"To walk it yourself: planeops view {out / 'spectra'}")
    _show(out / "report.html")


def _show(page: Path) -> None:
    """Open the report, for a person at a desktop."""
    import os
    import sys
    import webbrowser

    desktop = sys.platform in ("darwin", "win32") or {"DISPLAY", "WAYLAND_DISPLAY"} & set(
        os.environ
    )
    if desktop and sys.stdout.isatty():
        webbrowser.open(page.resolve().as_uri())
