import numpy as np
import pytest
from planted_systems import planted, shifts_of, strangers

from planeops.errors import PlaneopsError
from planeops.mapping.model.scores import BLANK


def test_the_answer_points_at_each_residues_own_shifts():
    shifts, case = shifts_of(), planted(scatter={"CA": 0.4}, missing=0.25, extras=strangers(5))
    present = np.flatnonzero(case.answer != BLANK)
    assert (len(present), len(case.evidence.systems)) == (28, 33)
    errors = []
    for residue in present:
        (reading,) = case.evidence.systems[case.answer[residue]].hypotheses
        assert {atom: s.ppm for atom, s in reading.own.items()} == {
            "CA": shifts.get(residue + 1, "CA")
        }
        errors.append(abs(reading.before["CA"].ppm - shifts.get(residue, "CA")))
    assert 0.3 < max(errors) <= 0.4


@pytest.mark.parametrize(
    "options", [{"scatter": {"CG": 0.1}}, {"scatter": {"CA": 0}}, {"missing": 20}]
)
def test_impossible_options_are_refused(options):
    with pytest.raises(PlaneopsError, match="Give"):
        planted(**options)
