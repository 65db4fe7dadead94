"""Fare mode against the oracle, and on fixed cases in which it differs from distance mode."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from pathround import OptionError, check, read, round_weights, scan
from pathround.runtime.budget import Budget
from pathround.solve.proof.region import Region, RegionTuning
from tests import test_oracle_audit, test_oracle_solver
from tests.cli.running import run
from tests.oracle import FARE_RULES, SHAPES, Oracle, length, pinned_mesh, random_case
from tests.shared_data import shared
from tests.solve.support import problem_of

pytestmark = pytest.mark.usefixtures("as_if_large")

PENTAGON = [(0, 4, "7/4"), (3, 2, "1/2"), (4, 3, 1), (0, 1, "7/4"), (2, 1, "3/2")]
TRIANGLE = [("a", "b", 1), ("b", "c", "1.1"), ("a", "c", 2)]
"""The way from a to c over b is nearly as short as their own edge."""


@pytest.fixture(autouse=True)
def _small_regions(monkeypatch):
    monkeypatch.setattr(Region, "tuning", RegionTuning(first_vertices=2))


def solved(edges, **options):
    result = round_weights(edges, workers=1, **options)
    return result.status, result.error


@pytest.mark.parametrize("directed", [False, True])
def test_the_oracle_agrees_with_trying_all_small_integers(directed):
    for seed in range(4):
        edges, options = random_case(seed, "directed" if directed else "network", "fare", edges=4)
        oracle = Oracle(edges, **options)
        assert oracle.least_error() == min(map(oracle.error, product(range(6), repeat=len(edges))))


@pytest.mark.parametrize("rules", [(), *[(rule,) for rule in FARE_RULES]], ids="+".join)
def test_the_audit_and_the_solver_agree_with_the_oracle(rules):
    verdicts = []
    for seed, shape in enumerate(("network", "directed", "ring", "directed", "dated", "network")):
        edges, options = random_case(seed, shape, "fare", rules, edges=7)
        verdicts += test_oracle_audit.hold_to_oracle(seed, edges, options)
        test_oracle_solver.hold_to_oracle(edges, options, seed)
    assert {verdict.valid for verdict in verdicts} == {True, False}


def test_mixed_rules_agree_with_the_oracle():
    answers = []
    for seed in range(12):
        rules = random.Random(seed).sample(FARE_RULES, 3)
        answers.append(test_oracle_solver.hold_to_oracle(*random_case(seed, SHAPES[seed % 4], "fare", rules, edges=7)))
    assert {answer is None for answer in answers} == {True, False}


@pytest.mark.parametrize("directed", [False, True])
def test_pinned_meshes_tell_fare_from_distance_mode(directed):
    differ = 0
    for seed in range(10):
        edges, options = pinned_mesh(seed, directed=directed)
        fare = test_oracle_solver.hold_to_oracle(edges, {**options, "mode": "fare"}, seed)
        distance = Oracle(edges, mode="distance", **options).least_error()
        assert fare <= distance
        differ += fare < distance
    assert differ


def test_on_a_ring_without_rules_the_least_error_is_below_that_of_distance_mode():
    assert solved(PENTAGON, mode="distance") == ("optimal", Fraction(3, 4))
    assert solved(PENTAGON, mode="fare") == ("optimal", Fraction(1, 2))


@pytest.mark.parametrize("directed", [False, True])
def test_an_edge_may_be_raised_where_another_path_carries_its_distance(directed):
    options = {"fixed": {2: 9}, "directed": directed}
    assert solved(TRIANGLE, mode="distance", **options) == ("optimal", 7)
    assert solved(TRIANGLE, mode="fare", **options) == ("optimal", Fraction(1, 10))


def test_the_cap_is_on_distances_and_not_on_shortest_paths():
    options = {"fixed": {2: 9}, "max_distance": 2}
    assert solved(TRIANGLE, mode="distance", **options) == ("infeasible", None)
    assert solved(TRIANGLE, mode="fare", **options) == ("optimal", Fraction(1, 10))
    failures = check(TRIANGLE, [1, 2, 9], mode="fare", max_distance=2).failures
    assert failures == ("the distance from a to c is 3 on the integers, above the maximum distance 2",)


def test_a_cycle_of_zeros_does_not_carry_its_own_distance():
    """Each of its vertices has a neighbour at the same distance, but only edges of 3 lead there."""
    zone = [(1, 2, "0.1"), (2, 3, "0.1"), (3, 1, "0.1")]
    edges = [*zone, (0, 1, 1), (0, 2, 1), (0, 3, 7)]
    groups = [None] * 3 + ["spoke"] * 3
    options = {"mode": "fare", "keep_total": groups, "equal": groups}
    assert test_oracle_solver.hold_to_oracle(edges, options) == 2


def test_limits_that_force_a_large_error_are_proven_at_once():
    ring = [(vertex, (vertex + 1) % 6, 1) for vertex in range(6)]
    assert solved(ring, mode="fare", min_weight=100) == ("optimal", 297)
    assert solved(ring, mode="fare", unit="0.01", max_weight=1) == ("optimal", 297)
    assert solved(ring, mode="fare", min_weight=100, max_distance=299) == ("infeasible", None)


def test_an_epsilon_too_wide_for_sat_is_met_by_a_smaller_bound():
    result = round_weights(TRIANGLE, mode="fare", metric=True, fixed={2: 9}, epsilon=5000, workers=1)
    assert Oracle(TRIANGLE, mode="fare", metric=True, fixed={2: 9}).judge(result.weights).valid


@pytest.mark.parametrize("shape", ["network", "directed"])
def test_an_examination_marks_the_sources_with_a_distance_beyond_the_bound(shape):
    marks = set()
    for seed in range(15):
        edges, options = random_case(seed, shape, "fare")
        oracle, problem = Oracle(edges, **options), problem_of(edges, **options)
        rounded = test_oracle_audit.some_rounding(random.Random(seed), oracle.weights)
        bound = problem.network.unit_ticks // 2
        finding = problem.examine(np.array(rounded), bound, Budget())
        assert problem.network.in_units(finding.error) == oracle.error(rounded)
        faulty = set()
        for pair, paths in oracle.paths.items():
            error = abs(min(length(path, rounded) for path in paths) - oracle.distances[pair])
            if error > problem.network.in_units(bound):
                faulty.update(pair[:1] if oracle.directed else pair)
        assert finding.faulty.tolist() == [name in faulty for name in problem.network.names]
        assert bool(finding.violated) == bool(faulty)
        marks.update(finding.faulty.tolist())
    assert marks == {True, False}


def test_large_zones_are_audited_without_following_their_paths():
    side, block = 12, 6
    steps = [((row, column), (row, column + 1)) for row in range(side) for column in range(side - 1)]
    ends = steps + [(first[::-1], second[::-1]) for first, second in steps]
    edges = [(first, second, Fraction(1, block)) for first, second in ends]
    rounded = [int([at // block for at in first] != [at // block for at in second]) for first, second in ends]
    audit = check(edges, rounded, mode="fare")
    assert (audit.error, audit.error_is_exact, audit.proven) == (Fraction(10, 6), True, True)
    assert not audit.detour_is_exact


def test_the_worst_case_that_is_shown_is_a_distance():
    audit = check(TRIANGLE, [1, 2, 9], mode="fare")
    assert (audit.error, audit.overall_error, audit.worst_path) == (1, 1, None)
    assert "the most that a distance changes.\n          Worst: from a to c (2 becomes 3)" in str(audit)
    assert not check(TRIANGLE, [1, 2, 9], mode="fare", epsilon=1).valid
    sampled = check(TRIANGLE, [1, 2, 9], mode="fare", sample=1)
    assert ("error" in sampled.estimated, sampled.proven) == (True, False)


def test_the_commands_speak_of_distances(tmp_path):
    table = tmp_path / "edges.csv"
    table.write_text("source,target,weight,rounded\na,b,1,1\nb,c,1.1,2\na,c,2,9\n")
    printed = run("check", table, "--mode", "fare").out
    assert "No distance is off by more than 1" in printed
    assert "Worst: from a to c (2 becomes 3)" in printed
    report = run("check", table, "--mode", "fare", "--json").json
    assert (report["mode"], report["error"], report["distance_error"], report["worst_path"]) == ("fare", 1, 1, None)


@pytest.mark.parametrize("rule", ["relative", "max_detour"])
def test_a_rule_on_routes_is_refused(rule):
    with pytest.raises(OptionError, match="fare mode promises nothing; use --mode distance"):
        round_weights(TRIANGLE, mode="fare", **{rule: 1})
    with pytest.raises(OptionError, match=rule.replace("_", "-")):
        check(TRIANGLE, [1, 1, 2], mode="fare", **{rule: 1})


def test_a_forest_is_explained_and_any_other_network_says_that_it_is_not():
    star = [("hub", leaf, "1/2") for leaf in "abc"]
    assert round_weights(star, mode="fare", epsilon=1, explain=True).explanation.reasons
    ring = round_weights(PENTAGON, mode="fare", epsilon="1/2", explain=True)
    assert (ring.status, ring.explanation) == ("infeasible", None)
    assert "Fare mode has no explanation here" in str(ring)
    assert "to see why" not in str(ring)


def test_units_are_chosen_and_scanned():
    chosen = round_weights(PENTAGON, mode="fare", unit="auto", max_distance=6, workers=1)
    assert chosen.error == Oracle(PENTAGON, mode="fare", unit=chosen.unit, max_distance=6).least_error()
    units = ["1/2", 1, 2]
    errors = [result.error for result in scan(PENTAGON, units=units, mode="fare", workers=1).results]
    assert errors == [Oracle(PENTAGON, mode="fare", unit=unit).least_error() for unit in units]


def test_boston_is_proven_optimal(monkeypatch):
    monkeypatch.undo()
    assert solved(read(shared("networks/boston.csv")), unit="0.5", mode="fare") == ("optimal", Fraction(63, 50))
