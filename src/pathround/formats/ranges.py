"""The largest integers that the usual readers of each format can take. `outputs` warns where a rounding passes them."""

from collections.abc import Sequence
from typing import NamedTuple

from pathround.formats.excel import sheet
from pathround.model.notes import Note


class _Limit(NamedTuple):
    largest: int
    reason: str
    """It ends a phrase such as "above the 4,294,967,295 that ..."."""


_INT32_MAX = 2**31 - 1
_LKH_PRECISION = 100
"""LKH multiplies every weight by this, unless it is told otherwise."""

_LKH = _Limit(_INT32_MAX // 2 // _LKH_PRECISION, "LKH takes at its default PRECISION")
_PYVRP = _Limit(2**44, "PyVRP takes")
_VROOM = _Limit(2**32 - 1, "VROOM takes")
_SOLVER = _Limit(_INT32_MAX, "a solver with 32-bit weights takes")
_GML = _Limit(_INT32_MAX, "GML's integers hold")
_JAVASCRIPT = _Limit(2**53, "JavaScript holds exactly")
_SPREADSHEET = _Limit(sheet.MAX_INTEGER, "a spreadsheet holds exactly")
_GDAL = _Limit(10**18 - 1, "GDAL reads from a Shapefile as an integer")

_LIMITS = {
    "tsplib": [_LKH, _SOLVER, _PYVRP],
    "matrix": [_VROOM, _PYVRP],
    "mtx": [_PYVRP],
    "dimacs": [_SOLVER],
    "gml": [_GML],
    "geojson": [_JAVASCRIPT],
    "node-link": [_JAVASCRIPT],
    "xlsx": [_SPREADSHEET],
    "shapefile": [_GDAL],
}


def range_warnings(format_name: str, rounded: Sequence[int]) -> list[str]:
    """One warning that names all the limits that the integers pass, or none."""
    largest = max(rounded, default=0)
    passed = [limit for limit in _LIMITS.get(format_name, []) if largest > limit.largest]
    if not passed:
        return []
    limits = ", and ".join(f"the {limit.largest:,} that {limit.reason}" for limit in passed)
    return [
        Note(
            "integers-too-large",
            f"The largest integer, {largest:,}, is above {limits}. A coarser --unit or --max-weight keeps it lower.",
        )
    ]
