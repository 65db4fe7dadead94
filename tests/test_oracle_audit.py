"""`check` against the oracle on small networks, and against a slow search from each vertex on larger ones."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import pytest

from pathround import check
from tests.oracle import MODES, RULES, SHAPES, Oracle, Verdict, length, nearest, random_case, random_network

pytestmark = pytest.mark.usefixtures("as_if_large")

TINY = Fraction(1, 10**9)


def some_rounding(rng, weights):
    """Integers near the weights or not, among them many zeros, and multiples that keep nearly all routes."""
    scale = math.lcm(*(weight.denominator for weight in weights))
    way = rng.choice(
        [
            nearest,
            math.floor,
            math.ceil,
            lambda weight: int(weight * scale),
            lambda weight: nearest(weight * 3),
            lambda weight: math.floor(weight + Fraction(rng.random())),
            lambda _: rng.choice((0, 0, 1, 2)),
        ]
    )
    rounded = [way(weight) for weight in weights]
    for edge in rng.choices(range(len(rounded)), k=rng.choice((0, 0, 1, 2))):
        rounded[edge] = max(0, rounded[edge] + rng.choice((-1, 1)))
    return rounded


def assert_real(route, edges, weights, rounded, directed):
    """A witness is a simple path of the network, with the lengths that it states."""
    assert len(set(route.vertices)) == len(route.vertices) == len(route.edges) + 1
    for step, edge in zip(pairwise(route.vertices), route.edges, strict=True):
        assert edges[edge][:2] == step or (not directed and edges[edge][:2] == step[::-1])
    assert (route.length, route.rounded) == (length(route.edges, weights), length(route.edges, rounded))


def assert_agrees(audit, verdict, edges, weights, rounded):
    figures = "valid", "error", "pairs", "changed_pairs", "worst_detour", "longest_distance", "distance_error"
    assert {name: getattr(audit, name) for name in figures} == {name: getattr(verdict, name) for name in figures}
    assert audit.detour_is_exact
    assert bool(audit.failures) != audit.valid
    differences = [abs(value - nearest(weight)) for value, weight in zip(rounded, weights, strict=True)]
    assert (audit.differs_from_nearest, audit.largest_difference) == (sum(map(bool, differences)), max(differences))
    assert audit.largest_weight == max(rounded)

    def distance(route, lengths):
        assert_real(route, edges, weights, rounded, audit.directed)
        network = nx.MultiDiGraph() if audit.directed else nx.MultiGraph()
        network.add_weighted_edges_from((u, v, value) for (u, v, _), value in zip(edges, lengths, strict=True))
        return nx.dijkstra_path_length(network, route.vertices[0], route.vertices[-1])

    path_error = abs(audit.worst_path.error) if audit.worst_path else 0
    assert audit.error == (max(path_error, audit.distance_error) if audit.mode in ("distance", "fare") else path_error)
    assert audit.worst_path is None or audit.mode != "fare"
    assert (audit.distance_route is not None) == bool(audit.distance_error)
    if change := audit.distance_route:
        assert abs(change.new.rounded - change.old.length) == audit.distance_error
    if path_error:
        assert audit.worst_path.length == distance(audit.worst_path, weights)
    assert (audit.changed_route is not None) == bool(audit.changed_pairs)
    assert (audit.detour_route is not None) == bool(audit.worst_detour)
    for change in filter(None, (audit.changed_route, audit.detour_route, audit.distance_route)):
        old = change.old
        new = change.new
        assert (old.vertices[0], old.vertices[-1]) == (new.vertices[0], new.vertices[-1])
        assert (old.length, new.rounded) == (distance(old, weights), distance(new, rounded))
    if change := audit.changed_route:
        assert change.new.rounded < change.old.rounded or (
            audit.mode == "strong" and change.new.length > change.old.length
        )
    if change := audit.detour_route:
        assert change.new.length - change.old.length == audit.worst_detour


def hold_to_oracle(seed, edges, options):
    """Judge several roundings both ways, and return the oracle's verdicts."""
    rng = random.Random(seed)
    oracle = Oracle(edges, **options)
    roundings = [some_rounding(rng, oracle.weights) for _ in range(2)]
    if valid := oracle.find(rng.choice((1, 2, 3))):
        edge = rng.randrange(len(edges))
        roundings += [valid, [*valid[:edge], abs(valid[edge] + rng.choice((-1, 1))), *valid[edge + 1 :]]]
    verdicts = []
    for rounded in roundings:
        error = oracle.error(rounded)
        epsilon = rng.choice((None, None, error or None, error + TINY))
        verdicts.append(oracle.judge(rounded, epsilon))
        audit = check(edges, rounded, epsilon=epsilon, workers=1, **options)
        assert_agrees(audit, verdicts[-1], edges, oracle.weights, rounded)
    return verdicts


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_small_networks(shape, mode):
    seeds = range(20 if shape in ("network", "directed") and mode != "oblivious" else 5)
    verdicts = [each for seed in seeds for each in hold_to_oracle(seed, *random_case(seed, shape, mode))]
    assert {verdict.valid for verdict in verdicts} == {True, False}


@pytest.mark.parametrize("rules", [*[(rule,) for rule in RULES], RULES], ids="+".join)
def test_rules(rules):
    broken = Counter()
    for seed in range(18):
        shape = "directed" if rules == ("symmetric",) else SHAPES[seed % 4]
        broken.update(
            each.broken for each in hold_to_oracle(seed, *random_case(seed, shape, MODES[seed // 4 % 4], rules))
        )
    # Each rule must have decided a verdict, alone where it is tested alone.
    assert frozenset(rules) in broken if len(rules) == 1 else set(rules) <= set().union(*broken)


@pytest.mark.parametrize("unit", ["0.3", "1/7", 2.5])
@pytest.mark.parametrize(("baseline", "way"), [("nearest", nearest), ("floor", math.floor), ("ceil", math.ceil)])
def test_baselines_at_other_units(baseline, way, unit):
    for seed in range(4):
        edges = random_network(seed)
        oracle = Oracle(edges, unit=unit)
        rounded = [way(weight) for weight in oracle.weights]
        audit = check(edges, baseline=baseline, unit=unit, workers=1)
        assert_agrees(audit, oracle.judge(rounded), edges, oracle.weights, rounded)


def extremes(arcs, source, lengths, values):
    """For each vertex: its distance, and the least and greatest sum of `values` over its shortest simple paths.

    A path can only return to a vertex at the same distance, so a state remembers just those. Without edges of length
    zero, this takes polynomial time.
    """
    found = {}
    levels = {0: {(source, frozenset([source])): (0, 0)}}
    while levels:
        distance = min(levels)
        states = levels.pop(distance)
        while states:
            following = {}
            for (vertex, visited), (low, high) in states.items():
                known, least, greatest = found.setdefault(vertex, (distance, low, high))
                if known < distance:
                    continue
                found[vertex] = distance, min(least, low), max(greatest, high)
                for head, edge in arcs[vertex]:
                    if head in visited or (lengths[edge] and head in found):
                        continue
                    level = levels.setdefault(distance + lengths[edge], {}) if lengths[edge] else following
                    state = head, frozenset([head]) if lengths[edge] else visited | {head}
                    sums = low + values[edge], high + values[edge], *level.get(state, ())
                    level[state] = min(sums), max(sums)
            states = following
    del found[source]
    return found


def slow_verdict(edges, rounded, mode, directed):
    scale = math.lcm(*(weight.denominator for _, _, weight in edges))
    true = [int(weight * scale) for _, _, weight in edges]
    arcs = defaultdict(list)
    for edge, (u, v, _) in enumerate(edges):
        arcs[u].append((v, edge))
        if not directed:
            arcs[v].append((u, edge))
    error = 0
    pairs = 0
    changed = 0
    detour = 0
    longest = 0
    moved = 0
    for source in list(arcs):
        after = extremes(arcs, source, rounded, true)
        for target, (distance, low, high) in extremes(arcs, source, true, rounded).items():
            new_distance, _, new_longest = after[target]
            error = max(error, high * scale - distance, distance - low * scale)
            pairs = pairs + 1
            moved = max(moved, abs(new_distance * scale - distance))
            changed += high > new_distance or (mode == "strong" and new_longest > distance)
            detour = max(detour, new_longest - distance)
            longest = max(longest, new_distance)
    twice = 1 if directed else 2
    broken = frozenset([mode] if changed and mode in ("weak", "strong") else [])
    error = max(error, moved) if mode == "distance" else error
    return Verdict(
        Fraction(error, scale),
        broken,
        pairs // twice,
        changed // twice,
        Fraction(detour, scale),
        longest,
        Fraction(moved, scale),
    )


def test_the_slow_search_agrees_with_the_oracle():
    for seed in range(150):
        mode = MODES[seed // 2 % 4]
        directed = seed % 2 == 1
        edges = random_network(seed, directed=directed)
        rounded = some_rounding(random.Random(seed), [weight for _, _, weight in edges])
        slow = slow_verdict(edges, rounded, mode, directed)
        verdict = Oracle(edges, mode=mode, directed=directed).judge(rounded)
        assert (slow.valid, replace(slow, broken=verdict.broken)) == (verdict.valid, verdict)


def larger_network(rng, shape, directed):
    """Shapes that are eliminated wholly, in part and not at all. Zeros are few, so that their clusters stay small."""
    if shape == "grid":
        side = rng.randint(6, 11)
        ends = [pair for pair in nx.grid_2d_graph(side, side).edges if rng.random() < 0.9]
    elif shape == "sparse":
        size = rng.randint(30, 200)
        ends = [(rng.randrange(size), rng.randrange(size)) for _ in range(int(size * rng.uniform(1, 2.2)))]
    else:
        core = rng.randint(68, 74)
        size = rng.choice((0, 110))
        ends = [pair for pair in combinations(range(core), 2) if rng.random() < 0.99]
        ends += [(rng.randrange(v), v) for v in range(core, size) for _ in range(rng.randint(1, 3))]
    if directed:
        ends = [rng.choice((pair, pair[::-1])) for pair in ends] + [pair[::-1] for pair in ends if rng.random() < 0.4]
    grid = rng.choice((2, 4, 10, 1000))
    top = rng.choice((2, 4, 30))
    zeros = rng.choice((0, 0, 10))
    weights = [Fraction(rng.randint(grid, top * grid), grid) for _ in ends]
    for edge in rng.sample(range(len(ends)), zeros):
        weights[edge] = Fraction(rng.choice((0, 0, 1)), grid)
    return [(*pair, weight) for pair, weight in zip(ends, weights, strict=True)]


def hold_to_slow_search(seed, shape, mode, directed, workers=1):
    rng = random.Random(f"{seed} {shape} {mode} {directed}")
    edges = larger_network(rng, shape, directed)
    weights = [weight for _, _, weight in edges]
    rounded = some_rounding(rng, weights)
    while rounded.count(0) > 15:
        rounded = some_rounding(rng, weights)
    audit = check(edges, rounded, mode=mode, directed=directed, workers=workers)
    assert_agrees(audit, slow_verdict(edges, rounded, mode, directed), edges, weights, rounded)


@pytest.mark.parametrize(
    ("shape", "mode", "directed"),
    [("grid", "weak", False), ("sparse", "strong", False), ("dense", "strong", True), ("grid", "distance", True)],
)
def test_larger_networks(shape, mode, directed):
    hold_to_slow_search(0, shape, mode, directed)
