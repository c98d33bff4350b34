"""Naming the files of a folder that are not used."""

import re
from collections.abc import Iterable
from pathlib import Path

from planeops.files import folders_in
from planeops.notes import note, some, warn
from planeops.project.folder import relative
from planeops.spectra.formats import files_with

# What our own commands write, which must never come back as evidence.
RESULTS = (
    "assignments.csv",
    "walk.csv",
    "links.csv",
    "anchors.csv",
    "validation.csv",
    "series.csv",
)
SERIES_RESULTS = (
    "series.csv",
    "perturbations.csv",
    "height_ratios.csv",
    "heights.csv",
    "rates.csv",
    "ratios.csv",
    "fit.json",
    "colouring.pml",
    "colouring.cxc",
    "planeops-series.json",
)
RESULT_PARTS = (
    "sparky",
    "xeasy",
    "minor_forms.csv",
    "unexplained.csv",
    "side_chains.csv",
    "talos.tab",
    "shifts.nef",
    "shifts.str",
    "report.html",
    *SERIES_RESULTS,
)
REPLACED = "planeops-replaced-"  # and a number: the folder of what stood in the way of results
SESSIONS = "planeops-session*.json"  # the commands that take decisions speak of these
MOST_NAMED = 40  # files in one note


def not_used(what: object, reason: object, *, matters: bool = False) -> None:
    """A note, or a warning if it `matters`. The `reason` may be an error that names it already."""
    cause = str(reason).removeprefix(str(what)).lstrip(":, ")
    cause = re.sub(r"^(is|does|needs) ", r"it \1 ", cause)
    (warn if matters else note)(f"{what} is not used: {cause}")


def is_result(file: Path) -> bool:
    if any(folder.name.startswith(REPLACED) for folder in file.parents[:2]):
        return True
    ours = (part for part in (file, file.parent) if part.name in RESULTS + RESULT_PARTS)
    return any(part.with_name(name).exists() for part in ours for name in RESULTS)


def name_the_rest(folder: Path, seen: Iterable[Path]) -> None:
    """All but the files `seen`, which are used or named already, and those that go with them."""
    given = {path for each in seen for path in files_with(each)}
    rest = [file for _, files in folders_in(folder) for file in files if file not in given]
    known = {path.resolve() for path in given} if rest else set()  # by whatever link
    results: list[Path] = []
    others: list[Path] = []
    for file in rest:
        if file.match(SESSIONS):
            continue
        if known.isdisjoint((file.resolve(), *file.resolve().parents)):
            (results if is_result(file) else others).append(file)
    if results:
        note(f"What planeops itself wrote is not used: {_names(folder, results)}.")
    if others:
        names = _names(folder, others)
        note(f"Not used, as neither a spectrum, nor a list or sequence by its name: {names}.")


def _names(folder: Path, files: list[Path]) -> str:
    """Those nearest the top first. Of a subfolder with many, only the count."""
    by_folder: dict[str, list[str]] = {}
    for file in files:
        top, below, _ = relative(folder, file).partition("/")
        by_folder.setdefault(top + below, []).append(relative(folder, file))
    groups = (v if len(v) <= 3 else [f"{len(v)} files in {k}"] for k, v in by_folder.items())
    return some((name for group in groups for name in group), MOST_NAMED)
