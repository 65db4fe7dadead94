"""A word about a tree that is ultrametric, where the user has not asked to keep it so."""

from collections.abc import Sequence

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.lineage import Lineage
from pathround.model.rules import Rules


def depth_notes(data: Dataset, rules: Rules, weights: Sequence[int] | Ints | None) -> list[str]:
    if weights is None or rules.lineage is not None:
        return []
    try:
        lineage = Lineage(data)
    except InputError:
        return []
    if lineage.children.max(initial=0) < 2 or not data.weights.numerators.any() or lineage.uneven_tips() is not None:
        return []
    depths = lineage.depths(np.asarray(weights, np.int64))
    if (tips := lineage.apart(depths)) is None:
        return ["The tree is ultrametric, and so are these integers, but only --ultrametric demands that."]
    near, far = (f"{data.names[tip]} is {depths[tip]:,}" for tip in tips)
    lost = f"the tip {near} from the root, and {far}"
    return [f"The tree is ultrametric, but on these integers {lost}. --ultrametric keeps all tips at one depth."]
