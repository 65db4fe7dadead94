"""Choosing the format of an output, and checking that it can be written.

`formats.check_output` calls `prepare` before a search, and `formats.write` after it, so both raise the same errors.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.document import Document
from pathround.formats.common.files import FilePath, is_standard
from pathround.formats.common.levels import Levels
from pathround.formats.common.sources import is_same_file, spare_inputs
from pathround.formats.common.writing import check_writable
from pathround.formats.ranges import range_warnings
from pathround.formats.registry import FORMATS, GRIDS, Format
from pathround.formats.tables.export import Export
from pathround.formats.tables.lines import LineList
from pathround.formats.tables.table import Table
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note

Contents = bytes | dict[str, bytes | None]
"""One file, or several by their extensions."""

_TEXT_FOR_BINARY = {"xlsx": "csv", "parquet": "csv", "gtfs": "csv", "gpkg": "geojson", "shapefile": "geojson"}
"""What takes the place of each binary format on standard output, and under a name without an extension."""
_ONLY_INTEGERS = ("plain-newick", "matrix", "tsplib", "mtx")
"""The formats that have no room for the true weights."""
_WITHOUT_LEVELS = ("newick", "plain-newick", "matrix", "tsplib", "mtx")
"""The formats that have no room for levels."""


class _Choice(NamedTuple):
    format: Format
    container: str
    """As in `Export`."""


def prepare(export: Export, path: FilePath, name: str | None) -> Callable[[], Contents]:
    """Raise whatever stands in the way of writing, and return the function that makes the contents.

    `name` is the format that the user asks for, if any.
    """
    dataset = export.dataset
    check_writable(path)
    in_place = dataset.path is not None and is_same_file(path, dataset.path)
    if not in_place:
        spare_inputs([path], [dataset.path])
    output_format, container = _choose_format(dataset, path, name)
    export = replace(export, container=container, in_place=in_place)
    export.notes.extend(range_warnings(output_format.name, export.rounded))
    if export.levels is not None and output_format.name in _WITHOUT_LEVELS:
        export.notes.append(_no_room_note(output_format, export.levels))
    try:
        _refuse_losses(export, output_format)
        return _checked_writer(export, output_format)
    except InputError as error:
        raise type(error)(f"cannot write {path}: {error}") from None


def _no_room_note(output_format: Format, levels: Levels) -> str:
    if len(set(levels.of_edges)) == len(levels.table):
        table = "the distinct integers in rising order"
    else:
        table = ", ".join(map(str, levels.table))
    return Note(
        "output-changed",
        f"The format {output_format.name} has no room for levels. "
        f"An edge's level is the position of its integer, from 0, among {table}.",
    )


def _refuse_losses(export: Export, output_format: Format) -> None:
    """Raise for the reasons that all formats have in common."""
    dataset = export.dataset
    if output_format.name == "gtfs":
        raise InputError("GTFS is only read; save the result as .csv, .graphml or .geojson")
    if any(columns.is_rounded(title) for role, title in dataset.columns.items() if role != "layer"):
        raise InputError("the column 'rounded' is part of the network and would be replaced; rename it first")
    if export.levels is not None and isinstance(dataset, Document) and not output_format.is_bare:
        dataset.check_room_for_levels()
    if output_format.is_bare and len(dataset.terminals):
        raise InputError(
            f"{output_format.name} cannot say that no path passes through some vertices; write .tntp or .csv"
        )
    if export.in_place:
        _refuse_loss_of_input(dataset, output_format)
    copies_the_names = export.origin and export.origin.is_file and output_format.is_table
    if not copies_the_names:
        export.check_names()


def _refuse_loss_of_input(dataset: Dataset, output_format: Format) -> None:
    """The output may take the place of the input only if it holds all that the input does."""
    if (
        not isinstance(dataset, Document)
        or FORMATS[dataset.format].module_name != output_format.module_name
        or output_format.name in _ONLY_INTEGERS
    ):
        raise InputError(f"that is the input, of which {output_format.name} keeps only a part; choose another name")
    if (lost := dataset.not_written_back()) is not None:
        raise InputError(f"that is the input, and {lost} would be lost; choose another name")


def _checked_writer(export: Export, output_format: Format) -> Callable[[], Contents]:
    """Let the format's module raise for reasons of its own."""
    module = output_format.module
    if output_format.is_table:
        module.check_table(export, output_format.name)
        return partial(module.write_table, export, output_format.name)
    if hasattr(module, "check_output"):
        module.check_output(export)
        return partial(module.write, export)
    contents: Contents = module.write(export)  # Only writing shows whether it can be done.
    return lambda: contents


def _choose_format(dataset: Dataset, path: FilePath, name: str | None) -> _Choice:
    """The user's word comes first, then the extension, and then the input's format."""
    suffix = "" if is_standard(path) else registry.suffix_of(path)
    asked = None if name is None else registry.named(name)
    if asked is FORMATS["lines"]:
        asked = _table_for_lines(dataset, path, suffix)
    output_format = asked or _implied_format(dataset, path, suffix)

    if output_format is FORMATS["matrix"]:
        return _Choice(output_format, _container_for_matrix(dataset, suffix))
    if _table_of_matrix(dataset) is not None and output_format.name in GRIDS:
        return _Choice(FORMATS["matrix"], output_format.name)
    # Of the other formats, only the Shapefile has a choice: loose files, or an archive.
    return _Choice(output_format, output_format.name if os.fspath(path).lower().endswith(".shp") else "zip")


def _implied_format(dataset: Dataset, path: FilePath, suffix: str) -> Format:
    """Several formats share .json and .zip, and there the input's own is preferred."""
    input_format = _format_of(dataset)
    if not suffix:
        return FORMATS[_as_text(input_format)]
    if suffix == ".json" and input_format in ("matrix", "node-link"):
        return FORMATS[input_format]
    if suffix == ".xml" and input_format == "matsim":
        return FORMATS["matsim"]
    if suffix == ".zip" and (input_format == "shapefile" or os.fspath(path).lower().endswith(".shp.zip")):
        return FORMATS["shapefile"]
    if output_format := registry.by_suffix(suffix):
        return output_format
    usual = [known.suffixes[0] for known in FORMATS.values() if known.suffixes and known.name != "gtfs"]
    raise OptionError(
        f"cannot write {path}: {suffix} is no known format; use one of {', '.join(usual)}, or --output-format"
    )


def _table_for_lines(dataset: Dataset, path: FilePath, suffix: str) -> Format:
    """A list of lines goes back into a table like the one that it came in, unless the extension names another."""
    if not isinstance(dataset, LineList):
        raise OptionError(f"cannot write {path}: only a line list can be written as one")
    output_format = registry.by_suffix(suffix)
    if output_format is not None and output_format.is_table:
        return output_format
    return FORMATS[_as_text(dataset.format)]


def _container_for_matrix(dataset: Dataset, suffix: str) -> str:
    if suffix == ".json":
        return "json"
    if output_format := registry.by_suffix(suffix):
        return output_format.name
    if table_format := _table_of_matrix(dataset):
        return _as_text(table_format)
    return "json" if _format_of(dataset) == "matrix" else "csv"


def _table_of_matrix(dataset: Dataset) -> str | None:
    """The format of the table that held the input, if that was a matrix in a table."""
    table = getattr(dataset, "table", None)
    if _format_of(dataset) == "matrix" and isinstance(table, Table):
        return table.format
    return None


def _format_of(dataset: Dataset) -> str:
    return dataset.format if isinstance(dataset, Document) else "csv"


def _as_text(format_name: str) -> str:
    return _TEXT_FOR_BINARY.get(format_name, format_name)
