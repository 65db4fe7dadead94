"""The number that each zone is known by. `maps.scene` holds the result.

A number only names a zone. It does not depend on the layout, so it is the same in every medium.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import count

import numpy as np

from pathround.maps.zones.plan import Plan
from pathround.model.arrays import Ints


def areas_in_zones(zone_of: Ints, area_numbers: Mapping[int, int]) -> dict[int, Counter[int]]:
    """For each zone with a fare area, how many of its stations each area's number has. Both arguments are by vertex.

    A zone has several only where a link that counts 0 is one-way.
    """
    areas: dict[int, Counter[int]] = defaultdict(Counter)
    for vertex, number in sorted(area_numbers.items()):
        areas[int(zone_of[vertex])][number] += 1
    return areas


def zone_numbers(plan: Plan, areas: Mapping[int, Counter[int]], first_free: int) -> dict[int, int]:
    """A zone takes the number of its main fare area. The others follow from `first_free`, those with stations first."""
    free = count(first_free)
    zones = np.unique(np.concatenate([plan.station_zone, *plan.line_zones])).tolist()
    return {zone: areas[zone].most_common(1)[0][0] if zone in areas else next(free) for zone in zones}
