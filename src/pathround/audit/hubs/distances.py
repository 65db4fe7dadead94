"""The labels proper, which give any distance in a fraction of a microsecond.

A node's label lists the *hubs* that are the highest node of some shortest path from it, with their distances. Another
lists those of the paths to it. The distance between two nodes is the least sum over the hubs that they share.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.contraction import Contracted
from pathround.audit.hubs.effort import SLICE, Effort, TooCostly, TooLarge
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Ints, Small
from pathround.runtime.compiled import inner, kernel

_ENTRY_BYTES = 12
_STAGE = (0.35, 0.65)
_TRUSTED = 1 / 20
"""The share of the labels from which the cost of the rest is estimated."""
_HUB, _DISTANCE, _WAYS = range(3)


class Labels(NamedTuple):
    """Label `v * sides` is for the paths from node v, and `v * sides + sides - 1` for those to it. Hubs ascend."""

    sides: int
    start: Ints
    hub: Small
    distance: Ints


def label_all(graph: Contracted, effort: Effort) -> Labels:
    lists, count = len(graph.start) - 1, len(graph.number)
    most = effort.memory // _ENTRY_BYTES
    # Memory that is never written to costs nothing, so there is room to spare, which saves copying.
    labels = Labels(graph.sides, np.zeros(lists + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.int64))
    merged, table, done, spent = np.empty((2, count + 1, 3), np.int64), np.full(count, FAR), 0, 0
    while done < lists:
        used = int(labels.start[done])
        if used + count > len(labels.hub):
            if used + count > most:
                raise TooLarge
            room = min(max(2 * used, 256 * lists), most)
            hub, distance = np.empty(room, np.int32), np.empty(room, np.int64)
            effort.take(_ENTRY_BYTES * used)
            hub[:used], distance[:used] = labels.hub[:used], labels.distance[:used]
            labels = labels._replace(hub=hub, distance=distance)
            effort.take(-_ENTRY_BYTES * used)
        done, steps = _label(graph, labels, done, merged, table)
        effort.spend(steps, done / lists, _STAGE)
        spent += steps
        if done > _TRUSTED * lists:
            if labels.start[done] * (lists / done) > most:
                raise TooLarge
            if spent * (lists / done - 1) > effort.steps:
                raise TooCostly
    used = int(labels.start[-1])
    effort.take(_ENTRY_BYTES * used)
    return labels._replace(hub=labels.hub[:used], distance=labels.distance[:used])


@inner
def _merge(labels: Labels, label: int, length: int, old: Ints, size: int, new: Ints) -> int:
    """Merge a neighbour's label, which is `length` away, with the first `size` candidates. Return their new number."""
    hub, distance, at, count = labels.hub, labels.distance, 0, 0
    old[size, _HUB] = FAR
    for entry in range(labels.start[label], labels.start[label + 1]):
        while old[at, _HUB] < hub[entry]:
            new[count, _HUB], new[count, _DISTANCE], new[count, _WAYS] = (
                old[at, _HUB],
                old[at, _DISTANCE],
                old[at, _WAYS],
            )
            at, count = at + 1, count + 1
        same = old[at, _HUB] == hub[entry]
        new[count, _HUB], new[count, _WAYS] = hub[entry], 1 + (old[at, _WAYS] if same else 0)
        new[count, _DISTANCE] = min(distance[entry] + length, old[at, _DISTANCE] if same else FAR)
        at, count = at + same, count + 1
    while at < size:
        new[count, _HUB], new[count, _DISTANCE], new[count, _WAYS] = old[at, _HUB], old[at, _DISTANCE], old[at, _WAYS]
        at, count = at + 1, count + 1
    return count


@kernel
def _label(graph: Contracted, labels: Labels, done: int, merged: Ints, table: Ints) -> tuple[int, int]:
    """Make each label from those of the neighbours above. Return how many are done, and the steps."""
    sides, start, hub, distance, steps = graph.sides, labels.start, labels.hub, labels.distance, 0
    while done < len(start) - 1 and steps < SLICE and start[done] + len(table) <= len(hub):
        side, size, ways, used = done % sides, 0, 0, start[done]
        for arc in range(graph.start[done], graph.start[done + 1]):
            theirs = graph.other[arc] * sides + side
            size = _merge(labels, theirs, graph.length[arc], merged[ways & 1], size, merged[~ways & 1])
            ways, steps = ways + 1, steps + size
        found = merged[ways & 1]
        for at in range(size):
            table[found[at, _HUB]] = found[at, _DISTANCE]
        for at in range(size):
            length, shortest = found[at, _DISTANCE], True
            # A hub that all the neighbours have is at its true distance. Any other may have a shorter way round.
            if found[at, _WAYS] < ways:
                theirs = found[at, _HUB] * sides + sides - 1 - side
                entry = start[theirs + 1] - 1
                while entry >= start[theirs] and table[np.uint32(hub[entry])] + distance[entry] >= length:
                    entry -= 1
                shortest, steps = entry < start[theirs], steps + (start[theirs + 1] - entry) // 4
            hub[used], distance[used] = found[at, _HUB], length
            used += shortest
        for at in range(size):
            table[found[at, _HUB]] = FAR
        hub[used], distance[used], start[done + 1] = done // sides, 0, used + 1
        done += 1
    return done, steps


def new_table(labels: Labels) -> Ints:
    """The working memory of `between`: one label spread out by hub, and in the last cell, which label that is."""
    return np.append(np.full((len(labels.start) - 1) // labels.sides, FAR), 0)


@inner
def between(labels: Labels, table: Ints, source: int, target: int, source_stays: bool) -> int:
    """The distance, or `FAR`. It is quicker if an end is the one that `stays` from the call before."""
    start, hub, distance = labels.start, labels.hub, labels.distance
    spread, scanned = source * labels.sides, target * labels.sides + labels.sides - 1
    held = table[-1] - 1
    if held == scanned or (held != spread and not source_stays):
        spread, scanned = scanned, spread
    if held != spread:
        for entry in range(start[max(held, 0)], start[held + 1]):
            table[np.uint32(hub[entry])] = FAR
        for entry in range(start[spread], start[spread + 1]):
            table[np.uint32(hub[entry])] = distance[entry]
        table[-1] = spread + 1
    least = FAR
    for entry in range(np.uint64(start[scanned]), np.uint64(start[scanned + 1])):
        least = min(least, table[np.uint32(hub[entry])] + distance[entry])
    return least


@kernel
def each_between(labels: Labels, table: Ints, sources: Ints, targets: Ints) -> Ints:
    found = np.empty(len(sources), np.int64)
    for at in range(len(sources)):
        found[at] = between(labels, table, sources[at], targets[at], at >= 0)
    return found
