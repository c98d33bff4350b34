"""What the window says of the current step, as rich text."""

from html import escape
from math import inf

from planeops import Fit
from planeops.amides import at
from planeops.assignment.manual.places import is_open, over_rivals
from planeops.assignment.result import SURE
from planeops.certainty import CONFIDENT, EVEN, SHOWN
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.notes import some
from planeops.palette import ATOM_NAMES
from planeops.project.decisions import Accept, Place
from planeops.viewer.advice import Move
from planeops.viewer.base import look
from planeops.viewer.session import Session
from planeops.walk.steps import amide_of


def named(session: Session, residues: list[int]) -> str:
    return some(map(session.data.sequence.label, residues))


def details_of(session: Session, move: Move | None) -> str:
    return "<br>".join(
        [*_review(session), *_place(session, move), *_reading(session), *_warnings(session)]
    )


def heading_of(session: Session) -> str:
    """Of what the user stands on: its residue, or else its kind."""
    if session.residue is not None:
        held = session.result.assigned[session.residue]
        if held.probability >= SHOWN or session.reviewed == held.number:
            return session.data.sequence.label(held.number) + ("" if held.status == SURE else "?")
    if session.here and (label := session.result.labels.get(session.here)):
        whose = "" if label.residue is None else f" of {session.data.sequence.label(label.residue)}"
        return label.kind.capitalize() + whose
    if session.here and session.is_root(session.here):
        return "Root"
    if not session.here:
        return ""
    return session.here.kind if session.here in session.result.systems.side_chains else "Position"


def move_in_words(session: Session, move: Move | None) -> str:
    if move:
        return f"<b>{move.key}</b> {move.deed}."
    if not session.decisions.guesses:
        return "No move is clear here. Compare the strips, or start elsewhere."
    return "No move is clear. What is left is for you to judge."


def _place(session: Session, move: Move | None) -> list[str]:
    numbers, sequence = session.decisions.numbers, session.data.sequence
    if not session.here:
        if session.reviewed is not None:
            return ["No neighbour is assigned. Click a free root, then Shift-click this residue."]
        return ["Its strips, its product plane and the candidates for its neighbour appear here."]
    label, stretch = sequence.label, session.stretch
    what, lines = f"Stretch of {len(stretch)}" if stretch[1:] else "This root", []

    def fit(each: Fit) -> str:
        taken = "" if is_open(session.result, stretch, each.first) else ", taken"
        return f"<b>{sequence.span(each.first, each.last)}</b> ({each.probability:.2f}{taken})"

    if session.here in numbers:
        ends = numbers[stretch[0]], numbers[stretch[-1]]
        lines.append(f"{what} is placed at <b>{sequence.span(*ends)}</b>.")
    elif session.fits and (stretch[1:] or session.name(session.here) == ""):
        lines.append(f"{what} fits {' or '.join(map(fit, session.fits[:2]))}.")
        lines += _rivalry(session, session.fits[0])
    elif session.residue is None and session.here not in session.result.labels:
        rootless = not stretch[1:] and not session.is_root(session.here)
        no_root = "No backbone root lies here. <b>I</b> adds one."
        lines.append(no_root if rootless else f"{what} fits no place well.")
    if _is_offered(session) and not (move and move.key == "P"):
        assert session.target is not None
        deed = "confirm this root as" if session.target == session.residue else "make this root"
        lines.append(f"If you agree, <b>P</b> would {deed} {label(session.target)}.")
    if not session.candidates and session.is_root(session.here):
        lines.append("No root matches these shifts. Switch one off, or add a root with <b>I</b>.")
    beyond = session.beyond
    if beyond is not None and beyond != session.reviewed and sequence.aa(beyond) == "P":
        lines.append(f"Next is {label(beyond)}, which has no amide.")
    return lines


def _rivalry(session: Session, fit: Fit) -> list[str]:
    times = over_rivals(session.result, session.stretch, fit.first)
    if not times or fit.probability < CONFIDENT:
        return []
    return [f"It is {times:.1f} times as strong as what is there now. One may be a second form."]


def _is_offered(session: Session) -> bool:
    """Whether P is worth a word: its place is new or in doubt, and is asked for or likely."""
    target = session.target
    if target is None or not session.here or session.here in session.decisions.numbers:
        return False
    held = session.result.assigned.get(target)
    if held and held.status == SURE and held.amide == session.here and not session.stretch[1:]:
        return False
    return target == session.offered or session.places.get(target, 0) >= EVEN


def _reading(session: Session) -> list[str]:
    """Where the place has chosen other peaks than the spectra alone would."""
    if not (step := session.step):
        return []
    gaps = {a: abs(step.proposed.get(a, inf) - ppm) for a, ppm in step.proposed_alone.items()}
    other = [
        f"{ATOM_NAMES[a]} {step.proposed_alone[a]:.2f}" for a in gaps if gaps[a] > SAME_SHIFT[a]
    ]
    return [f"The spectra alone read {', '.join(other)}."] if other else []


def _warnings(session: Session) -> list[str]:
    """What the next link or place would cost."""
    here, candidate, target, lines = session.here, session.candidate, session.target, []
    displace = session.work.would_displace
    if here and candidate and not session.is_rejected(candidate):
        there = amide_of(candidate)
        if lost := displace(Accept((here.position, there.position), session.toward)):
            link = f"<b>Space</b> (a link of {candidate.probability:.2f})"
            lines.append(f"{link} would put {named(session, lost)} in doubt.")
            if session.faces_gap and there in session.result.holders:
                lines[-1] += " If two amides overlap there, <b>Shift+Space</b> keeps both."
    if (
        here
        and target is not None
        and _is_offered(session)
        and (lost := displace(Place(here.position, target)))
    ):
        lines.append(f"<b>P</b> would displace {named(session, lost)}, now sure.")
    return [f"<span style='color:{look.COMPLAINT}'>{line}</span>" for line in lines]


def _review(session: Session) -> list[str]:
    """What the automatic assignment says of the residue in hand."""
    residue = session.in_hand
    if residue is None or residue in session.decisions.numbers.values():
        return []
    held, guess = session.result.assigned.get(residue), session.decisions.guesses.get(residue)
    name = f"<b>{session.data.sequence.label(residue)}</b>"
    if not held and residue not in session.result.doubtful:
        return [f"{name} has no amide to be seen."]
    verdict = f"has probability {held.probability:.2f}" if held else "is unassigned"
    remark = f": {escape(why)}" if (why := session.result.residues[residue].remark) else ""
    lines = [f"{name} {verdict}{remark}."]
    if guess and guess.runners_up:
        options = [] if guess.amide == session.here else [(guess.amide, guess.probability)]
        links = (
            f"<a href='{amide.H} {amide.N} {residue}'>{at(amide)}</a> ({chance:.2f})"
            for amide, chance in (*options, *guess.runners_up)
            if amide
        )
        lines.append(f"Compare {', '.join(links)}")
    return lines
