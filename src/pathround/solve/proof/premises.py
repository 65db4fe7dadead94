"""A refutation proves nothing unless every rounding must meet its constraints. This checks that before it counts.

`Decider` calls `check_premises` just before it posts a bound. The check shares no code with the sweep that found the
constraints: it follows each path edge by edge, and runs plain Dijkstra. What it has to check are *claims*: the
constraints on paths, and the shortest paths that the domains and the pieces of those take for granted.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pathround.audit.paths.arcs import Arcs
from pathround.model.arrays import Ints
from pathround.model.constraint import METRIC, PATH, Constraint, shortest_paths
from pathround.model.network import Network
from pathround.model.packed import (
    HIGH,
    IS_CAP,
    IS_DETOUR,
    IS_DISTANCE,
    IS_LEVELS,
    IS_METRIC,
    IS_PATH,
    IS_ROUTE,
    KIND,
    LENGTH,
    LOW,
    ORIGIN,
    PLUS,
    SIZE,
    UNLIMITED,
    Constraints,
)
from pathround.model.rules import Rules
from pathround.model.terms import error_counts_distances, route_margin
from pathround.model.tolerance import Tolerance, least_distance, sum_range
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import helper, inner, kernel
from pathround.solve.problem import Problem
from pathround.solve.proof.statements import Statements
from pathround.solve.proof.trip_premises import false_trip_claims

_KINDS_ON_PATHS = (IS_PATH, IS_ROUTE, IS_DISTANCE, IS_DETOUR, IS_METRIC)
"""The kinds that are checked against the network. A constraint of any other kind must be listed by a rule."""


class _Demands(NamedTuple):
    """What the bound, the mode and the rules ask of every rounding."""

    tolerance: Tolerance
    margin: int
    """By how much a longer path must exceed a shortest one; -UNLIMITED if routes may change."""
    bounds_distances: bool
    longest_detour: int
    """In ticks, or UNLIMITED."""
    is_metric: bool


class _Walk(NamedTuple):
    """Where some edges lead from a claim's origin."""

    end: int
    """The vertex reached, or -1 if the edges break off."""
    length: int
    is_simple: bool
    """Whether the edges hang together, and repeat no vertex."""


class _Footprints(NamedTuple):
    """The marks by which a walk knows that it has been at a vertex before."""

    walk_count: Ints
    """Its one cell numbers the walks."""
    last_walk: Ints
    """For each vertex, the number of the last walk that has reached it."""


def check_premises(problem: Problem, used: Constraints, bound: int, budget: Budget) -> None:
    """Raise `AssertionError` unless each constraint, and each of its edges' domains, holds within `bound`."""
    unfounded = next(_unfounded(problem, used, bound, budget), None)
    if unfounded is not None:
        raise AssertionError(f"a proof rests on a constraint that need not hold: {unfounded}")


def _unfounded(problem: Problem, used: Constraints, bound: int, budget: Budget) -> Iterator[Constraint]:
    rules = problem.rules
    is_on_paths = np.isin(used.table[:, KIND], _KINDS_ON_PATHS)
    if problem.is_between:
        is_on_paths |= used.table[:, KIND] == IS_CAP
    has_too_many = (used.table[:, KIND] == IS_LEVELS) & (used.table[:, PLUS] > (rules.levels or UNLIMITED))
    yield from set(used.where(~is_on_paths & ~has_too_many).each()) - set(rules.sums.each())

    claims = Constraints.join([used.where(is_on_paths), _assumed_shortest_paths(problem, used)])
    if rules.metric is not None:
        claims = _without_metric_loops(claims, problem.network)
    yield from _relying_on_idle_edges(problem, claims)
    if problem.is_between:

        def distances_from(origin: int) -> Ints:
            budget.check()
            return plain_distances(problem.auditor.arcs, problem.network.ticks, origin, UNLIMITED)

        is_metric = claims.table[:, KIND] == IS_METRIC
        yield from false_trip_claims(problem, claims.where(~is_metric), bound, distances_from)
        claims = claims.where(is_metric)
    yield from _false_claims(problem, claims, _demands(rules, bound), budget)


def _assumed_shortest_paths(problem: Problem, used: Constraints) -> Constraints:
    """As claims without limits, the paths that a decider has taken to be shortest beside the constraints' own."""
    has_pieces = np.isin(used.table[:, KIND], (IS_DISTANCE, IS_DETOUR, IS_CAP))
    statements = Statements(problem).of(used.where(has_pieces))
    paths = {piece for statement in statements for piece in statement.pieces}

    # A domain is narrowed on the premise that its edge, or a twin, is a shortest path.
    stated_edges = [edge for statement in statements for edge in statement.edges]
    edges = np.append(used.edges, stated_edges).astype(np.int64)
    for edge in np.flatnonzero(problem.on_path & problem.with_twins(edges)).tolist():
        paths.add((int(problem.network.tails[edge]), (edge,)))
    return Constraints.pack([Constraint(PATH, way, (), None, None, origin) for origin, way in sorted(paths)])


def _without_metric_loops(claims: Constraints, network: Network) -> Constraints:
    """A metric gives each self-loop 0. No arc stands for one, so those claims are known by their form."""
    loops = np.flatnonzero(network.tails == network.heads).tolist()
    if not loops:
        return claims
    true_claims = {Constraint(METRIC, (), (edge,), 0, None, int(network.tails[edge])) for edge in loops}
    return claims.where(np.array([claim not in true_claims for claim in claims.each()], bool))


def _relying_on_idle_edges(problem: Problem, claims: Constraints) -> Iterator[Constraint]:
    """An idle edge waits at its upper limit, on the premise that it is never subtracted and on no shortest path."""
    for claim in claims.touching(problem.idle).each():
        on_shortest_paths = [edge for _, way in shortest_paths(claim) for edge in way]
        if problem.idle[[*claim.minus, *on_shortest_paths]].any():
            yield claim


def _demands(rules: Rules, bound: int) -> _Demands:
    margin = route_margin(rules.mode)
    return _Demands(
        tolerance=rules.tolerance(bound),
        margin=-UNLIMITED if margin is None else margin,
        bounds_distances=error_counts_distances(rules.mode),
        longest_detour=UNLIMITED if rules.detour_ticks is None else rules.detour_ticks,
        is_metric=rules.metric is not None,
    )


def _false_claims(problem: Problem, claims: Constraints, demands: _Demands, budget: Budget) -> Iterator[Constraint]:
    """For each origin, the first claim that does not follow from the demands."""
    if not claims:
        return
    starts = claims.starts
    origins = claims.table[:, ORIGIN]
    order = np.argsort(origins)
    new_origins = np.flatnonzero(np.diff(origins[order])) + 1
    for lines in np.split(order, new_origins):
        budget.check()
        line = _first_false(problem.auditor.arcs, problem.network.ticks, claims, starts, lines, demands)
        if line >= 0:
            yield from claims.where(np.arange(len(starts)) == line).each()


@kernel
def _first_false(arcs: Arcs, ticks: Ints, claims: Constraints, starts: Ints, lines: Ints, demands: _Demands) -> int:
    """The first of these `lines`, which share their origin, that is false; or -1.

    One search from the origin serves them all, and goes on only as far as they need.
    """
    origin = claims.table[lines[0], ORIGIN]
    vertices = len(arcs.start) - 1
    footprints = _Footprints(np.zeros(1, np.int64), np.zeros(vertices, np.int64))
    distance = np.empty(vertices, np.int64)
    distance.fill(UNLIMITED)
    distance[origin] = 0
    queue = [(0, origin)]
    for line in lines:
        claim = claims.table[line]
        edges = claims.edges[starts[line] : starts[line] + claim[SIZE]]
        plus_edges = edges[: claim[PLUS]]
        plus = _follow(arcs, ticks, footprints, origin, plus_edges)
        minus = _follow(arcs, ticks, footprints, origin, edges[claim[PLUS] :])
        if not _is_implied(demands, claim, plus, minus):
            return int(line)
        if claim[KIND] == IS_METRIC:  # It holds for any way round, shortest or not.
            continue
        if plus.end != origin and plus.end == arcs.arrivals[origin]:  # From a terminal to its copy is no trip.
            return int(line)

        # Beside `minus`, each kind takes one more walk to be a shortest path.
        if claim[KIND] == IS_PATH:
            assumed = plus
        elif claim[KIND] == IS_ROUTE:
            assumed = _follow(arcs, ticks, footprints, origin, plus_edges[:-1])
        elif claim[KIND] == IS_DISTANCE:  # Its ends must be at least as far apart as the claim says.
            assumed = _Walk(plus.end, claim[LENGTH], plus.is_simple)
        else:  # A detour takes no other.
            assumed = minus
        radius = max(assumed.length, minus.length)
        if len(queue) and queue[0][0] < radius:
            _settle(arcs, ticks, distance, queue, radius)
        if not (_is_shortest(assumed, distance) and _is_shortest(minus, distance)):
            return int(line)
    return -1


@inner
def _is_implied(demands: _Demands, claim: Ints, plus: _Walk, minus: _Walk) -> bool:
    """Whether every rounding meets a claim, a line of a table, if what it takes to be shortest paths are such."""
    kind = claim[KIND]
    subtracted_edges = claim[SIZE] - claim[PLUS]
    if kind == IS_PATH:
        least, most = sum_range(demands.tolerance, plus.length)
        return bool(subtracted_edges == 0 and claim[LOW] <= least and most <= claim[HIGH])
    if claim[HIGH] != UNLIMITED:  # No other kind has an upper limit.
        return False
    if kind == IS_DISTANCE:
        least = least_distance(demands.tolerance, claim[LENGTH])
        return demands.bounds_distances and subtracted_edges == 0 and claim[LOW] <= least
    have_same_ends = plus.end >= 0 and plus.end == minus.end
    if kind == IS_METRIC:
        return demands.is_metric and have_same_ends and subtracted_edges == 1 and claim[LOW] <= 0
    if kind == IS_ROUTE:
        # A tie must stay one, and a walk that repeats a vertex may become one.
        is_longer_path = plus.is_simple and plus.length > minus.length
        lead = demands.margin if is_longer_path else min(demands.margin, 0)
        return have_same_ends and claim[LOW] <= lead
    is_detour = plus.is_simple and plus.length - minus.length > demands.longest_detour
    return have_same_ends and is_detour and claim[LOW] <= 1


@inner
def _follow(arcs: Arcs, ticks: Ints, footprints: _Footprints, vertex: int, edges: Ints) -> _Walk:
    """Walk from `vertex` over these edges."""
    footprints.walk_count[0] += 1
    this_walk = footprints.walk_count[0]
    footprints.last_walk[vertex] = this_walk
    length = 0
    is_simple = True
    for edge in edges:
        arc = arcs.start[vertex]
        while arc < arcs.start[vertex + 1] and arcs.edge[arc] != edge:
            arc += 1
        if arc == arcs.start[vertex + 1]:
            return _Walk(end=-1, length=0, is_simple=False)
        vertex = arcs.head[arc]
        length += ticks[edge]
        if footprints.last_walk[vertex] == this_walk:
            is_simple = False
        footprints.last_walk[vertex] = this_walk
    return _Walk(vertex, length, is_simple)


@kernel
def plain_distances(arcs: Arcs, lengths: Ints, source: int, radius: int) -> Ints:
    """The distance from `source` to each vertex, or `radius` if that is less. The `lengths` are given by edge."""
    distance = np.empty(len(arcs.start) - 1, np.int64)
    distance.fill(radius)
    distance[source] = 0
    _settle(arcs, lengths, distance, [(0, source)], radius)
    return distance


@helper
def _settle(arcs: Arcs, ticks: Ints, distance: Ints, queue: list[tuple[int, int]], radius: int) -> None:
    """Go on with Dijkstra's search until every vertex nearer than `radius` has its true distance."""
    while len(queue) and queue[0][0] < radius:
        reached, vertex = heapq.heappop(queue)
        if reached > distance[vertex]:
            continue
        for arc in range(arcs.start[vertex], arcs.start[vertex + 1]):
            head = arcs.head[arc]
            through_arc = reached + ticks[arcs.edge[arc]]
            if through_arc < distance[head]:
                distance[head] = through_arc
                heapq.heappush(queue, (through_arc, head))


@inner
def _is_shortest(walk: _Walk, distance: Ints) -> bool:
    """The search must have settled all vertices that are nearer than the walk is long."""
    return walk.is_simple and walk.length <= distance[walk.end]
