"""An option is spelled once, and a result keeps what it was made under."""

import inspect
import pickle
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pytest
import typer

import pathround
from pathround import options
from pathround.cli import app
from pathround.model import rules
from pathround.model.rules.rule import RULES

ARCS = [("a", "b", 1.5), ("b", "a", 1.5), ("b", "c", 1.5), ("a", "c", 3.4)]
GIVEN = {"unit": "0.5", "mode": "STRONG", "relative": 2, "min_weight": "1", "max_weight": 12.0, "symmetric": True}


def test_each_rule_has_its_module_its_keywords_and_its_flags():
    names = set(options.RuleOptions.__annotations__)
    assert {path.stem for path in Path(rules.__file__).parent.glob("*.py")} - {"__init__", "rule"} == names
    commands = typer.main.get_command(app).commands
    for name in names:
        assert import_module(f"pathround.model.rules.{name}").__name__ == RULES[name].__module__
        for function in (pathround.round_weights, pathround.check, pathround.scan, pathround.zone_map):
            assert name in inspect.signature(function).parameters
            assert f"\n    {name}: " in function.__doc__
        for command in ("round", "check", "scan", "map"):
            assert ["--" + name.replace("_", "-")] in [option.opts for option in commands[command].params]


def test_a_result_keeps_its_rules_in_exact_terms():
    pins, groups = [None, "", "4", None], {0: "x"}
    result = pathround.round_weights(ARCS, directed=True, **GIVEN, fixed=pins, keep_total=groups)
    pins[2] = groups[2] = 9  # What the user changes afterwards stays out.
    expected = {
        **{"unit": Fraction(1, 2), "mode": "strong", "epsilon": None, "precision": None, "relative": 2},
        **{"fixed": {2: 4}, "min_weight": 1, "max_weight": 12, "symmetric": True, "keep_total": {0: "x"}},
    }
    assert {name: result.rules[name] for name in expected} == expected
    assert pathround.check(result.dataset, result.weights, **result.rules) == result.audit
    assert pathround.round_weights(result.dataset, **result.rules).error == result.error
    assert len(pathround.check(result.dataset, [0, 13, 3, 3], **result.rules).failures) == 7
    assert pickle.loads(pickle.dumps(result)).rules == result.rules


def test_results_at_other_units_keep_their_own():
    assert [one.rules["unit"] for one in pathround.scan(ARCS, [1, 2], directed=True).results] == [1, 2]
    auto = pathround.round_weights(ARCS, directed=True, unit="auto", max_weight=3)
    assert (auto.rules["unit"], auto.rules["max_weight"]) == (auto.unit, 3)


def test_a_map_of_a_result_keeps_to_its_rules():
    # Edge 2 closes a cycle of weight 1, which a map mends where it may.
    edges, pinned = [("a", "b", 0.1), ("b", "c", 0.1), ("a", "c", 1.2)], {2: 1}
    assert pathround.zone_map(pathround.round_weights(edges)).weights == [0, 0, 2]
    assert pathround.zone_map(pathround.round_weights(edges, fixed=pinned)).weights == [0, 0, 1]


def test_the_types_that_users_meet_are_exported():
    states = []
    result = pathround.round_weights(ARCS, directed=True, progress=states.append)
    assert isinstance(result.dataset, pathround.Dataset)
    assert {type(state) for state in states} == {pathround.Progress}
    assert (type(result.audit), type(result.nearest)) == (pathround.Audit, pathround.Audit)
    with pytest.raises(AttributeError, match="Scan"):
        _ = import_module("pathround.model.results").Scan
