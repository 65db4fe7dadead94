"""The audit of one rounding: the verdict, and the figures that users compare roundings by, as far as they are known.

An `Inquiry` has three steps that gather evidence: `sweep`, `label` and `measure_distances`. A plan from `plans`
chooses among them, and `facts` can be asked after any.
"""

from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from functools import cached_property

import numpy as np

from pathround.audit import estimates, failures, means
from pathround.audit.auditor import Auditor, Sweep
from pathround.audit.forest import measure_forest
from pathround.audit.hubs.audit import Extreme, Hubs
from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.job import LONGEST, OVERRUN, Job
from pathround.audit.paths.lanes import LANES
from pathround.audit.witnesses import KnownRoutes, Witnesses, with_forest_figures
from pathround.model.arrays import Ints
from pathround.model.outcome import NetworkFacts
from pathround.model.results import AuditFacts, with_figures
from pathround.model.rules import and_others
from pathround.model.terms import Mode, error_counts_distances, error_counts_paths, route_margin
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget
from pathround.runtime.progress import Begin, Reporter, Stage

PREPARING_WORK = 3000
"""Roughly the work of building the hierarchy for sweeps, for each vertex."""
_LABELLING_WORK = 5000
"""Roughly the work of building hub labels, for each vertex."""
_TYPICAL_WORK = SECOND // 2
"""The work that the figures of the typical trip may take, beside the sweep."""
_FEWEST_ORIGINS = 2
"""They come from at least so many sources."""
_LABELLED_ORIGINS = 256
_LABELLED_PAIRS = 65_536
"""Where the sample has fewer sources and there are labels on the integers, they come from so many pairs of those."""
_FOREST_STEPS = 16_000_000
"""On a forest, they come from so many vertices for all sources together."""


class Inquiry:
    """Gathers evidence on one rounding, step by step.

    Without `listed`, only the mode and the rules on paths count. `begin` is told of each stage, to show progress.
    """

    def __init__(
        self,
        auditor: Auditor,
        weights: Ints,
        epsilon: Fraction | None = None,
        *,
        listed: bool = True,
        begin: Begin | None = None,
    ) -> None:
        self.auditor = auditor
        self.is_forest = auditor.network.is_forest and auditor.rules.relative is None
        """A forest needs no steps."""
        self.sample: Sweep | None = None
        """The longest sweep from sources that were chosen blindly."""
        self._network = auditor.network
        self._weights = weights
        self._epsilon = epsilon
        self._listed = listed
        self._begin = begin
        self._job: Job | None = None
        self._job_eliminates = False
        self._confirming_sweeps: list[Sweep] = []
        """The sweeps from the sources where the labels found the worst."""
        self._path_error: Extreme | None = None
        self._distance_error: Extreme | None = None
        """These two are what the labels have found."""
        self._caps_distances = not auditor.rules.is_capped
        """Whether no distance on the integers is above a cap, unless a sweep has shown one."""
        self._seen: dict[bool, AuditFacts] = {}
        """The figures of all sweeps so far, by whether the mode counts paths. New evidence clears them."""
        self._typical: means.Typical | None = None
        """The figures of the typical trip. A longer sample clears them."""
        self._metric_failures: list[str] | None = None
        self._routes: KnownRoutes = {}

    @property
    def is_whole(self) -> bool:
        """Whether every pair of vertices has been seen."""
        return self.is_forest or (self.sample is not None and len(self.sample.sources) == len(self._network.sources))

    @property
    def may_keep_routes(self) -> bool:
        """Whether the error is so small that the distance error may prove every route kept."""
        return self._path_error is not None and self._path_error.ticks < self._network.unit_ticks

    def path_failures(self, mode: Mode, budget: Budget) -> tuple[str, ...]:
        """How the rules on paths are broken in this mode, on the evidence so far."""
        return self._seen_in(mode, budget).failures

    def sweep(self, sources: Ints, budget: Budget, *, eliminate: bool = True, partly: bool = False) -> None:
        """Judge all paths from these sources. With `partly`, those that the budget allows count."""
        auditor = self.auditor
        vertices = self._network.vertices
        if self._job is None or (eliminate and not self._job_eliminates):
            self._enter("preparing", PREPARING_WORK * vertices if eliminate else 2 * auditor.source_work)
            self._job = auditor.job(self._weights, ANY_ERROR, budget, compares=True, eliminate=eliminate)
            self._job_eliminates = eliminate
        on_progress = self._enter("auditing", self._source_work * len(sources) / auditor.team.workers)
        sweep = auditor.run(self._job, sources, budget, on_progress=on_progress, partly=partly)
        if self.sample is None or len(sweep.sources) > len(self.sample.sources):
            self.sample = sweep
            self._typical = None
            self._seen.clear()

    def build_labels(self, budget: Budget) -> bool:
        """Those of the true weights. False if labels do not suit."""
        hubs = self.auditor.hubs
        if hubs is None:
            return False
        try:
            on_progress = self._enter("labelling", _LABELLING_WORK * self._network.vertices)
            hubs.indexes.true(self._weights, budget, on_progress)
        except TooCostly:
            return False
        return True

    def measuring_ahead(self, budget: Budget, *, is_needed: bool) -> AbstractContextManager[None]:
        """A second core prepares `measure_distances` meanwhile."""
        hubs = self.auditor.hubs
        return hubs.measuring_ahead(self._weights, budget) if hubs is not None and is_needed else nullcontext()

    def label(self, budget: Budget) -> bool:
        """After a sweep, find the shortest paths' exact error, and any above a cap. False if labels do not suit.

        In a mode that does not count paths, this only builds the labels.
        """
        hubs = self.auditor.hubs
        if hubs is None or not self.build_labels(budget):
            return False
        try:
            if not error_counts_paths(self.auditor.rules.mode):
                return True
            if self.auditor.rules.is_capped:
                self._find_overrun(hubs, budget)
            if self.auditor.rules.relative is not None:
                self._find_relative_fault(hubs, budget)
            error, _ = hubs.error(self._weights, budget)
        except TooCostly:
            return False
        self._confirm(error, budget)
        self._path_error = error
        return True

    def _find_overrun(self, hubs: Hubs, budget: Budget) -> None:
        longest, _ = hubs.overrun(self._weights, self.auditor.rules.cap, budget)
        self._confirm_longest(longest, OVERRUN, budget)
        self._caps_distances = longest.source is None  # No distance exceeds the sum along a shortest path.

    def _find_relative_fault(self, hubs: Hubs, budget: Budget) -> None:
        source, _ = hubs.outside_relative_bound(self._weights, self.auditor.rules.tolerance(ANY_ERROR), budget)
        self._confirm(Extreme(0, source, 0), budget)
        if source is not None and self._confirming_sweeps[-1].keeps_tolerance:
            raise AssertionError(f"the labels find a path from {source} outside the relative bound, but no sweep does")

    def _find_distance_overrun(self, hubs: Hubs, budget: Budget) -> None:
        self._confirm_longest(hubs.distance_overrun(self._weights, self.auditor.rules.cap, budget), LONGEST, budget)
        self._caps_distances = True

    def _confirm_longest(self, longest: Extreme, column: int, budget: Budget) -> None:
        self._confirm(longest, budget)
        if longest.source is not None and self._confirming_sweeps[-1].table[0, column] != longest.ticks:
            raise AssertionError(f"the labels give {longest}, but a sweep does not")

    def measure_distances(self, budget: Budget) -> bool:
        """After `label`, find the distance error, or bounds that settle the verdict. False if that costs too much."""
        hubs = self.auditor.hubs
        assert hubs is not None
        below = 0
        if error_counts_distances(self.auditor.rules.mode) and self._epsilon is not None:
            below = self._network.bound_below(self._epsilon) + 1
        try:
            error = hubs.distance_error(self._weights, budget, self._enter("measuring", hubs.measuring_work), below)
            if not self._caps_distances and not error_counts_paths(self.auditor.rules.mode):
                self._find_distance_overrun(hubs, budget)
        except TooCostly:
            return False
        self._confirm(error, budget)
        self._distance_error = error
        self._typical = None
        return True

    def _enter(self, stage: Stage, work: float) -> Reporter:
        """Announce a stage of about so much work, and return what to tell of its progress."""
        return None if self._begin is None else self._begin(stage, work / SECOND)

    def _confirm(self, extreme: Extreme, budget: Budget) -> None:
        """Sweep from the source where the labels found the worst. That gives the witness, and checks the figure."""
        assert self._job is not None
        if extreme.source is not None:
            self._confirming_sweeps.append(self.auditor.run(self._job, np.array([extreme.source]), budget))
        self._seen.clear()

    def facts(self, budget: Budget, mode: Mode | None = None, *, scaled: bool = True) -> AuditFacts:
        """The verdict and the figures, on the evidence so far.

        An inquiry in weak mode can also answer for distance or fare `mode`. Counts from a sample are `scaled` to all
        pairs.
        """
        audit = self._seen_in(mode or self.auditor.rules.mode, budget)
        # Only an error that a path has shown can fail a rounding. An upper bound cannot.
        error_seen = audit.overall_error if error_counts_distances(audit.mode) else audit.error
        if not self.is_forest:
            audit = self._with_errors(self._with_counts(audit, scaled=scaled))
        if self._typical is None:
            # Without a demand this is quick, and no figure should be lost for its sake.
            self._typical = self._find_typical(Budget() if self._network.trips is None else budget)
        audit = self._typical.added_to(audit)
        reasons = self._failures(audit, error_seen, budget)
        return with_figures(
            audit, valid=not reasons, proven=bool(reasons) or self._proves_pass(audit), failures=reasons
        )

    def _find_typical(self, budget: Budget) -> means.Typical:
        network = self._network
        if self.is_forest:
            affordable = max(_FOREST_STEPS // max(network.vertices, 1), LANES)
            return means.typical(network, measure_forest(network, self._weights), affordable, None, budget)
        assert self._job is not None
        assert self.sample is not None
        hubs = self.auditor.hubs
        is_small_sample = not self.is_whole and len(self.sample.sources) < _LABELLED_ORIGINS
        measure = hubs.measure(self._weights) if hubs is not None and is_small_sample else None
        if measure is not None:
            return means.typical(network, measure, _LABELLED_ORIGINS, None, budget, _LABELLED_PAIRS)
        affordable = max(int(_TYPICAL_WORK / max(self._source_work, 1)), _FEWEST_ORIGINS)
        if network.trips is not None:  # The sweep has not seen this demand, which may take as long again.
            affordable = max(affordable, len(self.sample.sources))
        return means.typical(network, means.measure_by(self._job), affordable, self.sample, budget)

    @property
    def _source_work(self) -> float:
        auditor = self.auditor
        return auditor.whole_work / max(len(self._network.sources), 1) if self._job_eliminates else auditor.source_work

    def _seen_in(self, mode: Mode, budget: Budget) -> AuditFacts:
        counts_paths = error_counts_paths(mode)
        if counts_paths not in self._seen:
            self._seen[counts_paths] = self._figures_seen(mode, budget)
        return with_figures(self._seen[counts_paths], mode=mode)

    def _figures_seen(self, mode: Mode, budget: Budget) -> AuditFacts:
        """What has been seen, with the error of the shortest paths alone if the mode counts it, and no verdict yet."""
        network = self._network
        rules = self.auditor.rules
        difference = np.abs(self._weights - rules.baseline())
        audit = AuditFacts(
            **vars(NetworkFacts.of(network)),
            mode=mode,
            epsilon=self._epsilon,
            relative=rules.relative,
            max_detour=rules.max_detour,
            levels=None if rules.levels is None else np.unique(self._weights).tolist(),
            valid=True,
            error=Fraction(0),
            largest_weight=int(self._weights.max(initial=0)),
            differs_from_nearest=int(np.count_nonzero(difference)),
            largest_difference=int(difference.max(initial=0)),
        )
        if self.is_forest:
            return with_forest_figures(audit, network, rules, self._weights)
        assert self._job is not None
        assert self.sample is not None
        sweeps = [self.sample, *self._confirming_sweeps]
        audit = Witnesses(self.auditor, self._weights, self._job, sweeps, budget, self._routes).added_to(audit)
        path_error = self._path_error if error_counts_paths(mode) else None
        for extreme, seen in ((path_error, audit.error), (self._distance_error, audit.distance_error)):
            if extreme is not None and not extreme.ticks <= seen * network.unit_ticks <= extreme.limit:
                raise AssertionError(f"the labels give {extreme}, but a sweep gives an error of {seen} units")
        return audit

    def _with_counts(self, audit: AuditFacts, *, scaled: bool) -> AuditFacts:
        assert self.sample is not None
        if self.is_whole:
            return estimates.with_exact_counts(audit, self._network, self.sample)
        if scaled:
            return estimates.with_scaled_counts(audit, self._network, self.sample, self._joined_pairs)
        return estimates.with_sample_counts(audit, self.sample)

    @cached_property
    def _joined_pairs(self) -> int | None:
        return estimates.joined_pairs(self._network)

    def _with_errors(self, audit: AuditFacts) -> AuditFacts:
        if self.is_whole:
            return estimates.with_errors(audit, knows_path_error=True, distance_limit=audit.distance_error)
        limit = None if self._distance_error is None else self._network.in_units(self._distance_error.limit)
        return estimates.with_errors(audit, knows_path_error=self._path_error is not None, distance_limit=limit)

    def _failures(self, audit: AuditFacts, error_seen: Fraction, budget: Budget) -> tuple[str, ...]:
        """Those of the mode, the rules on paths, ε and the other rules, in that order."""
        reasons = []
        if route_margin(audit.mode) is not None and audit.changed_route is not None:
            reasons.append(failures.routes_changed(audit.changed_pairs, audit.mode, is_estimate=audit.scaled))
        elif route_margin(audit.mode) and audit.between is not None and not audit.detour_is_exact:
            reasons.append(failures.ties_not_verified())
        reasons += audit.failures
        if self._epsilon is not None and error_seen >= self._epsilon:
            reasons.append(failures.error_not_below(error_seen, self._epsilon))
        if self._listed:
            reasons += self.auditor.rules.failures(self._weights)
            if self._metric_failures is None:
                self._metric_failures = self._find_metric_failures(budget)
            reasons += self._metric_failures
        return tuple(reasons)

    def _find_metric_failures(self, budget: Budget) -> list[str]:
        """At most one sentence, which names the first edge that is too long and counts the others."""
        rule = self.auditor.rules.metric
        if rule is None:
            return []
        shortcuts = self.auditor.shortcuts(self._weights, budget)
        others = and_others(len(shortcuts.too_long))
        return [rule.failure(broken, self._weights, self._network) + others for broken in shortcuts.constraints(1)]

    def _proves_pass(self, audit: AuditFacts) -> bool:
        """Whether finding no failure shows that there is none."""
        if self.is_whole:
            return True
        if self.auditor.rules.need_all_pairs or "error" in audit.estimated:
            return False
        if not error_counts_paths(audit.mode):
            return self._caps_distances
        if route_margin(audit.mode) is None:
            return True
        return route_margin(audit.mode) == 0 and self._errors_prove_routes

    @property
    def _errors_prove_routes(self) -> bool:
        """A shortest path's sum that is less than a unit above the distance on the integers is that distance."""
        if self._path_error is None or self._distance_error is None:
            return False
        return self._path_error.limit + self._distance_error.limit < self._network.unit_ticks
