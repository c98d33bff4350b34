"""Several walks, each from an anchor, that cover between them what a proline or a doubt parts."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from planeops.amides import Amide, Root, at, one_peak, position_of
from planeops.certainty import CONFIDENT
from planeops.planes.source import Source
from planeops.walk.anchors import Anchor
from planeops.walk.linker import Linker
from planeops.walk.stepping import RootPlace
from planeops.walk.walking import Walk, place_by_types, residue_numbers, walk, walked

OPPOSITE = {"n": "c", "c": "n"}


@dataclass(frozen=True, eq=False)
class Walker:
    """Its methods yield the walk so far after each step. One that has an `ending` is finished."""

    linker: Linker
    spectra: Mapping[str, Source]
    anchors: Sequence[Anchor]
    reached: dict[int, Root] = field(default_factory=dict)  # by earlier walks

    def from_all(self) -> Iterator[Walk]:
        """Both ways from each sure anchor that no walk has passed; the surest first."""
        for anchor in sorted(self._sure(), key=lambda anchor: -round(anchor.probability, 2)):
            assert anchor.root
            if anchor.residue not in self.reached:
                yield from self._both_ways(anchor, "c")
            elif not one_peak(self.reached[anchor.residue], anchor.root):
                yield from self._from(anchor, "c")  # which ends at once, and says why

    def past_prolines(self, start: Amide, toward: str, place: RootPlace) -> Iterator[Walk]:
        """From the next anchor beyond a proline, back to that and then on."""
        last, way = (yield from self._walk(start, toward, place)), 1 if toward == "c" else -1
        for anchor in sorted(self._sure(), key=lambda anchor: way * anchor.residue):
            if last.ending != "proline" or (end := residue_numbers(last)[-1]) is None:
                return
            if way * (anchor.residue - end) > 0:
                last = yield from self._both_ways(anchor, toward)

    def _sure(self) -> list[Anchor]:
        return [anchor for anchor in self.anchors if anchor.probability >= CONFIDENT]

    def _both_ways(self, anchor: Anchor, toward: str) -> Generator[Walk, None, Walk]:
        yield from self._from(anchor, OPPOSITE[toward])
        return (yield from self._from(anchor, toward))

    def _from(self, anchor: Anchor, toward: str) -> Generator[Walk, None, Walk]:
        start = anchor.root and self.linker.find(position_of(anchor.root))
        assert start
        return self._walk(start, toward, place_by_types(self.linker, start))

    def _walk(self, start: Amide, toward: str, place: RootPlace) -> Generator[Walk, None, Walk]:
        steps = walk(self.linker, self.spectra, start, toward, place)
        for so_far in map(self._against_others, steps):
            yield so_far
            if so_far.ending:
                break
        self.reached.update(walked([so_far]) | self.reached)
        return so_far

    def _against_others(self, so_far: Walk) -> Walk:
        """A walk ends where it meets another, whether or not the two agree."""
        step, label = so_far.steps[-1], self.linker.evidence.sequence.label
        if step.residue is None:
            return so_far
        claims = {step.residue: step.root}
        if not so_far.ending:
            beyond = step.residue + (1 if step.toward == "c" else -1)
            claims[beyond] = step.candidates[0].root
        for n, root in claims.items():
            if n in self.reached and not one_peak(self.reached[n], root):
                theirs = f"an earlier walk has {at(self.reached[n])}"
                reason = f"{label(n)} would be {at(root)}, but {theirs}"
                return replace(so_far, ending="doubt", reason=reason)
            if n in self.reached and n != step.residue:
                reason = f"it meets an earlier walk at {label(n)}"
                return replace(so_far, ending="joined", reason=reason)
        return so_far
