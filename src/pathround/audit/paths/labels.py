"""From eight sources at once: each vertex's distance, and the least and greatest sum over all tied shortest paths.

The paths are shortest under one set of edge *lengths* and carry another set of *values*. The audit uses this both ways
round: true lengths carrying rounded ones give the error, and rounded lengths carrying true ones give the detours.

The search is PHAST. It climbs the hierarchy from the sources, settles the core, and then sweeps down over all other
nodes in their stored order. See Delling, Goldberg, Nowatzyk and Werneck, "PHAST: Hardware-Accelerated Shortest Path
Trees", 2011.
"""

import threading
from typing import NamedTuple

import numpy as np

from pathround.audit.paths import lanes
from pathround.audit.paths.arcs import FAR, Arcs
from pathround.audit.paths.hierarchy import AGAINST, ALONG, DISTANCE, HIGH, LOW, Hierarchy, build_hierarchy, customise
from pathround.audit.paths.lanes import ALL_LANES, LANES, Lanes
from pathround.audit.paths.zeros import ArcSums, ZeroComponents
from pathround.model.arrays import Flags, Ints
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.runtime.work import tally, uncounted

ROWS = 3
"""Node v's label is in the rows `ROWS * v + DISTANCE`, `LOW` and `HIGH` of an array with a column for each source."""

_ELIMINATING_WORK = 900
_LISTING_WORK = 10
"""The work of building a hierarchy for each arc, with elimination and without."""


class Metric(NamedTuple):
    """A hierarchy that is customised for one set of lengths and one of values, both given by edge."""

    hierarchy: Hierarchy
    costs: Ints
    lengths: Ints
    values: Ints
    least_onward: Ints
    """For each arc, the least value on it and on the later arcs that leave its tail."""
    flat: Flags
    """The vertices around which no arc of length zero carries anything."""
    exact: bool
    """False if a zero component had too many paths to enumerate. The values inside it then count as zero."""


class Label(NamedTuple):
    """One node's label, with a lane for each source."""

    distance: Lanes
    low: Lanes
    high: Lanes


class _Built(NamedTuple):
    paired: bytes
    """The zero components that are paired in this hierarchy, which is all that it has of the values."""
    hierarchy: Hierarchy


class Customiser:
    """Holds what depends on the lengths alone, and makes a `Metric` for any values. Safe to share between threads."""

    def __init__(self, arcs: Arcs, lengths: Ints) -> None:
        self.zero_components = ZeroComponents(arcs, lengths)
        self._arcs = arcs
        self._lengths = lengths
        self._built: dict[bool, _Built] = {}
        """The last hierarchy with elimination, and the last without."""
        self._counted: dict[bool, bytes] = {}
        self._lock = threading.Lock()

    def metric(self, sums: ArcSums, budget: Budget, *, eliminate: bool = True) -> Metric:
        """The `sums` come from `zero_components`. To `eliminate` pays only over a few dozen sources."""
        paired = sums.paired.tobytes()
        budget.check(self._building_work(paired, eliminate=eliminate))
        with self._lock, uncounted():
            built = self._built.get(eliminate)
            if built is None or built.paired != paired:
                graph = self.zero_components.split(sums.paired)
                built = _Built(paired, build_hierarchy(graph, budget, eliminate=eliminate))
                self._built[eliminate] = built
        budget.check()
        costs = customise(built.hierarchy, sums.low, sums.high)
        least_onward = sums.values[self._arcs.edge]
        _lower_to_least_onward(self._arcs.tail, least_onward)
        return Metric(built.hierarchy, costs, self._lengths, sums.values, least_onward, sums.flat, sums.exact)

    def _building_work(self, paired: bytes, *, eliminate: bool) -> int:
        """A hierarchy counts when it is first asked for by a thread without rivals, whoever may have built it."""
        if tally().has_rivals or tally().is_paused or self._counted.get(eliminate) == paired:
            return 0
        self._counted[eliminate] = paired
        return (_ELIMINATING_WORK if eliminate else _LISTING_WORK) * len(self._arcs.head)


@kernel
def _lower_to_least_onward(tail: Ints, values: Ints) -> None:
    for arc in range(len(tail) - 2, -1, -1):
        if tail[arc] == tail[arc + 1]:
            values[arc] = min(values[arc], values[arc + 1])


def new_labels(hierarchy: Hierarchy, rows: int = ROWS) -> Ints:
    """Room for one batch, with so many rows for each node, aligned so that a row is one cache line."""
    size = rows * len(hierarchy.start) * LANES
    memory = np.empty(size + LANES, np.int64)
    bytes_to_next_line = -memory.ctypes.data % (memory.itemsize * LANES)
    first = bytes_to_next_line // memory.itemsize
    return memory[first : first + size].reshape(-1, LANES)


def labels_from(metric: Metric, source: int) -> Ints:
    """The labels of one source, in column 0."""
    labels = new_labels(metric.hierarchy)
    fill_labels(metric.hierarchy, metric.costs, np.array([source]), labels)
    return labels


@inner
def load_label(labels: Ints, node: int) -> Label:
    """The compiler drops the load of any part that the caller does not use."""
    row = ROWS * node
    return Label(lanes.load(labels, row + DISTANCE), lanes.load(labels, row + LOW), lanes.load(labels, row + HIGH))


@inner
def _store_label(labels: Ints, node: int, label: Label) -> None:
    row = ROWS * node
    lanes.store(labels, row + DISTANCE, label.distance)
    lanes.store(labels, row + LOW, label.low)
    lanes.store(labels, row + HIGH, label.high)


@inner
def _relaxed(known: Label, before: Label, costs: Ints, row: int) -> Label:
    """The `known` label, improved by the way that goes on from `before` over the link with this row of costs."""
    distance = before.distance + costs[row, DISTANCE]
    low = before.low + costs[row, LOW]
    high = before.high + costs[row, HIGH]
    shorter = distance < known.distance
    tied = distance == known.distance
    low_unless_shorter = lanes.where(tied, lanes.minimum(known.low, low), known.low)
    high_unless_shorter = lanes.where(tied, lanes.maximum(known.high, high), known.high)
    return Label(
        lanes.minimum(distance, known.distance),
        lanes.where(shorter, low, low_unless_shorter),
        lanes.where(shorter, high, high_unless_shorter),
    )


@kernel
def fill_labels(hierarchy: Hierarchy, costs: Ints, sources: Ints, labels: Ints) -> None:
    """Fill column i of `labels` for `sources[i]`. Columns beyond the sources reach nothing."""
    start = hierarchy.start
    other = hierarchy.other
    core = hierarchy.core
    nodes = len(start) - 1
    unreached = Label(lanes.splat(FAR), lanes.splat(0), lanes.splat(0))
    # Below the core, a node that is not touched still holds the last batch's label. That spares a pass to clear them.
    touched = np.zeros(nodes, np.bool_)
    for node in range(core, nodes):
        _store_label(labels, node, unreached)
    for column in range(len(sources)):
        node = hierarchy.entry[sources[column]]
        if not touched[node]:
            touched[node] = True
            _store_label(labels, node, unreached)
        labels[ROWS * node + DISTANCE, column] = 0

    # The upward search.
    for node in range(core):
        if touched[node]:
            for link in range(start[node], start[node + 1]):
                above = other[link]
                label = load_label(labels, above) if touched[above] else unreached
                _store_label(labels, above, _relaxed(label, load_label(labels, node), costs, 2 * link + ALONG))
                touched[above] = True

    if core < nodes:
        queue = np.empty(2 * (nodes - core), np.int64)
        _settle_core(hierarchy, costs, touched, queue, labels, len(sources))

    # The downward sweep.
    for node in range(core - 1, -1, -1):
        label = load_label(labels, node) if touched[node] else unreached
        for link in range(start[node], start[node + 1]):
            label = _relaxed(label, load_label(labels, other[link]), costs, 2 * link + AGAINST)
        _store_label(labels, node, label)


@inner
def _settle_core(hierarchy: Hierarchy, costs: Ints, touched: Flags, queue: Ints, labels: Ints, columns: int) -> None:
    """Dijkstra's algorithm on all columns together: a node is scanned again whenever one of its labels changes."""
    start = hierarchy.start
    core = hierarchy.core
    nodes = len(start) - 1
    for cell in range(len(queue)):
        queue[cell] = FAR
    for node in range(core, nodes):
        if touched[node]:
            _lower_key(queue, node - core, as_int(0))
    # No link that ends beyond the furthest label can matter, which prunes most of a dense network.
    horizon = lanes.splat(FAR)
    scanned = 0
    while queue[1] < FAR:
        node = core + _pop_least(queue)
        if scanned >= nodes - core:
            horizon = _furthest(labels, core, nodes)
            scanned = 0
        distance = load_label(labels, node).distance
        longest_link = _longest_useful_link(distance, horizon, columns)
        for link in range(start[node], start[node + 1]):
            row = 2 * link + ALONG
            if costs[row, DISTANCE] > longest_link:
                break
            scanned += 1
            head = hierarchy.other[link]
            if lanes.bits(load_label(labels, head).distance < distance + costs[row, DISTANCE]) == ALL_LANES:
                continue
            old = load_label(labels, head)
            new = _relaxed(old, load_label(labels, node), costs, row)
            changed = (new.distance < old.distance) | (new.low < old.low) | (new.high > old.high)
            changed &= new.distance < FAR
            if lanes.bits(changed):
                _store_label(labels, head, new)
                _lower_key(queue, head - core, _least_lane(lanes.where(changed, new.distance, FAR)))


@inner
def _furthest(labels: Ints, first_node: int, end_node: int) -> Lanes:
    furthest = lanes.splat(0)
    for node in range(first_node, end_node):
        furthest = lanes.maximum(furthest, load_label(labels, node).distance)
    return furthest


@inner
def _longest_useful_link(distance: Lanes, horizon: Lanes, columns: int) -> int:
    """The longest link that leads from this distance to within the horizon, in any of the first `columns`."""
    longest = -1
    for column in range(columns):
        if lanes.lane(distance, column) < FAR:
            room = lanes.lane(horizon, column) - lanes.lane(distance, column)
            longest = max(longest, min(room, FAR - 1))
    return longest


@inner
def _least_lane(values: Lanes) -> int:
    least = FAR
    for column in range(LANES):
        least = min(least, lanes.lane(values, column))
    return least


# The queue is a tournament tree. Its second half holds the key of each item, or FAR if the item is not queued. Any
# other cell j holds the lesser of the cells 2j and 2j + 1, so cell 1 has the least key.


@inner
def _lower_key(queue: Ints, item: int, key: int) -> None:
    cell = (len(queue) >> 1) + item
    while cell and queue[cell] > key:
        queue[cell] = key
        cell //= 2


@inner
def _pop_least(queue: Ints) -> int:
    items = len(queue) >> 1
    cell = 1
    while cell < items:
        left = 2 * cell
        cell = left if queue[left] == queue[cell] else left + 1
    item = cell - items
    queue[cell] = FAR
    while cell > 1:
        cell //= 2
        queue[cell] = min(queue[2 * cell], queue[2 * cell + 1])
    return item
