"""The fitter's processor time and memory, on one core and with no cache.

    python benchmarks/fitter.py FOLDER...

Every spectrum of each folder is fitted, twice, and the quicker time counts. The script also runs
under the first release's Python, to compare with that.
"""

import argparse
import resource
import time
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from threadpoolctl import threadpool_limits

from planeops.spectra.formats import read_spectrum, spectra_in

PACKAGE = "planeops.peaks" if find_spec("planeops.peaks") else "planeops.signals"
condense = import_module(f"{PACKAGE}.cube").condense
find_peaks = import_module(f"{PACKAGE}.search").find_peaks


def fitted(path: Path) -> tuple[float, int]:
    """Seconds, and the number of peaks. The spectrum's axes are H, N and perhaps C."""
    spectrum = read_spectrum(path)
    nuclei = [axis.nucleus for axis in spectrum.axes]
    order = tuple(nuclei.index(each) for each in ("1H", "15N", "13C") if each in nuclei)
    start = time.process_time()
    model = find_peaks(condense(spectrum, order))
    model.errors(), model.significance()
    return time.process_time() - start, len(model.peaks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    for folder in parser.parse_args().folders:
        with threadpool_limits(1):
            runs = [min(fitted(path) for _ in range(2)) for path in spectra_in(folder)]
        seconds, peaks = map(sum, zip(*runs, strict=True))
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{folder}: {seconds:.2f} s for {peaks} peaks; at most {memory:.0f} MB so far")


if __name__ == "__main__":
    main()
