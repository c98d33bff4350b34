"""The NMR Exchange Format 1.1 (Gutmanas et al. 2015): sequence, shifts and assigned peaks."""

import secrets
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version

import pynmrstar

from planeops.exchange import star
from planeops.exchange.labels import letter, read_label
from planeops.exchange.nef_names import nef_names
from planeops.exchange.peaks import PeakList
from planeops.exchange.records import Listing, group_name, records_of, residue_name
from planeops.exchange.shift_rows import listings_of
from planeops.notes import note, noting, some
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.protein.shifts import Atom, ShiftList
from planeops.spectra.experiments import CATALOGUE
from planeops.spectra.names import classification

CHAIN = "A"
LIST = "nef_chemical_shift_list"
LIST_NAME = f"{LIST}_default"
_RESIDUE = ("chain_code", "sequence_code", "residue_name")
_SEQUENCE_TAGS = "index chain_code sequence_code residue_name linking residue_variant cis_peptide"
_SHIFT_TAGS = " ".join(_RESIDUE) + " atom_name value value_uncertainty element isotope_number"


def parse(text: str) -> list[Listing]:
    entry, listings = star.parse(text), []
    molecules = {each.chain: each for each in chains(entry)}
    for frame in entry:
        table = star.table(frame, "nef_chemical_shift", "sequence_code", "atom_name", "value")
        name = frame.name.removeprefix(f"{LIST}_")
        with noting(f"list {name}"):
            for listing in listings_of(table, numbered=True):
                own = molecules.get(listing.chain, listing)
                listings.append(
                    replace(listing, name=name, residues=own.residues, bonded=own.bonded)
                )
    # Our own peaks only restate the shifts.
    if not any(star.tag(frame, "program_name") == "planeops" for frame in entry):
        star.note_other_frames(entry, entry.get_saveframes_by_category(LIST))
    return listings


def chains(entry: pynmrstar.Entry) -> list[Listing]:
    """The protein chains of the molecular system, as lists without shifts."""
    found: dict[str, Listing] = {}
    others, before = [], ""  # the chain of the row before, if that goes on
    for frame in entry:
        for row in star.rows(frame, "nef_sequence", "sequence_code", "residue_name"):
            chain, code, name = (row.get(t, "") for t in _RESIDUE)
            label, linking = read_label(code, numbered=True), row.get("linking")
            within = linking in ("start", "middle", "end", "break", "cyclic")
            if not label or linking == "dummy" or (letter(name) == UNKNOWN and not within):
                others.append(f"{chain}.{code}.{name}")
                before = ""
                continue
            listing = found.setdefault(chain, Listing(chain=chain))
            listing.residues[label.number, label.insertion] = name
            if before == chain and linking in ("middle", "end"):
                listing.bonded.add((label.number, label.insertion))
            before = chain if linking in ("start", "middle") else ""
    proteins = [each for each in found.values() if each.is_protein]
    if others := others + [f"chain {c.chain}" for c in found.values() if c not in proteins]:
        note(f"of the molecular system, what is no protein is not used: {some(others)}.")
    return proteins


def render(shifts: ShiftList, peak_lists: Iterable[PeakList] = ()) -> str:
    sequence = shifts.sequence
    names = nef_names(shifts)
    records = {(r.residue, names[r.residue, r.atom]): r for r in records_of(shifts)}
    rows = [
        (CHAIN, n, r.name, atom, f"{r.ppm:.4f}", r.error_text, *star.nucleus(atom))
        for (n, atom), r in records.items()
    ]
    frames = [
        _meta_data(),
        _molecule(sequence),
        _frame(LIST, LIST_NAME, {}, star.loop("nef_chemical_shift", _SHIFT_TAGS, rows)),
        *(_spectrum(peak_list, sequence, names) for peak_list in peak_lists),
    ]
    return star.entry(f"nef_{star.code(sequence.name)}", frames)


def render_peaks(peak_list: PeakList) -> str:
    """Unassigned peaks alone. The molecule and the shift list that NEF asks for stay empty."""
    molecule = star.loop("nef_sequence", _SEQUENCE_TAGS, [])
    frames = [
        _meta_data(),
        _frame("nef_molecular_system", "nef_molecular_system", {}, molecule),
        _frame(LIST, LIST_NAME, {}, star.loop("nef_chemical_shift", _SHIFT_TAGS, [])),
        _spectrum(peak_list, Sequence(""), {}),
    ]
    return star.entry(f"nef_{star.code(peak_list.experiment)}", frames)


def _frame(
    category: str, name: str, tags: dict[str, object], *loops: pynmrstar.Loop
) -> pynmrstar.Saveframe:
    return star.frame(
        name, category, {"sf_category": category, "sf_framecode": name} | tags, *loops
    )


def _meta_data() -> pynmrstar.Saveframe:
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%f")
    tags: dict[str, object] = {
        "format_name": "nmr_exchange_format",
        "format_version": "1.1",
        "program_name": "planeops",
        "program_version": version("planeops"),
        "creation_date": now,
        "uuid": f"planeops-{now}-{secrets.randbelow(10**10)}",
    }
    return _frame("nef_nmr_meta_data", "nef_nmr_meta_data", tags)


def _molecule(sequence: Sequence) -> pynmrstar.Saveframe:
    first, last = sequence.first, sequence.numbers[-1]
    ends = {first: "single"} if first == last else {first: "start", last: "end"}
    rows = [
        (
            index,
            CHAIN,
            number,
            residue_name(sequence, number),
            ends.get(number, "middle"),
            None,
            None,
        )
        for index, number in enumerate(sequence.numbers, 1)
    ]
    loop = star.loop("nef_sequence", _SEQUENCE_TAGS, rows)
    return _frame("nef_molecular_system", "nef_molecular_system", {}, loop)


def _spectrum(
    peak_list: PeakList, sequence: Sequence, names: dict[Atom, str]
) -> pynmrstar.Saveframe:
    @cache
    def assignment(atom: Atom | None) -> tuple[object, ...]:
        if atom is None:
            return (None,) * 4
        name = names.get(atom) or group_name(sequence.aa(atom[0]), atom[1])
        return CHAIN, atom[0], residue_name(sequence, atom[0]), name

    axes = range(1, len(peak_list.nuclei) + 1)
    tags = ["index peak_id volume volume_uncertainty height height_uncertainty"]
    tags += [f"position_{k} position_uncertainty_{k}" for k in axes]
    tags += [f"chain_code_{k} sequence_code_{k} residue_name_{k} atom_name_{k}" for k in axes]
    peaks: list[list[object]] = []
    for peak_id, rows in enumerate(peak_list.distinct(), 1):
        peak = rows[0]
        sizes = [None if x is None else f"{x:.6g}" for x in (peak.volume, None, peak.height, None)]
        place = [value for ppm in peak.absolute or peak.ppm for value in (f"{ppm:.4f}", None)]
        # HB2 and HB3 under one peak are both HB%, and so one row.
        named = (tuple(x for atom in row.assignments for x in assignment(atom)) for row in rows)
        for atoms in dict.fromkeys(named):
            peaks.append([len(peaks) + 1, peak_id, *sizes, *place, *atoms])
    experiment = CATALOGUE.get(peak_list.experiment)
    return _frame(
        "nef_nmr_spectrum",
        f"nef_nmr_spectrum_{star.code(peak_list.experiment)}",
        {
            "num_dimensions": len(axes),
            "chemical_shift_list": LIST_NAME,
            "experiment_classification": classification(peak_list.experiment),
            "experiment_type": experiment.title if experiment else peak_list.experiment,
        },
        _dimensions(peak_list),
        star.loop(
            "nef_spectrum_dimension_transfer",
            "dimension_1 dimension_2 transfer_type",
            _amide_bond(peak_list),
        ),
        star.loop("nef_peak", " ".join(tags), peaks),
    )


def _dimensions(peak_list: PeakList) -> pynmrstar.Loop:
    """Each axis's window, and whether positions are true shifts or may be aliased into it."""
    absolute = "true" if all(peak.absolute for peak in peak_list.peaks) else "false"

    def window(k: int) -> tuple[object, ...]:
        if not peak_list.axes:
            return (None,) * 4
        axis, folding = peak_list.axes[k], "circular" if k in peak_list.aliasing else "none"
        top = max(axis.first_ppm, axis.last_ppm)
        return f"{axis.mhz:.4f}", f"{axis.width_ppm:.4f}", f"{top:.4f}", folding

    return star.loop(
        "nef_spectrum_dimension",
        "dimension_id axis_unit axis_code spectrometer_frequency spectral_width value_first_point "
        "folding absolute_peak_positions",
        [(k + 1, "ppm", code, *window(k), absolute) for k, code in enumerate(peak_list.nuclei)],
    )


def _amide_bond(peak_list: PeakList) -> list[tuple[int, int, str]]:
    """The two axes that hold the same residue's H and N in every assigned peak."""
    nuclei = peak_list.nuclei

    def bonded(a: int, b: int) -> bool:
        pairs = [(peak.assignments[a], peak.assignments[b]) for peak in peak_list.peaks]
        return all(one[0] == other[0] and one[1] in "HN" for one, other in pairs if one and other)

    return [
        (min(a, b) + 1, max(a, b) + 1, "onebond")
        for a in reversed(range(len(nuclei)))
        for b in range(len(nuclei))
        if (nuclei[a], nuclei[b]) == ("1H", "15N")
        and peak_list.third not in (a, b)
        and bonded(a, b)
    ][:1]
