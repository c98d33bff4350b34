import json

import pytest
from planted_spectra import written

import planeops
from planeops.errors import PlaneopsError
from planeops.files import write_text
from planeops.notes import noting
from planeops.project.output_folder import RECORD, Run, one_run
from planeops.project.unused import is_result

FIRST = {"assignments.csv": "1", "report.html": "1", "sparky/hnca.list": "1", "figures/a.pdf": "1"}
SECOND = {"assignments.csv": "2", "report.html": "2", "sparky/hnco.list": "2"}


def put(folder, files):
    for name, text in files.items():
        write_text(folder / name, text)


def write(folder, files, command="assign"):
    with noting(aside=True) as said, one_run(folder, command) as run:
        put(run.scratch, files)
    return " ".join(said.warnings)


def held(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_a_run_takes_the_place_of_the_last_and_of_nothing_else(tmp_path):
    own = {"notes.txt": "mine", "sparky/noesy.list": "mine"}
    put(tmp_path, own)
    assert not write(tmp_path, FIRST) + write(tmp_path, SECOND)
    assert held(tmp_path) == SECOND | own and not (tmp_path / "figures").exists()


def test_a_file_that_was_edited_or_is_not_ours_is_never_lost(tmp_path):
    write(tmp_path, FIRST)
    put(tmp_path, dict.fromkeys(["assignments.csv", "sparky/hnca.list", "sparky/hnco.list"], "x"))
    said = write(tmp_path, SECOND)
    aside = {f"planeops-replaced-1/{name}": "x" for name in ("assignments.csv", "sparky/hnco.list")}
    assert held(tmp_path) == SECOND | aside | {"sparky/hnca.list": "x"}
    assert "also holds sparky/hnca.list" in said and "planeops-replaced-1" in said
    assert all(is_result(tmp_path / name) for name in aside)


def test_the_results_of_a_release_without_a_record_are_kept_and_named(tmp_path):
    put(tmp_path, FIRST)
    assert "also holds sparky/hnca.list" in write(tmp_path, SECOND)
    assert list(held(tmp_path).values()).count("1") == len(FIRST)


def test_a_run_that_fails_or_is_killed_leaves_the_last_one_whole(tmp_path):
    write(tmp_path, FIRST)
    with pytest.raises(KeyboardInterrupt), one_run(tmp_path, "assign") as run:
        put(run.scratch, SECOND)
        raise KeyboardInterrupt
    assert held(tmp_path) == FIRST
    killed = Run(tmp_path, "assign", replacing=True)
    put(killed.scratch, {"sparky/other.list": "3"})
    assert {n: text for n, text in held(tmp_path).items() if n[0] != "."} == FIRST
    write(tmp_path, SECOND)
    assert held(tmp_path) == SECOND
    with pytest.raises(PlaneopsError, match="Another run"):
        killed.publish()


def test_another_commands_files_stay(tmp_path):
    write(tmp_path, FIRST)
    assert not write(tmp_path, {"links.csv": "2"}, "links")
    assert "report.html of `planeops assign`" in write(tmp_path, {"report.html": "2"}, "validate")
    assert held(tmp_path) == FIRST | {"links.csv": "2", "report.html": "2"}


@pytest.mark.parametrize("damage", ["outside", "{", "[" * 100_000])
def test_a_damaged_record_removes_nothing(tmp_path, damage):
    write(out := tmp_path / "out", {"a.txt": "1"})
    put(tmp_path, {"a.txt": "1"})
    record = json.loads((out / RECORD).read_text())
    record["files"] = {"../a.txt": record["files"]["a.txt"]}
    (out / RECORD).write_text(json.dumps(record) if damage == "outside" else damage)
    write(out, {"b.txt": "2"})
    assert held(tmp_path) == {"a.txt": "1", "out/a.txt": "1", "out/b.txt": "2"}


def test_a_second_assignment_leaves_no_list_of_the_first(result, tmp_path):
    result.save_all(out := tmp_path / "out")
    assert (out / "sparky/hnco.list").exists()
    fewer = written(tmp_path / "in", experiments=["hsqc", "hncacb", "cbcaconh"])
    planeops.assign(planeops.load(fewer)).save_all(out)
    lists = {path.stem for path in (out / "sparky").iterdir()}
    assert lists == {"resonances", "hsqc", "hncacb", "cbcaconh"}
