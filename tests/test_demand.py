"""The mean error and the bias against the oracle: in audits, with a demand, and in the last pass of any run."""

import random
from fractions import Fraction

import numpy as np
import pytest

from pathround import InputError, OptionError, check, round_weights, scan
from pathround.audit import means
from pathround.runtime.budget import Budget
from pathround.solve.slack.reduction import short_moves
from pathround.solve.strategy import last_pass
from tests.oracle import MODES, SHAPES, Oracle, backtrack, random_case

ALL_MODES = (*MODES, "fare")
TINY = Fraction(1, 10**9)
BIAS_WORTH = Fraction(103, 100)
"""A rounding without bias may have so many times the least mean error."""


def random_demand(seed, edges):
    rng = random.Random(f"demand {seed}")
    vertices = sorted({vertex for edge in edges for vertex in edge[:2]})
    pairs = [(u, v) for u in vertices for v in vertices]
    return {pair: rng.choice((0, 1, 2, 7, 0.25, 100)) for pair in pairs} | {tuple(vertices[:2]): 3}


def figures(audit):
    return audit.mean_error, audit.bias, audit.median_error, audit.p95_error


def mesh(side, seed=0, low=60, high=340):
    rng = random.Random(seed)
    ends = [((x, y), (x + dx, y + 1 - dx)) for x in range(side) for y in range(side) for dx in (0, 1)]
    return [(tail, head, Fraction(rng.randint(low, high), 100)) for tail, head in ends if rng.random() < 0.8]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_typical_trip_of_an_audit(shape):
    for seed in range(12):
        edges, options = random_case(seed, shape, ALL_MODES[seed % 5])
        oracle = Oracle(edges, **options)
        weights = [
            max(value + random.Random(edge + seed).randint(-1, 1), 0) for edge, value in enumerate(oracle.nearest)
        ]
        for demand in (None, random_demand(seed, edges)):
            audit = check(edges, weights, demand=demand, **options)
            assert figures(audit) == oracle.means(weights, demand)
            assert (audit.estimated, audit.quantiles_are_exact) == ((), True)


def test_a_directed_forest_counts_only_the_pairs_that_a_path_joins():
    for seed in range(10):
        edges, _ = random_case(seed, "tree", "weak")
        oracle = Oracle(edges, directed=True)
        assert figures(check(edges, baseline="nearest", directed=True)) == oracle.means(oracle.nearest)


def test_sums_past_64_bits_are_exact():
    ring = [(vertex, (vertex + 1) % 9, 10**17 + Fraction(vertex % 2)) for vertex in range(9)]
    weights = [0] * 9
    assert figures(check(ring, weights)) == Oracle(ring).means(weights)


def test_beyond_so_many_pairs_the_mean_stays_exact_and_the_quantiles_say_that_they_are_not(monkeypatch):
    edges = mesh(12)
    whole = check(edges, baseline="nearest")
    monkeypatch.setattr(means, "MOST_PAIRS", 3000)
    audit = check(edges, baseline="nearest")
    assert (audit.mean_error, audit.bias, audit.estimated) == (whole.mean_error, whole.bias, ())
    assert not audit.quantiles_are_exact
    assert audit.median_error == pytest.approx(whole.median_error, rel=0.25)
    assert "The median is about" in str(audit)


def test_a_sample_of_sources_says_that_its_mean_is_estimated(monkeypatch):
    monkeypatch.setattr(means, "MOST_PAIRS", 3000)
    audit = check(mesh(12), baseline="nearest", sample=40)
    assert {"mean_error", "bias"} <= set(audit.estimated)
    assert "off by about" in str(audit)


def least_mean(oracle, epsilon, demand):
    top = int(max(oracle.weights) + epsilon) + 1
    count = len(oracle.edges)
    candidates = backtrack(oracle.rows(epsilon), [0] * count, [top] * count)
    return min(oracle.means(weights, demand)[0] for weights in candidates if oracle.judge(weights, epsilon).valid)


def hold_demand(seed, shape, mode):
    edges, options = random_case(seed, shape, mode, edges=5)
    demand = random_demand(seed, edges)
    oracle = Oracle(edges, **options)
    slack = (None, 0, 1)[seed % 3]
    cap = oracle.least_error() + (Fraction(1, 2) if slack is None else slack) + TINY
    result = round_weights(edges, demand=demand, slack=slack, workers=1, **options)
    verdict = oracle.judge(result.weights, cap)
    assert (verdict.broken, result.error, result.lower_bound) == (frozenset(), verdict.error, oracle.least_error())
    assert (result.status == "optimal") == (result.error == result.lower_bound)
    assert figures(result.audit) == oracle.means(result.weights, demand)
    assert figures(result.nearest) == oracle.means(oracle.nearest, demand)
    allowance = BIAS_WORTH if abs(result.audit.bias or 0) < Fraction(2, 1000) else 1
    assert result.audit.mean_error <= allowance * least_mean(oracle, cap, demand)


@pytest.mark.parametrize("mode", ALL_MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_slack_buys_the_least_mean_error(shape, mode):
    for seed in range(3):
        hold_demand(seed, shape, mode)


def test_epsilon_is_the_cap_in_place_of_the_slack():
    line = [("a", "b", 0.4), ("b", "c", 0.4), ("c", "d", 0.4), ("d", "e", 0.4)]
    demand = dict.fromkeys(zip("abcd", "bcde", strict=True), 1)
    assert round_weights([*line, ("e", "f", 1)], demand=demand, epsilon=2).weights == [0, 0, 0, 0, 1]
    assert sum(round_weights(line, demand=demand, epsilon=1).weights) == 1


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("mode", ["weak", "distance", "fare"])
def test_on_a_mesh_the_demand_lowers_the_mean_and_the_bias(mode):
    edges = mesh(8)
    rng = random.Random(1)
    vertices = sorted({vertex for edge in edges for vertex in edge[:2]})
    demand = {tuple(rng.sample(vertices, 2)): rng.paretovariate(1) for _ in range(400)}
    options = {"mode": mode, "time_limit": 1, "workers": 1}
    plain = check(edges, round_weights(edges, **options).weights, demand=demand, mode=mode)
    result = round_weights(edges, demand=demand, **options)
    assert result.audit.mean_error < 0.92 * plain.mean_error
    assert abs(result.audit.bias) < 0.002


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("mode", ["weak", "distance"])
def test_the_last_pass_lowers_the_mean_and_keeps_the_largest(monkeypatch, mode):
    edges = mesh(9, seed=3)
    options = {"mode": mode, "epsilon": 2.5, "workers": 1}
    after = round_weights(edges, **options)
    monkeypatch.setattr(last_pass, "take_back", lambda *_: None)
    before = round_weights(edges, **options)
    assert after.error <= before.error
    assert after.audit.mean_error < 0.9 * before.audit.mean_error


def test_the_reduction_finds_a_short_vector_that_no_vertex_has():
    trips = np.array([[1, 0, 1, 0], [1, 1, 1, 0], [0, 0, 0, 1], [0, 1, 0, 1]], np.float32)
    gram = trips.T @ trips + 0.01 * np.eye(4, dtype=np.float32)
    families = short_moves(gram, np.arange(4), Budget())
    assert ([0, 2], (1, -1)) in [(edges, signs) for lines, signs in families for edges in lines.tolist()]


def test_a_scan_gives_each_unit_its_mean():
    found = scan([("a", "b", 1.4), ("b", "c", 2.4)], [1, 2], demand={("a", "c"): 5})
    assert [result.audit.mean_error for result in found.results] == [Fraction(1, 5), Fraction(1, 10)]
    assert "At unit 2: A trip is off by 0.1 units on average" in str(found)


def test_a_slack_needs_something_to_be_spent_on():
    with pytest.raises(OptionError, match="--slack is what --previous or --demand may spend"):
        round_weights([("a", "b", 1.4)], slack=1)
    with pytest.raises(OptionError, match="slack"):
        round_weights([("a", "b", 1.4)], slack=-1, demand="equal")


def test_trips_outside_the_chosen_vertices_do_not_count():
    line = [("a", "b", 1.4), ("b", "c", 1.4)]
    audit = check(line, [1, 1], between=["a", "c"], demand={("a", "b"): 1, ("c", "a"): 3})
    assert audit.mean_error == Fraction(4, 5)
    assert "25.0% of the trips have an end outside --between" in audit.notes[0]
    with pytest.raises(InputError, match="no trip between two different vertices of --between"):
        check(line, [1, 1], between=["a", "c"], demand={("a", "b"): 1})
