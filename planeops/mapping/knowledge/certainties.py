"""Fixed assignments and links with all that follows from them, and the reason for each.

The reasons are kept so that a contradiction can name the statements behind it.
"""

from dataclasses import dataclass, field, replace

from planeops.errors import PlaneopsError
from planeops.protein.sequence import Sequence


def contradiction(one: str, other: str) -> PlaneopsError:
    return PlaneopsError(f"These contradict each other: {one}; and {other}. Remove one of them.")


@dataclass(frozen=True)
class Certainties:
    """Residues and spin systems are indices. Each entry is held with its reason."""

    sequence: Sequence
    banned: dict[tuple[int, int], str] = field(default_factory=dict)  # (residue, system)
    parted: dict[tuple[int, int], str] = field(default_factory=dict)  # (system, next system)
    system_at: dict[int, tuple[int, str]] = field(default_factory=dict)
    residue_of: dict[int, tuple[int, str]] = field(default_factory=dict)
    after: dict[int, tuple[int, str]] = field(default_factory=dict)
    before: dict[int, tuple[int, str]] = field(default_factory=dict)

    def placing(self, residue: int, system: int, why: str) -> "Certainties":
        """With this assignment, and those of the spin systems that are linked to it."""
        new = replace(self, system_at=dict(self.system_at), residue_of=dict(self.residue_of))
        pending = [(residue, system, why)]
        while pending:
            residue, system, reason = pending.pop()
            if new._place(residue, system, reason):
                for step, links in (1, self.after), (-1, self.before):
                    if system in links:
                        neighbour, link = links[system]
                        pending.append((residue + step, neighbour, _through(why, link)))
        return new

    def joining(self, first: int, second: int, why: str) -> "Certainties":
        """With this link, and the assignments that it carries on."""
        if self.after.get(first, (None,))[0] == second:
            return self
        for taken in self.after.get(first), self.before.get(second):
            if taken:
                raise contradiction(taken[1], why)
        if (first, second) in self.parted:
            raise contradiction(why, self.parted[first, second])
        if first == second:
            raise PlaneopsError(f"There is only one spin system for both ends of {why}. Remove it.")
        last = second
        while last in self.after:
            last, link = self.after[last]
            if last == first:
                raise contradiction(link, f"{why}, which closes a ring")
        after, before = self.after | {first: (second, why)}, self.before | {second: (first, why)}
        new = replace(self, after=after, before=before)
        for placed, other, step in (first, second, 1), (second, first, -1):
            if placed in self.residue_of:
                residue, reason = self.residue_of[placed]
                new = new.placing(residue + step, other, _through(reason, why))
        return new

    def _place(self, residue: int, system: int, why: str) -> bool:
        """Whether it is new."""
        if self.system_at.get(residue, (None,))[0] == system:
            return False
        number = self.sequence.first + residue
        if number not in self.sequence.numbers or self.sequence.aa(number) == "P":
            cause = "a proline" if number in self.sequence.numbers else "not in the sequence"
            raise PlaneopsError(
                f"Residue {number} is {cause}, but gets an amide by {why}. Check the numbering, "
                f"which runs from {self.sequence.first} to {self.sequence.numbers[-1]}."
            )
        for taken in self.system_at.get(residue), self.residue_of.get(system):
            if taken:
                raise contradiction(taken[1], why)
        if (residue, system) in self.banned:
            raise contradiction(why, self.banned[residue, system])
        for step in 1, -1:
            other, reason = self.system_at.get(residue + step, (-1, ""))
            if ban := self.parted.get((system, other) if step == 1 else (other, system)):
                raise contradiction(f"{why} beside {reason}", ban)
        self.system_at[residue], self.residue_of[system] = (system, why), (residue, why)
        return True


def _through(reason: str, link: str) -> str:
    """Of a chain of links, only the last is named."""
    return f"{reason.partition(', carried on')[0]}, carried on through {link}"
