"""The page on a phone, under the keyboard and on paper."""

import io
from itertools import combinations

import pypdf
import pytest

import pathround
from tests.maps.page.browsing import boxes, contains, expect, fields, middle_of, name_box, overlap, type_trip, visit
from tests.maps.page.sites import STOPS
from tests.pdfs import texts_on

UPRIGHT = {"width": 360, "height": 640}
SMALL = {"width": 320, "height": 540}
ON_ITS_SIDE = {"width": 780, "height": 340}


def assert_trip_in_plain_sight(page):
    """Both ends with their names, and the fares, are on the screen and under nothing."""
    size = page.viewport_size
    screen = {"left": 0, "top": 0, "right": size["width"], "bottom": size["height"]}
    boxes(page, "#map")  # The map learns of a new size in one frame, and follows in the next.
    ends = boxes(page, "#dots .end, #names .end")
    (stage,) = boxes(page, "#stage")
    controls = boxes(page, "#zoom, #caveat")
    assert len(ends) == 4
    for end in ends:
        assert contains(screen, end)
        assert contains(stage, end)
        assert not any(overlap(end, control) for control in controls)
    figures = boxes(page, "#fare, #concessions, #surcharge")
    assert len(figures) == 3
    assert all(contains(screen, figure) for figure in figures)
    assert page.evaluate("document.documentElement.scrollWidth") == size["width"]


def test_a_phone_shows_both_ends_and_the_fare_however_it_is_held(phone, city):
    visit(phone, city)
    type_trip(phone, "Harbour", "Airport")
    for size in (UPRIGHT, SMALL, ON_ITS_SIDE):
        phone.set_viewport_size(size)
        assert_trip_in_plain_sight(phone)


def test_a_phone_shows_a_trip_whose_names_were_tapped_far_apart(phone, city):
    visit(phone, city)
    top = boxes(phone, "#map")[0]["top"]
    phone.touchscreen.tap(*middle_of(name_box(phone, "Airport")))
    assert boxes(phone, "#map")[0]["top"] == top
    phone.mouse.move(*middle_of(name_box(phone, "Harbour")))
    phone.mouse.wheel(0, -200)
    phone.wait_for_function("() => !view.showsEnds()")
    phone.evaluate("scrollTo(0, 150)")
    phone.touchscreen.tap(*middle_of(name_box(phone, "Harbour")))
    assert fields(phone) == ["Airport", "Harbour"]
    assert_trip_in_plain_sight(phone)


def test_a_link_opens_on_a_phone_with_the_trip_in_view(phone, city):
    visit(phone, city, "86b", "air & sea#1")
    assert_trip_in_plain_sight(phone)


def test_a_long_name_at_an_end_stays_on_a_narrow_screen(phone, tmp_path):
    names = ["Hauptbahnhofsvorplatz/Omnibusbahnhof/Stadthalle/Messe", "Zoo"]
    nodes = dict(zip(names, [(0, 0), (9, 1)], strict=True))
    pathround.zone_map([(*names, 1)], [1], nodes=nodes).save(tmp_path / "map.html")
    visit(phone, tmp_path / "map.html", *names)
    expect(phone.locator("#names .end")).to_have_text(names)


def comes_after(box, earlier):
    """Whether an element is read after another: it lies below that, or to its right."""
    return box["top"] >= earlier["bottom"] - 1 or box["left"] >= earlier["right"] - 1


@pytest.mark.parametrize(("device", "size"), [("desktop", None), ("phone", UPRIGHT), ("phone", ON_ITS_SIDE)])
def test_tab_follows_the_order_on_the_screen(device, size, city, request):
    page = request.getfixturevalue(device)
    page.set_viewport_size(size or page.viewport_size)
    visit(page, city, "harbour", "86a")
    order = ["from", "to", "swap", "clear", "map", "zoom-in", "zoom-out", "zoom-all"]
    place = {name: boxes(page, f"#{name}")[0] for name in order}
    focused = []
    for _ in range(len(order) + 1):
        page.keyboard.press("Tab")
        focused.append(page.evaluate("document.activeElement.id || document.activeElement.closest('[id]').id"))
    assert focused == [*order, "worst"]
    for earlier, later in combinations(order, 2):
        is_on_map = earlier == "map" and contains(place["map"], place[later])
        assert is_on_map or comes_after(place[later], place[earlier]), (earlier, later)


def test_tab_from_a_typed_name_reaches_the_buttons_that_it_brings(desktop, city):
    visit(desktop, city, "harbour")
    desktop.fill("#to", "airport")
    desktop.keyboard.press("Tab")
    expect(desktop.locator("#swap")).to_be_focused()
    desktop.keyboard.press("Tab")
    desktop.keyboard.press("Enter")
    expect(desktop.locator("#from")).to_be_focused()


@pytest.mark.parametrize(("device", "paper"), [("phone", {"format": "A4"}), ("desktop", {"landscape": True})])
def test_print_has_the_whole_map_with_the_trip_and_its_fare(device, paper, city, tariff, request):
    page = request.getfixturevalue(device)
    visit(page, city, "harbour", "86a")
    page.evaluate("view.camera.zoom(3)")
    on_screen = boxes(page, "#dots .dot")
    assert "Airport" not in page.text_content("#names")

    sheet = pypdf.PdfReader(io.BytesIO(page.pdf(**paper))).pages[0]
    within = "".join("".join(text.split()) for text, x, y in texts_on(sheet) if 0 < x < 1 and 0 < y < 1)
    wanted = ["Harbour to 86 St (1)", f"{tariff.price('harbour', '86a')} EUR", "Child", "zone boundary"]
    wanted += [name for name, _, _ in STOPS.values()]
    assert [text for text in wanted if "".join(text.split()) not in within] == []
    assert "Reverse" not in within
    assert boxes(page, "#dots .dot") == on_screen
