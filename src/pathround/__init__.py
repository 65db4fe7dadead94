"""Round a network's edge weights to small integers without changing its shortest paths."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathround.api import check as check
    from pathround.api import round_weights as round_weights
    from pathround.formats import read as read
    from pathround.formats import write as write
    from pathround.hardness.reduction import Reduction as Reduction
    from pathround.hardness.reduction import reduce_formula as reduce_formula
    from pathround.maps import ZoneMap as ZoneMap
    from pathround.maps import zone_map as zone_map
    from pathround.model.errors import InputError as InputError
    from pathround.model.errors import LimitError as LimitError
    from pathround.model.errors import OptionError as OptionError
    from pathround.model.results import Audit as Audit
    from pathround.model.results import Result as Result
    from pathround.model.terms import Mode as Mode
    from pathround.model.terms import Status as Status
    from pathround.scan_units import Scan as Scan
    from pathround.scan_units import scan as scan

__version__ = "0.1.0"

# Names load on first use, so that `--help` and the SAT process never pay for NumPy and Numba.
_HOMES = {
    "Audit": "model.results",
    "InputError": "model.errors",
    "LimitError": "model.errors",
    "Mode": "model.terms",
    "OptionError": "model.errors",
    "Reduction": "hardness.reduction",
    "Result": "model.results",
    "Scan": "scan_units",
    "Status": "model.terms",
    "ZoneMap": "maps",
    "check": "api",
    "reduce_formula": "hardness.reduction",
    "read": "formats",
    "round_weights": "api",
    "scan": "scan_units",
    "write": "formats",
    "zone_map": "maps",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pathround' has no attribute {name!r}")
    return getattr(import_module(f"pathround.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
