"""A refutation proves nothing unless every rounding must meet its constraints. This checks that before it counts.

The check shares no code with the sweep that found them: it follows each path edge by edge, and runs plain Dijkstra.
"""

import heapq

import numpy as np

from pathround.audit.paths.arcs import Arcs
from pathround.model.arrays import Ints
from pathround.model.constraint import PATH, shortest_paths
from pathround.model.packed import HIGH, IS_PATH, IS_ROUTE, KIND, LOW, ORIGIN, PLUS, SIZE, UNLIMITED, Constraints
from pathround.model.terms import route_margin
from pathround.model.tolerance import Tolerance, sum_range
from pathround.runtime.clock import Clock
from pathround.runtime.compiled import helper, kernel
from pathround.solve.problem import Problem


def check_premises(problem: Problem, used: Constraints, bound: int, clock: Clock) -> None:
    """Raise `AssertionError` unless each constraint, and each of its edges' domains, holds within `bound`."""
    network, rules, idle, margin = problem.network, problem.rules, problem.idle, route_margin(problem.rules.mode)
    on_paths = np.isin(used.table[:, KIND], (IS_PATH, IS_ROUTE))
    false = list(set(used.where(~on_paths).each()) - set(rules.sums.each()))
    # A domain is narrowed on the premise that its edge, or a twin, is a shortest path.
    singles = Constraints.of(PATH, np.flatnonzero(problem.on_path & problem.with_twins(used.edges)), None, None)
    singles.table[:, ORIGIN] = network.tails[singles.edges]
    claims = Constraints.join([used.where(on_paths), singles])
    # An idle edge waits at its upper limit, on the premise that it is on no shortest path.
    false += [one for one in claims.touching(idle).each() if idle[list(sum(shortest_paths(one), ()))].any()]
    origins, starts, order = claims.table[:, ORIGIN], claims.starts, np.argsort(claims.table[:, ORIGIN])
    demands = rules.tolerance(bound), -UNLIMITED if margin is None else margin
    for lines in np.split(order, np.flatnonzero(np.diff(origins[order])) + 1) if claims and not false else ():
        clock.check()
        if (line := _first_false(problem.auditor.arcs, network.ticks, claims, starts, lines, *demands)) >= 0:
            false += claims.where(np.arange(len(starts)) == line).each()
    if false:
        raise AssertionError(f"a proof rests on a constraint that need not hold: {false[0]}")


@helper
def _follow(arcs: Arcs, ticks: Ints, seen: Ints, vertex: int, edges: Ints) -> tuple[int, int, bool]:
    """Where `edges` lead from `vertex`, or -1 if they break off; their length; and whether they repeat no vertex."""
    seen[vertex] = seen[-1] = seen[-1] + 1  # The last cell counts the calls.
    length, simple = 0, True
    for edge in edges:
        arc = arcs.start[vertex]
        while arc < arcs.start[vertex + 1] and arcs.edge[arc] != edge:
            arc += 1
        if arc == arcs.start[vertex + 1]:
            return -1, 0, False
        vertex, length = arcs.head[arc], length + ticks[edge]
        simple, seen[vertex] = simple and seen[vertex] != seen[-1], seen[-1]
    return vertex, length, simple


@kernel
def _first_false(
    arcs: Arcs, ticks: Ints, claims: Constraints, starts: Ints, lines: Ints, tolerance: Tolerance, margin: int
) -> int:
    """The first of these `lines`, which share their origin, that is false; or -1."""
    origin = claims.table[lines[0], ORIGIN]
    seen, distance, queue = np.zeros(len(arcs.start), np.int64), np.empty(len(arcs.start), np.int64), [(0, origin)]
    distance.fill(UNLIMITED)
    distance[origin] = 0
    for line in lines:
        claim, edges = claims.table[line], claims.edges[starts[line] : starts[line] + claims.table[line, SIZE]]
        plus, minus, is_route = edges[: claim[PLUS]], edges[claim[PLUS] :], int(claim[KIND] == IS_ROUTE)
        end, length, simple = _follow(arcs, ticks, seen, origin, plus)
        least, most = sum_range(tolerance, length)
        holds = not len(minus) and claim[LOW] <= least and most <= claim[HIGH]
        if is_route:
            other_end, other_length, _ = _follow(arcs, ticks, seen, origin, minus)
            lead = margin if simple and length > other_length else min(margin, 0)
            holds = end == other_end and claim[LOW] <= lead and claim[HIGH] == UNLIMITED
        for path in (plus[: len(plus) - is_route], minus):
            end, length, simple = _follow(arcs, ticks, seen, origin, path)
            while len(queue) and queue[0][0] < length:
                reached, vertex = heapq.heappop(queue)
                if reached > distance[vertex]:
                    continue
                for arc in range(arcs.start[vertex], arcs.start[vertex + 1]):
                    if reached + ticks[arcs.edge[arc]] < distance[arcs.head[arc]]:
                        distance[arcs.head[arc]] = reached + ticks[arcs.edge[arc]]
                        heapq.heappush(queue, (distance[arcs.head[arc]], arcs.head[arc]))
            if not (holds and simple and length <= distance[end]):
                return int(line)
    return -1
