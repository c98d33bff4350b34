"""Spin systems as the later stages take them, whether a table stated them or peaks showed them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from planeops.amides import TABLE, Amide, Amides
from planeops.arrays import Floats
from planeops.calibration.dataset import Dataset
from planeops.mapping.model.evidence import Evidence, ShiftHypothesis, SpinSystem
from planeops.systems.hypotheses import Slot, Use
from planeops.systems.ownership import Ownership
from planeops.systems.roots import SCATTER


class SpinSystems:
    """What is given here suits spin systems that have no peaks behind them."""

    data: Dataset
    amides: Amides

    @property
    def evidence(self) -> Evidence:
        raise NotImplementedError

    @property
    def spectra(self) -> Mapping[str, Ownership]:
        """By experiment: the peaks that they were read from."""
        return {}

    @property
    def side_chains(self) -> tuple[Amide, ...]:
        """The amides that are not the backbone's."""
        return ()

    @property
    def scatter(self) -> Floats:
        """Of H and N between an amide's peaks in two spectra."""
        return SCATTER

    def probe(self, h: float, n: float) -> ShiftHypothesis | None:
        """The best hypothesis of the peaks at any position, whoever else may claim them."""
        return None

    def peaks(self, state: int, shifts: Mapping[Slot, float], final: Collection[Slot]) -> list[Use]:
        """Those of a hypothesis, or others of its root that agree better with these shifts. In a
        `final` slot only a peak that agrees will do.
        """
        return []

    def with_amides(self, amides: Amides) -> "SpinSystems":
        """With a later table: each of its backbone amides has a spin system, and no other has."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class TableSystems(SpinSystems):
    data: Dataset
    amides: Amides
    table: tuple[SpinSystem, ...]  # the ids are those of its rows

    @classmethod
    def of(cls, data: Dataset, table: tuple[SpinSystem, ...]) -> "TableSystems":
        amides = Amides(trosy=data.trosy[0]).adding([(row.H, row.N) for row in table], TABLE)
        return cls(data, amides, table)

    @cached_property
    def evidence(self) -> Evidence:
        def system(amide: Amide) -> SpinSystem:
            if amide.id < len(self.table):
                return replace(self.table[amide.id], id=amide.id)
            return SpinSystem(amide.H, amide.N, (ShiftHypothesis({}, {}),), id=amide.id)

        systems = tuple(map(system, self.amides.backbone))
        aliasing = self.amides.aliasing
        return Evidence(self.data.sequence, self.data.expected, systems, aliasing=aliasing)

    def with_amides(self, amides: Amides) -> "TableSystems":
        return replace(self, amides=amides)
