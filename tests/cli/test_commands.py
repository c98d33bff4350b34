import csv
import hashlib
import os
import shutil
import subprocess
import sys

import pytest
from planeops.cli.assign import summary
from planted_spectra import LETTERS, SHIFTS, amide, amides, is_at

import planeops
from planeops import Root
from planeops.project.inventory import find
from planeops.spectra.formats import read_spectrum


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def root(row, suffix=""):
    h, n = row[f"H{suffix}"], row[f"N{suffix}"]
    return Root(float(h), float(n)) if h else None


def digests(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.iterdir()}


def test_assign_writes_its_files_and_leaves_the_input_alone(run, folder, tmp_path):
    before = digests(folder)
    status, out, err = run("assign", folder, "-o", tmp_path, "--why", 8)
    assert status == 0 and digests(folder) == before
    assert "27 of 27 amides" in out and "(simulated spectra)" in out and "Mapping" in err
    table = rows(tmp_path / "assignments.csv")
    assert list(table[0])[:8] == ["residue", "aa", "H", "N", "CA", "CB", "C", "probability"]
    assert "".join(row["aa"] for row in table) == LETTERS
    assert [n for n, row in enumerate(table, 1) if is_at(root(row), n)] == amides()
    stored = planeops.read_shifts(tmp_path / "shifts.nef")
    assert stored.ppm[8, "CB"] == pytest.approx(SHIFTS.ppm[8, "CB"], abs=0.1)
    assert "L8" in (tmp_path / "report.html").read_text("utf-8")
    assert "D7CA-L8N-L8H" in (tmp_path / "sparky" / "cbcaconh.list").read_text()


def test_links_writes_each_roots_candidates(run, folder, tmp_path):
    assert run("links", folder, "-o", tmp_path)[0] == 0
    (row,) = (row for row in rows(tmp_path / "links.csv") if is_at(root(row), 8))
    assert is_at(root(row, "_before"), 7) and float(row["probability"]) > 0.9


def test_the_summary_names_a_residue_with_two_minor_forms_once(result, tmp_path, monkeypatch):
    forms = [planeops.MinorForm(planeops.Root(8.0, 120.0), n, 0.1) for n in (5, 5, 9)]
    monkeypatch.setattr(planeops.Result, "minor_forms", forms)
    assert "Y5 (2), G9\n" in summary(result, tmp_path)


def test_walk_writes_a_row_and_a_figure_a_step(run, folder, tmp_path):
    start = "{:.2f},{:.1f}".format(*amide(16))
    status, out, _ = run("walk", folder, "--start", start, "-o", tmp_path)
    assert status == 0 and "Stopped (proline)" in out and "F14 to I16" in out
    assert [row["residue"] for row in rows(tmp_path / "walk.csv")] == ["16", "15", "14"]
    pictures = sorted(path.stem for path in tmp_path.glob("*.png"))
    assert pictures == ["step001", "step002", "step003", "strips"]
    assert "A15CA-I16N-I16H" in (tmp_path / "sparky" / "cbcaconh.list").read_text()


def test_walk_starts_from_an_anchor_or_from_all(run, folder, tmp_path):
    status, out, _ = run("walk", folder, "-o", tmp_path)
    assert status == 0 and "4 walks reach 27 of 27 amides (simulated" in out
    assert all(is_at(root(row), int(row["residue"])) for row in rows(tmp_path / "walk.csv"))
    for flags, last in ((), 29), (("--stop-at-proline",), 12):
        run(
            "walk",
            folder,
            "--start",
            "V11",
            "--toward",
            "c",
            *flags,
            "--format",
            "svg",
            "-o",
            tmp_path,
        )
        found = rows(tmp_path / "walk.csv")
        assert max(int(row["residue"]) for row in found) == last
        assert len(list(tmp_path.glob("step*.svg"))) == len(found)
    assert (
        "P13 is no anchor. The nearest" in run("walk", folder, "--start", "P13", "-o", tmp_path)[2]
    )


def test_select_writes_a_spectrum_or_a_sheet(run, folder, tmp_path):
    assert run("select", folder, "--type", "T", "-o", tmp_path / "thr.ucsf")[0] == 0
    written = read_spectrum(tmp_path / "thr.ucsf")
    peaks = planeops.Plane(written.read(), written.axes, 1.0).peaks(0.3)
    assert sorted(n for n in amides() for peak in peaks if is_at(peak, n)) == [3, 17]
    assert run("select", folder, "--type", "all", "-o", tmp_path / "all.pdf")[0] == 0
    assert (tmp_path / "all.pdf").read_bytes().startswith(b"%PDF")


def test_anchors_writes_a_table_and_a_figure(run, folder, tmp_path):
    assert run("anchors", folder, "-o", tmp_path)[0] == 0
    sure = [row for row in rows(tmp_path / "anchors.csv") if float(row["probability"] or 0) > 0.9]
    assert len(sure) > 10 and all(is_at(root(row), int(row["residue"])) for row in sure)
    assert (tmp_path / "anchors.png").exists()


def test_info_tells_the_calibration_of_a_folder(run, folder):
    status, out, _ = run("info", folder)
    assert status == 0 and "CA positive, CB negative" in out and "29 residues" in out


def test_the_demo_says_that_it_is_simulated_and_gets_it_right(run, tmp_path):
    status, out, _ = run("demo", "-o", tmp_path)
    assert status == 0 and out.startswith("The demo's spectra are simulated")
    assert "72 of those 72 amides are where they were planted" in out
    assert (tmp_path / "figures" / "hsqc.png").exists()


def test_simulate_takes_a_bare_sequence(run, tmp_path):
    (tmp_path / "peptide.txt").write_text("GSAKLTEV")
    options = "--experiments", "HSQC,HN(CO)CA", "--ucsf"
    assert run("simulate", tmp_path / "peptide.txt", "-o", tmp_path / "set", *options)[0] == 0
    assert sorted(p.stem for p in (tmp_path / "set").glob("*.ucsf")) == ["hncoca", "hsqc"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("assign --method best", "no method 'best'"),
        ("walk --start 8.1", "no position"),
        ("walk --start 6.1,131", "No backbone root"),
        ("walk --start 8.1,120 --format gif", "png, pdf or svg"),
        ("select --type Z", "cannot write that"),
    ],
)
def test_a_users_mistake_is_one_message_and_writes_nothing(
    run, folder, tmp_path, arguments, message
):
    status, out, err = run(*arguments.split(), folder, "-o", tmp_path / "out")
    assert (status, out) == (1, "") and message in err.splitlines()[-1]
    assert not (tmp_path / "out").exists()


def test_a_selection_is_never_written_over_an_input(run, folder):
    status, _, err = run("select", folder, "--type", "A", "-o", folder / "hsqc.ft2")
    assert status == 1 and "one of the input spectra" in err


def test_results_never_replace_a_users_peak_lists_nor_return_as_input(run, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "input")
    assert run("assign", copy, "-o", copy / "out")[0] == 0
    assert not any(entry.is_list for entry in find(copy).entries)
    shutil.copytree(copy / "out" / "sparky", copy / "sparky")
    status, _, err = run("assign", copy, "-o", copy)
    assert status == 1 and "would replace" in err


@pytest.mark.parametrize("command", ["assign", "links", "anchors", "walk --start 8,120"])
def test_an_hsqc_alone_says_what_to_add(run, folder, tmp_path, command):
    for name in "sequence.fasta", "hsqc.ft2":
        shutil.copy(folder / name, tmp_path)
    status, _, err = run(*command.split(), tmp_path, "-o", tmp_path / "out")
    assert status == 1 and "Add an HNCACB and a CBCA(CO)NH" in err


def test_spin_systems_beside_an_hsqc_can_be_walked_and_drawn(run, folder, tmp_path):
    for name in "sequence.fasta", "hsqc.ft2":
        shutil.copy(folder / name, tmp_path)
    sites = [(k, atom) for k in (0, -1) for atom in ("CA", "CB")]
    table = ([*amide(n), *(SHIFTS.ppm.get((n + k, a), "") for k, a in sites)] for n in amides())
    lines = ["H,N,CA,CB,CA-1,CB-1", *(",".join(map(str, row)) for row in table)]
    (tmp_path / "spin_systems.csv").write_text("\n".join(lines))
    start = "{},{}".format(*amide(16))
    assert "F14 to I16" in run("walk", tmp_path, "--start", start, "-o", tmp_path / "out")[1]
    assert run("anchors", tmp_path, "-o", tmp_path / "out")[0] == 0
    assert (tmp_path / "out" / "anchors.png").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_that_is_not_utf8_is_no_obstacle(run, folder, tmp_path):
    odd = shutil.copytree(folder, tmp_path / os.fsdecode(b"prot\xe9ine"))
    assert run("assign", odd, "-o", odd / "out")[0] == 0
    assert "prot\xe9ine" in (odd / "out/report.html").read_text(encoding="utf-8")
    hsqc = (odd / "hsqc.ft2").rename(odd / f"{odd.name}.ft2")
    assert run("plane", hsqc, "-o", odd / "hsqc.png")[0] == 0


def test_deeply_nested_saved_work_is_called_damaged(run, folder, tmp_path):
    (deep := tmp_path / "deep.json").write_text("[" * 100_000)
    code, _, err = run("assign", folder, "--session", deep, "-o", tmp_path / "out")
    assert code == 1 and "deep.json: it is damaged" in err


def test_the_assignment_is_written_and_told_before_the_report_is_made(
    run, folder, tmp_path, monkeypatch
):
    def fail(*_, **__):
        raise planeops.PlaneopsError("No report.")

    assert run("assign", folder, "-o", tmp_path)[0] == 0
    monkeypatch.setattr("planeops.figures.report.rendered", fail)
    status, said, _ = run("assign", folder, "-o", tmp_path)
    assert status == 1 and "amides assigned" in said
    assert (tmp_path / "shifts.nef").exists() and not (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("command", "needless"),
    [("links", {"numba", "pynmrstar", "scipy.optimize", "jinja2"}), ("assign", {"nmrglue"})],
)
def test_a_command_imports_no_library_that_it_does_without(folder, tmp_path, command, needless):
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    program = [sys.executable, "-c", f"{listing}; from planeops.cli.main import main; main()"]
    said = subprocess.check_output([*program, command, folder, "-o", tmp_path], text=True)
    assert "planeops.cache" in said.split()
    assert not {"matplotlib", "rich", *needless} & {*said.split()}
