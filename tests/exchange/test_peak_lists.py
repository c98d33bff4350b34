from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from list_samples import HEIGHTS, PPM, listed
from list_samples import PEAK_LISTS as LISTS
from typed_files import TABLE_FORMS

from planeops.errors import PlaneopsError
from planeops.exchange import nef
from planeops.exchange.peak_lists import read_list
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.notes import Said, noting
from planeops.project.inventory import find
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList

ORIGINALS = Path(__file__).parents[3] / "shared" / "data" / "peaks" / "originals"
needs_originals = pytest.mark.skipif(
    not ORIGINALS.is_dir(), reason="the real peak lists in ../shared are not here"
)


def project(**lists):
    """NEF with a list of (position, height) under each name."""
    made = [
        PeakList(name, ("1H",) * len(rows[0][0]), tuple(AssignedPeak(p, (), h) for p, h in rows))
        for name, rows in lists.items()
    ]
    return nef.render(ShiftList(Sequence("AG"), {(1, "CA"): 52.0}), made)


ROWS = list(zip(PPM, HEIGHTS, strict=True))


@pytest.fixture
def read(tmp_path):
    def read(content, experiment="hncacb", **settings):
        path = tmp_path / "list.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_list(path, experiment, **settings)[0]

    return read


@pytest.fixture
def folder(tmp_path):
    def folder(files):
        for name, text in ({"sequence.fasta": "MKGAL"} | files).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return {entry.named: entry.content for entry in find(tmp_path).entries if entry.named}

    return folder


def table(ppm):
    return "w1,w2,w3\n" + "".join(",".join(f"{x:.3f}" for x in row) + "\n" for row in ppm)


def assert_planted(peaks):
    assert peaks.ppm.tolist() == PPM
    assert peaks.height / peaks.height[0] == pytest.approx(HEIGHTS)


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_a_table_reads_however_it_was_saved(read, form):
    assert_planted(read(TABLE_FORMS[form](LISTS["csv"])))


@pytest.mark.parametrize("row", ["{} {} {}", "{},{},{}", "?-?-? {2} {0} {1}", "7;{};{};{}"])
def test_a_list_needs_neither_header_nor_heights(read, row):
    peaks = read("\n".join(row.format(*peak) for peak in PPM))
    assert peaks.ppm.tolist() == PPM
    assert np.isnan(peaks.height).all()


@pytest.mark.parametrize("experiment", ["hnn", "noesy", "hncaha"])
def test_the_amides_own_column_is_found_in_any_order(read, experiment):
    rng = np.random.default_rng(0)
    h, n, ha = rng.uniform((7, 105, 3.5), (9.5, 130, 5), (30, 3)).T
    third = {"hnn": n, "noesy": h, "hncaha": ha}[experiment]
    ppm = np.array([(h[k], n[k], third[j]) for k in range(1, 29) for j in (k - 1, k, k + 1)])
    for order in permutations(range(3)):
        assert read(table(ppm[:, order]), experiment).ppm == pytest.approx(ppm, abs=1e-3)


def test_two_columns_that_cannot_be_told_apart_need_a_setting(read):
    text = table([(8.3, 121, 110), (7.9, 115, 124)])
    with pytest.raises(PlaneopsError, match="amide_axis to 1 or 2"):
        read(text, "hnn")
    assert read(text, "hnn", amide_axis=2).ppm[0].tolist() == [8.3, 110, 121]


@pytest.mark.parametrize(
    ("text", "experiment", "message"),
    [
        (LISTS["csv"].replace(".", ","), "hncacb", "decimal point"),
        ("H,N\n4986.1,7380.2\n", "hsqc", "not in hertz"),
        ("H,N\n", "hsqc", "0 peaks"),
        ("Remember to pick these.", "hsqc", "no peak list that planeops knows"),
    ],
)
def test_a_faulty_list_is_refused_with_its_name_and_the_cause(read, text, experiment, message):
    with pytest.raises(PlaneopsError, match=rf"list\.txt.*{message}"):
        read(text, experiment)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LISTS["csv"].replace("30.7", ""), "line 3 is not used: it lacks one of"),
        (LISTS["csv"].replace("30.7", "3o.7"), "line 3 is not used: position 3 is '3o.7'"),
        (LISTS["csv"].replace("8.31,121.4,30", "#DIV/0!,121.4,30"), "line 3 .*'#DIV/0!'"),
        (LISTS["xeasy"].replace("30.700 1 U", "30.700"), "line 7 is not used: it is not an XEASY"),
    ],
)
def test_a_stray_row_costs_itself_and_a_warning(read, text, message):
    with pytest.warns(UserWarning, match=rf"list\.txt.*{message}"):
        assert read(text).ppm.tolist() == PPM[::2]


@pytest.mark.parametrize(
    "header",
    [
        "1H (ppm),15N (ppm),13C (ppm),Height (a.u.)",
        "\u03b4H,\u03b4N,\u03b4C,Peak intensity [arb. units]",
        "HN,NH,C\u03b1/C\u03b2,Normalized height",
        "\u03c91,\u03c92,\u03c93,Vol.",
        "ppm1,ppm2,ppm3,peak_int",
        "dim1,dim2,dim3,S/N",
        "Proton,Nitrogen,Cab_ppm,HEIGHT_1",
    ],
)
def test_titles_are_understood_by_their_parts(read, header):
    with noting(aside=True) as said:
        assert_planted(read(listed(header, "{h},{n},{c},{z}")))
    assert said == Said()


def test_a_title_that_is_not_understood_is_warned_of_if_it_may_matter(read):
    with pytest.warns(UserWarning, match="'Kohlenstoff' is taken for the third position"):
        assert_planted(read(listed("H,N,Kohlenstoff,height", "{h},{n},{c},{z}")))
    with pytest.warns(UserWarning, match="'Gipfel' is not used"):
        assert np.isnan(read(listed("H,N,C,Gipfel", "{h},{n},{c},{z}")).height).all()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ccpnmr 2", "'Line Width F1 (Hz)', 'Merit' are not used"),
        ("nmrfx", "line 7 is not used: deleted"),
        ("nmrpipe", "line 7 is not used: marked as a wiggle"),
        ("nmrpipe", "its volumes are not used"),
        ("nmrstar", "without a position are not used: peak 4"),
        ("nef", "1 of its rows repeat"),
    ],
)
def test_what_is_left_out_of_a_list_is_named(read, name, words):
    with noting(aside=True) as said:
        read(LISTS[name])
    assert sum(words in note for note in said.notes) == 1 and not said.warnings


def test_a_project_may_call_an_experiment_by_its_transfers(folder):
    found = folder({"project.nef": project(**{"hbCB/haCAcoNH": ROWS, "H[N[CA]]": ROWS})})
    assert list(found) == ["hnca", "cbcaconh"]


def test_a_project_gives_the_lists_of_known_amide_experiments(folder):
    lists = {"hncacb": ROWS, "15N HSQC": [((8.3, 121.4), 1)], "13C HSQC": [((1.2, 20.0), 1)]}
    found = folder({"project.nef": project(hnha=ROWS, **lists)})
    assert list(found) == ["hsqc", "hncacb"]
    assert_planted(found["hncacb"])


def test_of_two_lists_of_one_experiment_the_settings_choose(folder):
    files = {"project.nef": project(hncacb_old=ROWS[:1], hncacb_new=ROWS)}
    with pytest.raises(PlaneopsError, match=r"list_name.*hncacb_old, hncacb_new"):
        folder(files)
    files["planeops.toml"] = "[spectra.hncacb]\nlist_name = 'hncacb_new'"
    assert_planted(folder(files)["hncacb"])


def test_lists_of_earlier_results_do_not_compete(folder):
    assert_planted(folder({"hncacb.csv": LISTS["csv"], "out/hncacb.list": "?"})["hncacb"])


@needs_originals
@pytest.mark.parametrize(
    ("name", "experiment", "count", "first"),
    [
        ("p3a/hncacb_sparky.txt", "hncacb", 296, (7.97, 125.835, 60.638)),
        ("p3a/hncacb_Xeasy.txt", "hncacb", 296, (7.97, 125.835, 60.638)),
        ("p3a/hncacb.txt", "hncacb", 296, (7.97, 125.835, 60.638)),
        ("p3a/hsqc_sparky.txt", "hsqc", 103, (9.115, 129.471, 0)),
        ("p3a/nmrpipe_peaks.tab", "hsqc", 73, (7.046, 128.988, 0)),
        ("clamp/G_ML_HNCACB.list", "hncacb", 743, (8.077, 119.95, 57.255)),
        ("clamp/G_ML_Nhsqc.list", "hsqc", 217, (8.076, 119.954, 0)),
        ("flya30/HNCO.peaks", "hnco", 28, (9.402, 129.583, 174.02)),
        ("flya30/CBCAcoNH.peaks", "cbcaconh", 51, (9.411, 129.659, 60.628)),
        ("flya30/CBCANH.peaks", "hncacb", 94, (9.409, 129.66, 60.729)),
        ("flya30/N15HSQC.peaks", "hsqc", 36, (10.118, 129.786, 0)),
        ("xpk_sample/4peaks.xpk", "noesy", 3, (10.405, 132.49, 8.796)),
    ],
)
def test_real_lists_are_read(name, experiment, count, first):
    peaks, _ = read_list(ORIGINALS / name, experiment)
    assert len(peaks) == count
    assert peaks.ppm[0] == pytest.approx(first, abs=1e-3)


@needs_originals
def test_a_deposited_entry_gives_all_its_lists(folder):
    found = folder({"19105.txt": (ORIGINALS / "dcl1/19105.txt").read_text(encoding="utf-8")})
    counts = {"hsqc": 74, "hnco": 74, "hncaco": 147, "hncacb": 273, "hncocacb": 142}
    assert {name: len(peaks) for name, peaks in found.items()} == counts
