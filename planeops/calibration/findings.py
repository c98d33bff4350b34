"""What was wrong with a name or an axis, in words: the evidence, and how to process it again."""

from dataclasses import dataclass

from planeops.calibration.corrections import Correction
from planeops.calibration.picked import PickedSpectrum
from planeops.project.settings import CorrectionRules
from planeops.project.settings_file import FILE_NAME
from planeops.spectra.axis import Axis

# ppm. A window that lies wholly outside these holds none of a protein's usual shifts.
PROTEIN_RANGES = {
    "1H": ((-1.0, 11.0),),
    "15N": ((100.0, 135.0), (30.0, 42.0), (68.0, 88.0), (160.0, 255.0)),
    "13C": ((5.0, 75.0), (105.0, 160.0), (168.0, 184.0)),
}
WIDEST = {"1H": 40.0, "15N": 260.0, "13C": 260.0}  # ppm: twice what any of them needs


@dataclass(frozen=True)
class Finding:
    """A name or an axis that is corrected. Those of one `subject` stand or fall together."""

    subject: str | None  # None if it is not in question, or no assignment could tell
    text: str
    suspicion: str = ""  # what to say if it is not corrected after all
    by_proteins: bool = False  # whether only what proteins look like speaks for it
    estimated: frozenset[str] = frozenset()  # the atoms whose scale it leaves only estimated
    confirmed: bool = False

    def __str__(self) -> str:
        return f"{self.text} The assignment is clearly better so." if self.confirmed else self.text

    def refuted(self) -> str:
        return f"{self.suspicion}, but the assignment is clearly better as it is."

    def unconfirmed(self, tried: bool) -> str:
        why = "correcting that is no clear gain" if tried else "no assignment can confirm that"
        return f"{self.suspicion}, but {why}. It is left as it is; {FILE_NAME} can overrule that."


def axis_finding(
    picked: PickedSpectrum,
    k: int,
    correction: Correction,
    rules: CorrectionRules,
    met: str | None,
    subject: str | None,
) -> Finding:
    """`met` names the peaks that it was judged by; otherwise it was by what proteins look like."""
    entry, nucleus = picked.entry, picked.experiment.nuclei[k]
    faults, remedies = _errors(correction, entry.is_list)
    axis = f"third {nucleus}" if k == 2 and nucleus != "13C" else nucleus
    fault = f"the {axis} axis {' and '.join(faults)}"
    if any((rules.reversed, rules.rotated, rules.carrier, rules.width)):
        evidence, subject = "as the settings say", None
    else:
        evidence = f"and its peaks now meet {met}" if met else "and its shifts are now a protein's"
    text = f"{entry.label}: {fault}. It is corrected in memory, {evidence}."
    moved = correction.shift and not rules.carrier
    scaled = correction.scale != 1 and not rules.width
    estimated = picked.experiment.atoms if k == 2 and not met and (moved or scaled) else frozenset()
    if not met and (moved or scaled):
        text += " No other spectrum gives the true scale, so these shifts are only estimates."
    advice = "Check the spectrum that it was picked in" if entry.is_list else "To process it again"
    text += f" {advice}: {'; '.join(remedies)}."
    return Finding(subject, text, f"{entry.label} looks as if {fault}", not met, estimated)


def impossible(axis: Axis) -> str | None:
    """A remark, if no protein could have its shifts on this axis."""
    if axis.nucleus not in PROTEIN_RANGES:
        return None
    low, high = axis.limits
    span = f"The {axis.nucleus} axis runs from {low:.0f} to {high:.0f} ppm"
    if not any(low < end and start < high for start, end in PROTEIN_RANGES[axis.nucleus]):
        return f"{span}, where proteins have no such shifts. Check its carrier and its frequency."
    if axis.width_ppm > WIDEST[axis.nucleus]:
        return f"{span}, far wider than any protein needs. Check its spectral width."
    start, end = PROTEIN_RANGES[axis.nucleus][0]
    if axis.nucleus == "15N" and (high < start or low > end):
        return f"{span}, which holds no backbone amide. If it should, check its carrier."
    return None


def _errors(correction: Correction, listed: bool) -> tuple[list[str], list[str]]:
    faults, remedies = [], []
    carrier, width = correction.carrier + correction.shift, correction.width * correction.scale
    if correction.reversed:
        mirror = f" about {correction.carrier + correction.shift / 2:.1f} ppm"
        alone = listed and correction.scale == 1 and not correction.rotated
        faults.append("was reversed" + (mirror if alone else ""))
        remedies.append("add or remove `-neg` in NMRPipe's FT, or change REVERSE in TopSpin")
    if correction.rotated:
        faults.append("was rotated by half its width")
        remedies.append(
            "add or remove `-alt` in NMRPipe's FT, or choose between States and States-TPPI in "
            "TopSpin's status parameter FnMODE (in MC2 only if that is undefined)"
        )
    if correction.scale != 1:
        true = f"{width:.1f} ppm, not {correction.width:.1f}"
        factor = f"needed its width times {correction.scale:.3g}"
        faults.append(factor if listed else f"has a width of {true}")
        remedies.append(
            "correct its SW in NMRPipe's conversion script, or the status parameter SW of the "
            "acquisition in TopSpin"
        )
    if correction.shift and not (listed and faults):
        true = f"{carrier:.1f} ppm, not {correction.carrier:.1f}"
        off = f"was off by {-correction.shift:+.1f} ppm"
        faults.append(off if listed else f"has its carrier at {true}")
        remedies.append("correct its CAR in NMRPipe's conversion script, or SR in TopSpin")
    return faults, remedies
