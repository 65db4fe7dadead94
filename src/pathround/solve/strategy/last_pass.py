"""The last pass of a run that has no slack to spend. It keeps the largest error, and lowers the others.

It first shortens the worst detour, if that is longer than nearest rounding's, and then lowers the mean error.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pathround.audit.paths.job import DETOUR
from pathround.model.arrays import Ints
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget
from pathround.runtime.work import counting
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.search import LocalSearch
from pathround.solve.problem import Finding, Problem
from pathround.solve.slack.ledger import Ledger
from pathround.solve.slack.routes import TripPrices
from pathround.solve.slack.search import Plan, Search
from pathround.solve.strategy.start import Start

_PLAN = Plan(
    first_passes=30,
    most_passes=300,
    idle_rounds=1,
    squared_heats=(0.003,),
    heats=(0.003,),
    fading=0,
    needs_details=False,
    is_cautious=True,
)
_SHORT_TRIPS = 0.5
"""Most pairs lie far apart, so the short trips get this weight on top, or they would count for nothing."""
_FEW_EDGES = 30
"""With no more edges, all trips are short."""
_REROUTING = 0.25
"""In distance mode, a trip that loses its route counts as if it were off by so many more units."""
_DETOUR_SHARE = 0.4
"""Of the budget, what the detours may take."""
_SWEEPS_PER_DETOUR = 200
"""The search for a shorter one is given up after the work of so many sweeps."""
_LEAST_DETOUR = Fraction(1)
"""A detour of no more units than this is left as it is."""


def take_back(start: Start, mode: Mode, incumbent: Incumbent, budget: Budget) -> None:
    problem = start.problem(mode, keep_idle=True)
    has_detours = problem.keeps_routes and not problem.network.is_forest
    if has_detours and not problem.is_large and not problem.rules.restrict_values:
        problem = _shorten_detours(start, problem, incumbent, budget)
    weights, error, _ = incumbent.bounds
    assert weights is not None
    assert error is not None
    ledger = Ledger(problem, incumbent, error, None, has_demand=False, weighs_trips=True)
    ledger.offer(Finding.of_rounding(weights, error, is_exact=incumbent.is_exact), budget)
    prices = TripPrices(
        short_trips=_SHORT_TRIPS if problem.network.edges > _FEW_EDGES else 0,
        rerouting=_REROUTING if mode is Mode.DISTANCE else 0,
    )
    search = Search(ledger, replace(_PLAN, trips=prices), weights, np.random.default_rng(0), budget)
    for _ in counting(search.steps()):
        budget.check()


def tolerable_detour(start: Start, mode: Mode) -> Fraction:
    return max(start.nearest(mode).worst_detour, _LEAST_DETOUR)


def _shorten_detours(start: Start, problem: Problem, incumbent: Incumbent, budget: Budget) -> Problem:
    """Returns a problem that keeps the worst detour from growing again, if that was a long one."""
    tick = problem.network.in_units(1)
    good_enough = tolerable_detour(start, problem.rules.mode)
    turn = budget.share(_DETOUR_SHARE)
    weights, error, _ = incumbent.bounds
    assert weights is not None
    assert error is not None
    detour = _worst_detour(problem, weights, budget)
    if detour is None or detour <= good_enough:
        return problem
    while detour > good_enough:
        draft = Incumbent(error)
        search = LocalSearch(
            start.limiting_detours(problem, detour - tick), draft, budget, np.random.default_rng(0), weights, SECOND
        )
        work_left = _SWEEPS_PER_DETOUR * problem.auditor.whole_work
        for work in counting(search.steps()):
            work_left -= work
            if draft.settled or work_left < 0 or turn.is_spent:
                break
        found, found_error, _ = draft.bounds
        if found is None or found_error is None:
            break
        incumbent.offer(found, found_error, replace_equal=True)
        weights = found
        error = found_error
        detour = _worst_detour(problem, weights, budget) or Fraction(0)
    return start.limiting_detours(problem, max(detour, good_enough))


def _worst_detour(problem: Problem, weights: Ints, budget: Budget) -> Fraction | None:
    """None where the edges that are rounded to 0 have too many paths to tell."""
    auditor = problem.auditor
    job = auditor.job(weights, ANY_ERROR, budget, compares=True)
    if not job.swapped.exact:
        return None
    return problem.network.in_units(auditor.run(job, auditor.batched, budget).table[:, DETOUR].max(initial=0))
