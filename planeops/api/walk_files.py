"""The files of `planeops walk`, `links` and `anchors`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from planeops.api.data import Data, sample_of
from planeops.api.peak_lists import predicted_list
from planeops.exchange.sparky import write_peaks
from planeops.files import write_csv
from planeops.protein.shifts import Atom
from planeops.walk.anchors import Anchor
from planeops.walk.steps import hypothesis_of
from planeops.walk.walking import Walk, residue_numbers

CARBONS = ("CA", "CB", "C")
WALK_COLUMNS = ["step", "residue", "aa", "H", "N", *CARBONS, *(f"{atom}-1" for atom in CARBONS)]
WALK_COLUMNS += ["H_next", "N_next", "probability", "ending", "probability_alone", "walk", "toward"]
UNPLACED = 1000  # until its stretch has a place, a walk's first root goes by a multiple of this


def write_walks(data: Data, walks: Sequence[Walk], folder: Path) -> None:
    """The table of steps, and a Sparky list for each spectrum."""
    rows, ppm = list[list[object]](), dict[Atom, float]()
    beyond = (data.sequence.numbers[-1] + len(data.sequence)) // UNPLACED
    for count, walk in enumerate(walks, 1):
        for k, (step, number) in enumerate(zip(walk.steps, residue_numbers(walk), strict=True)):
            root, best, hypothesis = step.root, step.candidates[:1], hypothesis_of(step)
            n = UNPLACED * (beyond + count) + (k if step.toward == "c" else -k)
            n = n if number is None else number
            seen = {(n, atom): shift.ppm for atom, shift in hypothesis.own.items()}
            seen |= {(n - 1, atom): shift.ppm for atom, shift in hypothesis.before.items()}
            ppm = seen | {(n, "H"): root.H, (n, "N"): root.N} | ppm
            carbons = (seen.get((residue, atom)) for residue in (n, n - 1) for atom in CARBONS)
            onward = (best[0].root.H, best[0].root.N, best[0].probability) if best else (None,) * 3
            aa = None if number is None else data.sequence.aa(number)
            ending = walk.ending if step is walk.steps[-1] else None
            alone = best[0].probability_alone if best else None
            row = len(rows) + 1, number, aa, root.H, root.N, *carbons, *onward, ending
            rows.append([*row, alone, count, step.toward])
    write_csv(folder / "walk.csv", WALK_COLUMNS, rows)
    for name, picked in sample_of(data).dataset.picked_spectra.items():
        write_peaks(predicted_list(picked, ppm), folder / "sparky" / f"{name}.list", data.sequence)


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
