"""Round a network's edge weights to small integers without changing its shortest paths."""

from importlib import import_module
from typing import TYPE_CHECKING

from pathround.runtime import __version__ as __version__

if TYPE_CHECKING:
    from pathround.api import check, round_weights
    from pathround.formats import read, write
    from pathround.hardness.reduction import Reduction, reduce_formula
    from pathround.maps import ZoneMap, zone_map
    from pathround.model.dataset import Dataset
    from pathround.model.errors import InputError, LimitError, OptionError
    from pathround.model.terms import Mode, Status
    from pathround.report.results import Audit, Result
    from pathround.runtime.progress import Progress
    from pathround.scan_units import Scan, scan

__all__ = ["Audit", "Dataset", "InputError", "LimitError", "Mode", "OptionError", "Progress", "Reduction", "Result"]
__all__ += ["Scan", "Status", "ZoneMap"]
__all__ += ["check", "read", "reduce_formula", "round_weights", "scan", "write", "zone_map"]

# Names load on first use, from the first of these that has them, so that `--help` never pays for NumPy and Numba.
_HOMES = "model.errors model.terms runtime.progress formats api scan_units hardness.reduction maps"


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'pathround' has no attribute {name!r}")
    homes = (import_module(f"pathround.{home}") for home in _HOMES.split())
    return next(getattr(home, name) for home in homes if hasattr(home, name))


def __dir__() -> list[str]:
    return __all__
