"""Deciding a bound in fare mode with a SAT solver. The prover makes a `FareSat` for each bound.

A pair of vertices whose distance a solution gets wrong brings its surroundings into the formula of `formula.py`. Each
round adds an arrival or cuts a cycle, of which there are only so many, so left to run this is complete.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import CAP
from pathround.model.packed import IS_CAP, IS_DISTANCE, KIND, LENGTH, Constraints
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.solve.fares.arrivals import Arrivals
from pathround.solve.fares.domains import fare_domains
from pathround.solve.fares.formula import Arrival
from pathround.solve.fares.premises import check_arrivals, check_spans
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.proof.decider import Answer
from pathround.solve.proof.encoding import TooWide
from pathround.solve.proof.premises import check_premises
from pathround.solve.proof.region import Region
from pathround.solve.proof.sat_decider import CLAUSE_WORK, Sat
from pathround.solve.proof.sat_process import SatProcess
from pathround.solve.tuning import Tuning

_ENTRY_WORK = 2000
"""The work of stating one arc of an arrival, and of checking it."""


@dataclass(frozen=True, kw_only=True)
class FareTuning(Tuning):
    """How fast the formula grows, and how far."""

    pairs_per_round: int = 20
    """So many pairs with a wrong distance, the nearest first, bring new arrivals in one round."""
    slack_per_bound: int = 3
    """A pair brings the vertices on the ways between its ends that are at most this many bounds too long."""
    most_vertices_per_pair: int = 100
    """It brings at most so many of those, beside the vertices of the route that is at fault."""
    most_entries: int = 400_000
    """A bound is given up when its arrivals have more arcs than this, which keeps the memory small."""
    most_clauses: int = 5_000_000
    """Or when they have more clauses than this."""


class _Fault(NamedTuple):
    """A route that is shortest on a solution's integers, and whose length is wrong."""

    ticks: int
    """The true distance between its ends."""
    vertices: list[int]
    is_too_long: bool

    @property
    def ends(self) -> tuple[int, int]:
        return self.vertices[0], self.vertices[-1]


class FareSat(Sat):
    """It raises `TooWide` where the formula would grow too large. It counts its faults in `move_counts`."""

    name = "SAT on distances"
    modes = (Mode.FARE,)
    modes_between = ()
    forms = (Form.LIMIT, Form.GAPS, Form.FEW, Form.TIE, Form.SUM, Form.LEVEL, Form.CAP, Form.METRIC)
    fare_tuning = FareTuning()

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, bound: int, move_counts: Ints, process: SatProcess
    ) -> None:
        super().__init__(problem, incumbent, budget, bound, move_counts, process)
        self._maker = Arrivals(problem)
        self._arrivals: dict[tuple[int, int], Arrival] = {}
        self._entry_count = 0
        self._clause_count = 0

    def _start(self, cap: int | None) -> None:
        network = self._problem.network
        self._process.call("fares", network.unit_ticks, self._bound, cap, network.directed)

    def _domains(self, bound: int) -> tuple[Ints, Ints]:
        """Narrower than the problem's own, as each edge is held near the distance between its ends."""
        problem = self._problem
        spanned = replace(problem.network, ticks=problem.auditor.shortened_ticks(self._budget))
        lower, upper = fare_domains(spanned, problem.rules, np.ones(spanned.edges, bool), problem.limits, bound)
        if bound < ANY_ERROR:
            return lower, upper
        # Lowering all edges to the most that a minimum or a sum can ask for breaks no rule.
        enough = max(lower.max(initial=0), upper[problem.rules.sums.edges].max(initial=0))
        return lower, np.minimum(upper, problem.rules.allowed.at_least(np.array(enough)))

    def _solve(self) -> Answer:
        """An edge with no value to take refutes the bound, whether or not the formula has it."""
        is_empty = self._lower > self._upper
        if is_empty.any():
            self._is_in_formula[is_empty.argmax()] = True
            return Answer(work=0, refuted_below=self._next_bound())
        return super()._solve()

    def _tighten(self, bound: int) -> bool:
        """The domains for any error are too narrow for a small one."""
        return self._bound < ANY_ERROR and super()._tighten(bound)

    def _as_examined(self, values: Ints, region: Region) -> Ints:
        """Close the ways outside the region that the formula knows nothing of. At a coarse unit, most weigh 0."""
        network = self._problem.network
        rules = self._problem.rules
        if region.is_whole or rules.sums or rules.metric is not None:
            return values
        is_inside = np.isin(network.tails, region.vertices) & np.isin(network.heads, region.vertices)
        is_open = self._problem.with_twins(np.flatnonzero(is_inside | self._is_in_formula))
        return np.where(is_open, values, self._upper)

    def _take_in(self, violated: Constraints) -> int | None:
        if not violated:
            return None
        is_on_distances = np.isin(violated.table[:, KIND], (IS_DISTANCE, IS_CAP))
        if not is_on_distances.any():  # A rule's constraints come by themselves, as they need no sweep.
            return super()._take_in(violated)
        np.add.at(self._move_counts, violated.edges, 1)  # The next bound's region starts where this one has trouble.
        along = self._problem.network.along
        faults = [
            _Fault(ticks, along(route.origin, route.plus), route.kind == CAP)
            for ticks, route in zip(violated.table[:, LENGTH].tolist(), violated.each(), strict=True)
        ]
        return self._add_arrivals(self._arrivals_against(sorted(faults)))

    def _arrivals_against(self, faults: list[_Fault]) -> list[Arrival]:
        """Have cycles cut where those are to blame, and make the arrivals that the other faults call for."""
        tuning = self.fare_tuning
        known = [fault.ends for fault in faults if fault.is_too_long and fault.ends in self._arrivals]
        loose_ends = dict(zip(known, self._process.call("cut_cycles", known) if known else (), strict=True))
        uncut = [fault for fault in faults if loose_ends.get(fault.ends) != []]
        arrivals = []
        for fault in uncut[: tuning.pairs_per_round]:
            self._budget.check()
            source, target = fault.ends
            targets = [target, *loose_ends.get(fault.ends, ())]
            slack = tuning.slack_per_bound * self._bound
            around = self._maker.near_shortest_paths(source, targets, slack, tuning.most_vertices_per_pair)
            for vertex in (*fault.vertices, *targets, *around):
                if vertex != source and (source, vertex) not in self._arrivals:
                    self._arrivals[source, vertex] = self._maker.at(source, vertex, self._bound, self._lower)
                    arrivals.append(self._arrivals[source, vertex])
        return arrivals

    def _add_arrivals(self, arrivals: list[Arrival]) -> int:
        """Return the work."""
        edges = [entry.edge for arrival in arrivals for entry in arrival.entries]
        self._entry_count += len(edges)
        if self._entry_count > self.fare_tuning.most_entries or self._clause_count > self.fare_tuning.most_clauses:
            raise TooWide
        self._process.call("add", self._new_domains(np.unique(np.array(edges, np.int64))), ())
        clauses: int = self._process.call("arrive", arrivals)
        self._clause_count += clauses
        return CLAUSE_WORK * clauses + _ENTRY_WORK * len(edges)

    def _next_bound(self) -> int | None:
        """A formula has so many distances that nearly any greater bound would change it."""
        return self._bound + 1

    def _check_premises(self, used: Constraints) -> None:
        problem = self._problem
        check_premises(problem, used, self._bound, self._budget)
        is_used = problem.with_twins(np.flatnonzero(self._is_in_formula))
        check_spans(problem, problem.auditor.shortened_ticks(self._budget), is_used, self._budget)
        check_arrivals(problem, self._arrivals.values(), self._bound, self._lower, self._budget)
