"""igraph, rustworkx, OSMnx's edges, three arrays and a path: each gives the answer of its triples, and comes back."""

import pickle
import random
import sys
from fractions import Fraction

import networkx
import numpy as np
import pytest

from pathround import InputError, OptionError, check, formats, round_weights, scan

igraph = pytest.importorskip("igraph")
rustworkx = pytest.importorskip("rustworkx")
pandas = pytest.importorskip("pandas")

EDGES = [(0, 1, 1.3), (1, 2, 1.45), (2, 3, 1.3), (0, 3, 3.6), (3, 4, 0.1 + 0.2), (3, 4, 2.5), (4, 4, 1.0)]


def arrays(edges=EDGES):
    return tuple(map(np.array, zip(*edges, strict=True)))


def as_igraph(edges=EDGES, directed=False):
    return igraph.Graph([edge[:2] for edge in edges], directed=directed, edge_attrs={"km": [edge[2] for edge in edges]})


def as_rustworkx(edges=EDGES, directed=False, payload=lambda weight: {"km": weight}):
    graph = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(tail, head, payload(weight)) for tail, head, weight in edges])
    return graph


def as_frame(edges=EDGES):
    index = pandas.MultiIndex.from_tuples([edge[:2] for edge in edges], names=["source", "target"])
    return pandas.DataFrame({"km": [edge[2] for edge in edges]}, index)


@pytest.mark.parametrize("directed", [False, True])
def test_each_kind_gives_the_integers_of_its_triples_back_in_kind(directed):
    expected = round_weights(EDGES, directed=directed).weights
    held = {
        "arrays": (arrays(), {"directed": directed}, lambda back: back[2].tolist()),
        "igraph": (as_igraph(directed=directed), {}, lambda back: back.es["rounded"]),
        "rustworkx": (as_rustworkx(directed=directed), {}, lambda back: [edge["rounded"] for edge in back.edges()]),
        "numbers": (as_rustworkx(directed=directed, payload=float), {}, lambda back: back.edges()),
        "frame": (as_frame(), {"directed": directed}, lambda back: back["rounded"].tolist()),
    }
    for kind, (network, options, integers_in) in held.items():
        result = pickle.loads(pickle.dumps(round_weights(network, **options)))
        assert (result.directed, type(result.graph), integers_in(result.graph)) == (directed, type(network), expected)
        assert scan(network, [1], **options).results[0].weights == expected
        assert check(network, expected, **options).valid
        if kind not in ("arrays", "numbers"):
            assert check(result.graph, **options).error == result.error
    assert (
        held["igraph"][0].es.attributes() == list(held["rustworkx"][0].edges()[0]) == list(held["frame"][0]) == ["km"]
    )


def test_no_python_code_runs_for_each_edge():
    def calls(network):
        events = []
        sys.setprofile(lambda _, event, __: event == "call" and events.append(event))
        try:
            formats.load(network)
        finally:
            sys.setprofile(None)
        return len(events)

    rng = random.Random(0)
    few, many = ([(edge % 50, (edge + 1) % 50, 1 + rng.random()) for edge in range(size)] for size in (2000, 12_000))
    for make in (arrays, as_igraph, as_rustworkx, as_frame):
        assert calls(make(many)) - calls(make(few)) < 500, make


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16, np.uint8])
def test_a_number_in_an_array_means_its_shortest_text(kind):
    rng = np.random.default_rng(0)
    weights = (rng.random(300) * 10.0 ** rng.integers(-7, 3, 300)).astype(kind)
    data = formats.load((np.arange(300), np.arange(1, 301), weights))
    assert list(map(data.weights.__getitem__, range(300))) == [Fraction(str(weight)) for weight in weights]


def test_three_arrays_of_three_are_columns_if_their_types_differ():
    triangle = [(0, 1, 1.5), (1, 2, 2.5), (2, 0, 3.5)]
    assert formats.load(arrays(triangle)).weights[2] == Fraction(7, 2)
    as_rows = formats.load([np.array([0, 1, 5]), np.array([1, 2, 6]), np.array([2, 0, 7])])
    assert (as_rows.weights[0], as_rows.warnings[0].code) == (5, "shape-guessed")
    assert formats.load(arrays([("b", "a", 1), ("a", "c", 2)])).names == ["b", "a", "c"]


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ((np.arange(4), np.arange(4), np.ones(5)), "4 tails, 4 heads and 5 weights"),
        (arrays([(0, 1, 1.0), (1, 2, np.nan)]), r"edge 1 \(1 to 2\): the weight is missing"),
        (arrays([(0, 1, 1.0), (1, 2, -1.0)]), "edge 1 .* negative"),
        (arrays([(0, 1, 1.0), (1, 2, np.inf)]), "edge 1 .* infinite"),
        (arrays([(0, 1, 1.0), (1, np.nan, 1.0)]), "edge 1 .* a vertex is missing"),
        ((np.arange(2), np.arange(2), np.ma.array([1, 2], mask=[0, 1])), "masked"),
        (igraph.Graph([(0, 1)]), "the weights are missing"),
        (as_igraph([(0, 1, 1), (1, 2, None)]), r"edge 1 \(1 to 2\): the weight is missing"),
        (as_rustworkx(payload=lambda _: None), r"edge 0 \(0 to 1\): the weight is missing"),
    ],
)
def test_refusals(network, message):
    with pytest.raises(InputError, match=message):
        round_weights(network)


def test_a_direction_that_a_graph_does_not_have_is_refused():
    with pytest.raises(OptionError, match="needs a directed graph"):
        round_weights(as_igraph(), directed=True)
    with pytest.raises(OptionError, match="does not apply to a directed graph"):
        round_weights(as_rustworkx(directed=True), undirected=True)


def test_igraph_has_its_names_and_levels_and_can_be_written(tmp_path):
    graph = as_igraph()
    graph.vs["name"] = list("abcde")
    graph.es["line"] = list("xxxyyyy")
    result = round_weights(graph, levels=3, between=["a", "c", "e"], equal="line")
    assert [result.levels[level] for level in result.graph.es["level"]] == result.weights
    assert "level" not in round_weights(result.graph).graph.es.attributes()
    formats.write(graph, result.weights, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().split()[:2] == [
        "source,target,km,line,rounded",
        f"a,b,1.3,x,{result.weights[0]}",
    ]


def test_rustworkx_keeps_its_indexes_after_removals():
    graph = as_rustworkx()
    graph.remove_node(1)
    result = round_weights(graph, between=[0, 4])
    assert result.dataset.names == [0, 2, 3, 4]
    assert [result.graph.get_edge_data_by_index(edge)["rounded"] for edge in graph.edge_indices()] == result.weights


def test_the_edges_of_osmnx_are_arcs_and_keep_their_index_and_geometry():
    osmnx = pytest.importorskip("osmnx")
    streets = networkx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from((node, {"x": node / 100, "y": node % 2 / 100}) for node in range(5))
    for tail, head, length in EDGES[:-1]:
        streets.add_edge(tail, head, length=length, oneway=False, osmid=[1, 2], speed_kph=30.0)
    streets.add_edge(1, 0, length=1.3, oneway=False, osmid=3, speed_kph=50.0)
    edges = osmnx.graph_to_gdfs(streets, nodes=False)
    for options in ({}, {"length": "length", "speed": "speed_kph", "measures": "m,km/h", "unit": "0.1"}):
        result = round_weights(edges, **options)
        assert (result.directed, result.notes) == (True, ())
        assert result.weights == round_weights(streets, **options).weights
        pandas.testing.assert_frame_equal(result.graph.drop(columns="rounded"), edges)
        assert (type(result.graph), result.graph.crs) == (type(edges), edges.crs)
    assert not formats.load(edges, undirected=True).directed


def test_a_path_is_read_with_the_options_of_the_call(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text("from,to,km,minutes\na,b,1.4,7\nb,c,1.4,2\nc,d,1.4,3\n")
    result = round_weights(path, weight="km", directed=True)
    assert (result.weights, result.directed, len(result.input_sha256)) == ([1, 2, 1], True, 64)
    assert check(str(path), result.weights, weight="km").error == scan(path, [1], weight="km").results[0].error
