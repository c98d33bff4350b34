"""Scripts that colour a structure by a value for each residue, for PyMOL and ChimeraX."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from planeops.errors import PlaneopsError
from planeops.files import write_text

TOP = 95  # the percentile that gets the full colour, so that one far value does not pale the rest
UNKNOWN, LOW, HIGH = (0.6, 0.6, 0.6), (1.0, 1.0, 1.0), (0.84, 0.19, 0.0)


def write_colouring(values: Mapping[int, float], title: str, path: Path) -> None:
    """A .pml for PyMOL, or a .cxc for ChimeraX. Residues without a value are grey."""
    low = min([0, *values.values()])
    high = max(float(np.percentile([*values.values()] or [0], TOP)), low + 1e-9)
    lines = [f"# {title}: white is {low:.3g} and red {high:.3g} or more. Grey has no sure value."]
    shares = {n: min((value - low) / (high - low), 1) for n, value in values.items()}
    colours = {n: _hex(np.add(LOW, np.subtract(HIGH, LOW) * share)) for n, share in shares.items()}
    if path.suffix.lower() == ".pml":
        lines.append(f"color 0x{_hex(UNKNOWN)}, polymer")
        for n, colour in colours.items():  # a bare minus sign would mean a range
            lines.append(f"color 0x{colour}, polymer and resi {n}".replace("resi -", "resi \\-"))
    elif path.suffix.lower() == ".cxc":
        lines.append(f"color protein #{_hex(UNKNOWN)}")
        lines += [f"color protein & :{n} #{colour}" for n, colour in colours.items()]
    else:
        raise PlaneopsError(f"{path}: end it in .pml for PyMOL, or in .cxc for ChimeraX.")
    write_text(path, "\n".join(lines) + "\n")


def _hex(colour: np.typing.ArrayLike) -> str:
    return bytes(np.rint(np.multiply(colour, 255)).astype(np.uint8)).hex()
