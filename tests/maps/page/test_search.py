"""Finding a station by its name."""

from itertools import pairwise

import pathround
from pathround.tariffs.stations import station_names
from tests.maps.page.browsing import boxes, expect, fields, middle_of, options, type_trip, visit
from tests.maps.page.sites import ODD

SPELLINGS = {
    "Łódź Fabryczna": ["lodz fabryczna", "LODZ", "fabryczna łódź", "Lodz Fabrycna"],
    "Nørreport": ["norreport", "noerreport"],
    "Đakovo": ["dakovo", "djakovo"],
    "Großer Stern": ["grosser stern", "GROSSER"],
    "Köln Hbf": ["koln", "Koeln Hauptbahnhof", "Ko\N{COMBINING DIAERESIS}ln"],
    "Kantstr.": ["Kantstraße", "kant strasse", "Kant-Str", "kantstra"],
    "Essener Straße": ["essener str.", "essenerstr"],
    "St. Mary's": ["saint marys", "St Mary’s", "st-marys"],
    "Mary Street": ["mary st", "mary str"],
    "86 St": ["86th street", "86th", "86st", "86 st."],
    "68 St": ["68 street"],
    "860 St": ["860"],
    "21st Avenue": ["21 av", "21st ave"],
    "5 Av/53 St": ["fifth avenue", "53rd st 5th ave"],
    "Times Sq - 42 St": ["42nd street times square", "timse square", "times square station"],
    "Bay Fair": ["bayfair"],
    "MacArthur": ["mac arthur"],
    "Elephant & Castle": ["elephant and castle", "castle elephant"],
    "Embarcadero": ["embarcedero", "embracadero", "embarcaddero", "enbarcadeo"],
    "Park": ["park"],
    "Park Place": ["park pl"],
    "Parkside": ["parks"],
    "Σύνταγμα": ["συνταγμα"],
    "西新宿": ["新宿"],
    "constructor": ["constructor"],
    "→": ["→"],
}
FIRST_OPTIONS = """(texts) => texts.map((text) => {
    const input = document.getElementById("from");
    input.value = text;
    input.dispatchEvent(new Event("input"));
    return document.querySelector('#from-list [aria-selected="true"] span')?.textContent ?? null;
})"""


def test_ordinary_spellings_find_their_station_first(desktop, tmp_path):
    nodes = {name: (position, 0) for position, name in enumerate(SPELLINGS)}
    edges = [(*ends, 0) for ends in pairwise(nodes)]
    pathround.zone_map(edges, [0] * len(edges), nodes=nodes).save(tmp_path / "map.html")
    visit(desktop, tmp_path / "map.html")
    wanted = {text: name for name, texts in SPELLINGS.items() for text in (name, *texts)}
    wanted |= dict.fromkeys(["87 St", "nowhere", "Hyde Park", "Embarcadero Heliport", "(.*)"])
    assert dict(zip(wanted, desktop.evaluate(FIRST_OPTIONS, list(wanted)), strict=True)) == wanted

    # A name that lacks a typed word is only offered. Enter takes it, but leaving the box does not.
    desktop.fill("#from", "Embarcadero Heliport")
    assert options(desktop) == ["Embarcadero"]
    desktop.keyboard.press("Tab")
    assert fields(desktop) == ["Embarcadero Heliport", ""]
    desktop.focus("#from")
    desktop.keyboard.press("Enter")
    assert fields(desktop) == ["Embarcadero", ""]


def test_namesakes_are_told_apart_by_their_lines_as_in_the_price_table(desktop, city, tariff):
    visit(desktop, city)
    desktop.fill("#from", "86 St")
    assert options(desktop) == ["86 St (1)", "86 St (Q, R)"]
    desktop.fill("#from", "86th street r")
    assert options(desktop)[0] == "86 St (Q, R)"
    desktop.fill("#from", "")
    assert sorted(options(desktop)) == sorted(station_names(tariff.result.dataset))


def test_the_routes_of_a_table_tell_namesakes_apart_too(desktop, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,weight,line\na,b,1,Red\nb,c,1,Blue\n")
    (tmp_path / "nodes.csv").write_text("id,label,x,y\na,Mill,0,0\nb,Hub,1,0\nc,Mill,1,1\n")
    pathround.zone_map(tmp_path / "edges.csv", [1, 1], nodes=tmp_path / "nodes.csv").save(tmp_path / "map.html")
    visit(desktop, tmp_path / "map.html")
    desktop.fill("#from", "mill")
    assert options(desktop) == ["Mill (Blue)", "Mill (Red)"]


def test_a_station_comes_before_a_stop_that_cannot_be_reached(desktop, city):
    visit(desktop, city)
    for text in ("Tam", "Tamien", "tamein"):
        desktop.fill("#from", text)
        assert options(desktop) == ["Tamien Rail Station", "Tamien"]
    expect(desktop.locator("#from-list small").last).to_have_text("not on the main network")

    type_trip(desktop, "Depot", "Tamien")
    assert fields(desktop) == ["Depot", "Tamien"]
    expect(desktop.locator("#fare")).to_be_visible()


def test_the_keyboard_alone_finds_a_trip(desktop, ring):
    visit(desktop, ring)
    type_trip(desktop, "berk", "</scr")
    assert fields(desktop) == ["Bérk", ODD]
    expect(desktop.locator("#counted")).to_have_text("4")
    expect(desktop.locator("#remarks")).to_contain_text("stands for 40 km, which is 9 km over")

    box = desktop.get_by_role("combobox", name="To")
    box.fill("le")
    assert options(desktop, "to") == ["Cole", "Isle"]
    expect(box).to_have_attribute("aria-expanded", "true")
    expect(desktop.get_by_role("status")).to_have_text("2 stations")
    desktop.keyboard.press("ArrowDown")
    highlighted = desktop.get_by_role("option", selected=True)
    expect(highlighted).to_have_text("Isle no route")
    assert box.get_attribute("aria-activedescendant") == highlighted.get_attribute("id")
    desktop.keyboard.press("Enter")
    expect(box).to_have_attribute("aria-expanded", "false")
    expect(desktop.locator("#answer")).to_have_text("No route leads from Bérk to Isle.")

    box.fill("nowhere")
    expect(desktop.locator("#to-list")).to_have_text("No such station")
    desktop.keyboard.press("Escape")
    assert fields(desktop) == ["Bérk", "Isle"]
    box.fill("")
    desktop.keyboard.press("Tab")
    assert fields(desktop) == ["Bérk", ""]
    expect(desktop.locator("#answer")).to_contain_text("Boundaries crossed from Bérk")


def test_a_typed_name_is_kept_when_the_other_field_is_tapped(phone, city):
    visit(phone, city)
    phone.tap("#from")
    phone.keyboard.insert_text("harbour")
    phone.tap("#to")
    expect(phone.locator("#to")).to_be_focused()
    phone.keyboard.insert_text("86")
    phone.get_by_role("option", name="86 St (Q, R)").tap()
    assert fields(phone) == ["Harbour", "86 St (Q, R)"]
    expect(phone.locator("#fare")).to_be_in_viewport()
    expect(phone.locator("#to")).not_to_be_focused()  # That puts the phone's keyboard away.


def test_a_name_of_no_station_is_kept_and_marked_and_has_no_fare(phone, city):
    visit(phone, city, "harbour", "fair")
    phone.fill("#from", "Nowhere")
    phone.tap("#to")
    phone.fill("#to", "airport")
    phone.keyboard.press("Enter")
    assert fields(phone) == ["Nowhere", "Airport"]
    expect(phone.locator("#from")).to_have_attribute("aria-invalid", "true")
    expect(phone.locator("#answer")).to_contain_text("No station is called “Nowhere”.")
    expect(phone.locator("#fare")).to_have_count(0)
    phone.tap("#clear")
    assert fields(phone) == ["", ""]


def test_a_typed_name_is_kept_when_the_map_is_tapped(phone, city):
    visit(phone, city)
    phone.fill("#from", "airport")
    phone.touchscreen.tap(*middle_of(boxes(phone, "#dots .dot")[0]))
    assert fields(phone) == ["Airport", "Harbour"]
