"""What a column's title means, from its parts: isotope, atom, residue, unit and filler words.

>>> title = Title.of("\u03b4 13C\u03b2 (i-1) [ppm]")
>>> title.atoms, title.offset, title.unit
(('CB',), -1, 'ppm')
>>> Title.of("Peak height (a.u.)").words, Title.of("NH").atoms
(('peak', 'height'), ('H', 'N'))
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from planeops.errors import PlaneopsError
from planeops.notes import warn
from planeops.protein.atoms import ATOMS_OF, resolve
from planeops.tables import Table

# ppm in which the median of a column lies, by atom or else by element. They are wide enough for
# any referencing: outside lie only secondary shifts, errors and columns under the wrong title.
MEDIANS = {"H": (5, 13), "N": (90, 145), "C": (150, 200), "CA": (43, 75), "HA": (2.5, 6.5)}
ELEMENT_MEDIANS = {"H": (-2, 15), "N": (20, 260), "C": (5, 200)}

_LETTERS = {"alpha": "a", "beta": "b", "gamma": "g", "delta": "d", "epsilon": "e", "zeta": "z"}
_SPELT_OUT = _LETTERS | {"proton": "h", "nitrogen": "n", "carbonyl": "co", "carbon": "c"}
_SYMBOLS = str.maketrans(
    dict(zip("\u03b1\u03b2\u03b3\u03b4\u03b5\u03b6\u03b7\u03c9", "abgdezhw", strict=True))
    | dict.fromkeys("\u2032\u2019\u2018`", "'")
    | dict.fromkeys("\u2212\u2013", "-")
    | {
        "\u03bd": " ",
        "\u00df": "b",
        "\u0251": "a",
        "=": "",
        "$": "",
        "\\": "",
        "^": "",
        "{": "",
        "}": "",
    }
)
_UNIT = re.compile(r"(?<![a-z])(?:in )?(ppm|hz|pts|points|a\.? ?u|arb\.?(?: units?)?|abs|rel)\b")
_AFTER_ATOM = r"(?:(?<=c[abo']|ha)|(?<=\b[hcn]))"
_OFFSETS = {
    -1: rf"i ?- ?1|(?<=[a-z') (])- ?1|{_AFTER_ATOM}i?m1?"
    r"|(?<![a-z])(?:i?m1|prev(?:ious)?|before|preceding|minus ?1)",
    1: rf"i? ?\+ ?1|{_AFTER_ATOM}i?p1|(?<![a-z])(?:i?p1|next|after|following)",
    0: r"(?<![a-z])(?:i|own|intra|self)|(?<=c[abo']|ha)[i0]",
}
_PREDICTED = {"pre", "pred", "predicted", "prediction", "calc", "calculated", "ucbshift"}
_OBSERVED = {"exp", "expt", "experimental", "obs", "observed", "measured"}
_FILLERS = re.compile(
    "chem(ical)?|shifts?|cs|val(ues?)?|pos(ition)?|freq(uency)?|cent(er|re)|d|of|av(g|erage)|mean"
    "|amide|backbone|w"
)
_ATOM = re.compile(r"([hcn]) ?([abgdezh] ?\d{0,2}[xyab]?[%*#]?|[no']|prime|)|[qm]q?[abgdezhr]\d?")
# Titles of what is never a shift or a peak's height.
_BESIDE = re.compile(
    r"(err(or)?s?|sd|std|s?dev|sigma|uncertainty|lw\d?|widths?|linewidths?|merit|index|id|serial|#"
    r"|num(ber)?|no|peaks?|count|probability|score|cov|match|noise|snr|linkage|degeneracy|seq|x|y"
    r"|res(id|idue|num)?|code|volume|vol|height|intensity|occupancy|ambiguity|isotope"
    r"|remarks?|notes?|comments?|runners)"
)


@dataclass(frozen=True)
class Title:
    words: tuple[str, ...]  # in lower case, without the unit and the residue
    unit: str = ""
    offset: int = 0  # of the residue, from that of the row
    garbled: bool = False  # a Greek letter was saved as a question mark

    @staticmethod
    @lru_cache(maxsize=4096)
    def of(text: str) -> "Title":
        text = re.sub(r"</?su[bp]>", "", unicodedata.normalize("NFKC", text[:100]))
        text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text.replace("\u0394", " change "))
        text = text.lower().translate(_SYMBOLS)
        text = re.sub(r"\b([hcn]\w?)(shifts?|ppm)\b", r"\1 \2", text)
        text = text.replace("carbonyl carbon", "carbonyl")
        unit, text = _UNIT.search(text), _UNIT.sub(" ", text)
        offset = 0
        for step, pattern in _OFFSETS.items():
            text, found = re.subn(rf"(?:{pattern})(?![a-z0-9])", " ", text)
            offset += step * found
        text = re.sub("|".join(_SPELT_OUT), lambda word: _SPELT_OUT[word[0]], text)
        words = re.findall(r"(?:[^\W_]|['%*#])+", text.strip("# ") or text)
        return Title(
            tuple(words), unit[1] if unit else "", offset, bool(re.search(r"[hc][?\ufffd]", text))
        )

    @property
    def key(self) -> str:
        """All its words run together, as in "residuenumber"."""
        return "".join(self.words)

    @property
    def core(self) -> str:
        """Without the words that say only that it is a shift."""
        said = _PREDICTED | _OBSERVED
        return " ".join(w for w in self.words if w not in said and not _FILLERS.fullmatch(w))

    @property
    def atoms(self) -> tuple[str, ...]:
        """Those whose shifts it may be the title of."""
        if self.unit not in ("", "ppm"):
            return ()
        if self.core == "h1":  # the isotope, or a proton of the free amine
            return ("H", "H1")
        # A delta after the element is its place in the side chain, and before it means "shift".
        delta = self.words[-1:] == ("d",) and self.core in ("h", "c", "n")
        name = f"{self.core}d" if delta else self.core
        name = re.sub(r"^d?(?:1 ?(?=h)|15 ?(?=n)|13 ?(?=c))|^d(?=[hcn])", "", name)
        name = re.sub(r"^(?:(h)1(?=[a-z ])|(n) ?15|(c) ?13)", r"\1\2\3", name)
        name = re.sub(r"^(c[abo]) ?13$", r"\1", name)
        name = re.sub(r"^([hcn]) \1", r"\1", name)  # as in "13C CA"
        name = re.sub(
            r"^(?:c([abg])h|([abg]) ?c?h)$", r"h\1\2", re.sub(r"^([ab]) ?c$", r"c\1", name)
        )
        if not _ATOM.fullmatch(name):
            return ()
        atom = name.replace(" ", "").replace("prime", "'").upper()
        if atom in ("HN", "NH"):
            return ("H", "N")
        if self.garbled:
            return {"C": ("C", "CA", "CB"), "H": ("H", "HA", "HB")}.get(atom, ())
        atom = "C" if atom in ("CO", "C'") else atom
        return (atom,) if any(resolve(aa, atom) for aa in ATOMS_OF) else ()

    @property
    def rank(self) -> int:
        """Of an atom's columns the lowest is used. A file with both kinds is a predictor's."""
        return 2 * bool(_OBSERVED & {*self.words}) + bool(_PREDICTED & {*self.words})

    @property
    def is_beside(self) -> bool:
        """Whether it is of something that goes with a shift or a peak, such as its error."""
        return self.unit in ("hz", "pts", "points") or any(map(_BESIDE.fullmatch, self.words))


def is_harmless(text: str) -> bool:
    """Whether a column can go unused without a further word. `atom_columns` speaks for atoms."""
    return Title.of(text).is_beside or bool(Title.of(text).atoms)


def atom_columns(table: Table) -> dict[tuple[str, int], int]:
    """The column of each atom and offset. The values decide what a title leaves open."""
    titles = {k: title for k, title in enumerate(map(Title.of, table.titles)) if title.atoms}
    empty = {k: math.isnan(table.typical(k)) for k in titles}
    found: dict[tuple[str, int], int] = {}
    for k in sorted(titles, key=lambda k: (empty[k], titles[k].rank, len(titles[k].atoms))):
        title, typical = titles[k], table.typical(k)
        fitting = [(a, title.offset) for a in title.atoms if empty[k] or fits_atom(a, typical)]
        if free := [atom for atom in fitting if atom not in found]:
            found[free[0]] = k
            if title.garbled:
                warn(
                    f"column {k + 1}, '{table.titles[k]}', is taken for {free[0][0]} by its values."
                )
        elif not fitting:
            warn(
                f"column '{table.titles[k]}' is not used: its values lie around {typical:.4g}, "
                f"and shifts of {' or '.join(title.atoms)} do not."
            )
        elif not empty[k]:
            both = f"'{table.titles[found[fitting[0]]]}' and '{table.titles[k]}'"
            if titles[found[fitting[0]]].rank == title.rank:
                raise PlaneopsError(f"columns {both} are of one atom. Remove or rename one.")
            warn(f"of the columns {both}, only the first is used.")
    return dict(sorted(found.items(), key=lambda item: item[1]))


def fits_atom(atom: str, ppm: float) -> bool:
    low, high = MEDIANS.get(atom) or ELEMENT_MEDIANS.get(atom[0], ELEMENT_MEDIANS["H"])
    return low <= ppm <= high
