"""`planeops series`, and the files that it reads and writes."""

import csv
import json
import shutil

import pytest
from planted_series import (
    DELAYS,
    FREE,
    KD,
    LIGAND,
    NUMBERS,
    RATES,
    SHIFTS,
    decays,
    fast,
    known,
    listed,
    row,
    saved,
)

import planeops
from planeops import PlaneopsError
from planeops.exchange.delays import read_delays
from planeops.exchange.hsqc_lists import read_known

TOTALS = "--protein", 100, "--ligand", ",".join(map(str, LIGAND))
VERSION_1 = """{"format": "planeops series", "version": 1, "files": ["../0.csv", "../5.csv"],
"shifts": "../known.csv", "protein": [], "ligand": [], "staying": false, "corrections": [
{"residue": 30, "file": "../5.csv", "plane": null, "position": [11.5, 135.0]},
{"residue": 31, "file": "../5.csv", "plane": null, "position": null},
{"residue": 32, "file": "../gone.csv", "plane": null, "position": [8.0, 120.0]}]}"""


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    known(tmp_path / "known.csv")
    return [listed(fast(k), tmp_path / f"{k}.csv").name for k in range(len(LIGAND))]


def test_a_titration_gives_tracks_a_kd_colours_and_a_report(run, lists, tmp_path):
    status, out, _ = run("series", *lists, "--shifts", "known.csv", *TOTALS, "-o", "out")
    assert status == 0 and "moved most  G20" in out
    rows = table(tmp_path / "out" / "series.csv")
    assert list(rows[0]) == ["residue", "index", "H", "N", "height", "probability"]
    (last,) = (r for r in rows if (r["residue"], r["index"]) == ("21", "5"))
    assert (float(last["H"]), float(last["N"])) == pytest.approx(fast(5)[row(21)], abs=0.001)
    fit = json.loads((tmp_path / "out" / "fit.json").read_text())
    assert fit["kd"] == pytest.approx(KD, rel=0.05) and fit["kd_above"] < KD < fit["kd_below"]
    assert "color 0xd63000, polymer and resi 20\n" in (tmp_path / "out/colouring.pml").read_text()
    assert "color protein & :20 #d63000\n" in (tmp_path / "out/colouring.cxc").read_text()
    report = (tmp_path / "out" / "report.html").read_text()
    assert all(f'id="{name}"' in report for name in ("profiles", "binding", "overlay"))
    assert run("series", *lists, "--shifts", "known.csv", "-o", "out")[0] == 0
    assert not (tmp_path / "out" / "fit.json").exists()


def test_a_relaxation_series_gives_heights_rates_and_ratios(run, tmp_path):
    (tmp_path / "vdlist").write_text("".join(f"{1000 * delay:g}m\n" for delay in DELAYS))
    options = "--shifts", known(tmp_path / "known.csv"), "--delays", tmp_path / "vdlist"
    out = tmp_path / "out"
    assert run("series", *saved(decays(), tmp_path), *options, "--ratio", "1/0", "-o", out)[0] == 0
    rates, ratios, heights = (
        table(out / f"{x}.csv")[row(10)] for x in ("rates", "ratios", "heights")
    )
    assert float(rates["rate"]) == pytest.approx(RATES[row(10)], abs=3 * float(rates["rate_sd"]))
    ratio = float(heights["height_1"]) / float(heights["height_0"])
    assert float(ratios["ratio"]) == pytest.approx(ratio, rel=1e-4)
    assert len(table(out / "series.csv")) == len(NUMBERS) * len(DELAYS)


def test_corrections_of_version_1_apply_and_none_is_lost(run, lists, tmp_path):
    (tmp_path / "out").mkdir()
    (stored := tmp_path / "out" / "planeops-series.json").write_text(VERSION_1)
    said = run("series", *lists, "--shifts", "known.csv", "-o", "out")[2]
    last = {r["residue"]: r for r in table(tmp_path / "out" / "series.csv") if r["index"] == "5"}
    assert last["30"]["H"] == "11.5" and "31" not in last
    assert "30, 31 are as you corrected" in said and "32 are kept but not used" in said
    assert json.loads(stored.read_text())["corrections"] == json.loads(VERSION_1)["corrections"]


@pytest.mark.parametrize(
    ("text", "said"), [(VERSION_1[:90], "damaged"), (VERSION_1.replace(": 1,", ": 2,"), "newer")]
)
def test_a_damaged_or_newer_file_of_corrections_is_left_alone(run, lists, tmp_path, text, said):
    (stored := tmp_path / "planeops-series.json").write_text(text)
    assert said in run("series", *lists, "--shifts", "known.csv", "-o", ".")[2]
    assert stored.read_text() == text


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--protein 100 --ligand 0,25", "6 spectra, but 2 concentrations"),
        ("--ligand 0,1,2,3,4,5", "both --protein and --ligand"),
        ("--protein 100uM --ligand 0,1,2,3,4,5", "without a unit"),
        ("--delays 0.1,0.2", "6 spectra, but 2 delays"),
        ("--delays 1,2,3,4,5,soon", "give seconds"),
        ("--delays 1,2,3,4,5,6", "not in lists"),
        ("--ratio 1/9", "spectra 0 to 5, not 9"),
    ],
)
def test_odd_options_get_a_clear_message(run, lists, options, said):
    status, _, error = run("series", *lists, "--shifts", "known.csv", *options.split(), "-o", "out")
    assert status == 1 and said in error


def test_neither_an_input_nor_an_assignments_report_is_replaced(run, lists):
    shutil.copy("known.csv", "heights.csv")
    assert "would replace" in run("series", *lists, "--shifts", "heights.csv", "-o", ".")[2]
    shutil.copy("known.csv", "assignments.csv")
    assert "holds an assignment" in run("series", *lists, "--shifts", "known.csv", "-o", ".")[2]


def test_one_file_is_no_series(lists):
    with pytest.raises(PlaneopsError, match=r"two or more.*--related"):
        planeops.follow_series(lists[0], "known.csv")


def test_a_vdlist_may_have_units_and_comments(tmp_path):
    (path := tmp_path / "vdlist").write_text("0.01\n20m ; twice\n\n500u\n1.5s\n")
    assert read_delays(path) == pytest.approx([0.01, 0.02, 0.0005, 1.5])
    path.write_text("0.01\nlong\n")
    with pytest.raises(PlaneopsError, match="line 2: 'long' is no delay"):
        read_delays(path)


def test_a_labelled_sparky_list_is_an_assignment(tmp_path):
    label = SHIFTS.sequence.label
    lines = [f"{label(k)}N-H {n:.3f} {h:.3f}" for k, (h, n) in zip(NUMBERS, FREE, strict=True)]
    others = ["?-? 112.1 7.4", "N12ND2-HD21 112.9 6.9"]
    (path := tmp_path / "hsqc.list").write_text(
        "\n".join(["Assignment w1 w2", "", *lines, *others])
    )
    shifts = read_known(path)
    assert shifts.sequence.label(12) == label(12)
    assert shifts.array("HN") == pytest.approx(FREE, abs=0.001)


@pytest.mark.parametrize("comma", ",;\t")
def test_our_own_doubtful_guesses_are_not_taken_as_known(tmp_path, comma):
    (path := tmp_path / "assignments.csv").write_text(
        "residue,aa,H,N,probability\n2,S,8.1,115.0,0.99\n3,T,8.3,118.0,0.4\n".replace(",", comma)
    )
    with pytest.warns(UserWarning, match="below 0.9 are not used: 3"):
        assert set(read_known(path).ppm) == {(2, "H"), (2, "N")}
