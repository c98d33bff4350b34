"""The peaks that a user gets of a plane or a spectrum."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import nan
from typing import Any

from planeops.errors import PlaneopsError
from planeops.spectra.axis import Axis


@dataclass(frozen=True, repr=False)
class Peak:
    """In ppm, and in the spectrum's own units of height; None for a nucleus that it lacks.

    A maximum, which is not fitted, has no widths, errors or volume.
    """

    H: float | None
    N: float | None
    C: float | None
    height: float
    H2: float | None = None  # these are of the rows or third axis, where two axes have one nucleus
    N2: float | None = None
    ppm: Mapping[str, float] = field(default_factory=dict, compare=False)  # by axis, of any nucleus
    sd: Mapping[str, float] = field(default_factory=dict, compare=False)
    widths: Mapping[str, float] = field(default_factory=dict, compare=False)  # at half height
    height_sd: float | None = None
    significance: float | None = None  # in standard deviations of the local noise
    doubt: str = ""  # why it was set aside, if it was
    volume: float | None = None  # the sum of its fitted line over the spectrum's points

    @classmethod
    def at(cls, ppm: Mapping[str, float], height: float, **more: Any) -> "Peak":
        h, n, c, h2, n2 = map(ppm.get, ("H", "N", "C", "H2", "N2"))
        return cls(h, n, c, height, h2, n2, ppm, **more)

    def __repr__(self) -> str:
        named = {name: getattr(self, name) for name in ("H", "N", "C", "H2", "N2")} | {**self.ppm}
        place = ", ".join(f"{name}={round(x, 3)}" for name, x in named.items() if x is not None)
        return f"Peak({place}, height={self.height:.3g})"


class Peaks(list[Peak]):
    """A list of peaks, the strongest first. Those in doubt are not in it, but in `aside`.

    >>> axes = {"N": Axis("15N", 64, 130.0, -0.5, 60.8), "H": Axis("1H", 128, 9.0, -0.02, 600.1)}
    >>> peaks = Peaks([Peak.at({"H": 8.3, "N": 121.4}, 5e4)], axes, "hsqc")
    >>> peaks
    <1 peak of hsqc, the strongest Peak(H=8.3, N=121.4, height=5e+04)>
    >>> list(peaks.columns())[:3]
    ['H', 'N', 'height']
    """

    def __init__(self, peaks: Iterable[Peak], axes: Mapping[str, Axis], title: str) -> None:
        """`axes` are by their names, in the order that the file stores them."""
        ranked = sorted(peaks, key=lambda peak: -abs(peak.height))
        super().__init__(peak for peak in ranked if not peak.doubt)
        self.aside = [peak for peak in ranked if peak.doubt]
        self.axes, self.title = axes, title

    def __getitem__(self, key: Any) -> Any:
        """A slice is still such a list."""
        item = super().__getitem__(key)
        return self._of(item) if isinstance(key, slice) else item

    def with_aside(self) -> "Peaks":
        """With those in doubt too, after the others."""
        return self._of([*self, *self.aside])

    def columns(self) -> dict[str, list[Any]]:
        """Shifts, heights, their errors, the widths and the volume. What is not known is NaN."""
        names = in_reading_order(self.axes)
        spectral = [name for name in names if not name.startswith("index")]
        table: dict[str, list[Any]] = {name: [peak.ppm[name] for peak in self] for name in names}
        for name in "height", "height_sd", "significance":
            table[name] = [nan if (x := getattr(peak, name)) is None else x for peak in self]
        table |= {f"sd_{name}": [peak.sd.get(name, nan) for peak in self] for name in spectral}
        table |= {f"width_{n}": [peak.widths.get(n, nan) for peak in self] for n in spectral}
        table["volume"] = [nan if peak.volume is None else peak.volume for peak in self]
        doubts = [peak.doubt for peak in self]
        return table | ({"doubt": doubts} if any(doubts) else {})

    def to_pandas(self) -> Any:
        """The `columns` as a DataFrame."""
        return data_frame(self.columns())

    def _of(self, peaks: list[Peak]) -> "Peaks":
        made = Peaks((), self.axes, self.title)
        made += peaks
        return made

    def __repr__(self) -> str:
        count = "1 peak" if len(self) == 1 else f"{len(self)} peaks"
        count += f" of {self.title}" if self.title else ""
        count += f" ({len(self.aside)} more set aside)" if self.aside else ""
        return f"<{count}, the strongest {self[0]!r}>" if self else f"<{count}>"


def in_reading_order(names: Iterable[str]) -> list[str]:
    """H, N and C first."""
    return sorted(names, key=lambda name: (len(name), "HNC".find(name[0]) % 4))


def data_frame(columns: Mapping[str, list[Any]]) -> Any:
    try:
        import pandas
    except ImportError:
        raise PlaneopsError("A DataFrame needs pandas. Install it: pip install pandas") from None
    return pandas.DataFrame(columns)
