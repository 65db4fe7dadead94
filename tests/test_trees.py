"""The paper's constructions, against their definitions."""

import doctest
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import pathround
from pathround import trees
from tests.oracle import Oracle, length, random_tree, random_weights

STAR = [("hub", leaf, "1/2") for leaf in "xyz"]


def random_path(seed):
    rng = random.Random(seed)
    edges = [(*rng.sample((v, v + 1), 2), weight) for v, weight in enumerate(random_weights(rng, rng.randint(1, 7)))]
    return rng.sample(edges, len(edges))


def vertices_of(edges):
    return sorted({vertex for edge in edges for vertex in edge[:2]})


def test_all_one_roundings_are_those_of_the_oracle_best_first():
    for seed in range(60):
        path = random_path(seed)
        oracle, found = Oracle(path), list(trees.all_one_roundings(path))
        assert sorted(found) == sorted(oracle.roundings(1)), seed
        assert len(found) <= len(path) + 1
        assert trees.one_rounding(path) in found
        errors = [oracle.error(weights) for weights in found]
        assert errors == sorted(errors)


def test_one_rounding_rounds_the_distances_from_the_first_end():
    assert trees.one_rounding([("b", "c", 15), ("c", "d", 15), ("a", "b", 12)], unit=10) == [1, 2, 1]


def test_two_rounding_stays_below_two_from_every_root():
    for seed in range(30):
        tree = random_tree(seed)
        oracle = Oracle(tree)
        for root in vertices_of(tree):
            assert oracle.judge(trees.two_rounding(tree, root=root), 2).valid, seed


@pytest.mark.parametrize("epsilon", ["3/4", "1", "3/2", "2", "5/2"])
def test_error_range_set_meets_its_definition(epsilon):
    for seed in range(15):
        tree = random_tree(seed, edges=4)
        oracle, root = Oracle(tree), random.Random(seed).choice(vertices_of(tree))
        paths = [(), *(path for ends, (path,) in oracle.paths.items() if root in ends)]
        errors = (
            [length(p, weights) - length(p, oracle.weights) for p in paths] for weights in oracle.roundings(epsilon)
        )
        ranges = {(min(each), max(each)) for each in errors}
        optimal = [(a, b) for a, b in ranges if sum(a <= c and d <= b for c, d in ranges) == 1]
        assert trees.error_range_set(tree, epsilon, root=root) == sorted(optimal), seed


def test_no_root_changes_a_verdict_and_no_set_passes_2n():
    for seed in range(20):
        tree = random_tree(seed, edges=16)
        least = pathround.round_weights(tree).error
        for root in vertices_of(tree):
            assert not least or not trees.error_range_set(tree, least, root=root), seed
            for epsilon in (least + Fraction(1, 1000), 2):
                assert 1 <= len(trees.error_range_set(tree, epsilon, root=root)) <= 2 * (len(tree) + 1), seed


def test_a_long_path_has_a_range_for_each_vertex():
    rng = random.Random(0)
    path = [(v, v + 1, Fraction(rng.randrange(10**12), 10**12)) for v in range(1000)]
    assert len(trees.error_range_set(path, 2)) == 1001


def test_the_star_of_three_halves_has_no_one_rounding():
    assert pathround.round_weights(STAR, epsilon=1).status == "infeasible"
    result = pathround.round_weights(STAR)
    assert (result.status, result.error) == ("optimal", 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: trees.one_rounding(STAR), "not a path: hub has 3 edges"),
        (lambda: trees.all_one_roundings(STAR), "not a path"),
        (lambda: trees.two_rounding([*STAR, ("x", "y", 1)]), "has a cycle"),
        (lambda: trees.two_rounding([*STAR, ("p", "q", 1)]), "2 parts"),
        (lambda: trees.two_rounding(STAR, root="w"), "'w' is not a vertex"),
        (lambda: trees.two_rounding(STAR, unit=0), "must be positive"),
        (lambda: trees.two_rounding(nx.DiGraph([(0, 1, {"weight": 1})])), "directed"),
        (lambda: trees.two_rounding([]), "no edges"),
        (lambda: trees.error_range_set(STAR, 0), "must be positive"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(pathround.InputError, match=cause):
        call()


def test_snapping_is_not_silent():
    with pytest.warns(UserWarning, match="snapped"):
        trees.one_rounding([(0, 1, "1e-30"), (1, 2, 1)])


def test_the_examples_are_true():
    manual = (Path(__file__).resolve().parents[1] / "docs/trees.md").read_text("utf-8").replace("```", "")
    page = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(manual, {}, "trees.md", None, 0))
    for results in (doctest.testmod(trees), page):
        assert results.attempted
        assert not results.failed
