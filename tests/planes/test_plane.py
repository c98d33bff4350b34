import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planeops import Plane, PlaneopsError
from planeops.planes.plane import PRODUCT_HEIGHT
from planeops.spectra.axis import Axis
from planeops.spectra.formats import read_spectrum

AXES = Axis("15N", 60, 130.0, -0.4, 60.8), Axis("1H", 100, 9.5, -0.025, 600.1)
OTHER_AXES = Axis("15N", 100, 108.0, 0.21, 81.1), Axis("1H", 70, 9.3, -0.031, 800.1)
A, B, C = (8.31, 121.4), (7.85, 112.3), (8.8, 126.1)
seeded = settings(derandomize=True, max_examples=30, deadline=None)


def plane(*amides, axes=AXES, sign=1):
    n, h = (axis.ppm for axis in axes)
    peaks = (np.outer(np.exp(-((n - y) ** 2)), np.exp(-400 * (h - x) ** 2)) for x, y in amides)
    return Plane(sign * 100 * sum(peaks), axes, 1.0, sign)


def places(plane):
    return sorted((peak.H, peak.N) for peak in plane.peaks(0.2))


def near(*amides):
    return [(pytest.approx(h, abs=0.005), pytest.approx(n, abs=0.05)) for h, n in sorted(amides)]


@st.composite
def planes(draw):
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    values = rng.normal(0, 10 ** draw(st.integers(-8, 20)), [axis.size for axis in AXES])
    return Plane(values, AXES, float(values.std() / 5), draw(st.sampled_from([1, -1])))


def wanted(plane):
    return plane.normalised().values / PRODUCT_HEIGHT


def test_and_keeps_what_both_have():
    assert places(plane(A, B) & plane(B, C)) == near(B)


@pytest.mark.parametrize("sign", [1, -1])
def test_two_peaks_of_the_unwanted_sign_are_no_hit_but_in_the_plain_product(sign):
    mixed = plane(A).values - 2 * plane(B).values
    alpha, beta = Plane(mixed, AXES, 1.0), Plane(sign * mixed, AXES, 1.0, sign)
    assert places(alpha & beta) == near(A)
    assert places(alpha * beta) == near(A, B)


@pytest.mark.parametrize("axes", [AXES, OTHER_AXES])
def test_and_and_or_of_masks_are_masks(axes):
    a, b = plane(A, B), plane(B, C, axes=axes)
    for mask, holes in [(~a & ~b, [A, B, C]), (~a | ~b, [B])]:
        assert np.unique(mask.values).tolist() == [0, 1]
        assert [(h, n) for h, n in (A, B, C) if not mask.value(H=h, N=n)] == holes
        assert mask.widened(H=0.05).values.sum() < mask.values.sum()


def test_or_keeps_what_either_has_whatever_its_sign():
    assert places(plane(A) | plane(C, sign=-1)) == near(A, C)


def test_not_leaves_holes_at_peaks():
    holes = ~plane(A, sign=-1)
    assert (holes.value(H=A[0], N=A[1]), holes.value(H=B[0], N=B[1])) == (0, 1)
    assert places(plane(A, B) & holes) == near(B)


def test_a_masks_threshold_is_a_share_of_the_top():
    uneven = Plane(plane(A).values + 0.3 * plane(B).values, AXES, 1.0)
    assert [uneven.mask(share).value(H=B[0], N=B[1]) for share in (0.2, 0.4)] == [0, 1]


def test_a_product_is_scaled_by_its_wanted_sign_not_by_a_stronger_peak_of_the_other():
    mixed = Plane(plane(A).values * 5 - plane(B).values, AXES, 1.0, sign=-1)
    product = mixed & plane(A, B)
    assert product.values.max() == pytest.approx(PRODUCT_HEIGHT)
    assert places(product) == near(B)


def test_planes_of_different_grids_and_directions_combine_by_ppm():
    assert places(plane(A, B) & plane(A, C, axes=OTHER_AXES)) == near(A)


def test_planes_that_cannot_combine_say_why():
    with pytest.raises(PlaneopsError, match="different nuclei"):
        plane(A) & plane(A, axes=(Axis("13C", 60, 130.0, -0.4, 150.9), AXES[1]))
    with pytest.raises(PlaneopsError, match="no 15N range in common"):
        plane(A) | plane(A, axes=(AXES[0].shifted(50), AXES[1]))
    with pytest.raises(TypeError, match="&"):
        _ = plane(A) and plane(B)


def test_a_position_outside_the_plane_is_refused():
    with pytest.raises(PlaneopsError, match="outside"):
        plane(A).value(H=12.0, N=121.0)


@seeded
@given(planes(), planes(), planes())
def test_and_and_or_commute_and_associate(a, b, c):
    for left, right in [
        (a & b, b & a),
        (a | b, b | a),
        ((a & b) & c, a & (b & c)),
        ((a | b) | c, a | (b | c)),
        (a & (b | c), (b | c) & a),
    ]:
        np.testing.assert_allclose(wanted(left), wanted(right), atol=1e-9)


@seeded
@given(planes(), planes())
def test_masks_are_boolean(a, b):
    assert ((~~a).values == 1 - (~a).values).all()
    assert not (a & ~a).peaks() and (a & ~~a).peaks()
    assert ((~(~~a | ~~b)).values == (~a).values * (~b).values).all()


@pytest.mark.parametrize("name", ["plane.ft2", "plane.ucsf"])
def test_a_saved_plane_reads_back(tmp_path, name):
    plane(A, B).save(tmp_path / name)
    spectrum = read_spectrum(tmp_path / name)
    assert places(Plane(spectrum.read(), spectrum.axes, 1.0)) == near(A, B)


def test_a_plane_draws_itself_with_ppm_falling_to_the_right(tmp_path):
    plane(A).save(tmp_path / "plane.svg", over=plane(A, B))
    assert "<svg" in (tmp_path / "plane.svg").read_text()
    assert plane(A)._repr_png_().startswith(b"\x89PNG")
    ax = plane(A, B).plot()
    assert ax.xaxis_inverted() and ax.yaxis_inverted()
