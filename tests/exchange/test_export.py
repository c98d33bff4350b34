import shutil
import subprocess

import pynmrstar
import pytest
from planted_spectra import loaded

import planeops
from planeops.exchange.export import write_exports
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList

needs_nef_pipelines = pytest.mark.skipif(
    not shutil.which("nef"), reason="NEF-Pipelines is not installed; `make read-back` runs these"
)
PPM = {(235, "C"): 177.5, (236, "H"): 8.4, (236, "N"): 119.0, (236, "CB"): 41.0}
SHIFTS = ShiftList(Sequence("ACK", 235, "my <protein>"), PPM)
HNCO = PeakList(
    "hnco",
    ("13C", "15N", "1H"),
    (
        AssignedPeak((174.9, 119.1, 8.41), ((235, "C"), (236, "N"), (236, "H")), 2.5e6),
        AssignedPeak((172.0, 121.0, 8.0), ((236, "C"), (237, "N"), (237, "H")), -30.0),
    ),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    assert all(path.is_file() for path in write_exports(SHIFTS, [HNCO], folder))
    return folder


def words(path):
    return [line.split() for line in path.read_text().splitlines() if line]


def test_sparky_peaks_keep_their_own_scale_and_only_confident_assignments(folder):
    assert words(folder / "sparky/hnco.list") == [
        ["Assignment", "w1", "w2", "w3", "Data", "Height"],
        ["A235C-C236N-C236H", "174.9000", "119.1000", "8.4100", "2.5e+06"],
        ["?-?-?", "172.0000", "121.0000", "8.0000", "-30"],
    ]


def test_talos_gets_hn_the_first_number_and_oxidised_cysteine(folder):
    lines = words(folder / "talos.tab")
    assert ["DATA", "FIRST_RESID", "235"] in lines
    assert ["DATA", "SEQUENCE", "AcK"] in lines
    assert ["236", "c", "HN", "8.4000"] in lines


def test_nmr_star_passes_the_bmrb_schema_and_keeps_the_users_numbers(folder):
    entry = pynmrstar.Entry.from_file(str(folder / "shifts.str"))
    assert entry.validate() == []
    loop = entry.get_loops_by_category("Atom_chem_shift")[0]
    assert loop.get_tag(["Seq_ID", "Auth_seq_ID", "Atom_ID"])[0] == ["1", "235", "C"]


def test_nef_is_valid_star_and_holds_the_assigned_peaks(folder):
    entry = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))
    assert entry.validate(validate_schema=False) == []
    frame = entry["nef_nmr_spectrum_hnco"]
    assert frame["chemical_shift_list"][0] in entry.frame_dict
    assert frame["_nef_spectrum_dimension_transfer"].data == [["2", "3", "onebond"]]
    columns = ["position_1", "sequence_code_1", "residue_name_1", "atom_name_1"]
    expected = [["174.9000", "235", "ALA", "C"], ["172.0000", ".", ".", "."]]
    assert frame["_nef_peak"].get_tag(columns) == expected


def test_nef_has_what_its_dictionary_makes_mandatory(folder):
    entry = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))
    mandatory = {
        "nef_sequence": "index chain_code sequence_code residue_name",
        "nef_chemical_shift": "chain_code sequence_code residue_name atom_name value element "
        "isotope_number",
        "nef_spectrum_dimension": "dimension_id axis_unit axis_code",
        "nef_spectrum_dimension_transfer": "dimension_1 dimension_2 transfer_type",
        "nef_peak": "index peak_id",
    }
    for category, tags in mandatory.items():
        [loop] = entry.get_loops_by_category(category)
        assert all("." not in row for row in loop.get_tag(tags.split()))
    [loop] = entry.get_loops_by_category("nef_chemical_shift")
    nuclei = loop.get_tag(["atom_name", "element", "isotope_number"])
    assert nuclei == [["C", "C", "13"], ["H", "H", "1"], ["N", "N", "15"], ["CB", "C", "13"]]


def test_nef_does_not_call_a_position_absolute_that_may_be_aliased(folder):
    frame = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))["nef_nmr_spectrum_hnco"]
    assert frame["_nef_spectrum_dimension"]["absolute_peak_positions"] == ["false"] * 3


def test_nef_peaks_lie_at_their_shifts_and_sparky_peaks_in_their_spectrum(tmp_path):
    errors = {"nitrogen_window": (112.0, 126.0), "carbon_error": -2.5}
    data = loaded(tmp_path / "in", settings="carbon_correction = 2.5", **errors)
    planeops.assign(data).save_all(tmp_path)
    shifts = planeops.read_shifts(tmp_path / "shifts.nef")
    assert min(ppm for (_, atom), ppm in shifts.ppm.items() if atom == "N") < 111
    frame = pynmrstar.Entry.from_file(str(tmp_path / "shifts.nef"))["nef_nmr_spectrum_hncacb"]
    tags = ["axis_code", "spectral_width", "folding", "absolute_peak_positions"]
    axes = frame["_nef_spectrum_dimension"].get_tag(tags)
    [nitrogen] = (k for k, axis in enumerate(axes) if axis[0] == "15N")
    assert axes[nitrogen] == ["15N", "14.0000", "circular", "true"]
    for k in 1, 2, 3:
        rows = frame["_nef_peak"].get_tag([f"sequence_code_{k}", f"atom_name_{k}", f"position_{k}"])
        gaps = [abs(float(ppm) - shifts.ppm[int(n), atom]) for n, atom, ppm in rows if n != "."]
        assert len(gaps) > 40 and max(gaps) < 0.5
    seen = [float(row[1 + nitrogen]) for row in words(tmp_path / "sparky/hncacb.list")[1:]]
    assert min(seen) > 111.5


@needs_nef_pipelines
def test_nef_pipelines_reads_our_nmr_star(folder):
    command = ["nef", "nmrstar", "import", "project", str(folder / "shifts.str")]
    text = subprocess.run(command, check=True, input="", text=True, capture_output=True).stdout
    [loop] = pynmrstar.Entry.from_string(text).get_loops_by_category("nef_chemical_shift")
    rows = loop.get_tag(["residue_name", "atom_name", "value"])
    assert {(name, atom): float(ppm) for name, atom, ppm in rows} == {
        ("ALA" if n == 235 else "CYS", atom): ppm for (n, atom), ppm in PPM.items()
    }


@needs_nef_pipelines
def test_nef_pipelines_reads_our_nef_and_sparky_files(folder):
    def nef(*arguments):
        text = (folder / "shifts.nef").read_text()
        options = {"input": text, "cwd": folder, "text": True, "capture_output": True}
        return subprocess.run(["nef", *arguments], check=True, **options).stdout

    nef("sparky", "export", "peaks", "--file-name-template", "%s.txt", "hnco")
    assert "A.A235C-A.C236N-A.C236H" in next(folder.glob("*hnco.txt")).read_text()
    entry = pynmrstar.Entry.from_string(nef("sparky", "import", "shifts", "sparky/resonances.list"))
    imported = entry.get_loops_by_category("nef_chemical_shift")[1]
    rows = imported.get_tag(["sequence_code", "atom_name", "value"])
    assert {(int(n), atom): float(ppm) for n, atom, ppm in rows} == PPM
    entry = pynmrstar.Entry.from_string(nef("sparky", "import", "peaks", "sparky/hnco.list"))
    imported = entry.get_loops_by_category("nef_peak")[1]
    assert imported.get_tag(["sequence_code_1", "position_1"])[0] == ["235", "174.9"]
