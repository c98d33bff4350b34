import numpy as np
import pytest
from planted_planes import POINTS, C, H, N, amides, points

import planeops
from planeops import Plane, PlaneopsError

AREA = POINTS * np.sqrt(np.pi / np.log(16))  # of a planted line of height 1, in points


def plane(peaks):
    return planeops.from_array(points((N, H), peaks), (N, H))


def test_each_peak_is_a_region_with_its_centre_volume_and_extent():
    planted = amides(20)
    planted[:, 2] = np.geomspace(2000, 100, 20)
    found = plane(planted).regions()
    table = found.to_pandas()
    assert len(found) == 20
    table = table.sort_values("volume", ascending=False)
    assert table[["N", "H"]].to_numpy() / (10, 1) == pytest.approx(
        planted[:, :2] / (10, 1), abs=0.003
    )
    assert table.volume.tolist() == pytest.approx(planted[:, 2] * AREA**2, rel=0.04)
    assert ((table.H_low < table.H - 0.03) & (table.H_high < table.H + 0.12)).all()
    assert ((table.N_high > table.N + 0.45) & (table.N_low > table.N - 1.8)).all()


def test_touching_peaks_are_parted_at_their_valley_and_noise_parts_none():
    found = plane([(120, 8.0, 200), (120, 8.1, 100)]).regions()
    assert [region.centre["H"] for region in found] == pytest.approx([8.0, 8.1], abs=0.004)
    assert found[0].volume / found[1].volume == pytest.approx(2, rel=0.05)
    broad = [(120 + n, 8 + h, 5) for n in np.arange(-1, 1, 0.3) for h in np.arange(-0.1, 0.1, 0.02)]
    assert len(plane(broad).regions()) == 1
    assert not plane([]).regions()


def test_masks_combine_with_planes():
    spectrum = plane([(120, 8.0, 200), (112, 7.5, 100), (125, 9.0, -80)])
    found = spectrum.regions()
    assert [np.sign(region.volume) for region in found] == [1, 1, -1]
    inside = found[1].mask()
    assert (spectrum.values * inside.values).sum() == pytest.approx(found[1].volume)
    assert [round(peak.N) for peak in (spectrum & inside).peaks()] == [112]
    assert [round(peak.N) for peak in (spectrum & ~found[1:].mask()).peaks()] == [120]
    assert np.array_equal((found[0].mask() | found[1:].mask()).values, found.labels() > 0)
    assert spectrum.region(**found[0].extent).values.max() == found[0].height


def test_a_threshold_is_the_edge_of_the_regions():
    spectrum = plane([(120, 8.0, 200), (112, 7.5, 60)])
    [region] = spectrum.regions(0.5)
    assert len(region.points) == (spectrum.values > region.height / 2).sum()
    with pytest.raises(PlaneopsError, match="share of the top"):
        spectrum.regions(5)


def test_a_plane_without_noise_has_regions_too():
    values = np.zeros((N.size, H.size))
    values[3:6, 4:8], values[0, 0] = 1, 2
    assert [region.volume for region in Plane(values, (N, H), 0.0).regions()] == [2, 12]


def test_fitted_peaks_have_volumes_even_where_they_overlap():
    planted = np.vstack([amides(30, height=200), amides(30)[0] + (0, 0.05, 40)])
    volumes = sorted(peak.volume for peak in plane(planted).peaks())
    assert volumes == pytest.approx(np.sort(planted[:, 2]) * AREA**2, rel=0.08)


def test_a_cubes_peaks_have_volumes():
    planted = [(20 + 3.5 * k, *row) for k, row in enumerate(amides(12, height=100))]
    table = planeops.from_array(points((C, N, H), planted), (C, N, H)).peaks().to_pandas()
    assert table.volume.tolist() == pytest.approx([100 * AREA**3] * 12, rel=0.08)
