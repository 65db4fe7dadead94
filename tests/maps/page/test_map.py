"""The map on the page: picking stations on it, moving it, and what it shows of a trip."""

from itertools import combinations, pairwise

import pytest

import pathround
from pathround.formats.gtfs.published import zone_number
from pathround.maps.content import size
from tests.maps.networks import town
from tests.maps.page.browsing import boxes, expect, fields, middle_of, name_box, overlap, type_trip, visit
from tests.maps.page.sites import LINES, NODES, ODD, STOPS
from tests.tariffs.feeds import LINEAR, Planner


@pytest.fixture
def page(desktop, ring):
    visit(desktop, ring)
    return desktop


def centre(page, name):
    return middle_of(boxes(page, "#dots .dot")[list(NODES).index(name)])


def span(page):
    return centre(page, "Cole")[0] - centre(page, "Aston")[0]


def test_two_clicks_show_the_route_and_its_boundaries(page):
    page.mouse.click(*centre(page, "Aston"))
    page.mouse.click(*centre(page, "Cole"))
    expect(page.locator("#counted")).to_have_text("3")
    expect(page.locator("#length")).to_have_text("30 km")
    expect(page.locator("#stops span")).to_have_text(["Aston", "Bérk", "Cole"])
    expect(page.locator("#stops b")).to_have_text(["0", "2", "3"])
    assert page.locator("#route").bounding_box()["width"] >= span(page)

    # Each mark lies on a boundary: the zones just to its left and right differ.
    zone_at = "([x, y]) => document.elementsFromPoint(x, y).find((e) => e.matches('#zones path')).getAttribute('d')"
    marks = [mark.bounding_box() for mark in page.locator(".mark circle").all()]
    assert len(marks) == 3
    for box in marks:
        x, y = middle_of(box)
        assert page.evaluate(zone_at, [x - 3, y]) != page.evaluate(zone_at, [x + 3, y])


def test_one_station_shades_the_zones_by_their_count(page):
    fills = "[...document.querySelectorAll('#zones path')].map((zone) => zone.getAttribute('fill'))"
    before = page.evaluate(fills)
    page.mouse.click(*centre(page, "Aston"))
    shades = page.evaluate(fills)
    # The ring of eight zones lies at 0, 1, 1, 2, 2, 3, 3 and 4; the isle is out of reach.
    assert sorted(map(shades.count, set(shades))) == [1, 1, 1, 2, 2, 2]
    expect(page.locator("#names")).to_contain_text("Cole · 3")
    page.keyboard.press("Escape")
    assert page.evaluate(fills) == before


def test_a_click_anywhere_on_a_name_picks_its_station(desktop, tmp_path):
    """The dots are so close that most of each name is nearer to another station's."""
    nodes = {f"Halt {letter} on the long row": (position, 0) for position, letter in enumerate("ABCDEFGHIJKLMNOP")}
    edges = [(*ends, 1) for ends in pairwise(nodes)]
    pathround.zone_map(edges, [1] * len(edges), nodes=nodes).save(tmp_path / "row.html")
    visit(desktop, tmp_path / "row.html")
    names = desktop.locator("#names text").evaluate_all("(texts) => texts.map((text) => text.ariaLabel)")
    assert len(names) > 4
    for name, share in zip(names, (0.05, 0.5, 0.95, 0.2), strict=False):
        box = name_box(desktop, name)
        desktop.mouse.click(box["left"] + share * box["width"], middle_of(box)[1])
        assert fields(desktop) == [name, ""]
        desktop.keyboard.press("Escape")


def test_each_name_of_a_complex_picks_its_own_station(desktop, city):
    visit(desktop, city)
    find_word = """(word) => {
        const row = [...document.querySelectorAll("#names tspan")].find((row) => row.textContent.includes(word));
        const { x, y } = row.getExtentOfChar(row.textContent.indexOf(word) + 1);
        const { left, top } = document.getElementById("map").getBoundingClientRect();
        return [left + x, top + y + 5];
    }"""
    expect(desktop.locator('#names [aria-label="Town Hall / Market Cross"]')).to_have_count(1)
    for word, name in (("Cross", "Market Cross"), ("Town", "Town Hall")):
        desktop.mouse.click(*desktop.evaluate(find_word, word))
        assert fields(desktop) == [name, ""]
        desktop.keyboard.press("Escape")


def test_each_zone_has_the_number_of_its_fare_area(desktop, city, tariff, tmp_path):
    tariff.save(tmp_path / "fares.zip")
    area_of = Planner(tmp_path / "fares.zip").area
    visit(desktop, city)
    zone_at = """([x, y]) => [...document.querySelectorAll("#zones path")]
        .findIndex((zone) => document.elementsFromPoint(x, y).includes(zone))"""
    numerals = zip(boxes(desktop, "#numerals text"), desktop.locator("#numerals text").all_text_contents(), strict=True)
    number_in = {desktop.evaluate(zone_at, middle_of(box)): int(text) for box, text in numerals}
    dots = boxes(desktop, "#dots .dot")
    shown = {number_in[desktop.evaluate(zone_at, middle_of(dot))] for dot in dots}
    assert shown == {zone_number(area_of[stop]) for stop in STOPS}

    type_trip(desktop, "Harbour", "Airport")
    zones = [f"zone {zone_number(area_of[stop])}" for stop, _ in LINES["1"]]
    expect(desktop.locator("#stops small")).to_have_text(zones)


def test_names_and_the_title_stay_text(page):
    assert page.title() == f"{ODD} $data"
    expect(page.locator("h1")).to_have_text(f"{ODD} $data")
    type_trip(page, "Aston", ODD)
    for part in ("#names", "#stops", "#worst"):
        expect(page.locator(part)).to_contain_text(ODD)
    assert page.locator("script").count() == 2


def test_pan_and_zoom(page):
    whole = span(page)
    x, y = centre(page, "Bérk")
    page.mouse.move(x, y)
    page.mouse.wheel(0, -200)
    page.wait_for_function("() => view.camera.scale > view.camera.wholeMap().scale")
    assert span(page) > 1.3 * whole
    assert centre(page, "Bérk") == pytest.approx((x, y), abs=2)
    page.mouse.down()
    page.mouse.move(x - 80, y - 50, steps=2)
    page.mouse.up()
    assert centre(page, "Bérk") == pytest.approx((x - 80, y - 50), abs=2)
    expect(page.locator("#from")).to_have_value("")  # A drag is no click.
    page.keyboard.press("ArrowLeft")
    assert centre(page, "Bérk")[0] > x - 40
    page.click("#zoom-all")
    assert span(page) == pytest.approx(whole)


def test_the_report_and_its_worst_trip(page):
    expect(page.locator("#guarantee")).to_contain_text("at most 0.9 boundaries (9 km)")
    expect(page.locator("#histogram figure")).to_have_count(2)
    for chart in page.locator("#histogram figure").all():
        assert sum(int(title.split()[0]) for title in chart.locator("title").all_text_contents()) == 7
    worst = page.locator("#worst button").first
    expect(worst).to_have_text(f"Bérk to {ODD}+9 km")
    worst.click()
    expect(worst).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".mark")).to_have_count(4)
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.9)


def test_a_phone_taps_and_pinches(phone, ring):
    visit(phone, ring)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    for name in ("Aston", "Cole"):
        x, y = centre(phone, name)
        phone.touchscreen.tap(x + 10, y - 10)
    expect(phone.locator("#counted")).to_have_text("3")
    expect(phone.locator("#counted")).to_be_in_viewport()

    whole = span(phone)
    touch = phone.context.new_cdp_session(phone)
    for kind, apart in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60), ("touchEnd", None)):
        fingers = [{"x": 180 + side * apart, "y": y - 60, "id": side + 1} for side in (-1, 1) if apart]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert span(phone) == pytest.approx(2 * whole, rel=0.05)


def test_crowded_names_never_overlap_and_one_way_lines_hold(desktop, tmp_path):
    nodes = {f"Station {k} of the line": (k % 8, k // 8) for k in range(48)}
    edges = [(a, b, 1) for a, b in combinations(nodes, 2) if nodes[b] == (nodes[a][0] + 1, nodes[a][1])]
    pathround.zone_map(edges, [1] * len(edges), nodes=nodes, directed=True).save(tmp_path / "map.html")
    desktop.set_viewport_size({"width": 900, "height": 600})
    visit(desktop, tmp_path / "map.html")
    names = boxes(desktop, "#names text")
    assert 10 < len(names) < 48
    assert not any(overlap(*pair) for pair in combinations(names, 2))
    type_trip(desktop, "Station 1 ", "Station 4 of")
    expect(desktop.locator("#counted")).to_have_text("3")
    desktop.click("#swap")
    expect(desktop.locator("#answer")).to_contain_text("No route")

    # A search puts first what lies down the line from the start, and up the line from the destination.
    desktop.fill("#to", "Station")
    expect(desktop.locator("#to-list li").first).to_contain_text("Station 4 ")
    desktop.keyboard.press("Escape")
    desktop.fill("#from", "Station")
    expect(desktop.locator("#from-list li").nth(2)).to_have_text("Station 2 of the line no route")


def test_an_overview_names_few_stations_and_finds_any(desktop, tmp_path, monkeypatch):
    monkeypatch.setattr(size, "MOST_IN_DETAIL", 0)
    edges, nodes = town(15, block=5)
    edges.append(("14 14", ODD, 1))
    counts = [count for _, _, count in edges]
    pathround.zone_map(edges, counts, nodes=nodes | {ODD: (15, 14)}, **LINEAR).save(tmp_path / "map.html")
    desktop.set_viewport_size({"width": 1000, "height": 600})
    visit(desktop, tmp_path / "map.html")
    assert 9 <= desktop.locator("#names text").count() <= 10
    assert 9 <= desktop.locator("#numerals text").count() <= 10
    name = desktop.locator("#names text").first.get_attribute("aria-label")
    desktop.mouse.click(*middle_of(boxes(desktop, "#names text")[0]))
    assert fields(desktop) == [name, ""]

    type_trip(desktop, "0 1", ODD)
    expect(desktop.locator("#counted")).to_have_text("5")
    expect(desktop.locator("#fare")).to_have_text("2.75 EUR")
    expect(desktop.locator("#names .end")).to_have_text(["0 1", ODD])
    desktop.click("#clear")
    desktop.keyboard.press("ArrowDown")
    expect(desktop.locator("#from-list li").last).to_have_text("Keep typing to find 176 more")
    desktop.evaluate("view.camera.zoom(3)")
    expect(desktop.locator("#names")).to_contain_text("6 7")
    assert desktop.locator("script").count() == 2
