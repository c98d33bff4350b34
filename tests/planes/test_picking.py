import numpy as np
import pytest
from planted_planes import POINTS, C, H, N, amides, points, saved
from planted_spectra import RECORDED, needs_recorded

import planeops
from planeops import Plane, PlaneopsError


def plane(peaks, scale=1.0):
    return Plane(scale * points((N, H), peaks), (N, H), scale, linear=True)


def gaps(found, planted):
    """For each planted row of N and H, the ppm to the nearest peak; and that peak."""
    between = np.array([(peak.N, peak.H) for peak in found]) - np.array(planted)[:, None, :2]
    nearest = np.linalg.norm(between / (10, 1), axis=2).argmin(axis=1)
    return between[np.arange(len(nearest)), nearest], [found[k] for k in nearest]


def test_heights_widths_and_errors_are_in_the_spectrums_own_units():
    planted = amides(40)
    planted[:, 2] = np.geomspace(15, 300, 40)
    found = plane(planted, scale=1e5).peaks()
    errors, nearest = gaps(found, planted)
    assert len(found) == 40
    heights = np.array([(peak.height, peak.height_sd) for peak in nearest]) / 1e5
    assert 0.5 < np.sqrt(np.mean(((heights[:, 0] - planted[:, 2]) / heights[:, 1]) ** 2)) < 2
    sd = np.array([(peak.sd["N"], peak.sd["H"]) for peak in nearest])
    assert 0.5 < np.sqrt(np.mean((errors / sd) ** 2)) < 1.5
    widths = found.to_pandas()[["width_N", "width_H"]].median()
    assert widths.tolist() == pytest.approx([POINTS * 0.3, POINTS * 0.02], rel=0.05)


def test_a_cubes_heights_and_widths_are_those_of_the_file_and_not_of_the_sharpened_copy(folder):
    hnco = planeops.open(folder / "hnco.ft3")
    found = hnco.peaks()
    for peak in found[:5]:
        axes = dict(zip(hnco.names, hnco.axes, strict=True))
        point = {name: axis.ppm[round(axis.index(peak.ppm[name]))] for name, axis in axes.items()}
        gaps = [(point[name] - peak.ppm[name]) / peak.widths[name] for name in axes]
        expected = peak.height * 0.5 ** (4 * np.square(gaps).sum())
        assert hnco.value(**point) * hnco.noise == pytest.approx(expected, rel=0.08)
    trace, step = hnco.trace(found[0].H, found[0].N), abs(hnco.axes[2].step_ppm)
    assert found[0].widths["C"] == pytest.approx((trace > trace.max() / 2).sum() * step, abs=step)


def test_a_shoulder_that_is_no_maximum_is_parted():
    planted = np.vstack([amides(30), amides(30)[0] + (0, 0.05, -25)])
    spectrum = plane(planted)
    assert len(spectrum.peaks(fit=False)) == 30 and len(spectrum.peaks()) == 31
    assert (np.abs(gaps(spectrum.peaks(), planted)[0]) < (0.06, 0.006)).all()


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_plane_of_few_peaks_or_none_gives_those(count):
    assert len(plane(amides(count, height=25)).peaks()) == count


def test_a_cube_of_noise_has_no_peaks(tmp_path):
    assert not planeops.open(saved(tmp_path / "a.ft3", (C, N, H), [])).peaks().with_aside()


def test_a_raised_baseline_adds_no_peaks_and_no_height():
    found = (plane(amides(10)) + 20).peaks()
    assert [peak.height for peak in found] == pytest.approx([60] * 10, rel=0.05)


def test_a_small_region_gives_the_peaks_in_it():
    planted = amides(96)
    inside = (np.abs(planted[:, :2] - (117.5, 7.99)) < (6, 0.58)).all(axis=1)
    found = plane(planted).region(N=(111.5, 123.5), H=(7.41, 8.57)).peaks()
    assert len(found) == inside.sum() == 16


def test_a_threshold_is_a_share_of_the_highest():
    assert len(plane([(110, 8, 100), (120, 9, 40), (125, 7, 20)]).peaks(0.3)) == 2


def test_a_plane_too_small_to_fit_says_so():
    with pytest.raises(PlaneopsError, match="fit=False"):
        plane(amides(3)).region(H=(8, 8.1)).peaks()


def test_faint_peaks_of_a_cube_are_set_aside_but_not_sequential_ones(tmp_path):
    strong, faint = np.split(amides(36, height=200), [28])
    planted = [(60 - k, *row) for k, row in enumerate(strong)]
    planted += [(20 + k, n, h, 25) for k, (n, h, _) in enumerate(strong[:5])]
    planted += [(25 + k, n, h, 25) for k, (n, h, _) in enumerate(faint)]
    found = planeops.open(saved(tmp_path / "a.ft3", (C, N, H), planted)).peaks()
    assert (len(found), len(found.aside), len(found.with_aside())) == (33, 8, 41)
    assert len(found[:3].to_pandas()) == 3
    assert "8 more set aside" in repr(found) and "weaker" in found.aside[0].doubt


@needs_recorded
@pytest.mark.parametrize(("path", "count"), [("isdc_hnco", 130), ("ubiquitin_hnco", 72)])
def test_a_recorded_hnco_gives_about_its_true_peaks(path, count):
    found = planeops.open(RECORDED / path).peaks()
    assert abs(len(found) - count) <= count / 10 and min(peak.height for peak in found) > 0


@needs_recorded
def test_a_recorded_hsqc_gives_its_owners_peaks_and_none_of_their_wiggles():
    folder = RECORDED / "proteinl_pseudo3d"
    owners = np.loadtxt(folder / "peaks.sparky", skiprows=2, usecols=(1, 2))
    hsqc = planeops.open(folder / "test1.ft2")[0]
    found = hsqc.peaks()
    assert (np.abs(gaps(found, owners)[0]) < (0.1, 0.01)).all()
    # The sample has minor forms too, of a few per cent. Wiggles would lie in line with every peak.
    apart = np.abs(np.array([(p.N, p.H) for p in found])[:, None] - owners) / (0.25, 0.019)
    in_line = (apart.min(axis=2) < 0.25) & (apart.max(axis=2) > 1) & (apart.max(axis=2) < 6)
    assert in_line[(apart.max(axis=2) > 0.5).all(axis=1)].any(axis=1).sum() < len(owners) / 4
    assert len(hsqc.peaks(0.1)) < 1.3 * len(owners) and len(found) < 3 * len(owners)
    assert len(hsqc.peaks(fit=False)) > 10 * len(owners)
    near = (np.abs(gaps(found[: len(owners)], [(p.N, p.H) for p in found])[0]) < (1, 0.06)).all(1)
    assert all(peak.height > 0 for peak, close in zip(found, near, strict=True) if close)


@needs_recorded
def test_shoulders_of_a_recorded_hsqc_are_parted():
    hsqc = planeops.open(RECORDED / "polbeta_hsqc" / "nhsqc.ucsf")
    strong = [(peak.N, peak.H) for peak in hsqc.peaks(0.15)]
    assert (np.abs(gaps(hsqc.peaks(fit=False), strong)[0]) > (0.1, 0.015)).any(axis=1).sum() >= 4
