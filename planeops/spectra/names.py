"""Telling an experiment from the name of a file, a folder or a pulse program.

The spellings are those of Bruker's library (the experiment, then two-letter codes), of BioPack's
`psglib` and of CcpNmr's experiment types.

>>> [recognise(name) for name in ("HNcoCACB_600.ucsf", "cbca(co)nh", "hncaigp3d", "notes")]
['hncocacb', 'cbcaconh', 'intra_hnca', None]
>>> unusable("hncogphb3d")
'a hydrogen-bond experiment'
"""

import re
from itertools import accumulate

from planeops.spectra.experiments import CATALOGUE

NAMES = {
    alias.replace("_", ""): name
    for name, row in CATALOGUE.items()
    for alias in (name, *row.aliases)
}
# Where punctuation or case is all that tells two experiments apart, and BioPack's final letters.
RESPELT = (
    (r"(?i)hn\(ca\)cb|(?-i:HNcaCB)", "hncb"),
    (r"(?i)hn\(coca\)cb|hn\(co\)\(ca\)cb|hn_coca_cb|(?-i:HNcocaCB)", "hncocb"),
    (r"HBcb.?HAcacoNH", "hbhaconh"),
    (r"hC_ccoNH", "cconh"),
    (r"(?i:\bh\(c+a?\)\(?c*o\)nh)|HccacoNH|Hcca.TOCSY.coNH", "hcconh"),
    (r"(?i:\(h\)c\(?c*a?\)?\(?co\)nh)|hCcacoNH|hCca.TOCSY.coNH", "cconh"),
    (r"hccconh(et)?gp[a-z]*3d3", "cconh"),
    (r"hncoi(?=gp|et)", "ihncaco"),
    (r"(?<=[a-z])(?:A|P|NLS)+(?![A-Za-z])", ""),
    (r"(?i)(?<=noesy|tocsy)n(?=fhsqc|trosy)", "_"),
)
# CcpNmr names an experiment by its transfers, in which only capitals are measured nuclei. NEF
# takes these names for its `experiment_classification`; the first is the one that we write.
TRANSFERS = {
    "hsqc": ("H[N]",),
    "hnco": ("H[N[CO]]",),
    "hncaco": ("H[N[ca[CO]]]",),
    "hnca": ("H[N[CA]]",),
    "hncoca": ("H[N[co[CA]]]",),
    "hncacb": ("H[N[{CA|ca[Cali]}]]", "H[N[CA[CB]]]", "h{CA|Cca}NH"),
    "cbcaconh": ("h{CA|Cca}coNH",),
    "hncocacb": ("H[N[co[{CA|ca[C]}]]]", "H[N[co[CA[CB]]]]"),
    "hncaha": ("H[N[ca[HA]]]",),
    "haconh": ("HcacoNH",),
    "hbhaconh": ("H{ca|cca}coNH",),
    "noesy": ("H_H[N].through-space", "H[N]_H.through-space"),
    "hncb": ("H[N[ca[CB]]]",),
    "hncocb": ("H[N[co[ca[CB]]]]",),
    "cconh": ("hC_ccoNH.relayed",),
    "hcconh": ("Hc_ccoNH.relayed",),
    "tocsy": ("H_H[N].relayed", "H[N]_H.relayed"),
}
BY_TRANSFERS = {text: name for name, texts in TRANSFERS.items() for text in texts}
# Words that make a variant of the experiment beside them.
VARIANTS = {
    "intra": r"intra",
    "seq": r"(?<![a-z])seq(?!uence)|i-1|(?<![a-z])prev",
    "ct": r"(?<![a-z])ct(?=hn|[^a-z]|$)|(?<=ca)ct|constant.?time",
}
_WORD = r"(?<![a-z0-9])(?:{})(?![a-z0-9])"
_CODE = r"(?:hn|hsqc|trosy)[a-z3]*(?:{})(?:[a-z]{{2}}|f3|2h)*(?:[23]d|\b)"  # in a pulse program
# Bruker puts tr before the experiment, or after the mixing of a NOESY or a TOCSY.
_TROSY = (
    r"trosy|(?<![a-z])(?:seq|b)?tr[_-]?(?:i?hn|cbca|hsqc|h?cc+o|h[ab](?:ha|c))"
    r"|(?:noesy|dipsi|mlev)tr(?:et|f3|gp)"
)
UNUSABLE = {
    "a hydrogen-bond experiment": r"gphb|h.?bond|long.?range|lr.?hnco|hnco.?lr|hnco.?hb(?![a-z])",
    "a measurement of couplings": r"ipap|(?<!de)coupl|"
    r"(?<![a-z])(?:rdc|hnh[ab]|j.?(?:nh|hn|c[coah]))|"
    + _CODE.format("gp(?:ph|si|wg)?(?:rc|jc|ia)"),
    "a relaxation experiment": r"relax|cpmg|(?<![a-z])cest|het.?noe|cleanex|[tr]1.?rho|"
    r"(?:hsqc|trosy|^tr)(?:t1|t2|tret|noe(?!sy)|rex)",
    "an H(NCA)NNH": r"h\(nc[oac]+\)n+h|hn(?:co)?cannhgp(?:wg)?3d\.2",
    "an experiment on side chains that planeops does not use": r"cgcbca|cbcg|hcch|aromatic",
}
# What pulse programs and people run on to a name. Any other letter may make it another experiment.
ENDINGS = ("gp", "et", "wg", "f", "ph", "si", "se", "tr", "nus", "best", "ct", "hsqc", "hmqc")
# A name this short turns up inside ordinary words, so it must begin its own.
SHORT = 3


def recognise(text: str) -> str | None:
    """The catalogue's name for the one experiment that `text` mentions, if there is one."""
    if text in BY_TRANSFERS:
        return BY_TRANSFERS[text]
    name = None if unusable(text) else _mentioned(text)
    variants = (
        f"{word}_{name}" for word, mark in VARIANTS.items() if re.search(mark, text.lower())
    )
    return next((variant for variant in variants if variant in CATALOGUE), name)


def classification(experiment: str) -> str | None:
    """CcpNmr's name for it, if it has one. A variant goes by that of the plain experiment."""
    plain = re.sub(f"^({'|'.join(VARIANTS)})_", "", experiment)
    return TRANSFERS[plain][0] if plain in TRANSFERS else None


def unusable(text: str) -> str | None:
    """What `text` names, if that is an experiment which planeops has no use for."""
    marks = dict(UNUSABLE)
    if _mentioned(text) in (None, "hsqc"):
        marks["a relaxation experiment"] += "|" + _WORD.format("[tr][12]|noe")
    return next((what for what, mark in marks.items() if re.search(mark, text.lower())), None)


def is_trosy(text: str) -> bool:
    """Whether a name or a pulse program says so.

    >>> [is_trosy(name) for name in ("b_trhncogp3d", "TROSY.ft2", "trp_hnco")]
    [True, True, False]
    """
    return bool(re.search(_TROSY, text.lower()))


def _mentioned(text: str) -> str | None:
    for spelling, plain in RESPELT:
        text = re.sub(spelling, plain, text)
    words = re.findall("[a-z]+", re.sub(r"[()\[\]]", "", text.lower()))
    letters = "".join(words)
    breaks = {0, *accumulate(map(len, words))}
    spans = {
        match.span(): name
        for alias, name in NAMES.items()
        for match in re.finditer(alias, letters)
        if _stands_alone(letters, breaks, *match.span(), CATALOGUE[name].rare)
    }
    found = {
        name
        for (start, end), name in spans.items()
        if not any(a <= start and end <= b and (a, b) != (start, end) for a, b in spans)
    }
    for lesser in "hsqc", "tocsy":  # as in TROSY-HNCO, NOESY-HSQC and C(CO)NH-TOCSY
        if len(found) > 1:
            found.discard(lesser)
    return found.pop() if len(found) == 1 else None


def _stands_alone(letters: str, breaks: set[int], start: int, end: int, rare: bool) -> bool:
    # Varian's names begin with a g, as in ghn_ca_co, and Bruker's TROSY versions with tr.
    begins = any(
        start - len(lead) in breaks for lead in ("", "g", "tr") if letters.endswith(lead, 0, start)
    )
    spread = any(start < at < end for at in breaks)
    if not begins and (spread or rare or end - start <= SHORT):
        return False
    return end in breaks or (not spread and letters.startswith(ENDINGS, end))
