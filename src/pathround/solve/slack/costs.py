"""What a step costs: on the edges that it changes, and on a sample of trips. `anneal` adds what it costs in rows.

A trip has a few known routes, and its distance is taken to be the least of their sums. Each move has a *column*, which
lists the trips whose routes it changes. A move that raises one edge and lowers the next has a short one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.model.arrays import Floats, Ints, Small
from pathround.model.previous import NEW
from pathround.runtime.compiled import inner, kernel
from pathround.solve.local.moves import Moves, change_of, parts_of
from pathround.solve.local.walk import Assignment

ROUTES = 4
"""The most routes that are known of one trip. The first is a true shortest path."""

# The columns of `TripCosts.records`. The first `ROUTES` are the sums of the routes. Lengths are in units, less the
# whole units of the true distance, so that they fit a short float.
TRUE = ROUTES
WEIGHT = ROUTES + 1
"""What one unit of error costs."""
PUBLISHED = ROUTES + 2
CHANGE_PRICE = ROUTES + 3
"""What any distance but the published one costs."""
RECORD = ROUTES + 4

NO_SUM = 2**20
"""Stands for the sum of a route that is not known."""
_MOST_CHANGE = 127
"""A route over more twins than this is taken to have so many."""
_FURTHER = 0.1
"""Each unit that a changed edge lies from its published integer adds this share to its price."""


class EdgeCosts(NamedTuple):
    """What the value of each first twin costs, for itself and the edges that are tied to it."""

    twins_start: Ints
    twins: Ints
    published: Ints
    change_price: float
    nearest: Ints
    pull: float
    """The price of each unit from the nearest integer."""


class Ways(NamedTuple):
    """The known routes of each trip, as runs of first twins in `edges`. A route of size 0 is not known."""

    start: Ints
    size: Ints
    edges: Small


class TripCosts(NamedTuple):
    """The sample. The column of move m is the entries from `column_start[m]` to before `column_start[m + 1]`."""

    records: NDArray[np.float32]
    column_start: Ints
    trip: Small
    change: NDArray[np.int8]
    """For each entry, what the move adds to each of the trip's routes."""
    reach: Floats
    """The most that each move can save."""
    has_rivals: bool
    """False if each trip has only its first route."""
    rerouting_price: float
    """In units of error, what it costs a trip that its first route is not the shortest."""


@inner
def edge_cost(costs: EdgeCosts, edge: int, value: int) -> float:
    cost = 0.0
    for position in range(costs.twins_start[edge], costs.twins_start[edge + 1]):
        twin = costs.twins[position]
        cost += costs.pull * abs(value - costs.nearest[twin])
        if costs.published[twin] != NEW and costs.published[twin] != value:
            cost += costs.change_price * (1 + _FURTHER * (abs(value - costs.published[twin]) - 1))
    return cost


@inner
def rise_on_edges(costs: EdgeCosts, moves: Moves, assignment: Assignment, step: int) -> float:
    """It is infinite if the step would leave a domain."""
    rise = 0.0
    for part in parts_of(moves, step):
        edge = moves.edge[part]
        old = assignment.values[edge]
        new = old + change_of(moves, step, part)
        if not assignment.lower[edge] <= new <= assignment.upper[edge]:
            return np.inf
        rise += edge_cost(costs, edge, new) - edge_cost(costs, edge, old)
    return rise


@inner
def _trip_cost(costs: TripCosts, trip: int | np.uint32, first: np.float32, distance: np.float32) -> np.float32:
    records = costs.records
    for_rerouting = np.float32(costs.rerouting_price if first > distance else 0.0)
    error = abs(distance - records[trip, TRUE]) + for_rerouting
    for_change = records[trip, CHANGE_PRICE] if distance != records[trip, PUBLISHED] else np.float32(0)
    cost: np.float32 = records[trip, WEIGHT] * error + for_change
    return cost


@inner
def rise_on_trips(costs: TripCosts, step: int) -> tuple[float, float]:
    """What the step adds to the cost of the trips, and to the weighted sum of their distances."""
    records = costs.records
    sign = np.float32(-1 if step & 1 else 1)
    rise = 0.0
    growth = 0.0
    for entry in range(np.uint64(costs.column_start[step >> 1]), np.uint64(costs.column_start[(step >> 1) + 1])):
        trip = np.uint32(costs.trip[entry])  # Without a sign, Numba need not test for a negative index.
        old_first = records[trip, 0]
        new_first = old_first + sign * np.float32(costs.change[entry, 0])
        old = old_first
        new = new_first
        if costs.has_rivals:
            for route in range(1, ROUTES):
                old = min(old, records[trip, route])
                new = min(new, records[trip, route] + sign * np.float32(costs.change[entry, route]))
        rise += float(_trip_cost(costs, trip, new_first, new) - _trip_cost(costs, trip, old_first, old))
        growth += records[trip, WEIGHT] * (new - old)
    return rise, growth


@inner
def move_trips(costs: TripCosts, step: int) -> int:
    """Bring the sums up to date with a step, and return the number of entries."""
    first = costs.column_start[step >> 1]
    end = costs.column_start[(step >> 1) + 1]
    sign = -1 if step & 1 else 1
    for entry in range(first, end):
        for route in range(ROUTES):
            costs.records[costs.trip[entry], route] += sign * costs.change[entry, route]
    return int(end - first)


@kernel
def typical_rises(costs: TripCosts, moves: Ints) -> Floats:
    """For each of these moves, what it does to the cost of the trips, on average over its two directions."""
    rises = np.empty(len(moves))
    for position in range(len(moves)):
        forward, _ = rise_on_trips(costs, 2 * moves[position])
        backward, _ = rise_on_trips(costs, 2 * moves[position] + 1)
        rises[position] = (abs(forward) + abs(backward)) / 2
    return rises


@kernel
def add_up(edges: EdgeCosts, trips: TripCosts, ways: Ways, base: Ints, values: Ints) -> tuple[float, float]:
    """Set the sums for these values. Return their whole cost, and the weighted sum of the trips' errors."""
    cost = 0.0
    for edge in range(len(values)):
        cost += edge_cost(edges, edge, values[edge])
    signed_error = 0.0
    records = trips.records
    for trip in range(len(records)):
        distance = np.float32(NO_SUM)
        for route in range(ROUTES):
            total = -base[trip]
            for position in range(ways.start[trip, route], ways.start[trip, route] + ways.size[trip, route]):
                total += values[ways.edges[position]]
            records[trip, route] = total if ways.size[trip, route] else NO_SUM
            distance = min(distance, records[trip, route])
        cost += float(_trip_cost(trips, trip, records[trip, 0], distance))
        signed_error += records[trip, WEIGHT] * (distance - records[trip, TRUE])
    return cost, signed_error


def with_columns(costs: TripCosts, ways: Ways, moves: Moves) -> TripCosts:
    """The same trips with the columns of these routes."""
    move_count = len(moves.start) - 1
    counting = costs._replace(column_start=np.zeros(move_count + 1, np.int64), reach=np.zeros(move_count))
    sizes = np.zeros(move_count, np.int64)
    _enter_trips(counting, ways, moves, sizes, writes=False)
    entries = int(sizes.sum())
    filled = counting._replace(trip=np.empty(entries, np.int32), change=np.empty((entries, ROUTES), np.int8))
    filled.column_start[1:] = np.cumsum(sizes)
    _enter_trips(filled, ways, moves, filled.column_start[:-1].copy(), writes=True)
    return filled


@kernel
def _enter_trips(costs: TripCosts, ways: Ways, moves: Moves, cursor: Ints, writes: bool) -> None:
    """Advance the `cursor` of each move that changes a trip, and if it `writes`, leave an entry there."""
    tally = np.zeros((len(cursor), ROUTES), np.int32)
    last_trip = np.zeros(len(cursor), np.int32)
    touched = np.empty(len(cursor), np.int32)
    for trip in range(len(costs.records)):
        count = 0
        for route in range(ROUTES):
            for position in range(ways.start[trip, route], ways.start[trip, route] + ways.size[trip, route]):
                edge = ways.edges[position]
                for index in range(moves.raising_start[edge], moves.raising_start[edge + 1]):
                    step = moves.raising[index]
                    tally[step >> 1, route] += -1 if step & 1 else 1
                    if last_trip[step >> 1] != trip + 1:
                        last_trip[step >> 1] = trip + 1
                        touched[count] = step >> 1
                        count += 1
        for move in touched[:count]:
            _enter(costs, trip, move, tally, cursor, writes)


@inner
def _enter(costs: TripCosts, trip: int, move: int, tally: Small, cursor: Ints, writes: bool) -> None:
    largest = 0
    for route in range(ROUTES):
        largest = max(largest, abs(tally[move, route]))
    if largest and writes:
        costs.trip[cursor[move]] = trip
        for route in range(ROUTES):
            costs.change[cursor[move], route] = min(max(tally[move, route], -_MOST_CHANGE), _MOST_CHANGE)
        most_error = largest + costs.rerouting_price
        costs.reach[move] += most_error * costs.records[trip, WEIGHT] + costs.records[trip, CHANGE_PRICE]
    if largest:
        cursor[move] += 1
    for route in range(ROUTES):
        tally[move, route] = 0
