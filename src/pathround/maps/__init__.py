"""Zone maps: count the boundaries that you cross, and that is the length of your trip."""

from pathround.maps.api import ZoneMap, zone_map

__all__ = ["ZoneMap", "zone_map"]
