"""The distance between two nodes, from their `labels`.

One end's label is *spread* out in a table by hub, and the other's is scanned against it.
"""

import numpy as np

from pathround.audit.hubs.labels import HubLabels
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_bool, as_int, inner, kernel


def new_query_table(labels: HubLabels) -> Ints:
    """The working memory of `distance_between`: one label's distances by hub, and in the last cell its number + 1."""
    return np.append(np.full(len(labels.is_core), FAR), 0)


@inner
def distance_between(labels: HubLabels, table: Ints, source: int, target: int, source_stays: bool) -> int:
    """The distance, or `FAR`.

    A query is quicker if an end is the same as in the one before. `source_stays` says which is likelier to be so.
    """
    sides = labels.sides
    spread = source * sides
    scanned = target * sides + sides - 1
    held = table[-1] - 1
    if held == scanned or (held != spread and not source_stays):
        spread, scanned = scanned, spread
    if held != spread:
        if held >= 0:
            _spread(labels, table, held, as_bool(1))
        _spread(labels, table, spread, as_bool(0))
        table[-1] = spread + 1

    least = _scan(labels, table, scanned)
    if not labels.is_core[scanned // sides]:
        for entry in _entries_of(labels, scanned):
            if labels.is_core[labels.hub[entry]]:
                onward = _scan(labels, table, labels.hub[entry] * sides + scanned % sides)
                least = min(least, onward + labels.distance[entry])
    return least


@inner
def _entries_of(labels: HubLabels, label: int) -> range:
    """Unsigned indices spare Numba's test for a negative one."""
    return range(np.uint64(labels.start[label]), np.uint64(labels.start[label + 1]))


@inner
def _spread(labels: HubLabels, table: Ints, label: int, clears: bool) -> None:
    """Put a label into the table, or take it out again. A stub brings the labels of its core nodes with it."""
    sides = labels.sides
    _spread_entries(labels, table, label, as_int(0), clears)
    if not labels.is_core[label // sides]:
        for entry in _entries_of(labels, label):
            if labels.is_core[labels.hub[entry]]:
                onward = labels.hub[entry] * sides + label % sides
                _spread_entries(labels, table, onward, labels.distance[entry], clears)


@inner
def _spread_entries(labels: HubLabels, table: Ints, label: int, before: int, clears: bool) -> None:
    for entry in _entries_of(labels, label):
        hub = np.uint32(labels.hub[entry])
        table[hub] = FAR if clears else min(table[hub], before + labels.distance[entry])


@inner
def _scan(labels: HubLabels, table: Ints, label: int) -> int:
    least = FAR
    for entry in _entries_of(labels, label):
        least = min(least, table[np.uint32(labels.hub[entry])] + labels.distance[entry])
    return least


@kernel
def distances_between(labels: HubLabels, table: Ints, sources: Ints, targets: Ints) -> Ints:
    """The distance of each pair. That is quickest if they are sorted by source."""
    distances = np.empty(len(sources), np.int64)
    for pair in range(len(sources)):
        distances[pair] = distance_between(labels, table, sources[pair], targets[pair], source_stays=as_bool(1))
    return distances
