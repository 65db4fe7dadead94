"""What each edge allows by itself in fare mode. `Problem` asks for this in place of its own reasoning.

No edge is shorter than the distance between its ends, which limits it from below. But it may be longer, if another path
carries that distance. Lowering it to the distance then changes nothing, so a search need not look any higher.
"""

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network
from pathround.model.packed import UNLIMITED
from pathround.model.rules import Rules
from pathround.model.tolerance import ANY_ERROR


def fare_domains(
    network: Network, rules: Rules, on_path: Flags, limits: tuple[Ints, Ints], bound: int
) -> tuple[Ints, Ints]:
    """The least and the greatest value of each edge. The `limits` are those that the rules give each first twin."""
    least_allowed, most_allowed = limits
    unit = network.unit_ticks
    twin = rules.twin
    lower = least_allowed.copy()
    np.maximum.at(lower, twin[on_path], -((bound - network.ticks[on_path]) // unit))

    longest_distance = (network.ticks + bound) // unit if bound < ANY_ERROR else np.full(network.edges, UNLIMITED)
    if rules.is_capped:
        longest_distance = np.minimum(longest_distance, rules.cap // unit)
    useful = least_allowed.copy()
    # An edge that carries no distance is best left at its nearest integer.
    np.maximum.at(useful, twin, np.maximum(longest_distance, network.baseline()))
    useful[twin[rules.sums.edges]] = UNLIMITED  # A total may need an edge that no distance does.
    return rules.allowed.at_least(lower)[twin], rules.with_room(useful, most_allowed)[twin]


def fare_edge_bound(network: Network, on_path: Flags, upper: Ints) -> int:
    """The least error of the edges that are shortest paths: each one's distance is an integer, and at most `upper`."""
    best_ticks = np.minimum(network.baseline(), upper) * network.unit_ticks
    return int(np.abs(best_ticks - network.ticks)[on_path].max(initial=0))
