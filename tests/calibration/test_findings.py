from planeops.calibration.corrections import Correction
from planeops.calibration.findings import _errors


def test_the_advice_names_the_parameters_that_topspin_processes_by():
    _, (rotation, width) = _errors(Correction(118.0, 32.0, rotated=True, scale=1.1), listed=False)
    assert "status parameter FnMODE" in rotation
    assert "status parameter SW" in width and "SW_p" not in width
