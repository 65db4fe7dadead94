"""What a search's sweep finds about distances and detours, against the full audit and against NetworkX."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import pathround
from pathround.model.constraint import DETOUR, DISTANCE
from pathround.runtime.budget import Budget
from tests.oracle import nearest
from tests.solve.support import problem_of
from tests.test_oracle_audit import larger_network


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shape", ["grid", "sparse", "dense"])
def test_a_sweep_bounds_distances_and_gives_true_constraints(shape, directed):
    kinds = set()
    for seed in range(4):
        rng = random.Random(f"{seed} {shape} {directed}")
        edges = larger_network(rng, shape, directed)
        rounded = np.array([max(0, nearest(weight) - (1 if rng.random() < 0.1 else 0)) for *_, weight in edges])
        graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
        graph.add_edges_from(
            (u, v, {"true": float(w), "new": int(x)}) for (u, v, w), x in zip(edges, rounded, strict=True)
        )
        true, new = (dict(nx.all_pairs_dijkstra_path_length(graph, weight=name)) for name in ("true", "new"))
        audit = pathround.check(edges, rounded, mode="distance", directed=directed)
        assert audit.distance_error == pytest.approx(max(abs(true[s][t] - new[s][t]) for s in true for t in true[s]))

        problem = problem_of(edges, mode="distance", directed=directed, max_detour=1)
        network = problem.network
        auditor = problem.auditor
        for shortest in (False, True):
            job = auditor.job(rounded, network.unit_ticks, Budget())._replace(separates=True, prefers_short=shortest)
            sweep = auditor.run(job, auditor.network.sources, Budget())
            assert network.in_units(sweep.error) == audit.error
            assert sweep.changed == audit.changed_pairs * (1 if directed else 2)
            assert sweep.keeps_limits == (audit.worst_detour <= 1)
            assert not sweep.violated.met_by(rounded).any()
            for one in sweep.violated.each():
                first, *_, last = network.vertices_along(one.origin, one.plus)
                kinds.add(one.kind)
                if one.kind == DISTANCE:
                    assert one.low < true[first][last] + 1e-9
                elif one.kind == DETOUR:
                    assert sum(edges[edge][2] for edge in one.plus) > true[first][last] + 1 - 1e-9
    assert {DISTANCE, DETOUR} <= kinds


CLIQUE = [(a, b, Fraction(1, 10)) for a, b in combinations(range(12), 2)]


def test_a_detour_that_cannot_be_computed_does_not_pass():
    audit = pathround.check(CLIQUE, baseline="nearest", max_detour=100)
    assert (audit.valid, audit.detour_is_exact) == (False, False)
    assert "too many paths to verify the maximum detour" in audit.failures[0]


@pytest.mark.parametrize("mode", ["weak", "distance"])
def test_a_search_leaves_roundings_whose_detours_cannot_be_computed(mode):
    result = pathround.round_weights(CLIQUE, mode=mode, max_detour=100, epsilon=2, workers=1)
    assert (result.audit.valid, result.audit.detour_is_exact) == (True, True)
