"""A sample of trips, and the routes that each has been seen to take. `costs` prices the steps of a search on it.

The sample is drawn by priority: Duffield, Lund and Thorup, "Priority sampling for estimation of arbitrary subset sums",
2007. It has all the busy pairs, and each of the others in it stands for several. The routes are found as in column
generation: whenever the integers make another route the shortest, that joins the known ones.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathround.audit.means import Lengths
from pathround.audit.paths.hierarchy import HIGH
from pathround.audit.paths.job import Job
from pathround.audit.paths.labels import ROWS, fill_labels, new_labels
from pathround.audit.paths.lanes import LANES
from pathround.audit.paths.rounded import fill_distances
from pathround.audit.paths.tracing import NO_VERTEX, SourceLabels, Tracer, new_tracer, trace, trace_rounded
from pathround.model.arrays import Floats, Ints
from pathround.model.network import Network
from pathround.model.terms import NO_ROUTE
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve.local.moves import Moves
from pathround.solve.slack import costs
from pathround.solve.slack.costs import ROUTES, EdgeCosts, TripCosts, Ways
from pathround.solve.slack.ledger import Ledger

_PILOT_TRIPS = 32
"""So many trips are followed first, to learn how many edges a trip has."""
_PILOT_EDGES = 2000
"""There is room for so many edges of each."""
_ROOM = 2
"""New routes get room for so many times the edges that they are expected to have."""
_ORIGINS_AT_ONCE = 8 * LANES
"""The budget is looked at after so many origins."""


@dataclass(frozen=True, kw_only=True)
class TripPrices:
    """What the trips cost. All of them together weigh 1."""

    error: float = 1
    """That of a unit of error."""
    short_trips: float = 0
    """So much weight is added to that 1, in inverse proportion to the trips' lengths."""
    rerouting: float = 0
    """In units of error, that of losing the true route."""
    changed_fare: float = 0
    broken_split: float = 0
    """That of one split link whose pieces miss its integer."""


class _Pairs(NamedTuple):
    """Trips, in the order of their origins."""

    origins: Ints
    destinations: Ints
    true: Ints
    weights: Floats

    def take(self, which: Ints) -> "_Pairs":
        return _Pairs(self.origins[which], self.destinations[which], self.true[which], self.weights[which])


class _Journeys(NamedTuple):
    """Trips as the kernel follows them. Those from `sources[i]` start at `first[i]`."""

    sources: Ints
    first: Ints
    ends: Ints
    twin: Ints
    values: Ints
    finds_rivals: bool
    """Whether to look for the routes that are shortest on the values, and not for the true ones."""


class Sample:
    """The split links follow the trips, each as a trip of one route.

    `most_trips` is told how many edges a trip has, and says how many to draw. Without it, there are only the links.
    """

    def __init__(
        self,
        ledger: Ledger,
        values: Ints,
        prices: TripPrices,
        most_trips: Callable[[int], float] | None,
        rng: np.random.Generator,
        budget: Budget,
    ) -> None:
        problem = ledger.problem
        network = problem.network
        self._ledger = ledger
        self._budget = budget
        nothing = np.zeros(0, np.int64)
        self._pairs = _Pairs(nothing, nothing, nothing, np.zeros(0))
        self.is_faithful = False
        """Whether most trips are in it for themselves. If not, a search can fit it closer than the real ones."""
        ways = _no_ways(0)
        if ledger.weighs_trips and most_trips is not None:
            pairs = _weighted_pairs(network, ledger.trips(values[problem.twin], budget), prices)
            edges = self._edges_per_trip(pairs, values, rng)
            self._pairs, threshold = _by_priority(pairs, max(int(most_trips(edges)), 1), rng)
            self.is_faithful = pairs.weights[pairs.weights >= threshold].sum() > 1 / 2
            count = len(self._pairs.true)
            ways = self._followed(self._pairs, _no_ways(count), values, _ROOM * edges * count, finds_rivals=False)
        self._room = _ROOM * len(ways.edges) + network.vertices

        splits = () if ledger.previous is None else ledger.previous.splits
        self.ways = _with_more(ways, [problem.twin[list(split.edges)] for split in splits])
        totals = np.array([split.total for split in splits], np.int64)
        self._base = np.append(self._pairs.true // network.unit_ticks, totals)
        has_rivals = not problem.keeps_routes and not network.is_forest
        no_entries = (np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros((0, ROUTES), np.int8), np.zeros(0))
        self.costs = TripCosts(self._records(prices), *no_entries, has_rivals, float(prices.rerouting))

    def _records(self, prices: TripPrices) -> np.ndarray:
        pairs = self._pairs
        unit = self._ledger.problem.network.unit_ticks
        records = np.zeros((len(self._base), costs.RECORD), np.float32)
        trips = records[: len(pairs.true)]
        weights = np.where(self.ways.size[: len(trips), 0] > 0, pairs.weights, 0)
        trips[:, costs.TRUE] = pairs.true % unit / unit
        trips[:, costs.WEIGHT] = prices.error * weights
        previous = self._ledger.previous
        if previous is not None and previous.fares is not None:
            published = previous.fares.between(pairs.origins, pairs.destinations)
            trips[:, costs.PUBLISHED] = published - pairs.true // unit
            trips[:, costs.CHANGE_PRICE] = np.where(published == NO_ROUTE, 0, prices.changed_fare * weights)
        records[len(trips) :, costs.CHANGE_PRICE] = prices.broken_split
        return records

    def _edges_per_trip(self, pairs: _Pairs, values: Ints, rng: np.random.Generator) -> int:
        pilot = pairs.take(np.sort(rng.permutation(len(pairs.true))[:_PILOT_TRIPS]))
        ways = self._followed(pilot, _no_ways(len(pilot.true)), values, _PILOT_TRIPS * _PILOT_EDGES, finds_rivals=False)
        return max(len(ways.edges) // max(int(np.count_nonzero(ways.size)), 1), 1)

    @property
    def edge_count(self) -> int:
        return len(self.ways.edges)

    def index(self, moves: Moves) -> None:
        """Make the columns of these moves."""
        self.costs = costs.with_columns(self.costs, self.ways, moves)

    def add_up(self, edges: EdgeCosts, values: Ints) -> tuple[float, float]:
        """Set the sums for these values. Return their cost, and the weighted sum of the trips' errors."""
        return costs.add_up(edges, self.costs, self.ways, self._base, values)

    def find_rivals(self, values: Ints) -> bool:
        """Learn the routes that are shorter on these values than all known ones, and say whether there were any."""
        if not self.costs.has_rivals or not len(self._pairs.true):
            return False
        known = self.ways
        self.ways = self._followed(self._pairs, known, values, self._room, finds_rivals=True)
        return not (np.array_equal(known.size, self.ways.size) and np.array_equal(known.edges, self.ways.edges))

    def _followed(self, pairs: _Pairs, known: Ways, values: Ints, room: int, *, finds_rivals: bool) -> Ways:
        """The known routes, with the true or the rival ones of these pairs, as far as there is room."""
        auditor = self._ledger.distances
        twin = self._ledger.problem.twin
        job = auditor.job(values[twin], ANY_ERROR, self._budget)
        sources, first = np.unique(pairs.origins, return_index=True)
        first = np.append(first, len(pairs.origins))
        ends = auditor.network.arrivals[pairs.destinations]
        edges = np.append(known.edges, np.empty(room + auditor.network.vertices, np.int32))
        ways = Ways(known.start.copy(), known.size.copy(), edges)
        labels = (new_labels(job.metric.hierarchy), new_labels(job.rounded.hierarchy, rows=1))
        tracer = new_tracer(auditor.arcs)
        used = len(known.edges)
        for begin in range(0, len(sources), _ORIGINS_AT_ONCE):
            self._budget.check(auditor.batch_work * min(len(sources) - begin, _ORIGINS_AT_ONCE) / 2)
            end = begin + _ORIGINS_AT_ONCE
            journeys = _Journeys(sources[begin:end], first[begin : end + 1], ends, twin, values, finds_rivals)
            used = _follow(job, tracer, journeys, labels, ways, used)
        return _compacted(ways)


def _weighted_pairs(network: Network, lengths: Lengths, prices: TripPrices) -> _Pairs:
    """Their weights add up to 1. Without direction, the two ways of a pair become one where that is cheap."""
    origins, destinations, true, _, counts = lengths
    weights = np.ones(len(true)) if counts is None else np.asarray(counts / counts.sum(), np.float64)
    if prices.short_trips and len(true):
        shortness = weights / (true / network.unit_ticks + 1)
        weights = weights / weights.sum() + prices.short_trips * shortness / shortness.sum()
    pairs = _Pairs(origins, destinations, true, weights / weights.sum())
    if network.directed or (counts is None and len(np.unique(origins)) < len(network.sources)):
        return pairs.take(np.argsort(origins, kind="stable"))
    keys = np.minimum(origins, destinations) * network.vertices + np.maximum(origins, destinations)
    keys, first, same = np.unique(keys, return_index=True, return_inverse=True)
    both_ways = np.asarray(np.bincount(same, pairs.weights), np.float64)
    return _Pairs(keys // network.vertices, keys % network.vertices, true[first], both_ways)


def _by_priority(pairs: _Pairs, count: int, rng: np.random.Generator) -> tuple[_Pairs, float]:
    """The sample, and the weight from which a pair is sure to be in it."""
    if len(pairs.true) <= count:
        return pairs, 0.0
    priority = pairs.weights / (1 - rng.random(len(pairs.true)))
    threshold = np.partition(priority, -count - 1)[-count - 1]
    drawn = pairs.take(np.flatnonzero(priority > threshold))
    return drawn._replace(weights=np.maximum(drawn.weights, threshold)), float(threshold)


def _no_ways(trips: int) -> Ways:
    return Ways(np.zeros((trips, ROUTES), np.int64), np.zeros((trips, ROUTES), np.int64), np.zeros(0, np.int32))


def _with_more(ways: Ways, routes: list[Ints]) -> Ways:
    """With a further trip for each of these routes."""
    more = _no_ways(len(routes))
    more.size[:, 0] = [len(route) for route in routes]
    more.start[:, 0] = len(ways.edges) + np.cumsum(more.size[:, 0]) - more.size[:, 0]
    edges = np.concatenate([ways.edges, *routes]).astype(np.int32)
    return Ways(np.concatenate([ways.start, more.start]), np.concatenate([ways.size, more.size]), edges)


def _compacted(ways: Ways) -> Ways:
    """Without the routes that have been replaced, and the room that is left."""
    sizes = ways.size.ravel()
    starts = np.cumsum(sizes) - sizes
    positions = np.repeat(ways.start.ravel() - starts, sizes) + np.arange(sizes.sum())
    return Ways(starts.reshape(-1, ROUTES), ways.size, ways.edges[positions])


@kernel
def _follow(job: Job, tracer: Tracer, journeys: _Journeys, labels: tuple[Ints, Ints], ways: Ways, used: int) -> int:
    """Write the routes behind the `used` edges of `ways`, and return how many are used then."""
    true_labels, distances = labels
    for first in range(0, len(journeys.sources), LANES):
        sources = journeys.sources[first : first + LANES]
        fill_labels(job.metric.hierarchy, job.metric.costs, sources, true_labels)
        if journeys.finds_rivals:
            fill_distances(job.rounded, job.metric, true_labels, sources, distances)
        for column in range(len(sources)):
            for trip in range(journeys.first[first + column], journeys.first[first + column + 1]):
                if used + len(tracer.path) > len(ways.edges):
                    return used
                end = journeys.ends[trip]
                route = 0
                if journeys.finds_rivals:
                    distance = distances[job.rounded.hierarchy.exit[end], column] // job.tolerance.unit
                    route = _route_to_replace(ways, journeys.values, trip, distance)
                    if not route:
                        continue
                    origin = SourceLabels(distances, column, sources[column])
                    size = trace_rounded(tracer, job.rounded.hierarchy.exit, job.metric.values, origin, end)
                else:
                    total = true_labels[ROWS * job.metric.hierarchy.exit[end] + HIGH, column]
                    origin = SourceLabels(true_labels, column, sources[column])
                    size = trace(tracer, job.metric, origin, end, total, as_int(NO_VERTEX))
                ways.start[trip, route] = used
                ways.size[trip, route] = size
                for step in range(size):
                    ways.edges[used + step] = journeys.twin[tracer.arcs.edge[tracer.path[step]]]
                used += size
    return used


@inner
def _route_to_replace(ways: Ways, values: Ints, trip: int, distance: int) -> int:
    """The longest of the trip's rivals, or a place for one; or 0, if a known route has this distance."""
    longest = 0
    longest_sum = -1
    for route in range(ROUTES):
        total = 0 if ways.size[trip, route] else ANY_ERROR
        for position in range(ways.start[trip, route], ways.start[trip, route] + ways.size[trip, route]):
            total += values[ways.edges[position]]
        if total <= distance:
            return 0
        if route and total > longest_sum:
            longest = route
            longest_sum = total
    return longest
