"""Reasons for "no": shrink the demands behind a refutation. The set that comes back is proven contradictory."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import Any

import numpy as np
from scipy import sparse

from pathround.audit.rows import Rows
from pathround.model.arrays import Ints
from pathround.model.clock import Clock, Stopped
from pathround.model.dataset import Dataset
from pathround.model.results import Explanation, Reason
from pathround.model.rules import UNLIMITED
from pathround.solve.board import Board
from pathround.solve.cores import Line
from pathround.solve.encoding import Edge, TooWide
from pathround.solve.linear import Inequalities, TooHard, meets_quickly
from pathround.solve.problem import Problem
from pathround.solve.prover import Prover
from pathround.solve.reasons import Reasons
from pathround.solve.sat import SatLost, SatProcess, edges_for_sat

_CONFLICTS = 20_000
_UNCAPPED_WORK = 10**9

_Test = Callable[[list[Reason]], list[Reason] | None]
"""Returns some of the given demands that contradict each other, or None if all can be met."""


def explain(problem: Problem, data: Dataset, bound: int, rows: Rows, clock: Clock) -> Explanation:
    """Explain why nothing is within `bound`. `rows` are those of the refutation, if it had any."""
    reasons = Reasons(problem, data, bound)
    clashing = np.flatnonzero(np.greater(*problem.domains(bound)))[:1].tolist()
    if not clashing and not len(rows.table):
        rows = _refute(problem, bound, clock)
    demands = [] if clashing else reasons.behind(rows.each())

    def with_edges(some: list[Reason]) -> list[Reason]:
        return list(dict.fromkeys([*some, *reasons.on_edges(_edges_of(some) or clashing)]))

    if demands:
        with closing(SatProcess(clock, len(_edges_of(demands)))) as process, suppress(Stopped, TooWide, SatLost):
            for smaller in _shrink(demands, _by_sat(process, problem, bound, demands)):
                demands = smaller
    demands = with_edges(demands)
    # Without a cap on every edge, a contradiction may have no proof that branching finds.
    for keep_caps in (False, True):
        fewest, finished = _shrink_by_highs(demands, keep_caps, Clock(clock.remaining / 2, clock))
        with suppress(Stopped, TooHard):
            if len(fewest) < len(demands):
                _prove(fewest, problem, clock)
            return Explanation(_in_order(fewest), finished and not keep_caps)
    return Explanation(_in_order(demands), False)


def _in_order(demands: list[Reason]) -> tuple[Reason, ...]:
    """Longest first, then by place in the input, so that the list does not depend on the course of the search."""
    return tuple(sorted(demands, key=lambda one: (-len(one.plus + one.minus), sorted(one.plus + one.minus))))


def _refute(problem: Problem, bound: int, clock: Clock) -> Rows:
    """Prove again, with rows, what a method for forests or rings has proven without."""
    heat = np.zeros(problem.network.edges, np.int64)
    with closing(Prover(problem, Board(bound), clock, problem.auditor.team, heat)) as prover:
        for _ in prover.steps():
            clock.check()
        return prover.refutation


def _edges_of(demands: list[Reason]) -> list[int]:
    return sorted({edge for demand in demands for edge in demand.plus + demand.minus})


def _shrink(demands: list[Reason], test: _Test) -> Iterator[list[Reason]]:
    """Yield ever smaller contradictions, the last of which needs all its demands. Long paths go first."""
    needed: set[Reason] = set()
    chunk = len(demands) // 2
    while untried := sorted((one for one in demands if one not in needed), key=lambda one: -len(one.plus + one.minus)):
        chunk = max(1, min(chunk, len(untried) // 2))
        dropped = set(untried[:chunk])
        if (smaller := test([one for one in demands if one not in dropped])) is not None:
            yield (demands := smaller)
        elif chunk == 1:
            needed |= dropped
        else:
            chunk //= 2


def _by_sat(process: SatProcess, problem: Problem, bound: int, demands: list[Reason]) -> _Test:
    """A quick test that takes the edges' own domains for granted."""
    edges = edges_for_sat(problem, np.array(_edges_of(demands)), *problem.domains(bound))
    process.call("switched", problem.network.unit_ticks, edges)
    switch = dict(zip(demands, process.call("demand", _lines(demands)), strict=True))

    def test(some: list[Reason]) -> list[Reason] | None:
        core = _core(process, [switch[one] for one in some])
        return None if core is None else [one for one in some if switch[one] in core]

    return test


def _lines(demands: list[Reason]) -> list[Line]:
    return [(one.kind, one.plus, one.minus, one.low, one.high) for one in demands]


def _core(process: SatProcess, switches: list[int]) -> set[int] | None:
    met = None
    while met is None:
        met, core = process.call("core", switches, _CONFLICTS)
    return None if met else set(core)


def _shrink_by_highs(demands: list[Reason], keep_caps: bool, clock: Clock) -> tuple[list[Reason], bool]:
    """Shrink quickly, and say whether that came to an end. What remains still needs a proof."""

    def test(some: list[Reason]) -> list[Reason] | None:
        if keep_caps and UNLIMITED in _caps(some).values():
            return None
        return None if meets_quickly(*_inequalities(some), clock) else some

    try:
        for smaller in _shrink(demands, test):
            demands = smaller
    except (Stopped, TooHard):
        return demands, False
    return demands, True


def _caps(demands: list[Reason]) -> dict[int, int]:
    caps = dict.fromkeys(_edges_of(demands), UNLIMITED)
    for one in demands:
        if one.high is not None and not one.minus:
            caps.update((edge, min(caps[edge], one.high)) for edge in one.plus)
    return caps


def _prove(demands: list[Reason], problem: Problem, clock: Clock) -> None:
    """Refute the demands exactly, with nothing taken for granted but that no integer is negative."""
    caps = _caps(demands)
    with closing(SatProcess(clock, len(caps))) as process, suppress(TooWide, SatLost):
        process.call("switched", 1, {edge: Edge(edge, 0, 0, cap) for edge, cap in caps.items()})
        process.call("require", _lines(demands))
        if _core(process, []) is not None:
            return
    nearest = problem.nearest[list(caps)]
    system = Inequalities(np.zeros_like(nearest), np.full_like(nearest, UNLIMITED), nearest)
    system.add(*_inequalities(demands))
    while not system.refuted:
        if system.step(clock) is not None or (system.work > _UNCAPPED_WORK and UNLIMITED in caps.values()):
            raise TooHard


def _inequalities(demands: list[Reason]) -> tuple[Any, Ints]:
    column = {edge: index for index, edge in enumerate(_edges_of(demands))}
    limits: list[int] = []
    entries: list[tuple[int, int, int]] = []
    for one in demands:
        for sign, limit in ((1, one.low), (-1, one.high)):
            if limit is not None:
                entries += [(sign, len(limits), column[edge]) for edge in one.plus]
                entries += [(-sign, len(limits), column[edge]) for edge in one.minus]
                limits.append(sign * limit)
    shares, rows, columns = np.array(entries, np.int64).reshape(-1, 3).T
    return sparse.csr_array((shares, (rows, columns)), shape=(len(limits), len(column))), np.array(limits, np.int64)
