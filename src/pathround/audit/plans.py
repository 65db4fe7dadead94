"""Which steps an `Inquiry` takes, and in what order, with the budget that it has. There is a plan for each caller."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.audit.paths.lanes import LANES
from pathround.audit.verdict import PREPARING_WORK, Inquiry
from pathround.model.arrays import Ints
from pathround.model.results import AuditFacts
from pathround.model.terms import error_counts_distances
from pathround.runtime.budget import SECOND, Budget, Stopped

_FEW_SOURCES = 32
"""Up to this many sources, a plain search from each is quicker than preparing the network for all."""
_MOMENT = 2 * SECOND
"""A sweep of less work is never cut short."""
_SHORT_WAIT = 10 * SECOND
"""A sweep of less work has nothing shown ahead of it."""
_SMALLEST_SAMPLE = 2
"""The fewest sources that a run's audit samples."""
_SAMPLE_SHARE = 1 / 4
"""The most of a run's budget that is planned for a sample without elimination."""
_PREPARING_SHARE = 1 / 2
"""A sample has elimination only if that takes less than this share of its work."""
_OPTIONAL_SHARE = 2 / 3
"""The share of its budget that a distance error gets which the run does not need."""

OnFacts = Callable[[AuditFacts], None]
"""It is given the facts after each step. The last are final."""


def in_time(inquiry: Inquiry, limit: Budget, whole: Budget, seed: int, known: OnFacts) -> None:
    """The plan of `check`: the verdict and the error first, and then as many sources as the `limit` allows.

    Only the `whole` budget cuts the error short.
    """
    auditor = inquiry.auditor
    if inquiry.is_forest:
        known(inquiry.facts(whole))
        return
    if auditor.hubs is None and auditor.whole_work < _MOMENT:
        inquiry.sweep(auditor.batched, whole)
        known(inquiry.facts(whole))
        return

    is_slow = auditor.work_per_worker > min(_SHORT_WAIT, limit.work_left / 2)
    errors_come_first = is_slow and auditor.hubs is not None
    if errors_come_first:
        _find_errors(inquiry, limit, whole, seed, known)
    with suppress(Stopped):
        _sweep_until_limit(inquiry, limit, whole, seed, known)
    if inquiry.is_whole:
        return
    if not errors_come_first:
        _find_errors(inquiry, limit, whole, seed, known)
    whole.check()


def _find_errors(inquiry: Inquiry, limit: Budget, whole: Budget, seed: int, known: OnFacts) -> None:
    """Sweep one source if none has been, and find the exact errors from hub labels where those suit."""
    auditor = inquiry.auditor
    decides_verdict = error_counts_distances(auditor.rules.mode)
    with inquiry.measuring_ahead(whole, is_needed=decides_verdict):
        if inquiry.sample is None:
            inquiry.sweep(_shuffled(auditor, seed, run=1)[:1], whole, eliminate=False)
            known(inquiry.facts(whole))
        if not inquiry.label(whole):
            return
        known(inquiry.facts(whole))
    with suppress(Stopped):
        if inquiry.measure_distances(whole if decides_verdict else limit):
            known(inquiry.facts(whole))


def _sweep_until_limit(inquiry: Inquiry, limit: Budget, whole: Budget, seed: int, known: OnFacts) -> None:
    auditor = inquiry.auditor
    limit.check()
    eliminate = auditor.hubs is None or _affordable_sources(auditor, limit.work_left) > _FEW_SOURCES
    sources = _shuffled(auditor, seed, run=LANES if eliminate else 1)
    try:
        inquiry.sweep(sources, limit, eliminate=eliminate, partly=True)
    finally:
        # A prepared network gives the witnesses at once, so even Ctrl-C can wait for them.
        if inquiry.sample is not None and (not whole.is_spent or len(inquiry.sample.sources) > _FEW_SOURCES):
            known(inquiry.facts(Budget()))


def from_sample(inquiry: Inquiry, sources: Ints, limit: Budget, whole: Budget, known: OnFacts) -> None:
    """The plan of `check --sample`: as many of these `sources` as the `limit` allows, and at least one."""
    if not inquiry.is_forest:
        with suppress(Stopped):
            inquiry.sweep(sources, limit, eliminate=len(sources) > _FEW_SOURCES, partly=True)
        if inquiry.sample is None:
            inquiry.sweep(sources[:1], whole, eliminate=False)
    known(inquiry.facts(whole, scaled=False))


def in_passing(inquiry: Inquiry, budget: Budget, work: float, *, distances: bool) -> None:
    """The plan of `round`: all pairs if that is at most so much `work`, and else the errors and a sample.

    The distance error is exact if the run needs the `distances`, if it is cheap, or if it may prove the routes.
    """
    auditor = inquiry.auditor
    if inquiry.is_forest:
        return
    if auditor.work_per_worker > work and auditor.hubs is not None and not auditor.rules.need_all_pairs:
        has_labels = inquiry.build_labels(budget)
        with inquiry.measuring_ahead(budget, is_needed=distances and has_labels):
            _sweep_sample(inquiry, budget, work)
            has_labels = has_labels and inquiry.label(budget)
        if has_labels:
            if not distances:
                if auditor.hubs.measuring_work <= work or inquiry.may_keep_routes:
                    with suppress(Stopped):  # The other figures must not be lost for the sake of this one.
                        inquiry.measure_distances(budget.share(_OPTIONAL_SHARE))
                return
            if inquiry.measure_distances(budget):
                return
    inquiry.sweep(auditor.batched, budget)


def proven_audit(inquiry: Inquiry, budget: Budget, work: float) -> AuditFacts:
    """As `in_passing`, and then all pairs after all, if nothing less proves the verdict."""
    in_passing(inquiry, budget, work, distances=error_counts_distances(inquiry.auditor.rules.mode))
    audit = inquiry.facts(budget)
    if audit.proven:
        return audit
    inquiry.sweep(inquiry.auditor.batched, budget)
    return inquiry.facts(budget)


def _sweep_sample(inquiry: Inquiry, budget: Budget, work: float) -> None:
    """Sweep as many sources as about so much work allows."""
    auditor = inquiry.auditor
    count = _affordable_sources(auditor, work)
    if count > _FEW_SOURCES and PREPARING_WORK * auditor.network.vertices < _PREPARING_SHARE * work:
        inquiry.sweep(_shuffled(auditor, seed=0, run=LANES)[:count], budget)
        return
    team_work = min(work, _SAMPLE_SHARE * budget.work_left) * auditor.team.workers
    count = int(team_work / auditor.source_work) // 2
    count = min(max(count, _SMALLEST_SAMPLE), _FEW_SOURCES // 2)
    inquiry.sweep(_shuffled(auditor, seed=0, run=1)[:count], budget, eliminate=False)


def _affordable_sources(auditor: Auditor, work: float) -> int:
    """The number of sources that so much work sweeps, after it has prepared the network."""
    team_work = (work - PREPARING_WORK * auditor.network.vertices) * auditor.team.workers
    share = team_work / max(auditor.whole_work, 1)
    return math.floor(len(auditor.network.sources) * min(share, 1))


def _shuffled(auditor: Auditor, seed: int, run: int) -> Ints:
    """All sources, so that any beginning is a fair sample. A `run` of neighbours suits the lanes of a sweep."""
    count = len(auditor.network.sources)
    run_starts = run * np.random.default_rng(seed).permutation(count // run)
    in_runs = (run_starts[:, None] + np.arange(run)).ravel()
    left_over = np.arange(len(in_runs), count)
    return auditor.batched[np.append(in_runs, left_over)]
