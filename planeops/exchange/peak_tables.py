"""Peaks in a table, as CcpNmr, TopSpin and spreadsheets save them; and in bare columns."""

import re
from itertools import takewhile

from planeops.errors import PlaneopsError
from planeops.exchange.peak_rows import LARGEST_PPM, Peak, peaks_of
from planeops.exchange.titles import Title
from planeops.notes import warn
from planeops.tables import Table, find_table, lines_of, number, spaced, worded
from planeops.tables.table import commonest

# Before TopSpin's F1 stands a nu, or whatever was typed or saved for one.
_NUMBERED = re.compile(
    r"(?:[wf]|dim(?:ension)?|omega|axis|ppm|shift|pos)? ?[1-4]|[xyz]|(?:\w|nu) f[1-4]"
)
_NUCLEUS = re.compile(
    r"d?(?:1 ?h|15 ?n|13 ?c|h1|n15|c13|[hnc]|[hc] ?[abx](?: ?[hc]? ?[ab])?)[ no']?n?h?"
    r"(?: ?(?:[12]|noe|tocsy|ali|ind(?:irect)?))?"
)
_HEIGHT = re.compile(r".*\b(?:heights?|hgt|ht|int(?:en|ensity|ensities)?|amp(?:litude)?s?)\b.*")
_VOLUME = re.compile(r".*\b(?:vol(?:ume)?|integral)s?\b.*")
_SIGNAL_TO_NOISE = re.compile("s n|snr|sino")
_NOT_ITSELF = re.compile(r"\b(?:err|sd|std|dev|sigma|uncert|noise|method|width|[xyz]$)")
_SAYS_NOTHING = re.compile(r"\b(?:peak|signal|max(?:imum)?|raw|axis|dim(?:ension)?(?! ?\d))\b")


def tabled(text: str, axes: int | None = None) -> list[Peak] | None:
    """None if the text has no header with the titles of two positions."""
    table = find_table(text, lambda titles: sum(map(bool, map(_kind, titles))) > 1)
    if table is None:
        return None
    height = _titled(table, _HEIGHT, _SIGNAL_TO_NOISE)
    volume, status = _titled(table, _VOLUME), table.find("status", "stat")

    def harmless(title: str) -> bool:
        """An unknown column may be the heights, if there are none."""
        unsized = height is None and volume is None
        return not unsized or Title.of(title).is_beside

    positions = _positions(table)
    others = [k for k in range(len(table.titles)) if k not in (*positions, height, volume)]
    if axes == 3 and len(positions) == 2 and (k := _third(table, others)) is not None:
        warn(f"column '{table.titles[k]}' is taken for the third position, by its values.")
        positions.append(k)
    return peaks_of(table, positions, height, volume, status, harmless=harmless)


def bare(text: str, axes: int | None = None) -> list[Peak]:
    """Without a header: perhaps a label or the peak's number, the positions, perhaps a height."""
    rows = {place: line.split() for place, line in lines_of(spaced(text))}
    lead = commonest([len(list(takewhile(_is_label, words))) for words in rows.values()])
    count = commonest([len(list(takewhile(_is_number, words[lead:]))) for words in rows.values()])
    width = max(map(len, rows.values()), default=0)
    table = worded([""] * width, rows.items(), lead + min(count, axes or 3))
    if count > 2 and _is_serial(table, lead) and not _is_serial(table, lead + 1):
        lead, count = lead + 1, count - 1
    shifts = list(takewhile(lambda k: _may_be_ppm(table, k), range(lead, lead + count)))
    positions = shifts[:axes] if axes and len(shifts) <= axes + 1 else shifts
    if len(positions) < 2 or lead > 2:
        raise PlaneopsError(
            "it is no peak list that planeops knows. Give one of Sparky, XEASY, NMRPipe, NMRView, "
            "TopSpin, NEF or NMR-STAR, or a table under the titles H, N, C and height."
        )
    height = positions[-1] + 1 if len(positions) < count else None
    if height:
        warn(f"it has no header, so column {height + 1} is taken for the peaks' heights.")
    return peaks_of(table, positions, height)


def _core(title: str) -> str:
    return " ".join(_SAYS_NOTHING.sub("", Title.of(title).core).split())


def _kind(title: str) -> str | None:
    """How a title names an axis, if it does: "F1 (15N)" does so both ways."""
    core, parsed = _core(title), Title.of(title)
    if parsed.unit not in ("", "ppm") or title.strip().isdecimal():
        return None
    nucleus = re.sub(r"\b(?:[wf]|dim) ?[1-4]\b", "", core).strip()
    if _NUCLEUS.fullmatch(nucleus) or {*parsed.atoms} & {"H", "N", "C", "CA", "CB", "HA"}:
        return "nucleus"
    return "number" if _NUMBERED.fullmatch(core) and number(title) is None else None


def _positions(table: Table) -> list[int]:
    """Where positions are given twice, as in points and ppm, the plainest two or three count."""
    kinds = {k: _kind(title) for k, title in enumerate(table.titles)}
    every = [k for k, kind in kinds.items() if kind and (table.numbers(k) or not table.cells)]
    choices = (
        every,
        [k for k in every if Title.of(table.titles[k]).unit],
        [k for k in every if kinds[k] == "number" and _may_be_ppm(table, k)],
        [k for k in every if kinds[k] == "nucleus"],
    )
    # Four columns of nuclei are a 4D list, or spin systems.
    styles = {(kinds[k], kinds[k] == "number" and Title.of(table.titles[k]).unit) for k in every}
    several = len(styles) > 1 or not all(_may_be_ppm(table, k) for k in every)
    return next((c for c in choices if several and len(c) in (2, 3)), every)


def _third(table: Table, columns: list[int]) -> int | None:
    """The only one of these that may hold shifts."""
    plain = (k for k in columns if not Title.of(table.titles[k]).is_beside)
    found = [k for k in plain if _may_be_ppm(table, k) and any(x % 1 for x in table.numbers(k))]
    return found[0] if len(found) == 1 else None


def _titled(table: Table, *patterns: re.Pattern[str]) -> int | None:
    """The first column of numbers with such a title. Relative values have fewer digits."""
    columns = sorted(
        range(len(table.titles)), key=lambda k: Title.of(table.titles[k]).unit == "rel"
    )
    found = (k for p in patterns for k in columns if p.fullmatch(_core(table.titles[k])))
    own = (k for k in found if not _NOT_ITSELF.search(_core(table.titles[k])))
    return next((k for k in own if table.numbers(k)), None)


def _may_be_ppm(table: Table, column: int) -> bool:
    """Hardly any shift is negative."""
    values = table.numbers(column)
    return sum(-2 < value < LARGEST_PPM for value in values) >= 0.8 * len(values) > 0


def _is_serial(table: Table, column: int) -> bool:
    """Whole numbers that all differ are no shifts, with however many decimals they are written."""
    values = table.numbers(column)
    return len(set(values)) == len(values) > 2 and all(value.is_integer() for value in values)


def _is_label(word: str) -> bool:
    return word.isdecimal() or not _is_number(word)


def _is_number(word: str) -> bool:
    return number(word) is not None
