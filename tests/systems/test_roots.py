from collections import Counter

import numpy as np
import pytest
from planted_spectra import RECORDED, amides, is_at, needs_recorded

import planeops


def test_each_amide_has_one_root_and_side_chains_are_set_aside(data):
    backbone = [root for root in data.roots if root.kind == "backbone"]
    assert [sum(is_at(root, n) for root in backbone) for n in amides()] == [1] * len(backbone)
    kinds = Counter(root.kind for root in data.roots)
    assert (kinds["Asn/Gln NH2"], kinds["Trp NH"], kinds["Arg NH"]) == (4, 1, 1)


@needs_recorded
@pytest.mark.parametrize(
    ("name", "peaks"), [("isdc_hnco", 130), ("ubiquitin_hnco/derived-hnco.ft3", 72)]
)
def test_a_recorded_hnco_gives_about_its_number_of_peaks(tmp_path, name, peaks):
    (tmp_path / "sequence.fasta").write_text("MSTAYKDLGEVRNFAITQSGWLKDEAHV" * 3)
    (tmp_path / "planeops.toml").write_text(f"spectra.hnco = '{(RECORDED / name).as_posix()}'")
    data = planeops.load(tmp_path)
    roots = [root for root in data.roots if root.kind == "backbone"]
    assert len(roots) == pytest.approx(peaks, rel=0.15)
    tops = np.array([np.abs(data.hnco.trace(root.H, root.N)).max() for root in roots])
    assert (tops > 5).mean() > 0.97
