import pytest

from planeops import files
from planeops.errors import PlaneopsError


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "x").write_bytes(f"25 °C{newline}µM{newline}".encode(encoding))
    assert files.read_text(tmp_path / "x") == "25 °C\nµM\n"


def test_a_stray_byte_spoils_nothing_else(tmp_path):
    (tmp_path / "x").write_bytes("protéine 25".encode() + b"\xb0")
    assert files.read_text(tmp_path / "x") == "protéine 25°"


def test_typographic_spaces_and_minus_signs_become_plain(tmp_path):
    (tmp_path / "x").write_text("a\xa0\u22121\u200b", encoding="utf-8")
    assert files.read_text(tmp_path / "x") == "a -1"


def test_what_is_not_text_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_TEXT_BYTES", 100)
    (tmp_path / "book").write_bytes(b"PK\3\4\x14\0\6\0")
    (tmp_path / "huge").write_bytes(b"a" * 101)
    causes = {"book": "not plain text", "huge": "limit", "absent": "not exist", ".": "not a file"}
    for name, cause in causes.items():
        with pytest.raises(PlaneopsError, match=cause):
            files.read_text(tmp_path / name)


def test_text_cells_cannot_run_as_formulas(tmp_path):
    rows = [["=1+1", -1.23456], ["@x", "-2"], ["-A1", None], [" +B2", float("nan")], ["A", -2]]
    rows.append(["A", "-"])
    files.write_csv(tmp_path / "x.csv", ["=a", "b"], rows)
    expected = "'=a,b\n'=1+1,-1.2346\n'@x,'-2\n'-A1,\n' +B2,\nA,-2\nA,'-\n"
    assert files.read_text(tmp_path / "x.csv") == expected


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, failure):
    def rows():
        yield [2]
        raise failure

    files.write_csv(tmp_path / "x.csv", ["a"], [[1]])
    with pytest.raises(failure):
        files.write_csv(tmp_path / "x.csv", ["a"], rows())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["a\n1\n"]


def test_a_walk_follows_links_once_and_skips_hidden_files(tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("a/x", "a/._x"):
        (tmp_path / name).touch()
    try:
        (tmp_path / "a/loop").symlink_to(tmp_path)
    except OSError:
        pytest.skip("this system allows no symbolic links")
    assert [f for _, found in files.folders_in(tmp_path) for f in found] == [tmp_path / "a/x"]
