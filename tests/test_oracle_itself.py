"""The oracle's search against plain enumeration, and its verdicts against cases worked out on paper."""

from fractions import Fraction
from itertools import product

import pytest

from tests.oracle import MODES, RULES, Oracle, random_network, random_rules

STAR = [("hub", leaf, "1/2") for leaf in "abc"]


def test_the_star_of_three_halves_has_no_1_rounding():
    assert Oracle(STAR).find(1) is None
    assert Oracle(STAR).least_error() == 1


def test_a_new_tie_is_weak_but_not_strong():
    triangle = [("a", "b", 1), ("b", "c", 1), ("a", "c", "2.25")]
    assert Oracle(triangle, mode="weak").judge([1, 1, 2]).valid
    verdict = Oracle(triangle, mode="strong").judge([1, 1, 2])
    assert (verdict.broken, verdict.error, verdict.changed_pairs) == ({"strong"}, 0, 1)
    assert (verdict.worst_detour, verdict.longest_distance, verdict.pairs) == (Fraction(1, 4), 2, 3)


def test_a_walk_to_and_fro_over_a_zero_is_no_path():
    assert Oracle([("a", "b", 1), ("b", "c", "0.1")], mode="strong").judge([1, 0]).valid


def test_the_relative_bound_is_strict_on_both_sides():
    oracle = Oracle([("a", "b", 12)], relative="1/2")
    assert [value for value in range(30) if oracle.judge([value]).valid] == list(range(9, 18))


def test_large_values_are_found_where_only_they_will_do():
    parallel = [("a", "b", "0.1"), ("a", "b", "0.2"), ("b", "c", 1), ("a", "c", "1.1")]
    assert Oracle(parallel, mode="strong", fixed={0: 40}).least_error() == Fraction(399, 10)
    assert Oracle(parallel, mode="strong", fixed={0: 40}, max_weight=40).least_error() is None


@pytest.mark.parametrize("mode", MODES)
def test_the_search_finds_what_enumeration_finds(mode):
    for seed in range(14):
        directed = seed % 2 == 1
        edges = random_network(seed, vertices=4, edges=4, directed=directed)
        rules = random_rules(seed, edges, RULES[seed % 7 :][:2])
        rules["max_weight"] = max([4, *rules.get("fixed", {}).values()])
        oracle = Oracle(edges, mode=mode, directed=directed, **rules)
        verdicts = (oracle.judge(values) for values in product(range(rules["max_weight"] + 1), repeat=len(edges)))
        assert oracle.least_error() == min((verdict.error for verdict in verdicts if verdict.valid), default=None)
