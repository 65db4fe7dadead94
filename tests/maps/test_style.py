"""The style file: paper, short names and wording."""

import re
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

import pathround
from pathround import InputError, OptionError
from pathround.api import zones as searching
from pathround.maps.content import size
from pathround.maps.content.wording import PHRASES
from pathround.model.terms import Mode
from tests.cli.running import run
from tests.formats.support import saved
from tests.maps import sheets
from tests.maps.networks import exact_map, features
from tests.tariffs.feeds import feed_at, feed_files

ROOT = Path(__file__).parents[2]
NODES = {"Ash Station": (0, 0), "Box Station (Kent)": (1, 0.2), "Stationers": (2, 0), "Station": (3, 0.2)}
EDGES = [
    ("Ash Station", "Box Station (Kent)", 1),
    ("Box Station (Kent)", "Stationers", 0),
    ("Stationers", "Station", 1),
]


def in_greek(phrase):
    """It keeps every placeholder but that of the currency's code."""
    return " ".join(["λόγος", *re.findall(r"\{(?!currency)\w+\}", phrase)])


GREEK = {"words": {key: in_greek(phrase) for key, phrase in PHRASES.items()}}


def latin_on(zones):
    texts = [text.get_text() for text in zones._printed.texts]
    assert len(texts) > 8
    return re.findall("[A-Za-z]+", " ".join(texts))


@pytest.mark.parametrize("mode", list(Mode))
@pytest.mark.parametrize("weight", [1, 1.2])
def test_a_full_translation_leaves_no_english(mode, weight):
    edges = [("Ω", "Ψ", weight), ("Ψ", "Φ", 2)]
    assert latin_on(pathround.zone_map(edges, [1, 2], mode=mode, style=GREEK)) == []


@pytest.mark.parametrize("is_overview", [False, True])
def test_nor_does_it_among_routes_walks_bridges_and_fares(is_overview, monkeypatch, tmp_path):
    if is_overview:
        monkeypatch.setattr(size, "MOST_IN_DETAIL", 0)
    nodes = {"Ω": (0, 0), "Ψ": (2, 2), "Φ": (0, 2), "Δ": (2, 0), "Λ": (3, 0)}
    edges = [("Ω", "Ψ", 0), ("Φ", "Δ", 0), ("Ψ", "Δ", 3), ("Δ", "Λ", 1)]
    data = sheets.routes_table(tmp_path, edges, [("1", "red"), ("2", "blue"), ("3", "green"), ("walk", "")])
    prices = saved(tmp_path, "count,price,παιδί\n0-1,2,1\n2,3,1\n3+,4,2\n", "prices.csv")
    options = {"currency": "EUR", "prices": prices, "surcharge": ["Ω=2,παιδί=1", "Λ=1"], "between": ["Ω", "Λ", "Φ"]}
    zones = pathround.zone_map(data, [0, 0, 3, 1], nodes=nodes, measure="χλμ", style=GREEK, **options)
    assert zones.bridges
    assert latin_on(zones) == []


def test_numbers_take_the_styles_marks_and_words_stay_text():
    words = {"amount": "{number} {currency}", "station": "<b>$x$</b> & {{co}}", "zone_number": "", "title": "Plan"}
    style = {"decimal_mark": ",", "thousands_mark": ".", "words": words}
    zones = exact_map(EDGES, NODES, currency="EUR", base_fare="1234.5", step_fare="1", style=style)
    texts = sheets.svg_texts(zones._repr_svg_())
    assert {"1.234,50 EUR", "<b>$x$</b> & {co}", "Plan"} <= set(texts)
    assert not any("zone number" in text for text in texts)
    assert exact_map(EDGES, NODES, title="Given", style=style)._scene.title == "Given"


@pytest.mark.parametrize(
    ("paper", "millimetres"),
    [("A4", (297, 210)), ("a4 portrait", (210, 297)), ("Letter landscape", (279.4, 215.9)), ("12x50cm", (120, 500))],
)
def test_the_sheet_has_the_papers_size(paper, millimetres, tmp_path):
    points = pytest.approx([side * 72 / 25.4 for side in millimetres], abs=0.001)
    zones = exact_map(EDGES, NODES, style={"paper": paper})
    svg = ElementTree.fromstring(zones._repr_svg_())
    assert [float(svg.get(side).removesuffix("pt")) for side in ("width", "height")] == points
    zones.save(tmp_path / "map.pdf")
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", (tmp_path / "map.pdf").read_bytes())
    assert list(map(float, box.groups())) == points


def test_short_names_are_for_the_sheet_alone(tmp_path):
    style = {"drop_from_names": ["Station", "(Kent)"], "names": {"ash station": "A."}}
    zones = exact_map(EDGES, NODES, style=style)
    assert set(sheets.names(zones._printed)) == {"A.", "Box", "Stationers", "Station"}
    assert {station["label"] for station, _ in features(zones, tmp_path)["station"]} == set(NODES)


def test_empty_names_are_hidden_without_a_note():
    zones = exact_map(EDGES, NODES, style={"names": dict.fromkeys(NODES, "")})
    assert sheets.names(zones._printed) == {}
    assert zones.notes == []


def test_a_name_stands_for_all_namesakes_and_an_id_for_one(tmp_path):
    stops = {stop: ("High Street", 3 * place, place % 2) for place, stop in enumerate("abc")}
    feed = pathround.read(feed_at(tmp_path, feed_files(stops, {"p": [("a", 0), ("b", 1), ("c", 2)]})))
    zones = pathround.zone_map(feed, [1, 1], style={"names": {"b": "Middle", "High Street": "High"}})
    assert zones._scene.printed_names == ["High", "Middle", "High"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("paper = A3", "this is not valid TOML: .* line 1"),
        ('papier = "A3"', "the key 'papier' is unknown; did you mean paper"),
        ('paper = "A9"', "paper: 'A9' is not a paper size"),
        ("paper = 4", "paper must be a text"),
        ('title = "Plan"', r"title belongs under \[words\]"),
        ('[words]\npaper = "A3"', r"\[words\]: paper belongs at the top"),
        ('[names]\npaper = "A3"', r"\[names\]: paper belongs at the top"),
        ('names = "short"', "names must be a table"),
        ('[names]\nAshe = "A"', r"\[names\]: no station .* 'Ashe'; did you mean 'Ash'"),
        ('[names]\nSt.Ash = "A"', "a key with a dot in it needs quotes"),
        ('[names]\nAsh = "A"\nASH = "B"', "'Ash' and 'ASH' are one station"),
        ('drop_from_names = "Ash"', "drop_from_names must be a list"),
        ('drop_from_names = ["As"]', "drop_from_names: no station's name has 'As'"),
        ('[words]\nstaton = "Halt"', r"\[words\]: the key 'staton' is unknown; did you mean station"),
        ('[words]\nunit = "{size}"', r"\[words\] unit: '\{size\}' is not a placeholder .* has \{length\}"),
        ('[words]\nunit = "{length.title}"', r"\[words\] unit: .* is not a placeholder"),
        ('[words]\nunit = "{length:9}"', r"\[words\] unit: .* is not a placeholder"),
        ('[words]\nunit = "{length"', r"\[words\] unit: a brace has no partner"),
        ('[words]\nname_with_zone = ""', r"\[words\] name_with_zone: it needs \{name\}"),
        ('decimal_mark = ""', "decimal_mark must be one sign"),
        ('thousands_mark = "."', "decimal_mark and thousands_mark are both"),
    ],
)
def test_a_faulty_style_is_refused_with_its_file_and_key(text, message, tmp_path):
    with pytest.raises((InputError, OptionError), match=f"style.toml: .*{message}"):
        exact_map([("Ash", "Box", 1)], None, style=saved(tmp_path, text, "style.toml"))


@pytest.mark.parametrize("text", ['paper = "A9"', f'paper = "10x10cm"\n[words]\ntitle = "{"word " * 400}"'])
def test_the_command_refuses_it_before_the_search_and_writes_nothing(text, monkeypatch, tmp_path):
    monkeypatch.setattr(searching, "search_for_zones", lambda *_, **__: pytest.fail("the search began"))
    network = saved(tmp_path, "source,target,weight\nAsh,Box,1.4\n", "network.csv")
    style = saved(tmp_path, text, "style.toml")
    ended = run("map", network, "--style", style, "-o", tmp_path / "map.svg", "-o", tmp_path / "map.html")
    assert ended.code == 2
    assert "style.toml: paper: " in ended.err
    assert set(tmp_path.iterdir()) == {network, style}


def test_the_command_reads_a_style_that_windows_saved(tmp_path):
    network = saved(tmp_path, "source,target,weight\nAsh,Box,1.4\n", "network.csv")
    style = tmp_path / "style.toml"
    style.write_bytes('[names]\r\nAsh = "Łódź"\r\n'.encode("utf-8-sig"))
    assert run("map", network, "--style", style, "-o", tmp_path / "map.svg").code == 0
    assert "Łódź" in sheets.svg_texts((tmp_path / "map.svg").read_text("utf-8"))


def test_the_example_translates_every_phrase_that_has_a_word():
    example = tomllib.loads((ROOT / "examples/metro-style.toml").read_text("utf-8"))
    with_words = {key for key, phrase in PHRASES.items() if re.search("[a-z]", re.sub(r"\{\w+\}", "", phrase))}
    assert with_words == set(example["words"]) - {"last_band"}


def test_the_docs_list_every_phrase():
    _, _, section = (ROOT / "docs/map-style.md").read_text("utf-8").partition("## Words")
    rows = re.findall(r"^\| `(\w+)` \| `(.*?)` \|", section, re.MULTILINE)
    assert dict(rows) == {key: phrase.replace("\xa0", " ") for key, phrase in PHRASES.items()}
