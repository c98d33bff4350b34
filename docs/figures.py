"""Redraw the manual's pictures from its simulated example: `python docs/figures.py`."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

from matplotlib.figure import Figure
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import planeops
from planeops.api.result import protein_of
from planeops.figures.look import stamped
from planeops.figures.side_chain_layout import panels
from planeops.figures.side_chains import side_chain_strips
from planeops.viewer import app

DOCS = Path(__file__).parent
IMAGES = DOCS / "images"
DPI = 130  # of the figures of planes, whose lines are fine


def example(folder: Path, page: str = "assign.md", name: str = "tau") -> Path:
    """As the manual makes it."""
    block = re.findall(r"```sh\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)[0]
    commands = block.replace("planeops ", f'"{Path(sys.executable).with_name("planeops")}" ')
    subprocess.run(commands, shell=True, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / name


def figures(data: planeops.Data) -> None:
    kinds = [(plain, position) for plain in (True, False) for position in ("i", "i+1")]
    drawn = {
        "strips": data.walk((8.33, 121.05)),
        "select": [data.select("K", position, plain=plain) for plain, position in kinds],
        "anchors": data.anchors(),
    }
    for name, found in drawn.items():
        planeops.figure(data, found).savefig(
            IMAGES / f"{name}.png", dpi=90 if name == "strips" else DPI
        )


def gallery(folder: Path) -> None:
    """Its own code is run, and each picture that it saves is marked as simulated."""

    save = Figure.savefig

    def marked(figure: Figure, path: Path, **_: object) -> None:
        save(stamped(figure, simulated=True), path, dpi=DPI)

    page = (DOCS / "gallery.md").read_text()
    with chdir(folder), patch.object(Figure, "savefig", marked):
        exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    for name in re.findall(r"images/(.*?)\)", page):
        shutil.copy(folder / name, IMAGES)


def titration(folder: Path) -> None:
    page, names = (DOCS / "series.md").read_text(), {}
    with chdir(folder):
        exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    names["series"].plot().savefig(IMAGES / "titration.png", dpi=90)


def side_chains(folder: Path) -> None:
    data = planeops.load(example(folder, "side-chains.md", "short"))
    residues, found = range(5, 12), protein_of(planeops.assign(data)).side_chains
    titles = [data.sequence.label(n) for n in residues]
    figure = side_chain_strips(panels(found, residues, data.spectra), titles)
    stamped(figure, simulated=True).savefig(IMAGES / "side-chains.png", dpi=90)


def screenshot(folder: Path) -> None:
    """After a short walk has been placed, the rest assigned, and another root chosen."""
    app.application(offscreen=True)
    window = app.open_window(folder, saving=False)
    app.wait(window)
    session = window.session
    start, shown = (session.data.root(*amide) for amide in ((8.48, 125.45), (8.48, 113.6)))
    session.visit((start.H, start.N))
    for act in session.walk_on, session.place:
        window.run(act)
    QTest.keyClick(window, "a")
    app.wait(window)
    window.run(lambda: session.visit((shown.H, shown.N)))
    QTest.keyClick(window, Qt.Key.Key_F3)
    for _ in range(3):
        app.application().processEvents()
    window.grab().save(str(IMAGES / "viewer.png"))


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        tau = example(Path(scratch))
        figures(planeops.load(tau))
        gallery(tau.parent)
        titration(tau.parent)
        side_chains(tau.parent)
        screenshot(tau)
