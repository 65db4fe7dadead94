"""The column `level`: how each format holds it, how it reads back, and whose it is."""

import csv
import json
import sqlite3
from contextlib import closing

import networkx
import openpyxl
import pandas
import polars
import pyarrow.parquet
import pyogrio
import pytest

import pathround
from pathround import InputError, formats
from tests.formats.support import collection, edges, feature, integers, read, workbook, written

ROUNDED = [5, 2, 9]
TABLE = [0, 2, 5, 9]
LEVELS = [2, 1, 3]
LINKS = "from,to,km\na,b,4.8\nb,c,2.2\nc,d,9.1\n"
TNTP = """<NUMBER OF LINKS> 3
<END OF METADATA>
~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t2\t10\t1\t4.8\t;
\t2\t3\t10\t1\t2.2\t;
\t3\t4\t10\t1\t9.1\t;
"""


def streets(folder, **columns):
    features = []
    for index, km in enumerate([4.8, 2.2, 9.1]):
        extra = {title: values[index] for title, values in columns.items()}
        features.append(
            feature([[index, 0], [index + 1, 0]], source=f"v{index}", target=f"v{index + 1}", km=km, **extra)
        )
    return read(folder, collection(*features), "input.geojson")


def text_records(path, delimiter):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter=delimiter))


def sheet_records(path):
    header, *rows = openpyxl.load_workbook(path).active.values
    return [{title: value for title, value in zip(header, row, strict=True) if title} for row in rows]


def graph_records(graph):
    return [record for _, _, record in graph.edges(data=True)]


def geojson_records(path):
    features = json.loads(path.read_text())["features"]
    return [item["properties"] for item in features if item["geometry"]["type"] == "LineString"]


def layer_records(path):
    return pyogrio.read_arrow(path, read_geometry=False)[1].to_pylist()


def tntp_records(path):
    header, *rows = [line.strip("~;\t").split("\t") for line in path.read_text().splitlines()[2:]]
    return [dict(zip(header, row, strict=True)) for row in rows]


PARSERS = {
    "csv": lambda path: text_records(path, ","),
    "tsv": lambda path: text_records(path, "\t"),
    "txt": lambda path: text_records(path, " "),
    "xlsx": sheet_records,
    "parquet": lambda path: pyarrow.parquet.read_table(path).to_pylist(),
    "graphml": lambda path: graph_records(networkx.read_graphml(path)),
    "gml": lambda path: graph_records(networkx.read_gml(path)),
    "json": lambda path: json.loads(path.read_text())["edges"],
    "geojson": geojson_records,
    "gpkg": layer_records,
    "shp": layer_records,
    "tntp": tntp_records,
}
CONVERTIBLE = [suffix for suffix in PARSERS if suffix != "tntp"]


def saved_as(folder, network, rounded, name, levels=None):
    file_format = "node-link" if name.endswith(".json") else None
    pathround.write(network, rounded, folder / name, file_format, levels=levels)
    return folder / name


def column(path, title):
    values = [record[title] for record in PARSERS[path.suffix[1:]](path)]
    return [None if value in (None, "", "NA") else int(value) for value in values]


def titles(path):
    return list(PARSERS[path.suffix[1:]](path)[0])


def network_for(folder, suffix):
    return read(folder, TNTP, "input.tntp") if suffix == "tntp" else streets(folder)


@pytest.mark.parametrize("suffix", PARSERS)
def test_levels_are_written_read_back_replaced_and_dropped(tmp_path, suffix):
    network = network_for(tmp_path, suffix)
    plain = saved_as(tmp_path, network, ROUNDED, f"plain.{suffix}")
    first = saved_as(tmp_path, network, ROUNDED, f"first.{suffix}", TABLE)
    expected = titles(plain)
    expected.insert(expected.index("rounded") + 1, "level")
    assert titles(first) == expected
    assert (column(first, "rounded"), column(first, "level")) == (ROUNDED, LEVELS)

    back = pathround.read(first)
    without = pathround.read(plain)
    assert (edges(back), back.warnings, integers(back)) == (edges(without), without.warnings, ROUNDED)
    assert pathround.check(back).valid

    for start in (back, without):
        again = saved_as(tmp_path, start, [4, 4, 7], f"again.{suffix}", [4, 7])
        assert (titles(again)[-2:], column(again, "level")) == (["rounded", "level"], [0, 0, 1])
    assert set(titles(saved_as(tmp_path, back, ROUNDED, f"dropped.{suffix}"))) == set(titles(plain))
    assert "level" not in titles(saved_as(tmp_path, back, ROUNDED, "other.csv"))
    assert column(saved_as(tmp_path, back, [4, 4, 7], "other.graphml", [4, 7]), "level") == [0, 0, 1]


@pytest.mark.parametrize("suffix", CONVERTIBLE)
def test_the_users_own_level_is_kept_even_if_it_looks_like_ranks(tmp_path, suffix):
    network = pathround.read(saved_as(tmp_path, streets(tmp_path, level=LEVELS), ROUNDED, f"own.{suffix}"))
    assert column(saved_as(tmp_path, network, [4, 4, 7], f"kept.{suffix}"), "level") == LEVELS
    refused = tmp_path / f"refused.{suffix}"
    formats.check_output(network, refused)
    with pytest.raises(InputError, match=r"its own 'level'.*rename it"):
        formats.check_output(network, refused, has_levels=True)
    with pytest.raises(InputError, match="rename it"):
        pathround.write(network, ROUNDED, refused, levels=TABLE)
    assert not refused.exists()


@pytest.mark.parametrize(
    "values",
    [(0, 1, 2), (0, 0, 0), (1, "", 2), (1, -1, 2), (1, "0;1", 2), (1.5, 0, 2), (4, 3, 5), (4, 0, 5), ("", "", "")],
)
def test_a_level_that_no_table_explains_is_the_users(tmp_path, values):
    text = "u,v,km,rounded,Level\na,b,4.8,5,{}\nb,c,2.2,2,{}\nc,d,9.1,9,{}\n".format(*values)
    network = read(tmp_path, text)
    assert written(tmp_path, network, ROUNDED, "out.csv").read_text() == text
    with pytest.raises(InputError, match="its own 'Level'"):
        formats.check_output(network, tmp_path / "out.csv", has_levels=True)


def test_a_level_on_a_skipped_row_is_the_users(tmp_path):
    network = read(tmp_path, "u,v,km,rounded,level\na,b,4.8,5,0\nb,c,,,3\n", skip_missing=True)
    assert column(written(tmp_path, network, [5], "out.csv"), "level") == [0, 3]


def test_a_level_that_is_the_weight_stays_so(tmp_path):
    network = read(tmp_path, "u,v,level\na,b,0\nb,c,1\n")
    back = pathround.read(written(tmp_path, network, [0, 1], "out.csv"))
    assert back.columns["weight"] == "level"
    named = read(tmp_path, "u,v,km,rounded,level\na,b,4.8,5,0\nb,c,9.1,9,1\n", weight="level")
    assert column(written(tmp_path, named, [0, 1], "out.csv"), "level") == [0, 1]
    with pytest.raises(InputError, match="several columns could be the weight"):
        read(tmp_path, "u,v,x,level\na,b,4.8,0\n")


@pytest.mark.parametrize(
    ("text", "rounded"),
    [
        ("from,to,fare\na,b,4.8\nb,c,2.2\nc,d,9.1\n", ROUNDED),
        ("here,there,fare\na,b,4.8\nb,c,2.2\nc,d,9.1\n", ROUNDED),
        ("a,b,4.8\nb,c,2.2\nc,d,9.1\n", ROUNDED),
        ("station,km\nA,0\nB,0.2\nC,0.4\nD,0.45\n", [0, 0, 0]),
    ],
)
def test_levels_leave_the_choice_of_columns_alone(tmp_path, text, rounded):
    network = read(tmp_path, text)
    without = pathround.read(saved_as(tmp_path, network, rounded, "plain.csv"))
    back = pathround.read(saved_as(tmp_path, network, rounded, "out.csv", TABLE))
    assert (back.columns, edges(back), back.warnings) == (without.columns, edges(without), without.warnings)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "geojson", "gpkg"])
def test_the_way_back_has_its_own_level_and_a_closed_direction_none(tmp_path, suffix):
    if suffix in ("geojson", "gpkg"):
        network = streets(tmp_path, reverse_km=[-1, 5.1, 0.2])
    else:
        network = read(tmp_path, "u,v,km,reverse_km\na,b,4.8,-1\nb,c,2.2,5.1\nc,d,9.1,0.2\n")
    rounded = [5, 2, 5, 9, 0]
    first = saved_as(tmp_path, network, rounded, f"first.{suffix}", TABLE)
    assert titles(first)[-4:] == ["rounded", "level", "reverse_rounded", "reverse_level"]
    assert (column(first, "level"), column(first, "reverse_level")) == (LEVELS, [None, 2, 0])
    assert column(first, "reverse_rounded") == [-1, 5, 0]

    back = pathround.read(first)
    assert integers(back) == rounded
    assert column(saved_as(tmp_path, back, [3] * 5, f"again.{suffix}", [3]), "reverse_level") == [None, 0, 0]
    assert titles(saved_as(tmp_path, back, rounded, f"dropped.{suffix}"))[-2:] == ["rounded", "reverse_rounded"]
    undirected = pathround.read(first, undirected=True)
    assert titles(saved_as(tmp_path, undirected, ROUNDED, f"one.{suffix}", TABLE))[-2:] == ["rounded", "level"]


def test_a_two_way_row_has_one_level_and_a_skipped_row_none(tmp_path):
    network = read(tmp_path, "u,v,km,oneway\na,b,4.8,no\nb,c,,no\nc,d,9.1,yes\n", skip_missing=True)
    first = saved_as(tmp_path, network, [5, 5, 9], "out.csv", TABLE)
    assert column(first, "level") == [2, None, 3]
    back = pathround.read(first, skip_missing=True)
    assert "level" not in titles(written(tmp_path, back, [5, 5, 9], "dropped.csv"))


@pytest.mark.parametrize(
    ("text", "rounded_column"),
    [
        ("station,km\nA,0\nB,4.8\nC,7\nD,16.1\n", [0, 5, 7, 16]),
        ("station,km from previous\nA,0\nB,4.8\nC,2.2\nD,9.1\n", [0, 5, 2, 9]),
    ],
)
def test_a_line_list_has_the_level_of_each_step(tmp_path, text, rounded_column):
    network = read(tmp_path, text)
    first = saved_as(tmp_path, network, ROUNDED, "out.csv", TABLE)
    assert (column(first, "rounded"), column(first, "level")) == (rounded_column, [None, *LEVELS])
    back = pathround.read(first)
    assert (edges(back), integers(back)) == (edges(network), ROUNDED)
    assert column(saved_as(tmp_path, back, [4, 4, 7], "again.csv", [4, 7]), "level") == [None, 0, 0, 1]
    assert "level" not in titles(written(tmp_path, back, ROUNDED, "dropped.csv"))


def test_no_cell_of_a_workbook_moves(tmp_path):
    rows = [["u", "v", "fare", "rounded", "note"], ["a", "b", 4.8, 5, "x"], ["b", "c", 2.2, 2, "y"]]
    first = saved_as(tmp_path, pathround.read(workbook(tmp_path, links=rows)), [5, 2], "out.xlsx", [2, 5])
    assert (titles(first), column(first, "level")) == ([*rows[0], "level"], [1, 0])
    assert titles(written(tmp_path, pathround.read(first), [5, 2], "dropped.xlsx")) == rows[0]


def test_a_geopackage_has_levels_as_integers(tmp_path):
    layer = pathround.read(written(tmp_path, streets(tmp_path), ROUNDED, "plain.gpkg"))
    with closing(sqlite3.connect(saved_as(tmp_path, layer, ROUNDED, "out.gpkg", TABLE))) as connection:
        assert connection.execute("select distinct typeof(level) from edges").fetchall() == [("integer",)]


def test_the_level_of_a_node_is_not_in_the_way(tmp_path):
    text = """<graphml><key id="level" for="node" attr.name="level" attr.type="int"/>
    <key id="w" for="edge" attr.name="weight" attr.type="double"><default>4.8</default></key>
    <graph edgedefault="undirected"><node id="a"><data key="level">7</data></node><node id="b"/>
    <edge source="a" target="b"/></graph></graphml>"""
    first = saved_as(tmp_path, read(tmp_path, text, "input.graphml"), [5], "out.graphml", TABLE)
    graph = networkx.read_graphml(first)
    assert (graph.nodes["a"]["level"], graph.edges["a", "b"]["level"]) == (7, 2)
    graph = networkx.read_graphml(written(tmp_path, pathround.read(first), [5], "dropped.graphml"))
    assert (graph.nodes["a"], graph.edges["a", "b"]) == ({"level": 7}, {"rounded": 5})


def test_osmnx_gets_levels_as_text(tmp_path):
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    graph.add_edge(1, 2, osmid=7, length=4.8)
    with pytest.warns(UserWarning, match="{'rounded': int, 'level': int}"):
        path = saved_as(tmp_path, graph, [5], "out.graphml", TABLE)
    assert graph_records(networkx.read_graphml(path))[0]["level"] == "2"


def test_dimacs_has_the_table_and_the_levels_in_comments(tmp_path):
    network = read(tmp_path, LINKS)
    first = saved_as(tmp_path, network, ROUNDED, "out.gr", TABLE)
    lines = first.read_text().splitlines()
    assert lines[2:4] == ["p sp 4 6", "c pathround levels 0 2 5 9"]
    assert lines[-4:] == ["c pathround level 3", "c pathround weight 9.1", "a 3 4 9", "a 4 3 9"]
    back = pathround.read(first)
    assert (edges(back), integers(back)) == (edges(network), ROUNDED)
    assert saved_as(tmp_path, back, ROUNDED, "again.gr", TABLE).read_text() == first.read_text()
    assert "level" not in written(tmp_path, back, ROUNDED, "dropped.gr").read_text()


@pytest.mark.parametrize("file_format", ["matrix", "tsplib", "mtx", "newick", "plain-newick"])
def test_a_format_without_room_says_so(tmp_path, file_format):
    network = read(tmp_path, LINKS if "newick" in file_format else LINKS.replace("c,d", "c,a"))
    pathround.write(network, ROUNDED, tmp_path / "plain", file_format)
    with pytest.warns(UserWarning, match="no room for levels.*distinct integers in rising order"):
        pathround.write(network, ROUNDED, tmp_path / "out", file_format, levels=[2, 5, 9])
    assert (tmp_path / "out").read_bytes() == (tmp_path / "plain").read_bytes()
    with pytest.warns(UserWarning, match="among 0, 2, 5, 9"):
        pathround.write(network, ROUNDED, tmp_path / "out", file_format, levels=TABLE)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ([2, 9], "row 2 is rounded to 5, which is not one of the levels"),
        ([], "not one of the levels"),
        ([2, 9, 5], "rise strictly, but 5 follows 9"),
        ([2, 5, 5, 9], "rise strictly"),
        ([-1, 2, 5, 9], "negative"),
        ([2, 2.5, 5, 9], "not an integer"),
        (3, "a sequence of integers"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, levels, message):
    with pytest.raises(InputError, match=message):
        saved_as(tmp_path, read(tmp_path, LINKS), ROUNDED, "out.csv", levels)


@pytest.mark.parametrize("library", [pandas, polars])
def test_frames_get_levels(library):
    links = {"u": ["a", "b", "c"], "v": ["b", "c", "d"], "fare": [4.8, 2.2, 9.1]}
    network = formats.load(library.DataFrame({**links, "rounded": [0, 0, 0], "note": ["x", "y", "z"]}))
    frame = network.attach(ROUNDED, TABLE)
    assert (list(frame.columns), list(frame["level"])) == ([*links, "rounded", "level", "note"], LEVELS)
    assert "level" not in network.attach(ROUNDED).columns
    back = formats.load(frame)
    assert list(back.attach([4, 4, 7], [4, 7])["level"]) == [0, 0, 1]
    assert "level" not in back.attach(ROUNDED).columns

    own = formats.load(library.DataFrame({**links, "level": [0, 0, 1]}), weight="fare")
    assert list(own.attach(ROUNDED)["level"]) == [0, 0, 1]
    with pytest.raises(InputError, match="rename it"):
        own.attach(ROUNDED, TABLE)


def test_graphs_get_levels():
    graph = networkx.MultiGraph([("a", "b", {"km": 4.8}), ("a", "b", {"km": 2.2})])
    first = formats.load(graph).attach([5, 2], TABLE)
    assert graph_records(first) == [{"km": 4.8, "rounded": 5, "level": 2}, {"km": 2.2, "rounded": 2, "level": 1}]
    assert [record["level"] for record in graph_records(formats.load(first).attach([4, 4], [4]))] == [0, 0]
    assert graph_records(formats.load(first).attach([5, 2]))[0] == {"km": 4.8, "rounded": 5}

    graph.edges["a", "b", 1]["level"] = 0
    own = formats.load(formats.load(graph).attach([5, 2]))
    assert own.attach([5, 2]).edges["a", "b", 1]["level"] == 0
    with pytest.raises(InputError, match="rename it"):
        own.attach([5, 2], TABLE)


def test_triples_stay_triples():
    assert formats.load([("a", "b", 4.8)]).attach([5], TABLE) == [("a", "b", 5)]
