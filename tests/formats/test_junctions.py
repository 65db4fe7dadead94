"""Which lines of a GeoJSON file meet, and which only seem to."""

import json

import pytest

import pathround
from pathround import InputError
from tests.formats.support import collection, edges, exactly, feature, integers, read, warning, written

ACROSS = [[[179, 0], [180, 0]], [[-180, 0], [-179.5, 0], [-179, 0]]]


def lines(folder, *features, **options):
    return read(folder, collection(*features), "in.geojson", **options)


def features_of(folder, dataset):
    path = written(folder, dataset, [1] * len(dataset.tails), "out.geojson")
    assert edges(pathround.read(path)) == edges(dataset)
    return json.loads(path.read_text())["features"]


def test_a_line_cut_at_the_antimeridian_is_one(tmp_path):
    ((_, _, length),) = edges(lines(tmp_path, feature(ACROSS, "MultiLineString")))
    assert length == edges(lines(tmp_path, feature([[0, 0], [2, 0]])))[0][2]
    assert edges(lines(tmp_path, feature(ACROSS, "MultiLineString", u="a", v="b", km=2))) == exactly(("a", "b", 2))
    assert lines(tmp_path, *map(feature, ACROSS)).names == ["179.0 0.0", "180.0 0.0", "-179.0 0.0"]


@pytest.mark.parametrize(
    ("junction", "expected"), [(-179.5, [[ACROSS[0], ACROSS[1][:2]], ACROSS[1][1:]]), (-180, ACROSS)]
)
def test_its_pieces_stay_cut(tmp_path, junction, expected):
    dataset = lines(tmp_path, feature(ACROSS, "MultiLineString"), feature([[junction, 0], [junction, 1]]))
    assert [own["geometry"]["coordinates"] for own in features_of(tmp_path, dataset)[:2]] == expected


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (178, -174, [[[178, 0], [180, 2]], [[-180, 2], [-174, 8]]]),
        (-174, 178, [[[-174, 0], [-180, 6]], [[180, 6], [178, 8]]]),
        (180, -174, [[-180, 0], [-174, 8]]),
        (350, 10, [[-10, 0], [10, 8]]),
    ],
)
def test_a_new_line_takes_the_short_way(tmp_path, start, end, expected):
    dataset = read(tmp_path, f"from,to,km,from_lon,from_lat,to_lon,to_lat\na,b,1,{start},0,{end},8\n")
    assert features_of(tmp_path, dataset)[0]["geometry"]["coordinates"] == expected


@pytest.mark.parametrize(("altitude", "count"), [([8], 2), ([-8], 2), ([0.2], 4), ([], 4)])
def test_an_overpass_is_no_junction(tmp_path, altitude, count):
    road, bridge = feature([[x, 1, 0] for x in range(3)]), feature([[1, y, *altitude] for y in range(3)])
    dataset = lines(tmp_path, road, bridge)
    assert (len(features_of(tmp_path, dataset)), len(dataset.warnings)) == (count, count == 2)


def test_each_level_has_its_own_junction(tmp_path):
    halves = [feature([[1, 1, z], [x, z, z]]) for z in (0, 8) for x in (0, 2)]
    assert [u for u, _, _ in edges(lines(tmp_path, *halves))] == ["1.0 1.0"] * 2 + ["1.0 1.0 8.0"] * 2


@pytest.mark.parametrize("geometry", [None, {"type": "LineString", "coordinates": []}])
def test_an_edge_needs_no_geometry(tmp_path, geometry):
    bare = {"type": "Feature", "geometry": geometry, "properties": {"u": "b", "v": "c", "km": 2}}
    dataset = lines(tmp_path, bare, feature([[0, 0], [1, 0]], u="a", v="b", km=1))
    assert (edges(dataset), dataset.warnings) == (exactly(("b", "c", 2), ("a", "b", 1)), ())
    assert integers(pathround.read(written(tmp_path, dataset, [5, 6], "out.geojson"))) == [5, 6]
    assert edges(lines(tmp_path, bare)) == exactly(("b", "c", 2))
    with pytest.raises(InputError, match="feature 1: this edge has no line to measure"):
        lines(tmp_path, bare, feature([[0, 0], [1, 0]], u="a", v="b"), weight="geodesic")


def tagged(start, end, *xs, y=0, **more):
    return feature([[x, y] for x in xs], **{"from": start, "to": end}, **more)


def test_termini_and_cross_streets_are_no_ids(tmp_path):
    route = [tagged("Port", "Zoo", x, x + 1) for x in range(3)]
    streets = [tagged("Elm", "Oak", 0, 1), feature([[1, 0], [1, 1]], **{"from": "Main", "to": "High"})]
    relations = [
        tagged("Port", "Zoo", 0, 1, 2, type="route", route="bus"),
        tagged("Inn", "Spa", 1, 3, type="route", route="bus"),
    ]
    for features, vertices in ((route, 4), (streets, 3), (relations, 4)):
        dataset = lines(tmp_path, *features)
        assert len(dataset.names) == vertices
        assert "joined by their coordinates" in warning(dataset)
        assert edges(pathround.read(written(tmp_path, dataset, [1] * (vertices - 1), "out.geojson"))) == edges(dataset)
    insisted = lines(tmp_path, *route, source="from", target="to")
    assert (insisted.names, insisted.warnings) == (["Port", "Zoo"], ())
    assert "lie apart" in warning(lines(tmp_path, route[0], route[2]))


def test_true_ids_are_left_alone(tmp_path):
    backwards_and_offset = [tagged("a", "b", 1, 0), tagged("b", "c", 1, 2), tagged("b", "c", 1, 2, y=0.01)]
    platforms = [tagged("a", "b1", 0, 1, km=1), tagged("b1", "b2", 1, 1, km=0), tagged("b2", "c", 1, 2, km=1)]
    for features, vertices in ((backwards_and_offset, 3), (platforms, 4)):
        dataset = lines(tmp_path, *features)
        assert (dataset.names[0], len(dataset.names), dataset.warnings) == ("a", vertices, ())


@pytest.mark.parametrize(("ids", "expected"), [(["w", "w#2"], ["w", "w#3", "w#2"]), ([7, 3], [7, 8, 3])])
def test_pieces_get_ids_of_their_own(tmp_path, ids, expected):
    through, side = feature([[0, 0], [1, 0], [2, 0]]) | {"id": ids[0]}, feature([[1, 0], [1, 1]]) | {"id": ids[1]}
    assert [own["id"] for own in features_of(tmp_path, lines(tmp_path, through, side))] == expected
