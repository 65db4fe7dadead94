"""The part of a sweep that judges routes where only the paths between chosen vertices are promised.

`check_routes` holds every arc to the labels, and so demands the routes to all vertices. Here each target's route is
held against the distance on the integers instead. It works as the checks of `conditions` do.
"""

from pathround.audit.paths import lanes
from pathround.audit.paths.arcs import FAR
from pathround.audit.paths.conditions import NO_CULPRIT
from pathround.audit.paths.job import REROUTED, Batch, Job
from pathround.audit.paths.labels import load_label
from pathround.audit.paths.separation import ConstraintBuffer, add_lost_route, has_room
from pathround.audit.paths.tracing import SourceLabels
from pathround.model.arrays import Ints
from pathround.runtime.compiled import inner


@inner
def check_trip_routes(job: Job, batch: Batch, targets: Ints, buffer: ConstraintBuffer) -> None:
    """Condition 2: no shortest path to a target is longer on the integers than the distance there."""
    true_node = job.metric.hierarchy.exit
    rounded_node = job.rounded.hierarchy.exit
    culprit = lanes.splat(NO_CULPRIT)
    culprit_distance = lanes.splat(FAR)
    for target in targets:
        true = load_label(batch.labels, true_node[target])
        rounded = lanes.load(batch.rounded_distances, rounded_node[target])
        is_worse = (true.distance < culprit_distance) & (rounded < true.high)
        culprit = lanes.where(is_worse, target, culprit)
        culprit_distance = lanes.where(is_worse, true.distance, culprit_distance)

    for column in range(len(batch.sources)):
        target = lanes.lane(culprit, column)
        if target == NO_CULPRIT:
            continue
        batch.table[column, REROUTED] = 1
        if has_room(buffer):
            true_labels = SourceLabels(batch.labels, column, batch.sources[column])
            rounded_labels = SourceLabels(batch.rounded_distances, column, batch.sources[column])
            add_lost_route(buffer, job, true_labels, rounded_labels, target)
