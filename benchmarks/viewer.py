"""Time the viewer, offscreen at 1440 x 900, on simulated spectra of 512 x 256 x 256 points.

    python benchmarks/viewer.py FOLDER

The spectra (0.5 GB) are simulated into FOLDER unless they are there already. Each time runs from
the mouse or key event until everything is painted, and includes saving where there is a decision.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import planeops
from planeops.protein.expected import draw_shifts
from planeops.protein.sequence import AMINO_ACIDS
from planeops.viewer import app
from planeops.viewer.window import Window

RESIDUES, EVENTS, STARTS = 180, 40, 3
UP = Qt.Key.Key_PageUp
POINTS = {"H": 512, "N": 256, "C": 256}
# The real command, which ends in a new process as soon as the window has been painted so far.
START = """
import os
from planeops.cli.main import main
from planeops.viewer import app, window
from planeops.viewer.base import jobs
{} = lambda *_: (app.application().processEvents(), os._exit(0))
os.environ["QT_QPA_PLATFORM"] = "offscreen"
main()
"""
ON_SCREEN, PREPARED = "window.Window.prepare", "jobs.Background.submit"


def clocks() -> np.ndarray:
    """Wall and CPU, in ms."""
    children = os.times().children_user + os.times().children_system
    return 1000 * np.array([time.perf_counter(), time.process_time() + children])


def report(what: str, actions: Iterable[Callable[[], object]]) -> None:
    times = []
    for action in actions:
        start = clocks()
        action()
        for _ in range(2):  # the scene asks for its repaint in the first round
            app.application().processEvents()
        times.append(clocks() - start)
    (wall, cpu), (worst, worst_cpu) = np.median(times, axis=0), np.max(times, axis=0)
    print(
        f"{what:<38} median {wall:5.0f} ms ({cpu:5.0f} CPU)  worst {worst:5.0f} ({worst_cpu:5.0f})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not folder.exists():
        rng = np.random.default_rng(0)
        sequence = planeops.Sequence("".join(rng.choice(list(AMINO_ACIDS), RESIDUES)))
        planeops.simulate(draw_shifts(sequence, rng, False), folder, points=POINTS, noise=0.02)
    app.application(offscreen=True)

    def start(until: str) -> None:
        subprocess.run([sys.executable, "-c", START.format(until), "view", folder], check=True)

    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PLANEOPS_CACHE"] = scratch
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        report("start to HSQC on screen", [partial(start, ON_SCREEN)] * STARTS)
        report("first start to first click", [partial(start, PREPARED)])
        report("second start to first click", [partial(start, PREPARED)] * STARTS)
        interact(app.open_window(folder, session=Path(scratch) / "session.json"))
        plain = app.open_any([folder / "hncacb.ft3"])
        plain.activateWindow()
        QTest.qWaitForWindowActive(plain)
        report("step through planes, from the file", [partial(QTest.keyClick, plain, UP)] * EVENTS)


def interact(window: Window) -> None:
    app.wait(window)
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    roots, key = [each.position for each in window.session.roots], partial(QTest.keyClick, window)

    def click(amide: tuple[float, float]) -> None:
        at = window.hsqc.pixel(amide).toPoint()
        QTest.mouseClick(window.hsqc.viewport(), Qt.MouseButton.LeftButton, pos=at)
        assert window.session.step

    def clicks(part: int) -> list[Callable[[], object]]:
        """On roots whose strips have not been drawn for a click before."""
        return [partial(click, root) for root in roots[part::3][:EVENTS]]

    report("click, with candidates", clicks(0))
    key("a")
    report("assign the rest, and check it", [partial(app.wait, window)])
    report("click, with candidates, all labelled", clicks(1))
    drags = np.linspace(50, 60, EVENTS).tolist()
    report("drag of a line", [partial(window.strips.dragged.emit, "CA", x) for x in drags])
    click(max(roots[:10], key=lambda root: len(window.session.data.walk(root).roots)))
    report("accept, save and step on", [partial(key, " ")] * 10)
    app.wait(window)
    key(Qt.Key.Key_F3)
    report("click, with the sequence", clicks(2))
    key(Qt.Key.Key_F4)
    window.planes.spectrum.setCurrentText("HNCACB")
    for axis, ppm in ("C", 52), ("N", 118):
        window.planes.axis.setCurrentText(f"{axis} planes")
        window.planes.shift.setValue(ppm)
        report(f"step through {axis} planes", [partial(key, UP)] * EVENTS)
    window.close()


if __name__ == "__main__":
    main()
