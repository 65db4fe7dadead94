"""`allowed` and `levels`, against a trial of every assignment."""

import random
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from benchmarks import networks
from pathround import InputError, check, round_weights, scan
from tests.cli.running import run
from tests.oracle import FARE_RULES, MODES, RULES, SHAPES, Oracle, length, random_case, random_tree

pytestmark = pytest.mark.usefixtures("counted_time")

ALL_MODES = (*MODES, "fare")
LINE = [("a", "b", 1.2), ("b", "c", 3.4), ("c", "d", 3.6), ("d", "e", 9.1)]
CASES = 12


def least_error(oracle, assignments):
    """That of the best among these, or None if none is valid."""
    verdicts = (oracle.judge(weights) for weights in assignments)
    return min((verdict.error for verdict in verdicts if verdict.valid), default=None)


def case_of(seed, mode):
    """A few edges with weights of up to 8, and in every other case one more rule."""
    rng = random.Random(f"tables {seed} {mode}")
    rules = [rng.choice(FARE_RULES if mode == "fare" else RULES)] if seed % 2 else []
    edges, options = random_case(seed, rng.choice((*SHAPES, "dated")), mode, rules, edges=5)
    if not rules:
        edges = [(tail, head, 2 * weight) for tail, head, weight in edges]
    if seed % 6 == 4:
        options["between"] = rng.sample(sorted({vertex for *ends, _ in edges for vertex in ends}), 2)
    return rng, edges, options


def allowed_case(seed, mode):
    rng, edges, options = case_of(seed, mode)
    values = {*rng.sample(range(9), 3), *options.get("fixed", {}).values()}
    values.update(options[limit] for limit in ("min_weight", "max_weight") if limit in options)
    return edges, options | {"allowed": sorted(values)}


def assert_best_of_the_allowed(seed, mode):
    edges, options = allowed_case(seed, mode)
    oracle = Oracle(edges, **options)
    best = least_error(oracle, product(options["allowed"], repeat=len(edges)))
    result = round_weights(edges, workers=1, **options)
    assert (result.status, result.error) == ("infeasible" if best is None else "optimal", best), (edges, options)
    if best is not None:
        assert oracle.judge(result.weights).valid
        assert oracle.error(result.weights) == best


def assert_best_with_few_levels(seed, mode):
    """The trial has only values below 10, so the search may do better."""
    _, edges, options = case_of(seed, mode)
    options["levels"] = max(1 + seed % 3 % 2, len(set(options.get("fixed", {}).values())))
    oracle = Oracle(edges, **options)
    tables = combinations(range(10), options["levels"])
    best = least_error(oracle, {weights for table in tables for weights in product(table, repeat=len(edges))})
    result = round_weights(edges, workers=1, time_limit=2, **options)
    if result.weights is not None:
        assert oracle.judge(result.weights).valid
        assert oracle.error(result.weights) == result.error
        assert result.levels == sorted(set(result.weights))
    if best is not None:
        assert result.status == "optimal", (edges, options)
        assert result.lower_bound <= result.error <= best, (edges, options)


@pytest.mark.parametrize("mode", ALL_MODES)
def test_the_least_error_among_allowed_values_is_found_and_proven(mode):
    for seed in range(CASES):
        assert_best_of_the_allowed(seed, mode)


@pytest.mark.parametrize("mode", ALL_MODES)
def test_the_bound_on_few_levels_holds_for_every_table(mode):
    for seed in range(CASES // 2):
        assert_best_with_few_levels(seed, mode)


@pytest.mark.parametrize("seed", range(10))
def test_a_forest_with_allowed_values_needs_no_search(seed):
    edges = [(tail, head, 3 * weight) for tail, head, weight in random_tree(seed, edges=6)]
    allowed = [0, 2, 5, 11]
    result = round_weights(edges, allowed=allowed, workers=1)
    assert (result.status, result.method) == ("optimal", "tree")
    assert result.error == least_error(Oracle(edges, allowed=allowed), product(allowed, repeat=len(edges)))


def meets(reason, weights):
    if reason.either:
        return any(meets(option, weights) for option in reason.either)
    value = length(reason.plus, weights) - length(reason.minus, weights)
    return (reason.low is None or reason.low <= value) and (reason.high is None or value <= reason.high)


@pytest.mark.parametrize("rule", [{"allowed": [1, 2, 5, 9]}, {"levels": 2}], ids=str)
@pytest.mark.parametrize("closing", [[], [("e", "a", 9.4)]], ids=["line", "ring"])
def test_the_reasons_hold_for_every_table_and_cannot_all_be_met(rule, closing):
    edges = LINE + closing
    result = round_weights(edges, epsilon=1, explain=True, workers=1, **rule)
    reasons = result.explanation.reasons
    (name,) = rule
    of_the_rule = [reason for reason in reasons if reason.kind == name]
    assert result.status == "infeasible"
    assert of_the_rule
    used = sorted({edge for reason in reasons for edge in reason.plus + reason.minus})
    for values in product(range(12), repeat=len(used)):
        weights = dict(zip(used, values, strict=True))
        assert not all(meets(reason, weights) for reason in reasons)
        if set(values) <= set(rule.get("allowed", values)) and len(set(values)) <= rule.get("levels", len(values)):
            assert all(meets(reason, weights) for reason in of_the_rule)


def test_check_names_what_breaks_the_table():
    assert check(LINE, [1, 3, 3, 9], allowed=[1, 3, 9], levels=3).valid
    (failure,) = check(LINE, [1, 3, 4, 9], allowed=[1, 3, 9]).failures
    assert failure.endswith("is rounded to 4, which is not among the allowed values")
    assert check(LINE, [1, 3, 4, 9], levels=3).failures == ("there are 4 different integers, but only 3 levels",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"allowed": []}, "allowed values is empty"),
        ({"allowed": ""}, "allowed values is empty"),
        ({"allowed": 5}, "must be a collection of integers"),
        ({"allowed": [1, -2]}, "an allowed value"),
        ({"allowed": [1, 2.5]}, "an allowed value"),
        ({"allowed": [1, 5], "min_weight": 6}, "minimum weight 6 is above all the allowed values, 1, 5"),
        ({"allowed": [3, 5], "max_weight": 2}, "maximum weight 2 is below all the allowed values"),
        ({"allowed": [1, 5], "min_weight": 2, "max_weight": 4}, "no allowed value lies between"),
        ({"allowed": [1, 5], "fixed": {0: 2}}, "allowed values"),
        ({"levels": 0}, "number of levels"),
        ({"levels": 1, "fixed": {0: 1, 1: 3}}, "2 different fixed values, but only 1 level"),
    ],
    ids=str,
)
def test_a_table_that_cannot_be_meant_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        round_weights(LINE, **options)


def test_levels_are_chosen_among_the_allowed_values():
    options = {"allowed": [0, 2, 4, 8, 16], "levels": 2}
    result = round_weights(LINE, workers=1, **options)
    assert result.error == least_error(Oracle(LINE, **options), product(options["allowed"], repeat=4))


def test_last_years_integers_stay_where_the_table_lets_them():
    result = round_weights(LINE, allowed=[1, 3, 4, 9], previous=[1, 4, 3, 8], workers=1)
    assert result.weights == [1, 4, 3, 9]


def test_a_table_beats_lloyds_on_roads():
    edges = networks.road_like(200)
    result = round_weights(edges, levels=8, unit="auto", mode="distance", time_limit=2, workers=1)
    assert len(result.levels) <= 8
    assert result.audit.distance_error < result.nearest.distance_error
    assert result.unit < min(np.diff(result.levels)) * result.unit / 10


def test_the_command_writes_levels_that_lead_back_to_the_integers(tmp_path):
    (path := tmp_path / "line.csv").write_text("from,to,km\n" + "".join(f"{u},{v},{km}\n" for u, v, km in LINE))
    output = tmp_path / "out.csv"
    report = run("round", path, "--levels", 3, "--unit", "0.1", "-o", output, "--json").json
    header, *rows = (line.split(",") for line in output.read_text().splitlines())
    assert (header[-2:], report["levels"], report["error"]) == (["rounded", "level"], [12, 35, 91], 1)
    assert [report["levels"][int(row[-1])] for row in rows] == [int(row[-2]) for row in rows]
    assert run("check", output, "--weight", "km", "--unit", "0.1", "--levels", 3).code == 0
    assert run("check", output, "--weight", "km", "--unit", "0.1", "--levels", 2).code == 1
    assert run("round", path, "--levels", 3, "--unit", "0.1").line("Levels").endswith("12, 35, 91.")
    assert "Lloyd" in run("round", path, "--levels", 2).out


def test_a_scan_shows_what_each_bit_buys():
    results = scan(LINE, ["0.1"], levels="2,3,4", workers=1).results
    assert [result.rules["levels"] for result in results] == [2, 3, 4]
    assert [result.error * result.unit for result in results][1:] == [Fraction(1, 10), 0]
    assert results[0].error > results[1].error
