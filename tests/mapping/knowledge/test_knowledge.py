from dataclasses import replace

import numpy as np
import pytest
from planted_shifts import LETTERS, simulated

from planeops.amides import Amides
from planeops.errors import PlaneopsError
from planeops.mapping.explanation import explain
from planeops.mapping.knowledge import knowledge
from planeops.mapping.knowledge.knowledge import (
    Knowledge,
    Link,
    Placement,
    ResidueType,
    expected_with,
    located,
)
from planeops.mapping.mapper import map_once
from planeops.mapping.model.evidence import Evidence, Shift, ShiftHypothesis, SpinSystem
from planeops.mapping.model.scores import score
from planeops.protein.coil import STANDARD
from planeops.protein.expected import STATES, expect
from planeops.protein.sequence import Sequence

SHIFTS = simulated(first=101)
SEQUENCE = SHIFTS.sequence


def system(number, atoms=("CA", "CB", "C")):
    def seen(n, error):
        return {a: Shift(ppm + error, 0.05) for a in atoms if (ppm := SHIFTS.get(n, a))}

    hypothesis = ShiftHypothesis(seen(number, 0), seen(number - 1, 0.03))
    return SpinSystem(*amide(number), (hypothesis,), id=number)


def amide(number):
    return SHIFTS.get(number, "H"), SHIFTS.get(number, "N")


def place(residue, number):
    return Placement(residue, amide(number))


def link(first, second):
    return Link(amide(first), amide(second))


# Residue 102 + k has index k + 1 and spin system k.
EVIDENCE = Evidence(SEQUENCE, expect(SEQUENCE), tuple(map(system, SEQUENCE.numbers[1:])))


def changed(k, **changes):
    systems = list(EVIDENCE.systems)
    systems[k] = replace(systems[k], **changes)
    return replace(EVIDENCE, systems=tuple(systems))


def informed(evidence, known):
    table = Amides().updated(system.amide for system in evidence.systems)
    return knowledge.informed(evidence, located(known, table))


def mapped(evidence=EVIDENCE, **known):
    return map_once(informed(evidence, Knowledge(**known)))


def link_ratios(evidence, **known):
    return score(informed(evidence, Knowledge(**known))).free_links


def test_no_knowledge_changes_nothing():
    same = informed(EVIDENCE, Knowledge())
    assert (same.systems, same.links, same.bias, same.fixed) == (EVIDENCE.systems, None, None, {})


def test_fixed_assignments_and_links_hold_against_the_data():
    near = Placement(110, np.add(amide(130), (0.005, -0.05)).tolist())
    result = mapped(fixed=(near,), fixed_links=(link(130, 140), link(150, 130)))
    assert result.systems[8:11].tolist() == [48, 28, 38]


def test_forbidden_assignments_and_links_are_not_made():
    assert mapped().systems[[9, 19, 20]].tolist() == [8, 18, 19]
    result = mapped(forbidden=(place(110, 110),), forbidden_links=(link(120, 121),))
    assert result.held[9, 8] == 0
    assert result.held[19, 18] + result.held[20, 19] < 1.01


def test_two_systems_on_one_root_go_to_the_fixed_residues_that_they_fit():
    twins = changed(28, H=amide(110)[0], N=amide(110)[1])
    both = Knowledge(fixed=(place(130, 110), place(110, 110)))
    assert informed(twins, both).fixed == {9: 8, 29: 28}
    links = Knowledge(fixed_links=(link(110, 131), link(110, 111)))
    assert informed(twins, links).joined == ((28, 29), (8, 9))
    bias = informed(twins, Knowledge(forbidden=(place(120, 110),))).bias
    assert np.argwhere(np.isneginf(bias)).tolist() == [[19, 8], [19, 28]]


def test_a_ban_spares_an_overlapping_amide_that_is_fixed():
    beside = (amide(110)[0] + 0.008, amide(110)[1])
    evidence = changed(28, H=beside[0], N=beside[1])
    result = mapped(evidence, fixed=(place(110, 110),), forbidden=(Placement(110, beside),))
    assert result.held[9, 8] == pytest.approx(1)


def test_an_amide_far_from_any_spin_system_is_an_error():
    with pytest.raises(PlaneopsError, match=r"named as 11\.500/140\.00; the nearest is at"):
        mapped(fixed=(Placement(110, (11.5, 140)),))


@pytest.mark.parametrize(
    "known",
    [
        {"fixed": (place(110, 110), place(110, 120))},
        {"fixed": (place(110, 110), place(120, 110))},
        {"fixed": (place(110, 110),), "forbidden": (place(110, 110),)},
        {"fixed": (place(110, 110),), "types": (ResidueType(amide(110), "G"),)},
        {"types": (ResidueType(amide(110), "A"), ResidueType(amide(110), "G"))},
        {"fixed_links": (link(110, 111),), "forbidden_links": (link(110, 111),)},
        {"fixed_links": (link(110, 111), link(110, 120))},
        {"fixed_links": (link(110, 111), link(120, 111))},
        {"fixed_links": (link(110, 111), link(111, 110))},
        {"fixed": (place(110, 110), place(120, 120)), "fixed_links": (link(110, 120),)},
        {"fixed": (place(110, 110), place(111, 111)), "forbidden_links": (link(110, 111),)},
        {
            "fixed": (place(110, 110),),
            "fixed_links": (link(110, 111),),
            "forbidden": (place(111, 111),),
        },
    ],
)
def test_a_contradiction_names_every_statement_in_it(known):
    with pytest.raises(PlaneopsError, match="contradict") as error:
        informed(EVIDENCE, Knowledge(**known))
    assert all(str(each) in str(error.value) for group in known.values() for each in group)


def test_links_cannot_run_onto_a_proline_or_off_the_sequence():
    with pytest.raises(PlaneopsError, match="158 is not in the sequence"):
        mapped(fixed=(place(157, 157),), fixed_links=(link(157, 110),))
    with_proline = replace(EVIDENCE, sequence=Sequence(f"MSP{LETTERS[3:]}", 101))
    with pytest.raises(PlaneopsError, match="103 is a proline"):
        mapped(with_proline, fixed=(place(102, 102),), fixed_links=(link(102, 103),))


def test_types_of_two_residues_place_an_amide_without_carbons():
    alone = replace(EVIDENCE, systems=(system(108, ()),))
    types = ResidueType(amide(108), "L"), ResidueType(amide(108), before="D", listed=True)
    assert mapped(alone).held[7, 0] < 0.3
    assert mapped(alone, types=types).held[7, 0] > 0.9


def test_a_list_of_types_may_have_a_stray_peak_but_not_mostly_such():
    stray, real = (ResidueType(at, "L", listed=True) for at in ((11.5, 140), amide(108)))
    assert informed(EVIDENCE, Knowledge(types=(stray, real))).bias[7, 6] > 0
    with pytest.raises(PlaneopsError, match="Only 0 of the 1 peaks"):
        informed(EVIDENCE, Knowledge(types=(stray,)))


def test_related_shifts_assign_an_hsqc_alone(briefly):
    hsqc = tuple(system(n, ()) for n in SEQUENCE.numbers[1:])

    def right(**known):
        expected = expected_with(SEQUENCE, STANDARD, False, Knowledge(**known))
        return np.mean(map_once(Evidence(SEQUENCE, expected, hsqc)).systems[1:] == range(len(hsqc)))

    assert right() < 0.4
    assert right(related=simulated(first=1)) > 0.9


def test_predictions_and_secondary_structure_change_what_is_expected():
    def error(**known):
        mean, _ = expected_with(SEQUENCE, STANDARD, False, Knowledge(**known)).moments()
        return np.abs(mean[:, 2] - SHIFTS.array(["CA"])[:, 0]).mean()

    assert error(predicted=SHIFTS) < error() / 5
    known = Knowledge(secondary_structure={105: "helix"})
    states = expected_with(SEQUENCE, STANDARD, False, known).states
    assert states[4, STATES.index("helix")] > 0.85 > states[5].max()
    assert states.sum(axis=1) == pytest.approx(1)


def test_tolerance_weight_and_quasi_or_each_forgive_a_wrong_shift():
    [hypothesis] = EVIDENCE.systems[11].hypotheses
    before = hypothesis.before | {"CB": Shift(hypothesis.before["CB"].ppm + 1.5, 0.05)}
    evidence = changed(11, hypotheses=(replace(hypothesis, before=before),))
    usual = link_ratios(evidence)[10, 11]
    assert link_ratios(evidence, tolerances={"CB": 2})[10, 11] > 30 * usual
    assert link_ratios(evidence, weights={"CB": 0})[10, 11] > 30 * usual
    lenient, strict = (link_ratios(evidence, equation=f"CA {x} CB")[10, 11] for x in ("||", "&&"))
    assert lenient > 3 > 1 > strict


def test_a_product_scores_links_about_as_usual_at_any_scale():
    usual, product, scaled = (
        np.diag(link_ratios(EVIDENCE, equation=text), 1)
        for text in (None, "CA * CB * CO", "7 * CA * CB * CO")
    )
    assert np.median(product / usual) == pytest.approx(1, abs=0.6)
    assert scaled == pytest.approx(product, rel=1e-4)


def test_an_equation_maps_the_protein():
    assert (mapped(equation="CA && CB && CO").systems[1:] == range(len(LETTERS) - 1)).all()


def test_links_between_amides_are_weighted_and_stay_forbidden():
    links = np.zeros((len(EVIDENCE.systems),) * 2)
    links[0, 1], links[2, 3] = 2, -np.inf
    found = informed(replace(EVIDENCE, links=links), Knowledge(weights={"H": 0.5})).links
    assert found == pytest.approx(links / 2)


@pytest.mark.parametrize(("text", "message"), [("HA", "uses HA"), ("CA / 0", "no finite score")])
def test_an_equation_without_a_value_is_an_error(text, message):
    with pytest.raises(PlaneopsError, match=message):
        mapped(equation=text)


def test_merging_keeps_all_statements_once_and_the_later_options():
    one = Knowledge(fixed=(place(110, 110),), weights={"CA": 2, "CB": 2}, equation="CA")
    other = Knowledge(fixed=(place(110, 110), place(120, 120)), weights={"CB": 1})
    assert one | other == replace(other, weights={"CA": 2, "CB": 1}, equation="CA")


def test_an_explanation_gives_the_type_and_both_links():
    result = mapped(fixed_links=(link(105, 106),))
    why = explain(result, 105)
    assert (why.residue, why.amide) == ("Y105", amide(105))
    assert [fit.residue for fit in why.fits] == ["Y105", "A104"]
    assert why.fits[1].types["A"] > 0.9
    assert why.links[0].differences == pytest.approx({"CA": 0.03, "CB": 0.03, "C": 0.03})
    assert why.links[0].likelihood_ratio == pytest.approx(result.scores.free_links[2, 3], rel=0.05)
    assert [each.fixed for each in why.links] == [False, True]
    assert "Link with A104" in str(why) and "CA +0.03" in str(why)


def test_an_explanation_names_the_runners_up():
    rival = replace(EVIDENCE.systems[8], H=amide(110)[0] + 0.1)
    why = explain(mapped(replace(EVIDENCE, systems=(*EVIDENCE.systems, rival))), 110)
    [(other, probability)] = why.runners_up
    assert {other, why.amide} == {amide(110), (rival.H, rival.N)}
    assert probability + why.probability == pytest.approx(1, abs=0.05)


def test_an_explanation_says_why_a_residue_has_no_amide():
    result = mapped()
    assert "M101 has no amide. The terminal amine" in str(explain(result, 101))
    with pytest.raises(PlaneopsError, match="from 101 to 157"):
        explain(result, 5)
