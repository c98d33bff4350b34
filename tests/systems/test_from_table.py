import numpy as np
import pytest

from planeops.mapping.model.evidence import Shift, ShiftHypothesis, SpinSystem
from planeops.systems.from_table import with_doubts


def errors(own, before):
    table = tuple(
        SpinSystem(8.0, 120.0, (ShiftHypothesis({"CA": Shift(a, 0.08)}, {"CA": Shift(b, 0.08)}),))
        for a, b in zip(own, before, strict=True)
    )
    return [system.hypotheses[0].own["CA"].sd for system in with_doubts(table, 0.0)]


@pytest.mark.parametrize("decimals", [4, 3, 2])
def test_shifts_on_a_grid_get_its_error_however_the_columns_are_rounded(decimals):
    own, before = 50.0137 + 0.9493 * np.random.default_rng(0).integers(15, size=(2, 50))
    assert errors(own.round(4), before.round(decimals)) == pytest.approx([0.285] * 50, abs=0.01)


def test_interpolated_shifts_keep_their_errors():
    own = np.random.default_rng(0).uniform(50, 65, 300).round(2)
    assert errors(own, np.roll(own, 1)) == [0.08] * 300
