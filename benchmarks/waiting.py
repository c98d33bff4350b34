"""How long `planeops assign` and `links` take, side by side with an earlier commit. Linux only.

    python benchmarks/waiting.py SHARED [CASE...] [--against COMMIT]

The cases are those of the accuracy benchmark. The two versions take turns, since a machine's speed
drifts. Memory is the most that all of a run's processes hold together, with shared pages once.
"""

import argparse
import compileall
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

TOP = Path(__file__).parents[1]
CASES, DEUTERATED = ("cypb", "synuclein", "mbp"), ("mbp", "malate-synthase", "nika")
AGAINST, REPEATS = "9c50ffe", 3
MAIN = "from planeops.cli.main import main; main()"


def checked_out(commit: str | None, folder: Path) -> Path:
    """Laid out and compiled as an installed package is. Without a commit, the working copy."""
    folder.mkdir()
    if commit:
        archive = subprocess.check_output(["git", "archive", commit], cwd=TOP)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    for name, within in ("planeops", ""), ("cli", "cli"), ("data", "data"):
        shutil.copytree((folder if commit else TOP) / name, folder / "path/planeops" / within)
    compileall.compile_dir(folder / "path", quiet=1)
    return folder / "path"


def megabytes(process: int) -> float:
    """Of a process and its children."""
    with suppress(OSError, TypeError):  # it has ended
        own = re.search(r"Pss: +(\d+)", Path(f"/proc/{process}/smaps_rollup").read_text())
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        return int(own[1]) / 1024 + sum(megabytes(int(child)) for child in children)
    return 0.0


def run(version: Path, arguments: list[str], scratch: Path, weighing: bool = False) -> float:
    """Seconds from start to exit; or if `weighing`, which takes time itself, megabytes."""
    environment = os.environ | {"PYTHONPATH": str(version), "PLANEOPS_CACHE": f"{scratch}/cache"}
    command = [sys.executable, "-P", "-c", MAIN, *arguments, "-o", f"{scratch}/out"]
    quiet, start, most = subprocess.DEVNULL, time.perf_counter(), 0.0
    with subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet) as process:
        while weighing and process.poll() is None:
            most = max(most, megabytes(process.pid))
            time.sleep(0.02)
    if process.returncode:
        raise SystemExit(f"planeops {' '.join(arguments)} failed.")
    return most if weighing else time.perf_counter() - start


def twice(version: Path, arguments: list[str]) -> tuple[float, float]:
    """With an empty cache, and again."""
    with tempfile.TemporaryDirectory() as scratch:
        return run(version, arguments, Path(scratch)), run(version, arguments, Path(scratch))


def compare(case: str, given: list[str], versions: dict[str, Path], repeats: int) -> None:
    for command in "assign", "links":
        arguments, memory = [command, *given], {}
        for name, version in versions.items():
            for _ in range(2):  # the first compiles its loops, and brings the files into memory
                with tempfile.TemporaryDirectory() as scratch:
                    memory[name] = run(version, arguments, Path(scratch), weighing=True)
        turns = [[twice(each, arguments) for each in versions.values()] for _ in range(repeats)]
        for name, times in zip(versions, zip(*turns, strict=True), strict=True):
            first, second = map(median, zip(*times, strict=True))
            figures = f"{first:.1f} s | {second:.1f} s | {memory[name]:.0f} MB"
            print(f"| {case} | {command} | {name} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--against", default=AGAINST, metavar="COMMIT")
    parser.add_argument("--repeats", type=int, default=REPEATS)
    options = parser.parse_args()
    print("| Case | Command | Version | First run | Second | Memory |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        commits = {options.against: options.against, "now": None}
        versions = {k: checked_out(each, Path(scratch) / k) for k, each in commits.items()}
        for case in options.cases:
            build = [sys.executable, options.shared / "bench/run.py", case, "--build"]
            folder = Path(subprocess.check_output(build, text=True).strip()) / "input"
            given = [str(folder), "--deuterated"] if case in DEUTERATED else [str(folder)]
            compare(case, given, versions, options.repeats)


if __name__ == "__main__":
    main()
