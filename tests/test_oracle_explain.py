"""Explanations against the oracle: each reason is a true demand, and together they cannot be met."""

from collections import Counter
from functools import partial
from itertools import islice, pairwise

import pytest

from pathround import round_weights
from tests.oracle import (
    MODES,
    RULES,
    SHAPES,
    Oracle,
    Row,
    backtrack,
    length,
    pinned_mesh,
    random_case,
    solve,
    with_choices,
)

pytestmark = pytest.mark.usefixtures("as_if_large")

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
    if reason.kind == "distance":
        return list(oracle.distance_rows(epsilon))
    if reason.kind == "route":
        return list(oracle.route_rows())
    if reason.kind == "symmetric":
        # Arcs that share an opposite are equal too.
        rows = oracle.rules["symmetric"]
        pairs = [set(row.plus + row.minus) for row in rows]
        return rows + [Row(*[(edge,) for edge in a ^ b], 0, 0) for a in pairs for b in pairs if len(a & b) == 1]
    return oracle.rules[reason.kind]


def assert_detour(oracle, reason):
    """Its path is too long, and it names a shortest path to beat it; or where routes may change, all that could."""
    pair = next(pair for pair, paths in oracle.paths.items() if {reason.plus, reason.plus[::-1]} & set(paths))
    excess = {frozenset(path): length(path, oracle.weights) - oracle.distances[pair] for path in oracle.paths[pair]}
    assert (excess[frozenset(reason.minus)], reason.low, reason.high) == (0, 1, None)
    assert excess[frozenset(reason.plus)] > oracle.max_detour
    fine = {path for path in excess if excess[path] <= oracle.max_detour}
    assert oracle.keeps_routes or {*map(frozenset, (reason.minus, *reason.others))} == fine


def assert_explained(edges, options, epsilon):
    """Return the kinds of the reasons given."""
    oracle = Oracle(edges, **options)
    result = round_weights(edges, epsilon=epsilon, explain=True, workers=1, **options)
    assert result.status == "infeasible"
    reasons = result.explanation.reasons
    rows = [row_of(reason) for reason in reasons]
    steps = {ends for u, v, _ in edges for ends in ([(u, v)] if oracle.directed else [(u, v), (v, u)])}
    for reason, row in zip(reasons, rows, strict=True):
        if reason.kind == "max_detour":
            assert_detour(oracle, reason)
        else:
            assert any(implies(demand, row) for demand in true_demands(oracle, epsilon, reason)), reason
        assert reason.paths, reason
        assert all(len(set(path)) == len(path) or len(path) == 2 for path in reason.paths), reason
        assert all(step in steps for path in reason.paths for step in pairwise(path)), reason
    assert solve(rows, len(edges)) is None
    assert next(backtrack(rows, [0] * len(edges), [12] * len(edges)), None) is None
    assert result.explanation.minimal
    choices = [
        [row._replace(minus=way) for way in (row.minus, *one.others)] for row, one in zip(rows, reasons, strict=True)
    ]
    meet = partial(solve, count=len(edges))
    assert with_choices(meet, [], choices) is None
    for dropped in range(len(rows)):
        assert with_choices(meet, [], choices[:dropped] + choices[dropped + 1 :]) is not None, reasons[dropped]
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
            rules = [rule, "fixed"] if rule == "metric" else [rule]  # A metric costs nothing by itself.
            edges, options = random_case(seed, "directed" if rule == "symmetric" else SHAPES[seed % 4], mode, rules)
            if rule in options and (least := Oracle(edges, **options).least_error()) != 0:
                without = Oracle(edges, **{name: value for name, value in options.items() if name != rule})
                if without.find(least):
                    yield edges, options, least

    for mode in MODES:
        if (rule, mode) != ("max_detour", "strong"):  # A strong rounding has no detours.
            assert assert_explained(*next(caused(mode)))[rule]


def test_a_distance_is_named_when_it_is_the_cause():
    meshes = (pinned_mesh(seed, directed=seed % 2 == 1) for seed in range(1000))
    errors = ((*case, Oracle(case[0], mode="distance", **case[1]).least_error()) for case in meshes)
    caused = (case for case in errors if case[2] and Oracle(case[0], mode="oblivious", **case[1]).find(case[2]))
    for edges, options, least in islice(caused, 4):
        assert assert_explained(edges, {**options, "mode": "distance"}, least)["distance"]


def test_a_detour_is_held_against_every_route_that_could_beat_it():
    edges = [("a", "b", 2), ("a", "c", "1.2"), ("c", "b", "1.2"), ("a", "b", 4)]
    options = {"fixed": {0: 3, 1: 2, 2: 1, 3: 3}, "mode": "oblivious", "max_detour": 1}
    assert assert_explained(edges, options, None) == {"max_detour": 1, "fixed": 4}
    reason = round_weights(edges, explain=True, workers=1, **options).explanation.reasons[0]
    words = "{0} > {1} is a detour of more than 1, so it must be longer than {0} > {1} or {0} > c > {1}"
    assert reason.text in (words.format(*"ab"), words.format(*"ba"))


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
