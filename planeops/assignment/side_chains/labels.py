"""The peaks of each named strip, with the shifts that rest on them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from planeops.assignment.side_chains.relay import Relay
from planeops.assignment.side_chains.shifts import TOLERANCE, SideChainShift
from planeops.assignment.side_chains.stage import SideChains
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
                relay = view.relay
                unfolded = dict(zip(view.pairs.tolist(), view.ppm.tolist(), strict=True))
                shown = [s for s in shifts if view.shown[strip.prior.atoms.index(s.atom)]]
                for pair in relay.strip(view.amide).tolist():
                    peak = int(relay.peak[pair])
                    ppm = unfolded.get(pair, relay.peaks.ppm[peak, 2])
                    near = tuple(s for s in shown if abs(s.ppm - ppm) < TOLERANCE[strip.element])
                    clear = relay.peaks.significance[peak] > CLEAR
                    if relay.share[pair] > OWN_PEAK and (near or clear):
                        yield LabelledPeak(residue, relay, peak, near)
