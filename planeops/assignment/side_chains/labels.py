"""The peaks of each named strip, with the shifts that rest on them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from planeops.assignment.side_chains.relay import Relay
from planeops.assignment.side_chains.shifts import TOLERANCE, SideChainShift
from planeops.assignment.side_chains.stage import SideChains
from planeops.assignment.side_chains.strip import View
from planeops.peaks.table import CLEAR

OWN_PEAK = 0.5  # probability from which a peak counts as its amide's


@dataclass(frozen=True, eq=False)
class LabelledPeak:
    residue: int
    relay: Relay
    peak: int  # among the relay's
    shifts: tuple[SideChainShift, ...]  # none, for a clear peak that no atom accounts for

    @property
    def ppm(self) -> float:
        return float(self.relay.peaks.ppm[self.peak, 2])


def labelled_peaks(side_chains: SideChains, residues: Iterable[int]) -> Iterator[LabelledPeak]:
    for residue in residues:
        own = [shift for shift in side_chains.shifts if shift.residue == residue]
        for strip in (namings.strip for namings in side_chains.named.get(residue, ())):
            shifts = [shift for shift in own if shift.atom in strip.prior.atoms]
            for view in strip.views:
                shown = [s for s in shifts if view.shown[strip.prior.atoms.index(s.atom)]]
                yield from _labelled(residue, view, shown)


def _labelled(residue: int, view: View, shifts: list[SideChainShift]) -> Iterator[LabelledPeak]:
    """Each shift goes to the nearest of the amide's own peaks."""
    relay, unaliased = view.relay, dict(zip(view.pairs.tolist(), view.ppm.tolist(), strict=True))
    own = (pair for pair in relay.strip(view.amide).tolist() if relay.share[pair] > OWN_PEAK)
    ppm = {int(relay.peak[k]): unaliased.get(k, relay.peaks.ppm[relay.peak[k], 2]) for k in own}
    for peak, here in ppm.items():
        gaps = ((s, abs(s.ppm - here), min(abs(s.ppm - x) for x in ppm.values())) for s in shifts)
        near = tuple(s for s, gap, least in gaps if gap == least < TOLERANCE[relay.element])
        if near or relay.peaks.significance[peak] > CLEAR:
            yield LabelledPeak(residue, relay, peak, near)
