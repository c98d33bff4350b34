"""Whether a set of experiments is enough to assign by."""

from collections.abc import Collection, Iterable

from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.spectra.experiments import Experiment


def shows_carbons(experiments: Iterable[Experiment]) -> bool:
    return any(t.atom in SEQUENTIAL for each in experiments for t in each.transfers)


def unlinkable(experiments: Collection[Experiment]) -> str | None:
    """Some atom must be seen from two successive amides, and CA or CB must tell residue types."""
    titles = ", ".join(experiment.title for experiment in experiments)
    shown = {(t.atom, t.offset) for e in experiments for t in e.transfers if not t.glycine_only}
    offsets = ({k for each, k in shown if each == atom} for atom in (*SEQUENTIAL, "N", "H"))
    linking = any(len(each) > 1 for each in offsets)
    if linking and any(atom in ("CA", "CB") for atom, _ in shown):
        return None
    cause = "cannot tell residue types apart" if linking else "cannot link residues"
    best = "an HNCACB, or an HNCA" if ("CA", -1) in shown else "an HNCACB and a CBCA(CO)NH"
    return f"These experiments {cause}: {titles}. Add {best}, to have both CA and CA-1."
