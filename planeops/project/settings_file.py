"""Reading `planeops.toml`. A new setting is a field in `settings.py` and a line in `SETTINGS`."""

import re
import tomllib
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.files import read_text
from planeops.project.settings import (
    NO_CORRECTION,
    CorrectionRules,
    KnowledgeSettings,
    PlaceSettings,
    SequenceSettings,
    Settings,
    ShiftFile,
    SpectrumSettings,
    TypeSettings,
)
from planeops.project.settings_values import (
    Place,
    amide,
    by_experiment,
    file,
    labelled,
    letters,
    list_of,
    number,
    one_of,
    or_false,
    record,
    span,
    table,
    text,
)
from planeops.spectra.names import NAMES

FILE_NAME = "planeops.toml"
VERSION = 1  # also that of a file which states none

flag = one_of("true or false, without quotes", True, False)
sign = one_of("1 or -1", 1, -1)
ppm = number(-200, 200, "ppm")
residue = number(-99999, 99999, "a residue's number", int)

SEQUENCE = {"file": file, "record": record, "first": residue, "phosphorylated": list_of(residue)}
CORRECTIONS = {
    "reversed": flag,
    "rotated": flag,
    "carrier": or_false(number(-20, 300, "false, or ppm"), False),
    "width": or_false(number(0.5, 400, "false, or ppm"), False),
}
AXIS_RULES = or_false(table(CorrectionRules, CORRECTIONS), NO_CORRECTION)
SPECTRUM = {
    "file": file,
    "use": flag,
    "offset": table(dict, {"H": ppm, "N": ppm, "C": ppm}),
    "sign": sign,
    "glycine_sign": sign,
    "aliased_sign": sign,
    "amide_axis": one_of("0, 1 or 2, counting from the slowest axis", 0, 1, 2),
    "noise": number(1e-30, 1e30, "a standard deviation"),
    "list_name": text,
    "correct": or_false(
        table(dict, dict.fromkeys("NC", AXIS_RULES)), dict.fromkeys("NC", NO_CORRECTION)
    ),
}
PLACE = table(PlaceSettings, {"residue": labelled, "amide": amide}, "residue", "amide")
LINK = table(lambda amide, next: (amide, next), {"amide": amide, "next": amide}, "amide", "next")
SIDES = ("own", "not_own", "before", "not_before")
TYPE = {"amides": list_of(amide), "peaks": file} | dict.fromkeys(SIDES, letters)
SHIFTS = table(ShiftFile, {"file": file, "chain": text, "list_name": text}, "file")
LINKED = ("CA", "CB", "C", "HA", "H")
KNOWLEDGE = {
    "fixed": list_of(PLACE),
    "forbidden": list_of(PLACE),
    "fixed_links": list_of(LINK),
    "forbidden_links": list_of(LINK),
    "types": list_of(table(TypeSettings, TYPE, "amides or peaks", " or ".join(SIDES))),
    "secondary_structure": text,
    "helix": list_of(span),
    "strand": list_of(span),
    "coil": list_of(span),
    "labelled": list_of(span),
    "predicted": SHIFTS,
    "related": SHIFTS,
    "tolerances": table(dict, dict.fromkeys((*LINKED, "N"), number(0.001, 5, "ppm"))),
    "weights": table(dict, dict.fromkeys(LINKED, number(0, 3))),
    "equation": text,
}
SETTINGS = {
    "deuterated": flag,
    "disordered": flag,
    "temperature": number(250, 380, "kelvin"),
    "ph": number(0, 14),
    "carbon_correction": ppm,
    "correct": flag,
    "trosy": flag,
    "field_mhz": number(200, 2000, "the protons' MHz"),
    "sequence": table(SequenceSettings, SEQUENCE),
    "spectra": by_experiment(table(SpectrumSettings, SPECTRUM)),
    "peak_lists": by_experiment(file),
    "peak_collection": file,
    "spin_systems": file,
    "knowledge": table(KnowledgeSettings, KNOWLEDGE),
}
HOMES = {
    "above the first [heading]": SETTINGS,
    "under [sequence]": SEQUENCE.keys() - SPECTRUM.keys(),
    "under [spectra]": NAMES,
    "under [knowledge]": KNOWLEDGE,
    "under an experiment's heading, such as [spectra.hnco]": SPECTRUM,
}


def read_settings(path: Path) -> Settings:
    """The settings in a file, with every key and value checked."""
    source = read_text(path)
    try:
        document = tomllib.loads(source)
    except (ValueError, RecursionError) as error:
        at = re.search(r"line (\d+)", str(error))
        line = source.split("\n")[int(at[1]) - 1] if at else source.rstrip().rpartition("\n")[2]
        raise PlaneopsError(
            f"{path} is not valid TOML: {error}, in {line.strip()[:80]!r}. Write `key = value`, "
            "with decimal points, true or false in lower case, and paths in straight quotes with "
            "forward slashes."
        ) from error
    if (version := document.pop("version", VERSION)) != VERSION:
        raise PlaneopsError(
            f"{path} is of version {version!r}, and this planeops reads version {VERSION}. "
            "Upgrade planeops, or correct the version."
        )
    return table(Settings, SETTINGS)(document, Place(path, HOMES))
