"""Round a network's edge weights to small integers without changing its shortest paths."""

from importlib import import_module
from typing import TYPE_CHECKING

from pathround.runtime import __version__ as __version__

if TYPE_CHECKING:
    from pathround.api.checking import check
    from pathround.api.diff import diff
    from pathround.api.fares import fares
    from pathround.api.maps import zone_map
    from pathround.api.price_tables import price_table
    from pathround.api.rounding import round_weights, scan
    from pathround.formats import read, write
    from pathround.hardness.reduction import Reduction, reduce_formula
    from pathround.maps.api import ZoneMap
    from pathround.model.dataset import Dataset
    from pathround.model.errors import InputError, LimitError, OptionError
    from pathround.model.terms import Mode, Status
    from pathround.price_tables.api import PriceTable
    from pathround.report.results import Audit, Result
    from pathround.report.scan import Scan
    from pathround.runtime.progress import Progress
    from pathround.tariffs.api import Tariff
    from pathround.tariffs.diff import Diff

__all__ = [
    "Audit",
    "Dataset",
    "Diff",
    "InputError",
    "LimitError",
    "Mode",
    "OptionError",
    "PriceTable",
    "Progress",
    "Reduction",
    "Result",
    "Scan",
    "Status",
    "Tariff",
    "ZoneMap",
    "check",
    "diff",
    "fares",
    "price_table",
    "read",
    "reduce_formula",
    "round_weights",
    "scan",
    "write",
    "zone_map",
]

# Names load on first use, so that `--help` never pays for NumPy and Numba.
_HOMES = {
    "api.checking": ("check",),
    "api.diff": ("diff",),
    "api.fares": ("fares",),
    "api.maps": ("zone_map",),
    "api.price_tables": ("price_table",),
    "api.rounding": ("round_weights", "scan"),
    "formats": ("read", "write"),
    "hardness.reduction": ("Reduction", "reduce_formula"),
    "maps.api": ("ZoneMap",),
    "model.dataset": ("Dataset",),
    "model.errors": ("InputError", "LimitError", "OptionError"),
    "model.terms": ("Mode", "Status"),
    "price_tables.api": ("PriceTable",),
    "report.results": ("Audit", "Result"),
    "report.scan": ("Scan",),
    "runtime.progress": ("Progress",),
    "tariffs.api": ("Tariff",),
    "tariffs.diff": ("Diff",),
}


def _look_up(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"pathround.{home}"), name)
    raise AttributeError(f"module 'pathround' has no attribute {name!r}")


if not TYPE_CHECKING:  # or a type checker would take any misspelt name for one that loads on use
    __getattr__ = _look_up


def __dir__() -> list[str]:
    return __all__
