"""Lists as laboratories leave them: typed by hand, cut from larger files, or tidied."""

import numpy as np
import pytest

from planeops.calibration.strips import Strips
from planeops.errors import PlaneopsError
from planeops.exchange.hsqc_lists import read_listed
from planeops.exchange.peak_lists import read_list
from planeops.exchange.shift_lists import read_shifts
from planeops.notes import noting
from planeops.peaks.table import CLEAR
from planeops.protein.sequence import THREE_LETTER

LETTERS = "MKGALSDE"
# No shifts for the first residue, the fifth or the last.
PPM = {
    (n, atom): round(ppm + n / 100, 2)
    for n in (2, 3, 4, 6, 7)
    for atom, ppm in {"H": 8.0, "N": 120.0, "CA": 55.0}.items()
}


def rows(form, step=0):
    return "".join(
        form.format(
            k=k, n=n + step, one=LETTERS[n - 1], three=THREE_LETTER[LETTERS[n - 1]], atom=atom, x=x
        )
        + "\n"
        for k, ((n, atom), x) in enumerate(PPM.items(), 1)
    )


@pytest.fixture
def read(tmp_path):
    def read(text, name="shifts.txt"):
        (tmp_path / name).write_text(text)
        with noting(aside=True):
            return read_shifts(tmp_path / name)

    return read


def talos(head, letters=LETTERS):
    titles = "VARS RESID RESNAME ATOMNAME SHIFT\n"
    return f"{head}DATA SEQUENCE {letters}\n{titles}{rows('{n} {one} {atom} {x}', 234)}"


@pytest.mark.parametrize("head", ["", "DATA FIRST_RESID 1\n", "DATA FIRST_RESID 236\n"])
def test_a_lists_own_sequence_is_laid_where_its_rows_fit(read, head):
    found = read(talos(head))
    assert (found.sequence.letters, found.sequence.first) == (LETTERS, 235)
    assert "taken to begin at residue 235" in found.warnings[0]
    assert not read(talos("DATA FIRST_RESID 235\n")).warnings


@pytest.mark.parametrize("letters", ["WYVTRQPNH", LETTERS * 2])
def test_a_sequence_that_fits_nowhere_or_twice_is_not_used(read, letters):
    found = read(talos("", letters))
    assert (found.sequence.letters, found.sequence.first) == ("KGAXSD", 236)
    assert "DATA SEQUENCE is not used" in found.warnings[0]


@pytest.mark.parametrize(
    ("tag", "prefix", "tags"),
    [
        ("_Mol_residue_sequence", "_", "Residue_seq_code Residue_label Atom_name Chem_shift_value"),
        ("_Entity.Polymer_seq_one_letter_code", "_Atom_chem_shift.", "Seq_ID Comp_ID Atom_ID Val"),
    ],
)
def test_the_letters_above_a_cut_loop_are_its_sequence(read, tag, prefix, tags):
    loop = "".join(f"{prefix}{each}\n" for each in tags.split())
    body = rows("{n} {three} {atom} {x}")
    found = read(f"{tag}\n;\n{LETTERS[:5]}\n{LETTERS[5:]}\n;\nloop_\n{loop}{body}stop_\n")
    assert (found.sequence.letters, found.sequence.first, found.ppm) == (LETTERS, 1, PPM)


@pytest.mark.parametrize(
    "form",
    [
        "{k} {n} {three} {atom} {atom[0]} {x} 0.02 1",
        "{k} . 1 1 {n} {n} {three} {atom} {atom[0]} 13 {x} 0.2 . 1 . . . {n} {one} {atom} . 4711 1",
        "{n} {one} {atom} {x}",
        "{three},{n},{atom},{x}",
        "{one}{n}\t{atom}\t{x}",
    ],
)
def test_rows_without_their_header_are_read_by_their_content(read, form):
    found = read(rows(form))
    assert (found.ppm, found.sequence.letters) == (PPM, "KGAXSD")
    assert "no header" in found.warnings[0]


def test_rows_whose_numbers_are_no_shifts_of_their_atoms_are_refused(read):
    with pytest.raises(PlaneopsError, match="no shift list"):
        read(rows("{n} {three} {atom} 0.5 {x}"))


@pytest.mark.parametrize(
    ("titles", "cells"),
    [("N (HN),CA", "{N} ({H}),{CA}"), ("H/N (ppm),CA", "{H} / {N},{CA}")],
)
def test_two_atoms_in_one_column_are_parted(read, titles, cells):
    body = (
        f"{LETTERS[n - 1]}{n}," + cells.format(**{a: PPM[n, a] for a in ("H", "N", "CA")})
        for n in (2, 3, 4, 6, 7)
    )
    assert read("\n".join([f"Residue,{titles}", *body])).ppm == PPM


def test_a_paper_may_put_every_proton_in_brackets(read):
    found = read('Residue,N (H),CA (HA),CB (HB)\nS2,116.1 (8.3),58.2,"63.9 (3.81, 3.92)"')
    expected = {"N": 116.1, "H": 8.3, "CA": 58.2, "CB": 63.9, "HB2": 3.81, "HB3": 3.92}
    assert found.by_residue()[2] == expected


def test_a_column_of_shifts_among_words_is_warned_of(read):
    found = read("Residue,H,N,Others\nK2,8.2,120.1,CG 24.7; CD 29.1\nG3,8.4,109.0,")
    assert "'Others' is not used" in found.warnings[0]


def test_a_row_without_a_residue_is_of_the_one_above(read):
    lines = [
        f"{n},{LETTERS[n - 1]},{atom},{x}" if atom == "H" else f",,{atom},{x}"
        for (n, atom), x in PPM.items()
    ]
    assert read("\n".join(["residue,aa,atom,shift", *lines])).ppm == PPM
    lines[3] = ",,H,8.03"  # the name is missing too: these shifts are not the residue's above
    found = read("\n".join(["residue,aa,atom,shift", *lines]))
    assert found.ppm == {key: x for key, x in PPM.items() if key[0] != 3}
    assert "line 5" in found.warnings[0]


def test_a_labelled_hsqc_list_gives_its_amides(read, tmp_path):
    text = "Assignment w1 w2\nK2N-H 120.02 8.02\n?-? 112.0 7.0\nG3N-H 120.03 8.03\n"
    found = read(text)
    assert found.ppm == {(n, a): PPM[n, a] for n in (2, 3) for a in "HN"}
    assert "1 of its peaks" in " ".join(found.notes)
    assert [peak.label for peak in read_listed(tmp_path / "shifts.txt")] == ["K2", "", "G3"]


def test_a_seq_file_may_leave_out_residues_without_shifts(read, tmp_path):
    named = (f"{THREE_LETTER[LETTERS[n - 1]]} {n}\n" for n in (1, 2, 3, 4, 6, 7))
    (tmp_path / "a.seq").write_text("".join(named))
    found = read(rows("{k} {x} 0.000 {atom} {n}"), "a.prot")
    assert (found.ppm, found.sequence.letters) == (PPM, "MKGAXSD")


PEAKS = [(8.31, 121.4, 56.3, 2e6), (7.95, 109.8, 45.2, -5e6), (8.12, 118.2, 30.7, 9e6)]


@pytest.fixture
def peaks(tmp_path):
    def peaks(header, form, listed=PEAKS):
        body = (form.format(*row, k=k) for k, row in enumerate(listed, 1))
        (tmp_path / "list").write_text("\n".join([header, *body]))
        with noting(aside=True) as said:
            return read_list(tmp_path / "list", "hncacb")[0], said

    return peaks


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Assignment\t\t\tw1\t\t\tw2\t\t\tw3\t\t\tData Height", "?-?-?\t\t{}\t\t{}\t\t{}\t\t{}"),
        ("H\t\tN\t\tC\t\theight", "{}\t{}\t{}\t{}"),
        ("peak\tH\tN\tC\theight", "{k}\t\t{}\t{}\t\t{}\t{}"),
        ("\tH\tN\t\tC\theight\tnote", "{k}\t{}\t{}\tx\t{}\t{}\t"),  # a spreadsheet's, and no such
        ("", "{k}.0000 {} {} {} {}"),
        ("", "{k:.6e} {} {} {} {}"),
        ("Peak,x(F3) [ppm],x(F2) [ppm],x(F1) [ppm],x(F1) [Hz],Intensity", "{k},{},{},{},9999,{}"),
        ("Peak,nu(F3) [ppm],nu(F2) [ppm],nu(F1) [ppm],Intensity [abs]", "{k},{},{},{},{}"),
        ("Peak,?(F3) [ppm],?(F2) [ppm],?(F1) [ppm],Intensity [abs]", "{k},{},{},{},{}"),
    ],
)
def test_a_tidied_or_retyped_peak_list_is_read(peaks, header, form):
    table, _ = peaks(header, form)
    assert table.ppm.tolist() == [list(row[:3]) for row in PEAKS]
    assert table.height / table.height[0] == pytest.approx([1, -2.5, 4.5])


def test_a_word_for_a_height_costs_the_height_and_not_the_peak(peaks):
    table, said = peaks("H,N,C,height", "{},{},{},{}", [*PEAKS, (8.5, 125.0, 61.0, "overlap")])
    assert table.ppm[3].tolist() == [8.5, 125.0, 61.0] and np.isnan(table.height[3])
    assert "'height' is taken to be empty in line 5 ('overlap'" in said.warnings[0]


@pytest.mark.parametrize("heights", [(1.0e6, 1.02e6, 0.99e6), (1, -1, 1), (1e6, -1.02e6, 0.99e6)])
def test_heights_that_are_all_alike_call_no_peak_weak_or_strong(peaks, heights):
    listed = [(*row[:3], height) for row, height in zip(PEAKS, heights, strict=True)]
    table, said = peaks("H,N,C,height", "{},{},{},{}", listed)
    assert (table.significance > CLEAR).all() and np.isnan(Strips.of(table).height).all()
    assert (table.height < 0).tolist() == [height < 0 for height in heights]
    assert "nearly all alike" in said.notes[0]
