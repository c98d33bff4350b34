"""The toolkit's waiting times, on simulated spectra.

    python benchmarks/toolkit.py FOLDER [--links INPUT]

A 500 MB HNCO in three layouts and a small protein's spectra are simulated into FOLDER, unless they
are there already. `planeops links` is timed on INPUT, or else on that protein.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import planeops
from planeops.protein.expected import draw_shifts
from planeops.protein.sequence import AMINO_ACIDS
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.spectrum import Spectrum

RESIDUES = 180
USUAL = {"H": 512, "N": 128, "C": 160}
LARGE = {"H": 1024, "N": 256, "C": 500}
LAYOUTS = {"hnco.ft3": (0, 1, 2), "hnco.ucsf": (0, 1, 2), "nitrogen-slowest.ft3": (1, 0, 2)}
REPEATS = 5
# In a new process, as a user meets it; but with Python and NumPy started.
FIRST_PLANE = """
import sys, time, numpy, planeops
start = time.perf_counter()
opener = planeops.open
imported = time.perf_counter()
opener(sys.argv[1]).plane(C=175.0)
print(imported - start, time.perf_counter() - imported)
"""


def simulate(folder: Path) -> None:
    rng = np.random.default_rng(0)
    sequence = planeops.Sequence("".join(rng.choice(list(AMINO_ACIDS), RESIDUES)))
    shifts = draw_shifts(sequence, rng, False)
    planeops.simulate(shifts, folder / "usual", points=USUAL, noise=0.02)
    planeops.simulate(shifts, folder / "large", experiments=["hnco"], points=LARGE, noise=0.02)
    hnco = read_spectrum(folder / "large" / "hnco.ft3")
    for name, order in list(LAYOUTS.items())[1:]:
        turned = Spectrum(hnco.read().transpose(order), tuple(hnco.axes[k] for k in order))
        write_spectrum(turned, folder / "large" / name)


def seconds(*arguments: object, cache: str) -> float:
    """Of a command, from start to exit."""
    command = [Path(sys.executable).with_name("planeops"), *map(str, arguments)]
    start = time.perf_counter()
    environment = os.environ | {"PLANEOPS_CACHE": cache}
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--links", type=Path, metavar="INPUT")
    options = parser.parse_args()
    usual, large = options.folder / "usual", options.folder / "large"
    if not all((large / name).exists() for name in LAYOUTS):
        simulate(options.folder)
    print(f"Medians of {REPEATS} runs, in seconds")
    for name in LAYOUTS:
        command = [sys.executable, "-c", FIRST_PLANE, large / name]
        runs = [subprocess.check_output(command).split() for _ in range(REPEATS)]
        imports, plane = np.median(np.array(runs, float), axis=0)
        print(f"{'open to a plane, ' + name:<42}{plane:6.3f}, after {imports:.3f} of imports")
    with tempfile.TemporaryDirectory() as out:
        for what, arguments in {
            "planeops plane, to a spectrum": (
                "plane",
                f"'{large}/hnco.ft3'@C=175",
                "-o",
                f"{out}/a.ft2",
            ),
            "planeops plane, to a picture": (
                "plane",
                f"'{large}/hnco.ft3'@C=175",
                "-o",
                f"{out}/a.png",
            ),
            "planeops peaks, of an HSQC": ("peaks", usual / "hsqc.ft2", "-o", f"{out}/a.csv"),
        }.items():
            times = [seconds(*arguments, cache=out) for _ in range(REPEATS)]
            print(f"{what:<42}{np.median(times):6.2f}")
        links = "links", options.links or usual, "-o", f"{out}/links"
        first, second = (seconds(*links, cache=out) for _ in range(2))
        print(f"{'planeops links, first and second':<42}{first:6.2f}, {second:.2f}")


if __name__ == "__main__":
    main()
