"""Networks in and out: files and Python objects become a `Dataset`, and come back with their integers."""

import gzip
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.document import Document
from pathround.formats.common.files import STANDARD, FilePath, atomic_path, check_writable, write_together
from pathround.formats.common.options import Options, flag, options_of
from pathround.formats.common.review import reviewed
from pathround.formats.common.terminals import with_terminals
from pathround.formats.objects.kinds import from_object
from pathround.formats.outputs import output_format
from pathround.formats.tables import nodes
from pathround.formats.tables.edge_table import read_edges
from pathround.formats.tables.export import Export
from pathround.formats.tables.lines import read_lines
from pathround.formats.tables.roles import header_test
from pathround.formats.tables.shapes import MATRIX, NotEdges
from pathround.formats.tables.table import GridTable
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import whole
from pathround.options import FileOptions, complete, takes

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def load(graph: Any, **options: object) -> Dataset:
    """Take a sequence of `(u, v, weight)`, a NetworkX graph, a data frame or a matrix. A `Dataset` passes through."""
    return from_object(graph, options_of(options))


@takes(FileOptions)
def read(path: FilePath, **options: Unpack[FileOptions]) -> Dataset:
    """Read a network, with exact weights, for `round_weights`, `check` or `scan`.

    `path` is a file, perhaps gzipped; a GTFS folder; or "-" for standard input. The formats are csv, tsv, list, xlsx,
    parquet, matrix, lines, tsplib, mtx, graphml, gml, node-link, dimacs, tntp, newick, geojson, gpkg, shapefile and
    gtfs. By default the extension decides, and failing that the contents.
    Columns with the usual names are recognised, and positions count from 1. A file may say itself that it is directed.

    Returns:
        The network. Its `warnings` list what was doubtful, and also reach the `notes` of any result.

    Raises:
        InputError: The file is unreadable, malformed, ambiguous or past a limit. The message has place and cause.
    """
    if (decimal := options.get("decimal")) is not None:
        if decimal.lower() not in _MARKS:
            raise OptionError(f"the decimal mark must be point or comma, not {decimal!r}")
        options["decimal"] = _MARKS[decimal.lower()]
    if (delimiter := options.get("delimiter")) is not None:
        delimiter = options["delimiter"] = _DELIMITERS.get(delimiter.lower(), delimiter)
        if len(delimiter.encode(errors="replace")) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
            raise OptionError(f"the delimiter must be one ASCII character, tab or space, not {delimiter!r}")
    with registry.naming(path):
        chosen, data, suffix = registry.open_input(path, options.get("format"))
        given = options_of(options, suffix, os.fspath(path))
        if chosen.is_table:
            dataset = _read_table(chosen, data, given)
        else:
            _refuse_others(chosen, None, given)
            dataset = chosen.module.read(data, given)
        if not len(dataset.tails):
            raise InputError("the network is empty: it has no edges")
        return reviewed(replace(with_terminals(dataset), path=os.path.realpath(path)), given)


def _refuse_others(format: registry.Format, shape: str | None, given: Options) -> None:
    for name, default in complete(FileOptions, {}).items():
        if name not in ("format", *registry.options_for(format, shape)) and given.get(name) != default:
            what = f"the format {format.name}" if shape is None else f"the format {shape}, in {format.name}"
            raise OptionError(f"{flag(given, name)} does not apply to {what}")


def _read_table(format: registry.Format, data: bytes, given: Options) -> Document:
    """Its rows are edges, unless the user or the table itself says otherwise."""
    shape = None if given["format"] is None else registry.named(given["format"]).name
    shape = shape if shape in registry.SHAPES else None
    _refuse_others(format, shape, {**given, "no_edge": None})
    table = format.module.read_table(data, given, header_test(given))
    if shape is None:
        try:
            edges = read_edges(table, given)
        except NotEdges as other:
            if (shape := other.format) is None or (shape == "matrix" and not isinstance(table, GridTable)):
                raise
        else:
            _refuse_others(format, None, given)
            return edges
    _refuse_others(format, shape, given)
    if shape == "lines":
        return read_lines(table, given)
    if not isinstance(table, GridTable):
        raise MATRIX.refusal()
    from pathround.formats.matrices.grid import read_matrix

    return read_matrix(table, given)


def read_rounded(path: FilePath, network: Dataset, options: FileOptions) -> list[int]:
    """The integers for `network` from a file of their own. One of the same kind is read with the same `options`."""
    own: FileOptions = {}
    if isinstance(network, Document) and registry.suffix_of(path) == registry.suffix_of(network.path or ""):
        own = {**options, "format": "matrix"} if network.format == "matrix" else options.copy()
    other = read(path, **own)
    with registry.naming(path):
        return matched(other, network)


def matched(rounded: Any, network: Dataset, no_edge: object = None) -> list[int]:
    """The integers for `network` from another network between the same vertices, such as a matrix."""
    from pathround.formats.matrices.matching import integers_from

    return integers_from(rounded if isinstance(rounded, Dataset) else load(rounded, no_edge=no_edge), network)


def read_nodes(path: FilePath, names: Iterable[object] = ()) -> nodes.Nodes:
    """Read a table of `names` with `lon` and `lat`, or with `x` and `y`. A row without them gives no position."""
    with registry.naming(path):
        format, data, suffix = registry.open_input(path, None)
        if not format.is_table:
            raise InputError(f"the nodes must be a table, not {format.name}")
        table = format.module.read_table(data, options_of({}, suffix), lambda row: nodes.axes_in(row) is not None)
        return nodes.from_table(table, set(map(str, names)))


def check_output(dataset: Dataset, path: FilePath, format: str | None = None) -> None:
    """Raise now, before any search, the errors that `write` would raise."""
    _prepare(Export(dataset, [0] * len(dataset.tails)), path, format)


def write(network: Any, weights: Iterable[int] | None, path: FilePath, format: str | None = None) -> None:
    """Save a network with its integers, all at once or not at all.

    Args:
        network: What `read` returned, a result's `dataset`, or anything else that `round_weights` takes.
        weights: One integer for each edge, such as a result's `weights`.
        path: The file, gzipped if its name ends in .gz, or "-" for standard output.
        format: As for `read`, but for gtfs; or plain-newick, which has no comments. By default the extension decides.

    In its own format a file keeps all that it held. What is written reads back, and `check` finds the integers.
    A matrix has only the integers, so `check` takes it beside the original.
    """
    dataset = load(network)
    if weights is None:
        raise InputError("there is no rounding to write")
    rounded = [value if type(value) is int and value >= 0 else whole(value, "a rounded weight") for value in weights]
    if len(rounded) != len(dataset.tails):
        raise InputError(f"there are {len(rounded):,} integers for {len(dataset.tails):,} edges")
    export, chosen = _prepare(Export(dataset, rounded), path, format)
    data = chosen.module.write_table(export, chosen.name) if chosen.is_table else chosen.module.write(export)
    if isinstance(data, dict):
        write_together(path, data)
        return
    if os.fspath(path).lower().endswith(".gz"):
        data = gzip.compress(data, 6, mtime=0)
    with atomic_path(path) as temporary:
        temporary.write_bytes(data)


def _prepare(export: Export, path: FilePath, name: str | None) -> tuple[Export, registry.Format]:
    dataset = export.dataset
    check_writable(path)
    chosen, container = output_format(dataset, path, name)
    export = replace(export, container=container)
    try:
        if chosen.name == "gtfs":
            raise InputError("GTFS is only read; save the result as .csv, .graphml or .geojson")
        if any(columns.is_rounded(title) for role, title in dataset.columns.items() if role != "layer"):
            raise InputError("the column 'rounded' is part of the network and would be replaced; rename it first")
        if chosen.is_bare and len(dataset.terminals):
            raise InputError(f"{chosen.name} cannot say that no path passes through some vertices; write .tntp or .csv")
        if isinstance(dataset, Document) and dataset.path == os.path.realpath(path):
            is_lossy = chosen.name in ("plain-newick", "matrix", "tsplib", "mtx")
            is_lossy |= dataset.format in ("xlsx", "gpkg") and dataset.format != chosen.name
            if is_lossy and os.fspath(path) != STANDARD:
                raise InputError(f"that is the input, of which {chosen.name} keeps only a part; choose another name")
        if not (export.origin and export.origin.is_file and chosen.is_table):
            export.check_names()
        if chosen.is_table:
            chosen.module.check_table(export, chosen.name)
        else:
            chosen.module.check_output(export)
    except InputError as error:
        raise type(error)(f"cannot write {path}: {error}") from None
    return export, chosen
