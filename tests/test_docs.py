"""The manual's examples work as they are written."""

import re
import shlex
from functools import cache
from pathlib import Path

import pytest

import planeops
from planeops.project.settings import Settings
from planeops.project.settings_file import read_settings

TOP = Path(__file__).parents[1]
FIRST = TOP / "docs" / "assign.md"  # makes the example that the others use
PAGES = [FIRST, *sorted({*TOP.glob("*.md"), *TOP.glob("d*/*.md")} - {FIRST})]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def test_the_examples_run(run, tmp_path, monkeypatch):
    once = cache(planeops.load)
    monkeypatch.setattr(planeops, "load", lambda path, **_: once(str(path)))
    monkeypatch.chdir(tmp_path)
    for page in PAGES:
        names = {}
        for language, text in blocks(page):
            if language == "python":
                exec(compile(text, page, "exec"), names)
            for program, *arguments in map(shlex.split, text.splitlines() * (language == "sh")):
                if program == "echo":
                    Path(arguments[-1]).write_text(" ".join(arguments[:-2]))
                else:
                    assert (program, run(*arguments)[0]) == ("planeops", 0), arguments
    assert planeops.read_shifts("shifts.nef").ppm[283, "H"] == pytest.approx(8.33, abs=0.01)


def test_the_settings_are_read(tmp_path):
    examples = [text for page in PAGES for language, text in blocks(page) if language == "toml"]
    assert len(examples) > 3
    for text in examples:
        (tmp_path / "planeops.toml").write_text(text)
        assert read_settings(tmp_path / "planeops.toml") != Settings()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(TOP)))
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"\W+", "-", title.lower()) for title in titles], heading
