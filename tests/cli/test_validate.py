import csv

import pytest
from planeops.cli.main import app
from planted_shifts import LETTERS, changed, moved, simulated
from typer.testing import CliRunner

from planeops.errors import PlaneopsError
from planeops.exchange.shift_lists import write_shifts
from planeops.simulation import simulate

TRUE = simulated(LETTERS[:30], first=235)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def statuses(folder):
    with (folder / "validation.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header[:4] == ["residue", "aa", "status", "reason"]
    return {int(row[0]): row[2] for row in rows if row[2] != "consistent"}


def test_validate_writes_its_table_report_and_figures(tmp_path):
    write_shifts(moved(TRUE, {237: 242, 242: 237}), tmp_path / "a.nef")
    assert "T237" in run("validate", tmp_path / "a.nef", "-o", tmp_path, "--figures")
    assert statuses(tmp_path) == {237: "misassigned", 242: "misassigned"}
    assert (tmp_path / "report.html").is_file()
    for suffix, start in {"pdf": b"%PDF", "svg": b"<?xml", "png": b"\x89PNG"}.items():
        for name in ("hsqc", "connectivity", "secondary-shifts"):
            assert (tmp_path / f"figures/{name}.{suffix}").read_bytes().startswith(start)


def test_validate_looks_in_the_spectra(tmp_path):
    folder = simulate(TRUE, tmp_path / "in", experiments=["hsqc", "hnco"])
    write_shifts(changed(TRUE, {(244, "C"): TRUE.ppm[244, "C"] - 2}), tmp_path / "a.csv")
    printed = run("validate", tmp_path / "a.csv", "--spectra", folder, "-o", tmp_path)
    assert "no signal at C" in printed
    assert statuses(tmp_path) == {244: "suspicious"}
    assert "data are simulated" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_misspelt_threshold_is_answered_with_the_options(tmp_path):
    with pytest.raises(PlaneopsError, match=r"shfit=1 .*shift=0\.001"):
        run("validate", "a.nef", "-o", tmp_path, "--threshold", "shfit=1")


def test_compare_names_a_swap_across_formats(tmp_path):
    write_shifts(TRUE, tmp_path / "a.str")
    write_shifts(moved(TRUE, {237: 242, 242: 237}), tmp_path / "b.prot")
    assert "Swapped: T237 and L242" in run("compare", tmp_path / "a.str", tmp_path / "b.prot")


def test_compare_writes_every_shift_of_both_lists(tmp_path):
    other = changed(TRUE, {(244, "C"): TRUE.ppm[244, "C"] - 2}).only(TRUE.sequence.numbers[:-1])
    write_shifts(TRUE, a := tmp_path / "a.nef")
    write_shifts(other, b := tmp_path / "b.csv")
    run("compare", a, b, "-o", tmp_path / "table.csv")
    with (tmp_path / "table.csv").open() as file:
        rows = {(int(row["residue"]), row["atom"]): row for row in csv.DictReader(file)}
    assert [key for key, row in rows.items() if row["status"] == "differs"] == [(244, "C")]
    assert float(rows[244, "C"]["B-A"]) == pytest.approx(-2)
    last = rows[TRUE.sequence.numbers[-1], "CA"]
    assert (last["status"], last["B"], rows[244, "CA"]["status"]) == ("only in A", "", "agrees")
    with pytest.raises(PlaneopsError, match="one of the inputs"):
        run("compare", a, b, "-o", b)
