"""The labels proper, which give any distance in a fraction of a microsecond.

A node's label lists the *hubs* that are the highest node of some shortest path from it, with their distances. Another
lists those of the paths to it. The distance between two nodes is the least sum over the hubs that they share. Labels
are made from the top of a contraction hierarchy down, each from those of the node's higher neighbours.

Whole labels take much memory, so all nodes but a few important ones, the *core*, may have a *stub* instead. That lists
only the hubs below the core, and the nodes at which paths enter the core. A query goes on through the labels of those.

See Abraham, Delling, Goldberg and Werneck, "Hierarchical Hub Labelings for Shortest Paths", 2012.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.audit.hubs.contraction import Contracted
from pathround.audit.hubs.effort import SLICE, Effort, Span, TooCostly, TooLarge
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Flags, Ints, Small
from pathround.runtime.compiled import as_int, inner, kernel

_PROGRESS = Span(0.35, 0.65)
_FIRST_ROOM = 320
"""The entries for each label that there is room for at first. Memory that is never written to costs nothing."""
_TRUSTED_SHARE = 1 / 20
"""The share of the labels from which the cost of the rest is estimated."""
_ENTRIES_PER_STEP = 4
"""The entries that are scanned for a shorter way in the time of one step."""

# The columns of a table of candidates for one label.
_HUB = 0
_DISTANCE = 1
_NEIGHBOURS = 2
"""The number of neighbours whose labels have that hub."""


class HubLabels(NamedTuple):
    """Label `v * sides` is for the paths from node v, and `v * sides + sides - 1` for those to it."""

    sides: int
    start: Ints
    """Label k has the entries `start[k]` to `start[k + 1]`, by ascending hub."""
    hub: Small
    distance: NDArray[Any]
    is_core: Flags
    """Marks the nodes that have whole labels. The others have stubs."""


def label_all(graph: Contracted, effort: Effort, *, may_be_narrow: bool = False) -> HubLabels:
    """Give up as soon as the first labels show that all would take too long, or too much memory.

    If they `may_be_narrow`, their distances have 32 bits where that is enough. No query can read those.
    """
    label_count = len(graph.start) - 1
    nodes = graph.nodes
    start = np.zeros(label_count + 1, np.int64)
    labels = HubLabels(graph.sides, start, np.empty(0, np.int32), np.empty(0, np.int64), np.ones(nodes, bool))
    if may_be_narrow and _longest_climb(graph) <= np.iinfo(np.int32).max:
        labels = labels._replace(distance=np.empty(0, np.int32))
    most_entries = effort.memory // _entry_bytes(labels)
    candidates = np.empty((2, nodes + 1, 3), np.int64)
    distance_to_hub = np.full(nodes, FAR)
    done = 0
    spent = 0
    while done < label_count:
        used = int(labels.start[done])
        if used + nodes > len(labels.hub):
            if used + nodes > most_entries:
                raise TooLarge
            room = min(max(2 * used, _FIRST_ROOM * label_count), most_entries)
            labels = _with_room(labels, used, room, effort)
        done, steps = _make_labels(graph, labels, done, candidates, distance_to_hub)
        effort.spend(steps, done / label_count, _PROGRESS)
        spent += steps
        if done > _TRUSTED_SHARE * label_count:
            scale = label_count / done
            if labels.start[done] * scale > most_entries:
                raise TooLarge
            if spent * (scale - 1) > effort.steps:
                raise TooCostly
    used = int(labels.start[-1])
    effort.take(_entry_bytes(labels) * used)
    return labels._replace(hub=labels.hub[:used], distance=labels.distance[:used])


def _entry_bytes(labels: HubLabels) -> int:
    return labels.hub.itemsize + labels.distance.itemsize


@kernel
def _longest_climb(graph: Contracted) -> int:
    """The length of the longest path that only leads upward, or only downward. No label has a greater distance."""
    longest = np.zeros(len(graph.start) - 1, np.int64)
    for label in range(len(longest)):
        for arc in range(graph.start[label], graph.start[label + 1]):
            onward = longest[graph.other[arc] * graph.sides + label % graph.sides]
            longest[label] = max(longest[label], min(onward + graph.length[arc], FAR // 2))
    return int(longest.max())


def of_core(labels: HubLabels, is_core: Flags) -> HubLabels:
    """The labels of the marked nodes alone, for `with_stubs`."""
    is_kept = np.repeat(is_core, labels.sides)
    sizes = np.diff(labels.start)
    entries = np.repeat(is_kept, sizes)
    start = np.append(0, np.cumsum(sizes[is_kept]))
    return labels._replace(start=start, hub=labels.hub[entries], distance=labels.distance[entries])


def with_stubs(graph: Contracted, is_core: Flags, core: HubLabels, effort: Effort) -> HubLabels:
    """`core` has the labels of the nodes that are marked, and no others. The rest get their stubs."""
    stubs = label_all(graph.without_lists_of(is_core), replace(effort, on_progress=None))
    is_whole = np.repeat(is_core, graph.sides)
    sizes = np.diff(stubs.start)
    is_kept = np.repeat(~is_whole, sizes)
    sizes[is_whole] = np.diff(core.start)
    is_from_core = np.repeat(is_whole, sizes)

    def merged(whole: NDArray[Any], of_stubs: NDArray[Any]) -> NDArray[Any]:
        column = np.empty(len(is_from_core), of_stubs.dtype)
        column[is_from_core] = whole
        column[~is_from_core] = of_stubs[is_kept]
        return column

    start = np.append(0, np.cumsum(sizes))
    return HubLabels(graph.sides, start, merged(core.hub, stubs.hub), merged(core.distance, stubs.distance), is_core)


def _with_room(labels: HubLabels, used: int, room: int, effort: Effort) -> HubLabels:
    """Move the entries that are `used` into larger arrays. For a moment they take their memory twice."""
    hub = np.empty(room, np.int32)
    distance = np.empty(room, labels.distance.dtype)
    effort.take(_entry_bytes(labels) * used)
    hub[:used] = labels.hub[:used]
    distance[:used] = labels.distance[:used]
    effort.give_back(_entry_bytes(labels) * used)
    return labels._replace(hub=hub, distance=distance)


@kernel
def _make_labels(
    graph: Contracted, labels: HubLabels, label: int, candidates: Ints, distance_to_hub: Ints
) -> tuple[int, int]:
    """Go on from this `label`, for a slice or as far as there is room. Return the next label, and the steps.

    The two tables of `candidates` take turns as the input and the output of a merge.
    """
    sides = graph.sides
    start = labels.start
    steps = 0
    while label < len(start) - 1 and steps < SLICE and start[label] + len(distance_to_hub) <= len(labels.hub):
        side = label % sides
        size = as_int(0)
        neighbours = as_int(0)
        for arc in range(graph.start[label], graph.start[label + 1]):
            old = candidates[neighbours & 1]
            new = candidates[(neighbours + 1) & 1]
            size = _merge(labels, graph.other[arc] * sides + side, graph.length[arc], old, size, new)
            neighbours += 1
            steps += size
        steps += _write_label(labels, label, candidates[neighbours & 1], size, neighbours, distance_to_hub)
        label += 1
    return label, steps


@inner
def _merge(labels: HubLabels, label: int, length: int, old: Ints, size: int, new: Ints) -> int:
    """Merge a neighbour's label, which is `length` away, with the first `size` candidates. Return their new number."""
    old[size, _HUB] = FAR
    read = 0
    written = as_int(0)
    for entry in range(labels.start[label], labels.start[label + 1]):
        hub = labels.hub[entry]
        while old[read, _HUB] < hub:
            _set_candidate(new, written, old[read, _HUB], old[read, _DISTANCE], old[read, _NEIGHBOURS])
            read += 1
            written += 1
        known_distance = FAR
        neighbours = as_int(1)
        if old[read, _HUB] == hub:
            known_distance = old[read, _DISTANCE]
            neighbours += old[read, _NEIGHBOURS]
            read += 1
        _set_candidate(new, written, as_int(hub), min(labels.distance[entry] + length, known_distance), neighbours)
        written += 1
    while read < size:
        _set_candidate(new, written, old[read, _HUB], old[read, _DISTANCE], old[read, _NEIGHBOURS])
        read += 1
        written += 1
    return written


@inner
def _set_candidate(table: Ints, line: int, hub: int, distance: int, neighbours: int) -> None:
    table[line, _HUB] = hub
    table[line, _DISTANCE] = distance
    table[line, _NEIGHBOURS] = neighbours


@inner
def _write_label(
    labels: HubLabels, label: int, candidates: Ints, size: int, neighbours: int, distance_to_hub: Ints
) -> int:
    """Keep the candidates that are at their true distance, and add the node itself. Return the steps."""
    sides, start, hub, distance, _ = labels
    opposite_side = sides - 1 - label % sides
    for line in range(size):
        distance_to_hub[candidates[line, _HUB]] = candidates[line, _DISTANCE]
    used = start[label]
    steps = 0
    for line in range(size):
        length = candidates[line, _DISTANCE]
        is_shortest = True
        # A hub that all the neighbours have is at its true distance. Any other may have a shorter way round.
        if candidates[line, _NEIGHBOURS] < neighbours:
            hub_label = candidates[line, _HUB] * sides + opposite_side
            entry = start[hub_label + 1] - 1
            while entry >= start[hub_label] and distance_to_hub[np.uint32(hub[entry])] + distance[entry] >= length:
                entry -= 1
            is_shortest = entry < start[hub_label]
            steps += (start[hub_label + 1] - entry) // _ENTRIES_PER_STEP
        hub[used] = candidates[line, _HUB]
        distance[used] = length
        if is_shortest:
            used += 1
    for line in range(size):
        distance_to_hub[candidates[line, _HUB]] = FAR
    hub[used] = label // sides
    distance[used] = 0
    start[label + 1] = used + 1
    return steps
