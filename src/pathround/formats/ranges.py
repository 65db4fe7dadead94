"""The largest integers that the usual readers of each output can take."""

from collections.abc import Sequence

_LKH = (2**31 - 1) // 2 // 100, "LKH takes at its default PRECISION"
_PYVRP = 2**44, "PyVRP takes"
_VROOM = 2**32 - 1, "VROOM takes"
_SIGNED = 2**31 - 1, "a solver with 32-bit weights takes"
_JAVASCRIPT = 2**53, "JavaScript holds exactly"
_SPREADSHEET = 10**15 - 1, "a spreadsheet holds exactly"
_LIMITS = {
    "tsplib": (_LKH, _SIGNED, _PYVRP),
    "matrix": (_VROOM, _PYVRP),
    "mtx": (_PYVRP,),
    "dimacs": (_SIGNED,),
    "gml": ((2**31 - 1, "GML's integers hold"),),
    "geojson": (_JAVASCRIPT,),
    "node-link": (_JAVASCRIPT,),
    "xlsx": (_SPREADSHEET,),
    "shapefile": ((10**18 - 1, "GDAL reads from a Shapefile as an integer"),),
}


def about_the_range(format: str, rounded: Sequence[int]) -> list[str]:
    largest = max(rounded, default=0)
    passed = [(limit, reader) for limit, reader in _LIMITS.get(format, ()) if largest > limit]
    if not passed:
        return []
    limits = ", and ".join(f"the {limit:,} that {reader}" for limit, reader in passed)
    return [f"The largest integer, {largest:,}, is above {limits}. A coarser --unit or --max-weight keeps it lower."]
