import math
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

import pathround
from pathround import OptionError, formats
from pathround.api.question import ask
from pathround.model.outcome import Ending, Verified
from pathround.model.remarks import RuleBroken
from pathround.runtime.budget import Budget
from pathround.runtime.work import SECOND, count
from pathround.solve.strategy import run, units
from tests.oracle import MODES, Oracle, random_network

STAR = [("hub", leaf, "0.5") for leaf in "xyz"]
READABLE = [
    Fraction(step, 10) * Fraction(10) ** k for k in range(-3, 3) for step in (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(2))
def test_each_unit_gets_its_least_error(seed, mode):
    edges, units = random_network(seed, vertices=5, edges=6), [Fraction(1, 2), 1]
    found = pathround.scan(edges, units, mode=mode, workers=1, time_limit=None)
    assert [(result.unit, result.status, result.error) for result in found.results] == [
        (unit, "optimal", Oracle(edges, unit=unit, mode=mode).least_error()) for unit in units
    ]


@pytest.mark.parametrize(
    ("weights", "ladder"),
    [
        (["0.3", "1.2", "7"], "0.1 0.2 0.5 1 2"),
        (["0", "0", "500"], "20 50 100 200 500"),
        (["0"], "0.05 0.1 0.2 0.5 1"),
        (["1e-400"], "5e-402 1e-401 2e-401 5e-401 1e-400"),
    ],
)
def test_the_default_ladder_ends_at_the_median_weight(weights, ladder):
    found = pathround.scan([(at, at + 1, weight) for at, weight in enumerate(weights)])
    assert [result.unit for result in found.results] == list(map(Fraction, ladder.split()))


@pytest.mark.parametrize("options", [{"units": []}, {"units": "12"}, {"units": 1}, {"units": [0]}, {"unit": 1}])
def test_bad_units_are_refused(options):
    with pytest.raises(OptionError, match="unit"):
        pathround.scan(STAR, **options)


@pytest.fixture
def scripted(monkeypatch):
    """Replaces the runs and the clock. `script(unit, seconds)` gives each outcome's fields. Returns the calls."""
    template = run.at_one_unit(ask(formats.load(STAR), {}), Budget())
    calls = []
    clock = SimpleNamespace(now=0.0)

    def install(script):
        def at_one_unit(question, budget):
            calls.append((question.unit, budget.limit))
            fields = {"question": question, "network": replace(template.network, unit=question.unit)}
            outcome = replace(template, **fields | {"seconds": budget.limit} | script(question.unit, budget.limit))
            clock.now += outcome.seconds
            count(outcome.seconds * SECOND)
            return outcome

        monkeypatch.setattr(units, "at_one_unit", at_one_unit)
        for module in ("clocks", "budget"):
            monkeypatch.setattr(f"pathround.runtime.{module}.wall_seconds", lambda: clock.now)
        return calls

    return install


def unproven(error, bound):
    rounding = Verified(np.array([0, 1, 1]), Fraction(error))
    return {"ending": Ending.LIMIT, "rounding": rounding, "lower_bound": Fraction(bound)}


UNKNOWN = {"ending": Ending.LIMIT, "rounding": None}
INFEASIBLE = {"ending": Ending.SETTLED, "rounding": None}


def test_time_that_one_unit_leaves_goes_to_the_others(scripted):
    calls = scripted(lambda unit, _: {"seconds": 0} if unit == 1 else unproven(2, 1))
    assert pathround.scan(STAR, [1, 2, 3], time_limit=30).seconds == 30
    assert calls == [(1, 10), (2, 15), (3, 15)]


def test_units_that_overrun_do_not_add_up(scripted):
    calls = scripted(lambda *_: unproven(2, 1) | {"seconds": 1.5})
    found = pathround.scan(STAR, range(1, 21), time_limit=1)
    assert (len(calls), found.seconds, found.skipped) == (2, 3, ())
    assert [(result.unit, result.status) for result in found.results[2:]] == [
        (unit, "unknown") for unit in range(3, 21)
    ]
    assert all(result.weights is result.nearest is None for result in found.results[2:])


def test_a_unit_that_was_never_tried_inherits_nothing_from_another(scripted):
    (minimum,) = ask(formats.load(STAR), {"min_weight": 1}).rules
    scripted(lambda *_: unproven(2, 1) | {"seconds": 3, "nearest_breaks": (RuleBroken(minimum, 3),)})
    tried, untried = pathround.scan(STAR, [2, "0.5"], min_weight=1, time_limit=1).results
    assert len(tried.nearest_breaks) == 1
    assert (untried.nearest_breaks, untried.lower_bound, untried.method) == ((), 0, "none")
    assert untried.rules["unit"] == untried.unit == Fraction(1, 2)


@pytest.mark.parametrize(("bound", "status"), [(1, "feasible"), (2, "optimal")])
def test_a_second_search_adds_to_the_first(scripted, bound, status):
    first, second = unproven(2, 1), unproven(3, bound)
    calls = scripted(lambda unit, seconds: {"seconds": 0} if unit > 1 else first if seconds == 10 else second)
    result = pathround.scan(STAR, [1, 2, 3], time_limit=30).results[0]
    assert calls[-1] == (1, 20)
    assert (result.status, result.error, result.lower_bound, result.seconds) == (status, 2, bound, 30)


@pytest.mark.parametrize("has_rounding", [False, True])
def test_ctrl_c_keeps_the_units_so_far(scripted, has_rounding):
    def script(unit, _):
        if unit == 2 and not has_rounding:
            raise KeyboardInterrupt
        return unproven(2, 1) | {"ending": Ending.INTERRUPT if unit == 2 else Ending.LIMIT}

    scripted(script)
    found = pathround.scan(STAR, [1, 2, 3])
    assert found.skipped == ((3,) if has_rounding else (2, 3))
    assert "Interrupted before" in str(found)


def test_the_plot_shows_errors_in_the_users_measure(scripted):
    scripted(lambda unit, _: {1: {}, 2: unproven(3, 1), 4: UNKNOWN}[unit])
    found = pathround.scan(STAR, [4, 1, 2])
    axes = found.plot(Figure().add_subplot())
    assert [[1, 1], [2, 6]] in [line.get_xydata().tolist() for line in axes.lines]
    assert axes.collections[0].get_segments()[0].tolist() == [[2, 2], [2, 6]]
    assert axes.get_xticklabels()[-1].get_text() == "4\nunknown"
    assert found._repr_html_().count("<td>unknown</td>") == 1


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(4))
def test_auto_with_epsilon_takes_the_finest_readable_unit_that_has_a_rounding(seed, mode):
    edges = [
        (tail, head, Fraction(str(weight)) + Fraction(1, 10)) for tail, head, weight in random_network(seed, edges=6)
    ]
    rules = {"mode": mode, "max_weight": 4, "directed": seed % 2 == 1}
    epsilon = Fraction(2, 3)
    result = pathround.round_weights(edges, unit="auto", epsilon=epsilon, workers=1, time_limit=math.inf, **rules)
    finer = [unit for unit in READABLE if unit < result.unit]
    assert all(Oracle(edges, unit=unit, **rules).find(epsilon) is None for unit in finer[-12:])
    oracle = Oracle(edges, unit=result.unit, **rules)
    assert oracle.find(epsilon) is None if result.weights is None else oracle.judge(result.weights, epsilon).valid


@pytest.mark.parametrize(("mode", "unit"), [("oblivious", "0.1"), ("weak", "0.2"), ("strong", "0.2")])
def test_auto_leaves_room_for_an_edge_on_no_shortest_path(mode, unit):
    edges = [("a", "b", 1), ("b", "c", 1), ("a", "c", 500)]
    result = pathround.round_weights(edges, unit="auto", max_weight=11, mode=mode, workers=1)
    assert (result.unit, result.error) == (Fraction(unit), 0)
    assert Oracle(edges, unit=unit, mode=mode, max_weight=11).judge(result.weights).valid


def test_auto_says_when_no_unit_can_help():
    edges = [("a", "b", 1), ("b", "c", 1), ("a", "c", 3)]
    result = pathround.round_weights(edges, unit="auto", min_weight=1, max_weight=2, mode="strong", workers=1)
    assert result.status == "infeasible"
    assert "No other unit would help" in result.notes[-1]


@pytest.mark.parametrize(
    ("script", "status", "note"),
    [
        (lambda unit, _: UNKNOWN if unit < Fraction("0.15") else {"seconds": 0}, "optimal", "Finer ones may too"),
        (lambda unit, _: INFEASIBLE, "unknown", "coarser ones are untried"),
        (lambda unit, _: INFEASIBLE | {"seconds": 0}, "infeasible", "Every readable unit from 0.12 to 1 "),
        (
            lambda unit, _: INFEASIBLE | {"seconds": 0} if unit > Fraction("0.12") else UNKNOWN,
            "unknown",
            "ran out at 0.12",
        ),
    ],
)
def test_auto_claims_no_more_than_was_proven(scripted, script, status, note):
    scripted(script)
    result = pathround.round_weights(STAR, unit="auto", max_weight=4, epsilon=1)
    assert result.status == status
    assert note in result.notes[-1]
