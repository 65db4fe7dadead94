"""Each hub's tree of shortest paths over links, as branches, from the labels of a core. `rounded` calls this.

Every entry of a label becomes a branch. Its parent is the entry for the same hub at the next node on the way there.
Nothing is shared between hubs, and of tied paths only one is kept, which makes this far quicker than `branching`.
"""

import numpy as np

from pathround.audit.hubs.branches import FROM_HUB, TO_HUB, Branches, with_room
from pathround.audit.hubs.contraction import Contracted
from pathround.audit.hubs.effort import Effort
from pathround.audit.hubs.labels import HubLabels
from pathround.audit.hubs.links import INWARD, OUTWARD
from pathround.model.arrays import Ints, Small
from pathround.runtime.compiled import inner, kernel

_BRANCH_BYTES = 42
"""What a branch takes, with its parent and with what a search keeps for it."""
_LABELS_PER_SLICE = 20_000
_NO_PARENT = -1


def with_trees(below: Branches, graph: Contracted, labels: HubLabels, effort: Effort) -> Branches:
    """Add the trees to the branches `below` the core, whose roots lead down from each node."""
    known = len(below.arc)
    entries = len(labels.hub)
    effort.take(_BRANCH_BYTES * entries)
    branches = with_room(below, known, known + entries, effort.budget)
    branches.first[known + 1 :] = 0
    branches.ties[known:] = 1
    branches.ends[known:] = True
    parent = np.full(entries, _NO_PARENT, np.int32)
    entry_of_hub = np.zeros(len(labels.is_core), np.int64)
    firsts = range(0, len(labels.start) - 1, _LABELS_PER_SLICE)

    for first in firsts:
        effort.budget.check()
        _find_parents(graph, labels, branches, parent, entry_of_hub, first)
    # Each cell of `first` now has the end of its branch's children, which are entered from there downwards.
    branches.first[known:-1] = branches.first[known] + np.cumsum(branches.first[known + 1 :])
    branches.first[-1] = branches.first[-2]
    for first in reversed(firsts):
        effort.budget.check()
        _list_children(labels, branches, parent, first)
    return branches.trimmed(known + entries)


@inner
def _half_of(labels: HubLabels, label: int) -> int:
    return FROM_HUB if label % labels.sides == labels.sides - 1 else TO_HUB


@inner
def _leads_on(branches: Branches, root: int) -> bool:
    """Whether a node's root among the branches below the core has children."""
    return bool(branches.size[root] > 1)


@kernel
def _find_parents(
    graph: Contracted, labels: HubLabels, branches: Branches, parent: Small, entry_of_hub: Ints, first: int
) -> None:
    """Describe the branches of a slice of the labels, and count their children. Entry 0 is the last branch."""
    sides = labels.sides
    last = len(branches.arc) - 1
    for label in range(first, min(first + _LABELS_PER_SLICE, len(labels.start) - 1)):
        half = _half_of(labels, label)
        root = branches.roots[half, label // sides]
        for entry in range(labels.start[label], labels.start[label + 1]):
            entry_of_hub[labels.hub[entry]] = entry
            branches.arc[last - entry] = branches.arc[root]
            branches.node[last - entry] = label // sides
            branches.size[last - entry] = branches.size[root]
            branches.first[last - entry + 1] = 1 if _leads_on(branches, root) else 0

        for arc in range(graph.start[label], graph.start[label + 1]):
            higher = graph.other[arc] * sides + label % sides
            for onward in range(labels.start[higher], labels.start[higher + 1]):
                entry = entry_of_hub[np.uint32(labels.hub[onward])]
                is_on_the_way = labels.distance[entry] == labels.distance[onward] + graph.length[arc]
                if is_on_the_way and entry >= labels.start[label] and parent[entry] == _NO_PARENT:
                    parent[entry] = last - onward
                    branches.arc[last - entry] = 2 * arc + (INWARD if half == FROM_HUB else OUTWARD)
                    branches.first[last - onward + 1] += 1


@kernel
def _list_children(labels: HubLabels, branches: Branches, parent: Small, first: int) -> None:
    """Enter the branches of a slice among their parents' children. A hub's own entry becomes its root."""
    last = len(branches.arc) - 1
    for label in range(min(first + _LABELS_PER_SLICE, len(labels.start) - 1) - 1, first - 1, -1):
        half = _half_of(labels, label)
        root = branches.roots[half, label // labels.sides]
        for entry in range(labels.start[label], labels.start[label + 1]):
            branch = last - entry
            if _leads_on(branches, root):
                _enter_child(branches, branch, root)
            if parent[entry] == _NO_PARENT:
                branches.roots[half, label // labels.sides] = branch
            else:
                _enter_child(branches, parent[entry], branch)
                branches.size[parent[entry]] += branches.size[branch]


@inner
def _enter_child(branches: Branches, branch: int, child: int) -> None:
    branches.first[branch] -= 1
    branches.child[branches.first[branch]] = child
