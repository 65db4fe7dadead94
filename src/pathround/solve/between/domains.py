"""What each edge allows by itself where only the paths between chosen vertices count. `Problem` asks for this.

No part of such a path is bounded by itself, so most edges may take any value. But an edge that is longer than every
path that counts lies on none of them, and raising it further changes nothing. So a search need not look any higher.
"""

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.model.packed import UNLIMITED
from pathround.model.rules import Rules
from pathround.model.tolerance import ANY_ERROR


def useful_limits(network: Network, rules: Rules, limits: tuple[Ints, Ints], longest: int) -> Ints:
    """For each first twin, a value above which no rounding is needed. No path that counts exceeds `longest` ticks.

    Lowering all edges to one common value keeps their ties and the triangle inequality, so they all get the same.
    """
    least_allowed, most_allowed = limits
    longest = min(longest, rules.cap)
    if longest >= ANY_ERROR:
        return most_allowed
    in_sums = rules.twin[rules.sums.edges]
    totals = most_allowed[in_sums]
    common = max(longest // network.unit_ticks + 1, least_allowed.max(), totals[totals < UNLIMITED].max(initial=0))
    useful = np.full(network.edges, common)
    np.maximum.at(useful, rules.twin, network.baseline())  # An edge that no path needs is best left there.
    useful[in_sums] = UNLIMITED
    return rules.with_room(useful, most_allowed)
