"""The names and the zones' numbers on a printed sheet."""

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import pathround
from pathround.maps import colours
from pathround.maps.content import size
from tests.maps import sheets
from tests.maps.networks import exact_map, features, planar, town
from tests.tariffs.feeds import LINEAR, feed_at, members, random_town, rows_in

A5 = {"paper": "A5"}
WORDS = ["Elm", "Harbour", "Saint Anne", "Old Brewery Gate", "University Hospital"]


def invented(seed, stations):
    """A network whose stations have names of all lengths, each of which begins with a word of its own."""
    edges, points = planar(seed, stations)
    name_of = {station: f"N{station} {WORDS[station % len(WORDS)]}" for station in points}
    named_edges = [(name_of[tail], name_of[head], weight) for tail, head, weight in edges]
    return named_edges, {name_of[station]: point for station, point in points.items()}


def with_routes(folder, edges, nodes, **options):
    """The many short routes end at most stations, which so get badges. All are lighter than a boundary."""
    routes = [(str(edge % 12), ["yellow", "pink"][edge % 2]) for edge in range(len(edges))]
    data = sheets.routes_table(folder, edges, routes)
    return pathround.zone_map(data, [edge[2] for edge in edges], nodes=nodes, **options)


def assert_nearest_to_their_own(zones):
    """Returns the names. The axis has the coordinates in which the plan says where each station is."""
    scene = zones._scene
    ax = zones._printed
    names = sheets.names(ax)
    dots = sheets.dots(ax)
    stations = shapely.points(ax.transData.transform(scene.frame.from_plane(scene.plan.stations)))
    owners = shapely.distance(dots[:, None], stations).argmin(axis=1)
    for name, ground in names.items():
        owner = owners[shapely.distance(dots, ground).argmin()]
        assert name.split()[0] in scene.node_names[owner].split(), name
    return names


@pytest.mark.parametrize(("seed", "style"), [(1, None), (2, A5), (3, A5)])
def test_each_name_is_nearest_to_its_own_dot(seed, style):
    zones = exact_map(*invented(seed, 30), true_scale=True, style=style)
    assert len(assert_nearest_to_their_own(zones)) >= 15


def test_each_name_is_nearest_to_its_own_symbol_among_routes(tmp_path):
    assert len(assert_nearest_to_their_own(with_routes(tmp_path, *invented(4, 16), style=A5))) >= 12


def test_on_an_overview_no_speck_is_nearer_to_a_name_than_its_dot(monkeypatch):
    monkeypatch.setattr(size, "MOST_IN_DETAIL", 0)
    edges, nodes = town(24, 8)
    joined = [(tail.replace(" ", "-"), head.replace(" ", "-"), weight) for tail, head, weight in edges]
    points = {name.replace(" ", "-"): point for name, point in nodes.items()}
    zones = exact_map(joined, points, style={"paper": "100x130mm"})
    assert len(assert_nearest_to_their_own(zones)) >= 9
    assert len(sheets.dots(zones._printed)) > 400


def test_names_stand_upright_on_a_crowded_level_line():
    stations = [f"N{place} Street" for place in range(30)]
    edges = [(stations[place], stations[place + 1], int(place % 10 == 9)) for place in range(29)]
    nodes = {name: (place, 0) for place, name in enumerate(stations)}
    zones = exact_map(edges, nodes, true_scale=True, style={"paper": "A5 portrait"})
    assert set(assert_nearest_to_their_own(zones)) == set(stations)
    assert sum(text.get_rotation() == 90 for text in zones._printed.texts) > 20


@pytest.mark.parametrize("seed", [5, 6])
def test_no_name_or_badge_pales_a_boundary(seed, tmp_path):
    ax = with_routes(tmp_path, *invented(seed, 20), style=A5)._printed
    ax.figure.set_dpi(300)
    boxes = [box for text, box in sheets.text_boxes(ax) if not str(text.get_gid()).startswith("number-")]
    below = shapely.intersection(sheets.boundaries(ax), shapely.union_all(boxes))
    pieces = [piece for piece in shapely.get_parts(below) if piece.length > 6]
    points = np.vstack([shapely.get_coordinates(piece.segmentize(2))[2:-2] for piece in pieces])
    assert len(points) > 100

    for text in ax.texts:
        text.set_color((1, 1, 1, 0))
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    columns, rows = points.astype(int).T
    pixels = np.asarray(canvas.buffer_rgba())[::-1][rows, columns, :3] / 255
    assert (pixels <= np.array(to_rgb(colours.BOUNDARY)) + 0.08).all()


def test_what_a_small_paper_leaves_out_is_noted_and_the_rest_can_be_read():
    edges, nodes = invented(7, 40)
    zones = exact_map(edges, nodes, style={"paper": "100x100mm"})
    printed = {name.split()[0] for name in sheets.names(zones._printed)}
    (note,) = (note for note in zones.notes if getattr(note, "code", "") == "names-left-out")
    left_out = {name.split()[0] for name in note.partition("Left out: ")[2].split("; ")}
    assert printed
    assert printed ^ left_out == {name.split()[0] for edge in edges for name in edge[:2]}
    sizes = [text.get_size() for text in zones._printed.texts if str(text.get_gid()).startswith("station-")]
    assert min(sizes) > 5.999


def test_each_zone_has_its_number_within_it(tmp_path):
    zones = exact_map(*town(6, 2), true_scale=True)
    found = features(zones, tmp_path)
    regions = {str(zone["number"]): region for zone, region in found["zone"]}
    ax = zones._printed
    numerals = [(text, box) for text, box in sheets.text_boxes(ax) if str(text.get_gid()).startswith("number-")]
    assert sorted(text.get_text() for text, _ in numerals) == list("123456789")
    for text, box in numerals:
        assert regions[text.get_text()].contains(shapely.transform(box, ax.transData.inverted().transform))
    assert {zone["zone"] for zone, _ in found["zone"]} == set(range(9))


def test_a_zone_without_room_for_its_number_has_it_after_the_name_or_in_a_note():
    edges = [("Ash", "Box", 35), ("Box", "Cedar", 35)]
    nodes = {"Ash": (0, 0), "Box": (1, 0), "Cedar": (2, 0)}
    style = {"paper": "100x100mm"}
    assert "Box (zone\xa02)" in sheets.names(exact_map(edges, nodes, style=style)._printed)
    hidden = exact_map(edges, nodes, style=style | {"names": {"Box": ""}})
    assert len(sheets.names(hidden._printed)) == 2
    assert [note.code for note in hidden.notes] == ["numbers-left-out"]


def test_the_numbers_are_those_of_the_feeds_areas(tmp_path):
    files, _ = random_town(1)
    tariff = pathround.fares(feed_at(tmp_path, files), unit=6, **LINEAR)
    tariff.save(tmp_path / "tariff.zip")
    rows = rows_in(members(tmp_path / "tariff.zip"), "stop_areas.txt")
    areas = {row["stop_id"]: int("".join(filter(str.isdigit, row["area_id"]))) for row in rows}
    assert len(set(areas.values())) > 3
    for source in (tariff, pathround.read(tmp_path / "tariff.zip")):
        stations = features(pathround.zone_map(source), tmp_path)["station"]
        assert {station["name"]: station["number"] for station, _ in stations} == areas


@pytest.mark.parametrize("palette", [colours.ZONES, colours.OVERVIEW_ZONES, colours.BANDS])
def test_no_zone_is_near_white(palette):
    assert min(np.linalg.norm(1 - np.array(to_rgb(colour))) for colour in palette) > 0.2
