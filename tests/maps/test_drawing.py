from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from pyproj import Geod

import pathround
from pathround.formats import read_nodes
from pathround.maps.colours import ZONES
from pathround.maps.render import drawing
from tests.maps.networks import exact_map, planar

EXAMPLES = Path(__file__).parents[2] / "examples"
ODD_NAMES = ['</script><b>&"', "$x^2$ and $", "bell\x07"]


@pytest.fixture(scope="module")
def small():
    edges = [(ODD_NAMES[0], ODD_NAMES[1], 11), (ODD_NAMES[1], ODD_NAMES[2], 4)]
    return pathround.zone_map(edges, [2, 1], unit=5, title="<i>Fares</i> $1$", measure="min")


def name_boxes(ax):
    """Where the renderer puts each row of each name, by station."""
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    ax.apply_aspect()
    names = [text for text in ax.texts if str(text.get_gid()).startswith("station-")]
    return [(text.get_gid().split("-")[1], text.get_window_extent(renderer)) for text in names]


def assert_apart(boxes):
    for (one, box), (other, other_box) in combinations(boxes, 2):
        assert one == other or not box.overlaps(other_box)


def test_a_sheet_of_its_own_names_every_station_without_overlap():
    edges, nodes = planar(1, 40)
    zones = exact_map(
        [(f"Station {u}", f"Station {v}", w) for u, v, w in edges], {f"Station {k}": nodes[k] for k in nodes}
    )
    ax, lettering = drawing.draw(zones._scene, None)
    boxes = name_boxes(ax)
    assert (lettering.unnamed, len(dict(boxes))) == ([], zones.audit.vertices)
    assert_apart(boxes)
    for text in ax.texts:
        assert all(ax.figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_a_small_axis_of_the_users_leaves_names_out_rather_than_overlap_them():
    edges, nodes = planar(2, 40)
    zones = exact_map(
        [(f"Station {u}", f"Station {v}", w) for u, v, w in edges], {f"Station {k}": nodes[k] for k in nodes}
    )
    other, ax = Figure(figsize=(7, 3)).subplots(1, 2)
    assert zones.draw(ax) is ax
    assert not other.texts
    boxes = name_boxes(ax)
    assert 5 < len(dict(boxes)) < zones.audit.vertices
    assert_apart(boxes)


def test_at_true_scale_the_axis_is_in_the_inputs_coordinates():
    ax = exact_map([("a", "b", 1)], {"a": (500, 70), "b": (510, 70)}, true_scale=True).draw(Figure().subplots())
    for (_, box), station in zip(name_boxes(ax), [(500, 70), (510, 70)], strict=True):
        assert box.padded(20).contains(*ax.transData.transform(station))


def test_the_svg_keeps_text_as_text_and_states_the_guarantee(small, tmp_path):
    small.save(tmp_path / "map.svg")
    texts = [element.text for element in ElementTree.parse(tmp_path / "map.svg").iterfind(".//{*}text")]
    assert {ODD_NAMES[0], ODD_NAMES[1], "bell", "<i>Fares</i> $1$"} <= set(texts)
    assert "Count the boundaries that you cross. Each stands for 5\xa0min." in texts
    assert "Along every shortest route, the count is off by at most 0.2 boundaries (1\xa0min)." in texts
    assert small._repr_svg_() == (tmp_path / "map.svg").read_text("utf-8")


def test_png_and_pdf(small, tmp_path):
    small.save(tmp_path / "map.PNG")
    small.save(tmp_path / "map.pdf")
    with Image.open(tmp_path / "map.PNG") as picture:
        common = sorted(picture.convert("RGB").getcolors(2**20), reverse=True)[:3]
        assert picture.width > 1500
    assert {"#" + bytes(colour).hex() for _, colour in common} == {"#ffffff", ZONES[0], ZONES[1]}
    assert b"/FontFile2" in (tmp_path / "map.pdf").read_bytes()


def test_letters_that_no_font_has_are_noted(tmp_path):
    zones = exact_map([("a", "b\U0010fffd", 1)], None)
    zones.save(tmp_path / "map.pdf")
    assert any("No font here has \U0010fffd" in note for note in zones.notes)


def test_the_bundled_example_is_what_it_says():
    data = pathround.read(EXAMPLES / "cities.csv")
    positions = read_nodes(EXAMPLES / "cities-nodes.csv").positions
    for edge, (tail, head) in enumerate(zip(data.tails, data.heads, strict=True)):
        metres = Geod(a=6371008.8, f=0).inv(*positions[data.names[tail]], *positions[data.names[head]])[2]
        assert data.weights[edge] == round(metres / 1000)
    result = pathround.round_weights(data, unit=100, time_limit=None)
    assert result.nearest.error > 2.5 * result.error
    assert result.nearest.changed_pairs > 200
    zones = pathround.zone_map(result, nodes=EXAMPLES / "cities-nodes.csv")
    assert (zones.weights, zones.audit.error, zones.notes) == (result.weights, result.error, [])
