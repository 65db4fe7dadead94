"""Networks in and out: files and Python objects become a `Dataset`, and come back with their integers."""

import gzip
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.document import Document
from pathround.formats.common.files import STANDARD, FilePath, atomic_path, check_writable
from pathround.formats.common.options import flag, options_of
from pathround.formats.common.review import reviewed
from pathround.formats.objects.kinds import from_object
from pathround.formats.tables import nodes
from pathround.formats.tables.edge_table import read_edges
from pathround.formats.tables.export import Export
from pathround.formats.tables.roles import header_test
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
    parquet, graphml, dimacs, newick, geojson and gtfs. By default the extension decides, and failing that the contents.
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
        given = options_of(options, suffix)
        for name, default in complete(FileOptions, {}).items():
            if name not in ("format", *chosen.options) and given.get(name) != default:
                raise OptionError(f"{flag(given, name)} does not apply to the format {chosen.name}")
        dataset: Document
        if chosen.is_table:
            dataset = read_edges(chosen.module.read_table(data, given, header_test(given)), given)
        else:
            dataset = chosen.module.read(data, given)
        if not len(dataset.tails):
            raise InputError("the network is empty: it has no edges")
        return reviewed(replace(dataset, path=os.path.realpath(path)), given)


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
        known = ", ".join(own.suffixes[0] for own in registry.FORMATS.values() if own.suffixes and own.name != "gtfs")
        raise OptionError(f"cannot write {path}: {suffix} is no known format; use one of {known}, or --output-format")
    try:
        if chosen.name == "gtfs":
            raise InputError("GTFS is only read; save the result as .csv, .graphml or .geojson")
        if any(map(columns.is_rounded, dataset.columns.values())):
            raise InputError("the column 'rounded' is part of the network and would be replaced; rename it first")
        if isinstance(dataset, Document) and dataset.path == os.path.realpath(path):
            is_lossy = chosen.name == "plain-newick" or dataset.format == "xlsx" != chosen.name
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
    return chosen
