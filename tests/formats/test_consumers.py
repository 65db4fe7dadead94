"""What is written opens in the programs that it is written for, and holds all that the input did."""

import csv
import json
import random
import sqlite3
import struct
import subprocess
import sys
import zipfile
from contextlib import closing

import networkx as nx
import pyogrio
import pytest
import pyvrp
import shapely

import pathround
from pathround import InputError
from tests.cli.running import run
from tests.formats.support import collection, edges, feature, integers, read, saved, written, zipped
from tests.formats.test_layers import layer, projected, rows

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=kept", "''-1", '=HYPERLINK("x","y")', "-2+3"]
HARMLESS = ["-1", "+2", "-0.5", "-1e-3", "-74.1 40.5", "'s-Hertogenbosch", "a=b", "--"]


@pytest.mark.parametrize("output", ["out.csv", "out.tsv", "out.csv --output-format matrix"])
def test_text_stays_text_in_a_spreadsheet_and_reads_back(tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    names = FORMULAS + HARMLESS[:-1]
    graph = nx.path_graph(names)
    nx.set_edge_attributes(graph, 1.5, "weight")
    nx.write_graphml(graph, "in.graphml")
    ended = run("round", "in.graphml", "--table", "table.csv", "--json", "-o", *output.split())
    assert all("Guarded 8 texts" in said for said in (ended.err, ended.json["notes"][-1]))
    for name in (output.split()[0], "table.csv"):
        with open(name, newline="") as file:
            cells = {cell for row in csv.reader(file, delimiter="\t" if "tsv" in name else ",") for cell in row}
        assert cells >= {f"'{text}" for text in FORMULAS} | set(HARMLESS[:-1])
        assert cells.isdisjoint(set(FORMULAS) - {"'=kept"})
        assert set(pathround.read(name).names) == set(names)


def test_any_text_survives_being_written_twice(tmp_path):
    rng = random.Random(3)
    names = {"".join(rng.choices("'=+-@1a", k=rng.randint(1, 4))) + "x" * rng.randint(0, 1) for _ in range(300)}
    network = [("hub", name, 1) for name in sorted(names)]
    for name in ("first.csv", "second.csv"):
        with pytest.warns(UserWarning, match="Guarded"):
            network = pathround.read(written(tmp_path, network, [1] * len(names), name))
        assert set(network.names) == {"hub", *names}


@pytest.mark.parametrize("source", ["file", "object"])
def test_osmnx_loads_its_graph_with_the_integers(tmp_path, source):
    import osmnx

    graph = nx.MultiDiGraph(crs="epsg:4326", simplified=True)
    graph.add_nodes_from((node, {"x": node / 100, "y": 50.0, "street_count": 2}) for node in (1, 2, 3))
    curve = shapely.LineString([(0.01, 50), (0.015, 50.001), (0.02, 50)])
    graph.add_edge(1, 2, 0, osmid=7, length=14.5, oneway=True)
    graph.add_edge(1, 2, 4, osmid=[8, 9], length=26.25, oneway=True, geometry=curve)
    graph.add_edge(2, 3, 0, osmid=6, length=37.0, oneway=False, name="Long & Low Road")
    osmnx.save_graphml(graph, tmp_path / "in.graphml")
    with pytest.warns(UserWarning, match="edge_dtypes"):
        output = written(
            tmp_path, graph if source == "object" else pathround.read(tmp_path / "in.graphml"), [1, 3, 4], "out.graphml"
        )
    loaded = osmnx.load_graphml(output, edge_dtypes={"rounded": int})
    assert (
        [data.pop("rounded") for *_, data in loaded.edges(data=True)] == integers(pathround.read(output)) == [1, 3, 4]
    )
    assert nx.utils.graphs_equal(loaded, osmnx.load_graphml(tmp_path / "in.graphml"))


def tsplib(kind, weights, *body):
    return "\n".join(["NAME : t", f"TYPE : {kind}", "DIMENSION : 3", f"EDGE_WEIGHT_TYPE : {weights}", *body, "EOF"])


LOPSIDED = ("EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION", "0 1.2 9", "8 0 2.2", "3.1 7 0")


@pytest.mark.parametrize(("weights", "height", "kind"), [("EUC_2D", "", "TWOD"), ("EUC_3D", " 1", "THREED")])
def test_tsplib_declares_its_coordinates_before_any_section(tmp_path, weights, height, kind):
    points = [f"{node} {x} {y}{height}" for node, x, y in ((1, 0, 0), (2, 3, 0), (3, 0, 4))]
    data = read(tmp_path, tsplib("TSP", weights, "NODE_COORD_SECTION", *points), "in.tsp")
    for name in ("first.tsp", "second.tsp"):
        data = pathround.read(written(tmp_path, data, [3, 4, 5], name))
        head = (tmp_path / name).read_text().partition("_SECTION")[0].splitlines()
        assert (head.count(f"NODE_COORD_TYPE: {kind}_COORDS"), head[1]) == (1, "TYPE : TSP")


@pytest.mark.parametrize("options", [{}, {"undirected": True}])
def test_an_asymmetric_matrix_is_labelled_so(tmp_path, options):
    data = read(tmp_path, tsplib("TSP", "EXPLICIT", *LOPSIDED), "in.tsp", **options)
    with pytest.warns(UserWarning, match="now ATSP"):
        assert "\nTYPE: ATSP\n" in written(tmp_path, data, [1, 9, 8, 2, 3, 7], "out.tsp").read_text()


ORTOOLS = """
import json, sys
from ortools.constraint_solver import pywrapcp
(matrix,) = json.load(open(sys.argv[1])).values()
model = pywrapcp.RoutingModel(manager := pywrapcp.RoutingIndexManager(len(matrix), 1, 0))
model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix))
print(model.Solve().ObjectiveValue())
"""


def test_pyvrp_and_ortools_find_the_short_way_round(tmp_path):
    rest = ("NODE_COORD_SECTION", "1 0 0", "2 1 0", "3 0 1", "DEPOT_SECTION", "1", "-1")
    data = read(tmp_path, tsplib("TSP", "EXPLICIT", *LOPSIDED, *rest), "in.tsp")
    with pytest.warns(UserWarning, match="now ATSP"):
        problem = pyvrp.read(written(tmp_path, data, [1, 9, 8, 2, 3, 7], "out.tsp"))
    assert pyvrp.solve(problem, pyvrp.stop.MaxIterations(50)).cost() == 6
    pathround.write(data, [1, 9, 8, 2, 3, 7], tmp_path / "out.json", "matrix")
    # In a process of its own, as OR-Tools brings its own builds of native libraries.
    command = [sys.executable, "-c", ORTOOLS, tmp_path / "out.json"]
    assert subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout.split() == ["6"]


@pytest.mark.parametrize(
    ("name", "format", "limit", "reader"),
    [
        ("out.tsp", None, 10_737_418, "LKH"),
        ("out.json", "matrix", 2**32 - 1, "VROOM"),
        ("out.vrp", None, pyvrp.constants.MAX_VALUE, "PyVRP"),
        ("out.gr", None, 2**31 - 1, "32-bit"),
        ("out.xlsx", None, 10**15 - 1, "spreadsheet"),
    ],
)
def test_integers_past_a_consumer_s_range_get_a_warning(tmp_path, recwarn, name, format, limit, reader):
    for value in (limit, limit + 1):
        pathround.write([("a", "b", 1)], [value], tmp_path / name, format)
        assert any(reader in str(warning.message) for warning in recwarn) == (value > limit)


def test_vroom_s_range_is_where_the_warning_puts_it(tmp_path):
    import vroom

    def load(value):
        places = {"vehicles": [{"id": 1, "start_index": 0}], "jobs": [{"id": 1, "location_index": 1}]}
        problem = places | {"matrices": {"car": {"durations": [[0, value], [value, 0]]}}}
        return vroom.Input.from_json(saved(tmp_path, json.dumps(problem), "problem.json"))

    load(2**32 - 1)
    with pytest.raises(Exception, match="Invalid matrix entry"):
        load(2**32)


DIGITS = {"tiny": [1.2345678901234567e-12, 0.1], "huge": [1.2345678901234567e30, -7.5], "km": [1 / 3, 123456789.125]}


def test_a_shapefile_gets_every_digit(tmp_path):
    lines = [feature([[at, 0], [at + 1, 0]], **{name: own[at] for name, own in DIGITS.items()}) for at in range(2)]
    data = read(tmp_path, collection(*lines), "in.geojson")
    for name in ("first.shp", "second.shp"):
        data = pathround.read(written(tmp_path, data, [1, 2**40], name))
        assert {key: [row[key] for row in rows(tmp_path / name)] for key in DIGITS} == DIGITS
        assert integers(data) == [1, 2**40]


@pytest.mark.parametrize("weight", ["km", "geodesic"])
def test_a_shapefile_keeps_its_own_cells_and_code_page(tmp_path, weight):
    path = layer(
        tmp_path / "in.shp", projected(4326), "EPSG:4326", km=[1.5, 2.5], code=[0.25, 0.5], road=["Strasse", "b"]
    )
    table = path.with_suffix(".dbf").read_bytes().replace(b"Strasse", b"Stra\xdfe ")
    long = b"12345678901234567890.123"
    saved(tmp_path, table.replace(b"0.250000000000000".rjust(24), long), "in.dbf")
    saved(tmp_path, "1252", "in.cpg")
    data = pathround.read(path, weight=weight)
    output = written(tmp_path, data, range(len(data.tails)), "out.shp")
    assert long in output.with_suffix(".dbf").read_bytes()
    assert (rows(output)[0]["road"], integers(pathround.read(output))) == ("Straße", list(range(len(data.tails))))
    assert (output.read_bytes() == path.read_bytes()) == (weight == "km")


def test_a_deleted_record_stays_out_of_a_shapefile(tmp_path):
    path = layer(tmp_path / "in.shp", projected(4326), "EPSG:4326", km=[1.5, 2.5])
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[struct.unpack_from("<H", table, 8)[0]] = ord("*")
    saved(tmp_path, bytes(table), "in.dbf")
    assert rows(written(tmp_path, pathround.read(path), [3], "out.shp")) == [{"km": 2.5, "rounded": 3}]


def test_a_zipped_shapefile_keeps_its_neighbours(tmp_path):
    layer(tmp_path / "roads.shp", projected(4326), "EPSG:4326", km=[1.5, 2.5])
    files = {f"gis/{file.name}": file.read_bytes() for file in tmp_path.iterdir()} | {"LICENCE": b"open"}
    path = written(tmp_path, read(tmp_path, zipped(files), "in.zip"), [2, 3], "in.zip")
    with zipfile.ZipFile(path) as archive:
        assert [name for name in files if archive.read(name) != files[name]] == ["gis/roads.dbf"]
    assert integers(pathround.read(path)) == [2, 3]


DOMAIN = """
create table gpkg_data_columns (table_name text, column_name text, name text, title text, description text,
    mime_type text, constraint_name text);
create table gpkg_data_column_constraints (constraint_name text, constraint_type text, value text, min numeric,
    min_is_inclusive boolean, max numeric, max_is_inclusive boolean, description text);
insert into gpkg_data_columns values ('streets', 'surface', 'Surface', null, null, null, 'surfaces');
insert into gpkg_data_column_constraints values ('surfaces', 'enum', '1', null, null, null, null, 'paved');
create index by_surface on streets (surface);
create trigger touch after update on streets begin update streets set surface = 0 where fid = new.fid; end;
"""


@pytest.mark.parametrize("weight", ["km", "geodesic"])
def test_a_geopackage_keeps_its_domains_indexes_and_triggers(tmp_path, weight):
    def all_but_the_layer(path):
        with closing(sqlite3.connect(path)) as base:
            tables = ("sqlite_master where name != 'streets'", "gpkg_data_columns", "gpkg_data_column_constraints")
            return [{row[:3] + row[4:] for row in base.execute(f"select * from {table}")} for table in tables]

    path = layer(tmp_path / "in.gpkg", projected(4326), "EPSG:4326", km=[1.5, 2.5], surface=[1, 1])
    with closing(sqlite3.connect(path)) as base:
        base.executescript(DOMAIN)
    data = pathround.read(path, weight=weight)
    output = written(tmp_path, data, range(len(data.tails)), "out.gpkg")
    assert all_but_the_layer(output) == all_but_the_layer(path)
    assert [row["surface"] for row in rows(output)] == [1] * len(data.tails)
    assert pyogrio.read_info(output)["features"] == len(data.tails)
    east = pyogrio.read_arrow(output, bbox=(-73.985, 40.69, -73.97, 40.71))[1]
    assert east["rounded"].to_pylist() == [int(weight == "geodesic")]


def test_a_layer_that_cannot_be_changed_is_made_anew_but_never_in_place(tmp_path):
    path = layer(tmp_path / "in.gpkg", projected(4326), "EPSG:4326", road=["a", "b"])
    with closing(sqlite3.connect(path)) as base:
        base.executescript("create unique index once on streets (road)")
    data = pathround.read(path)
    with pytest.warns(UserWarning, match="UNIQUE constraint"):
        assert sorted(edges(pathround.read(written(tmp_path, data, [1, 2, 3], "out.gpkg")))) == sorted(edges(data))
    with pytest.raises(InputError, match="that is the input"):
        written(tmp_path, data, [1, 2, 3], "in.gpkg")
