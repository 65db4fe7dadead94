"""The cap on a shortest path's rounded length. The oracle's tests draw it too, as one of their rules."""

import random
from fractions import Fraction
from itertools import accumulate

import networkx as nx
import numpy as np
import pytest

from benchmarks import networks
from pathround import OptionError, check, round_weights, scan
from pathround.audit.extent import furthest
from pathround.model.network import graph_of
from pathround.runtime.budget import Budget
from tests.cli.running import run
from tests.oracle import MODES, SHAPES, Oracle, random_case
from tests.test_oracle_solver import hold_to_oracle

pytestmark = pytest.mark.usefixtures("as_if_large")

LINE = [("a", "b", "2.6"), ("b", "c", "2.6"), ("c", "d", "2.6")]


def longest(edges, weights):
    graph = nx.Graph()
    graph.add_weighted_edges_from((u, v, weight) for (u, v, _), weight in zip(edges, weights, strict=True))
    return max(max(row.values()) for _, row in nx.all_pairs_dijkstra_path_length(graph))


def test_check_names_the_longest_path():
    assert check(LINE, [3, 3, 3], max_distance=9).valid
    (failure,) = check(LINE, [3, 3, 3], max_distance=5).failures
    said = "a shortest path from {} to {} is rounded to 9, above the maximum distance 5"
    assert failure in (said.format(*"ad"), said.format(*"da"))


def test_it_is_about_the_true_shortest_paths_even_where_the_integers_have_a_shorter_way():
    edges, weights = [("a", "b", 1), ("b", "c", 1), ("a", "c", 3)], [2, 2, 3]
    audit = check(edges, weights, mode="oblivious", max_distance=3)
    assert (audit.longest_distance, audit.valid) == (3, False)
    assert check(edges, [1, 1, 99], max_distance=2).valid


def test_it_is_told_apart_from_the_relative_bound():
    ring = [*LINE, ("d", "a", 20)]
    assert ["relative" in text for text in check(ring, [3, 3, 3, 20], relative=1, max_distance=8).failures] == [False]
    relative, capped = check(ring, [0, 3, 3, 20], relative=1, max_distance=5).failures
    assert "units to 0, which is outside the relative bound" in relative
    assert "is rounded to 6" in capped


@pytest.mark.parametrize("shape", ["tree", "ring"])
def test_forests_and_rings_keep_their_methods(shape):
    methods = set()
    for seed in range(60):
        rules = ["max_distance", *[("min_weight",), ("fixed",), ("max_weight",), ()][seed % 4]]
        edges, options = random_case(seed, shape, MODES[seed // 4 % 4], rules)
        if shape == "tree" or len({end for edge in edges for end in edge[:2]}) == len(edges) == _on_cycle(edges):
            hold_to_oracle(edges, options, seed)
            methods.add(round_weights(edges, **options).method)
    assert methods - {"nearest rounding"} == {shape}


def _on_cycle(edges):
    return len(nx.find_cycle(nx.Graph(edge[:2] for edge in edges)))


def test_a_forest_whose_sets_outgrow_their_memory_goes_to_the_general_solver(monkeypatch):
    monkeypatch.setattr("pathround.solve.tree.heights.MAX_ARENA", 0)
    star = [("hub", leaf, 5000) for leaf in "abc"]
    result = round_weights(star, max_distance=1001, workers=1)
    assert (result.status, result.error, result.method) == ("optimal", 9000, "local search and SAT")


@pytest.mark.parametrize("mode", ["weak", "distance"])
def test_a_cap_far_below_the_true_distances_costs_just_the_difference(mode):
    edges = networks.gabriel(60)
    true = longest(edges, [Fraction(str(weight)) for *_, weight in edges]) * 10
    result = round_weights(edges, unit="0.1", mode=mode, max_distance=(cap := int(true * 2 / 3)), workers=1)
    assert (result.status, result.error, longest(edges, result.weights)) == ("optimal", true - cap, cap)
    assert "unit='auto', as the true distances do not fit" in str(result)
    assert "A finer unit" not in str(result)


@pytest.mark.parametrize("cap", [2**16 - 1, 2**31 - 1])
def test_the_automatic_unit_works_from_this_cap_alone(cap, tmp_path):
    rng = random.Random(cap)
    ring = [(vertex, (vertex + 1) % 30, rng.randint(10**9, 9 * 10**9) / 1000) for vertex in range(30)]
    (path := tmp_path / "ring.csv").write_text(
        "from,to,weight\n" + "".join("{},{},{}\n".format(*edge) for edge in ring)
    )
    report = run("round", path, "--unit", "auto", "--max-distance", cap, "-o", tmp_path / "out.csv", "--json").json
    integers = [int(line.split(",")[-1]) for line in (tmp_path / "out.csv").read_text().splitlines()[1:]]
    assert cap * 3 // 4 <= longest(ring, integers) == report["longest_distance"] <= cap
    assert (report["status"], report["error"] < 2) == ("optimal", True)
    assert run("check", tmp_path / "out.csv", "--unit", report["unit_exact"], "--max-distance", cap).code == 0


def test_the_automatic_unit_heeds_the_tighter_of_two_caps():
    def unit(**caps):
        return round_weights(LINE, unit="auto", **caps).unit

    assert unit(max_weight=26) == unit(max_distance=78) == unit(max_weight=26, max_distance=1000) == Fraction("0.1")
    assert unit(max_weight=26, max_distance=39) == Fraction("0.2")
    assert unit(max_distance=77) == Fraction("0.12")
    assert unit(max_distance=77, epsilon="1.01") == Fraction("0.1")
    # Even where every edge is then nearest to 0.
    assert round_weights([(v, v + 1, 1) for v in range(9)], unit="auto", max_distance=1).unit == 8
    with pytest.raises(OptionError, match="maximum distance"):
        unit(max_distance=0)


def test_scan_and_the_extremes():
    assert [one.error for one in scan(LINE, ["0.1", "0.2"], max_distance=39).results] == [39, 0]
    assert round_weights(LINE, max_distance=0).weights == [0, 0, 0]
    assert round_weights(LINE, max_distance=10**40).weights == round_weights(LINE).weights
    for bad, cause in (("-1", "negative"), ("2.5", "not an integer"), ("far", "not a number")):
        with pytest.raises(OptionError, match=f"the maximum distance is .*{cause}"):
            round_weights(LINE, max_distance=bad)


def test_too_many_hops_are_explained():
    result = round_weights([*LINE, ("a", "d", 9), ("a", "d", 9)], max_distance=2, min_weight=1, explain=True)
    first, *others = result.explanation.reasons
    assert first.text == "a > b > c > d is a shortest path, and must be at most the maximum distance, 2"
    assert [one.kind for one in others] == ["min_weight"] * 3


def test_the_furthest_pair_is_found():
    for seed in range(200):
        edges, options = random_case(seed, SHAPES[seed % 4], "weak", edges=10)
        tails, heads, lengths = (np.array(column) for column in zip(*edges, strict=True))
        graph, distances = graph_of(11, tails, heads, lengths.astype(float)), Oracle(edges, **options).distances
        found = furthest(graph, options["directed"], np.arange(11), Budget())
        assert found.distance == pytest.approx(max(distances.values(), default=0)), seed
    posts = [*accumulate(range(1, 5000))]
    graph = graph_of(5000, np.arange(4999), np.arange(1, 5000), np.arange(1.0, 5000))
    assert furthest(graph, True, np.arange(5000), Budget()) == (posts[-1], 0)
