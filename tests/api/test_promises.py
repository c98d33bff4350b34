"""What users rely on. Add to these lists; removing from them breaks a promise."""

import csv
import dataclasses
import inspect
import json

import pytest
import typer.main
from planeops.cli.main import app
from planted_series import DELAYS, LIGAND, PROTEIN, SHIFTS, decays, titration
from planted_spectra import amide

import planeops
from planeops.project.settings_file import read_settings
from planeops.simulation import Recipe

SIGNATURES = {
    "load": "path * deuterated related progress",
    "assign": "data * method knowledge progress",
    "figure": "data found * labels levels size inset",
    "validate": "shifts data * deuteration thresholds",
    "read_shifts": "path * chain shift_list sequence",
    "write_shifts": "shifts path format",
    "simulate": "shifts folder * experiments seed ucsf",
    "Data.root": "self H N",
    "Data.step": "self start toward * anywhere plain residue",
    "Data.traces": "self step candidate",
    "Data.walk": "self start toward * residue",
    "Data.walks": "self start toward * residue",
    "Data.walking": "self start toward * residue",
    "Data.fits": "self roots",
    "Data.links": "self",
    "Data.select": "self types position * centres widths threshold plain",
    "Data.windows": "self residue_type",
    "Data.anchors": "self predicted",
    "Source.plane": "self",
    "Source.trace": "self H N",
    "open": "path",
    "from_array": "values axes title",
    "Plane.to_nmrglue": "self format",
    "Source.to_nmrglue": "self format",
    "Plane.regions": "self threshold",
    "Region": "centre extent height volume points",
    "Region.mask": "self",
    "Regions.mask": "self",
    "Regions.labels": "self",
    "Regions.columns": "self",
    "Regions.to_pandas": "self",
    "Source.projection": "self along",
    "Source.strip": "self H N width",
    "Source.strips": "self positions labels * width levels",
    "Plane": "values axes noise sign title",
    "Plane.minimum": "self other",
    "Plane.maximum": "self other",
    "Plane.region": "self",
    "Plane.shifted": "self",
    "Plane.smoothed": "self",
    "Plane.widened": "self",
    "Plane.without_ridges": "self",
    "Plane.offset": "self reference",
    "Plane.aligned": "self reference",
    "Plane.apply": "self function noise",
    "Source.peaks": "self threshold",
    "write_peaks": "peaks path",
    "Peaks.with_aside": "self",
    "Peaks.columns": "self",
    "Peaks.to_pandas": "self",
    "Plane.mask": "self threshold",
    "Plane.peaks": "self threshold * fit",
    "Plane.value": "self",
    "Plane.plot": "self over ax * levels colours legend labels title size inset",
    "Plane.save": "self path over",
    "Result.shifts": "self least * min_probability",
    "Result.labels": "self min_probability",
    "ShiftList.labels": "self",
    "Result.why": "self residue",
    "Result.save": "self path least * min_probability",
    "Result.save_all": "self folder least figures * min_probability",
    "Validation.status": "self residue",
    "Validation.reason": "self residue",
    "Validation.save": "self path",
    "follow_series": "files shifts * progress",
    "Series.perturbations": "self index * weight",
    "Series.height_ratios": "self index",
    "Series.binding": "self protein ligand",
    "Series.corrected": "self residue places",
    "Series.plot": "self",
    "Series.save_all": "self folder * protein ligand figures",
    "Binding.plot": "self",
    "fit_series": "files shifts * progress",
    "Heights.rates": "self delays",
    "Heights.ratios": "self top bottom",
    "Heights.plot": "self",
    "Heights.save_all": "self folder * delays ratio figures",
    "Profile.sure": "self",
    "Profile.plot": "self",
    "Profile.save": "self path",
    "Track": "residue ppm heights probabilities exchange by_hand",
    "Axis": "nucleus size first_ppm step_ppm mhz",
    "Peak": "H N C height H2 N2 ppm sd widths height_sd significance doubt volume",
    "Root": "H N kind",
    "Step": "root toward proposed shifts planes product candidates own_height nitrogens "
    "* residue proposed_alone",
    "Candidate": "root probability score height shifts * probability_alone",
    "Trace": "experiment ppm heights",
    "Walk": "steps ending fits reason",
    "Fit": "first last probability",
    "Anchor": "residue dipeptide root probability reason",
    "Residue": "number aa root probability runners_up remark",
    "MinorForm": "root parent share",
    "SideChainShift": "residue atom ppm probability remark",
    "Leftover": "experiment H N third significance",
    "Sequence": "letters first name phosphorylated",
    "Sequence.aa": "self residue",
    "Sequence.span": "self first last",
    "Sequence.label": "self residue",
    "ShiftList": "sequence ppm ambiguous duplicates skipped notes warnings errors unpaired",
    "Knowledge": "fixed forbidden fixed_links forbidden_links types secondary_structure predicted "
    "related tolerances weights equation amides shifts labelled",
    "Placement": "residue amide",
    "Link": "first second",
    "ResidueType": "amide own before",
    "Thresholds": "shift types order linkage ratio similarity misplaced signal carbonyl",
}
FLAGS = {
    "demo": "-o --out",
    "info": "--json --deuterated",
    "peaks": "-o --out --threshold --all",
    "plane": "-o --out --in --over --lowest --deuterated --levels --limits --size --labels --inset",
    "assign": "-o --out --method --deuterated --least --why --figures --decisions --session --anew "
    "--related --min-probability --reassign",
    "view": "--result --session --screenshot --deuterated --list",
    "series": "-o --out --shifts --protein --ligand --delays --ratio --heights --figures",
    "walk": "-o --out --start --toward --deuterated --format --residue --past-prolines",
    "links": "-o --out --deuterated",
    "select": "-o --out --type --position --ca --cb --ca-width --cb-width --threshold --plain "
    "--deuterated --labels --levels --limits --size",
    "anchors": "-o --out --predicted --deuterated --format --levels --limits --size",
    "validate": "-o --out --spectra --sequence --chain --list --deuterated --deuteration "
    "--threshold --figures",
    "compare": "--tolerance --chain --list --sequence --out -o",
    "simulate": "-o --out --experiments --disordered --noise --seed --ucsf --imperfect",
}
COLUMNS = {
    "assignments": "residue aa H N CA CB C probability runners_up remark H_peak N_peak",
    "minor_forms": "parent H N share",
    "unexplained": "experiment H N third significance",
    "validation": "residue aa status reason possible_types linkage degeneracy",
    "links": "H N H_before N_before probability",
    "anchors": "residue aa H N probability dipeptide reason",
    "walk": "step residue aa H N CA CB C CA-1 CB-1 C-1 H_next N_next probability ending "
    "probability_alone walk toward",
}
SERIES_COLUMNS = {
    "series": "residue index H N height probability",
    "heights": "residue aa H N probability remark height_0",
    **{
        f"{name}s": f"residue aa {name} {name}_sd probability remark"
        for name in ("perturbation", "height_ratio", "rate", "ratio")
    },
}
SIMULATION = (
    "noise mhz points widths_hz strengths minor_forms side_chains offsets carbon_error signs "
    "glycine_sign nitrogen_window aliased_sign methylene_sign width_spreads tails phase_error "
    "baseline t1_noise"
)
SETTINGS_VERSION_1 = """
version = 1
deuterated = true
disordered = false
temperature = 298
ph = 6.5
carbon_correction = 2.66
spin_systems = "systems.csv"
peak_collection = "project.nef"
sequence = { file = "a.fasta", record = "K18", first = 244, phosphorylated = [262] }
peak_lists = { hnco = "hnco.list" }

[spectra.hnn]
file = "hnn.ft3"
use = true
offset = { H = 0.01, N = -0.2, C = 0 }
sign = -1
glycine_sign = -1
aliased_sign = -1
amide_axis = 1
noise = 1e4
list_name = "second"

[knowledge]
fixed = [{ residue = "A12", amide = [8.31, 121.4] }]
forbidden = [{ residue = 40, amide = [7.95, 117.2] }]
fixed_links = [{ amide = [8.31, 121.4], next = [8.12, 109.8] }]
forbidden_links = [{ amide = [8.31, 121.4], next = [7.95, 117.2] }]
types = [{ peaks = "l.list", own = "L", before = "A" }, { amides = [[8.5, 123]], not_own = "K" }]
secondary_structure = "CHHC"
helix = ["3-14"]
strand = ["20-25"]
coil = ["15-19"]
labelled = ["1-40"]
predicted = "pred.tab"
related = { file = "wild.nef", chain = "A", list_name = "first" }
tolerances = { CA = 0.3 }
weights = { CB = 0.5 }
equation = "CA && CB"
"""


def test_the_public_names_are_these():
    assert set(planeops.__all__) == {name.split(".")[0] for name in SIGNATURES} | {"PlaneopsError"}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_and_places(name):
    target = planeops
    for part in name.split("."):
        target = getattr(target, part)
    parameters = inspect.signature(target).parameters
    positional, _, keywords = (part.split() for part in SIGNATURES[name].partition("*"))
    assert list(parameters)[: len(positional)] == positional
    assert set(keywords) <= set(parameters)


def test_attributes_stay(data, result):
    for value, names in [
        (
            data,
            "sequence folder disordered simulated settled mended warnings hsqc hnco spectra roots",
        ),
        (data, "calibration corrections"),
        (data.hnco, "axes noise"),
        (data.hnco.axes[0], "ppm"),
        (data.sequence, "numbers"),
        (data.walk(amide(3)), "roots"),
        (data.anchors()[0], "label"),
        (result, "residues minor_forms unexplained validation data method warnings"),
        (planeops.validate(result.shifts(), data), "flagged warnings"),
    ]:
        assert [name for name in names.split() if not hasattr(value, name)] == []


def test_the_attributes_and_tables_of_a_series_stay(tmp_path):
    series, heights = (
        planeops.follow_series(titration(), SHIFTS),
        planeops.fit_series(decays(), SHIFTS),
    )
    for value, names in [
        (series, "names tracks notes warnings"),
        (series.tracks[20], "seen probability"),
        (series.binding(PROTEIN, LIGAND), "kd kd_sd limits residues warnings"),
        (series.perturbations()[20], "value sd probability remark"),
        (heights, "names amides notes warnings"),
        (heights.amides[20], "H N heights sd covariance probability parted shared_with"),
    ]:
        assert [name for name in names.split() if not hasattr(value, name)] == []
    series.save_all(tmp_path, protein=PROTEIN, ligand=LIGAND)
    heights.save_all(tmp_path, delays=DELAYS, ratio=(1, 0))
    assert {*json.loads((tmp_path / "fit.json").read_text())} >= {
        "kd",
        "kd_sd",
        "kd_above",
        "kd_below",
        "residues",
    }
    for name, columns in SERIES_COLUMNS.items():
        assert (tmp_path / f"{name}.csv").read_text().startswith(columns.replace(" ", ","))


def test_released_names_mean_what_the_plain_ones_do(run, data, result, tmp_path, monkeypatch):
    assert (data.settled, data.mended) == (data.calibration, data.corrections)
    for given in {"least": 2}, {"min_probability": 2}:
        with pytest.raises(planeops.PlaneopsError, match="probability is 2"):
            result.shifts(**given)
    monkeypatch.setattr(planeops, "assign", lambda *_, **__: result)
    asked, shifts = [], result.shifts
    monkeypatch.setattr(result, "shifts", lambda least: asked.append(least) or shifts(least))
    for flag in "--least", "--min-probability":
        run("assign", data.folder, flag, 0.25, "-o", tmp_path)
    assert asked == [0.25, 0.25]
    for flag in "--anew", "--reassign":
        assert "Make decisions" in run("assign", data.folder, flag, "-o", tmp_path)[2]


def test_released_settings_mean_what_the_plain_ones_do(tmp_path):
    def settings(correct, own, before):
        (path := tmp_path / "planeops.toml").write_text(
            f"{correct} = false\nspectra.hnco.{correct}.N.reversed = true\nknowledge.types = "
            f"[{{ amides = [[8, 120]], {own} = 'L', not_{before} = 'K' }}]"
        )
        return read_settings(path)

    released = settings("mend", "own", "before")
    assert released == settings("correct", "i", "i-1")
    assert not released.correct and released.spectra["hnco"].correct["N"].reversed


def test_the_simulations_keywords_stay():
    assert set(SIMULATION.split()) <= {field.name for field in dataclasses.fields(Recipe)}


@pytest.mark.parametrize("command", FLAGS)
def test_flags_stay(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for each in parameters for flag in each.opts}


def test_tables_keep_their_columns(run, folder, data, tmp_path, monkeypatch):
    monkeypatch.setattr(planeops, "load", lambda *_, **__: data)
    for command in (
        ["assign"],
        ["links"],
        ["anchors"],
        ["walk", "--start", "{},{}".format(*amide(2))],
    ):
        assert run(*command, folder, "-o", tmp_path)[0] == 0
    for name, columns in COLUMNS.items():
        header = next(csv.reader((tmp_path / f"{name}.csv").read_text().splitlines()))
        assert header[: len(columns.split())] == columns.split()


def test_settings_of_version_1_open_and_later_ones_are_refused(tmp_path):
    path = tmp_path / "planeops.toml"
    path.write_text(SETTINGS_VERSION_1)
    settings = read_settings(path)
    assert (settings.ph, settings.sequence.first, settings.spectra["hnn"].sign) == (6.5, 244, -1)
    path.write_text("version = 2\nsomething = 1")
    with pytest.raises(planeops.PlaneopsError, match="Upgrade planeops"):
        read_settings(path)
