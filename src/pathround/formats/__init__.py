"""Networks in and out: files and Python objects become a `Dataset`, and come back with their integers.

This module holds the entry points, such as `read`, `load` and `write`. A file passes through the others in this order:

- `registry` lists the formats, and opens a file in one of them. It asks `signatures` what the contents look like, and
  `foreign` refuses the formats that are known but not read.
- `inputs` checks the options against the format, and hands the bytes to its reader.
- The readers and writers lie in `tables`, `excel`, `matrices`, `graphs`, `geo` and `gtfs`, and those for Python
  objects in `objects`. All build on `common`.
- `outputs` chooses the format of an output, and checks that it can be written. `ranges` warns of integers that are too
  large for the programs that usually read it.

Three parts stand apart. `distance_table` writes the distances between all vertices, `trips` reads the files that say
which trips count, and `previous` matches the integers of an earlier output to a network.
"""

import gzip
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Unpack

from pathround.formats import registry
from pathround.formats.common.document import Document
from pathround.formats.common.files import FilePath
from pathround.formats.common.levels import Levels, levels_of
from pathround.formats.common.options import options_of, with_marks_as_characters
from pathround.formats.common.review import reviewed
from pathround.formats.common.sources import absolute, sha256_of
from pathround.formats.common.terminals import with_terminals
from pathround.formats.common.writing import atomic_path, write_with_sidecars
from pathround.formats.inputs import read_document
from pathround.formats.objects.kinds import from_object
from pathround.formats.outputs import Contents, prepare
from pathround.formats.tables import nodes
from pathround.formats.tables.export import Export
from pathround.formats.tables.table import HeaderTest, Table
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, caution
from pathround.model.numbers import whole
from pathround.options import FileOptions, GraphOptions, complete, takes

_GZIP_LEVEL = 6
"""The level that the gzip command uses. Python's default, 9, is much slower."""


def load(graph: Any, **options: object) -> Dataset:
    """Take a file's path, or any object that `objects` knows. A `Dataset` passes through."""
    if isinstance(graph, str | os.PathLike):
        reading: Any = complete(GraphOptions, options)
        return read(graph, **reading)
    return from_object(graph, options_of(options))


@takes(FileOptions)
def read(path: FilePath, **options: Unpack[FileOptions]) -> Dataset:
    """Read a network, with exact weights, for `round_weights`, `check` or `scan`.

    `path` is a file, perhaps gzipped; a GTFS folder; or "-" for standard input. The formats are csv, tsv, list, xlsx,
    parquet, matrix, lines, tsplib, mtx, graphml, gml, node-link, dimacs, tntp, matsim, newick, geojson, gpkg, shapefile
    and gtfs. By default the extension decides, and failing that the contents.
    Columns with the usual names are recognised, and positions count from 1. A file may say itself that it is directed.

    Returns:
        The network. Its `warnings` list what was doubtful, and also reach the `notes` of any result.

    Raises:
        InputError: The file is unreadable, malformed, ambiguous or past a limit. The message has place and cause.
    """
    given = with_marks_as_characters(options)
    with registry.naming(path):
        opened = registry.open_input(path, given.get("format"))
        sha256 = sha256_of(path, opened.stored)
        all_options = options_of(given, opened.suffix, os.fspath(path))
        document = read_document(opened.format, opened.data, all_options)
        if not len(document.tails):
            raise InputError("the network is empty: it has no edges")
        document = replace(with_terminals(document), path=absolute(path), sha256=sha256)
        return reviewed(document, all_options)


def read_rounded(path: FilePath, network: Dataset, options: FileOptions) -> list[int]:
    """Read the integers for `network` from a file of their own. `options` are those that `network` was read with."""
    rounded = read(path, **_options_for_rounded(path, network, options))
    with registry.naming(path):
        return matched(rounded, network)


def _options_for_rounded(path: FilePath, network: Dataset, options: FileOptions) -> FileOptions:
    """A file of the same kind as the network's is read in the same way, and any other with the defaults."""
    if not isinstance(network, Document) or registry.suffix_of(path) != registry.suffix_of(network.path or ""):
        return {}
    if network.format == "matrix":
        return {**options, "format": "matrix"}
    return options


def matched(rounded: Any, network: Dataset, no_edge: object = None) -> list[int]:
    """Take the integers for `network` from another network between the same vertices, such as a matrix."""
    from pathround.formats.matrices.matching import integers_from

    if not isinstance(rounded, Dataset):
        rounded = load(rounded, no_edge=no_edge)
    return integers_from(rounded, network)


def read_table(path: FilePath, what: str, is_header: HeaderTest) -> Table:
    """Read a table that goes with a network, in any format. `what` names it in a message, as in "the prices"."""
    opened = registry.open_input(path, None)
    if not opened.format.is_table:
        raise InputError(f"{what} must be a table, not {opened.format.name}")
    table: Table = opened.format.module.read_table(opened.data, options_of({}, opened.suffix), is_header)
    return table


def read_nodes(path: FilePath, names: Iterable[object] = ()) -> nodes.Nodes:
    """Read a table of `names` with `lon` and `lat`, or with `x` and `y`. A row without them gives no position."""
    with registry.naming(path):
        table = read_table(path, "the nodes", lambda row: nodes.axes_in(row) is not None)
        return nodes.from_table(table, set(map(str, names)))


def check_output(dataset: Dataset, path: FilePath, format: str | None = None, *, has_levels: bool = False) -> None:
    """Raise now, before any search, the errors that `write` would raise, with `levels` if it `has_levels`."""
    zeros = [0] * len(dataset.tails)
    levels = Levels(table=[0], of_edges=zeros) if has_levels else None
    prepare(Export(dataset, zeros, levels), path, format)


def write(
    network: Any,
    weights: Iterable[int] | None,
    path: FilePath,
    format: str | None = None,
    *,
    levels: Sequence[int] | None = None,
) -> None:
    """Save a network with its integers, all at once or not at all.

    Args:
        network: What `read` returned, a result's `dataset`, or anything else that `round_weights` takes.
        weights: One integer for each edge, such as a result's `weights`.
        path: The file, gzipped if its name ends in .gz, or "-" for standard output.
        format: As for `read`, but for gtfs; or plain-newick, which has no comments. By default the extension decides.
        levels: The integers that may occur, in strictly rising order. Each edge's position among them, from 0, is
            written as `level`. An input that has a `level` of its own is then refused.

    In its own format a file keeps all that it held. What is written reads back, and `check` finds the integers.
    A matrix has only the integers, so `check` takes it beside the original. The input itself is replaced only where
    nothing of it is lost. A `UserWarning` tells of anything that the file's next reader should know.
    """
    dataset = load(network)
    rounded = _checked_integers(weights, len(dataset.tails))
    export = Export(dataset, rounded, levels_of(dataset, rounded, levels))
    make_contents = prepare(export, path, format)
    _save(make_contents(), path)
    for note in export.notes:
        caution(note)


def _checked_integers(weights: Iterable[int] | None, edge_count: int) -> list[int]:
    if weights is None:
        raise InputError("there is no rounding to write")
    rounded = [value if type(value) is int and value >= 0 else whole(value, "a rounded weight") for value in weights]
    if len(rounded) != edge_count:
        raise InputError(f"there are {len(rounded):,} integers for {edge_count:,} edges")
    return rounded


def _save(contents: Contents, path: FilePath) -> None:
    if isinstance(contents, dict):
        write_with_sidecars(path, contents)
        return
    if os.fspath(path).lower().endswith(".gz"):
        contents = gzip.compress(contents, _GZIP_LEVEL, mtime=0)
    with atomic_path(path) as temporary:
        temporary.write_bytes(contents)
