"""Networks in and out: files and Python objects become a `Dataset`, and come back with their integers."""

import gzip
import os
from collections.abc import Hashable, Iterable
from dataclasses import fields
from typing import Any

from pathround.formats import columns, registry
from pathround.formats.document import Document
from pathround.formats.edge_table import header_test, read_edges
from pathround.formats.export import Export
from pathround.formats.files import STANDARD, FilePath, atomic_path, check_writable
from pathround.formats.objects import from_object
from pathround.formats.options import Options
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import whole

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def load(
    graph: Any, *, source: Hashable = None, target: Hashable = None, weight: Hashable = None, directed: bool = False
) -> Dataset:
    """Take a sequence of `(u, v, weight)`, a NetworkX graph, a data frame or a matrix. A `Dataset` passes through."""
    return from_object(graph, Options(source=source, target=target, weight=weight, directed=directed))


def read(
    path: FilePath,
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    directed: bool = False,
    skip_missing: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    tree: int | None = None,
    route_types: str | Iterable[str | int] | None = None,
    transfers: bool = False,
) -> Dataset:
    """Read a network, with exact weights, for `round_weights`, `check` or `scan`.

    Args:
        path: A file, perhaps gzipped; a GTFS folder; or "-" for standard input.
        format: csv, tsv, list, xlsx, parquet, graphml, dimacs, newick, geojson or gtfs. By default the extension
            decides, and failing that the contents.
        source, target, weight: Columns by name or by position from 1, or attributes by name. The usual names are
            recognised without them.
        directed: Edges lead from source to target only. A file that says it is directed needs no such option.
        skip_missing: Leave out edges without a weight, with a warning, instead of refusing the file.
        decimal: "point" or "comma", for a table whose numbers could be read either way.
        delimiter, encoding: For text in which they are not detected correctly.
        sheet: A workbook's sheet, by name or by position from 1.
        tree: One of several Newick trees, counted from 1.
        route_types: The GTFS route types to keep, such as "subway,tram" or [0, 1].
        transfers: Also join the GTFS stations between which transfers.txt gives a time.

    Returns:
        The network. Its `warnings` list what was doubtful, and also reach the `notes` of any result.

    Raises:
        InputError: The file is unreadable, malformed, ambiguous or past a limit. The message has place and cause.
    """
    if decimal is not None and decimal.lower() not in _MARKS:
        raise OptionError(f"the decimal mark must be point or comma, not {decimal!r}")
    if delimiter is not None:
        delimiter = _DELIMITERS.get(delimiter.lower(), delimiter)
        if len(delimiter.encode(errors="replace")) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
            raise OptionError(f"the delimiter must be one ASCII character, tab or space, not {delimiter!r}")
    if not isinstance(route_types, str | None):
        route_types = ",".join(map(str, route_types))
    with registry.naming(path):
        chosen, data, suffix = registry.open_input(path, format)
        options = Options(
            source=source,
            target=target,
            weight=weight,
            directed=directed,
            skip_missing=skip_missing,
            decimal=decimal and _MARKS[decimal.lower()],
            delimiter=delimiter,
            encoding=encoding,
            sheet=sheet,
            tree=tree,
            route_types=route_types,
            transfers=transfers,
            suffix=suffix,
        )
        for field in fields(options):
            if field.name not in ("suffix", *chosen.options) and getattr(options, field.name) != field.default:
                raise OptionError(f"{options.flag(field.name)} does not apply to the format {chosen.name}")
        if chosen.is_table:
            table = chosen.module.read_table(data, options, header_test(options))
            table.path = os.path.realpath(path)
            return read_edges(table, options)
        dataset: Dataset = chosen.module.read(data, options)
        if not len(dataset.tails):
            raise InputError("the network is empty: it has no edges")
        return dataset


def check_output(dataset: Dataset, path: FilePath, format: str | None = None) -> None:
    """Raise now, before any search, the errors that `write` would raise."""
    _prepare(Export(dataset, [0] * len(dataset.tails)), path, format)


def write(network: Any, weights: Iterable[int] | None, path: FilePath, format: str | None = None) -> None:
    """Save a network with its integers, all at once or not at all.

    Args:
        network: What `read` returned, a result's `dataset`, or anything else that `round_weights` takes.
        weights: One integer for each edge, such as a result's `weights`.
        path: The file, gzipped if its name ends in .gz, or "-" for standard output.
        format: As for `read`, but for gtfs. By default the extension decides.

    In its own format a file keeps all that it held. What is written reads back, and `check` finds the integers.
    """
    dataset = load(network)
    if weights is None:
        raise InputError("there is no rounding to write")
    rounded = [value if type(value) is int and value >= 0 else whole(value, "a rounded weight") for value in weights]
    if len(rounded) != len(dataset.tails):
        raise InputError(f"there are {len(rounded):,} integers for {len(dataset.tails):,} edges")
    export = Export(dataset, rounded)
    chosen = _prepare(export, path, format)
    data = chosen.module.write_table(export, chosen.name) if chosen.is_table else chosen.module.write(export)
    if os.fspath(path).lower().endswith(".gz"):
        data = gzip.compress(data, 6, mtime=0)
    with atomic_path(path) as temporary:
        temporary.write_bytes(data)


def _prepare(export: Export, path: FilePath, name: str | None) -> registry.Format:
    dataset, suffix = export.dataset, registry.suffix_of(path)
    check_writable(path)
    if name is not None:
        chosen = registry.named(name)
    elif os.fspath(path) == STANDARD or not suffix:
        own = dataset.format if isinstance(dataset, Document) else "csv"
        chosen = registry.FORMATS["csv" if own in ("xlsx", "parquet") else own]
    elif (found := registry.by_suffix(suffix)) is not None:
        chosen = found
    else:
        known = ", ".join(format.suffixes[0] for format in registry.FORMATS.values() if format.name != "gtfs")
        raise OptionError(f"cannot write {path}: {suffix} is no known format; use one of {known}, or --output-format")
    try:
        if chosen.name == "gtfs":
            raise InputError("GTFS is only read; save the result as .csv, .graphml or .geojson")
        if any(map(columns.is_rounded, dataset.columns.values())):
            raise InputError("the column 'rounded' is part of the network and would be replaced; rename it first")
        if export.origin and export.origin.is_excerpt and export.origin.path == os.path.realpath(path):
            raise InputError("that is the input, whose other sheets or formulas would be lost; choose another name")
        if not (export.origin and export.origin.is_file and chosen.is_table):
            export.check_names()
        if chosen.is_table:
            chosen.module.check_table(export, chosen.name)
        else:
            chosen.module.check_output(export)
    except InputError as error:
        raise type(error)(f"cannot write {path}: {error}") from None
    return chosen
