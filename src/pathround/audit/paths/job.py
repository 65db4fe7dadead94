"""What a sweep is asked to look for, and the figures that it finds for each source. `Auditor.job` makes a job."""

from typing import NamedTuple

from pathround.audit.paths.labels import Metric
from pathround.audit.paths.rounded import RoundedMetric
from pathround.model.arrays import Ints
from pathround.model.tolerance import Tolerance

# The columns of a sweep's table, which has a line for each source. Lengths are in ticks. A column that ends in _TO has
# the target at which the figure before it was seen. Every job fills in the first three.
ERROR = 0
"""The largest change in length of a shortest path; in a job that does not bound paths, of a distance."""
ERROR_TO = 1
OUTSIDE = 2
"""1 if a shortest path is outside its tolerance, the cap aside; in such a job, if a distance is too long."""
OVERRUN = 3
"""The greatest rounded length of a shortest path, or in such a job the greatest distance, if that is above the cap."""
OVERRUN_TO = 4
REROUTED = 5
"""1 if a route changed, in a job that checks routes."""
SHORTFALL = 6
"""How far the worst distance on the integers falls short, in a job that bounds distances."""
TOO_SHORT = 7
"""1 if a route that is no true shortest path makes a distance fall short by more than the bound."""
TOO_LONG = 8
"""1 if a detour is beyond the job's limit."""

# The others come from a job that compares.
PAIRS = 9
"""The number of other vertices that the source reaches."""
CHANGED = 10
"""The number of those whose route changed. A job that bounds distances counts them too."""
CHANGED_TO = 11
"""The nearest of them."""
DETOUR = 12
"""How much longer than the best a route that is chosen on the integers can truly be."""
DETOUR_TO = 13
LONGEST = 14
"""The greatest distance on the integers."""
LONGEST_TO = 15
DISTANCE_ERROR = 16
"""The largest difference between a distance on the integers and the true one."""
DISTANCE_ERROR_TO = 17
# Each of the sums over all targets may pass 64 bits, and so has two columns: that of the bits from HALF_BITS up, and
# that of the others.
ABSOLUTE_SUM = 18
"""The sum of those differences, without their signs."""
ROUNDED_SUM = 20
TRUE_SUM = 22
"""The sums of the distances on the integers, and of the true ones."""

FIGURES = 24
"""The number of columns."""
HALF_BITS = 31

NO_LIMIT = -1
"""The `max_detour` of a job that does not limit detours."""


class Job(NamedTuple):
    """What to look for. A metric that the job does not use is a stand-in, so that all jobs have one type in Numba."""

    metric: Metric
    """The true lengths, which carry the rounded weights in ticks."""
    tolerance: Tolerance
    checks_routes: bool
    """Whether every shortest path must stay one."""
    is_strong: bool
    """Whether, besides, no other path may become one."""
    targets: Ints
    """The vertices at which paths may end."""
    swapped: Metric
    """The rounded lengths, which carry the true ones, if the job `swaps`."""
    rounded: RoundedMetric
    """The rounded lengths alone, if the job `finds_distances`."""
    is_between: bool = False
    """Whether only the paths from the sources to the targets count, and no part of one by itself."""
    finds_distances: bool = False
    bounds_paths: bool = True
    """Whether the tolerance is about the sums along shortest paths. If not, it is about the distances alone."""
    bounds_distances: bool = False
    max_detour: int = NO_LIMIT
    compares: bool = False
    """Whether to compare the two sets of routes, for the figures of an audit."""
    separates: bool = False
    """Whether to return violated constraints."""
    groups: int = 1
    """Targets are dealt into this many groups, and each gives at most one constraint of each kind for a source."""
    prefers_short: bool = False
    """Whether to prefer short constraints, which suit a proof, to badly violated ones, which suit a search."""

    @property
    def swaps(self) -> bool:
        """Whether the job also searches on the rounded lengths with the true ones carried along."""
        return self.compares or self.max_detour != NO_LIMIT


class Batch(NamedTuple):
    """Up to eight sources, as the checks see them. Source i has column i of the labels and line i of the table."""

    sources: Ints
    table: Ints
    labels: Ints
    swapped_labels: Ints
    rounded_distances: Ints
    """These three are from the job's `metric`, `swapped` and `rounded`."""
