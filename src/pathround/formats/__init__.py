"""Networks in and out: files and Python objects become a `Dataset`, and come back with their integers."""

import gzip
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from pathround.formats import registry
from pathround.formats.common.document import Document
from pathround.formats.common.files import FilePath
from pathround.formats.common.options import options_of
from pathround.formats.common.review import reviewed
from pathround.formats.common.sources import absolute, sha256_of
from pathround.formats.common.terminals import with_terminals
from pathround.formats.common.writing import atomic_path, write_with_sidecars
from pathround.formats.inputs import read_document
from pathround.formats.objects.kinds import from_object
from pathround.formats.outputs import prepare
from pathround.formats.tables import nodes
from pathround.formats.tables.export import Export
from pathround.formats.tables.table import HeaderTest, Table
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError, caution
from pathround.model.numbers import whole
from pathround.options import FileOptions, takes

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
        opened = registry.open_input(path, options.get("format"))
        sha256 = sha256_of(path, opened.stored)
        given = options_of(options, opened.suffix, os.fspath(path))
        dataset = read_document(opened.format, opened.data, given)
        if not len(dataset.tails):
            raise InputError("the network is empty: it has no edges")
        return reviewed(replace(with_terminals(dataset), path=absolute(path), sha256=sha256), given)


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


def read_table(path: FilePath, what: str, is_header: HeaderTest) -> Table:
    """A table that goes with a network, in any format."""
    format, data, suffix, _ = registry.open_input(path, None)
    if not format.is_table:
        raise InputError(f"{what} must be a table, not {format.name}")
    table: Table = format.module.read_table(data, options_of({}, suffix), is_header)
    return table


def read_nodes(path: FilePath, names: Iterable[object] = ()) -> nodes.Nodes:
    """Read a table of `names` with `lon` and `lat`, or with `x` and `y`. A row without them gives no position."""
    with registry.naming(path):
        table = read_table(path, "the nodes", lambda row: nodes.axes_in(row) is not None)
        return nodes.from_table(table, set(map(str, names)))


def check_output(dataset: Dataset, path: FilePath, format: str | None = None) -> None:
    """Raise now, before any search, the errors that `write` would raise."""
    prepare(Export(dataset, [0] * len(dataset.tails)), path, format)


def write(network: Any, weights: Iterable[int] | None, path: FilePath, format: str | None = None) -> None:
    """Save a network with its integers, all at once or not at all.

    Args:
        network: What `read` returned, a result's `dataset`, or anything else that `round_weights` takes.
        weights: One integer for each edge, such as a result's `weights`.
        path: The file, gzipped if its name ends in .gz, or "-" for standard output.
        format: As for `read`, but for gtfs; or plain-newick, which has no comments. By default the extension decides.

    In its own format a file keeps all that it held. What is written reads back, and `check` finds the integers.
    A matrix has only the integers, so `check` takes it beside the original. The input itself is replaced only where
    nothing of it is lost. A `UserWarning` tells of anything that the file's next reader should know.
    """
    dataset = load(network)
    if weights is None:
        raise InputError("there is no rounding to write")
    rounded = [value if type(value) is int and value >= 0 else whole(value, "a rounded weight") for value in weights]
    if len(rounded) != len(dataset.tails):
        raise InputError(f"there are {len(rounded):,} integers for {len(dataset.tails):,} edges")
    export = Export(dataset, rounded)
    data = prepare(export, path, format)()
    if isinstance(data, dict):
        write_with_sidecars(path, data)
    else:
        with atomic_path(path) as temporary:
            temporary.write_bytes(gzip.compress(data, 6, mtime=0) if os.fspath(path).lower().endswith(".gz") else data)
    for note in export.notes:
        caution(note)
