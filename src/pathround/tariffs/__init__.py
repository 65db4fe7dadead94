"""Distance fares for a transit feed, written as GTFS Fares v2 and v1.

- `prices.py` says what a trip costs, from `price_lists.py`, `adjusting.py` and `surcharges.py`, in `money.py`'s coins.
  `stations.py` finds a station by its name.
- `draft.py` checks the prices and the feed before any search. `networks.py`, `categories.py`, `replacing.py` and
  `tables.py` make room for the new fares among the feed's own tables.
- `areas.py` groups stations by the rounding, and `unpriced.py` names the trips that have no fare.
- `charges.py` compares the fares with those of true distances, and `today.py` with the feed's own `tickets.py`.
- `trips.py` adds up the revenue and the changed fares, and `reissue.py` reads the published ones.
- `comparing.py` and `diff.py` compare two roundings or two tariffs.
- `api.py` is the `Tariff` that users get. `files.py` and `fares_v1.py` write its `catalogue.py`.
- `audit/` checks a written tariff from its files alone, as a journey planner would read them.
"""

from typing import TYPE_CHECKING

from pathround.runtime.moved import forwarding

if not TYPE_CHECKING:
    __getattr__ = forwarding(__name__, "Tariff", "fares")
