"""The trip in the page's address."""

import html

import pathround
from tests.maps.page.browsing import expect, fields, link, type_trip, visit
from tests.maps.page.sites import EDGES, NODES, ROUNDED


def test_a_trip_outlives_a_reload_and_follows_back_and_forward(desktop, city):
    visit(desktop, city)
    type_trip(desktop, "86 St Q", "Airport")
    fare = desktop.inner_text("#fare")
    assert desktop.evaluate("location.href") == link(city, "86b", "air & sea#1")
    desktop.reload()
    assert fields(desktop) == ["86 St (Q, R)", "Airport"]
    assert desktop.inner_text("#fare") == fare
    assert desktop.title() == "86 St (Q, R) to Airport · City"

    desktop.click("#swap")
    desktop.click("#clear")
    desktop.keyboard.press("Escape")  # This changes nothing, and so is no step of the history.
    assert desktop.evaluate("location.href") == link(city)
    desktop.go_back()
    expect(desktop.locator("#from")).to_have_value("Airport")
    desktop.go_back()
    expect(desktop.locator("#to")).to_have_value("Airport")
    desktop.go_forward()
    expect(desktop.locator("#to")).to_have_value("86 St (Q, R)")
    assert desktop.inner_text("#fare") == fare


def test_a_link_holds_in_a_new_edition_with_another_order(desktop, phone, ring, tmp_path):
    visit(desktop, ring)
    type_trip(desktop, "berk", "script")
    pathround.zone_map(EDGES[::-1], ROUNDED[::-1], unit=10, nodes=NODES).save(tmp_path / "next.html")
    phone.goto((tmp_path / "next.html").as_uri() + desktop.evaluate("location.hash"))
    assert fields(phone) == fields(desktop)
    expect(phone.locator("#counted")).to_have_text("4")


def test_a_bad_address_does_no_harm(desktop, city):
    visit(desktop, city, "closed", "harbour")
    assert fields(desktop) == ["", "Harbour"]
    expect(desktop.locator(".warning")).to_have_text("The link names a station that is not on this map.")
    for nonsense in ("from=%E0%A4%A&to=%", "from=__proto__&to=constructor", "from=<img src=x>", "to=0", "=&&="):
        desktop.goto(f"{link(city)}#{nonsense}")
        expect(desktop.locator("#answer")).to_contain_text("Pick a station")
        assert fields(desktop) == ["", ""]
    type_trip(desktop, "Harbour", "Airport")
    assert desktop.evaluate("location.href") == link(city, "harbour", "air & sea#1")


def test_the_page_works_in_a_frame_without_an_address(desktop, ring, tmp_path):
    source = html.escape(ring.read_text("utf-8"))
    notebook = tmp_path / "notebook.html"
    notebook.write_text(f'<meta charset="utf-8"><iframe width="900" height="600" srcdoc="{source}"></iframe>', "utf-8")
    visit(desktop, notebook)
    frame = desktop.frame_locator("iframe")
    frame.locator("#worst button").first.click()
    expect(frame.locator("#counted")).to_have_text("4")
