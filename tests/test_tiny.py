"""The exhaustive search of tiny networks, against the oracle and against the general methods."""

import random
from collections import Counter
from fractions import Fraction

import pytest

from pathround import round_weights
from pathround.solve.tiny import search
from tests.oracle import MODES, Oracle, random_case
from tests.test_oracle_solver import assert_no_needless_change, assert_verified

KNOWN_RULES = ("relative", "min_weight", "max_weight", "fixed", "symmetric")
METHOD = search.Exhaustive.name


def positive_case(seed, mode):
    rules = [rule for place, rule in enumerate(KNOWN_RULES) if (seed + place) % 7 == 0]
    edges, options = random_case(seed, "directed" if seed % 3 == 0 else "network", mode, rules)
    return [(tail, head, weight if Fraction(weight) else "0.5") for tail, head, weight in edges], options


def mesh(seed):
    """12 to 16 vertices. Every other one has weights in halves, and so many ties."""
    rng = random.Random(seed)
    vertices = rng.randint(12, 16)
    ends = [(rng.randrange(vertex), vertex) for vertex in range(1, vertices)]
    ends += [rng.sample(range(vertices), 2) for _ in range(vertices // 2)]
    parts = 2 if seed % 2 else 100
    return [(tail, head, Fraction(rng.randint(parts // 2, 6 * parts), parts)) for tail, head in ends]


@pytest.mark.parametrize("mode", MODES)
def test_the_least_error_and_the_verdicts_beside_it_are_the_oracles(mode):
    methods = Counter()
    for seed in range(40):
        edges, options = positive_case(seed, mode)
        oracle = Oracle(edges, **options)
        least = oracle.least_error()
        result = round_weights(edges, **options)
        methods[result.method] += 1
        assert (result.error, result.lower_bound) == (least, least)
        if not least:
            continue
        assert_verified(result, oracle)
        assert_no_needless_change(result, oracle)
        assert round_weights(edges, epsilon=least, **options).status == "infeasible"
        assert round_weights(edges, epsilon=least + Fraction(1, 10**6), **options).error == least
    assert methods[METHOD] >= 25


@pytest.mark.parametrize("mode", MODES)
def test_it_agrees_with_the_general_methods_and_errs_no_more_on_average(mode, monkeypatch):
    cases = [(mesh(seed), {"max_distance": 14} if seed == 5 else {}) for seed in range(8)]
    quick = [round_weights(edges, mode=mode, **rules) for edges, rules in cases]
    monkeypatch.setattr(search, "MOST_VERTICES", 0)
    general = [round_weights(edges, mode=mode, workers=1, **rules) for edges, rules in cases]
    assert [result.error for result in quick] == [result.error for result in general]
    assert sum(result.method == METHOD for result in quick) >= 6
    means = [sum(result.audit.mean_error for result in results) for results in (quick, general)]
    assert means[0] <= Fraction(101, 100) * means[1]


@pytest.mark.parametrize("work", [0, 2000, 20_000])
def test_the_general_methods_go_on_where_its_work_runs_out(work, monkeypatch):
    least = [round_weights(mesh(seed)).error for seed in range(4)]
    monkeypatch.setattr(search, "_DECIDING_WORK", work)
    results = [round_weights(mesh(seed), workers=1) for seed in range(4)]
    assert [(result.status, result.error) for result in results] == [("optimal", error) for error in least]
    assert work or METHOD not in {result.method for result in results}


def test_a_network_with_too_many_ties_is_left_to_the_general_methods():
    edges = [(layer, layer + 1, "0.7") for layer in range(12) for _ in range(3)]
    result = round_weights(edges, mode="oblivious", epsilon=1)
    assert (result.method, result.audit.valid) == ("local search and SAT", True)
