"""Definition 1 of the paper, distance and fare mode, and the rules by brute force, over every simple path.

It shares no code with the product.

    oracle = Oracle(edges, mode="strong", min_weight=1)    # the options of `round_weights`, but for epsilon
    oracle.judge(weights)                                  # error, valid, changed_pairs, worst_detour, ...
    oracle.least_error()                                   # a Fraction; None if nothing meets the rules
    oracle.find(epsilon)                                   # an ε-rounding, or None
    edges = random_network(seed)                           # also random_tree, random_ring, random_rules

Edges are `(u, v, weight)`, a path is a tuple of edge positions, and all lengths are in units.
"""

import math
import random
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

MODES = ("oblivious", "weak", "strong", "distance")
"""Those that bound the sum along each shortest path. The oracle also knows "fare", which does not."""
SHAPES = ("tree", "ring", "network", "directed")
HALF = Fraction(1, 2)


class Row(NamedTuple):
    """The demand low <= sum(plus) - sum(minus) <= high on the integers of those edges. None is no limit."""

    plus: tuple
    minus: tuple = ()
    low: int | None = None
    high: int | None = None

    def holds(self, weights):
        value = length(self.plus, weights) - length(self.minus, weights)
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)


@dataclass(frozen=True)
class Verdict:
    error: Fraction
    broken: frozenset
    """Among epsilon, weak, strong, relative, min_weight, max_weight, fixed, keep_total, symmetric, max_detour,
    metric, max_distance, equal, ultrametric, allowed and levels."""
    pairs: int
    changed_pairs: int
    """Pairs that lost a shortest path or, in strong mode, gained one."""
    worst_detour: Fraction
    longest_distance: int
    distance_error: Fraction

    @property
    def valid(self):
        return not self.broken


def length(path, weights):
    return sum(weights[edge] for edge in path)


def nearest(number):
    return math.floor(number + HALF)


def simple_paths(edges, directed=False, terminals=()):
    """All simple paths of at least one edge, by their ends. Undirected pairs appear in one order only."""
    order, arcs = {}, defaultdict(list)
    for edge, (tail, head, *_) in enumerate(edges):
        order.setdefault(tail, len(order))
        order.setdefault(head, len(order))
        arcs[tail].append((head, edge))
        if not directed:
            arcs[head].append((tail, edge))
    paths = defaultdict(list)
    stack = [((vertex,), ()) for vertex in order]
    while stack:
        vertices, path = stack.pop()
        if path and (directed or order[vertices[0]] < order[vertices[-1]]):
            paths[vertices[0], vertices[-1]].append(path)
        onward = [] if path and vertices[-1] in terminals else arcs[vertices[-1]]
        stack += [((*vertices, head), (*path, edge)) for head, edge in onward if head not in vertices]
    return dict(paths)


def shortest_among(paths, weights):
    lengths = [length(path, weights) for path in paths]
    least = min(lengths)
    return [path for path, value in zip(paths, lengths, strict=True) if value == least]


class Oracle:
    """A network and the rules for rounding it."""

    def __init__(
        self,
        edges,
        *,
        unit=1,
        mode="weak",
        directed=False,
        relative=None,
        min_weight=0,
        max_weight=None,
        fixed=None,
        keep_total=None,
        symmetric=False,
        max_detour=None,
        metric=False,
        max_distance=None,
        equal=None,
        ultrametric=False,
        terminals=(),
        between=None,
        allowed=None,
        levels=None,
    ):
        assert mode in (*MODES, "fare")
        self.edges, self.mode, self.directed = list(edges), str(mode), directed
        self.weights = [_exact(weight) / _exact(unit) for _, _, weight in self.edges]
        self.relative = None if relative is None else _exact(relative)
        self.nearest = [nearest(weight) for weight in self.weights]
        self.all_paths = simple_paths(self.edges, directed, terminals)
        self.paths = {pair: paths for pair, paths in self.all_paths.items() if between is None or {*pair} <= {*between}}
        """Those that count."""
        self.shortest = {pair: shortest_among(paths, self.weights) for pair, paths in self.paths.items()}
        self.lengths = {path: length(path, self.weights) for paths in self.shortest.values() for path in paths}
        """The true length of each shortest path."""

        every = range(len(self.edges))
        groups = defaultdict(list)
        for edge, name in _by_edge(keep_total).items():
            groups[name].append(edge)
        self.fare_cap = max_distance if mode == "fare" else None
        path_cap = None if mode == "fare" else max_distance
        shared = _by_edge(self.weights if equal == "weight" else equal)
        self.rules = {
            "relative": [self.length_row(path) for path in self.lengths if relative is not None],
            "min_weight": [Row((edge,), low=min_weight) for edge in every],
            "max_weight": [Row((edge,), high=max_weight) for edge in every if max_weight is not None],
            "fixed": [Row((edge,), (), value, value) for edge, value in _by_edge(fixed).items()],
            "keep_total": [
                Row(tuple(group), (), *[nearest(length(group, self.weights))] * 2) for group in groups.values()
            ],
            "symmetric": [
                Row((a,), (b,), 0, 0) for a, b in combinations(every, 2) if symmetric and self.opposite(a, b)
            ],
            "metric": [Row(way, (edge,), 0) for edge in every if metric for way in self.ways_round(edge)],
            "max_distance": [Row(path, high=path_cap) for path in self.lengths if path_cap is not None],
            "equal": [Row((a,), (b,), 0, 0) for a, b in combinations(shared, 2) if shared[a] == shared[b]],
            "ultrametric": list(self.level_rows()) if ultrametric else [],
        }
        """What each option demands beyond Definition 1."""
        self.allowed = allowed
        self.levels = levels
        """Only `judge` knows these two, as they are no rows."""
        self.keeps_routes = mode in ("weak", "strong")
        self.max_detour = None if max_detour is None else _exact(max_detour)
        self.distances = {pair: self.lengths[paths[0]] for pair, paths in self.shortest.items()}

    def ways_round(self, edge):
        """The other paths between an edge's ends. That of a self-loop has no edges."""
        u, v, _ = self.edges[edge]
        if u == v:
            return [()]
        return [way for way in self.all_paths.get((u, v)) or self.all_paths[v, u] if way != (edge,)]

    def level_rows(self):
        """Any two ways from a root to a tip are equally long. Edges lead away from the roots, or else towards them."""
        arcs = [(u, v) for u, v, _ in self.edges]
        if len({v for _, v in arcs}) < len(arcs):
            arcs = [(v, u) for u, v in arcs]
        parents, children = {u for u, _ in arcs}, {v for _, v in arcs}
        ways = [
            (u, way) for (u, v), (way,) in simple_paths(arcs, True).items() if u not in children and v not in parents
        ]
        return (Row(*_apart(one, other), 0, 0) for (u, one), (v, other) in combinations(ways, 2) if u == v)

    def opposite(self, a, b):
        """Whether two edges are opposite arcs of equal weight."""
        (u, v, _), (x, y, _) = self.edges[a], self.edges[b]
        return self.directed and u != v and (u, v) == (y, x) and self.weights[a] == self.weights[b]

    def error(self, rounded):
        if self.mode == "fare":
            return self.distance_error(rounded)
        error = max((abs(length(path, rounded) - true) for path, true in self.lengths.items()), default=Fraction(0))
        return max(error, self.distance_error(rounded)) if self.mode == "distance" else error

    def distance_error(self, rounded):
        after = {pair: min(length(path, rounded) for path in paths) for pair, paths in self.paths.items()}
        return max((abs(after[pair] - true) for pair, true in self.distances.items()), default=Fraction(0))

    def trips(self, rounded, demand=None):
        """For each ordered pair that counts and has trips: their number, the true distance and the rounded one."""
        found = []
        for (u, v), paths in self.paths.items():
            for pair in [(u, v)] if self.directed else [(u, v), (v, u)]:
                count = 1 if demand is None else _exact(demand.get(pair, 0))
                if count:
                    found.append((count, self.distances[u, v], min(length(path, rounded) for path in paths)))
        return found

    def means(self, rounded, demand=None):
        """The mean error, the bias, the median and the 95th percentile."""
        trips = self.trips(rounded, demand)
        total = sum(count for count, _, _ in trips)
        true = sum(count * before for count, before, _ in trips)
        growth = sum(count * (after - before) for count, before, after in trips)
        errors = [(abs(after - before), count) for count, before, after in trips]

        def quantile(share):
            within = (limit for limit, _ in errors if sum(n for error, n in errors if error <= limit) >= share * total)
            return min(within, default=0)

        mean = Fraction(sum(error * count for error, count in errors)) / (total or 1)
        bias = growth / true if true else None if growth else 0
        return mean, bias, quantile(HALF), quantile(Fraction(95, 100))

    def judge(self, rounded, epsilon=None):
        """The three conditions of Definition 1 as they are written, and the rules."""
        rounded = [int(value) for value in rounded]
        assert len(rounded) == len(self.edges)
        after = {pair: shortest_among(paths, rounded) for pair, paths in self.paths.items()}
        lost = {pair for pair, paths in self.shortest.items() if not set(paths) <= set(after[pair])}
        gained = {pair for pair, paths in self.shortest.items() if not set(after[pair]) <= set(paths)}
        error = self.error(rounded)
        broken = {name: not all(row.holds(rounded) for row in rows) for name, rows in self.rules.items()}
        broken["allowed"] = self.allowed is not None and not set(rounded) <= set(self.allowed)
        broken["levels"] = self.levels is not None and len(set(rounded)) > self.levels
        broken["epsilon"] = epsilon is not None and error >= _exact(epsilon)
        broken["weak"] = self.keeps_routes and bool(lost)
        broken["strong"] = self.mode == "strong" and bool(gained)
        detours = (length(path, self.weights) - self.distances[pair] for pair in after for path in after[pair])
        detour = max(detours, default=Fraction(0))
        broken["max_detour"] = self.max_detour is not None and detour > self.max_detour
        longest = max((length(paths[0], rounded) for paths in after.values()), default=0)
        broken["max_distance"] |= self.fare_cap is not None and longest > self.fare_cap
        return Verdict(
            error=error,
            broken=frozenset(name for name, fails in broken.items() if fails),
            pairs=len(self.paths),
            changed_pairs=len(lost | gained if self.mode == "strong" else lost),
            worst_detour=detour,
            distance_error=self.distance_error(rounded),
            longest_distance=longest,
        )

    def rows(self, epsilon=None):
        """Everything that an ε-rounding must meet, as linear demands. Without ε, the error is free."""
        rows = [row for rows in self.rules.values() for row in rows] + list(self.route_rows())
        if epsilon is not None:
            rows += [self.length_row(path, epsilon) for path in self.lengths if self.mode != "fare"]
            rows += self.distance_rows(epsilon)
        return rows

    def distance_rows(self, epsilon):
        for pair, paths in self.paths.items() if self.mode in ("distance", "fare") else ():
            yield from (Row(path, low=math.floor(self.distances[pair] - _exact(epsilon)) + 1) for path in paths)

    def choices(self):
        """For each path that is too long a detour, rows of which one must hold: some path within the limit beats it."""
        for pair, paths in self.paths.items() if self.max_detour is not None else ():
            fine = [path for path in paths if length(path, self.weights) <= self.distances[pair] + self.max_detour]
            for path in sorted(set(paths) - set(fine)):
                yield [Row(*_apart(path, other), low=1) for other in fine]

    def fare_choices(self, epsilon):
        """For each pair, rows of which one must hold: some path is short enough."""
        for pair, paths in self.paths.items() if self.mode == "fare" else ():
            tops = [] if self.fare_cap is None else [self.fare_cap]
            if epsilon is not None:
                tops.append(math.ceil(self.distances[pair] + _exact(epsilon)) - 1)
            if tops:
                yield [Row(path, high=min(tops)) for path in paths]

    def find(self, epsilon=None):
        """A rounding that meets the rules with an error strictly below ε, or None if there is none."""

        def meet(rows):
            return solve(rows, len(self.edges)) if epsilon is None else next(self._search(rows), None)

        choices = [*self.choices(), *self.fare_choices(epsilon)]
        forced = [choice[0] for choice in self.fare_choices(epsilon) if len(choice) == 1]
        rounded = with_choices(meet, self.rows(epsilon) + forced, choices)
        assert rounded is None or self.judge(rounded, epsilon).valid
        return rounded

    def roundings(self, epsilon):
        """All ε-roundings. An edge that may grow without end takes only one value, which is large enough."""
        return list(self._search(self.rows(epsilon)))

    def best(self):
        """A rounding of least error, or None if no rounding meets the rules at any error."""
        best = self.find(1) or self.find(2) or self.find()
        if best is None:
            return None
        reach = 2
        while reach < self.error(best):
            reach *= 2
            best = self.find(min(reach, self.error(best))) or best
        while self.error(best) and (better := self.find(self.error(best))):
            best = better
        return best

    def least_error(self):
        best = self.best()
        return None if best is None else self.error(best)

    def _search(self, rows):
        if self.mode == "fare":
            # An edge above every number that a row names does no more than one that equals the greatest of them.
            # Level tips are no exception, as each edge of a tree has a row that limits it.
            top = max([0] + [max(row.low or 0, row.high or 0) for row in rows])
            return backtrack(rows, [0] * len(self.edges), [top] * len(self.edges))
        # An edge on a shortest path is one itself, so ε limits it, and a total limits its members. Any other edge lies
        # only on paths that must not get too short: it loses nothing by being longer than all limited edges together.
        limits = [(row.plus, row.high) for row in rows if not row.minus and row.high is not None]
        high = [min((top for plus, top in limits if edge in plus), default=None) for edge in range(len(self.edges))]
        enough = 1 + sum(max(top, 0) for top in high if top is not None) + max([0] + [row.low or 0 for row in rows])
        # That is not so for an edge that must equal another, or that lies on the path which is to beat a detour.
        needed = {edge for row in rows for edge in row.minus + row.plus * (row.high == 0)}
        low = [enough if top is None and edge not in needed else 0 for edge, top in enumerate(high)]
        return backtrack(rows, low, [enough if top is None else top for top in high])

    def length_row(self, path, epsilon=None):
        """Condition 1 for a shortest path, and the relative bound."""
        true, ranges = self.lengths[path], []
        if epsilon is not None:
            ranges.append((true - _exact(epsilon), true + _exact(epsilon)))
        if self.relative is not None:
            ranges.append((min(true / (1 + self.relative), true - 1), max(true * (1 + self.relative), true + 1)))
        low = max((math.floor(below) + 1 for below, _ in ranges), default=None)
        return Row(path, (), low, min((math.ceil(above) - 1 for _, above in ranges), default=None))

    def route_rows(self):
        """Conditions 2 and 3: each shortest path against each other path between its ends."""
        for pair, shortest in self.shortest.items() if self.keeps_routes else ():
            for path, rival in product(shortest, self.paths[pair]):
                plus, minus = _apart(rival, path)
                if rival not in shortest:
                    yield Row(plus, minus, low=int(self.mode == "strong"))
                elif rival != path:
                    yield Row(plus, minus, 0, 0)


def _apart(first, second):
    return tuple(sorted(set(first) - set(second))), tuple(sorted(set(second) - set(first)))


def with_choices(meet, rows, choices):
    """Integers that meet the rows and one row of each choice, or None. `meet` finds some for rows alone."""
    if (values := meet(rows)) is None:
        return None
    unmet = [choice for choice in choices if not any(row.holds(values) for row in choice)]
    if not unmet:
        return values
    forced = [choice[0] for choice in unmet if len(choice) == 1]
    branches = [forced] if forced else [[row] for row in min(unmet, key=len)]
    return next(filter(None, (with_choices(meet, rows + more, choices) for more in branches)), None)


def backtrack(rows, low, high):
    """Yield every list of integers between `low` and `high` that meets the rows."""
    rows = list(dict.fromkeys(rows))
    stack = [(list(low), list(high))]
    while stack:
        low, high = stack.pop()
        if not _narrow(rows, low, high):
            continue
        undecided = [edge for edge in range(len(low)) if low[edge] < high[edge]]
        if not undecided:
            yield low
            continue
        edge = min(undecided, key=lambda edge: high[edge] - low[edge])
        middle = (low[edge] + high[edge]) // 2
        stack.append(([*low[:edge], middle + 1, *low[edge + 1 :]], list(high)))
        stack.append((low, [*high[:edge], middle, *high[edge + 1 :]]))


def _narrow(rows, low, high):
    """Drop the values that a single row rules out; False if some edge is left with none."""
    before = None
    while before != (low, high):
        before = (list(low), list(high))
        for row in rows:
            for plus, minus, least in ((row.plus, row.minus, row.low), (row.minus, row.plus, _negated(row.high))):
                if least is None:
                    continue
                slack = length(plus, high) - length(minus, low) - least
                if slack < 0:
                    return False
                for edge in plus:
                    low[edge] = max(low[edge], high[edge] - slack)
                for edge in minus:
                    high[edge] = min(high[edge], low[edge] + slack)
        if any(bottom > top for bottom, top in zip(low, high, strict=True)):
            return False
    return True


def solve(rows, count):
    """Non-negative integers of any size that meet the rows, or None.

    No enumeration can show that there are none, so this one question goes to an integer program.
    """
    from scipy.optimize import LinearConstraint, milp

    if not rows:
        return [0] * count
    matrix = [[row.plus.count(edge) - row.minus.count(edge) for edge in range(count)] for row in rows]
    low = [-math.inf if row.low is None else row.low for row in rows]
    high = [math.inf if row.high is None else row.high for row in rows]
    answer = milp([1] * count, integrality=[1] * count, constraints=LinearConstraint(matrix, low, high))
    assert answer.status in (0, 2), answer.message
    if answer.status == 2:
        return None
    values = [round(value) for value in answer.x]
    assert all(row.holds(values) for row in rows)
    return values


def _negated(number):
    return None if number is None else -number


def _exact(number):
    return Fraction(str(number))


def _by_edge(cells):
    pairs = cells.items() if isinstance(cells, Mapping) else enumerate(cells or ())
    return {edge: cell for edge, cell in pairs if cell is not None}


def random_weights(rng, count):
    """Weights on one grid. Coarse grids and narrow ranges make ties, and some networks get many zeros."""
    grid = rng.choice((2, 2, 3, 4, 4, 5, 10, 100))
    top = rng.choice((1, 2, 2, 4))
    zeros = rng.choice((0, 0, 0, 0.2, 0.5))
    return [Fraction(0 if rng.random() < zeros else rng.randint(1, top * grid), grid) for _ in range(count)]


def random_network(seed, *, vertices=6, edges=8, directed=False):
    """At most this many vertices and edges, with ties, zero cycles, parallel edges, self-loops and components."""
    rng = random.Random(f"network {seed}")
    names = range(rng.randint(min(3, vertices), vertices))
    plain = rng.random() < 0.5
    ends, network = set(), []
    for weight in random_weights(rng, rng.randint((edges + 1) // 2, edges)):
        u, v = rng.sample(names, 2)
        for _ in range(5 * plain):
            if frozenset((u, v)) in ends:
                u, v = rng.sample(names, 2)
        if not plain and rng.random() < 0.1:
            v = u
        if directed and network and rng.random() < 0.3:
            v, u, back = rng.choice(network)
            weight = back if rng.random() < 0.7 else weight
        ends.add(frozenset((u, v)))
        network.append((u, v, weight))
    return network


def random_tree(seed, *, edges=8):
    """A tree of at most this many edges, from star-like to path-like, with its edges shuffled and turned at random."""
    rng = random.Random(f"tree {seed}")
    count, reach = rng.randint((edges + 1) // 2, edges), rng.choice((1, 2, 3, edges, edges))
    return _shuffled(rng, [(rng.randint(max(0, v - reach), v - 1), v) for v in range(1, count + 1)])


def dated_tree(seed, *, edges=8):
    """An ultrametric tree, or now and then two, with polytomies, chains and zeros; listed either way round."""
    rng = random.Random(f"dated {seed}")
    count, reach = rng.randint((edges + 1) // 2, edges), rng.choice((2, 3, edges))
    parents = {v: rng.randint(max(0, v - reach), v - 1) for v in range(1, count + 1)}
    if rng.random() < 0.1:
        del parents[rng.choice(list(parents))]
    ages = defaultdict(Fraction)
    for v, gap in zip(reversed(parents), random_weights(rng, len(parents)), strict=True):
        ages[parents[v]] = max(ages[parents[v]], ages[v] + gap)
    rises = rng.random() < 0.3 and len(set(parents.values())) < len(parents)
    network = [(*(u, v)[:: -1 if rises else 1], ages[u] - ages[v]) for v, u in parents.items()]
    rng.shuffle(network)
    return network


def random_ring(seed, *, edges=8):
    """One cycle, in half of the cases with trees attached."""
    rng = random.Random(f"ring {seed}")
    count = rng.randint(max(3, (edges + 1) // 2), edges)
    size = rng.choice((count, rng.randint(3, count)))
    cycle = [(v, (v + 1) % size) for v in range(size)]
    return _shuffled(rng, cycle + [(rng.randrange(v), v) for v in range(size, count)])


def _shuffled(rng, ends):
    rng.shuffle(ends)
    return [(*rng.sample(pair, 2), weight) for pair, weight in zip(ends, random_weights(rng, len(ends)), strict=True)]


RULES = ("relative", "min_weight", "max_weight", "fixed", "keep_total", "symmetric", "max_detour", "metric")
RULES += ("max_distance", "equal")
"""Those that suit any network. The shape "dated" brings `ultrametric` with it."""
FARE_RULES = tuple(rule for rule in RULES if rule not in ("relative", "max_detour"))
"""Those that have a meaning in fare mode."""


def random_rules(seed, edges, names=RULES, directed=False):
    """Options for the named rules, at unit 1. They often bite and may be infeasible, but are never bad input."""
    rng = random.Random(f"rules {seed}")
    near = [nearest(weight) for _, _, weight in edges]
    low = rng.choice((1, 1, 2)) if "min_weight" in names else 0
    high = max(low, 1, max(near) + rng.randint(-2, 1)) if "max_weight" in names else math.inf
    pinned = rng.sample(range(len(edges)), min(len(edges), rng.randint(1, 3)))
    options = {
        "relative": rng.choice((Fraction(1, 20), Fraction(1, 4), Fraction(1, 3), HALF, Fraction(1))),
        "min_weight": low,
        "max_weight": high,
        "fixed": {edge: min(high, max(low, near[edge] + rng.choice((-1, 0, 0, 1)))) for edge in pinned},
        "keep_total": [rng.choice(("a", "a", "b", None, None)) for _ in edges],
        "symmetric": True,
        "metric": True,
        "max_detour": rng.choice((0, 0, Fraction(1, 4), HALF, Fraction(1))),
        "equal": rng.choice(("weight", *[[rng.choice(("a", "a", "b", None, None)) for _ in edges]] * 2)),
    }
    if "max_distance" in names:
        longest = max(Oracle(edges, directed=directed).distances.values(), default=0)
        options["max_distance"] = max(0, nearest(longest) + rng.choice((-3, -1, -1, -1, 0, 0)))
    return {name: options[name] for name in names}


def random_case(seed, shape, mode, rules=(), *, edges=8):
    """One of `SHAPES` or a "dated" tree, and options for `Oracle`, `check` and `round_weights`."""
    if sparse := {"tree": random_tree, "ring": random_ring, "dated": dated_tree}.get(shape):
        network = sparse(seed, edges=edges)
    else:
        network = random_network(seed, vertices=edges * 3 // 4, edges=edges, directed=shape == "directed")
    directed = shape == "directed" or (shape != "network" and seed % 5 == 4)
    names = [name for name in rules if directed or name != "symmetric"]
    own = {"ultrametric": True} if shape == "dated" else {}
    return network, {"mode": mode, "directed": directed, **own, **random_rules(seed, network, names, directed)}


def pinned_mesh(seed, *, directed=False):
    """A small network of many cycles, with pinned edges. Unlike most tiny ones, these often tell the modes apart."""
    rng = random.Random(f"mesh {seed}")
    size = rng.randint(4, 5)
    ends = [(v, (v + 1) % size) for v in range(size)] + [tuple(rng.sample(range(size), 2)) for _ in range(3)]
    edges = _shuffled(rng, ends)
    pins = {
        edge: max(0, nearest(edges[edge][2]) + rng.choice((-1, -1, 1))) for edge in rng.sample(range(len(edges)), 2)
    }
    return edges, {"fixed": pins, "directed": directed}
