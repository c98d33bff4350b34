"""The one move that the window recommends where the user stands, if any is safe to.

A decision counts as certain, so a move is recommended only where the evidence is clear. A guess
that the automatic assignment has left in doubt is for the user to confirm.
"""

from typing import NamedTuple

from planeops.amides import at
from planeops.assignment.manual.places import labelled, over_rivals
from planeops.assignment.result import SURE
from planeops.certainty import CLEAR_CUT, CONFIDENT, EVEN
from planeops.project.decisions import Accept, Place
from planeops.viewer.session import Session
from planeops.walk.steps import amide_of

STRONGER = 2.0  # times, for a stretch to oust likely guesses: a minor form is no stronger than half
NOTABLE = 0.5  # of the usual height, from which an unclaimed peak should be looked at; by trying it


class Move(NamedTuple):
    key: str
    deed: str  # what the key does


def recommended(session: Session) -> Move | None:
    return (session.here and (_place(session) or _link(session))) or _onward(session)


def _place(session: Session) -> Move | None:
    here, target, stretch = session.here, session.target, session.stretch
    if not here or target is None or here in session.decisions.numbers:
        return None
    first, chance = target - stretch.index(here), session.places.get(target, 0.0)
    held = [session.result.assigned.get(n) for n in range(first, first + len(stretch))]
    if all(each and each.status == SURE for each in held) or here in labelled(session.result):
        return None
    # Of a lone root, the automatic assignment knows more than its types say.
    alone = chance >= CLEAR_CUT and not session.decisions.guesses
    clear = chance >= CONFIDENT if stretch[1:] else alone
    if not clear or session.work.would_displace(Place(here.position, target)):
        return None
    if (times := over_rivals(session.result, stretch, first)) and times < STRONGER:
        return None
    span = session.data.sequence.span(first, first + len(stretch) - 1)
    what = "the stretch" if stretch[1:] else "this root"
    return Move("P", f"places {what} at {span} ({chance:.2f})")


def _link(session: Session) -> Move | None:
    here, candidate, result = session.here, session.candidate, session.result
    if not (here and candidate and session.step) or candidate.probability < CLEAR_CUT:
        return None
    there = amide_of(candidate)
    beyond = None if session.step.residue is None else session.beyond
    if here in labelled(result) or there in labelled(result):
        return None
    if session.decisions.neighbour(here, session.toward) or session.is_rejected(candidate):
        return None
    if beyond in result.assigned and result.assigned[beyond].probability >= EVEN:
        return None
    holder = result.holders.get(there)
    whom = "the neighbour" if beyond is None else session.data.sequence.label(beyond)
    whom += f" ({candidate.probability:.2f})"
    if holder and holder.status == SURE and beyond is not None:
        hidden = f"takes a second amide under {session.name(there)} for {whom}"
        return None if session.decisions.is_added(there) else Move("Shift+Space", hidden)
    if holder and holder.probability >= EVEN:
        return None
    if not session.decisions.welcomes(here, there, session.toward):
        return None
    if session.work.would_displace(Accept((here.position, there.position), session.toward)):
        return None
    return Move("Space", f"takes {at(there)} for {whom}")


def _onward(session: Session) -> Move | None:
    """Moves that decide nothing themselves."""
    decisions = session.decisions
    if not decisions.guesses:
        return None if session.here else Move("A", "assigns all that can be")
    remaining = session.work.remaining
    if remaining.doubts.keys() - session.seen:
        return Move("N", "goes to the next doubt")
    notable = (x for x in remaining.unclaimed if (x.height or 1) >= NOTABLE and not x.like_nh2)
    if {each.position for each in notable} - session.seen:
        return Move("U", "goes to the next unclaimed peak")
    if session.has_news:
        return Move("A", "assigns the rest again, around your decisions")
    return None
