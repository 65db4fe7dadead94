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
    from pathround.tariffs import Tariff, fares

__all__ = ["Audit", "Dataset", "InputError", "LimitError", "Mode", "OptionError", "Progress", "Reduction", "Result"]
__all__ += ["Scan", "Status", "Tariff", "ZoneMap"]
__all__ += ["check", "fares", "read", "reduce_formula", "round_weights", "scan", "write", "zone_map"]

# Names load on first use, so that `--help` never pays for NumPy and Numba.
_HOMES = {
    "api": ("check", "round_weights"),
    "formats": ("read", "write"),
    "hardness.reduction": ("Reduction", "reduce_formula"),
    "maps": ("ZoneMap", "zone_map"),
    "model.dataset": ("Dataset",),
    "model.errors": ("InputError", "LimitError", "OptionError"),
    "model.terms": ("Mode", "Status"),
    "report.results": ("Audit", "Result"),
    "runtime.progress": ("Progress",),
    "scan_units": ("Scan", "scan"),
    "tariffs": ("Tariff", "fares"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"pathround.{home}"), name)
    raise AttributeError(f"module 'pathround' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
