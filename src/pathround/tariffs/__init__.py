"""Distance fares for a transit feed: prices, areas, what they cost against true distances, and the files."""

from pathround.tariffs.api import Tariff, fares

__all__ = ["Tariff", "fares"]
