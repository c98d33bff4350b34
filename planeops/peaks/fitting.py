"""From a spectrum to its peaks, fitted once and then taken from the cache."""

from planeops.peaks import cache
from planeops.peaks.cube import condense
from planeops.peaks.residual import Residual
from planeops.peaks.search import find_peaks
from planeops.peaks.table import PeakTable
from planeops.spectra.spectrum import Spectrum


def fit(spectrum: Spectrum, order: tuple[int, ...]) -> tuple[PeakTable, Residual]:
    """`order` gives the stored positions of the amide's H and N, and of any third axis."""
    entry = cache.entry(spectrum, order)
    if entry and (kept := cache.load(entry)):
        return kept
    model = find_peaks(condense(spectrum, order))
    fitted = PeakTable.fitted(model), Residual.of(model)
    if entry:
        cache.store(entry, fitted)
    return fitted
