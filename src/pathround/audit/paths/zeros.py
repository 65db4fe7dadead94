"""Cycles of length zero, the one place where a shortest walk need not be a simple path.

A *knot* is a strongly connected set of vertices under the arcs of length zero; one undirected zero edge makes one.
Each of its vertices is split into an entry and an exit. Arcs from entries to exits stand for the simple paths inside,
with the least and the greatest sum that those carry. The result has no zero cycle, and the same shortest simple paths.
"""

import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import FAR, Arcs
from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS, parts
from pathround.runtime.compiled import kernel

MAX_STEPS = 2_000_000
"""The simple paths that are enumerated in one knot."""
MAX_PAIRS = 1_000_000
"""The pairs of vertices in all enumerated knots together."""

_SMALL = 16  # These always get an arc a pair, so that the split graph rarely changes from one rounding to the next.
_CROWDED = next(degree for degree in itertools.count(1) if math.factorial(degree) > MAX_STEPS)
"""Among vertices that each lead to so many others of them, more than `MAX_STEPS` simple paths start at any one."""


class TooManyZeroPaths(LimitError):
    def __init__(self) -> None:
        super().__init__(
            "edges of weight 0 that are rounded above 0 form too many paths to judge "
            f"(over {MAX_STEPS:,} in one group of such edges, or over {MAX_PAIRS:,} pairs of vertices in all); "
            "merge the vertices that they join, or give them a positive weight"
        )


class Split(NamedTuple):
    """A graph without zero cycles. Vertex v is left at node v and entered at node `entry[v]`."""

    nodes: int
    entry: Ints
    tail: Ints
    head: Ints
    length: Ints


class Carried(NamedTuple):
    """What the arcs of a `Split` carry."""

    paired: Flags
    """The knots that have an arc for each pair. The others carry nothing, and pass through one hub."""
    low: Ints
    high: Ints
    values: Ints
    """The values by edge, with zeros inside each knot that was given up on."""
    flat: Flags
    """The vertices around which no zero arc carries anything."""
    exact: bool


class Knots:
    def __init__(self, arcs: Arcs, lengths: Ints) -> None:
        self._arcs, self._lengths = arcs, lengths
        self._vertices = count = len(arcs.start) - 1
        zero = lengths[arcs.edge] == 0
        part = parts(count, arcs.tail[zero], arcs.head[zero], "strong") if zero.any() else np.arange(count)
        members = np.flatnonzero(np.bincount(part)[part] > 1)
        kinds, knot = np.unique(part[members], return_inverse=True)
        self._start, order = group_by(knot, len(kinds))
        self._members, self._knot = members[order], knot[order]
        self._sizes = np.diff(self._start)
        self._position = np.zeros(count, np.int64)
        self._position[self._members] = np.arange(len(members))
        within = part[arcs.tail] == part[arcs.head]
        self._outer = np.flatnonzero(~within)
        inner = np.flatnonzero(within & zero)
        self._inner_start, order = group_by(self._position[arcs.tail[inner]], len(members))
        self._inner = inner[order]
        self._inner_knot = self._knot[self._position[arcs.tail[self._inner]]]

    @property
    def outer_edges(self) -> Ints:
        """Those of the first arcs of `split`. The arcs after them lie inside knots."""
        return self._arcs.edge[self._outer]

    @cached_property
    def _crowded(self) -> Flags:
        """The knots that surely have too many paths. In a dense knot, counting up to the limit would take seconds."""
        count = len(self._members)
        tails = self._position[self._arcs.tail[self._inner]]
        heads = self._position[self._arcs.head[self._inner]]
        tails, heads = np.divmod(np.unique(tails * count + heads), count)
        while True:
            has_enough = np.bincount(tails, minlength=count) >= _CROWDED
            kept = has_enough[tails] & has_enough[heads]
            if kept.all():
                return np.bincount(self._knot[tails], minlength=len(self._sizes)) > 0
            tails, heads = tails[kept], heads[kept]

    def vertices(self, paired: Flags) -> Ints:
        """For each node of `split`, its vertex. A hub has the first of its knot."""
        return np.concatenate([np.arange(self._vertices), self._members, self._members[self._start[:-1][~paired]]])

    def carry(self, values: Ints) -> Carried:
        """Sum `values`, given by edge, along the simple paths of each knot, as far as the limits allow."""
        sizes, edges = self._sizes, self._arcs.edge[self._inner]
        loaded = np.bincount(self._inner_knot[values[edges] != 0], minlength=len(sizes)) > 0
        large = np.flatnonzero(loaded & (sizes > _SMALL))
        large = large[np.argsort(sizes[large], kind="stable")]
        paired = sizes <= _SMALL
        paired[large[np.cumsum(sizes[large] ** 2) <= MAX_PAIRS]] = True
        offset = np.concatenate([[0], np.cumsum(np.where(paired, sizes**2, 0))])
        low, high = np.zeros((2, offset[-1]), np.int64)
        done = loaded & paired
        if done.any():
            done &= ~self._crowded
        if done.any():
            heads = self._position[self._arcs.head[self._inner]]
            _enumerate_paths(self._start, self._inner_start, heads, values[edges], offset, done, low, high)
        exact = bool((done == loaded).all())
        if not exact:
            values = values.copy()
            values[edges[~done[self._inner_knot]]] = 0
        flat = np.ones(self._vertices, bool)
        flat[self._members] = ~done[self._knot]
        outer = values[self.outer_edges]
        hub = np.zeros(2 * int(sizes[~paired].sum()), np.int64)
        low, high = np.concatenate([outer, low, hub]), np.concatenate([outer, high, hub])
        return Carried(paired, low, high, values, flat, exact)

    def carry_integers(self, weights: Ints, unit: int) -> Carried:
        """The same for a rounding, in ticks and in full. A weight too large for any path counts as absent."""
        present = weights <= MAX_ROUNDED_TICKS // unit
        carried = self.carry(np.where(present, np.where(present, weights, 0) * unit, FAR))
        if not carried.exact:
            raise TooManyZeroPaths
        return carried

    def split(self, paired: Flags) -> Split:
        """The graph whose arcs are, in order, those of `carry`."""
        count, members, knot = self._vertices, self._members, self._knot
        entry = np.arange(count)
        if not len(members):
            return Split(count, entry, self._arcs.tail, self._arcs.head, self._lengths[self._arcs.edge])
        entry[members] = count + np.arange(len(members))
        fan = np.where(paired[knot], self._sizes[knot], 0)
        first = np.repeat(np.arange(len(members)), fan)
        second = self._start[knot[first]] + np.arange(len(first)) - np.repeat(np.cumsum(fan) - fan, fan)
        spokes = members[~paired[knot]]
        hubs = (count + len(members) + np.cumsum(~paired) - 1)[knot[~paired[knot]]]
        outer = self._outer
        tail = np.concatenate([self._arcs.tail[outer], count + first, entry[spokes], hubs])
        head = np.concatenate([entry[self._arcs.head[outer]], members[second], hubs, spokes])
        length = np.zeros(len(tail), np.int64)
        length[: len(outer)] = self._lengths[self._arcs.edge[outer]]
        return Split(count + len(members) + int((~paired).sum()), entry, tail, head, length)


@kernel
def _enumerate_paths(
    start: Ints, arc_start: Ints, head: Ints, value: Ints, offset: Ints, wanted: Flags, low: Ints, high: Ints
) -> None:
    """Fill each wanted knot's square of `low` and `high`; where there are too many paths, clear it and `wanted`."""
    count = len(arc_start)
    path, cursor, total = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    on_path = np.zeros(count, np.int64)
    for knot in range(len(wanted)):
        if not wanted[knot]:
            continue
        first, size, steps = start[knot], start[knot + 1] - start[knot], 0
        for cell in range(offset[knot], offset[knot + 1]):
            low[cell] = 2**62
        for origin in range(first, first + size):
            row = offset[knot] + (origin - first) * size - first
            low[row + origin] = 0
            depth, path[0], cursor[0], total[0], on_path[origin] = 0, origin, arc_start[origin], 0, 1
            while depth >= 0 and steps <= MAX_STEPS:
                arc = cursor[depth]
                if arc == arc_start[path[depth] + 1]:
                    on_path[path[depth]] = 0
                    depth -= 1
                    continue
                cursor[depth] += 1
                to = head[arc]
                if not on_path[to]:
                    steps += 1
                    depth += 1
                    path[depth], cursor[depth], on_path[to] = to, arc_start[to], 1
                    total[depth] = total[depth - 1] + value[arc]
                    low[row + to], high[row + to] = min(low[row + to], total[depth]), max(high[row + to], total[depth])
        if steps > MAX_STEPS:
            wanted[knot] = False
            for cell in range(offset[knot], offset[knot + 1]):
                low[cell] = high[cell] = 0
