"""What people do without pathround: round each edge by itself, or hand the whole problem to an integer program."""

import math
import random
import time
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack
from scipy.sparse.csgraph import dijkstra

import pathround
from benchmarks import networks
from benchmarks.harness import measure, megabytes, quick, seconds, table

CASES = [("boston", "0.5"), ("london", "1"), ("piedmont", "25")]
"""Each is a network and a unit."""
DRAWS = 20
"""Randomised rounding gets so many tries."""
_DISTANCES_AT_ONCE = 2**24
"""SciPy is asked for at most so many distances in one call."""
_ROWS_AT_ONCE = 300
"""So many violated rows join the program for the fewest changes before it is solved again."""
_TOLERANCE = 1e-6
_MILP_STATUS = {0: "optimal", 2: "infeasible"}
"""The codes with which SciPy's `milp` gives a final answer."""


def nearest(edges, unit):
    return [math.floor(weight + Fraction(1, 2)) for weight in _in_units(edges, unit)]


def randomised(edges, unit, seed=0):
    """Each weight goes up with the probability of its fractional part, so that every path is right on average."""
    rng = random.Random(seed)
    return [math.floor(weight + Fraction(rng.random())) for weight in _in_units(edges, unit)]


def adjacency(edges, weights, directed):
    """The matrix that SciPy's graph routines take, with the lightest of parallel edges, and each edge's ends in it."""
    number_of = {}
    ends = []
    for u, v, _ in edges:
        number_of.setdefault(u, len(number_of))
        number_of.setdefault(v, len(number_of))
        ends.append((number_of[u], number_of[v]))

    lightest = {}
    for (u, v), weight in zip(ends, weights, strict=True):
        arcs = [(u, v)] if directed else [(u, v), (v, u)]
        for arc in arcs:
            lightest[arc] = min(float(weight), lightest.get(arc, math.inf))
    rows, columns = np.array(list(lightest), np.int32).T
    vertices = len(number_of)
    return csr_array((list(lightest.values()), (rows, columns)), shape=(vertices, vertices)), ends


def all_distances(matrix, sources=None):
    """Run SciPy's Dijkstra from all sources, or the given ones, and return the largest distance.

    It runs in batches, which bounds its memory.
    """
    vertices = matrix.shape[0]
    sources = np.arange(vertices) if sources is None else np.asarray(sources)
    batch = max(1, _DISTANCES_AT_ONCE // vertices)
    blocks = (dijkstra(matrix, indices=sources[start : start + batch]) for start in range(0, len(sources), batch))
    return max(block.max(initial=0, where=block < np.inf) for block in blocks)


@dataclass(frozen=True)
class Program:
    """What a solver came to. The integer program's bound is a float, and its weights are not verified."""

    status: str
    weights: list[int] | None
    lower_bound: float | None


class _Row(NamedTuple):
    """The constraint low ≤ sum(plus) − sum(minus) + error_sign × error ≤ high, on the integers of some edges."""

    plus: tuple[int, ...]
    minus: tuple[int, ...]
    error_sign: int
    low: float
    high: float


def integer_program(edges, unit, *, mode="weak", directed=False, time_limit=60):
    """Minimise the error with a row for each shortest path and each route comparison, on HiGHS.

    From each source, one tree of shortest paths is compared with every arc outside it, which covers all other routes.
    Ties are then held equal, so oblivious mode is not offered. Weights must be positive.
    """
    start = time.monotonic()
    weights = _in_units(edges, unit)
    if mode not in ("weak", "strong") or min(weights) <= 0:
        raise ValueError("the integer program takes weak or strong mode, and positive weights")
    rows = _rows(edges, weights, strong=mode == "strong", directed=directed)

    # There is a variable for each edge, and a last one for the error.
    count = len(edges)
    constraints = LinearConstraint(_matrix(rows, count), [row.low for row in rows], [row.high for row in rows])
    seconds_left = max(0.0, time_limit - (time.monotonic() - start))
    answer = milp(
        [0] * count + [1],
        integrality=[1] * count + [0],
        bounds=Bounds(0, np.inf),
        constraints=constraints,
        options={"time_limit": seconds_left},
    )
    rounded = None if answer.x is None else [round(value) for value in answer.x[:count]]
    status = _MILP_STATUS.get(answer.status, "unknown" if rounded is None else "feasible")
    return Program(status, rounded, answer.get("mip_dual_bound"))


def fewest_changes(edges, unit, published, epsilon, *, time_limit=60):
    """Change the fewest of the `published` integers, with None for a new edge: in weak mode, and with none below 1.

    The rows are those of `integer_program`. They join as they are violated, since HiGHS gets nowhere on all of them.
    No integer moves by more than the errors before and after can add up to. The clock starts when the rows are made.
    """
    weights = _in_units(edges, unit)
    rows = _rows(edges, weights, strong=False, directed=False)
    count = len(edges)
    with_error = _matrix(rows, count)
    sums = with_error[:, :count]
    allowed = with_error[:, [count]].toarray().ravel() * float(epsilon)
    low = np.ceil(np.array([row.low for row in rows]) - allowed - _TOLERANCE)
    high = np.floor(np.array([row.high for row in rows]) - allowed + _TOLERANCE)

    # The variables are the integers, and then for each a bit that lets it move.
    is_published = np.array([value is not None for value in published])
    before = np.where(is_published, published, nearest(edges, unit)).astype(float)
    identity = eye_array(count)
    reach = math.ceil(2 * epsilon) * identity
    moves = [
        LinearConstraint(hstack([identity, -reach]), -np.inf, before),
        LinearConstraint(hstack([identity, reach]), before, np.inf),
    ]
    bounds = Bounds([1] * count + [0] * count, [np.inf] * count + [1] * count)

    deadline = time.monotonic() + time_limit
    values = np.maximum(before, 1)
    lower_bound = 0
    joined = np.zeros(0, int)
    while True:
        totals = sums @ values
        violated = np.flatnonzero((totals < low) | (totals > high))
        if not len(violated):
            return Program("optimal", values.astype(int).tolist(), lower_bound)
        shortest_first = violated[np.argsort(np.diff(sums.indptr)[violated], kind="stable")]
        joined = np.append(joined, shortest_first[:_ROWS_AT_ONCE])
        known = LinearConstraint(hstack([sums[joined], csr_array((len(joined), count))]), low[joined], high[joined])
        answer = milp(
            np.append(np.zeros(count), is_published),
            integrality=1,
            bounds=bounds,
            constraints=[*moves, known],
            options={"time_limit": max(0.0, deadline - time.monotonic())},
        )
        lower_bound = max(lower_bound, math.ceil((answer.get("mip_dual_bound") or 0) - _TOLERANCE))
        if answer.status != 0:
            return Program(_MILP_STATUS.get(answer.status, "unknown"), None, lower_bound)
        values = np.rint(answer.x[:count])


def _matrix(rows, edges):
    columns = []
    values = []
    offsets = [0]
    for row in rows:
        columns += [*row.plus, *row.minus, edges]
        values += [1] * len(row.plus) + [-1] * len(row.minus) + [row.error_sign]
        offsets.append(len(columns))
    return csr_array((values, np.array(columns, np.int32), np.array(offsets, np.int32)), shape=(len(rows), edges + 1))


def _rows(edges, weights, *, strong, directed):
    """The distinct rows of the program."""
    scale = math.lcm(*(weight.denominator for weight in weights))
    ticks = [int(weight * scale) for weight in weights]
    if sum(ticks) >= 2**53:
        raise ValueError("the weights have too many digits for SciPy's distances to be exact")
    matrix, ends = adjacency(edges, ticks, directed)
    arcs = [(u, v, edge) for edge, (u, v) in enumerate(ends) if u != v]
    if not directed:
        arcs += [(v, u, edge) for u, v, edge in arcs]

    rows = {}  # Its keys are a set that keeps its order.
    for source, distance in enumerate(dijkstra(matrix).tolist()):
        paths = _shortest_paths(source, arcs, ticks, distance)
        rows |= dict.fromkeys(_length_rows(paths, distance, scale))
        rows |= dict.fromkeys(_route_rows(paths, arcs, ticks, distance, strong=strong))
    return list(rows)


def _shortest_paths(source, arcs, ticks, distance):
    """For each vertex that the source reaches, the edges of one shortest path. Together they form a tree."""
    reached = [(u, v, edge) for u, v, edge in arcs if distance[u] < math.inf]
    paths = {source: frozenset()}
    for u, v, edge in sorted(reached, key=lambda arc: distance[arc[0]]):
        if v not in paths and distance[u] + ticks[edge] == distance[v]:
            paths[v] = paths[u] | {edge}
    return paths


def _length_rows(paths, distance, scale):
    """Each path's sum lies within the error of its true length."""
    for vertex, path in paths.items():
        if path:
            plus = tuple(sorted(path))
            length = distance[vertex] / scale
            yield _Row(plus, (), 1, length, math.inf)
            yield _Row(plus, (), -1, -math.inf, length)


def _route_rows(paths, arcs, ticks, distance, *, strong):
    """The way over an arc outside the tree stays tied with the tree's path, or else stays no shorter than it."""
    for u, v, edge in arcs:
        if u not in paths or edge in paths[u] or edge in paths[v]:
            continue
        plus = tuple(sorted((paths[u] | {edge}) - paths[v]))
        minus = tuple(sorted(paths[v] - paths[u]))
        if not minus:
            continue
        if distance[u] + ticks[edge] == distance[v]:
            yield _Row(plus, minus, 0, 0, 0)
        else:
            yield _Row(plus, minus, 0, 1 if strong else 0, math.inf)


def _in_units(edges, unit):
    return [Fraction(weight) / Fraction(unit) for _, _, weight in edges]


def programming(name, unit, time_limit):
    """A case for `measure`."""
    edges = networks.load(name)
    return lambda: integer_program(edges, unit, directed=networks.is_directed(name), time_limit=time_limit)


def solving(name, unit, time_limit):
    """A case for `measure`."""
    edges = networks.load(name)
    directed = networks.is_directed(name)

    def call():
        result = pathround.round_weights(edges, unit=unit, directed=directed, time_limit=time_limit)
        return Program(str(result.status), result.weights, float(result.lower_bound))

    return call


def run():
    cases = [CASES[0]] if quick() else CASES
    time_limit = 3 if quick() else 120
    header = [
        "network",
        "unit",
        "method",
        "status",
        "error",
        "changed pairs",
        "bound",
        "time",
        "memory",
        "times as fast",
    ]
    table(header, (row for name, unit in cases for row in _compare(name, unit, time_limit)))
    print(f"Randomised rounding is the best of {DRAWS} draws. Both solvers have {time_limit} s, in weak mode.")


def _compare(name, unit, time_limit):
    """One row for each of the four methods."""
    edges = networks.load(name)

    def error_and_changes(weights):
        if weights is None:
            return None, None
        audit = pathround.check(edges, weights, unit=unit, directed=networks.is_directed(name))
        return audit.error, audit.changed_pairs

    def plain_row(method, figures):
        return name, unit, method, None, *figures, None, None, None, None

    def solver_row(method, taken, speedup):
        answer = taken.value
        figures = error_and_changes(answer.weights)
        costs = seconds(taken.seconds), megabytes(taken.peak)
        return name, unit, method, answer.status, *figures, answer.lower_bound, *costs, speedup

    yield plain_row("nearest", error_and_changes(nearest(edges, unit)))
    yield plain_row("randomised", min(error_and_changes(randomised(edges, unit, seed)) for seed in range(DRAWS)))
    theirs = measure(programming, name, unit, time_limit)
    ours = measure(solving, name, unit, time_limit, warm=("gabriel-30", "2", 2))
    speedup = round(theirs.seconds / ours.seconds) if ours.value.status == "optimal" else None
    yield solver_row("integer program", theirs, None)
    yield solver_row("pathround", ours, speedup)
