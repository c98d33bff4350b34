"""Tell the amides of side chains from the backbone's."""

import numpy as np
from numpy.typing import NDArray

from planeops.amides import ARGININE, MAIN_CHAIN, NH2, NH2_H, NH2_N, TRYPTOPHAN, Position
from planeops.arrays import Floats, Indices
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import SAME_AMIDE
from planeops.peaks.table import CLEAR, typical_height
from planeops.systems.association import Association
from planeops.systems.roots import TRUSTED

# The regions are those of the BMRB's statistics; the tolerances were chosen on the benchmark.
UPFIELD_H = 7.6  # ppm: one proton of an NH2 lies below
SAME_NITROGEN = 0.2  # ppm
NHD_SHIFT = 0.9  # ppm of nitrogen, at most, from an NH2 peak to its half-deuterated form's
# ppm between the carbons that an NH2's two protons show. A wider C' pairs backbone amides.
SAME_CARBON = {"CA": 0.4, "CB": 0.4, "C": 0.12, "HA": 0.05}
NH2_CARBONS = 2  # aliphatic ones that it shows: CB and CA of Asn, or CG and CB of Gln
SHOWN = 5.0  # log odds from which a hypothesis's carbon is no stray peak
CA_RANGE = 42.0, 72.0  # ppm
ARGININE_N = 95.0  # ppm; no backbone amide lies below
ARGININE_CARBONS = {"CA": (41.5, 45.0), "CB": (25.0, 30.5)}  # CD and CG, seen as the amide's own
LEAST_SPLIT, SAME_PROTON = 0.15, 0.04  # ppm between an NH2's protons; and to its other form's
TYPICAL_NH2 = 7.9, 115.5  # ppm of H and N, up to which a lone peak is taken for one
TRYPTOPHAN_H, TRYPTOPHAN_N = 9.3, (124.0, 136.0)  # ppm: the least, and the range


def kinds(association: Association) -> tuple[str, ...]:
    """A root is always backbone if it has a CA of its own, or more carbons than an NH2 shows."""
    before = [(k, atom) for k, (atom, offset) in enumerate(association.slots) if offset]
    best = (choices[0][1] for choices in association.choices)
    carbons = np.array([[(b[k].ppm or np.nan) / SAME_CARBON[a] for k, a in before] for b in best])
    nh2 = _nh2_groups(association.amides, carbons, could_be_nh2(association))
    return tuple(np.select([nh2, _arginines(association)], [NH2, ARGININE], MAIN_CHAIN).tolist())


def _arginines(association: Association) -> NDArray[np.bool_]:
    """By their clearest peaks, since no backbone amide is likely to have those."""
    found = ~_has_ca(association, -1) & (("CB", 0) in association.slots)
    for k, (atom, offset) in enumerate(association.slots):
        if atom in ARGININE_CARBONS and not offset:
            low, high = ARGININE_CARBONS[atom]
            clearest = (max(root[k], key=lambda o: o.score) for root in association.options)
            found &= np.array([low < (option.ppm or 0) < high for option in clearest])
    return found | (association.amides[:, 1] < ARGININE_N)


def could_be_nh2(association: Association) -> NDArray[np.bool_]:
    h, n = association.amides.T
    inside = (h > NH2_H[0]) & (h < NH2_H[1]) & (n > NH2_N[0]) & (n < NH2_N[1])
    return inside & ~_has_ca(association, 0) & (_aliphatic_carbons(association) <= NH2_CARBONS)


def like_nh2(association: Association) -> NDArray[np.bool_]:
    """In the middle of their region, and without the CA that a spectrum should have shown."""
    typical = np.array([by_position(h, n) == NH2 for h, n in association.amides.tolist()], bool)
    return typical & could_be_nh2(association) & (("CA", 0) in association.slots)


def _has_ca(association: Association, offset: int) -> NDArray[np.bool_]:
    if ("CA", offset) not in association.slots:
        return np.zeros(len(association.amides), bool)
    best = (c[0][1][association.slots.index(("CA", offset))] for c in association.choices)
    return np.array([o.score > 2 and CA_RANGE[0] < (o.ppm or 0) < CA_RANGE[1] for o in best])


def _aliphatic_carbons(association: Association) -> Indices:
    """How many different ones each root's best hypothesis has."""
    counts = []
    for choices in association.choices:
        options = zip(association.slots, choices[0][1], strict=True)
        shown = [o.ppm for (a, _), o in options if a in ("CA", "CB") and o.ppm and o.score > SHOWN]
        counts.append((np.diff(sorted(shown), prepend=0) > SAME_CARBON["CB"]).sum())
    return np.array(counts, int)


def _nh2_groups(amides: Floats, carbons: Floats, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Two protons on one nitrogen that see the same carbons, and their half-deuterated forms."""
    h, n = amides.T
    gaps = np.abs(carbons[:, None] - carbons)
    alike = inside & inside[:, None] & ((gaps < 1).sum(axis=2) > (gaps > 2).sum(axis=2) / 2)
    dh, dn = np.abs(h - h[:, None]), np.abs(n - n[:, None])
    upfield = np.minimum(h, h[:, None]) < UPFIELD_H
    paired = (alike & (dh > LEAST_SPLIT) & (dn < SAME_NITROGEN) & upfield).any(axis=1)
    return paired | (alike & paired & (dh < SAME_PROTON) & (dn < NHD_SHIFT)).any(axis=1)


def lone_side_chains(hsqc: PickedSpectrum | None, amides: Floats) -> dict[Position, str]:
    """HSQC peaks with no root on them, and the side chain that their position suggests."""
    if hsqc is None:
        return {}
    peaks = hsqc.peaks
    lone = ~hsqc.covered(amides, peaks.width[:2] / 2)
    lone &= ~(np.abs(peaks.height) < TRUSTED * typical_height(peaks))
    return {(h, n): kind for h, n, _ in peaks.ppm[lone].tolist() if (kind := by_position(h, n))}


def nh2_protons(reference: PickedSpectrum, backbone: Floats) -> Floats:
    """(proton, 2): H and N of the amides in the NH2 region that are not the assigned `backbone`.

    The weaker peak of a half-deuterated form, just upfield in N, is left out.
    """
    peaks = reference.peaks[reference.peaks.significance > (CLEAR if reference.residual else 0)]
    amides = reference.strips.amides if reference.experiment.nucleus else peaks.ppm[:, :2]
    size = reference.strips.height[:, 0] if reference.experiment.nucleus else peaks.height
    (h, n), size = amides.T, np.abs(size)
    kept = (h > NH2_H[0]) & (h < NH2_H[1]) & (n > NH2_N[0]) & (n < NH2_N[1])
    kept &= (np.abs(amides[:, None] - backbone) / SAME_AMIDE).max(axis=2).min(1, initial=2) > 1
    below = (np.abs(h - h[:, None]) < SAME_PROTON) & (n > n[:, None]) & (n < n[:, None] + NHD_SHIFT)
    return amides[kept & ~(below & (size > 2 * size[:, None])).any(axis=1)]


def by_position(h: float, n: float) -> str | None:
    """The kind of side chain whose amides lie there, if any."""
    if h > TRYPTOPHAN_H and TRYPTOPHAN_N[0] < n < TRYPTOPHAN_N[1]:
        return TRYPTOPHAN
    if n < ARGININE_N:
        return ARGININE
    return NH2 if NH2_H[0] < h < TYPICAL_NH2[0] and NH2_N[0] < n < TYPICAL_NH2[1] else None
