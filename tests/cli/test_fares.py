import csv

import pytest

from pathround.solve.strategy import zones
from tests.cli.running import run
from tests.formats.support import workbook
from tests.maps.networks import assert_promise, read_features
from tests.tariffs.feeds import Planner, feed_at, feed_files

STOPS = {
    stop: (name, 2 * at, at % 2)
    for at, (stop, name) in enumerate(zip("abcd", ["Ash", "Box", "Cob", "Dun"], strict=True))
}
STOPS |= {"w": ("Wharf", 6.1, 1), "e": ("Elm", 8, 3)}
LINES = {"red": [("a", 0), ("b", 7), ("c", 14), ("d", 21)], "blue": [("w", 0), ("e", 10)]}
LINEAR = "--currency EUR --base-fare 1 --step-fare 0.5"


@pytest.fixture(autouse=True)
def _feed(folder):
    feed_at(folder, feed_files(STOPS, LINES, [("d", "w", 1)]))


def fares(options):
    return run("fares", "feed.zip", "--unit", 5, "--link-stops", 0, *options.split())


def test_the_summary_and_the_json(folder):
    ended = fares(f"-o out.zip --table counts.csv {LINEAR}")
    assert (ended.code, ended.line("Output")) == (0, "Wrote out.zip, counts.csv.")
    assert ended.line("Fares") == "6 areas and 20 rules; a trip costs from 1.00 EUR to 3.00 EUR."
    assert "overcharged by more than 0.30 EUR (Box to Cob) or undercharged by more than 0.20 EUR" in ended.out
    assert "Nearest rounding would overcharge by up to 0.00 EUR and undercharge by up to 0.60 EUR." in ended.out
    assert ["Ash", "0", "1", "3", "4", "", ""] in list(csv.reader((folder / "counts.csv").read_text().splitlines()))
    printed = fares(f"-o out.zip --json {LINEAR}").json
    assert (printed["status"], printed["output"], printed["fares"]["overcharge"]) == ("optimal", "out.zip", 0.3)


def test_no_rounding_no_feed(folder):
    ended = fares(f"-o out.zip --epsilon 0.1 --json {LINEAR}")
    assert (ended.code, ended.json["fares"], ended.json["output"]) == (1, None, None)
    assert not (folder / "out.zip").exists()


@pytest.mark.parametrize(
    "text",
    ["count,price\n0,1\n1,1.5\n2+,2.25\n", "Tariff 2027\n\nPrice;Count\r\n2,25;2+\r\n1;0\r\n1,5;1\r\n", None],
)
def test_price_lists_as_people_save_them(folder, text):
    name = "prices.csv" if text else workbook(folder, fares=[["count", "price"], [0, 1], [1, 1.5], ["2+", 2.25]])
    (folder / "prices.csv").write_text(text or "")
    assert fares(f"-o out.zip --currency EUR --prices {name}").code == 0
    assert [str(Planner(folder / "out.zip").ticket("red", "a", end)) for end in "abd"] == ["1.00", "1.50", "2.25"]


def test_a_list_may_start_at_one_where_no_trip_counts_zero(folder):
    (folder / "prices.csv").write_text("count,price\n1,1\n2+,2\n")
    assert fares("-o out.zip --currency EUR --prices prices.csv --min-weight 1").code == 0


@pytest.mark.parametrize(
    ("options", "rows", "message"),
    [
        ("", "0,1 1,2 3,3 4,4", "prices.csv: row 4: the price list has a gap; it lacks the count 2"),
        ("", "1,1 2+,2", "lacks the count 0, which is a trip within one zone"),
        ("", "0,1 1,2 2+,1.9", "row 4: the price falls, from 2.00 EUR for a count of 1 to 1.90 EUR for 2"),
        ("", "0,1 1,2", "the prices end at a count of 1, but the longest trip counts about 4"),
        ("", "0,1 0,2", "row 3: the count 0 has a price already, at row 2"),
        ("", "0-3,1 3-6,2 7+,3", "row 3: the count 3 has a price already, at row 2; bands must not overlap"),
        ("", "0-9,1 4-6,2 10+,3", "row 3: the count 4 has a price already, at row 2"),
        ("", "0-3,1 5+,2", "row 3: the price list has a gap; it lacks the count 4"),
        ("", "0-3,1 6-4,2", "row 3: the band 6-4 ends before it begins"),
        ("", "0-3,1 2027-04-06,2", "as a spreadsheet makes of a band such as 4-6"),
        ("", "0-3,1 04-Jun,2", "as a spreadsheet makes of a band such as 4-6"),
        ("", "0+,1 1,2", "row 2: only the greatest count may have a +"),
        ("", "0,1 1.5,2", "row 3: the count is 1.5, which is not an integer"),
        ("", "0,-1", "row 2: the price is -1, which is negative"),
        ("", "0,1 1+,", "row 3: the price is missing"),
        ("", "0,free", "row 2"),
        ("", "0+,3.500", "row 2: the price 3.500 is ambiguous"),
        ("", "0+,1,50", "row 2"),
        ("", "", "the price list is empty"),
        ("--base-fare 1", "0+,1", "but not both"),
        ("--table prices.csv", "0+,1", "prices.csv is an input"),
        ("", None, "give --currency, and --prices"),
        ("--base-fare 1 --step-fare 1", None, "give the prices' --currency"),
        ("--currency EUR --base-fare 1", None, "both --base-fare and --step-fare"),
        ("--currency EURO --base-fare 1 --step-fare 1", None, "'EURO' is not a currency"),
        ("--currency XAU --base-fare 1 --step-fare 1", None, "'XAU' is not a currency"),
        ("--currency JPY --base-fare 1.5 --step-fare 1", None, "an amount of JPY has no decimals"),
        ("--currency EUR --base-fare 1 --step-fare -1", None, "the step fare is -1, which is negative"),
        ("--currency EUR --base-fare 1 --step-fare 0.125", None, "say how fares are rounded, with --round-fares"),
        (f"{LINEAR} --round-fares sideways", None, "the way to round fares"),
        (f"{LINEAR} --round-to 0", None, "must be above 0"),
        (f"{LINEAR} --min-fare 3 --max-fare 2", None, "the minimum fare, 3.00 EUR, is above the maximum"),
        (f"{LINEAR} --surcharge Warf=2", None, "has the id or the name 'Warf'; did you mean 'Wharf'?"),
        (f"{LINEAR} --surcharge Wharf", None, "is not of the form Airport=4.50"),
        (f"{LINEAR} --surcharge Wharf=-1", None, "which is negative"),
        (f"{LINEAR} --surcharge Wharf=1 --surcharge w=2", None, "'Wharf' and 'w' are one station"),
        (f"{LINEAR} --surcharge Wharf=1,child=1", None, "the price list's concessions are none"),
        (f"{LINEAR} --routes red --surcharge Wharf=1", None, "no station that is served"),
        (f"{LINEAR} --routes red,green", None, "'green'"),
        (f"{LINEAR} --agencies Other", None, "'Other'"),
        (f"{LINEAR} --link-stops 5000", None, "may be 2,000 m"),
        (f"{LINEAR} --weight km --shape-measure leagues", None, "leagues"),
        (f"{LINEAR} --table prices.xlsx", None, "run this next: pathround prices out.zip -o prices.xlsx"),
        (f"{LINEAR} --table x.csv --unpriced x.csv", None, "give each a file of its own"),
        (f"{LINEAR} --max-rules 5", None, "about 6 areas and need about 20 rules, one for each pair; it may have 5"),
        (f"{LINEAR} --unit 0.0001", None, "may count 20,000"),
        (f"{LINEAR} -o out.txt", None, "must end in .zip"),
        (f"{LINEAR} -o feed.zip", None, "feed.zip is an input"),
        (f"{LINEAR} -o absent/out.zip", None, "does not exist"),
    ],
)
def test_faults_are_found_before_the_search(folder, monkeypatch, options, rows, message):
    if rows is not None:
        (folder / "prices.csv").write_text("\n".join(["count,price", *rows.split()]))
        options += " --currency EUR --prices prices.csv"
    assert message in refusal(folder, monkeypatch, options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("count,price,child 0,2,1 1+,3,3.10", "", "row 3: the price for 'child', 3.10 EUR, is above the full fare"),
        ("count,price,child 0,2,1 1+,3,0.50", "", "row 3: the price for 'child' falls"),
        ("count,price,child 0,2,1 1,2,1 2+,3,", "", "row 4: the price for 'child' is missing"),
        ("count,price,child,Child 0+,2,1,1", "", "hild"),
        ("count,price,child 0+,2,1", "--surcharge Elm=1,child=2", "which is above the 1.00 EUR on the full fare"),
    ],
)
def test_faulty_concessions_are_found_before_the_search(folder, monkeypatch, text, options, message):
    (folder / "prices.csv").write_text("\n".join(text.split()))
    assert message in refusal(folder, monkeypatch, f"{options} --currency EUR --prices prices.csv")


def refusal(folder, monkeypatch, options):
    """What the command says, having searched for nothing and written nothing."""
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr(zones, "for_zones", lambda *_, **__: pytest.fail("the search began"))
    ended = fares(f"-o out.zip {options}")
    assert (ended.code, ended.out) == (2, "")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    return ended.err


def test_the_map_of_the_written_feed_has_its_zones_and_fares(folder, monkeypatch):
    ended = fares(f"-o out.zip --transfers --table priced.csv {LINEAR}")
    command = ended.line("Map").partition(": pathround ")[2].split()
    monkeypatch.setattr(zones, "for_zones", lambda *_, **__: pytest.fail("the map was rounded anew"))
    assert run(*command, "-o", "map.geojson", "-o", "map.svg", "--table", "drawn.csv").code == 0
    assert (folder / "drawn.csv").read_text() == (folder / "priced.csv").read_text()
    assert_promise(read_features(folder / "map.geojson"))
    assert all(words in (folder / "map.svg").read_text() for words in ("Fares in EUR", ">4.00<", "5\xa0min"))
    otherwise = run("map", "out.zip", "-o", "map.html")
    assert (otherwise.code, "give the --transfers" in otherwise.err) == (2, True)


@pytest.mark.parametrize("words", ["feed.zip --join-stops", "--join-stops feed.zip", "feed.zip --join-stops --json"])
def test_join_stops_may_go_without_its_metres(folder, words):
    feed_at(folder, feed_files(STOPS | {"w": ("Dun", 6.1, 1)}, LINES))
    assert run("round", *words.split(), "--json").json["vertices"] == 5
    assert run("round", "feed.zip", "--join-stops", 50, "--json").json["vertices"] == 6


@pytest.mark.parametrize("options", ["--directed --routes blue", "--link-stops 200 --fares-v1", "--join-stops 0"])
def test_the_next_steps_run_as_they_are_printed(options):
    ended = fares(f"-o out.zip {options} {LINEAR}")
    for step in ("Check", "Map", "Prices"):
        assert run(*ended.line(step).partition(": pathround ")[2].split()).code == 0
