from .amides import Root
from .api.checking import validate
from .api.data import Data, load
from .api.figures import figure
from .api.peak_files import write_peaks
from .api.result import Residue, Result, assign
from .api.series.profile import Profile
from .api.series.public import Binding, Heights, Series, fit_series, follow_series
from .assignment.leftovers import Leftover, MinorForm
from .assignment.side_chains.shifts import SideChainShift
from .errors import PlaneopsError
from .exchange.shift_lists import read_shifts, write_shifts
from .mapping.knowledge.knowledge import Knowledge
from .mapping.knowledge.statements import Link, Placement, ResidueType
from .planes.found import Peak, Peaks
from .planes.opening import from_array, open
from .planes.plane import Plane
from .planes.regions import Region, Regions
from .planes.source import Source
from .protein.sequence import Sequence
from .protein.shifts import ShiftList
from .series.following import Track
from .simulation.folder import simulate
from .spectra.axis import Axis
from .validation.findings import Thresholds
from .validation.suite import Validation
from .walk.anchors import Anchor
from .walk.steps import Candidate, Step, Trace
from .walk.walking import Fit, Walk

__all__ = [
    "Anchor",
    "Axis",
    "Binding",
    "Candidate",
    "Data",
    "Fit",
    "Heights",
    "Knowledge",
    "Leftover",
    "Link",
    "MinorForm",
    "Peak",
    "Peaks",
    "Placement",
    "Plane",
    "PlaneopsError",
    "Profile",
    "Region",
    "Regions",
    "Residue",
    "ResidueType",
    "Result",
    "Root",
    "Sequence",
    "Series",
    "ShiftList",
    "SideChainShift",
    "Source",
    "Step",
    "Thresholds",
    "Trace",
    "Track",
    "Validation",
    "Walk",
    "assign",
    "figure",
    "fit_series",
    "follow_series",
    "from_array",
    "load",
    "open",
    "read_shifts",
    "simulate",
    "validate",
    "write_peaks",
    "write_shifts",
]
