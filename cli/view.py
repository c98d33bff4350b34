"""`planeops view`: the window."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from planeops.errors import PlaneopsError

from .common import Deuterated

DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
PICTURES = (".png", ".jpg", ".jpeg")


def view(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...",
            help="A folder with a sequence, the results of a series, or any spectra.",
        ),
    ],
    result: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Review what `planeops assign` wrote there.")
    ] = None,
    session: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the decisions in this file.")
    ] = None,
    screenshot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save a picture of the window, and exit."),
    ] = None,
    deuterated: Deuterated = False,
    listed: Annotated[
        Path | None,
        typer.Option(
            "--list", metavar="FILE", help="Only look, with this peak or shift list on top."
        ),
    ] = None,
) -> None:
    """Assign in a window, which saves every decision; or just look at spectra.

    \b
    Examples:
      planeops view tau/
      planeops view tau/ --result out
      planeops view hnco.ft3 hsqc.ft2
      planeops view hsqc.ft2 --list bmr6466.str
      planeops view titration-out/
    """
    if screenshot and screenshot.suffix.lower() not in PICTURES:
        raise PlaneopsError(f"{screenshot}: not a picture's name. End it in {', '.join(PICTURES)}.")
    _check_installed()
    if not (screenshot or sys.platform in ("darwin", "win32") or any(map(os.getenv, DISPLAYS))):
        raise PlaneopsError(
            "There is no display to open a window on. Run this on a desktop or through `ssh -X`. "
            "`--screenshot FILE` and `planeops walk` need none."
        )
    from planeops.viewer import app

    # Only on Linux does Qt find its fonts without the desktop.
    app.application(offscreen=bool(screenshot) and sys.platform == "linux")
    window = app.open_any(sources, deuterated, session, result, not screenshot, listed)
    if screenshot:
        app.save_screenshot(window, screenshot)
        typer.echo(f"Wrote {screenshot}")
    else:
        app.run(window)


def _check_installed() -> None:
    try:
        # PySide6 comes first, so that pyqtgraph takes it and no other Qt that is installed.
        import PySide6.QtWidgets  # noqa: F401, I001
        import pyqtgraph  # noqa: F401
    except ModuleNotFoundError as error:
        raise PlaneopsError(
            f"The viewer needs {error.name}. Install planeops with its viewer extra, or run: "
            "pip install PySide6-Essentials pyqtgraph"
        ) from error
    except ImportError as error:
        raise PlaneopsError(
            f"Qt cannot start ({error}). On Debian or Ubuntu, install libegl1, libgl1, "
            "libglib2.0-0, libdbus-1-3, libfontconfig1, libxkbcommon0 and libxcb-cursor0."
        ) from error
