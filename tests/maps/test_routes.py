"""Maps of transit networks: colours, expresses, complexes and fares."""

import json
import random
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import pathround
from pathround import InputError
from pathround.maps.render import drawing
from pathround.maps.strands.weaving import by_colour
from tests.cli.running import run
from tests.formats.support import read
from tests.maps.networks import assert_promise, crossings, features, read_features
from tests.maps.test_drawing import assert_apart, name_boxes
from tests.shared_data import shared
from tests.tariffs.feeds import LINEAR, feed_at, feed_files, random_town, text_of

ROW = {name: (x, 0.1 * (x % 2)) for x, name in enumerate("abcde")}


def table_map(folder, rows, nodes, header="source target weight line colour", **options):
    """Its weights are integers already."""
    data = read(folder, text_of(header, rows), directed=options.pop("directed", False))
    return pathround.zone_map(data, [row[2] for row in rows], nodes=nodes, **options)


def assert_strands_count(zones):
    """On the printed geometry, each colour crosses what its line does, and no boundary at a node."""
    plan = zones._scene.plan
    strands = zones._scene.strands
    regions = np.array(list(plan.regions.values()))
    for line, bundle in zip(plan.lines, strands.on_lines, strict=True):
        assert {strand.colour for strand in bundle} == line.colours
        if not line.spans:
            for strand in bundle:
                assert crossings(shapely.LineString(strand.points), regions) == line.boundaries
    for strand in strands.at_nodes:
        assert not shapely.crosses(shapely.LineString(strand.points), plan.boundaries).any()


def random_lines(seed):
    """Routes that wander over a grid, some with an express, and walks between stations in almost one place."""
    rng = random.Random(seed)
    rows = []
    nodes = {}
    for line in "pqrst":
        path = [(rng.randrange(3), rng.randrange(4))]
        for _ in range(4):
            x, y = path[-1]
            path.append((x + rng.choice([0, 1, 1]), y + rng.choice([-1, 0, 1])))
        names = []
        for x, y in path:
            has_own_platform = rng.random() < 0.15
            name = f"{x}/{y}{line}" if has_own_platform else f"{x}/{y}"
            nodes[name] = (x + 0.02 if has_own_platform else float(x), y)
            names.append(name)
        # Routes between the same two stations agree on the count.
        counts = {ends: random.Random(f"{seed}{sorted(ends)}").choice([0, 1, 1, 2]) for ends in pairwise(names)}
        rows += [(*ends, counts[ends], line, "") for ends in pairwise(names)]
        if rng.random() < 0.6:
            stopping_count = sum(list(counts.values())[:3])
            rows.append((names[0], names[3], max(stopping_count - rng.choice([0, 0, 1, 2]), 0), line, ""))
    for platform in nodes:
        station = platform.rstrip("pqrst")
        if station != platform and station in nodes:
            rows.append((platform, station, rng.choice([0, 0, 1]), "walk", ""))
    return rows, nodes


@pytest.mark.parametrize("seed", [*range(9), 78, 252])
def test_random_routes_keep_the_promise_on_every_strand(tmp_path, seed):
    zones = table_map(tmp_path, *random_lines(seed), directed=seed % 4 == 3)
    assert_strands_count(zones)
    assert_promise(features(zones, tmp_path))


def test_routes_lie_side_by_side_and_part_without_crossing(tmp_path):
    nodes = {"a": (0, 0), "b": (1, 0), "c": (2, 0), "n": (3, 1), "s": (3, -1), "w": (-1, 1), "v": (-1, -1)}
    for north, south in (("red", "blue"), ("blue", "red")):
        rows = [(*ends, 1, north, north) for ends in pairwise("wabcn")]
        rows += [(*ends, 1, south, south) for ends in pairwise("scbav")]
        strands = table_map(tmp_path, rows, nodes)._scene.strands
        polylines = by_colour(strands.everywhere)
        red = shapely.MultiLineString(polylines["#ff0000"])
        blue = shapely.MultiLineString(polylines["#0000ff"])
        assert red.distance(blue) == pytest.approx(strands.width, rel=0.25)
        assert sum(symbol.is_interchange for symbol in strands.symbols) == 2


@pytest.mark.parametrize(("count", "shared_track"), [(4, True), (6, True), (3, False), (2, False)])
def test_an_express_runs_along_its_line_and_adds_no_zone(tmp_path, count, shared_track):
    rows = [(*ends, 1, "local", "green") for ends in pairwise(ROW)] + [("a", "e", count, "express", "purple")]
    zones = table_map(tmp_path, rows, ROW)
    found = features(zones, tmp_path)
    assert_promise(found)
    assert_strands_count(zones)
    *local, express = (line for _, line in found["edge"])
    apart = express.hausdorff_distance(shapely.union_all(local))
    assert (zones.zones, zones.bridges, zones.weights[-1]) == (5, [], min(count, 4))
    assert apart == 0 if shared_track else 0 < apart < 0.6
    assert len(zones._scene.strands.symbols) == 5


@pytest.mark.parametrize("seed", [872, 1127])
def test_expresses_beside_one_line_keep_apart_or_take_a_bridge(tmp_path, seed):
    """In these towns several expresses bend round the same stations. A boundary squeezed between two would zigzag."""
    data = pathround.read(feed_at(tmp_path, random_town(seed)[0]))
    weights = [int(data.weights[edge]) for edge in range(len(data.tails))]
    for true_scale in (False, True):
        zones = pathround.zone_map(data, weights, true_scale=true_scale)
        assert sum(bool(line.beside) for line in zones._scene.plan.lines) > 1
        assert shapely.get_num_coordinates(zones._scene.plan.boundaries).sum() < 5000
        assert_strands_count(zones)
    assert_promise(features(zones, tmp_path))


@pytest.mark.parametrize(("walk", "nodes"), [(0, 5), (1, 6)])
def test_a_complex_has_one_name_and_one_symbol_for_each_of_its_zones(tmp_path, walk, nodes):
    rows = [
        ("w", "Cross", 1, "x", ""),
        ("Cross", "e", 1, "x", ""),
        ("n", "cross", 1, "y", ""),
        ("cross", "s", 1, "y", ""),
    ]
    places = {"w": (-1, 0), "e": (1, 0), "n": (0, 1), "s": (0, -1), "Cross": (0, 0), "cross": (0.01, 0.01)}
    zones = table_map(tmp_path, [*rows, ("Cross", "cross", walk, "walk", "")], places)
    assert (len(zones._scene.strands.symbols), zones._repr_svg_().lower().count(">cross<")) == (nodes, 1)
    assert (">walk: count" in zones._repr_svg_()) == bool(walk)
    assert_promise(features(zones, tmp_path))


def test_the_search_keeps_a_complex_in_one_zone_and_says_what_that_costs(tmp_path):
    stops = {}
    for k in range(6):
        stops[f"p{k}"] = (f"p{k}", k, 0)
        stops[f"q{k}"] = (f"q{k}", 5.1, k)
    lines = {line: [(f"{line}{k}", 7 * k) for k in range(6)] for line in "pq"}
    command = (
        "map",
        feed_at(tmp_path, feed_files(stops, lines, [("p5", "q0", 5)])),
        "--transfers",
        "--unit",
        5,
        "--json",
    )
    held, free = (
        run(*command, *more, "-o", tmp_path / f"{len(more)}.geojson").json for more in ([], ["--count-walks"])
    )
    assert [read_features(tmp_path / f"{k}.geojson")["edge"][-1][0]["rounded"] for k in (0, 1)] == [0, 1]
    assert (held["status"], free["status"], held["lower_bound"]) == ("feasible", "optimal", free["error"])
    assert free["error"] < held["error"] < held["nearest"]["error"]
    assert (held["nearest_breaks"], "with --count-walks it is" in held["notes"][-1]) == ([], True)


def test_the_legend_has_each_route_in_its_colour_and_the_fares(tmp_path):
    odd = "</text><b>$x$ & co"
    rows = [("a", "b", 1, odd, "E2231A"), ("b", "c", 2, "7", "url(evil)"), ("c", "d", 1, "", "")]
    zones = table_map(tmp_path, rows, ROW, currency="JPY", prices={0: 150, 1: 150, 2: 200, "3+": 260})
    texts = [element.text for element in ElementTree.fromstring(zones._repr_svg_()).iterfind(".//{*}text")]
    assert {odd, "7", "0–1", "150", "3+", "260"} <= set(texts)
    assert ("#e2231a" in zones._repr_svg_(), "evil" in zones._repr_svg_()) == (True, False)
    assert [note.split()[0] for note in zones.notes] == ["Ignored", "Chose"]
    assert features(zones, tmp_path)["edge"][0][0]["routes"] == [odd]
    with pytest.raises(InputError, match=r"row 3: 'url\(evil\)' is not a colour"):
        table_map(tmp_path, rows, ROW, "source target weight line paint", colour_column="paint")


def test_a_line_list_and_a_table_saved_from_a_feed_keep_their_colours(tmp_path):
    data = read(tmp_path, "line,color,station,km\nMain,red,a,0\n,,b,1\n,,c,2\nSpur,#00f,b,0\n,,d,1\n")
    drawn = features(pathround.zone_map(data, [1, 1, 1]), tmp_path)["edge"]
    assert [edge["colours"] for edge, _ in drawn] == [["#ff0000"], ["#ff0000"], ["#0000ff"]]

    files = feed_files({"a": ("Ash", 0, 0), "b": ("Box", 1, 0)}, {line: [("a", 0), ("b", 2)] for line in "pq"})
    files["routes.txt"] = "route_id,route_short_name,route_color\np,P,001122\nq,Q,334455\n"
    pathround.write(pathround.read(feed_at(tmp_path, files)), [2], tmp_path / "saved.csv")
    ((edge, _),) = features(pathround.zone_map(pathround.read(tmp_path / "saved.csv")), tmp_path)["edge"]
    assert (edge["routes"], edge["colours"]) == (["P", "Q"], ["#001122", "#334455"])


def test_with_fares_a_trip_counts_the_fewest_boundaries_on_any_route(tmp_path):
    edges = [("a", "b", 2.4), ("b", "c", 2.4), ("a", "c", 4.9)]
    counts = []
    for prices in ({}, LINEAR):
        pathround.zone_map(edges, [2, 3, 4], mode="distance", **prices).save_table(tmp_path / "table.csv")
        counts.append((tmp_path / "table.csv").read_text().splitlines()[1])
    assert counts == ["a,0,2,5", "a,0,2,4"]


def test_new_york_has_one_times_square_few_bridges_and_room_for_every_name(tmp_path):
    feed = shared("raw/nyc-subway-gtfs.zip")
    tariff = pathround.fares(feed, unit=5, transfers=True, join_stops=0, mode="distance", epsilon="2.6", **LINEAR)
    zones = pathround.zone_map(tariff)
    ax, lettering = drawing.draw(zones._scene, None)
    assert (lettering.unnamed, sum("Times Sq" in text.get_text() for text in ax.texts)) == ([], 1)
    assert_apart(name_boxes(ax))
    assert_strands_count(zones)
    found = features(zones, tmp_path)
    assert_promise(found)
    assert len(zones.bridges) <= 41
    assert json.dumps([edge["colours"] for edge, _ in found["edge"]]).count("#ee352e") > 50
