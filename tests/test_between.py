"""`between` against the oracle: audits, least errors, proofs and explanations, in every mode."""

import random
from fractions import Fraction

import pytest

import pathround
from pathround import check, round_weights
from pathround.model.constraint import DISTANCE, PATH, ROUTE, Constraint
from pathround.model.packed import Constraints
from pathround.runtime.budget import Budget
from pathround.solve.between import search
from pathround.solve.proof.premises import check_premises
from pathround.solve.proof.region import Region, RegionTuning
from pathround.solve.proof.sat_decider import Sat
from tests.formats.support import saved
from tests.oracle import FARE_RULES, MODES, RULES, SHAPES, Oracle, random_case
from tests.solve.support import problem_of
from tests.test_demand import mesh

ALL_MODES = (*MODES, "fare")
TINY = Fraction(1, 10**9)


@pytest.fixture(autouse=True)
def _small_regions(monkeypatch):
    monkeypatch.setattr(Region, "tuning", RegionTuning(first_vertices=2))


def chosen_case(seed, shape, mode, rule_count=0):
    rng = random.Random(f"between {seed} {shape}")
    edges, options = random_case(seed, shape, mode, rng.sample(FARE_RULES if mode == "fare" else RULES, rule_count))
    vertices = sorted({vertex for edge in edges for vertex in edge[:2]})
    between = rng.sample(vertices, rng.randint(2, max(len(vertices) - 1, 2)))
    return edges, {**options, "between": between}


def hold_audit(seed, shape, mode):
    edges, options = chosen_case(seed, shape, mode, seed % 2)
    oracle = Oracle(edges, **options)
    rng = random.Random(seed)
    for _ in range(3):
        weights = [max(value + rng.choice((-1, 0, 0, 0, 1, 3)), 0) for value in oracle.nearest]
        audit = check(edges, weights, **options)
        verdict = oracle.judge(weights)
        assert (audit.valid, audit.error, audit.pairs) == (verdict.valid, verdict.error, verdict.pairs)
        assert (audit.distance_error, audit.longest_distance) == (verdict.distance_error, verdict.longest_distance)
        assert (audit.changed_pairs, audit.worst_detour) == (verdict.changed_pairs, verdict.worst_detour)
        assert (audit.mean_error, audit.bias, audit.median_error, audit.p95_error) == oracle.means(weights)


def hold_search(seed, shape, mode, rule_count):
    edges, options = chosen_case(seed, shape, mode, rule_count)
    oracle = Oracle(edges, **options)
    least = oracle.least_error()
    best = round_weights(edges, workers=1, **options)
    if least is None:
        assert (best.status, best.lower_bound) == ("infeasible", None)
        return
    assert (best.status, best.error) == ("optimal", least)
    verdict = oracle.judge(best.weights)
    assert (verdict.broken, verdict.error) == (frozenset(), least)
    if least:
        assert round_weights(edges, epsilon=least, workers=1, **options).status == "infeasible"


@pytest.mark.parametrize("mode", ALL_MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_an_audit_is_about_the_chosen_pairs_alone(shape, mode):
    for seed in range(8):
        hold_audit(seed, shape, mode)


@pytest.mark.parametrize("mode", ALL_MODES)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_least_error_is_found_and_proven(shape, mode):
    for seed in range(3):
        hold_search(seed, shape, mode, rule_count=seed)


@pytest.mark.parametrize("mode", ALL_MODES)
def test_branch_and_bound_proves_the_same(monkeypatch, mode):
    monkeypatch.setattr(Sat, "suits", lambda *_: False)
    for seed in range(3, 7):
        hold_search(seed, "network", mode, rule_count=seed % 2)


def test_a_part_of_a_chosen_path_is_not_bounded():
    line = [("a", "b", 1), ("b", "c", 1), ("c", "d", 4)]
    result = round_weights(line, fixed={0: 3, 1: 3}, between=["a", "d"])
    assert (result.status, result.weights, result.error, result.between) == ("optimal", [3, 3, 0], 0, 2)
    assert round_weights(line, fixed={0: 3, 1: 3}).error == 4
    assert "only about the paths between 2 chosen vertices" in str(result)
    assert check(line, result.weights, **result.rules).error == 0


def test_all_vertices_are_no_restriction():
    line = [("a", "b", 1.4), ("b", "c", 1.4)]
    result = round_weights(line, between=["a", "b", "c"])
    assert (result.method, result.between) == ("tree", None)


SQUARE = [("a", "b", 1), ("b", "c", 1), ("a", "d", 1), ("d", "c", 2)]


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        (Constraint(PATH, (0, 1), (), 2, 2, 0), True),
        (Constraint(PATH, (0,), (), 1, 1, 0), False),  # It ends at no chosen vertex.
        (Constraint(PATH, (1,), (), 1, 1, 1), False),
        (Constraint(PATH, (2, 3), (), 3, 3, 0), False),  # It is no shortest path.
        (Constraint(PATH, (0, 1), (), 3, 3, 0), False),
        (Constraint(ROUTE, (2, 3), (0, 1), 0, None, 0), True),
        (Constraint(ROUTE, (2, 3), (0, 1), 1, None, 0), False),
        (Constraint(ROUTE, (0, 1), (2, 3), 0, None, 0), False),
        (Constraint(DISTANCE, (2, 3), (), 2, None, 0), False),  # Weak mode has no such demand.
    ],
)
def test_a_proof_rests_only_on_whole_paths_between_chosen_vertices(claim, holds):
    problem = problem_of(SQUARE, between=["a", "c"])
    if holds:
        check_premises(problem, Constraints.pack([claim]), 0, Budget())
    else:
        with pytest.raises(AssertionError, match="need not hold"):
            check_premises(problem, Constraints.pack([claim]), 0, Budget())


def test_an_explanation_names_only_paths_between_chosen_vertices():
    star = [("a", "o", 0.5), ("b", "o", 0.5), ("c", "o", 0.5)]
    result = round_weights(star, between=["a", "b", "c"], epsilon=1, explain=True)
    assert result.status == "infeasible"
    assert sorted(sorted(reason.paths[0]) for reason in result.explanation.reasons) == [
        ["a", "b", "o"],
        ["a", "c", "o"],
        ["b", "c", "o"],
    ]


TNTP = """<NUMBER OF ZONES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 7
~ init_node term_node capacity length free_flow_time ;
1 4 1 1 0.4 ;
4 2 1 1 0.4 ;
2 4 1 1 1.3 ;
4 1 1 1 1.4 ;
4 5 1 1 1.5 ;
5 3 1 1 1.4 ;
2 3 1 1 0.3 ;
"""


@pytest.mark.parametrize("mode", ALL_MODES)
def test_the_zones_of_a_tntp_file_with_and_without_through_traffic(tmp_path, mode):
    data = pathround.read(saved(tmp_path, TNTP, "net.tntp"))
    edges = [(row[0], row[1], row[4]) for row in map(str.split, TNTP.splitlines()[4:])]
    oracle = Oracle(edges, mode=mode, directed=True, terminals=("1", "2"), between=("1", "2", "3"))
    result = round_weights(data, mode=mode, between="zones")
    assert (result.status, result.error, result.audit.pairs) == ("optimal", oracle.least_error(), 4)
    assert result.audit.mean_error == oracle.means(result.weights)[0]


@pytest.mark.parametrize("mode", ["distance", "fare"])
def test_wide_zones_between_some_stops(mode):
    rng = random.Random(0)
    ends = [((x, y), (x + dx, y + 1 - dx)) for x in range(12) for y in range(12) for dx in (0, 1)]
    town = [(tail, head, Fraction(rng.randint(15, 25), 100)) for tail, head in ends]
    stops = [(x, y) for x in range(0, 12, 3) for y in range(0, 12, 3)]
    result = round_weights(town, mode=mode, between=stops, work=2, workers=1)
    assert result.error == check(town, result.weights, mode=mode, between=stops).error < 1.5
    assert result.nearest.error > 3


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape", ["network", "directed"])
def test_the_skeleton_gives_roundings_and_bounds_that_hold_for_the_whole(monkeypatch, shape, mode):
    monkeypatch.setattr(search, "_LEAST_SWEEP_WORK", 0)
    monkeypatch.setattr(search, "_MOST_SHARE", 1)
    for seed in range(10, 14):
        hold_search(seed, shape, mode, rule_count=seed % 2)


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("mode", ["weak", "strong", "distance", "fare"])
@pytest.mark.parametrize("rules", [{"max_weight": 14}, {"directed": True}, {"directed": True, "symmetric": True}])
def test_a_few_depots_on_many_roads(monkeypatch, mode, rules):
    monkeypatch.setattr(search, "_LEAST_SWEEP_WORK", 1000)
    roads = mesh(20, low=300, high=1200)
    if rules.get("directed"):
        roads += [(head, tail, weight) for tail, head, weight in roads]
    depots = [tail for tail, _, _ in random.Random(0).sample(roads, 6)]
    options = {"mode": mode, "between": depots, **rules}
    made = []
    monkeypatch.setattr(search, "_check_distances", lambda auditor, *_: made.append(auditor.network.edges))
    result = round_weights(roads, time_limit=2, workers=1, **options)
    assert 0 < made[0] < len(roads) / 3
    assert check(roads, result.weights, **options).valid
    assert result.error < 1 < result.nearest.error
