"""Which format an output is to have, by its name, its extension and the input; and whether it can be written."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.document import Document
from pathround.formats.common.files import STANDARD, FilePath
from pathround.formats.common.sources import is_same_file, spare_inputs
from pathround.formats.common.writing import check_writable
from pathround.formats.ranges import about_the_range
from pathround.formats.registry import FORMATS, GRIDS, Format
from pathround.formats.tables.export import Export
from pathround.formats.tables.lines import LineList
from pathround.formats.tables.table import Table
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError

Contents = bytes | dict[str, bytes | None]
"""One file, or several by their extensions."""

_BINARY = {"xlsx": "csv", "parquet": "csv", "gtfs": "csv", "gpkg": "geojson", "shapefile": "geojson"}
"""What takes their place on standard output."""
_ONLY_INTEGERS = ("plain-newick", "matrix", "tsplib", "mtx")


def prepare(export: Export, path: FilePath, name: str | None) -> Callable[[], Contents]:
    """Raise whatever stands in the way of writing, and return the function that makes the contents."""
    dataset = export.dataset
    check_writable(path)
    in_place = dataset.path is not None and is_same_file(path, dataset.path)
    if not in_place:
        spare_inputs([path], [dataset.path])
    chosen, container = _format_for(dataset, path, name)
    export = replace(export, container=container, in_place=in_place)
    export.notes.extend(about_the_range(chosen.name, export.rounded))
    try:
        if chosen.name == "gtfs":
            raise InputError("GTFS is only read; save the result as .csv, .graphml or .geojson")
        if any(columns.is_rounded(title) for role, title in dataset.columns.items() if role != "layer"):
            raise InputError("the column 'rounded' is part of the network and would be replaced; rename it first")
        if chosen.is_bare and len(dataset.terminals):
            raise InputError(f"{chosen.name} cannot say that no path passes through some vertices; write .tntp or .csv")
        if in_place and (loss := _lost_in_place(dataset, chosen)) is not None:
            raise InputError(f"that is the input, {loss}; choose another name")
        if not (export.origin and export.origin.is_file and chosen.is_table):
            export.check_names()
        if chosen.is_table:
            chosen.module.check_table(export, chosen.name)
            return partial(chosen.module.write_table, export, chosen.name)
        if hasattr(chosen.module, "check_output"):
            chosen.module.check_output(export)
            return partial(chosen.module.write, export)
        contents: Contents = chosen.module.write(export)  # Only writing shows whether it can be done.
        return lambda: contents
    except InputError as error:
        raise type(error)(f"cannot write {path}: {error}") from None


def _lost_in_place(dataset: Dataset, chosen: Format) -> str | None:
    """What the input would lose if the output took its place, as the end of a sentence."""
    if (
        not isinstance(dataset, Document)
        or FORMATS[dataset.format].home != chosen.home
        or chosen.name in _ONLY_INTEGERS
    ):
        return f"of which {chosen.name} keeps only a part"
    lost = dataset.not_written_back()
    return None if lost is None else f"and {lost} would be lost"


def _format_for(data: Dataset, path: FilePath, name: str | None) -> tuple[Format, str]:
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
    if grid is not None and chosen.name in GRIDS:
        return FORMATS["matrix"], chosen.name
    return chosen, chosen.name if os.fspath(path).lower().endswith(".shp") else "zip"
