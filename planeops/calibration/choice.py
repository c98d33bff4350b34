"""One file for each experiment, and a word on every file that is renamed or passed over."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from planeops.calibration import registration
from planeops.calibration.content import IdentifiedSpectrum
from planeops.calibration.findings import Finding
from planeops.calibration.referencing import glycine_sign
from planeops.calibration.signs import with_signs
from planeops.errors import PlaneopsError
from planeops.project.settings_file import FILE_NAME
from planeops.spectra.experiments import CATALOGUE, Experiment

# Share of the best spectrum's amides that a file without a name must show. An HNCO across hydrogen
# bonds, or a list of one residue type's peaks, shows fewer.
LEAST_COVERAGE = 0.4


@dataclass
class Choice:
    files: dict[str, IdentifiedSpectrum] = field(default_factory=dict)  # by experiment
    renamed: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def choose(files: list[IdentifiedSpectrum]) -> Choice:
    """A file that the settings name goes first, then one whose name is right, then any other."""
    choice, rivals = Choice(), defaultdict(list)
    for file in files:
        if reason := file.objection or _unlike_the_others(file, files):
            said = choice.warnings if file.entry.named else choice.notes
            said.append(f"{file.entry.label} is not used: {reason}")
        elif file.rival and not file.named:
            first, second = file.picked.experiment, file.rival
            choice.warnings.append(
                f"{file.entry.label} is not used: it may be the {first.title} or the "
                f"{second.title}. Say which in {FILE_NAME}, with "
                f"`{file.entry.setting(first.name)}` or `{file.entry.setting(second.name)}`."
            )
        else:
            file.picked = file.picked.of(_variant(file))
            rivals[file.picked.experiment.name].append(file)
    for name in (name for name in CATALOGUE if name in rivals):
        if best := _best(rivals[name], files, choice):
            choice.files[name] = best
            _explain(best, choice)
    return choice


def _variant(file: IdentifiedSpectrum) -> Experiment:
    """Of experiments that show the same peaks, the named one; or else that with the same signs."""
    found = file.picked.experiment
    if found == file.named or not found.atoms & {"CA", "CB"}:
        return found
    signed = with_signs(file.picked, None)
    inverted = not signed.experiment.shows("CB") and glycine_sign(signed) < 0
    alike = (each for each in CATALOGUE.values() if each.same_peaks(found))
    cb = signed.experiment.signed
    return max(alike, key=lambda e: (e.signed == cb) + ((e.glycine_sign < 0) == inverted))


def _unlike_the_others(file: IdentifiedSpectrum, files: list[IdentifiedSpectrum]) -> str | None:
    """Without a name, it must be of the same sample as the rest."""
    usable = (other.picked for other in files if other is not file and not other.objection)
    others = [picked for picked in usable if picked.experiment.nucleus]
    if file.named or not others:
        return None
    if max(_agreement(file, files), 0) < registration.SAME_SAMPLE:
        return "its name tells no experiment, and its amides are not those of the others."
    if len(file.picked.strips) < LEAST_COVERAGE * np.median([len(each.strips) for each in others]):
        return "its name tells no experiment, and it shows too few of the amides to be any."
    return None


def _agreement(file: IdentifiedSpectrum, files: list[IdentifiedSpectrum]) -> float:
    """The share of amides that it has in common with the 3D spectrum that is most like it."""
    others = [f.picked for f in files if f is not file and f.picked.experiment.nucleus]
    pairs = [pair for other in others for pair in ((other, file.picked), (file.picked, other))]
    return max((registration.shared_amides(*pair) for pair in pairs), default=0.0)


def _best(
    rivals: list[IdentifiedSpectrum], files: list[IdentifiedSpectrum], choice: Choice
) -> IdentifiedSpectrum | None:
    experiment = rivals[0].picked.experiment

    def rank(file: IdentifiedSpectrum) -> tuple[bool, ...]:
        return file.entry.final, file.named == experiment, not file.entry.is_list

    if not rivals[0].settings.of(experiment.name).use:
        equals, reason = [], f"it is the {experiment.title}, which the settings leave out."
    else:
        equals = [file for file in rivals if rank(file) == max(map(rank, rivals))]
        reason = f"it is another {experiment.title}."
    if len(equals) > 1:
        labels = ", ".join(file.entry.label for file in equals)
        if experiment.nucleus and equals[0].named == experiment:
            raise PlaneopsError(
                f"There are {len(equals)} candidates for the {experiment.title}: {labels}. Keep "
                f"one, or choose it in {FILE_NAME} with "
                f"`{equals[0].entry.setting(experiment.name)}`."
            )
        equals.sort(key=lambda file: (-round(_agreement(file, files), 1), -len(file.picked.strips)))
        choice.warnings.append(
            f"Each of {labels} is the {experiment.title}. {equals[0].entry.label} is used, as it "
            "matches the others best. To choose, write "
            f"`{equals[1].entry.setting(experiment.name)}` in {FILE_NAME}."
        )
    best = next(iter(equals), None)
    for file in (file for file in rivals if file is not best):
        text = f"{file.entry.label} is not used: {reason}"
        if file.entry.named in (None, experiment.name):
            choice.notes.append(text)
        elif file.named:
            choice.renamed.append(_renaming(file, text))
        else:
            choice.warnings.append(text)
    return best


def _renaming(file: IdentifiedSpectrum, text: str) -> Finding:
    suspicion = f"{file.entry.label} looks as if it were the {file.picked.experiment.title}"
    return Finding(file.name_subject, text, suspicion)


def _explain(file: IdentifiedSpectrum, choice: Choice) -> None:
    entry, experiment = file.entry, file.picked.experiment
    named = CATALOGUE.get(entry.named or "")
    if not named:
        text = f"{entry.label} is the {experiment.title}, by its peaks."
        choice.renamed.append(Finding(None, text))
    elif named != experiment:
        overrule = f" To overrule that, write `{entry.setting(named.name)}` in {FILE_NAME}."
        text = (
            f"{entry.label} is named for the {named.title}, but its peaks are those of the "
            f"{experiment.title}, and it is used as that.{overrule if entry.plausible else ''}"
        )
        choice.renamed.append(_renaming(file, text))
    if file.rival:
        choice.warnings.append(
            f"{entry.label} is used as the {experiment.title}, as "
            f"{'the settings say' if entry.final else 'it is named'}, but its peaks look more like "
            f"those of the {file.rival.title}. Is it that, or are two files' names exchanged? If "
            f"so, write `{entry.setting(file.rival.name)}` in {FILE_NAME}."
        )
