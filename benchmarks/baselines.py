"""What people do without pathround: round each edge by itself, or hand the whole problem to an integer program."""

import math
import random
import time
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import pathround
from benchmarks import networks
from benchmarks.harness import measure, megabytes, quick, seconds, table

CASES = [("boston", "0.5"), ("london", "1"), ("piedmont", "25")]


def nearest(edges, unit):
    return [math.floor(weight + Fraction(1, 2)) for weight in _in_units(edges, unit)]


def randomised(edges, unit, seed=0):
    """Each weight goes up with the probability of its fractional part, so that every path is right on average."""
    rng = random.Random(seed)
    return [math.floor(weight + Fraction(rng.random())) for weight in _in_units(edges, unit)]


def adjacency(edges, weights, directed):
    """The matrix that SciPy's graph routines take, with the lightest of parallel edges, and each edge's ends in it."""
    index, lightest = {}, {}
    ends = [(index.setdefault(u, len(index)), index.setdefault(v, len(index))) for u, v, _ in edges]
    for (u, v), weight in zip(ends, weights, strict=True):
        for arc in [(u, v)] if directed else [(u, v), (v, u)]:
            lightest[arc] = min(float(weight), lightest.get(arc, math.inf))
    rows, columns = np.array(list(lightest), np.int32).T
    return csr_array((list(lightest.values()), (rows, columns)), shape=(len(index),) * 2), ends


def all_distances(matrix, sources=None):
    """SciPy's Dijkstra from all sources, or the given ones, in batches that bound its memory; the largest distance."""
    sources = np.arange(matrix.shape[0]) if sources is None else np.asarray(sources)
    batch = max(1, 2**24 // matrix.shape[0])
    blocks = (dijkstra(matrix, indices=sources[start : start + batch]) for start in range(0, len(sources), batch))
    return max(block.max(initial=0, where=block < np.inf) for block in blocks)


@dataclass(frozen=True)
class Program:
    """What a solver came to. The integer program's bound is a float, and its weights are not verified."""

    status: str
    weights: list[int] | None
    lower_bound: float | None


def integer_program(edges, unit, *, mode="weak", directed=False, time_limit=60):
    """Minimise the error with a row for each shortest path and each route comparison, on HiGHS.

    From each source, one tree of shortest paths is compared with every arc outside it, which covers all other routes.
    Ties are then held equal, so oblivious mode is not offered. Weights must be positive.
    """
    start = time.monotonic()
    weights = _in_units(edges, unit)
    if mode not in ("weak", "strong") or min(weights) <= 0:
        raise ValueError("the integer program takes weak or strong mode, and positive weights")
    rows = _rows(edges, weights, mode == "strong", directed)
    count = len(edges)
    columns = [edge for plus, minus, _, _, _ in rows for edge in (*plus, *minus, count)]
    values = [value for plus, minus, sign, _, _ in rows for value in (*[1] * len(plus), *[-1] * len(minus), sign)]
    offsets = np.cumsum([0] + [len(plus) + len(minus) + 1 for plus, minus, _, _, _ in rows])
    matrix = csr_array((values, np.array(columns, np.int32), offsets.astype(np.int32)), shape=(len(rows), count + 1))
    answer = milp(
        [0] * count + [1],
        integrality=[1] * count + [0],
        bounds=Bounds(0, np.inf),
        constraints=LinearConstraint(matrix, [row[3] for row in rows], [row[4] for row in rows]),
        options={"time_limit": max(0.0, time_limit - (time.monotonic() - start))},
    )
    found = None if answer.x is None else [round(value) for value in answer.x[:count]]
    status = {0: "optimal", 2: "infeasible"}.get(answer.status, "unknown" if found is None else "feasible")
    return Program(status, found, answer.get("mip_dual_bound"))


def _rows(edges, weights, strong, directed):
    """Distinct rows (plus, minus, sign, low, high) for low <= sum(plus) - sum(minus) + sign * error <= high."""
    scale = math.lcm(*(weight.denominator for weight in weights))
    ticks = [int(weight * scale) for weight in weights]
    if sum(ticks) >= 2**53:
        raise ValueError("the weights have too many digits for SciPy's distances to be exact")
    matrix, ends = adjacency(edges, ticks, directed)
    arcs = [(u, v, edge) for edge, (u, v) in enumerate(ends) if u != v]
    arcs += [] if directed else [(v, u, edge) for u, v, edge in arcs]
    rows = {}
    for source, distance in enumerate(dijkstra(matrix).tolist()):
        paths = {source: frozenset()}
        for u, v, edge in sorted(
            (arc for arc in arcs if distance[arc[0]] < math.inf), key=lambda arc: distance[arc[0]]
        ):
            tight = distance[u] + ticks[edge] == distance[v]
            if tight and v not in paths:
                paths[v] = paths[u] | {edge}
                path, length = tuple(sorted(paths[v])), distance[v] / scale
                rows[path, (), 1, length, math.inf] = rows[path, (), -1, -math.inf, length] = None
        for u, v, edge in arcs:
            if u in paths and edge not in paths[u] and edge not in paths[v]:
                plus, minus = tuple(sorted((paths[u] | {edge}) - paths[v])), tuple(sorted(paths[v] - paths[u]))
                tight = distance[u] + ticks[edge] == distance[v]
                if minus:
                    rows[plus, minus, 0, int(strong and not tight), 0 if tight else math.inf] = None
    return list(rows)


def _in_units(edges, unit):
    return [Fraction(weight) / Fraction(unit) for _, _, weight in edges]


def programming(name, unit, time_limit):
    """A case for `measure`."""
    edges = networks.load(name)
    return lambda: integer_program(edges, unit, directed=networks.is_directed(name), time_limit=time_limit)


def solving(name, unit, time_limit):
    """A case for `measure`."""
    edges, directed = networks.load(name), networks.is_directed(name)

    def call():
        result = pathround.round_weights(edges, unit=unit, directed=directed, time_limit=time_limit)
        return Program(str(result.status), result.weights, float(result.lower_bound))

    return call


def run():
    cases, time_limit = (CASES[:1], 3) if quick() else (CASES, 120)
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
    print(f"Randomised rounding is the best of 20 draws. Both solvers have {time_limit} s, in weak mode.")


def _compare(name, unit, time_limit):
    edges = networks.load(name)

    def figures(weights):
        if weights is None:
            return None, None
        audit = pathround.check(edges, weights, unit=unit, directed=networks.is_directed(name))
        return audit.error, audit.changed_pairs

    yield name, unit, "nearest", None, *figures(nearest(edges, unit)), None, None, None, None
    best = min(figures(randomised(edges, unit, seed)) for seed in range(20))
    yield name, unit, "randomised", None, *best, None, None, None, None
    theirs = measure(programming, name, unit, time_limit)
    ours = measure(solving, name, unit, time_limit, warm=("gabriel-30", "2", 2))
    for method, taken in (("integer program", theirs), ("pathround", ours)):
        answer, costs = taken.value, (seconds(taken.seconds), megabytes(taken.peak))
        speed = round(theirs.seconds / taken.seconds) if taken is ours and answer.status == "optimal" else None
        yield name, unit, method, answer.status, *figures(answer.weights), answer.lower_bound, *costs, speed
