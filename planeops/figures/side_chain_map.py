"""Which of the side chains' atoms are assigned, for the report."""

from collections import defaultdict
from collections.abc import Iterator

from planeops.assignment.side_chains.labels import labelled_peaks
from planeops.assignment.side_chains.stage import SideChains
from planeops.certainty import CONFIDENT
from planeops.figures.sketch import INCH, WIDTH_INCHES, Sketch
from planeops.palette import BLUE, ORANGE
from planeops.protein import sequence as protein
from planeops.protein.side_chains import NH2_PROTONS, groups

PER_LINE = 60  # residues of the map
LEFT, TOP, LINE, BETWEEN = 0.4, 0.3, 1.2, 0.25  # inches
MAP_ROWS = "HA", "HB", "HG", "HD", "HE", "CG", "CD", "CE"
SHADES = {"sure": BLUE, "doubtful, or one of two": ORANGE, "not found": "#DDDDDD"}


def completeness_map(side_chains: SideChains, sequence: protein.Sequence) -> Sketch:
    """A column a residue, and a row for each place along its side chain."""
    found = {(s.residue, s.atom): s.probability for s in side_chains.shifts}
    sure, doubtful, missing = SHADES.values()
    starts = range(0, len(sequence), PER_LINE)
    sketch = Sketch(WIDTH_INCHES, TOP + (LINE + BETWEEN) * len(starts))
    for line, start in enumerate(starts):
        numbers, cells, shades = sequence.numbers[start : start + PER_LINE], [], []
        inches = LEFT, TOP + (LINE + BETWEEN) * line, WIDTH_INCHES - LEFT - 0.1, LINE
        x, y = (numbers[0] - 0.6, numbers[0] + PER_LINE - 0.4), (len(MAP_ROWS) - 0.5, -1.7)
        area = sketch.area([INCH * each for each in inches], x, y)
        for n in numbers:
            for row, place in enumerate(MAP_ROWS):
                atoms = (a for g in groups(sequence.aa(n)) if g.name[:2] == place for a in g.atoms)
                if chances := [found.get((n, atom), 0) for atom in atoms]:
                    cells.append((n - 0.44, n + 0.44, row - 0.44, row + 0.44))
                    unsure = doubtful if max(chances) else missing
                    shades.append(sure if min(chances) >= CONFIDENT else unsure)
            area.text(n, -1, sequence.aa(n), size=7.5)
        area.boxes(cells, shades)
        area.axis(0, {n: str(n) for n in numbers if n % 10 == 0}, size=7)
        area.axis(1, dict(enumerate(MAP_ROWS)), size=7)
    keys, left = sketch.area((INCH * LEFT, 0, 400, 20), (0, 400), (-10, 10)), 0.0
    for label, colour in SHADES.items():
        keys.boxes([(left, left + 16, -3, 3)], [colour])
        keys.text(left + 22, 0, label, align="left")
        left += 42 + 4.4 * len(label)
    return sketch


def side_chain_tables(
    side_chains: SideChains, sequence: protein.Sequence
) -> dict[str, list[tuple[object, ...]]]:
    return {
        "By atom": list(_by_atom(side_chains, sequence)),
        "Doubtful shifts": [
            (
                sequence.label(s.residue),
                s.atom,
                f"{s.ppm:.2f} ppm",
                f"{s.probability:.2f}",
                s.remark,
            )
            for s in side_chains.shifts
            if s.probability < CONFIDENT
        ],
        "Clear peaks without a name": [
            (sequence.label(p.residue), p.relay.picked.experiment.title, f"{p.ppm:.2f} ppm")
            for p in labelled_peaks(side_chains, sequence.numbers)
            if not p.shifts
        ],
    }


def _by_atom(side_chains: SideChains, sequence: protein.Sequence) -> Iterator[tuple[object, ...]]:
    """Of all such atoms in the sequence, whether or not an amide could show them."""
    found = {(s.residue, s.atom): s.probability for s in side_chains.shifts}
    chances = defaultdict[str, list[float]](list)
    for n in sequence.numbers:
        for group in groups(sequence.aa(n)):
            chances[group.name[:2]] += [found.get((n, atom), 0) for atom in group.atoms]
        chances["NH2"] += [found.get((n, atom), 0) for atom in NH2_PROTONS.get(sequence.aa(n), ())]
    for name in *MAP_ROWS, "NH2":
        if own := chances[name]:
            sure, guessed = sum(p >= CONFIDENT for p in own), sum(p > 0 for p in own)
            text = f"{sure} of {len(own)} sure ({sure / len(own):.0%}), {guessed - sure} doubtful"
            yield name, text
