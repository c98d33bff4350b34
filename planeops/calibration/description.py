"""What calibration found, in words."""

from planeops.calibration.dataset import Dataset
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.referencing import WORTH_CORRECTING, shows_cb
from planeops.protein.sequence import STAND_IN


def describe(data: Dataset) -> tuple[tuple[str, str], ...]:
    state = "disordered" if data.disordered else "folded"
    given = "as set" if data.settings.disordered is not None else "by its shifts"
    unknown = "no sequence, so judged as of average composition"
    length = unknown if data.sequence is STAND_IN else f"{len(data.sequence)} residues"
    state = f"{length}, {state} {given}" + (", deuterated" if data.settings.deuterated else "")
    rows = [*(("corrected", text) for text in data.corrections), ("protein", state)]
    if data.picked_spectra:
        rows.append(("carbon reference", _carbon_reference(data)))
    if trosy := data.trosy[1]:
        rows.append(("TROSY", trosy))
    rows += [(r.experiment.title, "; ".join(_facts(r))) for r in data.picked_spectra.values()]
    return (*rows, *(("note", note) for note in data.notes))


def changes(data: Dataset) -> tuple[str, ...]:
    """All that makes a reported shift differ much from where its file has the peak."""
    return *data.corrections, *([f"TROSY: {data.trosy[1]}"] if any(data.trosy[0]) else [])


def _carbon_reference(data: Dataset) -> str:
    if data.carbon_offsets:
        return "corrected: " + ", ".join(
            f"{k} {x:+.2f} ppm" for k, x in data.carbon_offsets.items()
        )
    odd = {k: x for k, x in data.carbon_errors.items() if abs(x) > WORTH_CORRECTING}
    if not odd or shows_cb(data.picked_spectra) or data.settings.carbon_correction is not None:
        return "left as recorded"
    gaps = " and ".join(f"{k.removesuffix('/CB')} by {x:+.1f} ppm" for k, x in odd.items())
    return (
        f"left as recorded. The shifts differ from an average protein's, {gaps}, but without CB "
        "a wrong reference cannot be told from helix or strand. If it is wrong, set "
        "`carbon_correction`."
    )


def _facts(picked: PickedSpectrum) -> list[str]:
    experiment, calibration = picked.experiment, picked.calibration
    names = ["H", "N", *{"13C": ["C"], "15N": ["N2"], "1H": ["H2"], None: []}[experiment.nucleus]]
    clear, listed = len(picked.clear), len(picked.peaks)
    facts = [f"{clear} clear peaks" if picked.source else f"a list of {listed} peaks"]
    if picked.source:
        widths = zip(names, picked.peaks.width, strict=False)
        facts.append(f"noise {picked.source.noise:.3g}")
        facts.append("fitted widths " + ", ".join(f"{name} {ppm:.2g}" for name, ppm in widths))
    if any(calibration.offset):
        offsets = zip(names, calibration.offset, strict=False)
        facts.append("moved " + ", ".join(f"{name} {ppm:+.3f}" for name, ppm in offsets))
    if experiment.signed and not experiment.shows("CA"):
        facts.append("only CB, and glycine's CA")
    elif experiment.signed:
        signs = ("positive", "negative")[:: calibration.sign]
        facts.append(f"CA {signs[0]}, CB {signs[1]}, glycine {signs[calibration.glycine_sign < 0]}")
    elif calibration.sign < 0:
        facts.append("upside down")
    if not experiment.signed and calibration.glycine_sign < 0:
        facts.append("glycine inverted")
    if calibration.unalias_to:
        inverted = calibration.aliased_sign < 0
        facts.append("aliased in N, and inverted there" if inverted else "aliased in N")
    elif not calibration.aliased_sign:
        facts.append("its N window leaves some amides out")
    if picked.source and experiment.nucleus in ("15N", "1H"):
        own = picked.source.order[experiment.nucleus == "15N"]
        facts.append(f"the amide's own {experiment.nucleus} is stored axis {own}")
    return facts
