"""Direction is read where the input states it, and is never lost in silence."""

import random
import re
from collections import Counter

import networkx as nx
import numpy as np
import pandas
import polars
import pytest

import pathround
from pathround import InputError, OptionError
from pathround.formats import load
from tests.formats.support import collection, edges, exactly, feature, integers, read, saved, warning, workbook, written

FILES = ["csv", "xlsx", "parquet", "geojson"]


def given(folder, kind, header, *rows, **options):
    """The same rows as a file or as a frame."""
    frame = pandas.DataFrame(rows, columns=header)
    if kind in ("pandas", "polars"):
        return load(frame if kind == "pandas" else polars.from_pandas(frame), **options)
    path = folder / f"input.{kind}"
    if kind == "xlsx":
        workbook(folder, links=[header, *rows])
    elif kind == "geojson":
        records = [dict(zip(header, row, strict=True)) for row in rows]
        path.write_text(collection(*(feature([[ord(r[header[0]]), 0], [ord(r[header[1]]), 0]], **r) for r in records)))
    else:
        getattr(frame, f"to_{kind}")(path, index=False)
    return pathround.read(path, **options)


@pytest.mark.parametrize("kind", [*FILES, "pandas", "polars"])
@pytest.mark.parametrize(
    ("title", "yes", "no"),
    [("directed", 1, 0), ("Directed", True, False), ("oneway", "yes", "no"), ("Type", "Directed", "Undirected")],
)
def test_each_row_has_its_own_direction(tmp_path, kind, title, yes, no):
    header = ["source", "target", "weight", title]
    one, other = ["a", "b", 1.5], ["b", "c", 2.5]
    arcs = given(tmp_path, kind, header, [*one, yes], [*other, yes])
    assert (arcs.directed, edges(arcs)) == (True, exactly(one, other))
    assert not given(tmp_path, kind, header, [*one, no], [*other, no]).directed
    mixed = given(tmp_path, kind, header, [*one, yes], [*other, no])
    assert (mixed.directed, edges(mixed)) == (True, exactly(one, other, ("c", "b", 2.5)))
    ignored = given(tmp_path, kind, header, [*one, yes], [*other, no], undirected=True)
    assert (ignored.directed, edges(ignored), ignored.warnings) == (False, exactly(one, other), ())


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("onward", [*FILES, "graphml", "gr"])
@pytest.mark.parametrize("column", ["oneway", "reverse_cost"])
def test_arcs_and_their_integers_survive_every_format(tmp_path, kind, onward, column):
    if onward == "geojson" != kind:
        onward = "tsv"
    rows = [["a", "b", 1.5, 0], ["b", "c", 2.5, -1], ["c", "a", 0.5, 1]]
    dataset = given(tmp_path, kind, ["source", "target", "cost", column], *rows)
    expected = {
        "oneway": [("a", "b", 1.5), ("b", "a", 1.5), ("c", "b", 2.5), ("c", "a", 0.5)],
        "reverse_cost": [("a", "b", 1.5), ("b", "a", 0), ("b", "c", 2.5), ("c", "a", 0.5), ("a", "c", 1)],
    }[column]
    assert edges(dataset) == exactly(*expected)
    rounded = [7, 7, 8, 9] if column == "oneway" else [5, 6, 7, 8, 9]
    again = pathround.read(written(tmp_path, dataset, rounded, f"out.{onward}"))
    assert (again.directed, edges(again), integers(again)) == (True, edges(dataset), rounded)


def test_a_two_way_row_gets_one_integer(tmp_path):
    for seed in range(15):
        rng = random.Random(seed)
        pairs = rng.sample([(u, v) for u in "abcde" for v in "abcde" if u < v], 7)
        rows = [(u, v, rng.randint(5, 35) / 10, int(at % 3 == 0)) for at, (u, v) in enumerate(pairs)]
        frame = pandas.DataFrame(rows, columns=["u", "v", "km", "oneway"])
        result = pathround.round_weights(frame, mode="oblivious", workers=1)
        arcs = [(u, v, w, r) for u, v, w, _, r in result.graph.itertuples(index=False)]
        arcs += [(v, u, w, r) for u, v, w, one_way, r in result.graph.itertuples(index=False) if not one_way]
        audit = pathround.check([arc[:3] for arc in arcs], [arc[3] for arc in arcs], directed=True, mode="oblivious")
        assert audit.error == result.error


def test_two_integers_for_one_row_are_refused(tmp_path):
    dataset = read(tmp_path, "u,v,km,oneway\na,b,1.5,no\nb,c,1,yes\n")
    assert not pathround.check(dataset, [1, 2, 1]).valid
    with pytest.raises(InputError, match="need the same integer"):
        written(tmp_path, dataset, [1, 2, 1], "out.csv")


def test_a_closed_direction_stays_closed(tmp_path):
    dataset = read(tmp_path, "source,target,cost,reverse_cost\na,b,-1,1.5\nb,c,2.5,-1\n")
    assert edges(dataset) == exactly(("b", "a", 1.5), ("b", "c", 2.5))
    lines = written(tmp_path, dataset, [1, 2], "out.csv").read_text().split()
    assert lines == ["source,target,cost,reverse_cost,rounded,reverse_rounded", "a,b,-1,1.5,-1,1", "b,c,2.5,-1,2,-1"]


def test_integers_that_were_made_without_the_way_back_still_open(tmp_path):
    dataset = read(tmp_path, "source,target,cost,reverse_cost,rounded\na,b,1.5,-1,2\nb,c,2.5,4,2\n")
    assert (edges(dataset), integers(dataset)) == (exactly(("a", "b", 1.5), ("b", "c", 2.5)), [2, 2])
    assert "made without it" in warning(dataset)


def test_two_way_streets_that_are_listed_twice_are_not_doubled(tmp_path):
    dataset = read(tmp_path, "u,v,length,oneway\na,b,1,False\nb,a,1,False\nb,c,2,True\n")
    assert (dataset.directed, edges(dataset)) == (True, exactly(("a", "b", 1), ("b", "a", 1), ("b", "c", 2)))


@pytest.mark.parametrize(
    ("contents", "options", "said"),
    [
        ("u,v,km,oneway\na,b,1,sometimes\n", {}, "'sometimes' .row 2. is no direction"),
        ("u,v,km,oneway\na,b,1,no\n", {"directed": True}, "1 edge leads both ways or backwards"),
        ("u,v,km,cost,reverse_cost\na,b,1,2,-1\n", {"weight": "km"}, "'reverse_cost' was ignored"),
        ("u,v,km\na,b,1\nb,a,1\nb,c,1\nc,b,1\nc,d,1\n", {}, "1 edge is not, such as 'c' to 'd'"),
    ],
)
def test_direction_that_is_not_followed_is_named(tmp_path, contents, options, said):
    assert re.search(said, warning(read(tmp_path, contents, **options)))


@pytest.mark.parametrize("kind", [*FILES, "pandas", "polars"])
def test_every_reader_sees_that_two_directions_differ(tmp_path, kind):
    table = ["from", "to", "time"], ["a", "b", 1.5], ["b", "a", 4]
    assert "both directions with different weights" in warning(given(tmp_path, kind, *table))
    for option in ("directed", "undirected"):
        assert given(tmp_path, kind, *table, **{option: True}).warnings == ()


def test_so_do_triples_and_lines_without_ids(tmp_path):
    assert "directed=True" in warning(load([("a", "b", 1.5), ("b", "a", 4)]))
    assert load([("a", "b", 0.3), ("b", "a", 0.1 + 0.2)]).warnings == ()
    there = feature([[0, 0], [1, 0]], time=1.5)
    assert "--directed" in warning(read(tmp_path, collection(there, feature([[1, 0], [0, 0]], time=4)), "in.geojson"))
    assert read(tmp_path, collection(there, feature([[1, 0], [1, 1], [0, 0]], time=4)), "in.geojson").warnings == ()


def graphml(folder, default, *directions, **options):
    lines = (
        f'<edge source="{at}" target="{at + 1}" {own}><data key="w">1.5</data></edge>'
        for at, own in enumerate(directions)
    )
    text = f'<graphml><key id="w" for="edge" attr.name="weight"/><graph {default}>{"".join(lines)}</graph></graphml>'
    return pathround.read(saved(folder, text, "in.graphml"), **options)


def test_graphml_without_a_default_warns(tmp_path):
    assert "edgedefault" in warning(graphml(tmp_path, "", ""))
    assert graphml(tmp_path, "", "", directed=True).warnings == graphml(tmp_path, "", 'directed="true"').warnings == ()


def test_graphml_may_mix_arcs_and_edges(tmp_path):
    dataset = graphml(tmp_path, 'edgedefault="undirected"', "", 'directed="true"')
    assert edges(dataset) == exactly(("0", "1", 1.5), ("1", "0", 1.5), ("1", "2", 1.5))
    assert integers(pathround.read(written(tmp_path, dataset, [1, 1, 2], "out.graphml"))) == [1, 1, 2]


def test_an_undirected_graph_stays_so_in_a_table_despite_its_attributes(tmp_path):
    graph = nx.Graph([("a", "b", {"weight": 1.5, "oneway": True})])
    assert "'oneway' was ignored" in warning(load(graph))
    assert not pathround.read(written(tmp_path, graph, [2], "out.csv")).directed


def test_a_triangular_matrix_warns():
    matrix = nx.to_scipy_sparse_array(nx.path_graph(3, nx.DiGraph))
    assert not load(matrix).directed
    assert "directed=True" in warning(load(matrix))
    assert load(matrix, directed=True).warnings == load(matrix, undirected=True).warnings == ()


def test_zeros_in_a_dense_matrix():
    matrix = nx.to_numpy_array(nx.path_graph(5)) * 1.4
    assert "no_edge=0" in warning(load(matrix))
    result = pathround.round_weights(matrix, no_edge=0)
    assert (len(result.weights), str(result.error), result.notes) == (4, "4/5", ())
    assert np.array_equal(result.graph > 0, matrix > 0)
    assert Counter(pathround.round_weights(np.where(matrix, matrix, -1), no_edge=-1).graph.ravel())[-1] == 17


def test_both_directions_cannot_be_asked_for():
    with pytest.raises(OptionError, match="both directed and undirected"):
        load([("a", "b", 1)], directed=True, undirected=True)
