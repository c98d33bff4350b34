"""Amides that the user names, and that only an assignment finds."""

from dataclasses import replace

from planeops.arrays import Floats
from planeops.assignment.sample import Sample
from planeops.calibration.dataset import Dataset
from planeops.mapping.knowledge.knowledge import positions_in
from planeops.systems.spin_systems import SpinSystems
from planeops.workers import Progress


def with_named(sample: Sample, within: Floats) -> Sample:
    """Surveyed, if its knowledge names any position that is not a root's."""

    def find(_: Dataset, progress: Progress) -> SpinSystems:
        systems = sample.systems(progress)
        if all(systems.amides.backbone.find(p, within) for p in positions_in(sample.knowledge)):
            return systems
        from planeops.assignment.automatic.loop import surveyed  # slow to import, and seldom needed

        return systems.with_amides(surveyed(sample, progress))

    return replace(sample, find_systems=find)
