"""What the commands share: their usual arguments, and progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planeops.errors import PlaneopsError
from planeops.notes import noting

if TYPE_CHECKING:
    from planeops import Data
    from planeops.project.inventory import Inventory


def _picture(name: str) -> str:
    if name.lower() not in ("png", "pdf", "svg"):
        raise PlaneopsError(f"--format {name} is not known. Choose png, pdf or svg.")
    return name.lower()


Input = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT", help="A folder with a sequence and spectra, or a planeops.toml."
    ),
]
Out = Annotated[Path, typer.Option("--out", "-o", help="Folder for the results.")]
Deuterated = Annotated[bool, typer.Option("--deuterated", help="Perdeuterated protein.")]
Picture = Annotated[
    str, typer.Option("--format", help="Of figures: png, pdf or svg.", callback=_picture)
]
TABLES = ("assignments.csv", "validation.csv", "walk.csv", "links.csv", "anchors.csv", "series.csv")
Progress = Callable[[str, float], None]


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere a line for each step."""
    steps = set[str]()

    def say(step: str, done: float) -> None:
        if step not in steps:
            steps.add(step)
            typer.echo(f"{step}...", err=True)

    if not sys.stderr.isatty():
        yield say
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        "{task.description}",
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda step, done: bar.update(task, description=step, completed=done)


def opened(path: Path, deuterated: bool) -> "Data":
    """Loaded, with its roots found and its warnings shown."""
    from planeops import load

    with progress_bar() as progress:
        data = load(path, deuterated=deuterated, progress=progress)
        data.roots  # noqa: B018
    warn((*data.corrections, *data.warnings))
    return data


def warn(warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        typer.secho(f"Warning: {warning}", fg="yellow", err=True)


@contextmanager
def reading() -> Iterator[None]:
    """Show what is said of the files that are read or written in the block."""
    with noting(aside=True) as said:
        yield
    for note in said.notes:
        typer.echo(f"Note: {note}", err=True)
    warn(tuple(said.warnings))


def writable(folder: Path, inventory: "Inventory | None" = None) -> None:
    """Fail before the long work, not after it. Give the `inventory` if lists are written."""
    from planeops.project.inventory import own_list_in

    if folder.exists() and not folder.is_dir():
        raise PlaneopsError(f"{folder} is a file. Give a folder for the results.")
    if inventory and (path := own_list_in(folder / "sparky", inventory)):
        raise PlaneopsError(f"The results would replace {path}. Give another folder for them.")
    folder.mkdir(parents=True, exist_ok=True)
    for name in TABLES:
        if (folder / name).is_file():
            (folder / name).open("a").close()  # on Windows, a spreadsheet may be holding it


def table(rows: tuple[tuple[str, str], ...]) -> str:
    width = max(len(subject) for subject, _ in rows) + 2
    return "\n".join(f"{subject:<{width}}{text}" for subject, text in rows)
