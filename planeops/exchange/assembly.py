"""From a file's records to a `ShiftList`: consecutive numbers, IUPAC names and real shifts."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from planeops.errors import PlaneopsError
from planeops.exchange.labels import letter
from planeops.exchange.records import NO_SHIFT, Listing, Record, is_placeholder, residue_name
from planeops.notes import note, some, warn
from planeops.protein.atoms import is_ambiguous, resolve
from planeops.protein.residue_names import PHOSPHORYLATED
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.protein.sequence_file import MAX_RESIDUES
from planeops.protein.shifts import Atom, ShiftList
from planeops.tables import sound

MOST_TRUE_ZEROS = 6  # the protons of two methyls


def assemble(listing: Listing, given: Sequence | None, name: str) -> ShiftList:
    """Give each shift its IUPAC name. An atom's own record wins over a wildcard's."""
    listing = _renumbered(replace(listing, records=_real(listing.records)), given)
    sequence = _agreeing(listing, given) if given else _sequence(listing, name)
    ppm: dict[Atom, float] = {}
    named: dict[Atom, tuple[str, ...]] = {}  # the group of atoms through which each was set
    ambiguous, duplicates, errors = set(), [], dict[Atom, float]()
    for record in _of_its_type(listing.records, sequence):
        group = resolve(sequence.aa(record.residue), record.atom) or (record.atom,)
        for atom in group:
            key = record.residue, atom
            if key in named and len(named[key]) <= len(group):
                if named[key] == group:
                    duplicates.append((key, record.ppm))
                continue
            ppm[key], named[key] = record.ppm, group
            errors |= {key: record.error} if record.error else {}
            if record.ambiguous or is_ambiguous(record.atom):
                ambiguous.add(key)
    if duplicates:
        atoms = some(dict.fromkeys(f"{sequence.label(n)} {atom}" for (n, atom), _ in duplicates))
        warn(
            f"of several values for one atom, only the first is used: {atoms}. If they are of two "
            "chains or states, part them with a column titled chain."
        )
    if skipped := tuple(dict.fromkeys(listing.skipped)):
        warn(f"spin systems that have no place in the sequence are not used: {some(skipped)}.")
    shifts = ShiftList(sequence, ppm, frozenset(ambiguous), tuple(duplicates), skipped)
    return replace(shifts, errors=errors, unpaired=_unpaired(listing.records))


def _unpaired(records: list[Record]) -> frozenset[int]:
    """The residues whose methyl carbons are a and b, while their protons are x and y."""
    carbons = {r.residue for r in records if re.fullmatch("C[GD][ab]", r.atom)}
    return frozenset(carbons & {r.residue for r in records if re.fullmatch("H[GD][xy]%", r.atom)})


def sequence_of(chain: Listing, title: str) -> Sequence:
    return check_named(_sequence(_renumbered(chain, None), title))


def check_named(sequence: Sequence) -> Sequence:
    if not sequence.letters.strip(UNKNOWN):
        raise PlaneopsError("it names no amino acids. Give the sequence too (--sequence).")
    return sequence


def _sequence(listing: Listing, title: str) -> Sequence:
    """A residue is what the file's sequence says, or else what most of its records call it."""
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for record in listing.records:
        votes[record.residue].update([record.name] if record.name else [])
    names = {n: max(named, key=named.__getitem__, default=UNKNOWN) for n, named in votes.items()}
    for (n, _), name in listing.residues.items():
        if letter(name) != UNKNOWN and name not in votes[n]:
            names[n] = name
        names.setdefault(n, name)
    if not names:
        raise PlaneopsError("it holds no shifts, but only placeholders such as 0 or 999.")
    first, last = min(names), max(names)
    if last - first >= MAX_RESIDUES:
        raise PlaneopsError(
            f"residue numbers run from {first} to {last}, and the limit is {MAX_RESIDUES}. "
            "Remove those that are not of the protein."
        )
    letters = "".join(letter(names.get(number, UNKNOWN)) for number in range(first, last + 1))
    odd = [f"{x}{n}" for n, x in names.items() if letter(x) == UNKNOWN and x not in ("X", "UNK")]
    if odd:
        warn(f"residues that planeops does not know are read as X: {some(odd)}.")
    if oxidised := [n for n, name in names.items() if name == "B"]:
        note(f"B is read as SHIFTX2's oxidised cysteine, at {some(oxidised)}.")
    modified = (
        n for n, x in names.items() if x.upper() in PHOSPHORYLATED or x in ("pS", "pT", "pY")
    )
    return Sequence(letters, first, title, frozenset(n - first for n in modified))


def _real(records: list[Record]) -> list[Record]:
    """Without placeholders. Only a side chain's proton can truly be at 0 ppm, and few are."""
    zeros = [record.atom.upper() for record in records if record.ppm in NO_SHIFT]
    true = len(zeros) <= MOST_TRUE_ZEROS and all(re.match("[HQM]Q?[BGDE]", atom) for atom in zeros)
    real = [r for r in records if not is_placeholder(r.ppm) or (true and r.ppm in NO_SHIFT)]
    if len(real) < len(records):
        note(f"0, 999 and the like are taken to mean no shift ({len(records) - len(real)} in all).")
    return real


def _renumbered(listing: Listing, given: Sequence | None) -> Listing:
    """With a number for each insertion, and none between neighbours. Most keep their own."""
    codes = list(dict.fromkeys([*listing.residues, *(record.code for record in listing.records)]))
    if not listing.bonded or len(codes) > len(listing.residues):
        codes.sort()
    gaps = [(a[0], b[0]) for a, b in pairwise(codes) if b[0] - a[0] > 1]
    skips_zero = gaps == [(-1, 1)] and not given  # as after a tag, where nothing else is missing
    places = dict.fromkeys(codes[:1], 0)
    for before, code in pairwise(codes):
        follows = skips_zero or code in listing.bonded
        places[code] = places[before] + (1 if follows else max(1, code[0] - before[0]))
    steps = Counter(code[0] - place for code, place in places.items() if not code[1])
    first = max(steps, key=steps.__getitem__, default=1)
    numbers = {code: first + place for code, place in places.items()}
    if moved := [f"{c[0]}{c[1]} is {n}" for c, n in numbers.items() if c != (n, "")]:
        warn(f"residues are numbered afresh, without insertions or jumps: {some(moved, 4)}.")
    records = [replace(r, residue=numbers[r.code], insertion="") for r in listing.records]
    residues = {(numbers[code], ""): name for code, name in listing.residues.items()}
    return replace(listing, records=records, residues=residues, bonded=set())


def _agreeing(listing: Listing, given: Sequence) -> Sequence:
    for record in listing.records:
        if record.residue not in given.numbers:
            raise PlaneopsError(
                f"residue {record.residue} is outside the sequence, which runs from {given.first} "
                f"to {given.numbers[-1]}. Number the two alike."
            )
        _checked(record, given)
    return given


def _of_its_type(records: list[Record], sequence: Sequence) -> list[Record]:
    placed = ((f"{record.atom} of {record.name}{record.residue}", record) for record in records)
    return sound(placed, lambda record: _checked(record, sequence))


def _checked(record: Record, sequence: Sequence) -> Record:
    known = sequence.aa(record.residue)
    if record.name and UNKNOWN != known != letter(record.name) != UNKNOWN:
        raise PlaneopsError(
            f"residue {record.residue} is both {residue_name(sequence, record.residue)} and "
            f"{record.name}. Check the numbering, and give each chain a name or a list of its own."
        )
    return record
