"""The report of a series: one HTML file that opens offline."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from planeops.certainty import CONFIDENT
from planeops.figures.look import save_figures, stamped, svg
from planeops.figures.overlay import MOST_DRAWN
from planeops.figures.page import rendered
from planeops.files import write_text
from planeops.palette import FORMATS
from planeops.series.profile import AlongSequence

CAPTIONS = {
    "profiles": (
        "Along the sequence",
        f"A value is sure if its peaks are this residue's with a probability of {CONFIDENT} or "
        "more. Error bars are one standard deviation. The table below has the remarks.",
    ),
    "binding": (
        "Binding curves",
        "Left: each amide, scaled from free to bound, with their median and the fitted curve of a "
        "1:1 complex. Right: single amides, with the same Kd.",
    ),
    "overlay": (
        "Spectra",
        "A dot marks each amide's first position, and a line any track from there. A label "
        "without contours is on a peak below the lowest. Of a long "
        f"series, {MOST_DRAWN} spectra are drawn.",
    ),
    "overlay-centre": ("The crowded centre", "The dashed box above, enlarged."),
    "plane": ("The strongest plane", "A dot marks each fitted position."),
    "plane-centre": ("The crowded centre", "The dashed box above, enlarged."),
    "decays": (
        "Decays",
        "The foot of each plot is zero height. A question mark means a doubtful label.",
    ),
}


def write_series_report(
    folder: Path,
    title: str,
    verdicts: Iterable[object],
    figures: Mapping[str, Figure],
    profiles: Sequence[AlongSequence],
    residues: Mapping[int, tuple[str, float, str]],
    spectra: Sequence[Mapping[str, object]],
    notes: Iterable[str],
    warnings: Iterable[str],
    simulated: bool,
    with_figures: bool,
) -> None:
    """`residues` have a label, a probability and a remark. `spectra` are rows of a table."""
    page = rendered(
        "series_report.html",
        title=title,
        verdicts=list(map(str, verdicts)),
        figures={k: svg(stamped(figures[k], simulated)) for k in CAPTIONS if k in figures},
        captions=CAPTIONS,
        profiles=profiles,
        residues=residues,
        spectra=spectra,
        notes=list(notes),
        warnings=list(warnings),
        simulated=simulated,
        least_sure=CONFIDENT,
    )
    write_text(folder / "report.html", page)
    save_figures(figures, folder / "figures", FORMATS if with_figures else ())
