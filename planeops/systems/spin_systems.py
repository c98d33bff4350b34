"""Spin systems as the later stages take them, whether a table stated them or peaks showed them."""

from collections.abc import Mapping
from dataclasses import dataclass

from planeops.arrays import Floats
from planeops.calibration.dataset import Dataset
from planeops.mapping.model.evidence import Evidence, Reading, SpinSystem
from planeops.systems.ownership import Ownership
from planeops.systems.roots import SCATTER, Root


class SpinSystems:
    """What is given here suits spin systems that have no peaks behind them."""

    data: Dataset

    @property
    def evidence(self) -> Evidence:
        raise NotImplementedError

    @property
    def spectra(self) -> Mapping[str, Ownership]:
        """By experiment: the peaks that they were read from."""
        return {}

    @property
    def side_chains(self) -> tuple[Root, ...]:
        """The amides that are not the backbone's."""
        return ()

    @property
    def scatter(self) -> Floats:
        """Of H and N between an amide's peaks in two spectra."""
        return SCATTER

    @property
    def nitrogen_window(self) -> tuple[float, float] | None:
        """That which all their N lie in, if amides from beyond it would have gone unnoticed."""
        return None

    def probe(self, h: float, n: float) -> Reading | None:
        """The best reading of the peaks at any position, whoever else may claim them."""
        return None


@dataclass(frozen=True, eq=False)
class TableSystems(SpinSystems):
    data: Dataset
    table: tuple[SpinSystem, ...]

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.data.sequence, self.data.expected, self.table)
