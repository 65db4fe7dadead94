"""The three steps that make the index of the true weights: contraction, labels and branches. `Hubs` keeps it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.branches import FROM_HUB, TO_HUB, Branches, joined, mirrored
from pathround.audit.hubs.branching import OutwardArcs, branch_out, outward_arcs
from pathround.audit.hubs.contraction import contract
from pathround.audit.hubs.effort import Effort
from pathround.audit.hubs.labels import HubLabels, label_all
from pathround.audit.paths.zeros import SplitGraph
from pathround.model.arrays import Ints


class IndexInput(NamedTuple):
    """A graph, and what its arcs and nodes stand for in the network."""

    graph: SplitGraph
    edge: Ints
    """The edge of each of the first arcs. Any arcs after them lie inside zero components."""
    vertex: Ints
    """For each node, its vertex."""
    directed: bool


class Paths(NamedTuple):
    """All shortest paths, as kernels read them."""

    labels: HubLabels
    branches: Branches
    length: Ints
    """The length of each arc, with a 0 at the end for the roots."""
    is_symmetric: bool
    """Whether the paths to each hub are the paths from it, so that a pair need only be seen one way round."""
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


def build_index(given: IndexInput, effort: Effort, workers: int) -> Index:
    graph = given.graph
    vertices = len(graph.entry)
    steps_before = effort.steps
    contracted, (number, rank) = contract(graph, effort)
    labels = label_all(contracted, effort)

    tail = number[graph.tail]
    head = number[graph.head]
    source = number[graph.entry]
    target = number[:vertices]
    is_symmetric = not given.directed and graph.nodes == vertices
    is_target = np.bincount(target, minlength=graph.nodes) > 0
    from_hubs = outward_arcs(FROM_HUB, tail, head, graph.length, is_target)
    if is_symmetric:
        branches = branch_out(labels, from_hubs, effort)
        branches.roots[TO_HUB] = branches.roots[FROM_HUB]
    elif graph.nodes == vertices and (reverse := _reverse_arcs(graph)) is not None:
        branches = branch_out(labels, from_hubs, effort)
        branches = joined(mirrored(branches, np.append(reverse, len(reverse))), branches, effort.budget)
    else:
        is_source = np.bincount(source, minlength=graph.nodes) > 0
        to_hubs = outward_arcs(TO_HUB, head, tail, graph.length, is_source)
        branches = _both_halves(labels, to_hubs, from_hubs, effort, workers)

    return Index(
        paths=Paths(labels, branches, np.append(graph.length, 0), is_symmetric, has_ties=True),
        edge=given.edge,
        vertex=given.vertex[np.argsort(number)],
        source=source,
        target=target,
        rank=rank[:vertices],
        steps=steps_before - effort.steps,
    )


def _reverse_arcs(graph: SplitGraph) -> Ints | None:
    """For each arc, one of its own that leads back and is as long; or None if some arc has none."""
    there = graph.tail * graph.nodes + graph.head
    back = graph.head * graph.nodes + graph.tail
    by_there = np.lexsort((graph.length, there))
    by_back = np.lexsort((graph.length, back))
    if (there[by_there] != back[by_back]).any() or (graph.length[by_there] != graph.length[by_back]).any():
        return None
    reverse = np.empty_like(by_there)
    reverse[by_there] = by_back
    return reverse


def _both_halves(
    labels: HubLabels, to_hubs: OutwardArcs, from_hubs: OutwardArcs, effort: Effort, workers: int
) -> Branches:
    """Each half gets half of the memory. They run side by side if there is a second worker, and only one is counted."""
    effort.memory //= 2
    with ThreadPoolExecutor(1, "pathround-hubs") as thread:
        first_half = thread.submit(branch_out, labels, to_hubs, replace(effort, on_progress=None))
        if workers == 1:
            first_half.result()
        second_half = branch_out(labels, from_hubs, effort)
        return joined(first_half.result(), second_half, effort.budget)
