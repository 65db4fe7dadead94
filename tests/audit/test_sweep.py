"""A sweep of a dense network skips arcs and deals targets into groups. Neither may hide a changed route."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from pathround import formats
from pathround.audit.auditor import Auditor
from pathround.audit.parallel.team import Team
from pathround.audit.paths.job import REROUTED
from pathround.model.network import Network
from pathround.model.rules import Rules
from pathround.runtime.budget import Budget
from tests.solve.support import problem_of

VERTICES = 34


def rerouted_by_networkx(graph, source):
    rounded = nx.single_source_dijkstra_path_length(graph, source, weight="rounded")
    shortest = nx.single_source_all_shortest_paths(graph, source, weight="true")
    return any(nx.path_weight(graph, path, "rounded") > rounded[end] for end, paths in shortest for path in paths)


@pytest.mark.parametrize("groups", [1, 4, 2 * VERTICES])
@pytest.mark.parametrize("seed", range(3))
def test_dense_sweep_finds_exactly_the_sources_whose_routes_change(seed, groups):
    chance = random.Random(seed)
    edges = [(*ends, Fraction(chance.randint(30, 900), 10)) for ends in itertools.combinations(range(VERTICES), 2)]
    weights = [round(weight) for _, _, weight in edges]
    graph = nx.Graph()
    for (tail, head, true), rounded in zip(edges, weights, strict=True):
        graph.add_edge(tail, head, true=true, rounded=rounded)
    expected = [rerouted_by_networkx(graph, source) for source in range(VERTICES)]
    assert 0 < sum(expected) < VERTICES

    network = Network.of(formats.load(edges), Fraction(1))
    assert network.is_dense
    auditor = Auditor(network, Rules(network), Team(1))
    job = auditor.job(np.array(weights), 100 * network.unit_ticks, Budget())._replace(separates=True, groups=groups)
    assert auditor.run(job, auditor.network.sources, Budget()).table[:, REROUTED].astype(bool).tolist() == expected


def test_dense_sweep_finds_a_new_tie_with_the_longest_route():
    short = {(0, 1), (1, 2)}
    edges = [(*ends, "1.2" if ends in short else "2") for ends in itertools.combinations(range(VERTICES), 2)]
    auditor = problem_of(edges, mode="strong").auditor
    assert auditor.network.is_dense
    job = auditor.job(auditor.network.baseline(), auditor.network.unit_ticks, Budget())
    # The source is swept alone, so that no other lane keeps the arc from being skipped.
    assert not auditor.run(job, np.array([0]), Budget()).keeps_routes
