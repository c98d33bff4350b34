"""Which of a package's constants matter: halve and double each, and see if an assignment moves.

    python benchmarks/constants.py assignment systems
    python benchmarks/constants.py systems --inputs p3a/ tau/ --only PEAK_REACH

A constant is a name in capitals whose value has a number in it. Each trial imports planeops afresh
with all of that value's numbers scaled, so what is derived from it follows. It stops at the first
input that moves, so give the quickest first. Without `--inputs`, some cases of `accuracy.py` serve.

A constant that moves nothing is a candidate, no more: it may guard against data that are not among
the inputs, bound the time taken, or lie in a wide gap between two kinds of peak. Remove it only if
the benchmarks and the tests agree.
"""

import argparse
import ast
import importlib
import sys
import tempfile
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from multiprocessing import get_context
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

import accuracy

import planeops

PACKAGE = Path(planeops.__file__).parent
FACTORS = 0.5, 2.0
USUAL = "Folded, aliased in N", "Folded, HNCACB alone", "Disordered"
MOVED = 0.02  # in a probability, or ppm of a shift


class Constant(NamedTuple):
    path: Path
    name: str


def values(tree: ast.Module) -> Iterator[tuple[str, ast.expr]]:
    """Of a module's constants, by name."""
    for node in tree.body:
        if isinstance(node, ast.Assign):
            pairs: Any = [(node.targets[0], node.value)]
            if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
                pairs = zip(node.targets[0].elts, node.value.elts, strict=True)
            for target, value in pairs:
                if isinstance(target, ast.Name) and target.id.isupper() and numbers(value):
                    yield target.id, value


def numbers(value: ast.expr) -> list[Any]:
    literals = (node for node in ast.walk(value) if isinstance(node, ast.Constant))
    return [node for node in literals if type(node.value) in (int, float)]


def scaled_import(constant: Constant, factor: float) -> Any:
    """planeops, with the constant scaled. This spoils the process for any other use."""
    tree, usual = ast.parse(constant.path.read_text()), SourceFileLoader.get_code
    for node in numbers(dict(values(tree))[constant.name]):
        node.value = type(node.value)(node.value * factor)

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        ours = Path(loader.path) == constant.path
        return compile(tree, loader.path, "exec") if ours else usual(loader, name)

    SourceFileLoader.get_code = get_code
    for name in [name for name in sys.modules if name.partition(".")[0] == "planeops"]:
        del sys.modules[name]
    # The cache knows the source only as it is on disk, so just the fits of other modules hold.
    cache = importlib.import_module("planeops.cache")
    entry, fits_hold = cache.entry, not {"peaks", "spectra", "planes"} & {*constant.path.parts[-3:]}
    cache.entry = lambda *of: entry(*of) if fits_hold and of[0] in ("fit", "source") else None
    return importlib.import_module("planeops")


def outcome(package: Any, folder: Path) -> dict[object, float]:
    """All that a user is told. A text counts as 1 where it is said."""
    result = package.assign(package.load(folder))
    found: dict[object, float] = dict(result.shifts().ppm)
    found |= {n: residue.probability for n, residue in result.residues.items()}
    found |= {(s.residue, s.atom, "probability"): s.probability for s in result.side_chains}
    found |= {("minor form", form.parent): 1 for form in result.minor_forms}
    found |= dict.fromkeys(result.warnings, 1)
    return found | {"roots": len(result.data.roots), "unexplained": len(result.unexplained)}


def trial(constant: Constant, usual: dict[Path, dict[object, float]], factor: float) -> str:
    """What moved first; empty if nothing did."""
    try:
        package = scaled_import(constant, factor)
        for folder, before in usual.items():
            after = outcome(package, folder)
            gaps = (abs(after.get(key, 0) - before.get(key, 0)) for key in after | before)
            if count := sum(gap > MOVED for gap in gaps):
                return f"x{factor:g} moves {count} values of {folder}"
    except Exception as error:
        return f"x{factor:g} fails: {type(error).__name__}"
    return ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="+")
    parser.add_argument("--inputs", nargs="+", type=Path, help="folders to assign")
    parser.add_argument("--only", nargs="+", help="names of constants")
    options = parser.parse_args()
    constants = [
        Constant(path, name)
        for package in options.packages
        for path in sorted((PACKAGE / package).rglob("*.py"))
        for name, _ in values(ast.parse(path.read_text()))
        if not options.only or name in options.only
    ]
    with tempfile.TemporaryDirectory() as scratch:
        folders = options.inputs or [
            accuracy.CASES[title][2](accuracy.planted(title), Path(scratch) / title)
            for title in USUAL
        ]
        usual = {folder: outcome(planeops, folder) for folder in folders}
        with get_context("fork").Pool(1, maxtasksperchild=1) as pool:
            for constant in constants:
                trials = (pool.apply(trial, (constant, usual, factor)) for factor in FACTORS)
                said = next(filter(None, trials), "nothing moves")
                print(f"{constant.path.relative_to(PACKAGE)} {constant.name}: {said}", flush=True)


if __name__ == "__main__":
    main()
