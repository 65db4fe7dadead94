"""Distance fares for a transit feed, written as GTFS Fares v2.

- `prices.py` reads the price list, and `draft.py` checks it and the feed before any search.
- `networks.py`, `replacing.py` and `tables.py` make room for the new fares among the feed's own tables.
- `areas.py` groups stations by the rounding, and `charges.py` compares the fares with those of true distances.
- `trips.py` adds up the revenue and the changed fares, and `reissue.py` reads the published ones.
- `comparing.py` and `diff.py` compare two roundings or two tariffs.
- `api.py` is the `Tariff` that users get, and `files.py` writes it.
- `audit/` checks a written tariff from its files alone, as a journey planner would read them.
"""

from typing import TYPE_CHECKING

from pathround.runtime.moved import forwarding

if not TYPE_CHECKING:
    __getattr__ = forwarding(__name__, "Tariff", "fares")
