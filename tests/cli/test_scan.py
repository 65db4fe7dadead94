import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.cli.running import run

pytestmark = pytest.mark.usefixtures("folder")


def test_the_table_has_a_row_for_each_unit():
    ended = run("scan", "triangle.csv", "--units", "0.6, 1/10,1", "--workers", 1)
    assert ended.code == 0
    assert [line.split() for line in ended.out.splitlines() if " optimal  " in line] == [
        ["0.6", "optimal", "0.5", "0.3", "0.5", "6", "3", "1", "0"],
        ["0.1", "optimal", "0", "0", "0", "34", "6", "0", "0"],
        ["1", "optimal", "0.5", "0.5", "0.5", "3", "2", "1", "1"],
    ]


def test_json_holds_one_report_of_round_for_each_unit():
    results = run("scan", "star.csv", "--units", "0.5,1", "--json").json["results"]
    for unit, report in zip((0.5, 1), results, strict=True):
        alone = run("round", "star.csv", "--unit", unit, "--json").json
        assert report | {"seconds": 0} == {key: alone[key] for key in report} | {"seconds": 0}


@pytest.mark.parametrize(("units", "code"), [("1,0.5", 0), ("1,0.2", 1), ("1,,2", 2), ("1,-1", 2)])
def test_one_rounding_is_a_success(units, code):
    assert run("scan", "star.csv", "--units", units, "--epsilon", 1).code == code


def test_the_plot_is_drawn():
    assert run("scan", "star.csv", "--plot", "units.svg", "--json").json["skipped"] == []
    assert ElementTree.parse("units.svg").getroot().tag.endswith("svg")
    assert "nearest rounding" in Path("units.svg").read_text()


@pytest.mark.parametrize(("name", "message"), [("units.doc", ".svg, .png or .pdf"), ("no/units.png", "does not exist")])
def test_a_plot_that_cannot_be_saved_is_refused_first(name, message):
    ended = run("scan", "absent.csv", "--plot", name)
    assert ended.code == 2
    assert message in ended.err


def test_a_plot_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ended = run("scan", "star.csv", "--plot", "units.png")
    assert ended.code == 2
    assert 'the extra "maps"' in ended.err
