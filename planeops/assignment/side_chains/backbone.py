"""What the side chains take from the assigned backbone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from planeops.assignment.side_chains.relay import Relay
from planeops.assignment.side_chains.shifts import SideChainShift
from planeops.certainty import CONFIDENT
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.scores import BLANK
from planeops.protein.sequence import Sequence

LEAST_AMIDE = 0.3  # probability from which an amide's strips are read
AS_SURE = 0.95  # share of one amide's probability that another needs, to be read along with it


@dataclass(frozen=True, eq=False)
class Backbone:
    """The mappings are by residue number."""

    sequence: Sequence
    amide: Mapping[int, int]  # the index of its spin system
    probability: Mapping[int, float]
    shifts: Mapping[int, Mapping[str, float]]  # the aliphatic ones

    @classmethod
    def of(cls, mapped: Assignment, with_ha: bool) -> "Backbone":
        """HA is taken only `with_ha`: one that an HBHA(CO)NH alone has given would count twice."""
        atoms = ("CA", "CB", "HA") if with_ha else ("CA", "CB")
        sequence, shifts = mapped.evidence.sequence, mapped.shifts(LEAST_AMIDE).by_residue()
        placed = (mapped.systems != BLANK) & (mapped.probability >= LEAST_AMIDE)
        numbers = [number for number, x in zip(sequence.numbers, placed, strict=True) if x]
        return cls(
            sequence,
            dict(zip(numbers, mapped.systems[placed].tolist(), strict=True)),
            dict(zip(numbers, mapped.probability[placed].tolist(), strict=True)),
            {n: {a: own[a] for a in atoms if a in own} for n, own in shifts.items()},
        )

    def sources(self, residue: int, relays: list[Relay]) -> list[tuple[Relay, int]]:
        """Each spectrum with the amide that shows the residue, unless another's is far surer."""
        sure = [self.probability.get(residue - relay.offset, 0) for relay in relays]
        kept = (relay for relay, p in zip(relays, sure, strict=True) if p > AS_SURE * max(sure))
        return [(relay, self.amide[residue - relay.offset]) for relay in kept]

    def doubted(self, shift: SideChainShift, relays: Iterable[Relay]) -> SideChainShift:
        """No shift is surer than the amides on which these spectra show it."""
        amide = min((shift.residue - r.offset for r in relays), key=self.probability.__getitem__)
        sure = self.probability[amide]
        if sure < min(shift.probability, CONFIDENT):
            shift = replace(shift, remark=f"the amide of {self.sequence.label(amide)} is doubtful")
        return replace(shift, probability=shift.probability * sure)
