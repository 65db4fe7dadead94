"""The fares and the lengths that the page shows."""

from itertools import pairwise, product

import pytest

import pathround
from tests.cli.running import run
from tests.maps.networks import ZIGZAG, ZIGZAG_COUNTS
from tests.maps.page.browsing import expect, link, type_trip, visit
from tests.maps.page.sites import ODD, STOPS
from tests.tariffs.feeds import LINEAR, feed_at, feed_files, text_of

SHOWN_AT = """async (addresses) => {
    const shown = [];
    for (const address of addresses) {
        const moved = new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
        location.replace(address);
        await moved;
        const prices = [...document.querySelectorAll("#fare, #concessions b")].map((price) => price.textContent);
        const counted = Number(document.getElementById("counted")?.textContent ?? 0);
        shown.push({ prices, counted, marks: document.querySelectorAll(".mark").length });
    }
    return shown;
}"""


def test_every_trip_costs_each_category_what_the_feed_charges(desktop, city, tariff):
    visit(desktop, city)
    trips = list(product(STOPS, repeat=2))
    shown = desktop.evaluate(SHOWN_AT, [link(city, *trip) for trip in trips])
    for trip, answer in zip(trips, shown, strict=True):
        full, child, senior = (tariff.price(*trip, category) for category in (None, "child", "senior"))
        assert answer["prices"] == ([] if full is None else [f"{full}\xa0EUR", str(child), str(senior)]), trip
        assert answer["marks"] == answer["counted"]


def test_the_page_of_the_written_feed_has_the_same_fares(desktop, city, tariff, tmp_path):
    tariff.save(tmp_path / "fares.zip")
    assert run("map", tmp_path / "fares.zip", "--transfers", "-o", tmp_path / "map.html").code == 0
    shown = []
    for file in (city, tmp_path / "map.html"):
        visit(desktop, file)
        shown.append(desktop.evaluate(SHOWN_AT, [link(file, "fair", stop) for stop in STOPS]))
    assert shown[0] == shown[1]


def test_the_categories_and_the_surcharge_are_named(desktop, city):
    visit(desktop, city, "harbour", "86a")
    expect(desktop.locator(".fares")).to_contain_text("Full fare")
    expect(desktop.locator("#concessions span")).to_have_text(["Child", "Senior"])
    expect(desktop.locator("#surcharge")).to_have_count(0)
    type_trip(desktop, "Airport", "Harbour")
    expect(desktop.locator("#surcharge")).to_have_text("Includes the surcharge at Airport: 4.50 EUR (Child 0.25)")
    type_trip(desktop, "Airport", "Fairground")  # A child's greater surcharge is that of the fairground.
    expect(desktop.locator("#surcharge")).to_contain_text("at Airport or Fairground: 4.50 EUR (Child 0.50)")

    rows = desktop.locator("#fares tr").all_inner_texts()
    assert [row.split("\t") for row in rows[:3]] == [
        ["Boundaries", "Full fare", "Child", "Senior"],
        ["0–1", "2.00", "0.05", "1.00"],
        ["2–4", "3.10", "1.55", "1.00"],
    ]
    expect(desktop.locator("#fares")).to_contain_text("Surcharge from or to Fairground: 1.00 EUR (Child 0.50)")


def test_the_fares_from_one_station_include_the_surcharges(desktop, city, tariff):
    visit(desktop, city, "fair")
    names = desktop.locator("#names text").evaluate_all("(texts) => texts.map((text) => text.ariaLabel)")
    for stop in ("harbour", "air & sea#1"):
        assert f"{STOPS[stop][0]}\xa0·\xa0{tariff.price('fair', stop)}" in names
    assert "Depot" in names


def test_a_long_even_list_is_cut_short_and_yen_have_no_decimals(desktop, tmp_path):
    prices = {"currency": "JPY", "base_fare": 150, "step_fare": 20}
    pathround.zone_map([("a", "b", 70)], [70], **prices).save(tmp_path / "map.html")
    visit(desktop, tmp_path / "map.html", "a", "b")
    expect(desktop.locator("#fare")).to_have_text("1550 JPY")
    expect(desktop.locator("#fares td")).to_have_count(20)
    expect(desktop.locator("#fares")).to_contain_text("Each further boundary adds 20 JPY.")


def test_the_routes_are_listed_as_text_and_say_their_name_once(phone, tmp_path):
    table = feed_files(
        {"a": ("A", 0, 0), "b": ("B", 3, 0)}, {"fast": [("a", 0), ("b", 3)], "odd": [("a", 0), ("b", 3)]}
    )
    routes = [("fast", "a", "Express", "Coast Express", 1), ("odd", "a", ODD, "", 1)]
    table["routes.txt"] = text_of("route_id agency_id route_short_name route_long_name route_type", routes)
    pathround.zone_map(pathround.read(feed_at(tmp_path, table)), [1], unit=3).save(tmp_path / "map.html")
    visit(phone, tmp_path / "map.html")
    expect(phone.locator("#routes li")).to_have_text(["Coast Express", ODD])
    assert phone.locator("script").count() == 2


@pytest.mark.parametrize("rules", [{"mode": "fare"}, {"mode": "distance", **LINEAR}], ids=["fare", "priced distance"])
def test_the_length_is_that_of_the_route_with_the_fewest_boundaries(desktop, tmp_path, rules):
    pathround.zone_map(ZIGZAG, ZIGZAG_COUNTS, measure="km", **rules).save(tmp_path / "map.html")
    visit(desktop, tmp_path / "map.html", "a", "d")
    length_of = {frozenset(ends): length for *ends, length in ZIGZAG}
    stops = desktop.locator("#stops span").all_text_contents()
    assert sum(length_of[frozenset(ends)] for ends in pairwise(stops)) == 1
    expect(desktop.locator("#length")).to_have_text("1 km")
    expect(desktop.locator("#counted")).to_have_text("1")
    expect(desktop.locator("#remarks")).to_contain_text("The shortest route is 0.75 km long, but crosses more.")
    expect(desktop.locator("#remarks")).to_contain_text("0.25 km over for the shortest")
    expect(desktop.locator("#worst button").first).to_contain_text("+0.75 km")


def test_without_prices_distance_mode_draws_and_measures_the_shortest_route(desktop, tmp_path):
    pathround.zone_map(ZIGZAG, ZIGZAG_COUNTS, mode="distance", measure="km").save(tmp_path / "map.html")
    visit(desktop, tmp_path / "map.html", "a", "d")
    expect(desktop.locator("#stops span")).to_have_text(["a", "b", "c", "d"])
    expect(desktop.locator("#length")).to_have_text("0.75 km")
    expect(desktop.locator("#counted")).to_have_text("3")
