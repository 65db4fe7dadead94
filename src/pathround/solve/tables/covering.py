"""A bound for few levels: each edge that is a shortest path needs one of them within the error of its weight."""

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network
from pathround.model.rules import Rules


def covering_bound(network: Network, rules: Rules, on_path: Flags) -> int:
    """The least error, in ticks, within which so many integers can lie of all those weights. It is 0 without levels."""
    if rules.levels is None or not on_path.any():
        return 0
    weights = np.unique(network.ticks[on_path])
    too_small = -1
    enough = weights.item(-1)
    while enough - too_small > 1:
        error = (too_small + enough) // 2
        if _can_cover(weights, network.unit_ticks, rules.levels, error):
            enough = error
        else:
            too_small = error
    return enough


def _can_cover(weights: Ints, unit: int, levels: int, error: int) -> bool:
    """Each level is put as high as the least weight allows that has none yet."""
    covered = 0
    for _ in range(levels):
        level = (weights.item(covered) + error) // unit * unit
        if level < weights.item(covered) - error:
            return False
        covered = int(np.searchsorted(weights, level + error, "right"))
        if covered == len(weights):
            return True
    return False
