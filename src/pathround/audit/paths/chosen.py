"""The part of a sweep that is about the routes which a router chooses on the integers: their distances and detours.

The checks work as those of `conditions` do.
"""

from pathround.audit.paths import lanes
from pathround.audit.paths.arcs import FAR
from pathround.audit.paths.conditions import NO_CULPRIT
from pathround.audit.paths.job import (
    ABSOLUTE_SUM,
    CHANGED,
    CHANGED_TO,
    DETOUR,
    DETOUR_TO,
    DISTANCE_ERROR,
    DISTANCE_ERROR_TO,
    HALF_BITS,
    LONGEST,
    LONGEST_TO,
    PAIRS,
    ROUNDED_SUM,
    SHORTFALL,
    TOO_LONG,
    TOO_SHORT,
    TRUE_SUM,
    Batch,
    Job,
)
from pathround.audit.paths.labels import load_label
from pathround.audit.paths.lanes import Lanes
from pathround.audit.paths.separation import ConstraintBuffer, add_detour, add_distance, has_room
from pathround.audit.paths.tracing import SourceLabels
from pathround.model.arrays import Ints
from pathround.runtime.compiled import as_int, inner


@inner
def check_distances(job: Job, batch: Batch, targets: Ints, buffer: ConstraintBuffer) -> None:
    """No distance on the integers falls short by more than the bound.

    None exceeds a shortest path's sum, which Condition 1 bounds, so those that grow need no check.
    """
    true_node = job.metric.hierarchy.exit
    rounded_node = job.rounded.hierarchy.exit
    worst = lanes.splat(0)
    changes = lanes.splat(0)
    culprit = lanes.splat(NO_CULPRIT)
    culprit_rank = lanes.splat(-FAR)
    for target in targets:
        true = load_label(batch.labels, true_node[target])
        rounded = lanes.load(batch.rounded_distances, rounded_node[target])
        reached = true.distance < FAR
        shortfall = lanes.where(reached, true.distance - rounded, 0)
        worst = lanes.maximum(worst, shortfall)
        changes += lanes.where(reached & (rounded < true.high), 1, 0)
        # Where a true shortest path is as short, the constraint on that path says it all.
        outside = (shortfall > job.tolerance.bound) & (rounded < true.low)
        if lanes.bits(outside):
            rank = lanes.where(outside, 0 - true.distance if job.prefers_short else shortfall, -FAR)
            culprit = lanes.where(rank > culprit_rank, target, culprit)
            culprit_rank = lanes.maximum(culprit_rank, rank)

    for column in range(len(batch.sources)):
        batch.table[column, SHORTFALL] = max(batch.table[column, SHORTFALL], lanes.lane(worst, column))
        batch.table[column, CHANGED] += lanes.lane(changes, column)
        target = lanes.lane(culprit, column)
        if target == NO_CULPRIT:
            continue
        batch.table[column, TOO_SHORT] = 1
        if has_room(buffer):
            true_labels = SourceLabels(batch.labels, column, batch.sources[column])
            rounded_labels = SourceLabels(batch.rounded_distances, column, batch.sources[column])
            add_distance(buffer, job, true_labels, rounded_labels, target)


@inner
def check_detours(job: Job, batch: Batch, targets: Ints, buffer: ConstraintBuffer) -> None:
    """No route that is shortest on the integers is truly longer than the best by more than the job's limit."""
    true_node = job.metric.hierarchy.exit
    swapped_node = job.swapped.hierarchy.exit
    culprit = lanes.splat(NO_CULPRIT)
    culprit_distance = lanes.splat(FAR)
    for target in targets:
        distance = load_label(batch.labels, true_node[target]).distance
        travelled = load_label(batch.swapped_labels, swapped_node[target]).high
        outside = (distance < culprit_distance) & (travelled - distance > job.max_detour)
        culprit = lanes.where(outside, target, culprit)
        culprit_distance = lanes.where(outside, distance, culprit_distance)

    for column in range(len(batch.sources)):
        target = lanes.lane(culprit, column)
        if target == NO_CULPRIT:
            continue
        batch.table[column, TOO_LONG] = 1
        if has_room(buffer):
            true_labels = SourceLabels(batch.labels, column, batch.sources[column])
            swapped_labels = SourceLabels(batch.swapped_labels, column, batch.sources[column])
            add_detour(buffer, job, true_labels, swapped_labels, target)


@inner
def compare_routes(job: Job, batch: Batch) -> None:
    """Count the pairs whose route changed, and find the worst detour and the distance error."""
    true_node = job.metric.hierarchy.exit
    swapped_node = job.swapped.hierarchy.exit
    reached_count = lanes.splat(0)
    changes = lanes.splat(0)
    changed_to = lanes.splat(0)
    changed_distance = lanes.splat(FAR)
    worst_detour = lanes.splat(0)
    detour_to = lanes.splat(0)
    longest = lanes.splat(0)
    longest_to = lanes.splat(0)
    worst_error = lanes.splat(0)
    error_to = lanes.splat(0)
    for target in job.targets:
        true = load_label(batch.labels, true_node[target])
        chosen = load_label(batch.swapped_labels, swapped_node[target])
        reached = true.distance < FAR
        reached_count += lanes.where(reached, 1, 0)
        longest_to = lanes.where(reached & (chosen.distance > longest), target, longest_to)
        longest = lanes.maximum(longest, lanes.where(reached, chosen.distance, 0))

        detour = lanes.where(reached, chosen.high - true.distance, 0)
        detour_to = lanes.where(detour > worst_detour, target, detour_to)
        worst_detour = lanes.maximum(worst_detour, detour)

        changed = reached & (chosen.distance < true.high)
        if job.is_strong:
            changed |= detour > 0
        changes += lanes.where(changed, 1, 0)
        nearer = changed & (true.distance < changed_distance)
        changed_to = lanes.where(nearer, target, changed_to)
        changed_distance = lanes.where(nearer, true.distance, changed_distance)

        error = lanes.maximum(chosen.distance - true.distance, true.distance - chosen.distance)
        error = lanes.where(reached, error, 0)
        error_to = lanes.where(error > worst_error, target, error_to)
        worst_error = lanes.maximum(worst_error, error)

    for column in range(len(batch.sources)):
        line = batch.table[column]
        line[PAIRS] = lanes.lane(reached_count, column) - 1  # The source reaches itself.
        line[CHANGED] = lanes.lane(changes, column)
        line[CHANGED_TO] = lanes.lane(changed_to, column)
        line[DETOUR] = lanes.lane(worst_detour, column)
        line[DETOUR_TO] = lanes.lane(detour_to, column)
        line[LONGEST] = lanes.lane(longest, column)
        line[LONGEST_TO] = lanes.lane(longest_to, column)
        line[DISTANCE_ERROR] = lanes.lane(worst_error, column)
        line[DISTANCE_ERROR_TO] = lanes.lane(error_to, column)


@inner
def add_up_distances(job: Job, batch: Batch) -> None:
    """Find the sums from which the mean error and the bias follow."""
    true_node = job.metric.hierarchy.exit
    swapped_node = job.swapped.hierarchy.exit
    absolute_sum = (lanes.splat(0), lanes.splat(0))
    rounded_sum = absolute_sum
    true_sum = absolute_sum
    for target in job.targets:
        true = load_label(batch.labels, true_node[target]).distance
        reached = true < FAR
        rounded = load_label(batch.swapped_labels, swapped_node[target]).distance & reached
        true &= reached
        absolute_sum = _plus(absolute_sum, lanes.maximum(rounded - true, true - rounded))
        rounded_sum = _plus(rounded_sum, rounded)
        true_sum = _plus(true_sum, true)
    _record_sum(batch, as_int(ABSOLUTE_SUM), absolute_sum)
    _record_sum(batch, as_int(ROUNDED_SUM), rounded_sum)
    _record_sum(batch, as_int(TRUE_SUM), true_sum)


@inner
def _plus(total: tuple[Lanes, Lanes], term: Lanes) -> tuple[Lanes, Lanes]:
    upper, lower = total
    return upper + (term >> HALF_BITS), lower + (term & (2**HALF_BITS - 1))


@inner
def _record_sum(batch: Batch, figure: int, total: tuple[Lanes, Lanes]) -> None:
    upper, lower = total
    for column in range(len(batch.sources)):
        batch.table[column, figure] = lanes.lane(upper, column)
        batch.table[column, figure + 1] = lanes.lane(lower, column)
