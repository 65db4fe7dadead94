"""The three steps that make the index of the true weights: contraction, labels and branches. `Hubs` keeps it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.branches import FROM_HUB, TO_HUB, Branches, joined, mirrored
from pathround.audit.hubs.branching import OutwardArcs, branch_out, outward_arcs
from pathround.audit.hubs.contraction import contract
from pathround.audit.hubs.effort import Effort
from pathround.audit.hubs.labels import HubLabels, label_all, of_core, with_stubs
from pathround.audit.paths.zeros import SplitGraph
from pathround.model.arrays import Ints
from pathround.runtime.budget import Budget
from pathround.runtime.work import Aside

MOST_WHOLE_LABELS = 400_000
_CORE_SHARE = 1 / 6
"""With more nodes than that, all but this share of them keep only a stub once the branches have been found."""


class IndexInput(NamedTuple):
    """A graph, and what its arcs and nodes stand for in the network."""

    graph: SplitGraph
    edge: Ints
    """The edge of each of the first arcs. Any arcs after them lie inside zero components."""
    vertex: Ints
    """For each node, its vertex."""
    reverse: Ints | None
    """For each edge, one that leads back and is as long, if all have one."""


class Paths(NamedTuple):
    """All shortest paths, as kernels read them."""

    labels: HubLabels
    branches: Branches
    length: Ints
    """The length of each arc, with a 0 at the end for the roots."""
    reverse: Ints
    """Empty, unless the paths to each hub are just those from it, turned round. It then has each arc's reverse.

    A pair need only be seen one way round then, but the values that paths are rated by must be the same both ways.
    """
    has_ties: bool
    """Whether they are just the shortest paths, with all ties. If not, they are as in `rounded`."""


class Index(NamedTuple):
    """All shortest paths, and how to read them in the network's terms. Nodes are numbered from the top down."""

    paths: Paths
    edge: Ints
    vertex: Ints
    """These two are as in `IndexInput`."""
    source: Ints
    target: Ints
    """For each vertex, its node as the first and as the last of a path."""
    rank: Ints
    """For each vertex, when it was contracted."""
    steps: int
    """What it took to build."""
    label_size: float
    """The mean number of entries in a whole label."""


def build_index(given: IndexInput, effort: Effort, workers: int, *, is_huge: bool = False) -> Index:
    """With `is_huge`, it saves memory as a huge graph's does."""
    graph = given.graph
    vertices = len(graph.entry)
    steps_before = effort.steps
    contracted, (number, rank) = contract(graph, effort)
    is_huge = is_huge or graph.nodes > MOST_WHOLE_LABELS
    labels = label_all(contracted, effort, may_be_narrow=is_huge)
    label_size = len(labels.hub) / max(len(labels.start) - 1, 1)

    tail = number[graph.tail]
    head = number[graph.head]
    source = number[graph.entry]
    target = number[:vertices]
    reverse = _reverse_arcs(given)
    is_target = np.bincount(target, minlength=graph.nodes) > 0
    from_hubs = outward_arcs(FROM_HUB, tail, head, graph.length, is_target)
    if len(reverse):
        branches = branch_out(labels, from_hubs, effort)
        branches.roots[TO_HUB] = branches.roots[FROM_HUB]
    else:
        is_source = np.bincount(source, minlength=graph.nodes) > 0
        to_hubs = outward_arcs(TO_HUB, head, tail, graph.length, is_source)
        branches = _both_halves(labels, to_hubs, from_hubs, effort, workers)

    if is_huge:
        is_core = np.zeros(graph.nodes, bool)
        is_core[number[rank >= (1 - _CORE_SHARE) * graph.nodes]] = True
        labels = of_core(labels, is_core)
        labels = with_stubs(contracted, is_core, labels, effort)
    return Index(
        paths=Paths(labels, branches, np.append(graph.length, 0), reverse, has_ties=True),
        edge=given.edge,
        vertex=given.vertex[np.argsort(number)],
        source=source,
        target=target,
        rank=rank[:vertices],
        steps=steps_before - effort.steps,
        label_size=label_size,
    )


def with_both_halves(index: Index, budget: Budget) -> Index:
    """The same paths, in a form that may be rated by values that differ between an arc and its reverse."""
    paths = index.paths
    if not len(paths.reverse):
        return index
    branches = joined(mirrored(paths.branches, paths.reverse), paths.branches, budget)
    return index._replace(paths=paths._replace(branches=branches, reverse=np.zeros(0, np.int64)))


def _reverse_arcs(given: IndexInput) -> Ints:
    """As `Paths.reverse`. A graph in which vertices are split has none."""
    graph = given.graph
    if given.reverse is None or graph.nodes > len(graph.entry):
        return np.zeros(0, np.int64)
    leads_up = (graph.tail < graph.head).astype(np.int64)
    arc_of = np.zeros((len(given.reverse), 2), np.int64)
    arc_of[given.edge, leads_up] = np.arange(len(given.edge))
    return np.append(arc_of[given.reverse[given.edge], 1 - leads_up], len(given.edge))


def _both_halves(
    labels: HubLabels, to_hubs: OutwardArcs, from_hubs: OutwardArcs, effort: Effort, workers: int
) -> Branches:
    """Each half gets half of the memory. They run side by side if there is a second worker, and only one is counted."""
    effort.memory //= 2
    with Aside(partial(branch_out, labels, to_hubs, replace(effort, on_progress=None))) as aside:
        first_half = aside.future
        if workers == 1:
            first_half.result()
        second_half = branch_out(labels, from_hubs, effort)
        return joined(first_half.result(), second_half, effort.budget)
