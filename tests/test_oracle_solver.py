"""`round_weights` against the oracle: least errors, decisions on either side of them, and needless changes."""

from fractions import Fraction

import pytest

from pathround import round_weights
from pathround.formats import read
from pathround.solve.proof.region import Region, RegionTuning
from tests.oracle import MODES, RULES, SHAPES, Oracle, pinned_mesh, random_case
from tests.shared_data import shared

TINY = Fraction(1, 10**9)


@pytest.fixture(autouse=True)
def _small_regions(monkeypatch, as_if_large):
    """So that even on these networks, the prover starts in a region and has to grow it."""
    monkeypatch.setattr(Region, "tuning", RegionTuning(first_vertices=2))


def assert_verified(result, oracle, epsilon=None):
    verdict = oracle.judge(result.weights, epsilon)
    assert (verdict.broken, result.error) == (frozenset(), verdict.error)
    assert all(type(value) is int for value in result.weights)
    audit = result.audit
    assert (audit.valid, audit.error, audit.longest_distance) == (True, verdict.error, verdict.longest_distance)
    assert (audit.changed_pairs, audit.worst_detour) == (verdict.changed_pairs, verdict.worst_detour)
    assert audit.distance_error == verdict.distance_error


def assert_no_needless_change(result, oracle):
    for edge, value in enumerate(oracle.nearest):
        if result.weights[edge] != value:
            weights = [*result.weights[:edge], value, *result.weights[edge + 1 :]]
            verdict = oracle.judge(weights)
            reroutes = result.mode == "distance" and verdict.changed_pairs > result.audit.changed_pairs
            is_worse = verdict.error > result.error or verdict.worst_detour > result.audit.worst_detour
            raises_mean = oracle.means(weights)[0] > result.audit.mean_error
            assert not verdict.valid or is_worse or raises_mean or reroutes, f"edge {edge} could be {value}"


def hold_to_oracle(edges, options, seed=0):
    """Minimise, then decide at the least error and just above it. Return that error."""
    oracle = Oracle(edges, **options)
    least = oracle.least_error()

    def solve(epsilon=None):
        return round_weights(edges, epsilon=epsilon, seed=seed, workers=1, **options)

    best = solve()
    if least is None:
        assert (best.status, best.weights, best.error, best.lower_bound) == ("infeasible", None, None, None)
        assert solve(3).status == "infeasible"
        return None
    assert (best.status, best.error, best.lower_bound) == ("optimal", least, least)
    assert_verified(best, oracle)
    if best.mode != "fare":  # There, tidying may keep a route short that another could stand in for.
        assert_no_needless_change(best, oracle)
    if least:
        at = solve(least)
        assert (at.status, at.weights, at.lower_bound) == ("infeasible", None, least)
    above = solve(least + TINY)
    assert above.status in ("optimal", "feasible")
    assert above.lower_bound <= least
    assert_verified(above, oracle, least + TINY)
    return least


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_definition_1(shape, mode):
    for seed in range(3):
        assert hold_to_oracle(*random_case(seed + 10 * MODES.index(mode), shape, mode), seed) is not None


def cases_where_it_matters(rule):
    """In each mode, on a tree and on another shape, the first case whose least error the rule changes."""
    for number, drawn_mode in enumerate(MODES * 2):
        on_tree = number < len(MODES) and rule not in ("max_detour", "metric")
        shape = "tree" if on_tree else SHAPES[1 + (number + RULES.index(rule)) % 3]
        shape = "directed" if rule == "symmetric" else shape
        # A strong rounding has no detours.
        mode = "weak" if (rule, drawn_mode) == ("max_detour", "strong") else drawn_mode
        for seed in range(1000 * number, 1000 * number + 1000):
            # The relative bound only bites where something else has pushed an error to 1 or more.
            # A metric costs nothing by itself.
            beside = ("fixed",) if rule in ("relative", "metric") else ()
            edges, options = random_case(seed, shape, mode, (rule, *beside), edges=7)
            without = {name: value for name, value in options.items() if name != rule}
            best = Oracle(edges, **without).best()
            oracle = Oracle(edges, **options)
            if best and not oracle.judge(best).valid and oracle.least_error() != oracle.error(best):
                yield edges, options
                break


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_where_it_changes_the_answer(rule):
    answers = [hold_to_oracle(*case) for case in cases_where_it_matters(rule)]
    assert len(answers) == 2 * len(MODES)


@pytest.mark.parametrize("mode", MODES)
def test_mixed_rules(mode):
    answers = []
    for seed in range(6):
        rules = [rule for place, rule in enumerate(RULES) if (seed * 43 + 21) >> place & 1]
        answers.append(hold_to_oracle(*random_case(seed, SHAPES[seed % 4], mode, rules), seed))
    assert {answer is None for answer in answers} == {True, False}


@pytest.mark.parametrize("directed", [False, True])
def test_cases_that_tell_the_modes_apart(directed):
    """Distance mode lies between oblivious and weak, and where it ties with weak, it changes no route."""
    wanted = {(True, False), (False, True), (True, True)} - ({(True, True)} if directed else set())
    for seed in range(1500):
        edges, options = pinned_mesh(seed, directed=directed)
        oblivious, distance, weak = (
            Oracle(edges, mode=mode, **options).least_error() for mode in ("oblivious", "distance", "weak")
        )
        assert weak is None or oblivious <= distance <= weak
        if (gaps := (oblivious < distance, distance != weak)) in wanted or (any(gaps) and seed < 40):
            wanted.discard(gaps)
            assert hold_to_oracle(edges, {**options, "mode": "distance"}, seed) == distance
            result = round_weights(edges, mode="distance", workers=1, **options)
            assert (result.audit.changed_pairs == 0) == (distance == weak)
        if not wanted and seed >= 40:
            break
    assert not wanted


@pytest.mark.parametrize("mode", ["oblivious", "distance", "weak"])
def test_detours_on_meshes(mode):
    answers, mattered = set(), 0
    for seed in range(14):
        edges, options = pinned_mesh(seed, directed=seed % 3 == 0)
        least = hold_to_oracle(edges, {**options, "mode": mode, "max_detour": Fraction(seed % 4, 4)}, seed)
        answers.add(least is None)
        mattered += least != Oracle(edges, mode=mode, **options).least_error()
    assert mattered >= 3
    assert False in answers


def test_a_limit_on_detours_runs_from_strong_to_weak():
    differ = 0
    for seed in range(12):
        edges, options = pinned_mesh(seed, directed=seed % 2 == 1)
        strong, weak = (Oracle(edges, mode=mode, **options).least_error() for mode in ("strong", "weak"))
        errors = [round_weights(edges, max_detour=limit, workers=1, **options).error for limit in (0, 1000)]
        assert errors == [strong, weak]
        differ += strong != weak
    assert differ


def test_a_detour_may_lose_to_a_path_that_is_not_shortest():
    # The shortest edge is pinned above the longest, so only the middle one can keep a router off that.
    edges, options = [("a", "b", 2), ("a", "b", "2.4"), ("a", "b", 4)], {"fixed": {0: 3, 2: 3}, "mode": "distance"}
    assert hold_to_oracle(edges, {**options, "max_detour": "0.4"}) == 1
    assert hold_to_oracle(edges, {**options, "max_detour": "0.39"}) is None


@pytest.mark.parametrize("unit", ["0.3", "1/7", 2.5])
def test_other_units(unit):
    for seed, shape in enumerate(SHAPES):
        edges, options = random_case(seed, shape, MODES[seed % 3])
        assert hold_to_oracle(edges, {**options, "unit": unit}) is not None


@pytest.mark.parametrize("mode", MODES)
def test_the_star_of_three_halves_has_no_1_rounding(mode):
    assert hold_to_oracle([("hub", leaf, "1/2") for leaf in "abc"], {"mode": mode}) == 1


def test_a_minimum_weight_takes_a_tree_past_2():
    assert hold_to_oracle([(v, v + 1, "0.1") for v in range(5)], {"min_weight": 1}) == Fraction(9, 2)


@pytest.mark.parametrize("mode", ["weak", "strong"])
def test_a_zero_cycle_cannot_be_lifted(mode):
    edges = [("a", "b", 0), ("b", "c", 0), ("c", "a", 0), ("a", "b", 3), ("b", "c", 2)]
    assert hold_to_oracle(edges, {"mode": mode, "min_weight": 1}) is None


def test_boston_is_proven_optimal(monkeypatch):
    monkeypatch.undo()
    result = round_weights(read(shared("networks/boston.csv")), unit="0.5", workers=1)
    assert (result.status, result.error) == ("optimal", Fraction(63, 50))
