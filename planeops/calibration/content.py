"""Judge spectra by their peaks: which experiment each is, and whether its axes are right.

The questions depend on each other, so they are taken from the plainest to the subtlest:

1. Which atoms does the third axis show? Carbonyls, CA, CB and protons each have their own spread.
2. Is the nitrogen axis right? Those atoms help: glycine's CA belongs at 109 ppm.
3. For CA and CB, then for C' and for protons: is the third axis right, and whose atoms are they?
"""

from dataclasses import dataclass, field, replace

import numpy as np

from planeops.arrays import Floats
from planeops.calibration import axis_errors, identity, registration, unusable
from planeops.calibration.axis_errors import AxisPeaks, Verdict
from planeops.calibration.corrections import Correction
from planeops.calibration.findings import Finding, axis_finding
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import Strips
from planeops.calibration.typical import Densities, Typical, peak_patterns
from planeops.project.inventory import Entry
from planeops.project.settings import Settings, SpectrumSettings
from planeops.spectra.experiments import CATALOGUE, WEAK, Experiment, N, Transfer
from planeops.workers import Progress, silent

# Atoms that share a window.
FAMILIES = {"aliphatic": {"CA", "CB", "CX"}, "carbonyl": {"C"}, "proton": {"HA", "HB", "HX"}}
STEP = "Checking names and axes"


@dataclass(eq=False)
class IdentifiedSpectrum:
    """A file on its way through. Its experiment and offsets are provisional."""

    picked: PickedSpectrum
    settings: Settings
    barred: frozenset[str] = frozenset()  # the subjects that must not be corrected
    rival: Experiment | None = None  # what it could be as well, if its content is unclear
    objection: str | None = None  # why it is no experiment that can be used
    findings: list[Finding] = field(default_factory=list)

    @property
    def entry(self) -> Entry:
        return self.picked.entry

    @property
    def named(self) -> Experiment | None:
        """Unless its nuclei rule that out."""
        return CATALOGUE[str(self.entry.named)] if self.entry.plausible else None

    @property
    def name_subject(self) -> str | None:
        return _subject(self.named, "names") if self.named else None

    @property
    def keeps_name(self) -> bool:
        return self.entry.final or self.name_subject in self.barred

    def axis_subject(self, k: int) -> str | None:
        return "nitrogen axes" if k == 1 else _subject(self.picked.experiment, "axes")

    @property
    def given(self) -> SpectrumSettings:
        return self.settings.of(self.entry.named)

    @property
    def strips(self) -> Strips:
        return self.picked.strips.sample


def _subject(experiment: Experiment, what: str) -> str | None:
    """None for one whose third axis is not used for the backbone's own shifts."""
    atoms = {transfer.atom for transfer in experiment.transfers}
    return next((f"{name} {what}" for name, family in FAMILIES.items() if atoms & family), None)


def judge(files: list[IdentifiedSpectrum], typical: Typical, progress: Progress = silent) -> None:
    """Give each file its experiment, and correct its axes."""
    progress(STEP, 0)
    for file in files:
        file.objection = None if file.entry.final else unusable.splitting(file.picked)
    files = [file for file in files if not file.objection]
    on_amides = [file for file in files if unusable.shows_amides(file.picked, file.named)]
    rough = {file: _atoms(file, typical) for file in files if file not in on_amides}
    progress(STEP, 1 / (len(FAMILIES) + 2))
    _correct(files, 1, [_nitrogens(file, rough.get(file), typical) for file in files])
    for file in files:
        file.picked = file.picked.moved((0, _given_offset(file, 1), 0))
    for file in files[1:]:
        offset = registration.amide_offset(file.picked, files[0].picked)
        file.picked = file.picked.moved(np.r_[offset, 0])

    known = identity.Known(typical)
    for done, family in enumerate(FAMILIES.values(), 2):
        progress(STEP, done / (len(FAMILIES) + 2))
        members = [f for f in rough if f.picked.experiment.atoms & family]
        members.sort(key=lambda file: -np.isfinite(file.strips.ppm).sum(axis=1).mean())
        _correct(members, 2, [_third(file, known) for file in members])
        experiments = [each for each in CATALOGUE.values() if each.atoms & family]
        # One that is unclear alone may be clear beside the others.
        unclear = [file for file in members if not _identify(file, experiments, known, False)]
        for file in unclear:
            _identify(file, experiments, known, True)
    for file in on_amides:
        _correct_diagonal(file)
        file.rival, file.objection, experiment = unusable.amide_experiment(file.picked, file.named)
        file.picked = file.picked.of(experiment)


def _atoms(file: IdentifiedSpectrum, typical: Typical) -> Floats | None:
    """Find roughly what the third axis shows. Gives its true shifts, (amide, peak)."""
    nucleus, named = file.picked.experiment.nucleus, file.named
    if nucleus is None:
        return None
    options = [e for e in CATALOGUE.values() if e.nucleus == nucleus and e.atoms - {"H"}]
    options = [named] if named and file.keeps_name else sorted(options, key=lambda e: e != named)
    distinct = list({each.atoms: each for each in reversed(options)}.values())
    middle = np.nanmedian(file.strips.ppm) + _given_offset(file, 2)
    in_window = [each for each in distinct if typical.spans(peak_patterns(each)[0][0], middle)]
    kinds, rows = typical.of_each_kind(typical.prior[None]), np.zeros(len(file.strips), int)
    verdicts: dict[Experiment, Verdict] = {}
    # Any spread can be stretched and moved onto any other, so one that fits as it is stands.
    for tried in [each for each in distinct if each == named], in_window, distinct:
        for experiment in (each for each in tried if each not in verdicts):
            roles = _roles(experiment, (0,))
            expected = [[typical.predicted(t, weights)[rows] for t in roles] for weights in kinds]
            verdicts[experiment] = axis_errors.likeliest([_third_axis(file, expected)])
        odds = {each: v.log_odds + identity.prior(each, named) for each, v in verdicts.items()}
        if odds and not verdicts[best := max(odds, key=odds.__getitem__)].correction:
            break
    file.picked = file.picked.of(best)
    return verdicts[best].applied(file.strips.ppm + _given_offset(file, 2))


def _nitrogens(file: IdentifiedSpectrum, third: Floats | None, typical: Typical) -> AxisPeaks:
    strips = file.strips
    weights = [typical.given_amides(strips.amides, nitrogen=False)]
    if third is not None:
        shifts = np.where(strips.strong, third, np.nan)[:, :2]
        weights = [
            weights[0] * np.prod([typical.likelihood(role, ppm) for ppm in shifts.T], axis=0)
            for role in _roles(file.picked.experiment)
        ]
    kinds = zip(*map(typical.of_each_kind, weights), strict=True)
    expected = [[typical.predicted([N], each) for each in kind] for kind in kinds]
    return _axis(file, 1, expected)


def _third(file: IdentifiedSpectrum, known: identity.Known) -> AxisPeaks:
    kinds = known.typical.of_each_kind(known.weights(file.strips.amides))
    roles = _roles(file.picked.experiment)
    return _third_axis(file, [[known.typical.predicted(t, each) for t in roles] for each in kinds])


def _roles(experiment: Experiment, *ways: tuple[int, ...]) -> list[list[Transfer]]:
    """Its strong peaks as the amide's own residue's, as those of the one before, and as either."""
    return [
        [replace(t, offset=offset) for t in peaks if abs(t.height) > WEAK for offset in offsets]
        for peaks in peak_patterns(experiment)
        for offsets in ways or ((0,), (-1,), (0, -1))
    ]


def _third_axis(file: IdentifiedSpectrum, expected: list[list[Densities]]) -> AxisPeaks:
    """`expected` has a row an amide."""
    strips = file.strips
    amide, peak = np.nonzero(np.isfinite(strips.ppm))
    strong = strips.strong[amide, peak]
    rows = [[density[amide[strong]] for density in kind] for kind in expected]
    axis = _axis(file, 2, rows)
    return replace(axis, strong=strong)


def _along(strips: Strips, k: int) -> tuple[Floats, Floats]:
    """The peaks' shifts on the nitrogen axis (1) or the third (2), and those on the axes before."""
    if k == 1:
        return strips.amides[:, 1], strips.amides[:, :1]
    amide, peak = np.nonzero(np.isfinite(strips.ppm))
    return strips.ppm[amide, peak], strips.amides[amide]


def _axis(file: IdentifiedSpectrum, k: int, expected: list[list[Densities]]) -> AxisPeaks:
    """`expected` has the alternatives for each kind of protein, the usual kind first."""
    picked, offset = file.picked, _given_offset(file, k)
    (ppm, amides), whole = _along(file.strips, k), _along(picked.strips, k)
    if picked.source:
        axis = picked.source.spectrum.axes[picked.source.order[k]]
        stated = Correction(float(axis.ppm[axis.size // 2]) + offset, axis.width_ppm)
    else:
        low, high = picked.recorded.ppm[:, k].min(), picked.recorded.ppm[:, k].max()
        stated = Correction(float(low + high) / 2 + offset, float(high - low) + 1e-3)
    return AxisPeaks(
        nucleus=picked.experiment.nuclei[k],
        ppm=ppm + offset,
        amides=amides,
        whole=(whole[0] + offset, whole[1]),
        strong=np.ones(len(ppm), bool),
        expected=tuple(density for kind in expected for density in kind),
        usual=len(expected[0]),
        stated=stated,
        listed=not picked.source,
        rules=file.settings.correction_rules(file.entry.named, "NC"[k - 1]),
    )


def _given_offset(file: IdentifiedSpectrum, k: int) -> float:
    """What the settings will add to an axis is there for judging it."""
    carbon = k == 2 and file.picked.experiment.nucleus == "13C"
    correction = file.settings.carbon_correction or 0.0
    return file.given.offset.get("HNC"[k], 0.0) + correction * carbon


def _correct(files: list[IdentifiedSpectrum], k: int, axes: list[AxisPeaks]) -> None:
    for row, file in enumerate(files):
        if file.axis_subject(k) in file.barred:
            axes[row] = replace(axes[row], rules=axes[row].rules.only_stated())
    verdicts = axis_errors.judge(axes) if files else []
    for file, axis, verdict in zip(files, axes, verdicts, strict=True):
        other = None if verdict.followed is None else files[verdict.followed].entry
        _apply(file, k, axis, verdict, f"those of {other.label}" if other else None)
        if k == 2:
            file.picked = file.picked.moved((0, 0, verdict.offset + _given_offset(file, 2)))


def _correct_diagonal(file: IdentifiedSpectrum) -> None:
    """A third axis of amides must show each amide where its own axis does."""
    strips, column = file.strips, int(file.picked.experiment.nucleus == "15N")
    axis = _third_axis(file, [[]])
    own = replace(axis, whole=(strips.amides[:, column], strips.amides))
    if verdict := axis_errors.follow(axis, own, Verdict(own.stated, 0, 0)):
        _apply(file, 2, axis, verdict, "its own amides")
        file.picked = file.picked.moved((0, 0, verdict.offset))


def _apply(
    file: IdentifiedSpectrum, k: int, axis: AxisPeaks, verdict: Verdict, met: str | None
) -> None:
    if verdict.correction:
        carrier = verdict.correction.carrier - _given_offset(file, k)
        correction = replace(verdict.correction, carrier=carrier)
        subject = file.axis_subject(k)
        file.findings.append(axis_finding(file.picked, k, correction, axis.rules, met, subject))
        file.picked = file.picked.corrected(k, correction)


def _identify(
    file: IdentifiedSpectrum, family: list[Experiment], known: identity.Known, last: bool
) -> bool:
    """Whether it is identified, which on the `last` try it is."""
    reader = identity.Reader(file.strips, known, str(file.picked.experiment.nucleus))
    odds = identity.log_odds(reader, family, file.named)
    best, *others = odds
    clear = identity.lead(odds) > identity.CLEAR_LEAD
    if not (clear or last):
        return False
    file.rival = None if clear else others[0]
    if (named := file.named) and named in odds:
        doubted = odds[best] - odds[named]
        if file.keeps_name or doubted < identity.CLEAR_LEAD:
            tried = file.name_subject in file.barred  # the trial has its own word on that
            best, file.rival = named, best if doubted > 0 and not tried else None
    file.picked = file.picked.of(best)
    if not file.named:
        file.objection = unusable.of_other_residues(reader, best)
    if not (file.objection or (file.rival and not file.named)):
        reader.learn(best)
    return True
