"""Every method by itself, held to one validator; and what each does with a mode or a rule that it does not know."""

from contextlib import closing
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

from pathround.model.rules.keep_total import KeepTotal
from pathround.model.rules.rule import Form
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget
from pathround.solve.between.search import SkeletonSearch
from pathround.solve.exact import Forest, Ring
from pathround.solve.fares.decider import FareSat
from pathround.solve.general import General, Terms
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.loop import PoolSearch
from pathround.solve.local.search import LocalSearch
from pathround.solve.method import Method, Refused
from pathround.solve.proof.branching import BranchAndBound
from pathround.solve.proof.decider import Decider
from pathround.solve.proof.region import Region, RegionTuning
from pathround.solve.proof.sat_decider import Sat
from pathround.solve.proof.sat_process import SatProcess
from pathround.solve.slack import counting
from pathround.solve.tables.search import TableSearch
from pathround.solve.tiny.search import Exhaustive
from pathround.solve.tuning import Growth, Share, Tuning
from pathround.solve.zones.search import ZoneSearch
from tests.oracle import FARE_RULES, RULES, SHAPES, Oracle, random_case
from tests.solve.support import in_ticks, no_move_counts, problem_of

METHODS = (Forest, Ring, LocalSearch, Sat, BranchAndBound, FareSat)
LIMITS = ("min_weight", "max_weight", "fixed")
TRIANGLE = [("a", "b", "0.5"), ("b", "c", "0.5"), ("c", "a", "0.5")]


def run(method, problem, goal):
    """The incumbent after a method has had its turn at one bound."""
    incumbent, budget = Incumbent(goal), Budget()
    with closing(SatProcess(budget, edges=0)) as process:
        more = {
            LocalSearch: (np.random.default_rng(0), problem.nearest, SECOND),
            Sat: (goal, no_move_counts(problem), process),
            FareSat: (goal, no_move_counts(problem), process),
            ZoneSearch: (np.random.default_rng(0),),
            BranchAndBound: (goal, no_move_counts(problem)),
        }
        steps = method(problem, incumbent, budget, *more.get(method, ())).steps()
        for _ in islice(steps, 50 if method is LocalSearch else 10_000):
            if incumbent.settled:
                break
    return incumbent


def validate(method, edges, options):
    """All that a method posts is true, it finds what there is, and unless it only searches, it refutes the rest.

    Returns whether it got to refute a bound.
    """
    oracle, problem = Oracle(edges, **options), problem_of(edges, **options)
    least = oracle.least_error()
    goals = [3 * problem.network.unit_ticks] if least is None else [in_ticks(problem, least) - less for less in (0, 1)]
    # The general methods start where single edges leave off.
    first = 0 if method in (Forest, Ring) else problem.edge_bound()
    refuted = False
    for goal in (goal for goal in goals if first is not None and goal >= first):
        weights, error, bound = run(method, problem, goal).bounds
        if least is not None and goal == goals[0]:
            verdict = oracle.judge(weights)
            assert (verdict.broken, verdict.error, error) == (frozenset(), least, goal)
            assert bound <= goal
        else:
            assert weights is None
            assert bound == 0 if method is LocalSearch else bound is None or bound > goal
            assert least is None or bound <= goals[0]
            refuted = True
    return refuted


def cases(method, mode):
    known = (*LIMITS, "max_distance") if method in (Forest, Ring) else RULES
    known = [rule for rule in known if mode != "fare" or rule in FARE_RULES]
    for seed in range(1000):
        shapes = {Forest: ("tree", "tree", "dated"), Ring: ("ring",)}.get(method, (*SHAPES, "dated", "network"))
        shape = shapes[seed % len(shapes)]
        rules = [rule for place, rule in enumerate(known) if (seed + place) % 5 == 0]
        edges, options = random_case(seed, shape, mode, rules, edges=7)
        if method is Sat and "max_detour" in rules and mode not in ("weak", "strong"):
            options.setdefault("max_weight", 9)  # An edge on no shortest path would range too widely.
        if method is FareSat and (shape == "dated" or "keep_total" in rules):
            options.setdefault("max_weight", 12)  # So would one that a sum may need.
        if method is not Ring or all(sum(v in edge[:2] for edge in edges) == 2 for v in range(len(edges))):
            yield edges, options


def test_no_method_is_left_out():
    methods = {method for base in (Method, Decider, Sat, PoolSearch) for method in base.__subclasses__()}
    assert methods - {Decider, PoolSearch} == {
        *METHODS,
        Exhaustive,  # It leaves large errors to the others, and tests/test_tiny.py holds it to the oracle.
        SkeletonSearch,  # It serves only chosen vertices, which tests/test_between.py has.
        counting._Counter,  # It counts changes, and tests/test_previous.py holds it to the oracle.
        TableSearch,  # It needs a table, and tests/test_tables.py holds it to the oracle.
        ZoneSearch,  # It promises no optimum, so tests/solve/zones/ holds it to less.
    }


@pytest.mark.parametrize(
    ("method", "mode"),
    [(method, str(mode)) for method in METHODS for mode in method.modes],
    ids=lambda value: getattr(value, "name", value),
)
def test_every_method_meets_the_validator(method, mode, monkeypatch):
    monkeypatch.setattr(Region, "tuning", RegionTuning(first_vertices=2))
    assert sum(validate(method, *case) for case in islice(cases(method, mode), 20)) >= 5


@pytest.mark.parametrize("method", [*METHODS, ZoneSearch], ids=lambda method: method.name)
def test_a_new_mode_is_refused(method):
    problem = problem_of(TRIANGLE)
    problem.rules.mode = "scenic"
    with pytest.raises(Refused, match=f"{method.name} does not know the mode scenic"):
        run(method, problem, 1)


@pytest.mark.parametrize("method", [Ring, LocalSearch, Sat, BranchAndBound], ids=lambda method: method.name)
def test_the_methods_that_bound_paths_refuse_fare_mode(method):
    with pytest.raises(Refused, match="does not know the mode fare"):
        run(method, problem_of(TRIANGLE, mode="fare"), 1)


def test_a_new_mode_gets_no_verdict_and_no_bound():
    problem, incumbent = problem_of(TRIANGLE), Incumbent(None)
    problem.rules.mode = "scenic"
    with pytest.raises(KeyError, match="scenic"):
        problem.auditor.job(problem.nearest, ANY_ERROR, Budget())
    with pytest.raises(Refused):
        General(problem, incumbent, Budget(), Terms(seed=0, workers=1, limit=1))
    assert incumbent.bounds == (None, None, 0)


@pytest.mark.parametrize("method", [*METHODS, ZoneSearch], ids=lambda method: method.name)
def test_a_rule_of_a_new_form_is_refused(method, monkeypatch):
    monkeypatch.setattr(KeepTotal, "form", Enum("Form", "PRODUCT").PRODUCT)
    with pytest.raises(Refused, match="does not know the rule keep_total"):
        run(method, problem_of(TRIANGLE, keep_total=["x", "x", None]), 1)


@pytest.mark.parametrize("method", [Forest, Ring])
@pytest.mark.parametrize("rule", [{"keep_total": ["x", None]}, {"relative": 1}, {"symmetric": True}])
def test_the_exact_methods_refuse_ties_and_sums(method, rule):
    with pytest.raises(Refused, match=f"the rule {next(iter(rule))}"):
        run(method, problem_of([("a", "b", 1), ("b", "a", 1)], directed=True, **rule), 1)


@pytest.mark.parametrize("form", [Form.LIMIT, Form.TIE])
def test_a_rule_cannot_pass_for_a_simpler_form(form, monkeypatch):
    monkeypatch.setattr(KeepTotal, "form", form)
    with pytest.raises(AssertionError, match="not of the form"):
        problem_of(TRIANGLE, keep_total=["x", "x", None])


def test_a_bound_above_a_verified_error_is_a_fault():
    weights = np.zeros(1, np.int64)
    for goal in (None, 2):  # With a goal of 2, the rounding is no news, but it still contradicts the bound.
        incumbent = Incumbent(goal)
        incumbent.offer(weights, 5)
        incumbent.prove(5)
        for bound in (6, None):
            with pytest.raises(AssertionError, match="above the error 5"):
                incumbent.prove(bound)
        with pytest.raises(AssertionError, match="bound 5 is above the error 4"):
            incumbent.offer(weights, 4)


@dataclass(frozen=True, kw_only=True)
class SomeTuning(Tuning):
    count: int = 1
    growth: Growth = 2
    share: Share = 1
    shares: tuple[Share, ...] = (0.5,)


@pytest.mark.parametrize("wrong", [{"count": 0}, {"growth": 1}, {"share": Fraction(3, 2)}, {"shares": (0.1, 2, 0.1)}])
def test_parameters_are_validated(wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} is"):
        SomeTuning(**wrong)
