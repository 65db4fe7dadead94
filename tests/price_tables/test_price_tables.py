"""The workbook and the PDF, read back by other libraries and held to what a planner finds in the written feed."""

import re
from decimal import Decimal
from itertools import permutations

import openpyxl
import pypdf
import pytest

import pathround
from pathround import InputError, LimitError, OptionError
from pathround.formats.paper import paper_of
from pathround.price_tables import content
from tests.cli.running import run
from tests.pdfs import texts_on
from tests.tariffs.feeds import Planner, altered, feed_at, feed_files

ODD = "=1+1 $x$ & <b>"
NAMES = {"a": ODD, "b": "Łódź", "c": "86 St", "d": "103 St", "e": "86 St", "f": "Mill", "g": "Kirk", "h": "Airport"}
STOPS = {stop: (name, 3 * number, 0) for number, (stop, name) in enumerate(NAMES.items())}
LINES = {
    "red": [("a", 0), ("b", 4), ("c", 9), ("d", 12)],
    "blue": [("d", 0), ("e", 5), ("h", 6)],
    "isle": [("f", 0), ("g", 3)],
}
SHOWN = {
    "86 St (blue)": "e",
    "86 St (red)": "c",
    "103 St": "d",
    ODD: "a",
    "Airport": "h",
    "Kirk": "g",
    "Łódź": "b",
    "Mill": "f",
}
"""In the order of a table."""
CATEGORIES = {"Full fare": "full_fare", "Child/youth": "child_youth"}
PRICES = {counts: {"price": price, "child/youth": price / 2} for counts, price in {0: 2, "1-2": 3, "3+": 10.5}.items()}
SURCHARGE = {"Airport": {"price": 4, "child/youth": 1}}


def publish(folder, stops=STOPS, lines=LINES, **options):
    options = {"unit": 4, "mode": "weak", "currency": "EUR", "prices": PRICES, "surcharge": SURCHARGE} | options
    tariff = pathround.fares(feed_at(folder, feed_files(stops, lines)), **options)
    tariff.save(folder / "out.zip")
    return tariff, Planner(folder / "out.zip")


def due(planner, start, end, category):
    fare = planner.ticket("red", start, end, category)
    return "–" if fare is None else str(fare)


def shown(value):
    return value if isinstance(value, str) else f"{Decimal(str(value)):.2f}"


def words_on(page):
    """The page's texts, all of which must begin on the paper."""
    texts = [(text.strip(), x, y) for text, x, y in texts_on(page) if text.strip()]
    assert all(0 < x < 1 and 0 < y < 1 for _, x, y in texts)
    return [text for text, _, _ in texts]


def rows_on(page, labels):
    """The words that follow each of these labels in its row."""
    rows = {}
    for line in page.extract_text(orientations=(0,)).splitlines():
        label = max((label for label in labels if line.startswith(label)), key=len, default=None)
        if label is not None:
            rows[label] = line.removeprefix(label).split()
    return rows


def chart_in(pages, labels):
    fares = {}
    for page in pages:
        upright = page.extract_text(orientations=(90,))
        columns = sorted((label for label in labels if label in upright), key=upright.index)
        for start, amounts in rows_on(page, labels).items():
            ends = [end for end in columns if end != start]
            fares |= {(start, end): amount for end, amount in zip(ends, amounts, strict=True)}
    return fares


@pytest.mark.parametrize("directed", [False, True])
def test_the_workbook_has_every_fare_by_name(tmp_path, directed):
    _, planner = publish(tmp_path, directed=directed)
    assert run("prices", tmp_path / "out.zip", "-o", tmp_path / "prices.xlsx", "--title", "A & B").code == 0
    book = openpyxl.load_workbook(tmp_path / "prices.xlsx")
    assert book.sheetnames == ["Full fare", "Child youth", "Stations"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    for sheet, category in zip(book, CATEGORIES.values(), strict=False):
        header, *rows = sheet.values
        assert list(header[1:]) == [row[0] for row in rows[: len(SHOWN)]] == list(SHOWN)
        for (row, start), (column, end) in permutations(enumerate(SHOWN.values()), 2):
            assert shown(rows[row][column + 1]) == due(planner, start, end, category)
        assert "Fares include the surcharge at Airport." in [row[0] for row in rows]
    zones = dict(list(book["Stations"].values)[1 : len(SHOWN) + 1])
    assert zones == {name: planner.area[stop][len("zone_") :].replace("_plus1", "*") for name, stop in SHOWN.items()}


def test_the_pdf_has_every_fare_by_name(tmp_path):
    tariff, planner = publish(tmp_path, directed=True)
    pathround.price_table(tariff, title=ODD + "!").save(tmp_path / "1.pdf")
    pathround.price_table(tmp_path / "out.zip", title=ODD + "!").save(tmp_path / "2.pdf")
    assert (tmp_path / "1.pdf").read_bytes() == (tmp_path / "2.pdf").read_bytes()
    pathround.price_table(tariff).save(tmp_path / "1.pdf")
    pages = pypdf.PdfReader(tmp_path / "1.pdf").pages
    for page, (title, category) in zip(pages, CATEGORIES.items(), strict=True):
        assert f"{title} in EUR" in page.extract_text()
        wanted = {
            (start, end): due(planner, SHOWN[start], SHOWN[end], category) for start, end in permutations(SHOWN, 2)
        }
        assert chart_in([page], SHOWN) == wanted


def long_line(folder, count):
    stops = {f"s{number}": (f"Halt {number:03}.", number, 0) for number in range(count)}
    lines = {"red": [(stop, 2 * number) for number, stop in enumerate(stops)]}
    options = {"prices": None, "surcharge": None, "base_fare": 1, "step_fare": "0.85"}
    return *publish(folder, stops, lines, **options), {name: stop for stop, (name, *_) in stops.items()}


def test_a_chart_that_needs_many_pages_loses_no_fare(tmp_path):
    tariff, planner, stop_of = long_line(tmp_path, 26)
    pathround.price_table(tariff, paper="120x100mm").save(tmp_path / "prices.pdf")
    pages = pypdf.PdfReader(tmp_path / "prices.pdf").pages
    assert len(pages) >= 4
    assert all(map(words_on, pages))
    wanted = {(start, end): due(planner, stop_of[start], stop_of[end], None) for start, end in permutations(stop_of, 2)}
    assert chart_in(pages, stop_of) == wanted


def test_the_list_for_one_station(tmp_path):
    _, planner = publish(tmp_path)
    outputs = ("-o", tmp_path / "list.pdf", "-o", tmp_path / "list.xlsx")
    report = run("prices", tmp_path / "out.zip", "--station", "86 st (RED)", *outputs, "--json").json
    assert (report["station"], report["categories"]) == ("c", list(CATEGORIES))
    wanted = {
        name: [due(planner, "c", stop, category) for category in CATEGORIES.values()]
        for name, stop in SHOWN.items()
        if stop != "c"
    }
    (page,) = pypdf.PdfReader(tmp_path / "list.pdf").pages
    assert rows_on(page, wanted) == wanted
    assert "From 86 St (red)" in page.extract_text()
    _, *rows = openpyxl.load_workbook(tmp_path / "list.xlsx").active.values
    assert {name: list(map(shown, fares)) for name, *fares in rows[: len(wanted)]} == wanted


def test_a_list_is_always_one_page(tmp_path, monkeypatch):
    tariff, _, stop_of = long_line(tmp_path, 130)
    with pytest.raises(LimitError, match="does not fit one page of this paper; it fits A4"):
        pathround.price_table(tariff, station="s0", paper="100x100mm").save(tmp_path / "list.pdf")
    assert not (tmp_path / "list.pdf").exists()

    monkeypatch.setattr("pathround.price_tables.api._PAPERS", ("100x100mm", "A5"))
    table = pathround.price_table(tariff, station="s0")
    table.save(tmp_path / "list.pdf")
    (page,) = pypdf.PdfReader(tmp_path / "list.pdf").pages
    words = " ".join(words_on(page))
    assert all(name in words for name in stop_of)
    assert table.notes == ["To be one page, the list of 129 stations is on A5."]


def test_a_very_large_network_goes_by_zone(tmp_path, monkeypatch):
    monkeypatch.setattr(content, "MOST_BY_NAME", 5)
    tariff, planner = publish(tmp_path, unit=9)
    table = pathround.price_table(tariff)
    table.save(tmp_path / "prices.xlsx")
    book = openpyxl.load_workbook(tmp_path / "prices.xlsx")
    zone_of = dict(list(book["Stations"].values)[1 : len(SHOWN) + 1])
    header, *rows = book["Full fare"].values
    assert len(header) - 1 == len(set(zone_of.values())) < len(SHOWN)
    for start, end in permutations(SHOWN, 2):
        cell = rows[header.index(zone_of[start]) - 1][header.index(zone_of[end])]
        assert shown(cell) == due(planner, SHOWN[start], SHOWN[end], None)

    table.save(tmp_path / "prices.pdf")
    index, *charts = pypdf.PdfReader(tmp_path / "prices.pdf").pages
    assert rows_on(index, SHOWN) == {name: [zone] for name, zone in zone_of.items()}
    assert (len(charts), [note.code for note in table.notes]) == (2, ["table-by-zone"])


def test_a_long_name_keeps_both_its_ends_and_a_missing_letter_is_named(tmp_path):
    stops = STOPS | {"b": ("North " + "very " * 60 + "far End", 3, 0), "g": ("Kirk \U00010a00", 18, 0)}
    table = pathround.price_table(publish(tmp_path, stops)[0])
    table.save(tmp_path / "prices.pdf")
    rows = pypdf.PdfReader(tmp_path / "prices.pdf").pages[0].extract_text(orientations=(0,))
    assert re.search("North very [very ]*…[very ]* far End", rows)
    assert [note.code for note in table.notes] == ["font-lacks-letters"]


@pytest.mark.parametrize(
    ("feed", "options", "message"),
    [
        ("out.zip", [], "say where the table goes"),
        ("out.zip", ["-o", "a.pdf", "-o", "b.csv"], "must end in .xlsx or .pdf"),
        ("out.zip", ["-o", "a.pdf", "--station", "86 St"], "give one of '86 St (red)', '86 St (blue)'"),
        ("out.zip", ["-o", "a.pdf", "--station", "Airprt"], "did you mean 'Airport'?"),
        ("out.zip", ["-o", "a.pdf", "--paper", "B9"], "'B9' is not a paper size"),
        (
            "feed.zip",
            ["-o", "a.pdf"],
            "feed.zip: a price table is made of a GTFS feed that pathround fares has written",
        ),
        ("altered.zip", ["-o", "a.xlsx"], "altered.zip: its fares have faults, which check lists"),
    ],
)
def test_refusals_write_nothing(tmp_path, monkeypatch, feed, options, message):
    monkeypatch.chdir(tmp_path)
    publish(tmp_path)
    altered(tmp_path, "fare_leg_rules.txt", lambda rows: rows.pop(1))
    before = set(tmp_path.iterdir())
    ended = run("prices", feed, *options)
    assert (ended.code, message in ended.err) == (2, True), ended.err
    assert set(tmp_path.iterdir()) == before


def test_only_a_tariff_will_do(tmp_path):
    with pytest.raises(InputError, match="this is none"):
        pathround.price_table([("a", "b", 1)])
    with pytest.raises(OptionError, match="read already"):
        pathround.price_table(publish(tmp_path)[0], join_stops=0)


@pytest.mark.parametrize(
    ("given", "millimetres", "ways"),
    [
        ("a4", (210, 297), 2),
        ("A3 Landscape", (420, 297), 1),
        ("letter portrait", (216, 279), 1),
        ("70 x 50 cm", (700, 500), 1),
    ],
)
def test_paper_sizes(given, millimetres, ways):
    paper = paper_of(given)
    assert tuple(round(side / 72 * 25.4) for side in paper[:2]) == millimetres
    assert len(paper.ways) == ways
