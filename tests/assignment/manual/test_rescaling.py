import numpy as np
import pytest

from planeops.assignment.manual.rescaling import rescaling
from planeops.project.session_format import Landmark

RNG = np.random.default_rng(0)
AMIDES = RNG.normal((8.3, 120), (0.15, 4), (140, 2))  # as crowded as a disordered protein's


def landmarks(amides):
    return [Landmark((h, n)) for h, n in (amides + RNG.normal(0, (0.001, 0.01), amides.shape))]


@pytest.mark.parametrize(
    ("factor", "offset"), [(1, (0, 0)), (1, (0.012, 0)), (1, (-0.3, 2.5)), ((1, -1), (0.02, 236))]
)
def test_amides_are_followed_through_an_offset_or_a_mirror(factor, offset):
    today = AMIDES * factor + offset
    scale = rescaling(landmarks(AMIDES[:120]), landmarks(today[10:]))
    assert (np.abs([scale.amide(old) for old in AMIDES] - today) < (0.002, 0.02)).all()
    assert bool(scale) == any(offset)


@pytest.mark.parametrize("count", [3, 140])
def test_a_changed_spectral_width_is_not_taken_for_an_offset(count):
    today = (AMIDES - (0, 118)) * (1, 1.2) + (0, 118)
    assert rescaling(landmarks(AMIDES[:count]), landmarks(today)) is None


@pytest.mark.parametrize("count", [2, 3, 5])
def test_a_few_amides_are_followed_rightly_or_not_at_all(count):
    offset = np.array([0.04, -0.9])
    today = landmarks(AMIDES + offset)
    found = [rescaling(landmarks(AMIDES[k : k + count]), today) for k in range(0, 100, 5)]
    for scale in (scale for scale in found if scale is not None):
        assert scale.amide((0, 0)) == pytest.approx(offset, abs=0.04)
