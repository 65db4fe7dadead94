"""Separation: finding the constraints that a search's values violate, and verifying the values if they are a rounding.

`search` calls a separator whenever its pool is satisfied. One builds on sweeps, and the other on the hub labels of a
large network.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Protocol

import numpy as np

from pathround.audit.hubs.audit import Hubs, Separated
from pathround.audit.hubs.bounding import PathQuery
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.runtime.work import Aside
from pathround.solve.problem import Finding, Problem
from pathround.solve.tuning import Share, Tuning, times


class Separator(Protocol):
    """What a search needs of either kind."""

    def separate(self, values: Ints, bound: int, work_done: int) -> Finding:
        """Examine the values at an error of `bound` ticks. `work_done` is all the work of the search so far."""

    def patience(self, is_walking_hard: bool) -> float:
        """The work that separation may take before an aim fails."""


@dataclass(frozen=True, kw_only=True)
class SweepTuning(Tuning):
    """From which sources a `SweepSeparator` sweeps, and when it stops."""

    base_fault_rate: Share = 0.02
    """This is added to each source's fault rate, so that one which never gave a constraint still gets its turn."""
    learning_rate: Share = 0.1
    """After a sweep, a source's fault rate moves by this share towards 1 if it gave a constraint, or else towards 0."""
    enough_constraints: int = 50
    """A sweep stops when it has found this many constraints."""
    dense_constraints_per_edge: Share = Fraction(1, 20)
    """In a dense network, a sweep stops at this many constraints for each edge instead."""
    target_groups: int = 4
    """The targets fall into this many groups, each of which may give a source one constraint."""
    most_dense_target_groups: int = 128
    """A dense network has a group for every two edges that it has per vertex, up to this many."""
    sweeps_between_whole_ones: int = 4
    """With no routes to keep, a sweep goes on to the end once other work has cost as much as this many whole sweeps."""
    patient_sweeps_easy: int = 40
    """While walking is easy, an aim is granted the work of this many whole sweeps."""
    patient_sweeps_hard: int = 8
    """While walking is hard, an aim is granted the work of this many whole sweeps."""


@dataclass(frozen=True, kw_only=True)
class HubTuning(Tuning):
    """How many constraints a `HubSeparator` gathers, and how often it measures the distances."""

    most_constraints: int = 2000
    """One call gives at most this many constraints of each kind."""
    most_short_constraints: int = 50_000
    """The same for the relative bound, which binds on short paths all over the network."""
    most_constraints_per_hub: int = 4
    """At most this many of them come from one hub."""
    region_share: Share = 0.05
    """Their ends lie in different regions, each of which has about this share of the vertices."""
    settled_share: Share = 0.08
    """The distances are measured anew when a call finds no more than this share of the most that one has found."""
    work_between_measurements: float = 2
    """They also are after this many times the cost of doing so in other work."""
    patient_calls_easy: int = 400
    """While walking is easy, an aim is granted the work of this many calls."""
    patient_calls_hard: int = 40
    """While walking is hard, an aim is granted the work of this many calls."""
    last_measurement_margin: float = 1.2
    """A last measurement is made if the budget has room for more than this many, but not for two."""
    calls_before_last_measurement: int = 4
    """A last measurement is only worth making after the work of this many calls since the one before."""


SWEEP_TUNING = SweepTuning()
HUB_TUNING = HubTuning()


class SweepSeparator:
    """Sweeps first from the sources that have given constraints before, and stops when it has enough."""

    def __init__(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> None:
        self._problem = problem
        self._budget = budget
        self._priority = rng.random(len(problem.network.sources))
        self._fault_rate = np.zeros(len(problem.network.sources))
        self._work_at_whole_sweep = 0
        self._whole_sweep_work = 0.0
        """An estimate from the last sweep, or 0 before the first."""

    def patience(self, is_walking_hard: bool) -> float:
        sweeps = SWEEP_TUNING.patient_sweeps_hard if is_walking_hard else SWEEP_TUNING.patient_sweeps_easy
        return sweeps * self._whole_sweep_work

    def separate(self, values: Ints, bound: int, work_done: int) -> Finding:
        self._priority += self._fault_rate + float(SWEEP_TUNING.base_fault_rate)
        order = np.argsort(-self._priority, kind="stable")
        sources = self._problem.network.sources[order]
        enough = None if self._is_whole_sweep_due(work_done) else self._enough_constraints()
        groups = self._target_groups()
        finding = self._problem.examine(values, bound, self._budget, sources=sources, groups=groups, enough=enough)

        swept = order[: len(finding.faulty)]
        self._priority[swept] = 0
        self._fault_rate[swept] += float(SWEEP_TUNING.learning_rate) * (finding.faulty - self._fault_rate[swept])
        self._whole_sweep_work = finding.work * len(sources) / max(len(swept), 1)
        if len(swept) == len(sources):
            self._work_at_whole_sweep = work_done + finding.work
        return finding

    def _is_whole_sweep_due(self, work_done: int) -> bool:
        """With no routes to keep, every whole sweep yields a rounding, so one is worth making now and then."""
        if self._problem.keeps_routes or self._whole_sweep_work == 0:
            return False
        return work_done - self._work_at_whole_sweep > SWEEP_TUNING.sweeps_between_whole_ones * self._whole_sweep_work

    def _enough_constraints(self) -> int:
        network = self._problem.network
        if network.is_dense:
            return times(SWEEP_TUNING.dense_constraints_per_edge, network.edges)
        return SWEEP_TUNING.enough_constraints

    def _target_groups(self) -> int:
        network = self._problem.network
        if network.is_dense:
            return min(network.edges // network.vertices // 2, SWEEP_TUNING.most_dense_target_groups)
        return SWEEP_TUNING.target_groups


class HubSeparator:
    """Sees all shortest paths at each call.

    Measuring the distances on the integers takes new labels, so the last ones serve while they give constraints.
    """

    def __init__(self, problem: Problem, hubs: Hubs, budget: Budget) -> None:
        self._problem = problem
        self._hubs = hubs
        self._budget = budget
        self._work_at_measurement: int | None = None
        self._most_violated = 0
        """The most constraints that one call has found since then."""
        self._call_work = 0
        """What the last call spent on the shortest paths."""
        self._has_measured = False

    def patience(self, is_walking_hard: bool) -> float:
        calls = HUB_TUNING.patient_calls_hard if is_walking_hard else HUB_TUNING.patient_calls_easy
        return calls * self._call_work

    def separate(self, values: Ints, bound: int, work_done: int) -> Finding:
        problem = self._problem
        weights = values[problem.twin]
        if (screened := problem.screen(weights, self._budget)) is not None:
            return screened

        region_size = float(HUB_TUNING.region_share) * problem.network.vertices
        query = PathQuery(bound, 0, HUB_TUNING.most_constraints, region_size, HUB_TUNING.most_constraints_per_hub)
        if problem.rules.mode is not Mode.DISTANCE:
            finding = self.on_paths(weights, query)
            return finding if finding.weights is None else finding._replace(weights=problem.completed(weights))

        if self._work_at_measurement is None:  # The paths of nearest rounding, if they are still there, serve at first.
            self._work_at_measurement = work_done
        on_paths, shortfalls = self._side_by_side(weights, query)
        finding = Finding(Constraints.join([on_paths.violated, shortfalls.violated]), on_paths.work + shortfalls.work)
        if on_paths.weights is None:
            return finding
        is_only_chance = not self._has_measured and self._budget.repeats(self._hubs.measuring_cost) < 2
        is_due = is_only_chance or self._is_measurement_due(work_done - self._work_at_measurement, finding)
        if finding.violated and not is_due:
            return finding

        # This may take the time of the last audit's own measurement, which it spares.
        budget = self._budget.with_extra(self._hubs.measuring_cost) if is_only_chance else self._budget
        worst = self._hubs.shortfall(weights, budget, above=on_paths.error)
        self._has_measured = True
        if not is_only_chance:
            shortfalls = self._hubs.shortfalls(weights, budget, query)
        work = finding.work + shortfalls.work + self._hubs.measuring_work
        self._work_at_measurement = work_done + work
        self._most_violated = len(shortfalls.violated.table)
        error = max(on_paths.error, worst.limit)
        is_exact = error == max(on_paths.error, worst.ticks)
        violated = Constraints.join([finding.violated, shortfalls.violated])
        return Finding(violated, work, weights=weights, error=error, is_exact=is_exact)

    def on_paths(self, weights: Ints, query: PathQuery | None = None) -> Finding:
        """Judge the shortest paths alone. The finding has these weights if they keep the rules on paths."""
        rules = self._problem.rules
        hubs = self._hubs
        worst, excess = hubs.error(weights, self._budget, query)
        faults = []
        separated = [excess]
        if rules.is_capped:
            overrun, excess = hubs.overrun(weights, rules.cap, self._budget, query)
            faults.append(overrun.source)
            separated.append(excess)
        if rules.relative is not None:
            many = None if query is None else query._replace(most_paths=HUB_TUNING.most_short_constraints, spread=0.0)
            tolerance = rules.tolerance(ANY_ERROR if query is None else query.floor)
            source, excess = hubs.outside_relative_bound(weights, tolerance, self._budget, many)
            faults.append(source)
            separated.append(excess)
        self._call_work = sum(excess.work for excess in separated)
        finding = Finding(Constraints.join([excess.violated for excess in separated]), self._call_work)
        if any(source is not None for source in faults):
            return finding._replace(error=worst.ticks)
        return finding._replace(weights=weights, error=worst.ticks)

    def _side_by_side(self, weights: Ints, query: PathQuery) -> tuple[Finding, Separated]:
        """`on_paths`, and the paths that are too short among those that were shortest at the last measurement."""
        if not self._hubs.has_use_for_threads:
            return self.on_paths(weights, query), self._hubs.shortfalls(weights, self._budget, query)
        with Aside(partial(self._hubs.shortfalls, weights, self._budget, query)) as shortfalls:
            return self.on_paths(weights, query), shortfalls.result()

    def _is_measurement_due(self, work_since: int, finding: Finding) -> bool:
        """It is of most use once the constraints that the last one has led to are nearly all met."""
        violated = len(finding.violated.table)
        self._most_violated = max(self._most_violated, violated)
        if violated <= HUB_TUNING.settled_share * self._most_violated:
            return True
        if work_since >= HUB_TUNING.work_between_measurements * self._hubs.measuring_work:
            return True
        # What has been gained since the last measurement would be lost if there were no time for another.
        is_last_chance = HUB_TUNING.last_measurement_margin < self._budget.repeats(self._hubs.measuring_cost) < 2
        return is_last_chance and work_since > HUB_TUNING.calls_before_last_measurement * finding.work
