import json
import math
from fractions import Fraction

import pytest

import pathround
from pathround import InputError
from tests.formats.support import collection, edges, exactly, feature, integers, read, written

DEGREE = Fraction(f"{6378137 * math.pi / 180:.3f}")
"""Metres along the equator."""


def test_ids_join_lines_and_all_else_is_kept(tmp_path):
    features = [
        feature([0, 0], "Point", id=1, name="Bank"),
        feature([[0, 0.1, 5], [1, 0]], u=1, v=2, length=0.25, lines=[{"id": "U2"}], rounded=9),
        feature([[5, 5], [6, 6]], u=2, v="007", length="2.5"),
    ]
    dataset = read(tmp_path, collection(*features, name="x").replace("0.25", "0.25000000000000000001"), "in.geojson")
    assert edges(dataset) == exactly(("1", "2", "0.25000000000000000001"), ("2", "007", 2.5))
    assert (dataset.positions["1"], dataset.positions["007"], dataset.labels) == ((0, 0), (6, 6), {"1": "Bank"})
    path = written(tmp_path, dataset, [0, 3], "out.geojson")
    features[1]["properties"]["rounded"], features[2]["properties"]["rounded"] = 0, 3
    assert json.loads(path.read_text()) == json.loads(collection(*features, name="x"))
    assert edges(pathround.read(path)) == edges(dataset)


def test_lines_are_cut_where_they_meet(tmp_path):
    through = feature([[0, 0], [1, 0], [1, 0], [2, 0], [3, 0]], name="High Street", time="noon")
    dataset = read(tmp_path, collection(through, feature([[2, 0], [2, 1]])), "in.geojson")
    assert [(u, v) for u, v, _ in edges(dataset)] == [
        ("0.0 0.0", "2.0 0.0"),
        ("2.0 0.0", "3.0 0.0"),
        ("2.0 0.0", "2.0 1.0"),
    ]
    assert dataset.weights[1] == DEGREE
    assert dataset.weights[0] == pytest.approx(2 * DEGREE, abs=0.001)
    assert dataset.weights[2] == pytest.approx(110574.4, abs=0.1)  # the first degree of a meridian
    again = pathround.read(written(tmp_path, dataset, [2, 1, 1], "out.geojson"))
    assert (edges(again), integers(again), again.warnings) == (edges(dataset), [2, 1, 1], ())
    assert again.column("name") == ["High Street", "High Street", None]


def test_a_given_weight_is_never_split(tmp_path):
    contents = collection(feature([[0, 0], [1, 0], [2, 0]], km=5), feature([[1, 0], [1, 1]], km=2))
    dataset = read(tmp_path, contents, "in.geojson")
    assert len(dataset.tails) == 2
    assert "--weight geodesic" in dataset.warnings[0]
    assert len(read(tmp_path, contents, "in.geojson", weight="geodesic").tails) == 3


def test_multi_lines(tmp_path):
    parts = [[[0, 0], [0.5, 0]], [[0.5, 0], [1, 0]], [[7, 0], [8, 0]]]
    dataset = read(tmp_path, collection(feature(parts, "MultiLineString")), "in.geojson")
    assert [weight for *_, weight in edges(dataset)] == [DEGREE, DEGREE]
    with pytest.raises(InputError, match="feature 1: its parts do not follow on"):
        read(tmp_path, collection(feature(parts, "MultiLineString", km=1)), "in.geojson")


def test_a_projection_is_undone_before_measuring(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    dataset = read(tmp_path, collection(feature([[0, 0], [1000, 0]]), crs=crs), "in.geojson")
    assert (dataset.crs, dataset.weights[0]) == ("EPSG:3857", 1000)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ('{"features": [}', "line 1, column 15"),
        ("[1]", "not a GeoJSON FeatureCollection"),
        ("[" * 100_000, "nested"),
        (collection(feature([0, 0], "Point")), "no LineString"),
        (collection(feature([[0, 0]])), "feature 1: a line needs two or more points"),
        (collection(feature([[0, 0], [500000, 5000000]])), "not longitudes and latitudes"),
        (collection(feature([[0, 0], [1, 1]], km=math.inf, weight=math.inf)), "infinite"),
        (collection(feature([[0, 0], [1, 1]], km=1), feature([[0, 0], [1, 1]])), "feature 2: the weight is missing"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, contents, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, contents, "in.geojson")


def test_no_geojson_without_coordinates(tmp_path):
    with pytest.raises(InputError, match="needs coordinates"):
        written(tmp_path, [("a", "b", 1)], [1], "out.geojson")
