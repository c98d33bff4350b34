"""The files of `planeops walk`, `links` and `anchors`."""

from collections.abc import Iterable
from pathlib import Path

from planeops.api.data import Data, sample_of
from planeops.api.peak_lists import predicted_list
from planeops.exchange.sparky import write_peaks
from planeops.files import write_csv
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import Atom
from planeops.walk.anchors import Anchor
from planeops.walk.steps import hypothesis_of
from planeops.walk.walking import SURE_STEP, Walk

CARBONS = ("CA", "CB", "C")
UNPLACED = 1000  # the number that a walk's first root goes by, until the stretch has a place


def residue_numbers(walk: Walk) -> list[int | None]:
    """Of each step's root, if the stretch fits one place for sure."""
    if not walk.fits or walk.fits[0].probability < SURE_STEP:
        return [None] * len(walk.steps)
    numbers: list[int | None] = list(range(walk.fits[0].first, walk.fits[0].last + 1))
    return numbers if walk.steps[0].toward == "c" else numbers[::-1]


def write_walk(data: Data, walk: Walk, folder: Path) -> None:
    """The table of steps, and a Sparky list for each spectrum."""
    numbers, rows = residue_numbers(walk), []
    sequence = Sequence("") if None in numbers else data.sequence
    ppm: dict[Atom, float] = {}
    for k, (step, number) in enumerate(zip(walk.steps, numbers, strict=True)):
        root, best = step.root, step.candidates[:1]
        hypothesis = hypothesis_of(step)
        n = UNPLACED + (k if step.toward == "c" else -k) if number is None else number
        seen = {(n, atom): shift.ppm for atom, shift in hypothesis.own.items()}
        seen |= {(n - 1, atom): shift.ppm for atom, shift in hypothesis.before.items()}
        ppm = seen | ppm | {(n, "H"): root.H, (n, "N"): root.N}
        carbons = (seen.get((residue, atom)) for residue in (n, n - 1) for atom in CARBONS)
        onward = (best[0].root.H, best[0].root.N, best[0].probability) if best else (None,) * 3
        aa = None if number is None else sequence.aa(number)
        ending = walk.ending if step is walk.steps[-1] else None
        rows.append([k + 1, number, aa, root.H, root.N, *carbons, *onward, ending])
    header = ["step", "residue", "aa", "H", "N", *CARBONS, *(f"{a}-1" for a in CARBONS)]
    write_csv(folder / "walk.csv", [*header, "H_next", "N_next", "probability", "ending"], rows)
    for name, picked in sample_of(data).dataset.picked_spectra.items():
        write_peaks(predicted_list(picked, ppm), folder / "sparky" / f"{name}.list", sequence)


def write_links(data: Data, path: Path) -> None:
    """A root with no candidate keeps a row, with the rest of it empty."""
    rows: list[tuple[float | None, ...]] = []
    for root, candidates in data.links().items():
        found = [(root.H, root.N, before.H, before.N, chance) for before, chance in candidates]
        rows += found or [(root.H, root.N, None, None, None)]
    write_csv(path, ["H", "N", "H_before", "N_before", "probability"], rows)


def write_anchors(anchors: Iterable[Anchor], path: Path) -> None:
    rows = []
    for anchor in anchors:
        place = (anchor.root.H, anchor.root.N, anchor.probability) if anchor.root else (None,) * 3
        rows.append([anchor.residue, anchor.dipeptide[1], *place, anchor.dipeptide, anchor.reason])
    write_csv(path, ["residue", "aa", "H", "N", "probability", "dipeptide", "reason"], rows)
