import os
import re
import shutil
import subprocess
from dataclasses import replace
from types import SimpleNamespace

import pytest
from planted_shifts import LETTERS, moved, simulated, sources

from planeops.figures.hsqc import hsqc_figures
from planeops.figures.outlines import Style
from planeops.figures.report import write_report
from planeops.figures.strip_layout import rows_of, slots_of, strip_lines
from planeops.palette import PALE_DOUBT
from planeops.planes.drawing.placement import FONT_POINTS
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.validation import validate

MARKUP = "<script>x</script> & $y$"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    true = simulated()
    shifts = moved(replace(true, sequence=replace(true.sequence, name=MARKUP)), {3: 8, 8: 3})
    shifts = shifts.only(set(shifts.sequence.numbers) - {40, 41})
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(
        path,
        shifts,
        validate(shifts),
        probability={20: 0.99, 25: 0.6},
        remarks={25: MARKUP},
        data=SimpleNamespace(spectra=sources(true)),
        sections={MARKUP: [MARKUP, ("hnco", MARKUP)]},
        corrections=["The 15N axis was reversed."],
        warnings=[MARKUP],
        simulated=True,
    )
    return path


def test_the_page_starts_with_the_verdict_and_the_doubts_with_their_strips(report):
    top = report.read_text(encoding="utf-8").partition("<h2>HSQC")[0]
    assert "These data are simulated" in top
    assert "2 residues are probably misassigned" in top
    assert sorted(re.findall(r'aria-label="Strips around (\w+)"', top)) == ["E25", "L8", "T3"]
    assert "exchanged with those of L8" in top
    assert top.index("axis was reversed") < top.index('class="verdict"')


def test_the_verdict_and_the_list_count_the_doubtful_and_the_unassigned(report):
    top = " ".join(report.read_text(encoding="utf-8").partition("<h2>HSQC")[0].split())
    assert "1 more is doubtful" in top and "2 are unassigned" in top
    assert re.search(r"D40.K41</a></td><td><span class=\"badge unassigned", top)


def test_every_figure_marks_doubt_and_says_that_it_is_simulated(report):
    page = report.read_text(encoding="utf-8")
    figures = dict(re.findall(r'aria-label="([^"]+)">(<svg.*?</svg>)', page, re.DOTALL))
    assert all(">simulated spectra<" in figure for figure in figures.values())
    assert all(">E25?<" in figures[name] for name in ("Labelled HSQC", "Strips I16-Y31"))
    for name in "Connectivity map", "Secondary shifts and chemical shift index":
        assert PALE_DOUBT.lower() in figures[name]


def test_a_line_joins_a_residues_peak_on_its_own_strip_to_that_on_the_next():
    true = simulated()
    row, slots = rows_of(sources(true))[1], slots_of(true, {6: 0.5}, [4, 5, 6])
    ties = [tie for tie in row.ties(slots) if tie.atom == "CA"]
    assert [tie.sure for tie in ties] == [True, False, False]
    for x, slot, source in (ties[0].left, 0, row.sources[1]), (ties[0].right, 1, row.sources[0]):
        points = strip_lines(source, slots[slot].amide, Style())[0][0]
        around = points[abs(points[:, 1] - ties[0].ppm) < 0.5]
        assert int(x) == slot and around[:, 0].min() < 0 < around[:, 0].max()


def test_users_text_stays_text(report):
    page = report.read_text(encoding="utf-8")
    assert "<script>x" not in page
    assert page.count("&lt;script&gt;x&lt;/script&gt; &amp; $y$") == 8


def test_the_page_fetches_nothing(report):
    targets = re.findall(r'(?:href="|src="|url\()([^")]*)', report.read_text(encoding="utf-8"))
    assert targets
    assert all(target.startswith(("#", "data:")) for target in targets)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_click_on_a_heading_sorts_the_table(report):
    click = '<script>document.querySelectorAll("#residue-table th")[4].click()</script>'
    page = report.with_name("clicked.html")
    page.write_text(report.read_text(encoding="utf-8") + click, encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    offline += ["--disable-quic", "--no-first-run"]
    options = ["--headless", *as_root, *offline, f"--user-data-dir={page.parent / 'profile'}"]
    command = ["chromium", *options, "--dump-dom", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout.decode()
    shifts = moved(simulated(), {3: 8, 8: 3})
    *order, gap, end = map(int, re.findall(r'<tr id="r(\d+)"', shown))
    alphas = [round(shifts.ppm[n, "CA"], 2) for n in order]
    assert (len(alphas), alphas, gap, end) == (len(LETTERS) - 2, sorted(alphas), 40, 41)


def test_each_amide_of_a_crowded_hsqc_is_labelled_once():
    shifts = simulated(LETTERS * 3, disordered=True)
    figures = hsqc_figures(shifts, validate(shifts))
    labels = [t.text for each in figures.values() for t in each.texts if t.size == FONT_POINTS]
    assert list(figures) == ["hsqc", "hsqc-centre"]
    assert sorted(labels) == sorted(map(shifts.sequence.label, shifts.sequence.numbers[1:]))


def test_a_mere_guess_labels_no_peak_and_comes_last(tmp_path):
    shifts = moved(simulated(), {3: 8}).only(set(range(1, len(LETTERS) + 1)) - {40})
    write_report(tmp_path / "r.html", shifts, validate(shifts), probability={8: 0.08, 25: 0.6})
    top, _, rest = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<h2>HSQC")
    listed = re.findall(r'<a href="#r(\d+)"', top)
    assert "25" in listed and listed[-2:] == ["40", "8"]
    hsqc = rest.partition("</section>")[0]
    assert ">E25?<" in hsqc and ">L8?<" not in hsqc and "not labelled: L8." in hsqc


def test_an_empty_assignment_has_a_report_too(tmp_path):
    shifts = ShiftList(Sequence("MAG"))
    write_report(tmp_path / "report.html", shifts, validate(shifts))
    assert "0 of 2 amides" in (tmp_path / "report.html").read_text(encoding="utf-8")
