"""The exact network: weights and unit as whole numbers of ticks on one grid.

`Network.of` makes it from a `Dataset` and a unit. The audit and the methods compute on it in 64-bit integers, so that
every tie between routes is exact. With weights of 0.75 and 1.5 and a unit of 1, a tick is 0.25.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from pathround.model.arrays import Flags, Ints, lightest_by_key
from pathround.model.dataset import Dataset
from pathround.model.errors import LimitError
from pathround.model.numbers import Rationals, show
from pathround.model.terms import Baseline
from pathround.model.trips import Trips
from pathround.runtime.compiled import inner, kernel

MAX_TICKS = 2**60
"""Bound on all weights together plus one unit an edge."""
MAX_ROUNDED_TICKS = 2**61
"""Bound on all rounded weights together, so that the sum of two path lengths still fits an int64."""
TOO_LARGE = "the rules force integers too large for lengths to fit 62 bits; choose a coarser precision"
"""The error where the rules demand more than `MAX_ROUNDED_TICKS`."""

_SAFE_INT64 = 2**62
"""Twice a number below this still fits an int64."""
_MOST_DENOMINATOR_BITS = 2048
"""The search for a common denominator of the weights is given up beyond this size."""
_DENSE_EDGES_PER_VERTEX = 16
"""A network with more edges than this for each vertex counts as dense."""


@dataclass(frozen=True, eq=False)
class Network:
    """Edge e joins `tails[e]` to `heads[e]` and weighs `ticks[e] / unit_ticks` units."""

    names: Sequence[Hashable]
    tails: Ints
    heads: Ints
    ticks: Ints
    unit_ticks: int
    unit: Fraction = Fraction(1)
    """The unit in the user's own measure."""
    directed: bool = False
    snapped_to: Fraction | None = None
    """The grid, in the user's measure, that weights were moved to; None if every weight is as given."""
    terminals: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The vertices that no path passes through. The arcs into each end at a copy of it, and the copies come last."""
    between: Ints | None = None
    """If only the paths between some vertices count, those vertices in rising order."""
    trips: Trips | None = None
    """The demand, which weighs the mean error. None weighs all pairs alike."""

    @classmethod
    def of(cls, data: Dataset, unit: Fraction, precision: Fraction | None = None, rounded_sum: int = 0) -> "Network":
        """Put a dataset on a grid that also has room for integers which add up to `rounded_sum`."""
        # The grid ignores the integers while they fit, so that a rounding is checked on the grid that it was made on.
        grid = _choose_grid(data.weights, unit, precision, rounded_sum=0)
        if rounded_sum * grid.unit_ticks > MAX_ROUNDED_TICKS:
            grid = _choose_grid(data.weights, unit, precision, rounded_sum)
        names, heads, terminals = split_terminals(data)
        return cls(
            names, data.tails, heads, grid.ticks, grid.unit_ticks, unit, data.directed, grid.snapped_to, terminals
        )

    @property
    def vertices(self) -> int:
        return len(self.names)

    @property
    def edges(self) -> int:
        return len(self.ticks)

    @cached_property
    def components(self) -> int:
        """The number of connected components, with directions ignored."""
        if not self.edges:
            return self.vertices
        return int(component_labels(self.vertices, self.tails, self.heads).max()) + 1

    @cached_property
    def arrivals(self) -> Ints:
        """For each vertex, where trips to it end: at its copy if it is a terminal, and else at itself."""
        return arrivals_of(self.vertices, self.terminals)

    @cached_property
    def sources(self) -> Ints:
        """The vertices from which paths have to be followed."""
        return np.arange(self.vertices) if self.between is None else self.between

    @property
    def trip_ends(self) -> Ints:
        """The same without the copies of terminals, which no user knows."""
        return self.sources[self.sources < self.vertices - len(self.terminals)]

    @cached_property
    def is_end(self) -> Flags:
        """Marks the vertices at which a path that counts may start or end."""
        is_end = np.zeros(self.vertices, bool)
        is_end[self.sources] = True
        is_end[self.arrivals[self.sources]] = True
        return is_end

    @property
    def counts_as_given(self) -> dict[str, int]:
        """The numbers of vertices and of components, with each terminal in one piece."""
        components = self.components
        if len(self.terminals):
            tails = np.append(self.tails, self.terminals)
            heads = np.append(self.heads, self.arrivals[self.terminals])
            components = int(component_labels(self.vertices, tails, heads).max()) + 1
        return {"vertices": self.vertices - len(self.terminals), "components": components}

    @cached_property
    def reverse(self) -> Ints | None:
        """For each edge, one of its own that leads back and weighs the same; None if some edge has none."""
        if not self.directed:
            return np.arange(self.edges)
        leaving = np.bincount(self.tails, minlength=self.vertices)
        if not np.array_equal(leaving, np.bincount(self.heads, minlength=self.vertices)):
            return None
        there = self.tails * self.vertices + self.heads
        back = self.heads * self.vertices + self.tails
        by_there = np.lexsort((self.ticks, there))
        by_back = np.lexsort((self.ticks, back))
        if (there[by_there] != back[by_back]).any() or (self.ticks[by_there] != self.ticks[by_back]).any():
            return None
        reverse = np.empty_like(by_there)
        reverse[by_there] = by_back
        return reverse

    def is_symmetric_under(self, values: Ints) -> bool:
        """Whether each edge has a reverse with the same weight, and with the same of these values."""
        return self.reverse is not None and np.array_equal(values, values[self.reverse])

    @property
    def is_dense(self) -> bool:
        """Whether edges far outnumber vertices, so that shortest paths have few edges and many rivals."""
        return self.edges > _DENSE_EDGES_PER_VERTEX * self.vertices

    @property
    def is_forest(self) -> bool:
        """Whether there is no cycle, self-loop or parallel edge, with directions ignored; and every path counts."""
        if self.edges > self.vertices or self.between is not None:
            return False
        return self.edges == self.vertices - self.components and not len(self.terminals)

    def in_units(self, ticks: int) -> Fraction:
        return Fraction(int(ticks), self.unit_ticks)

    def bound_below(self, epsilon: Fraction) -> int:
        """The largest error, in ticks, that is strictly below ε units."""
        return min(math.ceil(epsilon * self.unit_ticks) - 1, MAX_ROUNDED_TICKS)

    def baseline(self, kind: Baseline = Baseline.NEAREST) -> Ints:
        """Each edge rounded by itself. Nearest rounding takes halves up."""
        lifts = {Baseline.FLOOR: 0, Baseline.NEAREST: self.unit_ticks // 2, Baseline.CEIL: self.unit_ticks - 1}
        return (self.ticks + lifts[kind]) // self.unit_ticks

    def along(self, start: int, edges: Sequence[int]) -> list[int]:
        """The vertices on the path that leaves vertex `start` over `edges`."""
        path = [start]
        for edge in edges:
            far_end = int(self.tails[edge] + self.heads[edge]) - path[-1]
            path.append(far_end)
        return path

    def vertices_along(self, start: int, edges: Sequence[int]) -> tuple[Hashable, ...]:
        """The names of the vertices that `along` lists."""
        return tuple(self.names[vertex] for vertex in self.along(start, edges))


def split_terminals(data: Dataset) -> tuple[Sequence[Hashable], Ints, Ints]:
    """Names, heads and terminals as `Network` has them. A vertex that arcs only enter or only leave needs no copy."""
    if not len(data.terminals):
        return data.names, data.heads, data.terminals
    count = len(data.names)
    joins_two = data.tails != data.heads
    passable = np.intersect1d(data.tails[joins_two], data.heads[joins_two])
    terminals = np.intersect1d(data.terminals, passable)
    arrivals = np.arange(count)
    arrivals[terminals] = count + np.arange(len(terminals))
    names = [*data.names, *(data.names[vertex] for vertex in terminals.tolist())]
    heads = np.where(joins_two, arrivals[data.heads], data.heads)
    return names, heads, terminals


def arrivals_of(count: int, terminals: Ints) -> Ints:
    """For each vertex, where trips to it end. The way from a terminal to its own copy is no trip."""
    arrivals = np.arange(count)
    arrivals[terminals] = arrivals[count - len(terminals) :]
    return arrivals


def component_labels(count: int, tails: Ints, heads: Ints, connection: str = "weak") -> Ints:
    """The number of the component, "weak" or "strong", that each of `count` nodes lies in."""
    tails = np.array(tails, np.int64)
    heads = np.array(heads, np.int64)
    if connection == "weak" or np.array_equal(np.sort(tails * count + heads), np.sort(heads * count + tails)):
        labels = np.arange(count)
        _label_components(tails, heads, labels)
        return labels
    links = scipy.sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), shape=(count, count))
    return np.asarray(scipy.sparse.csgraph.connected_components(links, connection="strong")[1], np.int64)


@kernel
def _label_components(tails: Ints, heads: Ints, parent: Ints) -> None:
    """Union-find, in which each node's parent comes before it. It spares most runs the loading of SciPy."""
    for edge in range(len(tails)):
        first = _root(parent, tails[edge])
        second = _root(parent, heads[edge])
        parent[max(first, second)] = min(first, second)
    components = 0
    for node in range(len(parent)):
        if parent[node] == node:
            parent[node] = components
            components += 1
        else:
            parent[node] = parent[parent[node]]


@inner
def _root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


def for_scipy(count: int, tails: Ints, heads: Ints, lengths: NDArray[np.float64]) -> Any:
    """A matrix for `dijkstra`, which takes only 32-bit indices before SciPy 1.15. Parallel edges are added up."""
    return scipy.sparse.csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), shape=(count, count))


def graph_of(count: int, tails: Ints, heads: Ints, lengths: NDArray[np.float64]) -> Any:
    """As `for_scipy`, with only the lightest of parallel edges, so that its distances are the network's."""
    kept = lightest_by_key(tails * count + heads, lengths)
    return for_scipy(count, tails[kept], heads[kept], lengths[kept])


class _Grid(NamedTuple):
    """The weights and the unit in ticks. The fields are those of `Network`."""

    ticks: Ints
    unit_ticks: int
    snapped_to: Fraction | None


def _choose_grid(weights: Rationals, unit: Fraction, precision: Fraction | None, rounded_sum: int) -> _Grid:
    """The grid of the `precision`, or else an exact one. If that does not fit, the finest power of ten that does."""
    spare_units = max(len(weights) + 1, rounded_sum // 2 + 1)
    step = precision or _common_step(weights)
    if step is not None:
        grid = _fit_grid(weights, step, unit, spare_units)
        if grid is not None:
            return grid

    # The estimate may be a digit too fine, never too coarse; the exact test decides.
    whole_parts = exact_sum(weights.numerators // weights.denominators)
    total = whole_parts + spare_units * unit
    exponent = math.floor(math.log10(total.numerator) - math.log10(total.denominator * MAX_TICKS))
    step = Fraction(10) ** exponent
    while step <= unit:
        if precision is None or step > precision:
            grid = _fit_grid(weights, step, unit, spare_units)
            if grid is not None:
                return grid
        step *= 10
    raise LimitError(f"at unit {show(unit)}, lengths do not fit 62 bits; choose a coarser unit or one of fewer digits")


def exact_sum(values: NDArray[Any]) -> int:
    """The upper and the lower 32 bits are added up apart, as the sum may not fit an int64."""
    upper = int((values >> 32).sum())
    lower = int((values & (2**32 - 1)).sum())
    return (upper << 32) + lower


def _common_step(weights: Rationals) -> Fraction | None:
    """A step that every weight is a multiple of, or None if it would be absurdly fine."""
    common = 1
    for denominator in set(weights.denominators.tolist()):
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_DENOMINATOR_BITS:
            return None
    return Fraction(1, common)


def _fit_grid(weights: Rationals, step: Fraction, unit: Fraction, spare_units: int) -> _Grid | None:
    """Move weights to the nearest positive multiple of `step`; None if they and the spare units do not fit.

    The tick is the largest length that divides both the unit and all the moved weights.
    """
    steps, has_moved = in_steps(weights, step)
    unit_steps = unit / step
    divisor = math.gcd(int(np.gcd.reduce(steps)) * unit_steps.denominator, unit_steps.numerator)
    unit_ticks = unit_steps.numerator // divisor
    total_ticks = exact_sum(steps) * unit_steps.denominator // divisor
    if total_ticks + spare_units * unit_ticks > MAX_TICKS:
        return None
    # The divisor divides the numerator, so it is coprime to the denominator and divides every count of steps.
    ticks = steps // divisor * unit_steps.denominator if steps.any() else steps
    return _Grid(ticks.astype(np.int64), unit_ticks, step if has_moved else None)


def in_steps(weights: Rationals, step: Fraction) -> tuple[Ints, bool]:
    """Each weight as the nearest count of steps, which is 0 only for 0, and whether that moved any."""
    numerators = weights.numerators
    denominators = weights.denominators
    largest_numerator = max(int(numerators.max(initial=1)), 1) * step.denominator
    largest_denominator = int(denominators.max(initial=1)) * step.numerator
    if largest_numerator + largest_denominator >= _SAFE_INT64:
        # Python's integers are slow, and are not needed where the step divides every weight.
        if step.numerator == 1 and step.denominator < _SAFE_INT64 and not (step.denominator % denominators).any():
            factors = step.denominator // denominators
            if (numerators <= _SAFE_INT64 // factors).all():
                return numerators * factors, False
        numerators = numerators.astype(object)
        denominators = denominators.astype(object)
    numerators = numerators * step.denominator
    denominators = denominators * step.numerator
    nearest = (2 * numerators + denominators) // (2 * denominators)
    steps = np.maximum(nearest, np.minimum(numerators, 1))
    return steps, bool((steps * denominators != numerators).any())
