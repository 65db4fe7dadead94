"""The legend of a printed sheet: what it says about routes and fares, and that all of it is on the paper."""

import re

import pytest
import shapely

import pathround
from pathround import InputError
from tests.formats.support import saved
from tests.maps import sheets
from tests.maps.networks import exact_map
from tests.tariffs.feeds import feed_at, feed_files, text_of

NODES = {"Ash": (0, 0), "Box": (1, 0.2), "Airport": (2, 0)}
EDGES = [("Ash", "Box", 2), ("Box", "Airport", 3)]


def legend_texts(zones):
    return [text.get_text() for text in zones._printed.texts if not text.get_gid()]


def test_bands_rider_categories_and_surcharges(tmp_path):
    prices = saved(tmp_path, "count,price,child\n0-1,2.00,1.00\n2-3,3.00,1.50\n4-8,4.00,2.00\n9+,5,3\n", "prices.csv")
    zones = exact_map(EDGES, NODES, currency="EUR", prices=prices, surcharge=["Airport=4.50,child=2", "Ash=0.50"])
    legend = "|".join(legend_texts(zones))
    assert "boundaries|0–1|2–3|4–8|Full fare|2.00|3.00|4.00|Child|1.00|1.50|2.00|" in legend
    assert "|* Surcharge from or to Ash: 0.50|" in legend
    assert "|* Surcharge from or to Airport: Full fare 4.50; Child 2.00|" in legend
    assert "pays only the greater" in legend
    assert set(sheets.names(zones._printed)) == {"Ash*", "Box", "Airport*"}


def test_a_long_table_in_equal_steps_says_how_it_goes_on():
    zones = exact_map([("Ash", "Box", 61)], NODES, currency="EUR", base_fare="1", step_fare="0.10")
    texts = legend_texts(zones)
    assert {"19", "2.90", "Each further boundary adds 0.10."} <= set(texts)
    assert "3.00" not in texts


@pytest.mark.parametrize(
    ("short_name", "long_name", "expected"),
    [
        ("Bullet", "Baby Bullet", ["Baby Bullet"]),
        ("Baby Bullet", "Bullet", ["Baby Bullet"]),
        ("Local", "local", ["Local", ""]),
        ("M41", "M41: Harbour", ["M41", "Harbour"]),
        ("7", "7 Avenue Express", ["7", "7 Avenue Express"]),
        ("Coastliner", "Ash - Box", ["Coastliner: Ash - Box"]),
    ],
)
def test_a_route_is_named_once(short_name, long_name, expected, tmp_path):
    files = feed_files({"a": ("Ash", 0, 0), "b": ("Box", 1, 0)}, {"p": [("a", 0), ("b", 1)]})
    files["routes.txt"] = text_of("route_id route_short_name route_long_name", [("p", short_name, long_name)])
    texts = legend_texts(pathround.zone_map(pathround.read(feed_at(tmp_path, files)), [1]))
    after_heading = texts[texts.index("Zone map") + 2 :]
    assert after_heading[: after_heading.index("zone boundary")] == list(filter(None, expected))


@pytest.mark.parametrize("paper", [None, "A4", "110x400mm", "500x130mm"])
def test_a_crowded_legend_is_whole_and_on_the_paper(paper, tmp_path):
    title = "Verkehrsverbundtarifzonenübersichtsplan" * 2 + " of the towns and villages along the river"
    routes = [(f"Line {number} by way of the {'very ' * (number % 7)}old harbour", "red") for number in range(14)]
    edges = [(f"s{number}", f"s{number + 1}", 2) for number in range(14)]
    prices = {count: 1000 + count**2 for count in range(29)}
    zones = pathround.zone_map(
        sheets.routes_table(tmp_path, edges, routes),
        [2] * 14,
        nodes={f"s{number}": (number % 2, number) for number in range(15)},
        title=title,
        currency="JPY",
        prices=prices,
        style={"paper": paper} if paper else None,
    )
    letters = re.sub(r"\s", "", "".join(legend_texts(zones)))
    for text in [title, *(name for name, _ in routes), *map(str, prices.values())]:
        assert text.replace(" ", "") in letters

    ax = zones._printed
    boxes = [box for _, box in sheets.text_boxes(ax)]
    assert shapely.box(*ax.figure.bbox.extents).contains(boxes).all()
    cores = shapely.buffer(boxes, -1)
    assert shapely.STRtree(cores).query(cores, "intersects").shape[1] == len(cores)


def test_a_paper_that_cannot_hold_the_legend_is_refused():
    with pytest.raises(InputError, match="style: paper: it is too small for this legend"):
        exact_map(EDGES, NODES, title="word " * 400, style={"paper": "100x100mm"})
