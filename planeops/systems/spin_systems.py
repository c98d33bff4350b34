"""Spin systems as the later stages take them, whether a table stated them or peaks showed them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.calibration.dataset import Dataset
from planeops.mapping.knowledge.statements import TWINS
from planeops.mapping.model.evidence import Evidence, ShiftHypothesis, SpinSystem
from planeops.systems.ownership import Ownership
from planeops.systems.roots import MAIN_CHAIN, SCATTER, Root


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

    def probe(self, h: float, n: float) -> ShiftHypothesis | None:
        """The best hypothesis of the peaks at any position, whoever else may claim them."""
        return None

    def relabelled(self, roots: Sequence[Root]) -> "SpinSystems":
        """With these roots' kinds. Where there is no root yet, one is added."""
        raise NotImplementedError


def same_root(amides: Floats, root: Root) -> Indices:
    """The rows of H and N that lie at its very position."""
    return np.flatnonzero((np.abs(amides - (root.H, root.N)) < TWINS).all(axis=1))


@dataclass(frozen=True, eq=False)
class TableSystems(SpinSystems):
    data: Dataset
    table: tuple[SpinSystem, ...]

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.data.sequence, self.data.expected, self.table)

    def relabelled(self, roots: Sequence[Root]) -> "TableSystems":
        amides = np.array([(row.H, row.N) for row in self.table])
        gone = {k for root in roots if root.kind != MAIN_CHAIN for k in same_root(amides, root)}
        new = (r for r in roots if r.kind == MAIN_CHAIN and not len(same_root(amides, r)))
        kept = (row for k, row in enumerate(self.table) if k not in gone)
        return replace(
            self, table=(*kept, *(SpinSystem(r.H, r.N, (ShiftHypothesis({}, {}),)) for r in new))
        )
