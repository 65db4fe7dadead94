"""Explanations against the oracle: each reason is a true demand, and together they cannot be met."""

from collections import Counter
from itertools import pairwise

import pytest

from pathround import round_weights
from tests.oracle import MODES, RULES, SHAPES, Oracle, Row, backtrack, random_case, solve

STAR = [("hub", leaf, "1/2") for leaf in "abc"]


def row_of(reason):
    return Row(tuple(reason.plus), tuple(reason.minus), reason.low, reason.high)


def implies(demand, row):
    """Whether `demand` is `row`, or a stricter limit on the same sum."""
    low, high = demand.low if demand.minus else max(demand.low or 0, 0), demand.high
    for turned in (
        row,
        Row(row.minus, row.plus, *(None if limit is None else -limit for limit in (row.high, row.low))),
    ):
        if (sorted(demand.plus), sorted(demand.minus)) == (sorted(turned.plus), sorted(turned.minus)):
            above = turned.low is None or (low is not None and low >= turned.low)
            if above and (turned.high is None or (high is not None and high <= turned.high)):
                return True
    return False


def true_demands(oracle, epsilon, reason):
    """What Definition 1, or the rule that the reason names, demands."""
    if reason.kind == "path":
        return [oracle.length_row(path, epsilon) for path in oracle.lengths]
    if reason.kind == "route":
        return list(oracle.route_rows())
    if reason.kind == "symmetric":
        # Arcs that share an opposite are equal too.
        rows = oracle.rules["symmetric"]
        pairs = [set(row.plus + row.minus) for row in rows]
        return rows + [Row(*[(edge,) for edge in a ^ b], 0, 0) for a in pairs for b in pairs if len(a & b) == 1]
    return oracle.rules[reason.kind]


def assert_explained(edges, options, epsilon):
    """Return the kinds of the reasons given."""
    oracle = Oracle(edges, **options)
    result = round_weights(edges, epsilon=epsilon, explain=True, workers=1, **options)
    assert result.status == "infeasible"
    reasons = result.explanation.reasons
    rows = [row_of(reason) for reason in reasons]
    steps = {ends for u, v, _ in edges for ends in ([(u, v)] if oracle.directed else [(u, v), (v, u)])}
    for reason, row in zip(reasons, rows, strict=True):
        assert any(implies(demand, row) for demand in true_demands(oracle, epsilon, reason)), reason
        assert reason.paths, reason
        assert all(len(set(path)) == len(path) or len(path) == 2 for path in reason.paths), reason
        assert all(step in steps for path in reason.paths for step in pairwise(path)), reason
    assert solve(rows, len(edges)) is None
    assert next(backtrack(rows, [0] * len(edges), [12] * len(edges)), None) is None
    assert result.explanation.minimal
    for dropped in range(len(rows)):
        assert solve(rows[:dropped] + rows[dropped + 1 :], len(edges)) is not None, reasons[dropped]
    return Counter(reason.kind for reason in reasons)


@pytest.mark.parametrize("mode", MODES)
def test_the_star_of_three_halves_gives_the_three_paths_from_leaf_to_leaf(mode):
    assert assert_explained(STAR, {"mode": mode}, 1) == {"path": 3}
    reasons = round_weights(STAR, mode=mode, epsilon=1, explain=True, workers=1).explanation.reasons
    assert sorted(sorted(path) for reason in reasons for path in reason.paths) == [
        ["a", "b", "hub"],
        ["a", "c", "hub"],
        ["b", "c", "hub"],
    ]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_why_the_error_cannot_be_smaller(shape, mode):
    cases = (random_case(seed, shape, mode) for seed in range(100 * MODES.index(mode), 1000))
    # Up to one half, a single edge would be the whole reason.
    hard = ((*case, least) for case in cases if (least := Oracle(case[0], **case[1]).least_error()) > 0.5)
    assert assert_explained(*next(hard))["path"]


def test_route_comparisons_are_named_when_they_are_the_cause():
    triangle = [("a", "b", "0.6"), ("b", "c", "0.6"), ("c", "a", "0.6"), ("a", "b", "0.7"), ("a", "d", "0.1")]
    assert assert_explained(triangle, {"mode": "strong", "max_weight": 1}, "0.5")["route"]


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "relative"])
def test_a_rule_is_named_when_it_is_the_cause(rule):
    def caused(mode):
        for seed in range(3000):
            edges, options = random_case(seed, "directed" if rule == "symmetric" else SHAPES[seed % 4], mode, [rule])
            if rule in options and (least := Oracle(edges, **options).least_error()) != 0:
                without = Oracle(edges, **{name: value for name, value in options.items() if name != rule})
                if without.find(least):
                    yield edges, options, least

    for mode in MODES:
        assert assert_explained(*next(caused(mode)))[rule]


def test_the_relative_bound_is_named_when_it_is_the_cause():
    options = {"relative": "1/10"}
    assert assert_explained(STAR, options, None) == {"path": 3}
    reasons = round_weights(STAR, explain=True, workers=1, **options).explanation.reasons
    assert all("relative" in reason.text for reason in reasons)


@pytest.mark.parametrize("mode", MODES)
def test_rules_that_clash_at_any_error(mode):
    cases = (random_case(seed, SHAPES[seed % 4], mode, RULES[seed % 3 :]) for seed in range(1000))
    hopeless = (case for case in cases if Oracle(case[0], **case[1]).find() is None)
    for _ in range(4):
        assert assert_explained(*next(hopeless), None)


def test_nothing_is_explained_where_a_rounding_exists():
    assert round_weights(STAR, explain=True, workers=1).explanation is None
