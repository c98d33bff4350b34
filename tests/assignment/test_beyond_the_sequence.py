"""An HSQC of another day, amides of no residue, and what to record next."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from planted_shifts import changed
from planted_spectra import SHIFTS, amide, amides, is_at, judged, written
from planted_systems import LETTERS, planted, shifts_of

import planeops
from planeops import Root
from planeops.assignment.diagnosis.advice import advice
from planeops.assignment.diagnosis.strays import strays
from planeops.mapping.mapper import map_systems
from planeops.mapping.model.scores import BLANK, score
from planeops.protein.coil import STANDARD
from planeops.protein.expected import draw_shifts
from planeops.simulation.systems import spin_systems
from planeops.spectra.experiments import CATALOGUE

MOVES = {5: (0.05, -0.4), 9: (-0.06, 0.3), 17: (0.0, 0.6), 20: (0.04, 0.0)}


def unfolded(letters, residues):
    rng = np.random.default_rng(2)
    systems = spin_systems(draw_shifts(planeops.Sequence(letters), rng, disordered=True), rng)
    return [systems[n] for n in residues]


def test_amides_that_moved_in_the_hsqc_are_given_where_it_has_them(tmp_path):
    ppm = {
        (n, atom): SHIFTS.ppm[n, atom] + gap
        for n, move in MOVES.items()
        for atom, gap in zip("HN", move, strict=True)
    }
    later = replace(SHIFTS, ppm=SHIFTS.ppm | ppm)
    folder = written(tmp_path / "input")
    shutil.copy(written(tmp_path / "later", later, experiments=["hsqc"]) / "hsqc.ft2", folder)
    result = planeops.assign(planeops.load(folder))
    assert judged(result) == (amides(), [])  # the roots stay on the 3D spectra
    for n in amides():
        assert amide(n, result.shifts()) == pytest.approx(amide(n, later), abs=0.05)
        assert ("in the 3D spectra" in result.residues[n].remark) == (n in MOVES)
    assert "4 amides lie elsewhere in the HSQC" in result.warnings[0]


def test_a_glycine_aliased_in_a_table_gets_a_remark(tmp_path):
    glycine = LETTERS.index("G") + 1
    shifts = shifts_of()
    aliased = changed(shifts, {(glycine, "N"): shifts.ppm[glycine, "N"] + 24})
    rows = [
        [s.H, s.N, *(side[a].ppm if a in side else "" for side in sides for a in ("CA", "CB"))]
        for s in spin_systems(aliased, np.random.default_rng(0)).values()
        for sides in [(s.hypotheses[0].own, s.hypotheses[0].before)]
    ]
    lines = ["H,N,CA,CB,CA-1,CB-1", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "spin_systems.csv").write_text("\n".join(lines))
    (tmp_path / "sequence.fasta").write_text(LETTERS)
    residues = planeops.assign(planeops.load(tmp_path)).residues
    assert [n for n, each in residues.items() if "aliased" in each.remark] == [glycine]


def test_a_shed_peptide_is_named_and_fills_no_gap():
    shifts = shifts_of()
    broadened = replace(shifts, ppm={k: x for k, x in shifts.ppm.items() if not 4 < k[0] < 12})
    case = planted()
    own = tuple(spin_systems(broadened, np.random.default_rng(0)).values())
    mapped = map_systems(replace(case.evidence, systems=(*own, *unfolded(LETTERS, range(30, 37)))))
    assert (mapped.systems[4:11] == BLANK).all()
    (said,) = strays(mapped, STANDARD)
    assert "7 linked amides" in said and f"({LETTERS[29:36]})" in said


def test_weak_strays_are_linked_to_each_other_and_not_to_a_strong_amide():
    evidence = planted().evidence
    first, second = planted().answer[4:6]

    def odds(*strengths):
        systems = list(evidence.systems)
        for k, strength in zip((first, second), strengths, strict=True):
            systems[k] = replace(systems[k], strength=strength)
        return score(replace(evidence, systems=tuple(systems))).stray_links[first, second]

    assert odds(-1.0, 1.0) < odds(-1.0, -1.0) / 30


def test_the_report_lists_spin_systems_without_a_place_from_the_strongest(tmp_path):
    folder = written(tmp_path / "input", strengths={3: 0.5, 4: 2.0, 5: 1.0})
    (folder / "sequence.fasta").write_text(SHIFTS.sequence.letters[4:])
    planeops.assign(planeops.load(folder)).save_all(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    table = page.partition("Spin systems without a place")[2].partition("</table>")[0]
    listed = [Root(float(h), float(n)) for h, n in re.findall(r"<td>([\d.]+)/([\d.]+)<", table)]
    assert len(listed) == 4
    assert [n for root in listed for n in (3, 4, 5) if is_at(root, n)] == [4, 5, 3]


def test_a_tag_is_spelt_out():
    mapped = map_systems(planted(extras=unfolded("QQGAGSTAQQ", range(3, 9))).evidence)
    (said,) = strays(mapped, STANDARD)
    assert "GAGSTA, perhaps of a tag" in said


def test_a_thin_set_is_told_what_to_record_and_a_full_one_is_not():
    recorded = CATALOGUE["hnca"], CATALOGUE["hncoca"]
    thin = map_systems(planted(scatter={"CA": 0.5}, missing=0.1).evidence)
    (said,) = advice(thin, recorded, deuterated=False)
    assert "HNCACB, " in said and "HN(CA)CO and HNCO, " in said
    assert not advice(map_systems(planted().evidence), recorded, deuterated=False)
