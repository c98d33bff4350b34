"""The catalogue of experiments: which nuclei each one shows at an amide's H and N.

An experiment is one row here. All that uses or recognises it follows from that row.

>>> [name for name, row in CATALOGUE.items() if row.shows("C", -1)]
['hnco', 'seq_hncaco']
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from planeops.errors import NoAmides
from planeops.spectra.axis import PSEUDO

# Transfer over the two-bond N-CA coupling gives about a third of that over the one-bond coupling.
WEAK = 0.3
CB_HEIGHT = 0.8  # beside CA's: CB peaks are split by more couplings
NOE_HEIGHT = 0.1  # beside the diagonal


@dataclass(frozen=True)
class Transfer:
    """One peak of an amide: `atom` of the residue `offset` places along the chain."""

    atom: str
    offset: int
    height: float = 1.0  # typical, relative to the strongest; the sign too is only relative
    glycine_only: bool = False


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    nucleus: str | None  # on the axis beside the amide's H and N; None for a 2D spectrum
    transfers: tuple[Transfer, ...]  # what the backbone's assignment uses
    aliases: tuple[str, ...] = ()  # other names, in lower case without punctuation
    # Peaks of a side chain. CX stands for each carbon beyond CB, and HX each proton beyond HA.
    relayed: tuple[Transfer, ...] = ()
    glycine_sign: int = 1  # -1: glycine's CA is inverted
    rare: bool = False  # a variant, which a spectrum is only taken for on good evidence

    @property
    def nuclei(self) -> tuple[str, ...]:
        return ("1H", "15N", *filter(None, [self.nucleus]))

    @property
    def atoms(self) -> frozenset[str]:
        """Those on its third axis."""
        return frozenset(t.atom for t in self.transfers + self.relayed if not t.glycine_only)

    @property
    def signed(self) -> bool:
        """Whether CB peaks have the opposite sign to CA peaks."""
        return any(t.atom == "CB" and t.height < 0 for t in self.transfers)

    def with_cb(self, opposite: bool) -> "Experiment":
        """The variant whose CB peaks have the opposite sign to CA peaks, or the same."""
        sign = -1 if opposite else 1
        changed = (
            replace(t, height=sign * abs(t.height)) if t.atom == "CB" else t for t in self.transfers
        )
        return replace(self, transfers=tuple(changed))

    def shows(self, atom: str, offset: int | None = None) -> bool:
        """Whether it has a strong peak for this atom: of the given residue, or of either."""
        strong = (t for t in self.transfers if abs(t.height) > WEAK and not t.glycine_only)
        return any(t.atom == atom and offset in (None, t.offset) for t in strong)

    def same_peaks(self, other: "Experiment") -> bool:
        """Whether the two show the same atoms, signs aside."""
        ours, theirs = (
            {(t.atom, t.offset, t.glycine_only) for t in each.transfers + each.relayed}
            for each in (self, other)
        )
        return ours == theirs


def own(*peaks: Transfer) -> tuple[Transfer, ...]:
    return peaks


def before(*peaks: Transfer) -> tuple[Transfer, ...]:
    return tuple(replace(peak, offset=-1) for peak in peaks)


def both(*peaks: Transfer) -> tuple[Transfer, ...]:
    """The amide's own residue, and weakly the one before."""
    return (*peaks, *(replace(t, height=t.height * WEAK) for t in before(*peaks)))


C, CA, HA, HB, CX, HX, H, N = (Transfer(a, 0) for a in ("C", "CA", "HA", "HB", "CX", "HX", *"HN"))
CB, MINUS_CB = Transfer("CB", 0, CB_HEIGHT), Transfer("CB", 0, -CB_HEIGHT)
CB_ALONE = Transfer("CA", 0, glycine_only=True), Transfer("CB", 0, -1.0)
N_BEFORE, N_AFTER = Transfer("N", -1, -0.6), Transfer("N", 1, -0.6)
NOES = Transfer("H", -1, NOE_HEIGHT), Transfer("H", 1, NOE_HEIGHT)

# The first that a folder holds sets the scale of H and N. Add rows at the end: each row's place
# seeds its simulated noise.
# fmt: off
_ROWS = (
    Experiment("hsqc", "HSQC", None, (), ("trosy", "hmqc")),
    Experiment("hnco", "HNCO", "13C", before(C)),
    Experiment("hncaco", "HN(CA)CO", "13C", both(C)),
    Experiment("hnca", "HNCA", "13C", both(CA)),
    Experiment("hncoca", "HN(CO)CA", "13C", before(CA)),
    Experiment("hncacb", "HNCACB", "13C", both(CA, MINUS_CB),
               ("cbcanh", "hncbca", "hbcbhacanh", "hbcbhacannh")),
    Experiment("cbcaconh", "CBCA(CO)NH", "13C", before(CA, CB),
               ("cacbconh", "cbcaconnh", "hbcbhacaconh", "hbcbhacaconnh")),
    Experiment("hncocacb", "HN(CO)CACB", "13C", before(CA, MINUS_CB)),
    Experiment("hnn", "HNN", "15N", (N, N_BEFORE, N_AFTER), ("hncannh", "hncanh")),
    Experiment("hncaha", "HN(CA)HA", "1H", both(HA)),
    Experiment("haconh", "HA(CA)(CO)NH", "1H", before(HA), ("hacaconh", "hncocaha")),
    Experiment("hbhaconh", "HBHA(CO)NH", "1H", before(HA), ("hbhacbcaconh", "hahbconh"),
               relayed=before(HB)),
    Experiment("noesy", "15N NOESY-HSQC", "1H", (H, *NOES), ("noesynhsqc",)),
    Experiment("hncb", "HN(CA)CB", "13C", both(*CB_ALONE), rare=True),
    Experiment("hncocb", "HN(COCA)CB", "13C", before(*CB_ALONE), rare=True),
    Experiment("intra_hnca", "intra-HNCA", "13C", own(CA), ("ihnca", "hncai"), rare=True),
    Experiment("intra_hncacb", "intra-HNCACB", "13C", own(CA, MINUS_CB), ("ihncacb", "hncacbi"),
               rare=True),
    Experiment("intra_hncaco", "intra-HN(CA)CO", "13C", own(C), ("ihncaco", "hncacoi"), rare=True),
    Experiment("seq_hnca", "sequential HNCA", "13C", before(CA), rare=True),
    Experiment("seq_hncacb", "sequential HNCACB", "13C", before(CA, MINUS_CB), rare=True),
    Experiment("seq_hncaco", "sequential HN(CA)CO", "13C", before(C), rare=True),
    Experiment("ct_hnca", "CT-HNCA", "13C", both(CA), glycine_sign=-1, rare=True),
    Experiment("ct_hncoca", "CT-HN(CO)CA", "13C", before(CA), glycine_sign=-1, rare=True),
    Experiment("hncn", "HN(C)N", "15N", (N, N_AFTER), ("hncocannh", "hncocanh"), rare=True),
    Experiment("cconh", "C(CO)NH", "13C", (), ("ccconh", "cccaconh"), relayed=before(CA, CB, CX)),
    Experiment("hcconh", "H(CCO)NH", "1H", (), ("hccconh", "hccaconh"), relayed=before(HA, HX)),
    Experiment("tocsy", "15N TOCSY-HSQC", "1H", (), ("tocsynhsqc", "dipsi", "mlev"),
               relayed=own(HA, HX)),
)
# fmt: on
CATALOGUE = {experiment.name: experiment for experiment in _ROWS}


def nucleus_beside_amide(nuclei: Iterable[str]) -> str | None:
    """The third nucleus, if any, of an experiment that has these."""
    nuclei = list(nuclei)
    for experiment in _ROWS:
        if sorted(experiment.nuclei) == sorted(nuclei):
            return experiment.nucleus
    what = "it is a series" if PSEUDO in nuclei else "no experiment on amides has those"
    raise NoAmides(f"its axes are {', '.join(nuclei)}, and {what}.")
