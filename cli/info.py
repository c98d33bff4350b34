"""`planeops info`: what a spectrum's file or an input folder holds."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .common import Deuterated, progress_bar, table, warn

if TYPE_CHECKING:
    from planeops import Data
    from planeops.project.inventory import Inventory
    from planeops.spectra.spectrum import Spectrum


def info(
    path: Annotated[
        Path, typer.Argument(help="A spectrum, a folder of input, or a planeops.toml.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    deuterated: Deuterated = False,
) -> None:
    """Show a spectrum's axes, or a folder's files and their calibration.

    \b
    Examples:
      planeops info hnco.ucsf
      planeops info "ft/test%03d.ft3" --json
      planeops info tau/
    """
    import planeops
    from planeops.calibration.findings import impossible
    from planeops.project.inventory import find, is_input
    from planeops.spectra.formats import read_spectrum

    if is_input(path):
        inventory = find(path)
        with progress_bar() as progress:
            data = planeops.load(path, deuterated=deuterated, progress=progress)
        facts = _folder_facts(inventory, data)
        warn(data.warnings)
        found = table(tuple(row for row in data.calibration if row[0] != "corrected"))
        lines = [
            *(f"Corrected: {text}\n" for text in data.corrections),
            *_folder_lines(facts),
            "",
            found,
        ]
    else:
        spectrum = read_spectrum(path)
        facts = _spectrum_facts(spectrum) | _strongest(spectrum)
        facts["remarks"] = list(filter(None, map(impossible, spectrum.axes)))
        lines = _spectrum_lines(facts) + facts["remarks"]
    typer.echo(json.dumps(facts, indent=2) if as_json else "\n".join(lines))


def _spectrum_facts(spectrum: "Spectrum") -> dict[str, Any]:
    axes = [
        {
            "nucleus": axis.nucleus,
            "first_ppm": None if axis.is_pseudo else round(axis.first_ppm, 5),
            "last_ppm": None if axis.is_pseudo else round(axis.last_ppm, 5),
            "mhz": None if axis.is_pseudo else round(axis.mhz, 4),
        }
        for axis in spectrum.axes
    ]
    return {
        "path": str(spectrum.path),
        "format": spectrum.format,
        "shape": spectrum.shape,
        "axes": axes,
    }


def _strongest(spectrum: "Spectrum") -> dict[str, Any]:
    index = spectrum.strongest()
    ppm = [
        None if axis.is_pseudo else round(float(axis.ppm[i]), 5)
        for axis, i in zip(spectrum.axes, index, strict=True)
    ]
    return {"strongest_ppm": ppm, "strongest_index": index}


def _spectrum_lines(facts: dict[str, Any]) -> list[str]:
    lines = [
        f"{facts['path']}: {len(facts['shape'])}D, {facts['format']}",
        "axis     points  first ppm   last ppm       MHz  strongest",
    ]
    columns = (facts[key] for key in ("axes", "shape", "strongest_ppm", "strongest_index"))
    for axis, size, ppm, index in zip(*columns, strict=True):
        if ppm is None:
            rest = f"{'-':>11}{'-':>11}{'-':>10}{f'#{index}':>11}"
        else:
            rest = (
                f"{axis['first_ppm']:11.4f}{axis['last_ppm']:11.4f}{axis['mhz']:10.3f}{ppm:11.4f}"
            )
        lines.append(f"{axis['nucleus']:<8}{size:7}{rest}")
    return lines


def _folder_facts(inventory: "Inventory", data: "Data") -> dict[str, Any]:
    from planeops.api.data import sample_of
    from planeops.spectra.spectrum import Spectrum

    sequence, dataset = inventory.sequence, sample_of(data).dataset
    entries = {name: picked.entry for name, picked in dataset.picked_spectra.items()}
    return {
        "sequence": {
            "name": sequence.name,
            "letters": sequence.letters,
            "first": sequence.first,
            "phosphorylated": sorted(sequence.first + i for i in sequence.phosphorylated),
        },
        "spectra": {
            k: _spectrum_facts(e.content)
            for k, e in entries.items()
            if isinstance(e.content, Spectrum)
        },
        "peak_lists": {k: str(e.path) for k, e in entries.items() if e.is_list and not e.list_name},
        "spin_systems": inventory.spin_systems and str(inventory.spin_systems),
        "peak_collection": inventory.peak_collection and str(inventory.peak_collection),
        "notes": dataset.notes,
        "corrections": data.corrections,
        "calibration": data.calibration,
        "mended": data.corrections,  # the released names of those two
        "settled": data.calibration,
        "warnings": data.warnings,
    }


def _folder_lines(facts: dict[str, Any]) -> list[str]:
    name, letters, first = (facts["sequence"][key] for key in ("name", "letters", "first"))
    ends = f"{letters[0]}{first} to {letters[-1]}{first + len(letters) - 1}"
    lines = [f"{'sequence':<14}{name}: {len(letters)} residues, {ends}"]
    for experiment, spectrum in facts["spectra"].items():
        sizes = zip(spectrum["shape"], spectrum["axes"], strict=True)
        shape = " x ".join(f"{size} {axis['nucleus']}" for size, axis in sizes)
        lines.append(f"{experiment:<14}{spectrum['path']}: {spectrum['format']}, {shape}")
    lines += [f"{name:<14}{path}: peak list" for name, path in facts["peak_lists"].items()]
    if facts["spin_systems"]:
        lines.append(f"{'systems':<14}{facts['spin_systems']}")
    if facts["peak_collection"]:
        lines.append(f"{'lists':<14}{facts['peak_collection']}")
    return lines
