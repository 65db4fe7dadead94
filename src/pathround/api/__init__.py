"""The public functions: options in, one result out. They hold no algorithm.

Each makes a `Question` with `question.py` and `aims.py` and a `Budget` with `limits.py`, hands them to a strategy or to
the audit, and has `report/` make the result.

- `rounding.py`: `round_weights` and `scan`.
- `checking.py`: `check`; and `diff.py`: `diff`.
- `maps.py` and `fares.py`: `zone_map` and `fares`. `zones.py` has the search that their commands share.
- `compiling.py`: what the command `compile` runs.
"""

from pathround.api.checking import check
from pathround.api.rounding import round_weights

__all__ = ["check", "round_weights"]
