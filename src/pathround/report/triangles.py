"""What to say where the true weights break the triangle inequality, and the integers are to keep it."""

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.network import Network
from pathround.model.numbers import NOISE, counted, show
from pathround.report.text import as_length

_SNAPPED_STEPS = 2
"""Snapping the three sides of a triangle can break it by up to so many steps."""


def shortened_notes(data: Dataset, network: Network, apart: Ints) -> list[str]:
    """`apart` is the true distance between the ends of each edge, in ticks."""
    excess, unit = network.ticks - apart, network.unit
    snapping = int(_SNAPPED_STEPS * (network.snapped_to or 0) / unit * network.unit_ticks)
    is_noise = (excess <= NOISE * network.ticks) & (data.weights.denominators > 1) | (excess <= snapping)
    if not len(edges := np.flatnonzero(~is_noise)):
        return []
    worst = int(edges[excess[edges].argmax()])
    most, mean = network.in_units(excess[worst]), network.in_units(excess[edges].sum()) / len(edges)
    by = as_length(most, unit, show)
    by += f", at {data.place(worst)}" if len(edges) == 1 else f" at {data.place(worst)}, and {show(mean, 3)} on average"
    return [
        f"The true weights break the triangle inequality, so {counted(len(edges), 'entry was', 'entries were')} "
        f"shortened to the shortest way round: by {'up to ' * (len(edges) > 1)}{by}. A route over such an entry "
        "still counts as a detour of that much."
    ]
