"""The peak lists of a NEF or NMR-STAR 3 file, which has a frame for each."""

import re
from collections import defaultdict
from collections.abc import Iterator

import pynmrstar

from planeops.exchange import star
from planeops.exchange.peak_rows import Peak, peaks_of
from planeops.notes import note, some
from planeops.tables import Table


def peak_frames(text: str) -> list[pynmrstar.Saveframe]:
    kinds = ("_nef_nmr_spectrum", "_spectral_peak_list")
    entry = star.parse(text)
    frames = [each for each in entry if (each.tag_prefix or "").lower() in kinds]
    star.note_other_frames(entry, frames)
    return frames


def names(frame: pynmrstar.Saveframe) -> tuple[str, ...]:
    """All that it is called, with its own name last."""
    tags = ("experiment_name", "experiment_type", "experiment_classification")
    own = str(frame.name).removeprefix("nef_nmr_spectrum_")
    return (*(star.tag(frame, tag) for tag in tags), own)


def peaks(frame: pynmrstar.Saveframe) -> list[Peak]:
    """Deposited lists often hold peaks without a position."""
    rows = star.rows(frame, "nef_peak") or star.rows(frame, "Peak_row_format") or _gathered(frame)
    numbered = {f"peak {count}": row for count, row in enumerate(_one_each(rows), 1)}
    placed = {place: row for place, row in numbered.items() if any(map(_is_position, row))}
    if unplaced := [place for place in numbered if place not in placed]:
        note(f"peaks without a position are not used: {some(unplaced)}.")
    if not placed:
        return []
    table = Table.of(placed)
    positions = sorted((title, k) for k, title in enumerate(table.titles) if _is_position(title))
    return peaks_of(table, [k for _, k in positions], table.find("height"), table.find("volume"))


def _one_each(rows: list[star.Row]) -> Iterator[star.Row]:
    """NEF repeats a peak, under the same `peak_id`, for each of its assignments."""
    places: dict[str, dict[str, str]] = {}
    for row in rows:
        place = {tag: value for tag, value in row.items() if _is_position(tag)}
        first = places.setdefault(row["peak_id"], place) if "peak_id" in row else place
        if first is place or (place and place != first):
            yield row


def _is_position(tag: str) -> bool:
    return bool(re.fullmatch(r"position_\d", tag))


def _gathered(frame: pynmrstar.Saveframe) -> list[star.Row]:
    """NMR-STAR spreads a peak over several loops."""
    found: dict[str | None, star.Row] = defaultdict(dict)
    for row in star.rows(frame, "Peak_char"):
        if "chem_shift_val" in row:
            tag = f"position_{row.get('spectral_dim_id')}"
            found[row.get("peak_id")][tag] = row["chem_shift_val"]
    for row in star.rows(frame, "Peak_general_char"):
        tag = "volume" if "volume" in row.get("measurement_method", "").lower() else "height"
        found[row.get("peak_id")][tag] = row.get("intensity_val", "")
    return list(found.values())
