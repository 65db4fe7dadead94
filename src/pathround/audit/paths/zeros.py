"""Cycles of length zero, the one place where a shortest walk need not be a simple path.

A *zero component* is a strongly connected component, of two vertices or more, of the arcs of length zero. One
undirected edge of length zero makes one. Each of its vertices is split into an entry and an exit. Arcs from entries to
exits stand for the simple paths inside, with the least and the greatest sum that those carry. The resulting graph has
no cycle of length zero, and the same shortest simple paths. Sweeps and hub labels both work on that graph.
"""

import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import FAR, Arcs
from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS, component_labels
from pathround.runtime.compiled import inner, kernel

MAX_PATHS = 2_000_000
"""The most simple paths that are enumerated in one component."""
MAX_PAIRS = 1_000_000
"""The most pairs of vertices in all large enumerated components together."""

_SMALL = 16
"""A component of up to so many vertices is always paired, so that the split graph rarely changes with the rounding."""
_MOST_FAILURES = 4
"""Once so many components have had too many paths, the larger of the others are not tried."""
_CROWDED_DEGREE = next(degree for degree in itertools.count(1) if math.factorial(degree) > MAX_PATHS)
"""Among vertices that each lead to so many others of them, more than `MAX_PATHS` simple paths start at any one."""
_NO_SUM_YET = 2**62
"""The least sum between two vertices before any path has been seen."""


class TooManyZeroPaths(LimitError):
    """The rounded sums inside a zero component are needed, and cannot be enumerated."""

    def __init__(self) -> None:
        super().__init__(
            "edges of weight 0 that are rounded above 0 form too many paths to judge "
            f"(over {MAX_PATHS:,} in one group of such edges, or over {MAX_PAIRS:,} pairs of vertices in all); "
            "merge the vertices that they join, or give them a positive weight"
        )


class SplitGraph(NamedTuple):
    """A graph on *nodes*, in which vertex v is left at node v and entered at node `entry[v]`."""

    nodes: int
    entry: Ints
    tail: Ints
    head: Ints
    length: Ints


def unsplit_graph(arcs: Arcs, lengths: Ints) -> SplitGraph:
    """The network's own arcs under these lengths, which are given by edge. Each vertex is one node."""
    vertices = len(arcs.start) - 1
    return SplitGraph(vertices, np.arange(vertices), arcs.tail, arcs.head, lengths[arcs.edge])


class ArcSums(NamedTuple):
    """The sums of edge values that the arcs of a `SplitGraph` carry."""

    paired: Flags
    """The components that have an arc for each pair. The others carry nothing, and pass through one central node."""
    low: Ints
    high: Ints
    """For each arc, the least and the greatest sum on the paths that it stands for."""
    values: Ints
    """The values by edge, with zeros inside each component that was given up on."""
    flat: Flags
    """The vertices around which no arc of length zero carries anything."""
    exact: bool
    """False if a component had too many paths to enumerate."""


class _Interior(NamedTuple):
    """The arcs of length zero inside the components. Their ends are *members*, numbered component by component."""

    member_start: Ints
    """Component c has the members `member_start[c]` to `member_start[c + 1]`."""
    arc_start: Ints
    """Member m is left by the arcs `arc_start[m]` to `arc_start[m + 1]`."""
    head: Ints
    value: Ints


class _PairSums(NamedTuple):
    """For each paired component, a square table by first and last member, which is stored row by row from `offset`."""

    offset: Ints
    low: Ints
    high: Ints


class ZeroComponents:
    """The zero components of a network under one set of lengths, which are given by edge."""

    def __init__(self, arcs: Arcs, lengths: Ints) -> None:
        self._arcs = arcs
        self._lengths = lengths
        self._vertices = len(arcs.start) - 1
        is_zero = lengths[arcs.edge] == 0
        self._member_start = np.zeros(1, np.int64)
        self._sizes = np.zeros(0, np.int64)
        self._member_vertex = np.zeros(0, np.int64)
        self._outer_arcs = np.arange(len(arcs.edge))
        if is_zero.any():
            self._find_components(is_zero)

    def _find_components(self, is_zero: Flags) -> None:
        arcs = self._arcs
        part = component_labels(self._vertices, arcs.tail[is_zero], arcs.head[is_zero], "strong")

        members = np.flatnonzero(np.bincount(part)[part] > 1)
        distinct_parts, component = np.unique(part[members], return_inverse=True)
        self._member_start, order = group_by(component, len(distinct_parts))
        self._sizes = np.diff(self._member_start)
        self._member_vertex = members[order]
        self._member_component = component[order]
        member_of_vertex = np.zeros(self._vertices, np.int64)
        member_of_vertex[self._member_vertex] = np.arange(len(members))

        is_inside = part[arcs.tail] == part[arcs.head]
        self._outer_arcs = np.flatnonzero(~is_inside)
        inner_arcs = np.flatnonzero(is_inside & is_zero)
        self._inner_start, order = group_by(member_of_vertex[arcs.tail[inner_arcs]], len(members))
        inner_arcs = inner_arcs[order]
        self._inner_edge = arcs.edge[inner_arcs]
        self._inner_tail = member_of_vertex[arcs.tail[inner_arcs]]
        self._inner_head = member_of_vertex[arcs.head[inner_arcs]]
        self._inner_component = self._member_component[self._inner_tail]

    @property
    def outer_edges(self) -> Ints:
        """The edges of the first arcs of `split`. The arcs after them lie inside components."""
        return self._arcs.edge[self._outer_arcs]

    def split(self, paired: Flags) -> SplitGraph:
        """The graph without cycles of length zero. Its arcs are, in order, those that `sums` describes.

        The nodes are the vertices, then an entry for each member, then a centre for each component that is not paired.
        """
        if not len(self._member_vertex):
            return unsplit_graph(self._arcs, self._lengths)
        first_centre = self._vertices + len(self._member_vertex)
        entry = np.arange(self._vertices)
        entry[self._member_vertex] = np.arange(self._vertices, first_centre)

        pair_from, pair_to = self._member_pairs(paired)
        is_spoke = ~paired[self._member_component]
        spokes = self._member_vertex[is_spoke]
        centre_of_component = first_centre + np.cumsum(~paired) - 1
        centres = centre_of_component[self._member_component[is_spoke]]

        outer = self._outer_arcs
        tail = np.concatenate([self._arcs.tail[outer], self._vertices + pair_from, entry[spokes], centres])
        head = np.concatenate([entry[self._arcs.head[outer]], self._member_vertex[pair_to], centres, spokes])
        length = np.zeros(len(tail), np.int64)
        length[: len(outer)] = self._lengths[self.outer_edges]
        return SplitGraph(first_centre + int((~paired).sum()), entry, tail, head, length)

    def _member_pairs(self, paired: Flags) -> tuple[Ints, Ints]:
        """The first and the last member of every pair in the paired components, in the order of `_PairSums`."""
        component = self._member_component
        partners = np.where(paired[component], self._sizes[component], 0)
        first = np.repeat(np.arange(len(component)), partners)
        row_start = np.repeat(np.cumsum(partners) - partners, partners)
        last = self._member_start[component[first]] + np.arange(len(first)) - row_start
        return first, last

    def vertices(self, paired: Flags) -> Ints:
        """For each node of `split`, its vertex. A centre has the first vertex of its component."""
        first_members = self._member_start[:-1][~paired]
        return np.concatenate([np.arange(self._vertices), self._member_vertex, self._member_vertex[first_members]])

    def sums(self, values: Ints, *, only_small: bool = False) -> ArcSums:
        """Sum `values`, given by edge, along the simple paths of each component, as far as the limits allow.

        With `only_small`, the large components are given up on at once.
        """
        if not len(self._sizes):
            on_arcs = values[self._arcs.edge]
            return ArcSums(np.zeros(0, bool), on_arcs, on_arcs, values, np.ones(self._vertices, bool), exact=True)
        inner_values = values[self._inner_edge]
        is_loaded = np.bincount(self._inner_component[inner_values != 0], minlength=len(self._sizes)) > 0
        paired = self._sizes <= _SMALL if only_small else self._choose_paired(is_loaded)
        offset = np.append(0, np.cumsum(np.where(paired, self._sizes**2, 0)))
        pair_sums = _PairSums(offset, np.zeros(offset[-1], np.int64), np.zeros(offset[-1], np.int64))

        enumerated = is_loaded & paired
        if enumerated.any():
            enumerated &= ~self._crowded
        if enumerated.any():
            interior = _Interior(self._member_start, self._inner_start, self._inner_head, inner_values)
            _enumerate_paths(interior, enumerated, pair_sums)
        exact = bool((enumerated == is_loaded).all())
        if not exact:
            values = values.copy()
            values[self._inner_edge[~enumerated[self._inner_component]]] = 0
            stays_paired = enumerated | (self._sizes <= _SMALL)  # A table of zeros would only slow the sweeps.
            is_kept = np.repeat(stays_paired, np.diff(offset))
            pair_sums = pair_sums._replace(low=pair_sums.low[is_kept], high=pair_sums.high[is_kept])
            paired = stays_paired

        flat = np.ones(self._vertices, bool)
        flat[self._member_vertex] = ~enumerated[self._member_component]
        outer_values = values[self.outer_edges]
        spoke_values = np.zeros(2 * int(self._sizes[~paired].sum()), np.int64)
        low = np.concatenate([outer_values, pair_sums.low, spoke_values])
        high = np.concatenate([outer_values, pair_sums.high, spoke_values])
        return ArcSums(paired, low, high, values, flat, exact)

    def rounded_sums(self, weights: Ints, unit: int) -> ArcSums:
        """The `sums` of a rounding, in ticks, which must be exact. A weight too large for any path counts as absent."""
        is_present = weights <= MAX_ROUNDED_TICKS // unit
        ticks = np.where(is_present, weights, 0) * unit
        sums = self.sums(np.where(is_present, ticks, FAR))
        if not sums.exact:
            raise TooManyZeroPaths
        return sums

    def _choose_paired(self, is_loaded: Flags) -> Flags:
        """All small components, and of the others that carry something, the smallest that fit `MAX_PAIRS`."""
        paired = self._sizes <= _SMALL
        large = np.flatnonzero(is_loaded & ~paired)
        large = large[np.argsort(self._sizes[large], kind="stable")]
        fits = np.cumsum(self._sizes[large] ** 2) <= MAX_PAIRS
        paired[large[fits]] = True
        return paired

    @cached_property
    def _crowded(self) -> Flags:
        """The components that surely have too many paths. In a dense one, counting to the limit would take seconds."""
        members = len(self._member_vertex)
        tails, heads = np.divmod(np.unique(self._inner_tail * members + self._inner_head), members)
        while True:
            has_enough = np.bincount(tails, minlength=members) >= _CROWDED_DEGREE
            kept = has_enough[tails] & has_enough[heads]
            if kept.all():
                return np.bincount(self._member_component[tails], minlength=len(self._sizes)) > 0
            tails, heads = tails[kept], heads[kept]


class _Stack(NamedTuple):
    """The path of a depth-first search. All but `on_path` are indexed by depth."""

    member: Ints
    next_arc: Ints
    total: Ints
    on_path: Ints


@kernel
def _enumerate_paths(interior: _Interior, wanted: Flags, sums: _PairSums) -> None:
    """Fill each wanted component's table of `sums`. Where there are too many paths, clear the table and `wanted`."""
    room = len(interior.arc_start)
    stack = _Stack(
        np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64), np.zeros(room, np.int64)
    )
    failures = 0
    for component in range(len(wanted)):
        first = interior.member_start[component]
        size = interior.member_start[component + 1] - first
        if failures >= _MOST_FAILURES and size > _SMALL:
            wanted[component] = False
        if not wanted[component]:
            continue
        for cell in range(sums.offset[component], sums.offset[component + 1]):
            sums.low[cell] = _NO_SUM_YET
        paths = 0
        for origin in range(first, first + size):
            row = sums.offset[component] + (origin - first) * size
            paths += _enumerate_from(interior, origin, stack, sums, row - first, MAX_PATHS - paths)
        if paths > MAX_PATHS:
            failures += 1
            wanted[component] = False
            for cell in range(sums.offset[component], sums.offset[component + 1]):
                sums.low[cell] = 0
                sums.high[cell] = 0


@inner
def _enumerate_from(interior: _Interior, origin: int, stack: _Stack, sums: _PairSums, shift: int, most: int) -> int:
    """Follow and count the simple paths from `origin`, until they exceed `most`. Member m has the cell `shift + m`."""
    sums.low[shift + origin] = 0
    stack.member[0] = origin
    stack.next_arc[0] = interior.arc_start[origin]
    stack.total[0] = 0
    stack.on_path[origin] = 1
    depth = 0
    paths = 0
    while depth >= 0 and paths <= most:
        member = stack.member[depth]
        arc = stack.next_arc[depth]
        if arc == interior.arc_start[member + 1]:
            stack.on_path[member] = 0
            depth -= 1
            continue
        stack.next_arc[depth] += 1
        head = interior.head[arc]
        if stack.on_path[head]:
            continue
        total = stack.total[depth] + interior.value[arc]
        sums.low[shift + head] = min(sums.low[shift + head], total)
        sums.high[shift + head] = max(sums.high[shift + head], total)
        paths += 1
        depth += 1
        stack.member[depth] = head
        stack.next_arc[depth] = interior.arc_start[head]
        stack.total[depth] = total
        stack.on_path[head] = 1
    return paths
