"""NMR-STAR 3, the format of the BMRB."""

import textwrap

import pynmrstar

from planeops.exchange import star
from planeops.exchange.labels import letter
from planeops.exchange.own_sequence import with_star_sequence
from planeops.exchange.records import Listing, records_of, residue_name
from planeops.exchange.shift_rows import listings_of
from planeops.notes import noting
from planeops.protein.atoms import resolve
from planeops.protein.sequence import UNKNOWN
from planeops.protein.shifts import ShiftList

ENTRY = "NEED_ACC_NUM"  # what stands for an entry's number until the BMRB gives it one


def parse(text: str) -> list[Listing]:
    entry, listings = star.parse(text), []
    entities = chains(entry)
    for frame in entry:
        with noting(f"list {frame.name}"):
            for listing in listings_of(star.table(frame, "Atom_chem_shift", "atom_id", "val")):
                listing.name, listing.chain = frame.name, listing.chain or "1"
                listings.append(with_star_sequence(listing, entities, text))
    star.note_other_frames(entry, entry.get_saveframes_by_category("assigned_chemical_shifts"))
    return listings


def chains(entry: pynmrstar.Entry) -> list[Listing]:
    """The entities that are proteins, as lists without shifts, numbered from 1."""
    found: dict[str, Listing] = {}
    for frame in entry:
        for row in star.rows(frame, "Entity_comp_index", "id", "comp_id"):
            entity = row.get("entity_id", "1")
            residues = found.setdefault(entity, Listing(chain=entity)).residues
            residues[len(residues) + 1, ""] = row.get("comp_id", UNKNOWN)
    return [each for each in found.values() if each.is_protein]


def render(shifts: ShiftList) -> str:
    sequence, name = shifts.sequence, star.code(shifts.sequence.name)
    residues = [
        (index, number, residue_name(sequence, number), ENTRY, 1)
        for index, number in enumerate(sequence.numbers, 1)
    ]
    entity = star.frame(
        "entity_1",
        "Entity",
        {
            "Sf_category": "entity",
            "Sf_framecode": "entity_1",
            "Entry_ID": ENTRY,
            "ID": 1,
            "Name": name,
            "Type": "polymer",
            "Polymer_type": "polypeptide(L)",
            "Polymer_seq_one_letter_code": textwrap.fill(sequence.letters, 60) + "\n",
            "Number_of_monomers": len(sequence),
        },
        star.loop("Entity_comp_index", "ID Auth_seq_ID Comp_ID Entry_ID Entity_ID", residues),
    )
    rows: list[tuple[object, ...]] = []
    for record in records_of(shifts):
        aa, place = letter(record.name or ""), record.residue - sequence.first + 1
        for atom in resolve(aa, record.atom) or (record.atom,):
            ambiguity = (3 if aa in "FY" and atom[1] != "B" else 2) if record.ambiguous else 1
            who = 1, 1, place, place, record.name, atom, *star.nucleus(atom)
            value = f"{record.ppm:.4f}", record.error_text, ambiguity
            rows.append((len(rows) + 1, *who, *value, record.residue, ENTRY, 1))
    tags = (
        "ID Entity_assembly_ID Entity_ID Comp_index_ID Seq_ID Comp_ID Atom_ID Atom_type "
        "Atom_isotope_number Val Val_err Ambiguity_code Auth_seq_ID Entry_ID "
        "Assigned_chem_shift_list_ID"
    )
    listed = star.frame(
        "assigned_chem_shift_list_1",
        "Assigned_chem_shift_list",
        {
            "Sf_category": "assigned_chemical_shifts",
            "Sf_framecode": "assigned_chem_shift_list_1",
            "Entry_ID": ENTRY,
            "ID": 1,
        },
        star.loop("Atom_chem_shift", tags, rows),
    )
    return star.entry(name, [entity, listed])
