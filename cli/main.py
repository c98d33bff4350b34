"""The `planeops` command. Commands import the library when they run, so that help is instant."""

import atexit
import gc
import io
import os
import re
import signal
import sys
from glob import glob
from threading import Timer
from typing import Annotated, NoReturn

import typer

from planeops.errors import PlaneopsError

from . import assign, compare, info, peaks, plane, select, series, simulate, validate, view, walk

INTERRUPTED = 130  # what shells expect after Ctrl-C

app = typer.Typer(
    help="Protein backbone assignment from processed 3D NMR spectra, without peak lists.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command()(simulate.demo)
app.command()(info.info)
app.command()(plane.plane)
app.command()(peaks.peaks)
app.command()(assign.assign)
app.command()(series.series)
app.command()(view.view)
app.command()(walk.walk)
app.command()(walk.links)
app.command()(select.select)
app.command()(select.anchors)
app.command()(validate.validate)
app.command()(compare.compare)
app.command()(simulate.simulate)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"planeops {version('planeops')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Carries the options that come before a command."""
    if context.invoked_subcommand != "view":
        from planeops.forking import allowing

        context.with_resource(allowing())
        gc.set_threshold(1_000_000)  # a run is short, and what it leaves is little


def main() -> None:
    """Run the command line. Whatever the user can correct ends in one message, not a traceback."""
    # Readings are millions of small tuples without cycles; scanning them took a tenth of a run.
    gc.set_threshold(100_000)
    # Our matrices are small, and its idle threads would spin on the cores that others work on.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # or leaving would scan all of numba and matplotlib, several times
    sys.unraisablehook = _interrupt_again
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name on disk need not be text
    try:
        app(expanded(sys.argv[1:]) if os.name == "nt" else None)
    except PlaneopsError as error:
        _fail(str(error))
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        _fail(f"{where}{error.strerror or error}. Check the path, permissions and free space.")
    except MemoryError:
        _fail("Out of memory. Extract the amide region of the spectra, or zero-fill less.")
    except KeyboardInterrupt:
        _fail("Interrupted.", INTERRUPTED)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:  # typer has caught the interrupt, and says nothing
            _fail("Interrupted.", INTERRUPTED)
        raise


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C is lost if it comes while compiled code calls back, as numba's does when it loads."""
    if lost.exc_type is KeyboardInterrupt:
        Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)


def expanded(arguments: list[str]) -> list[str]:
    """What a Unix shell does and Windows leaves to us, but for the ~ and * of an expression."""
    found = []
    for argument in map(os.path.expandvars, arguments):
        if re.match(r"~([/\\]|$)", argument):
            argument = os.path.expanduser(argument)  # noqa: PTH111, as it must stay as it is typed
        files = [] if arguments[0] == "plane" else sorted(glob(argument, recursive=True))  # noqa: PTH207
        found += files or [argument]
    return found


def _fail(message: str, status: int = 1) -> NoReturn:
    typer.echo(f"planeops: {message}", err=True)
    sys.exit(status)
