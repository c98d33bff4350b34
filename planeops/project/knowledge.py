"""Turn what the settings say under [knowledge], and the files that they name, into `Knowledge`."""

from collections.abc import Iterator

from planeops.errors import PlaneopsError, naming
from planeops.exchange.peak_lists import read_list
from planeops.mapping.knowledge.knowledge import Knowledge, Link, Placement, ResidueType
from planeops.project.inventory import Inventory
from planeops.project.settings import KnowledgeSettings, PlaceSettings, ShiftFile, TypeSettings
from planeops.protein.sequence import AMINO_ACIDS, UNKNOWN, Sequence, index_of
from planeops.protein.shifts import ShiftList

# The letters of DSSP and of PSIPRED. A question mark says nothing.
STRUCTURE_CODES = {"helix": "HGI", "strand": "EB", "coil": "CTSLP-", None: "?"}


def read_knowledge(inventory: Inventory) -> Knowledge:
    given, sequence = inventory.settings.knowledge, inventory.sequence
    predicted, related = (_shifts(each, sequence) for each in (given.predicted, given.related))
    types = tuple(each for entry in given.types for each in _types(entry))
    with naming(f"{inventory.folder}, under [knowledge] in the settings"):
        return Knowledge(
            fixed=tuple(_placement(each, sequence) for each in given.fixed),
            forbidden=tuple(_placement(each, sequence) for each in given.forbidden),
            fixed_links=tuple(Link(*pair) for pair in given.fixed_links),
            forbidden_links=tuple(Link(*pair) for pair in given.forbidden_links),
            types=types,
            secondary_structure=_structure(given, sequence),
            predicted=predicted,
            related=related,
            tolerances=given.tolerances,
            weights=given.weights,
            equation=given.equation,
            labelled=_labelled(given, sequence),
        )


def _shifts(given: ShiftFile | None, sequence: Sequence) -> ShiftList | None:
    if given is None:
        return None
    from planeops.exchange.predictions import read_predictions  # pynmrstar is slow to import

    return read_predictions(given.file, sequence, chain=given.chain, shift_list=given.list_name)


def _placement(given: PlaceSettings, sequence: Sequence) -> Placement:
    aa, number = given.residue
    index_of(sequence, number)
    if aa and sequence.aa(number) not in (aa, UNKNOWN):
        raise PlaneopsError(
            f"{aa}{number} is named, but the sequence has {sequence.label(number)}. "
            f"Check that number, and that the first is {sequence.first}."
        )
    return Placement(number, given.amide)


def _types(given: TypeSettings) -> Iterator[ResidueType]:
    own, before = (
        "".join(aa for aa in allowed or AMINO_ACIDS if aa not in excluded)
        for allowed, excluded in ((given.own, given.not_own), (given.before, given.not_before))
    )
    for amide in given.amides:
        yield ResidueType(amide, own, before)
    if given.peaks:
        for h, n, _ in read_list(given.peaks, "hsqc")[0].ppm.tolist():
            yield ResidueType((h, n), own, before, listed=True)


def _labelled(given: KnowledgeSettings, sequence: Sequence) -> list[int]:
    for number in (number for span in given.labelled for number in span):
        index_of(sequence, number)
    return [number for first, last in given.labelled for number in range(first, last + 1)]


def _structure(given: KnowledgeSettings, sequence: Sequence) -> dict[int, str]:
    letters = "".join((given.secondary_structure or "?" * len(sequence)).upper().split())
    kinds = {code: kind for kind, codes in STRUCTURE_CODES.items() for code in codes}
    if len(letters) != len(sequence) or set(letters) - kinds.keys():
        raise PlaneopsError(
            f"`secondary_structure` has {len(letters)} letters of {''.join(sorted(set(letters)))}. "
            f"Give one of {''.join(kinds)} for each of the {len(sequence)} residues."
        )
    stated = {
        number: (kind, "`secondary_structure`")
        for number, letter in zip(sequence.numbers, letters, strict=True)
        if (kind := kinds[letter])
    }
    for kind, spans in ("helix", given.helix), ("strand", given.strand), ("coil", given.coil):
        for first, last in spans:
            for number in range(first, last + 1):
                index_of(sequence, number)
                source = f"`{kind}` from {first} to {last}"
                other, where = stated.setdefault(number, (kind, source))
                if other != kind:
                    raise PlaneopsError(
                        f"{where} and {source} contradict each other at residue {number}. "
                        "Change one of them."
                    )
    return {number: kind for number, (kind, _) in stated.items()}
