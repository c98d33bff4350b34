"""Which column of a peak list is which axis. The shifts tell, since headers are often wrong."""

import numpy as np
import scipy

from planeops.arrays import Floats
from planeops.errors import NoAmides, PlaneopsError
from planeops.exchange.peak_rows import Peak
from planeops.notes import note
from planeops.peaks.table import PeakTable, are_sizes
from planeops.spectra.experiments import CATALOGUE, nucleus_beside_amide

MAX_PEAKS = 20_000  # several times a large protein's NOESY
# Where the median of a column lies, in ppm. Backbone experiments leave wide gaps between these.
MEDIANS = (("1H", -1, 14), ("13C", 14, 90), ("15N", 90, 145), ("13C", 145, 200))
AMIDE_PROTONS = (5.8, 12.0)  # ppm
TYPICAL_N = 112.0, 126.0  # ppm: where the median of a column of amide nitrogens lies
SAME_ROOT = {"1H": 0.01, "15N": 0.1}  # ppm: scatter among one amide's peaks
CLEAR_LEAD = 0.1  # share of the peaks by which one column must be more like the amide's


def peak_table(
    peaks: list[Peak], experiment: str | None, amide_axis: int | None
) -> tuple[PeakTable, str | None]:
    """With the amide's H and N first; and the third axis's nucleus. A repeated peak counts once."""
    distinct = list({peak.ppm: peak for peak in peaks}.values())
    if repeats := len(peaks) - len(distinct):
        note(f"{repeats} of its rows repeat another's position, and are not used.")
    ppm, nucleus = in_order(distinct, experiment, amide_axis)
    heights = heights_of(distinct)
    if np.isfinite(heights).any() and not are_sizes(heights):
        note("its heights are nearly all alike, or missing, so no more than their signs is used.")
    return PeakTable.listed(ppm, heights, nucleus), nucleus


def in_order(
    peaks: list[Peak], experiment: str | None, amide_axis: int | None
) -> tuple[Floats, str | None]:
    """Their positions, with the amide's H and N first; and the third axis's nucleus."""
    ppm = _positions(peaks)
    found = _nuclei(ppm, experiment)
    nucleus = nucleus_beside_amide(found)
    ppm = ppm[:, _order(ppm, found, nucleus, amide_axis, experiment or "NAME")]
    if np.median(ppm[:, 0]) < AMIDE_PROTONS[0]:
        raise NoAmides("its protons are not those of amides. Check the list's referencing.")
    return ppm, nucleus


def _nuclei(ppm: Floats, experiment: str | None) -> list[str]:
    """Of each column. A wrong carrier may pass C off as N, or N as C; the name then tells."""
    medians = np.median(ppm, axis=0)
    found = [next((n for n, low, high in MEDIANS if low <= x < high), "13C") for x in medians]
    heavy = sorted(
        np.flatnonzero(np.array(found) != "1H"), key=lambda k: abs(medians[k] - np.mean(TYPICAL_N))
    )
    carbon = experiment is not None and CATALOGUE[experiment].nucleus == "13C"
    if carbon and len(heavy) == 2 and not TYPICAL_N[0] < medians[heavy[1]] < TYPICAL_N[1]:
        found[heavy[0]], found[heavy[1]] = "15N", "13C"
    return found


def _positions(peaks: list[Peak]) -> Floats:
    if not 0 < len(peaks) <= MAX_PEAKS:
        raise PlaneopsError(f"it has {len(peaks)} peaks. Give a list of 1 to {MAX_PEAKS}.")
    return np.array([peak.ppm for peak in peaks])


def _order(
    ppm: Floats, found: list[str], nucleus: str | None, amide: int | None, experiment: str
) -> list[int]:
    third = [k for k, each in enumerate(found) if each == nucleus]
    if len(third) == 2:
        if amide is None:
            amide = _amide_column(ppm, found, third)
        if amide not in third:
            raise PlaneopsError(
                f"its shifts do not tell which {nucleus} column is the amide's. Set "
                f"amide_axis to {third[0]} or {third[1]} under [spectra.{experiment}] in "
                "planeops.toml, counting the columns of positions from 0."
            )
        third.remove(amide)
    root = (k for k in range(len(found)) if k not in third)
    return [*sorted(root, key=lambda k: found[k] != "1H"), *third]


def _amide_column(ppm: Floats, found: list[str], alike: list[int]) -> int | None:
    """The one that stays among amide protons, or else in which the peaks share fewer roots."""
    [partner] = (k for k in range(3) if k not in alike)
    scaled = ppm / [SAME_ROOT[nucleus] for nucleus in found]
    if np.abs(np.diff(scaled[:, alike])).max() < 1:
        return alike[0]  # nothing but the diagonal

    def strays(k: int) -> float:
        return float(np.mean((ppm[:, k] < AMIDE_PROTONS[0]) | (ppm[:, k] > AMIDE_PROTONS[1])))

    def roots(k: int) -> float:
        tree = scipy.spatial.KDTree(points := scaled[:, [k, partner]])
        return float(np.mean(1 / tree.query_ball_point(points, 1, return_length=True)))

    for measure in strays, roots:
        first, second = map(measure, alike)
        if abs(first - second) > CLEAR_LEAD:
            return alike[second < first]
    return None


def heights_of(peaks: list[Peak]) -> Floats:
    """Volumes serve where more peaks have one. Programs write zero for what was not measured."""
    both = np.array([(peak.height or np.nan, peak.volume or np.nan) for peak in peaks])
    counts = np.isfinite(both).sum(axis=0)
    if counts.all():
        more, other = ("volumes", "heights") if counts.argmax() else ("heights", "volumes")
        note(f"its {other} are not used, since it has {more}.")
    return both[:, counts.argmax()]
