"""Hub labels against the sweep, the oracle and a slow search, on networks full of ties and zeros."""

import random
from fractions import Fraction

import numpy as np
import pytest

from benchmarks import networks
from pathround import check, formats
from pathround.audit.hubs import audit as hub_audit
from pathround.audit.hubs import pairs, store
from pathround.audit.hubs import rounded as rounded_index
from pathround.audit.hubs.audit import Hubs
from pathround.audit.hubs.bounding import PathQuery
from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.arcs import arcs_of
from pathround.model.network import Network
from pathround.model.packed import LENGTH
from pathround.runtime.budget import Budget
from tests.oracle import SHAPES, Oracle, random_case
from tests.test_oracle_audit import extremes, slow_verdict, some_rounding


@pytest.fixture(params=[1 / 5, 1], ids=["small core", "all core"])
def _core(request, monkeypatch):
    monkeypatch.setattr(rounded_index, "MOST_ENTRIES", 0)
    monkeypatch.setattr(rounded_index, "LEAST_CORE_SHARE", request.param)


def hubs_of(edges, directed=False, unit=1, work=10**12):
    network = Network.of(formats.load(edges, directed=directed), Fraction(unit))
    return network, Hubs(network, lambda: arcs_of(network), 2, work)


def errors(network, hubs, rounded):
    weights = np.array(rounded, np.int64)
    paths = hubs.error(weights, Budget())[0]
    moved = hubs.distance_error(weights, Budget())
    assert (paths.ticks, moved.ticks) == (paths.limit, moved.limit)
    return network.in_units(paths.ticks), network.in_units(moved.ticks)


def streets(seed, directed, zeros=0.05, side=9):
    """A grid with gaps, diagonals and parallel edges, whose few different weights tie many paths."""
    rng = random.Random(seed)
    edges = []
    choices = rng.choice([("1.4",), ("0.7", "1.4", "2.1"), ("0.3", "0.5", "0.8", "1.3", "2.6")])
    mirrored = rng.random() < 0.4
    for row in range(side):
        for column in range(side):
            for down, right in [(0, 1), (1, 0), rng.choice([(1, 1), (0, 1), *[(0, 0)] * 6])]:
                if row + down < side and column + right < side and rng.random() < 0.85:
                    ends = (row, column), (row + down, column + right)
                    weight = Fraction(0 if rng.random() < zeros else rng.choice(choices))
                    edges.append((*ends[:: 1 if mirrored else rng.choice((1, -1))], weight))
                    if directed and (mirrored or rng.random() < 0.7):
                        back = weight if mirrored else Fraction(rng.choice(choices))
                        edges.append((*edges[-1][1::-1], back))
    return edges


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.usefixtures("_core")
def test_small_networks_agree_with_the_oracle(shape):
    for seed in range(60):
        edges, options = random_case(seed, shape, "oblivious")
        oracle = Oracle(edges, **options)
        network, hubs = hubs_of(edges, options.get("directed", False))
        for way in range(2):
            rounded = some_rounding(random.Random(2 * seed + way), oracle.weights)
            verdict = oracle.judge(rounded)
            assert errors(network, hubs, rounded) == (verdict.error, verdict.distance_error)


@pytest.mark.parametrize("zeros", [0, 0.08])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.usefixtures("_core")
def test_tied_streets_agree_with_the_sweep_and_a_slow_search(directed, zeros):
    for seed in range(25):
        edges = streets(seed, directed, zeros)
        network, hubs = hubs_of(edges, directed)
        for way in range(3):
            rounded = some_rounding(random.Random(3 * seed + way), [weight for *_, weight in edges])
            swept = check(edges, rounded, mode="oblivious", directed=directed, workers=1)
            assert errors(network, hubs, rounded) == (swept.error, swept.distance_error)
        if seed < 3:
            rounded = np.where(network.ticks > 0, network.baseline() + 1, 0).tolist()
            slow = slow_verdict(edges, rounded, "oblivious", directed)
            assert errors(network, hubs, rounded) == (slow.error, slow.distance_error)


@pytest.mark.parametrize("name", ["road-1500", "grid-900", "gabriel-1000", "feeder-2000"])
@pytest.mark.usefixtures("_core")
def test_work_in_the_shortest_slices_gives_the_same(name, monkeypatch):
    monkeypatch.setattr(pairs, "SLICE", 50)
    edges = networks.load(name)
    network, hubs = hubs_of(edges, unit=3)
    swept = check(edges, baseline="nearest", unit=3)
    assert errors(network, hubs, network.baseline()) == (swept.error, swept.distance_error)


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.usefixtures("_core")
def test_a_large_zero_component_is_judged_whether_or_not_it_carries_anything(value):
    edges = [(number, number + 1, 0) for number in range(20)] + [
        (number, f"leaf {number}", Fraction(number + 1, 7)) for number in range(21)
    ]
    edges += [(f"leaf {number}", f"leaf {number + 3}", Fraction(9, 7)) for number in range(18)]
    network, hubs = hubs_of(edges)
    for inside in (1 - value, value):
        rounded = [inside] * 20 + network.baseline()[20:].tolist()
        swept = check(edges, rounded, mode="oblivious")
        assert errors(network, hubs, rounded) == (swept.error, swept.distance_error)


def test_lengths_near_the_limit_do_not_overflow():
    edges = [
        (u, v, Fraction(weight) + Fraction(number % 3, 10**15))
        for number, (u, v, weight) in enumerate(streets(1, False))
    ]
    network, hubs = hubs_of(edges)
    assert network.ticks.sum() > 2**56
    swept = check(edges, baseline="ceil", mode="oblivious")
    assert errors(network, hubs, network.baseline("ceil")) == (swept.error, swept.distance_error)


def distances_in(network):
    arcs = {vertex: [] for vertex in range(network.vertices)}
    for edge, (u, v) in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        arcs[u].append((v, edge))
        if not network.directed:
            arcs[v].append((u, edge))
    ticks = network.ticks.tolist()
    return {source: {source: (0,)} | extremes(arcs, source, ticks, ticks) for source in arcs}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.usefixtures("_core")
def test_every_row_is_a_violated_path_held_to_the_true_distance(directed):
    kinds = set()
    for seed in range(6):
        network, hubs = hubs_of(streets(seed, directed, zeros=0), directed)
        true = distances_in(network)
        unit = network.unit_ticks
        rng = np.random.default_rng(seed)
        ends = zip(network.tails.tolist(), network.heads.tolist(), strict=True)
        assert hubs.edge_distances(network.baseline(), Budget()).tolist() == [true[u][v][0] for u, v in ends]
        hubs.distance_error(network.baseline(), Budget())
        weights = np.maximum(network.baseline() + rng.integers(-1, 2, network.edges), 0)
        query = PathQuery(2 * unit, most_paths=(3, 500)[seed % 2], spread=6.0, most_per_hub=4)
        worst, paths = hubs.error(weights, Budget(), query)
        assert worst == hubs.error(weights, Budget())[0]._replace(source=worst.source)
        for rows in (paths.violated, hubs.shortfalls(weights, Budget(), query).violated):
            assert not rows.met_by(weights).any()
            for row, length in zip(rows.each(), rows.table[:, LENGTH].tolist(), strict=True):
                way = network.along(row.origin, row.plus)
                assert row.kind == "distance" or len(set(way)) == len(way)
                assert true[way[0]][way[-1]][0] == length
                assert row.kind == "distance" or network.ticks[list(row.plus)].sum() == length
                kinds.add(row.kind)
    assert kinds == {"path", "distance"}


def test_a_distance_error_that_costs_too_much_is_bounded_and_still_decides(monkeypatch):
    build = store.build_index
    monkeypatch.setattr(store, "build_index", lambda *given: build(*given)._replace(steps=1500))
    monkeypatch.setattr(hub_audit, "LEAST_STEPS", 0)
    edges = networks.road_like(300)
    gaps = []
    for unit in (3, 7, 11):
        network, hubs = hubs_of(edges, unit=unit)
        true = check(edges, baseline="nearest", unit=unit).distance_error * network.unit_ticks
        found = hubs.distance_error(network.baseline(), Budget())
        assert found.ticks <= true <= found.limit
        gaps.append(found.limit - true)
        assert hubs.distance_error(network.baseline(), Budget(), below=int(true) + 1).limit == true
        assert hubs.distance_error(network.baseline(), Budget(), below=int(true)).ticks == true
    assert max(gaps) > 0


def test_labels_that_would_take_longer_than_a_sweep_are_given_up():
    network, hubs = hubs_of(networks.grid(400))
    steps = hubs.indexes.true(network.baseline(), Budget())[0].steps
    network, hubs = hubs_of(networks.grid(400), work=steps - 1)
    with pytest.raises(TooCostly):
        hubs.error(network.baseline(), Budget())
    assert not hubs.indexes.remarks
