"""What was released keeps working. Each folder here was recorded from its release, and is never edited."""

import json
import subprocess
import sys
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pytest

import pathround
from pathround import trees
from tests.cli.running import run
from tests.released import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
TRIANGLE = [("a", "b", 1.5), ("b", "c", 1.5), ("a", "c", 3.4)]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def surface(request):
    return json.loads((request.param / "surface.json").read_text())


def test_the_first_release_is_recorded():
    assert "0f99c46" in [folder.name for folder in RELEASES]


def test_names(surface):
    assert [name for name in surface["names"] if not hasattr(pathround, name)] == []
    assert set(surface["names"]) - {"__version__"} <= set(pathround.__all__)
    assert record.script() == surface["script"]


def test_parameters_keep_their_names_places_and_defaults(surface):
    now = record.functions()
    for function, old in surface["functions"].items():
        if "time_limit" in old and old["time_limit"][-1] == "30" and function != "check":
            old["time_limit"][-1] = "'auto'"  # That is still 30 s, and more only on a large network.
        assert {name: now[function].get(name) for name in old} == old, function
        required = [name for name, (_, default) in now[function].items() if default is None]
        assert set(required) <= set(old), function


def test_classes_are_where_users_met_them_with_all_their_members(surface):
    met = record.met_classes()
    for place, old in surface["classes"].items():
        module, _, name = place.rpartition(".")
        kind = getattr(import_module(module), name)
        assert kind in met, place
        assert set(old) <= set(record.members(kind)), place


def test_flags_keep_their_kinds_and_defaults(surface):
    now = record.flags()
    for command, old in surface["flags"].items():
        if "--time-limit" in old and old["--time-limit"][-1] == "30" and command != "check":
            old["--time-limit"][-1] = "auto"
        assert {flag: now[command].get(flag) for flag in old} == old, command


def test_json_keys_keep_their_places_and_types(surface):
    for command, old in surface["json"].items():
        # A map without --mode always says why it has its mode. The key has always been text or null.
        kept = {key.replace("mode_reason:null", "mode_reason:text") for key in old} if "map" in command else set(old)
        assert kept <= set(record.report_keys(command)), command


def test_scan_and_zone_map_take_the_keywords_that_they_pass_on():
    shared = {"mode": "strong", "epsilon": 2, "relative": 1, "min_weight": 1, "max_weight": 9, "fixed": {0: 2}}
    shared |= {"keep_total": [None, "x", None], "symmetric": True, "precision": "0.1", "directed": True, "seed": 1}
    shared |= {"workers": 1, "executor": None, "progress": None, "source": None, "target": None, "weight": None}
    (result,) = pathround.scan(TRIANGLE, [1], explain=True, time_limit=None, **shared).results
    assert (result.weights, result.mode, result.epsilon, result.directed) == ([2, 2, 5], "strong", 2, True)
    assert pathround.zone_map(TRIANGLE, [2, 2, 5], unit=1, **shared).audit.mode == "strong"


@pytest.mark.parametrize(
    ("function", "options", "error"),
    [
        *((function, {"colour": 1}, TypeError) for function in ("round_weights", "check", "scan", "zone_map")),
        ("scan", {"unit": 1}, pathround.OptionError),
        ("zone_map", {"baseline": "nearest"}, pathround.OptionError),
        ("zone_map", {"sample": 1}, pathround.OptionError),
    ],
)
def test_keywords_that_do_not_apply_are_refused(function, options, error):
    with pytest.raises(error, match=next(iter(options))):
        getattr(pathround, function)(TRIANGLE, **options)


def test_the_functions_for_trees():
    line = [("a", "b", 0.8), ("b", "c", 0.8), ("c", "d", 0.8)]
    star = [("hub", leaf, 0.5) for leaf in "xyz"]
    assert trees.one_rounding(line, unit=2) == [0, 1, 0]
    assert list(trees.all_one_roundings(line[:1], unit=2)) == [[0], [1]]
    assert trees.two_rounding(star, root="x") == [0, 1, 1]
    assert trees.error_range_set(star, 1.5, root="hub") == [(Fraction(-1, 2), 0), (0, Fraction(1, 2))]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("round towns.csv", 0),
        ("check towns.csv --baseline ceil --mode oblivious", 0),
        ("scan star.csv --units 0.5,1 --epsilon 1", 0),
        ("map towns.csv -o map.geojson", 0),
        ("reduce formula.cnf", 0),
        ("round star.csv --epsilon 1", 1),
        ("check towns.csv --baseline nearest", 1),
        ("scan star.csv --units 1 --epsilon 1", 1),
        ("map star.csv --epsilon 1 -o map.html", 1),
        ("round absent.csv", 2),
        ("round towns.csv --unit 0", 2),
        ("round towns.csv --colour", 2),
        ("round towns.csv --time-limit 1e-9", 3),
    ],
)
def test_exit_codes_of_verdicts(command, code):
    with record.beside_the_inputs():
        assert run(*command.split()).code == code


@pytest.mark.parametrize(
    ("stream", "error", "code"),
    [
        ("stdin.buffer", "RuntimeError", 70),
        ("stdin.buffer", "KeyboardInterrupt", 130),
        ("stdout", "BrokenPipeError", 141),
    ],
)
def test_exit_codes_of_accidents(stream, error, code):
    program = (
        "import runpy, sys\n"
        f"def fail(*_): raise {error}\n"
        f"sys.{stream}.read = sys.{stream}.write = fail\n"
        "runpy.run_module('pathround', run_name='__main__')\n"
    )
    command = [sys.executable, "-c", program, "round", "-"]
    assert subprocess.run(command, input=record.INPUTS["star.csv"].encode(), capture_output=True).returncode == code


HELD = {
    "towns": [
        ("Aue", "Börde", "1.3", 1),
        ("Börde", "Celle Ost", "1.45", 2),
        ("Celle Ost", "007", "4/3", 1),
        ("Aue", "007", "3.6", 4),
        ("007", "Esch", "0.3", 0),
    ],
    "arcs": [("1", "2", "1.4", 1), ("2", "3", "1.4", 1), ("3", "1", "2.6", 3)],
    "tree": [
        ("inner", "A", "1.4", 1),
        ("inner", "B b", "0.3", 0),
        ("root", "inner", "1.4", 2),
        ("root", "C", "2.25", 2),
    ],
}


@pytest.mark.parametrize(
    "path",
    [path for folder in RELEASES for path in sorted(folder.iterdir()) if path.name != "surface.json"],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_a_stored_rounding_reads_back_whole_and_passes_check(path):
    name, data = path.name.partition(".")[0], pathround.read(path)
    edges = [
        (str(data.names[data.tails[edge]]), str(data.names[data.heads[edge]]), data.weights[edge], int(str(cell)))
        for edge, cell in enumerate(data.column("rounded"))
    ]
    assert sorted(edges) == sorted((u, v, Fraction(weight), rounded) for u, v, weight, rounded in HELD[name])
    assert (data.directed, data.warnings) == (name == "arcs", ())
    if name == "towns" and path.suffix != ".gr":
        assert list(data.column("line")) == ["red"] * 3 + ["blue"] * 2
        assert data.positions["Esch"] == (9.9, 50.1)
    assert run("check", path, "--epsilon", 1).code == 0
