"""The integers that a search may choose, and how a choice is examined.

Every method is handed a `Problem`. It narrows each edge's domain by the rules and by a bound, and asks the auditor
which constraints some values violate.

A vector of *values* has a cell for each edge, but edges that must be equal all take their first twin's. An edge on no
shortest path is *idle*: raising it breaks nothing, so it waits at its upper limit and gets its integer afterwards.
In fare mode any edge may carry a distance, so none is idle; nor is any where only some paths count.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pathround.audit.auditor import Auditor, Sweep
from pathround.audit.parallel.team import Team
from pathround.audit.paths.job import Job
from pathround.audit.paths.sweep import ROUNDED_LENGTH
from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Flags, Floats, Ints
from pathround.model.constraint import CAP, DETOUR
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS, MAX_TICKS, TOO_LARGE, Network
from pathround.model.packed import HIGH, PLUS, SIZE, UNLIMITED, Constraints
from pathround.model.rules import Rules
from pathround.model.rules.rule import Form
from pathround.model.terms import Baseline, Mode, error_counts_paths, route_margin
from pathround.model.tolerance import ANY_ERROR, Tolerance, sum_range
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import kernel
from pathround.solve.between.domains import useful_limits
from pathround.solve.fares.domains import fare_domains, fare_edge_bound
from pathround.solve.tables.covering import covering_bound
from pathround.solve.tuning import Share, Tuning, times

_SOURCES_PER_BATCH = 8
"""A sweep takes so many sources at a time, and its work is counted by the batch."""
_SETUP_BATCHES = 4
"""Setting up a sweep costs about as much as this many batches."""
_REBUILDING_BATCHES = 250
"""Limiting detours takes a new hierarchy for each sweep, which costs about as much as this many batches."""
_TRACING_WORK = 20
"""The work of tracing one edge of a violated constraint."""
_TRIANGLE_WORK = 5000
"""The work of stating one broken triangle as a constraint."""
_EDGES_PER_ZERO_HINT = 16
"""A hint against cycles of zero weight asks for one positive integer among about so many edges."""


@dataclass(frozen=True, kw_only=True)
class ProblemTuning(Tuning):
    """The numbers by which a problem is classified, and which limit what one examination returns."""

    few_values_share: Share = Fraction(1, 10)
    """If ties leave fewer integers to choose than this share of the edges, SAT gains nothing."""
    most_sums_outside_region: int = 200
    """If more of the rules' sums than this are broken, a region takes only those that touch it."""
    most_broken_triangles: int = 20_000
    """One examination returns at most so many constraints of the metric rule."""


class Finding(NamedTuple):
    """The constraints that some values violate. If they are a rounding at all, its weights and error too."""

    violated: Constraints
    work: int
    faulty: Flags = np.zeros(0, bool)
    """For each source that was swept, in order, whether it found a fault."""
    weights: Ints | None = None
    error: int = 0
    is_exact: bool = True
    """False if the error is only an upper bound."""
    changed: int = 0
    """In distance mode, the ordered pairs that lost a shortest path."""
    hints: Constraints = Constraints.join()
    """What would make the lengths fit the grid or the detours computable. No rounding has to meet these."""

    @staticmethod
    def of_rounding(weights: Ints | None, error: int, *, is_exact: bool = True) -> "Finding":
        """For integers that have been verified elsewhere."""
        return Finding(Constraints.join(), 0, weights=weights, error=error, is_exact=is_exact)


class _Ranges(NamedTuple):
    """A least and a greatest number for each edge."""

    lower: Ints
    upper: Ints


class Problem:
    """One network under one mode and its rules, as the methods see it.

    With `keep_idle`, no edge is idle: those on no shortest path are chosen like the rest.
    """

    tuning = ProblemTuning()

    def __init__(
        self,
        auditor: Auditor,
        on_path: Flags,
        span: int,
        keep_idle: bool = False,
        nearest_error: int = 0,
        cut_by_cap: int = 0,
    ) -> None:
        rules = auditor.rules
        self.auditor = auditor
        self.network = auditor.network
        self.rules = rules
        self.twin = rules.twin
        self.on_path = on_path
        """Marks the edges that are shortest paths which count."""
        self.span = span
        """Roughly the longest distance, in ticks. Between chosen vertices, it is a proven upper bound."""
        self.nearest_error = nearest_error
        """Nearest rounding's error. A rounding with a larger one is of little use, and a bound above it says why."""
        self.cut_by_cap = cut_by_cap
        """Ticks that the cap is known to take off some shortest path."""
        self.keeps_routes = route_margin(rules.mode) is not None
        self.bounds_paths = error_counts_paths(rules.mode)
        """False in fare mode, where a shortest path may grow if another path carries its distance."""
        self.is_between = auditor.network.between is not None
        """Whether only the paths between chosen vertices count, and no part of one by itself."""
        self.needs_fare_methods = not self.bounds_paths and not self.is_between
        """Between chosen vertices, the usual methods serve fare mode too."""
        self.is_large = auditor.is_large
        self.hubs = None if self.keeps_routes or rules.need_all_pairs else auditor.hubs
        """Hub labels, where they can verify a rounding."""
        self._team = auditor.team if self.is_large else Team(1)
        # Where routes may change, an edge on no shortest path may be just what keeps a router off a long detour.
        may_beat_detours = rules.max_detour is not None and not self.keeps_routes
        ties_all_edges = rules.metric is not None or rules.levels is not None
        any_edge_matters = ties_all_edges or not self.bounds_paths or self.is_between
        self._keep_idle = keep_idle or may_beat_detours or any_edge_matters

    def keeping_idle(self) -> "Problem":
        """The same problem with no idle edges."""
        return Problem(
            self.auditor,
            self.on_path,
            self.span,
            keep_idle=True,
            nearest_error=self.nearest_error,
            cut_by_cap=self.cut_by_cap,
        )

    def within_one_run(self) -> "Problem | None":
        """A stricter problem whose values have no gaps, for the methods that need that; None if it is far stricter."""
        rules = self.rules.within_one_run()
        needed = np.maximum(self.ideal.baseline(Baseline.CEIL) + 1, rules.lower)
        if ((rules.upper < np.minimum(needed, self.rules.upper)) & (self.on_path | self.is_between)).any():
            return None
        if (rules.upper < rules.lower).any():
            return None
        return self._with_rules(rules)

    def with_opposite_arcs_tied(self) -> "Problem":
        """A stricter problem of half the size, if each arc has a reverse that the rules treat alike; else this one."""
        network = self.network
        rules = self.rules
        if not network.directed or network.reverse is None or rules.sums:
            return self
        are_limits_alike = network.is_symmetric_under(rules.lower) and network.is_symmetric_under(rules.upper)
        are_twins_alike = np.array_equal(network.ticks, network.ticks[self.twin])
        return self._with_rules(rules.tying(network.reverse)) if are_limits_alike and are_twins_alike else self

    def apart(self) -> "Problem":
        """The same problem for another thread, which must not see by chance what this one has measured."""
        if self.hubs is None:
            return self
        auditor = self.auditor.with_rules(self.rules)
        auditor.hubs = self.hubs.apart()
        return self._with_auditor(auditor)

    def _with_rules(self, rules: Rules) -> "Problem":
        return self._with_auditor(self.auditor.with_rules(rules))

    def _with_auditor(self, auditor: Auditor) -> "Problem":
        return Problem(auditor, self.on_path, self.span, self._keep_idle, self.nearest_error, self.cut_by_cap)

    def under(self, mode: Mode) -> "Problem":
        """The same network and rules in another mode."""
        auditor = self.auditor.under(mode)
        return Problem(auditor, self.on_path, self.span, nearest_error=self.nearest_error, cut_by_cap=self.cut_by_cap)

    def with_twins(self, edges: Ints) -> Flags:
        """Marks these edges, and all that are tied to one of them."""
        members = np.bincount(self.twin[edges], minlength=len(self.twin))
        return (members > 0)[self.twin]

    @cached_property
    def ideal(self) -> Network:
        """The weights that the integers should be near. In a metric, those are the distances between the ends."""
        if self.rules.metric is None:
            return self.network
        return replace(self.network, ticks=self.auditor.shortened_ticks(Budget()))

    @cached_property
    def nearest(self) -> Ints:
        """The allowed integer nearest each edge's ideal."""
        return self.rules.allowed.baseline(self.ideal)

    @cached_property
    def centres(self) -> Floats:
        """What a search keeps each edge near, in ticks: the mean of its twins' ideals, or of those that are paths."""
        is_counted = self.on_path | ~self._tied_to_paths()
        totals = np.bincount(self.twin, np.where(is_counted, self.ideal.ticks, 0), minlength=len(self.twin))
        counts = np.bincount(self.twin[is_counted], minlength=len(self.twin))
        return np.asarray(totals[self.twin] / counts[self.twin])

    @cached_property
    def most_stretch(self) -> float:
        """About the largest factor on all weights that the cap and the grid have room for."""
        network = self.network
        cap = self.rules.cap
        if self.cut_by_cap:
            return cap / (cap + self.cut_by_cap)
        rounded_up_total = int(network.ticks.sum()) + (network.edges + 1) * network.unit_ticks
        room = min(cap / self.span, MAX_ROUNDED_TICKS / rounded_up_total)
        return max(room, 1)

    @cached_property
    def idle(self) -> Flags:
        """Marks the edges that neither a shortest path nor a rule's sum holds, be it through a twin."""
        chosen = np.append(np.flatnonzero(self.on_path | self._keep_idle), self.rules.sums.edges)
        return ~self.with_twins(chosen)

    @cached_property
    def has_few_values(self) -> bool:
        """Whether nearly all edges are tied to others, as on a grid."""
        chosen = self.twin[~self.idle]
        return len(np.unique(chosen)) < times(self.tuning.few_values_share, len(chosen))

    def _tied_to_paths(self) -> Flags:
        return self.with_twins(np.flatnonzero(self.on_path))

    @cached_property
    def limits(self) -> _Ranges:
        """What the rules allow each first twin. No edge exceeds a sum that it is only added to."""
        rules = self.rules
        lower = rules.lower.copy()
        np.maximum.at(lower, self.twin, rules.lower)
        upper = rules.upper.copy()
        np.minimum.at(upper, self.twin, rules.upper)
        totals = rules.sums.where(rules.sums.table[:, PLUS] == rules.sums.table[:, SIZE])
        np.minimum.at(upper, self.twin[totals.edges], np.repeat(totals.table[:, HIGH], totals.table[:, SIZE]))
        return _Ranges(rules.allowed.at_least(lower), rules.allowed.at_most(upper))

    @property
    def edge_limits(self) -> _Ranges:
        """The same for every edge, in new arrays."""
        return _Ranges(self.limits.lower[self.twin], self.limits.upper[self.twin])

    @cached_property
    def _twin_weights(self) -> _Ranges:
        """For each edge, the least and the greatest weight of a shortest path among it and its twins."""
        ticks = self.network.ticks
        edges = np.flatnonzero(self.on_path)
        lightest = np.full_like(ticks, MAX_TICKS)
        np.minimum.at(lightest, self.twin[edges], ticks[edges])
        heaviest = np.zeros_like(ticks)
        np.maximum.at(heaviest, self.twin[edges], ticks[edges])
        return _Ranges(lightest[self.twin], heaviest[self.twin])

    def domains(self, bound: int) -> tuple[Ints, Ints]:
        """The least and the greatest value of each edge in a rounding within `bound`. They cross if it has none.

        In fare mode, and between chosen vertices, a rounding may lie above them. One as good then lies within.
        """
        rules = self.rules
        lower = self.limits.lower.copy()
        upper = self.limits.upper.copy()
        if self.is_between:
            upper = useful_limits(self.network, rules, (lower, upper), self.span + bound)
        if not self.bounds_paths:
            fare_lower, fare_upper = fare_domains(self.network, rules, self.on_path, self.limits, bound)
            return fare_lower, upper[self.twin] if self.is_between else fare_upper
        allowed = upper.copy()
        _narrow(rules.tolerance(bound), self.network.ticks, self.on_path, self.twin, lower, upper)
        # What only the bound that stands for "any error" limits is unlimited.
        if bound >= ANY_ERROR and rules.relative is None:
            cap = rules.cap // self.network.unit_ticks if rules.is_capped else UNLIMITED
            upper = np.minimum(allowed, np.where(self._tied_to_paths(), cap, UNLIMITED))
        lower = rules.allowed.at_least(lower)
        upper = rules.allowed.at_most(upper)
        lower = np.where(self.idle, np.maximum(lower, upper), lower)
        return lower[self.twin], upper[self.twin]

    def runs_around(self, values: Ints, domains: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
        """The `domains`, cut to the runs that these values lie in, for a method whose steps cannot cross a gap."""
        if not self.rules.restrict_values:
            return domains
        allowed = self.rules.allowed if self.rules.levels is None else AllowedValues(np.unique(values))
        first, last = allowed.runs_around(values[self.twin])
        lower, upper = domains
        return np.clip(lower, first, last), np.clip(upper, first, last)

    def edge_bound(self) -> int | None:
        """The least error that the edges allow one by one, or None if their limits clash."""
        lower, upper = self.domains(ANY_ERROR)
        if (lower > upper).any():
            return None
        if not self.bounds_paths:
            return fare_edge_bound(self.network, self.on_path, self.limits.upper[self.twin])
        unit = self.network.unit_ticks
        lightest, heaviest = self._twin_weights
        nearest_middle = self.rules.allowed.nearest(lightest + heaviest, 2 * unit)
        best_ticks = np.clip(nearest_middle, lower, upper)[self.on_path] * unit
        errors = np.maximum(best_ticks - lightest[self.on_path], heaviest[self.on_path] - best_ticks)
        return max(int(errors.max(initial=0)), covering_bound(self.network, self.rules, self.on_path))

    def examine(
        self,
        values: Ints,
        bound: int,
        budget: Budget,
        *,
        sources: Ints | None = None,
        targets: Ints | None = None,
        groups: int = 1,
        prefers_short: bool = False,
        enough: int | None = None,
    ) -> Finding:
        """Sweep `values`, which lie within their domains, for constraints that they violate at `bound`.

        The sweep may stop once it has `enough` of them. `targets`, `groups` and `prefers_short` are as in `Job`. Only a
        sweep from all sources to all targets can show that the values are a rounding. In fare mode, a distance that is
        too long gives a cap on the route that carries it, which a rounding need not meet.
        """
        weights = values[self.twin]
        if (screened := self.screen(weights, budget, targets)) is not None:
            return screened

        job = self.auditor.job(weights, bound, budget)._replace(
            separates=True, groups=groups, prefers_short=prefers_short
        )
        network = self.network
        if targets is not None:
            job = job._replace(targets=targets[network.is_end[targets]])
        if sources is None:
            sources = network.sources
        elif self.is_between:
            sources = sources[np.isin(sources, network.sources)]
        sweep = self.auditor.run(job, sources, budget, enough=enough, team=self._team)

        finding = Finding(sweep.violated, self._work_of(job, sweep), sweep.faulty)
        if not job.swapped.exact:
            return finding._replace(hints=self._hints_against_zero_cycles(job))
        if self._shows_rounding(job, sweep):
            if too_many := self._broken(Form.FEW, weights):  # It comes last, as most bounds fall without it.
                return finding._replace(violated=finding.violated or too_many)
            return finding._replace(weights=self.completed(weights, sweep), error=sweep.error, changed=sweep.changed)
        return finding

    def _work_of(self, job: Job, sweep: Sweep) -> int:
        batches = len(sweep.sources) // _SOURCES_PER_BATCH + _SETUP_BATCHES
        if job.swaps:
            batches += _REBUILDING_BATCHES
        return batches * self.auditor.work(job) + _TRACING_WORK * len(sweep.violated.edges)

    def _shows_rounding(self, job: Job, sweep: Sweep) -> bool:
        """Whether the sweep has seen all pairs keep the mode and the rules, at whatever error."""
        network = self.network
        is_whole = len(sweep.sources) == len(network.sources) and len(job.targets) == np.count_nonzero(network.is_end)
        keeps_relative_bound = self.rules.relative is None or sweep.keeps_tolerance
        return is_whole and sweep.keeps_routes and sweep.keeps_limits and keeps_relative_bound

    def _hints_against_zero_cycles(self, job: Job) -> Constraints:
        """Ask for one of every few edges to be rounded above 0, where zeros keep detours from being measured.

        Those edges form strongly connected components of zero weight that have too many simple paths to list.
        """
        edges = np.flatnonzero(job.swapped.values != self.network.ticks)
        edges = edges[np.argsort(self.network.tails[edges], kind="stable")]
        groups = np.array_split(edges, 1 + len(edges) // _EDGES_PER_ZERO_HINT)
        return Constraints.of(DETOUR, edges, low=1, high=None, sizes=np.array([len(group) for group in groups]))

    def screen(self, weights: Ints, budget: Budget, region: Ints | None = None) -> Finding | None:
        """The finding, if it needs no sweep. With a `region` of vertices, faults outside it may be passed over."""
        if self._broken(Form.GAPS, weights) or (region is None and self._broken(Form.FEW, weights)):
            return Finding(Constraints.join(), work=len(weights))
        if (finding := self._broken_sums(weights, region)) is not None:
            return finding
        if (finding := self._overflow(weights)) is not None:
            return finding
        return self._broken_triangles(weights, budget)

    def _broken(self, form: Form, weights: Ints) -> Constraints:
        return Constraints.join([rule.broken(self.rules.stated[rule], weights) for rule in self.rules.of_form(form)])

    def _broken_sums(self, weights: Ints, region: Ints | None) -> Finding | None:
        if not self.rules.sums:
            return None
        broken = self.rules.sums.violated_by(weights)
        if region is not None and len(broken.table) > self.tuning.most_sums_outside_region:
            broken = broken.touching(np.isin(self.network.tails, region))
        return Finding(broken, work=len(broken.edges)) if broken else None

    def _overflow(self, weights: Ints) -> Finding | None:
        """A hint to lower the integers, if they add up to more than the grid can hold."""
        room = MAX_ROUNDED_TICKS // self.network.unit_ticks
        if weights[~self.idle].sum(dtype=float) <= room:
            return None
        if self.limits.lower[self.twin].sum(dtype=float) > room:
            raise LimitError(TOO_LARGE)
        edges = np.flatnonzero(~self.idle)
        hint = Constraints.of(CAP, edges, low=None, high=room, sizes=len(edges))
        return Finding(Constraints.join(), work=len(edges), hints=hint)

    def _broken_triangles(self, weights: Ints, budget: Budget) -> Finding | None:
        if self.rules.metric is None:
            return None
        shortcuts = self.auditor.shortcuts(weights, budget)
        if not len(shortcuts.too_long):
            return None
        broken = Constraints.pack(shortcuts.constraints(self.tuning.most_broken_triangles))
        return Finding(broken, work=shortcuts.work + _TRIANGLE_WORK * len(broken.table))

    def completed(self, weights: Ints, sweep: Sweep | None = None) -> Ints:
        """Give each idle edge the integer nearest its weight that does not undercut the way between its ends."""
        if not self.idle.any():
            return weights
        if self.rules.mode is Mode.OBLIVIOUS:
            return self.completed_beside(weights, weights)
        assert sweep is not None
        return self.completed_beside(weights, self.auditor.edge_distances(sweep)[:, ROUNDED_LENGTH])

    def completed_beside(self, weights: Ints, rounded_distances: Ints) -> Ints:
        """The same, given the length of the way between each edge's ends. Oblivious mode does not look at those."""
        wanted = self.nearest.copy()
        if self.rules.mode is not Mode.OBLIVIOUS:
            margins = np.where(self.network.tails == self.network.heads, 0, self._idle_margin())
            np.maximum.at(wanted, self.twin, rounded_distances + margins)
        allowed = np.clip(self.rules.allowed.at_least(wanted), self.limits.lower, self.limits.upper)
        return np.where(self.idle, allowed[self.twin], weights)

    def _idle_margin(self) -> int:
        """By how much an idle edge must exceed the way between its ends. Even a tie could make it a detour."""
        if self.rules.max_detour is not None:
            return 1
        return route_margin(self.rules.mode) or 0


@kernel
def _narrow(tolerance: Tolerance, ticks: Ints, on_path: Flags, twin: Ints, lower: Ints, upper: Ints) -> None:
    """Hold each first twin's limits within the tolerance of every shortest path among its twins."""
    for edge in range(len(ticks)):
        if on_path[edge]:
            least, most = sum_range(tolerance, ticks[edge])
            first = twin[edge]
            lower[first] = max(lower[first], least)
            upper[first] = min(upper[first], most)
