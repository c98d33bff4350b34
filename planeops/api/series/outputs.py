"""The files of `planeops series`."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from planeops.api.series import figures as drawing
from planeops.api.series.inputs import SeriesInput
from planeops.api.series.profile import COLOURINGS, DIGITS, Profile
from planeops.api.series.relaxation import Relaxation
from planeops.api.series.titration import BindingFit, Titration
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.figures.profiles import profiles_figure
from planeops.figures.series_report import write_series_report
from planeops.files import write_csv, write_text
from planeops.notes import noting, some
from planeops.project.output_folder import one_run
from planeops.project.series_file import Pin, SeriesFile
from planeops.project.unused import SERIES_RESULTS
from planeops.series.known import label
from planeops.series.rates import POOR_FIT, fit_rate

HEADER = "residue", "index", "H", "N", "height", "probability"
KD_KEYS = "kd", "kd_sd", "kd_above", "kd_below"
NOTABLE_DRIFT = np.array([0.01, 0.1])  # ppm of H and N: more than referencing usually scatters by

AnyTitration = TypeVar("AnyTitration", bound=Titration)
AnyRelaxation = TypeVar("AnyRelaxation", bound=Relaxation)
Totals = tuple[Floats, Floats]  # of protein and of ligand


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Nothing that is not an earlier series' may be replaced."""
    if (folder / "assignments.csv").exists():
        raise PlaneopsError(f"{folder} holds an assignment and its report. Give another folder.")
    for path in inputs:
        if path.name in SERIES_RESULTS and path.resolve().parent == folder.resolve():
            raise PlaneopsError(f"The results would replace {path}. Give another folder for them.")
    SeriesFile.read(folder)


def write_titration(
    series: AnyTitration, folder: Path, totals: Totals | None, figures: bool
) -> AnyTitration:
    given = series._input
    check_folder(folder, given.paths)
    own = (
        Pin(n, path, given.members[k].index, place)
        for n, pins in series._pins.items()
        for k, place in pins.items()
        if (path := given.members[k].path)
    )
    stored = SeriesFile.read(folder).pinning(*own)
    protein, ligand = (tuple(each.tolist()) for each in totals) if totals else ((), ())
    stored = SeriesFile(given.files, given.shifts, protein, ligand, stored.pins)
    with noting(aside=True) as said, one_run(folder, "series") as run:
        series = _write_titration(with_pins(series, stored.pins), run.scratch, totals, figures)
        stored.write(folder)
    return replace(series, warnings=(*series.warnings, *said.warnings))


def _write_titration(
    series: AnyTitration, folder: Path, totals: Totals | None, figures: bool
) -> AnyTitration:
    given = series._input
    binding, warnings = write_tracks(series, folder, totals)
    warnings += _drifted(series)
    series = replace(series, warnings=tuple(dict.fromkeys(series.warnings + warnings)))

    profiles = [p for p in (series.perturbations(), series.height_ratios()) if _has_values(p)]
    drawn = drawing.overlays(series) | {"profiles": profiles_figure(profiles)}
    drawn |= {"binding": drawing.binding(binding)} if binding else {}
    course, sequence = series._followed.course, given.known.sequence
    spectra = [
        {"index": k, "spectrum": name, "peaks": len(series._followed.spectra[k])}
        | ({"protein": f"{totals[0][k]:g}", "ligand": f"{totals[1][k]:g}"} if totals else {})
        | {"shared shift, H and N (ppm)": "{:+.4f}, {:+.3f}".format(*course.drift[k])}
        | {"share of the whole move": f"{course.progress[k]:.2f}"}
        for k, name in enumerate(series.names)
    ]
    rows = {
        n: (label(sequence, n), x.probability, x.remark) for n, x in profiles[0].residues.items()
    }
    verdicts = [series, binding] if binding else [series]
    said = series.notes, series.warnings, given.simulated, figures
    write_series_report(folder, _title(given), verdicts, drawn, profiles, rows, spectra, *said)
    return series


def with_pins(series: AnyTitration, pins: Iterable[Pin]) -> AnyTitration:
    """With saved corrections, and a word on those that do not apply."""
    members, known = series._input.members, series._input.known
    index = {(m.path, m.index): k for k, m in enumerate(members) if m.path}
    used, unused = dict[int, None](), dict[int, None]()
    for pin in pins:
        if (k := index.get((pin.file, pin.plane))) is None or pin.residue not in known.rows:
            unused[pin.residue] = None
        else:
            series, used[pin.residue] = series.corrected(pin.residue, {k: pin.position}), None
    notes = (f"The tracks of residues {some(used, 20)} are as you corrected them.",) if used else ()
    warning = (
        f"Corrections of residues {some(unused)} are kept but not used: this series lacks their "
        "spectrum or their residue."
    )
    warnings = (*series.warnings, warning) if unused else series.warnings
    return replace(series, notes=tuple(dict.fromkeys(series.notes + notes)), warnings=warnings)


def write_tracks(
    series: Titration, folder: Path, totals: Totals | None
) -> tuple[BindingFit | None, tuple[str, ...]]:
    """All but the report. With the Kd, if one could be fitted, and warnings."""
    rows = (
        (n, k, *_rounded(track.ppm[k]), track.heights[k], round(track.probabilities[k], 3))
        for n, track in series.tracks.items()
        for k in track.seen.tolist()
    )
    write_csv(folder / "series.csv", HEADER, rows, DIGITS + 1)
    series.height_ratios().save(folder / "height_ratios.csv")
    _save(series.perturbations(), folder)
    if not totals:
        return None, ()
    try:
        binding = BindingFit(series._curves(*totals), series)
    except PlaneopsError as error:
        _write_fit(folder, (None,) * len(KD_KEYS), ())
        return None, (str(error),)
    _write_fit(folder, (binding.kd, binding.kd_sd, *binding.limits), binding.residues)
    return binding, binding.warnings


def write_relaxation(
    heights: AnyRelaxation,
    folder: Path,
    delays: Floats | None,
    ratio: tuple[int, int] | None,
    figures: bool,
) -> AnyRelaxation:
    given = heights._input
    check_folder(folder, given.paths)
    pins = SeriesFile.read(folder).pins
    with noting(aside=True) as said, one_run(folder, "series --heights") as run:
        heights = _write_relaxation(heights, run.scratch, delays, ratio, figures)
        SeriesFile(given.files, given.shifts, pins=pins, staying=True).write(folder)
    return replace(heights, warnings=(*heights.warnings, *said.warnings))


def _write_relaxation(
    heights: AnyRelaxation,
    folder: Path,
    delays: Floats | None,
    ratio: tuple[int, int] | None,
    figures: bool,
) -> AnyRelaxation:
    given, amides = heights._input, heights.amides
    profiles = [] if delays is None else [heights.rates(delays)]
    profiles += [heights.ratios(*ratio)] if ratio else []
    _write_heights(heights, folder)
    for profile in profiles[::-1]:  # the colouring is the first's
        _save(profile, folder)
    drawn, warnings = drawing.labelled_plane(heights), tuple[str, ...]()
    drawn |= {"profiles": profiles_figure(profiles)} if profiles else {}
    if delays is not None:
        fits = {n: fit_rate(each.heights, each.covariance, delays) for n, each in amides.items()}
        drawn["decays"] = drawing.decays(heights, delays, fits)
        if np.median([fit.misfit for fit in fits.values()]) > POOR_FIT:
            warnings += (
                "Most heights miss a single exponential by far more than their noise, and the "
                "rates' errors are raised to match. Are the delays in the order of the planes, and "
                "have all planes the same scans and gain?",
            )
    heights = replace(heights, warnings=heights.warnings + warnings)
    spectra = [
        {"index": k, "spectrum": name} | ({} if delays is None else {"delay (s)": f"{delays[k]:g}"})
        for k, name in enumerate(heights.names)
    ]
    sequence, rows = given.known.sequence, {}
    for n in given.known.numbers.tolist():
        remark = amides[n].remark(sequence) if n in amides else "no peak"
        chance = amides[n].probability if n in amides else 0.0
        rows[n] = label(sequence, n), chance, profiles[0][n].remark if profiles else remark
    said = heights.notes, heights.warnings, given.simulated, figures
    write_series_report(folder, _title(given), [heights], drawn, profiles, rows, spectra, *said)
    return heights


def _write_fit(folder: Path, values: Iterable[float | None], residues: tuple[int, ...]) -> None:
    fit = {key: x and float(f"{x:.4g}") for key, x in zip(KD_KEYS, values, strict=True)}
    write_text(folder / "fit.json", json.dumps({**fit, "residues": residues}, indent=1) + "\n")


def _write_heights(heights: Relaxation, folder: Path) -> None:
    sequence, amides, planes = (
        heights._input.known.sequence,
        heights.amides,
        range(len(heights.names)),
    )
    rows = (
        (n, k, *_rounded((x.H, x.N)), x.heights[k], round(x.probability, 3), x.sd[k])
        for n, x in amides.items()
        for k in planes
    )
    write_csv(folder / "series.csv", (*HEADER, "height_sd"), rows, DIGITS + 1)
    header = ["residue", "aa", "H", "N", "probability", "remark"]
    header += [f"{name}_{k}" for name in ("height", "sd") for k in planes]
    wide = (
        [
            n,
            sequence.aa(n),
            *_rounded((x.H, x.N)),
            round(x.probability, 3),
            x.remark(sequence),
            *x.heights,
            *x.sd,
        ]
        for n, x in amides.items()
    )
    write_csv(folder / "heights.csv", header, wide, DIGITS + 1)


def _save(profile: Profile, folder: Path) -> None:
    for name in f"{profile.name}s.csv", *(f"colouring{suffix}" for suffix in COLOURINGS):
        profile.save(folder / name)


def _drifted(series: Titration) -> tuple[str, ...]:
    h, n = series._followed.course.drift[-1]
    warning = (
        f"All amides move by {h:+.3f} ppm in H and {n:+.2f} in N from the first spectrum to the "
        "last, as by referencing or temperature. Perturbations leave that out; series.csv has it."
    )
    return (warning,) if (np.abs([h, n]) > NOTABLE_DRIFT).any() else ()


def _has_values(profile: Profile) -> bool:
    return profile.name == "perturbation" or any(np.isfinite(profile[n].value) for n in profile)


def _rounded(ppm: Iterable[float]) -> list[float]:
    return [round(float(x), 4) for x in ppm]


def _title(given: SeriesInput) -> str:
    return f"{given.names[0]} to {given.names[-1]}"
