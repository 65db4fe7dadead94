"""Integers that were published earlier: reading them, and finding each one's edge in today's network.

`--previous` and `diff` both start here. Edges are matched by the names of their ends.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pathround import formats
from pathround.formats import registry
from pathround.formats.common.fields import is_absent, text_of
from pathround.formats.common.files import FilePath
from pathround.formats.common.options import ROUNDED
from pathround.formats.gtfs.timetable import Timetable
from pathround.formats.matrices.composing import numbering
from pathround.formats.matrices.entries import MatrixFile
from pathround.formats.objects.matrices import Matrix
from pathround.formats.trips.names import vertices_by_id
from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import alike, whole
from pathround.model.previous import NEW, Issued, Previous, Split
from pathround.options import FileOptions, complete

NOWHERE = -1
"""Stands for the partner of an edge or a vertex that the other network does not have."""
_LARGEST = 2**60
_LONGEST_SPLIT = 50
"""A link is followed through at most so many new vertices."""


class Matching(NamedTuple):
    """How an old network lies on a new one."""

    vertex_now: Ints
    """For each old vertex, the same in the new network, or `NOWHERE`."""
    edge_then: Ints
    """For each new edge, the same in the old network, or `NOWHERE`."""
    is_gone: Flags
    """Marks the old edges that have no partner."""


def column_or_file(name: FilePath, network: Dataset, options: Mapping[str, Any]) -> Sequence[object] | Dataset:
    """The network's column of this name; or else an earlier output, if the network was read with these `options`."""
    if isinstance(name, str):
        if _has_column(network, name):
            return network.number_column(name)
        if name != "-" and not os.path.exists(name) and not os.path.splitext(name)[1]:
            raise InputError(f"--previous {name} is neither a column of the input nor a file")
    errors = []
    for attempt in _likely_options(name, network, options):
        try:
            return formats.read(name, **attempt)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _has_column(network: Dataset, name: str) -> bool:
    try:
        network.column(name)
    except InputError:
        return False
    return True


def _likely_options(path: FilePath, network: Dataset, options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    if isinstance(network, Timetable):
        if os.path.isdir(path) or registry.suffix_of(path) == ".zip":
            yield complete(FileOptions, network.options)
            return
    elif options and registry.suffix_of(path) == registry.suffix_of(network.path or ""):
        yield dict(options)
    if network.columns:
        yield dict(network.columns)
        if "speed" in network.columns:  # The defaults would take the length alone.
            yield {**network.columns, "skip_missing": True}
    yield {}


def issued_in(data: Dataset) -> Issued:
    """The integers of a network that pathround has written."""
    if isinstance(data, Timetable) and data.published is None:
        raise InputError(f"it has no fares that pathround wrote, or none that count {data.short_measure}")
    try:
        cells = data.number_column(ROUNDED)
    except InputError:
        weights = data.weights
        if (weights.numerators % weights.denominators).any():
            raise InputError(f"it has no column {ROUNDED!r}, and its weights are no integers") from None
        values = integers_of((weights.numerators // weights.denominators).tolist(), data)
        return Issued(data, values, has_true_weights=False, unit=None)
    unit = data.published.unit if isinstance(data, Timetable) and data.published is not None else None
    return Issued(data, integers_of(cells, data), has_true_weights=True, unit=unit)


def integers_of(cells: Sequence[object], data: Dataset) -> Ints:
    """A published integer for each edge, or `NEW` where its cell is blank."""
    values = []
    for edge, cell in enumerate(cells):
        if type(cell) is str and cell.isascii() and cell.isdecimal():
            values.append(int(cell))
        elif is_absent(cell) or str(cell) == "<NA>":
            values.append(NEW)
        else:
            values.append(whole(cell, f"{data.place(edge)}: the published integer"))
        if values[-1] > _LARGEST:
            raise InputError(f"{data.place(edge)}: the published integer is too large for lengths to fit 62 bits")
    return np.array(values, np.int64)


def previous_of(issued: Issued, data: Dataset) -> Previous:
    """Raises if the integers are plainly those of another network."""
    old = issued.data
    matching = match(issued, data)
    is_matched = matching.edge_then != NOWHERE
    edges_then = matching.edge_then[is_matched]
    values = np.full(len(data.tails), NEW)
    values[is_matched] = issued.values[edges_then]
    splits = tuple(_splits(issued, data, matching))
    if 2 * (len(edges_then) + len(splits)) < min(len(old.tails), len(data.tails)):
        raise InputError(
            f"it is of another network: only {len(edges_then):,} of its {len(old.tails):,} edges are in the input"
        )

    old_weights = np.zeros(0)
    is_unchanged = False
    if issued.has_true_weights:
        old_weights = np.full(len(values), np.nan)
        old_weights[is_matched] = old.weights.floats()[edges_then]
        is_whole = bool((values != NEW).all()) and not matching.is_gone.any()
        is_unchanged = is_whole and bool(alike(old.weights.take(edges_then), data.weights).all())
    return Previous(
        values=values,
        removed=int(np.count_nonzero(matching.is_gone & (issued.values != NEW))),
        splits=splits,
        issued=issued,
        vertex_now=matching.vertex_now,
        old_weights=old_weights,
        is_unchanged=is_unchanged,
    )


def match(issued: Issued, data: Dataset) -> Matching:
    """Among parallel edges, those of equal weight pair off first, and the others in their order."""
    old = issued.data
    vertex_now = _vertices_now(old, data)
    tails = vertex_now[old.tails]
    heads = vertex_now[old.heads]
    if np.array_equal(tails, data.tails) and np.array_equal(heads, data.heads):
        return Matching(vertex_now, np.arange(len(tails)), np.zeros(len(tails), bool))

    size = len(data.names)
    can_match = (tails != NOWHERE) & (heads != NOWHERE)
    old_keys = tails * size + heads
    _, weight_class = np.unique(np.append(old.weights.floats(), data.weights.floats()), return_inverse=True)
    edge_then = np.full(len(data.tails), NOWHERE)
    is_gone = np.ones(len(tails), bool)
    both_directed = old.directed and data.directed
    forward = data.tails * size + data.heads
    backward = data.heads * size + data.tails
    for by_weight in (True, False) if issued.has_true_weights else (False,):
        for keys in (forward,) if both_directed else (forward, backward):
            olds = np.flatnonzero(can_match & is_gone)
            news = np.flatnonzero(edge_then == NOWHERE)
            classes = weight_class[np.append(olds, len(tails) + news)] * by_weight
            old_places, new_places = _pair_off(np.append(old_keys[olds], keys[news]), classes, len(olds))
            edge_then[news[new_places]] = olds[old_places]
            is_gone[olds[old_places]] = False

    if old.directed and not data.directed:  # Both arcs of a link have become one edge.
        is_gone &= ~(can_match & (np.isin(old_keys, forward) | np.isin(old_keys, backward)))
    elif data.directed and not old.directed:  # One edge has become both arcs.
        matched = np.flatnonzero(edge_then != NOWHERE)
        news = np.flatnonzero(edge_then == NOWHERE)
        there, back = _pair_off(np.append(forward[matched], backward[news]), 0, len(matched))
        edge_then[news[back]] = edge_then[matched[there]]
    return Matching(vertex_now, edge_then, is_gone)


def _pair_off(keys: Ints, classes: Ints | int, old_count: int) -> tuple[Ints, Ints]:
    """Pair the first `old_count` items with the others: the k-th of a key and a class with the k-th of the same."""
    classes = np.broadcast_to(classes, keys.shape)
    order = np.lexsort((classes, keys))  # Within a group, the old items come first.
    starts_group = np.ones(len(order), bool)
    starts_group[1:] = (np.diff(keys[order]) != 0) | (np.diff(classes[order]) != 0)
    group = np.cumsum(starts_group) - 1
    is_new = order >= old_count
    olds_in_group = np.bincount(group, ~is_new).astype(np.int64)[group]
    partner = np.arange(len(order)) - olds_in_group
    is_paired = is_new & (partner < np.flatnonzero(starts_group)[group] + olds_in_group)
    return order[partner[is_paired]], order[is_paired] - old_count


def _vertices_now(old: Dataset, data: Dataset) -> Ints:
    """A matrix without names numbers its rows as the network that it was written from."""
    first_number = old.first_number if isinstance(old, MatrixFile) else None
    if isinstance(old, Matrix) and isinstance(old.names, range):
        first_number = 0
    if first_number is not None and len(old.names) == len(data.names):
        return np.argsort(numbering(data, first_number))
    vertex_named = vertices_by_id(data)
    return np.array([vertex_named.get(text_of(name), NOWHERE) for name in old.names], np.int64)


def _splits(issued: Issued, data: Dataset, matching: Matching) -> Iterator[Split]:
    """For each link that is gone, the fewest new edges that join its ends through new vertices alone."""
    old = issued.data
    is_known = np.zeros(len(data.names), bool)
    is_known[matching.vertex_now[matching.vertex_now != NOWHERE]] = True
    new_edges = np.flatnonzero(matching.edge_then == NOWHERE)
    tails = data.tails[new_edges]
    heads = data.heads[new_edges]
    if not data.directed:
        tails = np.append(tails, data.heads[new_edges])
        heads = np.append(heads, data.tails[new_edges])
        new_edges = np.tile(new_edges, 2)
    first, order = group_by(tails, len(data.names))
    for link in np.flatnonzero(matching.is_gone & (issued.values != NEW)).tolist():
        start, end = matching.vertex_now[[old.tails[link], old.heads[link]]].tolist()
        ways: dict[int, tuple[int, ...]] = {start: ()}
        frontier = [] if NOWHERE in (start, end) else [start]
        for vertex in frontier:
            for arc in order[first[vertex] : first[vertex + 1]].tolist():
                head = heads.item(arc)
                if head not in ways and len(ways[vertex]) < _LONGEST_SPLIT:
                    ways[head] = (*ways[vertex], new_edges.item(arc))
                    if not is_known[head]:
                        frontier.append(head)
        if len(ways.get(end, ())) > 1:
            yield Split(ways[end], issued.values.item(link))
