import random
import re
from pathlib import Path

import pytest

from planeops.errors import PlaneopsError
from planeops.project.settings import SequenceSettings, Settings, SpectrumSettings
from planeops.project.settings_file import KNOWLEDGE, SEQUENCE, SETTINGS, SPECTRUM, read_settings

MANUAL = Path(__file__).parents[2] / "docs" / "settings.md"
TEXT = """\
deuterated = true  # 25 °C
pH = 6
[sequence]
file = "both.fasta"
record = 2
first = -3
phosphorylated = [5]
[spectra]
hnca = false
TROSY = 'data\\2.ft2'
[spectra."HN(CO)CACB"]
offset = { h = 0.01, C = 2 }
glycine-sign = -1
[peak_lists]
hnco = "a.list"
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "planeops.toml").write_bytes(text.encode(encoding))
        return read_settings(tmp_path / "planeops.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_are_read_with_paths_from_their_own_folder(read, tmp_path, encoding):
    assert read(TEXT.replace("\n", "\r\n"), encoding) == Settings(
        deuterated=True,
        ph=6.0,
        sequence=SequenceSettings(tmp_path / "both.fasta", 2, -3, (5,)),
        spectra={
            "hnca": SpectrumSettings(use=False),
            "hsqc": SpectrumSettings(file=tmp_path / "data" / "2.ft2"),
            "hncocacb": SpectrumSettings({"H": 0.01, "C": 2.0}, glycine_sign=-1),
        },
        peak_lists={"hnco": tmp_path / "a.list"},
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dueterated = true", "`dueterated` is not a setting. Did you mean `deuterated`?"),
        (
            "[spectra.hncacb]\nsing = 1",
            "`spectra.hncacb.sing` is not a setting. Did you mean `sign`",
        ),
        ("[spectra]\nhncabc = 'x'", "Did you mean `hnca"),
        ("[sequence]\ndeuterated = true", "above the first [heading]"),
        ("[spectra]\ndeuterated = true", "above the first [heading]"),
        ("hnco = 'x.ft3'", "under [spectra]"),
        ("first = 235", "under [sequence]"),
        ("zzz = 1", "Choose from deuterated"),
        ("deuterated = 'no'", "true or false"),
        ("deuterated = True", "lower case"),
        ("temperature = 25", "kelvin from 250"),
        ("ph = nan", "from 0 to 14"),
        ("ph = 6,5", "'ph = 6,5'"),
        ("ph = 6\nPH = 7", "a second time"),
        ("sequence.first = 1.5", "a residue's number"),
        ("spectra.hnco.sign = true", "1 or -1"),
        ("spectra.hnco.offset = 0.1", "a table with some of H, N, C"),
        ('sequence = "data\\tau.fasta"', "forward slashes"),
        ('sequence = "C:\\Users\\x"', "forward slashes"),
    ],
)
def test_a_wrong_setting_is_named_with_its_remedy(read, text, message):
    with pytest.raises(PlaneopsError, match=rf"planeops\.toml.*{re.escape(message)}"):
        read(text)


def test_mangled_settings_give_settings_or_a_message(read):
    rng = random.Random(0)
    refused = 0
    for _ in range(500):
        text = list(TEXT)
        text[rng.randrange(len(text))] = rng.choice([*"[]{}=.\"'\n#-9e~", "", "9" * 5000])
        try:
            assert isinstance(read("".join(text)), Settings)
        except PlaneopsError:
            refused += 1
    assert 0 < refused < 500


def test_the_manual_names_every_setting_and_its_examples_are_valid(read):
    manual = MANUAL.read_text(encoding="utf-8")
    assert [
        key
        for key in SETTINGS | SEQUENCE | SPECTRUM | KNOWLEDGE
        if not re.search(rf"[`\[]{key}\b", manual)
    ] == []
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert examples and all(read(example) != Settings() for example in examples)
