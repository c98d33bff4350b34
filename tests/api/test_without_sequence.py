import shutil

import pytest
from planted_spectra import SHIFTS, amide, is_at

import planeops


@pytest.fixture(scope="module")
def bare(folder, tmp_path_factory):
    copy = tmp_path_factory.mktemp("bare")
    for file in folder.glob("*.ft?"):
        shutil.copy(file, copy)
    return planeops.load(copy)


def test_planes_and_steps_need_no_sequence(bare):
    ca, cb = (bare.hncacb.plane(**{atom: SHIFTS.ppm[7, atom]}) for atom in ("CA", "CB"))
    assert is_at((ca & cb).peaks()[0], 7)
    assert is_at(bare.step(amide(8)).candidates[0].root, 7)
    assert "no sequence" in repr(bare) and not bare.corrections


@pytest.mark.parametrize(
    "call",
    [
        planeops.assign,
        lambda data: data.sequence,
        lambda data: data.walk(amide(8)),
        lambda data: data.fits([amide(8)]),
        lambda data: data.select("A"),
        lambda data: data.anchors(),
    ],
)
def test_a_call_that_needs_the_sequence_asks_for_it(bare, call):
    with pytest.raises(planeops.PlaneopsError, match=r"no sequence\. Add it"):
        call(bare)
