import numpy as np
import pytest
from planted_shifts import changed
from planted_side_chains import BACKBONE, SHIFTS, listed
from planted_spectra import amide

import planeops
from planeops.api.data import sample_of


@pytest.fixture(scope="module")
def evidence(tmp_path_factory):
    return sample_of(planeops.load(listed(tmp_path_factory.mktemp("lists")))).evidence


@pytest.mark.parametrize(
    ("residue", "lookalike"), [(8, 7), (16, 14), (6, 32), (32, 6), (13, 11), (10, 18)]
)
def test_a_side_chain_tells_types_whose_ca_and_cb_are_alike(evidence, residue, lookalike):
    """Leu from Asp, Ile from Phe, Lys and Arg, Pro from Val, and Glu from Gln."""
    gaps = np.array([(s.H, s.N) for s in evidence.systems]) - amide(residue + 1, SHIFTS)
    bias = evidence.bias[:, np.abs(gaps * (10, 1)).sum(axis=1).argmin()]
    # A row is an index, and so that of the residue after this number.
    assert bias[residue] > bias[lookalike] + 1


def test_without_these_spectra_the_mapper_is_told_nothing(data):
    assert sample_of(data).evidence.bias is None


def test_a_selective_hsqc_parts_arg_from_lys_by_its_side_chain(tmp_path):
    """K23 and R32 get the same backbone, and each an Asp's after it."""
    twins = {(n, a): SHIFTS.ppm[23, a] for n in (32,) for a in ("CA", "CB", "C")}
    twins |= {(33, a): SHIFTS.ppm[24, a] + 0.2 for a in ("CA", "CB")}
    shifts = changed(SHIFTS, twins)
    planeops.simulate(
        shifts, tmp_path, experiments=(*BACKBONE, "cconh"), points={"H": 160, "N": 48, "C": 128}
    )
    plane = planeops.load(tmp_path).select("R", "i+1")
    after_arg, after_lys = (
        plane.value(**dict(zip("HN", amide(n, shifts), strict=True))) for n in (33, 24)
    )
    assert after_arg > 10 * after_lys
