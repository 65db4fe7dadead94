"""Shrinks the demands behind a refutation to a minimal unsatisfiable subset, by deleting them in chunks.

SAT cores and then HiGHS only suggest what to drop. The set that comes back is proven contradictory in exact arithmetic.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress

import numpy as np
import scipy

from pathround.model.constraint import Constraint
from pathround.model.demands import Contradiction, Demand
from pathround.model.packed import UNLIMITED, Constraints
from pathround.runtime.budget import Budget, Stopped
from pathround.runtime.work import counting
from pathround.solve.explain.demands import Demands
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.proof.decider import TooHard
from pathround.solve.proof.encoding import Domain, TooWide
from pathround.solve.proof.inequalities import Inequalities
from pathround.solve.proof.prover import Prover
from pathround.solve.proof.rows import Rows, as_rows
from pathround.solve.proof.sat_process import SatLost, SatProcess, edges_for_sat
from pathround.solve.proof.statements import Statements

_CONFLICTS = 20_000
"""In one call of the SAT solver."""
_UNCAPPED_WORK = 10**9
"""Branch and bound gives up after this much work where some edge has no upper limit, as it might never end."""
_PROGRAM_WORK = 300_000
"""About that of one call of HiGHS."""
_MAX_SECONDS = 1.5
"""For one integer program, which cannot be interrupted."""
_MILP_INFEASIBLE = 2
"""The status by which SciPy says so."""

_Test = Callable[[list[Demand]], list[Demand] | None]
"""Returns some of the given demands that contradict each other, or None if all can be met."""


def explain(problem: Problem, bound: int, used: Constraints, budget: Budget) -> Contradiction:
    """Explain why nothing is within `bound`. `used` is what refuted it, if anything did."""
    demands = _candidates(problem, bound, used, budget)
    # Without a cap on every edge, a contradiction may have no proof that branching finds.
    for keep_caps in (False, True):
        fewest, has_finished = _shrink_by_highs(demands, budget.share(1 / 2), keep_caps=keep_caps)
        with suppress(Stopped, TooHard):
            if len(fewest) < len(demands):
                _prove(fewest, problem, budget)
            return Contradiction(_in_order(fewest), minimal=has_finished and not keep_caps)
    return Contradiction(_in_order(demands), minimal=False)


def _candidates(problem: Problem, bound: int, used: Constraints, budget: Budget) -> list[Demand]:
    """Demands that are known to clash, with those on the domains of their edges."""
    source = Demands(problem, bound)
    lower, upper = problem.domains(bound)
    first_empty_domain = np.flatnonzero(lower > upper)[:1].tolist()
    if first_empty_domain:
        return list(dict.fromkeys(source.on_edges(first_empty_domain)))
    used = used or _refute(problem, bound, budget)
    demands = source.behind(Statements(problem).of(used))
    if demands:
        process = SatProcess(budget, len(_edges_of(demands)))
        with closing(process), suppress(Stopped, TooWide, SatLost):
            for smaller in _shrink(demands, _test_by_sat(process, problem, bound, demands)):
                demands = smaller
    return list(dict.fromkeys([*demands, *source.on_edges(_edges_of(demands))]))


def _size(demand: Demand) -> int:
    return len(demand.plus) + len(demand.minus)


def _in_order(demands: list[Demand]) -> tuple[Demand, ...]:
    """Longest first, then by place in the input, so that the list does not depend on the course of the search."""
    return tuple(sorted(demands, key=lambda demand: (-_size(demand), sorted(demand.plus + demand.minus))))


def _refute(problem: Problem, bound: int, budget: Budget) -> Constraints:
    """Prove again, with constraints, what a method for forests or rings has proven without."""
    no_move_counts = np.zeros(problem.network.edges, np.int64)
    with closing(Prover(problem, Incumbent(bound), budget, no_move_counts)) as prover:
        for _ in counting(prover.steps()):
            budget.check()
        return prover.refutation


def _edges_of(demands: list[Demand]) -> list[int]:
    return sorted({edge for demand in demands for edge in demand.edges})


def _bare(demands: list[Demand]) -> list[Constraint]:
    return [demand.bare() for demand in demands]


def _shrink(demands: list[Demand], test: _Test) -> Iterator[list[Demand]]:
    """Yield ever smaller contradictions, the last of which needs all its demands. Long paths go first."""
    needed: set[Demand] = set()
    chunk = len(demands) // 2
    while untried := [demand for demand in demands if demand not in needed]:
        untried.sort(key=lambda demand: -_size(demand))
        chunk = max(1, min(chunk, len(untried) // 2))
        dropped = set(untried[:chunk])
        smaller = test([demand for demand in demands if demand not in dropped])
        if smaller is not None:
            demands = smaller
            yield demands
        elif chunk == 1:
            needed |= dropped
        else:
            chunk //= 2


def _test_by_sat(process: SatProcess, problem: Problem, bound: int, demands: list[Demand]) -> _Test:
    """A quick test that takes the edges' own domains for granted. Each demand is switched on by an assumption."""
    edges = edges_for_sat(problem, np.array(_edges_of(demands)), *problem.domains(bound))
    process.call("switched", problem.network.unit_ticks, edges)
    switch_of = dict(zip(demands, process.call("offer", _bare(demands)), strict=True))

    def test(some: list[Demand]) -> list[Demand] | None:
        core = _unsatisfiable_core(process, [switch_of[demand] for demand in some])
        if core is None:
            return None
        return [demand for demand in some if switch_of[demand] in core]

    return test


def _unsatisfiable_core(process: SatProcess, switches: list[int]) -> set[int] | None:
    """Some of the switches that cannot be on together, or None if all can."""
    is_satisfiable = None
    while is_satisfiable is None:
        is_satisfiable, core = process.call("core", switches, _CONFLICTS)
    return None if is_satisfiable else set(core)


def _shrink_by_highs(demands: list[Demand], budget: Budget, *, keep_caps: bool) -> tuple[list[Demand], bool]:
    """Shrink quickly, and say whether that came to an end. What remains still needs a proof."""

    def test(some: list[Demand]) -> list[Demand] | None:
        if keep_caps and UNLIMITED in _caps(some).values():
            return None
        rows, choices = _inequalities(some)
        return None if _meets_quickly(rows, choices, budget) else some

    try:
        for smaller in _shrink(demands, test):
            demands = smaller
    except (Stopped, TooHard):
        return demands, False
    return demands, True


def _meets_quickly(rows: Rows, choices: list[Rows], budget: Budget) -> bool:
    """Whether HiGHS finds non-negative integers that meet the rows and one row of each choice. False proves nothing."""
    budget.check(_PROGRAM_WORK)
    count = rows.matrix.shape[1]
    if not count:
        return bool((rows.demand <= 0).all())
    solution = scipy.optimize.milp(
        np.zeros(count),
        constraints=scipy.optimize.LinearConstraint(*rows),
        integrality=1,
        options={"time_limit": _MAX_SECONDS},
    )
    if solution.status == _MILP_INFEASIBLE:
        return False
    if solution.x is None:
        raise TooHard
    values = np.rint(solution.x).clip(0).astype(np.int64)
    if not rows.met_by(values).all():
        raise TooHard
    unmet = next((choice for choice in choices if not choice.met_by(values).any()), None)
    if unmet is None:
        return True
    return any(_meets_quickly(rows.joined(unmet.only(row)), choices, budget) for row in range(len(unmet.demand)))


def _caps(demands: list[Demand]) -> dict[int, int]:
    """The greatest integer that these demands allow each of their edges. No edge exceeds a sum that it is added to."""
    caps = dict.fromkeys(_edges_of(demands), UNLIMITED)
    for demand in demands:
        if demand.high is not None and not demand.minus:
            for edge in demand.plus:
                caps[edge] = min(caps[edge], demand.high)
    return caps


def _prove(demands: list[Demand], problem: Problem, budget: Budget) -> None:
    """Refute the demands exactly, with nothing taken for granted but that no integer is negative.

    SAT is tried first, and then branch and bound. Raises `TooHard` if neither succeeds.
    """
    caps = _caps(demands)
    with closing(SatProcess(budget, len(caps))) as process, suppress(TooWide, SatLost):
        process.call("switched", 1, {edge: Domain(edge, 0, 0, cap) for edge, cap in caps.items()})
        process.call("require", _bare(demands))
        if _unsatisfiable_core(process, []) is not None:
            return
    nearest = problem.nearest[list(caps)]
    system = Inequalities(np.zeros_like(nearest), np.full_like(nearest, UNLIMITED), nearest)
    system.add(*_inequalities(demands))
    while not system.refuted:
        if system.step(budget) is not None:
            raise TooHard
        if system.work > _UNCAPPED_WORK and UNLIMITED in caps.values():
            raise TooHard


def _inequalities(demands: list[Demand]) -> tuple[Rows, list[Rows]]:
    """The rows and the choices of these demands, with a column for each of their edges."""
    edges = _edges_of(demands)
    column_of_edge = np.searchsorted(edges, np.arange(max(edges, default=-1) + 1))
    return as_rows(demands, column_of_edge, len(edges))
