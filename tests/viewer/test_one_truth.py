"""The window's state, its export and `assign --decisions` agree, whatever was decided."""

import csv
import random
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import planeops
from planeops import PlaneopsError
from planeops.amides import NOISE
from planeops.api import manual
from planeops.api.data import sample_of
from planeops.assignment.manual.applying import proposal
from planeops.project.decisions import Guess, Place, Propose, Reject
from planeops.project.session_file import SessionFile
from planeops.protein.shifts import BACKBONE
from planeops.viewer.session import Session
from planeops.walk.steps import amide_of


@pytest.fixture(scope="module")
def automatic(data, tmp_path_factory):
    file = SessionFile(tmp_path_factory.mktemp("none") / "session.json")
    return proposal(Session(data, file).work.assign_rest())


@pytest.fixture
def assigned(session, automatic):
    session.decide(automatic)
    assert not session.result.doubtful
    return session


@pytest.fixture
def command(run, data, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(planeops, "load", lambda *_, **__: data)

    def command(session, *flags):
        out = tmp_path / "out"
        assert run("assign", folder, "--session", session.work.file.path, "-o", out, *flags)[0] == 0
        return out

    return command


def act_at_random(session, amide, rng, count):
    anywhere, n = list(amide.values()), lambda: rng.choice(list(amide))
    actions = [
        session.accept,
        session.reject,
        session.place,
        session.forbid,
        session.clear,
        session.walk_on,
        session.undo,
        session.redo,
        lambda: session.accept(rng.choice(anywhere)),
        lambda: session.place(n()),
        lambda: session.adjust("CA", rng.uniform(50, 62)),
        lambda: session.switch("CB"),
        lambda: session.enter(n(), "C", rng.choice([None, rng.uniform(172, 179)])),
        lambda: session.label("minor form", n()),
    ]
    for _ in range(count):
        session.toward = rng.choice("nc")
        session.visit(rng.choice(anywhere))
        with suppress(PlaneopsError):
            rng.choice(actions)()


def shown(session):
    rows = session.result.backbone().by_residue().items()
    return {n: (shifts, session.result.residues[n].probability) for n, shifts in rows}


def written(folder):
    with (folder / "assignments.csv").open(encoding="utf-8") as file:
        return {
            int(row["residue"]): (
                {atom: float(row[atom]) for atom in BACKBONE if row[atom]},
                float(row["probability"] or 0),
            )
            for row in csv.DictReader(file)
        }


def rounded(table):
    return {n: ({a: round(x, 4) for a, x in ppm.items()}, p) for n, (ppm, p) in table.items()}


@pytest.mark.parametrize("seed", range(3))
def test_window_export_and_command_agree_after_random_decisions(
    seed, assigned, amide, command, tmp_path
):
    act_at_random(assigned, amide, random.Random(seed), 12)
    exported, out = manual.export(assigned.data, assigned.result, tmp_path), command(assigned)
    assert written(out) == rounded(shown(assigned))
    for name in "assignments.csv", "talos.tab", "sparky/hncacb.list", "minor_forms.csv":
        assert (exported / name).read_text() == (out / name).read_text()
    sure = assigned.result.backbone(0.9).ppm
    assert planeops.read_shifts(out / "shifts.nef").ppm == pytest.approx(sure, abs=6e-4)


@settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 10**6), count=st.integers(1, 12), guessed=st.booleans())
def test_any_work_reopens_as_it_was_shown(
    seed, count, guessed, data, amide, automatic, tmp_path_factory
):
    path = tmp_path_factory.mktemp("work") / "session.json"
    session = Session(data, SessionFile(path))
    if guessed:
        session.decide(automatic)
    act_at_random(session, amide, random.Random(seed), count)
    again = Session(data, SessionFile(path))
    assert shown(again) == shown(session) and not again.work.file.notices
    decisions, decided = session.decisions, session.result
    sure = {held.amide: n for n, held in decided.assigned.items() if held.probability >= 0.9}
    assert decisions.numbers.items() <= sure.items() and not decisions.forbidden & sure.items()
    assert all(sure[a] + 1 == sure[b] for a, b in decisions.links.items() if {a, b} <= sure.keys())
    assert all(sure[a] + 1 != sure[b] for a, b in decisions.rejected if {a, b} <= sure.keys())


def test_assigning_the_rest_is_the_same_in_the_window_and_the_command(session, amide, command):
    session.decide(Place(amide[5], 5))
    session.adjust("CA", 51.0)
    out = command(session)
    session.decide(proposal(session.work.assign_rest()))
    assert written(out) == rounded(shown(session))
    assert written(out)[4][0]["CA"] == 51.0 and len(session.result.assigned) == len(amide)


def test_a_shift_that_is_set_is_evidence(session, amide, planted):
    session.visit(amide[5])
    for atom in "CA", "CB", "C":
        session.adjust(atom, round(planted.ppm[14, atom], 2))
    mapped = session.work.assign_rest().mapped
    (system,) = (s for s in mapped.evidence.systems if amide[5] == (s.H, s.N))
    assert {r.before["C"].ppm for r in system.hypotheses} == {round(planted.ppm[14, "C"], 2)}


def test_the_latest_shift_is_final_from_whichever_side_it_was_set(assigned, amide):
    assigned.visit(amide[6])
    assigned.adjust("CA", 59.0)
    assigned.enter(5, "CA", 58.5)
    assert assigned.result.backbone().ppm[5, "CA"] == assigned.step.shifts["CA"] == 58.5
    assigned.visit(amide[5])
    assigned.reverse()
    assert assigned.step.shifts["CA"] == 58.5
    assigned.adjust("CA", 58.0)
    assigned.decide(proposal(assigned.work.assign_rest()))
    assert assigned.result.backbone().ppm[5, "CA"] == 58.0


@pytest.mark.parametrize(
    ("residue", "atom", "ppm", "cause"),
    [(9, "CB", 30.0, "Glycine"), (5, "CA", 585.0, "35 to 80"), (5, "N", 99.0, "not Y5's peak")],
)
def test_an_impossible_value_is_refused(assigned, residue, atom, ppm, cause):
    with pytest.raises(PlaneopsError, match=cause):
        assigned.enter(residue, atom, ppm)


def test_what_rested_on_a_rejected_link_is_no_longer_sure(session, amide):
    """T3 to Y5 were put at F13 to I15, where only their links to the rest could hold them."""
    moved = {13: amide[3], 14: amide[4], 15: amide[5]}
    guesses = (Guess(n, moved.get(n, at), 1.0) for n, at in amide.items() if n > 12)
    session.decide(Propose(tuple(guesses)))
    session.jump(16)
    session.choose(0)
    session.decide(Reject(amide[16], amide[5], "n"))
    assert session.work.displaced == [13, 14, 15, 16]
    assert session.result.residues[13].remark == "it rested on I15"
    assert session.result.residues[20].probability > 0.9


def test_a_guess_that_only_echoed_a_withdrawn_place_is_not_sure(session, amide):
    session.decide(Place(amide[4], 14))
    session.decide(proposal(session.work.assign_rest()))
    session.clear()
    assert session.result.residues[14].probability < 0.9


def test_a_review_exports_all_that_the_result_had(session, data, tmp_path):
    planeops.assign(data).save_all(out := tmp_path / "out")
    session.review(out)
    again = manual.export(data, session.result, tmp_path)
    assert (again / "assignments.csv").read_text() == (out / "assignments.csv").read_text()
    for name in "sparky/hncacb.list", "unexplained.csv", "validation.csv":
        assert (again / name).read_text().count("\n") == (out / name).read_text().count("\n")


def test_opening_a_result_costs_neither_later_work_nor_what_can_be_redone(
    session, reopen, amide, tmp_path
):
    (tmp_path / "assignments.csv").write_text("residue,aa,H,N\n5,Y,{},{}\n".format(*amide[5]))
    session.decide(Place(amide[8], 8))
    session.undo()
    session.review(tmp_path)
    assert reopen().work.history.undone and session.result.residues[5].probability == 0.5
    session.decide(Propose((Guess(5, amide[5], 1.0),)))
    again = reopen()
    again.review(tmp_path)
    assert (
        again.result.residues[5].probability == 1.0
        and "left as it is" in again.work.file.notices[0]
    )


def test_an_added_amide_is_fitted_offered_and_mapped(amide, row, data, tmp_path):
    """As if the search for roots had missed T16."""
    sample = sample_of(data)
    systems = sample.systems()
    fewer = systems.with_amides(systems.amides.updated([replace(row[16], kind=NOISE)]))
    fewer = replace(fewer, amides=fewer.amides.only(set(fewer.amides) - {row[16]}))
    poorer = planeops.Data(replace(sample, find_systems=lambda *_: fewer))
    session = Session(poorer, SessionFile(tmp_path / "poorer.json"))
    session.visit((amide[16][0] + 0.008, amide[16][1] - 0.1))
    session.add_root()
    added = session.here
    assert added.position[0] == pytest.approx(amide[16][0], abs=0.003)
    assert added.position[1] == pytest.approx(amide[16][1], abs=0.03)
    session.visit(amide[17])
    assert amide_of(session.candidate) == added and session.candidate.probability > 0.9
    session.decide(proposal(session.work.assign_rest()))
    assert session.result.assigned[16].amide == added and not session.result.doubtful


def test_a_second_amide_can_be_added_under_a_root_and_each_placed(session, reopen, amide, row):
    session.decide(Place(amide[4], 4))
    session.add_root()
    session.place(14)
    numbers = reopen().decisions.numbers
    assert sorted(numbers.values()) == [4, 14] and numbers[row[4]] == 4
    session.decide(proposal(session.work.assign_rest()))
    assert {g.amide: n for n, g in session.decisions.guesses.items() if n in (4, 14)} == numbers


def test_two_guesses_that_lie_close_can_each_be_confirmed(session, amide):
    beside = round(amide[4][0] + 0.01, 4), round(amide[4][1], 4)
    session.decide(Propose((Guess(4, amide[4], 0.8), Guess(14, beside, 0.8))))
    for residue in 4, 14:
        session.jump(residue)
        session.place()
    assert {a.position: n for a, n in session.decisions.numbers.items()} == {
        amide[4]: 4,
        beside: 14,
    }


def test_a_peak_that_is_labelled_otherwise_is_no_residues_amide(assigned, amide, row):
    assigned.visit(amide[16])
    assigned.label("side chain")
    assert 16 not in assigned.result.assigned and row[16] not in assigned.roots
    assert assigned.work.assign_rest().residues[16].amide != row[16]
    with pytest.raises(PlaneopsError, match="You labelled"):
        assigned.place(16)
    assigned.add_root()
    assert assigned.result.assigned[16].amide == row[16]
