"""The peak lists of a NEF or NMR-STAR 3 file, which has a frame for each."""

import re
from collections import defaultdict
from dataclasses import dataclass

import pynmrstar

from planeops.errors import NoAmides
from planeops.exchange import star
from planeops.exchange.peak_columns import Peak, peak_table
from planeops.exchange.peak_formats import bare, parser_of, peak
from planeops.peaks.table import PeakTable
from planeops.spectra.names import recognise

# CcpNmr names an experiment by its transfers, in which only capitals are measured nuclei.
PATHWAYS = {
    "H[N]": "hsqc",
    "H[N[CO]]": "hnco",
    "H[N[ca[CO]]]": "hncaco",
    "H[N[CA]]": "hnca",
    "H[N[co[CA]]]": "hncoca",
    "H[N[{CA|ca[Cali]}]]": "hncacb",
    "H[N[co[{CA|ca[C]}]]]": "hncocacb",
    "H[N[CA[CB]]]": "hncacb",
    "H[N[co[CA[CB]]]]": "hncocacb",
    "h{CA|Cca}NH": "hncacb",
    "h{CA|Cca}coNH": "cbcaconh",
    "H[N[ca[HA]]]": "hncaha",
    "H[N]_H.through-space": "noesy",
    "H_H[N].through-space": "noesy",
}
_PATHWAY = r"[^\s(]*(?:H\[|h\{)[^\s)]*"


@dataclass(frozen=True)
class Frame:
    saveframe: pynmrstar.Saveframe

    @property
    def name(self) -> str:
        return str(self.saveframe.name).removeprefix("nef_nmr_spectrum_")

    @property
    def title(self) -> str:
        """All that it is called."""
        return " ".join(self._names)

    @property
    def experiment(self) -> str | None:
        """By what its owner called it, or else by its transfers."""
        named = [recognise(re.sub(_PATHWAY, "", text)) for text in self._names]
        named += [PATHWAYS.get(x) for text in self._names for x in re.findall(_PATHWAY, text)]
        return next(filter(None, named), None)

    def table(self, experiment: str | None, amide: int | None) -> tuple[PeakTable, str | None]:
        if not (peaks := self.peaks()):
            raise NoAmides("it has no peaks.")
        return peak_table(peaks, experiment, amide)

    def peaks(self) -> list[Peak]:
        """Deposited lists may hold peaks without a position, which are left out."""
        rows = self._rows("nef_peak") or self._rows("Peak_row_format") or self._gathered()
        if not rows and (text := self._tag("text_data")):
            return list((parser_of(text) or bare)(text))
        axes = sorted({tag for row in rows for tag in row if re.fullmatch(r"position_\d", tag)})
        return [
            peak(f"peak {count}", [row[tag] for tag in axes], row.get("height"), row.get("volume"))
            for count, row in enumerate(rows, 1)
            if all(tag in row for tag in axes)
        ]

    @property
    def _names(self) -> list[str]:
        tags = ("experiment_name", "experiment_type", "experiment_classification")
        return [*map(self._tag, tags), self.name]

    def _gathered(self) -> list[star.Row]:
        """NMR-STAR spreads a peak over several loops."""
        peaks: dict[str | None, star.Row] = defaultdict(dict)
        for row in self._rows("Peak_char"):
            if "chem_shift_val" in row:
                tag = f"position_{row.get('spectral_dim_id')}"
                peaks[row.get("peak_id")][tag] = row["chem_shift_val"]
        for row in self._rows("Peak_general_char"):
            tag = "volume" if "volume" in row.get("measurement_method", "").lower() else "height"
            peaks[row.get("peak_id")][tag] = row.get("intensity_val", "")
        return list(peaks.values())

    def _rows(self, category: str) -> list[star.Row]:
        return star.rows(self.saveframe, category)

    def _tag(self, name: str) -> str:
        values = [str(value) for tag, value in self.saveframe.tags if tag.lower() == name]
        return values[0] if values and values[0].strip() not in star.NULL else ""


def frames(text: str) -> list[Frame]:
    kinds = ("_nef_nmr_spectrum", "_spectral_peak_list")
    return [Frame(each) for each in star.parse(text) if (each.tag_prefix or "").lower() in kinds]
