from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from typed_files import ENCODINGS, TABLE_FORMS, refusals

from planeops.errors import PlaneopsError
from planeops.exchange import nef
from planeops.exchange.peak_lists import read_list
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.project.inventory import find
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList

ORIGINALS = Path(__file__).parents[3] / "shared" / "data" / "peaks" / "originals"
needs_originals = pytest.mark.skipif(
    not ORIGINALS.is_dir(), reason="the real peak lists in ../shared are not here"
)
PPM = [[8.31, 121.4, 56.3], [8.31, 121.4, 30.7], [7.95, 109.8, 45.2]]
HEIGHTS = [1, -0.5, 2]


def project(**lists):
    """NEF with a list of (position, height) under each name."""
    made = [
        PeakList(name, ("1H",) * len(rows[0][0]), tuple(AssignedPeak(p, (), h) for p, h in rows))
        for name, rows in lists.items()
    ]
    return nef.render(ShiftList(Sequence("AG"), {(1, "CA"): 52.0}), made)


ROWS = list(zip(PPM, HEIGHTS, strict=True))
STAR = "data_1\nsave_list\n_Spectral_peak_list.Sf_category spectral_peak_list\n{}\nsave_\n"
LISTS = {
    "csv": "H,N,C,height\n8.31,121.4,56.3,200\n8.31,121.4,30.7,-100\n7.95,109.8,45.2,400\n",
    "sparky": """\
      Assignment         w1         w2         w3        Volume   Data Height   lw1 (hz)  Note

       K12CA-N-H     56.300    121.400      8.310   9.10e+03 ga          200       80.1  sure
           ?-?-?     30.700    121.400      8.310                       -100
       G13CA-N-H     45.200    109.800      7.950   3.30e+03 bx          400             2 peaks
""",
    "xeasy": """\
# Number of dimensions 3
#INAME 1 C
#INAME 2 H
#INAME 3 N
  1 121.400  8.310 56.300 1 U  2.000e+02 0.00e+00 a 0  11 12 13
                                                       21 22 23 #VC 0.40
  2 121.400  8.310 30.700 1 U -1.000e+02 0.00e+00 a 0   0  0  0
# a remark
  5 109.800  7.950 45.200 1 U  4.000e+02 0.00e+00 a 0   0  0  0
""",
    "nmrpipe": """\
REMARK picked
VARS   INDEX X_AXIS X_PPM Y_PPM Z_PPM HEIGHT VOL TYPE ASS CLUSTID
FORMAT %5d %9.3f %8.3f %8.3f %8.3f %+e %+e %d %s %4d

 1 310.2 8.310 56.300 121.400 +2.0e+02 +7.0e+03 1 None 1
 2 310.2 8.310 30.700 121.400 -1.0e+02 -1.0e+03 1 2
 3 310.2 8.310 29.100 121.400 +1.0e+01 +1.0e+02 3 None 2
 4 402.7 7.950 45.200 109.800 +4.0e+02 +2.0e+03 1 G13 3
""",
    "nmrview": """\
label dataset sw sf
H C N
hncacb.nv
{8000.0 } {9000.0 } {2000.0 }
{600.1 } {150.9 } {60.8 }
 H.L H.P H.U C.L C.P C.U N.L N.P N.U vol int stat comment flag0
0 {12.HN 30.HN} 8.310 {} {12.CA} 56.300 {} {12.N} 121.400 {} 0.0 2.0 0 {two words} 0
1 {} 8.310 {} {} 30.700 {} {} 121.400 {} 0.0 -1.0 0 {} 0
2 {} 9.000 {} {} 20.000 {} {} 125.000 {} 0.0 1.0 -1 {} 0
3 {?} 7.950 {} {?} 45.200 {} {?} 109.800 {} 0.0 4.0 0 {} 0
""",
    "ccpnmr": "Number\t#\tPosition F1\tPosition F2\tPosition F3\tAssign F1\tHeight\n"
    + "".join(f"{k}\t{k}\t{c}\t{h}\t{n}\tNone\t{a}\n" for k, ((h, n, c), a) in enumerate(ROWS)),
    "nef": project(hncacb=[*ROWS, ROWS[0]]),
    "nmrstar": STAR.format("""\
loop_ _Peak_general_char.Peak_ID _Peak_general_char.Intensity_val
_Peak_general_char.Measurement_method
1 200 height  1 7 volume  2 -100 height  3 400 height  4 50 height
stop_
loop_ _Peak_char.Peak_ID _Peak_char.Spectral_dim_ID _Peak_char.Chem_shift_val
1 1 121.4  1 2 8.31  1 3 56.3  2 1 121.4  2 2 8.31  2 3 30.7  3 3 45.2  3 2 7.95  3 1 109.8  4 1 .
stop_"""),
    "nmrstar rows": STAR.format("""\
loop_ _Peak_row_format.Position_1 _Peak_row_format.Position_2 _Peak_row_format.Position_3
_Peak_row_format.Height
8.31 121.4 56.3 2  8.31 121.4 30.7 -1  7.95 109.8 45.2 4
stop_"""),
}
LISTS["nmrstar text"] = STAR.format(f"_Spectral_peak_list.Text_data\n;\n{LISTS['xeasy']};")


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


@pytest.mark.parametrize("name", LISTS)
def test_each_format_gives_the_same_peaks_in_any_encoding(read, name):
    for encode in str.encode, *ENCODINGS.values():
        assert_planted(read(encode(LISTS[name])))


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


@pytest.mark.parametrize("name", LISTS)
def test_a_damaged_list_is_read_or_refused_by_name(read, name):
    messages = refusals(read, LISTS[name], 60)
    assert messages and all("list.txt" in message for message in messages)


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
