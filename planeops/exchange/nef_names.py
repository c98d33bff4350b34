"""NEF's names for atoms that are not assigned stereospecifically.

Two of a pair at one shift are `HB%`. Otherwise they get x and y, which also say what is bonded:
CGx carries HGx%. Where that is not known, the carbons get a and b. NEF has no sign for it, but it
keeps a name that is not the molecule's as a resonance without a place.

>>> from planeops.protein.sequence import Sequence
>>> ppm = {(1, "CG1"): 20.0, (1, "CG2"): 21.0} | {(1, f"HG1{k}"): 0.8 for k in "123"}
>>> shifts = ShiftList(Sequence("V"), ppm, frozenset(ppm), unpaired=frozenset({1}))
>>> list(nef_names(shifts).values())
['CGa', 'CGb', 'HGx%']
"""

from planeops.exchange.labels import letter
from planeops.exchange.records import Record, records_of
from planeops.protein.atoms import pair_of
from planeops.protein.sequence import UNKNOWN
from planeops.protein.shifts import Atom, ShiftList


def nef_names(shifts: ShiftList) -> dict[Atom, str]:
    """For each of `records_of`, by its residue and atom."""
    records = list(records_of(shifts))
    open_methyls = {r.residue for r in records if r.ambiguous and r.atom.endswith("%")}
    unknown = open_methyls & shifts.unpaired
    return {(r.residue, r.atom): _name(r, r.residue in unknown) for r in records}


def _name(record: Record, unpaired: bool) -> str:
    bare = record.atom.rstrip("%")
    pair = pair_of(letter(record.name or UNKNOWN), bare)
    if record.equivalent:
        return f"{bare[:-1]}%"
    if not (pair and record.ambiguous):
        return record.atom
    signs = "ab" if unpaired and bare[0] == "C" else "xy"
    return bare[:-1] + signs[pair.index(bare)] + record.atom[len(bare) :]
