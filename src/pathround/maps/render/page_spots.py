"""The spots at which the web page may write a zone's number. `render.page_data` puts them among its data.

Which spot is free depends on the zoom and on the trip, so `web/numerals.js` chooses for each frame.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from pathround.maps.layout.geometry import grid_in
from pathround.model.arrays import Floats

_SPOTS_ON_MAP = 5000
"""The zones share about so many spots, which keeps a large page small."""
_SPOTS_IN_ZONE = (4, 60)
"""Each has at least and at most so many, if it has room for them."""
_TRIED_FOR_EACH = 1.5
"""So many points are tried for each spot that is kept."""


class Spots(NamedTuple):
    """Points that are spread over one zone, the roomiest first."""

    points: Floats
    clearances: Floats
    """The distance from each to the zone's boundary."""


def spots_by_zone(regions: Mapping[int, shapely.Geometry]) -> dict[int, Spots]:
    count = int(np.clip(_SPOTS_ON_MAP // len(regions), *_SPOTS_IN_ZONE))
    return {zone: _spots_in(region, count) for zone, region in regions.items()}


def _spots_in(region: shapely.Geometry, count: int) -> Spots:
    """The roomiest points of a grid. One more point is tried, which lies inside a zone that the grid misses."""
    on_grid = grid_in(region, _TRIED_FOR_EACH * count)
    points = np.vstack([on_grid, shapely.get_coordinates(region.point_on_surface())])
    clearances = shapely.distance(shapely.points(points), region.boundary)
    roomiest = np.argsort(-clearances, kind="stable")[:count]
    return Spots(points[roomiest], clearances[roomiest])
