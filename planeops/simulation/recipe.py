"""What can be varied in a simulation."""

from collections.abc import Mapping
from dataclasses import dataclass, field

DEFAULT_EXPERIMENTS = ("hsqc", "hnco", "hncaco", "hncacb", "cbcaconh")
# By element. A third axis of protons or nitrogens takes the points of "C".
POINTS = {"H": 256, "N": 64, "C": 128}
WIDTHS_HZ = {"H": 16.0, "N": 8.0, "C": 20.0}  # of a small protein, before the window function
WIDTH_SPREADS = {"H": 0.15, "N": 0.0}  # standard deviations of the logarithm, between amides
TAIL_WIDTH = 4.0
NOISE = 0.01


@dataclass(frozen=True)
class Recipe:
    """Heights are relative to the main peak of a typical amide, which is 1 in every spectrum."""

    # The sample.
    strengths: Mapping[int, float] = field(default_factory=dict)  # by residue; 0 hides the amide
    strength_spread: float = 0.3  # standard deviation of the logarithm of the other strengths
    widths_hz: Mapping[str, float] = field(default_factory=dict)  # in place of `WIDTHS_HZ`
    width_spreads: Mapping[str, float] = field(default_factory=dict)  # and of `WIDTH_SPREADS`
    tails: float = 0.0  # share of the height, in H and N, of a line that is `TAIL_WIDTH` as wide
    side_chains: bool = True  # Asn and Gln NH2, Trp NH, and Arg NH aliased into the window
    minor_forms: Mapping[int, float] = field(default_factory=dict)  # relative height, by residue

    # The recording.
    mhz: float = 600.0
    noise: float | Mapping[str, float] = NOISE  # standard deviation, for all or by experiment
    points: Mapping[str, int] = field(default_factory=dict)  # in place of `POINTS`
    nitrogen_window: tuple[float, float] | None = None  # ppm; by default it holds every amide
    aliased_sign: int = 1  # -1: each wrap in nitrogen inverts a peak
    glycine_sign: int = 1  # -1: transfer through glycine's CA, which has no CB, inverts a peak
    methylene_sign: int = 1  # -1: an HBHA(CO)NH inverts the protons of each CH2
    signs: Mapping[str, int] = field(default_factory=dict)  # -1: the experiment is upside down

    # What recording and processing leave.
    phase_error: float = 0.0  # degrees in H and N: none at one end of the axis, this at the other
    baseline: float = 0.0  # the height of a slow roll along H
    t1_noise: float = 0.0  # standard deviation of a ridge along N, as a share of its peak's height

    # The errors, in ppm by which peaks read too high.
    offsets: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # {"hnco": {"N": 0.1}}
    carbon_error: float = 0.0
    jitter: float = 0.0  # of each amide's H between spectra, as a standard deviation; N moves too
