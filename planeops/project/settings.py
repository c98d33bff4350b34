"""What `planeops.toml` can set. None means: find it from the data."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from planeops.amides import Position


@dataclass(frozen=True)
class CorrectionRules:
    """For one axis. False forbids a correction; True, or the true value in ppm, forces it."""

    reversed: bool | None = None
    rotated: bool | None = None
    carrier: float | None = None
    width: float | None = None

    def only_stated(self) -> "CorrectionRules":
        """What is not forced is forbidden."""
        return replace(self, **{name: False for name, rule in asdict(self).items() if rule is None})


NO_CORRECTION = CorrectionRules().only_stated()


@dataclass(frozen=True)
class SpectrumSettings:
    """Overrides for one experiment."""

    offset: Mapping[str, float] = field(default_factory=dict)  # ppm to add, by "H", "N" and "C"
    sign: int | None = None  # of the first transfer's peaks: CA, where there is a CB too
    glycine_sign: int | None = None  # -1: glycine's CA has the sign of a CB
    aliased_sign: int | None = None  # -1: peaks aliased in nitrogen are inverted
    amide_axis: int | None = None  # stored position of the amide's own axis, where two are alike
    noise: float | None = None  # standard deviation, in the file's units
    file: Path | None = None
    use: bool = True
    list_name: str | None = None  # which of the lists in a NEF or NMR-STAR file
    correct: Mapping[str, CorrectionRules] = field(default_factory=dict)  # by axis, "N" or "C"


@dataclass(frozen=True)
class SequenceSettings:
    file: Path | None = None
    record: str | int | None = None  # a FASTA record's name, or its place from 1
    first: int | None = None  # the first residue's number
    phosphorylated: tuple[int, ...] = ()  # residue numbers


Span = tuple[int, int]  # the first and last residue's numbers


@dataclass(frozen=True)
class PlaceSettings:
    residue: tuple[str, int]  # its type, which may be empty, and its number
    amide: Position


@dataclass(frozen=True)
class TypeSettings:
    """What a selectively labelled sample tells of some amides. Types are one-letter codes."""

    amides: tuple[Position, ...] = ()
    peaks: Path | None = None  # a 2D list of further amides
    own: str = ""
    not_own: str = ""
    before: str = ""
    not_before: str = ""


@dataclass(frozen=True)
class ShiftFile:
    file: Path
    chain: str | None = None
    list_name: str | None = None


@dataclass(frozen=True)
class KnowledgeSettings:
    fixed: tuple[PlaceSettings, ...] = ()
    forbidden: tuple[PlaceSettings, ...] = ()
    fixed_links: tuple[tuple[Position, Position], ...] = ()
    forbidden_links: tuple[tuple[Position, Position], ...] = ()
    types: tuple[TypeSettings, ...] = ()
    secondary_structure: str | None = None  # a letter a residue
    helix: tuple[Span, ...] = ()
    strand: tuple[Span, ...] = ()
    coil: tuple[Span, ...] = ()
    labelled: tuple[Span, ...] = ()
    predicted: ShiftFile | None = None
    related: ShiftFile | None = None
    tolerances: Mapping[str, float] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    equation: str | None = None

    @property
    def files(self) -> list[Path]:
        shifts = [each.file for each in (self.predicted, self.related) if each]
        return shifts + [each.peaks for each in self.types if each.peaks]


@dataclass(frozen=True)
class Settings:
    deuterated: bool = False
    disordered: bool | None = None
    temperature: float | None = None  # kelvin
    ph: float | None = None
    carbon_correction: float | None = None  # ppm to add to every carbon shift
    correct: bool = True  # whether axes may be corrected that no other setting speaks of
    trosy: bool | None = None
    field_mhz: float | None = None  # of protons; for peak lists, which do not state it
    spectra: Mapping[str, SpectrumSettings] = field(default_factory=dict)  # by experiment
    sequence: SequenceSettings = SequenceSettings()
    peak_lists: Mapping[str, Path] = field(default_factory=dict)  # by experiment
    peak_collection: Path | None = None  # a NEF or NMR-STAR file with several peak lists
    spin_systems: Path | None = None
    knowledge: KnowledgeSettings = field(default_factory=KnowledgeSettings)

    def of(self, experiment: str | None) -> SpectrumSettings:
        return self.spectra.get(experiment or "", SpectrumSettings())

    def correction_rules(self, experiment: str | None, axis: str) -> CorrectionRules:
        """An offset that is given is final, so the carrier is then not looked for."""
        given = self.of(experiment)
        rules = given.correct.get(axis, CorrectionRules())
        if axis in given.offset and rules.carrier is None:
            rules = replace(rules, carrier=False)
        return rules if self.correct else rules.only_stated()
