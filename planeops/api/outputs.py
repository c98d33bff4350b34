"""The files of `planeops assign`."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, fields
from math import exp
from pathlib import Path

from planeops.amides import MAIN_CHAIN, MINOR_FORM, at, position_of
from planeops.api.peak_lists import fitted_lists, predicted_list, side_chain_lists
from planeops.assignment.leftovers import unplaced
from planeops.assignment.result import MANUAL, AssignedProtein
from planeops.calibration.description import changes, describe
from planeops.exchange.export import write_exports
from planeops.exchange.peaks import PeakList
from planeops.figures.report import write_report
from planeops.files import write_csv
from planeops.palette import FORMATS
from planeops.project.simulated import is_simulated
from planeops.protein.shifts import BACKBONE, ShiftList
from planeops.spectra.experiments import CATALOGUE
from planeops.validation import Validation

MOST_LEFTOVERS = 25  # in the report; the table has all


def write_result(
    result: AssignedProtein,
    exported: ShiftList,
    validation: Validation,
    folder: Path,
    figures: bool,
    ready: Callable[[], None],
) -> None:
    """`ready` is called once all is written but the report and the figures."""
    dataset, guesses = result.sample.dataset, result.shifts()
    positions = result.on_roots(result.in_hsqc())

    def write_lists() -> None:
        _write_tables(result, guesses, folder)
        write_exports(exported, _peak_lists(result, positions), folder)
        validation.save(folder / "validation.csv")
        ready()

    residues = result.residues.values()
    write_report(
        folder / "report.html",
        guesses,
        validation,
        probability={r.number: r.probability for r in residues if r.amide},
        remarks={r.number: r.remark for r in residues if r.remark},
        data=result,
        sections=_sections(result),
        corrections=changes(dataset),
        warnings=result.warnings + result.side_chains.warnings,
        simulated=is_simulated(dataset.folder),
        aligned=positions,
        side_chains=result.side_chains,
        in_hsqc=result.in_hsqc(),
        figure_formats=FORMATS if figures else (),
        labelled=result.sample.labelled,
        meanwhile=write_lists,
    )


def _write_tables(result: AssignedProtein, shifts: ShiftList, folder: Path) -> None:
    root = result.amides.root

    def rows() -> Iterator[list[object]]:
        for n, residue in result.residues.items():
            ppm = (shifts.ppm.get((n, atom)) for atom in BACKBONE)
            rivals = " ".join(f"{at(root(a))}:{p:.2f}" for a, p in residue.runners_up)
            chance = residue.probability if residue.amide else None
            peak = position_of(root(residue.amide)) if residue.amide else (None, None)
            yield [n, shifts.sequence.aa(n), *ppm, chance, rivals, residue.remark, *peak]

    header = ["residue", "aa", *BACKBONE, "probability", "runners_up", "remark", "H_peak", "N_peak"]
    write_csv(folder / "assignments.csv", header, rows())
    if result.side_chains.namer:
        header, aa = ["residue", "aa", "atom", "ppm", "probability", "remark"], shifts.sequence.aa
        named = ((n, aa(n), *rest) for n, *rest in map(astuple, result.side_chains.shifts))
        write_csv(folder / "side_chains.csv", header, named)
    minor = ((m.parent, m.root.H, m.root.N, m.share) for m in result.minor_forms)
    write_csv(folder / "minor_forms.csv", ["parent", "H", "N", "share"], minor)
    header = ["experiment", "H", "N", "third", "significance"]
    write_csv(folder / "unexplained.csv", header, map(astuple, result.unexplained))


def _peak_lists(result: AssignedProtein, shifts: ShiftList) -> Iterator[PeakList]:
    if hsqc := result.sample.dataset.picked_spectra.get("hsqc"):
        yield predicted_list(hsqc, result.in_hsqc().ppm)
    yield from fitted_lists(result, shifts)
    yield from side_chain_lists(result.side_chains, shifts)


def _by_hand_rows(result: AssignedProtein) -> Iterator[tuple[object, ...]]:
    """What rests on the user's word."""
    label = result.sample.dataset.sequence.label
    if placed := [label(n) for n, residue in result.residues.items() if residue.source == MANUAL]:
        yield "placed, and so given probability 1", ", ".join(placed)
    for (n, atom), ppm in (result.by_hand or {}).items():
        yield f"{label(n)} {atom}", "left out" if ppm is None else "set"
    for amide, each in result.by_hand_labels.items():
        whose = "" if each.residue is None else f" of {label(each.residue)}"
        yield at(amide), "added as a root" if each.kind == MAIN_CHAIN else each.kind + whose


def _unplaced_rows(result: AssignedProtein) -> Iterator[tuple[object, ...]]:
    """A residue's best guess is among them, unless that is likelier than not."""
    placed = {amide for amide, residue in result.holders.items() if residue.probability > 0.5}
    placed |= {amide for amide, label in result.labels.items() if label.kind == MINOR_FORM}
    for system, hypothesis in unplaced(result.mapped, placed):
        strength = system.strength
        height = "" if strength is None else f"{exp(strength):.0%} of the usual height"
        own = ", ".join(f"{atom} {x.ppm:.2f}" for atom, x in hypothesis.own.items())
        before = ", ".join(f"{atom}-1 {x.ppm:.2f}" for atom, x in hypothesis.before.items())
        yield at(system.amide), height, own, before


def _sections(result: AssignedProtein) -> dict[str, list[tuple[object, ...]]]:
    dataset, sequence = result.sample.dataset, result.sample.dataset.sequence
    settings = ((f.name, getattr(dataset.settings, f.name)) for f in fields(dataset.settings))
    return {
        "Decided by hand": list(_by_hand_rows(result)),
        "Spin systems without a place": list(_unplaced_rows(result)),
        "Minor forms": [
            (sequence.label(m.parent), at(m.root), f"{m.share:.0%} of its height")
            for m in result.minor_forms
        ],
        "Unexplained peaks": [
            (
                CATALOGUE[u.experiment].title,
                at((u.H, u.N)),
                f"{u.third:.2f} ppm",
                f"{u.significance:.0f} times the noise",
            )
            for u in result.unexplained[:MOST_LEFTOVERS]
        ],
        "Inputs": [
            ("folder", dataset.folder),
            *((s.experiment.title, s.spectrum.path) for s in dataset.spectra.values()),
        ],
        "Calibration": list(describe(dataset)),
        "Settings": [
            ("method", result.method),
            *((k, v) for k, v in settings if isinstance(v, bool | float)),
        ],
    }
