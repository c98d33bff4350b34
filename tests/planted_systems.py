"""Spin systems with a known answer, and ways to spoil them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from planeops.mapping.model.scores import BLANK
from planeops.protein.expected import draw_shifts
from planeops.protein.sequence import Sequence
from planeops.simulation.systems import plant, spin_systems

LETTERS = "MSTAYKDLGEVRNPFAITQSGWLKDEAHVTRYISNMGLQF"


def shifts_of(letters=LETTERS, seed=1):
    return draw_shifts(Sequence(letters), np.random.default_rng(seed), disordered=False)


def planted(letters=LETTERS, seed=1, **options):
    return plant(shifts_of(letters, seed), np.random.default_rng(seed), **options)


def strangers(count, seed=9, **options):
    """Spin systems of another protein, none next to another."""
    systems = spin_systems(shifts_of(LETTERS[::-1], seed), np.random.default_rng(seed), **options)
    return list(systems.values())[::2][:count]


def with_twins():
    """Residues 3 and 7 lie between prolines and have the same carbons: nothing tells them apart."""
    shifts = shifts_of("MSPAPSPAPSTGVLK")
    copied = {(n + 4, atom): x for (n, atom), x in shifts.ppm.items() if n in (3, 4)}
    copied[8, "H"] += 0.05
    case = plant(replace(shifts, ppm=shifts.ppm | copied), np.random.default_rng(0))
    return case, (3, 7)


def neighbours(systems):
    return {(a, b) for a, b in pairwise(systems.tolist()) if BLANK not in (a, b)}
