"""Python objects come back as the same kind, and are never changed."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas
import polars
import pytest
from scipy import sparse

import pathround
from pathround import InputError
from pathround.formats import load
from tests.formats.support import edges, exactly, written


def test_triples_of_any_kind_of_number():
    weights = [0.1, np.float32(0.1), "1/10", Decimal("0.10"), Fraction(1, 10), 1e-20, 10**30, np.int8(3)]
    dataset = load((at, (at, "x"), weight) for at, weight in enumerate(weights))
    assert [weight for *_, weight in edges(dataset)] == [*[Fraction(1, 10)] * 5, Fraction(1, 10**20), 10**30, 3]
    assert dataset.attach(range(8))[1] == (1, (1, "x"), 1)
    assert load(dataset) is dataset


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([(1, 2)], r"edge 0 is .*not \(u, v, weight\)"),
        ([(1, 2, 1), (2, 3, None)], r"edge 1 \(2 to 3\): the weight is missing"),
        ([(1, 2, float("nan"))], "missing"),
        ([(1, 2, True)], "not a number"),
        ([(1, 2, 10**5000)], "a number may have"),
        ([(1, 2, "1,5")], "not a number"),
        ([(1, None, 1)], "a vertex is missing"),
        ([([1], 2, 1)], "hashable"),
        ([[0] * 4] * 4, "as a NumPy array"),
        ("roads.csv", "roads.csv: there is no such file"),
        ({1: 2}, "not a network"),
        (nx.path_graph(3), "weights are missing"),
        (nx.Graph([(0, 1, {"weight": 1}), (1, 2, {})]), r"edge \(1, 2\): the weight is missing"),
        (nx.Graph([(0, 1, {"length": 1, "travel_time": 2})]), "choose one with weight="),
        (pandas.DataFrame({"u": [1, 2], "v": [2, 3], "km": [1, None]}, index=[7, 8]), "row 8: the weight is missing"),
        (polars.DataFrame({"u": [1, None], "v": [2, 3], "km": [1, 2]}), "row 1: the source is missing"),
        (np.zeros((2, 3)), "square"),
        (np.array([[0, np.nan], [np.nan, 0]]), r"entry \[0, 1\]: the weight is missing"),
        (np.array([[0, np.inf], [np.inf, 0]]), "masked_invalid"),
        (sparse.csr_array([[0, -1], [0, 0]]), "negative"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_refusals(graph, message):
    with pytest.raises(InputError, match=message):
        load(graph)


def test_options_that_cannot_apply_are_refused():
    with pytest.raises(InputError, match="weight= does not apply"):
        load([(1, 2, 3)], weight="km")
    with pytest.raises(InputError, match="DiGraph"):
        load(nx.Graph([(0, 1, {"weight": 1})]), directed=True)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx(kind):
    graph = kind(crs="epsg:4326")
    graph.add_node("alone", x=8.5, y=47.0)
    graph.add_edges_from([(2, 1, {"length": 0.1, "lanes": 2}), (2, 1, {"length": 0.3}), (1, 3, {"length": "2.5"})])
    before = nx.to_dict_of_dicts(graph.copy())
    dataset = load(graph, weight="length")
    assert edges(dataset) == exactly(*graph.edges(data="length"))
    assert (dataset.directed, dataset.positions, dataset.crs) == (
        graph.is_directed(),
        {"alone": (8.5, 47)},
        "EPSG:4326",
    )
    result = dataset.attach(range(len(graph.edges)))
    assert (type(result), list(result), result.graph) == (kind, list(graph), graph.graph)
    expected = [(u, v, data | {"rounded": at}) for at, (u, v, data) in enumerate(graph.edges(data=True))]
    assert list(result.edges(data=True)) == expected
    assert nx.to_dict_of_dicts(graph) == before


COLUMNS = {"From": [1, 2], "To": [2, 3], "km": np.array([0.1, 2.5], np.float32), "rounded": [9, 9], "note": ["a", None]}


def test_pandas():
    frame = pandas.DataFrame(COLUMNS, index=[5, 5])
    dataset = load(frame)
    assert edges(dataset) == exactly((1, 2, 0.1), (2, 3, 2.5))
    pandas.testing.assert_frame_equal(dataset.attach([0, 3]), frame.assign(rounded=[0, 3]))
    assert frame["rounded"].tolist() == [9, 9]
    assert edges(load(pandas.DataFrame([("a", "b", 1.5)]))) == [("a", "b", 1.5)]


@pytest.mark.parametrize("lazy", [False, True])
def test_polars(lazy):
    frame = polars.DataFrame(COLUMNS)
    dataset = load(frame.lazy() if lazy else frame)
    assert edges(dataset) == exactly((1, 2, 0.1), (2, 3, 2.5))
    result = dataset.attach([0, 3])
    assert isinstance(result, polars.LazyFrame) == lazy
    assert result.lazy().collect().equals(frame.with_columns(rounded=polars.Series([0, 3])))
    assert frame["rounded"].to_list() == [9, 9]


def test_a_frame_s_values_can_group_edges():
    dataset = load(pandas.DataFrame(COLUMNS | {"pin": [3.0, None]}))
    assert dataset.column("note") == ["a", None]
    assert dataset.number_column("pin") == ["3.0", None]


def test_dense_matrices():
    matrix = np.array([[0, 0.1, 0], [0.1, 0, 2.5], [0, 2.5, 0]], np.float32)
    dataset = load(matrix)
    assert (edges(dataset), dataset.directed) == (exactly((0, 1, 0.1), (0, 2, 0), (1, 2, 2.5)), False)
    assert dataset.attach([1, 2, 3]).tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert len(load(matrix, directed=True).tails) == 6

    for lopsided in ([[0, 1], [2, 0]], [[0, 1], [0, 0]]):
        dataset = load(np.array(lopsided))
        assert (dataset.directed, dataset.attach([5, 6]).tolist()) == (True, [[0, 5], [6, 0]])

    dataset = load(np.ma.masked_invalid([[0, 1, np.inf], [1, 0, 2], [np.inf, 2, 0]]))
    assert dataset.attach([5, 6]).tolist() == [[0, 5, None], [5, 0, 6], [None, 6, 0]]
    assert load(np.ma.masked_invalid([[0, 1], [np.inf, 0]])).directed


@pytest.mark.parametrize("kind", ["csr_array", "csc_matrix", "coo_array", "lil_array", "dok_array"])
def test_sparse_matrices_keep_an_edge_that_is_rounded_to_zero(kind):
    matrix = getattr(sparse, kind)(np.array([[0, 0.1, 0], [0.1, 0, 2.5], [0, 2.5, 0]]))
    dataset = load(matrix)
    assert (edges(dataset), dataset.directed) == (exactly((0, 1, 0.1), (1, 2, 2.5)), False)
    result = dataset.attach([0, 3])
    assert (type(result), result.dtype) == (type(matrix), np.int64)
    assert edges(load(result)) == [(0, 1, 0), (1, 2, 3)]
    assert matrix.toarray()[0, 1] == 0.1


def test_one_triangle_is_undirected_and_two_that_differ_are_not():
    assert not load(sparse.csr_array([[0, 1], [0, 0]])).directed
    assert load(sparse.csr_array([[0, 1], [2, 0]])).directed


def test_names_that_text_would_merge_are_not_written(tmp_path):
    for network in ([(1, "1", 1)], pandas.DataFrame({"u": [1], "v": ["1"], "km": [1]})):
        with pytest.raises(InputError, match="no name of its own"):
            written(tmp_path, network, [1], "out.csv")


def test_a_result_s_graph_passes_the_check():
    graph = nx.MultiDiGraph([(0, 1, {"length": 1.4}), (1, 2, {"length": 1.4}), (0, 2, {"length": 2.7})])
    audit = pathround.check(load(graph).attach([1, 3, 1]), weight="length")
    assert not audit.valid
    assert pathround.check(load(graph).attach([1, 3, 2]), weight="length").valid
