"""Finding the sequences among the other text of a database's record."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile

from planeops.notes import note, some, warn
from planeops.protein.sequence import THREE_LETTER
from planeops.tables import find_table

Line = tuple[int, str]  # its number in the file, and its text
Record = tuple[str, list[Line]]  # its name, and the lines that hold its sequence


def records_in(text: str) -> list[Record]:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    marked = (read for mark, read in LAYOUTS.items() if re.search(rf"(?m)^[ \t]*+(?:{mark})", text))
    return list(next(marked, _fasta)(lines))


def _fasta(lines: list[Line]) -> list[Record]:
    """Or bare. PIR's >P1;NAME has a line of description below it."""
    records: list[Record] = [("", [])]
    described = 0
    for number, line in lines:
        if line.startswith(">"):
            described = number + 1 if re.match(r">[PF]1;", line) else 0
            records.append((next(iter(re.sub("^>([PF]1;)?", "", line).split()), ""), []))
        elif (line := re.split(r"#|^;|^//|^```", line)[0].strip()) and number != described:
            records[-1][1].append((number, line))
    if records[1:] and records[0][1]:
        above = some(f"line {number}" for number, _ in records[0][1])
        note(f"what stands above the first > is not used: {above}.")
    return records[1:] or records


def _flat(lines: list[Line]) -> Iterator[Record]:
    """GenBank, UniProt and EMBL. Of a gene, the translations are read."""
    for entry in _entries(lines):
        name = next((t.split()[1] for _, t in entry if re.match(r"(LOCUS|ID)\s+\S", t)), "")
        translated = [k for k, (_, text) in enumerate(entry) if '/translation="' in text]
        for start in translated:
            text = " ".join(re.sub(r"^FT\s", "", line) for _, line in entry[start:])
            yield name, [(entry[start][0], text.partition('/translation="')[2].partition('"')[0])]
        starts = [k + 1 for k, (_, text) in enumerate(entry) if re.match(_SEQUENCE_FOLLOWS, text)]
        if starts and not translated:
            yield name, [line for line in entry[starts[0] :] if line[1]]


def _entries(lines: list[Line]) -> Iterator[list[Line]]:
    rest = iter(lines)
    for first in rest:
        yield [first, *takewhile(lambda line: not line[1].startswith("//"), rest)]


def _gcg(lines: list[Line]) -> Iterator[Record]:
    start = next(k for k, (_, text) in enumerate(lines) if re.search(_GCG, text))
    yield "", [line for line in lines[start + 1 :] if line[1]]


def _pdb(lines: list[Line]) -> list[Record]:
    chains: dict[str, list[Line]] = {}
    stated = {}
    for number, line in lines:
        if found := re.match(_SEQRES, line):
            chains.setdefault(found["chain"] or "", []).append((number, found["residues"]))
            stated[found["chain"] or ""] = int(found["length"])
    for chain, rows in chains.items():
        if (count := sum(len(text.split()) for _, text in rows)) != stated[chain]:
            warn(f"SEQRES gives chain {chain} {stated[chain]} residues, but lists {count}.")
    return list(chains.items())


def _nmrpipe(lines: list[Line]) -> Iterator[Record]:
    """The head of NMRPipe's tables. A small c or h there is only a state of the residue."""
    rows = [(n, found[1].upper()) for n, text in lines if (found := re.match(_DATA, text))]
    firsts = (re.match(r"DATA\s+FIRST_RESID\s+(\S+)", text) for _, text in lines)
    if first := next(filter(None, firsts), None):
        rows[0] = rows[0][0], f"{first[1]} {rows[0][1]}"
    yield "", rows


def _mmcif(lines: list[Line]) -> list[Record]:
    """A row of `_entity_poly_seq` has the entity, a number, the residue, and y or n."""
    entities: dict[str, list[Line]] = {}
    start = max(k for k, (_, text) in enumerate(lines) if text.startswith("_entity_poly_seq."))
    for number, line in lines[start + 1 :]:
        if not (found := re.fullmatch(r"(\d+)\s+(\d+\s+\w+)(?:\s+[yn?.])?", line)):
            break
        entities.setdefault(found[1], []).append((number, found[2]))
    return list(entities.items())


def _marked_up(lines: list[Line]) -> list[Record]:
    """UniProt's and NCBI's XML, and UniProt's JSON."""
    text = "\n".join(text for _, text in lines)
    return [
        ("", [(text.count("\n", 0, found.start()) + 1, "".join(found[1].split()))])
        for found in re.finditer(_TAGGED, text)
    ] or _fasta(lines)


def _tabled(lines: list[Line]) -> list[Record]:
    """A row a protein, with its name first."""
    text = "\n".join(line for _, line in lines)
    table = find_table(text, lambda titles: "sequence" in map(str.lower, titles))
    if not table or (k := table.find("sequence")) is None or not table.filled(k):
        return _fasta(lines)
    return table.read(
        {"name": 0, "sequence": k},
        lambda row: (row.text("name"), [(int(row.place.split()[-1]), row.text("sequence"))]),
    )


def _cyana(lines: list[Line]) -> list[Record]:
    """A residue a line. One that names no chain is of the same as the one before."""
    chains: dict[str, list[Line]] = {}
    chain = ""
    for number, line in (line for _, record in _fasta(lines) for line in record):
        if found := re.fullmatch(_CYANA, line):
            chain, line = found["chain"], f"{found['name']} {found['number']}"
        chains.setdefault(chain, []).append((number, line))
    return list(chains.items())


_SEQUENCE_FOLLOWS = r"ORIGIN\b|SQ\s+S(?:EQUENCE|equence)\b"
_TAGGED = (
    r'(?:<\w*sequence\b[^<>]*>|"sequence":\s*(?:\{[^{}]*"value":\s*)?")\s*([A-Za-z][A-Za-z\s]*)[<"]'
)
_DATA = r"DATA[ \t]+SEQUENCE[ \t]+(\S.*)"
_GCG = r"Check:\s*\d+\s+\.\."
_SEQRES = r"SEQRES\s+\d+\s+(?:(?P<chain>\w)\s+)?(?P<length>\d{1,9})\s+(?P<residues>.*)"
_CYANA = r"(?P<name>c?[A-Za-z]{3,4}[+-]?)[ \t,;]+(?P<chain>[A-Z])[ \t,;]*(?P<number>-?\d+)"
LAYOUTS: dict[str, Callable[[list[Line]], Iterable[Record]]] = {
    _SEQUENCE_FOLLOWS: _flat,
    f".*{_GCG}": _gcg,
    r"SEQRES\s": _pdb,
    _DATA: _nmrpipe,
    rf"(?=(?i:{'|'.join(THREE_LETTER.values())})[S+-]?[ \t,;]){_CYANA}[ \t]*$": _cyana,
    r"_entity_poly_seq\.": _mmcif,
    r"[<{]": _marked_up,
    r'(?![#>; ])(?=.*[\t,;])(?:.*[\t,;])?"?(?i:sequence)"? *(?:[\t,;]|$)': _tabled,
}
