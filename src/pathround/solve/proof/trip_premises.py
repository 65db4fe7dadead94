"""Checks the claims of a refutation where only the paths between chosen vertices count. `premises.py` calls it.

Each claim must be about whole paths from one chosen vertex to another. Like the check for all pairs, this shares no
code with the sweep: it follows each path edge by edge, and is given the distances of plain Dijkstra.
"""

from collections.abc import Callable, Iterator

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import CAP, DETOUR, DISTANCE, PATH, ROUTE, Constraint, Way
from pathround.model.network import Network
from pathround.model.packed import ORIGIN, UNLIMITED, Constraints
from pathround.model.terms import error_counts_distances, route_margin
from pathround.model.tolerance import least_distance, sum_range
from pathround.solve.problem import Problem


def false_trip_claims(
    problem: Problem, claims: Constraints, bound: int, distances_from: Callable[[int], Ints]
) -> Iterator[Constraint]:
    """The claims that some rounding within `bound` may break."""
    for origin in np.unique(claims.table[:, ORIGIN]).tolist():
        distances = distances_from(origin)
        for claim in claims.where(claims.table[:, ORIGIN] == origin).each():
            if not _holds(problem, claim, bound, distances):
                yield claim


def _holds(problem: Problem, claim: Constraint, bound: int, distances: Ints) -> bool:
    network = problem.network
    end = _end_of(network, claim.origin, claim.plus)
    if end is None or not network.is_end[[claim.origin, end]].all() or end == network.arrivals[claim.origin]:
        return False
    distance = distances.item(end)
    excess = int(network.ticks[list(claim.plus)].sum()) - distance
    if claim.kind in (ROUTE, DETOUR):
        has_same_end = _end_of(network, claim.origin, claim.minus) == end
        is_shortest = network.ticks[list(claim.minus)].sum() == distance
        return has_same_end and is_shortest and claim.high is None and _is_lead_due(problem, claim, excess)

    mode = problem.rules.mode
    tolerance = problem.rules.tolerance(bound)
    least, most = sum_range(tolerance, distance)
    if claim.kind == DISTANCE:
        least = least_distance(tolerance, distance)
        most = UNLIMITED
        is_demanded = error_counts_distances(mode)
    elif claim.kind == CAP:  # A decider states it for whichever way between the ends is shortest.
        least = 0
        is_demanded = not problem.bounds_paths
    else:
        is_unlimited = claim.low is None and claim.high is None
        is_demanded = claim.kind == PATH and excess == 0 and (problem.bounds_paths or is_unlimited)
    keeps_low = claim.low is None or claim.low <= least
    keeps_high = claim.high is None or most <= claim.high
    return is_demanded and not claim.minus and keeps_low and keeps_high


def _is_lead_due(problem: Problem, claim: Constraint, excess: int) -> bool:
    """Whether a rival that is truly longer by `excess` ticks must lose by as much as the claim says."""
    lead = claim.low or 0
    if claim.kind == DETOUR:
        limit = problem.rules.detour_ticks
        return limit is not None and excess > limit and lead <= 1
    margin = route_margin(problem.rules.mode)
    return margin is not None and lead <= (margin if excess else 0)


def _end_of(network: Network, origin: int, way: Way) -> int | None:
    """Where these edges lead from the origin, or None if they are no simple path."""
    vertices = [origin]
    for edge in way:
        tail = network.tails.item(edge)
        head = network.heads.item(edge)
        if tail == vertices[-1]:
            vertices.append(head)
        elif head == vertices[-1] and not network.directed:
            vertices.append(tail)
        else:
            return None
    return vertices[-1] if len(set(vertices)) == len(vertices) else None
