"""Which format an output is to have: the one that is named, or that its extension and the input suggest."""

import os

from pathround.formats import registry
from pathround.formats.common.document import Document
from pathround.formats.common.files import STANDARD, FilePath
from pathround.formats.registry import FORMATS, Format
from pathround.formats.tables.lines import LineList
from pathround.formats.tables.table import Table
from pathround.model.dataset import Dataset
from pathround.model.errors import OptionError

_GRIDS = ("csv", "tsv", "list", "xlsx")
_BINARY = {"xlsx": "csv", "parquet": "csv", "gpkg": "geojson", "shapefile": "geojson"}
"""What takes their place on standard output."""


def output_format(data: Dataset, path: FilePath, name: str | None) -> tuple[Format, str]:
    """The format, and its container as `Export` has it."""
    suffix = "" if os.fspath(path) == STANDARD else registry.suffix_of(path)
    own = data.format if isinstance(data, Document) else "csv"
    table = getattr(data, "table", None)
    grid = table.format if own == "matrix" and isinstance(table, Table) else None
    asked, found = None if name is None else registry.named(name), registry.by_suffix(suffix)
    if asked is FORMATS["lines"]:
        if not isinstance(data, LineList):
            raise OptionError(f"cannot write {path}: only a line list can be written as one")
        asked = found if found is not None and found.is_table else FORMATS[_BINARY.get(own, own)]
    if asked is FORMATS["matrix"] or (asked is None and own == "matrix" and not suffix):
        usual = "json" if own == "matrix" and grid is None else _BINARY.get(grid or "", grid or "csv")
        return FORMATS["matrix"], "json" if suffix == ".json" else usual if found is None else found.name
    if asked is None and suffix == ".json" and own in ("matrix", "node-link"):
        return FORMATS[own], "json"
    if asked is None and suffix == ".zip" and (own == "shapefile" or os.fspath(path).lower().endswith(".shp.zip")):
        asked = FORMATS["shapefile"]
    if (chosen := asked or (found if suffix else FORMATS[_BINARY.get(own, own)])) is None:
        known = ", ".join(one.suffixes[0] for one in FORMATS.values() if one.suffixes and one.name != "gtfs")
        raise OptionError(f"cannot write {path}: {suffix} is no known format; use one of {known}, or --output-format")
    if grid is not None and chosen.name in _GRIDS:
        return FORMATS["matrix"], chosen.name
    return chosen, chosen.name if os.fspath(path).lower().endswith(".shp") else "zip"
