"""Offsets between spectra, from the peaks that they have in common."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import scipy

from planeops.arrays import Floats, sums_by
from planeops.calibration.aliasing import unaliased_by_sign, with_aliasing
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import ONE_STRIP, SAME_AMIDE
from planeops.offsets import BINS, centred, commonest
from planeops.peaks.table import CLEAR
from planeops.project.settings import Settings, SpectrumSettings

LARGEST_THIRD_OFFSET = {"13C": 4.0, "1H": 0.4}
SAME_SHIFT = {"13C": 0.1, "1H": 0.02}
OFF_PEAK = 12  # times SAME_AMIDE: a move after which only chance puts a peak on an amide
SAME_SAMPLE = 0.35  # least share of a spectrum's amides that the reference also has
# Median gaps between two spectra's amides, times SAME_AMIDE. The benchmark's sound spectra stay
# under the first. At the second, as at 12 K apart, another amide's peak is often the nearest.
DISPLACED, UNRECOGNISABLE = 0.9, 1.8
SHARED_PEAKS = 0.25  # of a side-chain spectrum's; with CA and CB, over half are another's too

Spectra = dict[str, PickedSpectrum]
# The search for an offset; all were chosen on the benchmark.
ENOUGH = 500  # peaks of the spectrum that is moved; more only cost time
THIRD_AXIS_BLUR = 2.5, 25.0  # bins: of a cluster, and of its background
UNMATCHED, RARE = 0.2, 1e-4  # share of peaks with no partner; and the least density of a gap
OWN_SHARES = 0.0, 0.3, 0.6  # tried, of peaks whose partner is the same amide's
OWN_WEIGHT = 10.0  # of such a pair, in centring the offset


def registered(spectra: Spectra, settings: Settings) -> tuple[Spectra, tuple[str, ...]]:
    """On the H and N scale of the first, which is the HSQC if there is one; and warnings."""
    (first, reference), *others = spectra.items()
    given = settings.of(first)
    reference = _moved(reference, given, np.zeros(2))
    if given.aliased_sign != 1:
        reference = unaliased_by_sign(reference)
    done, unmoved = {first: reference}, {}
    for name, picked in others:
        moved = _moved(picked, settings.of(name), amide_offset(picked, reference))
        done[name] = with_aliasing(moved, reference)
        unmoved[name] = replace(_moved(picked, settings.of(name), np.zeros(2)), foreign=True)
        pair = done[name], reference
        if max(shared_amides(*pair), shared_amides(*pair[::-1])) < SAME_SAMPLE:
            done[name] = unmoved[name]
    if first == "hsqc" and others and all(done[name].foreign for name in unmoved):
        rest, warnings = registered(dict(others), settings)
        left_out = f"{_unlike(_titles(unmoved.values()), reference)} The HSQC is left out."
        return rest, (left_out, *warnings)
    done, warnings = _with_displacements(done), tuple[str, ...]()
    done |= {name: unmoved[name] for name in unmoved if done[name].displaced > UNRECOGNISABLE}
    if titles := _titles(each for each in done.values() if each.foreign):
        unused = "No shift is taken from them, unless nothing links without them."
        warnings += (f"{_unlike(titles, reference)} {unused}",)
    if titles := _titles(each for each in done.values() if each.displaced):
        warnings += (
            f"The amides of the {titles} have moved against the other spectra, as at another "
            "temperature. Where that leaves open whose a peak is, its shift is left out.",
        )
    for name in done:
        if (sign := settings.of(name).aliased_sign) is not None:
            done[name] = done[name].calibrated(aliased_sign=sign)
    return _third_axes_registered(done, settings), warnings


def _unlike(titles: str, reference: PickedSpectrum) -> str:
    return (
        f"Few amides of the {titles} are in the {reference.experiment.title}. Are they spectra of "
        "different samples or conditions? If only their referencing differs, give an `offset` in "
        "the settings."
    )


def _titles(spectra: Iterable[PickedSpectrum]) -> str:
    return " and ".join(picked.experiment.title for picked in spectra)


def _with_displacements(spectra: Spectra) -> Spectra:
    """Measured from the spectrum that most others agree with. An HSQC is matched on its own."""
    trees = {
        k: scipy.spatial.KDTree(p.strips.amides / SAME_AMIDE)
        for k, p in spectra.items()
        if not p.foreign
    }

    def apart(a: str, b: str) -> float:
        """The one with fewer stray peaks finds its amides in the other."""
        return min(np.median(trees[x].query(trees[y].data)[0]) for x, y in ((a, b), (b, a)))

    gaps = {a: {b: apart(a, b) for b in trees} for a in trees}
    agreeing = {a: sum(gap < DISPLACED for gap in gaps[a].values()) for a in trees}
    solid = [a for a in trees if spectra[a].experiment.atoms & {"CA", "CB"}]
    if not solid:
        return spectra
    centre = gaps[max(solid, key=agreeing.__getitem__)]
    moved = (k for k, gap in centre.items() if gap > DISPLACED and spectra[k].experiment.nucleus)
    return spectra | {k: replace(spectra[k], displaced=float(centre[k])) for k in moved}


def _moved(picked: PickedSpectrum, given: SpectrumSettings, found: Floats) -> PickedSpectrum:
    h, n = (given.offset.get(k, float(ppm)) for k, ppm in zip("HN", found, strict=True))
    # Where the third axis shows amides too, it shares their error.
    atoms = picked.experiment.atoms
    return picked.moved((h, n, n if "N" in atoms else h if "H" in atoms else 0.0))


def _third_axes_registered(spectra: Spectra, settings: Settings) -> Spectra:
    """Each onto the fullest of those before it that show some of the same atoms."""
    done: Spectra = {}
    for name in sorted(spectra, key=lambda name: -len(spectra[name].experiment.transfers)):
        picked, offset = spectra[name], settings.of(name).offset.get("C")
        atoms = picked.experiment.atoms - {"H", "N"}
        relative = next((each for each in done.values() if each.experiment.atoms & atoms), None)
        if offset is None and relative:
            offset = third_axis_offset(picked, relative)
            offset *= not _only_further_atoms(picked.moved((0, 0, offset)), relative)
        done[name] = picked.moved((0, 0, offset or 0.0))
    return {name: done[name] for name in spectra}


def _only_further_atoms(picked: PickedSpectrum, relative: PickedSpectrum) -> bool:
    """Whether a spectrum of side chains lacks the atoms that it would share with another.

    Lists are often rid of CA and CB. CG then seems to be CB, a few ppm off.
    """
    if picked.experiment.transfers:
        return False
    same_shift = 2 * SAME_SHIFT[str(picked.experiment.nucleus)]
    near = np.abs(picked.clear[:, None] - relative.clear) < np.r_[2 * SAME_AMIDE, same_shift]
    return bool(near.all(axis=2).any(axis=1).mean() < SHARED_PEAKS)


def amide_offset(picked: PickedSpectrum, reference: PickedSpectrum) -> Floats:
    """What to add to H and N: the commonest gap between the two spectra's peaks."""
    return commonest(_some(picked)[:, :2], reference.clear[:, :2], SAME_AMIDE)[0]


def shared_amides(picked: PickedSpectrum, reference: PickedSpectrum) -> float:
    """The share of a spectrum's strong peaks that lie on the reference's, beyond chance."""
    peaks = picked.peaks
    strong = peaks.significance >= max(CLEAR, np.median(peaks.significance))
    found, chance = (
        float(picked.covered(reference.clear[:, :2] - miss, 2 * SAME_AMIDE)[strong].mean())
        for miss in (0, OFF_PEAK * SAME_AMIDE)
    )
    return (found - chance) / (1 - chance + 1e-9)


def third_axis_offset(picked: PickedSpectrum, reference: PickedSpectrum) -> float:
    """What to add to the third axis, so that two spectra of the same atoms agree.

    A peak matches one of its own amide's, if both spectra show that residue, or else one of its
    neighbour's, which could be any. The likeliest offset is taken, and a small one if in doubt.
    """
    nucleus = str(picked.experiment.nucleus)
    scale, limit = SAME_SHIFT[nucleus], LARGEST_THIRD_OFFSET[nucleus]
    gaps = reference.clear - _some(picked)[:, None]
    same, gaps = (np.abs(gaps[..., :2]) < ONE_STRIP).all(axis=2), gaps[..., 2]
    edges = np.arange(-limit, limit, scale / BINS)
    trials = edges[1:] - scale / BINS / 2

    inside = (gaps >= edges[0]) & (gaps < edges[-1])
    cells = len(trials) * inside.nonzero()[0] + np.searchsorted(edges, gaps[inside], "right") - 1

    def density(weights: Floats) -> Floats:
        """(peak, trial): of the gap to a partner that is drawn with these weights."""
        shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
        counts = sums_by(cells, shares[inside], len(gaps) * len(trials)).reshape(len(gaps), -1)
        return scipy.ndimage.gaussian_filter1d(counts, THIRD_AXIS_BLUR[0])

    own, anyone = density(1.0 * same), density(np.ones(gaps.shape))
    usual = scipy.ndimage.gaussian_filter1d(anyone, THIRD_AXIS_BLUR[1]) + RARE
    matched = (share * own + (1 - UNMATCHED - share) * anyone for share in OWN_SHARES)
    fits = [np.log(UNMATCHED + each / usual).sum(axis=0) for each in matched]
    best = trials[(np.max(fits, axis=0) - np.log1p((trials / (3 * scale)) ** 2)).argmax()]
    weights = np.where(same, OWN_WEIGHT, 1.0).ravel()
    return float(centred(np.array([best]), gaps.reshape(-1, 1), np.array([scale]), weights)[0])


def _some(picked: PickedSpectrum) -> Floats:
    return picked.clear[:: 1 + len(picked.clear) // ENOUGH]
